//! Lists, and tables as a spreadsheet saves them: of patterns, and of the reference of each clone.

mod cells;
pub(crate) mod expected;
mod pattern_table;
mod rows;

use std::collections::HashSet;

use bstr::ByteSlice;
use cells::holds_dna;
use pattern_table::PatternTable;
use rows::{Row, rows};

use super::bases::decoded;
use super::names::number_repeats;
use super::{headerless, oligo, spaces};
use crate::error::{Error, Result, refuse};
use crate::observer::{Observer, warning};
use crate::warning::{WarningKind, first_of};

/// The name of a clone, and the name of its reference.
pub(crate) type Entry = (Vec<u8>, Vec<u8>);

/// A pattern of a list or a table.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ListedPattern {
    /// The name that the table gives the pattern, or else its letters.
    pub name: Vec<u8>,
    /// The letters, without spaces and a vendor's marks.
    pub letters: Vec<u8>,
    /// Whether the file calls the pattern a primer, a probe or another oligo, and so no circle.
    pub is_oligo: bool,
}

#[derive(Default)]
struct List {
    patterns: Vec<ListedPattern>,
    /// The numbers of the lines that were skipped, though they may have been meant as patterns.
    skipped: Vec<u64>,
    commented: Vec<u64>,
    /// The lines that begin a cell of several lines, which may be meant as several patterns.
    joined: Vec<u64>,
    /// The numbers of the patterns that lost a vendor's marks.
    marked: Vec<usize>,
}

/// Whether a file is plainly a table of patterns: it has a column of DNA beside others, or a titled column of
/// sequences. Numbered lines of bases have two columns too, but are one sequence.
pub(crate) fn is_table(file: &[u8]) -> bool {
    let text = with_line_feeds(file);
    let is_sequence = headerless::has_only_bases(&text, true) && headerless::is_one_sequence(&text);
    !is_sequence
        && !is_sequence_file(&text)
        && rows(&text).is_ok_and(|(rows, _)| PatternTable::new(&rows).is_evident())
}

/// The patterns in a list or a table, which warnings call `label`.
pub(crate) fn patterns(
    file: &[u8],
    label: &str,
    observer: &Observer,
) -> Result<Vec<ListedPattern>> {
    let list = parse(file)?;
    for (lines, kind, what) in [
        (&list.skipped, WarningKind::Skipped, "skipped for want of a sequence"),
        (
            &list.commented,
            WarningKind::Skipped,
            "skipped as a comment for its `#`, though it holds a sequence",
        ),
        (&list.joined, WarningKind::Misread, "the lines of a cell are read as one sequence"),
    ] {
        first_of(lines)
            .inspect(|lines| observer.warn(kind, format!("{label}: {what}: line {lines}")));
    }
    if let [first, others @ ..] = &list.marked[..] {
        let ListedPattern { name, letters, .. } = &list.patterns[*first];
        oligo::warn(name, letters, others.len(), observer);
    }
    Ok(numbered(list.patterns, label, observer))
}

/// Each line that is not empty as a pattern, byte for byte, and named by its letters.
pub(crate) fn raw_patterns(file: &[u8], label: &str, observer: &Observer) -> Vec<ListedPattern> {
    let lines = file.lines().filter(|line| !line.is_empty());
    let pattern =
        |line: &[u8]| ListedPattern { name: line.into(), letters: line.into(), is_oligo: false };
    numbered(lines.map(pattern).collect(), label, observer)
}

fn numbered(patterns: Vec<ListedPattern>, label: &str, observer: &Observer) -> Vec<ListedPattern> {
    let mut names: Vec<_> = patterns.iter().map(|pattern| pattern.name.clone()).collect();
    let mut seen = HashSet::new();
    if let Some(name) = names.iter().find(|&name| !seen.insert(name)).map(|name| name.as_bstr()) {
        warning!(
            observer,
            Names,
            "{label}: duplicate pattern name `{name}`; later ones are numbered, as in `{name}.2`"
        );
    }
    number_repeats(&mut names);
    names
        .into_iter()
        .zip(patterns)
        .map(|(name, pattern)| ListedPattern { name, ..pattern })
        .collect()
}

/// Whether a comment has a cell of DNA, or a word of DNA that is too long for prose.
fn holds_sequence(comment: &Row) -> bool {
    const SHORTEST_WORD: usize = 10;
    let mut words = comment.cell(0)[1..].split(|byte| b" \t,;".contains(byte));
    let is_bases = |cell: &Vec<u8>| {
        holds_dna(cell) && (cell.len() >= SHORTEST_WORD || !cell.iter().any(u8::is_ascii_lowercase))
    };
    comment.cells[1..].iter().any(is_bases)
        || words.any(|word| word.len() >= SHORTEST_WORD && holds_dna(word))
}

/// A file's content in UTF-8, with line feeds at the ends of its lines.
fn with_line_feeds(file: &[u8]) -> Vec<u8> {
    decoded(file).replace("\r\n", "\n").replace("\r", "\n")
}

/// A file's content as [`with_line_feeds`] gives it, unless the file is not text.
fn plain_text(file: &[u8]) -> Result<Vec<u8>> {
    let text = with_line_feeds(file);
    if text.contains(&0) {
        refuse!(Malformed, "it is not text; save a spreadsheet as CSV");
    }
    Ok(text)
}

/// Whether a text begins as FASTA, FASTQ, SAM, GenBank or EMBL does.
fn is_sequence_file(text: &[u8]) -> bool {
    let openings: [&[u8]; 4] = [b">", b"@", b"LOCUS  ", b"ID   "];
    openings.iter().any(|opening| spaces::trim_start(text).starts_with(opening))
}

fn parse(file: &[u8]) -> Result<List> {
    let text = plain_text(file)?;
    if is_sequence_file(&text) {
        return Err(Error::NotAList);
    }
    let (rows, comments) = rows(&text)?;
    let list = if rows.is_empty() { List::default() } else { PatternTable::new(&rows).list()? };
    let commented = comments.iter().filter(|row| holds_sequence(row)).map(|row| row.line).collect();
    Ok(List { commented, ..list })
}
