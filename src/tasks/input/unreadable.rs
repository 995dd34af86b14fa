//! Tells damaged sequence files, which are errors, from files of other kinds, which are passed over.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::Input;
use super::names::{has_extension, place, unpacked_name};
use crate::builder::sniff;
use crate::error::{Result, refuse};
use crate::formats::bases;
use crate::formats::compression::decompressed;
use crate::observer::warning;
use crate::warning::and_more;
use crate::{Archive, Format, Sample, Searcher};

/// Whether a file's name promises sequences. GFF3 often has none, and `._NAME` holds attributes of macOS.
pub(super) fn promises_sequences(path: &Path) -> bool {
    let is_attributes =
        path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"._"));
    sniff::has_sequence_ending(path)
        && !is_attributes
        && !has_extension(&unpacked_name(path), &["gff", "gff3"])
}

/// The first bytes of a sample of raw bytes.
fn head(sample: Sample) -> Option<Vec<u8>> {
    let record = sample.records().next().filter(|_| sample.format() == Format::Raw)?;
    record.extract(0..record.len().min(sniff::HEAD)).ok()
}

/// Whether a sample cannot be searched because it is another kind of file, such as a zip, and not because it
/// is a damaged sequence file.
pub(crate) fn is_other_kind(sample: Sample) -> bool {
    if sample.is_searchable() || promises_sequences(sample.name().as_ref()) {
        return false;
    }
    let Some(head) = head(sample) else { return false };
    if sniff::packer(&head).is_none() {
        // Only a container is stored unread without being compressed.
        return sniff::is_other_format(&head) || sample.is_raw_by_request();
    }
    let mut content = Vec::new();
    // What comes before the damage shows the file's kind.
    _ = decompressed(&head[..], false)
        .and_then(|all| all.take(sniff::HEAD).read_to_end(&mut content));
    !sniff::is_sequence_file(&content, false)
}

impl Input {
    /// Refuses a file whose name promises sequences, but that is other text or bytes, as a failed download is.
    pub(super) fn check_promise(&self, archive: &Archive, path: &Path) -> Result<()> {
        let is_doubtful =
            |sample: &Sample| sample.size() > 0 && sample.is_searchable() && !self.raw;
        let first = archive.samples().next().filter(|_| promises_sequences(path));
        if first
            .filter(is_doubtful)
            .and_then(head)
            .is_some_and(|head| bases::bare_dna(&head).is_none())
        {
            refuse!(
                Unsearchable,
                "{}: is named as a sequence file, but does not begin as one",
                path.display()
            );
        }
        Ok(())
    }

    /// Narrows a searcher so that it passes over samples of other kinds, with a warning, if that leaves any.
    pub(super) fn without_other_kinds(
        &self,
        searcher: Searcher,
        texts: &[(PathBuf, Archive)],
    ) -> Searcher {
        let all = texts
            .iter()
            .flat_map(|(path, archive)| archive.samples().map(move |sample| (sample, path)));
        let (others, rest): (Vec<_>, Vec<_>) = all
            .filter(|&(sample, _)| searcher.includes(sample))
            .partition(|&(sample, _)| is_other_kind(sample));
        let Some(&(first, path)) = others.first().filter(|_| !rest.is_empty()) else {
            return searcher;
        };
        warning!(
            self.observer,
            Skipped,
            "{}{}: skipped ({} in all): {}",
            place(first, path),
            and_more(others.len() - 1),
            others.len(),
            first.warning().unwrap_or_default()
        );
        searcher.samples(rest.iter().map(|(sample, _)| sample.name()))
    }
}
