//! Expands ranges of the grammar's strings, without recursion.

use std::ops::Range;

use super::{Grammar, Id, Rule, Source, Symbol};
use crate::cancel;
use crate::paged::View;

/// Steps down without output after which a descent takes shortcuts.
const DEEP: u32 = 64;
const SHORT: usize = 32;

/// The letters of a symbol that has few, padded.
pub(super) type ShortString = [u8; SHORT];

/// The longest symbol whose letters are kept for its next use, and the most letters kept in all.
const REMEMBERED: u64 = 1 << 10;
const MEMORY: usize = 1 << 23;

/// The letters of recently read symbols, so that a grammar of single letters is mostly copied.
#[derive(Default)]
struct Recent {
    letters: Vec<u8>,
    /// By symbol, where its letters end; 0 if they are not there.
    ends: Vec<u32>,
}

impl Recent {
    fn get(&self, id: Id, len: u64) -> Option<&[u8]> {
        let end = *self.ends.get(id as usize).filter(|&&end| end > 0)? as usize;
        Some(&self.letters[end - len as usize..end])
    }

    fn insert(&mut self, id: Id, letters: &[u8], symbols: usize) {
        if self.ends.is_empty() || self.letters.len() > MEMORY {
            self.letters.clear();
            self.ends = vec![0; symbols];
        }
        self.letters.extend_from_slice(letters);
        self.ends[id as usize] = self.letters.len() as u32;
    }
}

enum ReadStep {
    /// The symbol has just been read whole.
    Remember(Id),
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
    recent: Recent,
    letters_read: u64,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(grammar: &'a Grammar) -> Self {
        Self {
            grammar,
            symbols: grammar.symbols.view(),
            stack: Vec::new(),
            recent: Recent::default(),
            letters_read: 0,
        }
    }

    /// Appends `source[range]` to `out`.
    pub(crate) fn read(&mut self, source: Source, range: Range<u64>, out: &mut Vec<u8>) {
        cancel::check();
        let grammar = self.grammar;
        out.reserve((range.end - range.start) as usize + SHORT);
        self.letters_read += range.end - range.start;
        // Only a grammar of single letters has many short symbols.
        let worth_it = grammar.short_strings.get().is_some()
            || grammar.pool.bases() == 0 && self.repays_a_table();
        let short = match worth_it {
            true => &grammar.short_strings.get_or_init(|| short_strings(grammar.symbols()))[..],
            false => &[],
        };
        match source {
            Source::Pool => grammar.pool.read(range, out),
            Source::Symbol(id) => self.read_symbol(id, range, short, out),
            Source::Record(record) => grammar
                .record_parts(record, range)
                .for_each(|(id, range)| self.read_symbol(id, range, short, out)),
        }
    }

    /// Short strings and recent ones each take a table of all symbols, which a few letters do not repay.
    fn repays_a_table(&self) -> bool {
        self.letters_read > self.grammar.symbol_count() as u64 / 2
    }

    #[inline]
    fn read_symbol(
        &mut self,
        mut id: Id,
        mut range: Range<u64>,
        short: &[ShortString],
        out: &mut Vec<u8>,
    ) {
        let mut depth = 0;
        let mut may_remember = !short.is_empty() && self.repays_a_table();
        loop {
            let symbol = self.symbols.get(id as usize);
            let Range { start, end } = range;
            match symbol.rule() {
                _ if symbol.len <= SHORT as u64 && start == 0 && !short.is_empty() => {
                    // A copy of fixed size is far cheaper than one of the right size.
                    out.extend_from_slice(&short[id as usize]);
                    out.truncate(out.len() - SHORT + end as usize);
                }
                Rule::Leaf { start: origin, last } => {
                    let slice_len = symbol.slice_len();
                    if start < slice_len {
                        self.grammar.pool.read(origin + start..origin + end.min(slice_len), out);
                    }
                    out.extend(last.filter(|_| end > slice_len));
                }
                _ if let Some(letters) = self.recent.get(id, symbol.len) => {
                    out.extend_from_slice(&letters[start as usize..end as usize]);
                }
                Rule::Pair(left, right) => {
                    let middle = self.symbols.get(left as usize).len;
                    if start < middle && middle < end {
                        let whole = end - start == symbol.len;
                        if whole && may_remember && symbol.len <= REMEMBERED {
                            self.stack.push(ReadStep::Remember(id));
                            may_remember = false;
                        }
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
                        self.stack.push(ReadStep::Repeat {
                            period: period as usize,
                            len: (len - period) as usize,
                        });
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
                    Some(ReadStep::Remember(id)) => {
                        let from = out.len() - self.symbols.get(id as usize).len as usize;
                        self.recent.insert(id, &out[from..], self.grammar.symbol_count());
                        may_remember = true;
                    }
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

/// The grammar has no pool, so its leaves are letters.
fn short_strings(symbols: &[Symbol]) -> Vec<ShortString> {
    let mut strings: Vec<ShortString> = Vec::with_capacity(symbols.len());
    for symbol in symbols {
        let mut letters = [0; 2 * SHORT];
        let len_of = |id: Id| symbols[id as usize].len as usize;
        let mut place =
            |id: Id, at: usize| letters[at..at + SHORT].copy_from_slice(&strings[id as usize]);
        match symbol.rule() {
            _ if symbol.len > SHORT as u64 => {}
            Rule::Leaf { last, .. } => letters[0] = last.unwrap_or_default(),
            Rule::Pair(left, right) => {
                place(left, 0);
                place(right, len_of(left));
            }
            Rule::Run(base) => {
                (0..symbol.len as usize).step_by(len_of(base)).for_each(|at| place(base, at))
            }
        }
        strings.push(letters.as_chunks().0[0]);
    }
    strings
}
