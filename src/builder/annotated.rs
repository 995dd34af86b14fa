//! Feeds a GenBank, EMBL, SnapGene, GFA or GFF3 file to the splitter.

use std::ops::Range;

use super::splitter::Splitter;
use super::store::Batch;
use crate::formats::document::{Document, RecordEntry};

/// Gives a document to a splitter, one batch at a time.
pub(super) struct Feeder<'a> {
    file: &'a [u8],
    /// How many bytes of the file have been given to the splitter.
    at: usize,
    entries: std::slice::Iter<'a, RecordEntry>,
    /// What remains of the current entry's sequence.
    ranges: &'a [Range<usize>],
}

impl<'a> Feeder<'a> {
    pub(super) fn new(document: &'a Document, file: &'a [u8]) -> Self {
        Self { file, at: 0, entries: document.entries.iter(), ranges: &[] }
    }

    /// Adds about `len` bytes of the file to `batch`. Returns false at the file's end.
    pub(super) fn feed(&mut self, len: usize, splitter: &mut Splitter, batch: &mut Batch) -> bool {
        let goal = self.at + len;
        while self.at < goal {
            let Some((range, later)) = self.ranges.split_first() else {
                let Some(entry) = self.entries.next() else {
                    splitter.push_gap(&self.file[self.at..]);
                    return false;
                };
                splitter.begin_record(batch);
                splitter.push_header(&entry.header());
                self.ranges = &entry.sequence;
                continue;
            };
            if self.at < range.start {
                splitter.push_gap(&self.file[self.at..range.start]);
                self.at = range.start;
            } else if self.at < range.end {
                let end = range.end.min(self.at + len);
                self.at += splitter.take_sequence(&self.file[self.at..end], batch);
            } else {
                self.ranges = later;
            }
        }
        splitter.fold(batch);
        true
    }
}
