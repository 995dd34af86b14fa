//! Gives each letter of the reference to at most one local alignment, those with most matches first.

use std::collections::{BTreeMap, BinaryHeap};
use std::ops::Range;

use crate::align::local::{LocalAlignment, StrandPair};

/// Disjoint ranges of a circle, as a map from start to end. No range passes the origin.
struct UsedRanges {
    circumference: i64,
    ends: BTreeMap<i64, i64>,
}

impl UsedRanges {
    /// Splits a range at the origin. Each part comes with the position at which its lap begins.
    fn parts(&self, range: &Range<i64>) -> [(i64, Range<i64>); 2] {
        let origin = range.start.div_euclid(self.circumference) * self.circumference;
        let end = range.end.min(range.start + self.circumference) - origin;
        [
            (origin, range.start - origin..end.min(self.circumference)),
            (origin + self.circumference, 0..(end - self.circumference).max(0)),
        ]
    }

    /// The unused parts of a range, going at most once round.
    fn free(&self, range: &Range<i64>) -> Vec<Range<i64>> {
        let mut free = Vec::new();
        let mut from = range.start;
        for (origin, part) in self.parts(range) {
            let before = self.ends.range(..part.start).next_back();
            for (start, end) in before.into_iter().chain(self.ends.range(part)) {
                free.push(from..origin + start);
                from = from.max(origin + end);
            }
        }
        free.push(from..range.end.min(range.start + self.circumference));
        free.retain(|range| !range.is_empty());
        free
    }

    fn take(&mut self, range: &Range<i64>) {
        let parts = self.parts(range).into_iter().filter(|(_, part)| !part.is_empty());
        self.ends.extend(parts.map(|(_, part)| (part.start, part.end)));
    }
}

/// Trims local alignments until they do not overlap in the reference, and sorts them by the record. A trimmed
/// part needs more matching letters than chance gives to stay. The first `favoured` alignments go before all others.
pub(super) fn filter(
    pair: StrandPair,
    mut locals: Vec<LocalAlignment>,
    favoured: usize,
    circumference: i64,
) -> Vec<LocalAlignment> {
    let mut used = UsedRanges { circumference, ends: BTreeMap::new() };
    let rank =
        |(index, local): (usize, &LocalAlignment)| (index < favoured, pair.evidence(local), index);
    let mut waiting: BinaryHeap<_> = locals.iter().enumerate().map(rank).collect();
    let mut kept = Vec::new();
    while let Some((is_favoured, _, index)) = waiting.pop() {
        let local: &LocalAlignment = &locals[index];
        let range = local.in_reference();
        let free = used.free(&range);
        if free.first() == Some(&range) {
            used.take(&range);
            kept.push(local.clone());
            continue;
        }
        let parts: Vec<_> =
            free.into_iter().filter_map(|free| local.within_reference(free)).collect();
        for part in parts.into_iter().filter(|part| pair.evidence(part) >= pair.beyond_chance()) {
            waiting.push((is_favoured, pair.evidence(&part), locals.len()));
            locals.push(part);
        }
    }
    kept.sort_by_key(|local| local.first().x);
    kept
}
