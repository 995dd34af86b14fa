//! Bit streams of Huffman-coded tokens, each followed by some plain bits.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::error::{Error, Result};
use crate::grammar::pool::load_word;

/// The longest code in bits: short enough for several decoding tables to share the first-level cache.
const MAX_CODE: u32 = 11;

/// The bits that one look at a stream's bytes surely gives.
const PEEKED: usize = 57;

/// How many tokens cover the numbers below `2^bits`.
pub(in crate::archive) const fn buckets(bits: usize) -> usize {
    4 * bits
}

/// A number's bucket: itself below 16, and otherwise its length and first three bits.
fn bucket(value: u64) -> usize {
    match value.checked_ilog2() {
        Some(top @ 4..) => 4 * top as usize + (value >> (top - 2) & 3) as usize,
        _ => value as usize,
    }
}

/// The leading bits that a bucket's numbers share, and how many plain bits follow them.
pub(in crate::archive) fn bucket_bits(bucket: usize) -> (u16, u8) {
    match bucket {
        0..16 => (bucket as u16, 0),
        _ => (4 + bucket as u16 % 4, (bucket / 4 - 2) as u8),
    }
}

/// A number's token, its plain bits, and how many those are.
pub(super) fn split(value: u64) -> (usize, u64, u32) {
    let count = bucket_bits(bucket(value)).1;
    (bucket(value), value % (1 << count), count.into())
}

#[derive(Default)]
struct BitWriter {
    bytes: Vec<u8>,
    pending: u64,
    pending_bits: u32,
}

impl BitWriter {
    /// Takes `count` bits, at most 56.
    fn bits(&mut self, value: u64, count: u32) {
        self.pending |= value << self.pending_bits;
        self.pending_bits += count;
        // A whole word and a cut cost less than a loop, whose length would be mispredicted.
        let whole_bytes = self.pending_bits / 8;
        let len = self.bytes.len() + whole_bytes as usize;
        self.bytes.extend_from_slice(&self.pending.to_le_bytes());
        self.bytes.truncate(len);
        self.pending >>= 8 * whole_bytes;
        self.pending_bits %= 8;
    }
}

/// Writes the code lengths of `tokens` tokens, and then the `items`, which are as [`split`] gives them.
pub(super) fn encode<I: Iterator<Item = (usize, u64, u32)>>(
    tokens: usize,
    items: impl Fn() -> I,
) -> Vec<u8> {
    let mut counts = vec![0; tokens];
    items().for_each(|(token, ..)| counts[token] += 1);
    let lengths = code_lengths(counts);
    let codes = canonical_codes(&lengths);
    let mut writer = BitWriter::default();
    for len in lengths {
        if len == 0 { writer.bits(0, 1) } else { writer.bits(u64::from(len) << 1 | 1, 5) }
    }
    for (token, plain, count) in items() {
        let (code, len) = codes[token];
        writer.bits(plain << len | u64::from(code), len + count);
    }
    writer.bits(0, 7);
    writer.bytes
}

fn code_lengths(mut counts: Vec<u64>) -> Vec<u32> {
    loop {
        let used = counts.iter().copied().zip(0..).filter(|&(count, _)| count > 0);
        let mut heap: BinaryHeap<_> = used.map(Reverse).collect();
        let mut parents = vec![None; counts.len()];
        while let (Some(Reverse((a, left))), Some(Reverse((b, right)))) = (heap.pop(), heap.pop()) {
            parents[left] = Some(parents.len());
            parents[right] = Some(parents.len());
            heap.push(Reverse((a + b, parents.len())));
            parents.push(None);
        }
        let depth = |token: usize| std::iter::successors(parents[token], |&up| parents[up]).count();
        let length = |token: usize| if counts[token] == 0 { 0 } else { depth(token).max(1) as u32 };
        let lengths: Vec<u32> = (0..counts.len()).map(length).collect();
        if lengths.iter().all(|&len| len <= MAX_CODE) {
            return lengths;
        }
        // Flatten the counts until the rarest token's code is short enough.
        counts.iter_mut().for_each(|count| *count = count.div_ceil(2));
    }
}

/// Each token's code, first bit lowest, and its length.
fn canonical_codes(lengths: &[u32]) -> Vec<(u32, u32)> {
    let mut next = [0u32; MAX_CODE as usize + 2];
    lengths.iter().filter(|&&len| len > 0).for_each(|&len| next[len as usize + 1] += 1);
    (1..next.len()).for_each(|len| next[len] = (next[len] + next[len - 1]) << 1);
    let code = |&len: &u32| {
        let code = next[len as usize];
        next[len as usize] += 1;
        (code.reverse_bits().unbounded_shr(u32::BITS - len), len)
    };
    lengths.iter().map(code).collect()
}

/// What a code means, packed so that the decoder needs few steps.
#[derive(Clone, Copy)]
#[repr(C, align(4))]
struct DecodeEntry {
    /// The number of the code's bits and the plain bits together.
    all_bits: u8,
    code_bits: u8,
    /// The token's class in the high bits, and the number's leading bits in the low.
    meaning: u16,
}

