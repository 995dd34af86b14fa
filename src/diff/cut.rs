//! Where a record that may be linear was cut. What the reference has there is uncovered, and not deleted.

use super::arrangement::{Arrangement, End};
use super::breakpoints::outwards;
use super::cover::AlignmentEnd;
use crate::align::local::{ExactMatch, StrandPair};
use crate::seq::Strand::Forward;

/// Fewer letters than this may match beyond a record's end by chance.
const CHANCE_LETTERS: i64 = 12;
/// Letters that match beside a gap are taken for chance only if the gap is this many times as long.
const GAP_RATIO: i64 = 8;
/// A contig tends to end in a repeat, whose letters may align with a far copy. The gap up to that copy has at
/// least this many letters, and is [`FLANK_RATIO`] times as long as the rest of the contig.
const FAR_GAP: i64 = 1000;
const FLANK_RATIO: i64 = 4;
/// A gap of this many letters before a flank of at most [`REPEAT_FLANK`] shows by itself that a record is a contig.
const VAST_GAP: i64 = 20_000;
const REPEAT_FLANK: i64 = 1000;

/// The position in the record's canonical rotation at which its two ends meet.
#[derive(Clone, Copy)]
pub(super) struct Cut(pub(super) i64);

impl Cut {
    /// The letters of the pair's record from `x` on to the cut, and from `x` back to it.
    fn distances(self, pair: StrandPair, x: i64) -> [i64; 2] {
        let cut = if pair.side == 0 { self.0 } else { -self.0 };
        [cut - x, x - cut].map(|letters| letters.rem_euclid(pair.record_len()))
    }

    /// The letters from `x` to the record's nearer end.
    pub(super) fn flank(self, pair: StrandPair, x: i64) -> i64 {
        let [ahead, behind] = self.distances(pair, x);
        ahead.min(behind)
    }

    /// Whether too little of the record lies beyond `x` to show that the `missing` letters there were deleted.
    /// More is asked of a record that `is_partial`.
    pub(super) fn leaves_in_doubt(
        self,
        pair: StrandPair,
        x: i64,
        missing: i64,
        is_partial: bool,
    ) -> bool {
        match self.flank(pair, x) {
            flank if is_partial => missing >= FAR_GAP.max(FLANK_RATIO * flank),
            flank => missing >= VAST_GAP && flank <= REPEAT_FLANK,
        }
    }

    /// If the record's ends lie in the gap after the match `before`, or would but for letters that match
    /// by chance, moves that gap to them and returns true. The matches run along the forward strand.
    pub(super) fn claim(
        self,
        pair: StrandPair,
        matches: &mut [ExactMatch],
        before: usize,
        gaps: &mut [i64; 2],
    ) -> bool {
        let [across, down] = *gaps;
        let after = (before + 1) % matches.len();
        let last = matches[before];
        let [ahead, behind] = self.distances(pair, last.x_end());
        if ahead <= across {
            return true;
        }
        let is_chance = |letters: i64| letters < CHANCE_LETTERS && GAP_RATIO * letters <= down;
        let taken = ahead - across;
        if taken < matches[after].len {
            let most = ahead.min(down + taken);
            let regained = pair.view(Forward).slide(last.x_end(), last.y_end(), most);
            if regained < down + taken && (regained >= taken || is_chance(taken - regained)) {
                matches[after] = matches[after].trimmed(taken, 0);
                matches[before].len += regained;
                *gaps = gaps.map(|gap| gap + taken - regained);
                return true;
            }
        }
        let is_claimed = behind < last.len && is_chance(behind);
        if is_claimed {
            matches[before].len -= behind;
            *gaps = gaps.map(|gap| gap + behind);
        }
        is_claimed
    }

    /// Whether the record's ends lie between a local alignment's end and the next alignment, or would if
    /// one of the two took the letters that match in both.
    pub(super) fn is_beyond(self, arrangement: &Arrangement, end: End) -> bool {
        let (facing, across) = arrangement.in_record(end);
        [end, facing].into_iter().any(|end| {
            let (view, last) = outwards(arrangement, end);
            let pair = arrangement.pair;
            let pair = if end.1 == AlignmentEnd::Head { pair.flipped() } else { pair };
            let [ahead, _] = self.distances(pair, last.x_end());
            ahead <= across || view.slide(last.x_end(), last.y_end(), ahead) == ahead
        })
    }
}
