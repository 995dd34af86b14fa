//! Opens many files for a search, and passes over those below a directory that do not suit it.

use std::collections::HashSet;
use std::io::Read;
use std::path::Path;

use super::input::{is_archive, read_all};
use super::names::{and_more, has_extension};
use super::{Input, InputFile};
use crate::builder::sniff;
use crate::error::{Result, refuse};
use crate::{Archive, Builder, Sample};

/// Why a file is passed over. The gravest comes last.
enum Unsuitable {
    Plainly(&'static str),
    Misread(String),
    Unreadable(String),
}

#[derive(Default)]
struct PassedOver {
    count: usize,
    gravest: Option<(Unsuitable, String)>,
}

impl PassedOver {
    fn add(&mut self, path: &Path, why: Unsuitable) {
        self.count += 1;
        let rank = |why: &Unsuitable| match why {
            Unsuitable::Plainly(_) => 0,
            Unsuitable::Misread(_) => 1,
            Unsuitable::Unreadable(_) => 2,
        };
        if self.gravest.as_ref().is_none_or(|(old, _)| rank(&why) > rank(old)) {
            self.gravest = Some((why, path.display().to_string()));
        }
    }

    fn warn(&mut self) {
        let Some((why, path)) = self.gravest.take() else { return };
        let why = match &why {
            Unsuitable::Plainly(why) => *why,
            Unsuitable::Misread(why) | Unsuitable::Unreadable(why) => why,
        };
        log::warn!("{path}{}: skipped ({} in all): {why}", and_more(self.count - 1), self.count);
    }
}

impl Input {
    /// Rules a file out by its beginning, if it can, since compressing it would take far longer.
    fn glance(self, path: &Path) -> Result<(), Unsuitable> {
        let head = self.with_content(path, |content| read_all(&mut content.take(sniff::HEAD)));
        let head = head.map_err(|error| Unsuitable::Unreadable(error.root().to_string()))?;
        let is_expected = self.alphabet.is_some() || sniff::has_sequence_ending(path);
        match sniff::raw_caveat(&head, is_expected) {
            _ if head.is_empty() => Err(Unsuitable::Plainly("it is empty")),
            _ if self.raw || sniff::is_sequence_file(&head, is_expected) => Ok(()),
            Some(caveat) if caveat.refuses_search || self.wants_sequences => {
                Err(Unsuitable::Misread(caveat.message))
            }
            _ if self.wants_sequences => Err(Unsuitable::Plainly("it is no sequence file")),
            _ => Ok(()),
        }
    }

    fn open_in_tree(self, file: &InputFile) -> Result<Archive, Unsuitable> {
        if has_extension(&file.path, &["idx"]) && is_archive(&file.path.with_extension("")) {
            return Err(Unsuitable::Plainly("it is an archive's index"));
        }
        if !is_archive(&file.path) {
            self.glance(&file.path)?;
        }
        let archive = self.open_file(file);
        let archive = archive.map_err(|error| Unsuitable::Unreadable(error.root().to_string()))?;
        if let Some(sample) = archive.samples().find(|sample| !sample.is_searchable()) {
            return Err(Unsuitable::Misread(sample.warning().unwrap_or_default().into()));
        }
        let has_sequences = |sample: Sample| sample.format().has_headers();
        if self.wants_sequences && !self.raw && !archive.samples().any(has_sequences) {
            return Err(Unsuitable::Plainly("it holds no sequences"));
        }
        Ok(archive)
    }

    /// Opens each file when it is asked for. Files of one name are told apart by their paths.
    ///
    /// Of those from below a directory, it skips any that cannot be searched, or with
    /// [`sequences_only`](Self::sequences_only) that hold no sequences. One warning counts them.
    pub fn open_each(self, files: &[InputFile]) -> impl Iterator<Item = Result<(&Path, Archive)>> {
        let mut named = files.iter().zip(InputFile::told_apart(files, &HashSet::new()));
        let mut passed_over = PassedOver::default();
        std::iter::from_fn(move || {
            for (InputFile { path, .. }, file) in named.by_ref() {
                if !file.is_in_tree {
                    return Some(self.open_file(&file).map(|archive| (path.as_path(), archive)));
                }
                match self.open_in_tree(&file) {
                    Ok(archive) => return Some(Ok((path.as_path(), archive))),
                    Err(why) => passed_over.add(path, why),
                }
            }
            passed_over.warn();
            None
        })
    }

    /// A directory's files as the samples of one archive.
    pub(super) fn open_tree(self, folder: &Path) -> Result<Archive> {
        let mut builder = Builder::new();
        let mut passed_over = PassedOver::default();
        for file in InputFile::list(&[folder.into()], &[], &[])? {
            match self.open_in_tree(&file) {
                Ok(_) if is_archive(&file.path) => {
                    passed_over.add(&file.path, Unsuitable::Plainly("it is an archive"));
                }
                Ok(_) => self.add_file(&mut builder, &InputFile { is_in_tree: false, ..file })?,
                Err(why) => passed_over.add(&file.path, why),
            }
        }
        passed_over.warn();
        builder.quick(true);
        let archive = builder.finish()?;
        if archive.samples().len() == 0 {
            refuse!(Invalid, "{}: holds no file that can be used", folder.display());
        }
        Ok(archive)
    }

    /// Below a directory, a grammar is its bytes, as is a file that cannot be unpacked.
    pub(super) fn add_file(self, builder: &mut Builder, file: &InputFile) -> Result<()> {
        if file.is_in_tree {
            let content = self.content_in_tree(&file.path).map_err(crate::Error::from);
            let added = content.and_then(|(mut content, is_packed)| {
                self.raw(self.raw || is_packed).add_content(builder, file, &mut content)
            });
            return added.map_err(|error| error.in_file(&file.path));
        }
        self.with_content(&file.path, |content| match self.is_grammar(&file.path) {
            true => builder.add_slg(&file.name, read_all(content)?).map(drop),
            false => self.add_content(builder, file, content),
        })
    }
}
