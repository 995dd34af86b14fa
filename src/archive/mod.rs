//! The `.slp` archive: opening, saving, and getting the input back.

mod assemble;
pub(crate) mod attributes;
mod catalog;
mod coding;
mod container;
mod cursor;
mod differences;
mod export;
pub(crate) mod file;
mod file_type;
mod headers;
pub(crate) mod index;
pub(crate) mod layout;
mod lock;
mod numbers;
mod old;
mod reader;
mod restore;
pub(crate) mod topology;
pub(crate) mod utf16;
pub(crate) mod views;

use std::fs::File;
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, OnceLock};

pub(crate) use assemble::{Metadata, PackedText, in_scratch};
use catalog::{Catalog, MAX_CATALOG};
pub(crate) use catalog::{Caveat, SampleEntry};
use container::{Container, Section, VERSION};
pub(crate) use container::{Effort, MAGIC};
pub use file_type::{Alphabet, Format};
use headers::{Headers, NameTable};
use index::IndexState;
use restore::Layouts;
use views::Lengths;

pub use views::{Info, Record, Sample};

use crate::access::Access;
use crate::error::{Error, Result};
use crate::grammar::text::Frames;
use crate::grammar::{Grammar, MAX_POOL, Pool, Storage};
use crate::seq::Coding;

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
    index: IndexState,
    /// The indices, in order, of the records that a separate file marks as circular.
    pub(crate) listed_circular: Option<Arc<[usize]>>,
    /// Samples of raw bytes are searched as bytes, whatever their caveat says.
    pub(crate) takes_bytes: bool,
    /// The rights that the archive's file gives, or the files that the archive was made from.
    pub(crate) access: Access,
}

/// The parts of an archive that opening always reads, even with an index file.
#[derive(Clone)]
pub(crate) struct Preamble {
    file: Arc<Storage>,
    container: Container,
    catalog: Arc<Catalog>,
    /// Each sample's first record, and then the number of records.
    first_records: Arc<[usize]>,
}

struct Content {
    preamble: Preamble,
    grammar: Grammar,
    headers: Headers,
    /// No two records share a name. This is known only from an index file.
    has_distinct_names: bool,
    /// The layouts, and the three fields below, are made on first use unless an index file has them.
    layouts: OnceLock<Option<Layouts>>,
    names: OnceLock<NameTable>,
    lengths: OnceLock<Lengths>,
    first_marked: OnceLock<Option<usize>>,
}

impl std::fmt::Debug for Archive {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Archive").field(&self.info()).finish()
    }
}

impl Preamble {
    /// Maps a file into memory. The file must not be changed in place afterwards.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        Self::read(Storage::of_file(File::open(path)?)?)
    }

    fn read(storage: Storage) -> Result<Self> {
        let file = Arc::new(storage);
        let container = Container::read(&file)?;
        let catalog = container.unpacked(&file, Section::Catalog, MAX_CATALOG)?;
        let decode = if container.version == VERSION { Catalog::decode } else { old::catalog };
        let catalog =
            decode(&catalog).ok_or_else(|| Error::damaged("the list of samples is malformed"))?;
        let bases = catalog.counts.pool_bases;
        if bases > MAX_POOL || container.range(Section::Pool).len() as u64 != bases.div_ceil(4) {
            return Err(Error::damaged("the pool's length is wrong"));
        }
        let mut records = 0u64;
        let mut first_records = vec![0];
        for sample in &catalog.samples {
            let is_one_text = sample.records == 1 && !sample.nucleotide;
            if !sample.file_type.format.has_headers() && !is_one_text {
                return Err(Error::damaged("a sample's description contradicts its format"));
            }
            records = records.saturating_add(sample.records);
            first_records.push(records as usize);
        }
        Ok(Self { file, container, catalog: catalog.into(), first_records: first_records.into() })
    }

    fn pool(&self) -> Pool {
        let bytes = self.container.range(Section::Pool);
        Pool::new(self.file.clone(), bytes, self.catalog.counts.pool_bases)
    }

    fn frames(&self) -> Result<Frames> {
        let Catalog { counts, frames, .. } = &*self.catalog;
        let section = self.container.range(Section::Text);
        Frames::new(self.file.clone(), section, frames, 2 * counts.pool_bases)
    }

    /// Checks the other sections but the text, and decodes the grammar and the headers.
    pub(crate) fn decode(self) -> Result<Archive> {
        let Self { file, container, catalog, first_records } = &self;
        let section = |section| container.section(file, section);
        section(Section::Pool)?;
        section(Section::Layout)?;
        let records = first_records[catalog.samples.len()];
        let counts = &catalog.counts;
        let mut headers = Some(container.unpacked(file, Section::Headers, usize::MAX)?);
        let grammar = if container.version == VERSION {
            let steps = section(Section::Grammar)?;
            let grammar =
                coding::decode(self.pool(), self.frames()?, counts, records as u64, steps)?;
            headers = headers.and_then(|headers| differences::decode(&headers, records));
            grammar
        } else {
            let mut streams = [&[][..]; 6];
            for (number, stream) in (0..).zip(&mut streams) {
                *stream = section(Section::Stream(number))?;
            }
            old::grammar(self.pool(), counts, records as u64, streams)?
        };
        let headers = headers.and_then(|headers| Headers::new(headers, records));
        let headers =
            headers.ok_or_else(|| Error::damaged("the headers do not fit the records"))?;
        Ok(Archive::holding(self.into_content(grammar, headers)))
    }

    fn into_content(self, grammar: Grammar, headers: Headers) -> Content {
        Content {
            preamble: self,
            grammar,
            headers,
            has_distinct_names: false,
            layouts: OnceLock::new(),
            names: OnceLock::new(),
            lengths: OnceLock::new(),
            first_marked: OnceLock::new(),
        }
    }
}

