//! Makes backbones fit for gates: apart from each other, as short as can be, and with floors.

use std::cmp::Reverse;
use std::ops::Range;

use super::backbone::Backbone;
use super::bands;
use super::clearance::Clearance;
use super::floors::Floors;
use super::posts::Posts;
use super::samples::{Samples, Seed};
use super::sections::Sections;
use crate::cost;
use crate::cpm::Stats;
use crate::cpm::bytes::ByteStrings;

/// A backbone is seldom shortened more than once. After this many times, it is given up.
const MOST_SHORT_CUTS: usize = 4; // half: 0.9, double: 0.8
/// A bound of over twice k leaves one gate in a copy, and a higher one would spare no more.
const BOUND_IN_K: u64 = 2; // half: 1.0, double: 1.1
/// But ceilings narrow the waves only where the floors are well above the backbone's own edits.
const BOUND_IN_EDITS: u64 = 4; // half: 1.0, double: 1.0
/// The passes for floors that shortening a backbone first is expected to spare. Only some backbones
/// have a short cut, but bands need fewer floors once none has.
const SPARED_BEFORE_WAVES: f64 = 0.5; // half: 1.0, double: 1.0
const SPARED_BEFORE_BANDS: f64 = 2.0; // half: 0.9, double: 1.0

/// The edits of the dearest backbone, for `m` rows.
fn edits_per_turn(backbones: &[Backbone], m: u64) -> u64 {
    let rate = |backbone: &Backbone| {
        backbone.edits() as u64 * m / (backbone.last().row - backbone.first().row).max(1) as u64
    };
    backbones.iter().map(rate).max().unwrap_or(0)
}

/// Returns whether any became shorter.
fn shorten(backbones: &mut [Backbone], shorter: impl Fn(&Backbone) -> Option<Backbone>) -> bool {
    let mut any = false;
    for backbone in backbones {
        if let Some(shorter) = shorter(backbone) {
            *backbone = shorter;
            any = true;
        }
    }
    any
}

/// A stretch of the text, with its seeds.
pub(super) struct Survey<'a> {
    pub(super) samples: &'a Samples,
    pub(super) seeds: &'a [Seed],
    pub(super) reach: Range<u64>,
    /// Whether the gates will take bands.
    pub(super) is_banded: bool,
}

impl Survey<'_> {
    /// The floors beside the backbones that remain, if they leave room between gates. `follow` is
    /// shown the backbones when they change, and gives the most edits that still matter.
    pub(super) fn secure(
        &self,
        strings: &mut ByteStrings,
        backbones: &mut Vec<Backbone>,
        mut follow: impl FnMut(&Backbone, &ByteStrings) -> u64,
        stats: &mut Stats,
    ) -> Option<Floors> {
        // Of two that are too near, the first stays. A chance seed must not crowd out a whole copy.
        backbones.sort_by_key(|backbone| Reverse(backbone.last().at - backbone.first().at));
        let mut are_shortest = false;
        for _ in 0..MOST_SHORT_CUTS {
            let mut clearance = Clearance::new(strings, self.samples.cuts);
            backbones.retain(|backbone| clearance.admit(backbone));
            let by_samples = Some(self.samples.floors(self.seeds, backbones));
            let by_samples = by_samples.filter(|floors| floors.leave_room(strings.rules.k));
            let choose = |backbones: &[Backbone], are_shortest| {
                self.sections(strings, backbones, by_samples.as_ref(), are_shortest)
            };
            let mut sections = choose(backbones, are_shortest);
            // Floors hide a backbone's matches, so after a short cut they would be made twice.
            let mut has_changed = false;
            if !are_shortest && self.is_shortening_cheap(backbones, sections) {
                are_shortest = true;
                has_changed = shorten(backbones, |backbone| backbone.shorter(strings, None));
                if !has_changed {
                    sections = choose(backbones, true);
                }
            }
            if !has_changed {
                let floors = self.floors(sections, strings, backbones).or(by_samples)?;
                let short_cut = |backbone: &_| Posts::new(backbone, &floors).short_cut(strings);
                if are_shortest || !shorten(backbones, short_cut) {
                    return Some(floors);
                }
            }
            stats.short_cuts += 1;
            for backbone in backbones.iter() {
                *strings = strings.with_k(follow(backbone, strings));
            }
        }
        None
    }

    /// Whether waves with no ceiling cost less than the floors that they may spare.
    fn is_shortening_cheap(&self, backbones: &[Backbone], sections: Option<Sections>) -> bool {
        // They keep to the diagonals from which the far end is in reach.
        let cells = |backbone: &Backbone| backbone.edits().pow(2) as f64 / 2.0;
        let cells: f64 = backbones.iter().map(cells).sum();
        let len = self.reach.end - self.reach.start;
        let spared = if self.is_banded { SPARED_BEFORE_BANDS } else { SPARED_BEFORE_WAVES };
        sections.is_some_and(|sections| cost::WAVE_CELL * cells < spared * sections.cost(len))
    }

    /// The sections whose floors are worth their cost, counting what gates would cost `by_samples`.
    fn sections<'s, 'a: 's>(
        &'s self,
        strings: &ByteStrings<'_, 'a>,
        backbones: &[Backbone],
        by_samples: Option<&Floors>,
        are_shortest: bool,
    ) -> Option<Sections<'s>> {
        let k = strings.rules.k;
        let len = self.reach.end - self.reach.start;
        let edits = edits_per_turn(backbones, strings.m);
        let gates_cost = by_samples.map_or(f64::INFINITY, |floors| {
            // The nearer the bound is to k, the more gates, and the less ceilings take off their waves.
            let nearness = k as f64 / floors.bound() as f64;
            let gates = len as f64 / strings.m as f64 / (1.0 - nearness);
            if self.is_banded {
                return gates * bands::cost(strings.m, k, nearness);
            }
            // They take off more where the backbone has spent much of k.
            let width = (k - edits.min(k) / 2) as f64;
            cost::WAVE_CELL * gates * 2.0 * width.powi(2) * nearness
        });
        let for_waves = if self.is_banded && are_shortest { 0 } else { BOUND_IN_EDITS * edits };
        let sections = Sections::new(strings.unrolled, self.samples, k);
        Some(sections.thinned_for(BOUND_IN_K * k + for_waves, strings.rules.without))
            .filter(|sections| sections.cost(len) <= gates_cost)
    }

    /// Those of the sections, if they leave room between gates.
    fn floors(
        &self,
        sections: Option<Sections>,
        strings: &ByteStrings,
        backbones: &[Backbone],
    ) -> Option<Floors> {
        let floors = sections?.floors(strings.text, self.reach.clone(), backbones);
        floors.leave_room(strings.rules.k).then_some(floors)
    }
}
