//! The straight-line program in memory, reading from it, and its notations.

mod coding;
pub(crate) mod draft;
pub(crate) mod notation;
pub(crate) mod pool;
mod reader;
pub(crate) mod repair_files;
mod shortcuts;
mod symbol;

use std::ops::Range;
use std::sync::OnceLock;

pub(crate) use coding::Coding;
pub(crate) use pool::Pool;
pub(crate) use reader::Reader;
use shortcuts::Shortcuts;
pub(crate) use symbol::{Id, MAX_POOL, MAX_SYMBOLS, Rule, ShortLen, Symbol};

use crate::pillar::MAX_LEN;
use crate::table::Table;

/// One offset is stored for this many top symbols.
const OFFSET_SPACING: usize = 16;

/// Symbols, and for each record the sequence of *top* symbols that spells it.
pub(crate) struct Grammar {
    pub(crate) pool: Pool,
    symbols: Table<Symbol>,
    /// The top sequences of all records, one after another.
    tops: Table<Id>,
    /// Where every sixteenth top symbol begins in its record.
    offsets: Vec<u64>,
    /// Each record's end in `tops`, and its length.
    records: Vec<(usize, u64)>,
    shortcuts: OnceLock<Shortcuts>,
    short_strings: OnceLock<Vec<reader::Short>>,
}

/// A string that the grammar can spell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    /// Both strands of the pool.
    Pool,
    Symbol(Id),
    /// A record. Positions past its end go round to its beginning.
    Record(usize),
}

impl Grammar {
    /// `ends` holds each record's end in `tops`. `None` when a record is longer than the limit.
    pub(crate) fn new(
        pool: Pool,
        symbols: Table<Symbol>,
        short_lens: &[ShortLen],
        tops: Table<Id>,
        ends: impl IntoIterator<Item = usize>,
    ) -> Option<Self> {
        let lens: &[Symbol] = &symbols;
        let ids: &[Id] = &tops;
        let mut offsets = Vec::with_capacity(ids.len().div_ceil(OFFSET_SPACING));
        let mut records = Vec::new();
        let mut first = 0;
        for end in ends {
            let mut len = 0u64;
            for (index, &id) in (first..).zip(&ids[first..end]) {
                if index % OFFSET_SPACING == 0 {
                    offsets.push(len);
                }
                len = len.saturating_add(short_lens[id as usize].get(lens, id));
            }
            records.push((end, (len <= MAX_LEN).then_some(len)?));
            first = end;
        }
        Some(Self {
            pool,
            symbols,
            tops,
            offsets,
            records,
            shortcuts: OnceLock::new(),
            short_strings: OnceLock::new(),
        })
    }

    pub(crate) fn symbols(&self) -> &[Symbol] {
        &self.symbols
    }

    pub(crate) fn symbol(&self, id: Id) -> Symbol {
        self.symbols[id as usize]
    }

    pub(crate) fn record_count(&self) -> usize {
        self.records.len()
    }

    pub(crate) fn record_len(&self, record: usize) -> u64 {
        self.records[record].1
    }

    pub(crate) fn top_count(&self) -> usize {
        self.records.last().map_or(0, |&(end, _)| end)
    }

    fn top_range(&self, record: usize) -> Range<usize> {
        record.checked_sub(1).map_or(0, |before| self.records[before].0)..self.records[record].0
    }

    pub(crate) fn top(&self, record: usize) -> &[Id] {
        &self.tops[self.top_range(record)]
    }

    /// Where the record's top symbol number `index` begins.
    pub(crate) fn top_offset(&self, record: usize, index: usize) -> u64 {
        let first = self.top_range(record).start;
        let stored = (first + index) / OFFSET_SPACING;
        let from = first.max(stored * OFFSET_SPACING);
        let base = if from == first { 0 } else { self.offsets[stored] };
        let symbols = self.symbols();
        base + self.tops[from..first + index]
            .iter()
            .map(|&id| symbols[id as usize].len)
            .sum::<u64>()
    }

    /// The record's top symbols that overlap `range`, each with its offset.
    pub(crate) fn top_within(
        &self,
        record: usize,
        range: Range<u64>,
    ) -> impl Iterator<Item = (Id, u64)> {
        let tops = self.top_range(record);
        let stored = tops.start.div_ceil(OFFSET_SPACING)..tops.end.div_ceil(OFFSET_SPACING);
        let passed = self.offsets[stored.clone()].partition_point(|&offset| offset <= range.start);
        let (from, mut at) = match passed.checked_sub(1).map(|last| stored.start + last) {
            Some(last) => (last * OFFSET_SPACING, self.offsets[last]),
            None => (tops.start, 0),
        };
        let symbols = self.symbols();
        let placed = self.tops[from..tops.end].iter().map(move |&id| {
            let start = at;
            at += symbols[id as usize].len;
            (id, start, at)
        });
        placed
            .skip_while(move |&(_, _, end)| end <= range.start)
            .take_while(move |&(_, start, _)| start < range.end)
            .map(|(id, start, _)| (id, start))
    }

    /// The symbols, each with a range of its own, that spell `range` of a record.
    pub(crate) fn record_parts(
        &self,
        record: usize,
        range: Range<u64>,
    ) -> impl Iterator<Item = (Id, Range<u64>)> {
        let len = self.record_len(record);
        let symbols = self.symbols();
        let laps = [
            range.start..range.end.min(len),
            range.start.saturating_sub(len)..range.end.saturating_sub(len),
        ];
        laps.into_iter().filter(|lap| !lap.is_empty()).flat_map(move |lap| {
            self.top_within(record, lap.clone()).map(move |(id, at)| {
                (id, lap.start.saturating_sub(at)..symbols[id as usize].len.min(lap.end - at))
            })
        })
    }

    /// The lowest symbol, along the path of longer children, that still holds `range`.
    fn shortcut(&self, id: Id, range: Range<u64>) -> (Id, Range<u64>) {
        self.shortcuts.get_or_init(|| Shortcuts::new(self.symbols())).descend(
            self.symbols(),
            id,
            range,
        )
    }
}
