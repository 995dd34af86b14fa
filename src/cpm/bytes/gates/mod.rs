//! The engine for many edits: one backbone for each copy of the pattern, and a few gates on it.
//!
//! ```text
//!  rows of the     \ .
//!  endless          `.\            \   the backbone, a shortest path
//!  pattern             G           G   a gate
//!     |                 \          .   an occurrence, which may leave the backbone at its ends
//!     v                  G
//!                         \`.
//!      text ->             \ .
//! ```
//!
//! 1. Seeds are chained, and each chain becomes a *backbone*.
//! 2. Each section of the pattern gets a *floor*: its fewest edits without a backbone's matches.
//!    Their sum over a rotation is the bound B.
//! 3. An occurrence that touches a backbone twice can follow it in between at no more cost. It pays
//!    the floors of all other sections, so it follows the backbone over floors of at least B - k.
//!    *Gates* stand closer than that, and the waves from them find every occurrence.
//!
//! Where B is too near k, as in a tandem array, the starts are left to the other engines.

mod backbone;
pub(super) mod bands;
mod chains;
mod circle;
mod clearance;
mod floors;
mod posts;
mod samples;
mod sections;
mod survey;

use std::cell::LazyCell;
use std::ops::Range;

pub(super) use backbone::Backbone;
pub(super) use circle::{Outcome, closest_by_gates};
use posts::Posts;
pub(super) use samples::{Samples, Seed};
use sections::Sections;
use survey::Survey;

use super::ByteStrings;
use super::goals::ByteGoal;
use crate::cost;
use crate::cpm::Stats;
use crate::cpm::single::Anchors;
use crate::cpm::starts::bridged;

/// Open starts are settled together if they are within this part of a span.
const PARTS_IN_SPAN: u64 = 4; // half: 1.0, double: 1.0
/// Where floors cost so many times what seeds do, seeds are asked first whether the window is a copy.
const SLOW_FLOORS: f64 = 2.0; // half: 1.0, double: 1.1

/// A search of one window.
pub(super) struct Gates<'s, 'p, 'a, G> {
    pub(super) samples: &'s Samples,
    pub(super) strings: ByteStrings<'p, 'a>,
    /// The cost for each letter above which another engine is cheaper.
    pub(super) budget: f64,
    /// Whether a gate takes bands, and not waves.
    pub(super) is_banded: bool,
    pub(super) goal: &'s mut G,
    pub(super) stats: &'s mut Stats,
}

impl<G: ByteGoal> Gates<'_, '_, '_, G> {
    /// Shows the goal every occurrence that begins in `starts`, but for the ranges that it returns.
    pub(super) fn search(&mut self, starts: Range<u64>) -> Vec<Range<u64>> {
        let span = self.strings.span();
        let k = self.most_edits();
        let text = self.strings.text;
        let samples = self.samples;
        let reach = self.reach(&starts);
        let seeds = LazyCell::new(|| samples.seeds(text, reach));
        let sections = Sections::new(self.strings.unrolled, self.samples, k)
            .thinned_for(k + 1, self.strings.rules.without);
        let is_one_copy = || {
            let is_slow = sections.cost(1) > SLOW_FLOORS * cost::UNFILTERED_LETTER
                && starts.end - starts.start < span;
            is_slow && seeds.as_ref().is_some_and(|seeds| 2 * seeds.len() > self.samples.cuts.count)
        };
        let open = if self.samples.select(k) {
            let Some(seeds) = &*seeds else { return vec![starts.clone()] };
            self.samples.open_starts(seeds, starts.clone(), span, k)
        } else if G::EXPECTS_A_COPY || is_one_copy() {
            vec![starts.clone()]
        } else {
            sections.open_starts(text, starts.clone(), span)
        };
        // Floors bound substitutions too, but a backbone has gaps.
        let first = open.first().filter(|_| !self.strings.rules.hamming);
        let Some(seeds) = first.and_then(|_| seeds.as_ref()) else { return open };
        bridged(open, span / PARTS_IN_SPAN)
            .filter(|starts| !self.settle(seeds, starts.clone()))
            .collect()
    }

    fn most_edits(&self) -> u64 {
        self.goal.budget(self.strings.rules.k)
    }

    /// The text that some starts may use.
    fn reach(&self, starts: &Range<u64>) -> Range<u64> {
        starts.start..self.strings.n.min(starts.end + self.strings.span())
    }

    /// Returns false if the starts are still open.
    fn settle(&mut self, seeds: &[Seed], starts: Range<u64>) -> bool {
        if self.goal.settled(starts.clone()) {
            return true;
        }
        let reach = self.reach(&starts);
        let first = seeds.partition_point(|seed| u64::from(seed.at) < reach.start);
        let end = seeds.partition_point(|seed| u64::from(seed.at) < reach.end);
        let seeds = &seeds[first..end];
        let Some(mut backbones) = self.backbones(seeds, &reach) else { return false };
        for backbone in &backbones {
            self.strings = self.strings.with_k(self.goal.follow(backbone, &self.strings));
        }
        if self.goal.settled(starts.clone()) {
            return true;
        }
        let survey = Survey { samples: self.samples, seeds, reach, is_banded: self.is_banded };
        let follow =
            |backbone: &Backbone, strings: &ByteStrings| self.goal.follow(backbone, strings);
        let Some(floors) = survey.secure(&mut self.strings, &mut backbones, follow, self.stats)
        else {
            return false;
        };
        let spacing = floors.bound() - self.strings.rules.k;
        for backbone in &backbones {
            self.visit_gates(&Posts::new(backbone, &floors), spacing, &starts);
        }
        true
    }

    /// `None` where so many copies overlap, as in a tandem array, that they are not worth following.
    fn backbones(&mut self, seeds: &[Seed], reach: &Range<u64>) -> Option<Vec<Backbone>> {
        let ByteStrings { m, rules, .. } = self.strings;
        let chains: Vec<_> = chains::chains(seeds, self.samples.cuts, rules.k).collect();
        let letters: i64 = chains.iter().map(|chain| chain[chain.len() - 1].at - chain[0].at).sum();
        let layers = letters as u64 / (reach.end - reach.start).max(1);
        let gates = cost::WAVE_CELL * (4 * rules.k * rules.k / m) as f64;
        if layers > 2 && layers as f64 * (cost::BACKBONE_LETTER + gates) > self.budget {
            return None;
        }
        let backbones: Vec<_> =
            chains.iter().flat_map(|chain| Backbone::through(&self.strings, chain)).collect();
        self.stats.backbones += backbones.len() as u64;
        Some(backbones)
    }

    fn visit_gates(&mut self, posts: &Posts, spacing: u64, starts: &Range<u64>) {
        for gate in posts.gates(spacing) {
            let vertex = posts.vertex(gate);
            let at = vertex.at as u64;
            let served =
                at.saturating_sub(self.strings.span()).max(starts.start)..starts.end.min(at + 1);
            if served.is_empty() || self.goal.settled(served) {
                continue;
            }
            let Some(ceilings) = posts.ceilings(gate, self.strings.m, self.most_edits()) else {
                continue;
            };
            self.stats.gates += 1;
            let place = self.strings.place_of(vertex.row);
            if let Some(union) = self.goal.as_union().filter(|_| self.is_banded) {
                self.stats.banded_gates += 1;
                for starts in bands::starts(&self.strings, (at as usize, place as usize), ceilings)
                {
                    union.add(starts.start.into()..starts.end.into());
                }
                continue;
            }
            let mut ruler = self.strings.anchor(at, place).below(ceilings);
            self.goal.visit(&mut ruler);
            ruler.report(&mut self.stats.calls);
        }
    }
}
