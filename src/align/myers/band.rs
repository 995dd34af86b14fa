//! The driver for one pair of long strings, on the cells that can still matter.

use std::ops::{Range, RangeInclusive};

use super::{LANES, Masks, step};
use crate::cancel;
use crate::simd::vectorized;

/// The score of an end that is past the limit.
pub(crate) const FAR: u64 = u64::MAX / 4;
/// Columns between two decisions on which words to compute. The useful cells move down by at most
/// one row a column, so one more word is always enough.
pub(crate) const STRIP: usize = 64;

/// From this many words on, a column is computed in SIMD lanes.
const WIDE: usize = LANES + 2;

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
pub(crate) struct BandWord {
    up: u64,
    down: u64,
}

impl BandWord {
    /// The change of score over the word's first `rows` rows, from 1 to 64.
    #[inline(always)]
    pub(crate) fn change(self, rows: i64) -> i64 {
        let rows = !0 >> (64 - rows);
        i64::from((self.up & rows).count_ones()) - i64::from((self.down & rows).count_ones())
    }

    /// A lower bound on the word's scores, given the score `top` of the row above it.
    #[inline(always)]
    fn least(self, top: i64) -> i64 {
        top - i64::from(self.down.count_ones())
    }

    /// Calls `visit` with each row from 1 to `last` whose score is within the limit, and with that score.
    /// `visit` gives the next limit. A score that is n above the limit rules out the next n rows.
    #[inline(always)]
    pub(crate) fn each_within(
        self,
        top: i64,
        last: i64,
        mut limit: i64,
        mut visit: impl FnMut(i64, i64) -> i64,
    ) {
        let mut row = if self.least(top) <= limit { (top - limit).max(1) } else { i64::MAX };
        while row <= last {
            let score = top + self.change(row);
            if score <= limit {
                limit = visit(row, score);
            }
            row += (score - limit).max(1);
        }
    }
}

/// The words of a column, in two arrays so that SIMD can load them.
#[derive(Clone)]
struct BandWords {
    ups: Vec<u64>,
    downs: Vec<u64>,
}

impl BandWords {
    #[inline(always)]
    fn get(&self, index: usize) -> BandWord {
        BandWord { up: self.ups[index], down: self.downs[index] }
    }
}

/// The part of a column that is computed. No score is too low, since each is that of some path.
pub(crate) struct Band<'a> {
    rows: &'a BandRows,
    words: BandWords,
    /// Where a wide band's next column is written.
    spare: BandWords,
    active: Range<usize>,
    /// The scores above the first active word and at the end of the last.
    top: i64,
    bottom: i64,
}

/// A band's column, from which it can be run again.
pub(crate) struct SavedColumn {
    first: usize,
    top: i64,
    words: Vec<BandWord>,
}

impl SavedColumn {
    /// The score of a row, if the band had it.
    #[inline(always)]
    pub(crate) fn score(&self, row: usize) -> Option<i64> {
        let rows = row.checked_sub(64 * self.first)?;
        let words = self.words.get(..rows.div_ceil(64))?;
        let changes =
            (0..).zip(words).map(|(index, word)| word.change((rows as i64 - 64 * index).min(64)));
        Some(self.top + changes.sum::<i64>())
    }
}

/// The fewest edits with which a path from a word of a column reaches one of some `diagonals`.
#[inline(always)]
pub(super) fn edits_to_diagonal(column: usize, word: usize, diagonals: RangeInclusive<i64>) -> i64 {
    let highest = column as i64 - 64 * word as i64;
    (diagonals.start() - highest).max(highest - 64 - diagonals.end()).max(0)
}

impl<'a> Band<'a> {
    /// The column before the first letter. No word is active until [`narrow`](Self::narrow) is called.
    pub(crate) fn new(rows: &'a BandRows) -> Self {
        let count = rows.masks.of(0).len();
        let words = BandWords { ups: vec![0; count], downs: vec![0; count] };
        Self { rows, spare: words.clone(), words, active: 0..0, top: 0, bottom: 0 }
    }

    pub(crate) fn saved(&self) -> SavedColumn {
        let words = self.active.clone().map(|index| self.words.get(index)).collect();
        SavedColumn { first: self.active.start, top: self.top, words }
    }

    pub(crate) fn restored(rows: &'a BandRows, saved: &SavedColumn) -> Self {
        let SavedColumn { first, top, ref words } = *saved;
        let mut band = Self { active: first..first, top, bottom: top, ..Self::new(rows) };
        words.iter().for_each(|&word| band.push(word));
        band
    }

