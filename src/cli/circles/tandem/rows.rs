//! An array and its copies, as rows and as FASTA.

use std::io::Write;

use anyhow::Result;

use crate::cli::fasta::write_named;
use crate::cli::outputs::Outputs;
use crate::cli::table::{Cell, bed, cells};
use crate::{Circle, Record, Strand, TandemArray, UnitCopy};

pub const ARRAY_COLUMNS: &str =
    "sample record array start end unit_length copies identity period units";
pub const COPY_COLUMNS: &str = "sample record array start end unit strand edits identity partial";

/// An array of a record, with what its rows call it.
pub struct NamedArray<'a> {
    pub record: Record<'a>,
    pub number: u64,
    pub array: &'a TandemArray,
    /// `RECORD:ARRAY`.
    pub name: Vec<u8>,
    pub unit_names: &'a [Vec<u8>],
}

impl NamedArray<'_> {
    fn unit_name(&self, unit: usize) -> &[u8] {
        self.unit_names.get(unit).unwrap_or(&self.name)
    }

    pub fn row(&self, outputs: &mut Outputs, is_bed: bool) -> Result<()> {
        let array @ TandemArray { range, copies, .. } = self.array;
        let units: Vec<_> = array.units().into_iter().map(|unit| self.unit_name(unit)).collect();
        if is_bed {
            let reversed = copies.iter().filter(|copy| copy.strand == Strand::Reverse).count();
            let strand =
                if 2 * reversed > copies.len() { Strand::Reverse } else { Strand::Forward };
            return outputs.row(bed(self.record, range.clone(), units[0], array.edits(), strand));
        }
        let place = cells![self.number, range.start, range.end, array.unit_length];
        let rest = cells![array.copy_number(), array.identity(), array.period, Cell::Names(units)];
        outputs.row(Cell::after(self.record, place).chain(rest))
    }

    pub fn copy_row(&self, outputs: &mut Outputs, is_bed: bool, copy: &UnitCopy) -> Result<()> {
        let &UnitCopy { ref range, strand, edits, .. } = copy;
        let unit = self.unit_name(copy.unit);
        if is_bed {
            return outputs.row(bed(self.record, range.clone(), unit, edits, strand));
        }
        let place = cells![self.number, range.start, range.end, unit, strand];
        let fit = cells![edits, copy.identity(), if copy.is_partial { "yes" } else { "no" }];
        outputs.row(Cell::after(self.record, place).chain(fit))
    }

    pub fn sequences(&self, out: &mut impl Write, circle: &Circle) -> Result<()> {
        self.array.copies.iter().try_for_each(|copy @ UnitCopy { range, strand, .. }| {
            let place = format!(":{}-{}({strand})", range.start, range.end);
            let sample = self.record.sample().name().as_bytes();
            let names = [sample, self.unit_name(copy.unit), self.record.name()];
            let name = [&names.join(&b'|'), place.as_bytes()].concat();
            write_named(out, &name, &format!(" edits={}", copy.edits), &copy.sequence(circle))
        })
    }

    pub fn consensus(&self, out: &mut impl Write, all: &[Vec<u8>]) -> Result<()> {
        self.array.units().into_iter().zip(all).try_for_each(|(unit, letters)| {
            let parts = [Some(&self.name), self.unit_names.get(unit)];
            let name = parts.into_iter().flatten().cloned().collect::<Vec<_>>().join(&b':');
            let own = self.array.copies.iter().filter(|copy| copy.unit == unit);
            let copies = own.map(|copy| copy.range.end - copy.range.start).sum::<u64>() as f64
                / letters.len() as f64;
            let description = format!(" length={} copies={copies:.2}", letters.len());
            write_named(out, &name, &description, letters)
        })
    }
}
