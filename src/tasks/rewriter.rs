//! Writes records again with new letters, as `trim`, `rotate` and `cluster` do.

use std::io::Write;

use crate::error::Result;
use crate::formats::{GenBank, fasta};
use crate::{Observer, Record, Turn};

/// Writes records as FASTA or as GenBank. It holds the annotation of one sample at a time.
pub(super) struct Rewriter<'a> {
    is_genbank: bool,
    observer: Observer,
    genbank: Option<GenBank<'a>>,
}

impl<'a> Rewriter<'a> {
    pub(super) fn new(is_genbank: bool, observer: &Observer) -> Self {
        Self { is_genbank, observer: observer.clone(), genbank: None }
    }

    /// Gets ready to write a record, by reading its sample's annotation if that is needed.
    pub(super) fn for_record(&mut self, record: Record<'a>) -> Result<&Self> {
        if self.is_genbank && self.genbank.as_ref().is_none_or(|genbank| !genbank.has(record)) {
            let sample = record.sample();
            let read = GenBank::new(sample, &self.observer);
            self.genbank = Some(read.map_err(|error| error.in_file(sample.name()))?);
        }
        Ok(self)
    }

    /// Writes a record with `letters` in place of its own. A `turn` says that they are a circle, and how its
    /// features are rotated.
    pub(super) fn write(
        &self,
        out: &mut impl Write,
        record: Record,
        letters: &[u8],
        turn: Option<Turn>,
    ) -> Result<()> {
        match &self.genbank {
            Some(genbank) => Ok(genbank.write_letters(out, record, letters, turn)?),
            None => fasta::write_as(out, record, letters),
        }
    }
}
