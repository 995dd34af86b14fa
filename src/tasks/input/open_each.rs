//! Opens many files, and skips the files below a directory that do not suit the task.

use std::collections::HashSet;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::names::has_extension;
use super::{Input, InputFile, Purpose, Source, is_archive, read_all};
use crate::builder::sniff;
use crate::error::{Result, refuse};
use crate::observer::{Observer, warning};
use crate::warning::and_more;
use crate::{Archive, Builder, Sample};

/// Why a file is skipped. The most serious reason comes last.
enum Unsuitable {
    Irrelevant(&'static str),
    Misread(String),
    Unreadable(String),
}

#[derive(Default)]
struct SkippedFiles {
    count: usize,
    worst: Option<(Unsuitable, String)>,
}

impl SkippedFiles {
    fn add(&mut self, path: &Path, why: Unsuitable) {
        self.count += 1;
        let rank = |why: &Unsuitable| match why {
            Unsuitable::Irrelevant(_) => 0,
            Unsuitable::Misread(_) => 1,
            Unsuitable::Unreadable(_) => 2,
        };
        if self.worst.as_ref().is_none_or(|(old, _)| rank(&why) > rank(old)) {
            self.worst = Some((why, path.display().to_string()));
        }
    }

    fn warn(&mut self, observer: &Observer) {
        let Some((why, path)) = self.worst.take() else { return };
        let why = match &why {
            Unsuitable::Irrelevant(why) => *why,
            Unsuitable::Misread(why) | Unsuitable::Unreadable(why) => why,
        };
        warning!(
            observer,
            Skipped,
            "{path}{}: skipped ({} in all): {why}",
            and_more(self.count - 1),
            self.count
        );
    }
}

impl Input {
    /// Rules a file out by its beginning, if it can, since compressing it would take far longer.
    fn check_head(&self, path: &Path, purpose: Purpose) -> Result<(), Unsuitable> {
        let head = self.with_content(path, |content| read_all(&mut content.take(sniff::HEAD)));
        let head = head.map_err(|error| Unsuitable::Unreadable(error.root().to_string()))?;
        let is_expected = self.alphabet.is_some() || sniff::has_sequence_ending(path);
        match sniff::raw_caveat(&head, is_expected) {
            _ if head.is_empty() => Err(Unsuitable::Irrelevant("it is empty")),
            _ if self.raw || sniff::is_sequence_file(&head, is_expected) => Ok(()),
            Some(caveat) if caveat.refuses_search || purpose != Purpose::Search => {
                Err(Unsuitable::Misread(caveat.message))
            }
            _ if purpose != Purpose::Search => {
                Err(Unsuitable::Irrelevant("it is no sequence file"))
            }
            _ => Ok(()),
        }
    }

    fn open_in_tree(&self, file: &InputFile, purpose: Purpose) -> Result<Archive, Unsuitable> {
        if has_extension(&file.source.path, &["idx"])
            && is_archive(&file.source.path.with_extension(""))
        {
            return Err(Unsuitable::Irrelevant("it is an archive's index"));
        }
        if !is_archive(&file.source.path) {
            self.check_head(&file.source.path, purpose)?;
        }
        let archive = self.open_file(file, purpose);
        let archive = archive.map_err(|error| Unsuitable::Unreadable(error.root().to_string()))?;
        if let Some(sample) = archive.samples().find(|sample| !sample.is_searchable()) {
            return Err(Unsuitable::Misread(sample.warning().unwrap_or_default().into()));
        }
        let has_sequences = |sample: Sample| sample.format().has_headers();
        if purpose != Purpose::Search && !self.raw && !archive.samples().any(has_sequences) {
            return Err(Unsuitable::Irrelevant("it holds no sequences"));
        }
        Ok(archive)
    }

    /// Opens each file when it is asked for, and gives it with its path. Files of one name are told apart by
    /// their paths. One warning counts the files below directories that do not suit the purpose.
    pub(crate) fn open_each(
        &self,
        sources: &[Source],
        purpose: Purpose,
    ) -> Result<impl Iterator<Item = Result<(PathBuf, Archive)>> + use<'_>> {
        let mut files =
            InputFile::told_apart(&self.list(sources, &[])?, &HashSet::new()).into_iter();
        let mut skipped = SkippedFiles::default();
        Ok(std::iter::from_fn(move || {
            for file in files.by_ref() {
                if !file.is_in_tree {
                    return Some(
                        self.open_file(&file, purpose).map(|archive| (file.source.path, archive)),
                    );
                }
                match self.open_in_tree(&file, purpose) {
                    Ok(archive) => return Some(Ok((file.source.path, archive))),
                    Err(why) => skipped.add(&file.source.path, why),
                }
            }
            skipped.warn(&self.observer);
            None
        }))
    }

    /// A directory's files as the samples of one archive.
    pub(super) fn open_tree(&self, folder: &Path, purpose: Purpose) -> Result<Archive> {
        let mut builder = Builder::new();
        builder.quick(true).verbatim(purpose == Purpose::Circles);
        let mut skipped = SkippedFiles::default();
        let files = self.list(&[folder.into()], &[])?;
        let access = InputFile::access_of(&files);
        for file in files {
            match self.open_in_tree(&file, purpose) {
                Ok(_) if is_archive(&file.source.path) => {
                    skipped.add(&file.source.path, Unsuitable::Irrelevant("it is an archive"));
                }
                Ok(_) => self.add_file(&mut builder, &InputFile { is_in_tree: false, ..file })?,
                Err(why) => skipped.add(&file.source.path, why),
            }
        }
        skipped.warn(&self.observer);
        let archive = builder.finish()?.made_from(access);
        if archive.samples().len() == 0 {
            refuse!(Empty, "{}: holds no file that can be used", folder.display());
        }
        Ok(archive)
    }
}
