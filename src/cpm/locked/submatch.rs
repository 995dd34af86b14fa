//! The paper's `PeriodicSubMatch`: the length-`m` fragments of `V` in `U`, both almost periodic.
//!
//! A match of `V[x..x + m]` at `p` has the *offset* `p - x`. At an *overlap* offset, a locked
//! fragment (`#`) of one string is near one of the other, or `m` away, and every anchor is tried
//! (Section 4). Between those offsets, moving `V` by `q` moves the answer along (Section 5).
//!
//! ```text
//! U  ##----------#----------------------##
//! V      ##------#------S------##              overlap
//! V          ##------#------S------##          non-overlap, with the probe S
//! ```

use std::ops::Range;

use super::LockedSearch;
use super::cycle::{Cycle, Substring};
use super::fragments::locked_fragments;
use crate::cpm::Wanted;
use crate::pillar::Pillar;

/// Offsets `p - x` of a match are within this many times `k` of `r`, modulo `q`. The 77 of
/// `PeriodicSubMatch` holds for the match; its anchor is up to `k` further.
const CONGRUENCE: i128 = 78;
/// `U` and `V` are at most this many times `k` edits from periodic (the proof of Lemma 12).
const MOST_EDITS: i128 = 112;
/// The locked fragments of `U` or `V` hold at most this many times `kq` letters: the 676 of Lemma 20, and a
/// copy of `Q` at each end.
const LOCKED_LETTERS: i128 = 678;

pub(super) struct Instance<'c, 'a, B: Pillar> {
    pub(super) cycle: &'c Cycle<'a, B>,
    pub(super) u: Substring,
    pub(super) v: Substring,
    /// Roughly where in `Q^∞` `U` begins. `v_phase - u_phase` is the paper's `r`.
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
        if touches {
            kept.end = kept.end.max(next.end);
        }
        touches
    });
    ranges
}

/// Definition 31: the middle `Q^(k+1)` of a `Q^(3k+9)` in `common`, outside the locked fragments.
pub(super) fn probe(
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

    pub(super) fn solve(&self, search: &mut LockedSearch<B>) {
        let [m, k, q] = self.sizes();
        let offsets = -(self.v.len() - m) - 2 * k..self.u.len() - m + 2 * k + 1;
        // Any lambda letters of V have room for a probe between two locked fragments (Observation 30).
        let lambda = (MOST_EDITS * k + 3) * (3 * k + 10) * q + LOCKED_LETTERS * k * q;
        if 2 * lambda > m {
            // Lemma 29: the pattern is so short that there are only O(k^3) valid offsets.
            return self.overlap_case(offsets, search);
        }
        let u_locked = locked_fragments(self.cycle, self.u, self.u_phase);
        let mut v_locked = locked_fragments(self.cycle, self.v, self.v_phase);
        let probe =
            probe(&v_locked, self.v.len() - m..m, k, q).expect("lambda leaves room for a probe");
        v_locked.push(probe.clone());

        let mut overlaps = self.overlap_offsets(&u_locked, &v_locked);
        // An empty overlap closes the last interval of non-overlap offsets.
        overlaps.push(offsets.end..offsets.end);
        let mut from = offsets.start;
        for overlap in union(overlaps) {
            if from < overlap.start.min(offsets.end) {
                self.non_overlap_case(
                    from..overlap.start.min(offsets.end),
                    &probe,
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

    /// Definition 21, with the `t` that the proof of Lemma 36 needs. The ranges are sorted and apart.
    pub(super) fn overlap_offsets(
        &self,
        u_locked: &[Range<i128>],
        v_locked: &[Range<i128>],
    ) -> Vec<Range<i128>> {
        let [m, k, q] = self.sizes();
        let t = 2 * (k + 6) * (q + 3);
        let mut overlaps = Vec::new();
        for a in u_locked {
            for b in v_locked {
                let near = a.start - (b.end - 1) - t..a.end - b.start + t;
                overlaps.extend([-m, 0, m].map(|shift| near.start + shift..near.end + shift));
            }
        }
        union(overlaps)
    }

    /// Algorithm 1 and Lemma 26, and its decision version: anchors at each offset that is near `r`, modulo `q`.
    fn overlap_case(&self, offsets: Range<i128>, search: &mut LockedSearch<B>) {
        let [_, k, q] = self.sizes();
        let r = self.v_phase - self.u_phase;
        let slack = CONGRUENCE * k;
        let mut offset = offsets.start;
        while offset < offsets.end && !search.is_decided() {
            let past = (offset - r + slack).rem_euclid(q);
            if past > 2 * slack {
                offset += q - past;
                continue;
            }
            // With a short period, all offsets are near.
            let near = if q <= 2 * slack { offsets.end - offset } else { 2 * slack + 1 - past };
            let count = near.min(offsets.end - offset);
            let first = self.u.start + offset + (self.half_start - self.v.start);
            search.stats.overlap_anchors += count as u64;
            search.anchor_run(first..first + count, self.half_start);
            offset += count;
        }
    }

    /// Algorithm 3 and Lemma 44: settles a maximal interval of non-overlap offsets from its first and
    /// last critical position, where the probe occurs exactly (Lemma 35).
    pub(super) fn non_overlap_case(
        &self,
        offsets: Range<i128>,
        probe: &Range<i128>,
        u_locked: &[Range<i128>],
        search: &mut LockedSearch<B>,
    ) {
        let [m, k, q] = self.sizes();
        // The probe's scope lies within one power of Q (Observation 32), or else outside U.
        let low = probe.start + offsets.start - k;
        let high = probe.start + offsets.end - 1 + k;
        let Some(gap) = u_locked.windows(2).find(|pair| pair[0].end <= low && low < pair[1].start)
        else {
            return;
        };
        let first = low + (gap[0].end - low).rem_euclid(q);
        let last = high - (high - gap[0].end).rem_euclid(q);
        if first > last {
            return;
        }
        let in_u = self.cycle.strings.narrowed(self.u.start as u64..self.u.end as u64);
        let anchored = |i: i128| {
            super::anchored_within(
                &in_u,
                i,
                self.v.start + probe.start,
                [probe.start, self.v.len() - probe.start],
            )
        };
        let at_first = anchored(first);
        let at_last = anchored(last);
        let in_text =
            |interval: &Range<i128>| self.u.start + interval.start..self.u.start + interval.end;
        at_first.iter().chain(&at_last).for_each(|interval| search.found.add(in_text(interval)));
        // Algorithm 2 ends here: if any critical position has a start, one of these does (Lemma 36).
        if search.found.wanted() == Wanted::Any || first == last {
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
