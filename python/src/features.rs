//! Features, between Biopython's values and the library's.

use pyo3::prelude::*;
use slpcpm::formats::{Feature, GenBank, Location, Span};
use slpcpm::{Circle, Result, Strand, Turn};

use crate::archive::{Archive, record_at};
use crate::warnings;

/// A span's start and end, whether it is reverse, whether each end is open, and its remote record.
type PlainSpan = (u64, u64, bool, [bool; 2], Option<String>);
/// The spans, and whether they are an `order`.
type PlainLocation = (Vec<PlainSpan>, bool);
/// The type, the location and the qualifiers.
type PlainFeature = (String, PlainLocation, Vec<(String, String)>);

fn location_of((spans, is_order): PlainLocation) -> Location {
    let span = |(start, end, is_reverse, open, remote)| Span {
        range: start..end,
        is_reverse,
        open,
        remote,
    };
    Location { parts: spans.into_iter().map(span).collect(), is_order }
}

fn turn_of((sign, offset): (char, u64)) -> Turn {
    Turn { strand: if sign == '+' { Strand::Forward } else { Strand::Reverse }, offset }
}

/// A reference's features, or the record that has them.
#[derive(FromPyObject)]
pub enum Features {
    OfRecord(Archive, usize),
    Listed(Vec<PlainFeature>),
}

impl Features {
    pub fn read(self) -> Result<Vec<Feature>> {
        let feature = |(kind, location, qualifiers): PlainFeature| {
            Feature::new(&kind, location_of(location), &qualifiers)
        };
        Ok(match self {
            Self::OfRecord(archive, index) => Feature::of_record(record_at(&archive, index)?)?,
            Self::Listed(features) => features.into_iter().map(feature).collect(),
        })
    }
}

/// Each location's spans after a circle of `len` letters is rotated, or `None` if it lies outside the circle.
#[pyfunction]
pub fn rotated_locations(
    locations: Vec<PlainLocation>,
    turn: (char, u64),
    len: u64,
) -> Vec<Option<Vec<PlainSpan>>> {
    let plain = |Span { range, is_reverse, open, remote }| {
        (range.start, range.end, is_reverse, open, remote)
    };
    let rotated = |location| location_of(location).turned(turn_of(turn), len);
    locations
        .into_iter()
        .map(|location| Some(rotated(location)?.parts.into_iter().map(plain).collect()))
        .collect()
}

/// A rotated record as GenBank.
#[pyfunction]
pub fn genbank(
    py: Python,
    archive: Archive,
    index: usize,
    turn: Option<(char, u64)>,
) -> PyResult<Vec<u8>> {
    let turn = turn.map(turn_of);
    archive.work(py, move |archive| {
        let record = record_at(archive, index)?;
        let mut text = Vec::new();
        let genbank = GenBank::new(record.sample(), &warnings::input().observer)?;
        genbank.write(&mut text, record, Some(&Circle::from_record(record)?), turn)?;
        Ok(text)
    })
}
