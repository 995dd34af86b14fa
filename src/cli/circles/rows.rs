//! The tables and JSON of `compare` and `diff`.

use std::io::{self, Write};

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
    Names(&'a [String]),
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

impl Cell<'_> {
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
            Self::Names(names) => list(*names),
        }
    }

    fn json(self) -> Value {
        match self {
            Self::None => Value::Null,
            Self::Number(number) => number.into(),
            Self::Percent(percent) => percent.into(),
            Self::Word(word) => word.into(),
            Self::Name(name) => String::from_utf8_lossy(name).into(),
            Self::Names(names) => names.into(),
        }
    }
}

/// Columns that begin with `sample` and `record`.
pub struct Table {
    pub columns: &'static str,
    pub is_json: bool,
}

impl Table {
    pub fn header(&self, out: &mut impl Write) -> io::Result<()> {
        if self.is_json { Ok(()) } else { writeln!(out, "#{}", self.columns.replace(' ', "\t")) }
    }

    /// `cells` follow the record's names. The columns after them have no value.
    pub fn row<'a>(
        &self,
        out: &mut impl Write,
        record: Record<'a>,
        cells: Vec<Cell<'a>>,
    ) -> io::Result<()> {
        let names = [record.sample().name().as_bytes(), record.name()].map(Cell::Name);
        let cells = names.into_iter().chain(cells).chain(std::iter::repeat_with(|| Cell::None));
        let keyed = self.columns.split(' ').zip(cells);
        if self.is_json {
            let row: Map<_, _> = keyed.map(|(key, cell)| (key.into(), cell.json())).collect();
            return writeln!(out, "{}", Value::from(row));
        }
        out.write_all(&keyed.map(|(_, cell)| cell.text()).collect::<Vec<_>>().join(&b'\t'))?;
        writeln!(out)
    }
}

/// Writes the two cells that name a record.
pub fn names(out: &mut impl Write, record: Record) -> io::Result<()> {
    out.write_all(&cell(record.sample().name().as_bytes()))?;
    out.write_all(b"\t")?;
    out.write_all(&cell(record.name()))
}
