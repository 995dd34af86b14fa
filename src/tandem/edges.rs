//! Mends the edges of gaps, where an array ends within a copy.

use std::ops::Range;

use super::array::UnitCopy;
use super::tiling::{GAP_OPENING, Tiler};
use crate::cancel;

/// A shorter part may be chance.
const SHORTEST_PART: usize = 20;
/// An alignment is followed no further once it has fallen so far behind the best.
const X_DROP: i64 = 20;

/// A beginning of a unit, aligned with a beginning of some letters.
#[derive(Clone, Copy)]
struct UnitPart {
    letters: usize,
    rows: usize,
    edits: i64,
    /// What it saves beside a gap.
    gain: i64,
}

/// Which side of a copy faces the gap.
#[derive(Clone, Copy, PartialEq)]
enum GapSide {
    Start,
    End,
}

impl GapSide {
    /// The letter so far from the other side.
    #[inline(always)]
    fn letter(self, letters: &[u8], at: usize) -> u8 {
        letters[if self == Self::End { at } else { letters.len() - 1 - at }]
    }

    /// So many of a range, from the other side.
    fn of(self, range: Range<usize>, len: usize) -> Range<usize> {
        if self == Self::End { range.start..range.start + len } else { range.end - len..range.end }
    }
}

/// The part of `least` letters or more that gains most, by waves of edits. `worth` is what so many letters cost as a gap.
fn best_part(
    side: GapSide,
    unit: &[u8],
    letters: &[u8],
    least: usize,
    worth: impl Fn(usize) -> i64,
) -> Option<UnitPart> {
    const UNREACHED: i64 = i64::MIN / 2;
    let [m, n] = [unit.len(), letters.len()].map(|len| len as i64);
    let mut best: Option<UnitPart> = None;
    let mut leader = 0;
    // For each diagonal from `lowest` on, the most letters that it reaches. Those at its ends reach none.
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

        let (letters, rows) = (furthest.0 as usize, furthest.1 as usize);
        let gain = worth(letters) - edits;
        if letters >= least && rows > 0 && best.is_none_or(|best| gain > best.gain) {
            best = Some(UnitPart { letters, rows, edits, gain });
        }
        leader = leader.max(gain);
        let is_near = |&x: &i64| x >= 0 && worth(x as usize) - edits + X_DROP >= leader;
        let kept = next.iter().position(is_near).zip(next.iter().rposition(is_near));
        let Some((first, last)) = kept.filter(|_| furthest.0 < n) else { break };
        lowest += first as i64 - 1;
        wave.clear();
        wave.extend([UNREACHED; 2].iter().chain(&next[first..=last]).chain(&[UNREACHED; 2]));
    }
    best
}

struct Mender<'a> {
    tiler: &'a Tiler,
    letters: &'a [u8],
}

impl Mender<'_> {
    /// The best part of some rows of a form in some letters, as a copy and with what it gains.
    fn part(
        &self,
        side: GapSide,
        form: usize,
        rows: Range<usize>,
        range: Range<usize>,
        least: usize,
        filling: i64,
    ) -> Option<(i64, UnitCopy)> {
        let worth = |len: usize| {
            let own = side.of(range.clone(), len);
            self.tiler.rate.of(own.clone()) + if own == range { filling } else { 0 }
        };
        let unit = &self.tiler.forms[form][rows.clone()];
        let part = best_part(side, unit, &self.letters[range.clone()], least, worth)?;
        Some((
            part.gain,
            self.tiler.copy(
                form,
                side.of(range, part.letters),
                side.of(rows, part.rows),
                part.edits,
            ),
        ))
    }

    /// Cuts a copy short, or gives a part to add beside it, whichever saves more. The gap shrinks or grows.
    fn mend(&self, side: GapSide, copy: &mut UnitCopy, gap: &mut Range<usize>) -> Option<UnitCopy> {
        let Tiler { forms, rate, .. } = self.tiler;
        let Range { start, end } = copy.span();
        let own_gain = rate.of(start..end) - copy.edits as i64;
        let rows = copy.in_unit.start as usize..copy.in_unit.end as usize;
        let cut = self.part(side, self.tiler.form_of(copy), rows, start..end, 1, 0);
        let cut = cut.map(|(gain, part)| (gain - own_gain, part)).filter(|&(saved, _)| saved > 0);

        let added =
            (0..forms.len()).rev().filter(|_| gap.len() >= SHORTEST_PART).filter_map(|form| {
                self.part(side, form, 0..forms[form].len(), gap.clone(), SHORTEST_PART, GAP_OPENING)
            });
        let least = cut.as_ref().map_or(0, |&(saved, _)| saved);
        let added = added
            .max_by_key(|&(gain, _)| gain)
            .filter(|&(gain, _)| gain > least)
            .map(|(_, part)| part);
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

/// The copies of a tiling, each cut short or joined by a part where it meets a gap and that costs less.
pub(super) fn mended(
    tiler: &Tiler,
    letters: &[u8],
    within: Range<usize>,
    copies: Vec<UnitCopy>,
) -> Vec<UnitCopy> {
    let mender = Mender { tiler, letters };
    let mut mended: Vec<UnitCopy> = Vec::with_capacity(copies.len() + 2);
    for mut next in copies.into_iter().map(Some).chain([None]) {
        let start = mended.last().map_or(within.start, |last| last.span().end);
        let mut gap = start..next.as_ref().map_or(within.end, |next| next.span().start);
        if let Some(last) = mended.last_mut().filter(|_| !gap.is_empty()) {
            let added = mender.mend(GapSide::End, last, &mut gap);
            mended.extend(added);
        }
        if let Some(next) = next.as_mut().filter(|_| !gap.is_empty()) {
            mended.extend(mender.mend(GapSide::Start, next, &mut gap));
        }
        mended.extend(next);
    }
    mended
}
