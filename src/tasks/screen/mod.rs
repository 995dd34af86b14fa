//! `screen`: which samples hold a pattern, even in pieces.

mod rows;

use std::sync::Arc;

pub use rows::{CoverageRow, Coverages, HitRow};

use super::input::names::label;
use super::input::{Input, Patterns, Purpose, SearchInputs};
use super::{Query, Source};
use crate::error::{Result, refuse};
use crate::formats::plot::CoveragePlot;
use crate::observer::warning;
use crate::screen::Member;
use crate::warning::first_of;
use crate::{Alphabet, Sample, ScreenBy, Screener, Screening, Threshold};

/// The options of `screen`.
#[derive(Clone, Debug)]
pub struct Options {
    /// How files are read. If its alphabet is [`Alphabet::Other`], every pattern is a protein.
    pub input: Input,
    /// Screens only the samples with these names, or that match them as globs.
    pub samples: Option<Vec<String>>,
    /// Whether each sample or each record gets its rows.
    pub by: ScreenBy,
    /// The percentage of a pattern that a sample or a hit needs for a row.
    pub min_coverage: f64,
    /// The least identity of an alignment, as a percentage. `None` is as for [`Screener`].
    pub min_identity: Option<f64>,
    /// Another way to give the least identity: 5% means 95. It cannot be a number of edits other than 0.
    pub k: Option<Threshold>,
    /// Lets each IUPAC code of a pattern match the bases that it stands for. N is then no evidence.
    pub iupac: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            input: Input::default(),
            samples: None,
            by: ScreenBy::default(),
            min_coverage: 50.0,
            min_identity: None,
            k: None,
            iupac: true,
        }
    }
}

impl Options {
    /// The least identity, if `min_identity` or `k` gives one.
    fn least_identity(&self) -> Result<Option<f64>> {
        let Some(k) = self.k else { return Ok(self.min_identity) };
        if self.min_identity.is_some() {
            refuse!(Invalid, "k is another way to give the least identity; leave one out");
        }
        let Some(percent) = k.as_percentage() else {
            refuse!(
                Invalid,
                "k of a screen is a percentage, such as 5% for an identity of 95; a search counts edits"
            );
        };
        // An identity has two decimals, and 100 - 7.7 is not quite 92.3.
        Ok(Some(((100.0 - percent) * 1e9).round() / 1e9))
    }
}

/// The task, with its patterns and texts read and ready to run.
pub struct Task {
    inputs: SearchInputs,
    screener: Screener,
    members: Arc<[Member]>,
    options: Options,
}

impl Task {
    /// Reads the patterns and the texts.
    pub fn new(queries: &[Query], texts: &[Source], options: Options) -> Result<Self> {
        let Options { ref input, ref samples, by, iupac, .. } = options;
        let min_identity = options.least_identity()?;
        if !(0.0..=100.0).contains(&options.min_coverage) {
            refuse!(Invalid, "the least coverage is a percentage from 0 to 100");
        }
        let default = Screener::default();
        let searcher = default.searcher.iupac(iupac);
        let samples = samples.as_deref();
        let inputs =
            SearchInputs::load(input, Purpose::Sequences, queries, texts, samples, searcher)?;
        let screener = Screener {
            min_identity: min_identity.unwrap_or(default.min_identity),
            by,
            only_proteins: input.alphabet == Some(Alphabet::Other),
            searcher: inputs.searcher.clone(),
        };
        let patterns = &inputs.patterns;
        let member = |(number, pattern)| {
            let name = || format!("pattern {}", patterns.shown_name(number).escape_debug());
            screener.member(pattern).map_err(|error| error.in_file(name()))
        };
        let members = patterns.as_slice().iter().enumerate().map(member).collect::<Result<_>>()?;
        let task = Self { inputs, screener, members, options };
        task.check_alphabets()?;
        Ok(task)
    }

