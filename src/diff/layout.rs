//! Local alignments that overlap in neither circle, and which follows which in each.

use std::cmp::Reverse;

use super::tiling::{AlignmentEnd, grow};
use crate::align::local::{LocalAlignment, StrandPair};
use crate::seq::Strand;

/// A local alignment's number, and one of its ends.
pub(super) type End = (usize, AlignmentEnd);

pub(super) struct Arrangement<'a> {
    pub(super) pair: StrandPair<'a>,
    /// The letters of the reference, with all its copies.
    pub(super) circumference: i64,
    /// In the record's order. There is at least one.
    pub(super) locals: Vec<LocalAlignment>,
    /// Their numbers in the reference's order, and each one's place in that.
    pub(super) by_reference: Vec<usize>,
    pub(super) ranks: Vec<usize>,
}

impl<'a> Arrangement<'a> {
    pub(super) fn new(
        pair: StrandPair<'a>,
        circumference: i64,
        locals: Vec<LocalAlignment>,
    ) -> Self {
        let mut by_reference: Vec<_> = (0..locals.len()).collect();
        by_reference
            .sort_by_key(|&index| locals[index].in_reference().start.rem_euclid(circumference));
        let mut ranks = vec![0; locals.len()];
        by_reference.iter().enumerate().for_each(|(rank, &index)| ranks[index] = rank);
        Self { pair, circumference, locals, by_reference, ranks }
    }

    /// For the record's other strand.
    pub(super) fn flipped(&self) -> Self {
        let locals = self.locals.iter().rev().map(LocalAlignment::mirrored).collect();
        Self::new(self.pair.flipped(), self.circumference, locals)
    }

    /// The end that faces this one in the record, and the letters between them.
    pub(super) fn in_record(&self, (index, side): End) -> (End, i64) {
        let count = self.locals.len();
        let other = (index + if side == AlignmentEnd::Tail { 1 } else { count - 1 }) % count;
        let (last, next) = if side == AlignmentEnd::Tail { (index, other) } else { (other, index) };
        let gap = self.locals[next].first().x - self.locals[last].last().x_end();
        let facing =
            if side == AlignmentEnd::Tail { AlignmentEnd::Head } else { AlignmentEnd::Tail };
        ((other, facing), gap.rem_euclid(self.pair.record_len()))
    }

    /// The end of a local alignment that is on the left, or on the right, in the reference.
    pub(super) fn end_of(&self, index: usize, is_left: bool) -> End {
        let is_head = is_left == (self.locals[index].strand == Strand::Forward);
        (index, if is_head { AlignmentEnd::Head } else { AlignmentEnd::Tail })
    }

    /// The end that faces this one in the reference, and the letters between them.
    pub(super) fn in_reference(&self, end: End) -> (End, i64) {
        let count = self.locals.len();
        let index = end.0;
        let is_left = end == self.end_of(index, true);
        let rank = self.ranks[index] + if is_left { count - 1 } else { 1 };
        let other = self.by_reference[rank % count];
        let (last, next) = if is_left { (other, index) } else { (index, other) };
        let gap = self.locals[next].in_reference().start - self.locals[last].in_reference().end;
        (self.end_of(other, !is_left), gap.rem_euclid(self.circumference))
    }

    /// The letters of each circle from an end to the next, and whether that is the same end in both.
    pub(super) fn room(&self, end: End) -> ([i64; 2], bool) {
        let (in_record, across) = self.in_record(end);
        let (in_reference, down) = self.in_reference(end);
        ([across, down], in_record == in_reference)
    }

    /// Aligns what lies free beside the local alignments, and joins those that follow each other in
    /// both circles.
    pub(super) fn grown(mut self) -> Self {
        let mut heaviest_first: Vec<_> = (0..self.locals.len()).collect();
        heaviest_first.sort_by_cached_key(|&index| Reverse(self.locals[index].matched()));
        for index in heaviest_first {
            for side in [AlignmentEnd::Tail, AlignmentEnd::Head] {
                let (room, meets) = self.room((index, side));
                grow(self.pair, &mut self.locals[index], side, room, meets);
            }
        }
        let count = self.locals.len();
        let first =
            (0..count).find(|&index| !self.room((index, AlignmentEnd::Head)).1).unwrap_or(0);
        let mut joined: Vec<LocalAlignment> = Vec::new();
        for index in (first..count).chain(0..first) {
            match (joined.last_mut(), self.room((index, AlignmentEnd::Head))) {
                (Some(last), (gaps, true)) => last.append(&self.locals[index], gaps),
                _ => joined.push(self.locals[index].clone()),
            }
        }
        Self::new(self.pair, self.circumference, joined)
    }
}
