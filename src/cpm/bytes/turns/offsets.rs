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
/// Candidates are bounded together if each is at most this many offsets from the next.
const NEAR: u64 = 8;

/// Which end of some letters a path is tied to.
#[derive(Clone, Copy)]
enum TiedTo {
    Start,
    End,
}

struct OffsetSearch<'a, F> {
    pattern: &'a Prepared,
    /// For some letters, a limit and a number: the text's distance from that many of their longest prefixes or
    /// suffixes, the shortest first. A distance past the limit may be too high.
    last_scores: F,
    /// What an offset must sort below to win.
    to_beat: Closest,
}

/// The closest turn, if it is within `k` edits of `text`. With `has_codes`, the text's IUPAC codes match
/// their bases. Passes are bit-parallel bands, whose cost suits any distance.
pub(super) fn closest(pattern: &Prepared, text: &[u8], has_codes: bool, k: u64) -> Option<Closest> {
    let Prepared { ref unrolled, m, root: rotations, rules, .. } = *pattern;
    let forward = BandRows::new(text.iter().copied(), has_codes);
    let backward = LazyCell::new(|| BandRows::new(text.iter().rev().copied(), has_codes));
    let is_banded = FastPath::Band.is_on(rules.without);
    let bounds = |free, limit| Bounds { free, limit: if is_banded { limit } else { u64::MAX } };
    let columns = unrolled[..m + rotations - 1].iter().copied();
    let scores = forward.last_scores(columns, bounds(rotations - 1, k), rotations);
    let candidates = (0..).zip(scores).map(|(offset, edits)| Closest { edits, offset });
    search(pattern, candidates.collect(), k, |letters, tied_to, limit, wanted| {
        let letters = letters.iter().copied();
        match tied_to {
            TiedTo::Start => forward.last_scores(letters, bounds(0, limit), wanted),
            TiedTo::End => backward.last_scores(letters.rev(), bounds(0, limit), wanted),
        }
    })
}

/// The closest of some `candidates` to a `coded` text, if it is within `k` edits. Passes are waves, since the
/// circles are known to be related.
pub(super) fn closest_among(
    pattern: &Prepared,
    coded: &Prepared,
    candidates: Vec<Closest>,
    k: u64,
) -> Option<Closest> {
    search(pattern, candidates, k, |letters, tied_to, limit, wanted| match tied_to {
        TiedTo::Start => coded.last_scores::<true>(letters, limit, wanted),
        TiedTo::End => coded.last_scores::<false>(letters, limit, wanted),
    })
}

fn search(
    pattern: &Prepared,
    candidates: Vec<Closest>,
    k: u64,
    last_scores: impl Fn(&[u8], TiedTo, u64, usize) -> Vec<u64>,
) -> Option<Closest> {
    let none = Closest { edits: k, offset: u64::MAX };
    let mut search = OffsetSearch { pattern, last_scores, to_beat: none };
    // Bounding a range costs its width, so candidates on both sides of offset 0 must not share one.
    let mut groups: Vec<_> = candidates.chunk_by(|a, b| b.offset - a.offset <= NEAR).collect();
    groups.sort_by_key(|group| group.iter().min());
    groups.into_iter().for_each(|group| search.settle(group.into()));
    Some(search.to_beat).filter(|&closest| closest != none)
}

impl<F: Fn(&[u8], TiedTo, u64, usize) -> Vec<u64>> OffsetSearch<'_, F> {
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
        let turned = self.pattern.rotation(offset);
        let edits = (self.last_scores)(turned, TiedTo::Start, self.to_beat.edits, 1)[0];
        self.to_beat = self.to_beat.min(Closest { edits, offset });
        candidates.retain(|&candidate| candidate.offset != offset && candidate < self.to_beat);
    }

    /// Raises the candidates' edits to the second lower bound of the module's comment.
    fn raise_bounds(&self, candidates: &mut Vec<Closest>) {
        let first = candidates[0].offset as usize;
        let width = candidates[candidates.len() - 1].offset as usize - first;
        let limit = self.to_beat.edits + width as u64;
        let letters = &self.pattern.unrolled[first..first + width + self.pattern.m];
        let by_end = (self.last_scores)(letters, TiedTo::Start, limit, width + 1);
        let whole = by_end[width];
        if whole > limit {
            return candidates.clear();
        }
        let by_start = (self.last_scores)(letters, TiedTo::End, limit, width + 1);
        for candidate in candidates {
            let place = candidate.offset as usize - first;
            let bound = (by_end[place] + by_start[width - place]).saturating_sub(whole);
            candidate.edits = candidate.edits.max(bound);
        }
    }
}
