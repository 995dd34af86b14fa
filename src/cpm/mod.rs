//! Circular pattern matching with `k` edits on two PILLAR strings.
//!
//! Nothing here knows of grammars, files or FASTA.

mod adaptive;
mod align;
mod best;
pub(crate) mod bytes;
mod cigar;
mod cut_off;
mod goal;
mod locked;
mod runs;
mod single;
mod spread;
pub(crate) mod starts;
mod stats;
mod strings;
mod sweep;
mod waves;

pub(crate) use best::{Best, Occurrence};
pub(crate) use cigar::{Cigar, Step};
use goal::Goal;
use single::Anchors;
use starts::Union;
pub use stats::Stats;
pub(crate) use strings::{Rules, Strings};

use crate::pillar::Pillar;

/// How a window is solved. Both find the same starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// Exact pieces, with periodic stretches cut only where their answer changes.
    #[default]
    Adaptive,
    /// The published algorithm with locked fragments, which has the proven O(k^6) bound and is far
    /// slower in practice. Searches with k = 0, linear searches and Hamming searches are outside
    /// the paper, and use the adaptive algorithm.
    Locked,
}

impl Algorithm {
    fn for_rules(self, rules: Rules) -> Self {
        if rules.k == 0 || rules.linear || rules.hamming { Self::Adaptive } else { self }
    }
}

/// Adds the starts to `found`, by PILLAR operations alone.
pub(crate) fn search<B: Pillar>(
    strings: &Strings<B>,
    mut found: Union,
    algorithm: Algorithm,
    stats: &mut Stats,
) -> Union {
    match algorithm.for_rules(strings.rules) {
        Algorithm::Adaptive => adaptive::search(strings, found.owned(), &mut found),
        Algorithm::Locked => locked::search(strings, &mut found, stats),
    }
    found
}

/// Lets `best` see the occurrences that start in its part of the text, by PILLAR operations alone.
pub(crate) fn improve<B: Pillar>(strings: &Strings<B>, best: &mut Best) {
    adaptive::search(strings, best.owned(), best);
}

/// Aligns the whole text with the rotation that begins at `x`. Their distance is `edits`.
pub(crate) fn align<'a, B: Pillar>(strings: &Strings<'a, B>, x: u64, edits: u64) -> Cigar
where
    Strings<'a, B>: Anchors<'a, B>,
{
    let mut cigar = Cigar::default();
    align::align_at(&strings.of_stretch(x.into(), strings.m), edits, &mut cigar);
    cigar
}
