//! Walks the grammar in the order of the text, and skips each symbol or part of the pool that it has seen.
//!
//! A second copy holds neither a search's first start nor a locus's best occurrence, since ties go to
//! the lowest start. So the work on a giant text follows the size of its grammar.

use std::collections::BTreeMap;
use std::ops::Range;

use ahash::AHashSet;

use super::sources::{Candidates, Stretch, Stretches};
use super::windows::Window;
use crate::cancel;
use crate::cpm::starts::{bridged, overlap};
use crate::grammar::{Grammar, Id, Rule, Source};

/// A window, and its first place in the text.
pub(super) struct PlacedWindow {
    pub(super) window: Window,
    pub(super) record: usize,
    /// Where the window's first start lies in the record.
    pub(super) position: u64,
}

/// A part of a record that the walk has yet to visit.
enum Unread {
    /// A symbol, the wanted starts among those whose footprint it holds, and its offset in the record.
    Symbol(Id, Range<u64>, u64),
    /// Starts in a source, and where the first of them lies in the record.
    Starts(Source, Range<u64>, u64),
}

pub(super) struct InTextOrder<'c> {
    grammar: &'c Grammar,
    candidates: &'c dyn Candidates,
    span: u64,
    /// The records whose candidates have not been asked for.
    records: Range<usize>,
    is_wanted: &'c dyn Fn(usize) -> bool,
    /// `stretches` and `unread` are stacks, with the leftmost item on top.
    stretches: Stretches,
    unread: Vec<Unread>,
    record: usize,
    seen_symbols: AHashSet<Id>,
    /// The end of each range of the pool's starts that was seen, by its beginning.
    seen_pool: BTreeMap<u64, u64>,
}

impl<'c> InTextOrder<'c> {
    pub(super) fn new(
        grammar: &'c Grammar,
        candidates: &'c dyn Candidates,
        span: u64,
        records: Range<usize>,
        is_wanted: &'c dyn Fn(usize) -> bool,
    ) -> Self {
        Self {
            grammar,
            candidates,
            span,
            records,
            is_wanted,
            stretches: Vec::new(),
            unread: Vec::new(),
            record: 0,
            seen_symbols: AHashSet::new(),
            seen_pool: BTreeMap::new(),
        }
    }

    /// Asks for ever more records at a time, since a source lists them on all threads.
    fn begin_record(&mut self) -> Option<()> {
        while self.stretches.is_empty() {
            let first = self.records.next()?;
            self.records.start = self.records.end.min(2 * first + 1);
            self.stretches = self.candidates.in_records(first..self.records.start);
            self.stretches.retain(|&(record, _)| (self.is_wanted)(record));
            self.stretches.reverse();
        }
        let (record, stretches) = self.stretches.pop()?;
        self.record = record;
        self.unread.extend(stretches.into_iter().rev().map(|stretch| match stretch {
            Stretch::Starts(starts) => {
                Unread::Starts(Source::Record(record), starts.clone(), starts.start)
            }
            Stretch::Symbol { id, offset } => {
                Unread::Symbol(id, 0..self.grammar.symbol(id).len - self.span, offset)
            }
        }));
        Some(())
    }

    /// Marks some starts of the pool as seen, and gives the new ones, from the last to the first.
    fn see_pool(&mut self, starts: Range<u64>) -> Vec<Range<u64>> {
        let mut new = Vec::new();
        let mut joined = starts.clone();
        let mut end = starts.end;
        while let Some((&from, &to)) = self.seen_pool.range(..=starts.end).next_back()
            && to >= starts.start
        {
            self.seen_pool.remove(&from);
            new.push(to..end);
            end = from;
            joined = joined.start.min(from)..joined.end.max(to);
        }
        self.seen_pool.insert(joined.start, joined.end);
        new.push(starts.start..end);
        new.retain(|starts| !starts.is_empty());
        new
    }

