//! How tasks read the user's files: archives, grammars, and anything else, perhaps compressed.

mod circles;
mod content;
pub mod names;
mod open_each;
mod patterns;
mod queries;
mod references;
mod topology;
mod tree;
mod unreadable;
mod vet;

use std::io::Read;
use std::path::{Path, PathBuf};

pub(crate) use circles::CircleFile;
pub(crate) use content::{is_archive, read_all};
use names::{has_extension, is_stdin, label};
pub use patterns::Patterns;
pub use queries::Query;
pub(crate) use queries::SearchInputs;
pub use topology::Topology;
pub(crate) use tree::{InputFile, LeftOut, TreeWalker, folder_name, output_paths};
pub(crate) use unreadable::{broken_promise, is_other_kind, is_unpacked_for_search};
pub(crate) use vet::warn_of_duplicates;

use super::compress::{self, Destination};
use crate::access::Access;
use crate::archive::MAGIC;
use crate::archive::attributes::Form;
use crate::error::{Error, Result, refuse};
use crate::formats::compression::{decompressed, peek};
use crate::formats::globs::samples_named;
use crate::formats::{bases, headerless, sheets};
use crate::tuning::Without;
use crate::{Alphabet, Archive, Builder, Format, Observer, Sample, builder};

/// An input of a task: the path of a file, directory, tar or zip, or an archive that is open already.
///
/// Any path converts to a source. `-` is standard input.
#[derive(Clone, Debug)]
pub struct Source {
    pub(crate) path: PathBuf,
    pub(crate) archive: Option<Archive>,
}

impl Source {
    /// An open archive, which messages call `name`.
    pub fn archive(archive: Archive, name: impl Into<PathBuf>) -> Self {
        Self { path: name.into(), archive: Some(archive) }
    }

    /// Sequences in memory, as headers and letters. Each is a sample, and so has its own alphabet.
    pub fn sequences(
        sequences: impl IntoIterator<Item = (impl AsRef<[u8]>, impl AsRef<[u8]>)>,
    ) -> Result<Self> {
        let names = (0u64..).map(|number| format!("sequence {number}"));
        Ok(Self::archive(of_sequences(names.zip(sequences))?, "the archive"))
    }

    pub(crate) fn is_directory(&self) -> bool {
        self.archive.is_none() && !is_stdin(&self.path) && self.path.is_dir()
    }
}

impl<P: AsRef<Path>> From<P> for Source {
    fn from(path: P) -> Self {
        Self { path: path.as_ref().into(), archive: None }
    }
}

/// How files are read, and where warnings and progress go.
///
/// gzip, zstd, xz, bzip2, lzma and lz4 are decompressed, and every error names its file.
#[derive(Clone, Debug, Default)]
pub struct Input {
    /// Takes each file as one record of bytes, and likewise an archive's samples that could not be searched.
    pub raw: bool,
    /// What the letters of sequence files are. See [`Builder::alphabet`].
    pub alphabet: Option<Alphabet>,
    /// Keeps the last line end of a pattern or a circle that is a file of raw bytes.
    pub keep_newline: bool,
    /// Neither uses nor renews index files.
    pub no_index: bool,
    /// Files that are being written, which are skipped when a directory is read.
    pub outputs: Vec<PathBuf>,
    /// Receives warnings and progress.
    pub observer: Observer,
    /// Fast paths that a test or benchmark switches off.
    #[doc(hidden)]
    pub without: Without,
}

/// Which files a task can use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// Any file that can be searched.
    Search,
    /// Below a directory, only sequence files.
    Sequences,
    /// Only sequence files, which are read once and so are not worth compressing.
    Circles,
}

impl Input {
    /// Refuses missing files, or standard input twice, before any long work.
    pub fn check(paths: &[impl AsRef<Path>]) -> Result<()> {
        let (stdin, files): (Vec<_>, Vec<_>) =
            paths.iter().map(AsRef::as_ref).partition(|path| is_stdin(path));
        if stdin.len() > 1 {
            refuse!(Invalid, "standard input can be read only once");
        }
        files.into_iter().try_for_each(|path| {
            path.metadata().map(drop).map_err(|error| Error::from(error).in_file(path))
        })
    }

    /// Opens an archive, or compresses any other file, a directory, a tar or a zip in memory.
    pub fn open(&self, source: impl Into<Source>) -> Result<Archive> {
        self.open_for(source.into(), Purpose::Search)
    }

    pub(crate) fn open_for(&self, source: Source, purpose: Purpose) -> Result<Archive> {
        if source.is_directory() || self.is_container(&source) {
            return self.open_tree(&source.path, purpose);
        }
        self.open_file(&InputFile::named(source), purpose)
    }

