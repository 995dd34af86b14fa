//! RePair: replace the most frequent pair of neighbours by a new symbol, until none repeats.
//!
//! Every new pair holds the symbol just made, so a pair gets all its occurrences in the round that
//! creates it. They are listed once, side by side, and later only lose members. Each position knows
//! its pair, so no hash table is needed after the start, and no hash decides an order.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use ahash::AHashMap;

use crate::cancel;
use crate::error::Result;
use crate::grammar::Id;
use crate::grammar::draft::Draft;

/// Ends a record, and pairs with nothing.
pub(super) const END: Id = Id::MAX;
const HOLE: Id = Id::MAX - 1;
const NO_PAIR: u32 = u32::MAX;
/// Positions and lists are counted in 32 bits, so a longer sequence is taken in parts.
const PART: usize = 1 << 29;
/// Counts below `BUCKETS` have a bucket each, and the few above share a heap.
const BUCKETS: usize = 1 << 10;

#[derive(Clone, Copy)]
struct ListNode {
    symbol: Id,
    /// The pair that begins at this node. At either end of a stretch of holes, the stretch's length.
    pair: u32,
}

#[derive(Clone, Copy)]
struct Digram {
    /// The occurrences that remain, overlapping ones included.
    count: u32,
    /// The pair's part of `Rounds::positions`, in which some entries are stale.
    first: u32,
    len: u32,
}

/// Which of equally frequent pairs is replaced first.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Ties {
    /// A repeated stretch grows from one end, which suits the cache.
    #[default]
    Newest,
    /// A repeated stretch becomes a balanced tree, any part of which takes few symbols.
    Oldest,
}

#[derive(Default)]
struct Queue {
    ties: Ties,
    buckets: Vec<VecDeque<u32>>,
    highest_bucket: usize,
    heap: BinaryHeap<(u32, Reverse<u32>)>,
}

impl Queue {
    fn push(&mut self, pair: u32, count: u32) {
        match self.buckets.get_mut(count as usize) {
            _ if count < 2 => {}
            Some(bucket) => {
                bucket.push_back(pair);
                self.highest_bucket = self.highest_bucket.max(count as usize);
            }
            None => self.heap.push((count, Reverse(pair))),
        }
    }

    /// The pair that was queued with the highest count, and that count.
    fn pop(&mut self) -> Option<(u32, u32)> {
        if let Some((count, Reverse(pair))) = self.heap.pop() {
            return Some((pair, count));
        }
        loop {
            let bucket = &mut self.buckets[self.highest_bucket];
            if let Some(pair) =
                if self.ties == Ties::Newest { bucket.pop_back() } else { bucket.pop_front() }
            {
                return Some((pair, self.highest_bucket as u32));
            }
            *bucket = VecDeque::new();
            self.highest_bucket = self.highest_bucket.checked_sub(1)?;
        }
    }
}

struct Rounds {
    /// The sequence, between two `END`s.
    cells: Vec<ListNode>,
    pairs: Vec<Digram>,
    positions: Vec<u32>,
    queue: Queue,
    /// By symbol, scratch for sorting a new symbol's neighbours.
    tally: Vec<u32>,
}

/// Rewrites `sequence`, and adds the rules to `draft`.
pub(super) fn compress(sequence: Vec<Id>, draft: &mut Draft, ties: Ties) -> Result<Vec<Id>> {
    if sequence.len() < 4 {
        return Ok(sequence);
    }
    if sequence.len() <= PART {
        return Rounds::new(sequence, ties).run(draft);
    }
    let parts = sequence.chunks(PART).map(|part| Rounds::new(part.to_vec(), ties).run(draft));
    Ok(parts.collect::<Result<Vec<_>>>()?.concat())
}

