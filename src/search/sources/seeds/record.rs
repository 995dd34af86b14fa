//! The seed pass along a record's top symbols.

use std::collections::VecDeque;

use super::edges::{ACROSS, ANY, Edges, Joiner};
use crate::grammar::Id;
use crate::grammar::walk::{GROUP, warm_up};
use crate::search::sources::TopCandidate;

/// A bit for each symbol, set if the symbol is active. The bits fit in the cache, and the edges do not.
pub(super) struct Active {
    bits: Vec<u64>,
    /// How many symbols have a window across their boundary to solve.
    pub(super) windows: usize,
}

impl Active {
    pub(super) fn new(symbols: usize) -> Self {
        Self { bits: vec![0; symbols.div_ceil(64)], windows: 0 }
    }

    #[inline(always)]
    pub(super) fn note(&mut self, id: Id, edges: Edges) -> Edges {
        if !edges.is_inactive() {
            self.bits[id as usize / 64] |= 1 << (id % 64);
            self.windows += usize::from(edges.has(ACROSS));
        }
        edges
    }

    /// Whether each of up to 64 symbols is active, with the first in the lowest bit.
    #[inline(always)]
    fn among(&self, ids: &[Id]) -> u64 {
        ids.iter().rfold(0, |later, &id| 2 * later + (self.bits[id as usize / 64] >> (id % 64) & 1))
    }
}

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

/// The places of a word's ones, from the lowest.
#[inline(always)]
fn ones(bits: u64) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(bits), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}

/// Finds the promising boundaries between a record's top symbols. A boundary between two inactive symbols is
/// skipped without reading their edges, unless a seed is within a footprint behind.
#[inline(always)]
pub(super) fn along(
    top: &[Id],
    joiner: Joiner,
    edges: &[Edges],
    active: &Active,
    candidates: &mut Vec<TopCandidate>,
) {
    let mut behind = Behind::default();
    let mut stepped = 0usize;
    let mut active_before = 0;
    for (first, group) in (0..).step_by(GROUP).zip(top.chunks(GROUP)) {
        let active = active.among(group);
        let wanted =
            active | active << 1 | std::mem::replace(&mut active_before, active >> (GROUP - 1));
        warm_up(edges, ones(wanted | wanted >> 1).filter_map(|at| group.get(at).copied()));
        loop {
            let mut at = stepped.saturating_sub(first);
            if behind.seeds == 0 {
                at += wanted.unbounded_shr(at as u32).trailing_zeros() as usize;
            }
            let Some(next) = group.get(at).map(|&id| &edges[id as usize]) else { break };
            let index = first + at;
            if index > stepped {
                behind.tail = edges[top[index - 1] as usize].ends.tail;
            }
            let boundary = behind.step(joiner, next);
            let inside = next.has(ANY);
            candidates.extend((boundary || inside).then_some(TopCandidate {
                index,
                boundary,
                inside,
            }));
            stepped = index + 1;
        }
    }
    // The end of the record acts as one more symbol, an empty one.
    if stepped == top.len() && behind.step(joiner, &Edges::default()) {
        candidates.push(TopCandidate { index: top.len(), boundary: true, inside: false });
    }
}

#[cfg(test)]
mod tests {
    use testkit::inputs::{fasta, mutated, random, seeds};

    use super::super::{Probing, Seeds};
    use super::*;
    use crate::search::scope::Scope;
    use crate::seq::CodeRuns;
    use crate::tuning::Route;
    use crate::{Builder, Searcher};

    #[test]
    fn skipping_inactive_symbols_loses_no_candidate() {
        let mut inactive_symbols = 0;
        let mut after_a_group = 0;
        for (seed, mut rng) in seeds(40) {
            // The q-grams of the short pattern also arise by chance, across symbols.
            let (m, k) = [(40, 1), (12, 0)][seed as usize % 2];
            let pattern = random(&mut rng, b"ACGT", m);
            let part = |_| [random(&mut rng, b"ACGT", 300), pattern[rng.usize(..m)..].to_vec()];
            let genome: Vec<u8> = (0..150).flat_map(part).flatten().collect();
            let records: Vec<_> = (0..4).map(|_| mutated(&mut rng, &genome, 900)).collect();
            let mut builder = Builder::new();
            builder.quick(true).add("sample", &fasta(&records)[..]).unwrap();
            let archive = builder.finish().unwrap();
            let searcher = Searcher::new(k as u32);
            let scope = Scope::new(&searcher, &archive).unwrap();
            let codes = CodeRuns::none(m as u64);
            let rules = searcher.rules(m as u64);
            let probing =
                Probing::choose(Route::Seeds, &codes, 1, rules, scope.coding, true).unwrap();
            let pass = Seeds::new(&scope, probing, &[&pattern]);
            let all_active = Active { bits: vec![u64::MAX; pass.active.bits.len()], windows: 0 };
            let joiner = Joiner::new(&pass.filter, pass.footprint);
            for top in (0..records.len()).map(|record| archive.grammar().top(record)) {
                let [found, expected] = [&pass.active, &all_active].map(|active| {
                    let mut candidates = Vec::new();
                    along(top, joiner, &pass.edges, active, &mut candidates);
                    candidates
                });
                assert_eq!(found, expected, "seed {seed}");
                inactive_symbols += top.iter().filter(|&&id| pass.active.among(&[id]) == 0).count();
                after_a_group +=
                    found.iter().filter(|candidate| candidate.index % GROUP == 0).count();
            }
        }
        assert!(
            inactive_symbols > 10_000 && after_a_group > 100,
            "{inactive_symbols} {after_a_group}"
        );
    }
}
