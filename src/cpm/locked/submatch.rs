//! The paper's `PeriodicSubMatch`: the length-`m` fragments of `V` in `U`, both almost periodic.

use std::ops::Range;

use super::Search;
use super::cycle::{Cycle, Stretch};
use super::fragments::locked_fragments;
use crate::pillar::Pillar;

/// Offsets `p - x` of a match are within this many times `k` of `r`, modulo `q`. The paper's 77
/// holds for the match; its anchor is up to `k` further.
const CONGRUENCE: i128 = 78;

pub(super) struct Instance<'c, 'a, B: Pillar> {
    pub(super) cycle: &'c Cycle<'a, B>,
    pub(super) u: Stretch,
    pub(super) v: Stretch,
    /// Roughly where in `Q^∞` each begins. Their difference is the paper's `r`.
    pub(super) u_phase: i128,
    pub(super) v_phase: i128,
    /// The pattern position of the half, which every length-`m` fragment of `V` holds.
    pub(super) half_start: i128,
}

/// Joins the ranges that touch or overlap.
fn union(mut ranges: Vec<Range<i128>>) -> Vec<Range<i128>> {
    ranges.sort_unstable_by_key(|range| range.start);
    ranges.dedup_by(|next, kept| {
        let touches = next.start <= kept.end;
        kept.end = if touches { kept.end.max(next.end) } else { kept.end };
        touches
    });
    ranges
}

/// The middle `Q^(k+1)` of a `Q^(3k+9)` that lies in `common` and outside the locked fragments.
pub(super) fn sample(
    locked: &[Range<i128>],
    common: Range<i128>,
    k: i128,
    q: i128,
) -> Option<Range<i128>> {
    locked.windows(2).find_map(|pair| {
        let start = pair[0].end + ((common.start - pair[0].end).max(0) + q - 1) / q * q;
        let fits = start + (3 * k + 9) * q <= pair[1].start.min(common.end);
        fits.then_some(start + (k + 4) * q..start + (2 * k + 5) * q)
    })
}

impl<B: Pillar> Instance<'_, '_, B> {
    /// m, k and q.
    fn sizes(&self) -> [i128; 3] {
        [self.cycle.strings.m.into(), self.cycle.strings.rules.k.into(), self.cycle.q]
    }

    pub(super) fn solve(&self, search: &mut Search<B>) {
        let [m, k, q] = self.sizes();
        let offsets = -(self.v.len() - m) - 2 * k..self.u.len() - m + 2 * k + 1;
        let lambda = (112 * k + 3) * (3 * k + 10) * q + 678 * k * q;
        if 2 * lambda > m {
            // The pattern is so short that there are only O(k^3) valid offsets.
            return self.overlap_case(offsets, search);
        }
        let u_locked = locked_fragments(self.cycle, self.u, self.u_phase);
        let mut v_locked = locked_fragments(self.cycle, self.v, self.v_phase);
        let sample =
            sample(&v_locked, self.v.len() - m..m, k, q).expect("lambda leaves room for a sample");
        v_locked.push(sample.clone());

        let t = 2 * (k + 6) * (q + 3);
        let mut overlaps = Vec::from_iter(Some(offsets.end..offsets.end));
        for (a, b) in u_locked.iter().flat_map(|a| v_locked.iter().map(move |b| (a, b))) {
            overlaps.extend(
                [-m, 0, m].map(|turn| a.start - (b.end - 1) - t + turn..a.end - b.start + t + turn),
            );
        }
        let mut from = offsets.start;
        for overlap in union(overlaps) {
            if from < overlap.start.min(offsets.end) {
                self.non_overlap_case(
                    from..overlap.start.min(offsets.end),
                    &sample,
                    &u_locked,
                    search,
                );
            }
            self.overlap_case(
                (overlap.start - k).max(offsets.start)..(overlap.end + k).min(offsets.end),
                search,
            );
            from = from.max(overlap.end);
        }
    }

    /// Runs `Anchored` at each valid offset.
    fn overlap_case(&self, offsets: Range<i128>, search: &mut Search<B>) {
        let [_, k, q] = self.sizes();
        let (r, slack) = (self.v_phase - self.u_phase, CONGRUENCE * k);
        let mut offset = offsets.start;
        while offset < offsets.end && !search.is_decided() {
            let past = (offset - r + slack).rem_euclid(q);
            if past > 2 * slack {
                offset += q - past;
                continue;
            }
            search.stats.overlap_anchors += 1;
            search
                .anchor(self.u.start + offset + (self.half_start - self.v.start), self.half_start);
            offset += 1;
        }
    }

    /// Settles a maximal interval of non-overlap offsets from its first and last critical position.
    fn non_overlap_case(
        &self,
        offsets: Range<i128>,
        sample: &Range<i128>,
        u_locked: &[Range<i128>],
        search: &mut Search<B>,
    ) {
        let [m, k, q] = self.sizes();
        // The sample's scope lies within one power of Q, or else outside U.
        let (low, high) = (sample.start + offsets.start - k, sample.start + offsets.end - 1 + k);
        let Some(gap) = u_locked.windows(2).find(|pair| pair[0].end <= low && low < pair[1].start)
        else {
            return;
        };
        let (first, last) =
            (low + (gap[0].end - low).rem_euclid(q), high - (high - gap[0].end).rem_euclid(q));
        if first > last {
            return;
        }
        let in_u = self.cycle.strings.narrowed(self.u.start as u64..self.u.end as u64);
        let anchored = |i: i128| {
            super::anchored_within(
                &in_u,
                i,
                self.v.start + sample.start,
                [sample.start, self.v.len() - sample.start],
            )
        };
        let (at_first, at_last) = (anchored(first), anchored(last));
        let in_text =
            |interval: &Range<i128>| self.u.start + interval.start..self.u.start + interval.end;
        at_first.iter().chain(&at_last).for_each(|interval| search.found.add(in_text(interval)));
        // The decision form ends here: if any critical position has a start, one of these two does.
        if search.found.is_deciding() || first == last {
            return;
        }
        // An interval moves with the anchor unless a locked fragment of U stopped a wave at the
        // starts or at the ends of its occurrences. A wave gets up to `margin` past such a fragment.
        let margin = (k + 1) * (q + 1) + k;
        let is_free = |range: Range<i128>| {
            u_locked.iter().all(|locked| {
                locked.end + margin <= range.start || range.end + margin <= locked.start
            })
        };
        for interval in
            at_first.iter().filter(|&at| is_free(at.clone()) && is_free(at.start + m..at.end + m))
        {
            search.stats.non_overlap_chains += 1;
            search.found.add_chain(in_text(interval), q as u64, ((last - first) / q + 1) as u64);
        }
    }
}
