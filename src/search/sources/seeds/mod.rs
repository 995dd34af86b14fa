//! The seed pass: which windows can hold an occurrence at all.
//!
//! Each symbol keeps its first and last q letters, and upper bounds on the seeds within one footprint
//! of either end. A boundary is worth solving only if the seeds around it reach the threshold.

mod edges;
mod filter;
mod pool;
mod record;

use std::ops::Range;

use edges::{ACROSS, ANY, Edges, Joiner};
use filter::Filter;
pub(in crate::search) use filter::Probing;
use pool::PoolSeeds;
use record::along;

use super::{Candidates, Stretches, of_top_symbols};
use crate::grammar::walk::{Pass, walk};
use crate::grammar::{Id, PoolView, Symbol};
use crate::search::scope::Scope;
use crate::simd::vectorized;
use crate::table::Table;

/// The candidates that the seed pass leaves.
pub(in crate::search) struct Seeds<'s> {
    scope: &'s Scope<'s, 's>,
    m: u64,
    footprint: u64,
    filter: Filter,
    seeds: PoolSeeds,
    edges: Table<Edges>,
    /// How many symbols have a window across their boundary to solve.
    windows: usize,
}

impl<'s> Seeds<'s> {
    /// Runs the seed pass for the orientations of one pattern.
    pub(in crate::search) fn new(
        scope: &'s Scope<'s, 's>,
        probing: Probing,
        orientations: &[&[u8]],
    ) -> Self {
        let grammar = scope.archive.grammar();
        let m = orientations[0].len() as u64;
        let footprint = scope.span(m) + 1;
        let filter = Filter::new(probing, orientations);
        let seeds = PoolSeeds::new(scope.pool(), &filter, footprint);
        let mut pass = SymbolPass {
            joiner: Joiner::new(&filter, footprint),
            pool: scope.pool(),
            seeds: &seeds,
            windows: 0,
        };
        let (edges, windows) = vectorized!((walk(grammar, &mut pass), pass.windows));
        Self { scope, m, footprint, filter, seeds, edges, windows }
    }

    fn has(&self, id: Id, flag: u32) -> bool {
        self.edges[id as usize].has(flag)
    }
}

impl Candidates for Seeds<'_> {
    fn in_records(&self, records: Range<usize>) -> Stretches {
        let Self { scope, edges, .. } = self;
        let joiner = Joiner::new(&self.filter, self.footprint);
        of_top_symbols(scope, self.m, records, |record, candidates| {
            let top = scope.archive.grammar().top(record);
            vectorized!(along(top, joiner, edges, candidates));
        })
    }

    fn known_windows(&self) -> (f64, f64) {
        let windows = self.windows as f64;
        (windows, windows * self.footprint as f64)
    }

    fn inside(&self, id: Id) -> bool {
        self.has(id, ANY)
    }

    fn in_symbol(&self, id: Id, owned: Range<u64>) -> Range<u64> {
        if self.has(id, ACROSS) { owned } else { 0..0 }
    }

    fn in_pool(&self, starts: Range<u64>) -> Vec<Range<u64>> {
        self.seeds.promising(starts, self.footprint, self.filter.probing.threshold).collect()
    }
}

struct SymbolPass<'a> {
    joiner: Joiner<'a>,
    pool: PoolView<'a>,
    seeds: &'a PoolSeeds,
    windows: usize,
}

impl SymbolPass<'_> {
    #[inline(always)]
    fn counted(&mut self, edges: Edges) -> Edges {
        self.windows += usize::from(edges.has(ACROSS));
        edges
    }
}

impl Pass for SymbolPass<'_> {
    type Summary = Edges;

    #[inline(always)]
    fn leaf(&mut self, _: Id, symbol: &Symbol, start: u64) -> Edges {
        self.joiner.leaf(self.pool, self.seeds, symbol, start)
    }

    #[inline(always)]
    fn pair(&mut self, _: Id, left: &Edges, right: &Edges) -> Edges {
        self.counted(self.joiner.join(left, right))
    }

    #[inline(always)]
    fn run(&mut self, _: Id, base: &Edges, copies: u64) -> Edges {
        self.counted(self.joiner.repeat(base, copies))
    }
}
