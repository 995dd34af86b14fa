//! The commands on whole circles.

pub mod cluster;
pub mod compare;
pub mod diff;
mod records;
mod report;
pub mod rotate;
mod rows;
pub mod trim;
mod versus;
