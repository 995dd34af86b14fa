//! An array and its copies, as rows and as FASTA.

use std::io::{self, Write};
use std::ops::Range;

use anyhow::Result;

use crate::cli::output::{OutputWriter, write_record};
use crate::cli::search::rows::bed_name;
use crate::cli::table::{Cell, RowWriter};
use crate::files::names::cell;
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

    fn bed(
        &self,
        out: &mut OutputWriter,
        range: &Range<u64>,
        unit: usize,
        edits: u64,
        strand: Strand,
    ) -> io::Result<()> {
        out.write_all(&cell(self.record.name()))?;
        write!(out, "\t{}\t{}\t", range.start, range.end)?;
        out.write_all(&bed_name(self.unit_name(unit)))?;
        writeln!(out, "\t{}\t{strand}", edits.min(1000))
    }

    pub fn row(&self, out: &mut OutputWriter, table: Option<&RowWriter>) -> io::Result<()> {
        let array @ TandemArray { range, copies, .. } = self.array;
        let Some(table) = table else {
            let reversed = copies.iter().filter(|copy| copy.strand == Strand::Reverse).count();
            let strand =
                if 2 * reversed > copies.len() { Strand::Reverse } else { Strand::Forward };
            return self.bed(out, range, array.units()[0], array.edits(), strand);
        };
        let mut cells =
            Vec::from([self.number, range.start, range.end, array.unit_length].map(Cell::from));
        cells.extend([
            Cell::Percent(array.copy_number()),
            Cell::Percent(array.identity()),
            array.period.into(),
            Cell::Names(array.units().into_iter().map(|unit| self.unit_name(unit)).collect()),
        ]);
        table.row(out, self.record, cells)
    }

    pub fn copy_row(
        &self,
        out: &mut OutputWriter,
        table: Option<&RowWriter>,
        copy: &UnitCopy,
    ) -> io::Result<()> {
        let &UnitCopy { ref range, unit, strand, edits, is_partial, .. } = copy;
        let Some(table) = table else { return self.bed(out, range, unit, edits, strand) };
        let mut cells = Vec::from([self.number, range.start, range.end].map(Cell::from));
        cells.extend([
            Cell::Name(self.unit_name(unit)),
            Cell::word(strand),
            edits.into(),
            Cell::Percent(copy.identity()),
            Cell::word(if is_partial { "yes" } else { "no" }),
        ]);
        table.row(out, self.record, cells)
    }

    pub fn sequences(&self, out: &mut OutputWriter, circle: &Circle) -> Result<()> {
        self.array.copies.iter().try_for_each(|copy @ UnitCopy { range, strand, .. }| {
            let place = format!(":{}-{}({strand})", range.start, range.end);
            let names = [
                self.record.sample().name().as_bytes(),
                self.unit_name(copy.unit),
                self.record.name(),
            ];
            let name = [&names.join(&b'|'), place.as_bytes()].concat();
            write_record(out, &name, &format!(" edits={}", copy.edits), &copy.sequence(circle))
        })
    }

    pub fn consensus(&self, out: &mut OutputWriter, all: &[Vec<u8>]) -> Result<()> {
        self.array.units().into_iter().zip(all).try_for_each(|(unit, letters)| {
            let parts = [Some(&self.name), self.unit_names.get(unit)];
            let name = parts.into_iter().flatten().cloned().collect::<Vec<_>>().join(&b':');
            let own = self.array.copies.iter().filter(|copy| copy.unit == unit);
            let copies = own.map(|copy| copy.range.end - copy.range.start).sum::<u64>() as f64
                / letters.len() as f64;
            write_record(
                out,
                &name,
                &format!(" length={} copies={copies:.2}", letters.len()),
                letters,
            )
        })
    }
}
