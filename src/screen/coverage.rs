//! What one sample has of one pattern.

use std::cmp::Reverse;
use std::ops::Range;

use super::chains::Placed;
use super::member::Member;
use crate::align::{identity, percentage};
use crate::archive::{Record, Sample};
use crate::cpm::starts::merged;
#[cfg(feature = "files")]
use crate::formats::names::qualified;
use crate::seq::CodeRuns;

/// How much of a pattern one sample holds, perhaps in pieces.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Coverage<'a> {
    /// The sample that was screened.
    pub sample: Sample<'a>,
    /// The one record that was screened, if the screen is [by record](crate::ScreenBy::Record).
    pub record: Option<Record<'a>>,
    /// The pattern's length. A protein's letters are its residues.
    pub length: u64,
    /// The number of the pattern's letters other than N that are in an alignment.
    pub covered: u64,
    /// The edits in the covered letters: those of each letter's best alignment.
    pub edits: u64,
    /// The ranges of the pattern that are not covered. They hold no N.
    pub missing: Vec<Range<u64>>,
    /// The records that hold the pattern, the one with most letters first.
    pub records: Vec<Record<'a>>,
    /// The number of records that reach the least coverage by themselves.
    pub carriers: u64,
    /// The range in the pattern and the number of edits, of each aligned stretch that has any.
    pub(crate) edited: Vec<(Range<u64>, u64)>,
}

/// Lets each alignment, from the best down, cover the letters of a pattern that no earlier one did, and notes
/// how many it has given. The pattern's `unknown` letters are neither covered nor missing.
///
/// `covers` is called with each such stretch and its edits. `missing` is left with the uncovered stretches.
pub(super) fn cover(
    alignments: &mut [Placed],
    unknown: &CodeRuns,
    missing: &mut Vec<Range<u64>>,
    mut covers: impl FnMut(Range<u64>, u64),
) {
    alignments.sort_unstable_by_key(Placed::rank);
    missing.clear();
    missing.extend(unknown.stretches());
    for placed in alignments {
        placed.given = 0;
        let Range { start, end } = placed.in_pattern();
        let first = missing.partition_point(|gap| gap.end <= start);
        let touched = first..missing.partition_point(|gap| gap.start < end);
        if touched.is_empty() {
            continue;
        }
        let edits = &placed.alignment.edits;
        let edits_before = |at: u64| edits.partition_point(|&edit| u64::from(edit) < at);
        for gap in &missing[touched.clone()] {
            let letters = gap.start.max(start)..gap.end.min(end);
            let edits = edits_before(letters.end) - edits_before(letters.start);
            placed.given += (letters.end - letters.start) as u32;
            covers(letters, edits as u64);
        }
        let rest = [missing[first].start..start, end..missing[touched.end - 1].end];
        missing.splice(touched, rest.into_iter().filter(|gap| !gap.is_empty()));
    }
}

impl<'a> Coverage<'a> {
    /// Adds up a pattern's alignments in a sample, or in its one `record`. A carrier has `least` percent.
    pub(super) fn new(
        sample: Sample<'a>,
        record: Option<Record<'a>>,
        member: &Member,
        alignments: &mut [Placed],
        least: f64,
    ) -> Self {
        let mut missing = Vec::new();
        let mut edited = Vec::new();
        cover(alignments, &member.unknown, &mut missing, |letters, edits| {
            edited.extend((edits > 0).then_some((letters, edits)));
        });
        alignments.sort_unstable_by_key(|placed| (placed.record, placed.in_pattern().start));
        let mut holders = Vec::new();
        let mut carriers = 0;
        for in_record in alignments.chunk_by(|a, b| a.record == b.record) {
            let given: u64 = in_record.iter().map(|placed| u64::from(placed.given)).sum();
            holders.extend((given > 0).then_some((Reverse(given), in_record[0].record)));
            let ranges = merged(in_record.iter().map(|placed| placed.in_pattern()));
            let alone = ranges.map(|range| member.unknown.others_in(range)).sum();
            carriers += u64::from(percentage(alone, member.known) >= least);
        }
        holders.sort_unstable();
        Self {
            sample,
            record,
            length: member.unknown.pattern_len(),
            covered: holders.iter().map(|(letters, _)| letters.0).sum(),
            edits: edited.iter().map(|(_, edits)| edits).sum(),
            missing,
            records: holders
                .iter()
                .map(|&(_, index)| Record { archive: sample.archive, index })
                .collect(),
            carriers,
            edited,
        }
    }

    /// The sample's name, or `SAMPLE#RECORD` if the screen is by record. Needs the `files` feature.
    #[cfg(feature = "files")]
    pub fn name(&self) -> Vec<u8> {
        let sample = self.sample.name();
        self.record.map_or_else(|| sample.into(), |record| qualified(sample, record.name()))
    }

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
