//! `--pattern-list`: one pattern a line, or a table as a spreadsheet saves it.

use anyhow::{Result, bail};

use crate::bases::{decoded, is_dna, without_layout};
use crate::spaces;

/// In the order of preference: a cell of a table with semicolons may hold a decimal comma.
const DELIMITERS: [u8; 3] = *b"\t;,";
/// A shorter cell, such as `A` or `tag`, does not show that its column holds DNA.
const SHORTEST_DNA: usize = 4;

pub struct Listed {
    pub name: Vec<u8>,
    pub letters: Vec<u8>,
}

#[derive(Default)]
pub struct List {
    pub patterns: Vec<Listed>,
    /// The lines that were passed over, though they may have been meant as patterns.
    pub skipped: Vec<u64>,
}

/// A line that is not blank, with its cells trimmed.
struct Row {
    line: u64,
    cells: Vec<Vec<u8>>,
}

impl Row {
    fn cell(&self, column: usize) -> &[u8] {
        self.cells.get(column).map_or(&[], Vec::as_slice)
    }

    fn filled_columns(&self) -> impl Iterator<Item = usize> {
        (0..self.cells.len()).filter(|&column| !self.cells[column].is_empty())
    }

    /// `#1` is a name, and `#name sequence` a header.
    fn is_comment(&self) -> bool {
        let marked = self.cell(0).strip_prefix(b"#");
        let is_header = self.cells.iter().skip(1).any(|cell| title(cell) != Title::None);
        marked.is_some_and(|rest| !rest.first().is_some_and(u8::is_ascii_digit)) && !is_header
    }
}

fn trimmed(cell: &[u8]) -> Vec<u8> {
    let cell = spaces::trim_start(cell).trim_ascii_end();
    str::from_utf8(cell).map_or(cell, |text| text.trim_end().as_bytes()).into()
}

/// A cell's letters, without spaces and the `5'-` and `-3'` of an order form.
fn sequence(cell: &[u8]) -> Vec<u8> {
    let mut cell = cell;
    for prime in ["'", "′", "’"] {
        if let Some(rest) = cell.strip_prefix(format!("5{prime}").as_bytes()) {
            cell = rest.trim_ascii_start().strip_prefix(b"-").unwrap_or(rest);
        }
        if let Some(rest) = cell.strip_suffix(format!("3{prime}").as_bytes()) {
            cell = rest.trim_ascii_end().strip_suffix(b"-").unwrap_or(rest);
        }
    }
    without_layout(cell)
}

fn holds_dna(cell: &[u8]) -> bool {
    let letters = sequence(cell);
    letters.len() >= SHORTEST_DNA && is_dna(&letters)
}

/// What a cell of a header would say of its column.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Title {
    None,
    Name,
    /// Such as `primer`, which may head the sequences or their names.
    Kind,
    Sequence,
}

fn title(cell: &[u8]) -> Title {
    const KINDS: [&str; 9] =
        ["pattern", "primer", "oligo", "probe", "motif", "spacer", "peptide", "dna", "base"];
    const SEQUENCES: [&str; 5] = ["sequence", "seq", "séquence", "sequenz", "secuencia"];

    let text = String::from_utf8_lossy(cell).to_lowercase();
    let words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let mut words: Vec<_> = words.map(|word| word.strip_suffix('s').unwrap_or(word)).collect();
    if words.contains(&"5") && words.contains(&"3") {
        words.retain(|word| !["5", "3", "to"].contains(word));
    }
    let has = |any: &[&str]| words.iter().any(|word| any.contains(word));
    match words[..] {
        _ if has(&["name", "id", "label"]) => Title::Name,
        [.., last] if SEQUENCES.contains(&last) => Title::Sequence,
        [only] if KINDS.contains(&only) => Title::Kind,
        _ => Title::None,
    }
}

