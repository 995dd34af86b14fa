//! What one sample has of one pattern, added up tile by tile.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use super::coverage::{Coverage, Tiles};
use crate::archive::{Record, Sample};
use crate::cpm::starts::{merged, overlap};
use crate::seq::CodeRuns;

#[derive(Default)]
pub(super) struct TileTotals {
    /// For each record, the runs of tiles that it has.
    runs: BTreeMap<usize, Vec<Range<u64>>>,
    /// The number and the fewest edits of each tile that is found only with edits.
    edited: Vec<(u32, u32)>,
}

impl TileTotals {
    /// Adds the next tile. `found` has its records, each with edits, of which the least is the sample's fewest.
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

    /// The sample's coverage, in which the pattern's `unknown` letters are neither covered nor missing.
    pub(super) fn finish<'a>(
        self,
        sample: Sample<'a>,
        tiles: Tiles,
        unknown: &CodeRuns,
    ) -> Coverage<'a> {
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
        let known: Vec<_> = unknown.stretches().collect();
        let mut missing = Vec::new();
        for gap in gaps.map(|(end, start)| tiles.letters_of(end..start)) {
            let later = &known[known.partition_point(|stretch| stretch.end <= gap.start)..];
            let touched = later.iter().take_while(|stretch| stretch.start < gap.end);
            missing.extend(touched.map(|stretch| overlap(stretch, &gap)));
        }
        let record = |&(_, index): &(_, usize)| Record { archive: sample.archive, index };
        let in_letters = |&(tile, edits): &(u32, u32)| {
            (tiles.letters_of(tile.into()..u64::from(tile) + 1), edits.into())
        };
        Coverage {
            sample,
            length: tiles.letters,
            covered: size(&known) - size(&missing),
            edits: self.edited.iter().map(|&(_, edits)| u64::from(edits)).sum(),
            missing,
            records: holders.iter().map(record).collect(),
            tiles,
            edited: self.edited.iter().map(in_letters).collect(),
        }
    }
}
