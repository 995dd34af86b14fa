//! Writes a grammar, its frames of text and its metadata as an archive.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::SpooledTempFile;

use super::attributes::TreeEntry;
use super::catalog::Catalog;
use super::container::{Container, HEADER_LEN};
use super::numbers::put_string;
use super::{Archive, Effort, Preamble, SampleEntry, coding, differences};
use crate::error::{Error, Result};
use crate::grammar::text::{FrameEntry, Frames};
use crate::grammar::{Grammar, Storage};

/// Past this many bytes, an archive that is read from a stream or has this much text lies in a scratch file.
const IN_MEMORY: usize = 1 << 26;

/// All that an archive holds besides its grammar, as the builder collects it.
#[derive(Default)]
pub(crate) struct Metadata {
    pub(crate) samples: Vec<SampleEntry>,
    pub(crate) headers: Vec<u8>,
    pub(crate) layouts: Vec<u8>,
    pub(crate) tree: Vec<TreeEntry>,
}

/// Names the folder in an error of a scratch file, which has no name of its own.
pub(crate) fn in_scratch(folder: &Path) -> impl Fn(io::Error) -> Error {
    move |error| Error::from(error).in_file(format!("a scratch file in {}", folder.display()))
}

/// The beginning of an archive's file: room for the header, and the frames of text so far.
pub(crate) struct PackedText {
    file: SpooledTempFile,
    folder: PathBuf,
    /// Each frame's entry, and where the frame lies in the file.
    frames: Vec<(FrameEntry, u64)>,
    end: u64,
}

impl PackedText {
    /// Begins a file that moves to `folder`, without a name, once it is large.
    pub(crate) fn new(folder: &Path) -> Self {
        let file = SpooledTempFile::new_in(IN_MEMORY, folder);
        Self { file, folder: folder.into(), frames: Vec::new(), end: HEADER_LEN as u64 }
    }

    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        let written =
            self.file.seek(SeekFrom::Start(offset)).and_then(|_| self.file.write_all(bytes));
        written.map_err(in_scratch(&self.folder))
    }

    /// Adds a frame of `len` bytes.
    pub(crate) fn push(&mut self, len: u64, packed: &[u8]) -> Result<()> {
        let packed_len = packed.len() as u64;
        self.write_at(self.end, packed)?;
        self.frames
            .push((FrameEntry { len, packed_len, checksum: crc32fast::hash(packed) }, self.end));
        self.end += packed_len;
        Ok(())
    }

    /// The bytes of a frame that was added.
    pub(crate) fn unpacked(&mut self, frame: usize) -> Result<Vec<u8>> {
        let (entry, offset) = self.frames[frame];
        let mut packed = vec![0; entry.packed_len as usize];
        let read =
            self.file.seek(SeekFrom::Start(offset)).and_then(|_| self.file.read_exact(&mut packed));
        read.map_err(in_scratch(&self.folder))?;
        let mut bytes = vec![0; entry.len as usize];
        entry.unpack(&packed, &mut bytes).ok_or_else(|| Frames::damaged(frame))?;
        Ok(bytes)
    }

    /// Adds the other sections and the header.
    fn finish(mut self, sections: [&[u8]; 5]) -> Result<Storage> {
        self.write_at(0, &Container::header(self.end - HEADER_LEN as u64, sections))?;
        if !self.file.is_rolled() {
            let text = Storage::of_spool(self.file)?;
            return Ok(Storage::Owned([&[&text[..]][..], &sections].concat().concat()));
        }
        for section in sections {
            self.write_at(self.end, section)?;
            self.end += section.len() as u64;
        }
        Storage::of_spool(self.file).map_err(in_scratch(&self.folder))
    }
}

/// Each stream is packed apart, since their bytes have little in common.
fn pack_headers(headers: &[u8], effort: Effort) -> Result<Vec<u8>> {
    let pack = |stream: Vec<u8>| {
        let mut string = Vec::new();
        put_string(&mut string, &stream);
        effort.pack(&string)
    };
    Ok(differences::encode(headers).into_iter().map(pack).collect::<Result<Vec<_>>>()?.concat())
}

impl Archive {
    pub(crate) fn assemble(
        grammar: Grammar,
        text: PackedText,
        metadata: Metadata,
        effort: Effort,
    ) -> Result<Self> {
        let Metadata { samples, headers, layouts, tree } = metadata;
        let ((counts, steps), (headers, layouts)) = rayon::join(
            || coding::encode(&grammar),
            move || (pack_headers(&headers, effort), effort.pack(&layouts)),
        );
        let frames = text.frames.iter().map(|&(entry, _)| entry).collect();
        let catalog = Catalog { counts, frames, samples, tree }.encode();
        let too_long = || Error::Limit("the list of samples takes more than 256 MiB".into());
        let catalog = effort.pack(&catalog.ok_or_else(too_long)?)?;
        let file = text.finish([&catalog, &headers?, &layouts?, grammar.pool.packed(), &steps])?;
        drop(grammar);
        Preamble::read(file)?.decode()
    }

    /// Opens an archive that comes as a stream. A large one is kept in a temporary file that has no name.
    pub(crate) fn from_stream(mut stream: impl Read) -> Result<Self> {
        let mut file = SpooledTempFile::new(IN_MEMORY);
        io::copy(&mut stream, &mut file)?;
        Preamble::read(Storage::of_spool(file)?)?.decode()
    }

    /// Writes the bytes that [`as_bytes`](Self::as_bytes) gives, and holds few of them in memory at once.
    pub fn write_to(&self, out: impl Write) -> io::Result<()> {
        self.preamble().file.write_to(out)
    }
}
