//! Reads the user's files: archives, grammars, and anything else, perhaps packed.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::names::{has_extension, is_stdin, label, sample_name, sample_names, unpacked_name};
use super::unpack::{peek, unpacked};
use super::vet::warn_of_duplicates;
use super::{Compressor, bases};
use crate::archive::MAGIC;
use crate::builder::spaces;
use crate::error::{Error, Result, invalid};
use crate::{Alphabet, Archive, Builder, cancel};

type ReadWrapper = fn(Box<dyn Read>, String, u64) -> Box<dyn Read>;

/// How files are read. gzip, zstd and xz are unpacked, and `-` is standard input.
///
/// Every error names its file.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Input {
    pub(crate) raw: bool,
    pub(crate) alphabet: Option<Alphabet>,
    verbatim: bool,
    pub(super) keeps_newline: bool,
    meter: Option<ReadWrapper>,
    skips_index: bool,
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

    /// See [`Builder::verbatim`].
    pub fn verbatim(self, verbatim: bool) -> Self {
        Self { verbatim, ..self }
    }

    /// Keeps the last line end of a pattern that is a file of raw bytes.
    pub fn keep_newline(self, yes: bool) -> Self {
        Self { keeps_newline: yes, ..self }
    }

    /// Opens archives as [`Archive::open_without_index`] does.
    pub fn without_index(self, yes: bool) -> Self {
        Self { skips_index: yes, ..self }
    }

    /// Has `meter` wrap each file, to show how far it has been read. It is also given the file's label,
    /// and its size or 0.
    pub fn meter(self, meter: ReadWrapper) -> Self {
        Self { meter: Some(meter), ..self }
    }

    /// Finds the likely mistakes in a list of files, before any long work on them.
    ///
    /// # Errors
    ///
    /// If one is missing, or standard input is there twice.
    pub fn check(paths: &[impl AsRef<Path>]) -> Result<()> {
        let paths = || paths.iter().map(AsRef::as_ref);
        if paths().filter(|path| is_stdin(path)).count() > 1 {
            invalid!("standard input can be read only once");
        }
        for path in paths().filter(|path| !is_stdin(path)) {
            path.metadata().map_err(|error| Error::from(error).in_file(path))?;
        }
        Ok(())
    }

    /// Opens an archive, or compresses any other file in memory.
    ///
    /// # Errors
    ///
    /// Those of [`Archive::open`] and [`Builder::add`].
    pub fn open(self, path: impl AsRef<Path>) -> Result<Archive> {
        self.open_as(path.as_ref(), &sample_name(path.as_ref()))
    }

    /// Opens each file when it is asked for. Files of one name are told apart by their paths.
    pub fn open_each(self, paths: &[PathBuf]) -> impl Iterator<Item = Result<Archive>> {
        let names = sample_names(paths, &HashSet::new());
        paths.iter().zip(names).map(move |(path, name)| self.open_as(path, &name))
    }

    /// Compresses files into an archive, with one sample for each, after those of `before`.
    ///
    /// # Errors
    ///
    /// Those of [`Compressor`].
    pub fn compress(self, paths: &[PathBuf], before: Option<&Archive>) -> Result<Archive> {
        let mut compressor = Compressor::new(self, before)?;
        compressor.add_files(paths)?;
        compressor.finish()
    }

    /// The lines of a text file that are not blank, without the spaces around them.
    ///
    /// # Errors
    ///
    /// If it cannot be read.
    pub fn lines(self, path: impl AsRef<Path>) -> Result<Vec<Vec<u8>>> {
        let file = self.with_content(path.as_ref(), read_all)?;
        let text = bases::decoded(&file);
        let lines = text.split(|&byte| byte == b'\n' || byte == b'\r');
        let lines = lines.map(|line| spaces::trim_start(line).trim_ascii_end());
        Ok(lines.filter(|line| !line.is_empty()).map(Vec::from).collect())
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

    pub(super) fn add_content(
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

    /// Like `open`, with the `name` that a file which is no archive gets as a sample.
    fn open_as(self, path: &Path, name: &str) -> Result<Archive> {
        if has_extension(path, &["slp"]) || is_archive(path) {
            return if self.skips_index {
                Archive::open_without_index(path)
            } else {
                Archive::open(path)
            };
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

/// Whether a file can be mapped as an archive. Looking into a pipe would use up its bytes.
fn is_archive(path: &Path) -> bool {
    let mut head = [0; MAGIC.len()];
    let is_read = |mut file: File| file.read_exact(&mut head).is_ok();
    !is_stdin(path) && path.is_file() && File::open(path).is_ok_and(is_read) && head == MAGIC
}