impl Archive {
    fn holding(content: Content) -> Self {
        let content = Arc::new(content);
        Self {
            content,
            index: IndexState::default(),
            listed_circular: None,
            takes_bytes: false,
            access: Access::default(),
        }
    }

    /// Notes the rights of further inputs, which limit those of any file that is written from the archive.
    pub(crate) fn made_from(self, access: Access) -> Self {
        Self { access: self.access.and(access), ..self }
    }

    /// Opens a file as [`open`](Self::open) does, but ignores any index file, and so decodes the whole grammar.
    pub fn open_without_index(path: impl AsRef<Path>) -> Result<Self> {
        let archive = Preamble::open(path.as_ref()).and_then(Preamble::decode);
        let archive = archive.map_err(|error| error.in_file(path.as_ref()))?;
        Ok(archive.made_from(Access::of(path.as_ref())))
    }

    /// Reads a whole archive into memory, after which anything may happen to its file. No index file is used.
    /// The errors are those of [`open`](Self::open).
    pub fn open_copy(path: impl AsRef<Path>) -> Result<Self> {
        let open = |path: &Path| Self::from_bytes(std::fs::read(path)?);
        let archive = open(path.as_ref()).map_err(|error| error.in_file(path.as_ref()))?;
        Ok(archive.made_from(Access::of(path.as_ref())))
    }

    /// Opens an archive that is in memory. Other bytes give [`Error::NotAnArchive`], [`Error::Version`] or
    /// [`Error::Damaged`].
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Result<Self> {
        Preamble::read(Storage::Owned(bytes.into()))?.decode()
    }

    /// The archive's file, byte for byte.
    pub fn as_bytes(&self) -> &[u8] {
        &self.preamble().file
    }

    /// Writes the archive to a temporary file beside `path` and renames it, so that `path` is never
    /// seen half written. A file that is already there is replaced, and its [index](crate::IndexFile) renewed.
    /// A failure to write is an [`Error::File`] around [`Error::Io`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        file::ArchiveFile::new(path.as_ref(), true).write(self)
    }

    pub(crate) fn grammar(&self) -> &Grammar {
        &self.content.grammar
    }

    pub(crate) fn preamble(&self) -> &Preamble {
        &self.content.preamble
    }

    pub(crate) fn record_range(&self, sample: usize) -> Range<usize> {
        self.preamble().first_records[sample]..self.preamble().first_records[sample + 1]
    }

    /// The coding with the longest q-grams that the archive's letters allow.
    pub(crate) fn longest_coding(&self) -> Coding {
        let is_nucleotide = |sample: Sample| sample.alphabet() == Alphabet::Nucleotide;
        Coding::longest(self.grammar().pool.bases() > 0 || self.samples().any(is_nucleotide))
    }
}
