//! Searching: the way from a pattern and an archive to their matches.

mod circular_text;
mod collection;
mod executor;
mod options;
mod pattern;
mod plan;
mod report;
pub(crate) mod scope;
pub(crate) mod solver;
pub(crate) mod sources;
mod strategy;
mod strings;
mod text_order;
pub(crate) mod windows;

use std::cell::LazyCell;
use std::mem::take;
use std::sync::Arc;

pub use circular_text::CircularText;
pub use collection::{Collection, Text};
use executor::Meter;
pub use options::{Backend, Searcher, Strands};
pub use pattern::Pattern;
pub use report::{Hit, Locus, Matches, Track};
use scope::Scope;
pub use strategy::Decision;
use strategy::Strategy;
pub use strings::Starts;

use crate::archive::{Alphabet, Archive, Record, Sample};
use crate::cpm::Wanted;
use crate::error::Result;
use crate::seq::Strand;

impl Searcher {
    /// Finds a pattern in an archive, without decompressing it.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`](crate::Error::Limit) if `k` is past [`MAX_EDITS`](Self::MAX_EDITS), or the
    /// pattern is too long for the backend or the memory. [`Error::Invalid`](crate::Error::Invalid)
    /// if a sample [cannot be searched](crate::Sample::is_searchable), or the options conflict.
    /// [`Error::IupacCodes`](crate::Error::IupacCodes) if the search cannot serve the pattern's [codes](Self::iupac).
    pub fn search<'a>(&self, pattern: &Pattern, archive: &'a Archive) -> Result<Matches<'a>> {
        let mut results = self.search_many(std::slice::from_ref(pattern), archive);
        results.next().expect("one result for each pattern")
    }

    /// Finds each pattern in an archive, and gives one result for each, in order. Patterns share
    /// passes over the grammar, which is much faster than one search after another. With
    /// [`Index::archive`](crate::Index::archive), most need no pass at all. Each result fails as
    /// [`search`](Self::search) would.
    pub fn search_many<'a>(
        &self,
        patterns: &[Pattern],
        archive: &'a Archive,
    ) -> impl Iterator<Item = Result<Matches<'a>>> {
        let is_text =
            |sample: Sample| self.includes(sample) && sample.alphabet() == Alphabet::Other;
        let has_text = LazyCell::new(|| archive.samples().any(is_text));
        // A tidied pattern serves the nucleotide samples, and the others get it as it was typed.
        let (tidied, untouched): (Vec<_>, Vec<_>) =
            patterns.iter().partition(|pattern| pattern.as_typed.is_some() && *has_text);
        let typed: Vec<_> =
            tidied.iter().filter_map(|pattern| pattern.as_typed.as_deref()).collect();
        let has_typed = !typed.is_empty();
        let meter = Arc::new(Meter::new(self.progress.as_ref()));
        let share = 1.0 / (patterns.len() + typed.len()) as f64;
        let results = |mut patterns, alphabet| {
            let meter = meter.clone();
            let mut strategy = None;
            move || {
                if strategy.is_none() {
                    let scope = Scope::new(self, archive, alphabet)?;
                    strategy =
                        Some(Strategy::new(scope, take(&mut patterns), meter.clone(), share));
                }
                strategy.as_mut().and_then(Strategy::next).expect("one result for each pattern")
            }
        };
        let mut next_in_all = results(untouched, None);
        let mut next_in_bases = results(tidied, Some(Alphabet::Nucleotide));
        let mut next_in_text = results(typed, Some(Alphabet::Other));
        patterns.iter().map(move |pattern| {
            if pattern.as_typed.is_none() || !has_typed {
                return next_in_all();
            }
            // Both lists must move on, even if one search fails.
            let in_bases = next_in_bases();
            let in_text = next_in_text();
            Ok(in_bases?.joined(in_text?))
        })
    }

    /// The start that [`Matches::first`] would give. The search ends there, which is far sooner if that start
    /// is early in the archive. Fails where [`search`](Self::search) does.
    pub fn first<'a>(
        &self,
        pattern: &Pattern,
        archive: &'a Archive,
    ) -> Result<Option<(Record<'a>, Strand, u64)>> {
        Ok(self.clone().wanting(Wanted::First).search(pattern, archive)?.first())
    }

    /// The paper's decision version: some start, if there is any. That start need not be the first, but does
    /// not depend on the number of threads. Fails where [`search`](Self::search) does.
    ///
    /// ```
    /// use slpcpm::{Builder, Pattern, Searcher};
    ///
    /// let mut builder = Builder::new();
    /// builder.add_slg("giant", b"A = \"ab\"^1000000000000 \"c\"")?;
    /// let archive = builder.finish()?;
    /// assert!(Searcher::new(0).any(&Pattern::new("cab")?, &archive)?.is_some());
    /// assert!(Searcher::new(1).any(&Pattern::new("ccc")?, &archive)?.is_none());
    /// # Ok::<(), slpcpm::Error>(())
    /// ```
    pub fn any<'a>(
        &self,
        pattern: &Pattern,
        archive: &'a Archive,
    ) -> Result<Option<(Record<'a>, Strand, u64)>> {
        Ok(self.clone().wanting(Wanted::Any).search(pattern, archive)?.first())
    }
}
