//! The lines that the next selected line would need as context before it. However many they are, few are in
//! memory.

use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};

use memchr::memrchr_iter;
use tempfile::SpooledTempFile;

use super::count_line_ends;
use crate::Sample;
use crate::error::Result;

/// The bytes of a copy that stay in memory. A longer copy goes to a temporary file with no name.
const SPOOL: usize = 1 << 22;
/// Up to this many lines of context, copying them costs less than seeking in a sample.
const MOST_COPIED: u64 = 1 << 10;
/// The bytes that are read at a time on the way back to a line: as many as a sample's reader expands.
const STEP: u64 = 1 << 14;

enum Store<'a> {
    /// A copy of the held lines.
    Copy(SpooledTempFile),
    /// The sample, from which the lines are read again.
    Sample(Sample<'a>),
}

/// The last lines that were not given.
pub(super) struct Held<'a> {
    store: Store<'a>,
    /// How many lines are wanted. More may be held.
    wanted: u64,
    lines: u64,
    bytes: u64,
}

/// Some whole lines, and their numbers of lines and bytes.
pub(super) struct Context<'a> {
    pub(super) reader: Box<dyn BufRead + 'a>,
    pub(super) lines: u64,
    pub(super) bytes: u64,
}

impl<'a> Held<'a> {
    /// Holds `wanted` lines of a stream, or of a `sample` in which seeking is cheap.
    pub(super) fn new(wanted: u64, sample: Option<Sample<'a>>) -> Self {
        let sample = sample.filter(|_| wanted > MOST_COPIED);
        let store = sample.map_or(Store::Copy(SpooledTempFile::new(SPOOL)), Store::Sample);
        Self { store, wanted, lines: 0, bytes: 0 }
    }

    /// How many lines must be [added](Self::add) after lines that are [skipped](Self::skip).
    pub(super) fn margin(&self) -> u64 {
        if matches!(self.store, Store::Sample(_)) { 0 } else { self.wanted }
    }

    pub(super) fn skip(&mut self, lines: u64, bytes: u64) {
        if let Store::Sample(_) = self.store {
            self.lines += lines;
            self.bytes += bytes;
        }
    }

    /// Adds `count` whole lines.
    pub(super) fn add(&mut self, mut lines: &[u8], count: u64) -> Result<()> {
        let Store::Copy(copy) = &mut self.store else {
            self.skip(count, lines.len() as u64);
            return Ok(());
        };
        if count >= self.wanted {
            let end = memrchr_iter(b'\n', lines).nth(self.wanted as usize);
            lines = &lines[end.map_or(0, |end| end + 1)..];
            *copy = SpooledTempFile::new(SPOOL);
            [self.lines, self.bytes] = [0, 0];
        }
        copy.write_all(lines)?;
        self.lines += count.min(self.wanted);
        self.bytes += lines.len() as u64;
        if self.lines / 2 > self.wanted
            && let Some(Context { mut reader, lines, bytes }) = self.take(0)?
            && let Store::Copy(copy) = &mut self.store
        {
            io::copy(&mut reader, copy)?;
            [self.lines, self.bytes] = [lines, bytes];
        }
        Ok(())
    }

    /// Gives up the wanted lines, if there are any. In the sample, they end at `offset`.
    pub(super) fn take(&mut self, offset: u64) -> Result<Option<Context<'a>>> {
        if self.lines == 0 {
            return Ok(None);
        }
        let context = match &mut self.store {
            Store::Copy(copy) => {
                let copy = std::mem::replace(copy, SpooledTempFile::new(SPOOL));
                self.context(BufReader::new(copy), self.bytes)
            }
            &mut Store::Sample(sample) => self.context(sample.reader()?, offset),
        }?;
        [self.lines, self.bytes] = [0, 0];
        Ok(Some(context))
    }

    /// The wanted lines, of the held lines that end at `end` in a file.
    fn context(&self, mut file: impl BufRead + Seek + 'a, end: u64) -> io::Result<Context<'a>> {
        let mut first = end - self.bytes;
        if self.lines > self.wanted {
            first = start_of_last(&mut file, self.wanted, end)?;
        }
        file.seek(SeekFrom::Start(first))?;
        let bytes = end - first;
        Ok(Context {
            reader: Box::new(file.take(bytes)),
            lines: self.lines.min(self.wanted),
            bytes,
        })
    }
}

/// Where the last `lines` lines before `end` begin in a file.
fn start_of_last(file: &mut (impl Read + Seek), mut lines: u64, mut end: u64) -> io::Result<u64> {
    while end > 0 {
        let start = file.seek(SeekFrom::Start(end.saturating_sub(STEP)))?;
        let mut block = vec![0; (end - start) as usize];
        file.read_exact(&mut block)?;
        let count = count_line_ends(&block);
        if lines < count {
            let at = memrchr_iter(b'\n', &block).nth(lines as usize);
            return Ok(start + at.expect("it has been counted") as u64 + 1);
        }
        lines -= count;
        end = start;
    }
    Ok(0)
}
