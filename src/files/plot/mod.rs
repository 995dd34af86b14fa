//! Pictures, as SVG.

mod bars;
mod coverage;
mod groups;
mod loci;
mod rings;
mod svg;

pub use coverage::CoveragePlot;
pub use loci::LociPlot;
pub use rings::RingPlot;
