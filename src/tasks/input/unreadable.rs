//! Tells damaged sequence files, which are errors, from files of other kinds, which are passed over.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::Input;
use super::names::{has_extension, place, unpacked_name};
use crate::archive::attributes::Form;
use crate::builder::sniff;
use crate::error::{Result, refuse};
use crate::formats::bases;
use crate::formats::compression::decompressed;
use crate::observer::warning;
use crate::seq::Reading;
use crate::warning::{and_more, first_of};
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
    !sniff::is_sequence_file(&unpacked_head(&head), false)
}

/// The first bytes of a packed file's content. What comes before any damage shows the file's kind.
fn unpacked_head(packed: &[u8]) -> Vec<u8> {
    let mut content = Vec::new();
    _ = decompressed(packed, false).and_then(|all| all.take(sniff::HEAD).read_to_end(&mut content));
    content
}

/// Whether a sample was kept packed though it holds text or sequences, which a search then unpacks.
pub(crate) fn is_unpacked_for_search(sample: Sample) -> bool {
    // bzip2 gives nothing before it has a whole block.
    const PACKED_HEAD: u64 = 1 << 20;
    let packed = || sample.records().next()?.extract(0..sample.size().min(PACKED_HEAD)).ok();
    sample.entry().origin.form == Form::KeptPacked
        && packed().is_some_and(|packed| sniff::is_readable(&unpacked_head(&packed)))
}

/// Why a sample is damaged, if its name promises sequences and it is other text or bytes, as a failed download is.
pub(crate) fn broken_promise(sample: Sample) -> Option<&'static str> {
    let is_doubtful = sample.format() == Format::Raw
        && sample.size() > 0
        && sample.is_searchable()
        && !sample.is_raw_by_request()
        && promises_sequences(sample.name().as_ref());
    let is_broken = is_doubtful && bases::bare_dna(&head(sample)?).is_none();
    is_broken.then_some("it is named as a sequence file, but does not begin as one")
}

/// The samples that a searcher includes, each with its archive's path.
pub(super) fn chosen_samples<'a>(
    texts: &'a [(impl AsRef<Path>, Archive)],
    searcher: &Searcher,
) -> impl Iterator<Item = (Sample<'a>, &'a Path)> {
    let all = texts
        .iter()
        .flat_map(|(path, archive)| archive.samples().map(|sample| (sample, path.as_ref())));
    all.filter(|&(sample, _)| searcher.includes(sample))
}

impl Input {
    /// Refuses a sample with a [`broken_promise`], unless bytes are meant. Each comes with its file's path.
    pub(super) fn check_promises<'a>(
        &self,
        mut samples: impl Iterator<Item = (Sample<'a>, &'a Path)>,
    ) -> Result<()> {
        samples.try_for_each(|(sample, path)| match broken_promise(sample) {
            Some(cause) if !self.raw => refuse!(Unsearchable, "{}: {cause}", place(sample, path)),
            _ => Ok(()),
        })
    }

    /// Narrows a searcher so that it passes over samples of other kinds, with a warning, if that leaves any.
    /// Refuses a sample with a [`broken_promise`].
    pub(super) fn without_other_kinds(
        &self,
        searcher: Searcher,
        texts: &[(PathBuf, Archive)],
    ) -> Result<Searcher> {
        let (others, rest): (Vec<_>, Vec<_>) =
            chosen_samples(texts, &searcher).partition(|&(sample, _)| is_other_kind(sample));
        self.check_promises(rest.iter().copied())?;
        let Some(&(first, path)) = others.first().filter(|_| !rest.is_empty()) else {
            return Ok(searcher);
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
        Ok(searcher.samples(rest.iter().map(|(sample, _)| sample.name())))
    }

    /// Narrows a searcher so that it passes over raw bytes and grammars, with a warning. Refuses to leave no sample.
    pub(super) fn without_raw_bytes(
        &self,
        searcher: Searcher,
        texts: &[(PathBuf, Archive)],
    ) -> Result<Searcher> {
        // An empty file is a sample that has nothing, and a damaged one is an error later.
        let is_bytes = |sample: Sample| {
            Reading::of(sample) == Reading::Exact && sample.size() > 0 && sample.is_searchable()
        };
        let (bytes, rest): (Vec<_>, Vec<_>) =
            chosen_samples(texts, &searcher).partition(|&(sample, _)| is_bytes(sample));
        let Some(places) = first_of(bytes.iter().map(|&(sample, path)| place(sample, path))) else {
            return Ok(searcher);
        };
        let cause = "it is read as raw bytes, and only sequence files can be aligned";
        if rest.is_empty() {
            refuse!(Invalid, "{places}: {cause}");
        }
        warning!(self.observer, Skipped, "{places}: skipped ({} in all): {cause}", bytes.len());
        Ok(searcher.samples(rest.iter().map(|(sample, _)| sample.name())))
    }
}
