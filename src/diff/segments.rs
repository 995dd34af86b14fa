//! The local alignments of a diff, in the coordinates of the circle as it was given.

use super::{Diff, SHORTEST_EVENT};
use crate::align::local::{ExactMatch, LocalAlignment, StrandPair};
use crate::align::{Cigar, Segment, Step};
use crate::seq::{Strand, Turn};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Alignment {
    /// Where the alignment begins in the circle. `start` is where it begins in the reference.
    turn: Turn,
    start: u64,
    steps: Cigar,
    /// The lengths of the circle and of the reference.
    lengths: [u64; 2],
}

fn steps(matches: &[ExactMatch]) -> Cigar {
    let mut steps = Cigar::default();
    let mut last = matches[0].trimmed(0, matches[0].len);
    for &next in matches {
        let [across, down] = last.gaps_to(next).map(|gap| gap as u64);
        let facing = across.min(down);
        steps.extend([
            (Step::Mismatch, facing),
            (Step::Insertion, across - facing),
            (Step::Deletion, down - facing),
            (Step::Match, next.len as u64),
        ]);
        last = next;
    }
    steps
}

/// Cuts local alignments at their long gaps. `first` is the circle's canonical turn, in which they were found.
pub(super) fn alignments(locals: &[(StrandPair, LocalAlignment)], first: Turn) -> Vec<Alignment> {
    let is_near = |last: &ExactMatch, next: &ExactMatch| {
        (next.x - last.x_end()).max(next.y - last.y_end()) < SHORTEST_EVENT
    };
    let mut all = Vec::new();
    for (pair, local) in locals {
        let n = pair.record_len();
        let m = pair.reference_len();
        let (strand, shift) = match pair.side {
            0 => (first.strand, first.offset as i64),
            _ => (first.strand.other(), -(first.offset as i64)),
        };
        all.extend(local.matches.chunk_by(is_near).map(|matches| Alignment {
            turn: Turn { strand, offset: (matches[0].x + shift).rem_euclid(n) as u64 },
            start: matches[0].y.rem_euclid(m) as u64,
            steps: steps(matches),
            lengths: [n as u64, m as u64],
        }));
    }
    all
}

impl Diff {
    /// The local alignments, each with its strand, and cut where it passes the origin of either circle.
    /// In each [`Segment`], the pattern is the circle as it was given, and the text is the reference.
    pub fn segments(&self) -> Vec<(Strand, Segment)> {
        let cut = |&Alignment { turn, start, ref steps, lengths }: &Alignment| {
            let segments = Segment::cut(steps, turn.strand, [turn.offset, start], lengths);
            segments.into_iter().map(move |segment| (turn.strand, segment))
        };
        self.alignments.iter().flat_map(cut).collect()
    }
}
