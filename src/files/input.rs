//! Reads the user's files: archives, grammars, and anything else, perhaps packed.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::names::{has_extension, is_stdin, label, sample_name, unpacked_name};
use super::unpack::{peek, unpacked};
use super::vet::warn_of_duplicates;
use super::{Compressor, InputFile, bases};
use crate::archive::MAGIC;
use crate::builder::{self, sniff};
use crate::cpm::bytes::MAX_PATTERN;
use crate::error::{Error, Result, refuse};
use crate::formats::lines::line_end_len;
use crate::formats::spaces;
use crate::{Alphabet, Archive, Builder, Format, Sample, cancel};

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
    pub(super) wants_sequences: bool,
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

    /// Keeps the last line end of a pattern or a circle that is a file of raw bytes.
    pub fn keep_newline(self, yes: bool) -> Self {
        Self { keeps_newline: yes, ..self }
    }

    /// Below a directory, opens only sequence files, and not all that can be searched.
    pub fn sequences_only(self, yes: bool) -> Self {
        Self { wants_sequences: yes, ..self }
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
            refuse!(Invalid, "standard input can be read only once");
        }
        for path in paths().filter(|path| !is_stdin(path)) {
            path.metadata().map_err(|error| Error::from(error).in_file(path))?;
        }
        Ok(())
    }

    /// Opens an archive, or compresses any other file in memory. Of a directory it takes the files that
    /// [`open_each`](Self::open_each) would, but no archives.
    ///
    /// # Errors
    ///
    /// Those of [`Archive::open`] and [`Builder::add`].
    pub fn open(self, path: impl AsRef<Path>) -> Result<Archive> {
        let path = path.as_ref();
        if !is_stdin(path) && path.is_dir() {
            return self.open_tree(path);
        }
        self.open_file(&InputFile::named(path, sample_name(path)))
    }

    /// With no last line end in any sample of raw bytes, so that a text file is the circle that it shows.
    pub(super) fn without_line_ends(self, archive: &Archive) -> Result<Archive> {
        builder::with_raw_samples(archive, |sample| {
            let is_cut = sample.format() == Format::Raw && !self.keeps_newline;
            // A longer one is refused as a circle anyway.
            let record =
                sample.records().next().filter(|one| is_cut && one.len() <= MAX_PATTERN + 2);
            let Some(record) = record else { return Ok(None) };
            let cut = line_end_len(&record.extract(record.len().saturating_sub(2)..record.len())?);
            (cut > 0).then(|| record.extract(0..record.len() - cut)).transpose()
        })
    }

    /// Compresses files and directories into an archive, with one sample for each file, after those of
    /// `before`.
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
        let content = self.content(path).map_err(Error::from);
        content
            .and_then(|mut content| read(&mut content))
            .map_err(|error| error.in_file(label(path)))
    }

    pub(super) fn content(self, path: &Path) -> io::Result<Box<dyn Read>> {
        unpacked(self.bytes(path)?, self.raw)
    }

    fn bytes(self, path: &Path) -> io::Result<Cancellable> {
        let (file, size): (Box<dyn Read>, u64) = if is_stdin(path) {
            (Box::new(io::stdin()), 0)
        } else {
            let file = File::open(path)?;
            let found = file.metadata()?;
            if found.is_dir() {
                let cause = "is a directory; name a file in it";
                return Err(io::Error::new(io::ErrorKind::IsADirectory, cause));
            }
            (Box::new(file), found.len())
        };
        Ok(Cancellable(match self.meter {
            Some(meter) => meter(file, label(path), size),
            None => file,
        }))
    }

    /// The content of a file below a directory, and whether that is its packed bytes, since it cannot
    /// be unpacked.
    pub(super) fn content_in_tree(self, path: &Path) -> io::Result<(Box<dyn Read>, bool)> {
        /// More is unpacked twice, rather than held.
        const HELD: u64 = 1 << 26;
        let (head, bytes) = peek(self.bytes(path)?)?;
        if sniff::packer(&head).is_none() {
            return Ok((Box::new(bytes), false));
        }
        let mut held = Vec::new();
        let rest = unpacked(bytes, self.raw).and_then(|mut content| {
            content.by_ref().take(HELD).read_to_end(&mut held)?;
            io::copy(&mut content, &mut io::sink())
        });
        let cause = match rest {
            Ok(_) if !self.raw && sniff::packer(&held).is_some() => "it is packed too often".into(),
            Ok(0) => return Ok((Box::new(io::Cursor::new(held)), false)),
            Ok(_) => return Ok((self.content(path)?, false)),
            Err(error) => error.to_string(),
        };
        log::warn!("{}: {cause}, so it is taken as it is", path.display());
        Ok((Box::new(self.bytes(path)?), true))
    }

    pub(super) fn add_content(
        self,
        builder: &mut Builder,
        file: &InputFile,
        content: &mut dyn Read,
    ) -> Result<()> {
        builder.raw(self.raw).alphabet(self.alphabet).verbatim(self.verbatim);
        builder.expect_sequences(sniff::has_sequence_ending(&file.path));
        builder.add(&file.name, content).map(drop)
    }

    pub(super) fn is_grammar(self, path: &Path) -> bool {
        !self.raw && has_extension(&unpacked_name(path), &["slg"])
    }

    /// The archive as this would open it: with [`raw`](Self::raw), the samples that could not be searched
    /// are their bytes.
    ///
    /// # Errors
    ///
    /// If the archive is damaged.
    pub fn adapt(self, mut archive: Archive) -> Result<Archive> {
        if !self.raw {
            return Ok(archive);
        }
        archive.takes_bytes = true;
        let bytes = |sample: Sample| {
            let mut bytes = Vec::new();
            (!sample.is_searchable())
                .then(|| sample.decompress(&mut bytes).map(|()| bytes))
                .transpose()
        };
        builder::with_raw_samples(&archive, bytes)
    }

    pub(super) fn open_file(self, file: &InputFile) -> Result<Archive> {
        let path = &file.path;
        if is_archive(path) {
            let open = if self.skips_index { Archive::open_without_index } else { Archive::open };
            return self.adapt(open(path)?);
        }
        self.with_content(path, |content| {
            let (head, mut content) = peek(content)?;
            if head.starts_with(&MAGIC) {
                return self.adapt(Archive::from_bytes(read_all(&mut content)?)?);
            }
            let mut builder = Builder::new();
            builder.quick(true);
            match self.is_grammar(path) {
                true => _ = builder.add_slg(&file.name, read_all(&mut content)?)?,
                false => self.add_content(&mut builder, file, &mut content)?,
            }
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

/// Whether a file is named as an archive, or can be mapped as one. Looking into a pipe would use up its bytes.
pub(super) fn is_archive(path: &Path) -> bool {
    let mut head = [0; MAGIC.len()];
    let is_read = |mut file: File| file.read_exact(&mut head).is_ok();
    has_extension(path, &["slp"])
        || !is_stdin(path) && path.is_file() && File::open(path).is_ok_and(is_read) && head == MAGIC
}
