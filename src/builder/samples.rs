//! Chooses the 20-mers that the index holds.
//!
//! A 20-mer is sampled by its own hash, on either strand alike, so a copy samples the same ones.

use std::ops::Range;

use super::packed::{Packed, WORD};
use crate::simd::{self, Kernel};

pub(super) const K: u64 = 20;
/// At the densest, one 20-mer in `2^DENSEST` is sampled.
pub(super) const DENSEST: u32 = 3;

/// A 20-mer's position and hash.
pub(super) type Sample = (u64, u64);

#[inline(always)]
fn hash(forward: u64, reverse: u64) -> u64 {
    let kmer = |word: u64| word % (1 << (2 * K));
    (kmer(forward).min(kmer(reverse)) ^ 0x5_A5A5_A5A5).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

/// Appends the densest samples that begin in `starts`.
pub(super) fn dense(bases: &Packed, starts: Range<u64>, samples: &mut Vec<Sample>) {
    simd::dispatch(Dense { bases, starts, samples });
}

struct Dense<'a> {
    bases: &'a Packed,
    starts: Range<u64>,
    samples: &'a mut Vec<Sample>,
}

impl Kernel for Dense<'_> {
    type Output = ();

    #[inline(always)]
    fn run(self) {
        let Self { bases, starts, samples } = self;
        for first in starts.clone().step_by(64) {
            let (count, mut hashes) = ((starts.end - first).min(64), [[0; 8]; 8]);
            for (at, hashes) in (first..first + count).step_by(8).zip(&mut hashes) {
                let (forward, reverse) = (bases.get(at, WORD), bases.get_reversed(at + WORD, WORD));
                for (shift, out) in (0..).zip(hashes) {
                    *out = hash(forward >> (2 * shift), reverse >> (2 * (WORD - K - shift)));
                }
            }
            let (hashes, mut chosen) = (hashes.as_flattened(), 0u64);
            for (index, hash) in hashes.iter().enumerate() {
                chosen |= u64::from(hash >> (64 - DENSEST) == 0) << index;
            }
            chosen &= u64::MAX >> (64 - count);
            while chosen != 0 {
                let index = chosen.trailing_zeros();
                samples.push((first + u64::from(index), hashes[index as usize]));
                chosen &= chosen - 1;
            }
        }
    }
}

/// Makes `samples` those of `dense` that one in `2^sparseness` keeps, with the long gaps filled.
pub(super) fn thin_out(
    bases: &Packed,
    starts: Range<u64>,
    dense: &[Sample],
    sparseness: u32,
    samples: &mut Vec<Sample>,
) {
    samples.clear();
    samples.resize(dense.len() + 1, (0, 0));
    let mut kept = 0;
    for &sample in dense {
        samples[kept] = sample;
        kept += usize::from(sample.1 >> (64 - sparseness) == 0);
    }
    samples.truncate(kept);
    // A short period may have no sampled 20-mer, so one is taken after a long gap. The gaps are
    // prime, to meet every phase.
    let (mut last, longest_gap) = (starts.start, if sparseness == DENSEST { 29 } else { 113 });
    for index in 0..=kept {
        let next = if index < kept { samples[index].0 } else { starts.end };
        while last + longest_gap < next {
            last += longest_gap;
            samples.push((last, hash(bases.get(last, K), bases.get_reversed(last + K, K))));
        }
        last = next;
    }
    if samples.len() > kept {
        samples.sort_by_key(|&(at, _)| at);
    }
}