    #[inline(always)]
    fn push(&mut self, word: BandWord) {
        self.words.ups[self.active.end] = word.up;
        self.words.downs[self.active.end] = word.down;
        self.active.end += 1;
        self.bottom += word.change(64);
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
        let is_useful = |index, word: BandWord, top| word.least(top) + still_due(index) <= limit;
        while self.active.len() > 1 {
            let last = self.words.get(self.active.end - 1);
            if is_useful(self.active.end - 1, last, self.bottom - last.change(64)) {
                break;
            }
            self.active.end -= 1;
            self.bottom -= last.change(64);
        }
        let mut has_spare = false;
        while self.active.end < self.words.ups.len() && !has_spare {
            has_spare = self.bottom + still_due(self.active.end) > limit;
            self.push(BandWord { up: !0, down: 0 });
        }
        if top_row == TopRow::Free {
            return true;
        }
        while !self.active.is_empty() {
            let first = self.words.get(self.active.start);
            if is_useful(self.active.start, first, self.top) {
                return true;
            }
            self.top += first.change(64);
            self.active.start += 1;
        }
        false
    }

    /// Moves to the next column. The score above the band rises by one, unless `top_row` is free.
    #[inline(always)]
    pub(crate) fn advance(&mut self, letter: u8, top_row: TopRow) {
        let masks = &self.rows.masks.of(letter)[self.active.clone()];
        let rise = u64::from(top_row == TopRow::Charged);
        self.top += rise as i64;
        if masks.len() < WIDE || !self.advance_in_lanes(masks, rise) {
            self.advance_in_turn(masks, rise);
        }
    }

    #[inline(always)]
    fn advance_in_turn(&mut self, masks: &[u64], rise: u64) {
        let BandWords { ups, downs } = &mut self.words;
        let words = ups[self.active.clone()].iter_mut().zip(&mut downs[self.active.clone()]);
        let mut carry = [rise, 0];
        for ((up, down), &matches) in words.zip(masks) {
            let (rise, fall) = step(matches, carry, up, down);
            carry = [rise >> 63, fall >> 63];
        }
        self.bottom += carry[0] as i64 - carry[1] as i64;
    }

    /// Advances all words at once, or changes nothing and returns false.
    ///
    /// What comes into a word from above passes down only through rows that go up and match nothing. So unless
    /// a word has no other rows, the carry out of it can be found without the carry into it.
    #[inline(always)]
    fn advance_in_lanes(&mut self, masks: &[u64], rise: u64) -> bool {
        #[inline(always)]
        fn carry_out(matches: u64, carry: [u64; 2], mut up: u64, mut down: u64) -> [u64; 2] {
            let (rise, fall) = step(matches, carry, &mut up, &mut down);
            [rise >> 63, fall >> 63]
        }
        #[inline(always)]
        fn lanes(words: &[u64], first: usize) -> [u64; LANES] {
            *words[first..].first_chunk().expect("a wide band has a word for each lane")
        }
        let count = masks.len();
        let [ups, downs] =
            [&self.words.ups, &self.words.downs].map(|all| &all[self.active.clone()]);
        let new_ups = &mut self.spare.ups[self.active.clone()];
        let new_downs = &mut self.spare.downs[self.active.clone()];
        (new_ups[0], new_downs[0]) = (ups[0], downs[0]);
        step(masks[0], [rise, 0], &mut new_ups[0], &mut new_downs[0]);
        let mut passes_down = [0; LANES];
        let mut next = 1;
        while next < count {
            let first = next.min(count - LANES);
            let above = [lanes(masks, first - 1), lanes(ups, first - 1), lanes(downs, first - 1)];
            let matches = lanes(masks, first);
            let mut up = lanes(ups, first);
            let mut down = lanes(downs, first);
            for lane in 0..LANES {
                let carry = carry_out(above[0][lane], [0; 2], above[1][lane], above[2][lane]);
                passes_down[lane] |= u64::from((above[0][lane] | !above[1][lane]) << 1 == 0);
                step(matches[lane], carry, &mut up[lane], &mut down[lane]);
            }
            new_ups[first..][..LANES].copy_from_slice(&up);
            new_downs[first..][..LANES].copy_from_slice(&down);
            next += LANES;
        }
        if passes_down.iter().fold(0, |any, &passes| any | passes) != 0 {
            return false;
        }
        let out_of = |index: usize, carry| carry_out(masks[index], carry, ups[index], downs[index]);
        let [rise, fall] = out_of(count - 1, out_of(count - 2, [0; 2]));
        self.bottom += rise as i64 - fall as i64;
        std::mem::swap(&mut self.words, &mut self.spare);
        true
    }

