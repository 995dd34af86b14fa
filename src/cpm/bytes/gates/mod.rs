//! The engine for many edits: one guide for each copy of the pattern, and a few gates on it.
//!
//! ```text
//!  rows of the     \ .
//!  endless          `.\            \   the guide, a shortest path
//!  pattern             G           G   a gate
//!     |                 \          .   an occurrence, which may leave the guide at its ends
//!     v                  G
//!                         \`.
//!      text ->             \ .
//! ```
//!
//! 1. Seeds are chained, and each chain becomes a *guide*.
//! 2. Each section of the pattern gets a *lower bound*: its fewest edits without a guide's matches.
//!    Their sum over a rotation is the bound B.
//! 3. An occurrence that touches a guide twice can follow it in between at no more cost. It pays
//!    the lower bounds of all other sections, so it follows the guide over lower bounds of at least
//!    B - k. *Gates* stand closer than that, and the waves from them find every occurrence.
//!
//! Where B is too near k, as in a tandem array, the starts are left to the other engines. Once a pattern has had
//! a few near copies, `outer` spares most of steps 1 and 2.

pub(super) mod bands;
mod chains;
mod checkpoints;
mod circle;
mod guide;
mod lower_bounds;
mod outer;
mod probes;
mod refinement;
mod row_costs;
mod section_group;
mod sections;
mod separation;

use std::cell::LazyCell;
use std::ops::Range;

use checkpoints::Checkpoints;
pub(super) use circle::{GateOutcome, closest_by_gates};
pub(super) use guide::Guide;
pub(super) use outer::{Copies, OuterGates};
pub(super) use probes::{Probes, Seed};
use refinement::Refinement;
use sections::Sections;

use super::ByteStrings;
use super::goals::ByteGoal;
use crate::cost;
use crate::cpm::Stats;
use crate::cpm::starts::bridged;

/// Ranges of open starts are settled together if they are within a span over this number.
const PARTS_IN_SPAN: u64 = 4;

/// A search of one window.
pub(super) struct Gates<'s, 'p, 'a, G> {
    pub(super) probes: &'s Probes,
    pub(super) strings: ByteStrings<'p, 'a>,
    /// The nanoseconds for each letter above which another engine is cheaper.
    pub(super) budget: f64,
    /// Whether a gate is solved by bit-parallel bands, and not by waves.
    pub(super) is_banded: bool,
    pub(super) goal: &'s mut G,
    pub(super) stats: &'s mut Stats,
}

impl<G: ByteGoal> Gates<'_, '_, '_, G> {
    /// Gives the goal every occurrence that begins in `starts`, except in the open ranges that are returned.
    pub(super) fn search(&mut self, starts: Range<u64>) -> Vec<Range<u64>> {
        let span = self.strings.span();
        let k = self.most_edits();
        let text = self.strings.text;
        let probes = self.probes;
        let text_range = self.strings.text_range(&starts);
        let seeds = LazyCell::new(|| probes.seeds(text, text_range));
        let sections = Sections::new(self.strings.unrolled, self.probes, k)
            .thinned_for(k + 1, self.strings.rules.without);
        let open = if self.probes.are_selective(k) {
            let Some(seeds) = &*seeds else { return vec![starts.clone()] };
            self.probes.open_starts(seeds, starts.clone(), span, k)
        } else if G::EXPECTS_A_COPY {
            vec![starts.clone()]
        } else {
            sections.open_starts(text, starts.clone(), span)
        };
        // The lower bounds hold for substitutions alone too, but a guide may have gaps.
        let first = open.first().filter(|_| !self.strings.rules.hamming);
        let Some(seeds) = first.and_then(|_| seeds.as_ref()) else { return open };
        bridged(open, span / PARTS_IN_SPAN)
            .filter(|starts| !self.settle(seeds, starts.clone()))
            .collect()
    }

    fn most_edits(&self) -> u64 {
        self.goal.budget(self.strings.rules.k)
    }

    /// Settles `starts` by guides and gates. Returns false if they are still open.
    fn settle(&mut self, seeds: &[Seed], starts: Range<u64>) -> bool {
        if self.goal.settled(starts.clone()) {
            return true;
        }
        let text_range = self.strings.text_range(&starts);
        let first = seeds.partition_point(|seed| u64::from(seed.at) < text_range.start);
        let end = seeds.partition_point(|seed| u64::from(seed.at) < text_range.end);
        let seeds = &seeds[first..end];
        let Some(mut guides) = self.guides(seeds, &text_range) else { return false };
        for guide in &guides {
            self.strings = self.strings.with_k(self.goal.follow(guide, &self.strings));
        }
        if self.goal.settled(starts.clone()) {
            return true;
        }
        let refinement =
            Refinement { probes: self.probes, seeds, text_range, is_banded: self.is_banded };
        let follow = |guide: &Guide, strings: &ByteStrings| self.goal.follow(guide, strings);
        let Some(lower_bounds) =
            refinement.refine(&mut self.strings, &mut guides, follow, self.stats)
        else {
            return false;
        };
        let spacing = lower_bounds.bound() - self.strings.rules.k;
        for guide in &guides {
            self.visit_gates(&Checkpoints::new(guide, &lower_bounds), spacing, &starts);
        }
        true
    }

    /// A guide for each chain of seeds, or `None` where too many copies overlap, as in a tandem array.
    fn guides(&mut self, seeds: &[Seed], text_range: &Range<u64>) -> Option<Vec<Guide>> {
        let ByteStrings { m, rules, .. } = self.strings;
        let chains: Vec<_> = chains::chains(seeds, self.probes.cuts, rules.k).collect();
        let letters: i64 = chains.iter().map(|chain| chain[chain.len() - 1].at - chain[0].at).sum();
        let layers = letters as u64 / (text_range.end - text_range.start).max(1);
        let gates = cost::WAVE_CELL * (4 * rules.k * rules.k / m) as f64;
        if layers > 2 && layers as f64 * (cost::GUIDE_LETTER + gates) > self.budget {
            return None;
        }
        let guides: Vec<_> =
            chains.iter().flat_map(|chain| Guide::through(&self.strings, chain)).collect();
        self.stats.guides += guides.len() as u64;
        Some(guides)
    }

    fn visit_gates(&mut self, checkpoints: &Checkpoints, spacing: u64, starts: &Range<u64>) {
        for gate in checkpoints.gates(spacing) {
            let vertex = checkpoints.vertex(gate);
            let at = vertex.at as u64;
            let served =
                at.saturating_sub(self.strings.span()).max(starts.start)..starts.end.min(at + 1);
            if served.is_empty() || self.goal.settled(served.clone()) {
                continue;
            }
            let Some(cut_offs) = checkpoints.cut_offs(gate, self.strings.m, self.most_edits())
            else {
                continue;
            };
            self.stats.gates += 1;
            if let Some(union) = self.goal.as_union().filter(|_| self.is_banded) {
                self.stats.banded_gates += 1;
                bands::at_gate(&self.strings, vertex, cut_offs, served, union);
                continue;
            }
            let place = self.strings.place_of(vertex.row);
            let mut extender = self.strings.anchor(at, place).below(cut_offs);
            self.goal.visit(&mut extender);
            extender.report(&mut self.stats.calls);
        }
    }
}
