//! Reads the user's files: archives, grammars, and anything else, perhaps packed.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::names::{has_extension, is_stdin, label, sample_name, sample_names, unpacked_name};
use super::unpack::{peek, unpacked};
use super::vet::warn_of_duplicates;
use crate::archive::MAGIC;
use crate::error::{Error, Result, invalid};
use crate::{Alphabet, Archive, Builder, cancel};

/// Wraps a file to show how far it has been read, given its label and its size or 0.
type Meter = fn(Box<dyn Read>, String, u64) -> Box<dyn Read>;

/// How files are read. gzip, zstd and xz are unpacked, and `-` is standard input.
///
/// Every error names its file.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Input {
    pub(crate) raw: bool,
    pub(crate) alphabet: Option<Alphabet>,
    /// See [`Builder::verbatim`].
    pub(crate) verbatim: bool,
    pub(crate) meter: Option<Meter>,
    pub(crate) skips_index: bool,
}

/// A file that is read only until the work is cancelled.
struct Cancellable(Box<dyn Read>);

impl Read for Cancellable {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        cancel::check();
        self.0.read(buffer)
    }
}

impl Input {
    /// See [`Builder::raw`].
    pub fn raw(self, raw: bool) -> Self {
        Self { raw, ..self }
    }

    /// See [`Builder::alphabet`].
    pub fn alphabet(self, alphabet: Option<Alphabet>) -> Self {
        Self { alphabet, ..self }
    }

    /// Opens an archive, or compresses any other file in memory.
    ///
    /// # Errors
    ///
    /// Those of [`Archive::open`] and [`Builder::add`].
    pub fn open(self, path: impl AsRef<Path>) -> Result<Archive> {
        self.open_as(path.as_ref(), &sample_name(path.as_ref()))
    }

    /// Compresses files into an archive, with one sample for each, after those of `before`.
    ///
    /// # Errors
    ///
    /// Those of [`Builder::add`] and [`Builder::finish`], and if a new sample would keep `before`
    /// from being searched.
    pub fn compress(self, paths: &[PathBuf], before: Option<&Archive>) -> Result<Archive> {
        check_present(paths)?;
        let mut builder = before.map_or(Ok(Builder::new()), Builder::extending)?;
        let taken: HashSet<_> =
            before.iter().flat_map(|old| old.samples()).map(|sample| sample.name()).collect();
        for (path, name) in paths.iter().zip(sample_names(paths, &taken)) {
            self.add(&mut builder, path, &name)?;
        }
        let archive = builder.finish()?;
        for sample in archive.samples().skip(taken.len()) {
            if let Some(warning) =
                sample.warning().filter(|_| before.is_some() && !sample.is_searchable())
            {
                invalid!("{}: {warning}. Nothing was appended", sample.name());
            }
            warn_of_duplicates(sample);
            sample.warning().inspect(|warning| log::warn!("{}: {warning}", sample.name()));
        }
        Ok(archive)
    }

    /// Gives `read` the file's content, unpacked.
    pub(crate) fn with_content<T>(
        self,
        path: &Path,
        read: impl FnOnce(&mut dyn Read) -> Result<T>,
    ) -> Result<T> {
        let open_and_read = || {
            let (file, size): (Box<dyn Read>, u64) = if is_stdin(path) {
                (Box::new(io::stdin()), 0)
            } else {
                let file = File::open(path)?;
                let found = file.metadata()?;
                if found.is_dir() {
                    let cause = "is a directory; name the files in it";
                    return Err(io::Error::new(io::ErrorKind::IsADirectory, cause).into());
                }
                (Box::new(file), found.len())
            };
            let file = match self.meter {
                Some(meter) => meter(file, label(path), size),
                None => file,
            };
            read(&mut unpacked(Cancellable(file), self.raw)?)
        };
        open_and_read().map_err(|error| error.in_file(label(path)))
    }

    /// Adds a file as a sample.
    pub(crate) fn add(self, builder: &mut Builder, path: &Path, name: &str) -> Result<()> {
        self.with_content(path, |content| self.add_content(builder, path, name, content))
    }

    fn add_content(
        self,
        builder: &mut Builder,
        path: &Path,
        name: &str,
        content: &mut dyn Read,
    ) -> Result<()> {
        if has_extension(&unpacked_name(path), &["slg"]) && !self.raw {
            return builder.add_slg(name, read_all(content)?).map(drop);
        }
        builder.raw(self.raw).alphabet(self.alphabet).verbatim(self.verbatim);
        builder.add(name, content).map(drop)
    }

    pub(crate) fn open_archive(self, path: &Path) -> Result<Archive> {
        if self.skips_index { Archive::open_without_index(path) } else { Archive::open(path) }
    }

    /// Like `open`, with the `name` that a file which is no archive gets as a sample.
    pub(crate) fn open_as(self, path: &Path, name: &str) -> Result<Archive> {
        if has_extension(path, &["slp"]) {
            return self.open_archive(path);
        }
        self.with_content(path, |content| {
            let (head, mut content) = peek(content)?;
            if head.starts_with(&MAGIC) {
                return Archive::from_bytes(read_all(&mut content)?);
            }
            let mut builder = Builder::new();
            self.add_content(builder.quick(true), path, name, &mut content)?;
            let archive = builder.finish()?;
            archive.samples().for_each(warn_of_duplicates);
            Ok(archive)
        })
    }
}

pub(crate) fn read_all(content: &mut dyn Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    content.read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Finds the likely mistakes in a list of inputs before the long work.
pub(crate) fn check_present(paths: &[impl AsRef<Path>]) -> Result<()> {
    let paths = || paths.iter().map(AsRef::as_ref);
    if paths().filter(|path| is_stdin(path)).count() > 1 {
        invalid!("standard input can be read only once");
    }
    for path in paths().filter(|path| !is_stdin(path)) {
        path.metadata().map_err(|error| Error::from(error).in_file(path))?;
    }
    Ok(())
}
