//! Finds every place where any rotation of a pattern occurs within `k` edits, in text that is
//! compressed as a straight-line program, without decompressing it.
//!
//! ```
//! use slpcpm::{Builder, Pattern, Searcher};
//!
//! let mut builder = Builder::new();
//! builder.add("text", &b"ccddababc"[..])?;
//! let archive = builder.finish()?;
//!
//! let matches = Searcher::new(1).search(&Pattern::new("abcd")?, &archive)?;
//! let starts: Vec<u64> = matches.positions().map(|(_record, _strand, start)| start).collect();
//! assert_eq!(starts, [1, 2, 3, 5, 6]);
//! # Ok::<(), slpcpm::Error>(())
//! ```
//!
//! | The strings are | Start from |
//! |---|---|
//! | files, archives or grammars | [`Builder`], [`Archive`] and [`Searcher::search`] |
//! | lines of text, in archives or files | the module `grep` |
//! | an archive that is asked often | [`IndexFile`] |
//! | drafts that may hold a gene, a protein or a plasmid, in pieces or changed | [`Screener`] |
//! | whole circles, to compare, rotate or cluster | [`Circle`] |
//! | clones and assemblies, to tell what happened to them | [`Differ`] and [`Trimmer`] |
//! | two byte slices | [`Searcher::find`] |
//! | fragments of one string, or made by concatenating and splitting | [`Collection`] and [`Searcher::find_in`] |
//! | in a structure of your own | [`pillar::Pillar`] and [`Searcher::find_with`] |
//!
//! The `files` feature adds [`tasks`], which has one module for each command, and the modules `files` and
//! `grep`. The default `cli` feature adds the command-line tool too. A library user turns it off with
//! `default-features = false`.

// The tasks are the only callers of many helpers.
#![cfg_attr(not(feature = "files"), allow(dead_code, unused_imports))]

mod access;
mod align;
mod archive;
mod builder;
mod cancel;
mod circles;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod cost;
mod cpm;
mod diff;
mod error;
pub mod formats;
mod grammar;
#[cfg(feature = "files")]
pub mod grep;
mod known;
mod lists;
mod observer;
mod paged;
pub mod pillar;
mod screen;
mod search;
mod seq;
mod simd;
mod staged;
mod table;
mod tandem;
#[cfg(feature = "files")]
pub mod tasks;
#[doc(hidden)]
pub mod tuning;
mod warning;

pub use align::{Segment, Threshold};
pub use archive::index::{Index, IndexFile};
pub use archive::{Alphabet, Archive, Format, Info, Record, Sample};
pub use builder::Builder;
pub use cancel::Workers;
pub use circles::{Circle, Comparison, Member, Trimmed, Trimmer};
pub use cpm::starts::Chain;
pub use cpm::{Algorithm, Stats};
pub use diff::{Change, Diff, Differ, Event};
pub use error::{Error, Result};
pub use grammar::repair_files::RepairFormat;
pub use observer::{Extent, Gauge, Observer};
pub use screen::{Coverage, HitStatus, ProteinState, ScreenBy, ScreenHit, Screener, Screening};
pub use search::{
    Backend, CircularText, Collection, Hit, Locus, Matches, Pattern, Searcher, Starts, Strands,
    Text, Track,
};
pub use seq::{Strand, Turn};
pub use tandem::{ArrayFinder, TandemArray, UnitCopy};
pub use warning::{Warning, WarningKind};

/// The user's files, as [`tasks`] read and write them. Needs the `files` feature.
///
/// ```
/// use slpcpm::files::{Input, Regions};
///
/// let archive = Input::default().open("examples/data/genomes.fa")?;
/// let (record, range) = Regions::new(&archive, None).region(b"strainB_chr:1.2k-1,210")?;
/// assert_eq!(record.extract(range)?.len(), 11);
/// # Ok::<(), slpcpm::Error>(())
/// ```
#[cfg(feature = "files")]
pub mod files {
    pub use crate::archive::file::ArchiveFile;
    pub use crate::diff::{Description, References};
    pub use crate::formats::bases::sequence_letters;
    pub use crate::formats::region::Regions;
    pub use crate::formats::sheets::ListedPattern;
    pub use crate::staged::StagedFile;
    pub use crate::tasks::input::{Input, Patterns, names};
}
