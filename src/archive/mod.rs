//! The `.slp` archive: opening, saving, and getting the input back.

mod catalog;
mod coding;
mod container;
mod export;
pub(crate) mod layout;
mod restore;
pub(crate) mod utf16;
mod views;
mod widen;

use std::any::Any;
use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::panic::RefUnwindSafe;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use catalog::Catalog;
pub use catalog::{Alphabet, Format};
pub(crate) use catalog::{Caveat, FileType, SampleEntry};
pub(crate) use container::MAGIC;
use container::{Frame, Section, deflate};
use restore::Layouts;
pub use views::{Info, Record, Sample};

use crate::error::{Error, Result};
use crate::grammar::pool::Storage;
use crate::grammar::{Grammar, Pool};
use crate::staged;

/// What stands in place of the header of a sample that was asked to be raw bytes.
pub(crate) const RAW_BY_REQUEST: &[u8] = b"raw";

/// A compressed collection of samples, each of some records.
///
/// An archive never changes. Clones share it, and any number of threads may search it at once.
///
/// ```
/// use slpcpm::{Archive, Builder};
///
/// let mut builder = Builder::new();
/// builder.add("demo.fa", &b">chr1 first\nGATTacaGAT\nTACA\n"[..])?;
/// let bytes = builder.finish()?.as_bytes().to_vec();
///
/// let archive = Archive::from_bytes(bytes)?;
/// let record = archive.records().next().unwrap();
/// assert_eq!((record.name(), record.len()), (&b"chr1"[..], 14));
/// assert_eq!(record.extract(2..7)?, b"TTaca");
/// # Ok::<(), slpcpm::Error>(())
/// ```
#[derive(Clone)]
pub struct Archive {
    content: Arc<Content>,
    /// What an [`Index`](crate::Index) has attached. Only a search knows its type.
    pub(crate) index: Option<Arc<dyn Any + Send + Sync + RefUnwindSafe>>,
    /// The records, in order, that another file marks as circular.
    pub(crate) rings: Option<Arc<[usize]>>,
}

struct Content {
    file: Arc<Storage>,
    frame: Frame,
    catalog: Catalog,
    grammar: Grammar,
    /// Each sample's first record, and then the number of records.
    first_records: Vec<usize>,
    /// Every record's header and a line feed.
    headers: Vec<u8>,
    header_ends: Vec<usize>,
    /// A search needs no layout, so it is read on first use.
    layouts: OnceLock<Option<Layouts>>,
}

/// All that an archive holds besides its grammar, as the builder collects it.
#[derive(Default)]
pub(crate) struct Metadata {
    pub(crate) samples: Vec<SampleEntry>,
    pub(crate) headers: Vec<u8>,
    pub(crate) layouts: Vec<u8>,
}

impl std::fmt::Debug for Archive {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Archive").field(&self.info()).finish()
    }
}

