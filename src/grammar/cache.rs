//! The letters of short symbols that were read before, so that a grammar of single letters is mostly copied.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

use super::{Grammar, Id, Rule};

/// The letters of the longest symbol that is cached.
pub(super) const LONGEST: u64 = 1 << 8;
/// Up to this many letters are copied at a fixed size, which is far cheaper than at their true size.
pub(super) const SHORT: usize = 32;
/// With this many bytes for each of the grammar's symbols, the cache is seldom emptied.
const BYTES_PER_SYMBOL: usize = 12;

/// A symbol is spelt once. Its descendants are then known too, as parts of its letters.
pub(super) struct Cache {
    letters: Vec<u8>,
    used: usize,
    /// By symbol, where its letters begin; 0 if they are not there.
    starts: Vec<u32>,
    stack: Vec<Id>,
}

/// The caches that no reader holds. Each of many small searches reads too little to fill a new cache.
#[derive(Default)]
pub(super) struct Spares {
    caches: Mutex<Vec<Cache>>,
    letters_read: AtomicU64,
}

impl Spares {
    /// A cache for a read of `letters`, once all reads together repay a cache's table of all symbols.
    pub(super) fn take(&self, letters: u64, symbols: usize) -> Option<Cache> {
        let read = self.letters_read.fetch_add(letters, Ordering::Relaxed).saturating_add(letters);
        (read > symbols as u64 / 2).then_some(())?;
        let spare = self.caches.lock().unwrap_or_else(PoisonError::into_inner).pop();
        spare.or_else(|| Some(Cache::new(symbols)))
    }

    pub(super) fn give_back(&self, cache: Cache) {
        self.caches.lock().unwrap_or_else(PoisonError::into_inner).push(cache);
    }
}

impl Cache {
    fn new(symbols: usize) -> Self {
        let room = (BYTES_PER_SYMBOL * symbols).clamp(1 << 16, 1 << 30);
        Self { letters: vec![0; room], used: 1, starts: vec![0; symbols], stack: Vec::new() }
    }

    #[inline]
    pub(super) fn has(&self, id: Id) -> bool {
        self.starts[id as usize] > 0
    }

    /// Appends `len` letters of a symbol, from `start`.
    #[inline]
    pub(super) fn read(
        &mut self,
        grammar: &Grammar,
        id: Id,
        [start, len]: [usize; 2],
        out: &mut Vec<u8>,
    ) {
        if !self.has(id) {
            self.spell(grammar, id);
        }
        let letters = &self.letters[self.starts[id as usize] as usize + start..];
        if len <= SHORT {
            out.extend_from_slice(&letters[..SHORT]);
            out.truncate(out.len() - SHORT + len);
        } else {
            out.extend_from_slice(&letters[..len]);
        }
    }

    fn spell(&mut self, grammar: &Grammar, mut id: Id) {
        if self.used + LONGEST as usize + SHORT > self.letters.len() {
            self.starts.fill(0);
            self.used = 1;
        }
        let symbols = grammar.symbols();
        let Self { letters, used, starts, stack } = self;
        loop {
            let symbol = symbols[id as usize];
            let len = symbol.len as usize;
            let known = starts[id as usize] as usize;
            if known == 0 {
                starts[id as usize] = *used as u32;
            }
            match symbol.rule() {
                _ if known > 0 && len <= SHORT => letters.copy_within(known..known + SHORT, *used),
                _ if known > 0 => letters.copy_within(known..known + len, *used),
                Rule::Leaf { start, last } => {
                    let mut leaf = Vec::new();
                    if symbol.slice_len() > 0 {
                        grammar.read_pool(start..start + symbol.slice_len(), &mut None, &mut leaf);
                    }
                    leaf.extend(last);
                    letters[*used..][..len].copy_from_slice(&leaf);
                }
                Rule::Pair(left, right) => {
                    stack.push(right);
                    id = left;
                    continue;
                }
                Rule::Run(base) => {
                    stack.extend((1..symbol.len / symbols[base as usize].len).map(|_| base));
                    id = base;
                    continue;
                }
            }
            *used += len;
            let Some(next) = stack.pop() else { return };
            id = next;
        }
    }
}
