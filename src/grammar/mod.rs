//! The straight-line program in memory, reading from it, and its notations.

mod cache;
pub(crate) mod draft;
pub(crate) mod notation;
mod parents;
pub(crate) mod pool;
mod reader;
pub(crate) mod repair_files;
mod shortcuts;
pub(crate) mod sites;
mod storage;
mod symbol;
pub(crate) mod text;
pub(crate) mod walk;

use std::io;
use std::ops::Range;
use std::sync::OnceLock;

pub(crate) use parents::{Parent, Parents};
pub(crate) use pool::{Pool, PoolView};
pub(crate) use reader::Reader;
use shortcuts::Shortcuts;
pub(crate) use storage::Storage;
pub(crate) use symbol::{Id, MAX_POOL, MAX_SYMBOLS, Rule, Symbol};
use text::{Frames, TextPool};

use crate::paged::{Array, Contents, Writer};
use crate::pillar::MAX_LEN;
use crate::table::Table;

/// In memory, one offset is kept for 2^4 top symbols. An index file has them all, since the lengths between
/// would each cost a page.
const OFFSET_SHIFT: u32 = 4;
/// After this many steps a descent takes shortcuts. Their table costs a pass, which no genome's depth repays.
pub(crate) const DEEP: u32 = 512;

/// Symbols, and for each record the sequence of *top* symbols that spells it.
pub(crate) struct Grammar {
    pub(crate) pool: Pool,
    pub(crate) text: TextPool,
    symbols: Array<Symbol>,
    /// The top sequences of all records, one after another.
    tops: Array<Id>,
    /// Where every `2^offset_shift`-th top symbol begins in its record.
    offsets: Array<u64>,
    offset_shift: u32,
    /// Each record's end in `tops`, and its length.
    records: Array<[u64; 2]>,
    shortcuts: OnceLock<Shortcuts>,
    caches: cache::Spares,
}

/// A string that the grammar can spell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    /// The pool: both strands of its bases, and then its text.
    Pool,
    Symbol(Id),
    /// A record. Positions past its end go round to its beginning.
    Record(usize),
}

impl Grammar {
    /// `ends` holds each record's end in `tops`. `len_of` looks a symbol's length up, perhaps in a table that
    /// suits the cache better than the symbols do. `None` when a record is longer than the limit.
    pub(crate) fn new(
        pool: Pool,
        symbols: Table<Symbol>,
        len_of: impl Fn(&[Symbol], Id) -> u64,
        tops: Table<Id>,
        ends: impl IntoIterator<Item = usize>,
    ) -> Option<Self> {
        let lens: &[Symbol] = &symbols;
        let ids: &[Id] = &tops;
        let mut offsets = Vec::with_capacity(ids.len().div_ceil(1 << OFFSET_SHIFT));
        let mut records = Vec::new();
        let mut first = 0;
        for end in ends {
            let mut len = 0u64;
            for (index, &id) in (first..).zip(&ids[first..end]) {
                if index % (1 << OFFSET_SHIFT) == 0 {
                    offsets.push(len);
                }
                len = len.saturating_add(len_of(lens, id));
            }
            records.push([end as u64, (len <= MAX_LEN).then_some(len)?]);
            first = end;
        }
        Some(Self {
            pool,
            text: TextPool::default(),
            symbols: symbols.into(),
            tops: tops.into(),
            offsets: offsets.into(),
            offset_shift: OFFSET_SHIFT,
            records: records.into(),
            shortcuts: OnceLock::new(),
            caches: Default::default(),
        })
    }

    pub(crate) fn with_text(self, frames: Frames) -> Self {
        Self { text: TextPool::new(frames), ..self }
    }

    /// The number of positions in the pool.
    pub(crate) fn pool_len(&self) -> u64 {
        2 * self.pool.bases() + self.text.len()
    }

    /// A leaf's slice of the pool, if that is text.
    #[inline(always)]
    pub(crate) fn text_slice(&self, symbol: &Symbol) -> Option<Range<u64>> {
        symbol.slice().filter(|slice| slice.start >= 2 * self.pool.bases())
    }

    /// The strand of the bases, or the frame of text, that has a position of the pool. No leaf leaves it.
    pub(crate) fn pool_part(&self, position: u64) -> Range<u64> {
        let bases = self.pool.bases();
        match position.checked_div(bases) {
            Some(strand @ ..2) => strand * bases..(strand + 1) * bases,
            _ => self.text.frames.positions_of(self.text.frames.containing(position)),
        }
    }

    /// Writes all but the pool into an index file.
    pub(crate) fn write(&self, file: &mut Writer) -> io::Result<()> {
        self.symbols.write(file)?;
        self.tops.write(file)?;
        let mut offsets = Vec::with_capacity(self.top_count());
        let symbols = self.symbols();
        for record in 0..self.record_count() {
            let place = |at: &mut u64, &id: &Id| {
                Some(std::mem::replace(at, *at + symbols[id as usize].len))
            };
            offsets.extend(self.top(record).iter().scan(0, place));
        }
        file.array(&offsets)?;
        self.records.write(file)
    }

    pub(crate) fn read(pool: Pool, contents: &mut Contents) -> Option<Self> {
        Some(Self {
            pool,
            text: TextPool::default(),
            symbols: Array::read(contents)?,
            tops: Array::read(contents)?,
            offsets: Array::read(contents)?,
            offset_shift: 0,
            records: Array::read(contents)?,
            shortcuts: OnceLock::new(),
            caches: Default::default(),
        })
    }

