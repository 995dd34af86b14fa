//! The algorithm as published: Charalampopoulos, Pissis, Radoszewski, Rytter, Waleń and Zuba,
//! *Approximate Circular Pattern Matching under Edit Distance*, STACS 2024.
//!
//! docs/algorithm.md lists the subroutines that we supply, and where we follow the paper's proofs
//! rather than its pseudocode. Sections, lemmas and algorithms have the numbers of its full version.

mod cycle;
mod fragments;
mod reduction;
mod splice;
mod submatch;
#[cfg(test)]
mod tests;
mod wave_tree;

use std::ops::Range;

use cycle::Substring;

use super::goal::{AnchorScope, Visitor, anchored};
use super::runs::RunCache;
use super::starts::{StartSet, Union};
use super::sweep::visit_all;
use super::{Stats, Strings, Wanted, adaptive};
use crate::align::Rules;
use crate::align::waves::Extender;
use crate::pillar::{Pillar, Progression};
use crate::tuning::FastPath;

/// The least k for splicing, which from there on halves the calls. Below it, the trees cost more time than
/// splicing saves.
const SPLICED_FROM: u64 = 12;
/// The first anchor of a run takes fresh waves, so a run has up to this many times `k` anchors.
const RUN_IN_EDITS: usize = 8;

/// Adds to `found` the starts that `found` wants. Every rotation holds one of the pattern's halves whole.
pub(super) fn search<B: Pillar>(strings: &Strings<B>, found: &mut Union, stats: &mut Stats) {
    let mut search = LockedSearch { strings: *strings, found, stats };
    let middle = strings.m / 2;
    if middle <= strings.rules.k {
        // A half occurs everywhere.
        return search.anchor_run(0..i128::from(strings.n) + 1, 0);
    }
    reduction::search_half(&mut search, 0..middle);
    reduction::search_half(&mut search, middle..strings.m);
}

struct LockedSearch<'s, 'a, B: Pillar> {
    strings: Strings<'a, B>,
    found: &'s mut Union,
    stats: &'s mut Stats,
}

impl<B: Pillar> LockedSearch<'_, '_, B> {
    /// Whether the search is for one start, and needs none of `starts`.
    fn can_spare(&self, starts: Range<u64>) -> bool {
        self.found.wanted() != Wanted::All && self.found.covers(starts)
    }

    fn is_decided(&self) -> bool {
        self.can_spare(self.found.owned())
    }

    /// Adds `Anchored` for each of some neighbouring text positions, which face pattern position `j`. A
    /// search for one start first asks `AnyAnchored` which of the positions have a start.
    fn anchor_run(&mut self, anchors: Range<i128>, j: i128) {
        let strings = self.strings;
        let Rules { k, without, .. } = strings.rules;
        let [start, end] =
            [anchors.start, anchors.end].map(|i| i.clamp(0, i128::from(strings.n) + 1) as u64);
        let may_splice = self.found.wanted() != Wanted::All
            && k >= SPLICED_FROM
            && FastPath::Splicing.is_on(without);
        let starts_of = |i: u64| i.saturating_sub(strings.span())..strings.n;
        let most = RUN_IN_EDITS * k as usize;
        for run in (start..end).step_by(most).map(|first| first..end.min(first + most as u64)) {
            if self.can_spare(starts_of(run.start)) {
                return;
            }
            let promising: &mut dyn Iterator<Item = u64> = if may_splice && run.end - run.start > 2
            {
                self.stats.spliced_anchors += run.end - run.start;
                &mut splice::anchors_with_start(&strings, run, j)
            } else {
                &mut { run }
            };
            for i in promising {
                let intervals = anchored_within(&strings, i.into(), j, [strings.m.into(); 2]);
                intervals.into_iter().for_each(|interval| self.found.add(interval));
                if self.can_spare(starts_of(i + 1)) {
                    return;
                }
            }
        }
    }

    /// The starts, counted from `range.start`, of a substring of the endless pattern in `text[range]`
    /// with up to `k` edits.
    fn occurrences(&self, substring: Substring, range: Range<u64>) -> Vec<StartSet> {
        let strings =
            self.strings.narrowed(range).of_stretch(substring.start, substring.len() as u64);
        let mut found = Union::new(0..strings.n);
        adaptive::search(&strings, 0..strings.n, &mut found);
        found.into_sets()
    }

    /// Adds `Anchored` at each occurrence of a substring of the endless pattern.
    fn anchor_at_occurrences(&mut self, substring: Substring) {
        let starts = self
            .occurrences(substring, 0..self.strings.n)
            .into_iter()
            .flat_map(StartSet::intervals);
        starts.for_each(|run| self.anchor_run(run.start.into()..run.end.into(), substring.start));
    }
}

/// `Anchored` (Definition 2 and Lemma 6), for the rotations that reach at most `room` pattern letters
/// to the left and to the right of `j`. It gives one interval for each cell of the left waves.
fn anchored_within<B: Pillar>(
    strings: &Strings<B>,
    i: i128,
    j: i128,
    room: [i128; 2],
) -> Vec<Range<i128>> {
    let mut goal =
        Intervals { room: room.map(|room| room.min(strings.m.into()) as i64), found: Vec::new() };
    let j = j.rem_euclid(strings.m.into()) as u64;
    visit_all(strings, &mut RunCache::default(), Progression::single(i as u64), j, &mut goal);
    goal.found
}

struct Intervals {
    room: [i64; 2],
    found: Vec<Range<i128>>,
}

impl Visitor for Intervals {
    fn visit<R: Extender>(&mut self, extender: &mut R) {
        anchored(extender, AnchorScope::Anchor { room: self.room }, |interval, _, _| {
            self.found.push(interval)
        });
    }
}
