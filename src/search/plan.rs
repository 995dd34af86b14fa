//! Decides which windows to solve, and how their starts add up to the records'.
//!
//! Whether `p` is a start depends only on its *span*, the next `m + k` letters. Its *footprint* is
//! one letter longer, and `p` belongs to the lowest symbol that holds all of that: a pair owns the
//! footprints across its boundary, a run those that leave its first copy, and a leaf those of the
//! pool under it. The extra letter is what lets a leaf's last letter go unread.

use std::ops::Range;

use rayon::prelude::*;

use super::id_set::IdSet;
use super::seeds::{Promise, Seeds};
use crate::cpm::starts::{bridged, merged};
use crate::grammar::{Grammar, Id, Rule, Source, Symbol};

/// Neighbouring windows share a span of letters, so this keeps the part read twice to a quarter.
const SPANS_IN_WINDOW: u64 = 4;
/// A window of this many starts fits in the cache, and is long enough to hide the cost of its set-up.
const SHORTEST_CUT: u64 = 1 << 16;
/// Solving this many more starts costs less than starting another window.
const SHORTEST_BRIDGE: u64 = 256;
/// Adding up the lengths of so few top symbols is faster than looking an offset up.
const FEW_SYMBOLS: usize = 4;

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
    children: [u32; 2],
    /// The length of its first child.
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

/// What the plan must know of the search.
pub(super) struct Shape<'a> {
    pub(super) footprint: u64,
    pub(super) is_searched: &'a (dyn Fn(usize) -> bool + Sync),
    pub(super) is_circular: &'a (dyn Fn(usize) -> bool + Sync),
}

#[derive(Default)]
pub(super) struct Plan {
    pub(super) footprint: u64,
    pub(super) windows: Vec<Window>,
    /// Children come before their parents.
    pub(super) nodes: Vec<Node>,
    /// These are the last windows.
    pub(super) pool_windows: Windows,
    /// From left to right within each record.
    pub(super) parts: Vec<Part>,
    /// The records that have any parts, and which.
    pub(super) records: Vec<(usize, Range<usize>)>,
}

/// The starts whose footprint begins before `boundary`, and ends after it but by `end`.
pub(super) fn crossing(boundary: u64, end: u64, footprint: u64) -> Range<u64> {
    (boundary + 1).saturating_sub(footprint)..boundary.min((end + 1).saturating_sub(footprint))
}

/// The most starts in one window. Longer stretches are cut, to bound memory and share the work.
pub(super) fn longest_window(span: u64) -> u64 {
    span.saturating_mul(SPANS_IN_WINDOW).max(SHORTEST_CUT)
}

/// The end of the letters that decide the starts before `starts_end`: the last start's span.
pub(super) fn letters_end(starts_end: u64, footprint: u64) -> u64 {
    let span = footprint - 1;
    starts_end - 1 + span
}

enum Stretch {
    Starts(Range<u64>),
    Symbol { id: Id, offset: u64 },
}

/// What may hold starts in a record, from left to right. `promises` is scratch.
fn stretches(
    grammar: &Grammar,
    seeds: &Seeds,
    shape: &Shape,
    record: usize,
    promises: &mut Vec<Promise>,
) -> Vec<Stretch> {
    let top = grammar.top(record);
    let len = grammar.record_len(record);
    let footprint = shape.footprint;
    seeds.in_record(record, promises);
    if (shape.is_circular)(record) {
        promises.push(Promise { index: top.len(), boundary: true, inside: false });
    }
    // Solving a short symbol again costs less than starting another window after it.
    let bridge = footprint.saturating_mul(2).max(SHORTEST_BRIDGE);
    let mut stretches = Vec::new();
    // The last stretch of starts, which the next may join.
    let mut open = 0;
    // The last top symbol whose offset is known.
    let mut known_index = 0;
    let mut known_offset = 0;
    for &Promise { index, boundary, inside } in &*promises {
        let offset = match index - known_index {
            _ if index == top.len() => len,
            ..=FEW_SYMBOLS => {
                known_offset
                    + top[known_index..index].iter().map(|&id| grammar.symbol(id).len).sum::<u64>()
            }
            _ => grammar.top_offset(record, index),
        };
        known_index = index;
        known_offset = offset;
        let end = top
            .get(index)
            .map_or(len.saturating_add(footprint), |&id| offset + grammar.symbol(id).len);
        let starts = crossing(offset, end, footprint);
        match stretches.get_mut(open) {
            _ if !boundary || starts.is_empty() => {}
            Some(Stretch::Starts(earlier))
                if starts.start <= earlier.end.saturating_add(bridge) =>
            {
                earlier.end = starts.end;
                stretches.truncate(open + 1);
            }
            _ => {
                open = stretches.len();
                stretches.push(Stretch::Starts(starts));
            }
        }
        if inside {
            stretches.push(Stretch::Symbol { id: top[index], offset });
        }
    }
    stretches
}

