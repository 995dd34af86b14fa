//! Screening by alignment: runs it, and reads coverages and hits off its alignments.

use std::cmp::Reverse;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::chains::{Placed, cover};
use super::coverage::Coverage;
use super::hits::{ScreenHit, hits};
use super::panel::Panel;
use super::regions::{Region, RegionAligner};
use super::sites::SeedSites;
use super::unknown::unknown_runs;
use crate::align::Threshold;
use crate::archive::{Alphabet, Archive, Record, Sample};
use crate::cpm::bytes::MAX_PATTERN;
use crate::error::{Result, refuse};
use crate::lists::Lists;
use crate::search::{Pattern, Searcher};
use crate::seq::CodeRuns;
use crate::tuning::{FastPath, Without};

/// The most letters of the patterns that share a pass, which bounds their seeds' memory at about 300 MiB.
const LETTERS_AT_ONCE: u64 = 1 << 22;
/// The samples in a batch of hits, for each thread.
const SAMPLES_FOR_THREAD: usize = 16;

pub(super) fn is_nucleotide(sample: Sample) -> bool {
    sample.alphabet() == Alphabet::Nucleotide
}

/// The alignments of some patterns in one archive, from [`Screener::align`].
pub struct Screening<'p, 'a> {
    searcher: Searcher,
    archive: &'a Archive,
    patterns: &'p [Pattern],
    /// Each pattern's unknown letters.
    unknown: Arc<[CodeRuns]>,
    /// The regions that have alignments, ordered by record.
    regions: Vec<Region>,
}

