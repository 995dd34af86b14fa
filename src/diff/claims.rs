//! Gives each letter of the reference to at most one local alignment, the heaviest first.

use std::collections::{BTreeMap, BinaryHeap};
use std::ops::Range;

use crate::align::local::LocalAlignment;

/// Disjoint ranges of a circle of `circumference` letters, by their starts. None passes the origin.
struct Claims {
    circumference: i64,
    ends: BTreeMap<i64, i64>,
}

impl Claims {
    /// Where the origin before a range stands, and its parts on the two sides of the next.
    fn parts(&self, range: &Range<i64>) -> [(i64, Range<i64>); 2] {
        let origin = range.start.div_euclid(self.circumference) * self.circumference;
        let end = range.end.min(range.start + self.circumference) - origin;
        [
            (origin, range.start - origin..end.min(self.circumference)),
            (origin + self.circumference, 0..(end - self.circumference).max(0)),
        ]
    }

    /// What is left of a range, going at most once round.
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

/// What is left of the local alignments, in the record's order. Each has at least `least` matching
/// letters. So many of the first are `favoured` over all others.
pub(super) fn one_to_one(
    mut locals: Vec<LocalAlignment>,
    favoured: usize,
    circumference: i64,
    least: i64,
) -> Vec<LocalAlignment> {
    let mut claims = Claims { circumference, ends: BTreeMap::new() };
    let rank =
        |(index, local): (usize, &LocalAlignment)| (index < favoured, local.matched(), index);
    let mut waiting: BinaryHeap<_> = locals.iter().enumerate().map(rank).collect();
    let mut kept = Vec::new();
    while let Some((is_favoured, _, index)) = waiting.pop() {
        let local: &LocalAlignment = &locals[index];
        let range = local.in_reference();
        let free = claims.free(&range);
        if free.first() == Some(&range) {
            claims.take(&range);
            kept.push(local.clone());
            continue;
        }
        let parts: Vec<_> =
            free.into_iter().filter_map(|free| local.within_reference(free)).collect();
        for part in parts.into_iter().filter(|part| part.matched() >= least) {
            waiting.push((is_favoured, part.matched(), locals.len()));
            locals.push(part);
        }
    }
    kept.sort_by_key(|local| local.first().x);
    kept
}
