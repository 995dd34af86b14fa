//! The file's container: magic, version and checksummed sections.

use std::io::Read;
use std::ops::Range;

use super::numbers::take_fixed;
use crate::error::{Error, Result, refuse};

/// An archive's first bytes. The high bit and the line ends reveal a transfer that took the file for text.
pub(crate) const MAGIC: [u8; 8] = *b"\x89SLP\r\n\x1A\n";
/// The version that is written.
pub(super) const VERSION: u32 = 3;
pub(super) const HEADER_LEN: usize = header_len(SECTIONS.len());
/// A packed section refers at most this far back, in bits.
const WINDOW_LOG: u32 = 23;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Section {
    Text,
    Catalog,
    Headers,
    Layout,
    Pool,
    Grammar,
    /// One of the six streams that hold the grammar in formats 1 and 2.
    Stream(u8),
}

use Section::*;

/// The sections, in the file's order. The text comes first, since it is written while the input is read.
const SECTIONS: [Section; 6] = [Text, Catalog, Headers, Layout, Pool, Grammar];
const OLD_SECTIONS: [Section; 10] = [
    Catalog,
    Headers,
    Layout,
    Pool,
    Stream(0),
    Stream(1),
    Stream(2),
    Stream(3),
    Stream(4),
    Stream(5),
];

const fn header_len(sections: usize) -> usize {
    MAGIC.len() + 4 + 12 * sections + 4
}

impl Section {
    fn name(self) -> String {
        format!("{:?}", if let Stream(_) = self { Grammar } else { self }).to_lowercase()
    }
}

#[derive(Clone)]
pub(super) struct Container {
    pub(super) version: u32,
    /// Each section, with its place in the file and its checksum.
    sections: Vec<(Section, Range<usize>, u32)>,
}

impl Container {
    /// The header of a file that has `text_len` bytes of text, and then the `others` sections.
    pub(super) fn header(text_len: u64, others: [&[u8]; SECTIONS.len() - 1]) -> Vec<u8> {
        let mut header = [&MAGIC[..], &VERSION.to_le_bytes()].concat();
        let others = others.map(|bytes| (bytes.len() as u64, crc32fast::hash(bytes)));
        // Each frame of text has a checksum of its own.
        for (len, checksum) in [(text_len, 0)].into_iter().chain(others) {
            header.extend(len.to_le_bytes().into_iter().chain(checksum.to_le_bytes()));
        }
        header.extend(crc32fast::hash(&header).to_le_bytes());
        header
    }

    pub(super) fn read(file: &[u8]) -> Result<Self> {
        if file.is_empty() || !MAGIC.starts_with(&file[..file.len().min(MAGIC.len())]) {
            return Err(Error::NotAnArchive);
        }
        let truncated = || Error::damaged("truncated within its header");
        let mut rest = file.get(MAGIC.len()..).unwrap_or_default();
        let version = take_fixed::<4>(&mut rest).ok_or_else(truncated)? as u32;
        let names: &[Section] = match version {
            1 | 2 => &OLD_SECTIONS,
            VERSION => &SECTIONS,
            got => return Err(Error::Version { expected: VERSION, got }),
        };
        let mut entry = |_| Some((take_fixed::<8>(&mut rest)?, take_fixed::<4>(&mut rest)? as u32));
        let entries: Vec<_> = names.iter().map_while(&mut entry).collect();
        let mut end = header_len(names.len());
        let header = file.get(..end).and_then(<[u8]>::split_last_chunk);
        let (header, &checksum) = header.ok_or_else(truncated)?;
        if u32::from_le_bytes(checksum) != crc32fast::hash(header) {
            return Err(Error::damaged("the header fails its checksum"));
        }
        let expected = end as u128 + entries.iter().map(|&(len, _)| u128::from(len)).sum::<u128>();
        let got = file.len() as u128;
        if got != expected {
            let fault = if got < expected { "truncated" } else { "has bytes after its end" };
            refuse!(Damaged, "{fault}: {got} bytes where {expected} are expected");
        }
        let sections = names.iter().zip(entries).map(|(&name, (len, checksum))| {
            end += len as usize;
            (name, end - len as usize..end, checksum)
        });
        Ok(Self { version, sections: sections.collect() })
    }

    /// The length and the checksum of each section, by which an index file knows its archive.
    pub(super) fn fingerprint(&self) -> impl Iterator<Item = u64> {
        self.sections
            .iter()
            .flat_map(|(_, range, checksum)| [range.len() as u64, (*checksum).into()])
    }

    /// A section's place and checksum. One that the version lacks is empty.
    fn entry(&self, section: Section) -> (Range<usize>, u32) {
        let found = self.sections.iter().find(|&&(name, ..)| name == section);
        found.map_or((0..0, 0), |(_, range, checksum)| (range.clone(), *checksum))
    }

    pub(super) fn range(&self, section: Section) -> Range<usize> {
        self.entry(section).0
    }

    /// A section's bytes, once they have passed their checksum.
    pub(super) fn section<'a>(&self, file: &'a [u8], section: Section) -> Result<&'a [u8]> {
        let (range, checksum) = self.entry(section);
        if crc32fast::hash(&file[range.clone()]) != checksum {
            refuse!(Damaged, "the {} section fails its checksum", section.name());
        }
        Ok(&file[range])
    }

    /// The content of a section that is stored packed, unless that has more than `most` bytes.
    pub(super) fn unpacked(&self, file: &[u8], section: Section, most: usize) -> Result<Vec<u8>> {
        let packed = self.section(file, section)?;
        let by_zstd = || {
            let mut content = Vec::new();
            let mut decoder = zstd::Decoder::with_buffer(packed).ok()?;
            decoder.window_log_max(WINDOW_LOG).ok()?;
            let len =
                decoder.take((most as u64).saturating_add(1)).read_to_end(&mut content).ok()?;
            (len <= most).then_some(content)
        };
        let content = match self.version {
            VERSION => by_zstd(),
            _ => miniz_oxide::inflate::decompress_to_vec_with_limit(packed, most).ok(),
        };
        content.ok_or_else(|| {
            Error::damaged(format!("the {} section does not unpack", section.name()))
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

impl Effort {
    /// Packs a section, or a part of one, as a frame of zstd. The more bytes there are, the lower the level.
    pub(super) fn pack(self, bytes: &[u8]) -> Result<Vec<u8>> {
        let level = match bytes.len() {
            _ if self == Self::Quick => 1,
            ..0x2_0000 => 19,
            0x2_0000..0x40_0000 => 9,
            _ => 5,
        };
        Ok(zstd::bulk::compress(bytes, level)?)
    }
}
