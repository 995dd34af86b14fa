//! Whole circles: comparing and trimming them, turning them to one origin, and clustering them.

mod anchor;
mod circle;
mod cluster;
mod compare;
mod diff;
mod duplicates;
mod representatives;
mod strands;
mod tandem;
mod tidy;
mod trim;

pub use anchor::Anchored;
pub use circle::Circle;
pub use cluster::Member;
pub use compare::{Comparison, Difference};
pub use diff::{Change, Diff, Differ, Event};
pub use tandem::{ArrayFinder, TandemArray, UnitCopy};
pub use trim::{Trimmed, Trimmer};

use crate::search::Turn;
