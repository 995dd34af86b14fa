//! The paper's `AnyAnchored`: which of some neighbouring anchors have a start.
//!
//! An anchor has a start if its furthest reaches to the left and to the right, with `k` edits between them,
//! add up to `m`. Moving an anchor by one letter changes every distance by at most one, so each of its waves
//! is a few stretches of its neighbour's waves, with a few cells between (Landau, Myers and Schmidt's
//! incremental string comparison). Only those cells slide: O(k) for an anchor, where fresh waves take k².
//!
//! ```text
//! new wave e    [ old wave e - 1 ] x x [ old wave e ] x [ old wave e + 1 ]       x: computed
//! ```

use std::ops::Range;

use super::wave_tree::{Provenance, WaveStretch, WaveTree};
use crate::align::waves::UNREACHED;
use crate::cancel;
use crate::cpm::Strings;
use crate::pillar::Pillar;

/// The waves to one side of anchors that move away from that side, a letter at a time.
struct Splicer<'s, 'a, B: Pillar, const FORWARD: bool> {
    strings: &'s Strings<'a, B>,
    /// The pattern position that the anchors face.
    j: i128,
    /// The text position at which diagonal 0 leaves row 0.
    origin: i64,
    width: usize,
    /// The last anchor's waves, one for each number of edits.
    waves: Vec<WaveTree>,
}

impl<B: Pillar, const FORWARD: bool> Splicer<'_, '_, B, FORWARD> {
    /// The row at which the exact match from row `y` of `diagonal` ends.
    fn slide(&self, y: i64, diagonal: usize) -> i64 {
        let sign = if FORWARD { 1 } else { -1 };
        let t = self.origin + sign * diagonal as i64;
        let room = if FORWARD { self.strings.n as i64 - t } else { t };
        if y.min(room) < 0 {
            return UNREACHED;
        }
        if y >= room {
            return room;
        }
        y + self.strings.agree::<FORWARD>(self.j + i128::from(sign * y), (t + sign * y) as u64)
            as i64
    }

    /// The stretches of the wave of `edits` edits from diagonal `source`. `before` is the wave of one edit
    /// less, which has the `stretches_before`.
    fn stretches(
        &self,
        source: usize,
        edits: usize,
        before: Option<&WaveTree>,
        stretches_before: &[WaveStretch],
    ) -> Vec<WaveStretch> {
        let mut stretches = Vec::with_capacity(16);
        stretches.push(WaveStretch { first: 0, from: Provenance::Unreached });
        let mut diagonal = source - edits;
        while diagonal <= source + edits {
            let last = stretches[stretches.len() - 1].from;
            // A cell whose three parents stand in one old wave stands in the next old wave.
            let next = stretches_before.partition_point(|stretch| stretch.first < diagonal);
            let (from, end) = match stretches_before.get(next.wrapping_sub(1)..=next) {
                Some(
                    &[
                        WaveStretch { from: Provenance::Old(old), .. },
                        WaveStretch { first: end, .. },
                    ],
                ) if diagonal + 1 < end && old + 1 < self.waves.len() => {
                    (Provenance::Old(old + 1), end - 1)
                }
                _ => (self.computed(diagonal, edits, before, last), diagonal + 1),
            };
            if from != last || matches!(from, Provenance::Computed(_)) {
                stretches.push(WaveStretch { first: diagonal, from });
            }
            diagonal = end;
        }
        stretches.push(WaveStretch { first: diagonal, from: Provenance::Unreached });
        stretches
    }

    /// Computes a cell, and looks for it among the old waves: first in that of the cell `beside` it.
    fn computed(
        &self,
        diagonal: usize,
        edits: usize,
        before: Option<&WaveTree>,
        beside: Provenance,
    ) -> Provenance {
        let landing = before.map_or(0, |wave| {
            let [below, here, above] =
                [diagonal - 1, diagonal, diagonal + 1].map(|parent| wave.reach(parent));
            below.max(here.max(above) + 1)
        });
        let reach = self.slide(landing, diagonal);
        let preferred = if let Provenance::Old(old) = beside { old } else { edits + 1 };
        let has_it =
            |&old: &usize| self.waves.get(old).is_some_and(|wave| wave.reach(diagonal) == reach);
        let old = [preferred, edits + 1, edits, edits.wrapping_sub(1)].into_iter().find(has_it);
        old.map_or(Provenance::Computed(reach), Provenance::Old)
    }

    /// Moves on to the anchor on diagonal `source`, and gives its furthest reach for each number of edits.
    fn move_to(&mut self, source: usize) -> Vec<i64> {
        let mut waves = Vec::with_capacity(self.waves.len());
        let mut stretches = Vec::new();
        for edits in 0..=self.strings.rules.k as usize {
            cancel::check();
            stretches = self.stretches(source, edits, waves.last(), &stretches);
            waves.push(WaveTree::spliced(&stretches, &self.waves, self.width));
        }
        self.waves = waves;
        self.waves.iter().map(|wave| wave.furthest).collect()
    }
}

/// For each anchor that faces pattern position `j`, its furthest reach with each number of edits. Going
/// forwards the last anchor comes first, and going backwards the first.
pub(super) fn reaches<B: Pillar, const FORWARD: bool>(
    strings: &Strings<B>,
    anchors: Range<u64>,
    j: i128,
) -> impl Iterator<Item = Vec<i64>> {
    let count = (anchors.end - anchors.start) as usize;
    let margin = strings.rules.k as usize + 1;
    let origin = match FORWARD {
        true => anchors.start as i64 - margin as i64,
        false => anchors.end as i64 - 1 + margin as i64,
    };
    let width = count + 2 * margin;
    let mut splicer = Splicer::<B, FORWARD> { strings, j, origin, width, waves: Vec::new() };
    (margin..margin + count).rev().map(move |source| splicer.move_to(source))
}

/// The anchors that have a start, in order. The left sides are made only as far as they are asked for.
pub(super) fn anchors_with_start<B: Pillar>(
    strings: &Strings<B>,
    anchors: Range<u64>,
    j: i128,
) -> impl Iterator<Item = u64> {
    let m = strings.m as i64;
    let right: Vec<_> = reaches::<B, true>(strings, anchors.clone(), j).collect();
    let sides = reaches::<B, false>(strings, anchors.clone(), j).zip(right.into_iter().rev());
    anchors.zip(sides).filter_map(move |(anchor, (left, right))| {
        left.iter().zip(right.iter().rev()).any(|(left, right)| left + right >= m).then_some(anchor)
    })
}
