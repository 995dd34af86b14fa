//! Bit streams of Huffman-coded tokens, each followed by some plain bits.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::error::{Error, Result};
use crate::grammar::pool::load_word;

/// The longest code in bits: short enough for several decoding tables to share the first-level cache.
const MAX_CODE: u32 = 11;

/// How many tokens cover the numbers below `2^bits`.
pub(super) const fn buckets(bits: usize) -> usize {
    4 * bits
}

/// A number's bucket: itself below 16, and otherwise its length and first three bits.
pub(super) fn bucket(value: u64) -> usize {
    match value.checked_ilog2() {
        Some(top @ 4..) => 4 * top as usize + (value >> (top - 2) & 3) as usize,
        _ => value as usize,
    }
}

/// The leading bits that a bucket's numbers share, and how many plain bits follow them.
pub(super) fn bucket_bits(bucket: usize) -> (u16, u8) {
    match bucket {
        0..16 => (bucket as u16, 0),
        _ => (4 + bucket as u16 % 4, (bucket / 4 - 2) as u8),
    }
}

/// Receives a stream's content, which is produced twice: to count the tokens, then to write them.
pub(super) trait StreamSink {
    fn token(&mut self, token: usize);

    /// Takes `count` plain bits, at most 56.
    fn bits(&mut self, value: u64, count: u32);

    /// Takes a number: the token `first` plus its bucket, and then its plain bits.
    fn number(&mut self, first: usize, value: u64) {
        let count = bucket_bits(bucket(value)).1;
        self.token(first + bucket(value));
        self.bits(value % (1 << count), count.into());
    }
}

struct Frequencies(Vec<u64>);

impl StreamSink for Frequencies {
    fn token(&mut self, token: usize) {
        self.0[token] += 1;
    }

    fn bits(&mut self, _: u64, _: u32) {}
}

#[derive(Default)]
struct BitWriter {
    codes: Vec<(u32, u32)>,
    bytes: Vec<u8>,
    pending: u64,
    pending_bits: u32,
}

impl StreamSink for BitWriter {
    fn token(&mut self, token: usize) {
        let (code, len) = self.codes[token];
        self.bits(code.into(), len);
    }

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

/// Writes the code lengths of `tokens` tokens, then what `content` produces.
pub(super) fn encode(tokens: usize, content: impl Fn(&mut dyn StreamSink)) -> Vec<u8> {
    let mut counts = Frequencies(vec![0; tokens]);
    content(&mut counts);
    let lengths = code_lengths(counts.0);
    let mut writer = BitWriter { codes: canonical_codes(&lengths), ..BitWriter::default() };
    for len in lengths {
        if len == 0 { writer.bits(0, 1) } else { writer.bits(u64::from(len) << 1 | 1, 5) }
    }
    content(&mut writer);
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
    let mut codes = vec![(0, 0); lengths.len()];
    let mut next = 0u32;
    for len in 1..=MAX_CODE {
        next <<= 1;
        for (code, _) in codes.iter_mut().zip(lengths).filter(|&(_, &other)| other == len) {
            *code = (next.reverse_bits() >> (32 - len), len);
            next += 1;
        }
    }
    codes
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
pub(super) const INVALID: u8 = 8;

/// A stream's decoding table.
pub(super) struct Code<'a> {
    bytes: &'a [u8],
    first_bit: usize,
    table: [DecodeEntry; 1 << MAX_CODE],
}

impl<'a> Code<'a> {
    /// `meaning` gives each token's class, leading bits and number of plain bits, at most 44.
    pub(super) fn new(
        bytes: &'a [u8],
        tokens: usize,
        meaning: impl Fn(usize) -> (u8, (u16, u8)),
    ) -> Result<Self> {
        let mut table =
            [DecodeEntry { all_bits: 1, code_bits: 1, meaning: u16::from(INVALID) << CLASS_SHIFT };
                1 << MAX_CODE];
        let mut reader = BitReader { bytes, position: 0, table: &table };
        let mut length = || if reader.bits(1) == 1 { reader.bits(4) as u32 } else { 0 };
        let lengths: Vec<u32> = (0..tokens).map(|_| length()).collect();
        let first_bit = reader.position;
        let share = |&len: &u32| if len == 0 { 0 } else { (1usize << 16) >> len };
        if lengths.iter().any(|&len| len > MAX_CODE)
            || lengths.iter().map(share).sum::<usize>() > 1 << 16
        {
            return Err(Error::damaged("impossible code lengths"));
        }
        for (token, (code, len)) in canonical_codes(&lengths).into_iter().enumerate() {
            if len > 0 {
                let (class, (leading, plain)) = meaning(token);
                let code_bits = len as u8;
                let entry = DecodeEntry {
                    all_bits: code_bits + plain,
                    code_bits,
                    meaning: u16::from(class) << CLASS_SHIFT | leading,
                };
                table[code as usize..].iter_mut().step_by(1 << len).for_each(|slot| *slot = entry);
            }
        }
        Ok(Self { bytes, first_bit, table })
    }

    #[inline(always)]
    pub(super) fn reader(&self) -> BitReader<'_> {
        BitReader { bytes: self.bytes, position: self.first_bit, table: &self.table }
    }
}

/// Reads a stream. Running past its end gives zeros, and `finish` then fails.
pub(super) struct BitReader<'a> {
    bytes: &'a [u8],
    position: usize,
    table: &'a [DecodeEntry; 1 << MAX_CODE],
}

impl BitReader<'_> {
    /// The stream's next 57 bits or more.
    #[inline(always)]
    fn peek(&self) -> u64 {
        load_word(self.bytes, self.position / 8) >> (self.position % 8)
    }

    #[inline(always)]
    pub(super) fn bits(&mut self, count: u32) -> u64 {
        let value = self.peek() & ((1 << count) - 1);
        self.position += count as usize;
        value
    }

    /// The next token's class and number.
    #[inline(always)]
    pub(super) fn next(&mut self) -> (u8, u64) {
        let bits = self.peek();
        let DecodeEntry { all_bits, code_bits, meaning } =
            self.table[bits as usize % (1 << MAX_CODE)];
        self.position += usize::from(all_bits);
        let leading = u64::from(meaning % (1 << CLASS_SHIFT)) << all_bits;
        ((meaning >> CLASS_SHIFT) as u8, (leading | bits & ((1 << all_bits) - 1)) >> code_bits)
    }

    #[inline(always)]
    pub(super) fn finish(self) -> Result<()> {
        match self.position.div_ceil(8) == self.bytes.len() {
            true => Ok(()),
            false => Err(Error::damaged("a stream's length does not fit its content")),
        }
    }
}
