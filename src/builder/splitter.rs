//! Sorts the bytes of a sequence file into headers, letters and layout, losing none.
//!
//! A format's parser says where records begin and where their sequence lies.

use super::store::Batch;
use crate::archive::layout::Layout;
use crate::archive::{Caveat, Metadata};
use crate::formats::spaces::odd_space_len;
use crate::seq::census::Census;

/// Letters that are checked at once for a change of case, or between T and U.
const CHUNK: usize = 128;

/// How a sample's sequence is read.
#[derive(Clone, Copy)]
pub(super) struct SequenceRules {
    /// U is stored as T.
    pub(super) nucleotide: bool,
    /// Digits that begin a word number the letters, and are layout.
    pub(super) numbered: bool,
    /// `.` is a base that was not called, and is stored as N.
    pub(super) dot_is_n: bool,
}

#[derive(Default)]
pub(super) struct Findings {
    pub(super) records: u64,
    pub(super) census: Census,
    pub(super) caveat: Option<Caveat>,
    pub(super) has_dots: bool,
}

pub(super) struct Splitter<'a> {
    rules: SequenceRules,
    metadata: &'a mut Metadata,
    layout: Layout,
    /// The number of letters since the last gap.
    width: u64,
    /// The bytes of layout that have followed the last letter.
    gap: Vec<u8>,
    /// How many of the current record's letters are in their stored form.
    record_len: u64,
    /// How many letters at the batch's end are not yet in their stored form.
    unfolded: usize,
    /// How many `-` the current record has among its letters.
    dashes: u64,
    found: Findings,
}

/// The number of bytes before the first white space, control character, `>`, `-` or byte beyond ASCII.
fn visible_len(bytes: &[u8]) -> usize {
    // With its top bit flipped, a byte beyond ASCII is below a space too.
    let rank = |byte: u8| if byte == b'>' { 0 } else { byte ^ 0x80 };
    // The compiler vectorises each of these minima, but not one that tests for both `>` and `-`.
    let all_visible = |chunk: &&[u8; 16]| {
        chunk.iter().fold(u8::MAX, |low, &byte| low.min(rank(byte))) > rank(b' ')
            && chunk.iter().fold(u8::MAX, |low, &byte| low.min(byte ^ b'-')) > 0
    };
    let done = 16 * bytes.as_chunks().0.iter().take_while(all_visible).count();
    done + bytes[done..].iter().take_while(|&&byte| rank(byte) > rank(b' ') && byte != b'-').count()
}

/// The length of the space of any kind that `bytes` begin with, or 0.
#[inline]
pub(super) fn space_len(bytes: &[u8]) -> usize {
    match bytes {
        [..=b' ', ..] => 1,
        [0x80..=0xFF, ..] => odd_space_len(bytes),
        _ => 0,
    }
}

impl<'a> Splitter<'a> {
    pub(super) fn new(rules: SequenceRules, metadata: &'a mut Metadata) -> Self {
        Self {
            rules,
            metadata,
            layout: Layout::default(),
            width: 0,
            gap: Vec::new(),
            record_len: 0,
            unfolded: 0,
            dashes: 0,
            found: Findings::default(),
        }
    }

    /// The number of records that have begun.
    pub(super) fn records(&self) -> u64 {
        self.found.records
    }

    /// The number of letters and `-` of the current record so far, each of which has a quality in FASTQ.
    pub(super) fn columns(&self) -> u64 {
        self.record_len + self.unfolded as u64 + self.dashes
    }

    /// Makes the sample unsearchable for a `fault` of the current record. Only the first fault is kept.
    pub(super) fn refuse_search(&mut self, fault: &str) {
        if self.found.caveat.as_ref().is_none_or(|old| !old.refuses_search) {
            let message = format!("record {} {fault}", self.found.records);
            self.found.caveat = Some(Caveat { message, refuses_search: true });
        }
    }

    #[inline]
    fn end_stretch(&mut self) {
        self.layout.push_line(std::mem::take(&mut self.width), &self.gap);
        self.gap.clear();
    }

    /// Keeps bytes as layout.
    #[inline]
    pub(super) fn push_gap(&mut self, bytes: &[u8]) {
        self.gap.extend_from_slice(bytes);
    }

    /// The two bytes of CRLF stay in one gap; any other line end after another begins a new one.
    #[inline]
    pub(super) fn push_line_end(&mut self, byte: u8) {
        if matches!((self.gap.last(), byte), (Some(b'\n'), _) | (Some(b'\r'), b'\r')) {
            self.end_stretch();
        }
        self.gap.push(byte);
    }

    /// Adds to the current record's header. `bytes` hold no line feed.
    pub(super) fn push_header(&mut self, bytes: &[u8]) {
        self.metadata.headers.extend_from_slice(bytes);
    }

