//! Runs a text past eight strings of up to four words, one in each SIMD lane.

use crate::align::myers::{LANES, Lanes};
use crate::simd::vectorized;

/// A match of a guide, which the pass takes for a mismatch.
#[derive(Clone, Copy)]
pub(super) struct Hidden {
    pub(super) column: u32,
    pub(super) lane: u8,
    pub(super) bit: u8,
}

/// The masks of eight sections, by their number of words.
pub(super) enum SectionGroup {
    One(Box<Lanes<u64, LANES, 1>>),
    Two(Box<Lanes<u64, LANES, 2>>),
    Four(Box<Lanes<u64, LANES, 4>>),
}

impl SectionGroup {
    /// The masks of up to eight strings of up to `words` words. `has_codes` says whether the strings have IUPAC
    /// codes, and then whether the text has.
    pub(super) fn new<'a>(
        strings: impl Iterator<Item = &'a [u8]> + Clone,
        words: usize,
        has_codes: [bool; 2],
    ) -> Self {
        fn lanes<'a, const WORDS: usize>(
            strings: impl Iterator<Item = &'a [u8]> + Clone,
            [in_strings, in_text]: [bool; 2],
        ) -> Box<Lanes<u64, LANES, WORDS>> {
            let mut lanes = Lanes::new(strings.map(|string| string.iter()), in_strings);
            if in_text {
                lanes.masks.admit_codes(|mask| mask.0.as_flattened_mut());
            }
            lanes.into()
        }
        match words {
            1 => Self::One(lanes(strings, has_codes)),
            2 => Self::Two(lanes(strings, has_codes)),
            _ => Self::Four(lanes(strings, has_codes)),
        }
    }

    /// For each block of the text, the lowest scores that end there.
    pub(super) fn lowest(
        &self,
        text: &[u8],
        block_len: usize,
        hidden: &[Hidden],
    ) -> Vec<[u64; LANES]> {
        match self {
            Self::One(lanes) => lowest_scores(lanes, text, block_len, hidden),
            Self::Two(lanes) => lowest_scores(lanes, text, block_len, hidden),
            Self::Four(lanes) => lowest_scores(lanes, text, block_len, hidden),
        }
    }
}

fn lowest_scores<const WORDS: usize>(
    lanes: &Lanes<u64, LANES, WORDS>,
    text: &[u8],
    block_len: usize,
    mut hidden: &[Hidden],
) -> Vec<[u64; LANES]> {
    vectorized!({
        let mut columns = lanes.columns::<LANES>();
        let mut column = 0;
        let mut all = Vec::new();
        // Where matches are hidden, a strip's masks are laid out first.
        const STRIP: usize = 32;
        let mut masks = [*lanes.masks.of(0); STRIP];
        for block in text.chunks(block_len) {
            for letters in block.chunks(STRIP) {
                let end = column + letters.len();
                let hides = hidden.first().is_some_and(|next| (next.column as usize) < end);
                for (mask, &letter) in masks.iter_mut().zip(if hides { letters } else { &[] }) {
                    *mask = *lanes.masks.of(letter);
                }
                while let [next, rest @ ..] = hidden
                    && (next.column as usize) < end
                {
                    masks[next.column as usize - column].flip(next.lane.into(), next.bit.into());
                    hidden = rest;
                }
                column = end;
                let mut chosen = masks.each_ref();
                for (mask, &letter) in chosen.iter_mut().zip(if hides { &[] } else { letters }) {
                    *mask = lanes.masks.of(letter);
                }
                for &matches in &chosen[..letters.len()] {
                    columns.advance(matches);
                }
            }
            all.push(columns.take_lowest());
        }
        all
    })
}
