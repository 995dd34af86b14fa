//! The driver for one pair of long strings, on the cells that can still matter.

use std::ops::Range;

use super::{Masks, step};
use crate::cancel;
use crate::seq::iupac::bases_of;

/// The score of an end that is past the limit.
pub(crate) const FAR: u64 = u64::MAX / 4;
/// Columns between two decisions on which words to compute. The useful cells move down by at most
/// one row a column, so one more word is always enough.
pub(crate) const STRIP: usize = 64;

/// One of the strings, as the rows of the matrix.
pub(crate) struct BandRows {
    len: usize,
    masks: Masks<Vec<u64>>,
}

/// Where a path may begin and end, and what it may cost.
pub(crate) struct Bounds {
    /// The columns that a path may leave out for free at the front, and also at the back.
    pub(crate) free: usize,
    pub(crate) limit: u64,
}

/// Whether a column adds an edit to the score of row 0, or a path may still begin there for free.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum TopRow {
    Free,
    Charged,
}

/// Where the score rises and falls along 64 rows of a column.
#[derive(Clone, Copy)]
struct BandWord {
    up: u64,
    down: u64,
}

impl BandWord {
    const RISING: Self = Self { up: !0, down: 0 };

    /// The change of score over the rows that have a bit in `rows`.
    #[inline(always)]
    fn change(self, rows: u64) -> i64 {
        i64::from((self.up & rows).count_ones()) - i64::from((self.down & rows).count_ones())
    }

    /// A lower bound on the word's scores, given the score `top` of the row above it.
    #[inline(always)]
    fn least(self, top: i64) -> i64 {
        top - i64::from(self.down.count_ones())
    }

    /// A bit for each row whose score is within `limit`. A score that is n away from the limit
    /// decides the next n rows.
    #[inline(always)]
    fn within(self, top: i64, limit: i64) -> u64 {
        let mut rows = 0;
        let mut row = 0;
        while row < 64 {
            let excess = top + self.change(!0 >> (63 - row)) - limit;
            let decided = if excess > 0 { excess } else { 1 - excess }.min(64 - row);
            rows |= if excess > 0 { 0 } else { !0 >> (64 - decided) << row };
            row += decided;
        }
        rows
    }
}

/// The part of a column that is computed. No score is too low, since each is that of some path.
pub(crate) struct Band<'a> {
    rows: &'a BandRows,
    words: Vec<BandWord>,
    active: Range<usize>,
    /// The scores above the first active word and at the end of the last.
    top: i64,
    bottom: i64,
}

impl<'a> Band<'a> {
    /// The column before the first letter. No word is active until [`narrow`](Self::narrow) is called.
    pub(crate) fn new(rows: &'a BandRows) -> Self {
        let words = vec![BandWord::RISING; rows.len.div_ceil(64)];
        Self { rows, words, active: 0..0, top: 0, bottom: 0 }
    }

    /// Keeps the words that paths within `limit` need for the next [`STRIP`] columns, and returns
    /// whether there are any. `still_due` gives, for a word, a lower bound on the edits that a path
    /// through it has yet to make.
    #[inline(always)]
    pub(crate) fn narrow(
        &mut self,
        limit: i64,
        top_row: TopRow,
        still_due: impl Fn(usize) -> i64,
    ) -> bool {
        cancel::check();
        let Self { words, active, top, bottom, .. } = self;
        let is_useful = |index, word: BandWord, top| word.least(top) + still_due(index) <= limit;
        while active.len() > 1 {
            let last = words[active.end - 1];
            if is_useful(active.end - 1, last, *bottom - last.change(!0)) {
                break;
            }
            active.end -= 1;
            *bottom -= last.change(!0);
        }
        let mut has_spare = false;
        while active.end < words.len() && !has_spare {
            has_spare = *bottom + still_due(active.end) > limit;
            words[active.end] = BandWord::RISING;
            active.end += 1;
            *bottom += 64;
        }
        while top_row == TopRow::Charged && !is_useful(active.start, words[active.start], *top) {
            *top += words[active.start].change(!0);
            active.start += 1;
            if active.start == active.end {
                return false;
            }
        }
        true
    }

