//! An alignment as runs of steps.

use std::fmt;

/// One column of an alignment of a pattern with a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Match,
    Mismatch,
    /// A letter that only the pattern has.
    Insertion,
    /// A letter that only the text has.
    Deletion,
}

impl Step {
    fn letter(self) -> char {
        match self {
            Self::Match => '=',
            Self::Mismatch => 'X',
            Self::Insertion => 'I',
            Self::Deletion => 'D',
        }
    }

    /// The letters of the pattern that the step consumes: 0 or 1.
    pub(crate) fn rows(self) -> u64 {
        u64::from(self != Self::Deletion)
    }

    /// The letters of the text that the step consumes: 0 or 1.
    pub(crate) fn columns(self) -> u64 {
        u64::from(self != Self::Insertion)
    }
}

/// Steps with their counts. No count is zero, and neighbours differ.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Cigar(Vec<(Step, u64)>);

impl Cigar {
    pub(crate) fn push(&mut self, step: Step, count: u64) {
        match self.0.last_mut() {
            _ if count == 0 => {}
            Some((last, total)) if *last == step => *total += count,
            _ => self.0.push((step, count)),
        }
    }

    pub(crate) fn steps(&self) -> &[(Step, u64)] {
        &self.0
    }

    /// The CIGAR string, with `M` for each run of `=` and `X`.
    pub(crate) fn with_m(&self) -> String {
        let is_aligned = |step: Step| step.rows() == step.columns();
        let runs = self.0.chunk_by(|a, b| is_aligned(a.0) && is_aligned(b.0)).map(|run| {
            let letter = if is_aligned(run[0].0) { 'M' } else { run[0].0.letter() };
            format!("{}{letter}", run.iter().map(|&(_, count)| count).sum::<u64>())
        });
        runs.collect()
    }
}

impl Extend<(Step, u64)> for Cigar {
    fn extend<I: IntoIterator<Item = (Step, u64)>>(&mut self, steps: I) {
        steps.into_iter().for_each(|(step, count)| self.push(step, count));
    }
}

/// The CIGAR string as SAM writes it, with the pattern as the read.
impl fmt::Display for Cigar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|&(step, count)| write!(f, "{count}{}", step.letter()))
    }
}
