//! Bases at two bits each: packing letters, appending and comparing.

use std::ops::Range;

use super::kmers::{self, Kmer};
use crate::grammar::pool::word_at;
use crate::seq::bases::{base_code, reverse_complement};
use crate::simd::vectorized;

/// Letters that are checked at once for being bases, in a loop with no branch.
const CHUNK: usize = 256;
/// Bases that one unaligned word always holds, rounded down to whole bytes.
pub(super) const WORD: u64 = 28;

#[derive(Clone, Default)]
pub(super) struct Packed {
    pub(super) bytes: Vec<u8>,
    pub(super) len: u64,
}

impl Packed {
    /// The `count` bases from `at`, where `count` is at most [`WORD`].
    #[inline(always)]
    pub(super) fn get(&self, at: u64, count: u64) -> u64 {
        word_at(&self.bytes, at) & ((1 << (2 * count)) - 1)
    }

    /// The reverse complement of the `count` bases before `end`, where `count` is 1 to [`WORD`].
    #[inline(always)]
    pub(super) fn get_reversed(&self, end: u64, count: u64) -> u64 {
        reverse_complement(word_at(&self.bytes, end - count)) >> (64 - 2 * count)
    }

    pub(super) fn append(&mut self, from: &Self, range: Range<u64>) {
        for at in range.clone().step_by(WORD as usize) {
            let count = WORD.min(range.end - at);
            let partial = if self.len.is_multiple_of(4) { None } else { self.bytes.pop() };
            let word = u64::from(partial.unwrap_or(0)) | from.get(at, count) << (self.len % 4 * 2);
            self.bytes.extend(word.to_le_bytes());
            self.len += count;
            self.bytes.truncate(self.len.div_ceil(4) as usize);
        }
    }
}

/// Packed bases to be added.
#[derive(Default)]
pub(in crate::builder) struct PackedInput {
    pub(super) packed: Packed,
    /// The densest choice of the bases' 20-mers, if another thread has had time to list them.
    kmers: Vec<Kmer>,
}

impl PackedInput {
    /// Packs `letters`, and lists the runs of those that are not A, C, G or T.
    pub(in crate::builder) fn pack(&mut self, letters: &[u8], others: &mut Vec<Range<usize>>) {
        self.packed.bytes.resize(letters.len().div_ceil(4), 0);
        self.packed.len = letters.len() as u64;
        self.kmers.clear();
        others.clear();
        pack(letters, &mut self.packed.bytes, others);
    }

    /// Lists the 20-mers in advance, though few of them may turn out to be needed.
    pub(in crate::builder) fn list_kmers(&mut self) {
        kmers::dense(&self.packed, 0..self.packed.len, &mut self.kmers);
    }

    /// Sets `out` to the 20-mers of the densest choice that begin in `starts`.
    pub(super) fn dense_kmers(&self, starts: Range<u64>, out: &mut Vec<Kmer>) {
        out.clear();
        if self.kmers.is_empty() {
            return kmers::dense(&self.packed, starts, out);
        }
        let later = &self.kmers[self.kmers.partition_point(|&(at, _)| at < starts.start)..];
        out.extend(later.iter().take_while(|&&(at, _)| at < starts.end));
    }
}

/// How many bases of two strings agree, up to `limit`. `a(done, count)` gives `count` bases from `done` on.
#[inline(always)]
pub(super) fn agreeing(
    limit: u64,
    a: impl Fn(u64, u64) -> u64,
    b: impl Fn(u64, u64) -> u64,
) -> u64 {
    let mut done = 0;
    while done < limit {
        let count = WORD.min(limit - done);
        let difference = a(done, count) ^ b(done, count);
        if difference != 0 {
            return done + u64::from(difference.trailing_zeros() / 2);
        }
        done += count;
    }
    done
}

#[inline(always)]
fn is_base(letter: u8) -> bool {
    (letter == b'A') | (letter == b'C') | (letter == b'G') | (letter == b'T')
}

fn pack(letters: &[u8], bytes: &mut [u8], others: &mut Vec<Range<usize>>) {
    vectorized!({
        let (quads, rest) = letters.as_chunks();
        for (byte, quad) in bytes.iter_mut().zip(quads) {
            let codes = u32::from_le_bytes(*quad) >> 1 & 0x0303_0303;
            let nibbles = codes | codes >> 6;
            *byte = (nibbles | nibbles >> 12) as u8;
        }
        if let Some(last) = bytes.get_mut(quads.len()) {
            *last = rest.iter().rev().fold(0, |byte, &letter| byte << 2 | base_code(letter));
        }
        for (first, chunk) in (0..).step_by(CHUNK).zip(letters.chunks(CHUNK)) {
            if chunk.iter().fold(true, |all, &letter| all & is_base(letter)) {
                continue;
            }
            for at in (first..first + chunk.len()).filter(|&at| !is_base(letters[at])) {
                match others.last_mut() {
                    Some(run) if run.end == at && letters[run.start] == letters[at] => run.end += 1,
                    _ => others.push(at..at + 1),
                }
            }
        }
    })
}
