//! Matches each line of a grammar once.
//!
//! A symbol's *inner* lines lie between its first line end and its last. A pair's inner lines are its
//! children's, and the line across their boundary, which the pair *owns*.
//!
//! ```text
//!        left child          |      right child
//!   head \n inner \n tail    |   head \n inner \n tail
//!                    '----owned-----'
//! ```

use std::collections::BTreeMap;
use std::ops::Range;

use memchr::{memchr, memchr_iter, memrchr};

use super::distinct::Occurrences;
use super::feed::{BLOCK, Feed, Skipped, check_line};
use super::{Grep, count_line_ends};
use crate::cancel;
use crate::error::Result;
use crate::grammar::{Grammar, Id, Reader, Rule, Symbol};

/// A symbol of fewer bytes than this is read again sooner than its summary is looked up.
const LONG: u64 = 1 << 7;

/// What is known of a symbol's lines.
#[derive(Clone, Copy)]
struct LineSummary {
    ends: u64,
    /// How many of the symbol's inner lines are selected.
    selected: u64,
    /// How many bytes stand before the first line end and after the last, cut to `u32::MAX`.
    head: u32,
    tail: u32,
}

fn saturated(len: usize) -> u32 {
    len.try_into().unwrap_or(u32::MAX)
}

fn is_short(symbol: Symbol) -> bool {
    symbol.len < LONG || matches!(symbol.rule(), Rule::Leaf { .. })
}

/// The inner lines of some bytes.
fn inner(bytes: &[u8]) -> Range<usize> {
    let ends = memchr(b'\n', bytes).zip(memrchr(b'\n', bytes));
    ends.map_or(0..0, |(first, last)| first + 1..last + 1)
}

/// The summaries of one grammar's symbols, made as they are needed.
pub(super) struct Owners<'a> {
    grep: &'a Grep,
    grammar: &'a Grammar,
    pub(super) reader: Reader<'a>,
    /// By symbol, its place in `summaries`, counted from 1.
    places: Vec<u32>,
    summaries: Vec<LineSummary>,
    /// By symbol, whether the symbol holds a NUL. Empty until that is first asked.
    has_nul: Vec<bool>,
    bytes: Vec<u8>,
}

impl<'a> Owners<'a> {
    pub(super) fn new(grep: &'a Grep, grammar: &'a Grammar) -> Self {
        Self {
            grep,
            grammar,
            reader: Reader::new(grammar),
            places: vec![0; grammar.symbol_count()],
            summaries: Vec::new(),
            has_nul: Vec::new(),
            bytes: Vec::new(),
        }
    }

    fn read(&mut self, id: Id, range: Range<u64>) {
        self.bytes.clear();
        self.reader.read_symbol(id, range, &mut self.bytes);
        self.grep.end_lines_at_nul(&mut self.bytes);
    }

    /// A pair's children, or a run's base twice; and how often the second follows.
    fn parts(&self, id: Id) -> ([Id; 2], u64) {
        let symbol = self.grammar.symbol(id);
        match symbol.rule() {
            Rule::Run(base) => ([base; 2], symbol.len / self.grammar.symbol(base).len - 1),
            _ => (symbol.child_ids(), 1),
        }
    }

    /// Reads the line that a symbol owns, if it owns one, and says whether that is selected.
    fn owns_selected(&mut self, id: Id, [left, right]: [LineSummary; 2]) -> Result<bool> {
        if left.ends == 0 || right.ends == 0 {
            return Ok(false);
        }
        let [tail, head] = [left.tail, right.head].map(u64::from);
        check_line(tail + head)?;
        let boundary = self.grammar.symbol(self.parts(id).0[0]).len;
        self.read(id, boundary - tail..boundary + head + 1);
        Ok(self.grep.selected(&self.bytes).next().is_some())
    }

