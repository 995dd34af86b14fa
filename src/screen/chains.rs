//! Chains the alignments of one pattern, and finds what they cover together.

use std::cmp::Reverse;
use std::ops::Range;

use super::aligner::{NEAR_END, PartAlignment};
use crate::align::local::MATCH;
use crate::seq::{CodeRuns, Strand};

/// The most letters between two alignments of one hit, in the record and in the pattern.
const FURTHEST: i64 = 20_000;
/// The most letters that two alignments of one hit may share, as the two sides of an inserted element do.
const MOST_OVERLAP: i64 = 50;

/// An alignment with its position in a record.
#[derive(Clone, Copy)]
pub(super) struct Placed<'s> {
    pub(super) alignment: &'s PartAlignment,
    pub(super) record: usize,
    /// Where the alignment starts on the record's forward strand, below the record's length.
    pub(super) start: i64,
}

impl Placed<'_> {
    pub(super) fn len(self) -> i64 {
        self.alignment.in_letters.end - self.alignment.in_letters.start
    }

    pub(super) fn in_pattern(self) -> Range<u64> {
        self.alignment.in_pattern.start.into()..self.alignment.in_pattern.end.into()
    }

    /// A sort key with the best score first. Ties do not depend on how the record was cut into regions.
    pub(super) fn rank(&self) -> impl Ord + use<> {
        let PartAlignment { score, strand, in_pattern: Range { start, end }, edits, .. } =
            self.alignment;
        (Reverse(*score), self.record, self.start, *strand, *start, *end, edits.len())
    }
}

/// Lets each alignment, from the best down, cover the letters of a pattern that no earlier one did. Its
/// `unknown` letters are neither covered nor missing.
///
/// `covers` is called with each such stretch and its edits. `missing` is left with the uncovered stretches.
pub(super) fn cover<'s>(
    alignments: &mut [Placed<'s>],
    unknown: &CodeRuns,
    missing: &mut Vec<Range<u64>>,
    mut covers: impl FnMut(Placed<'s>, Range<u64>, u64),
) {
    alignments.sort_unstable_by_key(Placed::rank);
    missing.clear();
    missing.extend(unknown.stretches());
    for &placed in &*alignments {
        let Range { start, end } = placed.in_pattern();
        let first = missing.partition_point(|gap| gap.end <= start);
        let touched = first..missing.partition_point(|gap| gap.start < end);
        if touched.is_empty() {
            continue;
        }
        let edits_before =
            |at: u64| placed.alignment.edits.partition_point(|&edit| u64::from(edit) < at);
        for gap in &missing[touched.clone()] {
            let letters = gap.start.max(start)..gap.end.min(end);
            let edits = edits_before(letters.end) - edits_before(letters.start);
            covers(placed, letters, edits as u64);
        }
        let rest = [missing[first].start..start, end..missing[touched.end - 1].end];
        missing.splice(touched, rest.into_iter().filter(|gap| !gap.is_empty()));
    }
}

/// An alignment as part of a chain.
#[derive(Clone, Copy)]
pub(super) struct ChainLink<'s> {
    pub(super) placed: Placed<'s>,
    /// The alignment's index among those that are chained.
    number: usize,
    /// The start on the pattern's strand of the record. It exceeds the record's length after the origin.
    pub(super) start: i64,
}

/// How one alignment follows another.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Joint {
    /// Letters are inserted or deleted between the two alignments.
    Gap,
    /// The alignments meet at the record's origin, where its two ends may repeat letters of the pattern.
    Overlap,
}

impl<'s> ChainLink<'s> {
    /// The link for an alignment in a record of `n` letters.
    pub(super) fn new(placed: Placed<'s>, number: usize, n: i64) -> Self {
        let start = match placed.alignment.strand {
            Strand::Forward => placed.start,
            Strand::Reverse => (-placed.start - placed.len()).rem_euclid(n),
        };
        Self { placed, number, start }
    }

    pub(super) fn end(self) -> i64 {
        self.start + self.placed.len()
    }

    /// The letters of the pattern that this link shares with `next`. Negative if letters lie between them.
    fn overlap(self, next: Self) -> i64 {
        self.placed.in_pattern().end as i64 - next.placed.in_pattern().start as i64
    }

    /// How `next` follows this link in a record of `n` letters, or `None` if it cannot.
    pub(super) fn joint(self, next: Self, n: i64) -> Option<Joint> {
        let [left, right] = [self, next].map(|link| link.placed.in_pattern());
        let goes_on = self.start < next.start && self.end() < next.end();
        let overlap = self.overlap(next);
        let gap = next.start - self.end();
        if self.end() <= n && next.start >= n {
            let are_at_ends = (n - self.end()).max(next.start - n) <= NEAR_END;
            let goes_on = left.start <= right.start && left.end < right.end
                || left.start < right.start && left.end == right.end;
            let is_circle = are_at_ends && goes_on && self.number != next.number;
            return (is_circle && overlap >= 0).then_some(Joint::Overlap);
        }
        let is_near = |gap: i64| (-MOST_OVERLAP..=FURTHEST).contains(&gap);
        let follows = goes_on && left.start < right.start && left.end < right.end;
        (follows && is_near(gap) && is_near(-overlap)).then_some(Joint::Gap)
    }
}

/// Calls `found` with each chain of some alignments on one strand of a record of `n` letters. The best chain
/// takes its alignments first.
pub(super) fn chains<'s>(
    alignments: &[Placed<'s>],
    n: i64,
    mut found: impl FnMut(&[ChainLink<'s>]),
) {
    if let [only] = alignments {
        return found(&[ChainLink::new(*only, 0, n)]);
    }
    let first_lap =
        alignments.iter().zip(0..).map(|(&placed, number)| ChainLink::new(placed, number, n));
    let mut links: Vec<_> = first_lap.collect();
    if links.iter().any(|link| link.end() + NEAR_END >= n) {
        links.extend_from_within(..);
        links[alignments.len()..].iter_mut().for_each(|link| link.start += n);
    }
    links.sort_by_key(|link| (link.end(), link.placed.rank()));

    // For each link, the best score of a chain that ends in it, and the link before.
    let mut best: Vec<Option<(i64, Option<usize>)>> = Vec::with_capacity(links.len());
    for (index, &next) in links.iter().enumerate() {
        let alone = i64::from(next.placed.alignment.score);
        let near =
            (0..index).rev().take_while(|&before| links[before].end() + FURTHEST >= next.start);
        let continued = near.filter_map(|before| {
            let (score, _) = best[before]?;
            links[before].joint(next, n)?;
            let shared = i64::from(MATCH) * links[before].overlap(next).max(0);
            Some((score + alone - shared, Some(before)))
        });
        best.push(continued.chain((next.start < n).then_some((alone, None))).max());
    }

    let mut ends: Vec<_> =
        (0..links.len()).filter_map(|end| Some((Reverse(best[end]?.0), end))).collect();
    ends.sort_unstable();
    let mut is_taken = vec![false; alignments.len()];
    let mut chain = Vec::new();
    for (_, end) in ends {
        let backwards =
            std::iter::successors(Some(end), |&index| best[index]?.1).map(|index| links[index]);
        chain.clear();
        chain.extend(
            backwards.take_while(|link| !std::mem::replace(&mut is_taken[link.number], true)),
        );
        chain.reverse();
        if let Some(laps) = chain.first().map(|first| first.start / n) {
            chain.iter_mut().for_each(|link| link.start -= laps * n);
            found(&chain);
        }
    }
}