impl Plan {
    pub(super) fn new(grammar: &Grammar, seeds: &Seeds, shape: &Shape) -> Self {
        let mut plan = Self { footprint: shape.footprint, ..Self::default() };
        plan.add_records(grammar, seeds, shape);
        plan.add_nodes(grammar, seeds);
        plan.add_pool(seeds);
        plan
    }

    /// For starts that were found in the records themselves. Window `i` stands for all of `records[i]`.
    pub(super) fn one_window_each(records: &[usize]) -> Self {
        let count = records.len() as u32;
        Self {
            parts: (0..count).map(|window| Part::Windows(window..window + 1)).collect(),
            records: records
                .iter()
                .zip(0..)
                .map(|(&record, part)| (record, part..part + 1))
                .collect(),
            pool_windows: count..count,
            ..Self::default()
        }
    }

    fn window_count(&self) -> u32 {
        u32::try_from(self.windows.len()).expect("2^32 windows do not fit in memory")
    }

    fn add_windows(&mut self, source: Source, starts: Range<u64>) -> Windows {
        let first = self.window_count();
        let longest = longest_window(self.footprint);
        let mut from = starts.start;
        while from < starts.end {
            let to = starts.end.min(from.saturating_add(longest));
            self.windows.push(Window { source, starts: from..to });
            from = to;
        }
        first..self.window_count()
    }

    /// Parts name their symbols by id, until `add_nodes` numbers them.
    fn add_records(&mut self, grammar: &Grammar, seeds: &Seeds, shape: &Shape) {
        let records = (0..grammar.record_count())
            .into_par_iter()
            .filter(|&record| (shape.is_searched)(record));
        let found = records.map_init(Vec::new, |promises, record| {
            (record, stretches(grammar, seeds, shape, record, promises))
        });
        for (record, stretches) in
            found.filter(|(_, stretches)| !stretches.is_empty()).collect::<Vec<_>>()
        {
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

    fn add_nodes(&mut self, grammar: &Grammar, seeds: &Seeds) {
        let mut needed = IdSet::new(grammar.symbols().len());
        for part in &self.parts {
            if let Part::Node { node, .. } = part {
                needed.insert(*node);
            }
        }
        // Children have lower ids, so one sweep downwards finds them all.
        let mut ids = Vec::new();
        while let Some(id) =
            needed.last_below(ids.last().map_or(grammar.symbols().len(), |&id| id as usize))
        {
            grammar
                .symbol(id)
                .children()
                .filter(|&child| seeds.inside(child))
                .for_each(|child| needed.insert(child));
            ids.push(id);
        }
        let number = needed.into_ranks();
        self.nodes.reserve_exact(ids.len());
        for id in ids.into_iter().rev() {
            let symbol = grammar.symbol(id);
            let first_len = symbol.children().next().map_or(0, |first| grammar.symbol(first).len);
            let owned =
                if seeds.own(id) { crossing(first_len, symbol.len, self.footprint) } else { 0..0 };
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

    /// The starts in the pool that a leaf has.
    pub(super) fn pool_starts(&self, leaf: &Symbol) -> Option<Range<u64>> {
        let Rule::Leaf { start, .. } = leaf.rule() else { return None };
        debug_assert!(leaf.len >= self.footprint);
        Some(start..start + leaf.len + 1 - self.footprint)
    }

    /// Each part of the pool is solved once, however many leaves share it.
    fn add_pool(&mut self, seeds: &Seeds) {
        let used: Vec<_> =
            self.nodes.iter().filter_map(|node| self.pool_starts(&node.symbol)).collect();
        // An archive's leaves are sorted by their place in the pool.
        debug_assert!(used.is_sorted_by_key(|starts| starts.start));
        let first = self.window_count();
        for starts in merged(used) {
            for promising in bridged(seeds.in_pool(starts), self.footprint) {
                self.add_windows(Source::Pool, promising);
            }
        }
        self.pool_windows = first..self.window_count();
    }
}
