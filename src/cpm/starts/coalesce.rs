//! Joins neighbouring sets, and finds periods among them.

use std::collections::VecDeque;
use std::ops::Range;

use super::StartSet;

/// The most intervals in one period that are recognised.
const MAX_PHASES: usize = 32;
/// A period is believed once this many sets follow it. With fewer, a chance repeat within a longer
/// period could be taken first, and hide it.
const EVIDENCE: usize = 3 * MAX_PHASES;
/// A period is sought once in this many sets. Once found, it takes in the sets before it.
const SPACING: usize = 16;

/// This many sets are enough to find any period of up to [`MAX_PHASES`] intervals.
pub(crate) const LOOKAHEAD: usize = EVIDENCE + SPACING + 1;
/// A set is given out after taking in this many, so that a reader never waits without end.
const PATIENCE: usize = 1 << 20;

/// Takes sets from left to right, and gives the same starts in fewer sets.
pub(crate) struct Coalesced<I> {
    source: std::iter::Fuse<I>,
    held: VecDeque<StartSet>,
    pushed: usize,
}

impl<I: Iterator<Item = StartSet>> Coalesced<I> {
    pub(crate) fn new(source: I) -> Self {
        Self { source: source.fuse(), held: VecDeque::new(), pushed: 0 }
    }

    fn push(&mut self, mut set: StartSet) {
        while let Some(both) = self.held.back().and_then(|last| joined(last, &set)) {
            self.held.pop_back();
            set = both;
        }
        // A solid set can still grow, so the period is sought among those before it.
        self.pushed += 1;
        if self.pushed.is_multiple_of(SPACING)
            && let Some(periodic) = self.take_period()
        {
            self.push(periodic);
            return self.push(set);
        }
        self.held.push_back(set);
    }

    /// Takes the last sets, if they are solid and repeat.
    fn take_period(&mut self) -> Option<StartSet> {
        let held = &self.held;
        let len = self.held.len();
        let last = held.back().filter(|last| last.period().is_none())?;
        let first = len.checked_sub(EVIDENCE)?;
        let (phases, step) = (1..=MAX_PHASES).find_map(|phases| {
            let step = last.start - held[len - 1 - phases].start;
            let repeats = |index: usize| {
                let early = &held[index - phases];
                let late = &held[index];
                (early.start + step, early.end + step) == (late.start, late.end)
                    && early.period().is_none()
                    && late.period().is_none()
            };
            (first + phases..len).rev().all(repeats).then_some((phases, step))
        })?;
        let range = held[first].start..last.end;
        let offsets = |set: &StartSet| set.start - range.start..set.end - range.start;
        let phases: Vec<_> = held.range(first..first + phases).map(offsets).collect();
        self.held.truncate(first);
        StartSet::periodic(range.start.into(), step, &phases, range)
    }
}

impl<I: Iterator<Item = StartSet>> Iterator for Coalesced<I> {
    type Item = StartSet;

    fn next(&mut self) -> Option<StartSet> {
        let began = self.pushed;
        while self.held.len() <= LOOKAHEAD && self.pushed - began < PATIENCE {
            let Some(set) = self.source.next() else { break };
            self.push(set);
        }
        self.held.pop_front()
    }
}

/// One set for two neighbours, when the rule of either also describes the other and the gap.
fn joined(left: &StartSet, right: &StartSet) -> Option<StartSet> {
    if left.period().is_none() && right.period().is_none() {
        return (left.end == right.start).then(|| StartSet::solid(left.start..right.end));
    }
    let describes = |rule: &StartSet, other: &StartSet, range: Range<u64>| {
        rule.period().is_some() && rule.continued(range).is_some_and(|it| same_starts(&it, other))
    };
    let both = left.start..right.end;
    if describes(left, right, left.end..right.end) {
        left.continued(both)
    } else if describes(right, left, left.start..right.start) {
        right.continued(both)
    } else {
        None
    }
}

/// Two periodic sets that agree over the sum of their steps agree everywhere (Fine and Wilf).
fn same_starts(a: &StartSet, b: &StartSet) -> bool {
    let step = |set: &StartSet| set.period().map_or(1, |period| period.step);
    let head = a.start..a.start + step(a) + step(b);
    let intervals = |set: &StartSet| {
        super::merged(set.clipped(&head).into_iter().flat_map(StartSet::intervals))
    };
    (a.start, a.end) == (b.start, b.end) && intervals(a).eq(intervals(b))
}
