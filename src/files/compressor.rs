//! Compresses files, and says what is odd about them.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::names::{and_more, first_of, sample_name};
use super::vet::warn_of_duplicates;
use super::{Input, InputFile};
use crate::error::{Result, refuse};
use crate::{Archive, Builder, Sample};

const STORED: &str = "It is stored, and `grep` reads it, but `search` needs --raw for this archive";

/// A [`Builder`] that reads files as an [`Input`] does, and warns of doubtful samples.
#[derive(Debug)]
pub struct Compressor<'a> {
    input: Input,
    builder: Builder,
    before: Option<&'a Archive>,
    /// The samples that were found below a directory.
    in_trees: HashSet<String>,
}

impl<'a> Compressor<'a> {
    /// Begins with the samples of `before`.
    ///
    /// # Errors
    ///
    /// Those of [`Builder::extending`].
    pub fn new(input: Input, before: Option<&'a Archive>) -> Result<Self> {
        let mut builder = before.map_or(Ok(Builder::new()), Builder::extending)?;
        builder.raw(input.raw).alphabet(input.alphabet);
        Ok(Self { input, builder, before, in_trees: HashSet::new() })
    }

    fn old_samples(&self) -> impl Iterator<Item = Sample<'a>> + use<'a> {
        self.before.into_iter().flat_map(Archive::samples)
    }

    /// Adds a file as a sample.
    ///
    /// # Errors
    ///
    /// Those of [`Builder::add`].
    pub fn add_file(&mut self, path: &Path, name: &str) -> Result<()> {
        self.input.add_file(&mut self.builder, &InputFile::named(path, name.into()))
    }

    /// Adds the files that some paths [stand for](InputFile::list).
    ///
    /// # Errors
    ///
    /// Those of [`InputFile::list`] and [`Builder::add`].
    pub fn add_files(&mut self, paths: &[PathBuf]) -> Result<()> {
        self.add_listed(&InputFile::list(paths, &[], &[])?, |_| ())
    }

    /// Adds each under its name, or under its path where names would clash. `progress` is told how
    /// many have been added.
    ///
    /// # Errors
    ///
    /// Those of [`Builder::add`].
    pub fn add_listed(&mut self, files: &[InputFile], progress: impl Fn(usize)) -> Result<()> {
        let taken: HashSet<_> = self.old_samples().map(|sample| sample.name()).collect();
        for (number, file) in InputFile::told_apart(files, &taken).into_iter().enumerate() {
            progress(number);
            self.input.add_file(&mut self.builder, &file)?;
            self.in_trees.extend(file.is_in_tree.then_some(file.name));
        }
        Ok(())
    }

    /// For samples that are no files.
    pub fn builder(&mut self) -> &mut Builder {
        &mut self.builder
    }

    /// Builds the archive.
    ///
    /// # Errors
    ///
    /// Those of [`Builder::finish`], and if a file that was named itself would keep `before` from being
    /// searched.
    pub fn finish(self) -> Result<Archive> {
        let old: HashSet<_> =
            self.old_samples().map(|sample| (sample.name(), sample.size())).collect();
        let archive = self.builder.finish()?;
        let mut empty = Vec::new();
        let mut unsearchable = Vec::new();
        for sample in archive.samples().skip(old.len()) {
            warn_of_duplicates(sample);
            let name = sample.name();
            let is_in_tree = self.in_trees.contains(name);
            match sample.warning() {
                Some(warning) if sample.is_searchable() => log::warn!("{name}: {warning}"),
                Some(warning) if is_in_tree => unsearchable.push((name, warning)),
                Some(warning) if self.before.is_some() => {
                    refuse!(Invalid, "{name}: {warning}. Nothing was appended")
                }
                Some(warning) => log::warn!("{name}: {warning}. {STORED}"),
                None if sample.size() == 0 => empty.push(name),
                None => {}
            }
            let file_name = sample_name(Path::new(name));
            if !is_in_tree && old.contains(&(&file_name, sample.size())) {
                log::warn!(
                    "{name}: the archive already had a sample {file_name} of the same size, and now has both"
                );
            }
        }
        if let [(name, warning), others @ ..] = &unsearchable[..] {
            log::warn!("{name}{}: {warning}. {STORED}", and_more(others.len()));
        }
        first_of(empty).inspect(|names| log::warn!("{names}: it is empty"));
        Ok(archive)
    }
}
