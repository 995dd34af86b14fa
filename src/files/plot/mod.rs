//! Pictures, as SVG.

mod bars;
mod loci;
mod rings;
mod svg;

pub use loci::LociPlot;
pub use rings::RingPlot;
