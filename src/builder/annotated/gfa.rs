//! The segments of a GFA 1 or GFA 2 graph. Paths through it are not spelt out.

use ahash::AHashMap;

use super::{Document, Entry, Fault};
use crate::builder::census::Census;
use crate::builder::lines::{Line, fields, lines};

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
pub(in crate::builder) fn begins(head: &[u8]) -> bool {
    let is_content = |line: &Line| !line.text.starts_with(b"#") && line.text != b"H";
    let Some(first) = lines(head).find(is_content) else { return false };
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

fn segment(line: Line, fields: &[&[u8]]) -> Result<Entry, Fault> {
    let index = sequence_field(fields);
    let Some([sequence, tags @ ..]) = fields.get(index..) else {
        return Err(format!("line {} is a GFA segment that is cut short", line.number));
    };
    let mut entry = Entry { name: fields[1].into(), ..Entry::default() };
    entry.circular = tags.contains(&&b"TP:Z:circular"[..]);
    if !matches!(sequence, [] | [b'*']) {
        let start = line.start + fields[..index].iter().map(|field| field.len() + 1).sum::<usize>();
        entry.sequence.push(start..start + sequence.len());
    }
    Ok(entry)
}

pub(super) fn read(file: &[u8]) -> Result<Document, Fault> {
    let mut document = Document::default();
    // For each linked segment, whether all its links join its end to its start, with no overlap.
    // A loop on a segment that has other links is a tandem repeat, and no ring.
    let mut only_loops = AHashMap::<&[u8], bool>::new();
    for line in lines(file) {
        let fields: Vec<_> = fields(line.text).collect();
        match fields[..] {
            [b"S", ..] => document.entries.push(segment(line, &fields)?),
            [b"L", from, from_strand, to, to_strand, overlap, ..] => {
                let is_loop =
                    from == to && from_strand == to_strand && matches!(overlap, b"0M" | b"*");
                for name in [from, to] {
                    *only_loops.entry(name).or_insert(true) &= is_loop;
                }
            }
            [[b'A'..=b'Z'] | [b'#', ..], ..] => {}
            _ => {
                document.warning.get_or_insert_with(|| {
                    format!("line {} is not tab-separated GFA, and is not searched", line.number)
                });
            }
        }
    }
    for entry in &mut document.entries {
        entry.circular |= only_loops.get(&entry.name[..]) == Some(&true);
    }
    Ok(document)
}
