//! What each kind of event costs. Of two explanations of the same letters, the cheaper is reported.
//!
//! An unexplained letter costs 1 in either circle. That makes the costs of small variants agree with the
//! scores of a local alignment.

use std::ops::Range;

use super::SHORTEST_EVENT;
use crate::align::local::ExactMatch;
use crate::align::wavefront::{INDELS, SUBSTITUTION};
use crate::cpm::starts::merged;
use crate::seq::Strand;

/// The cost of a place where the record leaves the reference's order, which is that of opening a long gap.
pub(super) const BREAKPOINT: i64 = INDELS[1][0];
/// The number of inverted, moved or copied letters that cost 1.
const DISPLACED: i64 = 10;

/// A match with its strand of the reference.
pub(super) type Stranded = (Strand, ExactMatch);

pub(super) fn length(range: Range<i64>) -> i64 {
    range.end - range.start
}

pub(super) fn indel(len: i64) -> i64 {
    let costs = INDELS.map(|[opening, letter]| opening * len.min(1) + letter * len);
    costs[0].min(costs[1])
}

/// The cost of `across` letters of the record in place of `down` letters of the reference.
pub(super) fn gap([across, down]: [i64; 2]) -> i64 {
    let letter_by_letter = SUBSTITUTION * across.min(down) + indel((across - down).abs());
    letter_by_letter.min(BREAKPOINT + across + down)
}

/// The cost of the gaps between the matches of a local alignment.
pub(super) fn edits(matches: &[ExactMatch]) -> i64 {
    matches.array_windows().map(|&[last, next]| gap(last.gaps_to(next))).sum()
}

/// The cost of inverting, moving or copying `len` letters.
pub(super) fn structural(breakpoints: i64, len: i64) -> i64 {
    BREAKPOINT * breakpoints + len / DISPLACED
}

/// The position `at` of a circle of `m` letters, on the lap that brings it nearest to `goal`.
pub(super) fn nearest_lap(at: i64, goal: i64, m: i64) -> i64 {
    at + (goal - at + m / 2).div_euclid(m) * m
}

/// The gaps between two matches in record and reference, if they are near enough to be of one alignment.
pub(super) fn near_gaps(last: Stranded, next: Stranded, m: i64) -> Option<[i64; 2]> {
    let [across, down] = last.1.gaps_to(next.1);
    let gaps = [across, down.rem_euclid(m)];
    (last.0 == next.0 && gaps[0].max(gaps[1]) < SHORTEST_EVENT).then_some(gaps)
}

/// The cost of the events from the first of `matches` to the last. Those two lie on one strand of a reference
/// of `m` letters, and span `down` letters of it.
pub(super) fn explanation(matches: &[Stranded], down: i64, m: i64) -> i64 {
    let (main_strand, first) = matches[0];
    let mut cost = 0;
    let mut explained = first.x;
    let mut aligned = 0;
    let mut on_main_strand = Vec::new();
    let mut used = Vec::new();
    for run in matches.chunk_by(|&last, &next| near_gaps(last, next, m).is_some()) {
        let (strand, start) = run[0];
        let mut len = start.len;
        for &[last, next] in run.array_windows() {
            let gaps = near_gaps(last, next, m).expect("they are of one run");
            cost += gap(gaps);
            len += gaps[1] + next.1.len;
        }
        cost += BREAKPOINT + start.x - explained;
        explained = run[run.len() - 1].1.x_end();
        aligned += len;

        let y = if strand == main_strand { start.y } else { -start.y - len };
        let goal = if down <= m { (down - len) / 2 } else { start.x - first.x };
        let y = nearest_lap(y - first.y, goal, m);
        let within = y.clamp(0, down) as u64..(y + len).clamp(0, down) as u64;
        on_main_strand.extend((strand == main_strand).then(|| within.clone()));
        used.push(within);
    }
    let letters = |mut ranges: Vec<Range<u64>>| {
        ranges.sort_unstable_by_key(|range| range.start);
        merged(ranges).map(|range| (range.end - range.start) as i64).sum::<i64>()
    };
    cost - BREAKPOINT + down - letters(used) + structural(0, aligned - letters(on_main_strand))
}
