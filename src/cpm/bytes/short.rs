//! The scan for patterns of up to 32 letters: every rotation at once, one in each SIMD lane.

use std::hint::select_unpredictable;

use super::codes::matched_by;
use super::myers::step;
use super::verdicts::Verdicts;
use crate::grammar::pool::BASES;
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

    /// For each trial, the fewest edits of its rotation in any part of its first `len` bases.
    pub(super) fn fewest_in_trials(
        &self,
        trials: &[Trial; Trial::AT_ONCE],
        len: usize,
    ) -> [u32; Trial::AT_ONCE] {
        simd::dispatch(Trials { masks: self, trials, len })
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

    /// Takes in the letter before, given by each lane's `matches`, and lowers `lowest` to the new scores.
    #[inline(always)]
    fn advance(&mut self, matches: &[u32], m: usize, lowest: &mut [u32; LANES]) {
        let last = m - 1;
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
            columns.advance(self.masks.of(letter), self.masks.m, &mut lowest);
        }
        lowest.into_iter().fold(u32::MAX, u32::min)
    }
}

/// One rotation, and a few bases in which it may occur.
#[derive(Clone, Copy, Default)]
pub(crate) struct Trial {
    pub(crate) rotation: usize,
    /// Packed as in the pool, the first lowest.
    pub(crate) words: [u32; 3],
}

impl Trial {
    pub(crate) const AT_ONCE: usize = 16;
    pub(crate) const BASES_IN_WORD: usize = 16;
    pub(crate) const MOST_BASES: usize = 3 * Self::BASES_IN_WORD;
}

/// Here each lane has a text of its own.
struct Trials<'a> {
    masks: &'a ShortMasks,
    trials: &'a [Trial; Trial::AT_ONCE],
    len: usize,
}

impl Kernel for Trials<'_> {
    type Output = [u32; Trial::AT_ONCE];

    #[inline(always)]
    fn run(self) -> Self::Output {
        const LANES: usize = Trial::AT_ONCE;
        let Self { masks, trials, len } = self;
        let mut by_code = [[0; LANES]; 4];
        let mut words = [[0; LANES]; 3];
        for (lane, trial) in trials.iter().enumerate() {
            (0..4).for_each(|code| by_code[code][lane] = masks.of(BASES[code])[trial.rotation]);
            (0..3).for_each(|word| words[word][lane] = trial.words[word]);
        }
        let mut columns = Columns::<LANES>::new(masks.m);
        let mut lowest = [u32::MAX; LANES];
        for at in (0..len).rev() {
            let word = words[at / Trial::BASES_IN_WORD];
            let mut matches = [0; LANES];
            for lane in 0..LANES {
                let code = word[lane] >> (at % Trial::BASES_IN_WORD * 2);
                let either = |first: usize| {
                    select_unpredictable(
                        code & 1 == 0,
                        by_code[first][lane],
                        by_code[first + 1][lane],
                    )
                };
                matches[lane] = select_unpredictable(code & 2 == 0, either(0), either(2));
            }
            columns.advance(&matches, masks.m, &mut lowest);
        }
        lowest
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
                columns.advance(masks.of(letter), masks.m, &mut lowest);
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
