//! The backend for byte slices.

use std::marker::PhantomData;
use std::ops::Range;

use super::{Pillar, Progression};
use crate::simd::vectorized;

/// Answers the PILLAR operations on byte slices by comparing letters, with SIMD.
///
/// ```
/// use slpcpm::pillar::{Pillar, Plain};
///
/// assert_eq!(Plain::new().lcp(b"GATTACA", b"GATC"), 3);
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Plain<'a>(PhantomData<&'a [u8]>);

impl Plain<'_> {
    /// The backend, which has no state.
    pub const fn new() -> Self {
        Self(PhantomData)
    }
}

impl<'a> Pillar for Plain<'a> {
    type Str = &'a [u8];

    fn length(&self, s: &'a [u8]) -> u64 {
        s.len() as u64
    }

    fn access(&self, s: &'a [u8], index: u64) -> u8 {
        s[index as usize]
    }

    #[inline(always)]
    fn extract(&self, s: &'a [u8], range: Range<u64>) -> &'a [u8] {
        &s[range.start as usize..range.end as usize]
    }

    // Most calls end within one word, so that case stays inline and skips the SIMD dispatch.
    #[inline(always)]
    fn lcp(&self, a: &'a [u8], b: &'a [u8]) -> u64 {
        match a.first_chunk().zip(b.first_chunk()).map(difference) {
            Some(bits @ 1..) => u64::from(bits.trailing_zeros() / 8),
            _ => common_prefix(a, b) as u64,
        }
    }

    #[inline(always)]
    fn lcp_r(&self, a: &'a [u8], b: &'a [u8]) -> u64 {
        match a.last_chunk().zip(b.last_chunk()).map(difference) {
            Some(bits @ 1..) => u64::from(bits.leading_zeros() / 8),
            _ => common_suffix(a, b) as u64,
        }
    }

    fn ipm(&self, needle: &'a [u8], haystack: &'a [u8]) -> Option<Progression> {
        let finder = memchr::memmem::Finder::new(needle);
        let first = finder.find(haystack)?;
        let Some(gap) = finder.find(haystack.get(first + 1..)?) else {
            return Some(Progression::single(first as u64));
        };
        let second = first + 1 + gap;
        let periodic_end = second as u64 + self.lcp(&haystack[first..], &haystack[second..]);
        Some(Progression::up_to(first as u64, gap as u64 + 1, periodic_end - needle.len() as u64))
    }
}

#[inline(always)]
fn difference((a, b): (&[u8; 8], &[u8; 8])) -> u64 {
    u64::from_le_bytes(*a) ^ u64::from_le_bytes(*b)
}

/// The bytes of the widest SIMD register.
const VECTOR: usize = 64;

#[inline(always)]
fn same_vector((a, b): &(&[u8; VECTOR], &[u8; VECTOR])) -> bool {
    a.iter().zip(*b).fold(0, |bits, (x, y)| bits | (x ^ y)) == 0
}

#[inline(never)]
fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    vectorized!({
        let vectors = a.as_chunks().0.iter().zip(b.as_chunks().0);
        let mut done = VECTOR * vectors.take_while(same_vector).count();
        for words in a[done..].as_chunks().0.iter().zip(b[done..].as_chunks().0) {
            match difference(words) {
                0 => done += 8,
                bits => return done + bits.trailing_zeros() as usize / 8,
            }
        }
        done + a[done..].iter().zip(&b[done..]).take_while(|(x, y)| x == y).count()
    })
}

#[inline(never)]
fn common_suffix<'a>(a: &'a [u8], b: &'a [u8]) -> usize {
    vectorized!({
        let rest = |s: &'a [u8], done: usize| &s[..s.len() - done];
        let vectors = a.as_rchunks().1.iter().rev().zip(b.as_rchunks().1.iter().rev());
        let mut done = VECTOR * vectors.take_while(same_vector).count();
        let a_words = rest(a, done).as_rchunks().1;
        let b_words = rest(b, done).as_rchunks().1;
        for words in a_words.iter().rev().zip(b_words.iter().rev()) {
            match difference(words) {
                0 => done += 8,
                bits => return done + bits.leading_zeros() as usize / 8,
            }
        }
        let letters = rest(a, done).iter().rev().zip(rest(b, done).iter().rev());
        done + letters.take_while(|(x, y)| x == y).count()
    })
}
