//! Lists starts by walking down into the symbols that have any, without recursion.

use std::ops::Range;

use super::solution::{Solution, Summaries};
use crate::cancel;
use crate::cpm::starts::{Coalesced, LOOKAHEAD, StartSet, filled};
use crate::grammar::Rule;
use crate::search::plan::{Node, Part, Windows};

/// A node that takes more steps than this to walk is summarised, if few sets describe it.
const MOST_STEPS: u64 = 4 * FEW_SETS as u64;
/// More sets than this hide no period that a parent could reveal.
const FEW_SETS: usize = LOOKAHEAD + 32;
/// The most intervals in one period of a run that is reported as chains.
const MOST_PHASES: usize = 1 << 18;
/// This many copies of a run show the middle copy with both of its boundaries.
const TRIAL_COPIES: u64 = 3;

impl Solution {
    /// A record's starts from left to right, found as they are asked for.
    pub(in crate::search) fn sets(&self, record: usize) -> impl Iterator<Item = StartSet> {
        Walk::record(self, self.summaries.get_or_init(|| self.summarise(0)), record, 0)
    }

    /// A record's starts from position `first` on, in which gaps of up to `gap` positions may be filled in.
    /// Every call must pass the same `gap`.
    pub(super) fn bridged_sets(
        &self,
        record: usize,
        first: u64,
        gap: u64,
    ) -> impl Iterator<Item = StartSet> {
        let summaries = self.bridged_summaries.get_or_init(|| self.summarise(gap));
        Walk::record(self, summaries, record, first)
    }

    /// Gaps of up to `gap` positions may be filled in, which changes no group of starts.
    fn summarise(&self, gap: u64) -> Summaries {
        let mut summaries = Summaries::new();
        // `None` for a node with many sets, whose parents then have many too.
        let mut steps: Vec<Option<u16>> = Vec::with_capacity(self.counts.len());
        for (number, node) in (0..).zip(&self.plan.nodes) {
            let node_steps = match node.symbol.rule() {
                Rule::Leaf { .. } => self.leaf_sets[number as usize].len() as u64,
                Rule::Pair(..) => self.sets_of(&node.windows).len() as u64,
                Rule::Run(_) => MOST_STEPS,
            };
            let children: Option<u64> = node
                .children()
                .into_iter()
                .flatten()
                .map(|child| steps[child as usize].map(u64::from))
                .sum();
            let total = match children.map(|children| 1 + node_steps + children) {
                _ if self.counts[number as usize] == 0 => Some(0),
                Some(steps) if steps > MOST_STEPS => {
                    let walk = Walk {
                        solution: self,
                        summaries: &summaries,
                        parts: &[],
                        stack: vec![Visit::Node(number, 0)],
                        skip_to: 0,
                    };
                    let sets: Vec<_> =
                        Coalesced::new(filled(walk, gap)).take(FEW_SETS + 1).collect();
                    let few = (sets.len() <= FEW_SETS).then_some(sets.len() as u64);
                    summaries.extend(few.map(|_| (number, sets)));
                    few
                }
                steps => steps,
            };
            steps.push(total.map(|total| total as u16));
        }
        summaries
    }
}

enum Visit<'a> {
    /// A node and its offset.
    Node(u32, u64),
    /// Sets to be clipped and then shifted.
    Sets { sets: &'a [StartSet], clip: Range<u64>, shift: u64 },
    /// A run from `from` on, which is a multiple of its period.
    Copies { run: &'a Node, offset: u64, from: u64 },
}

struct Walk<'a> {
    solution: &'a Solution,
    summaries: &'a Summaries,
    parts: &'a [Part],
    stack: Vec<Visit<'a>>,
    /// Starts before this position are skipped.
    skip_to: u64,
}

impl<'a> Walk<'a> {
    fn record(
        solution: &'a Solution,
        summaries: &'a Summaries,
        record: usize,
        skip_to: u64,
    ) -> Self {
        Self { solution, summaries, parts: solution.parts(record), stack: Vec::new(), skip_to }
    }

    fn push_windows(&mut self, windows: &Windows, clip: Range<u64>, shift: u64) {
        let sets = &self.solution.sets[self.solution.sets_of(windows)];
        self.stack.push(Visit::Sets { sets, clip, shift });
    }

    fn push_child(&mut self, child: Option<u32>, offset: u64) {
        self.stack.extend(child.map(|child| Visit::Node(child, offset)));
    }

