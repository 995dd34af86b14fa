//! The scan for patterns of up to 32 letters: every rotation at once, one in each SIMD lane.

use super::myers::step;
use super::verdicts::Verdicts;
use crate::simd::{self, Kernel};

pub(super) const MAX_LEN: usize = 32;

/// For each letter and each rotation, the places of that letter, counted from the rotation's end.
pub(super) struct ShortMasks {
    m: usize,
    rotations: usize,
    by_letter: Box<[[u32; MAX_LEN]; 256]>,
}

impl ShortMasks {
    pub(super) fn new(pattern: &[u8], rotations: usize) -> Self {
        let (m, mut by_letter) = (pattern.len(), Box::new([[0; MAX_LEN]; 256]));
        // Spare lanes repeat a rotation.
        for (lane, row) in (0..MAX_LEN).flat_map(|lane| (0..m).map(move |row| (lane, row))) {
            by_letter[usize::from(pattern[(lane % rotations + m - 1 - row) % m])][lane] |= 1 << row;
        }
        Self { m, rotations, by_letter }
    }

    pub(super) fn scan(&self, text: &[u8], verdicts: &mut Verdicts) {
        match self.rotations {
            ..=8 => simd::dispatch(Scan::<8> { masks: self, text, verdicts }),
            9..=16 => simd::dispatch(Scan::<16> { masks: self, text, verdicts }),
            _ => simd::dispatch(Scan::<32> { masks: self, text, verdicts }),
        }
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
        const COLUMNS: usize = 64;
        let Self { masks: &ShortMasks { m, rotations, ref by_letter }, text, verdicts } = self;
        let (first, bound) = (verdicts.starts.start, verdicts.bound() as u32);
        let mut end = text.len().min(verdicts.starts.end + m + bound as usize);
        let (mut up, mut down, mut score) = ([!0u32; LANES], [0; LANES], [m as u32; LANES]);
        let mut scores = [[0; LANES]; COLUMNS];
        for letters in text[first..end].rchunks(COLUMNS) {
            let mut lowest = [u32::MAX; LANES];
            for (&letter, scores) in letters.iter().rev().zip(&mut scores) {
                let matches = &by_letter[usize::from(letter)];
                for lane in 0..LANES {
                    let (rise, fall) = step(matches[lane], [0, 0], &mut up[lane], &mut down[lane]);
                    score[lane] = score[lane] + (rise >> (m - 1) & 1) - (fall >> (m - 1) & 1);
                    lowest[lane] = lowest[lane].min(score[lane]);
                }
                *scores = score;
            }
            if lowest.into_iter().fold(u32::MAX, u32::min) <= bound {
                for (column, scores) in scores.iter().take(letters.len()).enumerate() {
                    verdicts.record_all(end - 1 - column, scores, |lane| lane % rotations);
                }
            }
            end -= letters.len();
        }
    }
}
