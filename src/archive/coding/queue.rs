//! A stream's items, decoded some at a time in a loop that keeps the stream's state in registers.

use super::huffman::{BitReader, INVALID};
use crate::error::{Error, Result};

/// The items that are decoded at once.
const BATCH: usize = 128;

pub(super) struct Queue<'s> {
    reader: BitReader<'s>,
    /// How many items the stream has beyond those that have been decoded.
    undecoded: u64,
    /// The items that wait are the last of `items`, from `next` on.
    items: [u64; BATCH],
    next: usize,
    is_damaged: bool,
}

impl<'s> Queue<'s> {
    pub(super) fn new(reader: BitReader<'s>, count: u64) -> Self {
        Self { reader, undecoded: count, items: [0; BATCH], next: BATCH, is_damaged: false }
    }

    /// A stream that has run out gives zeros.
    #[inline(always)]
    fn refill(&mut self) {
        let count = self.undecoded.min(BATCH as u64) as usize;
        self.undecoded -= count as u64;
        self.next = BATCH - count.max(1);
        self.items[BATCH - 1] = 0;
        let mut reader = self.reader.clone();
        let classes = reader.fill(&mut self.items[BATCH - count..]);
        self.reader = reader;
        self.is_damaged |= count == 0 || classes >= INVALID;
    }

    /// The next item. `on_decoding` sees each batch of items when it has been decoded.
    #[inline(always)]
    pub(super) fn pop_with(&mut self, on_decoding: impl FnOnce(&[u64])) -> u64 {
        if self.next >= BATCH {
            std::hint::cold_path();
            self.refill();
            on_decoding(&self.items[self.next..]);
        }
        self.next += 1;
        self.items[(self.next - 1) % BATCH]
    }

    #[inline(always)]
    pub(super) fn pop(&mut self) -> u64 {
        self.pop_with(|_| {})
    }

    /// Checks that the stream was sound, and had as many items as were taken.
    pub(super) fn finish(&self) -> Result<()> {
        if self.is_damaged || self.undecoded > 0 || self.next < BATCH {
            return Err(Error::damaged("a stream's items do not fit the steps"));
        }
        self.reader.clone().finish()
    }
}
