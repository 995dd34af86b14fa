//! Gates for whole circles. Every turn of the pattern is a path across the whole text, and so an
//! occurrence: it passes a gate, and the waves from there to the text's two ends give its distance.

use super::chains::{Vertex, chains};
use super::checkpoints::Checkpoints;
use super::guide::Guide;
use super::probes::{Probes, Seed};
use super::refinement::Refinement;
use super::sections::Sections;
use crate::align::waves::{UNREACHED, Wave};
use crate::cpm::Stats;
use crate::cpm::bytes::ByteStrings;
use crate::cpm::bytes::turns::Closest;
use crate::cpm::cut_off::CutOff;

/// With more edits than this between two waypoints, and more than a bit-parallel column has words, the branch
/// and bound is cheaper. No cut-off narrows the waves around so long a gap.
const LONG_GAP: u64 = 1 << 10;
/// A guide is kept beside the best if it has at most twice the best's edits, plus this many.
const SPARE_EDITS: u64 = 16;

pub(in crate::cpm::bytes) enum GateOutcome {
    /// Every turn within k edits that is within the slack of the closest, and perhaps others. A turn may
    /// come several times, of which one has its distance and the others more.
    Settled(Vec<Closest>),
    /// Gates could not decide. The turns that are sought have at most the given edits.
    Open(u64),
}

/// Seeks the closest turn, and those that have at most `slack` more edits.
pub(in crate::cpm::bytes) fn closest_by_gates(
    probes: &Probes,
    mut strings: ByteStrings,
    seeds: &[Seed],
    slack: u64,
    stats: &mut Stats,
) -> GateOutcome {
    if probes.lower_bounds(seeds, &[]).bound() > strings.rules.k {
        return GateOutcome::Settled(Vec::new());
    }
    let mut guides = closed_guides(probes, &strings, seeds);
    stats.guides += guides.len() as u64;
    let refinement = Refinement { probes, seeds, text_range: 0..strings.n, is_banded: false };
    if !guides.is_empty() {
        let cheapest = |guide: &Guide, strings: &ByteStrings| {
            strings.rules.k.min(guide.edits() as u64 + slack)
        };
        guides.iter().for_each(|guide| strings = strings.with_k(cheapest(guide, &strings)));
        if let Some(lower_bounds) = refinement.refine(&mut strings, &mut guides, cheapest, stats) {
            let spacing = lower_bounds.bound() - strings.rules.k;
            let mut turns = Vec::new();
            let mut k = strings.rules.k;
            for checkpoints in guides.iter().map(|guide| Checkpoints::new(guide, &lower_bounds)) {
                for gate in checkpoints.gates(spacing) {
                    let Some(cut_offs) = checkpoints.cut_offs(gate, strings.m, k) else { continue };
                    stats.gates += 1;
                    let found =
                        through(&strings.with_k(k), checkpoints.vertex(gate), cut_offs, probes);
                    k = found.iter().map(|turn| turn.edits + slack).fold(k, u64::min);
                    turns.extend(found);
                }
            }
            return GateOutcome::Settled(turns);
        }
    }
    let k = strings.rules.k;
    let is_unrelated = || {
        let sections =
            Sections::new(strings.unrolled, probes, k).thinned_for(k + 1, strings.rules.without);
        sections.lower_bounds(strings.text, 0..strings.n, &[]).bound() > k
    };
    if guides.is_empty() && !probes.are_selective(k) && is_unrelated() {
        return GateOutcome::Settled(Vec::new());
    }
    GateOutcome::Open(k)
}

/// A path across the whole text for each chain that covers most of it. A multimer has several.
fn closed_guides(probes: &Probes, strings: &ByteStrings, seeds: &[Seed]) -> Vec<Guide> {
    let longest_gap = LONG_GAP.max(strings.m / 64);
    let mut most_edits = strings.rules.k;
    let mut guides = Vec::new();
    for mut waypoints in chains(seeds, probes.cuts, strings.rules.k) {
        let first = Vertex { at: 0, row: -waypoints[0].diagonal() };
        let last = Vertex { at: strings.n as i64, row: first.row + strings.m as i64 };
        waypoints.retain(|waypoint| waypoint.row <= last.row);
        let covered = waypoints.last().map_or(0, |end| end.at - waypoints[0].at);
        if !guides.is_empty() && 2 * covered < last.at {
            continue;
        }
        waypoints.push(last);
        match Guide::joining(strings, first, &waypoints, most_edits, longest_gap) {
            // A costlier guide is kept too, since its matches would otherwise weaken the lower bounds.
            Some(guide) => {
                most_edits = most_edits.min(2 * guide.edits() as u64 + SPARE_EDITS);
                guides.push(guide);
            }
            None if guides.is_empty() => break,
            None => {}
        }
    }
    guides
}

/// For each diagonal from -k to k, the edits with which it reaches one end of the text from `gate`.
fn arrivals<const FORWARD: bool>(
    strings: &ByteStrings,
    gate: Vertex,
    cut_off: &CutOff,
) -> Vec<Option<u64>> {
    let k = strings.rules.k;
    let room = if FORWARD { strings.n as i64 - gate.at } else { gate.at };
    let mut extender = strings.anchor(gate.at as u64, strings.place_of(gate.row));
    let mut wave = Wave::<i64, FORWARD>::new(&mut extender, k);
    let mut arrivals = vec![None; 2 * k as usize + 1];
    for edits in 0..=k {
        if edits > 0 {
            wave.advance(&mut extender);
        }
        let least = cut_off.least_reach(edits);
        let furthest = wave.furthest(&mut extender);
        if furthest < least {
            break;
        }
        wave.drop_short_of(&mut extender, least);
        if furthest + edits as i64 >= room {
            for (d, _) in wave.cells().filter(|&(d, y)| y + d == room) {
                arrivals[(d + k as i64) as usize].get_or_insert(edits);
            }
        }
    }
    arrivals
}

/// The turns within k edits whose alignment passes a gate.
fn through(
    strings: &ByteStrings,
    gate: Vertex,
    [mut left, mut right]: [CutOff; 2],
    probes: &Probes,
) -> Vec<Closest> {
    let ByteStrings { m, n, rules, .. } = *strings;
    let k = rules.k as i64;
    left.set_for(&right.furthest_reaches(rules.k), m, rules.k);
    let left = arrivals::<false>(strings, gate, &left);
    let arrived = || (-k..).zip(&left).filter_map(|(d, edits)| Some((d, (*edits)?)));

    let mut reaches = vec![UNREACHED; k as usize + 1];
    for (d, edits) in arrived() {
        reaches[edits as usize] = reaches[edits as usize].max(gate.at - d);
    }
    (1..reaches.len()).for_each(|edits| reaches[edits] = reaches[edits].max(reaches[edits - 1]));
    right.set_for(&reaches, m, rules.k);
    let right = arrivals::<true>(strings, gate, &right);

    let complete = |(d, edits): (i64, u64)| {
        let more = (*right.get(usize::try_from(n as i64 - m as i64 - d + k).ok()?)?)?;
        let offset = (gate.row - (gate.at - d)).rem_euclid(probes.cuts.period as i64);
        Some(Closest { edits: edits + more, offset: offset as u64 })
    };
    arrived().filter_map(complete).filter(|turn| turn.edits <= rules.k).collect()
}
