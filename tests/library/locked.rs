//! The published algorithm on inputs that reach its periodic case.

use slpcpm::pillar::Plain;
use slpcpm::{Algorithm, Searcher, Starts, Stats};
use testkit::inputs::{self, seeds};
use testkit::oracle::{self, Rules};

use crate::runs;

fn almost_periodic(rng: &mut fastrand::Rng, q: usize, m: usize, k: usize) -> (Vec<u8>, Vec<u8>) {
    let unit = [inputs::random(rng, b"AC", q - 1), b"G".to_vec()].concat();
    let edits = [
        [rng.usize(..=k), rng.usize(..=2 * k), rng.usize(..12 * k)][rng.usize(..3)],
        rng.usize(..=4 * k),
    ];
    let n = rng.usize(m - k..2 * m + m / 2);
    let pattern = inputs::mutated(rng, &inputs::periodic(&unit, m), edits[0]);
    let mut text = if rng.u8(..3) == 0 {
        inputs::periodic(&inputs::rotated(rng, &pattern), n)
    } else {
        inputs::periodic(&unit, n)
    };
    if rng.u8(..3) == 0 {
        text =
            [inputs::random(rng, b"ACGT", 200), text, inputs::random(rng, b"ACGT", 200)].concat();
    }
    (pattern, inputs::mutated(rng, &text, edits[1]))
}

fn locked(pattern: &[u8], text: &[u8]) -> Starts {
    Searcher::new(1).algorithm(Algorithm::Locked).find(pattern, text).unwrap()
}

fn brute_force(pattern: &[u8], text: &[u8]) -> Vec<u64> {
    let pairs = oracle::starts_and_rotations(pattern, text, 1);
    pairs.chunk_by(|a, b| a.0 == b.0).map(|pairs| pairs[0].0 as u64).collect()
}

#[test]
fn short_periodic_patterns_agree_with_brute_force() {
    let mut work = Stats::default();
    for (seed, mut rng) in seeds(6) {
        let (pattern, text) = almost_periodic(&mut rng, 1, 530, 1);
        let starts = locked(&pattern, &text);
        let expected = oracle::starts(&pattern, &text, Rules::edits(1));
        assert_eq!(starts.positions().collect::<Vec<_>>(), expected, "seed {seed}");
        assert_eq!(brute_force(&pattern, &text), expected, "seed {seed}");
        work += starts.stats();
    }
    // These patterns are the small-m corner case, which has no non-overlap part.
    assert!(runs(work, "overlap anchors") > 0 && runs(work, "non-overlap chains") == 0);
}

#[test]
fn long_periodic_patterns_agree_with_the_adaptive_algorithm() {
    let mut work = Stats::default();
    let mut with_chains = 0;
    for (seed, mut rng) in seeds(90) {
        let k = [1, 1, 2][seed as usize % 3];
        let q = [1, 2, 3, 5, 9, 14, 190][rng.usize(..if seed % 9 == 0 { 7 } else { 6 })];
        let lambda = ((112 * k + 3) * (3 * k + 10) + 678 * k) * q;
        let m = if seed % 5 == 4 {
            rng.usize(520 * k * q..2 * lambda)
        } else {
            rng.usize(2 * lambda + 20..3 * lambda)
        };
        let (pattern, text) = almost_periodic(&mut rng, q, m, k);
        let adaptive = Searcher::new(k as u32);
        let locked = Searcher::new(k as u32).algorithm(Algorithm::Locked);
        let mut strings = slpcpm::Collection::new();
        let p = strings.make(&pattern);
        let t = strings.make(&text);
        let expected: Vec<u64> =
            adaptive.find_with(&Plain::new(), &pattern, &text).unwrap().positions().collect();
        let starts =
            if m > 50_000 { locked.find_in(&strings, p, t) } else { locked.find(&pattern, &text) }
                .unwrap();
        assert!(starts.positions().eq(expected.iter().copied()), "seed {seed}");
        let any = locked.find_any_with(&strings, p, t).unwrap();
        assert!(any.map_or(expected.is_empty(), |start| expected.contains(&start)), "seed {seed}");
        with_chains += usize::from(
            runs(starts.stats(), "non-overlap chains") > 0
                && starts.chains().any(|chain| chain.copies > 100),
        );
        work += starts.stats();
    }
    assert!(runs(work, "overlap anchors") > 0 && with_chains >= 5, "{work:?} {with_chains}");
}

#[test]
fn the_non_overlap_case_agrees_with_brute_force() {
    let mut with_chains = 0;
    for (seed, mut rng) in seeds(8) {
        // With k = 1, the non-overlap case begins at 4346 periods.
        let unit: &[u8] = if seed % 4 == 0 { b"AC" } else { b"A" };
        let m = 4400 * unit.len();
        let pattern = inputs::mutated(&mut rng, &inputs::periodic(unit, m), seed as usize % 3);
        let text =
            inputs::mutated(&mut rng, &inputs::periodic(unit, m + 1000), seed as usize / 2 % 3);
        let starts = locked(&pattern, &text);
        assert!(starts.positions().eq(brute_force(&pattern, &text)), "seed {seed}");
        with_chains += usize::from(runs(starts.stats(), "non-overlap chains") > 0);
    }
    // A flaw in the pattern stops the waves at a fixed place of it, which is what makes chains.
    for flaw in [2200, 500] {
        let mut pattern = vec![b'A'; 4400];
        let mut text = vec![b'A'; 5400];
        pattern[flaw] = b'G';
        text[300] = b'C';
        let starts = locked(&pattern, &text);
        assert!(starts.positions().eq(brute_force(&pattern, &text)), "flaw at {flaw}");
        with_chains += usize::from(runs(starts.stats(), "non-overlap chains") > 0);
    }
    assert!(with_chains >= 3, "{with_chains}");
}

#[test]
fn a_text_shorter_than_the_pattern_has_its_start() {
    for m in [530, 4423] {
        let starts = locked(&vec![b'A'; m], &vec![b'A'; m - 1]);
        assert_eq!(starts.positions().collect::<Vec<_>>(), [0], "m = {m}");
        assert!(runs(starts.stats(), "overlap anchors") > 0);
    }
}

/// Offsets are tried within `78k` of `r`, so only a period of hundreds of letters leaves any out.
#[test]
fn a_long_period_is_anchored_in_phase_however_the_text_drifts() {
    let mut rng = fastrand::Rng::with_seed(0);
    let unit = inputs::random(&mut rng, b"ACGT", 400);
    let copy = inputs::periodic(&unit, 515 * 400 + 200);
    // The copy is cut within the pattern's second half, so only the first half can find it.
    let pattern = [&copy[50..], &copy[..50]].concat();
    // The lead sets `r`, and each insertion in it moves the occurrence one further from `r`.
    for (lead, insertions) in [(100, 0), (300, 0), (100, 8), (300, 8)] {
        let mut text = [&unit[400 - lead..], &copy].concat();
        for number in 1..=insertions {
            text.insert(10 * number, b'N');
        }
        let expected: Vec<u64> =
            Searcher::new(1).find(&pattern, &text).unwrap().positions().collect();
        assert!(expected.contains(&((lead + insertions) as u64)));
        let starts = locked(&pattern, &text);
        assert_eq!(starts.positions().collect::<Vec<_>>(), expected, "{lead} {insertions}");
        assert!(runs(starts.stats(), "overlap anchors") > 0);
    }
}
