//! The lines of a text, whatever ends them.

use std::ops::Range;

use super::spaces;

pub(crate) fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

/// A line that is not blank.
#[derive(Clone, Copy)]
pub(crate) struct Line<'a> {
    /// The line without the spaces around it.
    pub(crate) text: &'a [u8],
    /// Where `text` begins in the file.
    pub(crate) start: usize,
    /// The number of bytes of space before `text`.
    pub(crate) indent: usize,
    /// The line's number, counted from 1.
    pub(crate) number: u64,
}

impl Line<'_> {
    /// The line's two parts, if both have text. The second part has no indent.
    fn split_at(self, at: usize) -> Option<[Self; 2]> {
        let rest = spaces::trim_start(&self.text[at..]);
        let second = Self { text: rest, start: self.range().end - rest.len(), indent: 0, ..self };
        (at > 0 && !rest.is_empty())
            .then(|| [Self { text: self.text[..at].trim_ascii_end(), ..self }, second])
    }

    pub(crate) fn range(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }
}

pub(crate) fn lines(file: &[u8]) -> impl Iterator<Item = Line<'_>> + Clone {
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

/// The lines of concatenated files, some of which had no last line end. `next_file` says where in a line the
/// next file begins.
pub(crate) fn concatenated_lines(
    file: &[u8],
    next_file: impl Fn(&[u8]) -> Option<usize>,
) -> impl Iterator<Item = Line<'_>> {
    let mut all = lines(file);
    let mut rest = None;
    std::iter::from_fn(move || {
        let line = rest.take().or_else(|| all.next())?;
        let Some([first, second]) = next_file(line.text).and_then(|at| line.split_at(at)) else {
            return Some(line);
        };
        rest = Some(second);
        Some(first)
    })
}

/// The offset of `marker` after the first byte of `text`, or of a byte-order mark just before the marker.
pub(crate) fn before(text: &[u8], marker: &[u8]) -> Option<usize> {
    let at = memchr::memchr_iter(marker[0], text)
        .find(|&at| at > 0 && text[at..].starts_with(marker))?;
    Some(text[..at].strip_suffix("\u{FEFF}".as_bytes()).map_or(at, <[u8]>::len))
}

pub(crate) fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

/// The tab-separated fields of a line.
pub(crate) fn fields(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|&byte| byte == b'\t')
}

/// The length of the LF, CRLF or CR that `bytes` end with.
pub(crate) fn line_end_len(bytes: &[u8]) -> u64 {
    match bytes {
        [.., b'\r', b'\n'] => 2,
        [.., b'\n' | b'\r'] => 1,
        _ => 0,
    }
}