    /// The stored summary of a long symbol, or the summary of a short symbol, which is read into `bytes` for
    /// it.
    fn known_summary(&mut self, id: Id) -> LineSummary {
        if let Some(place) = self.places[id as usize].checked_sub(1) {
            return self.summaries[place as usize];
        }
        self.read(id, 0..self.grammar.symbol(id).len);
        let len = self.bytes.len();
        let inner = inner(&self.bytes);
        LineSummary {
            ends: count_line_ends(&self.bytes),
            head: saturated(inner.start.checked_sub(1).unwrap_or(len)),
            tail: saturated(len - inner.end),
            selected: self.grep.selected(&self.bytes[inner]).count() as u64,
        }
    }

    fn summarize(&mut self, id: Id) -> Result<()> {
        let (children, copies) = self.parts(id);
        let [left, right] = children.map(|child| self.known_summary(child));
        let owned = u64::from(self.owns_selected(id, [left, right])?);
        let whole = saturated(self.grammar.symbol(id).len as usize);
        let edge = |outer: LineSummary, [outer_len, inner_len]: [u32; 2]| match outer.ends {
            _ if left.ends + right.ends == 0 => whole,
            0 => outer_len.saturating_add(inner_len),
            _ => outer_len,
        };
        self.summaries.push(LineSummary {
            ends: left.ends + copies * right.ends,
            selected: left.selected + copies * (owned + right.selected),
            head: edge(left, [left.head, right.head]),
            tail: edge(right, [right.tail, left.tail]),
        });
        self.places[id as usize] = self.summaries.len() as u32;
        Ok(())
    }

    fn summary(&mut self, id: Id) -> Result<LineSummary> {
        let symbols = self.grammar.symbols();
        let lacks =
            |places: &[u32], id: Id| places[id as usize] == 0 && !is_short(symbols[id as usize]);
        let mut pending = Vec::from_iter(lacks(&self.places, id).then_some(id));
        while let Some(&id) = pending.last() {
            match symbols[id as usize].children().find(|&child| lacks(&self.places, child)) {
                Some(child) => pending.push(child),
                None => {
                    cancel::check();
                    self.summarize(id)?;
                    pending.pop();
                }
            }
        }
        Ok(self.known_summary(id))
    }

    /// The offset after line end number `end`, counted from 1, in a symbol that has its summary.
    fn after_line_end(&mut self, mut id: Id, mut end: u64) -> u64 {
        let mut offset = 0;
        loop {
            let symbol = self.grammar.symbol(id);
            let summary = self.known_summary(id);
            if is_short(symbol) {
                let at = memchr_iter(b'\n', &self.bytes).nth(end as usize - 1);
                return offset + at.expect("it has been counted") as u64 + 1;
            }
            if end == 1 && summary.head < u32::MAX {
                return offset + u64::from(summary.head) + 1;
            }
            if end == summary.ends && summary.tail < u32::MAX {
                return offset + symbol.len - u64::from(summary.tail);
            }
            let ([left, right], _) = self.parts(id);
            let ends = self.known_summary(left).ends;
            let passed = if left == right { (end - 1) / ends } else { u64::from(end > ends) };
            offset += passed * self.grammar.symbol(left).len;
            end -= passed * ends;
            id = if passed == 0 { left } else { right };
        }
    }

    pub(super) fn first_nul(&mut self, record: usize) -> Option<u64> {
        let symbols = self.grammar.symbols();
        let has_nul = &mut self.has_nul;
        for symbol in &symbols[has_nul.len()..] {
            has_nul.push(match symbol.rule() {
                Rule::Leaf { last, .. } => last == Some(0),
                _ => symbol.children().any(|child| has_nul[child as usize]),
            });
        }
        let tops = self.grammar.top(record);
        let index = tops.iter().position(|&id| has_nul[id as usize])?;
        let mut offset = self.grammar.top_offset(record, index);
        let mut id = tops[index];
        loop {
            id = match symbols[id as usize].rule() {
                Rule::Leaf { .. } => return Some(offset + symbols[id as usize].len - 1),
                Rule::Pair(left, right) if !has_nul[left as usize] => {
                    offset += symbols[left as usize].len;
                    right
                }
                Rule::Pair(first, _) | Rule::Run(first) => first,
            };
        }
    }

