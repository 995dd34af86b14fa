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
//!
//! A leaf's inner lines are those of its frame of text, which is scanned when one of its leaves is first met.

use std::collections::BTreeMap;
use std::ops::Range;

use memchr::{memchr, memrchr};

use super::distinct::Occurrences;
use super::feed::check_line;
use super::frame_scan::{FrameScan, Marks};
use super::{Grep, count_line_ends};
use crate::cancel;
use crate::error::Result;
use crate::grammar::{Grammar, Id, Reader, Rule, Symbol};
use crate::lists::Lists;

/// A symbol of fewer bytes than this is read again sooner than its summary is looked up.
const LONG: u64 = 1 << 7;

/// What is known of a symbol's lines.
#[derive(Clone, Copy)]
pub(super) struct LineSummary {
    pub(super) ends: u64,
    /// How many of the symbol's inner lines are selected.
    pub(super) selected: u64,
    /// How many bytes stand before the first line end and after the last, cut to `u32::MAX`.
    pub(super) head: u32,
    pub(super) tail: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum AsRecord {
    Unseen,
    SeenOnce,
    HasSelected,
    HasNone,
}

fn saturated(len: usize) -> u32 {
    len.try_into().unwrap_or(u32::MAX)
}

/// The inner lines of some bytes.
fn inner(bytes: &[u8]) -> Range<usize> {
    let ends = memchr(b'\n', bytes).zip(memrchr(b'\n', bytes));
    ends.map_or(0..0, |(first, last)| first + 1..last + 1)
}

/// The summaries of one grammar's symbols, made as they are needed.
pub(super) struct Owners<'a> {
    pub(super) grep: &'a Grep,
    pub(super) grammar: &'a Grammar,
    pub(super) reader: Reader<'a>,
    /// By symbol, its place in `summaries`, counted from 1.
    places: Vec<u32>,
    summaries: Vec<LineSummary>,
    /// By symbol, whether the symbol holds a NUL, once that is known.
    has_nul: Vec<Option<bool>>,
    /// By frame of text, its leaves, and where its selected lines are once it has been scanned.
    leaves: Lists<Id>,
    pub(super) marks: Vec<Marks>,
    /// By symbol, what is known of it as a whole record. An unchanged file of a tree is one symbol.
    pub(super) as_record: Vec<AsRecord>,
    bytes: Vec<u8>,
}

impl<'a> Owners<'a> {
    pub(super) fn new(grep: &'a Grep, grammar: &'a Grammar) -> Self {
        let frames = &grammar.text.frames;
        let leaves = Lists::new(frames.count(), |lists| {
            for (id, leaf) in (0..).zip(&grammar.symbols()[..grammar.leaf_count()]) {
                grammar
                    .text_slice(leaf)
                    .inspect(|slice| lists.add(frames.containing(slice.start), id));
            }
        });
        Self {
            grep,
            grammar,
            reader: Reader::new(grammar),
            places: vec![0; grammar.symbol_count()],
            summaries: Vec::new(),
            has_nul: vec![None; grammar.symbol_count()],
            leaves,
            marks: vec![Marks::default(); frames.count()],
            as_record: vec![AsRecord::Unseen; grammar.symbol_count()],
            bytes: Vec::new(),
        }
    }

    /// Whether a symbol gets no summary, and is read whenever it is met.
    pub(super) fn is_short(&self, symbol: Symbol) -> bool {
        symbol.len < LONG || symbol.slice().is_some() && self.grammar.text_slice(&symbol).is_none()
    }

    fn read(&mut self, id: Id, range: Range<u64>) {
        self.bytes.clear();
        self.reader.read_symbol(id, range, &mut self.bytes);
        self.grep.end_lines_at_nul(&mut self.bytes);
    }

