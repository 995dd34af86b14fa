//! The text so far, as a sequence of symbols that later text can copy.

use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;
use std::ops::Range;

use ahash::AHashMap;

use super::TEXT_PLACES;
use super::pool::PoolWriter;
use crate::builder::repair::{self, END, Ties};
use crate::error::Result;
use crate::grammar::draft::Draft;
use crate::grammar::{Id, Rule, Symbol};

/// RePair runs on this many new symbols at a time. A copy of them then takes few, so that the symbols follow
/// the changes between versions, and not the versions' length.
const BATCH: usize = 1 << 18;
/// A match that holds this many periods of itself becomes a run.
pub(super) const FEWEST_COPIES: u64 = 4;

#[derive(Default)]
pub(super) struct History {
    /// The symbols, with `END` after each record, and the position at which each ends.
    tops: Vec<Id>,
    ends: Vec<u64>,
    /// How many of `tops` RePair has seen.
    paired: usize,
    /// The last of `tops` is a leaf of new text, which may still grow.
    is_last_new: bool,
    /// The leaves that a copy need not make again.
    pub(super) leaves: AHashMap<Symbol, Id>,
}

/// A leaf's slice, counted from the first byte of text in the pool.
fn slice_of(leaf: &Symbol) -> Option<Range<u64>> {
    leaf.slice().map(|slice| slice.start - TEXT_PLACES.start..slice.end - TEXT_PLACES.start)
}

/// Lists the parts that spell a range of a symbol, from left to right: parts of leaves, parts of runs and, if
/// `keeps_whole`, the largest whole pairs.
fn descend(
    draft: &Draft,
    id: Id,
    range: Range<u64>,
    keeps_whole: bool,
    parts: &mut Vec<(Id, Range<u64>)>,
) {
    let mut stack = Vec::new();
    let mut next = Some((id, range));
    while let Some((id, Range { start, end })) = next.take().or_else(|| stack.pop()) {
        let symbol = draft.symbols[id as usize];
        match symbol.rule() {
            Rule::Pair(left, right) if !keeps_whole || end - start < symbol.len => {
                let middle = draft.len(left);
                let later =
                    (end > middle).then(|| (right, start.saturating_sub(middle)..end - middle));
                next = (start < middle).then(|| (left, start..end.min(middle)));
                if next.is_some() { stack.extend(later) } else { next = later }
            }
            _ => parts.push((id, start..end)),
        }
    }
}

/// A range of a run as the end of one copy, some whole copies, and the beginning of another.
fn in_copies(range: Range<u64>, period: u64) -> (Range<u64>, u64, Range<u64>) {
    let border = range.start.next_multiple_of(period).min(range.end);
    let phase = range.start % period;
    (
        phase..phase + (border - range.start),
        (range.end - border) / period,
        0..(range.end - border) % period,
    )
}

/// Appends a range of a symbol to `out`. This recurses only into runs, each of which at least halves the length.
fn read(
    draft: &Draft,
    pool: &mut PoolWriter,
    id: Id,
    range: Range<u64>,
    out: &mut Vec<u8>,
) -> Result<()> {
    let mut parts = Vec::new();
    descend(draft, id, range, false, &mut parts);
    for (id, Range { start, end }) in parts {
        let symbol = &draft.symbols[id as usize];
        if let Some(slice) = slice_of(symbol) {
            pool.read(slice.start + start..slice.start + end, out)?;
        } else if let Rule::Run(base) = symbol.rule() {
            let period = draft.len(base);
            let first = out.len();
            let (head, whole, tail) = in_copies(start..end.min(start + period), period);
            for part in [head, 0..whole * period, tail].into_iter().filter(|part| !part.is_empty())
            {
                read(draft, pool, base, part, out)?;
            }
            let goal = first + (end - start) as usize;
            while out.len() < goal {
                out.extend_from_within(first..out.len().min(first + goal - out.len()));
            }
        }
    }
    Ok(())
}