    /// All symbols, for a pass over the grammar. With an index file, this reads them all.
    pub(crate) fn symbols(&self) -> &[Symbol] {
        self.symbols.whole()
    }

    #[inline]
    pub(crate) fn symbol(&self, id: Id) -> Symbol {
        self.symbols.get(id as usize)
    }

    pub(crate) fn symbol_count(&self) -> usize {
        self.symbols.len()
    }

    /// The number of leaves of an archive's grammar, in which they come before the rules.
    pub(crate) fn leaf_count(&self) -> usize {
        self.symbols().partition_point(|symbol| symbol.children().next().is_none())
    }

    pub(crate) fn record_count(&self) -> usize {
        self.records.len()
    }

    #[inline]
    pub(crate) fn record_len(&self, record: usize) -> u64 {
        self.records.get(record)[1]
    }

    pub(crate) fn top_count(&self) -> usize {
        self.tops.len()
    }

    /// The numbers of a record's top symbols, among the top symbols of all records.
    #[inline]
    pub(crate) fn top_range(&self, record: usize) -> Range<usize> {
        let records = self.records.view();
        let end = |record: usize| records.get(record)[0] as usize;
        record.checked_sub(1).map_or(0, end)..end(record)
    }

    /// The record that has the top symbol with this number.
    pub(crate) fn record_of_top(&self, top: usize) -> usize {
        let count = self.record_count();
        let guess = top as f64 / self.top_count() as f64 * count as f64;
        self.records.partition_point(0..count, guess as usize, |[end, _]| end <= top as u64)
    }

    /// A record's top symbols, for a pass. With an index file, this reads the top symbols of all records.
    pub(crate) fn top(&self, record: usize) -> &[Id] {
        &self.tops.whole()[self.top_range(record)]
    }

    /// Where the record's top symbol number `index` begins.
    pub(crate) fn top_offset(&self, record: usize, index: usize) -> u64 {
        let first = self.top_range(record).start;
        let stored = (first + index) >> self.offset_shift;
        let from = first.max(stored << self.offset_shift);
        let base = if from == first { 0 } else { self.offsets.get(stored) };
        let symbols = self.symbols.view();
        let lens = self.tops.iter(from..first + index).map(|id| symbols.get(id as usize).len);
        base + lens.sum::<u64>()
    }

    /// The record's top symbols that overlap `range`, each with its offset.
    pub(crate) fn top_within(
        &self,
        record: usize,
        range: Range<u64>,
    ) -> impl Iterator<Item = (Id, u64)> {
        self.numbered_top_within(record, range).map(|(_, placed)| placed)
    }

    /// The items of [`top_within`](Self::top_within), each after its number among all records' top symbols.
    pub(crate) fn numbered_top_within(
        &self,
        record: usize,
        range: Range<u64>,
    ) -> impl Iterator<Item = (usize, (Id, u64))> {
        let tops = self.top_range(record);
        let spacing = 1 << self.offset_shift;
        let stored = tops.start.div_ceil(spacing)..tops.end.div_ceil(spacing);
        let share = range.start as f64 / self.record_len(record) as f64;
        let guess = stored.start.saturating_add((share * stored.len() as f64) as usize);
        let next = self.offsets.partition_point(stored.clone(), guess, |at| at <= range.start);
        let (from, mut at) = match next > stored.start {
            true => ((next - 1) * spacing, self.offsets.get(next - 1)),
            false => (tops.start, 0),
        };
        let symbols = self.symbols.view();
        let placed = self.tops.iter(from..tops.end).map_while(move |id| {
            let start = Some(at).filter(|&start| start < range.end)?;
            at += symbols.get(id as usize).len;
            Some((id, start, at))
        });
        let within = (from..).zip(placed).skip_while(move |&(_, (_, _, end))| end <= range.start);
        within.map(|(number, (id, start, _))| (number, (id, start)))
    }

    /// The top symbols that spell `range` of a record, each with the range of the symbol that is needed.
    pub(crate) fn record_parts(
        &self,
        record: usize,
        range: Range<u64>,
    ) -> impl Iterator<Item = (Id, Range<u64>)> {
        let len = self.record_len(record);
        let symbols = self.symbols.view();
        let laps = [
            range.start..range.end.min(len),
            range.start.saturating_sub(len)..range.end.saturating_sub(len),
        ];
        laps.into_iter().filter(|lap| !lap.is_empty()).flat_map(move |lap| {
            self.top_within(record, lap.clone()).map(move |(id, at)| {
                (id, lap.start.saturating_sub(at)..symbols.get(id as usize).len.min(lap.end - at))
            })
        })
    }

    /// The symbols that a record's spelling uses, in the order of their ids.
    fn symbols_of(&self, record: usize) -> Vec<Id> {
        let mut used = ahash::AHashSet::new();
        let mut stack = self.top(record).to_vec();
        while let Some(id) = stack.pop() {
            if used.insert(id) {
                stack.extend(self.symbol(id).children());
            }
        }
        let mut used = Vec::from_iter(used);
        used.sort_unstable();
        used
    }

    /// The lowest symbol, along the path of longer children, that still holds `range`.
    pub(crate) fn shortcut(&self, id: Id, range: Range<u64>) -> (Id, Range<u64>) {
        let symbols = self.symbols();
        self.shortcuts.get_or_init(|| Shortcuts::new(symbols)).descend(symbols, id, range)
    }
}
