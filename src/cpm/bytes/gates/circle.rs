//! Gates for whole circles. Every turn of the pattern is a path across the whole text, and so an
//! occurrence: it passes a gate, and the waves from there to the text's two ends give its distance.

use super::backbone::Backbone;
use super::chains::{Vertex, chains};
use super::posts::Posts;
use super::samples::{Samples, Seed};
use super::sections::Sections;
use super::survey::Survey;
use crate::cpm::Stats;
use crate::cpm::bytes::ByteStrings;
use crate::cpm::bytes::turns::Closest;
use crate::cpm::ceiling::Ceiling;
use crate::cpm::single::Anchors;
use crate::cpm::waves::{UNREACHED, Wave};

/// Around a long gap no ceiling narrows the waves. With more edits than this between two waypoints,
/// and more than a bit-parallel column has words, the branch and bound is cheaper.
const LONG_GAP: u64 = 1 << 10; // half: 1.0, double: 1.0
/// A backbone is kept beside the best if it has at most twice its edits, and so many more.
const SPARE_EDITS: u64 = 16; // half: 1.0, double: 0.9

pub(in crate::cpm::bytes) enum Outcome {
    Settled(Option<Closest>),
    /// The closest turn, if any is within k, has at most so many edits.
    Open(u64),
}

pub(in crate::cpm::bytes) fn closest_by_gates(
    samples: &Samples,
    mut strings: ByteStrings,
    seeds: &[Seed],
    stats: &mut Stats,
) -> Outcome {
    if samples.floors(seeds, &[]).bound() > strings.rules.k {
        return Outcome::Settled(None);
    }
    let mut backbones = closed_backbones(samples, &strings, seeds);
    stats.backbones += backbones.len() as u64;
    let survey = Survey { samples, seeds, reach: 0..strings.n, is_banded: false };
    if !backbones.is_empty() {
        let cheapest = |backbone: &Backbone, strings: &ByteStrings| {
            strings.rules.k.min(backbone.edits() as u64)
        };
        backbones
            .iter()
            .for_each(|backbone| strings = strings.with_k(cheapest(backbone, &strings)));
        if let Some(floors) = survey.secure(&mut strings, &mut backbones, cheapest, stats) {
            let spacing = floors.bound() - strings.rules.k;
            let mut closest: Option<Closest> = None;
            for posts in backbones.iter().map(|backbone| Posts::new(backbone, &floors)) {
                for gate in posts.gates(spacing) {
                    let k = closest.map_or(strings.rules.k, |closest| closest.edits);
                    let Some(ceilings) = posts.ceilings(gate, strings.m, k) else { continue };
                    stats.gates += 1;
                    let found = through(&strings.with_k(k), posts.vertex(gate), ceilings, samples);
                    closest = closest.into_iter().chain(found).min();
                }
            }
            return Outcome::Settled(closest);
        }
    }
    let k = strings.rules.k;
    let is_unrelated = || {
        let sections =
            Sections::new(strings.unrolled, samples, k).thinned_for(k + 1, strings.rules.without);
        sections.floors(strings.text, 0..strings.n, &[]).bound() > k
    };
    if backbones.is_empty() && !samples.select(k) && is_unrelated() {
        return Outcome::Settled(None);
    }
    Outcome::Open(k)
}

/// A path across the whole text for each chain that covers most of it. A multimer has several.
fn closed_backbones(samples: &Samples, strings: &ByteStrings, seeds: &[Seed]) -> Vec<Backbone> {
    let longest_gap = LONG_GAP.max(strings.m / 64);
    let mut most_edits = strings.rules.k;
    let mut backbones = Vec::new();
    for mut waypoints in chains(seeds, samples.cuts, strings.rules.k) {
        let first = Vertex { at: 0, row: -waypoints[0].diagonal() };
        let last = Vertex { at: strings.n as i64, row: first.row + strings.m as i64 };
        waypoints.retain(|waypoint| waypoint.row <= last.row);
        let covered = waypoints.last().map_or(0, |end| end.at - waypoints[0].at);
        if !backbones.is_empty() && 2 * covered < last.at {
            continue;
        }
        waypoints.push(last);
        match Backbone::joining(strings, first, &waypoints, most_edits, longest_gap) {
            // A dearer one must still be known, or it would bring the floors down.
            Some(backbone) => {
                most_edits = most_edits.min(2 * backbone.edits() as u64 + SPARE_EDITS);
                backbones.push(backbone);
            }
            None if backbones.is_empty() => break,
            None => {}
        }
    }
    backbones
}

/// For each diagonal from -k to k, the edits with which it reaches one end of the text.
fn arrivals<const FORWARD: bool>(
    strings: &ByteStrings,
    gate: Vertex,
    ceiling: &Ceiling,
) -> Vec<Option<u64>> {
    let k = strings.rules.k;
    let room = if FORWARD { strings.n as i64 - gate.at } else { gate.at };
    let mut ruler = strings.anchor(gate.at as u64, strings.place_of(gate.row));
    let mut wave = Wave::<i64, FORWARD>::new(&mut ruler, k);
    let mut arrivals = vec![None; 2 * k as usize + 1];
    for edits in 0..=k {
        if edits > 0 {
            wave.advance(&mut ruler);
        }
        let least = ceiling.least_reach(edits);
        let furthest = wave.furthest(&mut ruler);
        if furthest < least {
            break;
        }
        wave.drop_short_of(&mut ruler, least);
        if furthest + edits as i64 >= room {
            for (d, _) in wave.cells().filter(|&(d, y)| y + d == room) {
                arrivals[(d + k as i64) as usize].get_or_insert(edits);
            }
        }
    }
    arrivals
}

/// The closest of the turns whose alignment passes a gate.
fn through(
    strings: &ByteStrings,
    gate: Vertex,
    [mut left, mut right]: [Ceiling; 2],
    samples: &Samples,
) -> Option<Closest> {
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
        let offset = (gate.row - (gate.at - d)).rem_euclid(samples.cuts.period as i64);
        Some(Closest { edits: edits + more, offset: offset as u64 })
    };
    arrived().filter_map(complete).min().filter(|closest| closest.edits <= rules.k)
}
