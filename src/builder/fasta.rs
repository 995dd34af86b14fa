//! Finds the headers, sequence and qualities of FASTA and FASTQ.
//!
//! The parser takes its input in blocks, and never fails: what is odd is kept as layout and reported as a
//! caveat. The usual parsers cannot give a file back byte for byte.

use super::splitter::{Findings, Splitter, space_len};
use super::store::Batch;
use crate::archive::Format;
use crate::formats::lines::{is_line_end, lines};
use crate::seq::census::Census;

/// The bytes at a file's beginning from which its alphabet is guessed.
const CENSUS_BYTES: usize = 1 << 17;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// Nothing but white space so far on this line.
    LineStart,
    Header,
    Sequence,
    /// In a line that is kept as layout.
    Ignored,
    /// In a line of FASTQ qualities.
    Quality,
}

pub(super) struct FastaParser<'a> {
    format: Format,
    splitter: Splitter<'a>,
    state: State,
    /// After a FASTQ `+` line, how many qualities have been read.
    qualities: Option<u64>,
}

/// A census of the sequence lines at a file's beginning.
pub(super) fn first_census(format: Format, head: &[u8]) -> Census {
    let mut census = Census::default();
    let mut in_sequence = false;
    for line in lines(&head[..head.len().min(CENSUS_BYTES)]) {
        match line.text.first() {
            None | Some(b';') => {}
            first if first.copied() == format.marker() => in_sequence = true,
            Some(b'+') if format == Format::Fastq => in_sequence = false,
            _ if in_sequence => census.add(line.text),
            _ => {}
        }
    }
    census
}

impl<'a> FastaParser<'a> {
    pub(super) fn new(format: Format, splitter: Splitter<'a>) -> Self {
        Self { format, splitter, state: State::LineStart, qualities: None }
    }

    /// Adds the letters and record ends of `bytes` to `batch`.
    pub(super) fn push(&mut self, mut bytes: &[u8], batch: &mut Batch) {
        while let Some(&byte) = bytes.first() {
            let line = || &bytes[..memchr::memchr2(b'\n', b'\r', bytes).unwrap_or(bytes.len())];
            let used = match self.state {
                _ if is_line_end(byte) => {
                    self.splitter.push_line_end(byte);
                    self.state = State::LineStart;
                    1
                }
                // Files that were glued together may lack the line end between them.
                State::Sequence if byte == b'>' && self.format == Format::Fasta => {
                    self.begin_line(bytes, batch)
                }
                State::Quality
                    if self.qualities == Some(self.splitter.columns())
                        && (byte == b'@' || byte == 0xEF) =>
                {
                    self.state = State::LineStart;
                    0
                }
                State::Sequence => self.splitter.take_sequence(bytes, batch),
                State::LineStart => self.begin_line(bytes, batch),
                State::Header => {
                    let line = line();
                    self.splitter.push_header(line);
                    line.len()
                }
                State::Ignored | State::Quality => {
                    let mut line = line();
                    if let (State::Quality, Some(count)) = (self.state, &mut self.qualities) {
                        let lacking = self.splitter.columns().saturating_sub(*count) as usize;
                        line = line.get(..lacking).filter(|_| lacking > 0).unwrap_or(line);
                        *count += line.iter().filter(|&&byte| byte > b' ').count() as u64;
                    }
                    self.splitter.push_gap(line);
                    line.len()
                }
            };
            bytes = &bytes[used..];
        }
        self.splitter.fold(batch);
    }

    /// Decides what a line is, or skips a space before it. Returns the bytes that this took.
    #[inline]
    fn begin_line(&mut self, bytes: &[u8], batch: &mut Batch) -> usize {
        let space = space_len(bytes);
        if space > 0 {
            self.splitter.push_gap(&bytes[..space]);
            return space;
        }
        self.state = match bytes[0] {
            _ if self.qualities.is_some_and(|count| count < self.splitter.columns()) => {
                State::Quality
            }
            first if Some(first) == self.format.marker() => {
                self.check_qualities();
                self.splitter.begin_record(batch);
                self.state = State::Header;
                return 1;
            }
            b'+' if self.format == Format::Fastq && self.qualities.is_none() => {
                self.qualities = Some(0);
                State::Ignored
            }
            first if first == b';' || self.splitter.records() == 0 => State::Ignored,
            _ if self.qualities.is_some() => {
                self.splitter.refuse_search("is followed by a line that is not a FASTQ header");
                State::Ignored
            }
            _ => State::Sequence,
        };
        0
    }

    /// At a record's end, FASTQ must have had one quality for each base.
    fn check_qualities(&mut self) {
        let complete = self.qualities.take() == Some(self.splitter.columns());
        if self.format == Format::Fastq && self.splitter.records() > 0 && !complete {
            let fault = "is truncated or malformed FASTQ: its bases and qualities differ in number";
            self.splitter.refuse_search(fault);
        }
    }

    /// Ends the last record in `batch`.
    pub(super) fn finish(&mut self, batch: &mut Batch) -> Findings {
        self.check_qualities();
        self.splitter.finish(batch)
    }
}