impl Rounds {
    fn new(sequence: Vec<Id>, ties: Ties) -> Self {
        let symbols = std::iter::once(END).chain(sequence).chain([END]);
        let mut cells: Vec<ListNode> =
            symbols.map(|symbol| ListNode { symbol, pair: NO_PAIR }).collect();
        // A pair can repeat only if both its symbols do, which spares the table most of a genome.
        let mut uses = Vec::new();
        for symbol in
            cells.iter().filter(|cell| cell.symbol != END).map(|cell| cell.symbol as usize)
        {
            uses.resize(uses.len().max(symbol + 1), 0u8);
            uses[symbol] = uses[symbol].saturating_add(1);
        }
        let repeats = |symbol: Id| uses.get(symbol as usize).is_some_and(|&uses| uses > 1);
        let mut numbers = AHashMap::new();
        let mut counts = Vec::<u32>::new();
        for at in 1..cells.len() - 1 {
            let both = (cells[at].symbol, cells[at + 1].symbol);
            if repeats(both.0) && repeats(both.1) {
                cells[at].pair = *numbers.entry(both).or_insert(counts.len() as u32);
                counts.resize(numbers.len(), 0);
                counts[cells[at].pair as usize] += 1;
            }
        }
        drop(numbers);
        let queue = Queue { ties, buckets: vec![VecDeque::new(); BUCKETS], ..Queue::default() };
        let positions = Vec::with_capacity(cells.len() + cells.len() / 2 + 16);
        let mut rounds = Self { cells, pairs: Vec::new(), positions, queue, tally: Vec::new() };
        let pairs: Vec<u32> = counts.into_iter().map(|count| rounds.new_pair(count)).collect();
        for at in 1..rounds.cells.len() - 1 {
            let pair = pairs.get(rounds.cells[at].pair as usize).copied();
            rounds.enlist(pair.unwrap_or(NO_PAIR), at);
        }
        rounds
    }

    /// Makes room for a pair's occurrences, unless it has too few to be replaced.
    fn new_pair(&mut self, count: u32) -> u32 {
        if count < 2 {
            return NO_PAIR;
        }
        let pair = self.pairs.len() as u32;
        let first = self.positions.len();
        self.pairs.push(Digram { count, first: first as u32, len: 0 });
        self.positions.resize(first + count as usize, 0);
        self.queue.push(pair, count);
        pair
    }

    fn enlist(&mut self, pair: u32, at: usize) {
        self.cells[at].pair = pair;
        if let Some(Digram { first, len, .. }) = self.pairs.get_mut(pair as usize) {
            self.positions[(*first + *len) as usize] = at as u32;
            *len += 1;
        }
    }

    fn delist(&mut self, at: usize) {
        let pair = std::mem::replace(&mut self.cells[at].pair, NO_PAIR);
        if let Some(pair) = self.pairs.get_mut(pair as usize) {
            pair.count -= 1;
        }
    }

    fn after(&self, at: usize) -> usize {
        let next = self.cells[at + 1];
        at + 1 + if next.symbol == HOLE { next.pair as usize } else { 0 }
    }

    fn before(&self, at: usize) -> usize {
        let previous = self.cells[at - 1];
        at - 1 - if previous.symbol == HOLE { previous.pair as usize } else { 0 }
    }

    fn holds(&self, at: u32, pair: u32) -> bool {
        let cell = self.cells[at as usize];
        cell.pair == pair && cell.symbol != HOLE
    }

    fn run(mut self, draft: &mut Draft) -> Result<Vec<Id>> {
        let mut places: Vec<u32> = Vec::new();
        while let Some((pair, queued)) = self.queue.pop() {
            cancel::check();
            let Digram { mut count, first, len } = self.pairs[pair as usize];
            if count >= queued {
                places.clear();
                let listed = &self.positions[first as usize..(first + len) as usize];
                places.extend(listed.iter().filter(|&&at| self.holds(at, pair)));
                // In a run of one symbol, occurrences overlap.
                let mut free = 0;
                places.retain(|&at| {
                    at as usize >= free && {
                        free = self.after(at as usize) + 1;
                        true
                    }
                });
                count = places.len() as u32;
            }
            if count < queued {
                self.queue.push(pair, count);
                continue;
            }
            let at = places[0] as usize;
            let symbol = draft.pair(self.cells[at].symbol, self.cells[self.after(at)].symbol)?;
            self.replace(&places, symbol);
            self.list_new_pairs(&places, symbol);
        }
        let inner = &self.cells[1..self.cells.len() - 1];
        Ok(inner.iter().map(|cell| cell.symbol).filter(|&symbol| symbol != HOLE).collect())
    }