impl Archive {
    /// Opens a file, and maps it into memory.
    ///
    /// The file must not be changed in place while the archive is in use. Replacing it by renaming
    /// another over it, as [`save`](Self::save) does, is safe. Where that cannot be promised, use
    /// [`open_copy`](Self::open_copy).
    ///
    /// # Errors
    ///
    /// [`Error::File`], around [`Error::Io`] or an error of [`from_bytes`](Self::from_bytes).
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let open = |path: &Path| {
            let mut file = File::open(path)?;
            // SAFETY: the map is only read, and the caller is told above to leave the file alone.
            let storage = match unsafe { memmap2::Mmap::map(&file) } {
                Ok(map) if !map.is_empty() => Storage::Mapped(map),
                _ => {
                    let mut bytes = Vec::new();
                    file.read_to_end(&mut bytes)?;
                    Storage::Owned(bytes)
                }
            };
            Self::read(storage)
        };
        open(path.as_ref()).map_err(|error| error.in_file(path.as_ref()))
    }

    /// Reads a whole file into memory, after which anything may happen to the file.
    ///
    /// # Errors
    ///
    /// As for [`open`](Self::open).
    pub fn open_copy(path: impl AsRef<Path>) -> Result<Self> {
        let open = |path: &Path| Self::from_bytes(std::fs::read(path)?);
        open(path.as_ref()).map_err(|error| error.in_file(path.as_ref()))
    }

    /// Opens an archive that is in memory.
    ///
    /// # Errors
    ///
    /// [`Error::NotAnArchive`], [`Error::Version`] if its format is unknown to this release, or
    /// [`Error::Damaged`].
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Result<Self> {
        Self::read(Storage::Owned(bytes.into()))
    }

    fn read(storage: Storage) -> Result<Self> {
        let file = Arc::new(storage);
        let frame = Frame::read(&file)?;
        let catalog = Catalog::decode(&frame.inflated(&file, Section::Catalog)?)?;
        if frame.version() < catalog.version() {
            return Err(Error::damaged("a sample's format is newer than the archive's version"));
        }
        let headers = frame.inflated(&file, Section::Headers)?;
        let mut records = 0u64;
        let mut first_records = vec![0];
        for sample in &catalog.samples {
            if !sample.file_type.format.has_headers() && (sample.records != 1 || sample.nucleotide)
            {
                return Err(Error::damaged("a sample's description contradicts its format"));
            }
            records = records.saturating_add(sample.records);
            first_records.push(records as usize);
        }
        let bases = catalog.counts.pool_bases;
        if frame.section(&file, Section::Pool)?.len() as u64 != bases.div_ceil(4) {
            return Err(Error::damaged("the pool's length is wrong"));
        }
        frame.section(&file, Section::Layout)?;
        let mut streams: coding::Streams<&[u8]> = Default::default();
        for (stream, section) in streams.iter_mut().zip(coding::SECTIONS) {
            *stream = frame.section(&file, section)?;
        }
        let pool = Pool::new(file.clone(), frame.range(Section::Pool), bases);
        let grammar = coding::decode(pool, &catalog.counts, records, streams)?;

        let ends = memchr::memchr_iter(b'\n', &headers).take(grammar.record_count() + 1);
        let header_ends: Vec<usize> = ends.map(|at| at + 1).collect();
        if header_ends.len() as u64 != records || header_ends.last().unwrap_or(&0) != &headers.len()
        {
            return Err(Error::damaged("the number of headers is wrong"));
        }
        let layouts = OnceLock::new();
        let content =
            Content { file, frame, catalog, grammar, first_records, headers, header_ends, layouts };
        Ok(Self { content: Arc::new(content), index: None, rings: None })
    }

    pub(crate) fn assemble(grammar: Grammar, metadata: Metadata) -> Result<Self> {
        let ((counts, streams), (headers, layouts)) = rayon::join(
            || coding::encode(&grammar),
            || (deflate(&metadata.headers), deflate(&metadata.layouts)),
        );
        let catalog = Catalog { counts, samples: metadata.samples };
        let version = catalog.version();
        let catalog = deflate(&catalog.encode()?);
        let [starts, lengths, letters, firsts, seconds, tops] = &streams;
        let pool = grammar.pool.packed();
        let bytes = Frame::assemble(
            version,
            [&catalog, &headers, &layouts, pool, starts, lengths, letters, firsts, seconds, tops],
        );
        drop(grammar);
        Self::from_bytes(bytes)
    }

    /// The archive's file, byte for byte.
    pub fn as_bytes(&self) -> &[u8] {
        &self.content.file
    }

    /// Writes the archive to a temporary file beside `path` and renames it, so that `path` is never
    /// seen half written. A file that is already there is replaced.
    ///
    /// # Errors
    ///
    /// [`Error::File`] around [`Error::Io`], if the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        staged::write(path.as_ref(), self.as_bytes(), true)
    }

    /// Like [`save`](Self::save), but never replaces a file.
    ///
    /// # Errors
    ///
    /// As for `save`, and if `path` exists.
    pub fn save_new(&self, path: impl AsRef<Path>) -> Result<()> {
        staged::write(path.as_ref(), self.as_bytes(), false)
    }

    pub(crate) fn grammar(&self) -> &Grammar {
        &self.content.grammar
    }

    pub(crate) fn record_range(&self, sample: usize) -> Range<usize> {
        self.content.first_records[sample]..self.content.first_records[sample + 1]
    }

    /// Where the headers of these records lie.
    fn header_range(&self, records: Range<usize>) -> Range<usize> {
        let start = |record: usize| {
            record.checked_sub(1).map_or(0, |before| self.content.header_ends[before])
        };
        start(records.start)..start(records.end)
    }
}
