//! Local alignments that overlap in neither circle, with their order in the record and in the reference.

use std::cmp::Reverse;

use super::cover::{AlignmentEnd, extend_end};
use crate::align::local::{Ending, LocalAlignment, StrandPair};
use crate::seq::Strand;

/// A local alignment's number, and one of its ends.
pub(super) type End = (usize, AlignmentEnd);

pub(super) struct Arrangement<'a> {
    pub(super) pair: StrandPair<'a>,
    /// The length of the reference, times its copies.
    pub(super) circumference: i64,
    /// The local alignments, in the record's order. There is at least one.
    pub(super) locals: Vec<LocalAlignment>,
    /// The alignments' numbers, in the reference's order.
    pub(super) by_reference: Vec<usize>,
    /// For each alignment, its index in `by_reference`.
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

    /// The arrangement of the record's other strand.
    pub(super) fn flipped(&self) -> Self {
        let locals = self.locals.iter().rev().map(LocalAlignment::mirrored).collect();
        Self::new(self.pair.flipped(), self.circumference, locals)
    }

    /// The end that faces a given end in the record, and the number of letters between them.
    pub(super) fn in_record(&self, (index, side): End) -> (End, i64) {
        let count = self.locals.len();
        let previous = (index + count - 1) % count;
        let following = (index + 1) % count;
        let (facing, last, next) = match side {
            AlignmentEnd::Head => ((previous, AlignmentEnd::Tail), previous, index),
            AlignmentEnd::Tail => ((following, AlignmentEnd::Head), index, following),
        };
        let gap = self.locals[next].first().x - self.locals[last].last().x_end();
        (facing, gap.rem_euclid(self.pair.record_len()))
    }

    /// A local alignment's two ends, in the order of the reference's forward strand.
    pub(super) fn left_and_right(&self, index: usize) -> [End; 2] {
        let [head, tail] = [AlignmentEnd::Head, AlignmentEnd::Tail].map(|side| (index, side));
        if self.locals[index].strand == Strand::Forward { [head, tail] } else { [tail, head] }
    }

    /// The end that faces a given end in the reference, and the number of letters between them.
    pub(super) fn in_reference(&self, end: End) -> (End, i64) {
        let count = self.locals.len();
        let index = end.0;
        let is_left = end == self.left_and_right(index)[0];
        let rank = self.ranks[index] + if is_left { count - 1 } else { 1 };
        let other = self.by_reference[rank % count];
        let (last, next) = if is_left { (other, index) } else { (index, other) };
        let gap = self.locals[next].in_reference().start - self.locals[last].in_reference().end;
        (self.left_and_right(other)[usize::from(is_left)], gap.rem_euclid(self.circumference))
    }

    /// The unaligned letters beyond an end, in record and reference, and whether it faces one end in both.
    pub(super) fn room(&self, end: End) -> ([i64; 2], bool) {
        let (in_record, across) = self.in_record(end);
        let (in_reference, down) = self.in_reference(end);
        ([across, down], in_record == in_reference)
    }

    /// Extends the alignments into the unaligned letters, and joins those that are neighbours in both circles.
    pub(super) fn extended(mut self) -> Self {
        let mut heaviest_first: Vec<_> = (0..self.locals.len()).collect();
        heaviest_first.sort_by_cached_key(|&index| Reverse(self.locals[index].matched()));
        for index in heaviest_first {
            for side in [AlignmentEnd::Tail, AlignmentEnd::Head] {
                let (room, meets) = self.room((index, side));
                let ending = if meets { Ending::Match } else { Ending::Open };
                extend_end(self.pair, &mut self.locals[index], side, room, ending);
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
