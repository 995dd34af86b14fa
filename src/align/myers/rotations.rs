//! The driver for eight rotations of a long pattern, one in each SIMD lane.
//!
//! Text and pattern are read backwards, so a column's score belongs to a start, and row `r` stands
//! for the last `r` letters of a rotation.

use super::{LANES, Masks, step};
use crate::cancel;
use crate::simd::vectorized;

/// The columns that one word moves across before the next word does.
const COLUMNS: usize = 32;

type LaneWords = [u64; LANES];

/// Where each letter stands in the reversed, doubled pattern.
pub(crate) struct Rotations {
    m: usize,
    masks: Masks<Vec<u64>>,
}

impl Rotations {
    pub(crate) fn new(pattern: &[u8], has_codes: bool) -> Self {
        let m = pattern.len();
        let letters = pattern.iter().copied().rev().cycle().take(2 * m);
        Self { m, masks: Masks::of_string(letters, 2 * m / 64 + 3, has_codes) }
    }

    /// The match masks of the given rotations, by word and then by class.
    fn for_lanes(&self, rotations: [usize; LANES]) -> Vec<LaneWords> {
        let word = |bits: &[u64], at: usize| {
            ((u128::from(bits[at / 64 + 1]) << 64 | u128::from(bits[at / 64])) >> (at % 64)) as u64
        };
        let words = 0..self.m.div_ceil(64);
        let classes = |w: usize| {
            self.masks
                .by_class
                .iter()
                .map(move |bits| rotations.map(|x| word(bits, self.m - x + 64 * w)))
        };
        words.flat_map(classes).collect()
    }
}

/// The scores at one start.
pub(crate) struct Scores<'a> {
    pub(crate) start: usize,
    /// The fewest edits of each whole rotation.
    pub(crate) whole: &'a LaneWords,
    /// The fewest edits of each rotation's last `shared` letters.
    pub(crate) shared: &'a LaneWords,
}

/// Where the score rises and falls, along 64 rows of a column or from one column to the next.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Deltas {
    up: LaneWords,
    down: LaneWords,
}

const RISING: Deltas = Deltas { up: [!0; LANES], down: [0; LANES] };

/// Moves one word across some columns. `across` brings the horizontal deltas of the word above, unless this
/// is the `FIRST` word, where a match may end anywhere. On return `across` has this word's deltas.
#[inline(always)]
fn advance<const FIRST: bool>(
    word: &mut Deltas,
    masks: &[LaneWords],
    classes: &[u16],
    across: &mut [Deltas],
) {
    let Deltas { mut up, mut down } = *word;
    for (&class, across) in classes.iter().zip(across) {
        let matches = masks[usize::from(class)];
        for lane in 0..LANES {
            let carry =
                if FIRST { [0, 0] } else { [across.up[lane] >> 63, across.down[lane] >> 63] };
            (across.up[lane], across.down[lane]) =
                step(matches[lane], carry, &mut up[lane], &mut down[lane]);
        }
    }
    *word = Deltas { up, down };
}

/// Follows the score of one row across the columns, and returns the lowest. `scores` ends with the score in
/// the column before them.
#[inline(always)]
fn follow(row: usize, across: &[Deltas], scores: &mut [LaneWords; COLUMNS]) -> u64 {
    let mut score = scores[COLUMNS - 1];
    let bit = (row - 1) % 64;
    let mut lowest = [u64::MAX; LANES];
    for (across, out) in across.iter().zip(scores) {
        for lane in 0..LANES {
            score[lane] =
                score[lane] + (across.up[lane] >> bit & 1) - (across.down[lane] >> bit & 1);
            lowest[lane] = lowest[lane].min(score[lane]);
        }
        *out = score;
    }
    lowest.into_iter().fold(u64::MAX, u64::min)
}

/// Scans `text` from right to left. `report` sees each start at which some lane's rotation, or its last
/// `shared` letters, are within `bound` edits, and returns the bound from then on.
pub(crate) fn scan(
    masks: &Rotations,
    rotations: [usize; LANES],
    shared: usize,
    text: &[u8],
    mut bound: u64,
    mut report: impl FnMut(Scores) -> u64,
) {
    vectorized!({
        let lane_masks = masks.for_lanes(rotations);
        let Rotations { m, ref masks } = *masks;
        let mut words = vec![RISING; m.div_ceil(64)];
        let mut whole = [[m as u64; LANES]; COLUMNS];
        let mut part = [[shared as u64; LANES]; COLUMNS];
        let mut across = [RISING; COLUMNS];
        let mut end = text.len();
        for letters in text.rchunks(COLUMNS) {
            if (end / COLUMNS).is_multiple_of(64) {
                cancel::check();
            }
            let mut classes = [0; COLUMNS];
            for (class, &letter) in classes.iter_mut().zip(letters.iter().rev()) {
                *class = masks.class_of[usize::from(letter)];
            }
            let columns = letters.len();
            let mut lowest = u64::MAX;
            for (w, word) in words.iter_mut().enumerate() {
                let masks = &lane_masks[w * masks.by_class.len()..];
                match w {
                    0 => advance::<true>(word, masks, &classes[..columns], &mut across),
                    _ => advance::<false>(word, masks, &classes[..columns], &mut across),
                }
                if w + 1 == shared.div_ceil(64) {
                    lowest = follow(shared, &across[..columns], &mut part);
                }
            }
            if shared < m {
                lowest = lowest.min(follow(m, &across[..columns], &mut whole));
            }
            if lowest <= bound {
                let whole = if shared < m { &whole } else { &part };
                for (column, (whole, shared)) in whole.iter().zip(&part).take(columns).enumerate() {
                    if whole
                        .iter()
                        .zip(shared)
                        .fold(false, |any, (&a, &b)| any | (a.min(b) <= bound))
                    {
                        bound = report(Scores { start: end - 1 - column, whole, shared });
                    }
                }
            }
            end -= columns;
        }
    })
}
