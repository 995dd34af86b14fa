//! Rows as a tab-separated table, or as JSON.

use std::io::{self, Write};
use std::ops::Range;

use serde_json::{Map, Value};

use crate::Record;
use crate::files::names::{cell, list};

pub enum Cell<'a> {
    None,
    Number(u64),
    Percent(f64),
    /// Such as a strand or a CIGAR.
    Word(String),
    Name(&'a [u8]),
    Names(Vec<&'a [u8]>),
    Ranges(&'a [Range<u64>]),
}

impl<T: Into<Self>> From<Option<T>> for Cell<'_> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::None, Into::into)
    }
}

impl From<u64> for Cell<'_> {
    fn from(number: u64) -> Self {
        Self::Number(number)
    }
}

impl<'a> Cell<'a> {
    pub fn of_record(record: Record<'a>) -> [Self; 2] {
        [record.sample().name().as_bytes(), record.name()].map(Cell::Name)
    }

    pub fn word(word: impl ToString) -> Self {
        Self::Word(word.to_string())
    }

    fn text(&self) -> Vec<u8> {
        match self {
            Self::None => b".".into(),
            Self::Number(number) => number.to_string().into(),
            Self::Percent(percent) => format!("{percent:.2}").into(),
            Self::Word(word) => word.as_bytes().into(),
            Self::Name(name) => cell(name),
            Self::Names(names) => list(names),
            Self::Ranges(all) => list(all.iter().map(|one| format!("{}-{}", one.start, one.end))),
        }
    }

    fn json(self) -> Value {
        match self {
            Self::None => Value::Null,
            Self::Number(number) => number.into(),
            Self::Percent(percent) => percent.into(),
            Self::Word(word) => word.into(),
            Self::Name(name) => String::from_utf8_lossy(name).into(),
            Self::Names(names) => names.into_iter().map(String::from_utf8_lossy).collect(),
            Self::Ranges(all) => all.iter().map(|one| vec![one.start, one.end]).collect(),
        }
    }
}

pub struct RowWriter {
    /// With spaces between them.
    pub columns: &'static str,
    pub is_json: bool,
}

impl RowWriter {
    pub fn header(&self, out: &mut impl Write) -> io::Result<()> {
        if self.is_json { Ok(()) } else { writeln!(out, "#{}", self.columns.replace(' ', "\t")) }
    }

    /// For columns that begin with `sample` and `record`, which `cells` follow.
    pub fn row<'a>(
        &self,
        out: &mut impl Write,
        record: Record<'a>,
        cells: Vec<Cell<'a>>,
    ) -> io::Result<()> {
        self.cells(out, Cell::of_record(record).into_iter().chain(cells))
    }

    /// The columns after the last cell have no value.
    pub fn cells<'a>(
        &self,
        out: &mut impl Write,
        cells: impl IntoIterator<Item = Cell<'a>>,
    ) -> io::Result<()> {
        let cells = cells.into_iter().chain(std::iter::repeat_with(|| Cell::None));
        let keyed = self.columns.split(' ').zip(cells);
        if self.is_json {
            let row: Map<_, _> = keyed.map(|(key, cell)| (key.into(), cell.json())).collect();
            return writeln!(out, "{}", Value::from(row));
        }
        out.write_all(&keyed.map(|(_, cell)| cell.text()).collect::<Vec<_>>().join(&b'\t'))?;
        writeln!(out)
    }
}
