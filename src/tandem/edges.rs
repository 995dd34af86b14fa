//! Refines the edges of gaps, where an array ends within a copy.

use std::ops::Range;

use super::array::UnitCopy;
use super::decompose::{Decomposer, GAP_OPENING};
use crate::cancel;

/// The fewest letters of a partial copy that is added. A shorter one may be chance.
const SHORTEST_PART: usize = 20;
/// An extension stops once its gain has fallen this far behind the best.
const X_DROP: i64 = 20;

/// A prefix of a unit, aligned with a prefix of some letters.
#[derive(Clone, Copy)]
struct UnitPart {
    letters: usize,
    rows: usize,
    edits: i64,
    /// What the letters cost less as a partial copy than as a gap.
    gain: i64,
}

/// Which side of a copy faces the gap.
#[derive(Clone, Copy, PartialEq)]
enum GapSide {
    Start,
    End,
}

impl GapSide {
    /// The letter at distance `at` from the side that faces away from the gap.
    #[inline(always)]
    fn letter(self, letters: &[u8], at: usize) -> u8 {
        letters[if self == Self::End { at } else { letters.len() - 1 - at }]
    }

    /// The `len` positions of a range that are furthest from the gap.
    fn of(self, range: Range<usize>, len: usize) -> Range<usize> {
        if self == Self::End { range.start..range.start + len } else { range.end - len..range.end }
    }
}

/// The partial copy of `least` letters or more that gains most, by X-drop extension with wavefronts.
/// `gap_cost` gives the cost of a number of letters as a gap.
fn best_part(
    side: GapSide,
    unit: &[u8],
    letters: &[u8],
    least: usize,
    gap_cost: impl Fn(usize) -> i64,
) -> Option<UnitPart> {
    const UNREACHED: i64 = i64::MIN / 2;
    let [m, n] = [unit.len(), letters.len()].map(|len| len as i64);
    let mut best: Option<UnitPart> = None;
    let mut leader = 0;
    // For each diagonal from `lowest` on, the most letters that it reaches. The outermost reach none.
    let mut wave = vec![UNREACHED, -1, UNREACHED];
    let mut lowest = -1;
    let mut next = Vec::new();
    for edits in 0.. {
        cancel::check();
        next.clear();
        let mut furthest = (0, 0);
        for (&[inserted, substituted, deleted], diagonal) in wave.array_windows().zip(lowest + 1..)
        {
            let mut x = (inserted + 1).max(substituted + 1).max(deleted).min(n).min(m + diagonal);
            if x < diagonal.max(0) {
                next.push(UNREACHED);
                continue;
            }
            while x < n
                && x - diagonal < m
                && side.letter(letters, x as usize) == side.letter(unit, (x - diagonal) as usize)
            {
                x += 1;
            }
            furthest = furthest.max((x, x - diagonal));
            next.push(x);
        }

        let letters = furthest.0 as usize;
        let rows = furthest.1 as usize;
        let gain = gap_cost(letters) - edits;
        if letters >= least && rows > 0 && best.is_none_or(|best| gain > best.gain) {
            best = Some(UnitPart { letters, rows, edits, gain });
        }
        leader = leader.max(gain);
        let is_near = |&x: &i64| x >= 0 && gap_cost(x as usize) - edits + X_DROP >= leader;
        let kept = next.iter().position(is_near).zip(next.iter().rposition(is_near));
        let Some((first, last)) = kept.filter(|_| furthest.0 < n) else { break };
        lowest += first as i64 - 1;
        wave.clear();
        wave.extend([UNREACHED; 2].iter().chain(&next[first..=last]).chain(&[UNREACHED; 2]));
    }
    best
}

struct Refiner<'a> {
    decomposer: &'a Decomposer,
    letters: &'a [u8],
}

impl Refiner<'_> {
    /// The gain of the best partial copy of `rows` of an oriented unit in `range`, and that copy. It gains
    /// `filling` more if it takes the whole range.
    fn part(
        &self,
        side: GapSide,
        oriented: usize,
        rows: Range<usize>,
        range: Range<usize>,
        least: usize,
        filling: i64,
    ) -> Option<(i64, UnitCopy)> {
        let gap_cost = |len: usize| {
            let letters = side.of(range.clone(), len);
            self.decomposer.rate.of(letters.clone()) + if letters == range { filling } else { 0 }
        };
        let unit = &self.decomposer.oriented_units[oriented][rows.clone()];
        let part = best_part(side, unit, &self.letters[range.clone()], least, gap_cost)?;
        let letters = side.of(range, part.letters);
        let rows = side.of(rows, part.rows);
        Some((part.gain, self.decomposer.copy(oriented, letters, rows, part.edits)))
    }

    /// Cuts a copy short, or gives a partial copy to add beside it, whichever saves more. Updates the `gap`.
    fn refine(
        &self,
        side: GapSide,
        copy: &mut UnitCopy,
        gap: &mut Range<usize>,
    ) -> Option<UnitCopy> {
        let Decomposer { oriented_units, rate, .. } = self.decomposer;
        let Range { start, end } = copy.span();
        let whole_gain = rate.of(start..end) - copy.edits as i64;
        let rows = copy.in_unit.start as usize..copy.in_unit.end as usize;
        let cut = self.part(side, self.decomposer.oriented_unit_of(copy), rows, start..end, 1, 0);
        let cut = cut.map(|(gain, part)| (gain - whole_gain, part)).filter(|&(saved, _)| saved > 0);

        let added = (0..oriented_units.len())
            .rev()
            .filter(|_| gap.len() >= SHORTEST_PART)
            .filter_map(|oriented| {
                self.part(
                    side,
                    oriented,
                    0..oriented_units[oriented].len(),
                    gap.clone(),
                    SHORTEST_PART,
                    GAP_OPENING,
                )
            });
        let least = cut.as_ref().map_or(0, |&(saved, _)| saved);
        let best = added.max_by_key(|&(gain, _)| gain);
        let added = best.filter(|&(gain, _)| gain > least).map(|(_, part)| part);
        if let Some((_, shorter)) = cut.filter(|_| added.is_none()) {
            *copy = shorter;
        }
        match (side, added.as_ref().unwrap_or(copy).span()) {
            (GapSide::End, last) => gap.start = last.end,
            (GapSide::Start, first) => gap.end = first.start,
        }
        added
    }
}

/// A decomposition's copies, each cut short or joined by a partial copy at a gap, where that costs less.
pub(super) fn refined(
    decomposer: &Decomposer,
    letters: &[u8],
    within: Range<usize>,
    copies: Vec<UnitCopy>,
) -> Vec<UnitCopy> {
    let refiner = Refiner { decomposer, letters };
    let mut refined: Vec<UnitCopy> = Vec::with_capacity(copies.len() + 2);
    for mut next in copies.into_iter().map(Some).chain([None]) {
        let start = refined.last().map_or(within.start, |last| last.span().end);
        let mut gap = start..next.as_ref().map_or(within.end, |next| next.span().start);
        if let Some(last) = refined.last_mut().filter(|_| !gap.is_empty()) {
            let added = refiner.refine(GapSide::End, last, &mut gap);
            refined.extend(added);
        }
        if let Some(next) = next.as_mut().filter(|_| !gap.is_empty()) {
            refined.extend(refiner.refine(GapSide::Start, next, &mut gap));
        }
        refined.extend(next);
    }
    refined
}
