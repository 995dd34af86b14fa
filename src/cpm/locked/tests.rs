//! Each lemma's guarantee, checked by dynamic programming on random almost periodic strings.

use std::collections::BTreeSet;

use testkit::{inputs, oracle};

use super::cycle::{Cycle, Generator, Substring};
use super::fragments::locked_fragments;
use super::reduction::extend_half;
use super::splice::{anchors_with_start, reaches};
use super::submatch::{Instance, probe};
use super::*;
use crate::align::waves::Wave;
use crate::cpm::runs::Side;
use crate::cpm::single::SingleAnchor;
use crate::pillar::{Counting, Plain};

/// For each prefix of `s`, its distance to the nearest substring of `unit` repeated, or to the
/// nearest prefix when `from_start` is set.
fn distances(s: &[u8], unit: &[u8], from_start: bool) -> Vec<usize> {
    let q = unit.len();
    let mut row: Vec<usize> = (0..q).map(|phase| if from_start { phase } else { 0 }).collect();
    let mut all = vec![0];
    for &letter in s {
        let before = |phase: usize| (phase + q - 1) % q;
        let step = |phase: usize| {
            (row[phase] + 1).min(row[before(phase)] + usize::from(unit[before(phase)] != letter))
        };
        row = (0..q).map(step).collect();
        (0..2 * q)
            .for_each(|phase| row[phase % q] = row[phase % q].min(row[before(phase % q)] + 1));
        all.push(*row.iter().min().unwrap());
    }
    all
}

fn distance(s: &[u8], unit: &[u8]) -> usize {
    distances(s, unit, false)[s.len()]
}

/// A primitive string, and `len` letters of it with some edits, often close together.
fn almost_periodic(rng: &mut fastrand::Rng, len: usize, edits: usize) -> (Vec<u8>, Vec<u8>) {
    let mut unit: Vec<u8> = (0..rng.usize(0..6)).map(|_| rng.u8(b'a'..=b'b')).collect();
    unit.push(b'c');
    let mut s: Vec<u8> = unit.iter().copied().cycle().take(len).collect();
    let mut at = 0;
    for _ in 0..edits {
        at = if rng.bool() { rng.usize(..s.len()) } else { (at + rng.usize(..12)) % s.len() };
        let new = [rng.u8(b'a'..=b'c')];
        s.splice(at..at + rng.usize(..2), new[..rng.usize(..2)].iter().copied());
    }
    (unit, s)
}

fn strings<'a>(pattern: &'a [u8], text: &'a [u8], k: u64) -> Strings<'a, Plain<'a>> {
    Strings::new(
        const { &Plain::new() },
        pattern,
        pattern.len() as u64,
        text,
        Rules { k, ..Rules::default() },
    )
}

fn all_of(side: Side, s: &[u8]) -> Substring {
    Substring { side, start: 0, end: s.len() as i128 }
}

#[test]
fn anchored_set_of_the_papers_second_figure() {
    let intervals = anchored_within(&strings(b"abcbbbb", b"bacbbcbacbcaaa", 2), 7, 0, [7, 7]);
    let starts: BTreeSet<i128> = intervals.into_iter().flatten().collect();
    assert_eq!(Vec::from_iter(starts), [0, 1, 2, 3, 4]);
}

#[test]
fn edit_generator_gives_the_longest_prefix_for_each_budget() {
    for seed in 0..300 {
        let (unit, text) = almost_periodic(&mut fastrand::Rng::with_seed(seed), 150, 8);
        let twice = unit.repeat(2);
        let cycle = Cycle { strings: strings(&twice, &text, 1), at: 0, q: unit.len() as i128 };
        let reversed = |s: &[u8]| s.iter().rev().copied().collect::<Vec<_>>();
        let longest = |distances: &[usize], edits| {
            distances.iter().rposition(|&d| d as i128 <= edits).unwrap() as i128
        };
        let ahead = distances(&text, &unit, true);
        let behind = distances(&reversed(&text), &reversed(&unit), true);
        let mut forward = Generator::<_, true>::new(&cycle, all_of(Side::Text, &text), 0, 0);
        let mut backward = Generator::<_, false>::new(&cycle, all_of(Side::Text, &text), 0, 0);
        for edits in 0..10 {
            assert_eq!(forward.run(edits).len, longest(&ahead, edits), "seed {seed}");
            assert_eq!(backward.run(edits).len, longest(&behind, edits), "seed {seed}");
        }
    }
}

