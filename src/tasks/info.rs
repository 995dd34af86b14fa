//! `info`: a row for each sample. [`Archive::info`](crate::Archive::info) has the totals.

use crate::formats::table::{Cell, Row};
use crate::{Alphabet, Sample, cells};

impl Row for Sample<'_> {
    const COLUMNS: &'static str = "sample format alphabet records letters bytes warning";

    fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        let format = Cell::text(format!("{:?}", self.format()).to_lowercase());
        let alphabet = if self.alphabet() == Alphabet::Nucleotide { "nucleotide" } else { "other" };
        let letters: u128 = self.records().map(|record| u128::from(record.len())).sum();
        let records = self.records().len() as u64;
        cells![self.name(), format, alphabet, records, letters, self.size(), self.warning()]
            .into_iter()
    }
}
