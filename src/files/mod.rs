//! Files as people have them, and the formats that other tools read. Needs the `files` feature.
//!
//! | To | Use |
//! |---|---|
//! | read sequence files, perhaps packed, and lists of patterns | [`Input`] |
//! | find `chr1:1,001-2k` in an archive | [`Regions`] |
//! | write hits as PAF, or draw them | [`write_paf`] and [`LociPlot`] |
//! | draw a screen | [`CoveragePlot`] |
//! | name the features that a clone's events touch, or write those as PAF | [`References`] |
//! | write them as VCF, or draw them | [`Vcf`] and [`ClonePlot`] |
//! | turn a record with its features | [`GenBank`] |
//!
//! What is doubtful about a file, but no error, is a warning of the [`log`] crate.
//!
//! ```
//! use slpcpm::files::{Input, Regions};
//!
//! let archive = Input::default().open("examples/data/genomes.fa")?;
//! let (record, range) = Regions::new(&archive, None).region(b"strainB_chr:1.2k-1,210")?;
//! assert_eq!(record.extract(range)?.len(), 11);
//! # Ok::<(), slpcpm::Error>(())
//! ```

pub(crate) mod bases;
mod codons;
mod effects;
mod flye;
mod genbank;
pub(crate) mod input;
pub(crate) mod names;
pub(crate) mod oligo;
mod paf;
mod pattern_list;
mod plot;
mod references;
mod region;
mod unpack;
mod vcf;
pub(crate) mod vet;

pub use effects::Description;
pub use genbank::GenBank;
pub use input::Input;
pub use paf::write_paf;
pub use plot::{ClonePlot, CoveragePlot, LociPlot};
pub use references::References;
pub use region::Regions;
pub use vcf::Vcf;
