//! The windows of some candidates in the order of the text, for a search that ends at its first start.
//!
//! A symbol or a part of the pool comes only where it is first met. If it had a start there, the search
//! would have ended.

use std::collections::BTreeMap;
use std::ops::Range;

use ahash::AHashSet;

use super::sources::{Candidates, Stretch};
use super::windows::{Window, crossing};
use crate::cancel;
use crate::cpm::starts::bridged;
use crate::grammar::{Grammar, Id, Rule, Source};

/// A window, and where the text first has it.
pub(super) struct PlacedWindow {
    pub(super) window: Window,
    pub(super) record: usize,
    /// That of its first start in the record.
    pub(super) position: u64,
}

/// What is left of a record, with its position there.
enum Unread {
    Symbol(Id, u64),
    Starts(Source, Range<u64>, u64),
}

pub(super) struct InTextOrder<'c> {
    grammar: &'c Grammar,
    candidates: &'c dyn Candidates,
    span: u64,
    /// Those whose candidates have not been asked for.
    records: Range<usize>,
    is_wanted: &'c dyn Fn(usize) -> bool,
    /// These two have the next at their end.
    stretches: Vec<(usize, Vec<Stretch>)>,
    unread: Vec<Unread>,
    record: usize,
    met_symbols: AHashSet<Id>,
    /// The end of each range of starts, by its beginning.
    met_pool: BTreeMap<u64, u64>,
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
            met_symbols: AHashSet::new(),
            met_pool: BTreeMap::new(),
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
            Stretch::Symbol { id, offset } => Unread::Symbol(id, offset),
        }));
        Some(())
    }

    /// Notes some starts of the pool as met, and gives those that were not, from the last to the first.
    fn meet_pool(&mut self, starts: Range<u64>) -> Vec<Range<u64>> {
        let mut new = Vec::new();
        let mut joined = starts.clone();
        let mut end = starts.end;
        while let Some((&from, &to)) = self.met_pool.range(..=starts.end).next_back()
            && to >= starts.start
        {
            self.met_pool.remove(&from);
            new.push(to..end);
            end = from;
            joined = joined.start.min(from)..joined.end.max(to);
        }
        self.met_pool.insert(joined.start, joined.end);
        new.push(starts.start..end);
        new.retain(|starts| !starts.is_empty());
        new
    }

    fn open(&mut self, id: Id, position: u64) {
        let Self { grammar, candidates, span, .. } = *self;
        let symbol = grammar.symbol(id);
        if let Rule::Leaf { start, .. } = symbol.rule() {
            for new in self.meet_pool(start..start + symbol.len - span) {
                let promising: Vec<_> = bridged(candidates.in_pool(new), span + 1).collect();
                for starts in promising.into_iter().rev() {
                    let position = position + (starts.start - start);
                    self.unread.push(Unread::Starts(Source::Pool, starts, position));
                }
            }
            return;
        }
        let inside = |child: Option<Id>, offset: u64| {
            child
                .filter(|&id| candidates.inside(id))
                .map(|id| Unread::Symbol(id, position + offset))
        };
        let [first, second] = [0, 1].map(|number| symbol.children().nth(number));
        let first_len = first.map_or(0, |first| grammar.symbol(first).len);
        let own = candidates.in_symbol(id, crossing(first_len, symbol.len, span + 1));
        self.unread.extend(inside(second, first_len));
        self.unread.push(Unread::Starts(Source::Symbol(id), own.clone(), position + own.start));
        self.unread.extend(inside(first, 0));
    }
}

impl Iterator for InTextOrder<'_> {
    type Item = PlacedWindow;

    fn next(&mut self) -> Option<PlacedWindow> {
        loop {
            cancel::check();
            match self.unread.pop() {
                None => self.begin_record()?,
                Some(Unread::Symbol(id, position)) => {
                    if self.met_symbols.insert(id) {
                        self.open(id, position);
                    }
                }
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
