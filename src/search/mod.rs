//! Searching: the way from a pattern and an archive to their matches.

mod alone;
mod backend;
mod batch;
mod circular_text;
mod collection;
mod direct;
mod engine;
mod first;
mod id_set;
mod locate;
mod options;
pub(crate) mod pattern;
mod plan;
mod report;
mod scope;
mod seeds;
pub(crate) mod threshold;

pub use circular_text::CircularText;
pub use collection::{Collection, Text};
pub use direct::Starts;
pub use locate::Index;
pub use options::{Backend, Searcher, Strands};
pub use pattern::{Pattern, Strand};
pub use report::{Hit, Locus, Matches, Segment, Track};
pub use threshold::Threshold;

use crate::archive::{Archive, Record};
use crate::error::Result;
use batch::Batches;
use scope::Scope;

impl Searcher {
    /// Finds a pattern in an archive, without decompressing it.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`](crate::Error::Limit) if `k` is past [`MAX_EDITS`](Self::MAX_EDITS), or the
    /// pattern is too long for the backend or the memory. [`Error::Invalid`](crate::Error::Invalid)
    /// if a sample [cannot be searched](crate::Sample::is_searchable), or the options conflict.
    pub fn search<'a>(&self, pattern: &Pattern, archive: &'a Archive) -> Result<Matches<'a>> {
        let mut results = Batches::new(Scope::new(self, archive)?, std::slice::from_ref(pattern));
        results.next().expect("one result for each pattern")
    }

    /// Finds each pattern in an archive, and gives one result for each, in order. Patterns share
    /// passes over the grammar, which is much faster than one search after another.
    ///
    /// # Errors
    ///
    /// Each result fails as [`search`](Self::search) would.
    pub fn search_many<'a>(
        &self,
        patterns: &[Pattern],
        archive: &'a Archive,
    ) -> impl Iterator<Item = Result<Matches<'a>>> {
        let mut batches = None;
        (0..patterns.len()).map(move |_| {
            let batches = match &mut batches {
                Some(batches) => batches,
                none => none.insert(Batches::new(Scope::new(self, archive)?, patterns)),
            };
            batches.next().expect("one result for each pattern")
        })
    }

    /// Like [`search`](Self::search), but with no pass over the grammar if the pattern has at least
    /// 32 letters for each of `k + 2`. The time then follows what is found.
    ///
    /// ```
    /// use slpcpm::{Builder, Index, Pattern, Searcher};
    ///
    /// let mut builder = Builder::new();
    /// builder.add("genome.fa", &b">chr1\nTTAGCAACTT\n"[..])?;
    /// let index = Index::new(&builder.finish()?);
    /// for (pattern, count) in [("AACAGC", 1), ("GGGGGG", 0)] {
    ///     assert_eq!(Searcher::new(0).search_index(&Pattern::new(pattern)?, &index)?.count(), count);
    /// }
    /// # Ok::<(), slpcpm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`search`](Self::search).
    pub fn search_index<'a>(&self, pattern: &Pattern, index: &'a Index) -> Result<Matches<'a>> {
        batch::search_index(&Scope::new(self, &index.archive)?, pattern, index)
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
        match first::early_start(&Scope::new(self, archive)?, pattern) {
            None => Ok(self.search(pattern, archive)?.first()),
            found => Ok(found),
        }
    }
}
