//! The file's container: magic, version and checksummed sections.

use std::ops::Range;

use zerocopy::little_endian::{U32, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use crate::error::{Error, Result, refuse};

/// An archive's first bytes. The high bit and the line ends reveal a transfer that took the file for text.
pub(crate) const MAGIC: [u8; 8] = *b"\x89SLP\r\n\x1A\n";
const NEWEST_VERSION: u32 = 3;
/// From this many bytes on, as for FASTQ qualities, deflate's best level would take most of the time.
const LARGE_SECTION: usize = 1 << 22;
const BEST_LEVEL: u8 = 9;
const FAST_LEVEL: u8 = 4;
const FASTEST_LEVEL: u8 = 1;

/// The sections, in the file's order.
#[derive(Clone, Copy)]
pub(super) enum Section {
    Catalog,
    Headers,
    Layout,
    Pool,
    LeafStarts,
    LeafLengths,
    LeafLetters,
    FirstChildren,
    SecondChildren,
    Tops,
}

const NAMES: [&str; 10] = [
    "catalog",
    "headers",
    "layout",
    "pool",
    "leaf starts",
    "leaf lengths",
    "leaf letters",
    "first children",
    "second children",
    "tops",
];

#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
struct SectionEntry {
    len: U64,
    checksum: U32,
}

#[derive(Clone, FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
pub(super) struct Container {
    magic: [u8; 8],
    version: U32,
    sections: [SectionEntry; NAMES.len()],
    checksum: U32,
}

impl Container {
    fn header_checksum(&self) -> u32 {
        crc32fast::hash(&self.as_bytes()[..size_of::<Self>() - size_of::<U32>()])
    }

    pub(super) fn version(&self) -> u32 {
        self.version.get()
    }

    /// The length and the checksum of each section, by which an index file knows its archive.
    pub(super) fn fingerprint(&self) -> impl Iterator<Item = u64> + use<> {
        self.sections.into_iter().flat_map(|entry| [entry.len.get(), entry.checksum.get().into()])
    }

    /// The bytes of an archive that has these sections.
    pub(super) fn assemble(version: u32, sections: [&[u8]; NAMES.len()]) -> Vec<u8> {
        let entry = |bytes: &[u8]| SectionEntry {
            len: (bytes.len() as u64).into(),
            checksum: crc32fast::hash(bytes).into(),
        };
        let mut container = Self {
            magic: MAGIC,
            version: version.into(),
            sections: sections.map(entry),
            checksum: 0.into(),
        };
        container.checksum = container.header_checksum().into();
        [&[container.as_bytes()][..], &sections].concat().concat()
    }

    pub(super) fn read(file: &[u8]) -> Result<Self> {
        if file.is_empty() || !MAGIC.starts_with(&file[..file.len().min(MAGIC.len())]) {
            return Err(Error::NotAnArchive);
        }
        // Another version may have another container, so look at the version first.
        let version = file.get(MAGIC.len()..).and_then(|rest| rest.first_chunk());
        if let Some(got) = version.copied().map(u32::from_le_bytes)
            && !(1..=NEWEST_VERSION).contains(&got)
        {
            return Err(Error::Version { expected: NEWEST_VERSION, got });
        }
        let (container, _) = Self::read_from_prefix(file)
            .map_err(|_| Error::damaged("truncated within its header"))?;
        if container.checksum.get() != container.header_checksum() {
            return Err(Error::damaged("the header fails its checksum"));
        }
        let lens = container.sections.iter().map(|entry| u128::from(entry.len.get()));
        let expected = size_of::<Self>() as u128 + lens.sum::<u128>();
        let got = file.len() as u128;
        if got != expected {
            let fault = if got < expected { "truncated" } else { "has bytes after its end" };
            refuse!(Damaged, "{fault}: {got} bytes where {expected} are expected");
        }
        Ok(container)
    }

    pub(super) fn range(&self, section: Section) -> Range<usize> {
        let len = |entry: &SectionEntry| entry.len.get() as usize;
        let start =
            size_of::<Self>() + self.sections[..section as usize].iter().map(len).sum::<usize>();
        start..start + len(&self.sections[section as usize])
    }

    /// A section's bytes, once they have passed their checksum.
    pub(super) fn section<'a>(&self, file: &'a [u8], section: Section) -> Result<&'a [u8]> {
        let bytes = &file[self.range(section)];
        if crc32fast::hash(bytes) != self.sections[section as usize].checksum.get() {
            refuse!(Damaged, "the {} section fails its checksum", NAMES[section as usize]);
        }
        Ok(bytes)
    }

    /// The content of a section that is stored deflated.
    pub(super) fn inflated(&self, file: &[u8], section: Section) -> Result<Vec<u8>> {
        miniz_oxide::inflate::decompress_to_vec(self.section(file, section)?).map_err(|_| {
            Error::damaged(format!("the {} section does not inflate", NAMES[section as usize]))
        })
    }
}

/// How hard the builder tries to make an archive small.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Effort {
    Quick,
    #[default]
    Thorough,
}

pub(super) fn deflate(bytes: &[u8], effort: Effort) -> Vec<u8> {
    let level = match bytes.len() {
        _ if effort == Effort::Quick => FASTEST_LEVEL,
        ..LARGE_SECTION => BEST_LEVEL,
        _ => FAST_LEVEL,
    };
    miniz_oxide::deflate::compress_to_vec(bytes, level)
}
