//! The FASTA part of GFF3.

#[cfg(feature = "files")]
pub(super) mod features;

use ahash::AHashSet;

use super::document::{Document, RecordEntry};
use super::lines::{before, concatenated_lines, fields, lines, words};

const COLUMNS: usize = 9;

/// Whether the file declares itself GFF, or has a feature and then a FASTA part.
pub(crate) fn begins(head: &[u8]) -> bool {
    let is_feature = |text| fields(text).count() == COLUMNS;
    let first_content = lines(head).find(|line| !line.text.starts_with(b"#"));
    let mut comments = lines(head).take_while(|line| line.text.starts_with(b"#"));
    comments.any(|line| line.text.starts_with(b"##gff-version") || line.text == b"##FASTA")
        || first_content.is_some_and(|line| is_feature(line.text))
            && lines(head).any(|line| line.text == b"##FASTA")
}

/// A field without its percent escapes.
pub(crate) fn decoded(field: &[u8]) -> Vec<u8> {
    percent_encoding::percent_decode(field).collect()
}

/// The name of the sequence that a feature line calls circular, if it calls any so.
fn circle(feature: &[u8]) -> Option<&[u8]> {
    let mut attributes = fields(feature).nth(COLUMNS - 1)?.split(|&byte| byte == b';');
    let is_circular =
        attributes.any(|pair| pair.trim_ascii().eq_ignore_ascii_case(b"Is_circular=true"));
    fields(feature).next().filter(|_| is_circular)
}

pub(crate) fn read(file: &[u8]) -> Document {
    let mut document = Document::default();
    let mut circles = AHashSet::new();
    let mut in_fasta = false;
    let next_file = |line: &[u8]| {
        let header =
            before(line, b">").filter(|&at| line[..at].iter().all(u8::is_ascii_alphabetic));
        before(line, b"##gff-version").or(header)
    };
    for line in concatenated_lines(file, next_file) {
        match (line.text, document.entries.last_mut()) {
            // The first header begins the FASTA part even without `##FASTA`.
            ([b'>', header @ ..], _) => {
                in_fasta = true;
                let header = header.trim_ascii_start();
                let name = words(header).next().unwrap_or_default();
                let description = header[name.len()..].into();
                document.entries.push(RecordEntry {
                    name: name.into(),
                    description,
                    ..RecordEntry::default()
                });
            }
            // In concatenated files, features may follow a FASTA part.
            ([b'#' | b';', ..], _) => in_fasta &= !line.text.starts_with(b"##gff-version"),
            (_, Some(entry)) if in_fasta => entry.sequence.push(line.range()),
            (feature, _) => circles.extend(circle(feature).map(decoded)),
        }
    }
    for entry in &mut document.entries {
        // Some programs escape the header's name too, and an id's space ends that name.
        let whole = [&entry.name[..], &entry.description].concat();
        entry.circular =
            [decoded(&entry.name), entry.name.clone(), whole].iter().any(|id| circles.contains(id));
    }
    document
}
