//! Which records are rings.

use crate::archive::Record;

/// Which records are rings, so that an occurrence may pass their origin.
///
/// A circular record of `n` letters is followed by its first `min(n - 1, m + k - 1)` letters.
/// Starts stay below `n`, and a record shorter than `m - k` has none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CircularText {
    /// No record.
    #[default]
    None,
    /// Those whose header says `circular=true` or `[topology=circular]`, in any case.
    Tagged,
    /// Every record.
    All,
}

impl CircularText {
    /// Whether this makes `record` a ring.
    pub fn applies_to(self, record: Record) -> bool {
        let says = |tag: &[u8]| {
            record.header().windows(tag.len()).any(|words| words.eq_ignore_ascii_case(tag))
        };
        match self {
            Self::None => false,
            Self::Tagged => says(b"circular=true") || says(b"[topology=circular]"),
            Self::All => true,
        }
    }

    /// How far a record can be read.
    pub(super) fn text_len(self, record: Record) -> u64 {
        record.len() + if self.applies_to(record) { record.len().saturating_sub(1) } else { 0 }
    }
}
