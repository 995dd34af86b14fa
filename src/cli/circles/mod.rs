//! The commands on whole circles.

pub mod cluster;
pub mod compare;
mod records;
mod references;
pub mod rotate;
mod rows;
