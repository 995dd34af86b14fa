//! Lists of patterns: one pattern a line, or a table as a spreadsheet saves it.

mod cells;
mod rows;
mod table;

use std::collections::HashSet;
use std::path::Path;

use cells::holds_dna;
pub(super) use rows::Row;
use rows::rows;
use table::PatternTable;

use super::input::read_all;
use super::names::{first_of, label, number_repeats};
use super::{Input, oligo};
use crate::error::{Result, refuse};
use crate::files::bases::decoded;
use crate::formats::spaces;

#[derive(Default)]
struct List {
    /// Names and letters.
    patterns: Vec<(Vec<u8>, Vec<u8>)>,
    /// The lines that were passed over, though they may have been meant as patterns.
    skipped: Vec<u64>,
    commented: Vec<u64>,
    /// The lines that begin a cell of several lines, which may be meant as several patterns.
    joined: Vec<u64>,
    /// The numbers of the patterns that lost a vendor's marks.
    marked: Vec<usize>,
    /// The numbers of those that had unknown ones inside, with these.
    unknown: Vec<(usize, String)>,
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
        let mut list = self.with_content(path, |content| parse(&read_all(content)?, self.raw))?;
        for (lines, what) in [
            (&list.skipped, "skipped for want of a sequence"),
            (&list.commented, "skipped as a comment for its `#`, though it holds a sequence"),
            (&list.joined, "the lines of a cell are read as one sequence"),
        ] {
            first_of(lines).inspect(|lines| log::warn!("{}: {what}: line {lines}", label(path)));
        }
        if let [first, others @ ..] = &list.marked[..] {
            let (name, bases) = &list.patterns[*first];
            oligo::warn(name, bases, others.len());
        }
        oligo::warn_of_unknown(
            list.unknown.iter().map(|(number, mark)| (&list.patterns[*number].0[..], &mark[..])),
        );
        let mut names: Vec<_> = list.patterns.iter().map(|(name, _)| name.clone()).collect();
        let mut seen = HashSet::new();
        if let Some(name) = names.iter().find(|&name| !seen.insert(name)) {
            let name = String::from_utf8_lossy(name);
            log::warn!(
                "{}: duplicate pattern name `{name}`; later ones are numbered, as in `{name}.2`",
                label(path)
            );
        }
        number_repeats(&mut names);
        list.patterns.iter_mut().zip(names).for_each(|((name, _), distinct)| *name = distinct);
        Ok(list.patterns)
    }
}

/// Whether a comment has a cell of DNA, or a word of it that is too long for prose.
fn holds_sequence(comment: &Row) -> bool {
    const SHORTEST_WORD: usize = 10;
    let mut words = comment.cell(0)[1..].split(|byte| b" \t,;".contains(byte));
    let is_bases = |cell: &Vec<u8>| {
        holds_dna(cell) && (cell.len() >= SHORTEST_WORD || !cell.iter().any(u8::is_ascii_lowercase))
    };
    comment.cells[1..].iter().any(is_bases)
        || words.any(|word| word.len() >= SHORTEST_WORD && holds_dna(word))
}

fn split_lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|&byte| byte == b'\n').map(|line| line.strip_suffix(b"\r").unwrap_or(line))
}

/// A file's text in UTF-8, with line feeds at the ends of its lines.
fn plain_text(file: &[u8]) -> Result<Vec<u8>> {
    let text = decoded(file);
    if text.contains(&0) {
        refuse!(Invalid, "it is not text; save a spreadsheet as CSV");
    }
    let mut text = split_lines(&text).collect::<Vec<_>>().join(&b'\n');
    text.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
    Ok(text)
}

/// The rows of any table, without its comments.
pub(super) fn sheet(file: &[u8]) -> Result<Vec<Row>> {
    Ok(rows(&plain_text(file)?)?.0)
}

fn parse(file: &[u8], literal: bool) -> Result<List> {
    if literal {
        let listed = |line: &[u8]| (line.into(), line.into());
        let patterns = split_lines(file).filter(|line| !line.is_empty()).map(listed).collect();
        return Ok(List { patterns, ..List::default() });
    }
    let text = plain_text(file)?;
    let openings: [&[u8]; 4] = [b">", b"@", b"LOCUS  ", b"ID   "];
    let start = spaces::trim_start(&text);
    if openings.iter().any(|opening| start.starts_with(opening)) {
        refuse!(
            Invalid,
            "it looks like a sequence file; give it as PATTERN, without --pattern-list"
        );
    }
    let (rows, comments) = rows(&text)?;
    let list = if rows.is_empty() { List::default() } else { PatternTable::new(&rows).list()? };
    let commented = comments.iter().filter(|row| holds_sequence(row)).map(|row| row.line).collect();
    Ok(List { commented, ..list })
}
