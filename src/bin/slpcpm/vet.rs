//! Says when a sample was not read as its owner means it.

use std::path::Path;

use anyhow::{Result, bail};
use slpcpm::Sample;

use crate::{input, warn};

/// How a message names a sample of the file at `path`.
pub fn place(sample: Sample, path: &Path) -> String {
    let file = input::label(path);
    if file.ends_with(sample.name()) || sample.name() == input::sample_name(path) {
        return file;
    }
    format!("{file}: sample {}", sample.name())
}

/// Refuses a sample that was misread, and warns of a doubtful or empty one.
pub fn vet(sample: Sample, path: &Path) -> Result<()> {
    let place = place(sample, path);
    match sample.warning() {
        Some(warning) if sample.is_searchable() => warn(format_args!("{place}: {warning}")),
        Some(warning) => bail!("{place}: {warning} (--raw takes a file's bytes as they are)"),
        None if sample.records().all(|record| record.is_empty()) => {
            warn(format_args!("{place}: it is empty: it holds no letters"));
        }
        None => {}
    }
    Ok(())
}

pub fn warn_of_duplicates(sample: Sample) {
    let mut seen = ahash::AHashSet::with_capacity(sample.records().len());
    let mut duplicates =
        sample.records().map(|record| record.name()).filter(|name| !seen.insert(*name));
    if let Some(name) = duplicates.next() {
        let name = String::from_utf8_lossy(name);
        let more = and_more(duplicates.count());
        warn(format_args!("{}: duplicate record name `{name}`{more}", sample.name()));
    }
}

/// The end of a message that names only the first of several.
pub fn and_more(others: usize) -> String {
    if others > 0 { format!(", and {others} more") } else { String::new() }
}
