//! Lists of patterns: one pattern a line, or a table as a spreadsheet saves it.

mod cells;
mod rows;

use std::collections::HashSet;
use std::path::Path;

use cells::{Title, holds_dna, sequence, title};
use rows::{Row, rows};

use super::Input;
use super::input::read_all;
use super::names::label;
use super::vet::and_more;
use crate::builder::spaces;
use crate::error::{Result, invalid};
use crate::files::bases::{decoded, is_dna};

#[derive(Default)]
struct List {
    /// Names and letters.
    patterns: Vec<(Vec<u8>, Vec<u8>)>,
    /// The lines that were passed over, though they may have been meant as patterns.
    skipped: Vec<u64>,
}

impl Input {
    /// The names and letters of the patterns in a file: one a line, or a table as a spreadsheet
    /// saves it. With [`raw`](Self::raw), each line that is not empty is a pattern, byte for byte.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or it is unclear where its patterns are.
    pub fn pattern_list(self, path: impl AsRef<Path>) -> Result<Vec<(Vec<u8>, Vec<u8>)>> {
        let path = path.as_ref();
        let list = self.with_content(path, |content| parse(&read_all(content)?, self.raw))?;
        if let [first, others @ ..] = &list.skipped[..] {
            let more = and_more(others.len());
            log::warn!("{}: skipped for want of a sequence: line {first}{more}", label(path));
        }
        let mut seen = HashSet::new();
        if let Some((name, _)) = list.patterns.iter().find(|(name, _)| !seen.insert(name)) {
            let name = String::from_utf8_lossy(name);
            log::warn!("{}: duplicate pattern name `{name}`", label(path));
        }
        Ok(list.patterns)
    }
}

/// Where the patterns are among the rows.
struct Table<'a> {
    rows: &'a [Row],
    header: Option<usize>,
    /// The columns that hold anything.
    columns: Vec<usize>,
}

impl<'a> Table<'a> {
    fn new(rows: &'a [Row]) -> Self {
        let mut columns: Vec<_> = rows.iter().flat_map(Row::filled_columns).collect();
        columns.sort_unstable();
        columns.dedup();
        let is_header = |row: &Row| {
            row.filled_columns().count() >= columns.len().min(2)
                && row.cells.iter().any(|cell| title(cell) != Title::None)
        };
        // A title may stand above the header, and use the same words.
        let header = match rows.iter().position(|row| row.cells.iter().any(|cell| holds_dna(cell)))
        {
            Some(first_dna) => rows[..first_dna].iter().rposition(is_header),
            None => {
                rows.iter().position(|row| row.filled_columns().count() >= columns.len().min(2))
            }
        };
        let header = header.filter(|&at| is_header(&rows[at]));
        Self { rows, header, columns }
    }

    fn body(&self) -> &'a [Row] {
        &self.rows[self.header.map_or(0, |header| header + 1)..]
    }

    fn title(&self, column: usize) -> Title {
        self.header.map_or(Title::None, |header| title(self.rows[header].cell(column)))
    }

    fn is_dna_column(&self, column: usize) -> bool {
        let cells = self.body().iter().map(|row| row.cell(column));
        let cells: Vec<_> = cells.filter(|cell| !cell.is_empty()).collect();
        let dna = cells.iter().filter(|cell| holds_dna(cell)).count();
        dna > 0 && 2 * dna >= cells.len()
    }

    fn sequence_column(&self) -> Result<usize> {
        let mut candidates = self.columns.clone();
        let mut narrow = |keep: &dyn Fn(usize) -> bool| {
            if candidates.iter().any(|&column| keep(column)) {
                candidates.retain(|&column| keep(column));
            }
        };
        narrow(&|column| self.title(column) == Title::Sequence);
        narrow(&|column| self.is_dna_column(column));
        narrow(&|column| self.title(column) != Title::Name);
        narrow(&|column| self.title(column) == Title::Kind);
        match candidates[..] {
            [only] => Ok(only),
            [first, second] if self.columns.len() == 2 && !self.is_dna_column(first) => Ok(second),
            _ => {
                let numbers: Vec<_> = candidates.iter().map(|at| (at + 1).to_string()).collect();
                invalid!(
                    "the patterns may be in any of columns {}; give just one the header `sequence`",
                    numbers.join(", ")
                )
            }
        }
    }

    fn name_column(&self, sequences: usize) -> Option<usize> {
        let others = || self.columns.iter().copied().filter(move |&column| column != sequences);
        let is_called_name = |&column: &usize| {
            self.header.is_some_and(|at| self.rows[at].cell(column).eq_ignore_ascii_case(b"name"))
        };
        let titled = |wanted| others().find(|&column| self.title(column) == wanted);
        others()
            .find(is_called_name)
            .or(titled(Title::Name))
            .or(titled(Title::Kind))
            .or(others().next())
    }

    fn list(&self) -> Result<List> {
        let sequences = self.sequence_column()?;
        let names = self.name_column(sequences);
        let dna = self.is_dna_column(sequences);
        let mut list = List::default();
        for row in self.body() {
            let cell = row.cell(sequences);
            if self.header.is_some_and(|header| self.rows[header].cells == row.cells) {
                continue;
            }
            let letters = if dna { sequence(cell) } else { cell.into() };
            let is_letters = letters.iter().all(u8::is_ascii_alphabetic);
            // It may be a title, or a header in words that we do not know.
            let leads = self.header.is_none() && list.patterns.is_empty();
            let is_heading = dna && leads && !is_dna(&letters) && (names.is_some() || !is_letters);
            if letters.is_empty() || is_heading {
                list.skipped.push(row.line);
                continue;
            }
            if dna && !is_letters {
                let cell = String::from_utf8_lossy(cell);
                invalid!("line {}: `{cell}` is not a sequence, as the others are", row.line);
            }
            let name = names.map(|column| row.cell(column)).filter(|name| !name.is_empty());
            list.patterns.push((name.unwrap_or(&letters).into(), letters));
        }
        Ok(list)
    }
}

fn parse(file: &[u8], literal: bool) -> Result<List> {
    let text = if literal { file.into() } else { decoded(file) };
    let lines =
        text.split(|&byte| byte == b'\n').map(|line| line.strip_suffix(b"\r").unwrap_or(line));
    if literal {
        let listed = |line: &[u8]| (line.into(), line.into());
        let patterns = lines.filter(|line| !line.is_empty()).map(listed).collect();
        return Ok(List { patterns, skipped: Vec::new() });
    }
    if text.contains(&0) {
        invalid!("it is not text; save a spreadsheet as CSV");
    }
    let mut text = lines.collect::<Vec<_>>().join(&b'\n');
    text.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
    let openings: [&[u8]; 4] = [b">", b"@", b"LOCUS  ", b"ID   "];
    let start = spaces::trim_start(&text);
    if openings.iter().any(|opening| start.starts_with(opening)) {
        invalid!("it looks like a sequence file; give it as PATTERN, without --pattern-list");
    }
    let rows = rows(&text)?;
    if rows.is_empty() { Ok(List::default()) } else { Table::new(&rows).list() }
}
