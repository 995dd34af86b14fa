//! Hands starts up the grammar, each to the lowest symbol that holds its footprint.
//!
//! A start may lie before the symbol that has its seed, so here positions count from one span before
//! their symbol or record.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use ahash::AHashMap;

use crate::cancel;
use crate::cpm::starts::{merged, overlap};
use crate::grammar::{Grammar, Id, Parent, Parents, Rule};
use crate::search::sources::{Candidates, Stretch, Stretches, joined};

/// The candidates that following a pattern's pieces gives.
#[derive(Default)]
pub(in crate::search) struct Followed {
    records: Stretches,
    /// The symbols that may hold a start, each with a range round those that it owns.
    symbols: AHashMap<Id, Range<u64>>,
    /// The candidate starts in the pool, sorted and disjoint.
    pool: Vec<Range<u64>>,
}

impl Candidates for Followed {
    fn in_records(&self, records: Range<usize>) -> Stretches {
        self.records.in_records(records)
    }

    fn known_windows(&self) -> (f64, f64) {
        let stretches = self.records.iter().flat_map(|(_, stretches)| stretches);
        let in_records = stretches.filter_map(|stretch| match stretch {
            Stretch::Starts(starts) => Some(starts),
            Stretch::Symbol { .. } => None,
        });
        let windows = in_records.chain(self.symbols.values()).filter(|starts| !starts.is_empty());
        let starts = windows.clone().map(|starts| (starts.end - starts.start) as f64);
        (windows.count() as f64, starts.sum())
    }

    fn inside(&self, id: Id) -> bool {
        self.symbols.contains_key(&id)
    }

    fn in_symbol(&self, id: Id, owned: Range<u64>) -> Range<u64> {
        overlap(&owned, &self.symbols[&id])
    }

    fn in_pool(&self, starts: Range<u64>) -> Vec<Range<u64>> {
        let first = self.pool.partition_point(|open| open.end <= starts.start);
        let near = self.pool[first..].iter().take_while(|open| open.start < starts.end);
        near.map(|open| overlap(open, &starts)).collect()
    }
}

pub(super) struct Propagation<'a> {
    grammar: &'a Grammar,
    parents: &'a Parents,
    span: u64,
    /// Symbols with some starts, the lowest first. An empty range says that a child owns starts.
    waiting: BinaryHeap<Reverse<(Id, u64, u64)>>,
    /// Starts in records, or else where a top symbol begins that holds some.
    in_records: Vec<(usize, Range<u64>, Option<Id>)>,
    found: Followed,
}

impl<'a> Propagation<'a> {
    pub(super) fn new(grammar: &'a Grammar, parents: &'a Parents, span: u64) -> Self {
        let waiting = BinaryHeap::new();
        Self { grammar, parents, span, waiting, in_records: Vec::new(), found: Followed::default() }
    }

    /// The starts whose footprint a symbol holds.
    fn inner(&self, id: Id) -> Range<u64> {
        self.span..self.grammar.symbol(id).len
    }

    /// The parts of `starts` whose footprint sticks out of a symbol.
    pub(super) fn outer(
        &self,
        id: Id,
        starts: Range<u64>,
    ) -> impl Iterator<Item = Range<u64>> + use<> {
        let inner = self.inner(id);
        let sides = if inner.is_empty() {
            [0..u64::MAX, 0..0]
        } else {
            [0..inner.start, inner.end..u64::MAX]
        };
        sides.into_iter().map(move |side| overlap(&starts, &side)).filter(|part| !part.is_empty())
    }

    /// Adds starts whose occurrences may hold a seed of the symbol `id`.
    pub(super) fn add(&mut self, id: Id, starts: Range<u64>) {
        self.waiting.push(Reverse((id, starts.start, starts.end)));
    }

    /// Adds only the parts of `starts` whose footprint sticks out of the symbol `id`.
    pub(super) fn add_outer(&mut self, id: Id, starts: Range<u64>) {
        self.outer(id, starts).for_each(|starts| self.add(id, starts));
    }

    pub(super) fn add_to_record(&mut self, record: usize, starts: Range<u64>) {
        self.in_records.push((record, starts, None));
    }

