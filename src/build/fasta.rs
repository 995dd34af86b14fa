//! Splits FASTA and FASTQ into headers, letters and layout, losing no byte.
//!
//! It takes its input in pieces of any size, and never fails: what is odd is kept as layout and
//! reported as a caveat. The usual parsers cannot give a file back byte for byte.

use super::sniff::{BYTE_ORDER_MARK, count_nucleotides, is_line_end, mostly};
use super::store::Batch;
use crate::archive::layout::Layout;
use crate::archive::{Caveat, Format, Metadata};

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

pub(super) struct Parser<'a> {
    format: Format,
    /// Whether U is stored as T.
    nucleotide: bool,
    metadata: &'a mut Metadata,
    state: State,
    layout: Layout,
    /// The letters of the current stretch, and the gap so far after them.
    width: u64,
    gap: Vec<u8>,
    /// The current record's letters that are in their stored form, and the batch's.
    record_len: u64,
    folded: usize,
    /// After a FASTQ `+` line, how many qualities have been read.
    qualities: Option<u64>,
    found: Findings,
}

#[derive(Default)]
pub(super) struct Findings {
    pub(super) records: u64,
    letters: u64,
    nucleotides: u64,
    pub(super) caveat: Option<Caveat>,
}

impl Findings {
    pub(super) fn nucleotide(&self) -> bool {
        mostly(self.nucleotides, self.letters)
    }
}

/// The number of bytes before the first white space or control character.
fn visible_len(bytes: &[u8]) -> usize {
    let visible = |block: &&[u8; 16]| block.iter().fold(u8::MAX, |low, &byte| low.min(byte)) > b' ';
    let done = 16 * bytes.as_chunks().0.iter().take_while(visible).count();
    done + bytes[done..].iter().take_while(|&&byte| byte > b' ').count()
}

impl<'a> Parser<'a> {
    pub(super) fn new(format: Format, nucleotide: bool, metadata: &'a mut Metadata) -> Self {
        let (layout, gap, found) = Default::default();
        let (state, qualities) = (State::LineStart, None);
        Self {
            format,
            nucleotide,
            metadata,
            state,
            layout,
            width: 0,
            gap,
            record_len: 0,
            folded: 0,
            qualities,
            found,
        }
    }

    fn warn(&mut self, refuses_search: bool, what: &str) {
        if self.found.caveat.as_ref().is_none_or(|old| refuses_search && !old.refuses_search) {
            let message = format!("record {} {what}", self.found.records);
            self.found.caveat = Some(Caveat { message, refuses_search });
        }
    }

    fn end_stretch(&mut self) {
        self.layout.push_line(std::mem::take(&mut self.width), &self.gap);
        self.gap.clear();
    }

    /// Adds the letters and record ends of `bytes` to `batch`, which is empty.
    pub(super) fn push(&mut self, mut bytes: &[u8], batch: &mut Batch) {
        let fastq = self.format == Format::Fastq;
        self.folded = 0;
        while let Some(&byte) = bytes.first() {
            let line_len = || memchr::memchr2(b'\n', b'\r', bytes).unwrap_or(bytes.len());
            let mut used = 1;
            match self.state {
                _ if is_line_end(byte) => {
                    // The two bytes of CRLF stay in one gap; any other line end begins a new one.
                    if self
                        .gap
                        .last()
                        .is_some_and(|&last| is_line_end(last) && (last, byte) != (b'\r', b'\n'))
                    {
                        self.end_stretch();
                    }
                    self.gap.push(byte);
                    self.state = State::LineStart;
                }
                State::Header => {
                    used = line_len();
                    self.metadata.headers.extend_from_slice(&bytes[..used]);
                }
                State::Ignored | State::Quality => {
                    used = line_len();
                    self.gap.extend_from_slice(&bytes[..used]);
                    if let (State::Quality, Some(count)) = (self.state, &mut self.qualities) {
                        *count += bytes[..used].iter().filter(|&&byte| byte > b' ').count() as u64;
                    }
                }
                _ if byte <= b' ' => self.gap.push(byte),
                State::Sequence => {
                    if !self.gap.is_empty() {
                        self.end_stretch();
                    }
                    used = visible_len(bytes);
                    batch.letters.extend_from_slice(&bytes[..used]);
                    self.width += used as u64;
                }
                State::LineStart => {
                    used = 0;
                    self.state = match byte {
                        _ if self.qualities.is_some_and(|count| count < self.record_len) => {
                            State::Quality
                        }
                        _ if BYTE_ORDER_MARK.contains(&byte) => {
                            used = 1;
                            self.gap.push(byte);
                            State::LineStart
                        }
                        _ if byte == if fastq { b'@' } else { b'>' } => {
                            used = 1;
                            self.end_record(batch);
                            self.found.records += 1;
                            State::Header
                        }
                        b'+' if fastq && self.qualities.is_none() => {
                            self.fold(batch);
                            self.qualities = Some(0);
                            State::Ignored
                        }
                        _ if byte == b';' || self.found.records == 0 => State::Ignored,
                        _ if self.qualities.is_some() => {
                            self.warn(true, "is followed by a line that is not a FASTQ header");
                            State::Ignored
                        }
                        _ => State::Sequence,
                    };
                }
            }
            bytes = &bytes[used..];
        }
        self.fold(batch);
    }

