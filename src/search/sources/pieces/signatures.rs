//! A Bloom filter of q-grams for each short record, stored bit-sliced.
//!
//! In a collection of small related genomes, even a pattern's rarest pieces are in hundreds of
//! records. Asking each for the other pieces costs far less than solving it.

use ahash::AHashMap;

use crate::cpm::bytes::Prepared;
use crate::grammar::{Grammar, Reader, Source};
use crate::seq::{Coding, is_code};
use crate::table::Table;

/// The longest mean record that gets signatures. Longer records have too many of the pieces somewhere.
const LONGEST_MEAN: f64 = 8192.0;
/// An archive with more letters gets no signatures, which bounds their memory.
const MOST_LETTERS: f64 = 1e8;
/// For a record of the mean length, one lookup in this many is a false positive.
const ROWS_PER_LETTER: f64 = 16.0;
/// Of a long pattern, only this many q-grams are looked up for each one that a record may lack.
const GRAMS_PER_EDIT: usize = 32;

/// A row for each hash of a q-gram, with a bit for each record. A pattern reads only a few rows,
/// which therefore stay in the cache.
pub(in crate::search) struct Signatures {
    bits: Table<u64>,
    words_in_row: usize,
    row_shift: u32,
    coding: Coding,
}

impl Signatures {
    /// Whether an archive of this many `letters` should have signatures.
    pub(in crate::search) fn suit(grammar: &Grammar, letters: f64) -> bool {
        let records = grammar.record_count() as f64;
        records >= 64.0 && letters <= MOST_LETTERS.min(LONGEST_MEAN * records)
    }

    /// Makes the signatures of all records, each read as circular.
    pub(in crate::search) fn new(grammar: &Grammar, letters: f64, coding: Coding) -> Self {
        let rows = (ROWS_PER_LETTER * letters / grammar.record_count() as f64) as usize;
        let rows = rows.max(2).next_power_of_two();
        let words_in_row = grammar.record_count().div_ceil(64);
        let row_shift = u64::BITS - rows.ilog2();
        let mut bits = Table::zeroed(rows * words_in_row);
        let mut reader = Reader::new(grammar);
        let mut letters = Vec::new();
        for word in 0..words_in_row {
            // One word of every row is gathered first, where it fits in the cache.
            let mut column = vec![0; rows];
            for record in 64 * word..grammar.record_count().min(64 * word + 64) {
                let len = grammar.record_len(record);
                letters.clear();
                reader.read(
                    Source::Record(record),
                    0..len + len.min(coding.len() - 1),
                    &mut letters,
                );
                let mut gram = 0;
                for &letter in &letters {
                    gram = coding.rolled(gram, letter);
                    column[row_of(gram, row_shift)] |= 1 << (record % 64);
                }
            }
            let slots = bits[word..].iter_mut().step_by(words_in_row);
            slots.zip(column).for_each(|(slot, records)| *slot = records);
        }
        Self { bits, words_in_row, row_shift, coding }
    }

    /// A test that holds for a record only if it lacks more than `allowed` disjoint q-grams of `pattern`
    /// that have no IUPAC code.
    pub(super) fn lacking(&self, pattern: &Prepared, allowed: u64) -> Lacking<'_> {
        let has_codes = pattern.rules().has_codes;
        let is_plain = |gram: &&[u8]| !(has_codes && gram.iter().any(|&letter| is_code(letter)));
        let pattern = pattern.letters();
        let q = self.coding.q as usize;
        // Q-grams that overlap leave no letter out, and see an insertion between two pieces.
        let stride = (q / 2).max(pattern.len() / (GRAMS_PER_EDIT * (allowed as usize + 1)));
        let row = |gram: &[u8]| {
            &self.bits[row_of(self.coding.of(gram), self.row_shift) * self.words_in_row..]
        };
        let rows = pattern.windows(q).step_by(stride).filter(is_plain).map(row).collect();
        let disjoint = q.div_ceil(stride);
        Lacking { rows, disjoint, allowed, so_far: Vec::new(), by_word: AHashMap::new() }
    }
}

/// Tests the 64 records of a word at once, since relatives tend to be neighbours.
pub(super) struct Lacking<'a> {
    rows: Vec<&'a [u64]>,
    /// Rows that are this many apart have q-grams that do not overlap.
    disjoint: usize,
    allowed: u64,
    /// For each row, the records that have lacked some number of q-grams by then.
    so_far: Vec<u64>,
    by_word: AHashMap<usize, u64>,
}

impl Lacking<'_> {
    pub(super) fn holds_for(&mut self, record: usize) -> bool {
        let Self { rows, disjoint, allowed, so_far, by_word } = self;
        let word = record / 64;
        let lacking = by_word.entry(word).or_insert_with(|| {
            so_far.clear();
            so_far.resize(rows.len(), !0);
            // Each round asks for one more missing q-gram, and shifts `so_far` past the rows that overlap the
            // last.
            for round in 0..=*allowed as usize {
                let rows = rows.get(round * *disjoint..).unwrap_or_default();
                so_far.truncate(rows.len());
                let mut records = 0;
                for (slot, row) in so_far.iter_mut().zip(rows) {
                    records |= *slot & !row[word];
                    *slot = records;
                }
            }
            so_far.last().copied().unwrap_or(0)
        });
        *lacking >> (record % 64) & 1 == 1
    }
}

fn row_of(gram: u32, shift: u32) -> usize {
    (u64::from(gram).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> shift) as usize
}
