//! Which records are circular.

use crate::archive::{Archive, Record};

/// Which records are circular, so that an occurrence may pass their origin.
///
/// A circular record of `n` letters is followed by its first `min(n - 1, m + k - 1)` letters.
/// Starts stay below `n`, and a record shorter than `m - k` has none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CircularText {
    /// No record.
    None,
    /// The records that their file calls circular, or whose header has an assembler's mark: `circular=true`,
    /// `circular=yes`, `circular=Y`, `circular-yes`, `suggestCircular=yes` or `[topology=circular]` in any
    /// case, GetOrganelle's `(circular)`, SPAdes's `_type_circular`, MEGAHIT's `flag=3`, Raven's `XO:i:1`, or
    /// a name such as `ptg000001c`.
    #[default]
    Tagged,
    /// Every record.
    All,
}

impl CircularText {
    /// Whether `record` is circular under this setting.
    pub fn applies_to(self, record: Record) -> bool {
        match self {
            Self::None => false,
            Self::Tagged => {
                let listed = record.archive.listed_circular.as_deref().unwrap_or_default();
                // An index knows whether any record is marked, which spares reading the header.
                listed.binary_search(&record.index).is_ok()
                    || record.archive.first_marked().is_some() && record.is_marked_circular()
            }
            Self::All => true,
        }
    }

    /// The first record that is circular under this setting. With an index file, no header is read.
    pub(crate) fn first_in(self, archive: &Archive) -> Option<Record<'_>> {
        let first = match self {
            Self::None => None,
            Self::Tagged => {
                let marked = archive.first_marked();
                let listed = archive.listed_circular.as_deref().and_then(<[usize]>::first);
                marked.into_iter().chain(listed.copied()).min()
            }
            Self::All => Some(0),
        };
        archive.record(first?)
    }

    /// How many letters of a record can be read. A circular record goes on past its origin.
    pub(super) fn text_len(self, record: Record) -> u64 {
        record.len() + if self.applies_to(record) { record.len().saturating_sub(1) } else { 0 }
    }
}