/// `text` has only line feeds at the ends of its lines.
fn split(text: &[u8], delimiter: u8) -> Result<Vec<Row>> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text);
    let mut rows = Vec::new();
    for record in reader.byte_records() {
        let record = record?;
        // A record's position is that of the blank lines before it.
        let position = record.position().expect("the reader sets it");
        let blank = text[position.byte() as usize..].iter().take_while(|&&byte| byte == b'\n');
        let line = position.line() + blank.count() as u64;
        rows.push(Row { line, cells: record.iter().map(trimmed).collect() });
    }
    rows.retain(|row| row.filled_columns().next().is_some() && !row.is_comment());
    Ok(rows)
}

/// Makes two cells of a line such as `M13F GTAAAACGACGGCCAGT`.
fn split_at_space(row: &Row) -> Option<Row> {
    let [cell] = &row.cells[..] else { return None };
    let (name, rest) = cell.split_at(cell.iter().position(|&byte| byte == b' ')?);
    let name_letters = sequence(name);
    let is_number = name.iter().all(u8::is_ascii_digit);
    let is_name = is_number || !name_letters.iter().all(|&letter| is_dna(&[letter]));
    let has_sequence = holds_dna(rest) || title(rest) >= Title::Kind;
    let cells = vec![name.into(), trimmed(rest)];
    (is_name && has_sequence && !holds_dna(name)).then_some(Row { line: row.line, cells })
}

/// The rows under the delimiter that most of them have.
fn rows(text: &[u8]) -> Result<Vec<Row>> {
    let mut best = split(text, DELIMITERS[0])?;
    let divided = |rows: &[Row]| rows.iter().filter(|row| row.cells.len() > 1).count();
    for &delimiter in &DELIMITERS[1..] {
        let rows = split(text, delimiter)?;
        if divided(&rows) > divided(&best) {
            best = rows;
        }
    }
    // Excel's note of the delimiter.
    best.retain(|row| !(row.line == 1 && row.cell(0).starts_with(b"sep=")));
    let spans_lines = |row: &&Row| row.cells.iter().any(|cell| cell.contains(&b'\n'));
    let quotes = text.iter().filter(|&&byte| byte == b'"').count();
    if let Some(row) = best.iter().find(spans_lines).filter(|_| quotes % 2 == 1) {
        bail!("line {}: a quotation mark is not closed", row.line);
    }
    Ok(best.iter().map(split_at_space).collect::<Option<_>>().unwrap_or(best))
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
                bail!(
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
                bail!("line {}: `{cell}` is not a sequence, as the others are", row.line);
            }
            let name = names.map(|column| row.cell(column)).filter(|name| !name.is_empty());
            list.patterns.push(Listed { name: name.unwrap_or(&letters).into(), letters });
        }
        Ok(list)
    }
}

/// With `literal`, each line that is not empty is a pattern, byte for byte.
pub fn parse(file: &[u8], literal: bool) -> Result<List> {
    let text = if literal { file.into() } else { decoded(file) };
    let lines =
        text.split(|&byte| byte == b'\n').map(|line| line.strip_suffix(b"\r").unwrap_or(line));
    if literal {
        let listed = |line: &[u8]| Listed { name: line.into(), letters: line.into() };
        let patterns = lines.filter(|line| !line.is_empty()).map(listed).collect();
        return Ok(List { patterns, skipped: Vec::new() });
    }
    if text.contains(&0) {
        bail!("it is not text; save a spreadsheet as CSV");
    }
    let mut text = lines.collect::<Vec<_>>().join(&b'\n');
    text.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
    let openings: [&[u8]; 4] = [b">", b"@", b"LOCUS  ", b"ID   "];
    let start = spaces::trim_start(&text);
    if openings.iter().any(|opening| start.starts_with(opening)) {
        bail!("it looks like a sequence file; give it as PATTERN, without --pattern-list");
    }
    let rows = rows(&text)?;
    if rows.is_empty() { Ok(List::default()) } else { Table::new(&rows).list() }
}
