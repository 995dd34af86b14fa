//! Files as people have them, and the formats that other tools read. Needs the `files` feature.
//!
//! | To | Use |
//! |---|---|
//! | read sequence files, perhaps packed | [`Input`] |
//! | list the files below directories, or write samples back as such | [`InputFile`] and [`Tree`] |
//! | read, name and clean patterns | [`Patterns`] |
//! | compress files, and write or append to an archive | [`Compressor`] and [`ArchiveFile`] |
//! | work on every record as a circle, or trim them | [`Circles`] and [`Trimming`] |
//! | find `chr1:1,001-2k` in an archive | [`Regions`] |
//! | write hits as PAF, or draw them | [`write_paf`] and [`LociPlot`] |
//! | draw a screen, or tandem arrays | [`CoveragePlot`] and [`ArrayPlot`] |
//! | give a clone's events as rows with their features, or as PAF | [`References`] |
//! | hold each clone against the design that it is meant to be | [`Expectations`] |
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

pub mod bases;
mod circles;
mod compressor;
mod effects;
mod expectations;
mod features;
mod flye;
mod genbank;
mod globs;
mod haystacks;
mod input;
pub mod names;
mod oligo;
mod open_each;
mod paf;
mod pattern_list;
mod patterns;
mod plot;
mod references;
mod region;
mod restore;
mod tree;
mod trimming;
mod unpack;
mod vcf;
mod vet;

pub use crate::archive::file::ArchiveFile;
pub use circles::Circles;
pub use compressor::Compressor;
pub use effects::Description;
pub use expectations::Expectations;
pub use features::{Feature, Location, Span};
pub use genbank::GenBank;
pub use input::Input;
pub use paf::write_paf;
pub use patterns::Patterns;
pub use plot::{ArrayPlot, ClonePlot, CoveragePlot, LociPlot};
pub use references::{DiffRow, References};
pub use region::Regions;
pub use restore::Tree;
pub use tree::InputFile;
pub use trimming::Trimming;
pub use vcf::Vcf;

pub use crate::staged::StagedFile;
