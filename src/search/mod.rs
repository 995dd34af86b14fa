//! Searching: the options, and the way from a pattern and an archive to their matches.

mod batch;
mod collection;
mod cost;
mod direct;
mod engine;
mod id_set;
mod pattern;
mod plan;
mod report;
mod seeds;

use std::sync::Arc;

pub use collection::{Collection, Text};
pub use direct::Starts;
pub use pattern::{Pattern, Strand};
pub use report::{Hit, Locus, Matches, Segment, Track};

use crate::archive::{Archive, Record};
use crate::cpm::{Algorithm, Rules};
use crate::error::{Error, Result};
use batch::Batches;

/// Which PILLAR backend answers a search of an archive. All find the same starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// The one with the lower estimated cost.
    #[default]
    Auto,
    /// Expands the pattern, and the windows of the text that may hold it.
    Window,
    /// Expands neither; compares strings by their recompression names.
    Compressed,
}

/// Which strands of nucleotide samples are searched. Other samples have only a forward strand.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strands {
    /// The pattern and its reverse complement.
    #[default]
    Both,
    /// The pattern alone.
    Forward,
    /// Its reverse complement alone.
    Reverse,
}

/// Which records are rings, so that an occurrence may pass their origin.
///
/// A circular record of `n` letters is followed by its first `min(n - 1, m + k - 1)` letters.
/// Starts stay below `n`, and a record shorter than `m - k` has none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CircularText {
    /// No record.
    #[default]
    None,
    /// Those whose header says `circular=true` or `[topology=circular]`, in any case.
    Tagged,
    /// Every record.
    All,
}

impl CircularText {
    /// Whether this makes `record` a ring.
    pub fn applies_to(self, record: Record) -> bool {
        let says = |tag: &[u8]| {
            record.header().windows(tag.len()).any(|words| words.eq_ignore_ascii_case(tag))
        };
        match self {
            Self::None => false,
            Self::Tagged => says(b"circular=true") || says(b"[topology=circular]"),
            Self::All => true,
        }
    }

    /// How far a record can be read.
    fn text_len(self, record: Record) -> u64 {
        record.len() + if self.applies_to(record) { record.len().saturating_sub(1) } else { 0 }
    }
}

#[derive(Clone)]
struct Progress(Arc<dyn Fn(f64) + Send + Sync>);

impl std::fmt::Debug for Progress {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Progress")
    }
}

/// The options of a search.
///
/// Position `p` is a *start* when some non-empty `T[p..e)` is within `k` edits of some rotation of
/// the pattern. Searches run on the current [rayon](https://docs.rs/rayon) thread pool, and their
/// results do not depend on its size.
///
/// ```
/// use slpcpm::{Builder, Pattern, Searcher, Strand};
///
/// let mut builder = Builder::new();
/// builder.add("genome.fa", &b">chr1\nTTAGCAACTT\n"[..])?;
/// let archive = builder.finish()?;
///
/// let matches = Searcher::new(0).search(&Pattern::new("AACAGC")?, &archive)?;
/// assert_eq!(matches.count(), 1);
/// let hit = matches.hits().next().unwrap();
/// assert_eq!((hit.strand, hit.start, hit.rotation), (Strand::Forward, 2, 3));
/// # Ok::<(), slpcpm::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Searcher {
    rules: Rules,
    strands: Strands,
    circular: CircularText,
    backend: Backend,
    algorithm: Algorithm,
    progress: Option<Progress>,
}

impl Searcher {
    /// The largest `k` that a search accepts. An anchor takes k^2 steps, and an alignment up to
    /// k^2 words of memory. Later releases may raise it.
    pub const MAX_EDITS: u32 = 20_000;

    /// Allows up to `k` substitutions, insertions and deletions.
    pub fn new(k: u32) -> Self {
        let (strands, circular, backend, algorithm) = Default::default();
        Self {
            rules: Rules { k: k.into(), ..Rules::default() },
            strands,
            circular,
            backend,
            algorithm,
            progress: None,
        }
    }

    /// Searches for the pattern as given, without its rotations.
    pub fn linear(mut self, yes: bool) -> Self {
        self.rules.linear = yes;
        self
    }

    /// Allows substitutions only.
    pub fn hamming(mut self, yes: bool) -> Self {
        self.rules.hamming = yes;
        self
    }

    /// Chooses the strands of an archive's nucleotide samples.
    pub fn strands(self, strands: Strands) -> Self {
        Self { strands, ..self }
    }

    /// Chooses which of an archive's records are circular.
    pub fn circular_text(self, circular: CircularText) -> Self {
        Self { circular, ..self }
    }

    /// Chooses the backend for archives.
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    /// Chooses the algorithm that finds the starts.
    pub fn algorithm(self, algorithm: Algorithm) -> Self {
        Self { algorithm, ..self }
    }

    /// Has `report` called, from any thread, with the fraction done of each pass over an archive.
    pub fn progress(self, report: impl Fn(f64) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Progress(Arc::new(report))), ..self }
    }

    fn check(&self) -> Result<()> {
        let (k, limit) = (self.rules.k, Self::MAX_EDITS);
        if k > limit.into() {
            return Err(Error::Limit(format!("k = {k} is past the limit of {limit} edits")));
        }
        Ok(())
    }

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
            patterns.first()?;
            let mut len = 1;
            let batch = self.check().and_then(|()| {
                let batches = Batches::new(self, archive)?;
                len = batches.batch_len(patterns);
                batches.search(&patterns[..len])
            });
            patterns = &patterns[len..];
            batch.map(|batch| ready.insert(Box::new(batch)).next()).transpose()
        })
    }
}
