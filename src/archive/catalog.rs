//! The archive's metadata section, and the only user of bincode.

use bincode::config::{self, Config};
use serde::{Deserialize, Serialize};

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
}

/// What the letters of a FASTA or FASTQ sample are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Alphabet {
    /// DNA or RNA: U is T, and both strands are searched.
    Nucleotide,
    /// Protein or anything else: one strand.
    Other,
}

/// The formats in the order of their numbers in the file.
const FORMATS: [Format; 4] = [Format::Fasta, Format::Fastq, Format::Raw, Format::Grammar];

impl Format {
    pub(crate) fn has_headers(self) -> bool {
        matches!(self, Self::Fasta | Self::Fastq)
    }
}

/// Keeps serde out of the public type's interface.
mod format_number {
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    use super::{FORMATS, Format};

    pub(super) fn serialize<S: Serializer>(format: &Format, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_u8(FORMATS.iter().take_while(|&other| other != format).count() as u8)
    }

    pub(super) fn deserialize<'a, D: Deserializer<'a>>(input: D) -> Result<Format, D::Error> {
        let format = FORMATS.get(usize::from(u8::deserialize(input)?));
        format.copied().ok_or_else(|| D::Error::custom("unknown sample format"))
    }
}

/// Why a sample may not be what its owner takes it for.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Caveat {
    pub(crate) message: String,
    /// Searching it would only mislead.
    pub(crate) refuses_search: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SampleEntry {
    pub(crate) name: String,
    #[serde(with = "format_number")]
    pub(crate) format: Format,
    pub(crate) nucleotide: bool,
    pub(crate) records: u64,
    /// The bytes that decompression gives.
    pub(crate) size: u64,
    /// Their CRC-32; 0 for a grammar, which may be too long to expand.
    pub(crate) checksum: u32,
    pub(crate) caveat: Option<Caveat>,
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
    pub(super) fn encode(&self) -> Result<Vec<u8>> {
        // The limit is on memory when decoding, which a record's numbers take more of than here.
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
