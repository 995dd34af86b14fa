//! The index file beside an archive: making it, opening with it, and doing without it.
//!
//! The file holds what opening the archive and [`Index::new`](crate::Index::new) would make. So it is only a
//! cache: whatever is wrong with it can be made again from the archive.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::access::Access;
use crate::archive::{Archive, Preamble};
use crate::cancel;
use crate::error::{Error, Result};
use crate::observer::{Observer, warning};
use crate::paged::{self, Contents, Writer};
use crate::staged::StagedFile;

/// The revision of the index file. Raise it whenever the content changes within one version of the crate. A
/// test pins the bytes of each revision.
const REVISION: u64 = 2;
const BUFFER: usize = 1 << 18;

/// What [`Archive::open`] found beside an archive `FILE.slp`, as `FILE.slp.idx`.
///
/// With an index file, opening decodes nothing, and a search reads only the pages that it needs. No answer
/// depends on the file.
///
/// ```
/// use slpcpm::{Archive, Builder, IndexFile};
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("genomes.slp");
/// let mut builder = Builder::new();
/// builder.add("genome.fa", &b">chr1\nGATTACA\n"[..])?;
/// builder.finish()?.save(&path)?;
///
/// IndexFile::make(&path)?;
/// assert_eq!(Archive::open(&path)?.index_file(), IndexFile::Current);
/// # Ok::<(), slpcpm::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum IndexFile {
    /// There is no index file, or none was looked for.
    None,
    /// The index file is in use.
    Current,
    /// The index file was made for another archive, or by another release, and is passed over.
    Stale,
    /// The index file is truncated or unreadable, and is passed over.
    Damaged,
}

pub(crate) fn path_for(archive: &Path) -> PathBuf {
    archive.with_added_extension("idx")
}

/// The numbers that tie an index file to a release and an archive, and the key of its pages' checksums.
fn binding(preamble: &Preamble) -> (Vec<u64>, u32) {
    let release = crc32fast::hash(env!("CARGO_PKG_VERSION").as_bytes());
    let numbers: Vec<_> =
        [release.into(), REVISION].into_iter().chain(preamble.container.fingerprint()).collect();
    let bytes: Vec<u8> = numbers.iter().flat_map(|number| number.to_le_bytes()).collect();
    (numbers, crc32fast::hash(&bytes))
}

fn write(archive: &Archive, out: &mut dyn Write) -> Result<()> {
    let (numbers, key) = binding(archive.preamble());
    let mut file = Writer::new(out, key)?;
    file.numbers(numbers);
    archive.write_arrays(&mut file)?;
    archive.write_tables(&mut file)?;
    Ok(file.finish()?)
}

/// The index file's bytes, made again in memory because a page has failed.
fn remake(preamble: &Preamble, path: &Path, observer: &Observer) -> Vec<u8> {
    let index = path_for(path);
    let index = index.display();
    warning!(observer, UnusableIndex, "{index}: is damaged, so the archive is read whole");
    // Nothing here may use rayon: its thread could take up other work, and wait for these very bytes.
    let mut bytes = Vec::new();
    let made = preamble.clone().decode().and_then(|archive| write(&archive, &mut bytes));
    made.unwrap_or_else(|error| cancel::fail(error.in_file(path)));
    bytes
}

fn read(
    preamble: &Preamble,
    path: &Path,
    file: File,
    observer: &Observer,
) -> Result<Archive, IndexFile> {
    let (numbers, key) = binding(preamble);
    let source = (preamble.clone(), path.to_owned(), observer.clone());
    let remake = Box::new(move || remake(&source.0, &source.1, &source.2));
    let mut contents = Contents::open(file, key, remake).ok_or(IndexFile::Damaged)?;
    if !numbers.into_iter().all(|number| contents.number() == Some(number)) {
        return Err(IndexFile::Stale);
    }
    let read_rest = || {
        let mut archive = preamble.clone().with_arrays(&mut contents, path, observer.clone())?;
        archive.read_tables(&mut contents)?;
        archive.index.file = Some(Ok(contents.finish()?));
        Some(archive)
    };
    read_rest().ok_or(IndexFile::Damaged)
}

/// Opens an archive's index file, if that is a regular file. Opening a pipe could wait for ever.
fn open_beside(archive: &Path) -> Option<io::Result<File>> {
    let path = path_for(archive);
    path.is_file().then(|| File::open(path))
}

