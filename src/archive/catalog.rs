//! The archive's metadata section, and the only user of bincode.

use bincode::config::{self, Config};
use serde::{Deserialize, Serialize};

use super::utf16::ByteOrder;
use crate::error::{Error, Result};

/// The most bytes that a catalog takes.
const LIMIT: usize = 1 << 28;

/// How a sample's file was read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// FASTA: one record for each header.
    Fasta,
    /// FASTQ: one record for each read. Qualities are kept but not searched.
    Fastq,
    /// One record of bytes.
    Raw,
    /// One record that was given as a grammar.
    Grammar,
    /// A GenBank flat file: one record for each `LOCUS`.
    GenBank,
    /// An EMBL or UniProt flat file: one record for each `ID`.
    Embl,
    /// SnapGene's `.dna`: one record.
    SnapGene,
    /// A GFA graph: one record for each segment.
    Gfa,
    /// GFF3: one record for each header of its FASTA part.
    Gff,
    /// Bases with no header: one record, with the sample's name.
    Bases,
}

/// What the letters of a sequence file are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Alphabet {
    /// DNA or RNA: U is T, and both strands are searched.
    Nucleotide,
    /// Protein or anything else: one strand.
    Other,
}

/// The formats in the order of their numbers in the file.
const FORMATS: [Format; 10] = [
    Format::Fasta,
    Format::Fastq,
    Format::Raw,
    Format::Grammar,
    Format::GenBank,
    Format::Embl,
    Format::SnapGene,
    Format::Gfa,
    Format::Gff,
    Format::Bases,
];
/// The encodings in the order of their numbers in the file.
const ENCODINGS: [Option<ByteOrder>; 3] = [None, Some(ByteOrder::Little), Some(ByteOrder::Big)];
/// A file type's number is `format + ENCODING_STEP * encoding`, plus `HAS_DOTS` if it has those.
const ENCODING_STEP: usize = 16;
const HAS_DOTS: usize = 64;
/// Version 1 of the archive has only the file types below this number.
const TYPES_OF_VERSION_1: u8 = 4;

impl Format {
    /// Whether this is a sequence format, whose records have headers and layouts.
    pub(crate) fn has_headers(self) -> bool {
        !matches!(self, Self::Raw | Self::Grammar)
    }

    /// The byte that begins a header line. Other formats' headers are made from their annotation.
    pub(crate) fn marker(self) -> Option<u8> {
        match self {
            Self::Fasta => Some(b'>'),
            Self::Fastq => Some(b'@'),
            _ => None,
        }
    }
}

/// A sample's format and encoding, which share one byte.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(into = "u8", try_from = "u8")]
pub(crate) struct FileType {
    pub(crate) format: Format,
    /// Set if the file was UTF-16, and is stored as UTF-8.
    pub(crate) utf16: Option<ByteOrder>,
    /// Whether the file is FASTQ that writes some N as `.`.
    pub(crate) has_dots: bool,
}

impl FileType {
    /// The oldest version of the archive that has this type.
    fn version(self) -> u32 {
        match self.format {
            Format::Bases => 3,
            _ if self.has_dots => 3,
            _ if u8::from(self) < TYPES_OF_VERSION_1 => 1,
            _ => 2,
        }
    }
}

impl From<FileType> for u8 {
    fn from(file_type: FileType) -> Self {
        let format = FORMATS.iter().take_while(|&&other| other != file_type.format).count();
        let encoding = ENCODINGS.iter().take_while(|&&other| other != file_type.utf16).count();
        (format + ENCODING_STEP * encoding + HAS_DOTS * usize::from(file_type.has_dots)) as u8
    }
}

impl TryFrom<u8> for FileType {
    type Error = &'static str;

    fn try_from(number: u8) -> Result<Self, Self::Error> {
        let has_dots = usize::from(number) & HAS_DOTS != 0;
        let number = usize::from(number) & !HAS_DOTS;
        match (FORMATS.get(number % ENCODING_STEP), ENCODINGS.get(number / ENCODING_STEP)) {
            (Some(&format), Some(&utf16))
                if (utf16.is_none() || format.has_headers())
                    && (!has_dots || format == Format::Fastq) =>
            {
                Ok(Self { format, utf16, has_dots })
            }
            _ => Err("unknown file type"),
        }
    }
}

/// Why a sample may not be what its owner takes it for.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Caveat {
    pub(crate) message: String,
    /// Searching the sample would only mislead.
    pub(crate) refuses_search: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SampleEntry {
    pub(crate) name: String,
    pub(crate) file_type: FileType,
    pub(crate) nucleotide: bool,
    pub(crate) records: u64,
    /// The number of bytes that decompression gives.
    pub(crate) size: u64,
    /// The CRC-32 of the decompressed bytes; 0 for a grammar, which may be too long to expand.
    pub(crate) checksum: u32,
    pub(crate) caveat: Option<Caveat>,
}

impl SampleEntry {
    /// The entry of a sample of one record, which has no size yet.
    pub(crate) fn new(name: String, format: Format) -> Self {
        let file_type = FileType { format, utf16: None, has_dots: false };
        Self { name, file_type, nucleotide: false, records: 1, size: 0, checksum: 0, caveat: None }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Counts {
    pub(crate) pool_bases: u64,
    pub(crate) leaves: u64,
    pub(crate) rules: u64,
    pub(crate) tops: u64,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Catalog {
    pub(super) counts: Counts,
    pub(super) samples: Vec<SampleEntry>,
}

fn encoding() -> impl Config {
    config::standard().with_limit::<LIMIT>()
}

impl Catalog {
    /// The oldest version of the format that can hold the catalog's samples.
    pub(super) fn version(&self) -> u32 {
        self.samples.iter().map(|sample| sample.file_type.version()).max().unwrap_or(1)
    }

    pub(super) fn encode(&self) -> Result<Vec<u8>> {
        // The limit is on memory when decoding, where numbers take more room than in the file.
        let bytes = bincode::serde::encode_to_vec(self, encoding()).ok();
        let readable = bytes.filter(|bytes| Self::decode(bytes).is_ok());
        readable.ok_or_else(|| Error::Limit("the list of samples takes more than 256 MiB".into()))
    }

    pub(super) fn decode(bytes: &[u8]) -> Result<Self> {
        match bincode::serde::borrow_decode_from_slice(bytes, encoding()) {
            Ok((catalog, read)) if read == bytes.len() => Ok(catalog),
            _ => Err(Error::damaged("the list of samples is malformed")),
        }
    }
}
