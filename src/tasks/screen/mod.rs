//! `screen`: which samples hold a pattern, even in pieces.

mod rows;

use std::num::NonZeroU64;

pub use rows::{CoverageRow, Coverages, HitRow};

use super::input::names::label;
use super::input::{Input, Patterns, Purpose, SearchInputs};
use super::{Query, Source};
use crate::cpm::bytes::MAX_PATTERN;
use crate::error::{Result, refuse};
use crate::formats::plot::CoveragePlot;
use crate::observer::warning;
use crate::screen::{TILE, unknown_runs};
use crate::warning::first_of;
use crate::{Alphabet, Coverage, Pattern, Sample, Screener, Screening, Searcher, Threshold};

/// The options of `screen`. It aligns, unless `k` or `tile` asks for tiles.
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
    /// Whether [`Screened::hits`] will be read. A screen by tiles has no hits.
    pub hits: bool,
    /// The most edits of a tile: 5%, by default.
    pub k: Option<Threshold>,
    /// The least length of a tile: 100 letters, by default.
    pub tile: Option<NonZeroU64>,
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
            hits: false,
            k: None,
            tile: None,
            iupac: true,
        }
    }
}

/// The task, with its patterns and texts read and ready to run.
pub struct Task {
    inputs: SearchInputs,
    /// The length of a tile, if the screen is by tiles.
    tile: Option<u64>,
    screener: Screener,
    options: Options,
}

impl Task {
    /// Reads the patterns and the texts.
    pub fn new(queries: &[Query], texts: &[Source], options: Options) -> Result<Self> {
        let Options { ref input, ref samples, min_identity, k, tile, iupac, .. } = options;
        let tile = (k.is_some() || tile.is_some()).then(|| tile.map_or(TILE, NonZeroU64::get));
        if tile.is_some() && (options.hits || min_identity.is_some()) {
            refuse!(
                Invalid,
                "hits and a least identity need alignments, but with k or a tile's length the screen is by tiles; leave one out"
            );
        }
        if !(0.0..=100.0).contains(&options.min_coverage) {
            refuse!(Invalid, "the least coverage is a percentage from 0 to 100");
        }
        let default = Screener::default();
        let searcher = k.map_or(default.searcher, Searcher::within).iupac(iupac);
        let samples = samples.as_deref();
        let inputs =
            SearchInputs::load(input, Purpose::Sequences, queries, texts, samples, searcher)?;
        let screener = Screener {
            min_identity: min_identity.unwrap_or(default.min_identity),
            searcher: inputs.searcher.clone(),
        };
        let task = Self { inputs, tile, screener, options };
        task.check_evidence()?;
        task.warn();
        Ok(task)
    }

    /// Refuses a pattern that is nearly all N, since no sample could show that it has the pattern.
    fn check_evidence(&self) -> Result<()> {
        let iupac = self.options.iupac && self.inputs.has_nucleotides();
        let patterns = self.patterns().as_slice().iter().zip(self.patterns().names());
        for (pattern, name) in patterns.filter(|(pattern, _)| pattern.len() <= MAX_PATTERN) {
            let m = pattern.len();
            let known = unknown_runs(pattern, iupac).others_in(0..m);
            if known < m
                && known <= self.screener.searcher.rules(m.min(self.tile.unwrap_or(TILE))).k
            {
                refuse!(
                    IupacCodes,
                    "pattern {} has only {known} letters other than N, and N is no evidence",
                    name.escape_ascii()
                );
            }
        }
        Ok(())
    }

    fn warn(&self) {
        let observer = &self.options.input.observer;
        let lengths = self.patterns().as_slice().iter().map(Pattern::len);
        if let Some(tile) = self.tile {
            let shortest = lengths.map(|m| m / (m / tile).max(1)).min().unwrap_or(1);
            return self.inputs.warn_of_chance(shortest, "a tile", observer);
        }
        let shortest = Screening::SHORTEST_PATTERN;
        if let short @ 1.. = lengths.filter(|&m| self.options.hits && m < shortest).count() {
            let verb = if short == 1 { "is" } else { "are" };
            warning!(
                observer,
                Skipped,
                "patterns of under {shortest} letters have no hits, and {short} {verb} skipped; a linear search finds their places"
            );
        }
        let others = self
            .samples()
            .filter(|sample| self.options.hits && sample.alphabet() != Alphabet::Nucleotide);
        if let Some(names) = first_of(others.map(|sample| sample.name())) {
            warning!(
                observer,
                Skipped,
                "{names}: is skipped, since samples that are not nucleotide have no hits"
            );
        }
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
        let mut plot = match self.tile {
            Some(_) => CoveragePlot::new(self.inputs.searcher.threshold),
            None => CoveragePlot::by_identity(self.screener.min_identity),
        };
        if let (Some((path, file)), [_]) = (&self.inputs.pattern_file, self.patterns().names()) {
            file.records()
                .try_for_each(|record| plot.annotate(record))
                .map_err(|error| error.in_file(label(path)))?;
        }
        Ok(plot)
    }

    /// Aligns all patterns. Tiles are searched for only as their coverages are read.
    pub fn run(&self) -> Result<Screened<'_>> {
        let SearchInputs { patterns, texts, searcher, .. } = &self.inputs;
        let observer = &self.options.input.observer;
        if self.tile.is_some() {
            let searchers = observer.begin_fraction("searching").watch(searcher, texts.len());
            return Ok(Screened { task: self, screenings: Vec::new(), searchers });
        }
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
        Ok(Screened { task: self, screenings, searchers: Vec::new() })
    }
}

/// A screen whose rows can be read.
pub struct Screened<'a> {
    task: &'a Task,
    /// The alignments in each text, if the screen aligns.
    screenings: Vec<Screening<'a, 'a>>,
    /// A searcher for each text, if the screen is by tiles.
    searchers: Vec<Searcher>,
}

impl<'a> Screened<'a> {
    /// The samples' coverages of each pattern, in the order of the patterns.
    pub fn coverages(&self) -> impl Iterator<Item = Result<Coverages<'a>>> {
        type ByPattern<'s, 'a> = Box<dyn Iterator<Item = Result<Vec<Coverage<'a>>>> + 's>;
        let Task { inputs: SearchInputs { patterns, texts, .. }, tile, options, .. } = self.task;
        let by_pattern = |(number, (_, archive)): (usize, &'a (_, _))| -> ByPattern {
            match tile {
                Some(tile) => {
                    Box::new(self.searchers[number].screen(patterns.as_slice(), archive, *tile))
                }
                None => Box::new(self.screenings[number].coverages()),
            }
        };
        let mut by_text: Vec<_> = texts.iter().enumerate().map(by_pattern).collect();
        patterns.names().iter().enumerate().map(move |(pattern, name)| {
            let mut samples = Vec::new();
            for ((path, _), results) in texts.iter().zip(&mut by_text) {
                let found = results.next().expect("one result for each pattern");
                samples.extend(found.map_err(|error| patterns.blame(error, pattern, path))?);
            }
            Ok(Coverages { pattern, name, samples, min_coverage: options.min_coverage })
        })
    }

    /// One row for each place, with the pattern that fits it best. See [`Options::hits`].
    pub fn hits(&self) -> impl Iterator<Item = HitRow<'a>> {
        let hits = self
            .screenings
            .iter()
            .flat_map(|screening| screening.hits(self.task.options.min_coverage));
        hits.map(|hit| HitRow { name: &self.task.patterns().names()[hit.pattern], hit })
    }
}
