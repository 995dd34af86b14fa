//! A record's grammar in other notations.

use std::collections::hash_map::Entry;
use std::io::Write;

use super::Record;
use crate::error::Result;
use crate::grammar::draft::Draft;
use crate::grammar::repair_files::{self, RepairFormat};
use crate::grammar::{Id, notation};

/// The lowest levels of the leaves' trees share their pairs, since strings of 8 bases repeat even by chance.
const SHARED_LEVELS: u32 = 3;

impl Record<'_> {
    /// Writes the record's grammar in the `.slg` notation.
    ///
    /// A grammar holds the letters that are searched: for FASTA, upper case and with T for U.
    pub fn export_slg(&self, mut out: impl Write) -> Result<()> {
        notation::write(self.archive.grammar(), self.index, &mut out)
    }

    /// Writes the record's grammar as the `.R` file `rules` and the `.C` file `top`.
    ///
    /// The two files know only pairs, so each slice of the pool is spelt out as a balanced tree. From 2^31
    /// symbols on, the error is [`Limit`](crate::Error::Limit).
    pub fn export_repair(
        &self,
        format: RepairFormat,
        mut rules: impl Write,
        mut top: impl Write,
    ) -> Result<()> {
        let mut draft = Draft::default();
        let mut pairs = ahash::AHashMap::new();
        let symbols = draft.adopt(self.archive.grammar(), self.index, |draft, mut parts| {
            for _ in 0..SHARED_LEVELS {
                let join = |chunk: &[Id]| {
                    let &[left, right] = chunk else { return Ok(chunk[0]) };
                    match pairs.entry((left, right)) {
                        Entry::Occupied(known) => Ok(*known.get()),
                        Entry::Vacant(new) => Ok(*new.insert(draft.pair(left, right)?)),
                    }
                };
                parts = parts.chunks(2).map(join).collect::<Result<_>>()?;
            }
            draft.concat(parts)
        })?;
        repair_files::write(format, &draft, &symbols, &mut rules, &mut top)
    }
}
