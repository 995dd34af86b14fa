//! The marks within the pool, counted by block.

use std::ops::Range;

use rayon::prelude::*;

use super::Filter;
use crate::cpm::starts::merged;
use crate::grammar::Pool;
use crate::grammar::pool::word_at;
use crate::simd::{self, Kernel};

/// Probes in one parallel task.
const TASK: u64 = 1 << 18;
const GROUP: usize = 32;

pub(super) struct PoolMarks {
    /// Blocks are `2^shift` letters long.
    shift: u32,
    /// The marks before each block, on both strands, modulo 2^32.
    before: Vec<u32>,
}

impl PoolMarks {
    pub(super) fn new(pool: &Pool, filter: &Filter, span: u64) -> Self {
        let (bases, probing) = (pool.bases(), filter.probing);
        // Finer blocks give tighter counts, but cost more to fill than a sparse probing does.
        let most_blocks = if probing.dense { 1 << 21 } else { 1 << 16 };
        let shift = (span / 16).max(2 * bases / most_blocks).max(16).ilog2();
        let mut before = vec![0u32; ((2 * bases) >> shift) as usize + 3];
        let end = (bases + 1).saturating_sub(probing.q.into());
        let scan = |task: u64| {
            let starts = task * TASK * probing.stride..end.min((task + 1) * TASK * probing.stride);
            simd::dispatch(Scan { pool, filter, starts })
        };
        // A few tasks at a time, so that the lists of marks stay small.
        let tasks = end.div_ceil(TASK * probing.stride);
        for first in (0..tasks).step_by(64) {
            let marks: Vec<_> = (first..tasks.min(first + 64)).into_par_iter().map(scan).collect();
            marks.into_iter().flatten().for_each(|mark| before[(mark >> shift) as usize + 1] += 1);
        }
        let mut total = 0u32;
        for count in &mut before {
            total = total.wrapping_add(*count);
            *count = total;
        }
        Self { shift, before }
    }

    /// At least the number of marks that begin in `range`.
    #[inline(always)]
    pub(super) fn count(&self, range: Range<u64>) -> u16 {
        let block = |at: u64| (at >> self.shift) as usize;
        let count = self.before[block(range.end) + 1].wrapping_sub(self.before[block(range.start)]);
        if range.end - range.start > 1 << 31 { u16::MAX } else { count.min(u16::MAX.into()) as u16 }
    }

    /// The parts of `starts` whose next `span` letters may hold enough marks.
    pub(super) fn promising(
        &self,
        starts: Range<u64>,
        span: u64,
        threshold: u16,
    ) -> impl Iterator<Item = Range<u64>> {
        let blocks = starts.start >> self.shift..(starts.end >> self.shift) + 1;
        let reach = ((span - 2) >> self.shift) as usize + 2;
        let marks_to = |block: usize| self.before[block.min(self.before.len() - 1)];
        let enough = move |&block: &u64| {
            marks_to(block as usize + reach).wrapping_sub(marks_to(block as usize))
                >= threshold.into()
        };
        let part = move |block: u64| {
            starts.start.max(block << self.shift)..starts.end.min((block + 1) << self.shift)
        };
        merged(blocks.filter(enough).map(part))
    }
}

struct Scan<'a> {
    pool: &'a Pool,
    filter: &'a Filter,
    starts: Range<u64>,
}

impl Kernel for Scan<'_> {
    type Output = Vec<u64>;

    #[inline(always)]
    fn run(self) -> Vec<u64> {
        let Self { pool, filter, starts } = self;
        let (packed, probing) = (pool.packed(), filter.probing);
        let (probe, mut marks) = (filter.probe(), Vec::new());
        // Probes go in groups whose outcomes are gathered as bits, so that they take no branch.
        for first in starts.clone().step_by(GROUP * probing.stride as usize) {
            let (mut grams, mut passed) = ([0; GROUP], 0u32);
            if probing.stride == 1 {
                for (half, grams) in (0..).zip(grams.as_chunks_mut::<16>().0) {
                    let word = word_at(packed, first + 16 * half);
                    for (shift, gram) in grams.iter_mut().enumerate() {
                        *gram = probing.gram(word >> (2 * shift));
                    }
                }
            } else {
                for (index, gram) in (0..).zip(&mut grams) {
                    *gram = probing.gram(word_at(packed, first + index * probing.stride));
                }
            }
            for (index, &gram) in grams.iter().enumerate() {
                passed |= u32::from(probe.may_hold(gram)) << index;
            }
            while passed != 0 {
                let index = passed.trailing_zeros();
                let (at, gram) = (first + u64::from(index) * probing.stride, grams[index as usize]);
                if at < starts.end {
                    marks.extend(filter.holds(gram).then_some(at));
                    let mirrored = 2 * pool.bases() - at - u64::from(probing.q);
                    marks.extend(filter.holds(probing.reversed(gram)).then_some(mirrored));
                }
                passed &= passed - 1;
            }
        }
        marks
    }
}
