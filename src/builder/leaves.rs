//! The long-repeat step for nucleotides: cuts sequence greedily into slices of the pool.

use std::collections::hash_map::Entry;
use std::ops::Range;

use ahash::AHashMap;

use super::index::KmerIndex;
use super::insertions::Insertions;
use super::kmers::{self, K, Kmer};
use super::packed::{Packed, agreeing};
use crate::error::{Result, refuse};
use crate::grammar::draft::Draft;
use crate::grammar::{Grammar, Id, MAX_POOL, Pool, Rule, Symbol};
use crate::seq::bases::BASES;

/// The shortest match that is worth a jump to another place in the pool. Halving it and `MIN_RESUME` would save
/// 4% on bacteria, but make nearly twice the leaves for every search to read.
const MIN_JUMP: u64 = 64;
/// The shortest match that is worth taking where the previous match would have gone on.
const MIN_RESUME: u64 = 40;
/// For how many bases past a mismatch the previous match is tried again.
const RESUME_WITHIN: u64 = 48;
/// Reads and other records of fewer bases than this have no long matches to wait for.
const SHORT_RECORD: u64 = 8 * MIN_JUMP;
/// The next match is usually near, and otherwise far. So it is sought in stretches that double.
const FIRST_STRIDE: u64 = 32;
const LONGEST_STRIDE: u64 = 1 << 10;
/// After this many bases with no match, the bases go into the pool, where later bases can match them.
const LONGEST_SEARCH: u64 = 1 << 14;

/// Places on the reverse strand count down from `FAR` until the pool's length is known: `FAR - e` reads
/// backwards from the pool's position `e`.
const FAR: u64 = 1 << 47;

fn mirror(place: u64) -> u64 {
    FAR - place
}

/// Packed bases to be added.
#[derive(Default)]
pub(super) struct PackedInput {
    pub(super) packed: Packed,
    /// The densest choice of the bases' 20-mers, if another thread has had time to list them.
    pub(super) kmers: Vec<Kmer>,
}

/// The symbols of the records so far, and the grammar that they belong to.
pub(super) struct LeafOutput<'a> {
    pub(super) draft: &'a mut Draft,
    pub(super) sequence: &'a mut Vec<Id>,
}

#[derive(Default)]
pub(super) struct Leaves {
    /// Every base goes into the pool, and no repeats are sought.
    pub(super) verbatim: bool,
    pool: Packed,
    index: Option<KmerIndex>,
    known: AHashMap<Symbol, Id>,
    /// The ids of an archive's slices. They are in order, so they need no place in `known`.
    adopted: Range<usize>,
    insertions: Insertions,
    /// The slice that may still grow.
    open: Range<u64>,
    /// The place that the next base would have if the previous match went on, and the bases since that match.
    resume: Option<(u64, u64)>,
    /// The open slice is new sequence at the pool's end.
    open_is_new: bool,
    /// Scratch for the 20-mers of a stretch: the densest choice, and those that are looked up.
    kmers: [Vec<Kmer>; 2],
}

impl Leaves {
    /// Starts from an archive's pool.
    pub(super) fn with_pool_of(grammar: &Grammar) -> Self {
        let pool = Packed { bytes: grammar.pool.packed().to_vec(), len: grammar.pool.bases() };
        Self { insertions: Insertions::of(&pool, grammar.symbols()), pool, ..Self::default() }
    }

    /// Takes in a leaf or a run of the grammar that is being extended, before anything is added.
    pub(super) fn adopt(&mut self, symbol: Symbol, draft: &mut Draft) -> Result<Id> {
        let bases = self.pool.len;
        match symbol.rule() {
            Rule::Leaf { last: Some(letter), .. } if symbol.len == 1 => Ok(letter.into()),
            Rule::Leaf { start, last } => {
                let start = if start < bases { start } else { mirror(2 * bases - start) };
                let id = draft.push(Symbol::new(symbol.len, Rule::Leaf { start, last }))?;
                if self.adopted.is_empty() {
                    self.adopted.start = id as usize;
                }
                self.adopted.end = id as usize + 1;
                Ok(id)
            }
            _ => self.id_of(symbol, draft),
        }
    }

