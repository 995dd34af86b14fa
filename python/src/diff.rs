//! `diff`.

use std::path::PathBuf;

use pyo3::prelude::*;
use slpcpm::files::{Circles, DiffRow, Expectations, Input, References, Trimming};
use slpcpm::{Circle, CircularText, Record, Trimmer};

use crate::archive::Archive;
use crate::features::Features;
use crate::job;
use crate::rows::sign;

/// A row, whose cells are named as in `_rows.py`. Its record and its reference are numbers.
#[derive(IntoPyObject)]
pub struct EventCells {
    record: usize,
    reference: Option<usize>,
    copy: Option<u64>,
    change: String,
    start: Option<u64>,
    end: Option<u64>,
    length: Option<u64>,
    to: Option<u64>,
    strand: Option<char>,
    old: Vec<u8>,
    letters: Vec<u8>,
    features: Vec<String>,
    effect: String,
}

fn cells(record: Record, row: DiffRow) -> EventCells {
    let (reference, copy) = row.place.unzip();
    let (start, end) = row.range.map(|range| (range.start, range.end)).unzip();
    let (to, strand) = row.to.map(|(to, strand)| (to, sign(strand))).unzip();
    let DiffRow { change, length, letters, description, .. } = row;
    let effect = description.effects.join(",");
    let slpcpm::files::Description { old, features, .. } = description;
    let record = record.index();
    EventCells {
        record,
        reference,
        copy,
        change,
        start,
        end,
        length,
        to,
        strand,
        old,
        letters,
        features,
        effect,
    }
}

/// A sheet, or pairs of a record's name and its reference's.
#[derive(FromPyObject)]
enum Expected {
    File(PathBuf),
    Pairs(Vec<(Vec<u8>, Vec<u8>)>),
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct DiffOptions {
    iupac: bool,
    trim: bool,
    expect: Option<Expected>,
    min_length: u64,
}

/// The references' names, and the rows. `features` are those of references that come from no file.
#[pyfunction]
pub fn diff(
    py: Python,
    references: Archive,
    features: Vec<Features>,
    circles: Archive,
    options: DiffOptions,
) -> PyResult<(Vec<Vec<u8>>, Vec<EventCells>)> {
    job::run(py, move || {
        let DiffOptions { iupac, trim, expect, min_length } = options;
        let input = Input::default();
        let mut references = References::new(input, &references.content, &references.path)?
            .iupac(iupac)
            .min_length(min_length);
        for (number, features) in features.into_iter().enumerate() {
            references.set_features(number, features.read()?);
        }
        let Archive { mut content, path } = circles;
        content = input.as_circles(&content, &path, references.is_dna())?;
        if trim {
            let trimming =
                Trimming::new(Trimmer::default().keep_whole_turns(true), CircularText::All);
            content = trimming.archive(Circles::new(&content, &path, &drop))?;
        }
        let mut rows = Vec::new();
        let expectations = match expect {
            Some(Expected::File(sheet)) => Some(Expectations::read(&references, sheet)?),
            Some(Expected::Pairs(pairs)) => Some(Expectations::new(&references, pairs)?),
            None => None,
        };
        let solve = |record: Record, circle: &Circle| {
            Ok(match &expectations {
                Some(expectations) => expectations.diff(record, circle),
                None => (references.differ(record).diff(circle), None),
            })
        };
        Circles::new(&content, &path, &drop).each(solve, |record, found| {
            let (diff, closer) = found.map_or((None, None), |(_, found)| found);
            expectations.iter().for_each(|own| own.note(record, &path, closer));
            rows.extend(references.rows(diff.as_ref()).into_iter().map(|row| cells(record, row)));
            anyhow::Ok(())
        })?;
        expectations.map(Expectations::finish);
        Ok((references.names().to_vec(), rows))
    })
}
