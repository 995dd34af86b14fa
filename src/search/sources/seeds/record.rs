//! The seed pass along a record's top symbols.

use std::collections::VecDeque;

use super::edges::{ANY, Edges, Joiner};
use crate::grammar::Id;
use crate::grammar::walk::{GROUP, warm_up};
use crate::search::sources::TopCandidate;

/// The state of a walk along a record.
#[derive(Default)]
struct Behind {
    /// The seeds within a footprint, each with a position by which they end.
    recent: VecDeque<(u64, u16)>,
    /// The number of seeds in `recent`.
    seeds: u64,
    /// The position, summed from capped lengths. Capping can only keep a seed in the count for longer.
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
        if self.seeds > 0 || crossing | next.head_seeds | next.tail_seeds != 0 {
            while let Some(&(_, seeds)) = self
                .recent
                .front()
                .filter(|&&(end, _)| end + u64::from(joiner.footprint) <= self.at)
            {
                self.seeds -= u64::from(seeds);
                self.recent.pop_front();
            }
            promising = self.seeds + u64::from(crossing) + u64::from(next.head_seeds)
                >= joiner.probing.threshold.into();
            for (distance, seeds) in [
                (joiner.probing.coding.q.min(next.ends.len()), crossing),
                (next.ends.len(), next.tail_seeds),
            ] {
                if seeds > 0 {
                    self.recent.push_back((self.at + u64::from(distance), seeds));
                    self.seeds += u64::from(seeds);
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
pub(super) fn along(
    top: &[Id],
    joiner: Joiner,
    edges: &[Edges],
    candidates: &mut Vec<TopCandidate>,
) {
    let mut behind = Behind::default();
    for (first, group) in (0..).step_by(GROUP).zip(top.chunks(GROUP)) {
        warm_up(edges, group.iter().copied());
        for (index, &id) in (first..).zip(group) {
            let next = &edges[id as usize];
            let boundary = behind.step(joiner, next);
            let inside = next.has(ANY);
            if boundary || inside {
                candidates.push(TopCandidate { index, boundary, inside });
            }
        }
    }
    // The end of the record acts as one more symbol, an empty one.
    if behind.step(joiner, &Edges::default()) {
        candidates.push(TopCandidate { index: top.len(), boundary: true, inside: false });
    }
}
