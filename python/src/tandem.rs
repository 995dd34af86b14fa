//! `tandem`.

use pyo3::prelude::*;
use slpcpm::files::{Circles, Input, References};
use slpcpm::{ArrayFinder, Circle, Record, TandemArray, UnitCopy};

use crate::archive::Archive;
use crate::job;
use crate::rows::sign;

/// Its start, end, unit's number, strand, edits, identity, and whether it is partial.
type CopyCells = (u64, u64, usize, char, u64, f64, bool);

/// An array, whose cells are named as in `_rows.py`. Its record and its units are numbers.
#[derive(IntoPyObject)]
pub struct ArrayCells {
    record: usize,
    array: usize,
    start: u64,
    end: u64,
    unit_length: u64,
    copies: f64,
    identity: f64,
    period: u64,
    units: Vec<usize>,
    consensus: Vec<Vec<u8>>,
    parts: Vec<CopyCells>,
}

fn copy_cells(copy: &UnitCopy) -> CopyCells {
    let UnitCopy { ref range, unit, strand, edits, is_partial, .. } = *copy;
    (range.start, range.end, unit, sign(strand), edits, copy.identity(), is_partial)
}

/// The units' names, and the arrays.
#[pyfunction]
pub fn tandem(
    py: Python,
    records: Archive,
    units: Option<Archive>,
    percent: f64,
    min_copies: f64,
) -> PyResult<(Vec<Vec<u8>>, Vec<ArrayCells>)> {
    job::run(py, move || {
        let input = Input::default();
        let units =
            units.map(|units| References::new(input, &units.content, &units.path)).transpose()?;
        let is_dna = units.as_ref().is_some_and(References::is_dna);
        let (circles, names) =
            units.map(|own| (own.circles().to_vec(), own.names().to_vec())).unwrap_or_default();
        let finder = ArrayFinder::new(circles, percent)?.min_copies(min_copies);
        let Archive { content, path } = records;
        let content = input.as_circles(&content, &path, is_dna)?;
        let solve = |record: Record, circle: &Circle| {
            let cells = |(array, number): (&TandemArray, usize)| ArrayCells {
                record: record.index(),
                array: number,
                start: array.range.start,
                end: array.range.end,
                unit_length: array.unit_length,
                copies: array.copy_number(),
                identity: array.identity(),
                period: array.period,
                units: array.units(),
                consensus: finder.consensus(circle, array),
                parts: array.copies.iter().map(copy_cells).collect(),
            };
            Ok(finder.arrays(circle).iter().zip(1..).map(cells).collect::<Vec<_>>())
        };
        let mut rows = Vec::new();
        Circles::new(&content, &path, &drop).each(solve, |_, found| {
            rows.extend(found.into_iter().flat_map(|(_, own)| own));
            anyhow::Ok(())
        })?;
        Ok((names, rows))
    })
}
