//! The long-repeat step for nucleotides: cuts sequence into slices of the pool, and adds what is new to the pool.

mod chunks;
mod edges;
mod index;
mod kmers;
mod packed;
mod paths;

use std::collections::hash_map::Entry;
use std::ops::Range;

use ahash::AHashMap;
pub(super) use chunks::mirror;
use chunks::{Chunks, NOWHERE};
use edges::Edges;
use index::KmerIndex;
use kmers::{K, Kmer};
use packed::Packed;
pub(super) use packed::PackedInput;
use paths::{Match, NEAR, Paths};

use crate::error::{Result, refuse};
use crate::grammar::draft::Draft;
use crate::grammar::{Grammar, Id, MAX_POOL, Pool, Rule, Symbol};
use crate::seq::bases::{BASES, base_code};

/// The fewest bases that are worth a new leaf. 32 would save 3% on unrelated bacteria, but give every search a
/// fifth more leaves to pass over.
const SHORTEST: u64 = 44;
/// Reads and other records of fewer than `SHORT_RECORD` bases have no long matches to wait for.
const SHORTEST_IN_SHORT_RECORD: u64 = 32;
const SHORT_RECORD: u64 = 512;
/// A leaf takes fewer bits in a pool of fewer than `SMALL_POOL` bases, which every search passes in no time.
const SHORTEST_IN_SMALL_POOL: u64 = 24;
const SMALL_POOL: u64 = 1 << 17;
/// After this many bases with no match they go into the pool, where the next copy of a tandem repeat can match
/// them. A chunk that has begun grows in longer steps.
const FIRST_STEP: u64 = 1 << 8;
const LATER_STEP: u64 = 1 << 12;

pub(super) struct Leaves {
    /// Every base goes into the pool, and no repeats are sought.
    pub(super) verbatim: bool,
    chunks: Chunks,
    edges: Edges,
    index: Option<KmerIndex>,
    known: AHashMap<Symbol, Id>,
    /// The leaves and runs whose ids have not been looked up. A loop of its own for that overlaps its cache misses.
    spelt: Vec<Symbol>,
    /// The slice that may still grow.
    open: Range<u64>,
    /// The open slice is a new chunk at the pool's end.
    open_is_new: bool,
    /// The places that the next base would have if the last match went on, or the last one far from that.
    diagonals: [u64; 2],
    scratch: [Vec<Kmer>; 2],
    /// The 20-mers that the last search for a match has looked up.
    looked_up: Vec<Kmer>,
}

impl Default for Leaves {
    fn default() -> Self {
        Self {
            verbatim: false,
            chunks: Chunks::default(),
            edges: Edges::default(),
            index: None,
            known: AHashMap::new(),
            spelt: Vec::new(),
            open: 0..0,
            open_is_new: false,
            diagonals: [NOWHERE; 2],
            scratch: Default::default(),
            looked_up: Vec::new(),
        }
    }
}

impl Leaves {
    /// Starts from an archive's pool.
    pub(super) fn with_pool_of(grammar: &Grammar) -> Self {
        let known = AHashMap::with_capacity(grammar.leaf_count());
        Self { chunks: Chunks::of(grammar), known, ..Self::default() }
    }

