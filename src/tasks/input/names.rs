//! How files, samples and records are named, in messages and in rows.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use bstr::ByteSlice;

use crate::builder::sniff::PACKED;
use crate::formats::features::annotations;
use crate::formats::names::number_repeats;
use crate::observer::{Observer, warning};
use crate::warning::{WarningKind, and_more};
use crate::{Archive, Record, Sample};

/// Whether a path ends in one of the extensions, in any case.
pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension()
        .is_some_and(|ending| extensions.iter().any(|other| ending.eq_ignore_ascii_case(other)))
}

/// The path without `.gz` or the like.
pub fn unpacked_name(path: &Path) -> PathBuf {
    if has_extension(path, &PACKED) { path.with_extension("") } else { path.into() }
}

/// Whether a path is `-`, which stands for standard input.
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
pub(crate) fn place(sample: Sample, path: &Path) -> String {
    let file = label(path);
    if file.ends_with(sample.name()) || sample.name() == sample_name(path) {
        return file;
    }
    format!("{file}: sample {}", sample.name())
}

/// How a message names a record.
pub(crate) fn record_place(record: Record, path: &Path) -> String {
    format!("{}: record {}", place(record.sample(), path), record.name().as_bstr())
}

/// Counts the records that meet a condition, for one warning about them all.
#[derive(Debug, Default)]
pub(crate) struct Tally {
    first: Option<String>,
    pub(crate) count: usize,
}

impl Tally {
    /// Counts a record of the file at `path`, if `condition` holds.
    pub(crate) fn add_if(&mut self, condition: bool, record: Record, path: &Path) {
        if condition {
            self.count += 1;
            self.first.get_or_insert_with(|| record_place(record, path));
        }
    }

    /// Names the first record and counts the others, if there is any.
    pub(crate) fn places(&self) -> Option<String> {
        Some(format!("{}{}", self.first.as_ref()?, and_more(self.count - 1)))
    }

    /// Warns that `what` is true of the records, if there is any.
    pub(crate) fn warn(&self, observer: &Observer, kind: WarningKind, what: &str) {
        self.places().inspect(|places| observer.warn(kind, format!("{places}: {what}")));
    }
}

/// The names of patterns or references. Names that clash are told apart, with a warning: by their
/// `LOCUS`, else by their file, else by a number.
pub(crate) fn of_records(archive: &Archive, path: &Path, observer: &Observer) -> Vec<Vec<u8>> {
    let mut names: Vec<Vec<u8>> = archive.records().map(|record| record.name().into()).collect();
    let mut groups = HashMap::<&[u8], Vec<_>>::new();
    archive.records().for_each(|record| groups.entry(record.name()).or_default().push(record));
    let Some(first) = archive.records().find(|record| groups[record.name()].len() > 1) else {
        return names;
    };
    let loci = archive.samples().flat_map(|sample| {
        let loci =
            annotations(sample).unwrap_or_default().into_iter().map(|annotation| annotation.locus);
        loci.chain(std::iter::repeat(Vec::new())).take(sample.records().len())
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
    warning!(
        observer,
        Names,
        "{}: several records are named `{}`, so they are told apart as {}, and so on",
        label(path),
        first.name().as_bstr(),
        shown.collect::<Vec<_>>().join(", ")
    );
    names
}
