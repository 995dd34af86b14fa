//! The bytes of an archive, in memory or in a mapped file.

use std::fs::File;
use std::io::{self, Read, Write};
use std::ops::Deref;

use tempfile::{SpooledData, SpooledTempFile};

/// The bytes that are copied before the pages that they came from are given back.
const COPIED_AT_ONCE: usize = 1 << 23;

pub(crate) enum Storage {
    Owned(Vec<u8>),
    Mapped(memmap2::Mmap),
}

impl Deref for Storage {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Owned(bytes) => bytes,
            Self::Mapped(map) => map,
        }
    }
}

impl Storage {
    /// Maps a file, or reads it if it cannot be mapped. The file must not be changed in place afterwards.
    pub(crate) fn of_file(mut file: File) -> io::Result<Self> {
        // SAFETY: the map is only read. `Archive::open` asks that its file be left alone, and a scratch file
        // has no name by which it could be changed.
        match unsafe { memmap2::Mmap::map(&file) } {
            Ok(map) if !map.is_empty() => Ok(Self::Mapped(map)),
            _ => {
                let mut bytes = Vec::new();
                file.read_to_end(&mut bytes)?;
                Ok(Self::Owned(bytes))
            }
        }
    }

    pub(crate) fn of_spool(spool: SpooledTempFile) -> io::Result<Self> {
        match spool.into_inner() {
            SpooledData::InMemory(bytes) => Ok(Self::Owned(bytes.into_inner())),
            SpooledData::OnDisk(mut file) => {
                io::Seek::rewind(&mut file).and_then(|()| Self::of_file(file))
            }
        }
    }

    /// Gives a mapped file's pages back to the system, so that a pass over it does not grow the process.
    pub(crate) fn release_pages(&self) {
        #[cfg(unix)]
        if let Self::Mapped(map) = self {
            // SAFETY: the map is shared and never written, so a page that is touched again has the same bytes.
            _ = unsafe { map.unchecked_advise(memmap2::UncheckedAdvice::DontNeed) };
        }
    }

    pub(crate) fn write_to(&self, mut out: impl Write) -> io::Result<()> {
        self.chunks(COPIED_AT_ONCE)
            .try_for_each(|chunk| out.write_all(chunk).map(|()| self.release_pages()))
    }
}
