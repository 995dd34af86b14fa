//! The seed pass: which windows can hold an occurrence at all.
//!
//! Each symbol keeps its first and last q letters, and upper bounds on the marks within one footprint
//! of either end. A boundary is worth solving only if the marks around it reach the threshold.

mod edges;
mod filter;
mod marks;

use std::collections::VecDeque;
use std::ops::Range;

use edges::{ANY, Edges, Joiner, OWN};
pub(super) use filter::{Filter, Probing};
use marks::PoolMarks;

use super::id_set::IdSet;
use crate::grammar::{Grammar, Id, Rule};
use crate::simd::{self, Kernel};
use crate::table::Table;

/// Symbols are taken in groups of one for each bit of a word, whose cache misses overlap.
const GROUP: usize = u64::BITS as usize;

/// What the pass found on one top symbol of a record.
pub(super) struct Promise {
    /// The symbol's place in the record's top sequence, or the number of symbols for its end.
    pub(super) index: usize,
    /// A footprint that ends in this symbol and begins before it may hold a start.
    pub(super) boundary: bool,
    /// So may a footprint within the symbol.
    pub(super) inside: bool,
}

struct Filtered<'a> {
    joiner: Joiner<'a>,
    marks: PoolMarks,
    edges: Table<Edges>,
    /// The symbols that are not quiet. Unlike `edges`, this fits in the cache.
    loud: IdSet,
}

/// The result of the pass. Without a filter, every window is promising.
pub(super) struct Seeds<'a> {
    grammar: &'a Grammar,
    footprint: u64,
    filtered: Option<Filtered<'a>>,
}

impl<'a> Seeds<'a> {
    pub(super) fn new(grammar: &'a Grammar, filter: Option<&'a Filter>, footprint: u64) -> Self {
        let filtered = filter.map(|filter| {
            let joiner = Joiner::new(filter, footprint);
            let marks = PoolMarks::new(&grammar.pool, filter, footprint);
            let mut edges = Table::zeroed(grammar.symbols().len());
            let loud =
                simd::dispatch(SymbolPass { joiner, grammar, marks: &marks, edges: &mut edges });
            Filtered { joiner, marks, edges, loud }
        });
        Self { grammar, footprint, filtered }
    }

    fn has(&self, id: Id, flag: u32) -> bool {
        match &self.filtered {
            Some(Filtered { loud, edges, .. }) => loud.contains(id) && edges[id as usize].has(flag),
            None => self.grammar.symbol(id).len >= self.footprint,
        }
    }

    /// Whether a footprint within the symbol may hold a start.
    pub(super) fn inside(&self, id: Id) -> bool {
        self.has(id, ANY)
    }

    /// Whether one of the footprints that a pair or run owns may.
    pub(super) fn own(&self, id: Id) -> bool {
        self.has(id, OWN)
    }

    /// The promising parts of some starts in the pool.
    pub(super) fn in_pool(&self, starts: Range<u64>) -> Vec<Range<u64>> {
        match &self.filtered {
            None => vec![starts],
            Some(Filtered { joiner, marks, .. }) => {
                marks.promising(starts, self.footprint, joiner.probing.threshold).collect()
            }
        }
    }

    /// Lists what is promising in a record, from left to right.
    pub(super) fn in_record(&self, record: usize, promises: &mut Vec<Promise>) {
        let top = self.grammar.top(record);
        promises.clear();
        if let Some(Filtered { joiner, edges, loud, .. }) = &self.filtered {
            return simd::dispatch(RecordPass { joiner: *joiner, edges, loud, top, promises });
        }
        let inside = |index: usize| top.get(index).is_some_and(|&id| self.inside(id));
        promises.extend((0..=top.len()).map(|index| Promise {
            index,
            boundary: true,
            inside: inside(index),
        }));
    }
}

/// Reads the edges of some symbols in a tight loop, so that their cache misses overlap.
#[inline(always)]
fn warm_up(edges: &[Edges], ids: impl Iterator<Item = Id>) {
    let mut bits = 0;
    for id in ids {
        bits ^= edges.get(id as usize).map_or(0, |edges| edges.head);
    }
    std::hint::black_box(bits);
}

struct SymbolPass<'a> {
    joiner: Joiner<'a>,
    grammar: &'a Grammar,
    marks: &'a PoolMarks,
    edges: &'a mut [Edges],
}

