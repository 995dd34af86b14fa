//! Feeds a record to a sink from its top symbols down, and skips the lines that the sink need not see.

use std::ops::Range;

use super::feed::{BLOCK, Feed, Skipped, check_line};
use super::listing::Counter;
use super::owners::{AsRecord, LineSummary, Owners};
use crate::error::Result;
use crate::grammar::Id;

impl Owners<'_> {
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

    /// Feeds a leaf of text without the long gaps between its selected lines.
    fn feed_marked(&mut self, id: Id, slice: Range<u64>, feed: &mut Feed) -> Result<()> {
        let Self { grep, grammar, .. } = *self;
        let frame = grammar.text.frames.containing(slice.start);
        let first = (slice.start - grammar.text.frames.positions_of(frame).start) as usize;
        let text = grammar.text_around(slice.clone());
        let bytes = text.get(slice);
        let mut fed = 0;
        for gap in self.marks[frame].gaps(first..first + bytes.len()) {
            let Some([after, before]) = feed.sink.margins(0) else { break };
            let [start, end] = [gap.start, gap.end].map(|at| at - first);
            let mut ends = grep.line_ends(&bytes[start..end]).map(|at| start + at + 1);
            let Some((from, to)) = ends.nth(after as usize).zip(ends.nth_back(before as usize))
            else {
                continue;
            };
            self.copy(id, fed..from as u64, feed)?;
            if feed.sink.is_done() {
                return Ok(());
            }
            let lines = grep.count_all_line_ends(&bytes[from..to]);
            feed.skip(Skipped { symbol: id, lines, bytes: (to - from) as u64, selected: 0 })?;
            fed = to as u64;
        }
        self.copy(id, fed..bytes.len() as u64, feed)
    }

    fn feed_symbol(&mut self, id: Id, feed: &mut Feed) -> Result<()> {
        let symbols = self.grammar.symbols();
        // The symbols that are still to come, each with its number of copies.
        let mut stack: Vec<(Id, u64)> = Vec::new();
        let mut top = Some((id, 1));
        while let Some((id, copies)) = top.take().or_else(|| stack.pop()) {
            stack.extend((copies > 1).then(|| (id, copies - 1)));
            let symbol = symbols[id as usize];
            if self.is_short(symbol) {
                self.reader.read_symbol(id, 0..symbol.len, &mut feed.bytes);
                if !feed.is_full() {
                    continue;
                }
                feed.pass_on()?;
            } else if !self.feed_ends(id, feed)? {
                if let Some(slice) = symbol.slice() {
                    self.feed_marked(id, slice, feed)?;
                } else {
                    let ([left, right], copies) = self.parts(id);
                    stack.extend([(right, copies), (left, 1)]);
                }
            }
            if feed.sink.is_done() {
                break;
            }
        }
        Ok(())
    }

    /// Whether a record is known to have no selected line, as it equals an earlier record that has none.
    fn has_nothing(&mut self, record: usize) -> bool {
        let &[id] = self.grammar.top(record) else { return false };
        let known = match self.as_record[id as usize] {
            AsRecord::Unseen => AsRecord::SeenOnce,
            AsRecord::SeenOnce => {
                let mut counter = Counter { grep: self.grep, count: 0, enough: 1 };
                let mut feed = Feed::new(self.grep, &mut counter, Vec::new());
                let fed = self.feed_symbol(id, &mut feed);
                let is_read = feed.finish(fed).is_ok();
                if is_read && counter.count == 0 {
                    AsRecord::HasNone
                } else {
                    AsRecord::HasSelected
                }
            }
            known => known,
        };
        self.as_record[id as usize] = known;
        known == AsRecord::HasNone
    }

    pub(super) fn feed(&mut self, record: usize, feed: &mut Feed) -> Result<()> {
        let grammar = self.grammar;
        self.reader.reads_letters = grammar.text.len() == 0;
        if self.has_nothing(record) {
            return Ok(());
        }
        // A NUL makes its whole block binary, so it is looked for a block ahead of the lines that are shown.
        let mut unchecked = if feed.sink.shows_lines() { grammar.top(record) } else { &[] };
        let mut checked = 0;
        let mut end = 0;
        for &id in grammar.top(record) {
            end += grammar.symbol(id).len;
            while checked < end + BLOCK as u64
                && let Some(&later) = unchecked.split_off_first()
            {
                if let Some(offset) = self.first_nul(later)? {
                    feed.note_nul(checked + offset);
                    unchecked = &[];
                }
                checked += grammar.symbol(later).len;
            }
            self.feed_symbol(id, feed)?;
            if feed.sink.is_done() {
                break;
            }
        }
        Ok(())
    }
}
