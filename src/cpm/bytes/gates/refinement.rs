//! Makes guides fit for gates: apart from each other, as short as can be, and with lower bounds.

use std::cmp::Reverse;
use std::ops::Range;

use super::bands;
use super::checkpoints::Checkpoints;
use super::guide::Guide;
use super::lower_bounds::SectionBounds;
use super::probes::{Probes, Seed};
use super::sections::Sections;
use super::separation::Separation;
use crate::cost;
use crate::cpm::bytes::ByteStrings;
use crate::cpm::{Stats, traceback};

/// After this many rounds of shortening, the guides are given up. One round is nearly always enough.
const MOST_SHORT_CUTS: usize = 4;
/// The lower bound that is sought, in multiples of k. Over twice k leaves one gate in a copy, and a higher
/// bound would spare no more.
const BOUND_IN_K: u64 = 2;
/// What is added to the lower bound that is sought, in multiples of a guide's edits. Cut-offs narrow the
/// waves only where the lower bounds are well above those edits.
const BOUND_IN_EDITS: u64 = 4;
/// The passes for lower bounds that shortening the guides first saves on average, if gates take waves.
/// Only some guides have a short cut.
const SPARED_BEFORE_WAVES: f64 = 0.5;
/// The passes that shortening first saves if gates take bands, which then need fewer lower bounds.
const SPARED_BEFORE_BANDS: f64 = 2.0;

/// The most edits that any guide makes in `m` rows, at its average rate.
fn edits_per_copy(guides: &[Guide], m: u64) -> u64 {
    let rate = |guide: &Guide| {
        guide.edits() as u64 * m / (guide.last().row - guide.first().row).max(1) as u64
    };
    guides.iter().map(rate).max().unwrap_or(0)
}

/// Replaces each guide for which `shorter` finds a cheaper path. Returns whether any was replaced.
fn shorten(guides: &mut [Guide], shorter: impl Fn(&Guide) -> Option<Guide>) -> bool {
    let mut any = false;
    for guide in guides {
        if let Some(shorter) = shorter(guide) {
            *guide = shorter;
            any = true;
        }
    }
    any
}

/// A range of the text whose guides are to be refined, with its seeds.
pub(super) struct Refinement<'a> {
    pub(super) probes: &'a Probes,
    pub(super) seeds: &'a [Seed],
    pub(super) text_range: Range<u64>,
    /// Whether the gates will take bands.
    pub(super) is_banded: bool,
}

impl Refinement<'_> {
    /// Separates and shortens the guides. Returns the lower bounds beside those that remain, if the bounds
    /// leave room between gates. `follow` is called on changed guides, and gives the most edits that still
    /// matter.
    pub(super) fn refine(
        &self,
        strings: &mut ByteStrings,
        guides: &mut Vec<Guide>,
        mut follow: impl FnMut(&Guide, &ByteStrings) -> u64,
        stats: &mut Stats,
    ) -> Option<SectionBounds> {
        // Of two guides that are too near, the first stays. A chance seed must not crowd out a whole copy.
        guides.sort_by_key(|guide| Reverse(guide.last().at - guide.first().at));
        let mut are_shortest = false;
        for _ in 0..MOST_SHORT_CUTS {
            let mut separation = Separation::new(strings, self.probes.cuts);
            guides.retain(|guide| separation.admit(guide));
            let by_probes = Some(self.probes.lower_bounds(self.seeds, guides));
            let by_probes =
                by_probes.filter(|lower_bounds| lower_bounds.leave_room(strings.rules.k));
            let choose = |guides: &[Guide], are_shortest| {
                self.sections(strings, guides, by_probes.as_ref(), are_shortest)
            };
            let mut sections = choose(guides, are_shortest);
            // Lower bounds hide a guide's matches, so after a short cut they would be made twice.
            let mut has_changed = false;
            if !are_shortest && self.is_shortening_cheap(guides, sections) {
                are_shortest = true;
                has_changed = shorten(guides, |guide| guide.shorter(strings, None));
                if !has_changed {
                    sections = choose(guides, are_shortest);
                }
            }
            if !has_changed {
                let lower_bounds = self.lower_bounds(sections, strings, guides).or(by_probes)?;
                let short_cut =
                    |guide: &_| Checkpoints::new(guide, &lower_bounds).short_cut(strings);
                if are_shortest || !shorten(guides, short_cut) {
                    return Some(lower_bounds);
                }
            }
            stats.short_cuts += 1;
            for guide in guides.iter() {
                *strings = strings.with_k(follow(guide, strings));
            }
        }
        None
    }

    /// Whether aligning with no cut-off costs less than the lower bounds that it may spare.
    fn is_shortening_cheap(&self, guides: &[Guide], sections: Option<Sections>) -> bool {
        let cost = |guide: &Guide| {
            let [first, last] = [guide.first(), guide.last()];
            traceback::cost(
                (last.row - first.row) as u64,
                (last.at - first.at) as u64,
                guide.edits() as u64,
            )
        };
        // The estimate allows for storing the cells, which a guide that is already shortest hardly needs.
        let cost = guides.iter().map(cost).sum::<f64>() / 2.0;
        let len = self.text_range.end - self.text_range.start;
        let spared = if self.is_banded { SPARED_BEFORE_BANDS } else { SPARED_BEFORE_WAVES };
        sections.is_some_and(|sections| cost < spared * sections.cost(len))
    }

    /// The sections whose lower bounds are worth their cost, counting what gates would cost `by_probes`.
    fn sections<'s, 'a: 's>(
        &'s self,
        strings: &ByteStrings<'_, 'a>,
        guides: &[Guide],
        by_probes: Option<&SectionBounds>,
        are_shortest: bool,
    ) -> Option<Sections<'s>> {
        let k = strings.rules.k;
        let len = self.text_range.end - self.text_range.start;
        let edits = edits_per_copy(guides, strings.m);
        let gates_cost = by_probes.map_or(f64::INFINITY, |lower_bounds| {
            // The nearer the bound is to k, the more gates, and the less cut-offs take off their waves.
            let nearness = k as f64 / lower_bounds.bound() as f64;
            let gates = len as f64 / strings.m as f64 / (1.0 - nearness);
            if self.is_banded {
                return gates * bands::cost(strings.m, k, nearness);
            }
            // Cut-offs take off more where the guide has spent much of k.
            let width = (k - edits.min(k) / 2) as f64;
            cost::WAVE_CELL * gates * 2.0 * width.powi(2) * nearness
        });
        let for_waves = if self.is_banded && are_shortest { 0 } else { BOUND_IN_EDITS * edits };
        let sections = Sections::new(strings.unrolled, self.probes, k);
        Some(sections.thinned_for(BOUND_IN_K * k + for_waves, strings.rules.without))
            .filter(|sections| sections.cost(len) <= gates_cost)
    }

    /// The lower bounds of `sections` beside `guides`, if they leave room between gates.
    fn lower_bounds(
        &self,
        sections: Option<Sections>,
        strings: &ByteStrings,
        guides: &[Guide],
    ) -> Option<SectionBounds> {
        let lower_bounds = sections?.lower_bounds(strings.text, self.text_range.clone(), guides);
        lower_bounds.leave_room(strings.rules.k).then_some(lower_bounds)
    }
}
