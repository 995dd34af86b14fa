//! Probes the pool for q-grams.

use std::ops::Range;

use crate::cancel;
use crate::grammar::pool::{load_word, word_at};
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
    probe(
        starts,
        stride,
        bloom,
        found,
        #[inline(always)]
        |first, grams| {
            if stride == 1 {
                // The starts begin at a whole byte, so each word holds 32 bases.
                for (half, grams) in (0..).zip(grams.as_chunks_mut::<16>().0) {
                    let word = word_at(packed, first + 16 * half);
                    for (shift, gram) in grams.iter_mut().enumerate() {
                        *gram = coding.gram(word >> (2 * shift));
                    }
                }
            } else {
                for (index, gram) in (0..).zip(grams) {
                    *gram = coding.gram(word_at(packed, first + index * stride));
                }
            }
        },
    );
}

/// Probes the pool's text as [`probe_pool`] does its bases.
pub(crate) fn probe_text(
    text: &[u8],
    coding: Coding,
    bloom: BloomView,
    starts: Range<u64>,
    stride: u64,
    found: &mut dyn FnMut(u64, u32),
) {
    probe(
        starts,
        stride,
        bloom,
        found,
        #[inline(always)]
        |first, grams| {
            let letters = text.get(first as usize..).and_then(<[u8]>::first_chunk::<{ GROUP + 7 }>);
            if let (1, false, Some(letters)) = (stride, coding.is_bases(), letters) {
                // Neighbouring q-grams take neighbouring letters, which SIMD loads at once.
                for (gram, letters) in grams.iter_mut().zip(letters.array_windows::<8>()) {
                    let codes = letters.iter().rev().map(|&letter| coding.code(letter));
                    *gram = coding.gram(codes.fold(0, |word, code| word << 4 | code).into());
                }
                return;
            }
            let mut words = [[0; GROUP]; 2];
            // A q-gram of bases has up to 16 letters, and so takes two words.
            for (later, words) in (0..).zip(&mut words).take(coding.q.div_ceil(8) as usize) {
                for (index, word) in (0..).zip(words) {
                    *word = load_word(text, (first + index * stride + 8 * later) as usize);
                }
            }
            for ((gram, &low), &high) in grams.iter_mut().zip(&words[0]).zip(&words[1]) {
                *gram =
                    coding.gram(coding.codes_of(low) | coding.codes_of(high) << (8 * coding.bits));
            }
        },
    );
}

/// `fill` gives the q-grams of a group of probes, from the first one's start.
#[inline(always)]
fn probe(
    starts: Range<u64>,
    stride: u64,
    bloom: BloomView,
    found: &mut dyn FnMut(u64, u32),
    fill: impl Fn(u64, &mut [u32; GROUP]),
) {
    cancel::check();
    vectorized!({
        for first in starts.clone().step_by(GROUP * stride as usize) {
            let mut grams = [0; GROUP];
            fill(first, &mut grams);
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