    fn open(&mut self, id: Id, wanted: Range<u64>, offset: u64) {
        let Self { grammar, candidates, span, .. } = *self;
        let symbol = grammar.symbol(id);
        let is_whole = wanted == (0..symbol.len - span);
        let seen = &mut self.seen_symbols;
        let is_new = if is_whole { seen.insert(id) } else { !seen.contains(&id) };
        if !is_new {
            return;
        }
        match symbol.rule() {
            Rule::Leaf { start, .. } => {
                for new in self.see_pool(start + wanted.start..start + wanted.end) {
                    let promising: Vec<_> = bridged(candidates.in_pool(new), span + 1).collect();
                    for starts in promising.into_iter().rev() {
                        let position = offset + (starts.start - start);
                        self.unread.push(Unread::Starts(Source::Pool, starts, position));
                    }
                }
            }
            Rule::Pair(left, right) => {
                let children = [(left, 0), (right, grammar.symbol(left).len)];
                self.push(Source::Symbol(id), &children, wanted, offset);
            }
            Rule::Run(base) => {
                // Later starts repeat the first period of them, which lies within two copies.
                let period = grammar.symbol(base).len;
                let copy = wanted.start - wanted.start % period;
                let wanted = wanted.start..wanted.end.min(wanted.start + period);
                let children = [(base, copy), (base, copy + period)];
                self.push(Source::Symbol(id), &children, wanted, offset);
            }
        }
    }

    /// Queues the `wanted` starts of a source that lies at `offset` in the record. Each of the source's
    /// `children` comes with its offset in the source.
    fn push(&mut self, source: Source, children: &[(Id, u64)], wanted: Range<u64>, offset: u64) {
        for &(id, at) in children.iter().rev() {
            let len = self.grammar.symbol(id).len;
            // The footprints of the starts from here on leave the child.
            let border = at + len.saturating_sub(self.span);
            let mut leaving = overlap(&wanted, &(border..at + len));
            if !leaving.is_empty() {
                if let Source::Symbol(parent) = source {
                    leaving = self.candidates.in_symbol(parent, leaving);
                }
                self.unread.push(Unread::Starts(source, leaving.clone(), offset + leaving.start));
            }
            let inner = overlap(&wanted, &(at..border));
            if !inner.is_empty() && self.candidates.inside(id) {
                self.unread.push(Unread::Symbol(id, inner.start - at..inner.end - at, offset + at));
            }
        }
    }
}

impl Iterator for InTextOrder<'_> {
    type Item = PlacedWindow;

    fn next(&mut self) -> Option<PlacedWindow> {
        loop {
            cancel::check();
            match self.unread.pop() {
                None => self.begin_record()?,
                Some(Unread::Symbol(id, wanted, offset)) => self.open(id, wanted, offset),
                Some(Unread::Starts(source, starts, position)) => {
                    let Some(window) = Window::cut(source, starts.clone(), self.span).next() else {
                        continue;
                    };
                    let rest = window.starts.end..starts.end;
                    self.unread.push(Unread::Starts(source, rest, position + window.owned()));
                    return Some(PlacedWindow { window, record: self.record, position });
                }
            }
        }
    }
}

/// Candidates that rule out nothing within a symbol, and list no record.
struct Unfiltered;

impl Candidates for Unfiltered {
    fn in_records(&self, _: Range<usize>) -> Stretches {
        Stretches::new()
    }

    fn inside(&self, _: Id) -> bool {
        true
    }
}

/// Parts of a record's `starts`, from left to right. A start that is left out has the same next `span`
/// letters as an earlier one.
pub(super) fn without_repeats(
    grammar: &Grammar,
    record: usize,
    starts: Range<u64>,
    span: u64,
) -> Vec<Range<u64>> {
    if starts.end - starts.start <= Window::most_starts(span) {
        return vec![starts];
    }
    let top: Vec<_> = grammar.top_within(record, starts.clone()).collect();
    let mut walk = InTextOrder::new(grammar, &Unfiltered, span, 0..0, &|_| true);
    walk.push(Source::Record(record), &top, starts, 0);
    let kept = walk.map(|placed| placed.position..placed.position + placed.window.owned());
    bridged(kept, span + 1).collect()
}
