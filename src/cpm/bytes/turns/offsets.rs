//! The closest turn of any two strings, by branch and bound over the offsets.
//!
//! Write D(a, e) for the distance of the text from letters `a..e` of the endless pattern. Offset `o`
//! has the distance D(o, o + m), and two lower bounds that one or two passes give for a whole range
//! `a..=b` of offsets:
//!
//! 1. The least D(s, o + m) over all `s` of the range.
//! 2. D(a, o + m) + D(o, b + m) - D(a, b + m). The paths of D(o, o + m) and D(a, b + m) must cross,
//!    and exchanging their ends there gives the two others. For related strings this is nearly always
//!    exact, which settles even thousands of tied offsets at once.

use std::cell::LazyCell;

use super::Closest;
use crate::align::myers::band::{BandRows, Bounds};
use crate::cpm::bytes::Prepared;
use crate::tuning::FastPath;

/// Up to this many offsets, aligning each costs no more than bounding them.
const FEW: usize = 3; // half: 1.3, double: 1.2

struct OffsetSearch<'a, F> {
    /// The pattern, twice or more.
    unrolled: &'a [u8],
    m: usize,
    forward: BandRows,
    backward: LazyCell<BandRows, F>,
    /// What an offset must sort below to win.
    to_beat: Closest,
    is_banded: bool,
}

/// The closest turn, if it is within `k` edits of `text`. With `has_codes`, the text's IUPAC codes match
/// their bases.
pub(super) fn closest(pattern: &Prepared, text: &[u8], has_codes: bool, k: u64) -> Option<Closest> {
    let Prepared { ref unrolled, m, root: rotations, .. } = *pattern;
    let none = Closest { edits: k, offset: u64::MAX };
    let mut search = search(pattern, text, has_codes, none);
    let columns = unrolled[..m + rotations - 1].iter().copied();
    let scores = search.forward.last_scores(columns, search.bounds(rotations - 1, k), rotations);
    search.settle((0..).zip(scores).map(|(offset, edits)| Closest { edits, offset }).collect());
    Some(search.to_beat).filter(|&closest| closest != none)
}

/// The closest of `best` and some `candidates`, each of which has a lower bound on its edits. The text's IUPAC
/// codes match their bases.
pub(super) fn closest_among(
    pattern: &Prepared,
    text: &[u8],
    mut candidates: Vec<Closest>,
    best: Closest,
) -> Closest {
    let mut search = search(pattern, text, true, best);
    candidates.sort_unstable_by_key(|candidate| candidate.offset);
    search.settle(candidates);
    search.to_beat
}

fn search<'a>(
    pattern: &'a Prepared,
    text: &'a [u8],
    has_codes: bool,
    to_beat: Closest,
) -> OffsetSearch<'a, impl FnOnce() -> BandRows> {
    OffsetSearch {
        unrolled: &pattern.unrolled,
        m: pattern.m,
        forward: BandRows::new(text.iter().copied(), has_codes),
        backward: LazyCell::new(move || BandRows::new(text.iter().rev().copied(), has_codes)),
        to_beat,
        is_banded: FastPath::Band.is_on(pattern.rules.without),
    }
}

impl<F: FnOnce() -> BandRows> OffsetSearch<'_, F> {
    fn bounds(&self, free: usize, limit: u64) -> Bounds {
        Bounds { free, limit: if self.is_banded { limit } else { u64::MAX } }
    }

    /// Aligns or rules out each candidate. They come sorted by offset, each with a lower bound on its edits.
    fn settle(&mut self, mut candidates: Vec<Closest>) {
        let count = candidates.len();
        self.align_likeliest(&mut candidates);
        if candidates.len() > FEW {
            self.raise_bounds(&mut candidates);
        }
        candidates.retain(|&candidate| candidate < self.to_beat);
        let [first, .., last] = candidates[..] else {
            return self.align_likeliest(&mut candidates);
        };
        if 2 * candidates.len() > count && candidates.len() > FEW {
            let middle = first.offset.midpoint(last.offset);
            let later = candidates.split_off(candidates.partition_point(|c| c.offset <= middle));
            self.settle(later);
        }
        self.settle(candidates);
    }

    /// Aligns and removes the candidate with the lowest bound, and removes the others that it rules out.
    fn align_likeliest(&mut self, candidates: &mut Vec<Closest>) {
        let Some(&Closest { offset, .. }) = candidates.iter().min().filter(|&&c| c < self.to_beat)
        else {
            return candidates.clear();
        };
        let columns = self.unrolled[offset as usize..][..self.m].iter().copied();
        let bounds = self.bounds(0, self.to_beat.edits);
        let edits = self.forward.last_scores(columns, bounds, 1)[0];
        self.to_beat = self.to_beat.min(Closest { edits, offset });
        candidates.retain(|&candidate| candidate.offset != offset && candidate < self.to_beat);
    }

    /// Raises the candidates' edits to the second lower bound of the module's comment.
    fn raise_bounds(&self, candidates: &mut Vec<Closest>) {
        let first = candidates[0].offset as usize;
        let width = candidates[candidates.len() - 1].offset as usize - first;
        let limit = self.to_beat.edits + width as u64;
        let letters = self.unrolled[first..first + width + self.m].iter().copied();
        let by_end = self.forward.last_scores(letters.clone(), self.bounds(0, limit), width + 1);
        let whole = by_end[width];
        if whole > limit {
            return candidates.clear();
        }
        let by_start = self.backward.last_scores(letters.rev(), self.bounds(0, limit), width + 1);
        for candidate in candidates {
            let place = candidate.offset as usize - first;
            let bound = (by_end[place] + by_start[width - place]).saturating_sub(whole);
            candidate.edits = candidate.edits.max(bound);
        }
    }
}
