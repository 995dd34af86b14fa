//! Splits a pattern list into rows and cells, whatever separates them.

use super::cells::{Title, holds_dna, sequence, title, trimmed};
use crate::error::{Result, refuse};
use crate::formats::bases::is_dna;

/// The delimiters in order of preference. A table with semicolons may hold decimal commas.
const DELIMITERS: [u8; 3] = *b"\t;,";

/// A line that is not blank, with its cells trimmed.
pub(super) struct Row {
    pub(super) line: u64,
    pub(super) cells: Vec<Vec<u8>>,
}

impl Row {
    pub(super) fn cell(&self, column: usize) -> &[u8] {
        self.cells.get(column).map_or(&[], Vec::as_slice)
    }

    pub(super) fn filled_columns(&self) -> impl Iterator<Item = usize> {
        (0..self.cells.len()).filter(|&column| !self.cells[column].is_empty())
    }

    /// Whether the row is a comment. `#1` is a name, though, and `#name sequence` a header.
    pub(super) fn is_comment(&self) -> bool {
        let marked = self.cell(0).strip_prefix(b"#");
        let is_header = self.cells.iter().skip(1).any(|cell| title(cell) != Title::None);
        marked.is_some_and(|rest| !rest.first().is_some_and(u8::is_ascii_digit)) && !is_header
    }
}

/// Splits a text whose lines end in line feeds into rows and cells.
fn split(text: &[u8], delimiter: u8) -> Result<Vec<Row>> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text);
    let mut rows = Vec::new();
    for record in reader.byte_records() {
        let record = record.map_err(std::io::Error::from)?;
        // A record's position is that of the blank lines before it.
        let position = record.position().expect("the reader sets it");
        let blank = text[position.byte() as usize..].iter().take_while(|&&byte| byte == b'\n');
        let line = position.line() + blank.count() as u64;
        rows.push(Row { line, cells: record.iter().map(trimmed).collect() });
    }
    rows.retain(|row| row.filled_columns().next().is_some());
    Ok(rows)
}

/// Makes cells of a line such as `M13F GTAAAACGACGGCCAGT`, or `Gene Forward Reverse`.
fn split_at_space(row: &Row) -> Option<Row> {
    /// The shortest word that is a sequence by itself. A sequence with spaces in it has shorter groups.
    const SHORTEST_PRIMER: usize = 12;

    let [cell] = &row.cells[..] else { return None };
    let (name, rest) = cell.split_at(cell.iter().position(|&byte| byte == b' ')?);
    let name_letters = sequence(name);
    let is_number = name.iter().all(u8::is_ascii_digit);
    let is_name = is_number || !name_letters.iter().all(|&letter| is_dna(&[letter]));
    let words: Vec<_> = rest.split(|&byte| byte == b' ').filter(|word| !word.is_empty()).collect();
    let is_cell = |word: &&[u8]| {
        title(word) == Title::Role || word.len() >= SHORTEST_PRIMER && holds_dna(word)
    };
    let has_sequence = holds_dna(rest) || title(rest) >= Title::Kind;
    let others = if words.iter().all(is_cell) { words } else { vec![rest] };
    let cells = [name].into_iter().chain(others).map(trimmed).collect();
    (is_name && has_sequence && !holds_dna(name)).then_some(Row { line: row.line, cells })
}

/// Splits a text by the delimiter that most rows have. Gives the rows, and then the comments.
pub(super) fn rows(text: &[u8]) -> Result<(Vec<Row>, Vec<Row>)> {
    let mut best = split(text, DELIMITERS[0])?;
    let divided =
        |rows: &[Row]| rows.iter().filter(|row| row.cells.len() > 1 && !row.is_comment()).count();
    for &delimiter in &DELIMITERS[1..] {
        let rows = split(text, delimiter)?;
        if divided(&rows) > divided(&best) {
            best = rows;
        }
    }
    let comments = best.extract_if(.., |row| row.is_comment()).collect();
    // Excel's note of the delimiter.
    best.retain(|row| !(row.line == 1 && row.cell(0).starts_with(b"sep=")));
    // The fence of a table that was copied from Markdown.
    best.retain(|row| !row.cell(0).starts_with(b"```"));
    let spans_lines = |row: &&Row| row.cells.iter().any(|cell| cell.contains(&b'\n'));
    let quotes = text.iter().filter(|&&byte| byte == b'"').count();
    if let Some(row) = best.iter().find(spans_lines).filter(|_| quotes % 2 == 1) {
        refuse!(Malformed, "line {}: a quotation mark is not closed", row.line);
    }
    Ok((best.iter().map(split_at_space).collect::<Option<_>>().unwrap_or(best), comments))
}
