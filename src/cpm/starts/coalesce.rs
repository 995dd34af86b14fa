//! Joins neighbouring blocks, and finds periods among them.

use std::collections::VecDeque;
use std::ops::Range;

use super::Block;

/// The most intervals in one period that are recognised.
const MAX_PHASES: usize = 32;
/// A period is believed once this many blocks follow it. With fewer, a chance repeat within a longer
/// period could be taken first, and hide it.
const EVIDENCE: usize = 3 * MAX_PHASES;
/// A period is sought once in this many blocks. Once found, it takes in the blocks before it.
const SPACING: usize = 16;

/// This many blocks are enough to find any period that is recognised.
pub(crate) const LOOKAHEAD: usize = EVIDENCE + SPACING + 1;
/// A block is given out after taking in this many, so that a reader never waits without end.
const PATIENCE: usize = 1 << 20;

/// Takes blocks from left to right, and gives the same starts in fewer blocks.
pub(crate) struct Coalesced<I> {
    source: std::iter::Fuse<I>,
    held: VecDeque<Block>,
    pushed: usize,
}

impl<I: Iterator<Item = Block>> Coalesced<I> {
    pub(crate) fn new(source: I) -> Self {
        Self { source: source.fuse(), held: VecDeque::new(), pushed: 0 }
    }

    fn push(&mut self, mut block: Block) {
        while let Some(both) = self.held.back().and_then(|last| joined(last, &block)) {
            self.held.pop_back();
            block = both;
        }
        // A solid block can still grow, so the period is sought among those before it.
        self.pushed += 1;
        if self.pushed.is_multiple_of(SPACING)
            && let Some(periodic) = self.take_period()
        {
            self.push(periodic);
            return self.push(block);
        }
        self.held.push_back(block);
    }

    /// Takes the last blocks, if they are solid and repeat.
    fn take_period(&mut self) -> Option<Block> {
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
        let offsets = |block: &Block| block.start - range.start..block.end - range.start;
        let phases: Vec<_> = held.range(first..first + phases).map(offsets).collect();
        self.held.truncate(first);
        Block::periodic(range.start.into(), step, &phases, range)
    }
}

impl<I: Iterator<Item = Block>> Iterator for Coalesced<I> {
    type Item = Block;

    fn next(&mut self) -> Option<Block> {
        let began = self.pushed;
        while self.held.len() <= LOOKAHEAD && self.pushed - began < PATIENCE {
            let Some(block) = self.source.next() else { break };
            self.push(block);
        }
        self.held.pop_front()
    }
}

/// One block for two neighbours, when the rule of either also describes the other and the gap.
fn joined(left: &Block, right: &Block) -> Option<Block> {
    if left.period().is_none() && right.period().is_none() {
        return (left.end == right.start).then(|| Block::solid(left.start..right.end));
    }
    let describes = |rule: &Block, other: &Block, range: Range<u64>| {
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
fn same_starts(a: &Block, b: &Block) -> bool {
    let step = |block: &Block| block.period().map_or(1, |period| period.step);
    let head = a.start..a.start + step(a) + step(b);
    let intervals =
        |block: &Block| super::merged(block.clipped(&head).into_iter().flat_map(Block::intervals));
    (a.start, a.end) == (b.start, b.end) && intervals(a).eq(intervals(b))
}
