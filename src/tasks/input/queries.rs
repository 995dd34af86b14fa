//! Loads the patterns and texts of a search or a screen.

use std::path::PathBuf;

use super::names::label;
use super::{Input, Patterns, Purpose, Source};
use crate::error::{Result, refuse};
use crate::formats::globs::samples_named;
use crate::observer::{Observer, warning};
use crate::{Alphabet, Archive, Sample, Searcher};

/// With this many edits for each hundred bases, unrelated DNA begins to match.
const CHANCE_PERCENT: u128 = 40;

/// Where patterns come from.
#[derive(Clone, Debug)]
pub enum Query {
    /// One pattern's name and its letters, as they were typed.
    Letters(Vec<u8>, Vec<u8>),
    /// The name and the letters of a primer or another oligo, which a search does not rotate by default.
    Oligo(Vec<u8>, Vec<u8>),
    /// One pattern's name, and the archive and number of its record. A long record is never expanded.
    Record(Vec<u8>, Archive, usize),
    /// Every record of a file, or every row of a table.
    File(PathBuf),
    /// Every line of a list, or every row of a table.
    List(PathBuf),
}

/// Patterns and texts that have been read and checked.
pub(crate) struct SearchInputs {
    pub(crate) patterns: Patterns,
    /// The last file of patterns, with its path.
    pub(crate) pattern_file: Option<(PathBuf, Archive)>,
    pub(crate) texts: Vec<(PathBuf, Archive)>,
    /// The task's searcher, narrowed to the chosen samples.
    pub(crate) searcher: Searcher,
}

impl SearchInputs {
    /// Reads the patterns and texts. `samples` has the names or globs of the samples to search, if not all.
    pub(crate) fn load(
        input: &Input,
        purpose: Purpose,
        queries: &[Query],
        sources: &[Source],
        samples: Option<&[String]>,
        mut searcher: Searcher,
    ) -> Result<Self> {
        let mut patterns = Patterns::new(input.clone());
        let mut pattern_file = None;
        for query in queries {
            match query {
                Query::Letters(name, letters) => patterns.add(name, letters),
                Query::Oligo(name, letters) => patterns.add_oligo(name, letters),
                Query::Record(name, archive, number) => match archive.record(*number) {
                    Some(record) => patterns.push_record(name, record, false, None),
                    None => refuse!(OutOfRange, "the archive has no record {number}"),
                },
                Query::File(path) => patterns
                    .add_file(path, purpose)
                    .map(|archive| pattern_file = archive.map(|archive| (path.clone(), archive))),
                Query::List(path) => patterns.add_list(&input.pattern_list(path)?, path),
            }
            .map_err(|error| match query {
                Query::Letters(name, _) | Query::Oligo(name, _) | Query::Record(name, ..)
                    if !name.is_empty() =>
                {
                    error.in_file(format!("pattern {}", String::from_utf8_lossy(name)))
                }
                _ => error,
            })?;
        }
        if input.keep_newline && !patterns.has_raw_file {
            refuse!(Invalid, "only a pattern that is a file of raw bytes has a line end to keep");
        }
        let texts = input.open_each(sources, purpose)?.collect::<Result<Vec<_>>>()?;
        let labels = || Vec::from_iter(sources.iter().map(|source| label(&source.path))).join(", ");
        if texts.is_empty() {
            refuse!(Empty, "{}: holds no file that can be searched", labels());
        }
        if let Some(names) = samples {
            let named = |name: &String| {
                samples_named(texts.iter().flat_map(|(_, archive)| archive.samples()), name)
            };
            let chosen = names
                .iter()
                .map(named)
                .collect::<Result<Vec<_>>>()
                .map_err(|error| error.in_file(labels()))?;
            searcher = searcher.samples(chosen.iter().flatten().map(Sample::name));
        }
        let mut searcher = input.without_other_kinds(searcher, &texts)?;
        if purpose == Purpose::Sequences {
            searcher = input.without_raw_bytes(searcher, &texts)?;
            patterns.are_aligned = true;
        }
        patterns.prepare(&texts, &searcher)?;
        Ok(Self { patterns, pattern_file, texts, searcher: searcher.without(input.without) })
    }

    /// The chosen samples of all texts, in order.
    pub(crate) fn samples(&self) -> impl Iterator<Item = Sample<'_>> {
        let all = self.texts.iter().flat_map(|(_, archive)| archive.samples());
        all.filter(|&sample| self.searcher.includes(sample))
    }

    pub(crate) fn has_nucleotides(&self) -> bool {
        self.samples().any(|sample| sample.alphabet() == Alphabet::Nucleotide)
    }

    /// Warns if the shortest string that is searched for, which has `m` letters, will match by chance.
    pub(crate) fn warn_of_chance(&self, m: u64, name: &str, observer: &Observer) {
        let k = self.searcher.rules(m).k;
        if k >= m {
            warning!(
                observer,
                ChanceMatches,
                "k = {k} is not below the {m} letters of {name}, so every position matches"
            );
        } else if self.has_nucleotides() && 100 * u128::from(k) >= CHANCE_PERCENT * u128::from(m) {
            warning!(
                observer,
                ChanceMatches,
                "k = {k} is so large for the {m} bases of {name} that unrelated DNA matches too"
            );
        }
    }
}
