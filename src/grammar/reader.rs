//! Expands ranges of the grammar's strings, without recursion.

use std::ops::Range;

use super::cache::{self, Cache, SHORT};
use super::text::TextBytes;
use super::{DEEP, Grammar, Id, Rule, Source, Symbol};
use crate::cancel;
use crate::error::Result;
use crate::paged::View;

enum ReadStep {
    Read(Id, Range<u64>),
    /// Repeats the last `period` letters until `len` more are out.
    Repeat {
        period: usize,
        len: usize,
    },
}

/// Reads from one grammar, and keeps its stack between calls.
pub(crate) struct Reader<'a> {
    grammar: &'a Grammar,
    symbols: View<'a, Symbol>,
    stack: Vec<ReadStep>,
    cache: Option<Cache>,
    /// Whether to use the cache. Only a grammar of single letters has many short symbols, which repay it.
    pub(crate) reads_letters: bool,
    /// The text that was read from last.
    text: Option<TextBytes<'a>>,
}

impl Grammar {
    /// Appends a range of the pool that lies within one of its [parts](Self::pool_part). `text` keeps the frame
    /// for the next call.
    #[inline]
    pub(super) fn read_pool<'a>(
        &'a self,
        range: Range<u64>,
        text: &mut Option<TextBytes<'a>>,
        out: &mut Vec<u8>,
    ) {
        if range.start < 2 * self.pool.bases() {
            return self.pool.read(range, out);
        }
        text.take_if(|text| !text.holds(&range));
        out.extend_from_slice(
            text.get_or_insert_with(|| self.text_around(range.clone())).get(range),
        );
    }
}

impl Drop for Reader<'_> {
    fn drop(&mut self) {
        // A panic may have left a symbol half spelt.
        if let Some(cache) = self.cache.take().filter(|_| !std::thread::panicking()) {
            self.grammar.caches.give_back(cache);
        }
    }
}

impl<'a> Reader<'a> {
    pub(crate) fn new(grammar: &'a Grammar) -> Self {
        Self {
            grammar,
            symbols: grammar.symbols.view(),
            stack: Vec::new(),
            cache: None,
            reads_letters: grammar.pool_len() == 0,
            text: None,
        }
    }

    pub(crate) fn reads(&self, grammar: &Grammar) -> bool {
        std::ptr::eq(self.grammar, grammar)
    }

    /// Appends `source[range]` to `out`. A damaged frame of text unwinds, unless the pool is held.
    pub(crate) fn read(&mut self, source: Source, range: Range<u64>, out: &mut Vec<u8>) {
        cancel::check();
        let grammar = self.grammar;
        out.reserve((range.end - range.start) as usize + SHORT);
        match source {
            Source::Pool => grammar.read_pool(range, &mut self.text, out),
            Source::Symbol(id) => self.read_symbol(id, range, out),
            Source::Record(record) => grammar
                .record_parts(record, range)
                .for_each(|(id, range)| self.read_symbol(id, range, out)),
        }
    }

    /// Reads as [`read`](Self::read) does, but returns the error for a damaged frame of text.
    pub(crate) fn try_read(
        &mut self,
        source: Source,
        range: Range<u64>,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        cancel::caught(|| {
            self.read(source, range, out);
            Ok(())
        })
    }

    pub(crate) fn letters_of(&mut self, id: Id) -> Result<Vec<u8>> {
        let mut letters = Vec::new();
        self.try_read(Source::Symbol(id), 0..self.grammar.symbol(id).len, &mut letters)?;
        Ok(letters)
    }

    /// Appends `range` of a symbol to `out`. The caller must check for cancelling.
    #[inline]
    pub(crate) fn read_symbol(&mut self, mut id: Id, mut range: Range<u64>, out: &mut Vec<u8>) {
        if self.reads_letters && self.cache.is_none() {
            self.cache =
                self.grammar.caches.take(range.end - range.start, self.grammar.symbol_count());
        }
        let mut cache = self.cache.as_mut().filter(|_| self.reads_letters);
        let mut depth = 0;
        // A read that met a damaged frame has left its steps.
        self.stack.clear();
        loop {
            let symbol = self.symbols.get(id as usize);
            let Range { start, end } = range;
            match symbol.rule() {
                _ if symbol.len <= cache::LONGEST
                    && let Some(cache) = &mut cache
                    && (2 * (end - start) >= symbol.len || cache.has(id)) =>
                {
                    cache.read(self.grammar, id, [start as usize, (end - start) as usize], out);
                }
                Rule::Leaf { start: origin, last } => {
                    let slice_len = symbol.slice_len();
                    if start < slice_len {
                        let slice = origin + start..origin + end.min(slice_len);
                        self.grammar.read_pool(slice, &mut self.text, out);
                    }
                    out.extend(last.filter(|_| end > slice_len));
                }
                Rule::Pair(left, right) => {
                    let middle = self.symbols.get(left as usize).len;
                    if start < middle && middle < end {
                        self.stack.push(ReadStep::Read(right, 0..end - middle));
                        id = left;
                        range = start..middle;
                        continue;
                    }
                    (id, range) = if end <= middle {
                        (left, start..end)
                    } else {
                        (right, start - middle..end - middle)
                    };
                    depth += 1;
                    if depth > DEEP {
                        (id, range) = self.grammar.shortcut(id, range);
                    }
                    continue;
                }
                Rule::Run(base) => {
                    let period = self.symbols.get(base as usize).len;
                    let len = end - start;
                    let phase = start % period;
                    if len > period {
                        let [period, len] = [period, len - period].map(|count| count as usize);
                        self.stack.push(ReadStep::Repeat { period, len });
                    }
                    let stop = phase + len.min(period);
                    if stop > period {
                        self.stack.push(ReadStep::Read(base, 0..stop - period));
                    }
                    id = base;
                    range = phase..stop.min(period);
                    continue;
                }
            }
            (id, range) = loop {
                match self.stack.pop() {
                    None => return,
                    Some(ReadStep::Read(id, range)) => break (id, range),
                    Some(ReadStep::Repeat { period, len }) => {
                        let from = out.len() - period;
                        let goal = out.len() + len;
                        while out.len() < goal {
                            out.extend_from_within(from..out.len().min(from + goal - out.len()));
                        }
                    }
                }
            };
            depth = 0;
        }
    }
}