    /// Keeps the waiting starts that a symbol holds, and puts the others in `outer`. True if it holds any.
    fn settle(&mut self, id: Id, outer: &mut Vec<Range<u64>>) -> bool {
        let mut waiting = std::mem::take(&mut self.waiting);
        let mut holds_any = false;
        let arrived = std::iter::from_fn(|| {
            waiting.peek().filter(|next| next.0.0 == id)?;
            let Reverse((_, start, end)) = waiting.pop()?;
            holds_any |= start == end;
            Some(start..end)
        });
        let mut held: Option<Range<u64>> = None;
        for starts in merged(arrived) {
            outer.extend(self.outer(id, starts.clone()));
            let inner = overlap(&starts, &self.inner(id));
            if inner.is_empty() {
                continue;
            }
            let inner = inner.start - self.span..inner.end - self.span;
            if let Rule::Leaf { start, .. } = self.grammar.symbol(id).rule() {
                self.found.pool.push(start + inner.start..start + inner.end);
            }
            held = Some(held.map_or(inner.start, |held| held.start)..inner.end);
        }
        self.waiting = waiting;
        holds_any |= held.is_some();
        self.found.symbols.extend(holds_any.then(|| (id, held.unwrap_or_default())));
        holds_any
    }

    pub(super) fn finish(
        mut self,
        mut is_wanted: impl FnMut(usize) -> bool,
        is_circular: impl Fn(usize) -> bool,
    ) -> Followed {
        let Self { grammar, parents, span, .. } = self;
        let mut outer = Vec::new();
        while let Some(&Reverse((id, ..))) = self.waiting.peek() {
            cancel::check();
            outer.clear();
            let holds_any = self.settle(id, &mut outer);
            let len = grammar.symbol(id).len;
            for parent in parents.of(grammar, id) {
                // Where the symbol's first and last copy begin in the parent rule.
                let (rule, first, last) = match parent {
                    Parent::Top { record, offset: at } if is_wanted(record) => {
                        let shifted = outer.iter().map(|starts| at + starts.start..at + starts.end);
                        self.in_records.extend(shifted.map(|starts| (record, starts, None)));
                        self.in_records.extend(holds_any.then_some((record, at..at, Some(id))));
                        continue;
                    }
                    Parent::Top { .. } => continue,
                    Parent::First(rule) => match grammar.symbol(rule).rule() {
                        Rule::Run(_) => (rule, 0, grammar.symbol(rule).len - len),
                        _ => (rule, 0, 0),
                    },
                    Parent::Second(rule) => {
                        let at = grammar.symbol(rule).len - len;
                        (rule, at, at)
                    }
                };
                let shifted =
                    outer.iter().map(|starts| (rule, first + starts.start, last + starts.end));
                self.waiting.extend(shifted.chain(holds_any.then_some((rule, 0, 0))).map(Reverse));
            }
        }

        let mut stretches = Vec::new();
        for (record, starts, symbol) in self.in_records {
            let len = grammar.record_len(record);
            // A start before a circle's origin stands near its end.
            let laps = [0, len]
                .into_iter()
                .take(1 + usize::from(starts.start < span && is_circular(record)));
            let within = |at: u64| at.saturating_sub(span).min(len);
            match symbol {
                Some(id) => stretches.push((record, Stretch::Symbol { id, offset: starts.start })),
                None => stretches.extend(laps.map(|lap| {
                    (record, Stretch::Starts(within(starts.start + lap)..within(starts.end + lap)))
                })),
            }
        }
        stretches.sort_unstable_by_key(|(record, stretch)| (*record, stretch.first()));
        let of_record = |all: &[(usize, Stretch)]| {
            (all[0].0, joined(all.iter().map(|(_, stretch)| stretch.clone()), span))
        };
        let records = stretches.chunk_by(|a, b| a.0 == b.0).map(of_record).collect();
        self.found.pool.sort_unstable_by_key(|starts| starts.start);
        Followed { records, pool: merged(self.found.pool).collect(), symbols: self.found.symbols }
    }
}
