//! Sequence basics: strands, IUPAC codes, packed bases, q-grams and translation.

pub(crate) mod bases;
pub(crate) mod census;
mod code_runs;
pub(crate) mod codons;
pub(crate) mod gram_table;
mod grams;
pub(crate) mod iupac;
mod period;
mod strand;

pub(crate) use code_runs::{CodeRuns, is_code};
pub(crate) use grams::Coding;
pub(crate) use period::root_len;
pub(crate) use strand::{
    Orientation, Reading, laps, reverse_complement, reverse_complement_as_given,
};
pub use strand::{Strand, Turn};
