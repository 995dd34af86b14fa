//! A hash index of the pool's chosen 20-mers. Entries are hints: the caller compares the bases.

use rayon::prelude::*;

use super::kmers::{self, DENSEST, K, Kmer};
use super::packed::Packed;
use crate::grammar::MAX_POOL;
use crate::table::Table;

/// Past this many bases in the pool, the index is a quarter as dense, so that it fits in memory.
const LARGE_POOL: u64 = 1 << 28;
/// The slots of a bucket, which lies within one cache line.
const BUCKET: usize = 4;
/// The first table serves a pool of about this size, so that tiny inputs stay cheap.
const SMALLEST_POOL: u64 = 1 << 15;
/// Up to this many bases the table grows fourfold, since its memory does not yet matter.
const QUICK_GROWTH: u64 = 1 << 24;
/// The bases in one parallel task, and the tasks whose 20-mers are held at once.
const PART: u64 = 1 << 13;
const PARTS_AT_ONCE: u64 = 128;
/// Buckets that are fetched together, and are still in the first cache when they are used.
const WARM_BUCKETS: usize = 128;
/// A slot holds a position below `POSITIONS`, plus hash bits that are a multiple of `POSITIONS`.
const POSITIONS: u64 = 2 * MAX_POOL;

pub(super) struct KmerIndex {
    /// Each slot has hash bits above, and a position plus one below. An empty slot is 0.
    buckets: Table<[u64; BUCKET]>,
    bucket_bits: u32,
    /// One 20-mer in `2^sparseness` is chosen.
    pub(super) sparseness: u32,
    /// The most bases in the pool that the table was made for.
    capacity: u64,
}

impl KmerIndex {
    /// Indexes a pool with little room to spare, since an append seldom adds much to the pool.
    pub(super) fn new(pool: &Packed) -> Self {
        Self::with_growth(pool, 2)
    }

    /// Indexes a pool, with a capacity of the largest power of two within `growth` times its bases.
    fn with_growth(pool: &Packed, growth: u64) -> Self {
        let capacity = (SMALLEST_POOL.max(pool.len * growth) + 1).next_power_of_two() / 2;
        let sparseness = if capacity > LARGE_POOL { DENSEST + 2 } else { DENSEST };
        let bucket_bits = capacity.ilog2() - sparseness - 1;
        let mut index =
            Self { buckets: Table::zeroed(1 << bucket_bits), bucket_bits, sparseness, capacity };
        let end = (pool.len + 1).saturating_sub(K);
        let part = |number: u64| {
            let starts = number * PART..end.min((number + 1) * PART);
            let mut dense = Vec::new();
            let mut kept = Vec::new();
            kmers::dense(pool, starts.clone(), &mut dense);
            kmers::thin_out(pool, starts, &dense, sparseness, &mut kept);
            kept
        };
        for first in (0..end.div_ceil(PART)).step_by(PARTS_AT_ONCE as usize) {
            let numbers = first..end.div_ceil(PART).min(first + PARTS_AT_ONCE);
            let parts: Vec<_> = numbers.into_par_iter().map(part).collect();
            for group in parts.iter().flat_map(|part| part.chunks(WARM_BUCKETS)) {
                index.warm_up(group);
                group.iter().for_each(|&(at, hash)| index.insert(hash, at));
            }
        }
        index
    }

    /// Makes the table anew when the pool has outgrown it.
    pub(super) fn keep_up(&mut self, pool: &Packed) {
        if pool.len > self.capacity {
            self.buckets = Table::zeroed(0);
            *self = Self::with_growth(pool, if pool.len < QUICK_GROWTH { 4 } else { 2 });
        }
    }

    /// Reads the buckets in a tight loop, so that their cache misses overlap.
    pub(super) fn warm_up(&self, kmers: &[Kmer]) {
        let buckets: &[_] = &self.buckets;
        std::hint::black_box(
            kmers.iter().fold(0, |bits, &(_, hash)| bits ^ buckets[self.bucket(hash)][0]),
        );
    }

    fn bucket(&self, hash: u64) -> usize {
        (hash << self.sparseness >> (64 - self.bucket_bits)) as usize
    }

    /// The positions that were noted for a hash.
    #[inline]
    pub(super) fn places(&self, hash: u64) -> impl Iterator<Item = u64> + use<> {
        let tag = tag(hash);
        let slots = self.buckets[self.bucket(hash)].into_iter().map(move |slot| slot ^ tag);
        slots.filter(|slot| (1..POSITIONS).contains(slot)).map(|slot| slot - 1)
    }

    /// Notes a position for a hash. A full bucket gives up its last slot, so that it has the first copies of a
    /// repeat and the latest.
    #[inline]
    pub(super) fn insert(&mut self, hash: u64, position: u64) {
        let bucket = self.bucket(hash);
        let bucket = &mut self.buckets[bucket];
        let filled = bucket[..BUCKET - 1].iter().filter(|&&slot| slot != 0).count();
        bucket[filled] = tag(hash) + position + 1;
    }
}

fn tag(hash: u64) -> u64 {
    hash.wrapping_mul(0xD6E8_FEB8_6659_FD93) / POSITIONS * POSITIONS
}
