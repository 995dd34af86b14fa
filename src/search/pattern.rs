//! Patterns, and the forms in which a sample's rules make them searched.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use crate::archive::layout::Layout;
use crate::archive::{Alphabet, Archive, Record, Sample};
use crate::error::{Error, Result};
use crate::grammar::pool::complement;
use crate::grammar::{Reader, Source};

/// A record stays compressed if it has more than this many letters for each item that its archive
/// stores. Below that, its letters take no more memory than the grammar does.
const LETTERS_PER_ITEM: u64 = 4;
/// So few letters are expanded whatever their grammar, since letters have the faster engines.
const FEW_LETTERS: u64 = 256;

/// A non-empty string whose rotations are searched for.
///
/// A pattern is read by the rules of each sample that it is searched in: sequence files ignore
/// case, nucleotides take U as T, and raw bytes and grammars are compared exactly.
#[derive(Clone, Debug)]
pub struct Pattern {
    pub(super) content: Content,
    len: u64,
    /// The letters that were expanded from a grammar to make it.
    pub(super) extracted: u64,
}

#[derive(Clone, Debug)]
pub(super) enum Content {
    Letters(Arc<[u8]>),
    /// A record that is longer than its archive's grammar, and so is left compressed.
    Record(Arc<CompressedRecord>),
}

#[derive(Debug)]
pub(super) struct CompressedRecord {
    pub(super) archive: Archive,
    pub(super) index: usize,
    /// Letter case and U are not in the grammar, and raw samples need them.
    pub(super) layout: Layout,
}

impl Pattern {
    /// A pattern of the given letters.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if there are none.
    pub fn new(letters: impl AsRef<[u8]>) -> Result<Self> {
        let letters = letters.as_ref();
        Self { content: Content::Letters(letters.into()), len: letters.len() as u64, extracted: 0 }
            .checked()
    }

    /// A record as a pattern. It may be far too long to expand.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the record is empty, and otherwise as for [`Record::extract`].
    pub fn from_record(record: Record) -> Result<Self> {
        let grammar = record.archive.grammar();
        let layout = record.layout()?;
        let items = grammar.symbols().len()
            + grammar.top_count()
            + layout.lower.len()
            + layout.uracil.len();
        let len = record.len();
        if len <= LETTERS_PER_ITEM * (grammar.pool.bases() + items as u64) + FEW_LETTERS {
            return Ok(Self { extracted: len, ..Self::new(record.extract(0..len)?)? });
        }
        let record =
            CompressedRecord { archive: record.archive.clone(), index: record.index(), layout };
        Ok(Self { content: Content::Record(Arc::new(record)), len, extracted: 0 })
    }

    fn checked(self) -> Result<Self> {
        if self.len == 0 { Err(Error::Invalid("the pattern is empty".into())) } else { Ok(self) }
    }

    /// The pattern without one final LF, CRLF or CR, which a text file usually has.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if nothing else is left.
    pub fn without_line_end(self) -> Result<Self> {
        let cut = match self.read(self.len.saturating_sub(2)..self.len)[..] {
            [b'\r', b'\n'] => 2,
            [.., b'\n' | b'\r'] => 1,
            _ => 0,
        };
        Self { len: self.len - cut, ..self }.checked()
    }

    /// The number of letters.
    #[expect(clippy::len_without_is_empty, reason = "a pattern is never empty")]
    pub fn len(&self) -> u64 {
        self.len
    }

    pub(super) fn is_compressed(&self) -> bool {
        matches!(self.content, Content::Record(..))
    }

    pub(super) fn read(&self, range: Range<u64>) -> Vec<u8> {
        match &self.content {
            Content::Letters(letters) => letters[range.start as usize..range.end as usize].to_vec(),
            Content::Record(record) => {
                let mut letters = Vec::new();
                let mut reader = Reader::new(record.archive.grammar());
                reader.read(Source::Record(record.index), range.clone(), &mut letters);
                record.layout.restore(range.start, &mut letters);
                letters
            }
        }
    }
}

/// The strand of an occurrence. Positions are always on the forward strand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Strand {
    /// The pattern itself occurs. Displayed as `+`.
    Forward,
    /// Its reverse complement occurs. Displayed as `-`.
    Reverse,
}

impl std::fmt::Display for Strand {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(if *self == Self::Forward { "+" } else { "-" })
    }
}

/// How a sample's letters are compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Reading {
    Exact,
    AnyCase,
    Nucleotide,
}

impl Reading {
    pub(crate) fn of(sample: Sample) -> Self {
        match sample.alphabet() {
            Alphabet::Nucleotide => Self::Nucleotide,
            _ if sample.format().has_headers() => Self::AnyCase,
            _ => Self::Exact,
        }
    }
}

/// One way of writing a pattern, to be compared with stored letters exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Form {
    pub(crate) reading: Reading,
    pub(crate) strand: Strand,
}

impl Form {
    pub(super) const AS_GIVEN: Self = Self { reading: Reading::Exact, strand: Strand::Forward };

    /// What each letter becomes.
    pub(super) fn letters(self) -> [u8; 256] {
        std::array::from_fn(|letter| {
            let stored = match (self.reading, (letter as u8).to_ascii_uppercase()) {
                (Reading::Exact, _) => letter as u8,
                (Reading::Nucleotide, b'U') => b'T',
                (_, upper) => upper,
            };
            if self.strand == Strand::Reverse { complement(stored) } else { stored }
        })
    }

    pub(crate) fn apply(self, mut letters: Vec<u8>) -> Vec<u8> {
        // A short pattern takes less time than its map.
        static MAPS: [[OnceLock<[u8; 256]>; 2]; 3] = [const { [const { OnceLock::new() }; 2] }; 3];
        let map = MAPS[self.reading as usize][self.strand as usize].get_or_init(|| self.letters());
        letters.iter_mut().for_each(|letter| *letter = map[usize::from(*letter)]);
        if self.strand == Strand::Reverse {
            letters.reverse();
        }
        letters
    }
}

/// The other strand of nucleotides as a file has them, with their case. RNA stays RNA.
pub(crate) fn reverse_complement_as_given(letters: &mut [u8]) {
    static DNA: OnceLock<[u8; 256]> = OnceLock::new();
    let with_case = |letter: u8| {
        let upper = letter.to_ascii_uppercase();
        let other = if upper == b'U' { b'A' } else { complement(upper) };
        if letter.is_ascii_lowercase() { other.to_ascii_lowercase() } else { other }
    };
    let mut map = *DNA.get_or_init(|| std::array::from_fn(|letter| with_case(letter as u8)));
    if memchr::memchr2(b'U', b'u', letters).is_some() {
        map[usize::from(b'A')] = b'U';
        map[usize::from(b'a')] = b'u';
    }
    letters.reverse();
    letters.iter_mut().for_each(|letter| *letter = map[usize::from(*letter)]);
}
