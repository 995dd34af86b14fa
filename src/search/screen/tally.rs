//! What one sample has of one pattern, added up tile by tile.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use crate::archive::{Record, Sample};
use crate::cpm::starts::merged;

/// How a pattern is cut.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tiles {
    pub(crate) letters: u64,
    pub(crate) count: u64,
}

impl Tiles {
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
    /// The letters of the tiles that were found.
    pub covered: u64,
    /// The sum of each found tile's fewest edits.
    pub edits: u64,
    /// The stretches of tiles that were not found.
    pub missing: Vec<Range<u64>>,
    /// The records that hold it. A tile counts for the record, of those that have it, that has most
    /// tiles, or for the first on a tie. Those that most tiles count for come first.
    pub records: Vec<Record<'a>>,
    #[cfg_attr(not(feature = "files"), expect(dead_code, reason = "only the plot reads it"))]
    pub(crate) tiles: Tiles,
    /// The found tiles that have any edits, with those.
    #[cfg_attr(not(feature = "files"), expect(dead_code, reason = "only the plot reads it"))]
    pub(crate) edited: Vec<(u32, u32)>,
}

fn percentage(part: u64, whole: u64) -> f64 {
    (10_000 * part / whole) as f64 / 100.0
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
        (self.covered > 0).then(|| percentage(self.covered - self.edits, self.covered))
    }
}

#[derive(Default)]
pub(super) struct TileTotals {
    /// For each record, the tiles that it has.
    runs: BTreeMap<usize, Vec<Range<u64>>>,
    edited: Vec<(u32, u32)>,
}

impl TileTotals {
    /// Takes the records that have the next tile, each with its fewest edits.
    pub(super) fn add(&mut self, tile: u64, found: &[(usize, u64)]) {
        let fewest = found.iter().map(|&(_, edits)| edits).min().filter(|&edits| edits > 0);
        self.edited.extend(fewest.map(|edits| (tile as u32, edits as u32)));
        for &(record, _) in found {
            let runs = self.runs.entry(record).or_default();
            match runs.last_mut() {
                Some(last) if last.end == tile => last.end += 1,
                _ => runs.push(tile..tile + 1),
            }
        }
    }

    pub(super) fn finish(self, sample: Sample, tiles: Tiles) -> Coverage {
        let size = |runs: &[Range<u64>]| runs.iter().map(|run| run.end - run.start).sum::<u64>();
        let mut by_size: Vec<_> = self.runs.into_iter().collect();
        by_size.sort_by_cached_key(|(_, runs)| Reverse(size(runs)));
        let mut found: Vec<Range<u64>> = Vec::new();
        let mut holders = Vec::new();
        for (index, runs) in by_size {
            let before = size(&found);
            found.extend(runs);
            found.sort_by_key(|run| run.start);
            found = merged(found).collect();
            holders
                .extend((size(&found) > before).then(|| (Reverse(size(&found) - before), index)));
        }
        holders.sort();
        let ends = [0].into_iter().chain(found.iter().map(|run| run.end));
        let starts = found.iter().map(|run| run.start).chain([tiles.count]);
        let gaps = ends.zip(starts).filter(|(end, start)| end < start);
        let missing: Vec<_> = gaps.map(|(end, start)| tiles.letters_of(end..start)).collect();
        Coverage {
            sample,
            length: tiles.letters,
            covered: tiles.letters - size(&missing),
            edits: self.edited.iter().map(|&(_, edits)| u64::from(edits)).sum(),
            missing,
            records: holders
                .into_iter()
                .map(|(_, index)| Record { archive: sample.archive, index })
                .collect(),
            tiles,
            edited: self.edited,
        }
    }
}
