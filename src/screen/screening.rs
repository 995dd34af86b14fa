//! The alignments of a screen in one archive, from which coverages and hits are read.

use std::sync::Arc;

use rayon::prelude::*;

use super::chains::Placed;
use super::contest::hits;
use super::coverage::Coverage;
use super::hits::ScreenHit;
use super::member::Member;
use super::regions::Region;
use super::screener::ScreenBy;
use crate::archive::{Alphabet, Archive, Record, Sample};
use crate::lists::Lists;
use crate::search::Searcher;
use crate::seq::Reading;

/// The samples in a batch of hits, for each thread.
const SAMPLES_FOR_THREAD: usize = 16;

/// What has a row of its own: a sample, or one of its records.
#[derive(Clone, Copy)]
struct Genome<'a> {
    sample: Sample<'a>,
    record: Option<Record<'a>>,
    /// One past the index of the last record.
    end: usize,
}

/// The alignments of some patterns in one archive, from [`Screener::align`](crate::Screener::align).
pub struct Screening<'a> {
    pub(super) archive: &'a Archive,
    /// The chosen samples that are sequence files, or empty.
    pub(super) samples: Vec<Sample<'a>>,
    by: ScreenBy,
    members: Arc<[Member]>,
    /// The regions that have alignments, ordered by record.
    pub(super) regions: Vec<Region>,
}

impl<'a> Screening<'a> {
    pub(super) fn new(
        archive: &'a Archive,
        searcher: &Searcher,
        by: ScreenBy,
        members: Arc<[Member]>,
    ) -> Self {
        let is_chosen = |&sample: &Sample| {
            searcher.includes(sample)
                && (Reading::of(sample) != Reading::Exact || sample.size() == 0)
        };
        let samples = archive.samples().filter(is_chosen).collect();
        Self { archive, samples, by, members, regions: Vec::new() }
    }

    /// The records with any letters, of the chosen samples that have this alphabet.
    pub(super) fn records(&self, alphabet: Alphabet) -> impl Iterator<Item = Record<'a>> {
        let samples = self.samples.iter().filter(move |sample| sample.alphabet() == alphabet);
        samples.flat_map(|sample| sample.records()).filter(|record| !record.is_empty())
    }

    fn genomes(&self) -> Vec<Genome<'a>> {
        let samples = self.samples.iter().copied();
        let whole = |sample: Sample<'a>| Genome {
            sample,
            record: None,
            end: self.archive.record_range(sample.index).end,
        };
        let records = |sample: Sample<'a>| {
            sample.records().map(move |record| Genome {
                sample,
                record: Some(record),
                end: record.index() + 1,
            })
        };
        match self.by {
            ScreenBy::Sample => samples.map(whole).collect(),
            ScreenBy::Record => samples.flat_map(records).collect(),
        }
    }

    fn placed<'s>(&self, region: &'s Region, number: usize) -> Placed<'s> {
        let alignment = &region.alignments[number];
        let n = self.archive.grammar().record_len(region.record) as i64;
        let start = region.start + alignment.in_letters.start;
        let start = if start < 0 { start + n } else { start };
        Placed { alignment, record: region.record, start, given: 0 }
    }

    /// For each pattern in order, the samples that hold at least `min_coverage` percent of it. With 0, that is
    /// every chosen sample.
    ///
    /// From the best score down, each alignment covers the letters of the pattern that no earlier one did.
    pub fn coverages(&self, min_coverage: f64) -> impl Iterator<Item = Vec<Coverage<'a>>> {
        // Each alignment by its region and its number there. A list has its last item first.
        let by_pattern = Lists::new(self.members.len(), |lists| {
            for (index, region) in self.regions.iter().enumerate().rev() {
                for (number, alignment) in (0u32..).zip(&*region.alignments) {
                    lists.add(alignment.pattern as usize, [index as u32, number]);
                }
            }
        });
        let genomes = self.genomes();
        self.members.iter().enumerate().map(move |(number, member)| {
            let place = |&[index, number]: &[u32; 2]| {
                self.placed(&self.regions[index as usize], number as usize)
            };
            let mut alignments: Vec<_> = by_pattern.get(number).iter().map(place).collect();
            let mut rest = &mut alignments[..];
            let mut found = Vec::new();
            let mut next = 0;
            loop {
                if min_coverage > 0.0 {
                    let record = rest.first().map_or(usize::MAX, |placed| placed.record);
                    next = genomes.partition_point(|genome| genome.end <= record);
                }
                let Some(&Genome { sample, record, end }) = genomes.get(next) else { return found };
                let in_genome;
                (in_genome, rest) =
                    rest.split_at_mut(rest.partition_point(|placed| placed.record < end));
                let coverage = Coverage::new(sample, record, member, in_genome, min_coverage);
                found.extend((coverage.percent() >= min_coverage).then_some(coverage));
                next += 1;
            }
        })
    }

    /// Where the patterns lie, by sample, record and start. Each place has only its best hit.
    ///
    /// A hit is given if its sample has `min_coverage` percent of its pattern, and it covers as much itself or gives
    /// a tenth of the pattern to the sample's coverage. Of two hits at one place, the
    /// one with fewer edits and uncovered letters wins, as a share of its pattern, where a break counts as ten
    /// edits. Ties go to the longer pattern, and then to the first.
    pub fn hits(&self, min_coverage: f64) -> impl Iterator<Item = ScreenHit<'a>> {
        let mut rest = &self.regions[..];
        let with_regions =
            self.genomes().into_iter().filter_map(move |Genome { sample, end, .. }| {
                let regions =
                    rest.split_off(..rest.partition_point(|region| region.record < end))?;
                (!regions.is_empty()).then_some((sample, regions))
            });
        let in_genome = move |&(sample, regions): &(Sample<'a>, &[Region])| {
            let alignments = regions.iter().flat_map(|region| {
                (0..region.alignments.len()).map(|number| self.placed(region, number))
            });
            hits(sample, alignments.collect(), &self.members, min_coverage)
        };
        let genomes: Vec<_> = with_regions.collect();
        let step = SAMPLES_FOR_THREAD * rayon::current_num_threads();
        (0..genomes.len()).step_by(step).flat_map(move |first| {
            let batch = &genomes[first..genomes.len().min(first + step)];
            batch.par_iter().flat_map_iter(in_genome).collect::<Vec<_>>()
        })
    }
}
