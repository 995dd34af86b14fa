//! The options of a screen, and its passes over the archives.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::aligner::Panel;
use super::base_seeds::{BaseSeeds, LONG_SEED, SHORT_SEED};
use super::member::{Kind, Member, is_protein};
use super::oligos;
use super::regions::{Region, RegionAligner};
use super::residue_seeds::ResidueSeeds;
use super::screening::Screening;
use super::seeds::SeedIndex;
use super::sites::SeedSites;
use crate::archive::{Alphabet, Archive, Record};
use crate::cpm::bytes::MAX_PATTERN;
use crate::error::{Result, refuse};
use crate::grammar::Reader;
use crate::search::{Pattern, Searcher};
use crate::tuning::{FastPath, Without};

/// The most letters of the patterns that share a pass, which bounds their seeds' memory at about 300 MiB.
const LETTERS_AT_ONCE: usize = 1 << 22;

/// What a screen adds its alignments up for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ScreenBy {
    /// Each sample, whose records are parts of one genome.
    #[default]
    Sample,
    /// Each record, as in a file of many genomes.
    Record,
}

/// The options of a screen, which finds genes, plasmids and proteins even where they lie in pieces.
#[derive(Clone, Debug)]
#[must_use]
pub struct Screener {
    pub(crate) min_identity: f64,
    pub(crate) by: ScreenBy,
    pub(crate) only_proteins: bool,
    /// Holds the chosen samples and the progress report, and finds the patterns that have no seeds.
    pub(crate) searcher: Searcher,
}

impl Default for Screener {
    fn default() -> Self {
        Self {
            min_identity: 80.0,
            by: ScreenBy::Sample,
            only_proteins: false,
            searcher: Searcher::new(0),
        }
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

    /// Chooses whether samples or records are screened.
    pub fn by(self, by: ScreenBy) -> Self {
        Self { by, ..self }
    }

    /// Takes every pattern as a protein, even one whose letters could be bases.
    pub fn only_proteins(self, yes: bool) -> Self {
        Self { only_proteins: yes, ..self }
    }

    /// Aligns parts of each pattern with the chosen samples, and gives one [`Screening`] for each archive.
    ///
    /// A pattern of bases is aligned with both strands of nucleotide samples. A protein is aligned with their six
    /// frames, and with protein samples. Samples of raw bytes are passed over.
    ///
    /// Aligning is a heuristic, unlike a search. It finds only alignments that hold an exact match of 11 or 16
    /// bases, or of 5 residues, with similar letters beside it. What it finds in a sample depends on nothing but
    /// that sample and the pattern. Every nucleotide record may be a circle.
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
    /// [`Error::Invalid`](crate::Error::Invalid) if the least identity is no percentage, or a pattern is neither bases
    /// nor a protein with a seed. [`Error::MostlyN`](crate::Error::MostlyN) if a pattern is nearly all N, and
    /// [`Error::Limit`](crate::Error::Limit) if one has more than 2^28 letters.
    pub fn align<'a>(
        &self,
        patterns: &[Pattern],
        archives: impl IntoIterator<Item = &'a Archive>,
    ) -> Result<Vec<Screening<'a>>> {
        let members = patterns.iter().map(|pattern| self.member(pattern));
        self.align_members(members.collect::<Result<_>>()?, archives)
    }

    pub(crate) fn member(&self, pattern: &Pattern) -> Result<Member> {
        if pattern.len() > MAX_PATTERN {
            refuse!(Limit, "a pattern to screen for may have up to 2^28 letters");
        }
        crate::cancel::check();
        let letters = pattern.read(0..pattern.len());
        match self.only_proteins || is_protein(&letters) {
            true => Member::of_residues(letters),
            false => Member::of_bases(letters, self.searcher.iupac),
        }
    }

    pub(crate) fn align_members<'a>(
        &self,
        members: Arc<[Member]>,
        archives: impl IntoIterator<Item = &'a Archive>,
    ) -> Result<Vec<Screening<'a>>> {
        if !(0.0..=100.0).contains(&self.min_identity) {
            refuse!(Invalid, "the least identity is a percentage from 0 to 100");
        }
        let new = |archive| Screening::new(archive, &self.searcher, self.by, members.clone());
        let screenings: Vec<_> = archives.into_iter().map(new).collect();
        let of_kinds = |kinds: &[Kind]| -> Vec<_> {
            (0..).zip(&*members).filter(|(_, member)| kinds.contains(&member.kind)).collect()
        };
        let oligos = of_kinds(&[Kind::Oligo]);
        let seeded = [&[Kind::LongBases][..], &[Kind::ShortBases], &[Kind::Peptide, Kind::Protein]]
            .map(of_kinds);
        let [long, short, proteins] = seeded.each_ref().map(|members| batches(members));
        let letters = |alphabet| {
            let records = screenings.iter().flat_map(|screening| screening.records(alphabet));
            records.map(|record| record.len() as f64).sum::<f64>()
        };
        let bases = letters(Alphabet::Nucleotide);
        let passes = long.len() + short.len() + proteins.len() + usize::from(!oligos.is_empty());
        let total = bases * passes as f64 + letters(Alphabet::Other) * proteins.len() as f64;
        let panel = Panel { members: &members, least_identity: self.min_identity };
        let mut run = Run { searcher: &self.searcher, screenings, total, done: AtomicU64::new(0) };

        let without = self.searcher.without;
        for batch in long.into_iter().filter(|_| bases > 0.0) {
            run.align_bases(&RegionAligner::new(
                panel,
                BaseSeeds::<LONG_SEED>::new(batch),
                without,
            ));
        }
        for batch in short.into_iter().filter(|_| bases > 0.0) {
            run.align_bases(&RegionAligner::new(
                panel,
                BaseSeeds::<SHORT_SEED>::new(batch),
                without,
            ));
        }
        for batch in proteins {
            let aligner = RegionAligner::new(panel, ResidueSeeds::new(batch), without);
            run.align_bases(&aligner);
            run.align_proteins(&aligner)?;
        }
        if !oligos.is_empty() {
            run.search(panel, &oligos)?;
        }
        run.screenings
            .iter_mut()
            .for_each(|screening| screening.regions.sort_by_key(|region| region.record));
        Ok(run.screenings)
    }
}

