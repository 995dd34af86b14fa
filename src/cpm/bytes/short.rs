//! The scan for patterns of up to 32 letters: every rotation at once, one in each SIMD lane.

use super::codes::matched_by;
use super::myers::step;
use super::verdicts::Verdicts;
use crate::simd::{self, Kernel};

pub(super) const MAX_LEN: usize = 32;

/// For each letter and each rotation, the places of that letter, counted from the rotation's end.
pub(super) struct ShortMasks {
    m: usize,
    rotations: usize,
    /// Class 0 is for letters that match nothing.
    class_of: [u8; 256],
    by_class: Vec<[u32; MAX_LEN]>,
}

impl ShortMasks {
    pub(super) fn new(pattern: &[u8], rotations: usize, has_codes: bool) -> Self {
        let m = pattern.len();
        let mut class_of = [0; 256];
        let mut by_class = vec![[0; MAX_LEN]];
        // Spare lanes repeat a rotation.
        for (lane, row) in (0..MAX_LEN).flat_map(|lane| (0..m).map(move |row| (lane, row))) {
            for letter in matched_by(pattern[(lane % rotations + m - 1 - row) % m], has_codes) {
                let class = &mut class_of[usize::from(letter)];
                if *class == 0 {
                    *class = by_class.len() as u8;
                    by_class.push([0; MAX_LEN]);
                }
                by_class[usize::from(*class)][lane] |= 1 << row;
            }
        }
        Self { m, rotations, class_of, by_class }
    }

    #[inline(always)]
    fn of(&self, letter: u8) -> &[u32; MAX_LEN] {
        &self.by_class[usize::from(self.class_of[usize::from(letter)])]
    }

    /// Whether any rotation is within `k` edits of any part of a short text.
    pub(super) fn occurs_in(&self, text: &[u8], k: u64) -> bool {
        let fewest = match self.rotations {
            1 => Fewest::<1> { masks: self, text }.run(),
            _ => simd::dispatch(Fewest::<MAX_LEN> { masks: self, text }),
        };
        u64::from(fewest) <= k
    }

    pub(super) fn scan(&self, text: &[u8], verdicts: &mut Verdicts) {
        match self.rotations {
            ..=8 => simd::dispatch(Scan::<8> { masks: self, text, verdicts }),
            9..=16 => simd::dispatch(Scan::<16> { masks: self, text, verdicts }),
            _ => simd::dispatch(Scan::<32> { masks: self, text, verdicts }),
        }
    }
}

/// One column of the matrix of each rotation.
struct Columns<const LANES: usize> {
    up: [u32; LANES],
    down: [u32; LANES],
    score: [u32; LANES],
}

impl<const LANES: usize> Columns<LANES> {
    #[inline(always)]
    fn new(m: usize) -> Self {
        Self { up: [!0; LANES], down: [0; LANES], score: [m as u32; LANES] }
    }

    /// Takes in the letter before, and lowers `lowest` to the new scores.
    #[inline(always)]
    fn advance(&mut self, masks: &ShortMasks, letter: u8, lowest: &mut [u32; LANES]) {
        let matches = masks.of(letter);
        let last = masks.m - 1;
        for lane in 0..LANES {
            let (rise, fall) =
                step(matches[lane], [0, 0], &mut self.up[lane], &mut self.down[lane]);
            self.score[lane] = self.score[lane] + (rise >> last & 1) - (fall >> last & 1);
            lowest[lane] = lowest[lane].min(self.score[lane]);
        }
    }
}

struct Fewest<'a, const LANES: usize> {
    masks: &'a ShortMasks,
    text: &'a [u8],
}

impl<const LANES: usize> Kernel for Fewest<'_, LANES> {
    type Output = u32;

    #[inline(always)]
    fn run(self) -> u32 {
        let mut columns = Columns::<LANES>::new(self.masks.m);
        let mut lowest = [u32::MAX; LANES];
        for &letter in self.text.iter().rev() {
            columns.advance(self.masks, letter, &mut lowest);
        }
        lowest.into_iter().fold(u32::MAX, u32::min)
    }
}

struct Scan<'a, const LANES: usize> {
    masks: &'a ShortMasks,
    text: &'a [u8],
    verdicts: &'a mut Verdicts,
}

impl<const LANES: usize> Kernel for Scan<'_, LANES> {
    type Output = ();

    #[inline(always)]
    fn run(self) {
        /// Scores are looked at once for this many columns.
        const COLUMNS: usize = 64;
        let Self { masks, text, verdicts } = self;
        let first = verdicts.starts.start;
        let bound = verdicts.bound() as u32;
        let mut end = text.len().min(verdicts.starts.end + masks.m + bound as usize);
        let mut columns = Columns::<LANES>::new(masks.m);
        let mut scores = [[0; LANES]; COLUMNS];
        for letters in text[first..end].rchunks(COLUMNS) {
            let mut lowest = [u32::MAX; LANES];
            for (&letter, scores) in letters.iter().rev().zip(&mut scores) {
                columns.advance(masks, letter, &mut lowest);
                *scores = columns.score;
            }
            if lowest.into_iter().fold(u32::MAX, u32::min) <= bound {
                for (column, scores) in scores.iter().take(letters.len()).enumerate() {
                    verdicts.record_all(end - 1 - column, scores, |lane| lane % masks.rotations);
                }
            }
            end -= letters.len();
        }
    }
}