impl<'a> Screening<'_, 'a> {
    fn samples(&self) -> impl Iterator<Item = Sample<'a>> {
        self.archive.samples().filter(|&sample| self.searcher.includes(sample))
    }

    /// The records of the chosen nucleotide samples.
    fn records(&self) -> impl Iterator<Item = Record<'a>> {
        self.samples().filter(|&sample| is_nucleotide(sample)).flat_map(|sample| sample.records())
    }

    fn placed<'s>(&self, region: &'s Region, number: usize) -> Placed<'s> {
        let alignment = &region.alignments[number];
        let n = self.archive.grammar().record_len(region.record) as i64;
        let start = region.start + alignment.in_letters.start;
        let start = if start < 0 { start + n } else { start };
        Placed { alignment, record: region.record, start }
    }

    fn coverage(sample: Sample<'a>, alignments: &mut [Placed], unknown: &CodeRuns) -> Coverage<'a> {
        let length = unknown.pattern_len();
        let mut missing = Vec::new();
        let mut edited = Vec::new();
        let mut letters_by_record = Vec::new();
        cover(alignments, unknown, &mut missing, |placed, letters, edits| {
            letters_by_record.push((placed.record, letters.end - letters.start));
            edited.extend((edits > 0).then_some((letters, edits)));
        });
        letters_by_record.sort_unstable();
        let total = |parts: &[(usize, u64)]| {
            (Reverse(parts.iter().map(|part| part.1).sum::<u64>()), parts[0].0)
        };
        let mut holders: Vec<_> =
            letters_by_record.chunk_by(|a, b| a.0 == b.0).map(total).collect();
        holders.sort_unstable();
        let record = |&(_, index): &(_, usize)| Record { archive: sample.archive, index };
        Coverage {
            sample,
            length,
            covered: holders.iter().map(|(letters, _)| letters.0).sum(),
            edits: edited.iter().map(|(_, edits)| edits).sum(),
            missing,
            records: holders.iter().map(record).collect(),
            edited,
        }
    }

    /// For each pattern in order, how much of it each chosen sample holds.
    ///
    /// From the best score down, each alignment covers the letters of the pattern that no earlier one did.
    pub fn coverages(&self) -> impl Iterator<Item = Result<Vec<Coverage<'a>>>> {
        // Each alignment by its region and its number there. A list has its last item first.
        let by_pattern = Lists::new(self.patterns.len(), |lists| {
            for (index, region) in self.regions.iter().enumerate().rev() {
                for (number, alignment) in (0u32..).zip(&*region.alignments) {
                    lists.add(alignment.pattern as usize, [index as u32, number]);
                }
            }
        });
        (0..self.patterns.len()).map(move |number| {
            let mut found = Vec::new();
            let place = |&[index, number]: &[u32; 2]| {
                self.placed(&self.regions[index as usize], number as usize)
            };
            let mut alignments: Vec<_> = by_pattern.get(number).iter().map(place).collect();
            let mut rest = &mut alignments[..];
            for sample in self.samples().filter(|&sample| is_nucleotide(sample)) {
                let end = self.archive.record_range(sample.index).end;
                let count = rest.iter().take_while(|placed| placed.record < end).count();
                let in_sample;
                (in_sample, rest) = rest.split_at_mut(count);
                found.push(Self::coverage(sample, in_sample, &self.unknown[number]));
            }
            Ok(found)
        })
    }

    /// Where the patterns lie, by sample, record and start. Each place has only its best hit.
    ///
    /// A hit is given if its sample has `min_coverage` percent of its pattern, and it covers as much
    /// itself or is cut by the end of its record. Two hits compete if each covers over half of the other. The
    /// one with fewer edits and uncovered letters wins, as a share of its pattern; then the longer
    /// pattern, and then the first.
    pub fn hits(&self, min_coverage: f64) -> impl Iterator<Item = ScreenHit<'a>> {
        let in_sample = move |index: usize| {
            let records = self.archive.record_range(index);
            let [first, end] = [records.start, records.end]
                .map(|record| self.regions.partition_point(|region| region.record < record));
            let alignments = self.regions[first..end].iter().flat_map(|region| {
                (0..region.alignments.len()).map(|number| self.placed(region, number))
            });
            let sample = Sample { archive: self.archive, index };
            hits(sample, alignments.collect(), &self.unknown, min_coverage)
        };
        let samples = self.archive.samples().len();
        let step = SAMPLES_FOR_THREAD * rayon::current_num_threads();
        (0..samples).step_by(step).flat_map(move |first| {
            let batch = (first..samples.min(first + step)).into_par_iter();
            batch.flat_map_iter(in_sample).collect::<Vec<_>>()
        })
    }

    /// Adds the alignments of a panel. `report` is called with each record that is done.
    fn add(&mut self, panel: &Panel, aligner: &RegionAligner, report: &(impl Fn(Record) + Sync)) {
        let records: Vec<_> = self.records().filter(|record| !record.is_empty()).collect();
        let uses_sites = FastPath::SeedSites.is_on(self.searcher.without) && !records.is_empty();
        let sites = uses_sites.then(|| SeedSites::new(self.archive.grammar(), panel));
        self.regions.par_extend(records.into_par_iter().flat_map_iter(|record| {
            let sites = match &sites {
                Some(sites) => sites.in_record(record.index()),
                None => std::iter::once(0..record.len()).collect(),
            };
            let regions = aligner.regions(record, sites);
            report(record);
            regions
        }));
        self.regions.sort_by_key(|region| region.record);
    }
}

/// The options of a screen by alignment, which finds patterns even where they lie in pieces.
#[derive(Clone, Debug)]
#[must_use]
pub struct Screener {
    pub(crate) min_identity: f64,
    /// Holds the chosen samples and the progress report.
    pub(crate) searcher: Searcher,
}

impl Default for Screener {
    fn default() -> Self {
        Self { min_identity: 80.0, searcher: Searcher::within(Threshold::percent(5)) }
    }
}

impl Screener {
    /// Sets the least identity of an alignment, as a percentage. The default is 80.
    pub fn min_identity(self, min_identity: f64) -> Self {
        Self { min_identity, ..self }
    }

    /// Lets each IUPAC code of a pattern match the bases that it stands for, as it does by default. N is then no
    /// evidence: it counts towards no score, coverage or identity, nor the choice among hits.
    pub fn iupac(self, yes: bool) -> Self {
        Self { searcher: self.searcher.iupac(yes), ..self }
    }

