//! Gates against brute force, on patterns far shorter than those that they serve.

use fastrand::Rng;

use super::*;
use crate::cpm::bytes::Prepared;
use crate::cpm::starts::{Block, Union};
use crate::cpm::{Best, Occurrence, Rules};
use testkit::inputs::{self, seeds};
use testkit::oracle;

/// Runs gates alone, and returns the starts that they leave open.
fn run(
    pattern: &Prepared,
    text: &[u8],
    goal: &mut impl ByteGoal,
    stats: &mut Stats,
) -> Vec<Range<u64>> {
    pattern.with_strings(text, stats, |&strings, stats| {
        let starts = goal.owned();
        Gates { samples: pattern.samples(), strings, budget: f64::INFINITY, goal, stats }
            .search(starts)
    })
}

struct Case {
    pattern: Vec<u8>,
    text: Vec<u8>,
    rules: oracle::Rules,
    prepared: Prepared,
}

fn case(rng: &mut Rng, lengths: Range<usize>) -> Case {
    let m = rng.usize(lengths);
    let k = [rng.usize(..=m / 12), rng.usize(..=m / 5), rng.usize(..=m * 3 / 10)][rng.usize(..3)];
    // More letters raise the floors, as more length would.
    let letters: &[u8] = if rng.bool() { b"ACGT" } else { b"ACGTDEFHIKLM" };
    let (pattern, text) = inputs::copies(rng, letters, m, k);
    let rules = oracle::Rules { hamming: rng.u8(..10) == 0, ..inputs::rules(rng, k) };
    let own = Rules { k: k as u64, linear: rules.linear, hamming: rules.hamming };
    Case { prepared: Prepared::new(&pattern, own), pattern, text, rules }
}

#[test]
fn gates_find_every_start_that_they_do_not_leave_open() {
    let mut settled = Stats::default();
    let mut several = 0;
    let mut linear = 0;
    for (seed, mut rng) in seeds(1000) {
        let Case { pattern, text, rules, prepared } = case(&mut rng, 60..150);
        let mut found = Union::new(0..text.len() as u64);
        let mut stats = Stats::default();
        let open = run(&prepared, &text, &mut found, &mut stats);
        let found: Vec<u64> =
            found.into_blocks().into_iter().flat_map(Block::intervals).flatten().collect();
        let mut expected = oracle::starts(&pattern, &text, rules);
        expected
            .retain(|start| found.contains(start) || !open.iter().any(|open| open.contains(start)));
        assert_eq!(found, expected, "seed {seed} {rules:?}");
        if open.is_empty() && stats.gates > 0 {
            settled += stats;
            several += usize::from(stats.backbones > 1);
            linear += usize::from(rules.linear);
        }
    }
    assert!(settled.gates > 1000 && settled.short_cuts > 2, "{settled:?}");
    assert!(several > 50 && linear > 50, "{several} {linear}");
}

#[test]
fn gates_find_the_best_occurrence() {
    let mut by_gates = 0;
    for (seed, mut rng) in seeds(500) {
        let Case { pattern, text, rules, prepared } = case(&mut rng, 50..90);
        let owned = if rng.bool() { text.len() } else { rng.usize(1..=text.len()) } as u64;
        let mut best =
            Best { offset: 0, owned, mirrored: false, root: prepared.root as u64, found: None };
        let mut stats = Stats::default();
        if !run(&prepared, &text, &mut best, &mut stats).is_empty() {
            continue;
        }
        let mut starts = oracle::starts(&pattern, &text, rules);
        starts.retain(|&start| start < owned);
        let expected = oracle::best(rules.rotations(&pattern), &text, &starts, rules);
        let row = |Occurrence { edits, stretch, start, rotation, end }| {
            [edits, stretch, start, rotation, end]
        };
        assert_eq!(best.found.map(row), expected, "seed {seed} {rules:?}");
        by_gates += usize::from(expected.is_some() && stats.gates > 0);
    }
    assert!(by_gates > 150, "{by_gates}");
}

/// Brute force over all rotations is out of reach here, so the scan stands in for it.
#[test]
fn a_share_of_the_sections_loses_no_start_of_a_long_pattern() {
    let mut by_few = 0;
    for (seed, mut rng) in seeds(30) {
        let m = rng.usize(2100..3200);
        let k = rng.usize(m / 13..m / 7);
        // With mostly two letters, a share of the sections rules out too little, and all are tried.
        let letters: &[u8] = if seed % 4 == 0 { b"AAAACTTTT" } else { b"ACGT" };
        let (pattern, copies) = inputs::copies(&mut rng, letters, m, k);
        let text = [inputs::random(&mut rng, letters, 3 * m), copies].concat();
        let rules = Rules { k: k as u64, linear: seed % 3 == 0, hamming: false };
        let prepared = Prepared::new(&pattern, rules);
        let all = 0..text.len() as u64;
        let mut found = Union::new(all.clone());
        let mut stats = Stats::default();
        if !run(&prepared, &text, &mut found, &mut stats).is_empty() {
            continue;
        }
        let listed = |union: Union| -> Vec<u64> {
            union.into_blocks().into_iter().flat_map(Block::intervals).flatten().collect()
        };
        let expected = if rules.linear {
            oracle::starts(
                &pattern,
                &text,
                oracle::Rules { linear: true, ..oracle::Rules::edits(k) },
            )
        } else {
            let mut scanned = Union::new(all.clone());
            prepared.with_strings(&text, &mut Stats::default(), |strings, _| {
                assert!(prepared.scan(strings, all, f64::INFINITY, &mut scanned));
            });
            listed(scanned)
        };
        assert_eq!(listed(found), expected, "seed {seed}");
        let samples = prepared.samples();
        let sections = Sections::new(&prepared.unrolled, samples.cuts, rules.k);
        let is_thinned = !samples.select(rules.k) && sections.thinned_for(rules.k + 1).is_thinned();
        by_few += usize::from(is_thinned && stats.gates > 0);
    }
    assert!(by_few > 10, "{by_few}");
}

#[test]
fn a_stray_seed_before_a_copy_does_not_stop_gates() {
    for (seed, mut rng) in seeds(10) {
        let pattern = inputs::random(&mut rng, b"ACGT", 2000);
        // The pattern's end, on the copy's own diagonal but too many edits away to be joined to it.
        let stray = &pattern[1790..1850];
        let flanks = [3000, 150, 3000].map(|len| inputs::random(&mut rng, b"ACGT", len));
        let text = [&flanks[0], stray, &flanks[1], &pattern, &flanks[2]].concat();
        let prepared = Prepared::new(&pattern, Rules { k: 40, ..Rules::default() });
        let mut found = Union::new(0..text.len() as u64);
        let mut stats = Stats::default();
        assert_eq!(run(&prepared, &text, &mut found, &mut stats), [], "seed {seed}");
        assert!(stats.backbones > 1 && found.covers(3180..3240), "seed {seed}");
    }
}
