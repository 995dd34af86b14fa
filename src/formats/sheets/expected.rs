//! A sheet that says which reference each clone is meant to be.

use super::rows::{Row, rows};
use super::{Entry, plain_text};
use crate::error::{Result, refuse};
use crate::formats::lines::words;

/// The titles of a column of clones, in order of preference.
const TITLES: [&str; 5] = ["record", "sample", "clone", "name", "id"];

fn is_titled(cell: &[u8], title: &str) -> bool {
    cell.strip_prefix(b"#").unwrap_or(cell).eq_ignore_ascii_case(title.as_bytes())
}

/// Whether a row is a header with a title for the column of clones.
fn has_title(row: &Row) -> bool {
    row.filled_columns().count() > 1
        && row.cells.iter().any(|cell| TITLES.iter().any(|title| is_titled(cell, title)))
}

/// The column that names the most references.
fn reference_column(rows: &[Row], is_reference: impl Fn(&[u8]) -> bool) -> usize {
    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0).max(2);
    let count = |column: usize| rows.iter().filter(|row| is_reference(row.cell(column))).count();
    (0..width).max_by_key(|&column| (count(column), column == 1)).unwrap_or(1)
}

/// The column of the clones' names. Other columns may hold anything.
fn name_column(header: Option<&Row>, body: &[Row], references: usize) -> usize {
    let titled = |title| header?.cells.iter().position(|cell| is_titled(cell, title));
    let by_title = TITLES.into_iter().filter_map(titled).find(|&column| column != references);
    let filled = body.iter().flat_map(Row::filled_columns).filter(|&column| column != references);
    by_title.or(filled.min()).unwrap_or(0)
}

/// How many of the rows above the first known reference are titles or the header. Any other is a clone whose
/// reference is misspelt, and must not be passed over.
fn heading_len(above: &[Row], names: usize, references: usize) -> usize {
    let is_title =
        |row: &&Row| row.filled_columns().count() == 1 || row.cell(references).is_empty();
    let titles = above.iter().take_while(is_title).count();
    // A header in unknown words has no number, as the names of clones do.
    let is_header = |row: &Row| !row.cell(names).iter().any(u8::is_ascii_digit);
    let header = above
        .iter()
        .rposition(has_title)
        .or_else(|| above.iter().skip(titles).position(is_header).map(|at| titles + at));
    header.map_or(titles, |header| header + 1)
}

/// Each row's clone and reference. The sheet may have a header, and titles above that.
pub(crate) fn read(file: &[u8], references: &[Vec<u8>]) -> Result<Vec<Entry>> {
    let (mut rows, _) = rows(&plain_text(file)?)?;
    let known: ahash::AHashSet<_> = references.iter().map(Vec::as_slice).collect();
    let is_delimited =
        |row: &Row| row.cells.len() > 1 && row.cells.iter().any(|cell| known.contains(&cell[..]));
    let first_delimited = rows.iter().position(is_delimited).unwrap_or(0);
    // Above a table with delimiters, a line of words is a title.
    for row in rows[first_delimited..].iter_mut().filter(|row| row.cells.len() == 1) {
        row.cells = words(&row.cells[0]).map(Vec::from).collect();
    }
    if rows.last().is_none_or(|last| has_title(last) && !rows.iter().any(is_delimited)) {
        refuse!(Empty, "it has no row of a name and its reference");
    }
    let wanted = reference_column(&rows, |cell| known.contains(cell));
    let first = rows.iter().position(|row| known.contains(row.cell(wanted)));
    let (above, below) = rows.split_at(first.unwrap_or(rows.len() - 1));
    let (heading, body) =
        rows.split_at(heading_len(above, name_column(None, below, wanted), wanted));
    let header = heading.last();
    let names = name_column(header, body, wanted);
    let clones = body.iter().filter(|row| header.is_none_or(|header| header.cells != row.cells));
    Ok(clones.map(|row| (row.cell(names).to_vec(), row.cell(wanted).to_vec())).collect())
}