impl Kernel for SymbolPass<'_> {
    type Output = IdSet;

    #[inline(always)]
    fn run(self) -> IdSet {
        let Self { joiner, grammar, marks, edges } = self;
        let symbols = grammar.symbols();
        let pool = (grammar.pool.packed(), grammar.pool.bases());
        let mut loud = IdSet::new(symbols.len());
        // In an archive the leaves come first. A loop of their own keeps more in registers.
        let mut leaves = 0;
        for (symbol, edges) in symbols.iter().zip(edges.iter_mut()) {
            let Rule::Leaf { start, .. } = symbol.rule() else { break };
            *edges = joiner.leaf(pool, marks, symbol, start);
            loud.insert_if(leaves as Id, !edges.is_quiet());
            leaves += 1;
        }
        for (first, group) in (leaves..).step_by(GROUP).zip(symbols[leaves..].chunks(GROUP)) {
            warm_up(edges, group.iter().map(|symbol| symbol.child_ids()[0]));
            warm_up(edges, group.iter().map(|symbol| symbol.child_ids()[1]));
            for (id, symbol) in (first..).zip(group) {
                let own = match symbol.rule() {
                    Rule::Pair(left, right) => {
                        joiner.join(&edges[left as usize], &edges[right as usize])
                    }
                    Rule::Run(base) => joiner
                        .repeat(&edges[base as usize], symbol.len / symbols[base as usize].len),
                    Rule::Leaf { .. } => unreachable!("an archive's leaves come first"),
                };
                loud.insert_if(id as Id, !own.is_quiet());
                edges[id] = own;
            }
        }
        loud
    }
}

/// Finds the promising boundaries between a record's top symbols.
///
/// Nearly all symbols are quiet, and reading their edges would miss the cache. So each group of
/// symbols is first looked up in `loud`, one bit for each, and only these are stepped over:
///
/// ```text
/// top symbols   a b c d e f g h
/// is_loud       0 0 1 0 0 0 0 0
/// wanted        0 0 1 1 0 0 0 0    the boundaries before and after a loud symbol
/// near          0 1 1 1 0 0 0 0    whose edges those need, which are fetched together
/// ```
///
/// While any mark is within a footprint behind, every symbol is stepped over, quiet or not.
struct RecordPass<'a> {
    joiner: Joiner<'a>,
    edges: &'a [Edges],
    loud: &'a IdSet,
    top: &'a [Id],
    promises: &'a mut Vec<Promise>,
}

/// The state of a walk along a record, in which quiet stretches are skipped.
#[derive(Default)]
struct Behind {
    /// The marks within a footprint, each with a position by which they end.
    recent: VecDeque<(u64, u16)>,
    /// Their sum.
    marks: u64,
    /// This counts the cut lengths, which can only keep a mark for longer.
    at: u64,
    /// The last q letters.
    tail: u32,
}

impl Behind {
    /// Steps over `next`, and tells whether the boundary before it is promising.
    #[inline(always)]
    fn step(&mut self, joiner: Joiner, next: &Edges) -> bool {
        let crossing = joiner.crossing(self.tail, next.head);
        let mut promising = false;
        if self.marks > 0 || crossing | next.head_marks | next.tail_marks != 0 {
            while let Some(&(_, marks)) = self
                .recent
                .front()
                .filter(|&&(end, _)| end + u64::from(joiner.footprint) <= self.at)
            {
                self.marks -= u64::from(marks);
                self.recent.pop_front();
            }
            promising = self.marks + u64::from(crossing) + u64::from(next.head_marks)
                >= joiner.probing.threshold.into();
            for (distance, marks) in
                [(joiner.probing.q.min(next.len()), crossing), (next.len(), next.tail_marks)]
            {
                if marks > 0 {
                    self.recent.push_back((self.at + u64::from(distance), marks));
                    self.marks += u64::from(marks);
                }
            }
        }
        self.tail = joiner.tail_after(self.tail, next);
        self.at += u64::from(next.len());
        promising
    }
}

impl Kernel for RecordPass<'_> {
    type Output = ();

    #[inline(always)]
    fn run(self) {
        let Self { joiner, edges, loud, top, promises } = self;
        let mut behind = Behind::default();
        // The symbols that have been stepped over or skipped.
        let mut stepped = 0;
        // Whether the last symbol of the group before was loud.
        let mut carry = 0;
        for (first, group) in (0..).step_by(GROUP).zip(top.chunks(GROUP)) {
            let mut is_loud = 0;
            for (index, &id) in group.iter().enumerate() {
                is_loud |= u64::from(loud.contains(id)) << index;
            }
            // A loud symbol needs the tail before it and the head after it.
            let in_group = u64::MAX >> (GROUP - group.len());
            let mut wanted = (is_loud | is_loud << 1 | carry) & in_group;
            carry = is_loud >> (GROUP - 1);
            let mut near = (wanted | wanted >> 1) & in_group;
            warm_up(
                edges,
                std::iter::from_fn(|| {
                    let id = group.get(near.trailing_zeros() as usize).copied();
                    near &= near.wrapping_sub(1);
                    id
                }),
            );
            while wanted != 0 || (behind.marks > 0 && stepped < first + group.len()) {
                let index = if behind.marks > 0 {
                    stepped
                } else {
                    first + wanted.trailing_zeros() as usize
                };
                if index > stepped {
                    behind.tail = edges[top[index - 1] as usize].tail;
                }
                let next = &edges[top[index] as usize];
                let boundary = behind.step(joiner, next);
                let inside = next.has(ANY);
                if boundary || inside {
                    promises.push(Promise { index, boundary, inside });
                }
                stepped = index + 1;
                wanted &= !(1 << (index - first));
            }
        }
        // The end of the record acts as one more symbol, an empty one.
        if stepped == top.len() && behind.step(joiner, &Edges::default()) {
            promises.push(Promise { index: top.len(), boundary: true, inside: false });
        }
    }
}