#[test]
fn locked_fragments_decompose_keep_the_distance_and_are_short() {
    for seed in 0..1500 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (unit, text) = almost_periodic(&mut rng, 1400, seed as usize % 14);
        let twice = unit.repeat(2);
        let q = unit.len();
        let cycle = Cycle { strings: strings(&twice, &text, 1), at: 0, q: q as i128 };
        let locked = locked_fragments(&cycle, all_of(Side::Text, &text), rng.i128(0..3));
        let letters = |range: Range<i128>| &text[range.start as usize..range.end as usize];

        assert_eq!((locked[0].start, locked[locked.len() - 1].end), (0, text.len() as i128));
        for pair in locked.windows(2) {
            let gap = letters(pair[0].end..pair[1].start);
            assert!(!gap.is_empty() && gap.chunks(q).all(|copy| copy == unit), "seed {seed}");
        }
        let each: Vec<usize> =
            locked.iter().map(|range| distance(letters(range.clone()), &unit)).collect();
        let whole = distance(&text, &unit);
        assert_eq!(each.iter().sum::<usize>(), whole, "seed {seed}");
        assert!(each.iter().skip(1).rev().skip(1).all(|&inner| inner > 0), "seed {seed}");
        // At the paper's limit of 112k edits, this is within its 678kq.
        let total: usize = locked.iter().map(|range| letters(range.clone()).len()).sum();
        assert!(total <= (3 * q + 1) * whole + 6 * q, "seed {seed}");
        assert!(
            letters(locked[0].clone()).len() >= q
                && letters(locked[locked.len() - 1].clone()).len() >= q
        );

        let k = 2;
        let common = 300..1100;
        let probe = probe(&locked, common.clone(), k, q as i128).expect("there is room");
        let around = probe.start - (k + 4) * q as i128..probe.end + (k + 4) * q as i128;
        assert_eq!(letters(around.clone()), unit.repeat(3 * k as usize + 9), "seed {seed}");
        assert!(common.start <= around.start && around.end <= common.end);
        assert!(locked.iter().all(|range| range.end <= around.start || around.end <= range.start));
    }
}

#[test]
fn the_period_is_found_when_it_exists_and_regions_have_their_edits() {
    let mut periodic = 0;
    let mut regions = 0;
    for seed in 0..300 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let k = rng.usize(1..3);
        let (unit, mut pattern) = almost_periodic(&mut rng, 1600 * k, seed as usize % 6);
        let half_len = pattern.len();
        pattern.extend(
            unit.iter()
                .cycle()
                .take(half_len)
                .map(|&letter| if rng.u16(..200) == 0 { b'x' } else { letter }),
        );
        let strings = strings(&pattern, b"", k as u64);
        let half = all_of(Side::Pattern, &pattern[..half_len]);
        let found = Cycle::of_half(&strings, half);
        assert_eq!(found.is_some(), distance(&pattern[..half_len], &unit) < 2 * k, "seed {seed}");
        let Some((cycle, _)) = found else { continue };
        periodic += 1;
        let rotation = &pattern[cycle.at as usize..][..cycle.q as usize];
        let to_prefix = distances(&pattern, rotation, true);
        assert!(rotation.len() == unit.len() && to_prefix[half_len] < 2 * k, "seed {seed}");

        let extension =
            extend_half::<_, true>(&cycle, all_of(Side::Pattern, &pattern), 0, half.len());
        let len = extension.reached.len as usize;
        if extension.is_repetitive {
            regions += 1;
            assert_eq!(to_prefix[len], (8 * k * len).div_ceil(pattern.len()), "seed {seed}");
        } else {
            assert!(len == pattern.len() && to_prefix[len] < 8 * k, "seed {seed}");
        }
    }
    assert!(periodic > 100 && (20..periodic - 20).contains(&regions), "{periodic} {regions}");
}

