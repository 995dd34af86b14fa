//! A table of a pattern's q-grams.

use crate::seq::gram_table::GramTable;
use crate::simd::vectorized;

/// The longest q-gram: one that fits in 128 bits.
pub(super) const MAX_GRAM: usize = 16;
/// A gram with more places in the pattern is periodic or too common to follow up.
const MAX_PLACES: u32 = 24;

/// The effective size of the text's alphabet, estimated from the pattern. It is never less than a genome's: a
/// pattern of one letter is selective in any ordinary text.
pub(super) fn alphabet_size(pattern: &[u8]) -> f64 {
    /// The alphabet size of a real genome: under four, since its bases are neither even nor independent.
    const GENOME: f64 = 3.7; // half: 1.0, double: 1.3
    /// The letters of the pattern that are counted.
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
    /// Masks for the bytes that a q-gram fills in two words.
    masks: [u64; 2],
    table: GramTable<u32>,
}

/// A q-gram that the pattern has.
#[derive(Clone, Copy)]
pub(super) struct Gram {
    /// The q-gram's place if it has only one, which spares a second lookup. Otherwise the q-gram's hash.
    key: u32,
    /// How many places the q-gram has, or `u32::MAX` if they are more than [`MAX_PLACES`].
    pub(super) places: u32,
}

impl Gram {
    pub(super) fn is_common(self) -> bool {
        self.places > MAX_PLACES
    }
}

#[inline(always)]
fn hash_at(masks: [u64; 2], letters: &[u8], at: usize) -> u32 {
    let letters = match letters[at..].first_chunk() {
        Some(whole) => u128::from_le_bytes(*whole),
        None => letters[at..].iter().rfold(0, |later, &letter| later << 8 | u128::from(letter)),
    };
    let first = (letters as u64 & masks[0]).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let second = (letters >> 64) as u64 & masks[1];
    ((first.rotate_left(29) ^ second).wrapping_mul(0xD6E8_FEB8_6659_FD93) >> 32) as u32
}

impl Grams {
    /// A table whose places are the given `positions` of `unrolled`, numbered in order.
    pub(super) fn new(unrolled: &[u8], q: usize, positions: impl Iterator<Item = usize>) -> Self {
        let mask = u128::MAX >> (8 * (MAX_GRAM - q));
        let masks = [mask as u64, (mask >> 64) as u64];
        let hashes: Vec<u32> = positions.map(|at| hash_at(masks, unrolled, at)).collect();
        let table = GramTable::new(hashes.len(), || hashes.iter().copied().zip(0..));
        Self { q, masks, table }
    }

    #[inline(always)]
    fn get(&self, hash: u32) -> Option<Gram> {
        let mut all = self.table.get(hash);
        let first = all.next()?;
        Some(match all.take(MAX_PLACES as usize).count() as u32 {
            0 => Gram { key: first, places: 1 },
            others if others == MAX_PLACES => Gram { key: hash, places: u32::MAX },
            others => Gram { key: hash, places: 1 + others },
        })
    }

    /// The gram at `text[at..at + q]`, if the pattern has it.
    pub(super) fn find(&self, text: &[u8], at: usize) -> Option<Gram> {
        self.get(hash_at(self.masks, text, at))
    }

    /// The hashes at up to 64 of the first `count` positions, and a bit for each hash that passes the Bloom
    /// filter. The loop has no branch, so that the cache misses overlap.
    #[inline(always)]
    fn bloom_filtered(&self, text: &[u8], stride: usize, count: usize) -> ([u32; 64], u64) {
        let masks = self.masks;
        let bloom = self.table.bloom_view();
        vectorized!({
            let mut hashes = [0; 64];
            let count = count.min(64);
            if stride == 1 && text.len() >= count + MAX_GRAM {
                let windows = text.array_windows::<MAX_GRAM>().take(count);
                hashes.iter_mut().zip(windows).for_each(|(hash, at)| *hash = hash_at(masks, at, 0));
            } else {
                (0..count).for_each(|at| hashes[at] = hash_at(masks, text, at * stride));
            }
            let mut passed = 0;
            for &hash in hashes[..count].iter().rev() {
                passed = 2 * passed + u64::from(bloom.passes(hash));
            }
            (hashes, passed)
        })
    }

    /// Looks at every `stride`-th position, and calls `found` with the number of each that has one of the
    /// pattern's q-grams. Stops, and returns false, once `found` returns false.
    #[inline(always)]
    pub(super) fn find_all(
        &self,
        text: &[u8],
        stride: usize,
        mut found: impl FnMut(usize, Gram) -> bool,
    ) -> bool {
        let count = (text.len() + 1).saturating_sub(self.q).div_ceil(stride);
        for first in (0..count).step_by(64) {
            let (hashes, mut passed) =
                self.bloom_filtered(&text[first * stride..], stride, count - first);
            while passed != 0 {
                let index = passed.trailing_zeros() as usize;
                passed &= passed - 1;
                if self.get(hashes[index]).is_some_and(|gram| !found(first + index, gram)) {
                    return false;
                }
            }
        }
        true
    }

    /// The places of all common grams.
    pub(super) fn common_places(&self) -> impl Iterator<Item = u32> {
        let long = self.table.lists().filter(|list| list.len() > MAX_PLACES as usize);
        let is_common = |&&(hash, _): &&(u32, u32)| self.get(hash).is_some_and(Gram::is_common);
        long.flatten().filter(is_common).map(|&(_, place)| place)
    }

    pub(super) fn places(&self, gram: Gram) -> impl Iterator<Item = u32> {
        let several =
            (gram.places > 1).then(|| self.table.get(gram.key).take(gram.places as usize));
        several.into_iter().flatten().chain((gram.places == 1).then_some(gram.key))
    }
}
