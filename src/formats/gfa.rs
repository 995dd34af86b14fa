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
    field == b"*"
        || field.first().is_some_and(u8::is_ascii_alphabetic) && Census::of(field).is_nucleotide()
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

fn number(digits: &[u8]) -> Option<usize> {
    str::from_utf8(digits).ok()?.trim_end_matches('$').parse().ok()
}

/// How many letters an overlap's CIGAR covers of one segment, which lacks those of the operation `lacking`.
fn overlap_len(cigar: &[u8], lacking: u8) -> Option<usize> {
    if cigar == b"*" {
        return Some(0);
    }
    cigar.split_inclusive(|byte| !byte.is_ascii_digit()).try_fold(0usize, |sum, operation| {
        match operation.split_last()? {
            (&kind, _) if kind == lacking => Some(sum),
            (b'M' | b'=' | b'X' | b'I' | b'D', len) => sum.checked_add(number(len)?),
            _ => None,
        }
    })
}

struct Link<'a> {
    segments: [&'a [u8]; 2],
    /// Whether the link joins the end of one segment to the start of the other, on one strand.
    is_on_one_strand: bool,
    /// For a loop, how many of the segment's last letters repeat its first. `None` if that cannot be read.
    overlap: Option<usize>,
}

fn link<'a>(fields: &[&'a [u8]]) -> Option<Link<'a>> {
    match *fields {
        [b"L", from, from_strand, to, to_strand, ref rest @ ..] => {
            // On the reverse strand, the segment's last letters are those that the link leads to.
            let lacking = if from_strand == b"+" { b'I' } else { b'D' };
            let overlap = rest.first().map_or(Some(0), |cigar| overlap_len(cigar, lacking));
            Some(Link { segments: [from, to], is_on_one_strand: from_strand == to_strand, overlap })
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
            let [first, last] = if start == b"0" { [other_start, other_end] } else { [start, end] };
            let overlap =
                number(last).zip(number(first)).and_then(|(last, first)| last.checked_sub(first));
            let is_on_one_strand = from_strand == to_strand && joins_ends;
            Some(Link { segments: [from, to], is_on_one_strand, overlap })
        }
        _ => None,
    }
}

pub(crate) fn read(file: &[u8]) -> Result<Document, Fault> {
    let mut document = Document::default();
    // For each linked segment, whether all its links join its end to its start, and the overlap if they
    // agree on one. A loop on a segment that has other links is a tandem repeat, and no circle.
    let mut links = AHashMap::<&[u8], (bool, Option<usize>)>::new();
    for line in concatenated_lines(file, next_file) {
        let fields: Vec<_> = fields(line.text).collect();
        match (&fields[..], link(&fields)) {
            ([b"S", ..], _) => document.entries.push(segment(line, &fields)?),
            (_, Some(Link { segments: [from, to], is_on_one_strand, overlap })) => {
                for name in [from, to] {
                    let (only_loops, agreed) = links.entry(name).or_insert((true, overlap));
                    *only_loops &= from == to && is_on_one_strand;
                    agreed.take_if(|agreed| Some(*agreed) != overlap);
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
    for entry in &mut document.entries {
        let Some(&(true, overlap)) = links.get(&entry.name[..]) else { continue };
        entry.circular = true;
        let Some(letters) = entry.sequence.first_mut() else { continue };
        match overlap.filter(|&overlap| overlap < letters.len()) {
            // The repeated letters are kept as layout.
            Some(overlap) => letters.end -= overlap,
            None => {
                let name = String::from_utf8_lossy(&entry.name);
                document.fault.get_or_insert(format!(
                    "segment {name} is a circle, but its links do not give one overlap that is shorter than it"
                ));
            }
        }
    }
    Ok(document)
}