    /// Calls `visit` with each active word, after the number and the score of the row above it.
    #[inline(always)]
    pub(crate) fn each_word(&self, mut visit: impl FnMut(i64, i64, BandWord)) {
        let mut top = self.top;
        for index in self.active.clone() {
            let word = self.words.get(index);
            visit(64 * index as i64, top, word);
            top += word.change(64);
        }
    }

    /// The column's lowest score.
    #[inline(always)]
    pub(crate) fn lowest(&self) -> i64 {
        let mut lowest = self.bottom;
        self.each_word(|_, top, _| lowest = lowest.min(top));
        self.each_word(|_, top, word| {
            word.each_within(top, 64, lowest - 1, |_, score| {
                lowest = score;
                score - 1
            });
        });
        lowest
    }

    fn last_score(&self) -> Option<u64> {
        let count = self.words.ups.len();
        let last = (self.active.end == count).then(|| self.words.get(count - 1))?;
        let rows = (self.rows.len - 64 * (count - 1)) as i64;
        Some((self.bottom - last.change(64) + last.change(rows)) as u64)
    }
}

impl BandRows {
    pub(crate) fn new(letters: impl ExactSizeIterator<Item = u8>, has_codes: bool) -> Self {
        let len = letters.len();
        Self { len, masks: Masks::of_string(letters, len.div_ceil(64).max(1), has_codes) }
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// The rows of a text, for columns that are a pattern's letters and, with `has_codes`, its IUPAC codes.
    pub(crate) fn of_text(letters: impl ExactSizeIterator<Item = u8>, has_codes: bool) -> Self {
        let mut rows = Self::new(letters, false);
        if has_codes {
            rows.masks.admit_codes(|mask| mask);
        }
        rows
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
        vectorized!({
            let mut band = Band::new(self);
            let mut scores = vec![FAR; wanted];
            for (column, letter) in columns.enumerate() {
                let top_row = if column < bounds.free { TopRow::Free } else { TopRow::Charged };
                let ending = last_diagonal - bounds.free as i64..=last_diagonal;
                let still_due = |word| edits_to_diagonal(column, word, ending.clone());
                if column % STRIP == 0 && !band.narrow(limit as i64, top_row, still_due) {
                    break;
                }
                band.advance(letter, top_row);
                if let Some(place) = (column + wanted).checked_sub(count) {
                    scores[place] = band.last_score().unwrap_or(FAR);
                }
            }
            scores
        })
    }
}

#[cfg(test)]
mod tests {
    use testkit::inputs::{mutated, random, seeds};

    use super::*;

    #[test]
    fn a_wide_band_has_the_scores_of_the_plain_recurrence() {
        let mut in_lanes = [0; 2];
        for (seed, mut rng) in seeds(40) {
            let letters = [&b"ACGT"[..], b"ABCDEFGHIJKLMNOPQRSTUVWXYZ"][seed as usize % 2];
            let len = rng.usize(64 * WIDE..1500);
            let string = random(&mut rng, letters, len);
            let rows = BandRows::new(string.iter().copied(), false);
            let mut band = Band::new(&rows);
            band.narrow(FAR as i64, TopRow::Charged, |_| 0);
            let mut column: Vec<i64> = (0..=len as i64).collect();
            for letter in mutated(&mut rng, &string[..300], 60) {
                let masks = rows.masks.of(letter);
                let mut copy = Band::restored(&rows, &band.saved());
                in_lanes[usize::from(copy.advance_in_lanes(masks, 1))] += 1;
                band.advance(letter, TopRow::Charged);
                let mut next = vec![column[0] + 1];
                for (row, &other) in string.iter().enumerate() {
                    let diagonal = column[row] + i64::from(other != letter);
                    next.push(diagonal.min(column[row + 1] + 1).min(next[row] + 1));
                }
                column = next;
                band.each_word(|row, top, _| assert_eq!(top, column[row as usize], "seed {seed}"));
                assert_eq!(band.last_score(), Some(column[len] as u64), "seed {seed}");
                assert_eq!(Some(&band.lowest()), column.iter().min(), "seed {seed}");
            }
        }
        assert!(in_lanes.iter().all(|&columns| columns > 1000), "{in_lanes:?}");
    }
}