    /// Opens a file as sequences. Bases with no header give one record, without spaces and line ends.
    pub fn open_sequences(&self, source: impl Into<Source>) -> Result<Archive> {
        let archive = self.open_for(source.into(), Purpose::Sequences)?;
        for sample in archive.samples().filter(|sample| sample.format() == Format::Raw) {
            let mut file = Vec::new();
            sample.decompress(&mut file)?;
            if let Some(letters) = bases::bare_dna(&file).filter(|_| archive.samples().len() == 1) {
                if !headerless::is_one_sequence(&bases::decoded(&file)) {
                    refuse!(Malformed, "{}: {}", sample.name(), headerless::NOT_WRAPPED);
                }
                let name = sample.name().replace(char::is_whitespace, "_");
                let bases = of_sequences([(sample.name().into(), (name, letters))])?;
                return Ok(bases.made_from(archive.access));
            }
            if let Some(warning) = sample.warning() {
                refuse!(Malformed, "{}: {warning}", sample.name());
            }
        }
        Ok(archive)
    }

    /// Opens an archive or a `.slg` grammar, and refuses any other file.
    pub fn open_archive(&self, source: impl Into<Source>) -> Result<Archive> {
        match source.into() {
            Source { archive: Some(archive), .. } => Ok(archive),
            Source { path, .. } if has_extension(&path, &["slg"]) => self.open(path),
            Source { path, .. } if is_stdin(&path) => Archive::from_stream(std::io::stdin())
                .map(|archive| archive.made_from(Access::of_all([&path])))
                .map_err(|error| error.in_file(label(&path))),
            Source { path, .. } => self.map_archive(&path),
        }
    }

    fn map_archive(&self, path: &Path) -> Result<Archive> {
        if self.no_index {
            Archive::open_without_index(path)
        } else {
            Archive::open_observed(path, &self.observer)
        }
    }

    /// Compresses files and directories in memory, after the samples of `before`. See [`compress::run`].
    pub fn compress(&self, paths: &[PathBuf], before: Option<&Archive>) -> Result<Archive> {
        let destination = Destination::Memory { before: before.cloned() };
        compress::run(
            paths,
            compress::Options { input: self.clone(), destination, ..Default::default() },
        )
    }

    /// The patterns in a file: one a line, or a table as a spreadsheet saves it.
    /// With [`raw`](Self::raw), each line that is not empty is a pattern, byte for byte.
    pub fn pattern_list(&self, path: impl AsRef<Path>) -> Result<Vec<sheets::ListedPattern>> {
        let label = label(path.as_ref());
        self.parse(path.as_ref(), |file| match self.raw {
            true => Ok(sheets::raw_patterns(file, &label, &self.observer)),
            false => sheets::patterns(file, &label, &self.observer),
        })
    }

    /// Unpacks the samples that were kept packed, as their files would be. With [`raw`](Self::raw), turns the
    /// samples that could not be searched into their bytes.
    fn adapt(&self, mut archive: Archive) -> Result<Archive> {
        archive.takes_bytes |= self.raw;
        builder::with_other_bytes(&archive, self.raw, |sample| {
            let is_packed = sample.entry().origin.form == Form::KeptPacked;
            if is_packed && (self.raw || is_unpacked_for_search(sample)) {
                let content = decompressed(sample.reader()?, self.raw).map_err(Error::from);
                let bytes = content.and_then(|mut content| read_all(&mut content));
                return bytes.map(Some).map_err(|error| error.in_file(sample.name()));
            }
            let mut bytes = Vec::new();
            (self.raw && !sample.is_searchable())
                .then(|| sample.decompress(&mut bytes).map(|()| bytes))
                .transpose()
        })
    }

    fn open_file(&self, file: &InputFile, purpose: Purpose) -> Result<Archive> {
        let path = &file.source.path;
        if let Some(archive) = &file.source.archive {
            return self.adapt(archive.clone());
        }
        if is_archive(path) {
            return self.adapt(self.map_archive(path)?);
        }
        self.with_content(path, |content| self.open_content(file, content, purpose))
    }

    fn open_content(
        &self,
        file: &InputFile,
        content: &mut dyn Read,
        purpose: Purpose,
    ) -> Result<Archive> {
        let access = InputFile::access_of([file]);
        let (head, mut content) = peek(content)?;
        if head.starts_with(&MAGIC) {
            return self.adapt(Archive::from_stream(content)?.made_from(access));
        }
        let mut builder = Builder::new();
        builder.quick(true).verbatim(purpose == Purpose::Circles);
        // A grammar is read as one wherever it was found.
        let mut file = file.clone();
        file.is_in_tree = false;
        self.add_content(&mut builder, &file, &mut content)?;
        let archive = builder.finish()?;
        archive.samples().for_each(|sample| warn_of_duplicates(sample, &self.observer));
        Ok(archive.made_from(access))
    }
}

/// The samples that a name or a glob stands for, or all samples. Messages call the archive `path`.
pub(crate) fn chosen_samples<'a>(
    archive: &'a Archive,
    path: &Path,
    name: Option<&str>,
) -> Result<Vec<Sample<'a>>> {
    let Some(name) = name else { return Ok(archive.samples().collect()) };
    samples_named(archive.samples(), name).map_err(|error| error.in_file(label(path)))
}

/// An archive for one use, with one sample for each name, which holds that name's header and letters.
fn of_sequences(
    samples: impl IntoIterator<Item = (String, (impl AsRef<[u8]>, impl AsRef<[u8]>))>,
) -> Result<Archive> {
    let mut builder = Builder::new();
    builder.quick(true).verbatim(true);
    for (name, record) in samples {
        builder.add_records(name, &[record])?;
    }
    builder.finish()
}
