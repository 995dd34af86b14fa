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
//! | whole circles, to compare, turn or cluster | [`Circle`] |
//! | two byte slices | [`Searcher::find`] |
//! | fragments of one string, or made by concatenating and splitting | [`Collection`] and [`Searcher::find_in`] |
//! | in a structure of your own | [`pillar::Pillar`] and [`Searcher::find_with`] |
//!
//! The default `cli` feature builds the command-line tool. A library user turns it off with
//! `default-features = false`.

mod archive;
mod builder;
mod circles;
mod cpm;
mod error;
mod grammar;
mod lists;
pub mod pillar;
mod search;
mod simd;
mod staged;
mod table;

// Unit tests share the oracle and the inputs of the library's tests.
#[cfg(test)]
extern crate self as slpcpm;
#[cfg(test)]
#[allow(dead_code)]
#[path = "../tests/library/inputs.rs"]
mod inputs;
#[cfg(test)]
#[allow(dead_code)]
#[path = "../tests/library/oracle.rs"]
mod oracle;

pub use archive::{Alphabet, Archive, Format, Info, Record, Sample};
pub use builder::Builder;
pub use circles::{Circle, Comparison, Difference, Member, Turn};
pub use cpm::starts::Chain;
pub use cpm::{Algorithm, Stats};
pub use error::{Error, Result};
pub use grammar::repair_files::RepairFormat;
pub use search::{
    Backend, CircularText, Collection, Hit, Index, Locus, Matches, Pattern, Searcher, Segment,
    Starts, Strand, Strands, Text, Threshold, Track,
};
