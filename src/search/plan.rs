//! Turns candidates into windows, and notes how their starts add up to the records'.

use std::collections::BinaryHeap;
use std::ops::Range;

use super::sources::{Candidates, Stretch};
use super::windows::{Window, crossing};
use crate::cpm::starts::{bridged, merged};
use crate::grammar::{Grammar, Id, Rule, Source, Symbol};

/// A symbol that may hold starts and that some record needs.
pub(super) struct Node {
    pub(super) symbol: Symbol,
    /// The nodes of the symbol's children, or `u32::MAX` for a child that has none.
    children: [u32; 2],
    /// The length of the symbol's first child.
    pub(super) first_len: u64,
    pub(super) windows: Windows,
}

impl Node {
    pub(super) fn children(&self) -> [Option<u32>; 2] {
        self.children.map(|child| (child != u32::MAX).then_some(child))
    }
}

/// A range of a plan's windows. A search with no filter has one for nearly every symbol, so these
/// types are kept small; 2^32 windows would take 128 GiB.
pub(super) type Windows = Range<u32>;

/// A part of a record that may hold starts.
pub(super) enum Part {
    Node { node: u32, offset: u64 },
    Windows(Windows),
}

#[derive(Default)]
pub(super) struct Plan {
    pub(super) footprint: u64,
    pub(super) windows: Vec<Window>,
    /// Children come before their parents.
    pub(super) nodes: Vec<Node>,
    /// The windows in the pool, which come last in `windows`.
    pub(super) pool_windows: Windows,
    /// The parts of all records, from left to right within each.
    pub(super) parts: Vec<Part>,
    /// Each record that may hold starts, with its range of `parts`.
    pub(super) records: Vec<(usize, Range<usize>)>,
}

impl Plan {
    pub(super) fn new(
        grammar: &Grammar,
        candidates: &dyn Candidates,
        records: Range<usize>,
        span: u64,
    ) -> Self {
        let mut plan = Self { footprint: span + 1, ..Self::default() };
        plan.add_records(candidates, records);
        plan.add_nodes(grammar, candidates);
        plan.add_pool(candidates);
        plan
    }

    fn window_count(&self) -> u32 {
        u32::try_from(self.windows.len()).expect("2^32 windows do not fit in memory")
    }

    fn add_windows(&mut self, source: Source, starts: Range<u64>) -> Windows {
        let first = self.window_count();
        self.windows.extend(Window::cut(source, starts, self.footprint - 1));
        first..self.window_count()
    }

    /// Parts name their symbols by id, until `add_nodes` numbers them.
    fn add_records(&mut self, candidates: &dyn Candidates, records: Range<usize>) {
        for (record, stretches) in candidates.in_records(records) {
            let first = self.parts.len();
            for stretch in stretches {
                let part = match stretch {
                    Stretch::Starts(starts) => {
                        Part::Windows(self.add_windows(Source::Record(record), starts))
                    }
                    Stretch::Symbol { id, offset } => Part::Node { node: id, offset },
                };
                self.parts.push(part);
            }
            self.records.push((record, first..self.parts.len()));
        }
    }

    fn add_nodes(&mut self, grammar: &Grammar, candidates: &dyn Candidates) {
        let top = |part: &Part| if let Part::Node { node, .. } = part { Some(*node) } else { None };
        let mut tops: Vec<Id> = self.parts.iter().filter_map(top).collect();
        tops.sort_unstable();
        tops.dedup();
        // Children have lower ids, so one sweep downwards finds them all.
        let mut needed = BinaryHeap::from(tops);
        let mut ids = Vec::new();
        while let Some(id) = needed.pop() {
            if ids.last() != Some(&id) {
                needed.extend(grammar.symbol(id).children().filter(|&id| candidates.inside(id)));
                ids.push(id);
            }
        }
        ids.reverse();
        let number = |id: Id| ids.binary_search(&id).ok().map(|number| number as u32);
        self.nodes.reserve_exact(ids.len());
        for &id in &ids {
            let symbol = grammar.symbol(id);
            let first_len = symbol.children().next().map_or(0, |first| grammar.symbol(first).len);
            let owned = match symbol.rule() {
                Rule::Leaf { .. } => 0..0,
                _ => candidates.in_symbol(id, crossing(first_len, symbol.len, self.footprint)),
            };
            let windows = self.add_windows(Source::Symbol(id), owned);
            let mut children = symbol.children().map(&number);
            let children = [(); 2].map(|()| children.next().flatten().unwrap_or(u32::MAX));
            self.nodes.push(Node { symbol, children, first_len, windows });
        }
        for part in &mut self.parts {
            if let Part::Node { node, .. } = part {
                *node = number(*node).expect("it was inserted above");
            }
        }
    }

    /// The pool's starts whose footprint a leaf holds, or `None` for another kind of symbol.
    pub(super) fn pool_starts(&self, leaf: &Symbol) -> Option<Range<u64>> {
        let Rule::Leaf { start, .. } = leaf.rule() else { return None };
        debug_assert!(leaf.len >= self.footprint);
        Some(start..start + leaf.len + 1 - self.footprint)
    }

    /// Each part of the pool is solved once, however many leaves share it.
    fn add_pool(&mut self, candidates: &dyn Candidates) {
        let mut used: Vec<_> =
            self.nodes.iter().filter_map(|node| self.pool_starts(&node.symbol)).collect();
        used.sort_unstable_by_key(|starts| starts.start);
        let first = self.window_count();
        for starts in merged(used) {
            for promising in bridged(candidates.in_pool(starts), self.footprint) {
                self.add_windows(Source::Pool, promising);
            }
        }
        self.pool_windows = first..self.window_count();
    }
}
