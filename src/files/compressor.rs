//! Compresses files, and says what is odd about them.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::Input;
use super::names::{sample_name, sample_names};
use super::vet::warn_of_duplicates;
use crate::error::{Result, invalid};
use crate::{Archive, Builder, Sample};

/// A [`Builder`] that reads files as an [`Input`] does, and warns of doubtful samples.
#[derive(Debug)]
pub struct Compressor<'a> {
    input: Input,
    builder: Builder,
    before: Option<&'a Archive>,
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
        Ok(Self { input, builder, before })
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
        let Self { input, builder, .. } = self;
        input.with_content(path, |content| input.add_content(builder, path, name, content))
    }

    /// Adds each under its file's name, or under its path where names would clash.
    ///
    /// # Errors
    ///
    /// Those of [`Input::check`] and [`Builder::add`].
    pub fn add_files(&mut self, paths: &[PathBuf]) -> Result<()> {
        Input::check(paths)?;
        let taken: HashSet<_> = self.old_samples().map(|sample| sample.name()).collect();
        let names = sample_names(paths, &taken);
        paths.iter().zip(names).try_for_each(|(path, name)| self.add_file(path, &name))
    }

    /// For samples that are no files.
    pub fn builder(&mut self) -> &mut Builder {
        &mut self.builder
    }

    /// Builds the archive.
    ///
    /// # Errors
    ///
    /// Those of [`Builder::finish`], and if a new sample would keep `before` from being searched.
    pub fn finish(self) -> Result<Archive> {
        let old: HashSet<_> =
            self.old_samples().map(|sample| (sample.name(), sample.size())).collect();
        let archive = self.builder.finish()?;
        for sample in archive.samples().skip(old.len()) {
            warn_of_duplicates(sample);
            let name = sample.name();
            match sample.warning() {
                Some(warning) if sample.is_searchable() => log::warn!("{name}: {warning}"),
                Some(warning) if self.before.is_some() => {
                    invalid!("{name}: {warning}. Nothing was appended")
                }
                Some(warning) => log::warn!(
                    "{name}: {warning}. It is stored, but the archive cannot be searched unless it is compressed with --raw"
                ),
                None if sample.size() == 0 => log::warn!("{name}: it is empty"),
                None => {}
            }
            let file_name = sample_name(Path::new(name));
            if old.contains(&(&file_name, sample.size())) {
                log::warn!(
                    "{name}: the archive already had a sample {file_name} of the same size, and now has both"
                );
            }
        }
        Ok(archive)
    }
}
