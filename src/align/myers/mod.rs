//! Myers' bit-parallel edit distance.
//!
//! `lanes` drives Myers' step for strings of a few words, and `rotations` for eight rotations of a long one.
//! `band` is for one pair of long strings, and leaves most rows out. `traceback` aligns with it.

pub(crate) mod band;
mod lanes;
pub(crate) mod rotations;
pub(crate) mod traceback;

pub(crate) use lanes::{Columns, Lanes, Rows};

use num_traits::{PrimInt, WrappingAdd, WrappingSub};

use crate::seq::iupac::bases_of;

/// The number of 64-bit lanes in the widest vector.
pub(crate) const LANES: usize = 8;

/// A machine word that holds one bit for each of some rows.
pub(crate) trait Word: PrimInt + WrappingAdd + WrappingSub + From<u32> {
    const BITS: usize = 8 * size_of::<Self>();
}

impl Word for u32 {}
impl Word for u64 {}

/// For each letter of a text, the rows that it matches.
pub(crate) struct Masks<T> {
    /// Each letter's index into `by_class`. Class 0 is for letters that match no row.
    class_of: [u16; 256],
    by_class: Vec<T>,
}

impl<T: Clone> Masks<T> {
    pub(crate) fn new(blank: T) -> Self {
        Self { class_of: [0; 256], by_class: vec![blank] }
    }

    /// Calls `mark` on the mask of every letter that `row_letter` matches, to note a row there.
    #[inline]
    pub(crate) fn mark(&mut self, row_letter: u8, has_codes: bool, mark: impl Fn(&mut T)) {
        let mut note = |letter: u8| {
            let class = &mut self.class_of[usize::from(letter)];
            if *class == 0 {
                *class = self.by_class.len() as u16;
                self.by_class.push(self.by_class[0].clone());
            }
            mark(&mut self.by_class[usize::from(*class)]);
        };
        note(row_letter);
        if has_codes {
            bases_of(row_letter).iter().copied().for_each(note);
        }
    }

    /// Lets each IUPAC code of the text match the rows that its bases match. `words` gives a mask's bits.
    pub(crate) fn admit_codes(&mut self, words: impl Fn(&mut T) -> &mut [u64]) {
        for code in b'A'..=b'Z' {
            for &base in bases_of(code) {
                let rows = words(&mut self.of(base).clone()).to_vec();
                self.mark(code, false, |mask| {
                    words(mask).iter_mut().zip(&rows).for_each(|(all, more)| *all |= more);
                });
            }
        }
    }

    #[inline(always)]
    pub(crate) fn of(&self, letter: u8) -> &T {
        &self.by_class[usize::from(self.class_of[usize::from(letter)])]
    }
}

impl Masks<Vec<u64>> {
    /// The masks of a string, with one bit for each of its `letters`, in `words` words.
    pub(crate) fn of_string(
        mut letters: impl Iterator<Item = u8>,
        words: usize,
        has_codes: bool,
    ) -> Self {
        let mut masks = Self::new(vec![0; words]);
        let mut alphabet = Vec::new();
        let mut bits = [0u64; 256];
        let mut is_known = [false; 256];
        for word in 0..words {
            for (bit, letter) in letters.by_ref().take(64).enumerate() {
                bits[usize::from(letter)] |= 1 << bit;
                if !is_known[usize::from(letter)] {
                    is_known[usize::from(letter)] = true;
                    alphabet.push(letter);
                }
            }
            for &letter in &alphabet {
                let bits = std::mem::take(&mut bits[usize::from(letter)]);
                masks.mark(letter, has_codes, |mask| mask[word] |= bits);
            }
        }
        masks
    }
}

/// One column of Myers' recurrence on one word, given the rise or fall that comes from above.
/// Returns where the score rose and fell since the last column.
///
/// From Myers, *A fast bit-vector algorithm for approximate string matching based on dynamic
/// programming*, JACM 1999. Neighbouring scores differ by at most 1, so a column is two bits a row:
///
/// ```text
///              last column      this column
/// row r - 1         a   --rise or fall-->   b
///                   |                       |
///              up or down              up or down
///                   v                       v
/// row r             c   --rise or fall-->   d = min(a + mismatch, b + 1, c + 1)
/// ```
///
/// `d` equals `a` where the letters match, or `c` or `b` is one below `a`. The last case passes down
/// the column through every row that goes up, and the carry of one addition follows it through all.
#[inline(always)]
pub(crate) fn step<W: Word>(
    matches: W,
    [rise_in, fall_in]: [W; 2],
    up: &mut W,
    down: &mut W,
) -> (W, W) {
    let vertical = matches | *down;
    let equal = matches | fall_in;
    let horizontal = ((equal & *up).wrapping_add(up) ^ *up) | equal;
    let rise = *down | !(horizontal | *up);
    let fall = *up & horizontal;
    let rise_below = rise.wrapping_add(&rise) | rise_in;
    let fall_below = fall.wrapping_add(&fall) | fall_in;
    *up = fall_below | !(vertical | rise_below);
    *down = rise_below & vertical;
    (rise, fall)
}
