//! Chains the alignments of one pattern.

use std::cmp::Reverse;
use std::ops::Range;

use super::aligner::PartAlignment;
use super::member::{Member, NEAR_END};
use crate::archive::{Alphabet, Record};
use crate::seq::Strand;

/// The most letters between two alignments of one hit, in the record and in the pattern.
const FURTHEST: i64 = 20_000;
/// The most letters of the pattern that two alignments of one hit may share, as the two sides of an inserted element do.
const MOST_OVERLAP: i64 = 50;

/// An alignment with its position in a record.
#[derive(Clone, Copy)]
pub(super) struct Placed<'s> {
    pub(super) alignment: &'s PartAlignment,
    pub(super) record: usize,
    /// Where the alignment starts on the record's forward strand, below the record's length.
    pub(super) start: i64,
    /// The letters of the pattern that the alignment gives to its sample's coverage, once that is known.
    pub(super) given: u32,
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

/// A record as the alignments of one pattern lie in it.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    pub(super) record: Record<'a>,
    /// The record's length.
    pub(super) n: i64,
    /// Whether the record is nucleotide, and so may be a circle.
    pub(super) has_bases: bool,
    /// The record's letters for each of the pattern's.
    pub(super) step: i64,
    letter_score: i64,
}

impl<'a> Subject<'a> {
    /// `alphabet` is that of the record's sample.
    pub(super) fn new(record: Record<'a>, alphabet: Alphabet, member: &Member) -> Self {
        let has_bases = alphabet == Alphabet::Nucleotide;
        let step = if has_bases && member.is_protein() { 3 } else { 1 };
        Self {
            record,
            n: record.len() as i64,
            has_bases,
            step,
            letter_score: member.letter_score(),
        }
    }

    /// The score that `next` adds to a chain that ends in `last`. The letters that they share count once.
    pub(super) fn gain(self, last: ChainLink, next: ChainLink) -> i64 {
        let shared = last.overlap(next).max((last.end() - next.start) / self.step).max(0);
        i64::from(next.placed.alignment.score) - self.letter_score * shared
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
    pub(super) fn overlap(self, next: Self) -> i64 {
        self.placed.in_pattern().end as i64 - next.placed.in_pattern().start as i64
    }

    /// How `next` follows this link in a record, or `None` if it cannot.
    pub(super) fn joint(self, next: Self, Subject { n, step, .. }: Subject) -> Option<Joint> {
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
        let is_near = |gap: i64, step: i64| (-MOST_OVERLAP * step..=FURTHEST).contains(&gap);
        let follows = goes_on && left.start < right.start && left.end < right.end;
        (follows && is_near(gap, step) && is_near(-overlap, 1)).then_some(Joint::Gap)
    }
}

/// Calls `found` with each chain of some alignments on one strand of a record. The best chain
/// takes its alignments first.
pub(super) fn chains<'s>(
    alignments: &[Placed<'s>],
    subject: Subject,
    mut found: impl FnMut(&[ChainLink<'s>]),
) {
    let n = subject.n;
    if let [only] = alignments {
        return found(&[ChainLink::new(*only, 0, n)]);
    }
    let first_lap =
        alignments.iter().zip(0..).map(|(&placed, number)| ChainLink::new(placed, number, n));
    let mut links: Vec<_> = first_lap.collect();
    if subject.has_bases && links.iter().any(|link| link.end() + NEAR_END >= n) {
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
            links[before].joint(next, subject)?;
            Some((score + subject.gain(links[before], next), Some(before)))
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
