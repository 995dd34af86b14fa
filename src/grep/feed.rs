//! Cuts a sample's bytes into whole lines for a sink, and tells it where they turn binary.

use std::io::{self, Read, Write};

use memchr::{memchr, memrchr};

use super::Grep;
use crate::cancel;
use crate::error::{Error, Result};
use crate::grammar::Id;

/// As in GNU grep, a sample is binary from the first block of this many bytes that has a NUL.
pub(super) const BLOCK: usize = 96 << 10;
const LONGEST_LINE: u64 = 1 << 28;

pub(super) fn check_line(len: u64) -> Result<()> {
    let limit = "a line is longer than the limit of 256 MiB; a search, unlike grep, needs no lines";
    if len > LONGEST_LINE { Err(Error::Limit(limit.into())) } else { Ok(()) }
}

/// Lines within a symbol, which a sink need not see.
pub(super) struct Skipped {
    pub(super) symbol: Id,
    pub(super) lines: u64,
    pub(super) bytes: u64,
    pub(super) selected: u64,
}

/// A consumer of a sample's lines, which counts, lists or tallies them.
pub(super) trait LineSink {
    /// Takes the next lines, each with its line feed.
    fn take(&mut self, lines: &[u8], are_binary: bool) -> Result<()>;

    /// How many of the first and of the last lines the sink must see, of a symbol that has `selected` selected
    /// lines. `None` if it must see all.
    fn margins(&self, _selected: u64) -> Option<[u64; 2]> {
        Some([0, 0])
    }

    fn skip(&mut self, skipped: Skipped);

    fn is_done(&self) -> bool {
        false
    }

    /// Whether the lines are shown to somebody, so that it matters where the sample turns binary.
    fn shows_lines(&self) -> bool {
        true
    }
}

pub(super) struct Feed<'s> {
    grep: &'s Grep,
    pub(super) sink: &'s mut dyn LineSink,
    /// The bytes that the sink has not had. The first `partial` of them hold no line end.
    pub(super) bytes: Vec<u8>,
    partial: usize,
    /// Where `bytes` begin in the sample.
    offset: u64,
    binary_from: u64,
    /// The error of `pass_on`, which `Write::write` cannot return.
    failure: Option<Error>,
}

impl<'s> Feed<'s> {
    pub(super) fn new(grep: &'s Grep, sink: &'s mut dyn LineSink, bytes: Vec<u8>) -> Self {
        Self { grep, sink, bytes, partial: 0, offset: 0, binary_from: u64::MAX, failure: None }
    }

    pub(super) fn note_nul(&mut self, offset: u64) {
        self.binary_from = self.binary_from.min(offset - offset % BLOCK as u64);
    }

    pub(super) fn is_full(&self) -> bool {
        self.bytes.len() >= self.partial + BLOCK
    }

    /// Gives the sink the lines that are whole.
    pub(super) fn pass_on(&mut self) -> Result<()> {
        cancel::check();
        let partial = self.partial;
        if let Some(at) = self.grep.end_lines_at_nul(&mut self.bytes[partial..]) {
            self.note_nul(self.offset + (partial + at) as u64);
        }
        let fresh = &self.bytes[partial..];
        check_line((partial + memchr(b'\n', fresh).unwrap_or(fresh.len())) as u64)?;
        let lines = &self.bytes[..memrchr(b'\n', fresh).map_or(0, |at| partial + at + 1)];
        let before_nul = self.binary_from.saturating_sub(self.offset).min(lines.len() as u64);
        let plain = memrchr(b'\n', &lines[..before_nul as usize]).map_or(0, |at| at + 1);
        for (lines, are_binary) in [(&lines[..plain], false), (&lines[plain..], true)] {
            if !lines.is_empty() && !self.sink.is_done() {
                self.sink.take(lines, are_binary)?;
            }
        }
        self.offset += lines.len() as u64;
        self.bytes.drain(..lines.len());
        self.partial = self.bytes.len();
        Ok(())
    }

    /// Reads a stream that may stay open, and gives the sink each line before it waits for the next.
    pub(super) fn follow(&mut self, stream: &mut dyn Read) -> Result<()> {
        let mut block = vec![0; BLOCK];
        while !self.sink.is_done() {
            match stream.read(&mut block) {
                Ok(0) => break,
                Ok(len) => self.write_all(&block[..len])?,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => return Err(error.into()),
            }
            self.pass_on()?;
        }
        Ok(())
    }

    /// Passes over whole lines. The line before them has just ended.
    pub(super) fn skip(&mut self, skipped: Skipped) -> Result<()> {
        self.pass_on()?;
        self.offset += skipped.bytes;
        self.sink.skip(skipped);
        Ok(())
    }

    /// Passes on the last lines, and then any error of writing the bytes. Gives the buffer back.
    pub(super) fn finish(mut self, written: Result<()>) -> Result<Vec<u8>> {
        self.failure.take().map_or(Ok(()), Err)?;
        if !self.sink.is_done() && (!self.bytes.is_empty() || written.is_err()) {
            self.pass_on()?;
            written?;
            self.bytes.extend(self.bytes.last().map(|_| b'\n'));
            self.pass_on()?;
        }
        self.bytes.clear();
        Ok(self.bytes)
    }
}

/// Writing fails once the sink is done.
impl Write for Feed<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let room = BLOCK - ((self.offset + self.bytes.len() as u64) % BLOCK as u64) as usize;
        let len = bytes.len().min(room);
        self.bytes.extend_from_slice(&bytes[..len]);
        if len == room {
            self.failure = self.pass_on().err();
        }
        if self.failure.is_some() || self.sink.is_done() {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
