//! Takes a file in pieces, and keeps its size and checksum.

use std::io::{self, Read};

/// Input is taken in pieces of this size, so the archive does not depend on how reads fall.
pub(super) const PIECE: usize = 1 << 19;

/// A file, one piece at a time.
pub(super) struct Pieces<R> {
    input: R,
    /// Empty after the last.
    pub(super) current: Vec<u8>,
    /// The size and checksum of the pieces so far, the current one included.
    pub(super) size: u64,
    pub(super) checksum: crc32fast::Hasher,
}

impl<R: Read> Pieces<R> {
    pub(super) fn new(input: R) -> io::Result<Self> {
        let current = Vec::with_capacity(PIECE + char::MAX.len_utf8());
        let mut pieces = Self { input, current, size: 0, checksum: crc32fast::Hasher::new() };
        pieces.fill()?;
        Ok(pieces)
    }

    pub(super) fn may_go_on(&self) -> bool {
        self.current.len() >= PIECE
    }

    fn read_more(&mut self, len: u64) -> io::Result<()> {
        let before = self.current.len();
        self.size += self.input.by_ref().take(len).read_to_end(&mut self.current)? as u64;
        self.checksum.update(&self.current[before..]);
        Ok(())
    }

    fn fill(&mut self) -> io::Result<()> {
        self.read_more(PIECE as u64)?;
        // An odd space of two or three bytes is recognised only in one piece.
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

    /// Makes the first piece the whole file.
    pub(super) fn read_whole(&mut self) -> io::Result<()> {
        if self.may_go_on() { self.read_more(u64::MAX) } else { Ok(()) }
    }
}
