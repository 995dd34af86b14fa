//! The tasks whose rows are all given at once: `screen`, `diff` and `tandem`.

use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use slpcpm::files::Input;
use slpcpm::formats::table::{Cell, Row};
use slpcpm::tasks::diff::Expected;
use slpcpm::tasks::tandem::Units;
use slpcpm::tasks::{self, Query};
use slpcpm::{Alphabet, ScreenBy};

use crate::archive::Archive;
use crate::arguments::{Arguments, Text};
use crate::features::Features;
use crate::search::{self, NamedPattern};
use crate::{job, warnings};

/// A cell that owns its content.
#[derive(IntoPyObject)]
pub enum Value {
    Number(Option<u128>),
    Decimal(f64),
    Text(String),
    Bytes(Vec<u8>),
    Names(Vec<String>),
    Ranges(Vec<(u64, u64)>),
}

pub fn values(row: &impl Row) -> Vec<Value> {
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    let value = |cell| match cell {
        Cell::None => Value::Number(None),
        Cell::Number(number) => Value::Number(Some(number)),
        Cell::Decimal(number) => Value::Decimal(number),
        Cell::Text(bytes) => Value::Text(text(&bytes)),
        Cell::Name(name) => Value::Text(text(name)),
        Cell::Value(bytes) => Value::Bytes(bytes),
        Cell::Names(names) => Value::Names(names.into_iter().map(text).collect()),
        Cell::Ranges(ranges) => {
            Value::Ranges(ranges.iter().map(|range| (range.start, range.end)).collect())
        }
    };
    row.cells().map(value).collect()
}

/// A row's pattern and the patterns of its `also`, by their numbers, and the row's cells.
type Screened = (usize, Vec<usize>, Vec<Value>);

/// Screens an archive.
#[pyfunction]
pub fn screen(
    py: Python,
    archive: Archive,
    patterns: Vec<NamedPattern>,
    hits: bool,
    arguments: Arguments,
) -> PyResult<Vec<Screened>> {
    let default = tasks::screen::Options::default();
    let by = match arguments.get::<String>("by")?.as_deref() {
        None => default.by,
        Some("sample") => ScreenBy::Sample,
        Some("record") => ScreenBy::Record,
        Some(other) => {
            return Err(PyValueError::new_err(format!(
                "by is \"sample\" or \"record\", not {other:?}"
            )));
        }
    };
    let alphabet = arguments.flag("protein")?.then_some(Alphabet::Other);
    let options = tasks::screen::Options {
        input: Input { alphabet, ..warnings::input() },
        samples: arguments.strings("samples")?,
        by,
        min_coverage: arguments.or("min_coverage", default.min_coverage)?,
        min_identity: arguments.get("min_identity")?,
        k: arguments.k()?,
        iupac: arguments.or("iupac", default.iupac)?,
    };
    job::run(py, move || {
        let queries: Vec<Query> = patterns.iter().map(search::query).collect();
        let task = tasks::screen::Task::new(&queries, &[archive.source()], options)?;
        search::check_count(&patterns, task.patterns())?;
        let screened = task.run()?;
        if hits {
            return Ok(screened
                .hits()
                .map(|row| (row.hit.pattern, row.hit.also.clone(), values(&row)))
                .collect());
        }
        Ok(screened.rows().map(|row| (row.pattern, Vec::new(), values(&row))).collect())
    })
}

/// The numbers of an event's record and reference, and the event's cells.
type Event = (usize, Option<usize>, Vec<Value>);

/// Gives the events of each record. `features` are for references that come from no file.
#[pyfunction]
pub fn diff(
    py: Python,
    references: Text,
    features: Vec<Features>,
    records: Text,
    arguments: Arguments,
) -> PyResult<Vec<Event>> {
    let default = tasks::diff::Options::default();
    let sheet = |_| arguments.get::<PathBuf>("expect").map(|path| path.map(Expected::Sheet));
    let mut options = tasks::diff::Options {
        input: warnings::input(),
        iupac: arguments.or("iupac", default.iupac)?,
        overlaps: arguments.get::<bool>("trim")?.into(),
        min_length: arguments.or("min_length", default.min_length)?,
        expected: arguments.get("expect").map(|pairs| pairs.map(Expected::Pairs)).or_else(sheet)?,
        ..default
    };
    job::run(py, move || {
        options.features =
            features.into_iter().map(Features::read).collect::<slpcpm::Result<_>>()?;
        let mut rows = Vec::new();
        tasks::diff::Task::new(references.into(), options)?.run(&[records.into()], |clone| {
            let reference = clone.diff.as_ref().map(|diff| diff.reference);
            rows.extend(
                clone.rows().iter().map(|row| (clone.record.index(), reference, values(row))),
            );
            anyhow::Ok(())
        })?;
        Ok(rows)
    })
}

/// An array's record by number, its cells, its units by number, their consensus, and each copy's unit and cells.
type Array = (usize, Vec<Value>, Vec<usize>, Vec<Vec<u8>>, Vec<(usize, Vec<Value>)>);

#[pyfunction]
pub fn tandem(
    py: Python,
    records: Text,
    units: Option<Text>,
    arguments: Arguments,
) -> PyResult<Vec<Array>> {
    let default = tasks::tandem::Options::default();
    let k = arguments.get("k")?;
    let min_copies = arguments.or("min_copies", default.min_copies)?;
    let options =
        tasks::tandem::Options { input: warnings::input(), k, min_copies, consensus: true };
    job::run(py, move || {
        let units = units.map_or(Units::Letters(Vec::new()), |units| Units::File(units.into()));
        let mut arrays = Vec::new();
        tasks::tandem::Task::new(units, options)?.run(&[records.into()], |found| {
            arrays.extend(found.rows().map(|row| {
                let copies = row.copies().map(|copy| (copy.copy.unit, values(&copy))).collect();
                (row.record.index(), values(&row), row.array.units(), row.consensus.into(), copies)
            }));
            anyhow::Ok(())
        })?;
        Ok(arrays)
    })
}
