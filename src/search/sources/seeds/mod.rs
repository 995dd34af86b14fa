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
use filter::Filter;
pub(in crate::search) use filter::Probing;
use marks::PoolMarks;

use super::boundaries::{GROUP, Pass, walk, warm_up};
use super::{Candidates, Promise, Stretches, promised};
use crate::grammar::{Id, Symbol};
use crate::search::id_set::IdSet;
use crate::search::scope::Scope;
use crate::simd::{self, Kernel};
use crate::table::Table;

/// The result of the pass.
pub(in crate::search) struct Seeds<'s> {
    scope: &'s Scope<'s, 's>,
    m: u64,
    footprint: u64,
    filter: Filter,
    marks: PoolMarks,
    edges: Table<Edges>,
    /// The symbols that are not quiet. Unlike `edges`, this fits in the cache.
    loud: IdSet,
}

impl<'s> Seeds<'s> {
    /// For the forms of one pattern.
    pub(in crate::search) fn new(
        scope: &'s Scope<'s, 's>,
        probing: Probing,
        forms: &[&[u8]],
    ) -> Self {
        let grammar = scope.archive.grammar();
        let m = forms[0].len() as u64;
        let footprint = scope.span(m) + 1;
        let filter = Filter::new(probing, forms);
        let marks = PoolMarks::new(&grammar.pool, &filter, footprint);
        let mut pass = SymbolPass {
            joiner: Joiner::new(&filter, footprint),
            pool: (grammar.pool.packed(), grammar.pool.bases()),
            marks: &marks,
            loud: IdSet::new(grammar.symbols().len()),
        };
        let (edges, loud) = simd::run(
            #[inline(always)]
            move || (walk(grammar, &mut pass), pass.loud),
        );
        Self { scope, m, footprint, filter, marks, edges, loud }
    }

    fn has(&self, id: Id, flag: u32) -> bool {
        self.loud.contains(id) && self.edges[id as usize].has(flag)
    }
}

impl Candidates for Seeds<'_> {
    fn in_records(&self, records: Range<usize>) -> Stretches {
        let Self { scope, edges, loud, .. } = self;
        let joiner = Joiner::new(&self.filter, self.footprint);
        promised(scope, self.m, records, |record, promises| {
            let top = scope.archive.grammar().top(record);
            simd::dispatch(RecordPass { joiner, edges, loud, top, promises });
        })
    }

    fn inside(&self, id: Id) -> bool {
        self.has(id, ANY)
    }

    fn in_symbol(&self, id: Id, owned: Range<u64>) -> Range<u64> {
        if self.has(id, OWN) { owned } else { 0..0 }
    }

    fn in_pool(&self, starts: Range<u64>) -> Vec<Range<u64>> {
        self.marks.promising(starts, self.footprint, self.filter.probing.threshold).collect()
    }
}

struct SymbolPass<'a> {
    joiner: Joiner<'a>,
    pool: (&'a [u8], u64),
    marks: &'a PoolMarks,
    loud: IdSet,
}

impl SymbolPass<'_> {
    #[inline(always)]
    fn noted(&mut self, id: Id, edges: Edges) -> Edges {
        self.loud.insert_if(id, !edges.is_quiet());
        edges
    }
}

impl Pass for SymbolPass<'_> {
    type Summary = Edges;

    #[inline(always)]
    fn leaf(&mut self, id: Id, symbol: &Symbol, start: u64) -> Edges {
        self.noted(id, self.joiner.leaf(self.pool, self.marks, symbol, start))
    }

    #[inline(always)]
    fn pair(&mut self, id: Id, left: &Edges, right: &Edges) -> Edges {
        self.noted(id, self.joiner.join(left, right))
    }

    #[inline(always)]
    fn run(&mut self, id: Id, base: &Edges, copies: u64) -> Edges {
        self.noted(id, self.joiner.repeat(base, copies))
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
        let crossing = joiner.crossing(self.tail, next.ends.head);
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
            for (distance, marks) in [
                (joiner.probing.coding.q.min(next.ends.len()), crossing),
                (next.ends.len(), next.tail_marks),
            ] {
                if marks > 0 {
                    self.recent.push_back((self.at + u64::from(distance), marks));
                    self.marks += u64::from(marks);
                }
            }
        }
        self.tail = next.ends.tail_after(joiner.probing.coding, self.tail);
        self.at += u64::from(next.ends.len());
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
                    behind.tail = edges[top[index - 1] as usize].ends.tail;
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
