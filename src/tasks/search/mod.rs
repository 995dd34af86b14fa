//! `search`: where any rotation of a pattern occurs within k edits.

mod advice;
mod checks;
mod names;
mod statistics;

use std::path::PathBuf;
use std::sync::Once;

pub use statistics::Statistics;

use super::input::{Input, Patterns, Purpose, SearchInputs};
use super::{Query, Source, Topology};
use crate::error::{Result, refuse};
use crate::observer::Progress;
use crate::tuning::{Engine, Route};
use crate::{
    Algorithm, Archive, Backend, Hit, Matches, Pattern, Searcher, Strands, Threshold, cpm,
};

/// What the caller will read of a search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Wanted {
    /// Every start, as positions, chains or a count.
    #[default]
    Starts,
    /// Every start, and each locus's alignment. The progress then counts the aligning too.
    Hits,
    /// Only [`Matches::first`]. The search ends at the first start of the first pattern that has any.
    First,
    /// Any one start, which [`Matches::first`] gives. The search may end sooner than for the first start.
    Any,
}

/// The options of `search`.
#[derive(Clone, Debug)]
pub struct Options {
    /// How files are read.
    pub input: Input,
    /// The most edits: none, by default.
    pub k: Threshold,
    /// Searches for each pattern as given, without its rotations.
    pub linear: bool,
    /// Rotates even the patterns that their file or a vendor's marks call oligos.
    pub circular: bool,
    /// Allows substitutions only.
    pub hamming: bool,
    /// Lets each IUPAC code of a pattern match the bases that it stands for, as it does by default.
    pub iupac: bool,
    /// The strands of nucleotide samples.
    pub strands: Strands,
    /// Searches only the samples with these names, or that match them as globs.
    pub samples: Option<Vec<String>>,
    /// In which records an occurrence may pass the origin: by default, in those that are marked as circular.
    pub topology: Topology,
    /// What the caller will read.
    pub wanted: Wanted,
    /// The PILLAR backend. All find the same starts.
    pub backend: Backend,
    /// The algorithm. Both find the same starts.
    pub algorithm: Algorithm,
    /// A route and an engine that a test or benchmark forces.
    #[doc(hidden)]
    pub forced: (Option<Route>, Option<Engine>),
}

impl Default for Options {
    fn default() -> Self {
        Self {
            input: Input::default(),
            k: Threshold::default(),
            linear: false,
            circular: false,
            hamming: false,
            iupac: true,
            strands: Strands::default(),
            samples: None,
            topology: Topology::default(),
            wanted: Wanted::default(),
            backend: Backend::default(),
            algorithm: Algorithm::default(),
            forced: (None, None),
        }
    }
}

/// The task, with its patterns and texts read and ready to run.
pub struct Task {
    inputs: SearchInputs,
    options: Options,
    /// The patterns that are rotated, and then those that are not.
    groups: [PatternGroup; 2],
    /// The part of the progress that reading the hits makes up.
    aligning: Progress,
    /// Each hint is given once in a search.
    hints: [Once; 3],
}

/// Patterns that are searched for by the same rules, and so share passes over a text.
struct PatternGroup {
    patterns: Vec<Pattern>,
    /// A searcher for each text.
    searchers: Vec<Searcher>,
}

/// Whether the pattern with this number is searched for without its rotations.
fn is_linear(pattern: usize, patterns: &Patterns, options: &Options) -> bool {
    options.linear || patterns.are_oligos[pattern] && !options.circular
}

/// Where one pattern occurs in one text.
#[non_exhaustive]
pub struct Found<'a> {
    /// The pattern's number.
    pub pattern: usize,
    /// The text's number.
    pub text: usize,
    /// The starts.
    pub matches: Matches<'a>,
    task: &'a Task,
}

impl<'a> Found<'a> {
    /// The best occurrence of each locus. Reading them here gives the observer hints and progress.
    pub fn hits(&self) -> impl Iterator<Item = Hit<'a>> {
        let task = self.task;
        let [texts, patterns] = [task.texts().len(), task.patterns().names().len()];
        let records = task.texts()[self.text].1.records().len();
        self.matches.hits().inspect(move |hit| {
            task.hint_at_hit(self.pattern, hit);
            let pairs = (self.pattern * texts + self.text) as f64
                + hit.record.index() as f64 / records as f64;
            task.aligning.set_fraction(pairs / (texts * patterns) as f64);
        })
    }
}