    /// Queues a node's content, or returns it if it is one set.
    fn enter(&mut self, number: u32, offset: u64) -> Option<StartSet> {
        cancel::check();
        let solution = self.solution;
        let everything = 0..u64::MAX;
        let node = &solution.plan.nodes[number as usize];
        if solution.counts[number as usize] == 0 || offset + node.symbol.len <= self.skip_to {
            return None;
        }
        if let Some(sets) = self.summaries.get(&number) {
            self.stack.push(Visit::Sets { sets, clip: everything, shift: offset });
            return None;
        }
        match node.symbol.rule() {
            Rule::Leaf { start, .. } => {
                let sets = solution.leaf_sets[number as usize].clone();
                let clip = solution.plan.pool_starts(&node.symbol).unwrap_or_default();
                self.stack.push(Visit::Sets {
                    sets: &solution.sets[sets],
                    clip,
                    shift: offset.wrapping_sub(start),
                });
            }
            Rule::Pair(..) => {
                self.push_child(node.children()[1], offset + node.first_len);
                self.push_windows(&node.windows, everything, offset);
                self.push_child(node.children()[0], offset);
            }
            Rule::Run(_) => match self.whole_run(node) {
                Some(set) => return Some(set.shifted(offset)),
                None => {
                    let from =
                        self.skip_to.saturating_sub(offset) / node.first_len * node.first_len;
                    self.stack.push(Visit::Copies { run: node, offset, from });
                }
            },
        }
        None
    }

    /// A run's starts as one set, unless its copies one by one take fewer rows.
    fn whole_run(&self, run: &'a Node) -> Option<StartSet> {
        let period = run.first_len;
        let starts = 0..run.symbol.len + 1 - self.solution.plan.footprint;
        let copies = starts.end / period;
        if copies < TRIAL_COPIES {
            return None;
        }
        // This recurses once for each run within a run, and each such run at least halves the length.
        let mut one_period = Self { parts: &[], stack: Vec::new(), skip_to: 0, ..*self };
        one_period.push_windows(&run.windows, 0..period, 0);
        one_period.push_child(run.children()[0], 0);
        let sets: Vec<_> = Coalesced::new(one_period).take(MOST_PHASES + 1).collect();
        if sets.len() > MOST_PHASES {
            return None;
        }
        // A shorter period may run on from one copy into the next.
        let shifted = |copy: u64| sets.iter().map(move |set| set.clone().shifted(copy * period));
        let seamless = |set: &StartSet| {
            let step = set.period().map_or(1, |inner| inner.step);
            period.is_multiple_of(step) && set.end - set.start >= period + step
        };
        if sets.len() <= FEW_SETS
            && let Some(set) = Coalesced::new((0..TRIAL_COPIES).flat_map(shifted)).find(seamless)
        {
            return set.continued(starts);
        }
        let intervals =
            sets.iter().fold(0, |sum: u64, set| sum.saturating_add(set.interval_count()));
        if intervals > copies.saturating_mul(sets.len() as u64).min(MOST_PHASES as u64) {
            return None;
        }
        let phases: Vec<_> = sets.into_iter().flat_map(StartSet::intervals).collect();
        StartSet::periodic(0, period, &phases, starts)
    }
}

impl Iterator for Walk<'_> {
    type Item = StartSet;

    fn next(&mut self) -> Option<StartSet> {
        loop {
            let found = match self.stack.last_mut() {
                None => match self.parts.split_off_first()? {
                    &Part::Node { node, offset } => self.enter(node, offset),
                    Part::Windows(windows) => {
                        self.push_windows(windows, 0..u64::MAX, 0);
                        None
                    }
                },
                Some(Visit::Sets { sets, clip, shift }) => match sets.split_off_first() {
                    Some(set) => set.clipped(clip).map(|set| set.shifted(*shift)),
                    None => {
                        self.stack.pop();
                        None
                    }
                },
                Some(&mut Visit::Node(node, offset)) => {
                    self.stack.pop();
                    self.enter(node, offset)
                }
                Some(&mut Visit::Copies { run, offset, from }) => {
                    self.stack.pop();
                    let starts = run.symbol.len + 1 - self.solution.plan.footprint;
                    if from < starts {
                        self.stack.push(Visit::Copies { run, offset, from: from + run.first_len });
                        self.push_windows(&run.windows, 0..starts - from, offset + from);
                        self.push_child(run.children()[0], offset + from);
                    }
                    None
                }
            };
            let found = match found {
                Some(set) if set.start < self.skip_to => set.clipped(&(self.skip_to..u64::MAX)),
                found => found,
            };
            if found.is_some() {
                return found;
            }
        }
    }
}
