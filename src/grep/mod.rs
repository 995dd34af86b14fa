//! The lines that match, exactly or within `k` edits. Needs the `files` feature.
//!
//! Each line of an archive's text belongs to one symbol of its grammar, and is matched once however
//! often it occurs. So the time follows the grammar and the output.
//!
//! ```
//! use slpcpm::Builder;
//! use slpcpm::grep::GrepOptions;
//!
//! let mut builder = Builder::new();
//! builder.add("staff.txt", "Ann Lee\nLuis Muñoz\n".as_bytes())?;
//! let archive = builder.finish()?;
//!
//! let grep = GrepOptions::new().edits(1.into()).build(["Munoz"])?;
//! let mut found = Vec::new();
//! grep.each_sample(&archive, |haystack| {
//!     haystack.lines(|line| Ok(found.push((line.number, line.text.to_vec())))).map(drop)
//! })?;
//! assert_eq!(found, [(2, "Luis Muñoz".into())]);
//! # Ok::<(), slpcpm::Error>(())
//! ```

mod approximate;
mod characters;
mod dictionary;
mod distinct;
mod expression;
mod feed;
mod frame_scan;
mod haystack;
mod held;
mod listing;
mod matcher;
mod owners;
mod stretches;
mod walk;

use std::ops::Range;

pub use distinct::{Distinct, DistinctLine};
pub use haystack::{Haystack, Listed};
pub use listing::TextLine;
use matcher::Matcher;

use crate::Threshold;
use crate::error::Result;

/// What matches, and which lines are given.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct GrepOptions {
    k: Option<Threshold>,
    regex: bool,
    ignore_case: bool,
    word: bool,
    whole_line: bool,
    circular: bool,
    invert: bool,
    text: bool,
    before: u64,
    after: u64,
    max_count: Option<u64>,
}

/// What a match must be.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Extent {
    Any,
    Word,
    Line,
}

impl GrepOptions {
    /// The default options: fixed strings, with no edits and no context.
    pub fn new() -> Self {
        Self::default()
    }

    /// Allows up to `k` edits of characters. A byte that is not UTF-8 counts as one character.
    pub fn edits(self, k: Threshold) -> Self {
        Self { k: Some(k), ..self }
    }

    /// Takes the patterns as expressions of the [`regex`] crate, in which POSIX classes cover all of Unicode.
    pub fn regex(self, regex: bool) -> Self {
        Self { regex, ..self }
    }

    /// Compares by Unicode's simple case folding.
    pub fn ignore_case(self, ignore_case: bool) -> Self {
        Self { ignore_case, ..self }
    }

    /// Requires that no letter, digit or `_` stands just before or after a match.
    pub fn word(self, word: bool) -> Self {
        Self { word, ..self }
    }

    /// Requires that a match is the whole line. [`word`](Self::word) then changes nothing.
    pub fn whole_line(self, whole_line: bool) -> Self {
        Self { whole_line, ..self }
    }

    fn extent(&self) -> Extent {
        match self {
            Self { whole_line: true, .. } => Extent::Line,
            Self { word: true, .. } => Extent::Word,
            _ => Extent::Any,
        }
    }

    /// Lets any rotation of a pattern match.
    pub fn circular(self, circular: bool) -> Self {
        Self { circular, ..self }
    }

    /// Selects the lines that do not match.
    pub fn invert(self, invert: bool) -> Self {
        Self { invert, ..self }
    }

    /// Takes NUL as a character. Otherwise it ends a line, and makes its sample binary.
    pub fn text(self, text: bool) -> Self {
        Self { text, ..self }
    }

    /// Also gives `before` lines before each selected line, and `after` lines after it.
    pub fn context(self, before: u64, after: u64) -> Self {
        Self { before, after, ..self }
    }

    /// Selects at most `most` lines of each sample.
    pub fn max_count(self, most: Option<u64>) -> Self {
        Self { max_count: most, ..self }
    }

    /// Compiles the patterns. A line matches if any pattern does, and each line of a pattern is a pattern.
    ///
    /// In the text, CRLF is a line end, unless some pattern has a carriage return.
    ///
    /// # Errors
    ///
    /// [`BadPattern`](crate::Error::BadPattern) for a malformed expression, and
    /// [`Invalid`](crate::Error::Invalid) for an expression with edits or rotations.
    /// [`Limit`](crate::Error::Limit) if `k` is too large, or a pattern with edits or rotations is too long or
    /// has over 255 different characters.
    pub fn build(self, patterns: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<Grep> {
        let given: Vec<_> = patterns.into_iter().collect();
        let lines = given.iter().flat_map(|pattern| pattern.as_ref().split(|&byte| byte == b'\n'));
        Ok(Grep { matcher: Matcher::new(lines.collect(), &self)?, options: self })
    }
}

/// Patterns that are ready to be looked for. Any number of threads may share them.
pub struct Grep {
    matcher: Matcher,
    options: GrepOptions,
}

impl std::fmt::Debug for Grep {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Grep").field(&self.options).finish()
    }
}

impl Grep {
    /// The byte ranges of a line that match, from left to right. No range is empty, and no two overlap.
    ///
    /// With edits, ranges are taken in this order unless they overlap one that is taken: the fewest edits, then
    /// the length nearest the pattern's, then the leftmost.
    pub fn stretches(&self, line: &[u8]) -> Vec<Range<usize>> {
        self.matcher.stretches(line)
    }

    /// The ranges of the selected lines among some whole `lines`, each without its line feed.
    fn selected(&self, lines: &[u8]) -> impl Iterator<Item = Range<usize>> {
        let mut matching = self.matcher.lines(lines).peekable();
        let mut at = 0;
        std::iter::from_fn(move || {
            if !self.options.invert {
                return matching.next();
            }
            loop {
                let line = at..at + memchr::memchr(b'\n', &lines[at..])?;
                at = line.end + 1;
                if matching.next_if_eq(&line).is_none() {
                    return Some(line);
                }
            }
        })
    }

    /// The places of the line ends in some bytes: line feeds and, unless it is text, NUL.
    fn line_ends<'b>(&self, bytes: &'b [u8]) -> memchr::Memchr2<'b> {
        memchr::memchr2_iter(b'\n', if self.options.text { b'\n' } else { 0 }, bytes)
    }

    fn count_all_line_ends(&self, bytes: &[u8]) -> u64 {
        let nuls = if self.options.text { 0 } else { memchr::memchr_iter(0, bytes).count() };
        count_line_ends(bytes) + nuls as u64
    }

    /// Turns each NUL into a line feed, unless NUL is text. Returns the place of the first NUL.
    fn end_lines_at_nul(&self, bytes: &mut [u8]) -> Option<usize> {
        let first = if self.options.text { None } else { memchr::memchr(0, bytes) }?;
        bytes[first..].iter_mut().for_each(|byte| *byte = if *byte == 0 { b'\n' } else { *byte });
        Some(first)
    }
}

fn count_line_ends(bytes: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', bytes).count() as u64
}
