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

pub use circular_text::CircularText;

pub use collection::{Collection, Text};
pub use options::{Backend, Searcher, Strands};
pub use pattern::Pattern;

pub use report::{Hit, Locus, Matches, Track};
use scope::Scope;

pub use strategy::Decision;
use strategy::Strategy;
pub use strings::Starts;

use crate::archive::{Alphabet, Archive, Record, Sample};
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
    pub fn search<'a>(&self, pattern: &Pattern, archive: &'a Archive) -> Result<Matches<'a>> {
        let mut results = self.search_many(std::slice::from_ref(pattern), archive);
        results.next().expect("one result for each pattern")
    }

    /// Finds each pattern in an archive, and gives one result for each, in order. Patterns share
    /// passes over the grammar, which is much faster than one search after another. With
    /// [`Index::archive`](crate::Index::archive), most need no pass at all.
    ///
    /// # Errors
    ///
    /// Each result fails as [`search`](Self::search) would.
    pub fn search_many<'a>(
        &self,
        patterns: &[Pattern],
        archive: &'a Archive,
    ) -> impl Iterator<Item = Result<Matches<'a>>> {
        let mut strategy = None;
        let is_nucleotide = |sample: Sample| sample.alphabet() == Alphabet::Nucleotide;
        patterns.iter().map(move |pattern| {
            let strategy = match &mut strategy {
                Some(strategy) => strategy,
                none => none.insert(Strategy::new(Scope::new(self, archive)?, patterns)),
            };
            let found = strategy.next().expect("one result for each pattern");
            let has_text =
                || archive.samples().any(|one| self.includes(one) && !is_nucleotide(one));
            let Some(typed) = pattern.as_typed.as_ref().filter(|_| has_text()) else {
                return found;
            };
            let mut tidied = pattern.clone();
            tidied.as_typed = None;
            let bases = self.narrowed(archive, is_nucleotide).search(&tidied, archive)?;
            let text = self.narrowed(archive, |one| !is_nucleotide(one)).search(typed, archive)?;
            Ok(bases.joined(text, self))
        })
    }

    /// The same as [`Matches::first`], but far sooner if the start is early in the archive.
    ///
    /// # Errors
    ///
    /// As for [`search`](Self::search).
    pub fn first<'a>(
        &self,
        pattern: &Pattern,
        archive: &'a Archive,
    ) -> Result<Option<(Record<'a>, Strand, u64)>> {
        Ok(self.clone().stopping_at_first(true).search(pattern, archive)?.first())
    }

    /// The paper's decision version: some start, if there is any. It need not be the first, but
    /// does not depend on the number of threads.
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
    ///
    /// # Errors
    ///
    /// As for [`search`](Self::search).
    pub fn any<'a>(
        &self,
        pattern: &Pattern,
        archive: &'a Archive,
    ) -> Result<Option<(Record<'a>, Strand, u64)>> {
        Ok(self.clone().stopping_at_any().search(pattern, archive)?.first())
    }
}
