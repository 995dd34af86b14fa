//! Screening: which samples hold a pattern, even in pieces.
//!
//! By alignment, a pass over the grammar finds the `sites` of the `panel`'s seeds. The `excerpts` of
//! records around them go to the `aligner`, each distinct one once. A `screening` adds the alignments up
//! to a `coverage`, or joins them into `chains` and lets those compete as `hits`.
//!
//! By `tiles`, each part of a pattern is an exact search, unless it is so `vague` that reading is quicker.

mod aligner;
mod chains;
mod coverage;
mod excerpts;
mod hits;
mod panel;
mod screening;
mod sites;
mod tally;
mod tiles;
mod vague;

pub use coverage::Coverage;
#[cfg(feature = "files")]
pub(crate) use coverage::Tiles;
pub use hits::{HitStatus, ScreenHit};
#[cfg(feature = "files")]
pub(crate) use screening::TILE;
pub use screening::{Screener, Screening};
