//! How files, samples and records are named, in messages and in rows.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

pub use super::globs::samples_named;

use crate::builder::sniff::{self, PACKED};
use crate::files::features::annotations;
use crate::{Archive, Record, Sample};

/// Whether a path ends in one of these, in any case.
pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension()
        .is_some_and(|own| extensions.iter().any(|other| own.eq_ignore_ascii_case(other)))
}

/// The path without `.gz` or the like.
pub fn unpacked_name(path: &Path) -> PathBuf {
    if has_extension(path, &PACKED) { path.with_extension("") } else { path.into() }
}

/// Whether it ends as sequence files do, perhaps before `.gz` or the like.
pub fn has_sequence_ending(path: &Path) -> bool {
    sniff::has_sequence_ending(path)
}

/// Whether it is `-`.
pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// How a message names a file.
pub fn label(path: &Path) -> String {
    if is_stdin(path) { "standard input".into() } else { path.display().to_string() }
}

pub(crate) fn sample_name(path: &Path) -> String {
    match path.file_name() {
        _ if is_stdin(path) => "stdin".into(),
        name => name.unwrap_or(path.as_os_str()).to_string_lossy().into_owned(),
    }
}

/// How a message names a sample of the file at `path`.
pub fn place(sample: Sample, path: &Path) -> String {
    let file = label(path);
    if file.ends_with(sample.name()) || sample.name() == sample_name(path) {
        return file;
    }
    format!("{file}: sample {}", sample.name())
}

/// How a message names a record.
pub fn record_place(record: Record, path: &Path) -> String {
    format!("{}: record {}", place(record.sample(), path), String::from_utf8_lossy(record.name()))
}

/// The end of a message that names only the first of several.
pub(crate) fn and_more(others: usize) -> String {
    if others > 0 { format!(", and {others} more") } else { String::new() }
}

/// Names the first of some things and counts the others, if there are any.
pub(crate) fn first_of(all: impl IntoIterator<Item = impl std::fmt::Display>) -> Option<String> {
    let mut all = all.into_iter();
    Some(format!("{}{}", all.next()?, and_more(all.count())))
}

/// Counts the records that something is true of, for one warning about them all.
#[derive(Debug, Default)]
pub struct Tally {
    first: Option<String>,
    count: usize,
}

impl Tally {
    /// Counts a record of the file at `path`, if it `is_so`.
    pub fn add_if(&mut self, is_so: bool, record: Record, path: &Path) {
        if is_so {
            self.count += 1;
            self.first.get_or_insert_with(|| record_place(record, path));
        }
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        self.count
    }

    /// Names the first, if there is any, and says `what` is true of them.
    pub fn warn(&self, what: &str) {
        if let Some(first) = &self.first {
            log::warn!("{first}{}: {what}", and_more(self.count - 1));
        }
    }
}

/// The header of a record that is cut to `len` letters. Where it stated the old length, it states that.
pub fn header(record: Record, len: usize) -> Vec<u8> {
    let mut header = record.header().to_vec();
    for key in ["length=", "len="].into_iter().filter(|_| len as u64 != record.len()) {
        let old = format!("{key}{}", record.len());
        let stands_alone = |&at: &usize| {
            let is_word = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_alphanumeric);
            !is_word(header[..at].last())
                && !header.get(at + old.len()).is_some_and(u8::is_ascii_digit)
        };
        let found = memchr::memmem::find_iter(&header, &old).find(stands_alone);
        if let Some(at) = found {
            header.splice(at..at + old.len(), format!("{key}{len}").bytes());
        }
    }
    header
}

/// Gives the second and later uses of a name `.2`, `.3` and so on.
pub(crate) fn number_repeats(names: &mut [Vec<u8>]) {
    let mut taken: HashSet<_> = names.iter().cloned().collect();
    let mut uses = HashMap::<Vec<u8>, u64>::new();
    for name in names {
        let uses = uses.entry(name.clone()).or_default();
        *uses += 1;
        while *uses > 1 {
            let numbered = [&name[..], format!(".{uses}").as_bytes()].concat();
            if taken.insert(numbered.clone()) {
                *name = numbered;
                break;
            }
            *uses += 1;
        }
    }
}

