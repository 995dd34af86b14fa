//! The options of a search.

use std::sync::Arc;

use ahash::AHashSet;

use super::circular_text::CircularText;
use crate::align::{Rules, Threshold, threshold};
use crate::archive::Sample;
use crate::cpm::{Algorithm, Wanted};
use crate::error::Result;
use crate::tuning::{Engine, Route, Without};

/// Which PILLAR backend answers a search of an archive. All find the same starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// The backend with the lower estimated cost.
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
    /// The pattern's reverse complement alone.
    Reverse,
}

#[derive(Clone)]
pub(crate) struct ProgressCallback(pub(crate) Arc<dyn Fn(f64) + Send + Sync>);

impl std::fmt::Debug for ProgressCallback {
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
    pub(crate) threshold: Threshold,
    linear: bool,
    pub(crate) hamming: bool,
    pub(crate) iupac: bool,
    /// The names of the samples to search, or `None` for all.
    pub(crate) samples: Option<Arc<AHashSet<String>>>,
    pub(crate) strands: Strands,
    pub(crate) circular: CircularText,
    pub(crate) backend: Backend,
    pub(crate) algorithm: Algorithm,
    pub(crate) progress: Option<ProgressCallback>,
    pub(crate) wanted: Wanted,
    pub(crate) route: Option<Route>,
    pub(crate) engine: Option<Engine>,
    pub(crate) without: Without,
}

impl Searcher {
    /// The largest `k` that a search accepts. Later releases may raise it.
    pub const MAX_EDITS: u32 = threshold::MAX_EDITS;

    /// Allows up to `k` substitutions, insertions and deletions.
    pub fn new(k: u32) -> Self {
        Self::within(k.into())
    }

    /// Allows up to `threshold` edits, which may be a percentage of each pattern's length.
    ///
    /// ```
    /// let searcher = slpcpm::Searcher::within("25%".parse()?);
    /// assert_eq!(searcher.find(b"abcd", b"ccddababc")?.count(), 5);
    /// # Ok::<(), slpcpm::Error>(())
    /// ```
    pub fn within(threshold: Threshold) -> Self {
        Self {
            threshold,
            linear: false,
            hamming: false,
            iupac: true,
            samples: None,
            strands: Strands::default(),
            circular: CircularText::default(),
            backend: Backend::default(),
            algorithm: Algorithm::default(),
            progress: None,
            wanted: Wanted::All,
            route: None,
            engine: None,
            without: Without::default(),
        }
    }

    /// Searches for the pattern as given, without its rotations.
    pub fn linear(self, yes: bool) -> Self {
        Self { linear: yes, ..self }
    }

    /// Allows substitutions only.
    pub fn hamming(self, yes: bool) -> Self {
        Self { hamming: yes, ..self }
    }

    /// In an archive's nucleotide samples, lets each IUPAC code of the pattern match the bases that
    /// it stands for, besides its own letter. A code in the text is no wildcard. This is on by default.
    ///
    /// [`Backend::Compressed`] and [`Algorithm::Locked`] then refuse a pattern that has codes. The searches
    /// outside archives always compare letters exactly.
    pub fn iupac(self, yes: bool) -> Self {
        Self { iupac: yes, ..self }
    }

    /// Searches only the samples with these names. A name that an archive lacks is ignored.
    pub fn samples(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { samples: Some(Arc::new(names.into_iter().map(Into::into).collect())), ..self }
    }

    pub(crate) fn includes(&self, sample: Sample) -> bool {
        self.samples.as_ref().is_none_or(|names| names.contains(sample.name()))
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

    /// Has `report` called, from any thread, with the fraction done of each search, or of a whole
    /// [`search_many`](Self::search_many). To stop a search, see [`Workers`](crate::Workers).
    pub fn progress(self, report: impl Fn(f64) + Send + Sync + 'static) -> Self {
        Self { progress: Some(ProgressCallback(Arc::new(report))), ..self }
    }

    /// Takes the given route and engine wherever they apply.
    #[doc(hidden)]
    pub fn forcing(self, route: Option<Route>, engine: Option<Engine>) -> Self {
        Self { route, engine, ..self }
    }

    /// Switches off the given routes, engines and fast paths.
    #[doc(hidden)]
    pub fn without(self, without: Without) -> Self {
        Self { without, ..self }
    }

    /// Ends each search once it has the wanted starts. Of an early end, only `Matches::first` is reliable.
    pub(crate) fn wanting(self, wanted: Wanted) -> Self {
        Self { wanted, ..self }
    }

    pub(crate) fn ends_early(&self) -> bool {
        self.wanted != Wanted::All
    }

    /// The rules for a pattern of `m` letters that has no IUPAC codes.
    pub(crate) fn rules(&self, m: u64) -> Rules {
        Rules {
            k: self.threshold.edits_for(m),
            linear: self.linear,
            hamming: self.hamming,
            has_codes: false,
            without: self.without,
        }
    }

    /// Refuses a pattern of `m` letters if its `k` is past the limit.
    pub(crate) fn check(&self, m: u64) -> Result<()> {
        self.threshold.checked_for(m).map(drop)
    }
}
