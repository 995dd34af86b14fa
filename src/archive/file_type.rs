//! How a sample's file was read, and the byte that says so in the catalog.

use super::utf16::ByteOrder;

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
#[derive(Clone, Copy, Debug)]
pub(crate) struct FileType {
    pub(crate) format: Format,
    /// Set if the file was UTF-16, and is stored as UTF-8.
    pub(crate) utf16: Option<ByteOrder>,
    /// Whether the file is FASTQ that writes some N as `.`.
    pub(crate) has_dots: bool,
}

impl FileType {
    pub(super) fn number(self) -> u8 {
        let format = FORMATS.iter().take_while(|&&other| other != self.format).count();
        let encoding = ENCODINGS.iter().take_while(|&&other| other != self.utf16).count();
        (format + ENCODING_STEP * encoding + HAS_DOTS * usize::from(self.has_dots)) as u8
    }

    pub(super) fn with_number(number: u8) -> Option<Self> {
        let has_dots = usize::from(number) & HAS_DOTS != 0;
        let number = usize::from(number) & !HAS_DOTS;
        let format = *FORMATS.get(number % ENCODING_STEP)?;
        let utf16 = *ENCODINGS.get(number / ENCODING_STEP)?;
        let exists =
            (utf16.is_none() || format.has_headers()) && (!has_dots || format == Format::Fastq);
        exists.then_some(Self { format, utf16, has_dots })
    }
}