    /// Takes a space, an alignment's gap, a digit of a line number or some letters from the front of `sequence`, which is not
    /// empty. Returns how many bytes it took.
    #[inline]
    pub(super) fn take_sequence(&mut self, sequence: &[u8], batch: &mut Batch) -> usize {
        let begins_word = !self.gap.is_empty();
        let numbers = sequence[0].is_ascii_digit() && begins_word && self.rules.numbered;
        let layout_len = if numbers { 1 } else { space_len(sequence) };
        if layout_len > 0 {
            self.push_gap(&sequence[..layout_len]);
            return layout_len;
        }
        if sequence[0] == b'-' {
            let len = sequence.iter().take_while(|&&byte| byte == b'-').count();
            self.dashes += len as u64;
            self.push_gap(&sequence[..len]);
            return len;
        }
        let len = visible_len(sequence).max(1);
        self.push_letters(&sequence[..len], batch);
        len
    }

    #[inline]
    pub(super) fn push_letters(&mut self, letters: &[u8], batch: &mut Batch) {
        if !self.gap.is_empty() {
            self.end_stretch();
        }
        batch.letters.extend_from_slice(letters);
        self.width += letters.len() as u64;
        self.unfolded += letters.len();
    }

    /// Brings the batch's newest letters to their stored form, upper case and with T for U, and notes in the
    /// layout what that takes away. A batch must be folded before it is stored.
    pub(super) fn fold(&mut self, batch: &mut Batch) {
        let folded = batch.letters.len() - std::mem::take(&mut self.unfolded);
        let letters = &mut batch.letters[folded..];
        self.found.census.add(letters);
        for chunk in letters.chunks_mut(CHUNK) {
            let lower = self.layout.lower.len() % 2 == 1;
            let first = if lower { b'a' } else { b'A' };
            // The one letter that would switch between T and U.
            let switch = match self.layout.uracil.len() % 2 == 1 {
                _ if !self.rules.nucleotide => 0,
                true => first + (b'T' - b'A'),
                false => first + (b'U' - b'A'),
            };
            let plain = |letter: u8| (letter.wrapping_sub(first) < 26) & (letter != switch);
            let in_dots = self.layout.dots.len() % 2 == 1;
            if in_dots || !chunk.iter().fold(true, |all, &letter| all & plain(letter)) {
                (self.record_len..).zip(&mut *chunk).for_each(|(at, letter)| self.note(at, letter));
            }
            let uracil = if self.rules.nucleotide { b'U' } else { 0 };
            for letter in chunk.iter_mut() {
                *letter = letter.to_ascii_uppercase();
                *letter -= u8::from(*letter == uracil);
            }
            self.record_len += chunk.len() as u64;
        }
    }

    /// Notes in the layout how the letter at `at` is written, and turns a read's `.` into N.
    fn note(&mut self, at: u64, stored: &mut u8) {
        let letter = *stored;
        let set = |switches: &mut Vec<u64>, on: bool| {
            if on != (switches.len() % 2 == 1) {
                switches.push(at);
            }
        };
        let is_n = letter == b'.' && self.rules.dot_is_n;
        set(&mut self.layout.dots, is_n);
        if is_n {
            *stored = b'N';
            self.found.has_dots = true;
        } else if letter.is_ascii_alphabetic() {
            set(&mut self.layout.lower, letter.is_ascii_lowercase());
            let upper = letter.to_ascii_uppercase();
            if self.rules.nucleotide && matches!(upper, b'T' | b'U') {
                set(&mut self.layout.uracil, upper == b'U');
            }
        } else if letter == b'.' {
            self.refuse_search(
                "holds `.`, which may be a gap or stand for the letter of the first record; write `-` or the letter",
            );
        } else if letter != b'*' && self.found.caveat.is_none() {
            let letter = letter.escape_ascii();
            let record = self.found.records;
            let message = format!(
                "record {record} holds `{letter}`, no sequence letter; it is searched as a letter and counts in positions"
            );
            self.found.caveat = Some(Caveat { message, refuses_search: false });
        }
    }

    /// Ends a record, or what stands before the first.
    fn end_record(&mut self, batch: &mut Batch) {
        self.fold(batch);
        self.end_stretch();
        self.layout.flush(&mut self.metadata.layouts);
        if self.found.records > 0 {
            self.metadata.headers.push(b'\n');
            batch.record_ends.push(batch.letters.len());
        }
        self.record_len = 0;
        self.dashes = 0;
    }

    pub(super) fn begin_record(&mut self, batch: &mut Batch) {
        self.end_record(batch);
        self.found.records += 1;
    }

    /// Ends the last record.
    pub(super) fn finish(&mut self, batch: &mut Batch) -> Findings {
        self.end_record(batch);
        std::mem::take(&mut self.found)
    }
}
