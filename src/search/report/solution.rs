//! One query's starts in every window, and how many each symbol holds.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use ahash::AHashMap;

use crate::cpm::starts::StartSet;
use crate::grammar::Rule;
use crate::search::plan::{Node, Part, Plan, Windows};

/// The merged sets of nodes whose many starts have a short description.
pub(super) type Summaries = AHashMap<u32, Vec<StartSet>>;

pub(in crate::search) struct Solution {
    pub(super) plan: Arc<Plan>,
    /// The starts, in the order of the windows and in the coordinates of each window's source.
    pub(super) sets: Vec<StartSet>,
    /// Each window's first set, and then the number of sets.
    first_sets: Vec<usize>,
    /// The number of starts before each set, modulo 2^64. No symbol or record has that many.
    starts_before: Vec<u64>,
    /// The number of starts within each node.
    pub(super) counts: Vec<u64>,
    /// For each leaf, the pool's sets that it overlaps. Leaves are the first nodes.
    pub(super) leaf_sets: Vec<Range<usize>>,
    /// The summaries for listing starts, which the first walk makes.
    pub(super) summaries: OnceLock<Summaries>,
    /// The summaries for listing loci, with the gaps within each locus filled in.
    pub(super) bridged_summaries: OnceLock<Summaries>,
}

impl Solution {
    /// `found` gives each set with its window's number, in order.
    pub(in crate::search) fn new(plan: Arc<Plan>, found: Vec<(u32, StartSet)>) -> Self {
        debug_assert!(found.is_sorted_by_key(|&(window, _)| window));
        let windows = plan.pool_windows.end as usize;
        let mut first_sets = Vec::with_capacity(windows + 1);
        for (index, &(window, _)) in found.iter().enumerate() {
            first_sets.resize(window as usize + 1, index);
        }
        first_sets.resize(windows + 1, found.len());
        let mut sets: Vec<StartSet> = found.into_iter().map(|(_, set)| set).collect();
        sets.shrink_to_fit();
        let mut starts_before = vec![0u64];
        starts_before.extend(sets.iter().scan(0u64, |total, set| {
            *total = total.wrapping_add(set.count());
            Some(*total)
        }));
        let mut solution = Self {
            plan: plan.clone(),
            sets,
            first_sets,
            starts_before,
            counts: Vec::new(),
            leaf_sets: Vec::new(),
            summaries: OnceLock::new(),
            bridged_summaries: OnceLock::new(),
        };
        for node in &plan.nodes {
            let count = match plan.pool_starts(&node.symbol) {
                Some(starts) => {
                    let sets = solution.sets_within(&plan.pool_windows, &starts);
                    solution.leaf_sets.push(sets.clone());
                    solution.count_clipped(sets, &starts)
                }
                None => solution.count_rule(node),
            };
            solution.counts.push(count);
        }
        solution
    }

    pub(super) fn sets_of(&self, windows: &Windows) -> Range<usize> {
        self.first_sets[windows.start as usize]..self.first_sets[windows.end as usize]
    }

    /// The sets of some windows that overlap `starts`.
    fn sets_within(&self, windows: &Windows, starts: &Range<u64>) -> Range<usize> {
        let all = self.sets_of(windows);
        let first =
            all.start + self.sets[all.clone()].partition_point(|set| set.end <= starts.start);
        first..first + self.sets[first..all.end].partition_point(|set| set.start < starts.end)
    }

    fn count_sets(&self, sets: Range<usize>) -> u64 {
        self.starts_before[sets.end].wrapping_sub(self.starts_before[sets.start])
    }

    fn count_clipped(&self, sets: Range<usize>, starts: &Range<u64>) -> u64 {
        let clipped = |index: usize| self.sets[index].clipped(starts).map_or(0, |set| set.count());
        match sets.len() {
            0 => 0,
            1 => clipped(sets.start),
            _ => {
                clipped(sets.start)
                    + self.count_sets(sets.start + 1..sets.end - 1)
                    + clipped(sets.end - 1)
            }
        }
    }

    fn count_rule(&self, node: &Node) -> u64 {
        let children: u64 =
            node.children().into_iter().flatten().map(|child| self.counts[child as usize]).sum();
        let crossing = self.count_sets(self.sets_of(&node.windows));
        if let Rule::Pair(..) = node.symbol.rule() {
            return children + crossing;
        }
        // The last period is cut short, but still holds the whole child, if the child has any starts.
        let starts = node.symbol.len + 1 - self.plan.footprint;
        let period = node.first_len;
        let rest = 0..starts % period;
        starts / period * (children + crossing)
            + children
            + self.count_clipped(self.sets_within(&node.windows, &rest), &rest)
    }

    pub(super) fn parts(&self, record: usize) -> &[Part] {
        let found = self.plan.records.binary_search_by_key(&record, |&(record, _)| record);
        found.map_or(&[], |index| &self.plan.parts[self.plan.records[index].1.clone()])
    }

    pub(in crate::search) fn count(&self, record: usize) -> u64 {
        let count = |part: &Part| match part {
            Part::Node { node, .. } => self.counts[*node as usize],
            Part::Windows(windows) => self.count_sets(self.sets_of(windows)),
        };
        self.parts(record).iter().map(count).sum()
    }
}