    /// Bases cannot be aligned with proteins. Refuses them if there is no other sample, and otherwise says so.
    fn check_alphabets(&self) -> Result<()> {
        let of_bases = (0..self.members.len()).filter(|&number| !self.members[number].is_protein());
        let proteins = self.samples().filter(|sample| {
            sample.alphabet() == Alphabet::Other
                && sample.records().any(|record| !record.is_empty())
        });
        let patterns = first_of(of_bases.map(|number| self.patterns().shown_name(number)));
        let Some((patterns, samples)) =
            patterns.zip(first_of(proteins.map(|sample| sample.name())))
        else {
            return Ok(());
        };
        let cause = format!(
            "{samples}: is read as protein, so it cannot hold the bases of pattern {patterns}"
        );
        if !self.inputs.has_nucleotides() {
            refuse!(OtherAlphabet, "{cause}");
        }
        warning!(self.options.input.observer, ReadAsProtein, "{cause}");
        Ok(())
    }

    /// The patterns, with their names.
    pub fn patterns(&self) -> &Patterns {
        &self.inputs.patterns
    }

    /// The samples that are screened, in order.
    pub fn samples(&self) -> impl Iterator<Item = Sample<'_>> {
        self.inputs.samples()
    }

    /// An empty picture for this screen. A lone pattern is drawn with its features.
    pub fn plot(&self) -> Result<CoveragePlot> {
        let mut plot = CoveragePlot::new(self.screener.min_identity);
        if let (Some((path, file)), [_]) = (&self.inputs.pattern_file, self.patterns().names()) {
            file.records()
                .try_for_each(|record| plot.annotate(record))
                .map_err(|error| error.in_file(label(path)))?;
        }
        Ok(plot)
    }

    /// Aligns all patterns.
    pub fn run(&self) -> Result<Screened<'_>> {
        let SearchInputs { texts, searcher, .. } = &self.inputs;
        let observer = &self.options.input.observer;
        let searcher = observer.begin_fraction("aligning").watch(searcher, 1).remove(0);
        let archives = texts.iter().map(|(_, archive)| archive);
        let screenings =
            Screener { searcher, ..self.screener }.align_members(self.members.clone(), archives)?;
        Ok(Screened { task: self, screenings })
    }
}

/// A screen whose rows can be read.
pub struct Screened<'a> {
    task: &'a Task,
    /// The alignments in each text.
    screenings: Vec<Screening<'a>>,
}

impl<'a> Screened<'a> {
    /// For each pattern in order, the samples of all texts that have `least` percent of it.
    fn by_pattern(&self, least: f64) -> impl Iterator<Item = Coverages<'a>> {
        let mut by_text: Vec<_> =
            self.screenings.iter().map(|text| text.coverages(least)).collect();
        self.task.patterns().names().iter().map(move |name| {
            let samples = by_text.iter_mut().flat_map(Iterator::next).flatten().collect();
            Coverages { name, samples }
        })
    }

    /// Every sample's coverage of each pattern, in the order of the patterns.
    pub fn coverages(&self) -> impl Iterator<Item = Coverages<'a>> {
        self.by_pattern(0.0)
    }

    /// One row for each pattern and sample with enough coverage.
    pub fn rows(&self) -> impl Iterator<Item = CoverageRow<'a>> {
        let by_pattern = self.by_pattern(self.task.options.min_coverage).enumerate();
        by_pattern.flat_map(|(pattern, Coverages { name, samples })| {
            samples.into_iter().map(move |coverage| CoverageRow {
                pattern,
                name,
                sample: coverage.name(),
                coverage,
            })
        })
    }

    /// One row for each place, with the pattern that fits it best.
    pub fn hits(&self) -> impl Iterator<Item = HitRow<'a>> {
        let Options { min_coverage, by, .. } = self.task.options;
        let hits = self.screenings.iter().flat_map(move |screening| screening.hits(min_coverage));
        hits.map(move |hit| HitRow::new(hit, self.task.patterns().names(), by))
    }
}
