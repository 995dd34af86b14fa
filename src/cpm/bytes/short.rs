//! The scan for patterns of up to 32 letters: every rotation at once, one in each SIMD lane.

use super::results::ScanResults;
use crate::align::myers::Lanes;
use crate::simd::vectorized;

pub(super) const MAX_LEN: usize = 32;

/// A short pattern's rotations, reversed: the text is read backwards, so that a column scores a start.
pub(crate) struct Short {
    m: usize,
    rotations: usize,
    pub(crate) lanes: Lanes<u32, MAX_LEN, 1>,
}

impl Short {
    /// `unrolled` is a pattern of `m` letters, twice or more.
    pub(super) fn new(unrolled: &[u8], m: usize, rotations: usize, has_codes: bool) -> Self {
        // Spare lanes repeat a rotation.
        let strings = (0..MAX_LEN).map(|lane| unrolled[lane % rotations..][..m].iter().rev());
        Self { m, rotations, lanes: Lanes::new(strings, has_codes) }
    }

    pub(super) fn scan(&self, text: &[u8], results: &mut ScanResults) {
        /// Scores are checked once for this many columns. More would make their buffer slow to clear for each
        /// window.
        const COLUMNS: usize = 32;
        let first = results.starts.start;
        let bound = results.bound() as u32;
        let mut end = text.len().min(results.starts.end + self.m + bound as usize);
        vectorized!({
            let mut columns = self.lanes.columns::<MAX_LEN>();
            let mut scores = [[0; MAX_LEN]; COLUMNS];
            for letters in text[first..end].rchunks(COLUMNS) {
                for (&letter, scores) in letters.iter().rev().zip(&mut scores) {
                    columns.advance(self.lanes.masks.of(letter));
                    *scores = columns.score;
                }
                if columns.take_lowest().into_iter().fold(u32::MAX, u32::min) <= bound {
                    for (column, scores) in scores[..letters.len()].iter().enumerate() {
                        results.record_all(end - 1 - column, scores, |lane| lane % self.rotations);
                    }
                }
                end -= letters.len();
            }
        });
    }
}