    fn id_of(&mut self, symbol: Symbol, draft: &mut Draft) -> Result<Id> {
        let new = match self.known.entry(symbol) {
            Entry::Occupied(known) => return Ok(*known.get()),
            Entry::Vacant(new) => new,
        };
        let adopted = &draft.symbols[self.adopted.clone()];
        let id = match adopted.binary_search_by_key(&symbol.leaf_order(), Symbol::leaf_order) {
            Ok(index) if adopted[index] == symbol => (self.adopted.start + index) as Id,
            _ => draft.push(symbol)?,
        };
        Ok(*new.insert(id))
    }

    /// Ends the open slice, perhaps with one more letter.
    fn close(&mut self, last: Option<u8>, out: &mut LeafOutput) -> Result<()> {
        let Range { start, end } = std::mem::take(&mut self.open);
        self.open_is_new = false;
        if start == end {
            out.sequence.extend(last.map(Id::from));
            return Ok(());
        }
        let leaf = Symbol::leaf(start, end - start, last.is_some(), last.unwrap_or(0));
        self.id_of(leaf, out.draft).map(|id| out.sequence.push(id))
    }

    fn slice(&mut self, slice: Range<u64>, out: &mut LeafOutput) -> Result<()> {
        if self.open.is_empty() || self.open.end != slice.start {
            self.close(None, out)?;
            self.open.start = slice.start;
        }
        self.open.end = slice.end;
        Ok(())
    }

    /// Adds copies of a letter that is not a base. They stand in for bases, as in a run of N.
    pub(super) fn letters(&mut self, letter: u8, count: u64, out: &mut LeafOutput) -> Result<()> {
        self.resume = self.resume.map(|(place, _)| (place + count, 0));
        if count == 1 {
            return self.close(Some(letter), out);
        }
        self.close(None, out)?;
        let run = Symbol::new(count, Rule::Run(letter.into()));
        self.id_of(run, out.draft).map(|id| out.sequence.push(id))
    }

    pub(super) fn end_record(&mut self, out: &mut LeafOutput) -> Result<()> {
        self.resume = None;
        self.close(None, out)
    }

    /// How far `text[range]` agrees with the pool from `place`.
    fn ahead(&self, place: u64, text: &Packed, range: Range<u64>) -> u64 {
        let pool = &self.pool;
        let len = range.end - range.start;
        let bases = |done, count| text.get(range.start + done, count);
        if place < pool.len {
            agreeing(len.min(pool.len - place), bases, |done, count| pool.get(place + done, count))
        } else if let Some(end) = FAR.checked_sub(place).filter(|&end| end <= pool.len) {
            agreeing(len.min(end), bases, |done, count| pool.get_reversed(end - done, count))
        } else {
            0
        }
    }

    /// How far `text[range]` agrees with the pool before `place`, counting from the end.
    fn behind(&self, place: u64, text: &Packed, range: Range<u64>) -> u64 {
        let pool = &self.pool;
        let len = range.end - range.start;
        let bases = |done, count| text.get_reversed(range.end - done, count);
        if place < pool.len {
            agreeing(len.min(place), bases, |done, count| pool.get_reversed(place - done, count))
        } else {
            let start = mirror(place);
            agreeing(len.min(pool.len - start), bases, |done, count| pool.get(start + done, count))
        }
    }

    /// Adds `text[range]`, all of which is A, C, G or T.
    pub(super) fn bases(
        &mut self,
        input: &PackedInput,
        range: Range<u64>,
        out: &mut LeafOutput,
    ) -> Result<()> {
        if self.verbatim {
            return self.add_new(&input.packed, range, out);
        }
        let mut index = self.index.take().unwrap_or_else(|| KmerIndex::new(&self.pool));
        let text = &input.packed;
        let mut from = range.start;
        let shortest = if range.end - range.start < SHORT_RECORD { MIN_JUMP / 2 } else { MIN_JUMP };
        while from < range.end {
            index.keep_up(&self.pool);
            let (at, found) = match self.resumed(text, from..range.end) {
                Some(found) => found,
                None => self.next_match(&mut index, input, from..range.end, shortest),
            };
            self.add_new(text, from..at, out)?;
            from = at + (found.end - found.start);
            if !found.is_empty() {
                self.resume = Some((found.end, 0));
                self.slice(found, out)?;
                self.open_is_new = false;
            }
        }
        self.index = Some(index);
        Ok(())
    }

