//! Takes a file in blocks, and keeps its size and checksum.

use std::io::{self, Read};

/// Input is taken in blocks of this size, so the archive does not depend on how reads fall.
pub(super) const BLOCK: usize = 1 << 19;

/// A file, one block at a time.
pub(super) struct Blocks<R> {
    input: R,
    /// The current block, which is empty once the file has ended.
    pub(super) current: Vec<u8>,
    /// The size and checksum of the blocks so far, the current one included.
    pub(super) size: u64,
    pub(super) checksum: crc32fast::Hasher,
}

impl<R: Read> Blocks<R> {
    pub(super) fn new(input: R) -> io::Result<Self> {
        let current = Vec::with_capacity(BLOCK + char::MAX.len_utf8());
        let mut blocks = Self { input, current, size: 0, checksum: crc32fast::Hasher::new() };
        blocks.fill()?;
        Ok(blocks)
    }

    pub(super) fn may_go_on(&self) -> bool {
        self.current.len() >= BLOCK
    }

    fn read_more(&mut self, len: u64) -> io::Result<()> {
        let before = self.current.len();
        self.size += self.input.by_ref().take(len).read_to_end(&mut self.current)? as u64;
        self.checksum.update(&self.current[before..]);
        Ok(())
    }

    fn fill(&mut self) -> io::Result<()> {
        self.read_more(BLOCK as u64)?;
        // A Unicode space of two or three bytes is recognised only if it lies in one block.
        match self.current[..] {
            _ if !self.may_go_on() => Ok(()),
            [.., 0xE0..=0xEF] => self.read_more(2),
            [.., 0xC0..=0xDF] | [.., 0xE0..=0xEF, _] => self.read_more(1),
            _ => Ok(()),
        }
    }

    pub(super) fn advance(&mut self) -> io::Result<()> {
        let may_go_on = self.may_go_on();
        self.current.clear();
        if may_go_on { self.fill() } else { Ok(()) }
    }

    /// Makes the first block the whole file.
    pub(super) fn read_whole(&mut self) -> io::Result<()> {
        if self.may_go_on() { self.read_more(u64::MAX) } else { Ok(()) }
    }
}
