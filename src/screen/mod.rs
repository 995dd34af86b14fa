//! Screening: which samples hold a pattern, even in pieces. The method is seed and extend.
//!
//! 1. `screener` makes each pattern a `member` of a panel, and groups the members by their kind of `seeds`.
//!    `base_seeds` and `residue_seeds` index those, each with its flanks.
//! 2. `sites` finds the seeds in one pass over the grammar, and drops those whose flanks disagree.
//! 3. `regions` reads the letters around them. In each distinct region, `frames` finds the seeds again, and
//!    `aligner` extends them. `oligos` are too short for seeds, and are searched for instead.
//! 4. `screening` adds the alignments up to a `coverage`. Or `chains` joins collinear alignments into `hits`,
//!    the `contest` ranks those, the best get their `places`, and `verdict` says what state each gene is in.
//!
//! A pattern's N is `unknown`, and counts towards nothing.

mod aligner;
mod base_seeds;
mod chains;
mod contest;
mod coverage;
mod frames;
mod hits;
mod member;
mod oligos;
mod places;
mod regions;
mod residue_seeds;
mod screener;
mod screening;
mod seeds;
mod sites;
mod unknown;
mod verdict;

pub use coverage::Coverage;
pub use hits::{HitStatus, ProteinState, ScreenHit};
pub(crate) use member::Member;
pub use screener::{ScreenBy, Screener};
pub use screening::Screening;
