//! A grammar that is still growing.

use ahash::AHashMap;

use super::{Grammar, Id, MAX_SYMBOLS, Pool, Reader, Rule, Symbol};
use crate::error::{Error, Result, refuse};
use crate::pillar::MAX_LEN;
use crate::table::Table;

/// Symbols in the order of their making. Ids 0 to 255 are the letters.
#[derive(Clone)]
pub(crate) struct Draft {
    pub(crate) symbols: Vec<Symbol>,
}

impl Default for Draft {
    fn default() -> Self {
        let letter = |letter| Symbol::new(1, Rule::Leaf { start: 0, last: Some(letter) });
        Self { symbols: (0..=u8::MAX).map(letter).collect() }
    }
}

fn too_long() -> Error {
    Error::Limit("the text would be longer than the limit of 2^62 letters".into())
}

impl Draft {
    pub(crate) fn len(&self, id: Id) -> u64 {
        self.symbols[id as usize].len
    }

    pub(crate) fn push(&mut self, symbol: Symbol) -> Result<Id> {
        if symbol.len > MAX_LEN {
            return Err(too_long());
        }
        if self.symbols.len() >= MAX_SYMBOLS - 1 {
            refuse!(Limit, "the grammar would have more than 2^31 symbols");
        }
        self.symbols.push(symbol);
        Ok(self.symbols.len() as Id - 1)
    }

    pub(crate) fn pair(&mut self, left: Id, right: Id) -> Result<Id> {
        self.push(Symbol::new(self.len(left) + self.len(right), Rule::Pair(left, right)))
    }

    /// A symbol for one or more copies of `base`.
    pub(crate) fn run(&mut self, base: Id, count: u64) -> Result<Id> {
        if count == 1 {
            return Ok(base);
        }
        let len = self.len(base).checked_mul(count).ok_or_else(too_long)?;
        self.push(Symbol::new(len, Rule::Run(base)))
    }

    /// A balanced tree over `parts`; `None` when there are none.
    pub(crate) fn concat(&mut self, mut parts: Vec<Id>) -> Result<Option<Id>> {
        while parts.len() > 1 {
            let (pairs, odd) = parts.as_chunks();
            let joined = pairs.iter().map(|&[left, right]| self.pair(left, right));
            parts = joined.chain(odd.iter().copied().map(Ok)).collect::<Result<_>>()?;
        }
        Ok(parts.pop())
    }

    /// Copies in the symbols that a record of `grammar` uses, and returns its top symbols in the new ids.
    /// `join` makes a symbol of each leaf's letters.
    pub(crate) fn adopt(
        &mut self,
        grammar: &Grammar,
        record: usize,
        mut join: impl FnMut(&mut Self, Vec<Id>) -> Result<Option<Id>>,
    ) -> Result<Vec<Id>> {
        let mut adopted = AHashMap::new();
        let mut reader = Reader::new(grammar);
        for id in grammar.symbols_of(record) {
            let symbol = grammar.symbol(id);
            let copy = if let Rule::Leaf { .. } = symbol.rule() {
                let letters = reader.letters_of(id)?.into_iter().map(Id::from);
                join(self, letters.collect())?.expect("a leaf has letters")
            } else {
                self.push(symbol.renumbered(|child| adopted[&child]))?
            };
            adopted.insert(id, copy);
        }
        Ok(grammar.top(record).iter().map(|id| adopted[id]).collect())
    }

    /// Makes the grammar of some records. `ends` holds each record's end in `tops`.
    pub(crate) fn finish(self, pool: Pool, tops: Vec<Id>, ends: Vec<usize>) -> Result<Grammar> {
        let len_of = |symbols: &[Symbol], id: Id| symbols[id as usize].len;
        Grammar::new(pool, Table::Heap(self.symbols), len_of, Table::Heap(tops), ends)
            .ok_or_else(too_long)
    }

    /// A grammar of one record, without a pool.
    pub(crate) fn finish_one(self, top: Vec<Id>) -> Result<Grammar> {
        let ends = vec![top.len()];
        self.finish(Pool::owned(Vec::new(), 0), top, ends)
    }
}
