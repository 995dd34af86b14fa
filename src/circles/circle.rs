//! A circle, and its turns.

use std::num::NonZeroU64;

use crate::archive::{Alphabet, Record};
use crate::cpm::bytes::MAX_PATTERN;
use crate::error::{Error, Result};
use crate::seq::census::Census;
use crate::seq::{Orientation, Reading, Strand, Turn, reverse_complement_as_given};
use crate::tuning::Without;

/// A circular sequence of at least one letter, as it was given.
///
/// A circle is read as a search reads a sample: nucleotides have two strands, ignore case and take U as T;
/// other sequence files ignore case; and raw bytes are compared exactly.
///
/// ```
/// use slpcpm::Circle;
///
/// let plasmid = Circle::new("GATTACAGGCATCGTTAGCC", None)?;
/// let clone = Circle::new("TTAGCCGATTACAGGATCG", None)?;
/// let found = clone.compare(&[plasmid], None)?.unwrap();
/// assert_eq!((found.edits, found.turn.offset, &found.cigar[..]), (1, 6, "9=1D10="));
/// assert_eq!(clone.turned(found.turn), b"GATTACAGGATCGTTAGCC");
/// # Ok::<(), slpcpm::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Circle {
    letters: Vec<u8>,
    pub(crate) reading: Reading,
    /// The number of N among the letters, which each comparison with a list of references needs.
    pub(super) unknown: u64,
    pub(crate) without: Without,
}

fn check_len(len: u64) -> Result<()> {
    match len {
        0 => Err(Error::Empty("a circle needs at least one letter".into())),
        1..=MAX_PATTERN => Ok(()),
        _ => Err(Error::Limit(format!("{len} letters are past a circle's limit of 2^28"))),
    }
}

impl Circle {
    /// The most copies of a reference that [`compare`](Self::compare) takes a circle for.
    pub const MAX_COPIES: NonZeroU64 = NonZeroU64::new(8).unwrap();

    /// A circle of nucleotides, or of exact bytes. Without an `alphabet`, the letters decide, as they do for
    /// a FASTA file.
    ///
    /// # Errors
    ///
    /// If there are no letters, or more than 2^28.
    pub fn new(letters: impl Into<Vec<u8>>, alphabet: Option<Alphabet>) -> Result<Self> {
        let letters = letters.into();
        check_len(letters.len() as u64)?;
        let nucleotide = match alphabet {
            Some(alphabet) => alphabet == Alphabet::Nucleotide,
            None => Census::of(&letters).is_nucleotide(),
        };
        Ok(Self::read(letters, if nucleotide { Reading::Nucleotide } else { Reading::Exact }))
    }

    fn read(letters: Vec<u8>, reading: Reading) -> Self {
        let count = |letter| memchr::memchr_iter(letter, &letters).count() as u64;
        Self { unknown: count(b'N') + count(b'n'), letters, reading, without: Without::default() }
    }

    /// A record as a circle, whatever its header says.
    ///
    /// # Errors
    ///
    /// If the record has no letters or more than 2^28, or if its archive is damaged.
    pub fn from_record(record: Record) -> Result<Self> {
        check_len(record.len())?;
        Ok(Self::read(record.extract(0..record.len())?, Reading::of(record.sample())))
    }

    /// Switches off some fast paths in the circle's comparisons.
    #[doc(hidden)]
    #[must_use]
    pub fn without(self, without: Without) -> Self {
        Self { without, ..self }
    }

    /// The circle's letters, with their case.
    pub fn letters(&self) -> &[u8] {
        &self.letters
    }

    /// The circle's letters after a turn, with their case, U and IUPAC codes. An offset past the length goes
    /// round again.
    pub fn turned(&self, turn: Turn) -> Vec<u8> {
        let mut letters = self.letters.clone();
        if turn.strand == Strand::Reverse {
            reverse_complement_as_given(&mut letters);
        }
        letters.rotate_left((turn.offset % self.len()) as usize);
        letters
    }

    /// The turn that sorts first, which makes equal circles equal strings.
    pub fn first_turn(&self) -> Turn {
        self.canonical_rotation().0
    }

    /// The first turn, and its letters as they are compared.
    pub(crate) fn canonical_rotation(&self) -> (Turn, Vec<u8>) {
        let turns = self.strands().map(|strand| self.least_turn(strand));
        turns.min_by(|a, b| a.1.cmp(&b.1)).expect("there is a forward strand")
    }

    /// The turn on one strand that sorts first, and its letters as they are compared.
    pub(crate) fn least_turn(&self, strand: Strand) -> (Turn, Vec<u8>) {
        let mut letters = self.read_as(self.reading, strand);
        let offset = least_rotation(&letters);
        letters.rotate_left(offset);
        (Turn { strand, offset: offset as u64 }, letters)
    }

    /// The circle without its last `overlap` letters.
    pub(crate) fn shortened(&self, overlap: u64) -> Self {
        let kept = &self.letters[..(self.len() - overlap) as usize];
        Self::read(kept.into(), self.reading).without(self.without)
    }

    pub(crate) fn len(&self) -> u64 {
        self.letters.len() as u64
    }

    pub(crate) fn strands(&self) -> impl Iterator<Item = Strand> + use<> {
        let reverse = (self.reading == Reading::Nucleotide).then_some(Strand::Reverse);
        [Strand::Forward].into_iter().chain(reverse)
    }

    /// One strand, as it is compared under `reading`.
    pub(crate) fn read_as(&self, reading: Reading, strand: Strand) -> Vec<u8> {
        Orientation { reading, strand }.apply(self.letters.clone())
    }
}

/// The lowest offset of the rotation that sorts first.
fn least_rotation(letters: &[u8]) -> usize {
    unique_least_word(letters).unwrap_or_else(|| {
        let len = letters.len();
        let letter = |at: usize| letters[if at < len { at } else { at - len }];
        // Every offset below `rival` but `best` has lost.
        let mut best = 0;
        let mut rival = 1;
        while rival < len {
            let differ = |&ahead: &usize| letter(best + ahead) != letter(rival + ahead);
            let Some(common) = (0..len).find(differ) else { break };
            if letter(best + common) < letter(rival + common) {
                rival += common + 1;
            } else {
                best = rival.max(best + common + 1);
                rival = best + 1;
            }
        }
        best
    })
}

/// The offset of the rotation that sorts first, if its first eight letters decide. They nearly always do, and
/// comparing them as one word is several times faster.
fn unique_least_word(letters: &[u8]) -> Option<usize> {
    let junction =
        [letters.last_chunk::<7>()?, letters.first_chunk()?].map(|end| &end[..]).concat();
    let mut least = u64::MAX;
    let mut place = None;
    for (first, part) in [(0, letters), (letters.len() - 7, &junction)] {
        for (at, &word) in part.array_windows().enumerate() {
            let word = u64::from_be_bytes(word);
            if word <= least {
                place = (word < least).then_some(first + at);
                least = word;
            }
        }
    }
    place
}