impl Archive {
    /// Opens an archive, and maps it into memory. With a current [`IndexFile`], the archive's parts are read
    /// from the index when they are first needed. A stale or damaged index is passed over, which
    /// [`index_file`](Self::index_file) tells.
    ///
    /// The file must not be changed in place while the archive is in use. Replacing it by renaming
    /// another over it, as [`save`](Self::save) does, is safe. Where that cannot be promised, use
    /// [`open_copy`](Self::open_copy).
    ///
    /// # Errors
    ///
    /// [`Error::File`], around [`Error::Io`] or an error of [`from_bytes`](Self::from_bytes).
    ///
    /// # Panics
    ///
    /// A later call unwinds with an [`Error`] if it meets damage in the index file, and the archive turns out
    /// to be damaged too. [`Workers`](crate::Workers) return that error instead.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_observed(path.as_ref(), &Observer::default())
    }

    /// Opens an archive, and tells `observer` of faults in its index, also of those that a later read meets.
    pub(crate) fn open_observed(path: &Path, observer: &Observer) -> Result<Self> {
        let open = || {
            let preamble = Preamble::open(path)?;
            let Some(file) = open_beside(path) else { return preamble.decode() };
            let (fault, cause) = match file.map(|file| read(&preamble, path, file, observer)) {
                Ok(Ok(archive)) => return Ok(archive),
                Ok(Err(fault @ IndexFile::Stale)) => {
                    (fault, "is for another archive or release".into())
                }
                Ok(Err(fault)) => (fault, "is damaged".to_owned()),
                Err(error) => (IndexFile::Damaged, format!("cannot be read ({error})")),
            };
            let mut archive = preamble.decode()?;
            let index = path_for(path);
            warning!(observer, UnusableIndex, "{}: {cause}, and is passed over", index.display());
            archive.index.file = Some(Err(fault));
            Ok(archive)
        };
        open()
            .map(|archive| archive.made_from(Access::of(path)))
            .map_err(|error| error.in_file(path))
    }

    /// What [`open`](Self::open) found beside the archive. Only [`verify`](Self::verify) reads every page.
    pub fn index_file(&self) -> IndexFile {
        match self.index.file {
            None => IndexFile::None,
            Some(Ok(_)) => IndexFile::Current,
            Some(Err(fault)) => fault,
        }
    }

    /// Checks what opening does not: the layout, that every sample decompresses to its checksum, and every page
    /// of the index file. Grammar samples, which may be too long, are not expanded.
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`] if the archive is damaged, and [`Error::DamagedIndex`] if only its index file is.
    pub fn verify(&self) -> Result<()> {
        let pages = self.index.file.as_ref().and_then(|file| file.as_ref().ok());
        let decoded = pages.map(|_| self.preamble().clone().decode()).transpose()?;
        decoded.as_ref().unwrap_or(self).verify_samples()?;
        let is_index_sound =
            pages.map_or(self.index_file() != IndexFile::Damaged, |pages| pages.is_whole());
        let cause = "the archive is whole, but its index is damaged";
        is_index_sound.then_some(()).ok_or_else(|| Error::DamagedIndex(cause.into()))
    }
}

/// Whether replacing `index` can lose nothing but an index. What a link leads to may be anybody's, so
/// there an empty file does not count.
fn is_replaceable(index: &Path) -> bool {
    let is_index =
        |file: File| paged::has_magic(&file) || !index.is_symlink() && paged::is_remnant(&file);
    index.symlink_metadata().is_err() || index.is_file() && File::open(index).is_ok_and(is_index)
}

/// Writes, under a temporary name, the index of an archive that lies at `path` or is about to. The index
/// shows the sequences, so it is as private as `model`, which is the archive's file.
pub(crate) fn stage(archive: &Archive, path: &Path, model: &Path) -> Result<StagedFile> {
    let index = path_for(path);
    if !is_replaceable(&index) {
        let cause = "is not an index, so it is never replaced; remove it or move it away";
        return Err(Error::from(io::Error::new(io::ErrorKind::AlreadyExists, cause)).in_file(index));
    }
    let mut file = StagedFile::like(model, &index, true, Access::of(&index))?;
    let written = write(archive, &mut BufWriter::with_capacity(BUFFER, &mut file));
    written.map_err(|error| match error {
        Error::Io(_) => error.in_file(index),
        _ => error.in_file(path),
    })?;
    file.sync()?;
    Ok(file)
}

impl IndexFile {
    /// Indexes the archive at this path. The file appears whole or not at all, and replaces only an older
    /// index. A failure to write it is an [`Error::File`], as the errors of [`Archive::open`] are.
    pub fn make(archive: impl AsRef<Path>) -> Result<()> {
        let path = archive.as_ref();
        StagedFile::commit([stage(&Archive::open_without_index(path)?, path, path)?])
    }

    /// Whether the archive at this path has an index file, current or not.
    pub(crate) fn exists(archive: impl AsRef<Path>) -> bool {
        let index = path_for(archive.as_ref());
        index.is_file() && is_replaceable(&index)
    }
}
