//! Pictures, as SVG.

mod bars;
mod clones;
mod coverage;
mod groups;
mod loci;
mod ruler;
mod svg;

pub use clones::ClonePlot;
pub use coverage::CoveragePlot;
pub use loci::LociPlot;
