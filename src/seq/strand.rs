//! Strands, turns, and the orientations in which a pattern is compared with a sample's letters.

use std::ops::Range;
use std::sync::OnceLock;

use super::iupac::complement;

/// The strand of an occurrence. Positions are always on the forward strand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Strand {
    /// The pattern itself occurs. Displayed as `+`.
    Forward,
    /// The pattern's reverse complement occurs. Displayed as `-`.
    Reverse,
}

impl Strand {
    pub(crate) fn other(self) -> Self {
        if self == Self::Forward { Self::Reverse } else { Self::Forward }
    }
}

impl std::fmt::Display for Strand {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(if *self == Self::Forward { "+" } else { "-" })
    }
}

/// One way to write a circle: take its reverse complement if the strand is `-`, and then move its
/// first `offset` letters to its end.
///
/// Turns are ordered as ties are broken: `+` first, then the lowest offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Turn {
    /// The strand.
    pub strand: Strand,
    /// The letter of `strand` that comes first, counted from 0.
    pub offset: u64,
}

impl Turn {
    /// The turn that leaves a circle as it is.
    pub const NONE: Self = Self { strand: Strand::Forward, offset: 0 };
}

/// The parts of a range of a circle of `n` letters, cut at the origin. An empty range is one part too.
pub(crate) fn laps(range: Range<u64>, n: u64) -> impl Iterator<Item = Range<u64>> {
    let first = range.start.min(range.end.saturating_sub(1)) / n;
    (first..range.end.div_ceil(n).max(first + 1))
        .map(move |lap| range.start.saturating_sub(lap * n)..(range.end - lap * n).min(n))
}

/// How a sample's letters are compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Reading {
    Exact,
    AnyCase,
    Nucleotide,
}

/// One way of writing a pattern, to be compared with stored letters exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Orientation {
    pub(crate) reading: Reading,
    pub(crate) strand: Strand,
}

impl Orientation {
    pub(crate) const AS_GIVEN: Self = Self { reading: Reading::Exact, strand: Strand::Forward };

    /// The map from each letter of a pattern to the stored letter that it matches.
    pub(crate) fn letters(self) -> [u8; 256] {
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
        // The maps are kept, since making one takes longer than mapping a short pattern.
        static MAPS: [[OnceLock<[u8; 256]>; 2]; 3] = [const { [const { OnceLock::new() }; 2] }; 3];
        let map = MAPS[self.reading as usize][self.strand as usize].get_or_init(|| self.letters());
        letters.iter_mut().for_each(|letter| *letter = map[usize::from(*letter)]);
        if self.strand == Strand::Reverse {
            letters.reverse();
        }
        letters
    }
}

/// Reverse-complements nucleotides as a file has them, keeping their case. RNA stays RNA.
pub(crate) fn reverse_complement_as_given(letters: &mut [u8]) {
    reverse_complement(letters, memchr::memchr2(b'U', b'u', letters).is_some());
}

pub(crate) fn reverse_complement(letters: &mut [u8], as_rna: bool) {
    static DNA: OnceLock<[u8; 256]> = OnceLock::new();
    let with_case = |letter: u8| {
        let upper = letter.to_ascii_uppercase();
        let other = if upper == b'U' { b'A' } else { complement(upper) };
        if letter.is_ascii_lowercase() { other.to_ascii_lowercase() } else { other }
    };
    let mut map = *DNA.get_or_init(|| std::array::from_fn(|letter| with_case(letter as u8)));
    if as_rna {
        map[usize::from(b'A')] = b'U';
        map[usize::from(b'a')] = b'u';
    }
    letters.reverse();
    letters.iter_mut().for_each(|letter| *letter = map[usize::from(*letter)]);
}
