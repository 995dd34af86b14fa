//! Circular pattern matching with `k` edits on two PILLAR strings.
//!
//! Nothing here knows of grammars, files or FASTA.

mod adaptive;
mod best;
pub(crate) mod bytes;
mod cut_off;
mod goal;
mod locked;
mod runs;
mod single;
pub(crate) mod starts;
mod stats;
mod strings;
mod sweep;
mod traceback;

pub(crate) use best::{Best, Occurrence};
use goal::Goal;
use single::Anchors;
use starts::Union;
pub use stats::Stats;
pub(crate) use strings::Strings;

use crate::align::{Cigar, Rules};
use crate::pillar::Pillar;

/// How a window is solved. Both algorithms find the same starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// Exact pieces, with periodic stretches cut only where their answer changes.
    #[default]
    Adaptive,
    /// The published algorithm with locked fragments, which reports in O(k^6) calls and decides in
    /// O(k^5 log^2 k) time, and is far slower in practice. Searches with k = 0, linear searches and
    /// Hamming searches are outside the paper, and use the adaptive algorithm.
    Locked,
}

impl Algorithm {
    fn for_rules(self, rules: Rules) -> Self {
        if rules.k == 0 || rules.linear || rules.hamming { Self::Adaptive } else { self }
    }
}

/// Which starts a search must give.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wanted {
    All,
    /// The lowest start, and perhaps others.
    First,
    /// Any one start: the paper's decision version.
    Any,
}

/// The starts among the text's first `owned` positions, by PILLAR operations alone. With [`Wanted::Any`], the
/// start may lie anywhere in the text.
pub(crate) fn search<B: Pillar>(
    strings: &Strings<B>,
    owned: u64,
    algorithm: Algorithm,
    wanted: Wanted,
    stats: &mut Stats,
) -> Union {
    let mut found =
        Union::wanting(wanted, 0..if wanted == Wanted::Any { strings.n } else { owned });
    match algorithm.for_rules(strings.rules) {
        Algorithm::Adaptive => adaptive::search(strings, found.owned(), &mut found),
        Algorithm::Locked => locked::search(strings, &mut found, stats),
    }
    found
}

/// Updates `best` with the occurrences that start in the text that it owns, by PILLAR operations alone.
pub(crate) fn improve<B: Pillar>(strings: &Strings<B>, best: &mut Best) {
    adaptive::search(strings, best.owned(), best);
}

/// Aligns the whole text with the rotation that begins at `x`, which is exactly `edits` away.
pub(crate) fn align<B: Anchors>(strings: &Strings<B>, x: u64, edits: u64) -> Cigar {
    let mut cigar = Cigar::default();
    traceback::align_at(&strings.of_stretch(x.into(), strings.m), edits, &mut cigar);
    cigar
}
