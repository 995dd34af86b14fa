//! Searching: the way from a pattern and an archive to their matches.

mod backend;
mod batch;
mod circular_text;
mod collection;
mod direct;
mod engine;
mod id_set;
mod options;
pub(crate) mod pattern;
mod plan;
mod report;
mod seeds;
pub(crate) mod threshold;

pub use circular_text::CircularText;
pub use collection::{Collection, Text};
pub use direct::Starts;
pub use options::{Backend, Searcher, Strands};
pub use pattern::{Pattern, Strand};
pub use report::{Hit, Locus, Matches, Segment, Track};
pub use threshold::Threshold;

use crate::archive::Archive;
use crate::error::Result;
use batch::Batches;

impl Searcher {
    /// Finds a pattern in an archive, without decompressing it.
    pub fn search<'a>(&self, pattern: &Pattern, archive: &'a Archive) -> Result<Matches<'a>> {
        self.search_many(std::slice::from_ref(pattern), archive)
            .next()
            .expect("one result for each pattern")
    }

    /// Finds each pattern in an archive, and gives one result for each, in order. Patterns of like
    /// length share a pass over the grammar, which is much faster than one search after another.
    pub fn search_many<'a>(
        &self,
        mut patterns: &[Pattern],
        archive: &'a Archive,
    ) -> impl Iterator<Item = Result<Matches<'a>>> {
        let mut ready = None::<Box<dyn Iterator<Item = Matches<'a>> + Send + 'a>>;
        std::iter::from_fn(move || {
            if let Some(matches) = ready.as_mut().and_then(Iterator::next) {
                return Some(Ok(matches));
            }
            let first = patterns.first()?;
            let mut len = 1;
            let batch = self.check(first.len()).and_then(|()| {
                let batches = Batches::new(self, archive)?;
                len = batches.batch_len(patterns);
                batches.search(&patterns[..len])
            });
            patterns = &patterns[len..];
            batch.map(|batch| ready.insert(Box::new(batch)).next()).transpose()
        })
    }
}
