//! Decides which windows to solve, and how their starts add up to the records'.
//!
//! Whether `p` is a start depends only on the next `m + k` letters. With a *span* one longer than
//! that, `p` belongs to the lowest symbol that holds `p..p + span`: a pair owns the spans across its
//! boundary, a run those that leave its first copy, and a leaf those of the pool under it. The
//! extra letter is what lets a leaf's last letter go unread.

use std::ops::Range;

use ahash::AHashMap;

use super::seeds::Seeds;
use crate::cpm::starts::{bridged, merged};
use crate::grammar::{Grammar, Id, Rule, Source, Symbol};

/// Starts to be solved together.
#[derive(Clone, Debug)]
pub(super) struct Window {
    pub(super) source: Source,
    pub(super) starts: Range<u64>,
}

/// A symbol that may hold starts and that some record needs.
pub(super) struct Node {
    pub(super) symbol: Symbol,
    /// The nodes of its children, where they have one.
    pub(super) children: [Option<u32>; 2],
    /// The length of its first child.
    pub(super) first_len: u64,
    pub(super) windows: Range<usize>,
}

/// A part of a record that may hold starts.
pub(super) enum Part {
    Node { node: u32, offset: u64 },
    Windows(Range<usize>),
}

/// What the plan must know of the search.
pub(super) struct Shape<'a> {
    pub(super) span: u64,
    /// No shorter record holds an occurrence.
    pub(super) shortest: u64,
    pub(super) is_circular: &'a (dyn Fn(usize) -> bool + Sync),
}

#[derive(Default)]
pub(super) struct Plan {
    pub(super) span: u64,
    pub(super) windows: Vec<Window>,
    /// Children come before their parents.
    pub(super) nodes: Vec<Node>,
    pub(super) pool_windows: Range<usize>,
    /// From left to right within each record.
    pub(super) parts: Vec<Part>,
    /// The records that have any parts, and which.
    pub(super) records: Vec<(usize, Range<usize>)>,
}

/// The starts whose span begins before `boundary`, and ends after it but by `end`.
pub(super) fn crossing(boundary: u64, end: u64, span: u64) -> Range<u64> {
    (boundary + 1).saturating_sub(span)..boundary.min((end + 1).saturating_sub(span))
}

/// The most starts in one window. Longer stretches are cut, to bound memory and share the work.
pub(super) fn longest_window(span: u64) -> u64 {
    span.saturating_mul(4).max(1 << 16)
}

impl Plan {
    pub(super) fn new(grammar: &Grammar, seeds: &Seeds, shape: &Shape) -> Self {
        let mut plan = Self { span: shape.span, ..Self::default() };
        plan.add_records(grammar, seeds, shape);
        plan.add_nodes(grammar, seeds);
        plan.add_pool(seeds);
        plan
    }

    fn add_windows(&mut self, source: Source, starts: Range<u64>) -> Range<usize> {
        let (first, longest) = (self.windows.len(), longest_window(self.span));
        let mut from = starts.start;
        while from < starts.end {
            let to = starts.end.min(from.saturating_add(longest));
            self.windows.push(Window { source, starts: std::mem::replace(&mut from, to)..to });
        }
        first..self.windows.len()
    }

