//! The seeds within the pool, counted by bin.

use std::ops::Range;

use rayon::prelude::*;

use super::Filter;
use crate::cpm::starts::merged;
use crate::grammar::PoolView;
use crate::search::sources::probes::{probe_pool, probe_text};

/// Probes in one parallel task.
const TASK: u64 = 1 << 18;
/// This many tasks are run at a time, so that the lists of seeds stay small.
const TASKS_AT_ONCE: u64 = 64;
/// Finer bins give tighter counts, but cost more to fill than a sparse probing does.
const MOST_DENSE_BINS: u64 = 1 << 21;
const MOST_SPARSE_BINS: u64 = 1 << 16;
/// A count is rounded outwards to whole bins, which then adds an eighth at most.
const BINS_IN_FOOTPRINT: u64 = 16;
/// With shorter bins, the counts would take more memory than the pool's two strands.
const SHORTEST_BIN: u64 = 16;

pub(super) struct PoolSeeds {
    /// Bins are `2^shift` letters long.
    shift: u32,
    /// The seeds before each bin, modulo 2^32.
    before: Vec<u32>,
}

impl PoolSeeds {
    pub(super) fn new(pool: PoolView, filter: &Filter, footprint: u64) -> Self {
        let PoolView { packed, bases, text } = pool;
        let len = 2 * bases + text.len() as u64;
        let probing = filter.probing;
        let coding = probing.coding;
        let most_bins = if probing.dense { MOST_DENSE_BINS } else { MOST_SPARSE_BINS };
        let shift = (footprint / BINS_IN_FOOTPRINT).max(len / most_bins).max(SHORTEST_BIN).ilog2();
        let mut before = vec![0u32; (len >> shift) as usize + 3];
        let bloom = filter.bloom_view();
        let in_bases = |starts: Range<u64>| {
            let mut seeds = Vec::new();
            let mut note = |at, gram| {
                let mirrored = 2 * bases - at - coding.len();
                seeds.extend(filter.holds(gram).then_some(at));
                seeds.extend(filter.holds(coding.mirrored(gram)).then_some(mirrored));
            };
            probe_pool(packed, coding, bloom, starts, probing.stride, &mut note);
            seeds
        };
        let in_text = |starts: Range<u64>| {
            let mut seeds = Vec::new();
            let mut note = |at, gram| seeds.extend(filter.holds(gram).then_some(2 * bases + at));
            probe_text(text, coding, bloom, starts, probing.stride, &mut note);
            seeds
        };
        let mut count = |letters: u64, scan: &(dyn Fn(Range<u64>) -> Vec<u64> + Sync)| {
            let end = (letters + 1).saturating_sub(coding.len());
            let step = TASK * probing.stride;
            let scan = |task: u64| scan(task * step..end.min((task + 1) * step));
            let tasks = end.div_ceil(step);
            for first in (0..tasks).step_by(TASKS_AT_ONCE as usize) {
                let seeds: Vec<_> =
                    (first..tasks.min(first + TASKS_AT_ONCE)).into_par_iter().map(scan).collect();
                seeds
                    .into_iter()
                    .flatten()
                    .for_each(|seed| before[(seed >> shift) as usize + 1] += 1);
            }
        };
        count(bases, &in_bases);
        count(text.len() as u64, &in_text);
        let mut total = 0u32;
        for count in &mut before {
            total = total.wrapping_add(*count);
            *count = total;
        }
        Self { shift, before }
    }

    /// An upper bound on the number of seeds that begin in `range`.
    #[inline(always)]
    pub(super) fn count(&self, range: Range<u64>) -> u16 {
        // Text that is not searched lies past the bins.
        let bin = |at: u64| ((at >> self.shift) as usize).min(self.before.len() - 2);
        let count = self.before[bin(range.end) + 1].wrapping_sub(self.before[bin(range.start)]);
        if range.end - range.start > 1 << 31 { u16::MAX } else { count.min(u16::MAX.into()) as u16 }
    }

    /// The parts of `starts` whose next `footprint` letters may hold enough seeds.
    pub(super) fn promising(
        &self,
        starts: Range<u64>,
        footprint: u64,
        threshold: u16,
    ) -> impl Iterator<Item = Range<u64>> {
        let bins = starts.start >> self.shift..(starts.end >> self.shift) + 1;
        // A start's last letter is `span - 1` after it. From the end of a bin, that may be one bin
        // further than from its beginning.
        let span = footprint - 1;
        let furthest = ((span - 1) >> self.shift) as usize + 1;
        let seeds_to = |bin: usize| self.before[bin.min(self.before.len() - 1)];
        let enough = move |&bin: &u64| {
            seeds_to(bin as usize + furthest + 1).wrapping_sub(seeds_to(bin as usize))
                >= threshold.into()
        };
        let part = move |bin: u64| {
            starts.start.max(bin << self.shift)..starts.end.min((bin + 1) << self.shift)
        };
        merged(bins.filter(enough).map(part))
    }
}