/// A pattern and a text that repeat one unit with some edits. The pattern is a few or many times `k` long,
/// and the text may be cut short.
fn flawed_pair(rng: &mut fastrand::Rng, k: usize) -> [Vec<u8>; 2] {
    let period = [1, 2, 3, 7, k, 3 * k, 500][rng.usize(..7)];
    let letters = &b"ACGT"[..rng.usize(1..=4)];
    let unit = inputs::random(rng, letters, period);
    let m = 3 * k + [1 + rng.usize(..k), 5 * k, 40 * k][rng.usize(..3)];
    let [pattern, mut text] = [m, m + 3 * k].map(|len| {
        let edits = rng.usize(..2 * k);
        inputs::mutated(rng, &inputs::periodic(&unit, len), edits)
    });
    text.truncate([text.len(), rng.usize(1..=text.len())][rng.usize(..2)]);
    [pattern, text]
}

fn fresh_reaches<const FORWARD: bool>(strings: Strings<Plain>, i: u64, j: u64) -> Vec<i64> {
    let extender = &mut SingleAnchor::new(strings, i, j);
    let mut wave = Wave::<_, FORWARD>::new(extender, strings.rules.k);
    let mut reaches = vec![wave.furthest(extender)];
    for _ in 0..strings.rules.k {
        wave.advance(extender);
        reaches.push(wave.furthest(extender));
    }
    reaches
}

#[test]
fn spliced_waves_reach_as_far_as_fresh_ones_and_find_the_anchors_with_a_start() {
    let mut counts = [0; 2];
    for (seed, mut rng) in inputs::seeds(1500) {
        let k = [1, 2, 3, 5, 8, 13, 24][seed as usize % 7];
        let [pattern, text] = flawed_pair(&mut rng, k);
        let strings = strings(&pattern, &text, k as u64);
        let first = rng.u64(..=strings.n);
        let anchors = first..(strings.n + 1).min(first + rng.u64(1..=2 * k as u64));
        let j = rng.u64(..strings.m);
        let left = anchors.clone().map(|i| fresh_reaches::<false>(strings, i, j));
        let right = anchors.clone().rev().map(|i| fresh_reaches::<true>(strings, i, j));
        assert!(reaches::<_, false>(&strings, anchors.clone(), j.into()).eq(left), "seed {seed}");
        assert!(reaches::<_, true>(&strings, anchors.clone(), j.into()).eq(right), "seed {seed}");

        let room = [strings.m.into(); 2];
        let has_start = |&i: &u64| !anchored_within(&strings, i.into(), j.into(), room).is_empty();
        let expected: Vec<_> = anchors.clone().filter(has_start).collect();
        counts[usize::from(expected.is_empty())] += 1;
        assert!(anchors_with_start(&strings, anchors, j.into()).eq(expected), "seed {seed}");
    }
    assert!(counts.iter().all(|&count| count > 200), "{counts:?}");
}

/// Fresh waves would take k³ slides.
#[test]
fn the_slides_of_k_spliced_anchors_grow_as_k_squared() {
    for k in [8, 16, 32, 64, 128] {
        let slides = inputs::seeds(20).map(|(_, mut rng)| {
            let [pattern, text] = flawed_pair(&mut rng, k);
            let plain = Plain::new();
            let counting = Counting::new(&plain);
            let rules = Rules { k: k as u64, ..Rules::default() };
            let strings =
                Strings::new(&counting, &pattern[..], pattern.len() as u64, &text[..], rules);
            reaches::<_, true>(&strings, 0..strings.n.min(k as u64), 0).for_each(drop);
            counting.calls().lcp as usize
        });
        let most = slides.max().unwrap();
        assert!((k * k..12 * k * k).contains(&most), "{most} slides at k = {k}");
    }
}

