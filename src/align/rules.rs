//! What counts as an occurrence.

use crate::tuning::Without;

/// What counts as an occurrence, and what may not be used to find one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Rules {
    /// The most edits. The engines need it to be below the pattern's length.
    pub(crate) k: u64,
    /// Whether to search for the pattern as given, without its rotations.
    pub(crate) linear: bool,
    /// Whether substitutions are the only edits.
    pub(crate) hamming: bool,
    pub(crate) without: Without,
}
