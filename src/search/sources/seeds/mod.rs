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
use crate::cost;
use crate::grammar::{Id, Symbol};
use crate::search::scope::Scope;
use crate::simd::vectorized;
use crate::table::Table;

/// The result of the pass.
pub(in crate::search) struct Seeds<'s> {
    scope: &'s Scope<'s, 's>,
    m: u64,
    footprint: u64,
    filter: Filter,
    marks: PoolMarks,
    edges: Table<Edges>,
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
        };
        let edges = vectorized!(walk(grammar, &mut pass));
        Self { scope, m, footprint, filter, marks, edges }
    }

    /// What the windows cost that it leaves in the symbols, for one form.
    pub(in crate::search) fn cost_left(&self) -> f64 {
        let windows = self.edges.iter().filter(|edges| edges.has(OWN)).count();
        windows as f64 * (cost::WINDOW + cost::WINDOW_LETTER * 2.0 * self.footprint as f64)
    }

    fn has(&self, id: Id, flag: u32) -> bool {
        self.edges[id as usize].has(flag)
    }
}

impl Candidates for Seeds<'_> {
    fn in_records(&self, records: Range<usize>) -> Stretches {
        let Self { scope, edges, .. } = self;
        let joiner = Joiner::new(&self.filter, self.footprint);
        promised(scope, self.m, records, |record, promises| {
            let top = scope.archive.grammar().top(record);
            vectorized!(along(top, joiner, edges, promises));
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
}

impl Pass for SymbolPass<'_> {
    type Summary = Edges;

    #[inline(always)]
    fn leaf(&mut self, _: Id, symbol: &Symbol, start: u64) -> Edges {
        self.joiner.leaf(self.pool, self.marks, symbol, start)
    }

    #[inline(always)]
    fn pair(&mut self, _: Id, left: &Edges, right: &Edges) -> Edges {
        self.joiner.join(left, right)
    }

    #[inline(always)]
    fn run(&mut self, _: Id, base: &Edges, copies: u64) -> Edges {
        self.joiner.repeat(base, copies)
    }
}

/// The state of a walk along a record.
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

/// Finds the promising boundaries between a record's top symbols.
#[inline(always)]
fn along(top: &[Id], joiner: Joiner, edges: &[Edges], promises: &mut Vec<Promise>) {
    let mut behind = Behind::default();
    let mut was_quiet = false;
    for (first, group) in (0..).step_by(GROUP).zip(top.chunks(GROUP)) {
        warm_up(edges, group.iter().copied());
        for (index, &id) in (first..).zip(group) {
            let next = &edges[id as usize];
            if std::mem::replace(&mut was_quiet, next.is_quiet()) & was_quiet & (behind.marks == 0)
            {
                behind.tail = next.ends.tail;
                continue;
            }
            let boundary = behind.step(joiner, next);
            let inside = next.has(ANY);
            promises.extend((boundary || inside).then_some(Promise { index, boundary, inside }));
        }
    }
    // The end of the record acts as one more symbol, an empty one.
    if behind.step(joiner, &Edges::default()) {
        promises.push(Promise { index: top.len(), boundary: true, inside: false });
    }
}
