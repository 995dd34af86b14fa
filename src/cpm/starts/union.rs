//! The union of overlapping intervals and chains, as disjoint sets.

use std::ops::Range;

use super::{Coalesced, StartSet, merged};
use crate::cpm::Wanted;

/// Chains are made disjoint whenever they have doubled and grown by this many, which bounds their
/// memory and spares small sets the sweep.
const SPARE_CHAINS: usize = 256;

/// A growing set of starts, clipped to the range that a window owns.
#[derive(Debug)]
pub(crate) struct Union {
    owned: Range<u64>,
    /// Solid ranges of starts, sorted and not touching.
    intervals: Vec<Range<u64>>,
    chains: Vec<StartSet>,
    /// How many `chains` there were when they were last made disjoint.
    disjoint_chains: usize,
    wanted: Wanted,
}

impl Union {
    pub(crate) fn new(owned: Range<u64>) -> Self {
        Self::wanting(Wanted::All, owned)
    }

    /// A set that claims to cover the starts that are no longer wanted, which ends a search early.
    pub(crate) fn wanting(wanted: Wanted, owned: Range<u64>) -> Self {
        Self { owned, intervals: Vec::new(), chains: Vec::new(), disjoint_chains: 0, wanted }
    }

    pub(crate) fn wanted(&self) -> Wanted {
        self.wanted
    }

    fn lowest(&self) -> Option<u64> {
        let of_intervals = self.intervals.first().map(|interval| interval.start);
        self.chains.iter().map(|chain| chain.start).chain(of_intervals).min()
    }

    pub(crate) fn owned(&self) -> Range<u64> {
        self.owned.clone()
    }

    fn clip(&self, range: Range<i128>) -> Range<u64> {
        let clamp = |at: i128| at.clamp(self.owned.start.into(), self.owned.end.into()) as u64;
        clamp(range.start)..clamp(range.end)
    }

    /// Whether every owned position of `range` is known to be in the set, or is not wanted.
    pub(crate) fn covers(&self, range: Range<u64>) -> bool {
        if self.wanted != Wanted::All
            && let Some(lowest) = self.lowest()
        {
            return self.wanted == Wanted::Any || lowest <= range.start.max(self.owned.start);
        }
        let range = range.start.max(self.owned.start)..range.end.min(self.owned.end);
        let index = self.intervals.partition_point(|held| held.end < range.end);
        range.is_empty() || self.intervals.get(index).is_some_and(|held| held.start <= range.start)
    }

    pub(crate) fn add(&mut self, range: Range<i128>) {
        let Range { mut start, mut end } = self.clip(range);
        if start >= end {
            return;
        }
        let from = self.intervals.partition_point(|held| held.end < start);
        let to = from + self.intervals[from..].partition_point(|held| held.start <= end);
        if from == to {
            return self.intervals.insert(from, start..end);
        }
        start = start.min(self.intervals[from].start);
        end = end.max(self.intervals[to - 1].end);
        self.intervals[from] = start..end;
        self.intervals.drain(from + 1..to);
    }

    /// Adds `first` and its `copies - 1` shifts by `step`.
    pub(crate) fn add_chain(&mut self, first: Range<i128>, step: u64, copies: u64) {
        debug_assert!(copies > 0);
        let hull = first.start..first.end + i128::from(step) * i128::from(copies - 1);
        let width = (first.end - first.start) as u64;
        if copies == 1 || width >= step {
            return self.add(hull);
        }
        let hull = self.clip(hull);
        if self.covers(hull.clone()) {
            return;
        }
        self.chains.extend(StartSet::periodic(
            first.start,
            step,
            std::slice::from_ref(&(0..width)),
            hull,
        ));
        if self.chains.len() > 2 * self.disjoint_chains + SPARE_CHAINS {
            self.chains = disjoint(std::mem::take(&mut self.chains));
            self.disjoint_chains = self.chains.len();
        }
    }