    /// The id of a leaf or a run, which is added to `draft` if it is new.
    pub(super) fn id_of(&mut self, symbol: Symbol, draft: &mut Draft) -> Result<Id> {
        if let Rule::Leaf { last: Some(letter), .. } = symbol.rule()
            && symbol.len == 1
        {
            return Ok(letter.into());
        }
        Ok(match self.known.entry(symbol) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => *new.insert(draft.push(symbol)?),
        })
    }

    /// Finds the edges of an archive again: there is one wherever two leaves meet in its `records`.
    pub(super) fn learn_edges(&mut self, draft: &Draft, records: &[Id]) {
        let mut outer_leaves: Vec<[Id; 2]> = Vec::with_capacity(draft.symbols.len());
        let mut link = |outer_leaves: &[[Id; 2]], before: Id, after: Id| {
            let before = draft.symbols[outer_leaves[before as usize][1] as usize];
            let after = draft.symbols[outer_leaves[after as usize][0] as usize];
            let is_bases = |slice: &Range<u64>| self.chunks.left_on_strand(slice.start) > 0;
            let last = before.last_or_zero();
            if let [Some(from), Some(to)] =
                [before, after].map(|leaf| leaf.slice().filter(is_bases))
                && (before.len == before.slice_len() || BASES.contains(&last))
            {
                let base = (last != 0).then(|| base_code(last).into());
                self.edges.link(&self.chunks, from.end, base, to.start);
            }
        };
        for (id, symbol) in (0..).zip(&draft.symbols) {
            let Rule::Pair(left, right) = symbol.rule() else {
                outer_leaves.push([id; 2]);
                continue;
            };
            link(&outer_leaves, left, right);
            outer_leaves.push([outer_leaves[left as usize][0], outer_leaves[right as usize][1]]);
        }
        for &[before, after] in records.array_windows() {
            if (before.max(after) as usize) < outer_leaves.len() {
                link(&outer_leaves, before, after);
            }
        }
    }

    /// Moves the symbols that have been spelt to `sequence`.
    pub(super) fn flush(&mut self, draft: &mut Draft, sequence: &mut Vec<Id>) -> Result<()> {
        let first = sequence.len();
        let known = &self.known;
        sequence
            .extend(self.spelt.iter().map(|symbol| known.get(symbol).copied().unwrap_or(Id::MAX)));
        for (index, id) in
            sequence[first..].iter_mut().enumerate().filter(|(_, id)| **id == Id::MAX)
        {
            *id = self.id_of(self.spelt[index], draft)?;
        }
        self.spelt.clear();
        Ok(())
    }

    /// Ends the open slice, perhaps with one more letter.
    #[inline]
    fn close(&mut self, last: Option<u8>) {
        let Range { start, end } = std::mem::take(&mut self.open);
        self.open_is_new = false;
        if start < end || last.is_some() {
            self.spelt.push(Symbol::leaf(start, end - start, last.is_some(), last.unwrap_or(0)));
        }
    }

    fn pass(&mut self, letters: u64) {
        self.diagonals = self.diagonals.map(|place| place + letters);
    }

    /// Adds copies of a letter that is not a base. They stand in for bases, as in a run of N.
    pub(super) fn letters(&mut self, letter: u8, count: u64) {
        self.pass(count);
        self.close((count == 1).then_some(letter));
        self.spelt.extend((count > 1).then(|| Symbol::new(count, Rule::Run(letter.into()))));
    }

    pub(super) fn end_record(&mut self) {
        self.diagonals = [NOWHERE; 2];
        self.close(None);
    }

    /// Adds `input[range]`, all of which is A, C, G or T.
    pub(super) fn bases(&mut self, input: &PackedInput, range: Range<u64>) -> Result<()> {
        let text = &input.packed;
        if self.verbatim || range.is_empty() {
            return self.add_new(text, range);
        }
        let mut index = self.index.take().unwrap_or_else(|| KmerIndex::new(&self.chunks.bases));
        let shortest = match () {
            _ if self.chunks.len() < SMALL_POOL => SHORTEST_IN_SMALL_POOL,
            _ if range.end - range.start < SHORT_RECORD => SHORTEST_IN_SHORT_RECORD,
            _ => SHORTEST,
        };
        let mut rest = range;
        if !self.open.is_empty() {
            // The last batch has ended within this match.
            let bases = |done, count| text.get(rest.start + done, count);
            let len = self.chunks.going_on(self.open.end, rest.end - rest.start, bases);
            self.open.end += len;
            self.pass(len);
            rest.start += len;
        }
        while !rest.is_empty() {
            let Self { chunks, edges, diagonals, .. } = self;
            let diagonals = if self.open_is_new { [NOWHERE; 2] } else { *diagonals };
            let paths = Paths { chunks, edges, input, rest: rest.clone(), shortest, diagonals };
            let from = (!self.open.is_empty()).then_some(self.open.end);
            if let Some(found) = from.and_then(|from| paths.known(from)) {
                rest.start = self.add_match(text, rest.clone(), found);
                continue;
            }
            let limit =
                rest.end.min(rest.start + if self.open_is_new { LATER_STEP } else { FIRST_STEP });
            self.looked_up.clear();
            let found = paths.find(&index, limit, &mut self.scratch, &mut self.looked_up);
            let new = rest.start..found.map_or(limit, |found| found.start);
            if new.end - new.start > 1 || self.open_is_new || found.is_none() {
                for &(at, hash) in self.looked_up.iter().take_while(|&&(at, _)| at + K <= new.end) {
                    index.insert(hash, self.chunks.len() + (at - new.start));
                }
                rest.start = new.end;
                self.add_new(text, new)?;
                index.keep_up(&self.chunks.bases);
            }
            if let Some(found) = found {
                if !self.open.is_empty() {
                    let base = (found.start > rest.start).then(|| text.get(rest.start, 1));
                    self.edges.link(&self.chunks, self.open.end, base, found.place);
                }
                rest.start = self.add_match(text, rest.clone(), found);
            }
        }
        self.index = Some(index);
        Ok(())
    }

    /// Opens the slice of a match that begins with the `rest` of the text, or a base later. Returns its end.
    #[inline]
    fn add_match(&mut self, text: &Packed, rest: Range<u64>, found: Match) -> u64 {
        let Match { start, place } = found;
        self.close((start > rest.start).then(|| BASES[text.get(rest.start, 1) as usize]));
        let len = self.chunks.ahead(place, text, start..rest.end);
        self.open = place..place + len;
        self.pass(start + len - rest.start);
        let [last, before] = self.diagonals;
        self.diagonals =
            [self.open.end, if last.abs_diff(self.open.end) < NEAR { before } else { last }];
        start + len
    }

    fn add_new(&mut self, text: &Packed, range: Range<u64>) -> Result<()> {
        let len = range.end - range.start;
        let end = self.chunks.len();
        self.pass(len);
        if len == 0 {
            return Ok(());
        }
        if len == 1 && !self.open_is_new {
            self.close(Some(BASES[text.get(range.start, 1) as usize]));
            return Ok(());
        }
        if end + len > MAX_POOL {
            refuse!(Limit, "the input has more than 2^40 bases of distinct sequence");
        }
        if self.open_is_new {
            self.chunks.bases.append(text, range);
            self.open.end += len;
            return Ok(());
        }
        self.chunks.begin_chunk();
        self.chunks.bases.append(text, range);
        if !self.open.is_empty() {
            self.edges.link(&self.chunks, self.open.end, None, end);
        }
        self.close(None);
        self.open = end..end + len;
        self.open_is_new = true;
        Ok(())
    }

    pub(super) fn finish(self) -> Pool {
        let Packed { bytes, len } = self.chunks.bases;
        Pool::owned(bytes, len)
    }
}
