//! Any source, less the symbols and the pool that earlier records have shown to hold no start.

use std::ops::Range;

use ahash::AHashSet;

use super::{Candidates, Stretch, Stretches};
use crate::cpm::starts::merged;
use crate::grammar::Id;
use crate::search::plan::Plan;

pub(in crate::search) struct Remaining<'a> {
    all: &'a dyn Candidates,
    symbols: AHashSet<Id>,
    /// Sorted and apart.
    pool: Vec<Range<u64>>,
}

impl<'a> Remaining<'a> {
    pub(in crate::search) fn new(all: &'a dyn Candidates) -> Self {
        Self { all, symbols: AHashSet::new(), pool: Vec::new() }
    }

    /// Takes out what a plan covers, none of whose windows had a start.
    pub(in crate::search) fn strike(&mut self, plan: &Plan) {
        for node in &plan.nodes {
            self.symbols.insert(node.id);
            self.pool.extend(plan.pool_starts(&node.symbol));
        }
        self.pool.sort_by_key(|starts| starts.start);
        self.pool = merged(std::mem::take(&mut self.pool)).collect();
    }
}

impl Candidates for Remaining<'_> {
    fn in_records(&self, records: Range<usize>) -> Stretches {
        let is_struck = |stretch: &Stretch| matches!(*stretch, Stretch::Symbol { id, .. } if self.symbols.contains(&id));
        let mut found = self.all.in_records(records);
        found.iter_mut().for_each(|(_, stretches)| stretches.retain(|stretch| !is_struck(stretch)));
        found
    }

    fn inside(&self, id: Id) -> bool {
        !self.symbols.contains(&id) && self.all.inside(id)
    }

    fn in_symbol(&self, id: Id, owned: Range<u64>) -> Range<u64> {
        self.all.in_symbol(id, owned)
    }

    fn in_pool(&self, Range { mut start, end }: Range<u64>) -> Vec<Range<u64>> {
        let mut left = Vec::new();
        let first = self.pool.partition_point(|struck| struck.end <= start);
        let overlapping = self.pool[first..].iter().take_while(|struck| struck.start < end);
        for struck in overlapping.chain([&(end..end)]) {
            if start < struck.start {
                left.append(&mut self.all.in_pool(start..struck.start));
            }
            start = struck.end;
        }
        left
    }
}
