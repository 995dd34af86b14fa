//! The driver for eight rotations of a long pattern, one in each SIMD lane.
//!
//! Text and pattern are read backwards, so a column's score belongs to a start, and row `r` stands
//! for the last `r` letters of a rotation.

use super::{LANES, Masks, step};
use crate::cancel;
use crate::simd::vectorized;
use crate::tuning::{FastPath, Without};

/// Columns between two decisions on how many words are worth computing.
const COLUMNS: usize = 32;

type LaneWords = [u64; LANES];

/// Where each letter stands in the reversed, doubled pattern.
pub(crate) struct Rotations {
    m: usize,
    masks: Masks<Vec<u64>>,
    without: Without,
}

impl Rotations {
    pub(crate) fn new(pattern: &[u8], has_codes: bool, without: Without) -> Self {
        let m = pattern.len();
        let letters = pattern.iter().copied().rev().cycle().take(2 * m);
        Self { m, masks: Masks::of_string(letters, 2 * m / 64 + 3, has_codes), without }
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

/// The change of score over the first `rows` rows of a word, for `rows` in `1..=64`.
#[inline(always)]
fn change(word: &Deltas, lane: usize, rows: usize) -> i64 {
    let count = |bits: u64| i64::from((bits << (64 - rows)).count_ones());
    count(word.up[lane]) - count(word.down[lane])
}

/// The scores `row` rows into some words, above which they are `top`.
#[inline(always)]
fn scores_at(top: LaneWords, words: &[Deltas], row: usize) -> LaneWords {
    let mut scores = top;
    for (w, word) in words[..row.div_ceil(64)].iter().enumerate() {
        for (lane, score) in scores.iter_mut().enumerate() {
            *score = score.wrapping_add_signed(change(word, lane, (row - 64 * w).min(64)));
        }
    }
    scores
}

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

/// Follows the score of one row across the columns, and returns the lowest.
#[inline(always)]
fn follow(mut score: LaneWords, row: usize, across: &[Deltas], scores: &mut [LaneWords]) -> u64 {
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

/// Scans `text` from right to left. `report` sees each of the first `wanted` starts at which some
/// lane's rotation, or its last `shared` letters, are within `bound` edits, and returns the bound
/// from then on. Scores above the bound may be too high.
pub(crate) fn scan(
    masks: &Rotations,
    rotations: [usize; LANES],
    shared: usize,
    text: &[u8],
    wanted: usize,
    mut bound: u64,
    mut report: impl FnMut(Scores) -> u64,
) {
    vectorized!({
        let lane_masks = masks.for_lanes(rotations);
        let Rotations { m, ref masks, without } = *masks;
        let is_banded = FastPath::ScanBand.is_on(without);
        let mut words = vec![RISING; m.div_ceil(64)];
        // Only the words `first..active` are computed. Above them the scores are `top`.
        let mut first = 0;
        let mut active = words.len();
        let mut top: LaneWords = [0; LANES];
        let mut whole = [[0; LANES]; COLUMNS];
        let mut part = [[0; LANES]; COLUMNS];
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
            // A path from here to a wanted start keeps within `bound` of its diagonal.
            let band = if is_banded { bound as usize } else { m + text.len() };
            while first + 1 < active && 64 * (first + 1) + end < shared {
                let least = |lane: usize| {
                    top[lane].saturating_sub(words[first].down[lane].count_ones().into())
                };
                let spent = (0..LANES).fold(u64::MAX, |fewest, lane| fewest.min(least(lane)));
                let spare = band.saturating_sub(spent as usize);
                if 64 * (first + 1) + end + spare >= shared {
                    break;
                }
                top = scores_at(top, &words[first..], 64);
                first += 1;
            }
            let rows = (m + wanted + band + columns).saturating_sub(end).clamp(64 * first + 1, m);
            let scoring = rows >= shared;
            let needed = if scoring { words.len() } else { rows.div_ceil(64) };
            words[active.min(needed)..needed].fill(RISING);
            active = needed;

            let mut before = None;
            if scoring {
                let words = &words[first..];
                before = Some([
                    scores_at(top, words, shared - 64 * first),
                    scores_at(top, words, m - 64 * first),
                ]);
            }
            // Above the band, every column costs an edit.
            if first > 0 {
                across.fill(RISING);
                top.iter_mut().for_each(|score| *score += columns as u64);
            }
            let mut lowest = u64::MAX;
            for (w, word) in words.iter_mut().enumerate().take(active).skip(first) {
                let masks = &lane_masks[w * masks.by_class.len()..];
                match w {
                    0 => advance::<true>(word, masks, &classes[..columns], &mut across),
                    _ => advance::<false>(word, masks, &classes[..columns], &mut across),
                }
                if let Some([score, _]) = before.filter(|_| w + 1 == shared.div_ceil(64)) {
                    lowest = follow(score, shared, &across[..columns], &mut part);
                }
            }
            if let Some([_, score]) = before.filter(|_| shared < m) {
                lowest = lowest.min(follow(score, m, &across[..columns], &mut whole));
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
