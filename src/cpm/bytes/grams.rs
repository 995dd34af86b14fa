//! A table of a pattern's q-grams.

use crate::gram_table::GramTable;

/// The longest q-gram: one that fits in 128 bits.
pub(super) const MAX_GRAM: usize = 16;
/// A gram with more places in the pattern is periodic or too common to follow up.
const MAX_PLACES: u32 = 24;

/// How many letters a text is taken to choose from, judging by the pattern. Never fewer than a
/// genome has: a pattern of one letter is selective in any ordinary text.
pub(super) fn alphabet_size(pattern: &[u8]) -> f64 {
    /// Less than four, since the bases of real genomes are neither even nor independent.
    const GENOME: f64 = 3.7;
    /// Enough letters to judge by.
    const INSPECTED: usize = 1 << 16;

    let pattern = &pattern[..pattern.len().min(INSPECTED)];
    let mut counts = [0u64; 256];
    pattern.iter().for_each(|&letter| counts[usize::from(letter)] += 1);
    let collisions: u64 = counts.iter().map(|count| count * count).sum();
    ((pattern.len() as f64).powi(2) / collisions as f64).max(GENOME)
}

/// The q-grams at some numbered places of a pattern. Only their hashes are kept, so on rare occasions
/// a gram is found where it does not stand. It is never missed.
pub(super) struct Grams {
    pub(super) q: usize,
    /// The bytes of two words that a gram fills.
    masks: [u64; 2],
    /// An entry's number is its place.
    table: GramTable<()>,
}

/// A q-gram that the pattern has.
#[derive(Clone, Copy)]
pub(super) struct Gram {
    hash: u32,
    /// How many places it has, or `u32::MAX` if it is common.
    pub(super) places: u32,
}

impl Gram {
    pub(super) fn is_common(self) -> bool {
        self.places > MAX_PLACES
    }
}

impl Grams {
    /// The places are at these `positions` of `unrolled`.
    pub(super) fn new(
        unrolled: &[u8],
        q: usize,
        positions: impl ExactSizeIterator<Item = usize>,
    ) -> Self {
        let mask = u128::MAX >> (8 * (MAX_GRAM - q));
        let table = GramTable::with_capacity(positions.len());
        let mut grams = Self { q, masks: [mask as u64, (mask >> 64) as u64], table };
        for at in positions {
            grams.table.add(grams.hash_at(unrolled, at), ());
        }
        grams
    }

    #[inline(always)]
    fn hash(&self, letters: &[u8; MAX_GRAM]) -> u32 {
        let letters = u128::from_le_bytes(*letters);
        let first = (letters as u64 & self.masks[0]).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let second = (letters >> 64) as u64 & self.masks[1];
        ((first.rotate_left(29) ^ second).wrapping_mul(0xD6E8_FEB8_6659_FD93) >> 32) as u32
    }

    #[inline(always)]
    fn hash_at(&self, letters: &[u8], at: usize) -> u32 {
        if let Some(whole) = letters[at..].first_chunk() {
            return self.hash(whole);
        }
        let mut padded = [0; MAX_GRAM];
        padded[..letters.len() - at].copy_from_slice(&letters[at..]);
        self.hash(&padded)
    }

    #[inline(always)]
    fn get(&self, hash: u32) -> Option<Gram> {
        let places = self.table.get(hash).take(MAX_PLACES as usize + 1).count() as u32;
        (places > 0)
            .then_some(Gram { hash, places: if places > MAX_PLACES { u32::MAX } else { places } })
    }

    /// The gram at `text[at..at + q]`, if the pattern has it.
    #[inline(always)]
    pub(super) fn find(&self, text: &[u8], at: usize) -> Option<Gram> {
        let hash = self.hash_at(text, at);
        if self.table.screening().passes(hash) { self.get(hash) } else { None }
    }

    /// Shows `found` each of the pattern's grams in `text`, from left to right, while it returns true.
    pub(super) fn find_all(&self, text: &[u8], mut found: impl FnMut(usize, Gram) -> bool) -> bool {
        /// A group is screened without a branch, so that its cache misses overlap.
        const GROUP: usize = 64;
        let screen = self.table.screening();
        let mut first = 0;
        while let Some(letters) = text[first..].first_chunk::<{ GROUP + MAX_GRAM }>() {
            let mut hashes = [0; GROUP];
            let mut passed = 0u64;
            for (at, hash) in hashes.iter_mut().enumerate() {
                *hash = self.hash_at(letters, at);
                passed |= u64::from(screen.passes(*hash)) << at;
            }
            while passed != 0 {
                let at = passed.trailing_zeros() as usize;
                passed &= passed - 1;
                if self.get(hashes[at]).is_some_and(|gram| !found(first + at, gram)) {
                    return false;
                }
            }
            first += GROUP;
        }
        let mut rest = first..(text.len() + 1).saturating_sub(self.q);
        rest.all(|at| self.find(text, at).is_none_or(|gram| found(at, gram)))
    }

    pub(super) fn places(&self, gram: Gram) -> impl Iterator<Item = u32> {
        self.table.get(gram.hash).map(|(place, ())| place).take(gram.places as usize)
    }
}
