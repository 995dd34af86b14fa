//! What each kind of row costs. Of two stories of the same letters, the cheaper is told.
//!
//! An unexplained letter costs 1 in either circle. That makes the prices of small changes the same
//! as the scores of a local alignment.

use std::ops::Range;

use super::SHORTEST_EVENT;
use crate::align::local::ExactMatch;
use crate::align::wavefront::{INDELS, SUBSTITUTION};
use crate::cpm::starts::merged;
use crate::seq::Strand;

/// For a place where the record leaves the reference's order: the price of opening a long gap.
pub(super) const BREAK: i64 = INDELS[1][0];
/// So many letters that are inverted, moved or copied cost 1.
const DISPLACED: i64 = 10;

/// A match with its strand of the reference.
pub(super) type Stranded = (Strand, ExactMatch);

pub(super) fn indel(len: i64) -> i64 {
    let prices = INDELS.map(|[opening, letter]| opening * len.min(1) + letter * len);
    prices[0].min(prices[1])
}

/// For so many letters of the record in place of so many of the reference.
pub(super) fn gap([across, down]: [i64; 2]) -> i64 {
    let letter_by_letter = SUBSTITUTION * across.min(down) + indel((across - down).abs());
    letter_by_letter.min(BREAK + across + down)
}

/// For the changes between the matches of a local alignment.
pub(super) fn edits(matches: &[ExactMatch]) -> i64 {
    matches.array_windows().map(|&[last, next]| gap(last.gaps_to(next))).sum()
}

/// For so many letters that are inverted, moved or copied, with so many breaks.
pub(super) fn structure(breaks: i64, len: i64) -> i64 {
    BREAK * breaks + len / DISPLACED
}

/// The position of a circle of `m` letters, on the lap that brings it nearest to `goal`.
pub(super) fn nearest_lap(at: i64, goal: i64, m: i64) -> i64 {
    at + (goal - at + m / 2).div_euclid(m) * m
}

/// The letters between two matches, if those are parts of one local alignment.
pub(super) fn near_gaps(last: Stranded, next: Stranded, m: i64) -> Option<[i64; 2]> {
    let [across, down] = last.1.gaps_to(next.1);
    let gaps = [across, down.rem_euclid(m)];
    (last.0 == next.0 && gaps[0].max(gaps[1]) < SHORTEST_EVENT).then_some(gaps)
}

/// The price of a story of all that lies from its first match to its last. Those two are on one
/// strand of a reference of `m` letters, and have `down` of them from the one's start to the other's end.
pub(super) fn story(matches: &[Stranded], down: i64, m: i64) -> i64 {
    let (frame, first) = matches[0];
    let mut price = 0;
    let mut told = first.x;
    let mut aligned = 0;
    let mut in_frame = Vec::new();
    let mut used = Vec::new();
    for run in matches.chunk_by(|&last, &next| near_gaps(last, next, m).is_some()) {
        let (strand, start) = run[0];
        let mut len = start.len;
        for &[last, next] in run.array_windows() {
            let gaps = near_gaps(last, next, m).expect("they are of one run");
            price += gap(gaps);
            len += gaps[1] + next.1.len;
        }
        price += BREAK + start.x - told;
        told = run[run.len() - 1].1.x_end();
        aligned += len;

        let y = if strand == frame { start.y } else { -start.y - len };
        let goal = if down <= m { (down - len) / 2 } else { start.x - first.x };
        let y = nearest_lap(y - first.y, goal, m);
        let within = y.clamp(0, down) as u64..(y + len).clamp(0, down) as u64;
        in_frame.extend((strand == frame).then(|| within.clone()));
        used.push(within);
    }
    let letters = |mut ranges: Vec<Range<u64>>| {
        ranges.sort_unstable_by_key(|range| range.start);
        merged(ranges).map(|range| (range.end - range.start) as i64).sum::<i64>()
    };
    price - BREAK + down - letters(used) + structure(0, aligned - letters(in_frame))
}
