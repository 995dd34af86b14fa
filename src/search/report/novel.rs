//! The starts of a long locus whose surroundings have not been seen further left.
//!
//! Ties go to the lowest start, so a symbol's second copy never holds the best occurrence. This
//! keeps the work on a giant locus to the size of its grammar.

use std::ops::Range;

use ahash::AHashSet;

use crate::cpm::starts::{bridged, overlap};
use crate::grammar::{Grammar, Id, Rule};
use crate::search::windows::{Window, crossing};

enum NovelStep {
    /// A symbol, its offset, and the starts that are asked about.
    Visit(Id, u64, Range<u64>),
    Keep(Range<u64>),
}

/// Parts of `starts`, from left to right.
pub(super) fn novel_starts(
    grammar: &Grammar,
    record: usize,
    starts: Range<u64>,
    footprint: u64,
) -> Vec<Range<u64>> {
    if starts.end - starts.start <= Window::most_starts(footprint - 1) {
        return vec![starts];
    }
    let len = grammar.record_len(record);
    let mut steps = Vec::new();
    for (id, at) in grammar.top_within(record, starts.start..starts.end.saturating_add(footprint)) {
        steps.push(NovelStep::Keep(overlap(
            &starts,
            &crossing(at, at + grammar.symbol(id).len, footprint),
        )));
        steps.push(NovelStep::Visit(id, at, starts.clone()));
    }
    steps.push(NovelStep::Keep(overlap(&starts, &((len + 1).saturating_sub(footprint)..len))));
    steps.reverse();

    let mut seen = AHashSet::new();
    let mut kept = Vec::new();
    while let Some(step) = steps.pop() {
        let (id, at, asked) = match step {
            NovelStep::Visit(id, at, asked) => (id, at, asked),
            NovelStep::Keep(starts) => {
                kept.push(starts);
                continue;
            }
        };
        let symbol = grammar.symbol(id);
        let inner = at..at + (symbol.len + 1).saturating_sub(footprint);
        let asked = overlap(&asked, &inner);
        if asked.is_empty() || seen.contains(&id) {
            continue;
        }
        if asked == inner {
            seen.insert(id);
        }
        let around = |[left, right]: [Id; 2], at: u64, asked: &Range<u64>| {
            let middle = at + grammar.symbol(left).len;
            let own = overlap(asked, &(at.max((middle + 1).saturating_sub(footprint))..middle));
            [
                NovelStep::Visit(right, middle, asked.clone()),
                NovelStep::Keep(own),
                NovelStep::Visit(left, at, asked.clone()),
            ]
        };
        match symbol.rule() {
            Rule::Leaf { .. } => kept.push(asked),
            Rule::Pair(left, right) => steps.extend(around([left, right], at, &asked)),
            Rule::Run(base) => {
                // One period of starts lies within two copies.
                let period = grammar.symbol(base).len;
                let copy = asked.start - (asked.start - at) % period;
                let asked = overlap(&asked, &(0..asked.start + period));
                steps.extend(around([base; 2], copy + period, &asked).into_iter().skip(1));
                steps.extend(around([base; 2], copy, &asked).into_iter().skip(1));
            }
        }
    }
    bridged(kept, footprint).collect()
}
