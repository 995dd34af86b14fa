//! The tables of `tandem`.

use super::Outcome;
use crate::formats::table::{Cell, Row};
use crate::{Record, TandemArray, UnitCopy, cells};

/// One array of a record.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ArrayRow<'a> {
    /// The record.
    pub record: Record<'a>,
    /// The array's number in the record, counted from 1.
    pub number: u64,
    /// The array.
    pub array: &'a TandemArray,
    /// `RECORD:NUMBER`, which also names a unit that was found.
    pub name: Vec<u8>,
    /// The consensus of each of the array's [units](TandemArray::units), if [asked
    /// for](super::Options::consensus).
    pub consensus: &'a [Vec<u8>],
    unit_names: &'a [Vec<u8>],
}

/// One copy of a unit.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CopyRow<'a> {
    /// The array that holds the copy.
    pub array: &'a ArrayRow<'a>,
    /// The copy.
    pub copy: &'a UnitCopy,
}

impl Outcome<'_> {
    /// A row for each array.
    pub fn rows(&self) -> impl Iterator<Item = ArrayRow<'_>> {
        let Self { record, unit_names, .. } = *self;
        self.arrays.iter().zip(1..).map(move |(array, number)| {
            let name = [record.name(), format!(":{number}").as_bytes()].concat();
            let consensus = self.consensus.get(number as usize - 1).map_or(&[][..], Vec::as_slice);
            ArrayRow { record, number, array, name, consensus, unit_names }
        })
    }
}

impl ArrayRow<'_> {
    /// The name of the unit with this number.
    pub fn unit_name(&self, unit: usize) -> &[u8] {
        self.unit_names.get(unit).unwrap_or(&self.name)
    }

    /// A row for each copy.
    pub fn copies(&self) -> impl Iterator<Item = CopyRow<'_>> {
        self.array.copies.iter().map(|copy| CopyRow { array: self, copy })
    }
}

impl Row for ArrayRow<'_> {
    const COLUMNS: &'static str =
        "sample record array start end unit_length copies identity period units";

    fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        let array @ TandemArray { range, .. } = self.array;
        let units =
            Cell::Names(array.units().into_iter().map(|unit| self.unit_name(unit)).collect());
        let place = cells![self.number, range.start, range.end, array.unit_length];
        Cell::after(self.record, place).chain(cells![
            array.copy_number(),
            array.identity(),
            array.period,
            units
        ])
    }
}

impl Row for CopyRow<'_> {
    const COLUMNS: &'static str =
        "sample record array start end unit strand edits identity partial";

    fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        let Self { array, copy: copy @ UnitCopy { range, .. } } = *self;
        let place =
            cells![array.number, range.start, range.end, array.unit_name(copy.unit), copy.strand];
        let fit = cells![copy.edits, copy.identity(), if copy.is_partial { "yes" } else { "no" }];
        Cell::after(array.record, place).chain(fit)
    }
}