    /// Brings the batch's newest letters to their stored form, and notes what that takes away.
    fn fold(&mut self, batch: &mut Batch) {
        let letters = &mut batch.letters[self.folded..];
        self.folded += letters.len();
        self.found.letters += letters.len() as u64;
        self.found.nucleotides += count_nucleotides(letters);
        for block in letters.chunks_mut(128) {
            let [lower, uracil] =
                [&self.layout.lower, &self.layout.uracil].map(|switches| switches.len() % 2 == 1);
            let first = if lower { b'a' } else { b'A' };
            // The one letter that would switch between T and U.
            let switch = if !self.nucleotide {
                0
            } else if uracil {
                first + 19
            } else {
                first + 20
            };
            let plain = |letter: u8| (letter.wrapping_sub(first) < 26) & (letter != switch);
            if !block.iter().fold(true, |all, &letter| all & plain(letter)) {
                (self.record_len..).zip(&*block).for_each(|(at, &letter)| self.note(at, letter));
            }
            let uracil = if self.nucleotide { b'U' } else { 0 };
            for letter in block.iter_mut() {
                *letter = letter.to_ascii_uppercase();
                *letter -= u8::from(*letter == uracil);
            }
            self.record_len += block.len() as u64;
        }
    }

    fn note(&mut self, at: u64, letter: u8) {
        let set = |switches: &mut Vec<u64>, on: bool| {
            if on != (switches.len() % 2 == 1) {
                switches.push(at);
            }
        };
        if letter.is_ascii_alphabetic() {
            set(&mut self.layout.lower, letter.is_ascii_lowercase());
            if let (true, upper @ (b'T' | b'U')) = (self.nucleotide, letter.to_ascii_uppercase()) {
                set(&mut self.layout.uracil, upper == b'U');
            }
        } else if letter != b'*' && self.found.caveat.is_none() {
            let kind = match letter {
                b'-' | b'.' => "an alignment gap",
                b'>' => "perhaps a header that lacks a line break before it",
                _ => "no sequence letter",
            };
            let letter = letter.escape_ascii();
            self.warn(
                false,
                &format!(
                    "holds `{letter}`, {kind}; it is searched as a letter and counts in positions"
                ),
            );
        }
    }

    /// Ends a record, or what stands before the first.
    fn end_record(&mut self, batch: &mut Batch) {
        self.fold(batch);
        self.end_stretch();
        self.layout.flush(&mut self.metadata.layouts);
        if self.found.records > 0 {
            if self.format == Format::Fastq && self.qualities != Some(self.record_len) {
                self.warn(
                    true,
                    "is truncated or malformed FASTQ: its bases and qualities differ in number",
                );
            }
            self.metadata.headers.push(b'\n');
            batch.record_ends.push(batch.letters.len());
        }
        (self.record_len, self.qualities) = (0, None);
    }

    /// Ends the last record in `batch`, which is empty.
    pub(super) fn finish(mut self, batch: &mut Batch) -> Findings {
        self.folded = 0;
        self.end_record(batch);
        self.found
    }
}
