//! `screen`: which samples hold a pattern, even in pieces.

mod rows;

pub use rows::{CoverageRow, Coverages, HitRow};

use super::input::names::label;
use super::input::{Input, Patterns, Purpose, SearchInputs};
use super::{Query, Source};
use crate::cpm::bytes::MAX_PATTERN;
use crate::error::{Result, refuse};
use crate::formats::plot::CoveragePlot;
use crate::screen::unknown_runs;
use crate::{Sample, Screener, Screening, Threshold};

/// The options of `screen`.
#[derive(Clone, Debug)]
pub struct Options {
    /// How files are read.
    pub input: Input,
    /// Screens only the samples with these names, or that match them as globs.
    pub samples: Option<Vec<String>>,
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
    options: Options,
}

impl Task {
    /// Reads the patterns and the texts.
    pub fn new(queries: &[Query], texts: &[Source], options: Options) -> Result<Self> {
        let Options { ref input, ref samples, iupac, .. } = options;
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
            searcher: inputs.searcher.clone(),
        };
        let task = Self { inputs, screener, options };
        task.check_evidence()?;
        Ok(task)
    }

    /// Refuses a pattern that is nearly all N, since no sample could show that it has the pattern.
    fn check_evidence(&self) -> Result<()> {
        let iupac = self.options.iupac && self.inputs.has_nucleotides();
        let patterns = self.patterns().as_slice().iter().zip(self.patterns().names());
        for (pattern, name) in patterns.filter(|(pattern, _)| pattern.len() <= MAX_PATTERN) {
            let m = pattern.len();
            let known = unknown_runs(pattern, iupac).others_in(0..m);
            if known < m && known <= self.screener.searcher.rules(m.min(100)).k {
                refuse!(
                    IupacCodes,
                    "pattern {} has only {known} letters other than N, and N is no evidence",
                    name.escape_ascii()
                );
            }
        }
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
        let SearchInputs { patterns, texts, searcher, .. } = &self.inputs;
        let observer = &self.options.input.observer;
        let searcher = observer.begin_fraction("aligning").watch(searcher, 1).remove(0);
        let all = patterns.as_slice();
        let screenings = Screener { searcher, ..self.screener }
            .align(all, texts.iter().map(|(_, archive)| archive))
            .map_err(|error| match error {
                crate::Error::Limit(_) => {
                    let longest = (0..all.len()).max_by_key(|&number| all[number].len());
                    patterns.blame(error, longest.unwrap_or(0), &texts[0].0)
                }
                _ => error,
            })?;
        Ok(Screened { task: self, screenings })
    }
}

/// A screen whose rows can be read.
pub struct Screened<'a> {
    task: &'a Task,
    /// The alignments in each text.
    screenings: Vec<Screening<'a, 'a>>,
}

impl<'a> Screened<'a> {
    /// The samples' coverages of each pattern, in the order of the patterns.
    pub fn coverages(&self) -> impl Iterator<Item = Result<Coverages<'a>>> {
        let Task { inputs: SearchInputs { patterns, texts, .. }, options, .. } = self.task;
        let mut by_text: Vec<_> = self.screenings.iter().map(Screening::coverages).collect();
        patterns.names().iter().enumerate().map(move |(pattern, name)| {
            let mut samples = Vec::new();
            for ((path, _), results) in texts.iter().zip(&mut by_text) {
                let found = results.next().expect("one result for each pattern");
                samples.extend(found.map_err(|error| patterns.blame(error, pattern, path))?);
            }
            Ok(Coverages { pattern, name, samples, min_coverage: options.min_coverage })
        })
    }

    /// One row for each place, with the pattern that fits it best.
    pub fn hits(&self) -> impl Iterator<Item = HitRow<'a>> {
        let hits = self
            .screenings
            .iter()
            .flat_map(|screening| screening.hits(self.task.options.min_coverage));
        hits.map(|hit| HitRow { name: &self.task.patterns().names()[hit.pattern], hit })
    }
}
