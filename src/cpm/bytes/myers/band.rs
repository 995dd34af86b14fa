//! The driver for the distance of two whole strings, on the cells that can still matter.

use super::{Masks, step};
use crate::cancel;
use crate::tuning::FastPath;

/// The score of an end that is past the limit.
const FAR: u64 = u64::MAX / 4;
/// Columns between two decisions on which words to compute. The useful cells move down by at most
/// one row a column, so one more word is always enough.
const STRIP: usize = 64;

/// One of the strings, as the rows of the matrix.
pub(crate) struct Rows {
    len: usize,
    masks: Masks<Vec<u64>>,
}

/// Where a path may begin and end, and what it may cost.
pub(crate) struct Bounds {
    /// It may leave out this many columns at the front, and this many at the back, for free.
    pub(crate) free: usize,
    pub(crate) limit: u64,
}

/// Where the score rises and falls along 64 rows of a column.
#[derive(Clone, Copy)]
struct Word {
    up: u64,
    down: u64,
}

impl Word {
    const RISING: Self = Self { up: !0, down: 0 };

    /// The change of score from row `from` of the word to its end.
    fn change(self, from: usize) -> i64 {
        let count = |bits: u64| i64::from(bits.unbounded_shr(from as u32).count_ones());
        count(self.up) - count(self.down)
    }
}

impl Rows {
    pub(crate) fn new(letters: impl ExactSizeIterator<Item = u8>, has_codes: bool) -> Self {
        let len = letters.len();
        Self { len, masks: Masks::of_string(letters, len.div_ceil(64), has_codes) }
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
        let limit = if FastPath::Band.is_on() { bounds.limit } else { FAR };
        let last_diagonal = count as i64 - self.len as i64;
        // Whether a word that ends with the score `bottom` has a cell that is within the bounds.
        let is_useful = |index: usize, word: Word, bottom: i64, column: usize| {
            let highest = column as i64 - 64 * index as i64;
            let below = last_diagonal - bounds.free as i64 - highest;
            let above = highest - 64 - last_diagonal;
            bottom - i64::from(word.up.count_ones()) + below.max(above).max(0) <= limit as i64
        };
        let mut words = vec![Word::RISING; self.len.div_ceil(64)];
        let mut first = 0;
        let mut end = words.len().min(limit as usize / 64 + 1);
        // The scores above the first word and at the end of the last.
        let mut top = 0;
        let mut bottom = 64 * end as i64;
        let mut scores = vec![FAR; wanted];
        for (column, letter) in columns.enumerate() {
            if column % STRIP == 0 {
                cancel::check();
                let has_free_start = column < bounds.free;
                while end > first + 1 && !is_useful(end - 1, words[end - 1], bottom, column) {
                    end -= 1;
                    bottom -= words[end].change(0);
                }
                while !has_free_start
                    && !is_useful(first, words[first], top + words[first].change(0), column)
                {
                    top += words[first].change(0);
                    first += 1;
                    if first == end {
                        return scores;
                    }
                }
                if end < words.len() {
                    words[end] = Word::RISING;
                    end += 1;
                    bottom += 64;
                }
            }
            let masks = self.masks.of(letter);
            let mut carry = [u64::from(column >= bounds.free), 0];
            top += carry[0] as i64;
            for (word, &matches) in words[first..end].iter_mut().zip(&masks[first..end]) {
                let (rise, fall) = step(matches, carry, &mut word.up, &mut word.down);
                carry = [rise >> 63, fall >> 63];
            }
            bottom += carry[0] as i64 - carry[1] as i64;
            if let Some(place) = (column + wanted).checked_sub(count)
                && end == words.len()
            {
                scores[place] = (bottom - words[end - 1].change(self.len - 64 * (end - 1))) as u64;
            }
        }
        scores
    }
}
