//! A sheet that says which reference each clone is meant to be.

use super::rows::{Row, rows};
use super::{Entry, plain_text};
use crate::error::{Result, refuse};
use crate::formats::lines::words;

/// The columns of the names and of the references. Other columns may hold anything.
fn columns(rows: &[Row], is_reference: impl Fn(&[u8]) -> bool) -> [usize; 2] {
    const TITLES: [&str; 5] = ["record", "sample", "clone", "name", "id"];
    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0).max(2);
    let count = |column: usize| rows.iter().filter(|row| is_reference(row.cell(column))).count();
    let references = (0..width).max_by_key(|&column| (count(column), column == 1)).unwrap_or(1);
    let others = || (0..width).filter(|&column| column != references);
    let titled = |title: &str| {
        others().find(|&column| {
            rows[0]
                .cell(column)
                .strip_prefix(b"#")
                .unwrap_or(rows[0].cell(column))
                .eq_ignore_ascii_case(title.as_bytes())
        })
    };
    [TITLES.into_iter().find_map(titled).or(others().next()).unwrap_or(0), references]
}

/// Each row's clone and reference. The sheet may have a header.
pub(crate) fn read(file: &[u8], references: &[Vec<u8>]) -> Result<Vec<Entry>> {
    let (mut rows, _) = rows(&plain_text(file)?)?;
    for row in rows.iter_mut().filter(|row| row.cells.len() == 1) {
        row.cells = words(&row.cells[0]).map(Vec::from).collect();
    }
    if rows.is_empty() {
        refuse!(Empty, "it has no row of a name and its reference");
    }
    let known: ahash::AHashSet<_> = references.iter().map(Vec::as_slice).collect();
    let [names, wanted] = columns(&rows, |cell| known.contains(cell));
    let has_header = rows.len() > 1
        && !known.contains(rows[0].cell(wanted))
        && !rows[0].cell(names).iter().any(u8::is_ascii_digit);
    let entry = |row: &Row| (row.cell(names).to_vec(), row.cell(wanted).to_vec());
    Ok(rows[usize::from(has_header)..].iter().map(entry).collect())
}
