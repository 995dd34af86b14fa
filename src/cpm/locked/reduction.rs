//! Lemma 12: the reduction to `PeriodicSubMatch`, for the rotations that hold one half of the pattern.

use std::ops::Range;

use super::LockedSearch;
use super::cycle::{Cycle, Generator, Reached, Substring};
use super::submatch::Instance;
use crate::cpm::runs::Side;
use crate::pillar::Pillar;

/// Definition 13: a repetitive region has this many times `k` edits for each `m` letters.
const REGION_EDITS: i128 = 8;
/// `ComputeU` stops at this many times `k` edits, which no occurrence within `V` gets past (Claim 19).
const EXTENSION_EDITS: i128 = 10;
/// `ComputeU` starts from every phase within this many times `k`: the 24 by which the half's occurrences may
/// be out of phase, plus [`EXTENSION_EDITS`].
const PHASE_SPREAD: i128 = 34;

/// One side of the paper's `ComputeV`.
pub(super) struct Extension {
    pub(super) reached: Reached,
    /// Whether the extension stopped at a repetitive region: one with at least `8k / m` edits a letter.
    pub(super) is_repetitive: bool,
}

/// Extends the half's approximate period over `substring`, of `m` letters.
pub(super) fn extend_half<B: Pillar, const FORWARD: bool>(
    cycle: &Cycle<B>,
    substring: Substring,
    phase: i128,
    half_len: i128,
) -> Extension {
    let m = substring.len();
    let k = i128::from(cycle.strings.rules.k);
    let mut generator = Generator::<B, FORWARD>::new(cycle, substring, phase, 0);
    let mut reached = generator.furthest();
    while reached.len < m {
        // One more letter takes one more edit.
        if reached.len >= half_len
            && (generator.edits() + 1) * m >= REGION_EDITS * k * (reached.len + 1)
        {
            let reached = Reached {
                len: reached.len + 1,
                phase: reached.phase + if FORWARD { 1 } else { -1 },
            };
            return Extension { reached, is_repetitive: true };
        }
        reached = generator.next();
    }
    Extension { reached, is_repetitive: false }
}

/// One side of the paper's `ComputeU`: as far over `range` as fewer than `10k` edits get from any
/// phase near the given one.
fn extend_text<B: Pillar, const FORWARD: bool>(
    cycle: &Cycle<B>,
    range: Range<i128>,
    phase: i128,
) -> Reached {
    let k = i128::from(cycle.strings.rules.k);
    let substring = Substring { side: Side::Text, start: range.start, end: range.end };
    Generator::<B, FORWARD>::new(cycle, substring, phase, PHASE_SPREAD * k)
        .run(EXTENSION_EDITS * k - 1)
}

pub(super) fn search_half<B: Pillar>(search: &mut LockedSearch<B>, half: Range<u64>) {
    let strings = search.strings;
    let [m, n, k] = [strings.m, strings.n, strings.rules.k].map(i128::from);
    let half = Substring { side: Side::Pattern, start: half.start.into(), end: half.end.into() };
    let Some((cycle, end_phase)) = Cycle::of_half(&strings, half) else {
        return search.anchor_at_occurrences(half);
    };

    let right =
        extend_half::<B, true>(&cycle, Substring { end: half.start + m, ..half }, 0, half.len());
    let left = extend_half::<B, false>(
        &cycle,
        Substring { start: half.end - m, ..half },
        end_phase,
        half.len(),
    );
    let v = Substring {
        start: half.end - left.reached.len,
        end: half.start + right.reached.len,
        ..half
    };
    // A rotation that holds the half holds a repetitive region, which is rare (Lemma 14), or lies
    // within V.
    if right.is_repetitive {
        search.anchor_at_occurrences(Substring { end: v.end, ..half });
    }
    if left.is_repetitive {
        search.anchor_at_occurrences(Substring { start: v.start, ..half });
    }
    if v.len() < m {
        return;
    }

    // Theorem 10 needs a text of at most 3/2 halves and k letters, so the text is cut into those.
    let room = m - half.len() + k;
    let mut from = 0;
    while from < n && !search.is_decided() {
        let to = n.min(from + 3 * half.len() / 2 + k);
        let occurrences = search.occurrences(half, from as u64..to as u64);
        if let Some((first, last)) = occurrences.first().zip(occurrences.last()) {
            let start = from + i128::from(first.start);
            let end = to.min(from + i128::from(last.end) - 1 + half.len() + k);
            let before = extend_text::<B, false>(&cycle, (start - room).max(0)..start, 0);
            let after = extend_text::<B, true>(&cycle, end..n.min(end + room), end - start);
            let u = Substring { side: Side::Text, start: start - before.len, end: end + after.len };
            // The paper asks for m letters, but an occurrence may have k fewer.
            if u.len() >= m - k {
                let u_phase = before.phase;
                let v_phase = left.reached.phase;
                Instance { cycle: &cycle, u, v, u_phase, v_phase, half_start: half.start }
                    .solve(search);
            }
        }
        from += half.len() / 2;
    }
}
