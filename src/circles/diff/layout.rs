//! Pieces that overlap in neither circle, and which follows which in each.

use std::cmp::Reverse;

use super::pair::Pair;
use super::piece::Piece;
use super::tiling::{Side, grow};
use crate::search::Strand;

/// A piece's number, and one of its ends.
pub(super) type End = (usize, Side);

pub(super) struct Layout<'a> {
    pub(super) pair: Pair<'a>,
    /// The letters of the reference, with all its copies.
    pub(super) lap: i64,
    /// In the record's order. There is at least one.
    pub(super) pieces: Vec<Piece>,
    /// Their numbers in the reference's order, and each one's place in that.
    pub(super) by_reference: Vec<usize>,
    pub(super) ranks: Vec<usize>,
}

impl<'a> Layout<'a> {
    pub(super) fn new(pair: Pair<'a>, lap: i64, pieces: Vec<Piece>) -> Self {
        let mut by_reference: Vec<_> = (0..pieces.len()).collect();
        by_reference.sort_by_key(|&index| pieces[index].in_reference().start.rem_euclid(lap));
        let mut ranks = vec![0; pieces.len()];
        by_reference.iter().enumerate().for_each(|(rank, &index)| ranks[index] = rank);
        Self { pair, lap, pieces, by_reference, ranks }
    }

    /// For the record's other strand.
    pub(super) fn flipped(&self) -> Self {
        let pieces = self.pieces.iter().rev().map(Piece::mirrored).collect();
        Self::new(self.pair.flipped(), self.lap, pieces)
    }

    /// The end that faces this one in the record, and the letters between them.
    pub(super) fn in_record(&self, (index, side): End) -> (End, i64) {
        let count = self.pieces.len();
        let other = (index + if side == Side::Tail { 1 } else { count - 1 }) % count;
        let (last, next) = if side == Side::Tail { (index, other) } else { (other, index) };
        let gap = self.pieces[next].first().x - self.pieces[last].last().x_end();
        let facing = if side == Side::Tail { Side::Head } else { Side::Tail };
        ((other, facing), gap.rem_euclid(self.pair.record_len()))
    }

    /// The end of a piece that is on the left, or on the right, in the reference.
    pub(super) fn end_of(&self, index: usize, is_left: bool) -> End {
        let is_head = is_left == (self.pieces[index].strand == Strand::Forward);
        (index, if is_head { Side::Head } else { Side::Tail })
    }

    /// The end that faces this one in the reference, and the letters between them.
    pub(super) fn in_reference(&self, end: End) -> (End, i64) {
        let count = self.pieces.len();
        let index = end.0;
        let is_left = end == self.end_of(index, true);
        let rank = self.ranks[index] + if is_left { count - 1 } else { 1 };
        let other = self.by_reference[rank % count];
        let (last, next) = if is_left { (other, index) } else { (index, other) };
        let gap = self.pieces[next].in_reference().start - self.pieces[last].in_reference().end;
        (self.end_of(other, !is_left), gap.rem_euclid(self.lap))
    }

    /// The letters of each circle from an end to the next, and whether that is the same end in both.
    pub(super) fn room(&self, end: End) -> ([i64; 2], bool) {
        let (in_record, across) = self.in_record(end);
        let (in_reference, down) = self.in_reference(end);
        ([across, down], in_record == in_reference)
    }

    /// Aligns what lies free beside the pieces, and joins those that follow each other in both circles.
    pub(super) fn grown(mut self) -> Self {
        let mut heaviest_first: Vec<_> = (0..self.pieces.len()).collect();
        heaviest_first.sort_by_cached_key(|&index| Reverse(self.pieces[index].matched()));
        for index in heaviest_first {
            for side in [Side::Tail, Side::Head] {
                let (room, meets) = self.room((index, side));
                grow(self.pair, &mut self.pieces[index], side, room, meets);
            }
        }
        let count = self.pieces.len();
        let first = (0..count).find(|&index| !self.room((index, Side::Head)).1).unwrap_or(0);
        let mut joined: Vec<Piece> = Vec::new();
        for index in (first..count).chain(0..first) {
            match (joined.last_mut(), self.room((index, Side::Head))) {
                (Some(last), (gaps, true)) => last.append(&self.pieces[index], gaps),
                _ => joined.push(self.pieces[index].clone()),
            }
        }
        Self::new(self.pair, self.lap, joined)
    }
}
