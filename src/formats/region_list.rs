//! Reads a file of regions: one a line in samtools' notation, or BED.

use std::ops::Range;

use bstr::ByteSlice;

use super::lines::{fields, lines, words};
use super::region::{Regions, parse_position};

/// A region that the user asked for.
pub(crate) enum Request<'t> {
    /// A region in samtools' notation.
    Text(&'t [u8]),
    /// A record's name and a range, counted from 0.
    Bed(&'t [u8], Range<u64>),
}

impl Request<'_> {
    /// The region in samtools' notation.
    pub(crate) fn text(&self) -> Vec<u8> {
        match self {
            Self::Text(text) => text.to_vec(),
            Self::Bed(name, Range { start, end }) => {
                [name, format!(":{}-{end}", start.saturating_add(1)).as_bytes()].concat()
            }
        }
    }
}

/// A cell without the spaces and quotes that a spreadsheet puts around it.
fn unquoted(cell: &[u8]) -> &[u8] {
    match cell.trim_ascii() {
        [b'"', inner @ .., b'"'] => inner.trim_ascii(),
        cell => cell,
    }
}

/// Whether a line is meant as a region in samtools' notation, be it right or wrong.
fn looks_like_region(text: &[u8], records: &Regions) -> bool {
    records.has(text) || text.rsplit_once_str(":").is_some_and(|(name, _)| records.has(name))
}

/// Whether a line has cells, as a table's row does.
pub(crate) fn has_cells(text: &[u8]) -> bool {
    let name = text.rsplit_once_str(":").map_or(text, |(name, _)| name);
    name.find_byteset(b"\t ,;").is_some()
}

/// The requests of a file in UTF-8, each with the number of its line. Comments, titles and headers give none.
pub(crate) fn requests<'t>(file: &'t [u8], records: &Regions) -> Vec<(u64, Request<'t>)> {
    let mut requests = Vec::new();
    for line in lines(file) {
        let text = line.text;
        let cells: Vec<_> = match text.contains(&b'\t') {
            true => fields(text).map(unquoted).collect(),
            false => words(text).map(unquoted).collect(),
        };
        let number = |cell: &[u8]| parse_position(cell.to_str().ok()?);
        let is_heading = |cell: &[u8], word: &str| cell.to_ascii_lowercase().contains_str(word);
        // Empty cells at the end of a spreadsheet's row leave their separators.
        let bare = unquoted(text.trim_end_with(|letter| ",;".contains(letter)));
        let request = match cells[..] {
            _ if records.region(text).is_ok() => Request::Text(text),
            _ if bare.is_empty() || bare.starts_with(b"#") && !records.has(cells[0]) => continue,
            [name, start, end, ..] if let Some((start, end)) = number(start).zip(number(end)) => {
                Request::Bed(name, start..end)
            }
            [b"track" | b"browser", _, ..] => continue,
            [_, start, end, ..]
                if is_heading(start, "start")
                    && (is_heading(end, "end") || is_heading(end, "stop")) =>
            {
                // What is above the header and is no region is a title.
                requests.retain(|(_, request)| !matches!(request, Request::Text(text) if !looks_like_region(text, records)));
                continue;
            }
            _ if requests.is_empty()
                && [&b"region"[..], b"regions"].contains(&&bare.to_ascii_lowercase()[..]) =>
            {
                continue;
            }
            _ => Request::Text(bare),
        };
        requests.push((line.number, request));
    }
    requests
}
