//! What one sample has of one pattern.

use std::ops::Range;

use crate::align::{identity, percentage};
use crate::archive::{Record, Sample};

/// How a pattern is cut.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tiles {
    pub(crate) letters: u64,
    pub(crate) count: u64,
}

impl Tiles {
    /// Each has at least `len` letters, unless there is only one.
    pub(super) fn new(letters: u64, len: u64) -> Self {
        Self { letters, count: (letters / len).max(1) }
    }

    /// The letters of some tiles.
    pub(crate) fn letters_of(self, tiles: Range<u64>) -> Range<u64> {
        tiles.start * self.letters / self.count..tiles.end * self.letters / self.count
    }
}

/// How much of a pattern one sample holds, perhaps in pieces.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Coverage<'a> {
    /// The sample.
    pub sample: Sample<'a>,
    /// The pattern's letters.
    pub length: u64,
    /// Those that an alignment covers, or that are in a tile that was found.
    pub covered: u64,
    /// The edits within these letters: of the best alignment of each, or the fewest of each tile.
    pub edits: u64,
    /// The stretches of the other letters.
    pub missing: Vec<Range<u64>>,
    /// The records that hold it, the one with most letters first. A tile counts for the record, of
    /// those that have it, that has most tiles, or for the first on a tie.
    pub records: Vec<Record<'a>>,
    #[cfg_attr(not(feature = "files"), expect(dead_code, reason = "only the plot reads it"))]
    pub(crate) tiles: Tiles,
    /// The tiles or aligned stretches that have any edits, with those.
    #[cfg_attr(not(feature = "files"), expect(dead_code, reason = "only the plot reads it"))]
    pub(crate) edited: Vec<(Range<u64>, u64)>,
}

impl<'a> Coverage<'a> {
    /// The names of its records, each once.
    pub fn record_names(&self) -> Vec<&'a [u8]> {
        let mut seen = ahash::AHashSet::new();
        self.records.iter().map(Record::name).filter(|name| seen.insert(*name)).collect()
    }

    /// The percentage of the pattern that is covered, rounded down to two decimals.
    pub fn percent(&self) -> f64 {
        percentage(self.covered, self.length)
    }

    /// The covered letters less the edits, as such a percentage of them, if there are any.
    pub fn identity(&self) -> Option<f64> {
        (self.covered > 0).then(|| identity(self.covered, self.edits))
    }
}