/// Cuts a list of members, each with its number, into those that share a pass.
fn batches<'l, 'm>(members: &'l [(u32, &'m Member)]) -> Vec<&'l [(u32, &'m Member)]> {
    let mut letters = 0;
    let fits = |(_, last): &(u32, &Member), (_, next): &(u32, &Member)| {
        letters += last.letters().len();
        letters + next.letters().len() <= LETTERS_AT_ONCE || std::mem::take(&mut letters) == 0
    };
    members.chunk_by(fits).collect()
}

/// A screen that is under way.
struct Run<'s, 'a> {
    searcher: &'s Searcher,
    screenings: Vec<Screening<'a>>,
    /// The letters of all passes, and those that are done.
    total: f64,
    done: AtomicU64,
}

impl Run<'_, '_> {
    fn report(&self, letters: u64) {
        if let Some(report) = &self.searcher.progress {
            report.0((self.done.fetch_add(letters, Relaxed) + letters) as f64 / self.total);
        }
    }

    /// Adds to each screening the regions that `find` gives for it.
    fn add(&mut self, find: impl Fn(&Self, &Screening) -> Vec<Region> + Sync) {
        let found: Vec<_> =
            self.screenings.par_iter().map(|screening| find(self, screening)).collect();
        self.screenings
            .iter_mut()
            .zip(found)
            .for_each(|(screening, regions)| screening.regions.extend(regions));
    }

    /// The regions that `align` gives for some records of one archive, on all threads.
    fn in_records<'a>(
        &self,
        records: Vec<Record<'a>>,
        align: impl Fn(Record<'a>, &mut Reader) -> Vec<Region> + Sync,
    ) -> Vec<Region> {
        let Some(grammar) = records.first().map(|record| record.archive.grammar()) else {
            return Vec::new();
        };
        let in_record = |reader: &mut Reader, record: Record<'a>| {
            let regions = align(record, reader);
            self.report(record.len());
            regions
        };
        records
            .into_par_iter()
            .map_init(|| Reader::new(grammar), in_record)
            .flatten_iter()
            .collect()
    }

    fn align_bases(&mut self, aligner: &RegionAligner<impl SeedIndex>) {
        self.add(|run, screening| {
            let records: Vec<_> = screening.records(Alphabet::Nucleotide).collect();
            let uses_sites = FastPath::SeedSites.is_on(run.searcher.without) && !records.is_empty();
            let sites =
                uses_sites.then(|| SeedSites::new(screening.archive.grammar(), &aligner.index));
            run.in_records(records, |record, reader| {
                let sites = match &sites {
                    Some(sites) => sites.in_record(record.index()),
                    None => std::iter::once(0..record.len()).collect(),
                };
                aligner.regions(record, reader, sites)
            })
        });
    }

    fn align_proteins(&mut self, aligner: &RegionAligner<ResidueSeeds>) -> Result<()> {
        for screening in &self.screenings {
            if screening.records(Alphabet::Other).next().is_some() {
                screening.archive.grammar().text.hold()?;
            }
        }
        self.add(|run, screening| {
            let records = screening.records(Alphabet::Other).collect();
            run.in_records(records, |record, reader| {
                Vec::from_iter(aligner.whole_protein(record, reader))
            })
        });
        Ok(())
    }

    fn search(&mut self, panel: Panel, oligos: &[(u32, &Member)]) -> Result<()> {
        let mut searcher = self.searcher.clone();
        searcher.progress = None;
        for index in 0..self.screenings.len() {
            let screening = &mut self.screenings[index];
            let samples =
                screening.samples.iter().filter(|sample| sample.alphabet() == Alphabet::Nucleotide);
            searcher = searcher.samples(samples.map(|sample| sample.name()));
            screening.regions.extend(oligos::regions(panel, oligos, &searcher, screening.archive)?);
            let letters = screening.records(Alphabet::Nucleotide).map(|record| record.len()).sum();
            self.report(letters);
        }
        Ok(())
    }
}
