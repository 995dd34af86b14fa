//! Where a pattern's IUPAC codes lie, for the filters, which look only for equal letters.

use std::ops::Range;

use super::iupac::bases_of;

/// Whether a letter is an IUPAC code, in either case.
pub(crate) fn is_code(letter: u8) -> bool {
    !bases_of(letter.to_ascii_uppercase()).is_empty()
}

/// The maximal runs of IUPAC codes in a pattern.
#[derive(Clone, Debug)]
pub(crate) struct CodeRuns {
    /// Each run, in order, with the number of codes up to its end.
    runs: Vec<(Range<u64>, u64)>,
    pattern_len: u64,
}

impl CodeRuns {
    /// The runs of a pattern that has no codes, or whose codes are to match only themselves.
    pub(crate) fn none(pattern_len: u64) -> Self {
        Self { runs: Vec::new(), pattern_len }
    }

    pub(crate) fn of(pattern: &[u8]) -> Self {
        Self::of_those(pattern, is_code)
    }

    /// The runs of the letters for which `is_chosen` holds.
    pub(crate) fn of_those(pattern: &[u8], is_chosen: impl Fn(u8) -> bool) -> Self {
        let mut runs: Vec<(Range<u64>, u64)> = Vec::new();
        let places = (0..).zip(pattern).filter(|&(_, &letter)| is_chosen(letter));
        for (count, (at, _)) in (1..).zip(places) {
            match runs.last_mut() {
                Some(last) if last.0.end == at => *last = (last.0.start..at + 1, count),
                _ => runs.push((at..at + 1, count)),
            }
        }
        Self { runs, pattern_len: pattern.len() as u64 }
    }

    pub(crate) fn pattern_len(&self) -> u64 {
        self.pattern_len
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.runs.is_empty()
    }

    pub(crate) fn runs(&self) -> impl ExactSizeIterator<Item = Range<u64>> {
        self.runs.iter().map(|(run, _)| run.clone())
    }

    /// The number of codes in a range, which may go on round the pattern.
    pub(crate) fn count_in(&self, range: Range<u64>) -> u64 {
        let Some(&(_, all)) = self.runs.last() else { return 0 };
        let before = |at: u64| {
            let laps = at / self.pattern_len;
            let at = at % self.pattern_len;
            let begun = &self.runs[..self.runs.partition_point(|(run, _)| run.start < at)];
            laps * all + begun.last().map_or(0, |(run, count)| count - run.end.saturating_sub(at))
        };
        before(range.end) - before(range.start)
    }

    /// The number of letters in a range that are in no run.
    pub(crate) fn others_in(&self, range: Range<u64>) -> u64 {
        range.end - range.start - self.count_in(range)
    }

    /// The stretches of the pattern before, between and after the runs.
    pub(crate) fn stretches(&self) -> impl Iterator<Item = Range<u64>> {
        let starts = [0].into_iter().chain(self.runs().map(|run| run.end));
        let ends = self.runs().map(|run| run.start).chain([self.pattern_len]);
        starts.zip(ends).map(|(start, end)| start..end).filter(|stretch| !stretch.is_empty())
    }

    /// The fewest substrings of `len` letters with no code that any rotation has, if their starts are to be
    /// `step` apart. A `linear` pattern has only one rotation.
    pub(crate) fn substrings(&self, len: u64, step: u64, linear: bool) -> u64 {
        let within =
            |stretch: Range<u64>| (stretch.end - stretch.start + step).saturating_sub(len) / step;
        let cut = if linear || self.is_empty() { 0 } else { (len - 1).div_ceil(step) };
        self.stretches().map(within).sum::<u64>().saturating_sub(cut)
    }
}

#[cfg(test)]
mod tests {
    use testkit::inputs::{add_codes, random, seeds};

    use super::*;

    #[test]
    fn counts_are_those_of_reading_each_rotation() {
        for (seed, mut rng) in seeds(300) {
            let m = rng.usize(1..40);
            let mut pattern = random(&mut rng, b"ACGT", m);
            add_codes(&mut rng, &mut pattern, 9);
            let codes = CodeRuns::of(&pattern);
            let twice = pattern.repeat(2);
            let len = rng.usize(1..=m);
            for (x, rotation) in twice.windows(m).enumerate() {
                let count = rotation[..len].iter().filter(|&&letter| is_code(letter)).count();
                assert_eq!(codes.count_in(x as u64..(x + len) as u64), count as u64, "seed {seed}");
                let stretches = || rotation.split(|&letter| is_code(letter));
                let grams = stretches().flat_map(|stretch| stretch.windows(len)).count();
                let pieces = stretches().flat_map(|stretch| stretch.chunks_exact(len)).count();
                for (step, found) in [(1, grams as u64), (len as u64, pieces as u64)] {
                    assert!(codes.substrings(len as u64, step, false) <= found, "seed {seed}");
                    assert!(
                        x > 0 || codes.substrings(len as u64, step, true) == found,
                        "seed {seed}"
                    );
                }
            }
        }
    }
}
