//! The sinks that count the selected lines, and that list them with their context.

use std::io::BufRead;
use std::ops::ControlFlow;

use memchr::memchr;

use super::feed::{LineSink, Skipped};
use super::held::{Context, Held};
use super::{Grep, Listed, count_line_ends};
use crate::Sample;
use crate::error::Result;

/// A line that is selected, or is context to one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TextLine<'l> {
    /// The line's number, counted from 1.
    pub number: u64,
    /// Where the line begins in its sample or stream, in bytes, as a [reader](crate::Sample::reader) seeks.
    ///
    /// ```
    /// let grep = slpcpm::grep::GrepOptions::new().build(["two"])?;
    /// grep.stream("text", &mut &b"one\ntwo\n"[..]).lines(|line| Ok(assert_eq!(line.offset, 4)))?;
    /// # Ok::<(), slpcpm::Error>(())
    /// ```
    pub offset: u64,
    /// The line, without its line feed.
    pub text: &'l [u8],
    /// True for a selected line, and false for a line of context.
    pub is_selected: bool,
}

pub(super) struct Counter<'g> {
    pub(super) grep: &'g Grep,
    pub(super) count: u64,
    pub(super) enough: u64,
}

impl LineSink for Counter<'_> {
    fn take(&mut self, lines: &[u8], _: bool) -> Result<()> {
        let wanted = usize::try_from(self.enough - self.count).unwrap_or(usize::MAX);
        self.count += self.grep.selected(lines).take(wanted).count() as u64;
        Ok(())
    }

    fn skip(&mut self, skipped: Skipped) {
        self.count = self.enough.min(self.count + skipped.selected);
    }

    fn is_done(&self) -> bool {
        self.count == self.enough
    }

    fn shows_lines(&self) -> bool {
        false
    }
}

pub(super) struct Lister<'g, F, B> {
    grep: &'g Grep,
    emit: F,
    /// The value with which `emit` broke off, after which it is not called again.
    pub(super) stop: Option<B>,
    pub(super) listed: Listed,
    /// How many lines have gone by, and how many bytes.
    number: u64,
    offset: u64,
    held: Held<'g>,
    /// How many lines of context the last selected line still needs after it.
    owed: u64,
}

impl<'g, F: FnMut(TextLine) -> ControlFlow<B>, B> Lister<'g, F, B> {
    /// Lists a stream, or a sample that is `seekable` at little cost.
    pub(super) fn new(grep: &'g Grep, seekable: Option<Sample<'g>>, emit: F) -> Self {
        let listed = Listed::default();
        Self {
            grep,
            emit,
            stop: None,
            listed,
            number: 0,
            offset: 0,
            held: Held::new(grep.options.before, seekable),
            owed: 0,
        }
    }

    fn has_enough(&self) -> bool {
        self.stop.is_some() || Some(self.listed.selected) == self.grep.options.max_count
    }

    fn give(&mut self, text: &[u8], is_selected: bool) {
        self.number += 1;
        let line = TextLine { number: self.number, offset: self.offset, text, is_selected };
        self.offset += text.len() as u64 + 1;
        self.stop = self.stop.take().or_else(|| (self.emit)(line).break_value());
    }

    /// Takes lines that are not selected.
    fn pass(&mut self, mut lines: &[u8]) -> Result<()> {
        while self.owed > 0
            && let Some(end) = memchr(b'\n', lines)
        {
            self.owed -= 1;
            self.give(&lines[..end], false);
            lines = &lines[end + 1..];
        }
        let count = count_line_ends(lines);
        self.number += count;
        self.offset += lines.len() as u64;
        self.held.add(lines, count)
    }

    /// Gives the context before a selected line.
    fn give_held(&mut self) -> Result<()> {
        let Some(Context { mut reader, lines, bytes }) = self.held.take(self.offset)? else {
            return Ok(());
        };
        self.number -= lines;
        self.offset -= bytes;
        let mut line = Vec::new();
        while self.stop.is_none() && reader.read_until(b'\n', &mut line)? > 0 {
            self.give(&line[..line.len() - 1], false);
            line.clear();
        }
        Ok(())
    }
}

impl<F: FnMut(TextLine) -> ControlFlow<B>, B> LineSink for Lister<'_, F, B> {
    fn take(&mut self, lines: &[u8], are_binary: bool) -> Result<()> {
        let mut selected = self.grep.selected(lines);
        if are_binary {
            self.owed = 0;
            self.listed.has_binary_match = !self.has_enough() && selected.next().is_some();
            return Ok(());
        }
        let mut at = 0;
        while !self.has_enough()
            && let Some(line) = selected.next()
        {
            self.pass(&lines[at..line.start])?;
            self.give_held()?;
            at = line.end + 1;
            self.give(&lines[line], true);
            self.listed.selected += 1;
            self.owed = self.grep.options.after;
        }
        self.pass(&lines[at..])
    }

    fn margins(&self, selected: u64) -> Option<[u64; 2]> {
        (selected == 0).then_some([self.grep.options.after, self.held.margin()])
    }

    fn skip(&mut self, skipped: Skipped) {
        self.number += skipped.lines;
        self.offset += skipped.bytes;
        self.held.skip(skipped.lines, skipped.bytes);
    }

    fn is_done(&self) -> bool {
        self.stop.is_some() || self.listed.has_binary_match || self.has_enough() && self.owed == 0
    }
}
