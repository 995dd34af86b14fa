//! Bounds against brute force, with copies that have exactly k edits.

use fastrand::Rng;
use slpcpm::Pattern;
use slpcpm::tuning::{Route, Without};
use testkit::inputs::{self, seeds};
use testkit::oracle::{Rules, reverse_complement};

use crate::starts::{BOTH, check_matches, expected};

/// A copy of `letters` with `k` edits of one kind, or of all kinds, evenly spread or all in one place.
fn at_threshold(rng: &mut Rng, letters: &[u8], k: usize, kind: u64) -> Vec<u8> {
    let mut copy = letters.to_vec();
    let together = (rng.u8(..4) == 0).then(|| rng.usize(..letters.len() - k));
    for edit in (0..k).rev() {
        let at = together.map_or((2 * edit + 1) * letters.len() / (2 * k), |first| first + edit);
        let other = if copy[at] == b'A' { b'C' } else { b'A' };
        match if kind == 4 { rng.u64(..4) } else { kind } {
            0 => _ = copy.remove(at),
            1 => copy.insert(at, other),
            2 => copy[at] = other,
            _ => copy[at] = b'N',
        }
    }
    copy
}

/// Records in which `copy` is one leaf, a reversed one, several, and part of a run.
fn spellings(rng: &mut Rng, copy: &[u8]) -> Vec<Vec<u8>> {
    let mut flank = |len: usize| inputs::random(rng, b"ACGT", len);
    let (front, back) = copy.split_at(copy.len() / 2);
    let halves = [&flank(90), front, &flank(300), back, &flank(70)].concat();
    let whole = [&flank(250), copy, &flank(250)].concat();
    let run = [back, &flank(40), front].concat().repeat(4);
    vec![halves, reverse_complement(&whole), whole, run, [back, &flank(200), front].concat()]
}

#[test]
fn bounds_lose_no_start_at_the_threshold_and_rule_out_most_others() {
    let mut extracted = [0; 3];
    let mut found = 0;
    for (seed, mut rng) in seeds(150) {
        let linear = seed % 6 > 0;
        let m = if linear { rng.usize(150..500) } else { rng.usize(130..170) };
        let k = m * rng.usize(2..13) / 100;
        let mut pattern = inputs::random(&mut rng, b"ACGT", m);
        if seed % 7 == 0 {
            pattern = inputs::periodic(&pattern[..rng.usize(1..90)], m);
        }
        let turned = if linear { pattern.clone() } else { inputs::rotated(&mut rng, &pattern) };
        let copy = at_threshold(&mut rng, &turned, k, seed % 5);
        let mut records = spellings(&mut rng, &copy);
        // Without its first record, the copy is new to the pool where it stands whole.
        records.drain(..usize::from(rng.bool()));
        let archive = inputs::genomes(&records, true);
        let rules = Rules { linear, circular: rng.bool(), ..Rules::edits(k) };
        let expected = expected(&pattern, &records, BOTH, rules);
        assert!(!expected.is_empty(), "seed {seed}");
        found += expected.len();
        for (route, extracted) in
            [Route::Bounds, Route::AlignedBounds, Route::Everything].into_iter().zip(&mut extracted)
        {
            let searcher = rules.searcher().forcing(Some(route), None);
            let matches = searcher.search(&Pattern::new(&pattern).unwrap(), &archive).unwrap();
            assert_eq!(matches.decision().route, route);
            check_matches(&matches, &expected, &format!("seed {seed} {route:?}"));
            *extracted += matches.stats().letters_extracted;
        }
    }
    assert!(found > 1000 && extracted[0].max(extracted[1]) < extracted[2], "{extracted:?}");
}

/// Records that each differ from an earlier one every few letters, so that most leaves hold no whole block.
fn densely_varied(rng: &mut Rng, text: &[u8], count: usize) -> Vec<Vec<u8>> {
    let mut records = vec![text.to_vec()];
    while records.len() < count {
        let parent = &records[rng.usize(..records.len())];
        let mut child = inputs::mutated(rng, parent, text.len() / 40);
        let at = rng.usize(..child.len());
        match rng.u8(..6) {
            0 => child = reverse_complement(&child),
            1 => child[at] = b'N',
            2 => _ = child.splice(at..at, text[..rng.usize(1..50)].repeat(6)),
            _ => {}
        }
        records.push(child);
    }
    records
}

#[test]
fn gaps_lose_no_start_at_the_threshold_and_leave_fewer_letters() {
    let mut extracted = [[0; 2]; 2];
    for (seed, mut rng) in seeds(60) {
        let text = inputs::random(&mut rng, b"ACGT", 2000);
        let records = densely_varied(&mut rng, &text, 12);
        let archive = inputs::genomes(&records, true);
        for (route, extracted) in
            [Route::Bounds, Route::AlignedBounds].into_iter().zip(&mut extracted)
        {
            let m = rng.usize(40..500);
            let k = m * rng.usize(..if route == Route::Bounds { 14 } else { 22 }) / 100;
            let record = &records[rng.usize(..records.len())];
            let at = [0, record.len() - m, rng.usize(..record.len() - m)][rng.usize(..6).min(2)];
            let mut letters = at_threshold(&mut rng, &record[at..at + m], k, seed % 3);
            letters.retain(|&letter| letter != b'N');
            let iupac = seed % 4 == 0;
            if iupac {
                inputs::blur(&mut rng, &mut letters, 2, m / 2);
            }
            let rules = Rules { linear: true, circular: rng.bool(), iupac, ..Rules::edits(k) };
            let expected = expected(&letters, &records, BOTH, rules);
            for (without, extracted) in
                [Without::default(), "gaps".parse().unwrap()].into_iter().zip(extracted)
            {
                let searcher = rules.searcher().forcing(Some(route), None).without(without);
                let matches = searcher.search(&Pattern::new(&letters).unwrap(), &archive).unwrap();
                check_matches(&matches, &expected, &format!("seed {seed} {route:?} {without:?}"));
                *extracted += matches.stats().letters_extracted;
            }
        }
    }
    assert!(extracted.iter().all(|[with, without]| 5 * with < 4 * without), "{extracted:?}");
}

#[test]
fn bounds_skip_unrelated_text_at_15_percent() {
    let mut rng = Rng::with_seed(0);
    let text = inputs::random(&mut rng, b"ACGT", 300_000);
    let archive = inputs::genomes(std::slice::from_ref(&text), true);
    for (route, k) in [(Route::Bounds, 100), (Route::AlignedBounds, 150)] {
        let pattern = at_threshold(&mut rng, &text[70_000..71_000], k, 2);
        let rules = Rules { linear: true, ..Rules::edits(k) };
        let searcher = rules.searcher().forcing(Some(route), None);
        let matches = searcher.search(&Pattern::new(&pattern).unwrap(), &archive).unwrap();
        assert!(matches.positions().any(|(_, _, start)| start == 70_000));
        assert!(matches.stats().letters_extracted < 4000, "{route:?}");
    }
}
