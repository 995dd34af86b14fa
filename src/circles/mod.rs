//! Whole circles: comparing and trimming them, turning them to one origin, and clustering them.

mod circle;
mod cluster;
mod codes;
mod compare;
mod duplicates;
mod gaps;
mod representatives;
mod strands;
mod trim;

pub use circle::Circle;
pub use cluster::Member;
pub use compare::Comparison;
pub use trim::{Trimmed, Trimmer};
