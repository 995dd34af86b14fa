//! Pictures, as SVG.

mod arrays;
mod axis;
mod bars;
mod clone_row;
mod clones;
mod coverage;
mod groups;
mod loci;
mod svg;

pub use arrays::ArrayPlot;
pub use clones::ClonePlot;
pub use coverage::CoveragePlot;
pub use loci::LociPlot;