/// Definition 21 and Lemma 44, one interval of offsets at a time. In a whole search, the overlap case
/// finds most starts again and has a wide margin, which would hide a fault here.
#[test]
fn each_interval_of_non_overlap_offsets_gives_its_own_starts_and_no_others() {
    let k = 1;
    let mut stats = Stats::default();
    for (seed, mut rng) in inputs::seeds(20) {
        let unit = [inputs::random(&mut rng, b"AC", 2 + seed as usize % 3), b"G".to_vec()].concat();
        let q = unit.len() as i128;
        let m = 2400;
        let mut pattern = inputs::periodic(&unit, m as usize);
        for _ in 0..rng.usize(..3) {
            pattern[rng.usize(2 * unit.len()..m as usize)] = b'T';
        }
        let edits = rng.usize(..3);
        let text = inputs::mutated(&mut rng, &inputs::periodic(&unit, 3600), edits);
        let strings = strings(&pattern, &text, k as u64);
        let cycle = Cycle { strings, at: 0, q };
        let u = all_of(Side::Text, &text);
        let v =
            Substring { side: Side::Pattern, start: -rng.i128(0..300), end: m + rng.i128(0..300) };
        let instance =
            Instance { cycle: &cycle, u, v, u_phase: 0, v_phase: v.start, half_start: 0 };

        let u_locked = locked_fragments(&cycle, u, 0);
        let mut v_locked = locked_fragments(&cycle, v, v.start);
        let probe = probe(&v_locked, v.len() - m..m, k, q).expect("there is room");
        v_locked.push(probe.clone());
        let overlaps = instance.overlap_offsets(&u_locked, &v_locked);
        let is_overlap = |offset: i128| overlaps.iter().any(|range| range.contains(&offset));
        for p in u_locked.iter().cloned().flatten() {
            for x in v_locked.iter().cloned().flatten() {
                assert!([p - m - x, p - x, p + m - x].into_iter().all(is_overlap), "seed {seed}");
            }
        }

        let matches: Vec<(i128, i128)> = oracle::starts_and_rotations(&pattern, &text, k as usize)
            .into_iter()
            .map(|(p, rotation)| (p as i128, (rotation as i128 - v.start) % m))
            .filter(|&(_, x)| x + m <= v.len())
            .collect();
        let starts_at = |offsets: Range<i128>| {
            let mut is_start = vec![false; text.len()];
            for &(p, x) in &matches {
                is_start[p as usize] |= offsets.contains(&(p - x));
            }
            (0..)
                .zip(is_start)
                .filter_map(|(p, is_start)| is_start.then_some(p))
                .collect::<BTreeSet<u64>>()
        };
        for offsets in overlaps.windows(2).map(|pair| pair[0].end..pair[1].start) {
            let mut found = Union::new(0..strings.n);
            let mut search = LockedSearch { strings, found: &mut found, stats: &mut stats };
            instance.non_overlap_case(offsets.clone(), &probe, &u_locked, &mut search);
            let found =
                found.into_sets().into_iter().flat_map(StartSet::intervals).flatten().collect();
            assert!(starts_at(offsets.clone()).is_subset(&found), "seed {seed}: starts are lost");
            // A critical position is up to k outside the interval, and its matches k further.
            let allowed = starts_at(offsets.start - 2 * k..offsets.end + 2 * k);
            assert!(found.is_subset(&allowed), "seed {seed}: starts of other offsets");
        }
    }
    assert!(stats.non_overlap_chains >= 10, "{stats:?}");
}
