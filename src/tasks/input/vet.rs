//! Warns of samples that may not have been read as the user means them.

use std::path::Path;

use bstr::ByteSlice;

use super::Input;
use super::names::{has_extension, place, unpacked_name};
use crate::error::{Result, refuse};
use crate::observer::{Observer, warning};
use crate::seq::census::{Census, count_bases};
use crate::warning::{WarningKind, first_of};
use crate::{Alphabet, Format, Record, Sample};

/// Whether a grammar was written as one, and does not merely spell out a file with lines.
fn is_written_grammar(sample: Sample) -> bool {
    /// Enough to meet a header's mark or a line end.
    const INSPECTED: u64 = 1 << 8;

    let spells_file = sample.records().any(|record| {
        let head = record.extract(0..record.len().min(INSPECTED)).unwrap_or_default();
        head.iter().any(|byte| b">\n\r".contains(byte))
    });
    let name = unpacked_name(Path::new(sample.name()));
    has_extension(&name, &["slg"]) && !spells_file
}

/// Whether two thirds of a sample's first letters are bases. A third of prose or protein is.
fn holds_dna(sample: Sample) -> bool {
    const INSPECTED: u64 = 1 << 12;

    let first = sample.records().find(|record| !record.is_empty());
    let head = first.and_then(|record| record.extract(0..record.len().min(INSPECTED)).ok());
    let head = head.unwrap_or_default();
    let letters = head.iter().filter(|byte| !byte.is_ascii_whitespace()).count() as u64;
    // A sequence file that would count as nucleotide by itself was given its alphabet by the user.
    let is_overridden = sample.format().has_headers() && Census::of(&head).is_nucleotide();
    !is_overridden && letters > 0 && 3 * count_bases(&head) >= 2 * letters
}

/// What an archive of release 0.4.0 or earlier has misread, by the warning that it stored.
fn misread_by_old_release(doubt: &str) -> Option<&'static str> {
    if doubt.contains("holds `-`") || doubt.contains("holds `.`") {
        return Some("its alignment gaps as letters");
    }
    doubt.contains("DNA without a FASTA header").then_some("its bases as raw bytes")
}

impl Input {
    /// Refuses a sample that was misread, and warns of doubtful or empty ones. Each comes with its file's path.
    pub(super) fn vet<'a>(
        &self,
        samples: impl IntoIterator<Item = (Sample<'a>, &'a Path)>,
    ) -> Result<()> {
        let mut empty = Vec::new();
        for (sample, path) in samples {
            let place = || place(sample, path);
            let is_empty =
                |record: Record| sample.archive.lengths().shortest == 0 && record.is_empty();
            match sample.warning() {
                Some(doubt)
                    if !self.raw
                        && sample.is_searchable()
                        && let Some(fault) = misread_by_old_release(doubt) =>
                {
                    refuse!(
                        Unsearchable,
                        "{}: an earlier release stored {fault}, so matches would be missed; decompress it and compress it again",
                        place()
                    )
                }
                Some(doubt) if sample.is_searchable() => {
                    warning!(self.observer, Misread, "{}: {doubt}", place())
                }
                Some(doubt) => refuse!(Unsearchable, "{}: {doubt}", place()),
                None if sample.records().all(is_empty) => empty.push(place()),
                None => {}
            }
        }
        first_of(empty).inspect(|places| {
            warning!(self.observer, Empty, "{places}: it is empty: it holds no letters")
        });
        Ok(())
    }

    /// For a DNA query: warns of samples that are not read as DNA, unless the user asked for that. If they
    /// hold DNA and no sample is read so, that is an error.
    pub(super) fn vet_for_dna<'a>(
        &self,
        samples: impl Iterator<Item = (Sample<'a>, &'a Path)>,
    ) -> Result<()> {
        let mut has_nucleotides = false;
        let mut bytes = Vec::new();
        let mut other_letters = Vec::new();
        // `vet` has already warned of empty samples, and of raw ones with a warning.
        for placed @ (sample, _) in samples.filter(|(sample, _)| sample.size() > 0 && !self.raw) {
            has_nucleotides |= sample.alphabet() == Alphabet::Nucleotide;
            match sample.format() {
                Format::Raw if sample.is_raw_by_request() || sample.warning().is_some() => {}
                Format::Grammar if is_written_grammar(sample) => {}
                Format::Raw | Format::Grammar => bytes.push(placed),
                _ if sample.alphabet() == Alphabet::Nucleotide || self.alphabet.is_some() => {}
                _ => other_letters.push(placed),
            }
        }
        let as_bytes = "raw bytes: only the forward strand is searched, and case, headers and line \
                    breaks count";
        let as_protein = "protein: only the forward strand is searched";
        for (samples, kind, how) in [
            (bytes, WarningKind::ReadAsBytes, as_bytes),
            (other_letters, WarningKind::ReadAsProtein, as_protein),
        ] {
            let is_misread = |(sample, _): &&(Sample, _)| !has_nucleotides && holds_dna(*sample);
            if let Some(&(sample, path)) = samples.iter().find(is_misread) {
                let remedy = "make it FASTA, and set its alphabet if it has many other letters";
                refuse!(
                    Unsearchable,
                    "{}: it looks like DNA, but is read as {how}; {remedy}",
                    place(sample, path)
                );
            }
            if let Some(place) =
                first_of(samples.into_iter().map(|(sample, path)| place(sample, path)))
            {
                self.observer.warn(
                    kind,
                    format!("{place}: the pattern looks like DNA, but this is read as {how}"),
                );
            }
        }
        Ok(())
    }
}

pub(crate) fn warn_of_duplicates(sample: Sample, observer: &Observer) {
    let mut seen = ahash::AHashSet::with_capacity(sample.records().len());
    let again = sample.records().map(|record| record.name()).filter(|name| !seen.insert(*name));
    first_of(again.map(|name| format!("`{}`", name.as_bstr()))).inspect(|names| {
        warning!(observer, Names, "{}: duplicate record name {names}", sample.name())
    });
}
