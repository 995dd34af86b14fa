//! Screening: which samples hold a pattern, even in pieces. It is seed and extend:
//!
//! 1. `panel` indexes the 16-letter seeds of all patterns, each with its flanks.
//! 2. `sites` finds the seeds in one pass over the grammar, and drops those whose flanks disagree.
//! 3. `regions` reads the letters around them, and `aligner` does X-drop extension in each distinct region.
//! 4. `screening` adds the alignments up to a `coverage`. Or `chains` joins collinear alignments, and `hits`
//!    keeps the best chain at each place.
//!
//! A pattern's N is `unknown`, and counts towards nothing.

mod aligner;
mod chains;
mod coverage;
mod hits;
mod panel;
mod regions;
mod screening;
mod sites;
mod unknown;

pub use coverage::Coverage;
pub use hits::{HitStatus, ScreenHit};
pub use screening::{Screener, Screening};
pub(crate) use unknown::unknown_runs;