impl History {
    /// The number of bytes so far.
    pub(super) fn len(&self) -> u64 {
        self.ends.last().copied().unwrap_or(0)
    }

    pub(super) fn push(&mut self, id: Id, draft: &Draft) {
        self.ends.push(self.len() + if id == END { 0 } else { draft.len(id) });
        self.tops.push(id);
        self.is_last_new = false;
    }

    pub(super) fn is_between_records(&self) -> bool {
        self.tops.last().is_none_or(|&id| id == END)
    }

    /// Takes the symbols so far as ones that RePair has seen.
    pub(super) fn keep_as_paired(&mut self) {
        self.paired = self.tops.len();
    }

    /// The top symbols that spell a range of the text, each with the range of it that is needed.
    fn tops_within(&self, range: Range<u64>) -> impl Iterator<Item = (Id, Range<u64>)> {
        let first = self.ends.partition_point(|&end| end <= range.start);
        let placed = (first..self.tops.len()).map(|index| {
            (
                self.tops[index],
                index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index],
            )
        });
        placed
            .take_while(move |(_, top)| top.start < range.end)
            .filter(|(_, top)| !top.is_empty())
            .map(move |(id, top)| {
                (id, range.start.saturating_sub(top.start)..top.end.min(range.end) - top.start)
            })
    }

    pub(super) fn read(
        &self,
        draft: &Draft,
        pool: &mut PoolWriter,
        range: Range<u64>,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        self.tops_within(range).try_for_each(|(id, part)| read(draft, pool, id, part, out))
    }

    /// Adds bytes that go into the pool.
    pub(super) fn push_new(
        &mut self,
        draft: &mut Draft,
        pool: &mut PoolWriter,
        mut bytes: &[u8],
    ) -> Result<()> {
        while !bytes.is_empty() {
            let start = TEXT_PLACES.start + pool.len();
            let grows = self.is_last_new && !pool.is_at_border();
            let len = pool.push(bytes, self.len())?;
            if let (true, Some(&id), Some(end)) = (grows, self.tops.last(), self.ends.last_mut()) {
                draft.symbols[id as usize].len += len as u64;
                *end += len as u64;
            } else {
                let id = draft.push(Symbol::leaf(start, len as u64, false, 0))?;
                self.push(id, draft);
            }
            self.is_last_new = true;
            bytes = &bytes[len..];
        }
        Ok(())
    }

    /// Appends the symbols that spell a range of a symbol. Only the leaves at its two ends are cut, so that
    /// the versions of a text are spelt alike.
    fn spell(
        &mut self,
        draft: &mut Draft,
        id: Id,
        range: Range<u64>,
        out: &mut Vec<Id>,
    ) -> Result<()> {
        let mut parts = Vec::new();
        descend(draft, id, range, true, &mut parts);
        for (id, Range { start, end }) in parts {
            let symbol = draft.symbols[id as usize];
            match symbol.rule() {
                _ if end - start == symbol.len => out.push(id),
                Rule::Leaf { start: first, .. } => {
                    out.push(
                        match self.leaves.entry(Symbol::leaf(first + start, end - start, false, 0))
                        {
                            Entry::Occupied(known) => *known.get(),
                            Entry::Vacant(new) => {
                                let id = draft.push(*new.key())?;
                                *new.insert(id)
                            }
                        },
                    );
                }
                Rule::Run(base) => {
                    let (head, copies, tail) = in_copies(start..end, draft.len(base));
                    if !head.is_empty() {
                        self.spell(draft, base, head, out)?;
                    }
                    out.extend((copies > 0).then(|| draft.run(base, copies)).transpose()?);
                    if !tail.is_empty() {
                        self.spell(draft, base, tail, out)?;
                    }
                }
                Rule::Pair(..) => unreachable!("a descent gives only whole pairs"),
            }
        }
        Ok(())
    }

    /// The symbols that spell `len` bytes from `distance` before the end.
    fn spelling(&mut self, draft: &mut Draft, distance: u64, len: u64) -> Result<Vec<Id>> {
        let start = self.len() - distance;
        let mut symbols = Vec::new();
        for (id, part) in Vec::from_iter(self.tops_within(start..start + len)) {
            self.spell(draft, id, part, &mut symbols)?;
        }
        Ok(symbols)
    }

    /// Adds `len` bytes that repeat those from `distance` before them.
    pub(super) fn push_copy(
        &mut self,
        draft: &mut Draft,
        distance: u64,
        mut len: u64,
    ) -> Result<()> {
        if len / distance >= FEWEST_COPIES {
            let last = self.tops.last().and_then(|&id| draft.symbols.get(id as usize));
            let (base, before) = match last.map(|last| (last.rule(), last.len)) {
                // A long run comes in parts.
                Some((Rule::Run(base), run_len)) if draft.len(base) == distance => {
                    self.tops.pop();
                    self.ends.pop();
                    self.paired = self.paired.min(self.tops.len());
                    (base, run_len)
                }
                _ => {
                    let period = self.spelling(draft, distance, distance)?;
                    (draft.concat(period)?.expect("a period has bytes"), 0)
                }
            };
            let run = draft.run(base, (before + len) / distance)?;
            self.push(run, draft);
            len %= distance;
        }
        while len > 0 {
            let part = len.min(distance);
            self.spelling(draft, distance, part)?.into_iter().for_each(|id| self.push(id, draft));
            len -= part;
        }
        if self.tops.len() - self.paired > BATCH {
            let paired = repair::compress(self.tops.split_off(self.paired), draft, Ties::Oldest)?;
            self.ends.truncate(self.paired);
            paired.into_iter().for_each(|id| self.push(id, draft));
            self.keep_as_paired();
        }
        Ok(())
    }

    /// Cuts the pool into ranges, and gives each with the position in the text at which it was last used.
    pub(super) fn last_uses(&self, draft: &Draft) -> Vec<(Range<u64>, u64)> {
        // Where each symbol ends the last time, or 0.
        let mut last_ends = vec![0; draft.symbols.len()];
        for (&id, &end) in self.tops.iter().zip(&self.ends).filter(|&(&id, _)| id != END) {
            last_ends[id as usize] = end;
        }
        let mut leaves = Vec::new();
        for (id, symbol) in draft.symbols.iter().enumerate().rev() {
            let mut end = last_ends[id];
            if end > 0 {
                leaves.extend(
                    slice_of(symbol).map(|slice| (slice.start, slice.end, end - symbol.len)),
                );
                for child in symbol.children().rev() {
                    last_ends[child as usize] = last_ends[child as usize].max(end);
                    end -= draft.len(child);
                }
            }
        }
        leaves.sort_unstable();

        let mut uses: Vec<(Range<u64>, u64)> = Vec::new();
        // The leaves that have begun by `at`, with the latest in the text on top.
        let mut begun = BinaryHeap::new();
        let mut at = 0;
        for (next, next_end, next_position) in leaves.into_iter().chain([(u64::MAX, 0, 0)]) {
            while at < next
                && let Some(&(position, start, end)) = begun.peek()
            {
                if end <= at {
                    begun.pop();
                    continue;
                }
                let stop = next.min(end);
                match uses.last_mut() {
                    Some((last, from))
                        if last.end == at
                            && last.start >= start
                            && *from == position + last.start - start =>
                    {
                        last.end = stop
                    }
                    _ => uses.push((at..stop, position + at - start)),
                }
                at = stop;
            }
            at = next;
            begun.push((next_position, next, next_end));
        }
        uses
    }

    /// The records' top symbols, each record followed by `END`.
    pub(super) fn finish(self, draft: &mut Draft) -> Result<Vec<Id>> {
        drop((self.ends, self.leaves));
        repair::compress(self.tops, draft, Ties::Oldest)
    }
}
