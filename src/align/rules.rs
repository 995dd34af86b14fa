//! What counts as an occurrence.

use crate::seq::iupac::code_matches;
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
    /// Whether the pattern has IUPAC codes that are to match their bases. Waves hold for any rule of what
    /// matches, but reasoning about periods needs equal letters.
    pub(crate) has_codes: bool,
    pub(crate) without: Without,
}

impl Rules {
    /// Whether a letter of the pattern faces a letter of the text at no cost.
    #[inline(always)]
    pub(crate) fn matches(self, pattern: u8, text: u8) -> bool {
        pattern == text || self.has_codes && code_matches(pattern, text)
    }
}
