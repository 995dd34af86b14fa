//! Expands ranges of the grammar's strings, without recursion.

use std::ops::Range;

use super::cache::{self, Cache, SHORT};
use super::{DEEP, Grammar, Id, Rule, Source, Symbol};
use crate::cancel;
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
    /// Whether to use the cache. Only text has many short symbols, which repay it.
    pub(crate) reads_text: bool,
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
            reads_text: grammar.pool.bases() == 0,
        }
    }

    pub(crate) fn reads(&self, grammar: &Grammar) -> bool {
        std::ptr::eq(self.grammar, grammar)
    }

    /// Appends `source[range]` to `out`.
    pub(crate) fn read(&mut self, source: Source, range: Range<u64>, out: &mut Vec<u8>) {
        cancel::check();
        let grammar = self.grammar;
        out.reserve((range.end - range.start) as usize + SHORT);
        match source {
            Source::Pool => grammar.pool.read(range, out),
            Source::Symbol(id) => self.read_symbol(id, range, out),
            Source::Record(record) => grammar
                .record_parts(record, range)
                .for_each(|(id, range)| self.read_symbol(id, range, out)),
        }
    }

    pub(super) fn letters_of(&mut self, id: Id) -> Vec<u8> {
        let mut letters = Vec::new();
        self.read(Source::Symbol(id), 0..self.grammar.symbol(id).len, &mut letters);
        letters
    }

    /// Appends `range` of a symbol to `out`. The caller must check for cancelling.
    #[inline]
    pub(crate) fn read_symbol(&mut self, mut id: Id, mut range: Range<u64>, out: &mut Vec<u8>) {
        if self.reads_text && self.cache.is_none() {
            self.cache =
                self.grammar.caches.take(range.end - range.start, self.grammar.symbol_count());
        }
        let mut cache = self.cache.as_mut().filter(|_| self.reads_text);
        let mut depth = 0;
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
                        self.grammar.pool.read(origin + start..origin + end.min(slice_len), out);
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
