//! Rows as a tab-separated table, or as JSON.

use std::io::{self, Write};
use std::ops::Range;

use serde_json::Value;

use crate::files::names::{cell, list};
use crate::{Record, Strand};

pub enum Cell<'a> {
    None,
    /// A count can pass 64 bits, where serde_json's numbers stop.
    Number(u128),
    /// Shown with two decimals.
    Decimal(f64),
    /// Shown as it is, such as a strand or a CIGAR.
    Text(Vec<u8>),
    Name(&'a [u8]),
    Names(Vec<&'a [u8]>),
    Ranges(&'a [Range<u64>]),
}

/// An array of cells, from values of any type that has one.
macro_rules! cells {
    ($($value:expr),* $(,)?) => { [$($crate::cli::table::Cell::from($value)),*] };
}
pub(super) use cells;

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
    /// Its sample's name and its own, and then `others`.
    pub fn after(
        record: Record<'a>,
        others: impl IntoIterator<Item = Self>,
    ) -> impl Iterator<Item = Self> {
        cells![record.sample().name(), record.name()].into_iter().chain(others)
    }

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
            Self::Names(names) => out.write_all(&list(names)),
            Self::Ranges(all) => {
                out.write_all(&list(all.iter().map(|one| format!("{}-{}", one.start, one.end))))
            }
        }
    }

    fn write_json(self, out: &mut impl Write) -> io::Result<()> {
        let value: Value = match self {
            Self::None => Value::Null,
            Self::Number(_) => return self.write(out),
            Self::Decimal(number) => number.into(),
            Self::Text(text) => String::from_utf8_lossy(&text).into(),
            Self::Name(name) => String::from_utf8_lossy(name).into(),
            Self::Names(names) => names.into_iter().map(String::from_utf8_lossy).collect(),
            Self::Ranges(all) => all.iter().map(|one| vec![one.start, one.end]).collect(),
        };
        write!(out, "{value}")
    }
}

#[derive(Clone, Copy)]
pub struct RowFormat {
    /// With spaces between them.
    pub columns: &'static str,
    pub is_json: bool,
}

impl RowFormat {
    pub const BED: Self = Self::text("chrom chromStart chromEnd name score strand");

    pub const fn text(columns: &'static str) -> Self {
        Self { columns, is_json: false }
    }

    pub fn header(self) -> Vec<u8> {
        if self.is_json {
            Vec::new()
        } else {
            format!("#{}\n", self.columns.replace(' ', "\t")).into()
        }
    }

    /// The columns after the last cell have no value.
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

/// A row of BED. A long name is cut, and ends in a checksum of the whole so that it stays distinct.
pub fn bed<'a>(
    record: Record<'a>,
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
    cells![record.name(), range.start, range.end, Cell::Text(name), edits.min(1000), strand]
}
