//! The sinks that count the selected lines, and that list them with their context.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use bstr::ByteSlice;
use memchr::{memchr, memrchr_iter};

use super::feed::{LineSink, Skipped};
use super::{Grep, Listed, count_line_ends};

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
    fn take(&mut self, lines: &[u8], _: bool) {
        let wanted = usize::try_from(self.enough - self.count).unwrap_or(usize::MAX);
        self.count += self.grep.selected(lines).take(wanted).count() as u64;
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
    /// The last lines that were not given, which a selected line would need as context before it.
    held: VecDeque<Vec<u8>>,
    /// How many lines of context the last selected line still needs after it.
    owed: u64,
}

impl<'g, F: FnMut(TextLine) -> ControlFlow<B>, B> Lister<'g, F, B> {
    pub(super) fn new(grep: &'g Grep, emit: F) -> Self {
        let listed = Listed::default();
        Self {
            grep,
            emit,
            stop: None,
            listed,
            number: 0,
            offset: 0,
            held: VecDeque::new(),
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
    fn pass(&mut self, mut lines: &[u8]) {
        while self.owed > 0
            && let Some(end) = memchr(b'\n', lines)
        {
            self.owed -= 1;
            self.give(&lines[..end], false);
            lines = &lines[end + 1..];
        }
        self.number += count_line_ends(lines);
        self.offset += lines.len() as u64;
        let before = usize::try_from(self.grep.options.before).unwrap_or(usize::MAX);
        let last = &lines[memrchr_iter(b'\n', lines).nth(before).map_or(0, |end| end + 1)..];
        self.held.extend(last.lines_with_terminator().map(|line| line[..line.len() - 1].to_vec()));
        self.held.drain(..self.held.len().saturating_sub(before));
    }
}

impl<F: FnMut(TextLine) -> ControlFlow<B>, B> LineSink for Lister<'_, F, B> {
    fn take(&mut self, lines: &[u8], are_binary: bool) {
        let mut selected = self.grep.selected(lines);
        if are_binary {
            self.owed = 0;
            self.listed.has_binary_match = !self.has_enough() && selected.next().is_some();
            return;
        }
        let mut at = 0;
        while !self.has_enough()
            && let Some(line) = selected.next()
        {
            self.pass(&lines[at..line.start]);
            self.number -= self.held.len() as u64;
            self.offset -= self.held.iter().map(|held| held.len() as u64 + 1).sum::<u64>();
            while let Some(held) = self.held.pop_front() {
                self.give(&held, false);
            }
            at = line.end + 1;
            self.give(&lines[line], true);
            self.listed.selected += 1;
            self.owed = self.grep.options.after;
        }
        self.pass(&lines[at..]);
    }

    fn margins(&self, selected: u64) -> Option<[u64; 2]> {
        (selected == 0).then_some([self.grep.options.after, self.grep.options.before])
    }

    fn skip(&mut self, skipped: Skipped) {
        self.number += skipped.lines;
        self.offset += skipped.bytes;
    }

    fn is_done(&self) -> bool {
        self.stop.is_some() || self.listed.has_binary_match || self.has_enough() && self.owed == 0
    }
}
