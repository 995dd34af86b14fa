//! Renders a sample's file from any position, by merging its headers, its layout and its letters.

use std::borrow::Cow;
use std::ops::Range;

use super::layout::{Layout, Lines};
use super::{Alphabet, Record, Sample};
use crate::cancel;
use crate::error::Result;
use crate::grammar::{Reader, Source};

/// A position in a sample's file. A UTF-16 file is rendered as the UTF-8 in which it is stored.
#[derive(Clone)]
pub(super) struct Cursor<'a> {
    sample: Sample<'a>,
    /// The sample's part of the layout section, and how many of its bytes have been parsed.
    layouts: Cow<'a, [u8]>,
    parsed: usize,
    /// The records that have not begun. The current record is the one before them.
    later_records: Range<usize>,
    /// What is still to come of the current record's header line.
    marker: Option<u8>,
    header: &'a [u8],
    layout: Layout,
    /// The current run of `layout.lines`, its first letter in the record, and its bytes that have been passed.
    run: usize,
    first_letter: u64,
    passed: u64,
    /// Scratch for the letters of many lines, which are expanded in one go.
    letters: Vec<u8>,
}

impl<'a> Cursor<'a> {
    /// A cursor at the sample's first byte.
    pub(super) fn new(sample: Sample<'a>) -> Result<Self> {
        let layouts = sample.layout_bytes()?;
        let mut rest = &*layouts;
        // What stands before the first record is laid out as a record without letters.
        let layout = Layout::take(&mut rest, 0).unwrap_or_default();
        Ok(Self {
            sample,
            parsed: layouts.len() - rest.len(),
            layouts,
            later_records: sample.archive.record_range(sample.index),
            marker: None,
            header: &[],
            layout,
            run: 0,
            first_letter: 0,
            passed: 0,
            letters: Vec::new(),
        })
    }

    /// Fills the empty `out` with the next `len` bytes, or as many as are left. Returns false at the end.
    pub(super) fn read(
        &mut self,
        reader: &mut Reader,
        len: u64,
        out: &mut Vec<u8>,
    ) -> Result<bool> {
        let grammar = self.sample.archive.grammar();
        reader.reads_letters = match self.sample.alphabet() {
            Alphabet::Nucleotide => grammar.pool.bases() == 0,
            _ => grammar.text.len() == 0,
        };
        cancel::caught(|| {
            self.advance(len, Some((reader, out)));
            Ok(!out.is_empty())
        })
    }

    /// Moves `len` bytes on, or to the end, without expanding a letter.
    pub(super) fn skip(&mut self, len: u64) {
        self.advance(len, None);
    }

    fn advance(&mut self, mut left: u64, mut output: Option<(&mut Reader, &mut Vec<u8>)>) {
        while left > 0 {
            if self.marker.is_some() || !self.header.is_empty() {
                let marker = self.marker.take();
                left -= u64::from(marker.is_some());
                let (part, rest) =
                    self.header.split_at(left.min(self.header.len() as u64) as usize);
                if let Some((_, out)) = &mut output {
                    out.extend(marker);
                    out.extend_from_slice(part);
                }
                self.header = rest;
                left -= part.len() as u64;
            } else if let Some(&Lines { width, repeat, ref gap }) = self.layout.lines.get(self.run)
            {
                let size = repeat * (width + gap.len() as u64);
                let len = left.min(size - self.passed);
                if let Some((reader, out)) = &mut output {
                    self.render(reader, len, out);
                }
                left -= len;
                self.passed += len;
                if self.passed == size {
                    self.run += 1;
                    self.first_letter += repeat * width;
                    self.passed = 0;
                }
            } else {
                let Some(index) = self.later_records.next() else { return };
                self.begin(Record { archive: self.sample.archive, index });
            }
        }
    }

    fn begin(&mut self, record: Record<'a>) {
        self.marker = self.sample.format().marker();
        self.header = self.marker.map_or(&[], |_| record.stored_header());
        if self.sample.format().has_headers() {
            let mut rest = &self.layouts[self.parsed..];
            self.layout = Layout::take(&mut rest, record.len()).unwrap_or_default();
            self.parsed = self.layouts.len() - rest.len();
        } else {
            self.layout.push_line(record.len(), &[]);
        }
        self.run = 0;
        self.first_letter = 0;
    }

    /// Appends the next `len` bytes of the current run of lines to `out`.
    fn render(&mut self, reader: &mut Reader, len: u64, out: &mut Vec<u8>) {
        let Lines { width, repeat, ref gap } = self.layout.lines[self.run];
        let line_len = width + gap.len() as u64;
        let letter_at =
            |byte: u64| self.first_letter + byte / line_len * width + width.min(byte % line_len);
        let range = letter_at(self.passed)..letter_at(self.passed + len);
        let end = out.len() + len as usize;
        self.letters.clear();
        if !range.is_empty() {
            // The letters of a single line need no second copy.
            let letters = if repeat == 1 { &mut *out } else { &mut self.letters };
            let before = letters.len();
            reader.read(Source::Record(self.later_records.start - 1), range.clone(), letters);
            self.layout.restore(range.start, &mut letters[before..]);
            self.layout.restore_dots(range.start, &mut letters[before..]);
        }
        let mut letters = &self.letters[..];
        let mut column = self.passed % line_len;
        while out.len() < end {
            let (line, rest) =
                letters.split_at(width.saturating_sub(column).min(letters.len() as u64) as usize);
            out.extend_from_slice(line);
            let gap = &gap[column.saturating_sub(width) as usize..];
            out.extend(gap[..gap.len().min(end - out.len())].iter().copied());
            letters = rest;
            column = 0;
        }
    }
}
