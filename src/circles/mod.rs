//! Whole circles: comparing them, turning them to one origin, and clustering them.

mod anchor;
mod circle;
mod cluster;
mod compare;
mod duplicates;
mod representatives;
mod strands;
mod tidy;

pub use circle::Circle;
pub use cluster::Member;
pub use compare::{Comparison, Difference};

use crate::search::Turn;
