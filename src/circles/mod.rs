//! Whole circles: comparing them, turning them to one origin, and clustering them.

mod circle;
mod cluster;
mod compare;
mod duplicates;
mod representatives;
mod strands;
mod tidy;

pub use circle::{Circle, Turn};
pub use cluster::Member;
pub use compare::{Comparison, Difference};