impl Task {
    /// Reads the patterns and the texts, and warns of common mistakes.
    pub fn new(queries: &[Query], texts: &[Source], options: Options) -> Result<Self> {
        let Options { ref input, ref topology, wanted, forced: (route, engine), .. } = options;
        if options.linear && options.circular {
            refuse!(Invalid, "patterns cannot be both linear and circular");
        }
        let searcher = Searcher::within(options.k)
            .hamming(options.hamming)
            .iupac(options.iupac)
            .strands(options.strands)
            .circular_text(topology.chosen().unwrap_or_default())
            .backend(options.backend)
            .algorithm(options.algorithm)
            .forcing(route, engine)
            .wanting(match wanted {
                Wanted::Starts | Wanted::Hits => cpm::Wanted::All,
                Wanted::First => cpm::Wanted::First,
                Wanted::Any => cpm::Wanted::Any,
            });
        let samples = options.samples.as_deref();
        let mut inputs =
            SearchInputs::load(input, Purpose::Search, queries, texts, samples, searcher)?;
        for (_, archive) in &mut inputs.texts {
            *archive = topology.mark(archive, input)?;
        }
        checks::check(&inputs, &options)?;
        advice::warn(&inputs, &options);
        let progress = input.observer.begin_fraction("searching");
        let aligning = progress.part(if wanted == Wanted::Hits { 0.5 } else { 0.0 });
        let searching = progress.part(if wanted == Wanted::Hits { 0.5 } else { 1.0 });
        let all = inputs.patterns.as_slice();
        let groups = [false, true].map(|linear| {
            let members =
                (0..all.len()).filter(|&at| is_linear(at, &inputs.patterns, &options) == linear);
            let patterns: Vec<_> = members.map(|at| all[at].clone()).collect();
            let progress = searching.part(patterns.len() as f64 / all.len().max(1) as f64);
            let searcher = inputs.searcher.clone().linear(linear);
            PatternGroup { patterns, searchers: progress.watch(&searcher, inputs.texts.len()) }
        });
        Ok(Self { inputs, options, groups, aligning, hints: [const { Once::new() }; 3] })
    }

    fn is_linear(&self, pattern: usize) -> bool {
        is_linear(pattern, self.patterns(), &self.options)
    }

    /// The patterns, with their names.
    pub fn patterns(&self) -> &Patterns {
        &self.inputs.patterns
    }

    /// The texts, each with its path.
    pub fn texts(&self) -> &[(PathBuf, Archive)] {
        &self.inputs.texts
    }

    /// Searches each pattern in each text as the result is asked for, in the order of the patterns.
    pub fn run(&self) -> impl Iterator<Item = Result<Found<'_>>> {
        let SearchInputs { patterns, texts, .. } = &self.inputs;
        let mut searches = self.groups.each_ref().map(|PatternGroup { patterns, searchers }| {
            let each = texts.iter().zip(searchers);
            Vec::from_iter(
                each.map(|((_, archive), searcher)| searcher.search_many(patterns, archive)),
            )
        });
        let mut pairs = (0..patterns.names().len())
            .flat_map(|pattern| (0..texts.len()).map(move |text| (pattern, text)));
        let ends_early = self.inputs.searcher.ends_early();
        let mut has_ended = false;
        std::iter::from_fn(move || {
            let (pattern, text) = pairs.next().filter(|_| !has_ended)?;
            let matches = searches[usize::from(self.is_linear(pattern))][text]
                .next()?
                .map_err(|error| patterns.blame(error, pattern, &texts[text].0));
            let found = matches.map(|matches| Found { pattern, text, matches, task: self });
            has_ended =
                found.as_ref().map_or(true, |found| ends_early && found.matches.first().is_some());
            // A search that stopped at its first start knows nothing of the other samples.
            found.iter().filter(|_| !has_ended).for_each(|found| self.hint_at_drafts(found));
            Some(found)
        })
    }
}
