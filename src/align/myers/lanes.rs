//! The driver for strings of a few words, with one string in each SIMD lane.
//!
//! A string fills the last rows of its lane's words, and the rows above it match every letter. So
//! each lane's score is at the top bit of its last word, whatever the string's length.

use std::ops::Range;

use super::{Masks, Word, step};

/// One bit for each row of each lane.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Rows<W, const LANES: usize, const WORDS: usize>(pub(crate) [[W; LANES]; WORDS]);

impl<W: Word, const LANES: usize, const WORDS: usize> Rows<W, LANES, WORDS> {
    #[inline(always)]
    pub(crate) fn flip(&mut self, lane: usize, row: usize) {
        let word = &mut self.0[row / W::BITS][lane];
        *word = *word ^ W::one() << (row % W::BITS);
    }
}

/// A string for each lane.
pub(crate) struct Lanes<W, const LANES: usize, const WORDS: usize> {
    /// The rows that hold the strings' letters, and not the padding above them.
    string_rows: Rows<W, LANES, WORDS>,
    lens: [W; LANES],
    pub(crate) masks: Masks<Rows<W, LANES, WORDS>>,
}

impl<W: Word, const LANES: usize, const WORDS: usize> Lanes<W, LANES, WORDS> {
    /// Puts each of `strings` in a lane. Lanes that get no string score 0.
    pub(crate) fn new<'a, S: ExactSizeIterator<Item = &'a u8>>(
        strings: impl Iterator<Item = S> + Clone,
        has_codes: bool,
    ) -> Self {
        let rows = |string: &S| W::BITS * WORDS - string.len()..W::BITS * WORDS;
        let mut string_rows = Rows([[W::zero(); LANES]; WORDS]);
        let mut lens = [W::zero(); LANES];
        for (lane, string) in strings.clone().enumerate() {
            for (word, lanes) in string_rows.0.iter_mut().enumerate() {
                let above = rows(&string).start.saturating_sub(W::BITS * word);
                lanes[lane] = if above < W::BITS { W::max_value() << above } else { W::zero() };
            }
            lens[lane] = (string.len() as u32).into();
        }
        let mut masks = Masks::new(Rows(string_rows.0.map(|word| word.map(|bits| !bits))));
        for (lane, string) in strings.enumerate() {
            for (row, &letter) in rows(&string).zip(string) {
                masks.mark(letter, has_codes, |mask| mask.flip(lane, row));
            }
        }
        Self { string_rows, lens, masks }
    }

    /// The columns of the first `USED` lanes, before any text.
    #[inline(always)]
    pub(crate) fn columns<const USED: usize>(&self) -> Columns<W, USED, WORDS> {
        let score = std::array::from_fn(|lane| self.lens[lane]);
        let up = self.string_rows.0.map(|word| std::array::from_fn(|lane| word[lane]));
        Columns { up, down: [[W::zero(); USED]; WORDS], score, lowest: score }
    }
}

/// The latest column of each lane's matrix, in which a match may begin anywhere in the text.
pub(crate) struct Columns<W, const USED: usize, const WORDS: usize> {
    up: [[W; USED]; WORDS],
    down: [[W; USED]; WORDS],
    /// Each string's fewest edits from text that ends here.
    pub(crate) score: [W; USED],
    lowest: [W; USED],
}

impl<W: Word, const USED: usize, const WORDS: usize> Columns<W, USED, WORDS> {
    /// The columns before any text, for strings that fill their lanes.
    #[inline(always)]
    pub(crate) fn full() -> Self {
        let score = [((W::BITS * WORDS) as u32).into(); USED];
        Self {
            up: [[W::max_value(); USED]; WORDS],
            down: [[W::zero(); USED]; WORDS],
            score,
            lowest: score,
        }
    }

    /// Takes in a letter of the text, given as the rows that it `matches`.
    #[inline(always)]
    pub(crate) fn advance<const LANES: usize>(&mut self, matches: &Rows<W, LANES, WORDS>) {
        // 32 lanes fit in registers, at half the time, but the compiler keeps them there only if
        // it unrolls their loop. It does so for groups of eight.
        let len = if USED == 32 { 8 } else { USED };
        for group in 0..USED / len {
            self.advance_lanes(group * len..(group + 1) * len, matches);
        }
    }

    #[inline(always)]
    fn advance_lanes<const LANES: usize>(
        &mut self,
        lanes: Range<usize>,
        matches: &Rows<W, LANES, WORDS>,
    ) {
        // With the words innermost, they are unrolled and stay in registers.
        for lane in lanes {
            let mut carry = [W::zero(); 2];
            for word in 0..WORDS {
                let up = &mut self.up[word][lane];
                let (rise, fall) =
                    step(matches.0[word][lane], carry, up, &mut self.down[word][lane]);
                carry = [rise >> (W::BITS - 1), fall >> (W::BITS - 1)];
            }
            self.score[lane] = self.score[lane].wrapping_add(&carry[0]).wrapping_sub(&carry[1]);
            self.lowest[lane] = self.lowest[lane].min(self.score[lane]);
        }
    }

    /// Each lane's lowest score since the last call, including the column at which that call was made.
    #[inline(always)]
    pub(crate) fn take_lowest(&mut self) -> [W; USED] {
        std::mem::replace(&mut self.lowest, self.score)
    }
}