    /// Parts name their symbols by id, until `add_nodes` numbers them.
    fn add_records(&mut self, grammar: &Grammar, seeds: &Seeds, shape: &Shape) {
        let span = self.span;
        // Solving a short symbol again costs less than starting another window after it.
        let bridge = span.saturating_mul(2).max(256);
        let mut promises = Vec::new();
        for record in (0..grammar.record_count())
            .filter(|&record| grammar.record_len(record) >= shape.shortest)
        {
            let (top, len, first_part) =
                (grammar.top(record), grammar.record_len(record), self.parts.len());
            seeds.in_record(record, &mut promises);
            if (shape.is_circular)(record) {
                promises.push(super::seeds::Promise {
                    index: top.len(),
                    boundary: true,
                    inside: false,
                });
            }
            // The stretch that may still grow, and the promising symbols since.
            let (mut open, mut after) = (0..0u64, Vec::new());
            let close = |plan: &mut Self, open: Range<u64>, after: &mut Vec<Part>| {
                let windows = plan.add_windows(Source::Record(record), open);
                plan.parts.extend((!windows.is_empty()).then_some(Part::Windows(windows)));
                plan.parts.append(after);
            };
            let mut known = (0, 0);
            for promise in &promises {
                let offset = match promise.index {
                    index if index == top.len() => len,
                    index if index <= known.0 + 4 => {
                        known.1
                            + top[known.0..index]
                                .iter()
                                .map(|&id| grammar.symbol(id).len)
                                .sum::<u64>()
                    }
                    index => grammar.top_offset(record, index),
                };
                known = (promise.index, offset);
                let end = top
                    .get(promise.index)
                    .map_or(len.saturating_add(span), |&id| offset + grammar.symbol(id).len);
                let starts = crossing(offset, end, span);
                if promise.boundary && !starts.is_empty() {
                    if !open.is_empty() && starts.start <= open.end.saturating_add(bridge) {
                        after.clear();
                        open.end = starts.end;
                    } else {
                        close(self, std::mem::replace(&mut open, starts), &mut after);
                    }
                }
                if promise.inside {
                    after.push(Part::Node { node: top[promise.index], offset });
                }
            }
            close(self, open, &mut after);
            if self.parts.len() > first_part {
                self.records.push((record, first_part..self.parts.len()));
            }
        }
    }

    fn add_nodes(&mut self, grammar: &Grammar, seeds: &Seeds) {
        let roots = self.parts.iter().filter_map(|part| match part {
            Part::Node { node, .. } => Some(*node),
            Part::Windows(_) => None,
        });
        let (mut stack, mut needed): (Vec<Id>, Vec<Id>) = (roots.collect(), Vec::new());
        let mut numbers = AHashMap::new();
        while let Some(id) = stack.pop() {
            if numbers.insert(id, 0).is_none() {
                needed.push(id);
                stack.extend(grammar.symbol(id).children().filter(|&child| seeds.inside(child)));
            }
        }
        needed.sort_unstable();
        for (number, id) in (0..).zip(needed) {
            numbers.insert(id, number);
            let symbol = grammar.symbol(id);
            let first_len = symbol.children().next().map_or(0, |first| grammar.symbol(first).len);
            let owned =
                if seeds.own(id) { crossing(first_len, symbol.len, self.span) } else { 0..0 };
            let windows = self.add_windows(Source::Symbol(id), owned);
            let mut children = symbol.children().map(|child| numbers.get(&child).copied());
            let children = [children.next().flatten(), children.next().flatten()];
            self.nodes.push(Node { symbol, children, first_len, windows });
        }
        for part in &mut self.parts {
            if let Part::Node { node, .. } = part {
                *node = numbers[node];
            }
        }
    }

    /// The starts in the pool that a leaf has.
    pub(super) fn pool_starts(&self, leaf: &Symbol) -> Option<Range<u64>> {
        let Rule::Leaf { start, .. } = leaf.rule() else { return None };
        Some(start..start + leaf.len + 1 - self.span)
    }

    /// Each part of the pool is solved once, however many leaves share it.
    fn add_pool(&mut self, seeds: &Seeds) {
        let mut used: Vec<_> =
            self.nodes.iter().filter_map(|node| self.pool_starts(&node.symbol)).collect();
        used.sort_unstable_by_key(|starts| starts.start);
        let first = self.windows.len();
        for starts in merged(used) {
            for promising in bridged(seeds.in_pool(starts), self.span) {
                self.add_windows(Source::Pool, promising);
            }
        }
        self.pool_windows = first..self.windows.len();
    }
}
