//! The formats of other tools, each in one place. Tasks read them; the items here write them.
//!
//! | To write | Use |
//! |---|---|
//! | rows as a table, JSON or BED | [`table`] |
//! | sequences | [`fasta`] and [`GenBank`] |
//! | alignments, or the changes of clones | [`paf`] and [`Vcf`] |
//! | any of these, compressed | [`packing`] |
//! | pictures, as SVG | [`plot`] |
//!
//! All that is public here needs the `files` feature.

pub(crate) mod document;
pub(crate) mod genbank;
pub(crate) mod gfa;
pub(crate) mod gff;
pub(crate) mod headerless;
pub(crate) mod lines;
pub(crate) mod packer;
pub(crate) mod snapgene;
pub(crate) mod spaces;

#[cfg(feature = "files")]
pub(crate) mod bases;
#[cfg(feature = "files")]
pub(crate) mod compression;
#[cfg(feature = "files")]
pub(crate) mod containers;
#[cfg(feature = "files")]
pub mod fasta;
#[cfg(feature = "files")]
pub(crate) mod features;
#[cfg(feature = "files")]
pub(crate) mod flye;
#[cfg(feature = "files")]
pub(crate) mod globs;
#[cfg(feature = "files")]
pub mod names;
#[cfg(feature = "files")]
pub(crate) mod oligo;
#[cfg(feature = "files")]
pub(crate) mod order;
#[cfg(feature = "files")]
pub mod packing;
#[cfg(feature = "files")]
pub mod paf;
#[cfg(feature = "files")]
pub mod plot;
#[cfg(feature = "files")]
pub(crate) mod region;
#[cfg(feature = "files")]
pub(crate) mod region_list;
#[cfg(feature = "files")]
pub(crate) mod sheets;
#[cfg(feature = "files")]
pub mod table;
#[cfg(feature = "files")]
mod vcf;

#[cfg(feature = "files")]
pub use features::{Feature, Location, Span};
#[cfg(feature = "files")]
pub use genbank::write::GenBank;
#[cfg(feature = "files")]
pub use vcf::{Vcf, VcfVersion};
