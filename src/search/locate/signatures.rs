//! Which q-grams a short record has, roughly.
//!
//! In a collection of small related genomes, even a pattern's rarest pieces are in hundreds of
//! records. Asking each for the other pieces costs far less than solving it.

use std::sync::OnceLock;

use super::boundaries::Coding;
use crate::grammar::{Grammar, Reader, Source};

/// A longer record would have too many of the pieces somewhere.
const LONGEST: u64 = 1 << 13;
/// An archive with more letters gets no signatures, which bounds their memory.
const MOST_LETTERS: f64 = 1e8;
/// One q-gram in this many seems to be there by chance.
const BITS_PER_LETTER: u64 = 16;

pub(in crate::search) struct Signatures<'a> {
    grammar: &'a Grammar,
    coding: Coding,
    q: u64,
    /// By record: one bit for the hash of each q-gram, read as a ring.
    bits: Vec<OnceLock<Box<[u64]>>>,
}

fn place(gram: u64, words: usize) -> (usize, u64) {
    let hash = gram.wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (((hash >> 38) as usize) & (words - 1), 1 << ((hash >> 32) % 64))
}

impl<'a> Signatures<'a> {
    /// The archive has so many `letters`.
    pub(in crate::search) fn new(
        grammar: &'a Grammar,
        letters: f64,
        coding: Coding,
        q: u64,
    ) -> Self {
        let count = if letters <= MOST_LETTERS { grammar.record_count() } else { 0 };
        Self { grammar, coding, q, bits: vec![OnceLock::new(); count] }
    }

    fn make(&self, record: usize) -> Box<[u64]> {
        let len = self.grammar.record_len(record);
        let mut letters = Vec::new();
        Reader::new(self.grammar).read(
            Source::Record(record),
            0..len + len.min(self.q - 1),
            &mut letters,
        );
        let mut bits = vec![0; (BITS_PER_LETTER * len).div_ceil(64).next_power_of_two() as usize];
        let mut gram = 0;
        for letter in letters {
            gram = gram >> self.coding.bits
                | self.coding.code(letter) << self.coding.width(self.q - 1);
            let (word, bit) = place(gram, bits.len());
            bits[word] |= bit;
        }
        bits.into()
    }

    /// True only if the record lacks more than `allowed` of `grams`.
    pub(in crate::search) fn lacks(&self, record: usize, grams: &[u64], allowed: usize) -> bool {
        let Some(bits) =
            self.bits.get(record).filter(|_| self.grammar.record_len(record) <= LONGEST)
        else {
            return false;
        };
        let bits = bits.get_or_init(|| self.make(record));
        let is_missing = |&&gram: &&u64| {
            let (word, bit) = place(gram, bits.len());
            bits[word] & bit == 0
        };
        grams.iter().filter(is_missing).nth(allowed).is_some()
    }
}
