//! The lines of a text, whatever ends them.

use std::ops::Range;

use super::spaces;

pub(super) fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

/// A line that is not blank.
#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    /// Its content, without the spaces around it.
    pub(super) text: &'a [u8],
    /// Where `text` begins in the file.
    pub(super) start: usize,
    /// The bytes of space before `text`.
    pub(super) indent: usize,
    /// Counted from 1.
    pub(super) number: u64,
}

impl Line<'_> {
    pub(super) fn range(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }
}

pub(super) fn lines(file: &[u8]) -> impl Iterator<Item = Line<'_>> + Clone {
    let mut next = 0;
    let mut number = 0;
    let all = std::iter::from_fn(move || {
        let rest = file.get(next..)?;
        let len = memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
        let text = spaces::trim_start(&rest[..len]);
        let indent = len - text.len();
        let start = next + indent;
        next += len + if rest[len..].starts_with(b"\r\n") { 2 } else { 1 };
        number += 1;
        Some(Line { text: text.trim_ascii_end(), start, indent, number })
    });
    all.filter(|line| !line.text.is_empty())
}

pub(super) fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

/// The tab-separated fields of a line.
pub(super) fn fields(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|&byte| byte == b'\t')
}