/// The names of patterns or references. Those that clash are told apart, with a warning: by their
/// `LOCUS`, else by their file, else by a number.
pub(crate) fn of_records(archive: &Archive, path: &Path) -> Vec<Vec<u8>> {
    let mut names: Vec<Vec<u8>> = archive.records().map(|record| record.name().into()).collect();
    let mut groups = HashMap::<&[u8], Vec<_>>::new();
    archive.records().for_each(|record| groups.entry(record.name()).or_default().push(record));
    let Some(first) = archive.records().find(|record| groups[record.name()].len() > 1) else {
        return names;
    };
    let loci = archive.samples().flat_map(|sample| {
        let own =
            annotations(sample).unwrap_or_default().into_iter().map(|annotation| annotation.locus);
        own.chain(std::iter::repeat(Vec::new())).take(sample.records().len())
    });
    let loci: Vec<_> = loci.collect();
    for (&name, group) in groups.iter().filter(|(_, group)| group.len() > 1) {
        let by_locus = group.iter().map(|record| loci[record.index()].clone());
        let by_file =
            group.iter().map(|record| [record.sample().name().as_bytes(), name].join(&b':'));
        let ways: [Vec<_>; 2] = [by_locus.collect(), by_file.collect()];
        let count = |way: &Vec<Vec<u8>>| {
            let is_free = |new: &&Vec<u8>| {
                !new.is_empty() && (*new == name || !groups.contains_key(&new[..]))
            };
            way.iter().all(|new| is_free(&new)).then(|| way.iter().collect::<HashSet<_>>().len())
        };
        if let Some(way) =
            ways.into_iter().rev().max_by_key(count).filter(|way| count(way) > Some(1))
        {
            group.iter().zip(way).for_each(|(record, new)| names[record.index()] = new);
        }
    }
    number_repeats(&mut names);
    let shown = groups[first.name()]
        .iter()
        .take(2)
        .map(|record| String::from_utf8_lossy(&names[record.index()]));
    log::warn!(
        "{}: several records are named `{}`, so they are told apart as {}, and so on",
        label(path),
        String::from_utf8_lossy(first.name()),
        shown.collect::<Vec<_>>().join(", ")
    );
    names
}

/// Whether a spreadsheet would run a cell, or take it for an open quote.
pub(crate) fn is_formula(name: &[u8]) -> bool {
    let is_plain = |letter: char| letter.is_alphanumeric() || "._-".contains(letter);
    match name {
        [b'=' | b'@' | b'"', ..] => true,
        [b'+' | b'-', rest @ ..] => !String::from_utf8_lossy(rest).chars().all(is_plain),
        _ => false,
    }
}

/// A name as one word of a header, with its control characters escaped.
pub fn word(name: &[u8]) -> Vec<u8> {
    if name.is_empty() {
        return b".".to_vec();
    }
    if !name.iter().any(u8::is_ascii_control) {
        return name.to_vec();
    }
    let mut word = Vec::with_capacity(name.len());
    for &byte in name {
        if byte.is_ascii_control() { word.extend(byte.escape_ascii()) } else { word.push(byte) }
    }
    word
}

/// A name as one cell of a tab-separated row, which stays text in a spreadsheet.
pub fn cell(name: &[u8]) -> Vec<u8> {
    let mut cell = word(name);
    if is_formula(name) {
        cell.splice(..1, format!("\\x{:02x}", name[0]).bytes());
    }
    cell
}

/// One cell with commas between its items, whose own commas are escaped.
pub fn list(items: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Vec<u8> {
    let escaped =
        |item: Vec<u8>| item.split(|&byte| byte == b',').collect::<Vec<_>>().join(&b"\\x2c"[..]);
    let items: Vec<_> = items.into_iter().map(|item| escaped(cell(item.as_ref()))).collect();
    cell(&items.join(&b','))
}
