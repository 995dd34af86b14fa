//! Says when a sample was not read as its owner means it.

use std::path::Path;

use super::bases::is_dna;
use super::names::{Tally, first_of, place};
use super::{Input, names};
use crate::error::{Result, refuse};
use crate::{Alphabet, Archive, Format, Pattern, Record, Sample};

/// Refuses a sample that was misread, and warns of doubtful or empty ones. Each comes with what messages
/// call its archive.
pub(super) fn vet<'a>(samples: impl IntoIterator<Item = (Sample<'a>, &'a Path)>) -> Result<()> {
    let mut empty = Vec::new();
    for (sample, path) in samples {
        let place = || place(sample, path);
        let is_empty = |record: Record| sample.archive.lengths().shortest == 0 && record.is_empty();
        match sample.warning() {
            Some(warning) if sample.is_searchable() => log::warn!("{}: {warning}", place()),
            Some(warning) => {
                refuse!(Invalid, "{}: {warning} (--raw takes a file's bytes as they are)", place())
            }
            None if sample.records().all(is_empty) => empty.push(place()),
            None => {}
        }
    }
    first_of(empty).inspect(|places| log::warn!("{places}: it is empty: it holds no letters"));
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
    let name = names::unpacked_name(Path::new(sample.name()));
    names::has_extension(&name, &["slg"]) && !spells_file
}

impl Input {
    /// Checks the samples that are about to be searched, and warns of doubtful or empty ones. `path`
    /// is what messages call their archive.
    ///
    /// # Errors
    ///
    /// If a sample was so misread that a search would only mislead.
    pub fn vet<'a>(
        self,
        samples: impl IntoIterator<Item = Sample<'a>>,
        path: impl AsRef<Path>,
    ) -> Result<()> {
        vet(samples.into_iter().map(|sample| (sample, path.as_ref())))
    }

    /// If any of the patterns looks like DNA, warns of samples that are not read as DNA, unless that
    /// was asked for.
    #[deprecated(since = "0.4.0", note = "`Patterns::prepare` does this and more")]
    pub fn vet_alphabets(self, patterns: &[Pattern], archive: &Archive, path: impl AsRef<Path>) {
        /// Enough letters to judge by.
        const INSPECTED: u64 = 1 << 12;

        let is_dna = |pattern: &Pattern| is_dna(&pattern.read(0..pattern.len().min(INSPECTED)));
        if patterns.iter().any(is_dna) {
            self.vet_for_dna(archive.samples().map(|sample| (sample, path.as_ref())));
        }
    }

    /// The archive at `path`, checked and ready for its records to be taken as [`Circles`](super::Circles).
    /// Raw bytes lose their last line end, unless that is to be [kept](Self::keep_newline). If the
    /// circles are held against DNA, it warns of samples that are not read as that.
    ///
    /// # Errors
    ///
    /// Those of [`vet`](Self::vet), and if the archive is damaged.
    pub fn as_circles(self, archive: &Archive, path: &Path, is_for_dna: bool) -> Result<Archive> {
        self.vet(archive.samples(), path)?;
        self.vet_for_dna(archive.samples().filter(|_| is_for_dna).map(|sample| (sample, path)));
        let archive = self.without_line_ends(archive)?;
        let mut empty = Tally::default();
        archive.records().for_each(|record| empty.add_if(record.is_empty(), record, path));
        empty.warn("no letters, so nothing to work on");
        Ok(archive)
    }

    /// For a DNA query: warns of samples that are not read as DNA, unless the user asked for that.
    pub(super) fn vet_for_dna<'a>(self, samples: impl Iterator<Item = (Sample<'a>, &'a Path)>) {
        let mut bytes = Vec::new();
        let mut other_letters = Vec::new();
        // `vet` has spoken of empty samples, and of raw ones with a warning.
        for placed @ (sample, _) in samples.filter(|(sample, _)| sample.size() > 0 && !self.raw) {
            match sample.format() {
                Format::Raw if sample.is_raw_by_request() || sample.warning().is_some() => {}
                Format::Grammar if is_own_grammar(sample) => {}
                Format::Raw | Format::Grammar => bytes.push(placed),
                _ if sample.alphabet() == Alphabet::Nucleotide || self.alphabet.is_some() => {}
                _ => other_letters.push(placed),
            }
        }
        let as_bytes = "raw bytes: only the forward strand is searched, and case, headers and line \
                    breaks count. Convert it to FASTA, or pass --raw if that is meant";
        let as_protein = "protein: only the forward strand is searched. If it is DNA, read or \
                      compress it with --alphabet nucleotide";
        for (samples, how) in [(bytes, as_bytes), (other_letters, as_protein)] {
            if let Some(place) = first_of(samples.into_iter().map(|(one, path)| place(one, path))) {
                log::warn!("{place}: the pattern looks like DNA, but this is read as {how}");
            }
        }
    }
}

pub fn warn_of_duplicates(sample: Sample) {
    let mut seen = ahash::AHashSet::with_capacity(sample.records().len());
    let again = sample.records().map(|record| record.name()).filter(|name| !seen.insert(*name));
    first_of(again.map(|name| format!("`{}`", String::from_utf8_lossy(name))))
        .inspect(|names| log::warn!("{}: duplicate record name {names}", sample.name()));
}