    fn replace(&mut self, places: &[u32], symbol: Id) {
        for at in places.iter().map(|&at| at as usize) {
            let second = self.after(at);
            let next = self.after(second);
            [self.before(at), at, second].into_iter().for_each(|at| self.delist(at));
            self.cells[at].symbol = symbol;
            let hole = ListNode { symbol: HOLE, pair: (next - at - 1) as u32 };
            [second, at + 1, next - 1].into_iter().for_each(|at| self.cells[at] = hole);
        }
    }

    fn list_new_pairs(&mut self, places: &[u32], symbol: Id) {
        if self.positions.len() + 2 * places.len() > self.positions.capacity() {
            self.drop_stale_positions();
        }
        self.tally.resize(symbol as usize + 1, 0);
        // This bit is set in a tally that has become a pair's number.
        const NUMBERED: u32 = 1 << 31;
        for leftward in [true, false] {
            // Where the pair begins, and its other symbol.
            let neighbour = |rounds: &Self, at: u32| {
                let at = at as usize;
                let other = if leftward { rounds.before(at) } else { rounds.after(at) };
                let other_symbol = rounds.cells[other].symbol;
                let counts = other_symbol != END && !(leftward && other_symbol == symbol);
                counts.then_some((at.min(other), other_symbol as usize))
            };
            for &at in places {
                if let Some((_, other)) = neighbour(self, at) {
                    self.tally[other] += 1;
                }
            }
            let mut numbered = Vec::new();
            for &at in places {
                let Some((begin, other)) = neighbour(self, at) else { continue };
                match self.tally[other] {
                    1 => self.tally[other] = 0,
                    tally @ NUMBERED.. => self.enlist(tally - NUMBERED, begin),
                    count => {
                        let pair = self.new_pair(count);
                        self.tally[other] = NUMBERED + pair;
                        numbered.push(other);
                        self.enlist(pair, begin);
                    }
                }
            }
            numbered.into_iter().for_each(|other| self.tally[other] = 0);
        }
    }

    /// Compacts `positions`. At most one for each remaining symbol is live, so this frees a third or more.
    fn drop_stale_positions(&mut self) {
        let mut kept = 0;
        for pair in 0..self.pairs.len() {
            let Digram { count, first, len } = self.pairs[pair];
            let start = kept;
            for index in first..first + if count > 1 { len } else { 0 } {
                let at = self.positions[index as usize];
                self.positions[kept as usize] = at;
                kept += u32::from(count == len || self.holds(at, pair as u32));
            }
            self.pairs[pair] = Digram { count, first: start, len: kept - start };
        }
        self.positions.truncate(kept as usize);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grammar::Rule;

    /// Replaces a pair from left to right, and counts the replacements.
    fn replaced(sequence: &[Id], pair: [Id; 2], symbol: Id) -> (Vec<Id>, usize) {
        let mut out = Vec::new();
        let mut rest = sequence;
        while !rest.is_empty() {
            let hit = rest.starts_with(&pair) && !pair.contains(&END);
            out.push(if hit { symbol } else { rest[0] });
            rest = &rest[1 + usize::from(hit)..];
        }
        let count = sequence.len() - out.len();
        (out, count)
    }

    #[test]
    fn each_rule_is_a_most_frequent_pair_and_none_is_left() {
        for seed in 0..300 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let letters = rng.u32(1..5);
            let mut sequence: Vec<Id> = (0..rng.usize(0..200))
                .map(|_| if rng.u8(..40) == 0 { END } else { rng.u32(..letters) })
                .collect();
            let mut draft = Draft::default();
            let result = compress(
                sequence.clone(),
                &mut draft,
                [Ties::Newest, Ties::Oldest][seed as usize % 2],
            )
            .unwrap();
            let most = |sequence: &[Id]| {
                sequence
                    .windows(2)
                    .map(|pair| replaced(sequence, [pair[0], pair[1]], 0).1)
                    .max()
                    .unwrap_or(0)
            };
            for (symbol, rule) in (256..).zip(&draft.symbols[256..]) {
                let Rule::Pair(left, right) = rule.rule() else { panic!("RePair makes pairs") };
                let (next, count) = replaced(&sequence, [left, right], symbol);
                assert_eq!(count, most(&sequence), "seed {seed}");
                sequence = next;
            }
            assert_eq!(sequence, result, "seed {seed}");
            assert!(most(&result) < 2, "seed {seed}");
        }
    }
}