    /// Moves to the next column. The score above the band rises by one, unless `top_row` is free.
    #[inline(always)]
    pub(crate) fn advance(&mut self, letter: u8, top_row: TopRow) {
        let masks = &self.rows.masks.of(letter)[self.active.clone()];
        let mut carry = [u64::from(top_row == TopRow::Charged), 0];
        self.top += carry[0] as i64;
        for (word, &matches) in self.words[self.active.clone()].iter_mut().zip(masks) {
            let (rise, fall) = step(matches, carry, &mut word.up, &mut word.down);
            carry = [rise >> 63, fall >> 63];
        }
        self.bottom += carry[0] as i64 - carry[1] as i64;
    }

    /// Sets the bit of each row whose score is within `limit`. Bit 0 is the row of the first letter.
    #[inline(always)]
    pub(crate) fn mark_within(&self, limit: i64, marks: &mut [u64]) {
        let mut top = self.top;
        let words = &self.words[self.active.clone()];
        for (word, marks) in words.iter().zip(&mut marks[self.active.clone()]) {
            if word.least(top) <= limit && *marks != !0 {
                *marks |= word.within(top, limit);
            }
            top += word.change(!0);
        }
    }

    /// The words that [`mark_within`](Self::mark_within) looks at.
    pub(crate) fn active(&self) -> Range<usize> {
        self.active.clone()
    }

    fn last_score(&self) -> Option<u64> {
        let last = self.words.last().filter(|_| self.active.end == self.words.len())?;
        let past_end = !(!0 >> (64 * self.words.len() - self.rows.len));
        Some((self.bottom - last.change(past_end)) as u64)
    }
}

impl BandRows {
    pub(crate) fn new(letters: impl ExactSizeIterator<Item = u8>, has_codes: bool) -> Self {
        let len = letters.len();
        Self { len, masks: Masks::of_string(letters, len.div_ceil(64), has_codes) }
    }

    /// The rows of a text, for columns that are a pattern's letters and, with `has_codes`, its IUPAC codes.
    /// One more row, which matches nothing, ensures that there is a word.
    pub(crate) fn of_text(letters: impl ExactSizeIterator<Item = u8>, has_codes: bool) -> Self {
        let len = letters.len() + 1;
        let mut masks = Masks::of_string(letters, len.div_ceil(64), false);
        for code in (b'A'..=b'Z').filter(|_| has_codes) {
            for &base in bases_of(code) {
                let rows = masks.of(base).clone();
                masks.mark(code, false, |mask| {
                    mask.iter_mut().zip(&rows).for_each(|(all, more)| *all |= more)
                });
            }
        }
        Self { len, masks }
    }

    /// The last row's scores in the last `wanted` columns. A score is exact if some path within
    /// `bounds` passes its cell, and is never too low.
    pub(crate) fn last_scores(
        &self,
        columns: impl ExactSizeIterator<Item = u8>,
        bounds: Bounds,
        wanted: usize,
    ) -> Vec<u64> {
        let count = columns.len();
        let limit = bounds.limit.min(FAR);
        let last_diagonal = count as i64 - self.len as i64;
        let mut band = Band::new(self);
        let mut scores = vec![FAR; wanted];
        for (column, letter) in columns.enumerate() {
            let top_row = if column < bounds.free { TopRow::Free } else { TopRow::Charged };
            let still_due = |word: usize| {
                let highest = column as i64 - 64 * word as i64;
                let below = last_diagonal - bounds.free as i64 - highest;
                below.max(highest - 64 - last_diagonal).max(0)
            };
            if column % STRIP == 0 && !band.narrow(limit as i64, top_row, still_due) {
                break;
            }
            band.advance(letter, top_row);
            if let Some(place) = (column + wanted).checked_sub(count) {
                scores[place] = band.last_score().unwrap_or(FAR);
            }
        }
        scores
    }
}
