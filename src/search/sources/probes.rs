//! Probes the pool for q-grams.

use std::ops::Range;

use crate::cancel;
use crate::grammar::pool::word_at;
use crate::seq::Coding;
use crate::seq::gram_table::BloomView;
use crate::simd::vectorized;

/// Probes whose outcomes are gathered as the bits of one `u32`, so that they take no branch.
const GROUP: usize = 32;

/// Probes every `stride`-th of `starts`, and calls `found` with each q-gram that passes the Bloom filter.
pub(crate) fn probe_pool(
    packed: &[u8],
    coding: Coding,
    bloom: BloomView,
    starts: Range<u64>,
    stride: u64,
    found: &mut dyn FnMut(u64, u32),
) {
    cancel::check();
    vectorized!({
        for first in starts.clone().step_by(GROUP * stride as usize) {
            let mut grams = [0; GROUP];
            if stride == 1 {
                // The starts begin at a whole byte, so each word holds 32 bases.
                for (half, grams) in (0..).zip(grams.as_chunks_mut::<16>().0) {
                    let word = word_at(packed, first + 16 * half);
                    for (shift, gram) in grams.iter_mut().enumerate() {
                        *gram = coding.gram(word >> (2 * shift));
                    }
                }
            } else {
                for (index, gram) in (0..).zip(&mut grams) {
                    *gram = coding.gram(word_at(packed, first + index * stride));
                }
            }
            let mut passed = 0u32;
            for (index, &gram) in grams.iter().enumerate() {
                passed |= u32::from(bloom.passes(gram)) << index;
            }
            while passed != 0 {
                let index = passed.trailing_zeros();
                let at = first + u64::from(index) * stride;
                if at < starts.end {
                    found(at, grams[index as usize]);
                }
                passed &= passed - 1;
            }
        }
    });
}
