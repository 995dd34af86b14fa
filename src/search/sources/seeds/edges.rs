//! What the seed pass keeps of a symbol, and how that follows from the symbol's parts.
//!
//! A symbol's *edges* are its first and last q letters, and bounds on the
//! seeds (`*`) within one footprint of each end. A pair's edges follow from its children's:
//!
//! ```text
//!             left                         right
//!  |head..*........*...*..tail|head....*..........*...tail|
//!  |<------>|      |<-------->|<-------->|      |<------->|
//!  head_seeds       tail_seeds head_seeds        tail_seeds
//!                         \_______/
//!                         crossing: the probes of `left.tail` and `right.head`
//! ```
//!
//! An occurrence across the boundary can hold only the three counts in the middle. If they reach the
//! threshold, the pair's window is solved (`ACROSS`). The pair takes its head from `left` and its tail
//! from `right`; where a child is shorter than a footprint, the counts beyond it are added in.

use zerocopy::{FromBytes, Immutable, IntoBytes};

use super::filter::{Filter, Probing};
use super::pool::PoolSeeds;
use crate::grammar::walk::{Ends, LONG, gram_across, repeated};
use crate::grammar::{PoolView, Symbol};
use crate::seq::gram_table::BloomView;

/// The window across the symbol's boundary may hold a start.
pub(super) const ACROSS: u32 = 1 << 30;
/// Some window of the symbol, or of a symbol below it, may hold a start.
pub(super) const ANY: u32 = 1 << 31;

#[derive(Clone, Copy, Default, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub(super) struct Edges {
    pub(super) ends: Ends,
    /// Upper bounds on the seeds within one footprint of each end.
    pub(super) head_seeds: u16,
    pub(super) tail_seeds: u16,
}

impl Edges {
    #[inline(always)]
    pub(super) fn has(&self, flag: u32) -> bool {
        self.ends.len_and_flags & flag != 0
    }
}

/// The filter's hot fields by value, so that loops keep them in registers.
#[derive(Clone, Copy)]
pub(super) struct Joiner<'a> {
    filter: &'a Filter,
    bloom: BloomView<'a>,
    pub(super) probing: Probing,
    pub(super) footprint: u32,
}

impl<'a> Joiner<'a> {
    pub(super) fn new(filter: &'a Filter, footprint: u64) -> Self {
        debug_assert!(footprint <= LONG.into());
        Self {
            filter,
            bloom: filter.bloom_view(),
            probing: filter.probing,
            footprint: footprint as u32,
        }
    }

    #[inline(always)]
    fn holds(self, gram: u32) -> bool {
        self.bloom.passes(gram) && self.filter.holds(gram)
    }

    /// The number of seeds at the boundary between a `tail` and a `head`.
    #[inline(always)]
    pub(super) fn crossing(self, tail: u32, head: u32) -> u16 {
        let coding = self.probing.coding;
        if !self.probing.dense {
            return u16::from(self.holds(tail)) + u16::from(self.holds(head));
        }
        let mut seeds = 0;
        for back in 1..coding.q {
            seeds += u16::from(self.holds(gram_across(coding, tail, head, back)));
        }
        seeds
    }

    /// The edges of a pair.
    #[inline(always)]
    pub(super) fn join(self, left: &Edges, right: &Edges) -> Edges {
        let mut ends = left.ends.joined(self.probing.coding, &right.ends);
        ends.len_and_flags |= (left.ends.len_and_flags | right.ends.len_and_flags) & ANY;
        let mut joined = Edges { ends, head_seeds: left.head_seeds, tail_seeds: right.tail_seeds };
        let crossing = self.crossing(left.ends.tail, right.ends.head);
        let rightward = right.head_seeds.saturating_add(crossing);
        let leftward = left.tail_seeds.saturating_add(crossing);
        if rightward | leftward != 0 {
            if left.ends.len() < self.footprint {
                joined.head_seeds = left.head_seeds.saturating_add(rightward);
            }
            if right.ends.len() < self.footprint {
                joined.tail_seeds = right.tail_seeds.saturating_add(leftward);
            }
            if ends.len() >= self.footprint
                && left.tail_seeds.saturating_add(rightward) >= self.probing.threshold
            {
                joined.ends.len_and_flags |= ACROSS | ANY;
            }
        }
        joined
    }

    /// The edges of a run. Any of the joins that build it may stand for the run's window.
    pub(super) fn repeat(self, base: &Edges, copies: u64) -> Edges {
        let mut across = 0;
        let mut run = repeated(base, copies, |left, right| {
            let joined = self.join(left, right);
            across |= joined.ends.len_and_flags & ACROSS;
            joined
        });
        run.ends.len_and_flags |= across;
        run
    }

    /// The edges of a leaf.
    #[inline(always)]
    pub(super) fn leaf(
        self,
        pool: PoolView,
        seeds: &PoolSeeds,
        symbol: &Symbol,
        start: u64,
    ) -> Edges {
        let Self { probing, footprint, .. } = self;
        let ends = Ends::of_leaf(probing.coding, pool, symbol, start);
        let end = start + symbol.slice_len();
        let at_last = u16::from(probing.dense && self.holds(ends.tail));
        let mut edges = Edges { ends, head_seeds: 0, tail_seeds: 0 };
        let all = seeds.count(start..end).saturating_add(at_last);
        if all > 0 {
            let near = symbol.slice_len().min(footprint.into());
            edges.head_seeds = seeds.count(start..start + near).saturating_add(at_last);
            edges.tail_seeds = seeds.count(end - near..end).saturating_add(at_last);
            if ends.len() >= footprint && all >= probing.threshold {
                edges.ends.len_and_flags |= ANY;
            }
        }
        edges
    }
}