/// Where the class lies in an entry's `meaning`.
const CLASS_SHIFT: u32 = 12;

/// The class of bit patterns that are no code. Other classes are lower, even when or-ed together.
pub(in crate::archive) const INVALID: u8 = 8;

const NO_CODES: [DecodeEntry; 1 << MAX_CODE] =
    [DecodeEntry { all_bits: 1, code_bits: 1, meaning: (INVALID as u16) << CLASS_SHIFT };
        1 << MAX_CODE];

/// A stream's decoding table.
pub(in crate::archive) struct Code<'a> {
    bytes: &'a [u8],
    first_bit: usize,
    /// The bits of the longest item.
    most_bits: usize,
    table: [DecodeEntry; 1 << MAX_CODE],
}

impl<'a> Code<'a> {
    /// `meaning` gives each token's class, leading bits and number of plain bits, at most 44.
    pub(in crate::archive) fn new(
        bytes: &'a [u8],
        tokens: usize,
        meaning: impl Fn(usize) -> (u8, (u16, u8)),
    ) -> Result<Self> {
        let mut table = NO_CODES;
        let mut reader = BitReader { bytes, position: 0, most_bits: 1, table: &NO_CODES };
        let mut length = || if reader.bits(1) == 1 { reader.bits(4) as u32 } else { 0 };
        let lengths: Vec<u32> = (0..tokens).map(|_| length()).collect();
        let first_bit = reader.position;
        let share = |&len: &u32| if len == 0 { 0 } else { (1usize << 16) >> len };
        if lengths.iter().any(|&len| len > MAX_CODE)
            || lengths.iter().map(share).sum::<usize>() > 1 << 16
        {
            return Err(Error::damaged("impossible code lengths"));
        }
        let mut most_bits = 1;
        for (token, (code, len)) in canonical_codes(&lengths).into_iter().enumerate() {
            if len > 0 {
                let (class, (leading, plain)) = meaning(token);
                let code_bits = len as u8;
                let entry = DecodeEntry {
                    all_bits: code_bits + plain,
                    code_bits,
                    meaning: u16::from(class) << CLASS_SHIFT | leading,
                };
                most_bits = most_bits.max(entry.all_bits.into());
                table[code as usize..].iter_mut().step_by(1 << len).for_each(|slot| *slot = entry);
            }
        }
        Ok(Self { bytes, first_bit, most_bits, table })
    }

    #[inline(always)]
    pub(in crate::archive) fn reader(&self) -> BitReader<'_> {
        BitReader {
            bytes: self.bytes,
            position: self.first_bit,
            most_bits: self.most_bits,
            table: &self.table,
        }
    }
}

/// Reads a stream. Running past its end gives zeros, and `finish` then fails.
#[derive(Clone)]
pub(in crate::archive) struct BitReader<'a> {
    bytes: &'a [u8],
    position: usize,
    most_bits: usize,
    table: &'a [DecodeEntry; 1 << MAX_CODE],
}

impl BitReader<'_> {
    /// The reader of a stream that has no bytes.
    pub(super) const EMPTY: Self = Self { bytes: &[], position: 0, most_bits: 1, table: &NO_CODES };

    /// The stream's next [`PEEKED`] bits or more.
    #[inline(always)]
    fn peek(&self) -> u64 {
        load_word(self.bytes, self.position / 8) >> (self.position % 8)
    }

    #[inline(always)]
    pub(in crate::archive) fn bits(&mut self, count: u32) -> u64 {
        let value = self.peek() & ((1 << count) - 1);
        self.position += count as usize;
        value
    }

    /// The next token's class and number.
    #[inline(always)]
    pub(in crate::archive) fn next(&mut self) -> (u8, u64) {
        self.decode(self.peek())
    }

    /// Reads as many items as `items` has room for, and returns their classes, or-ed together.
    #[inline(always)]
    pub(super) fn fill(&mut self, items: &mut [u64]) -> u8 {
        let mut classes = 0;
        // Each look at the bytes serves as many items as surely fit, since it takes as long as an item does.
        for items in items.chunks_mut(PEEKED / self.most_bits) {
            let mut bits = self.peek();
            for item in items {
                let before = self.position;
                let class;
                (class, *item) = self.decode(bits);
                classes |= class;
                bits >>= (self.position - before) % 64;
            }
        }
        classes
    }

    #[inline(always)]
    fn decode(&mut self, bits: u64) -> (u8, u64) {
        let DecodeEntry { all_bits, code_bits, meaning } =
            self.table[bits as usize % (1 << MAX_CODE)];
        self.position += usize::from(all_bits);
        let leading = u64::from(meaning % (1 << CLASS_SHIFT)) << all_bits;
        ((meaning >> CLASS_SHIFT) as u8, (leading | bits & ((1 << all_bits) - 1)) >> code_bits)
    }

    #[inline(always)]
    pub(in crate::archive) fn finish(self) -> Result<()> {
        match self.position.div_ceil(8) == self.bytes.len() {
            true => Ok(()),
            false => Err(Error::damaged("a stream's length does not fit its content")),
        }
    }
}