    fn copy(&mut self, id: Id, range: Range<u64>, feed: &mut Feed) -> Result<()> {
        for start in range.clone().step_by(BLOCK) {
            let block = start..range.end.min(start + BLOCK as u64);
            self.reader.read_symbol(id, block, &mut feed.bytes);
            if feed.is_full() {
                feed.pass_on()?;
            }
            if feed.sink.is_done() {
                break;
            }
        }
        Ok(())
    }

    /// Feeds a long symbol without the lines that the sink can skip. Returns false, having fed nothing, if the
    /// sink needs the symbol's inner lines.
    fn feed_ends(&mut self, id: Id, feed: &mut Feed) -> Result<bool> {
        let len = self.grammar.symbol(id).len;
        let LineSummary { ends, selected, .. } = self.summary(id)?;
        if ends == 0 {
            check_line(len)?;
            return self.copy(id, 0..len, feed).map(|()| true);
        }
        let Some([first, last]) = feed.sink.margins(selected) else { return Ok(false) };
        let Some(lines) = (ends - 1).checked_sub(first.saturating_add(last)) else {
            return Ok(false);
        };
        let [from, to] = [1 + first, ends - last].map(|end| self.after_line_end(id, end));
        self.copy(id, 0..from, feed)?;
        feed.skip(Skipped { symbol: id, lines, bytes: to - from, selected })?;
        self.copy(id, to..len, feed).map(|()| true)
    }

    pub(super) fn feed(&mut self, record: usize, feed: &mut Feed) -> Result<()> {
        let symbols = self.grammar.symbols();
        let mut tops = self.grammar.top(record).iter().map(|&id| (id, 1));
        // The symbols that are still to come, each with its number of copies.
        let mut stack: Vec<(Id, u64)> = Vec::new();
        self.reader.reads_text = true;
        while let Some((id, copies)) = stack.pop().or_else(|| tops.next()) {
            stack.extend((copies > 1).then(|| (id, copies - 1)));
            let symbol = symbols[id as usize];
            if is_short(symbol) {
                self.reader.read_symbol(id, 0..symbol.len, &mut feed.bytes);
                if !feed.is_full() {
                    continue;
                }
                feed.pass_on()?;
            } else if !self.feed_ends(id, feed)? {
                let ([left, right], copies) = self.parts(id);
                stack.extend([(right, copies), (left, 1)]);
            }
            if feed.sink.is_done() {
                break;
            }
        }
        Ok(())
    }

    /// Gives `emit` the selected inner lines of some symbols. A symbol's `first` counts the line ends before
    /// it.
    pub(super) fn each_selected(
        &mut self,
        mut symbols: BTreeMap<Id, Occurrences>,
        mut emit: impl FnMut(&[u8], Occurrences),
    ) -> Result<()> {
        // A symbol's parents all have higher numbers.
        while let Some((id, Occurrences { count, first })) = symbols.pop_last() {
            cancel::check();
            if self.known_summary(id).selected == 0 {
                continue;
            }
            if is_short(self.grammar.symbol(id)) {
                let lines = &self.bytes[inner(&self.bytes)];
                for line in self.grep.selected(lines) {
                    let first = first + 1 + count_line_ends(&lines[..line.start]);
                    emit(&lines[line], Occurrences { count, first });
                }
                continue;
            }
            let (children, copies) = self.parts(id);
            let halves = children.map(|child| self.known_summary(child));
            let later = Occurrences { count: count * copies, first: first + halves[0].ends };
            if self.owns_selected(id, halves)? {
                emit(&self.bytes[..self.bytes.len() - 1], later);
            }
            symbols.entry(children[0]).or_default().add(Occurrences { count, first });
            symbols.entry(children[1]).or_default().add(later);
        }
        Ok(())
    }
}