    /// A pair's children, or a run's base twice; and how often the second follows.
    pub(super) fn parts(&self, id: Id) -> ([Id; 2], u64) {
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

    fn store(&mut self, id: Id, summary: LineSummary) {
        self.summaries.push(summary);
        self.places[id as usize] = self.summaries.len() as u32;
    }

    /// Summarizes all leaves of the frame of text that has a position of the pool.
    fn scan_frame(&mut self, position: u64) {
        let grammar = self.grammar;
        let frame = grammar.text.frames.containing(position);
        let positions = grammar.text.frames.positions_of(frame);
        let text = grammar.text_around(positions.clone());
        let scan = FrameScan::new(self.grep, text.get(positions.clone()));
        for id in self.leaves.get(frame).to_vec() {
            let slice = grammar.symbol(id).slice().expect("the leaf is listed by its slice");
            let [start, end] = [slice.start, slice.end].map(|at| (at - positions.start) as usize);
            let (summary, has_nul) = scan.summary(start..end);
            self.store(id, summary);
            self.has_nul[id as usize] = Some(has_nul);
        }
        self.marks[frame] = scan.marks();
    }

    fn summarize(&mut self, id: Id) -> Result<()> {
        if let Some(slice) = self.grammar.symbol(id).slice() {
            self.scan_frame(slice.start);
            return Ok(());
        }
        let (children, copies) = self.parts(id);
        let [left, right] = children.map(|child| self.known_summary(child));
        let owned = u64::from(self.owns_selected(id, [left, right])?);
        let whole = saturated(self.grammar.symbol(id).len as usize);
        let edge = |outer: LineSummary, [outer_len, inner_len]: [u32; 2]| match outer.ends {
            _ if left.ends + right.ends == 0 => whole,
            0 => outer_len.saturating_add(inner_len),
            _ => outer_len,
        };
        let summary = LineSummary {
            ends: left.ends + copies * right.ends,
            selected: left.selected + copies * (owned + right.selected),
            head: edge(left, [left.head, right.head]),
            tail: edge(right, [right.tail, left.tail]),
        };
        self.store(id, summary);
        Ok(())
    }

    /// Calls `settle` for each symbol from `id` down that `lacks` something, children first.
    fn bottom_up(
        &mut self,
        id: Id,
        lacks: impl Fn(&Self, Id) -> bool,
        settle: impl Fn(&mut Self, Id) -> Result<()>,
    ) -> Result<()> {
        let symbols = self.grammar.symbols();
        let mut pending = Vec::from_iter(lacks(self, id).then_some(id));
        while let Some(&id) = pending.last() {
            match symbols[id as usize].children().find(|&child| lacks(self, child)) {
                Some(child) => pending.push(child),
                None => {
                    cancel::check();
                    settle(self, id)?;
                    pending.pop();
                }
            }
        }
        Ok(())
    }

    pub(super) fn summary(&mut self, id: Id) -> Result<LineSummary> {
        let lacks = |owners: &Self, id: Id| {
            owners.places[id as usize] == 0 && !owners.is_short(owners.grammar.symbol(id))
        };
        self.bottom_up(id, lacks, Self::summarize)?;
        Ok(self.known_summary(id))
    }

    /// Gives `read` the bytes of a leaf or a short symbol.
    pub(super) fn with_bytes<T>(&mut self, id: Id, read: impl FnOnce(&[u8]) -> T) -> T {
        let symbol = self.grammar.symbol(id);
        if let Some(slice) = self.grammar.text_slice(&symbol) {
            return read(self.grammar.text_around(slice.clone()).get(slice));
        }
        self.bytes.clear();
        self.reader.read_symbol(id, 0..symbol.len, &mut self.bytes);
        read(&self.bytes)
    }

    /// The offset after line end number `end`, counted from 1, in a symbol that has its summary.
    pub(super) fn after_line_end(&mut self, mut id: Id, mut end: u64) -> u64 {
        let grep = self.grep;
        let mut offset = 0;
        loop {
            let symbol = self.grammar.symbol(id);
            let summary = self.known_summary(id);
            if end == 1 && summary.head < u32::MAX {
                return offset + u64::from(summary.head) + 1;
            }
            if end == summary.ends && summary.tail < u32::MAX {
                return offset + symbol.len - u64::from(summary.tail);
            }
            if symbol.len < LONG || symbol.slice().is_some() {
                let [before, after] = [end - 1, summary.ends - end].map(|ends| ends as usize);
                let at = self.with_bytes(id, |bytes| match before < after {
                    true => grep.line_ends(bytes).nth(before),
                    false => grep.line_ends(bytes).nth_back(after),
                });
                return offset + at.expect("it has been counted") as u64 + 1;
            }
            let ([left, right], _) = self.parts(id);
            let ends = self.known_summary(left).ends;
            let passed = if left == right { (end - 1) / ends } else { u64::from(end > ends) };
            offset += passed * self.grammar.symbol(left).len;
            end -= passed * ends;
            id = if passed == 0 { left } else { right };
        }
    }

    fn settle_nul(&mut self, id: Id) -> Result<()> {
        let symbol = self.grammar.symbol(id);
        if let Some(slice) = self.grammar.text_slice(&symbol) {
            self.scan_frame(slice.start);
            return Ok(());
        }
        self.has_nul[id as usize] = Some(match symbol.rule() {
            Rule::Leaf { last, .. } => last == Some(0),
            _ => symbol.children().any(|child| self.has_nul[child as usize] == Some(true)),
        });
        Ok(())
    }

    /// The offset of a symbol's first NUL, unless NUL is text.
    pub(super) fn first_nul(&mut self, mut id: Id) -> Result<Option<u64>> {
        if self.grep.options.text {
            return Ok(None);
        }
        self.bottom_up(id, |owners, id| owners.has_nul[id as usize].is_none(), Self::settle_nul)?;
        let mut offset = 0;
        while self.has_nul[id as usize] == Some(true) {
            id = match self.grammar.symbol(id).rule() {
                Rule::Leaf { .. } => {
                    return Ok(self
                        .with_bytes(id, |bytes| memchr(0, bytes))
                        .map(|at| offset + at as u64));
                }
                Rule::Pair(left, right) if self.has_nul[left as usize] == Some(false) => {
                    offset += self.grammar.symbol(left).len;
                    right
                }
                Rule::Pair(first, _) | Rule::Run(first) => first,
            };
        }
        Ok(None)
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
            let symbol = self.grammar.symbol(id);
            if symbol.len < LONG || symbol.slice().is_some() {
                self.read(id, 0..symbol.len);
                let lines = &self.bytes[inner(&self.bytes)];
                let mut first = first + 1;
                let mut counted = 0;
                for line in self.grep.selected(lines) {
                    first += count_line_ends(
                        &lines[std::mem::replace(&mut counted, line.start)..line.start],
                    );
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
