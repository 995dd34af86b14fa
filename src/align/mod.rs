//! The alignment kernels, and what they give. Nothing here knows of grammars or files.

mod cigar;
pub(crate) mod cyclic_band;
mod identity;
pub(crate) mod local;
pub(crate) mod myers;
mod rules;
mod segment;
pub(crate) mod spread;
pub(crate) mod threshold;
pub(crate) mod wavefront;
pub(crate) mod waves;

pub(crate) use cigar::{Cigar, Step};
pub(crate) use identity::{identity, percentage};
pub(crate) use rules::Rules;
pub use segment::Segment;
pub use threshold::Threshold;
