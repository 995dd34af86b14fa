//! Says when a sample was not read as its owner means it.

use std::path::Path;

use anyhow::{Result, bail};
use slpcpm::{Alphabet, Archive, Format, Sample};

use crate::input::{self, Reading};
use crate::warn;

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

/// Whether a grammar was written as one, and does not merely spell out a file with lines.
fn is_own_grammar(sample: Sample) -> bool {
    /// Enough to meet a header's mark or a line end.
    const INSPECTED: u64 = 1 << 8;

    let spells_file = sample.records().any(|record| {
        let head = record.extract(0..record.len().min(INSPECTED)).unwrap_or_default();
        head.iter().any(|byte| b">\n\r".contains(byte))
    });
    let name = input::unpacked_name(Path::new(sample.name()));
    input::has_extension(&name, &["slg"]) && !spells_file
}

/// For a DNA query: warns of samples that are not read as DNA, unless the user asked for that.
pub fn warn_unless_nucleotide(archive: &Archive, path: &Path, reading: Reading) {
    let mut bytes = Vec::new();
    let mut other_letters = Vec::new();
    // `vet` has spoken of empty samples, and of raw ones with a warning.
    for sample in archive.samples().filter(|sample| sample.size() > 0 && !reading.is_raw()) {
        match sample.format() {
            Format::Raw if sample.is_raw_by_request() || sample.warning().is_some() => {}
            Format::Grammar if is_own_grammar(sample) => {}
            Format::Raw | Format::Grammar => bytes.push(sample),
            _ if sample.alphabet() == Alphabet::Nucleotide || reading.sets_alphabet() => {}
            _ => other_letters.push(sample),
        }
    }
    let as_bytes = "raw bytes: only the forward strand is searched, and case, headers and line \
                    breaks count. Convert it to FASTA, or pass --raw if that is meant";
    let as_protein = "protein: only the forward strand is searched. If it is DNA, read or \
                      compress it with --alphabet nucleotide";
    for (samples, how) in [(bytes, as_bytes), (other_letters, as_protein)] {
        if let [first, others @ ..] = &samples[..] {
            let place = place(*first, path) + &and_more(others.len());
            warn(format_args!("{place}: the pattern looks like DNA, but this is read as {how}"));
        }
    }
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