    /// Where in `text` the previous match goes on after a few substitutions, and its slice of the pool.
    fn resumed(&self, text: &Packed, range: Range<u64>) -> Option<(u64, Range<u64>)> {
        let (place, since) = self.resume?;
        (0..RESUME_WITHIN.saturating_sub(since).min(range.end - range.start)).find_map(|skip| {
            let at = range.start + skip;
            let place = place + skip;
            let len = self.ahead(place, text, at..range.end);
            let enough = len >= MIN_RESUME.min(range.end - range.start)
                || (len > 0 && place == self.open.end);
            enough.then_some((at, place..place + len))
        })
    }

    /// Where in `text` the next match begins, and its slice of the pool. An empty slice asks for the bases up
    /// to there to go into the pool first.
    fn next_match(
        &mut self,
        index: &mut KmerIndex,
        input: &PackedInput,
        range: Range<u64>,
        shortest: u64,
    ) -> (u64, Range<u64>) {
        let text = &input.packed;
        let mut scanned = range.start;
        let mut stride = FIRST_STRIDE;
        let limit = range.end.min(range.start + LONGEST_SEARCH);
        while scanned < limit {
            let end = limit.min(scanned + stride);
            let starts = scanned..end.min((range.end + 1).saturating_sub(K));
            let [dense, chosen] = &mut self.kmers;
            dense.clear();
            if input.kmers.is_empty() {
                kmers::dense(text, starts.clone(), dense);
            } else {
                let later =
                    &input.kmers[input.kmers.partition_point(|&(at, _)| at < starts.start)..];
                dense.extend(later.iter().take_while(|&&(at, _)| at < starts.end));
            }
            kmers::thin_out(text, starts, dense, index.sparseness, chosen);
            index.warm_up(chosen);
            for &(at, hash) in &self.kmers[1] {
                let new_place = self.pool.len + (at - range.start);
                let Some(noted) = index.find_or_insert(hash, new_place) else { continue };
                if noted + K > self.pool.len {
                    if noted >= self.pool.len && noted + MIN_JUMP <= new_place {
                        return (at, 0..0);
                    }
                    continue;
                }
                let is_forward = text.get(at, K) == self.pool.get(noted, K);
                let place = if is_forward { noted } else { mirror(noted + K) };
                let ahead = self.ahead(place, text, at..range.end);
                let behind = if ahead >= K { self.behind(place, text, range.start..at) } else { 0 };
                if behind + ahead >= shortest {
                    return (at - behind, place - behind..place + ahead);
                }
                // One poor entry must not hide every later copy of a tandem repeat.
                index.replace(hash, noted, new_place);
            }
            scanned = end;
            stride = (2 * stride).min(LONGEST_STRIDE);
        }
        (limit, 0..0)
    }

    fn add_new(&mut self, text: &Packed, range: Range<u64>, out: &mut LeafOutput) -> Result<()> {
        let len = range.end - range.start;
        let end = self.pool.len;
        self.resume = self.resume.map(|(place, since)| (place + len, since + len));
        if len == 0 {
            return Ok(());
        }
        let base = |at: u64| BASES[text.get(at, 1) as usize];
        if !self.open_is_new {
            if len == 1 {
                return self.close(Some(base(range.start)), out);
            }
            if let Some(place) = self.insertions.find_or_note(text, range.clone(), end)
                && self.ahead(place, text, range.clone()) == len
            {
                return self.slice(place..place + len, out);
            }
        }
        if end + len > MAX_POOL {
            refuse!(Limit, "the input has more than 2^40 bases of distinct sequence");
        }
        self.pool.append(text, range);
        self.slice(end..end + len, out)?;
        self.open_is_new = true;
        Ok(())
    }

    /// Gives the reverse slices of `draft` their final places.
    pub(super) fn finish(self, draft: &mut Draft) -> Pool {
        let Packed { bytes, len } = self.pool;
        for symbol in &mut draft.symbols {
            if let Rule::Leaf { start: start @ MAX_POOL.., last } = symbol.rule() {
                *symbol =
                    Symbol::new(symbol.len, Rule::Leaf { start: 2 * len - mirror(start), last });
            }
        }
        Pool::owned(bytes, len)
    }
}
