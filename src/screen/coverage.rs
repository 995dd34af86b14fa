//! What one sample has of one pattern.

use std::ops::Range;

use crate::align::{identity, percentage};
use crate::archive::{Record, Sample};

/// How much of a pattern one sample holds, perhaps in pieces.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Coverage<'a> {
    /// The sample that was screened.
    pub sample: Sample<'a>,
    /// The pattern's length.
    pub length: u64,
    /// The number of the pattern's letters other than N that are in an alignment.
    pub covered: u64,
    /// The edits in the covered letters: those of each letter's best alignment.
    pub edits: u64,
    /// The ranges of the pattern that are not covered. They hold no N.
    pub missing: Vec<Range<u64>>,
    /// The records that hold the pattern, the one with most letters first.
    pub records: Vec<Record<'a>>,
    /// The range in the pattern and the number of edits, of each aligned stretch that has any.
    pub(crate) edited: Vec<(Range<u64>, u64)>,
}

impl<'a> Coverage<'a> {
    /// The names of the records that hold the pattern, each once.
    pub(crate) fn record_names(&self) -> Vec<&'a [u8]> {
        let mut seen = ahash::AHashSet::new();
        self.records.iter().map(Record::name).filter(|name| seen.insert(*name)).collect()
    }

    /// The percentage of the pattern's letters other than N that are covered, rounded down to two decimals.
    pub fn percent(&self) -> f64 {
        let missing: u64 = self.missing.iter().map(|gap| gap.end - gap.start).sum();
        percentage(self.covered, (self.covered + missing).max(1))
    }

    /// The percentage of the covered letters that is left after the edits, rounded down to two decimals.
    /// `None` if nothing is covered.
    pub fn identity(&self) -> Option<f64> {
        (self.covered > 0).then(|| identity(self.covered, self.edits))
    }
}
