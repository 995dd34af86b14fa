//! The local aligner of `screen` and `diff`: it grows an exact match for as long as that pays.

mod alignment;
pub(crate) mod blosum;
mod extend;
mod pair;
mod scores;
mod table;

pub(crate) use alignment::{ExactMatch, LocalAlignment};
pub(crate) use extend::{Ending, extend};
pub(crate) use pair::{CyclicLetters, StrandPair, StrandView};
pub(crate) use scores::{MATCH, MISMATCH, Scoring, gain, protein_score};
