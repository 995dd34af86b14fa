//! A hash index of the pool's sampled 20-mers, on both strands.
//!
//! A 20-mer is sampled by its own hash, so a copy samples the same ones, and only those need be
//! looked up. Entries are hints: the caller compares the bases.

use std::ops::Range;

use super::packed::{Packed, WORD};
use crate::grammar::MAX_POOL;
use crate::table::Table;

pub(super) const K: u64 = 20;
/// A short period may have no sampled 20-mer, so one is taken after this many without. It is
/// prime, to meet every phase.
const LONGEST_GAP: u64 = 151;
/// Past this many bases the index is a quarter as dense, to keep it in memory.
const LARGE_POOL: u64 = 1 << 28;
const BUCKET: usize = 4;

pub(super) struct Index {
    /// Hash bits above, and a position plus one below.
    buckets: Table<[u64; BUCKET]>,
    bucket_bits: u32,
    /// One 20-mer in `2^sparseness` is sampled.
    sparseness: u32,
    /// The size of pool that this table was made for.
    capacity: u64,
}

impl Index {
    pub(super) fn new(pool: &Packed) -> Self {
        let growth = if pool.len < LARGE_POOL / 4 { 4 } else { 2 };
        let capacity = (pool.len.max(1 << 12) * growth + 1).next_power_of_two() / 2;
        let sparseness = if capacity > LARGE_POOL { 5 } else { 3 };
        let bucket_bits = capacity.ilog2() - sparseness - 1;
        let mut index =
            Self { buckets: Table::zeroed(1 << bucket_bits), bucket_bits, sparseness, capacity };
        let mut samples = Vec::new();
        for start in (0..pool.len).step_by(1 << 12) {
            index.sample(pool, start..pool.len.min(start + (1 << 12) + K - 1), &mut samples);
            samples.iter().for_each(|&(at, hash)| _ = index.find_or_insert(hash, at));
        }
        index
    }

    /// Makes the table anew when the pool has outgrown it.
    pub(super) fn keep_up(&mut self, pool: &Packed) {
        if pool.len > self.capacity {
            self.buckets = Table::zeroed(0);
            *self = Self::new(pool);
        }
    }

    /// Lists the sampled 20-mers within `range`, with their hashes.
    pub(super) fn sample(&self, bases: &Packed, range: Range<u64>, samples: &mut Vec<(u64, u64)>) {
        const AT_ONCE: u64 = WORD - K + 1;
        let end = (range.end + 1).saturating_sub(K).max(range.start);
        samples.resize((end - range.start + AT_ONCE) as usize, (0, 0));
        let (mut kept, mut last) = (0, range.start);
        for first in (range.start..end).step_by(AT_ONCE as usize) {
            let (forward, reverse) =
                (bases.get(first, WORD), bases.get_reversed(first + WORD, WORD));
            let before = kept;
            for shift in 0..AT_ONCE {
                let kmer = |word: u64, shift: u64| word >> (2 * shift) & ((1 << (2 * K)) - 1);
                let canonical = kmer(forward, shift).min(kmer(reverse, AT_ONCE - 1 - shift));
                let hash = (canonical ^ 0x5_A5A5_A5A5).wrapping_mul(0x9E37_79B9_7F4A_7C15);
                samples[kept] = (first + shift, hash);
                let due = first + shift == last + LONGEST_GAP;
                kept += usize::from((hash >> (64 - self.sparseness) == 0) | due);
            }
            if kept > before {
                last = samples[kept - 1].0;
            }
        }
        samples.truncate(kept);
        samples.truncate(samples.partition_point(|&(at, _)| at < end));
        // Reading the buckets now lets their cache misses overlap.
        let buckets: &[_] = &self.buckets;
        std::hint::black_box(
            samples.iter().fold(0, |bits, &(_, hash)| bits ^ buckets[self.bucket(hash)][0]),
        );
    }

    fn bucket(&self, hash: u64) -> usize {
        (hash << self.sparseness >> (64 - self.bucket_bits)) as usize
    }

    /// The first position noted for this hash. If there is none, `position` is noted.
    pub(super) fn find_or_insert(&mut self, hash: u64, position: u64) -> Option<u64> {
        const POSITIONS: u64 = 2 * MAX_POOL;
        let tag = hash.wrapping_mul(0xD6E8_FEB8_6659_FD93) / POSITIONS * POSITIONS;
        let bucket = self.bucket(hash);
        let slot = self.buckets[bucket]
            .iter_mut()
            .find(|slot| **slot == 0 || (**slot ^ tag) < POSITIONS)?;
        if *slot == 0 {
            *slot = tag + position + 1;
            return None;
        }
        Some(*slot - tag - 1)
    }
}
