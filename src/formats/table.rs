//! Rows as a tab-separated table, or as JSON.

use std::io::{self, Write};
use std::ops::Range;

use serde_json::Value;

use super::names::{cell, list};
use crate::{Record, Strand};

/// A row of a task's table. The command prints its cells, and Python makes objects of them.
pub trait Row {
    /// The names of the columns, with spaces between them.
    const COLUMNS: &'static str;

    /// One cell for each column. Columns after the last cell have no value.
    fn cells(&self) -> impl Iterator<Item = Cell<'_>>;
}

/// One value of a row.
#[derive(Clone, Debug, PartialEq)]
pub enum Cell<'a> {
    /// No value: `.` in a table, and `null` in JSON.
    None,
    /// A count or position. A count can pass 64 bits.
    Number(u128),
    /// A number that a table shows with two decimals.
    Decimal(f64),
    /// Text that is shown as it is, such as a strand or a CIGAR.
    Text(Vec<u8>),
    /// A name from a user's file, which a table escapes.
    Name(&'a [u8]),
    /// Text that comes from a user's file, such as letters or effects, and that a table escapes.
    Value(Vec<u8>),
    /// Several names, which a table joins with commas.
    Names(Vec<&'a [u8]>),
    /// Several ranges, which a table writes as `START-END`.
    Ranges(&'a [Range<u64>]),
}

/// An array of [`Cell`](crate::formats::table::Cell)s, from values of any type that converts to one.
#[macro_export]
macro_rules! cells {
    ($($value:expr),* $(,)?) => { [$($crate::formats::table::Cell::from($value)),*] };
}

impl<T: Into<Self>> From<Option<T>> for Cell<'_> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::None, Into::into)
    }
}

macro_rules! cell_from {
    ($($kind:ty => $make:expr,)*) => {
        $(impl<'a> From<$kind> for Cell<'a> {
            fn from(value: $kind) -> Self {
                $make(value)
            }
        })*
    };
}

cell_from! {
    u64 => |number: u64| Self::Number(number.into()),
    u128 => Self::Number,
    f64 => Self::Decimal,
    Strand => Self::text,
    &'a [u8] => Self::Name,
    &'a str => |name: &'a str| Self::Name(name.as_bytes()),
}

impl<'a> Cell<'a> {
    /// The names of a record's sample and of the record, followed by `others`.
    pub fn after(
        record: Record<'a>,
        others: impl IntoIterator<Item = Self>,
    ) -> impl Iterator<Item = Self> {
        cells![record.sample().name(), record.name()].into_iter().chain(others)
    }

    /// A cell of [text](Self::Text).
    pub fn text(text: impl ToString) -> Self {
        Self::Text(text.to_string().into())
    }

    fn write(self, out: &mut impl Write) -> io::Result<()> {
        match self {
            Self::None => out.write_all(b"."),
            Self::Number(number) => out.write_all(itoa::Buffer::new().format(number).as_bytes()),
            Self::Decimal(number) => write!(out, "{number:.2}"),
            Self::Text(text) => out.write_all(&text),
            Self::Name(name) => out.write_all(&cell(name)),
            Self::Value(text) => out.write_all(&cell(&text)),
            Self::Names(names) => out.write_all(&list(names)),
            Self::Ranges(all) => out
                .write_all(&list(all.iter().map(|range| format!("{}-{}", range.start, range.end)))),
        }
    }

    fn write_json(self, out: &mut impl Write) -> io::Result<()> {
        let value: Value = match self {
            Self::None => Value::Null,
            Self::Number(_) => return self.write(out),
            Self::Decimal(number) => number.into(),
            Self::Text(text) | Self::Value(text) => String::from_utf8_lossy(&text).into(),
            Self::Name(name) => String::from_utf8_lossy(name).into(),
            Self::Names(names) => names.into_iter().map(String::from_utf8_lossy).collect(),
            Self::Ranges(all) => all.iter().map(|range| vec![range.start, range.end]).collect(),
        };
        write!(out, "{value}")
    }
}

/// How rows are written.
#[derive(Clone, Copy, Debug)]
pub struct RowFormat {
    /// The names of the columns, with spaces between them.
    pub columns: &'static str,
    /// Whether each row is a JSON object, and not tab-separated.
    pub is_json: bool,
}

impl RowFormat {
    /// The six columns of BED.
    pub const BED: Self = Self::text("chrom chromStart chromEnd name score strand");

    /// A tab-separated table.
    pub const fn text(columns: &'static str) -> Self {
        Self { columns, is_json: false }
    }

    /// The line above the rows. JSON has none.
    pub fn header(self) -> Vec<u8> {
        if self.is_json {
            Vec::new()
        } else {
            format!("#{}\n", self.columns.replace(' ', "\t")).into()
        }
    }

    /// Writes a row. The columns after its last cell have no value.
    pub fn row<'a>(
        self,
        out: &mut impl Write,
        cells: impl IntoIterator<Item = Cell<'a>>,
    ) -> io::Result<()> {
        let mut cells = cells.into_iter();
        for (number, key) in self.columns.split(' ').enumerate() {
            let cell = cells.next().unwrap_or(Cell::None);
            if self.is_json {
                write!(out, "{}\"{key}\":", if number == 0 { '{' } else { ',' })?;
                cell.write_json(out)?;
            } else {
                out.write_all(if number == 0 { b"" } else { b"\t" })?;
                cell.write(out)?;
            }
        }
        out.write_all(if self.is_json { b"}\n" } else { b"\n" })
    }
}

/// A row of BED for the record called `record`. A long `name` is cut, and ends in a checksum of the whole so that it stays distinct.
pub fn bed<'a>(
    record: &'a [u8],
    range: Range<u64>,
    name: &[u8],
    edits: u64,
    strand: Strand,
) -> [Cell<'a>; 6] {
    const LONGEST_NAME: usize = 255;
    let mut name = cell(name);
    if name.len() > LONGEST_NAME {
        let ending = format!("~{:08x}", crc32fast::hash(&name));
        let continues_character = |byte: u8| byte & 0xC0 == 0x80;
        let cut = (0..=LONGEST_NAME - ending.len()).rfind(|&at| !continues_character(name[at]));
        name.truncate(cut.unwrap_or(0));
        name.extend(ending.bytes());
    }
    cells![record, range.start, range.end, Cell::Text(name), edits.min(1000), strand]
}
