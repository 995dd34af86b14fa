//! The scores of a local alignment.
//!
//! Edit distance would scatter a gap among chance matches, and never says where to stop. With these scores,
//! an alignment gains where the letters are over two thirds alike.

use super::ExactMatch;

pub(crate) const MATCH: i16 = 2;
pub(super) const MISMATCH: i16 = -3;
pub(super) const GAP_OPENING: i16 = -5;
pub(super) const GAP_LETTER: i16 = -2;

/// The score that `next` adds after `last`: that of its letters, less that of the edits between the two.
pub(crate) fn gain(last: ExactMatch, next: ExactMatch) -> i64 {
    let [across, down] = last.gaps_to(next);
    let gap = (across - down).abs();
    i64::from(MISMATCH) * across.min(down)
        + i64::from(GAP_OPENING) * gap.min(1)
        + i64::from(GAP_LETTER) * gap
        + i64::from(MATCH) * next.len
}
