//! Chooses the 20-mers that the index holds.
//!
//! A 20-mer is chosen by its hash alone, on either strand alike, so every copy of a sequence chooses the same.

use std::ops::Range;

use super::packed::{Packed, WORD};
use crate::simd::vectorized;

/// The bases in a k-mer: enough to be rare in a genome, and few enough that one word holds eight in a row.
pub(super) const K: u64 = 20;
/// At the densest, one 20-mer in `2^DENSEST` is chosen.
pub(super) const DENSEST: u32 = 3;

/// A tandem repeat may have no chosen 20-mer, so one is taken after a gap of this many bases, in the densest
/// choice and in sparser choices. The gaps are prime, to meet every phase.
const DENSE_GAP: u64 = 29;
const SPARSE_GAP: u64 = 113;

/// A 20-mer's position and hash.
pub(super) type Kmer = (u64, u64);

#[inline(always)]
fn hash(forward: u64, reverse: u64) -> u64 {
    let kmer = |word: u64| word % (1 << (2 * K));
    (kmer(forward).min(kmer(reverse)) ^ 0x5_A5A5_A5A5).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

/// Appends the 20-mers of the densest choice that begin in `starts`.
pub(super) fn dense(bases: &Packed, starts: Range<u64>, kmers: &mut Vec<Kmer>) {
    vectorized!({
        for first in starts.clone().step_by(64) {
            let count = (starts.end - first).min(64);
            let mut hashes = [[0; 8]; 8];
            for (at, hashes) in (first..first + count).step_by(8).zip(&mut hashes) {
                let forward = bases.get(at, WORD);
                let reverse = bases.get_reversed(at + WORD, WORD);
                for (shift, out) in (0..).zip(hashes) {
                    *out = hash(forward >> (2 * shift), reverse >> (2 * (WORD - K - shift)));
                }
            }
            let hashes = hashes.as_flattened();
            let mut chosen = 0u64;
            for (index, hash) in hashes.iter().enumerate() {
                chosen |= u64::from(hash >> (64 - DENSEST) == 0) << index;
            }
            chosen &= u64::MAX >> (64 - count);
            while chosen != 0 {
                let index = chosen.trailing_zeros();
                kmers.push((first + u64::from(index), hashes[index as usize]));
                chosen &= chosen - 1;
            }
        }
    })
}

/// Fills `kmers` with one 20-mer in `2^sparseness`, taken from `dense`, and with one in each long gap.
pub(super) fn thin_out(
    bases: &Packed,
    starts: Range<u64>,
    dense: &[Kmer],
    sparseness: u32,
    kmers: &mut Vec<Kmer>,
) {
    kmers.clear();
    kmers.resize(dense.len() + 1, (0, 0));
    let mut kept = 0;
    for &(at, hash) in dense {
        kmers[kept] = (at, hash);
        kept += usize::from(hash >> (64 - sparseness) == 0);
    }
    kmers.truncate(kept);
    let mut last = starts.start;
    let longest_gap = if sparseness == DENSEST { DENSE_GAP } else { SPARSE_GAP };
    for index in 0..=kept {
        let next = if index < kept { kmers[index].0 } else { starts.end };
        while last + longest_gap < next {
            last += longest_gap;
            kmers.push((last, hash(bases.get(last, K), bases.get_reversed(last + K, K))));
        }
        last = next;
    }
    if kmers.len() > kept {
        kmers.sort_by_key(|&(at, _)| at);
    }
}
