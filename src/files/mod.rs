//! Files as people have them, and the formats that other tools read. Needs the `files` feature.
//!
//! | To | Use |
//! |---|---|
//! | read sequence files, perhaps packed, and lists of patterns | [`Input`] |
//! | find `chr1:1,001-2k` in an archive | [`Regions`] |
//! | write hits as PAF, or draw them | [`write_paf`] and [`LociPlot`] |
//! | draw a screen | [`CoveragePlot`] |
//! | write a comparison as PAF or VCF, or draw it | [`Compared`] and [`RingPlot`] |
//!
//! What is doubtful about a file, but no error, is a warning of the [`log`] crate.
//!
//! ```
//! use slpcpm::files::{Input, Regions};
//!
//! let archive = Input::default().open("examples/data/genomes.fa")?;
//! let (record, range) = Regions::new(archive.records()).region(b"strainB_chr:1.2k-1,210")?;
//! assert_eq!(record.extract(range)?.len(), 11);
//! # Ok::<(), slpcpm::Error>(())
//! ```

pub(crate) mod bases;
mod compared;
pub(crate) mod input;
pub(crate) mod names;
mod paf;
mod pattern_list;
mod plot;
mod region;
mod unpack;
mod vcf;
pub(crate) mod vet;

pub use compared::Compared;
pub use input::Input;
pub use paf::write_paf;
pub use plot::{CoveragePlot, LociPlot, RingPlot};
pub use region::Regions;
