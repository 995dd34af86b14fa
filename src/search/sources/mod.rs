//! Sources of candidates. A source only narrows the text: it says what it would cost, and yields
//! stretches of records and of symbols. It never solves them.

pub(super) mod bounds;
pub(super) mod everything;
pub(super) mod pieces;
pub(crate) mod probes;
pub(super) mod seeds;

use std::ops::Range;

use rayon::prelude::*;

use super::scope::Scope;
use super::windows::crossing;
use crate::cancel;
use crate::grammar::{Grammar, Id};

/// Solving this many more starts costs less than starting another window.
pub(super) const SHORTEST_BRIDGE: u64 = 256;

/// Why a source gave up.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub(super) enum Refusal {
    #[error("the pattern stays compressed")]
    CompressedPattern,
    #[error("no start came early")]
    NoEarlyStart,
    #[error("its pieces have too many sites")]
    TooManySites,
    #[error("it leaves too many windows")]
    TooManyWindows,
}

/// A part of a record that may hold starts.
#[derive(Clone)]
pub(super) enum Stretch {
    Starts(Range<u64>),
    /// The starts whose footprint lies within a top symbol.
    Symbol {
        id: Id,
        offset: u64,
    },
}

impl Stretch {
    fn first(&self) -> u64 {
        match *self {
            Self::Starts(Range { start, .. }) | Self::Symbol { offset: start, .. } => start,
        }
    }
}

/// Joins stretches of starts that lie near each other, over any symbols between. They come in text order.
fn joined(stretches: impl Iterator<Item = Stretch>, span: u64) -> Vec<Stretch> {
    // Solving a short symbol again costs less than starting another window after it.
    let bridge = span.saturating_mul(2).max(SHORTEST_BRIDGE);
    let mut all = Vec::new();
    // The last stretch of starts, which the next may join.
    let mut open = 0;
    for stretch in stretches {
        match (&stretch, all.get_mut(open)) {
            (Stretch::Symbol { .. }, _) => all.push(stretch),
            (Stretch::Starts(starts), _) if starts.is_empty() => {}
            (Stretch::Starts(starts), Some(Stretch::Starts(earlier)))
                if starts.start <= earlier.end.saturating_add(bridge) =>
            {
                earlier.end = earlier.end.max(starts.end);
                all.truncate(open + 1);
            }
            _ => {
                open = all.len();
                all.push(stretch);
            }
        }
    }
    all
}

/// Records, in order, each with its stretches from left to right.
pub(super) type Stretches = Vec<(usize, Vec<Stretch>)>;

/// The parts of an archive that may hold starts of one pattern. No start lies outside them.
pub(super) trait Candidates: Sync {
    fn in_records(&self, records: Range<usize>) -> Stretches;

    /// How many windows are certain before any are planned, and about how many starts they have.
    fn known_windows(&self) -> (f64, f64) {
        (0.0, 0.0)
    }

    /// Whether a footprint within the symbol may hold a start.
    fn inside(&self, _: Id) -> bool {
        false
    }

    /// The candidates among the starts that a pair or run owns.
    fn in_symbol(&self, _: Id, owned: Range<u64>) -> Range<u64> {
        owned
    }

    /// The candidates among some starts in the pool.
    fn in_pool(&self, starts: Range<u64>) -> Vec<Range<u64>> {
        vec![starts]
    }
}

/// Starts that were found in the records themselves.
impl Candidates for Stretches {
    fn in_records(&self, records: Range<usize>) -> Stretches {
        let first = self.partition_point(|(record, _)| *record < records.start);
        self[first..].iter().take_while(|(record, _)| *record < records.end).cloned().collect()
    }
}

/// What a source says of one top symbol of a record.
struct TopCandidate {
    /// The symbol's place in the record's top sequence, or the number of symbols for its end.
    index: usize,
    /// A footprint that ends in this symbol and begins before it may hold a start.
    boundary: bool,
    /// A footprint within the symbol may hold a start.
    inside: bool,
}

/// The stretches of a source that judges top symbols. `list` gives a record's candidates, in order.
fn of_top_symbols(
    scope: &Scope,
    m: u64,
    records: Range<usize>,
    list: impl Fn(usize, &mut Vec<TopCandidate>) + Sync,
) -> Stretches {
    let grammar = scope.archive.grammar();
    let k = scope.searcher.rules(m).k;
    let searched = records.into_par_iter().filter(|&record| scope.is_searched(record, m - k));
    let found = searched.map_init(Vec::new, |candidates, record| {
        cancel::check();
        candidates.clear();
        list(record, candidates);
        if scope.is_circular(record) {
            let index = grammar.top(record).len();
            candidates.push(TopCandidate { index, boundary: true, inside: false });
        }
        (record, stretches(grammar, record, m + k + 1, candidates))
    });
    found.filter(|(_, stretches)| !stretches.is_empty()).collect()
}

fn stretches(
    grammar: &Grammar,
    record: usize,
    footprint: u64,
    candidates: &[TopCandidate],
) -> Vec<Stretch> {
    let top = grammar.top(record);
    let len = grammar.record_len(record);
    // The top symbol after the last candidate's, and its offset.
    let mut next = (0, 0);
    let stretches = candidates.iter().flat_map(|&TopCandidate { index, boundary, inside }| {
        let offset = match next {
            _ if index == top.len() => len,
            (next_index, offset) if next_index == index => offset,
            _ => grammar.top_offset(record, index),
        };
        let end = top
            .get(index)
            .map_or(len.saturating_add(footprint), |&id| offset + grammar.symbol(id).len);
        next = (index + 1, end);
        let starts = boundary.then(|| Stretch::Starts(crossing(offset, end, footprint)));
        starts.into_iter().chain(inside.then(|| Stretch::Symbol { id: top[index], offset }))
    });
    joined(stretches, footprint - 1)
}
