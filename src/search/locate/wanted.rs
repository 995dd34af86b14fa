//! The q-grams that a pass looks for. One entry serves a q-gram and its reverse complement.

use super::boundaries::{Coding, mirrored};
use crate::table::Table;

const FACTOR: u64 = 0x9E37_79B9_7F4A_7C15;
/// The screen has this many bits for each q-gram, within these bounds. Past the second cache, a
/// larger one costs more than the lookups that it spares.
const SCREEN_BITS: usize = 128;
const SCREEN_LENS: std::ops::Range<usize> = 1 << 15..1 << 23;
/// But it never has fewer than this many for each.
const LEAST_SCREEN_BITS: usize = 16;
/// Marks a slot that is in use. No q-gram has this bit.
const TAKEN: u64 = 1 << 63;

pub(super) struct Wanted {
    pub(super) coding: Coding,
    pub(super) q: u64,
    /// An open table of the lesser of each q-gram and its reverse complement.
    slots: Table<u64>,
    screen: Table<u64>,
}

/// Rejects most other q-grams by two bits of one word.
#[derive(Clone, Copy)]
pub(super) struct Screen<'a> {
    words: &'a [u64],
    hasher: Hasher,
}

#[derive(Clone, Copy)]
struct Hasher {
    /// This also shifts out whatever lies above a q-gram.
    factor: u64,
    shift: u32,
}

impl Hasher {
    /// A word of the screen, and two of its bits.
    #[inline(always)]
    fn place(self, gram: u64) -> (usize, [u64; 2]) {
        // A short q-gram fills only the product's highest bits, so those are mixed down first.
        let high = gram.wrapping_mul(self.factor);
        let hash = (high >> 32 ^ high).wrapping_mul(FACTOR);
        ((hash << 12 >> self.shift) as usize, [hash >> 58, (hash >> 52) % 64])
    }
}

impl Screen<'_> {
    #[inline(always)]
    pub(super) fn passes(self, gram: u64) -> bool {
        let (word, [first, second]) = self.hasher.place(gram);
        // The length is a power of two; the mask only spares a bounds check.
        let word = self.words.get(word & (self.words.len() - 1)).copied().unwrap_or(0);
        word >> first & word >> second & 1 == 1
    }
}

impl Wanted {
    pub(super) fn new(coding: Coding, q: u64, grams: impl Iterator<Item = u64>) -> Self {
        let mut wanted = Self { coding, q, slots: Table::zeroed(0), screen: Table::zeroed(0) };
        let mut keys: Vec<u64> = grams.map(|gram| wanted.key(gram).0).collect();
        // In the order of their slots, they fill the table without a cache miss.
        keys.sort_unstable_by_key(|key| key.wrapping_mul(FACTOR));
        keys.dedup();
        wanted.slots = Table::zeroed((3 * keys.len() / 2 + 2).next_power_of_two());
        let bits = (SCREEN_BITS * keys.len()).clamp(SCREEN_LENS.start, SCREEN_LENS.end);
        let words = bits.max(LEAST_SCREEN_BITS * keys.len()).next_power_of_two() / 64;
        wanted.screen = Table::zeroed(words);
        let hasher = wanted.screen().hasher;
        for key in keys {
            let slot = wanted.slot(key);
            wanted.slots[slot] = key | TAKEN;
            for gram in [key, wanted.other_strand(key)] {
                let (word, [first, second]) = hasher.place(gram);
                wanted.screen[word] |= 1 << first | 1 << second;
            }
        }
        wanted
    }

    #[inline(always)]
    pub(super) fn screen(&self) -> Screen<'_> {
        let factor = FACTOR << (64 - self.coding.width(self.q));
        Screen {
            words: &self.screen,
            hasher: Hasher { factor, shift: 64 - self.screen.len().ilog2() },
        }
    }

    /// More than any q-gram's number.
    pub(super) fn count(&self) -> usize {
        2 * self.slots.len()
    }

    fn other_strand(&self, gram: u64) -> u64 {
        if self.coding.is_bases() { mirrored(gram, self.q) } else { gram }
    }

    /// The key of an unmasked q-gram, and for it and its reverse complement whether it differs from that.
    fn key(&self, gram: u64) -> (u64, [bool; 2]) {
        let both =
            [gram & self.coding.mask(self.q), self.other_strand(gram) & self.coding.mask(self.q)];
        let key = both[0].min(both[1]);
        (key, both.map(|gram| gram != key))
    }

    fn first_slot(key: u64, slots: usize) -> usize {
        (key.wrapping_mul(FACTOR) >> (64 - slots.trailing_zeros())) as usize
    }

    /// The slot that holds a key, or the free one that would.
    fn slot(&self, key: u64) -> usize {
        let slots = &self.slots[..];
        let mut slot = Self::first_slot(key, slots.len());
        while slots[slot] != 0 && slots[slot] != key | TAKEN {
            slot = (slot + 1) & (slots.len() - 1);
        }
        slot
    }

    /// Reads the slots in a tight loop, so that their cache misses overlap.
    pub(super) fn warm_up(&self, grams: impl Iterator<Item = u64>) {
        let slots = &self.slots[..];
        std::hint::black_box(
            grams.fold(0, |bits, gram| {
                bits ^ slots[Self::first_slot(self.key(gram).0, slots.len())]
            }),
        );
    }

    /// The numbers of a q-gram and of its reverse complement, if either is wanted.
    pub(super) fn numbers(&self, gram: u64) -> Option<[u32; 2]> {
        let (key, flipped) = self.key(gram);
        let slot = self.slot(key);
        (self.slots[slot] != 0).then(|| flipped.map(|flipped| 2 * slot as u32 + u32::from(flipped)))
    }
}