    /// Screens only the samples with these names.
    pub fn samples(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { searcher: self.searcher.samples(names), ..self }
    }

    /// Switches these fast paths off, for tests and benchmarks.
    #[doc(hidden)]
    pub fn without(self, without: Without) -> Self {
        Self { searcher: self.searcher.without(without), ..self }
    }

    /// Aligns parts of each pattern with both strands of the chosen nucleotide samples, and gives one
    /// [`Screening`] for each archive.
    ///
    /// Aligning is a heuristic, unlike a search. It finds only alignments that hold an exact match of 16
    /// bases with similar letters beside it, and that score what 30 matching letters do. What it finds in a
    /// sample depends on nothing but that sample and the pattern. Every record may be a circle.
    ///
    /// ```
    /// use slpcpm::{Builder, HitStatus, Pattern, Screener};
    ///
    /// let gene = "ATGAAAGCGTTACGGATCCTGACTGGTCAACGTTTAGCCGATGCATTCGAGCTTAACCGGTAA";
    /// let mut builder = Builder::new();
    /// builder.add("draft.fa", format!(">contig\nCCTCTC{}TTGTGT\n", gene.replace("GCATT", "GCGTT")).as_bytes())?;
    /// let archive = builder.finish()?;
    ///
    /// let patterns = [Pattern::new(gene)?];
    /// let screenings = Screener::default().align(&patterns, [&archive])?;
    /// let hit = screenings[0].hits(50.0).next().unwrap();
    /// assert_eq!((hit.start, hit.edits, hit.status), (6, 1, HitStatus::Whole));
    /// # Ok::<(), slpcpm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`](crate::Error::Invalid) if the least identity is no percentage, and
    /// [`Error::Limit`](crate::Error::Limit) if a pattern has more than 2^28 letters.
    pub fn align<'p, 'a>(
        &self,
        patterns: &'p [Pattern],
        archives: impl IntoIterator<Item = &'a Archive>,
    ) -> Result<Vec<Screening<'p, 'a>>> {
        let Self { min_identity, ref searcher } = *self;
        if !(0.0..=100.0).contains(&min_identity) {
            refuse!(Invalid, "the least identity is a percentage from 0 to 100");
        }
        if patterns.iter().any(|pattern| pattern.len() > MAX_PATTERN) {
            refuse!(Limit, "a pattern to screen for may have up to 2^28 letters");
        }
        let long: Vec<_> = (0..).zip(patterns).collect();
        let unknown: Arc<[_]> =
            patterns.iter().map(|pattern| unknown_runs(pattern, searcher.iupac)).collect();
        let new = |archive| Screening {
            searcher: searcher.clone(),
            archive,
            patterns,
            unknown: unknown.clone(),
            regions: Vec::new(),
        };
        let mut screenings: Vec<_> = archives.into_iter().map(new).collect();

        let mut letters = 0;
        let batches: Vec<_> = long
            .chunk_by(|(_, last), (_, next)| {
                letters += last.len();
                letters + next.len() <= LETTERS_AT_ONCE || std::mem::take(&mut letters) == 0
            })
            .collect();
        let total: u64 =
            screenings.iter().flat_map(Screening::records).map(|record| record.len()).sum();
        let done = AtomicU64::new(0);
        let report = |record: Record| {
            if let Some(report) = &searcher.progress {
                let done = done.fetch_add(record.len(), Relaxed) + record.len();
                report.0(done as f64 / total as f64 / batches.len() as f64);
            }
        };
        for batch in batches.iter().filter(|_| total > 0) {
            let panel = Panel::new(batch, searcher.iupac);
            let aligner = RegionAligner::new(&panel, min_identity, searcher.without);
            screenings
                .par_iter_mut()
                .for_each(|screening| screening.add(&panel, &aligner, &report));
        }
        Ok(screenings)
    }
}
