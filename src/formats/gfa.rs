//! The segments of a GFA 1 or GFA 2 graph. Paths are not expanded.

use ahash::AHashMap;

use super::document::{Document, Fault, RecordEntry};
use super::lines::{Line, before, concatenated_lines, fields};
use crate::seq::census::Census;

/// The index of a segment's sequence among its fields. GFA 2 puts a length before it.
fn sequence_field(fields: &[&[u8]]) -> usize {
    let is_number = |field: &[u8]| !field.is_empty() && field.iter().all(u8::is_ascii_digit);
    if fields.get(2).is_some_and(|field| is_number(field)) { 3 } else { 2 }
}

/// Whether a field looks like `LN:i:528`.
fn is_tag(field: &[u8]) -> bool {
    matches!(field, [_, _, b':', _, b':', ..])
}

fn is_sequence(field: &[u8]) -> bool {
    let mut census = Census::default();
    census.add(field);
    field == b"*" || field.first().is_some_and(u8::is_ascii_alphabetic) && census.is_nucleotide()
}

/// Whether the first line that is no comment can only be GFA's. A table may begin with `S` too.
pub(crate) fn begins(head: &[u8]) -> bool {
    let is_content = |line: &Line| !line.text.starts_with(b"#") && line.text != b"H";
    let Some(first) = concatenated_lines(head, next_file).find(is_content) else { return false };
    if first.text.get(1) != Some(&b'\t') {
        return false;
    }
    let fields: Vec<_> = fields(first.text).collect();
    match fields[..] {
        [b"H", tag, ..] => is_tag(tag),
        [b"S", ..] => match fields.get(sequence_field(&fields)..) {
            Some([sequence, tags @ ..]) => {
                is_sequence(sequence) && tags.iter().all(|tag| is_tag(tag))
            }
            _ => false,
        },
        [b"L", _, b"+" | b"-", _, b"+" | b"-", ..] => true,
        [b"P", _, [.., b'+' | b'-'], [b'*'] | [.., b'M'], ..] => true,
        _ => false,
    }
}

fn segment(line: Line, fields: &[&[u8]]) -> Result<RecordEntry, Fault> {
    let index = sequence_field(fields);
    let Some([sequence, tags @ ..]) = fields.get(index..) else {
        return Err(format!("line {} is a GFA segment that is cut short", line.number));
    };
    let mut entry = RecordEntry { name: fields[1].into(), ..RecordEntry::default() };
    entry.circular = tags.contains(&&b"TP:Z:circular"[..]);
    if !matches!(sequence, [] | [b'*']) {
        let start = line.start + fields[..index].iter().map(|field| field.len() + 1).sum::<usize>();
        entry.sequence.push(start..start + sequence.len());
    }
    Ok(entry)
}

/// Where a concatenated file begins within a line: at a header, or at a line's type that is followed by a field
/// that is no tag.
fn next_file(line: &[u8]) -> Option<usize> {
    let fields: Vec<_> = fields(line).collect();
    let required = match fields[0] {
        b"S" => sequence_field(&fields) + 1,
        b"P" => 4,
        b"L" | b"J" => 6,
        b"A" | b"C" | b"W" => 7,
        _ => return None,
    };
    let stray = (required..fields.len()).find(|&at| !is_tag(fields[at]));
    let stray = stray.filter(|&at| {
        matches!(fields[at - 1], [_, .., b'S' | b'L' | b'P']) && at + 1 < fields.len()
    });
    let at_type =
        stray.map(|at| fields[..at].iter().map(|field| field.len() + 1).sum::<usize>() - 2);
    at_type.into_iter().chain(before(line, b"H\tVN:Z:")).min()
}

/// The two segments of a link, whether it joins them on one strand, and whether they overlap.
fn link<'a>(fields: &[&'a [u8]]) -> Option<([&'a [u8]; 2], bool, bool)> {
    match *fields {
        [b"L", from, from_strand, to, to_strand, overlap, ..] => {
            let is_blunt = matches!(overlap, b"*" | b"0M" | b"");
            Some(([from, to], from_strand == to_strand, !is_blunt))
        }
        [
            b"E",
            _,
            [from @ .., from_strand],
            [to @ .., to_strand],
            start,
            end,
            other_start,
            other_end,
            ..,
        ] => {
            let joins_ends = start == b"0" && other_end.ends_with(b"$")
                || other_start == b"0" && end.ends_with(b"$");
            Some(([from, to], from_strand == to_strand && joins_ends, start != end))
        }
        _ => None,
    }
}

pub(crate) fn read(file: &[u8]) -> Result<Document, Fault> {
    let mut document = Document::default();
    // For each linked segment, whether all its links join its end to its start, and whether any has an
    // overlap. A loop on a segment that has other links is a tandem repeat, and no circle.
    let mut links = AHashMap::<&[u8], (bool, bool)>::new();
    for line in concatenated_lines(file, next_file) {
        let fields: Vec<_> = fields(line.text).collect();
        match (&fields[..], link(&fields)) {
            ([b"S", ..], _) => document.entries.push(segment(line, &fields)?),
            (_, Some(([from, to], is_on_one_strand, overlaps))) => {
                for name in [from, to] {
                    let (only_loops, any_overlaps) = links.entry(name).or_insert((true, false));
                    *only_loops &= from == to && is_on_one_strand;
                    *any_overlaps |= overlaps;
                }
            }
            ([[b'A'..=b'Z'] | [b'#', ..], ..], _) => {}
            _ if line.text.starts_with(b"S ") || line.text.starts_with(b">") => {
                document.fault.get_or_insert_with(|| {
                    format!("line {} has a sequence, but is not tab-separated GFA", line.number)
                });
            }
            _ => {
                document.warning.get_or_insert_with(|| {
                    format!("line {} is not tab-separated GFA, and is not searched", line.number)
                });
            }
        }
    }
    let mut first_overlapping = None;
    for entry in &mut document.entries {
        let Some(&(true, overlaps)) = links.get(&entry.name[..]) else { continue };
        entry.circular = true;
        first_overlapping = first_overlapping.or(overlaps.then_some(&entry.name));
    }
    if let Some(name) = first_overlapping.map(|name| String::from_utf8_lossy(name).into_owned()) {
        document.warn(format!(
            "segments such as {name} are circles that end with their own beginning; trimming cuts that overlap off"
        ));
    }
    Ok(document)
}
