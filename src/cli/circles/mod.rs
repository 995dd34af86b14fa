//! The commands on whole circles.

pub mod cluster;
pub mod compare;
pub mod diff;
mod records;
mod rewrite;
pub mod rotate;
pub mod tandem;
pub mod trim;
mod versus;
