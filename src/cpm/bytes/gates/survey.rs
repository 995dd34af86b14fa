//! Makes backbones fit for gates: apart from each other, as short as can be, and with floors.

use std::cmp::Reverse;
use std::ops::Range;

use super::backbone::Backbone;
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

/// The edits of the dearest backbone, for `m` rows.
fn edits_per_turn(backbones: &[Backbone], m: u64) -> u64 {
    let rate = |backbone: &Backbone| {
        backbone.edits() as u64 * m / (backbone.last().row - backbone.first().row).max(1) as u64
    };
    backbones.iter().map(rate).max().unwrap_or(0)
}

/// A stretch of the text, with its seeds.
pub(super) struct Survey<'a> {
    pub(super) samples: &'a Samples,
    pub(super) seeds: &'a [Seed],
    pub(super) reach: Range<u64>,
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
        for _ in 0..MOST_SHORT_CUTS {
            let mut clearance = Clearance::new(strings, self.samples.cuts);
            backbones.retain(|backbone| clearance.admit(backbone));
            let floors = self.floors(strings, backbones)?;
            let mut shortened = false;
            for backbone in backbones.iter_mut() {
                if let Some(shorter) = Posts::new(backbone, &floors).short_cut(strings) {
                    *backbone = shorter;
                    shortened = true;
                }
            }
            if !shortened {
                return Some(floors);
            }
            stats.short_cuts += 1;
            for backbone in &*backbones {
                *strings = strings.with_k(follow(backbone, strings));
            }
        }
        None
    }

    /// The cheaper kind of floors that leaves room between gates, if either does.
    fn floors(&self, strings: &ByteStrings, backbones: &[Backbone]) -> Option<Floors> {
        let k = strings.rules.k;
        let len = self.reach.end - self.reach.start;
        let edits = edits_per_turn(backbones, strings.m);
        let is_enough = |floors: &Floors| floors.bound() > k + floors.highest();
        let by_samples = Some(self.samples.floors(self.seeds, backbones)).filter(is_enough);
        let gates_cost = by_samples.as_ref().map_or(f64::INFINITY, |floors| {
            // The nearer the bound is to k, the more gates, and the less ceilings take off their waves.
            let nearness = k as f64 / floors.bound() as f64;
            let gates = len as f64 / strings.m as f64 / (1.0 - nearness);
            // They take off more where the backbone has spent much of k.
            let width = (k - edits.min(k) / 2) as f64;
            cost::WAVE_CELL * gates * 2.0 * width.powi(2) * nearness
        });
        let all = Sections::new(strings.unrolled, self.samples, k);
        let thinned = all.thinned_for(BOUND_IN_K * k + BOUND_IN_EDITS * edits);
        if gates_cost < thinned.cost(len) {
            return by_samples;
        }
        let by = |sections: Sections| {
            Some(sections.floors(strings.text, self.reach.clone(), backbones)).filter(is_enough)
        };
        by(thinned).or(by_samples).or_else(|| thinned.is_thinned().then(|| by(all)).flatten())
    }
}