    /// The starts, as disjoint sets from left to right.
    pub(crate) fn into_sets(mut self) -> Vec<StartSet> {
        let solids = self.intervals.into_iter().map(StartSet::solid);
        if self.chains.is_empty() {
            return solids.collect();
        }
        self.chains.extend(solids);
        disjoint(self.chains)
    }
}

/// Sweeps over the sets' ends, and overlays the sets that span each stretch between two.
fn disjoint(mut sets: Vec<StartSet>) -> Vec<StartSet> {
    let mut cuts: Vec<u64> = sets.iter().flat_map(|set| [set.start, set.end]).collect();
    cuts.sort_unstable();
    cuts.dedup();
    sets.sort_by_key(|set| set.start);
    let mut waiting = sets.iter().peekable();
    let mut spanning = Vec::<&StartSet>::new();
    let mut pieces = Vec::new();
    for stretch in cuts.windows(2).map(|pair| pair[0]..pair[1]) {
        spanning.retain(|set| set.end > stretch.start);
        spanning.extend(std::iter::from_fn(|| waiting.next_if(|next| next.start == stretch.start)));
        overlay(&spanning, stretch, &mut pieces);
    }
    Coalesced::new(pieces.into_iter()).collect()
}

fn overlay(spanning: &[&StartSet], stretch: Range<u64>, pieces: &mut Vec<StartSet>) {
    let Some(periods) = spanning.iter().map(|set| set.period()).collect::<Option<Vec<_>>>() else {
        return pieces.push(StartSet::solid(stretch));
    };
    let len = stretch.end - stretch.start;
    let step = periods.iter().fold(1, |step: u64, period| {
        (step / gcd(step, period.step)).saturating_mul(period.step).min(len)
    });
    let one_period = stretch.start..stretch.start + step;
    let clipped = spanning.iter().filter_map(|set| set.clipped(&one_period));
    let mut intervals: Vec<_> = clipped.flat_map(StartSet::intervals).collect();
    intervals.sort_unstable_by_key(|interval| interval.start);
    if step == len {
        pieces.extend(merged(intervals).map(StartSet::solid));
    } else {
        let origin = stretch.start;
        let phases: Vec<_> = merged(intervals).map(|p| p.start - origin..p.end - origin).collect();
        pieces.extend(StartSet::periodic(origin.into(), step, &phases, stretch));
    }
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn sets_and_rows_hold_each_start_once() {
        let mut periodic = 0;
        for seed in 0..3000 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let owned = rng.u64(0..40)..rng.u64(150..400);
            let mut union = Union::new(owned.clone());
            let mut expected = BTreeSet::new();
            for _ in 0..rng.usize(1..7) {
                let start = rng.i128(-30..200);
                let width = rng.i128(1..5);
                let step = rng.choice([4, 6, 7, 12]).unwrap();
                let copies = rng.u64(1..40);
                union.add_chain(start..start + width, step, copies);
                let shifts = (0..copies).map(|copy| start + i128::from(copy * step));
                let members =
                    shifts.flat_map(|at| at..at + width).filter_map(|p| p.try_into().ok());
                expected.extend(members.filter(|p: &u64| owned.contains(p)));
            }
            let expected: Vec<u64> = expected.into_iter().collect();
            let sets = union.into_sets();
            periodic += sets.iter().filter(|set| set.period().is_some()).count();
            let listed: Vec<u64> =
                sets.iter().cloned().flat_map(StartSet::intervals).flatten().collect();
            assert_eq!(listed, expected, "seed {seed}");

            let rows: Vec<_> = sets.into_iter().flat_map(StartSet::into_chains).collect();
            assert!(rows.is_sorted_by_key(|row| row.start), "seed {seed}");
            let copies =
                rows.iter().flat_map(|row| (0..row.copies).map(move |t| (row, t * row.step)));
            let mut members: Vec<u64> =
                copies.flat_map(|(row, by)| row.start + by..row.end + by).collect();
            members.sort_unstable();
            assert_eq!(members, expected, "seed {seed}");
        }
        assert!(periodic > 1000);
    }
}
