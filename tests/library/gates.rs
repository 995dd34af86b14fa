//! Gates, forced, on more kinds of copy than the other engines need.

use slpcpm::tuning::{Engine, Without};
use slpcpm::{Pattern, Searcher, Starts, Stats, Strands};
use testkit::inputs::{self, seeds};
use testkit::oracle::{self, Rules};

use crate::runs;

fn find(engine: Engine, searcher: Searcher, pattern: &[u8], text: &[u8]) -> Starts {
    searcher.forcing(None, Some(engine)).find(pattern, text).unwrap()
}

fn by_gates_alone(stats: Stats) -> bool {
    runs(stats, "gates") > 0 && runs(stats, "stretches scanned") == 0
}

#[test]
fn gates_find_every_start() {
    let mut settled = Stats::default();
    let mut several = 0;
    let mut linear = 0;
    let mut by_bands = 0;
    for (seed, mut rng) in seeds(1000) {
        let m = rng.usize(60..150);
        let k =
            [rng.usize(..=m / 12), rng.usize(..=m / 5), rng.usize(..=m * 3 / 10)][rng.usize(..3)];
        // More letters raise the lower bounds, as more length would.
        let letters: &[u8] = if rng.bool() { b"ACGT" } else { b"ACGTDEFHIKLM" };
        let (pattern, text) = inputs::copies(&mut rng, letters, m, k);
        let rules = Rules { hamming: false, ..inputs::rules(&mut rng, k) };
        let found = find(Engine::Gates, rules.searcher(), &pattern, &text);
        let banded = find(Engine::BandedGates, rules.searcher(), &pattern, &text);
        assert!(found.positions().eq(oracle::starts(&pattern, &text, rules)), "seed {seed}");
        assert!(found.positions().eq(banded.positions()), "seed {seed}");
        by_bands += runs(banded.stats(), "banded gates");
        if by_gates_alone(found.stats()) {
            settled += found.stats();
            several += usize::from(runs(found.stats(), "guides") > 1);
            linear += usize::from(rules.linear);
        }
    }
    assert!(runs(settled, "gates") > 1000 && runs(settled, "short cuts") > 2, "{settled:?}");
    assert!(several > 50 && linear > 50 && by_bands > 1000, "{several} {linear} {by_bands}");
}

/// Brute force over all rotations is out of reach here, so the scan stands in for it.
#[test]
fn a_share_of_the_sections_loses_no_start_of_a_long_pattern() {
    let mut by_gates = 0;
    for (seed, mut rng) in seeds(30) {
        let m = rng.usize(2100..3200);
        // Too many edits for probes, and few enough for a share of the sections.
        let k = rng.usize(m / 10..m / 7);
        // With mostly two letters, that share rules out too little, and all are tried.
        let letters: &[u8] = if seed % 4 == 0 { b"AAAACTTTT" } else { b"ACGT" };
        let (pattern, copies) = inputs::copies(&mut rng, letters, m, k);
        let text = [inputs::random(&mut rng, letters, 3 * m), copies].concat();
        let rules = Rules { linear: seed % 3 == 0, ..Rules::edits(k) };
        let found = find(Engine::Gates, rules.searcher(), &pattern, &text);
        let expected = match rules.linear {
            true => oracle::starts(&pattern, &text, rules),
            false => find(Engine::Scan, rules.searcher(), &pattern, &text).positions().collect(),
        };
        assert!(found.positions().eq(expected), "seed {seed}");
        by_gates += usize::from(by_gates_alone(found.stats()));
    }
    assert!(by_gates > 10, "{by_gates}");
}

#[test]
fn a_stray_seed_before_a_copy_does_not_stop_gates() {
    for (seed, mut rng) in seeds(10) {
        let pattern = inputs::random(&mut rng, b"ACGT", 2000);
        // The pattern's end, on the copy's own diagonal but too many edits away to be joined to it.
        let stray = &pattern[1790..1850];
        let flanks = [3000, 150, 3000].map(|len| inputs::random(&mut rng, b"ACGT", len));
        let text = [&flanks[0], stray, &flanks[1], &pattern, &flanks[2]].concat();
        let found = find(Engine::Gates, Searcher::new(40), &pattern, &text);
        assert!(by_gates_alone(found.stats()) && runs(found.stats(), "guides") > 1, "seed {seed}");
        assert_eq!(found.positions().filter(|start| (3180..3240).contains(start)).count(), 60);
    }
}

/// Bands of many words, under cut-offs that rise by more than a word at a time.
#[test]
fn bands_find_what_waves_do_in_long_copies_with_gaps() {
    let mut by_bands = 0;
    for (seed, mut rng) in seeds(150) {
        let m = rng.usize(500..4000);
        let k = rng.usize(m / 40..m / 5);
        let pattern = inputs::random(&mut rng, b"ACGT", m);
        let linear = seed % 3 == 0;
        let turned = if linear { pattern.clone() } else { inputs::rotated(&mut rng, &pattern) };
        let edits = rng.usize(..k / 2);
        let mut copy = inputs::mutated(&mut rng, &turned, edits);
        let at = rng.usize(..m - k);
        let [lost, gained] = [(); 2].map(|()| rng.usize(..k) * usize::from(rng.bool()));
        copy.splice(at..at + lost / 2, inputs::random(&mut rng, b"ACGT", gained));
        let flanks =
            [(); 2].map(|()| rng.usize(..3 * k)).map(|len| inputs::random(&mut rng, b"ACGT", len));
        let text = [&flanks[0][..], &copy, &flanks[1]].concat();
        let searcher = Rules { linear, ..Rules::edits(k) }.searcher();
        let found = find(Engine::BandedGates, searcher.clone(), &pattern, &text);
        let expected = find(Engine::Gates, searcher, &pattern, &text);
        assert!(found.positions().eq(expected.positions()), "seed {seed}");
        by_bands += usize::from(found.count() > 0 && runs(found.stats(), "banded gates") > 0);
    }
    assert!(by_bands > 80, "{by_bands}");
}

#[test]
fn bands_align_a_far_copy_as_waves_do() {
    for (seed, mut rng) in seeds(40) {
        let m = rng.usize(2000..4000);
        let mut letters = inputs::random(&mut rng, b"ACGT", m);
        // So many edits that bands are the cheaper, and so few that waves keep all their cells.
        let mut text = inputs::mutated(&mut rng, &letters, m / 3);
        let [at, lost, gained] = [m / 2, m / 20, m / 20].map(|most| rng.usize(..most));
        text.splice(at..at + lost, inputs::random(&mut rng, b"ACGT", gained));
        if seed % 4 == 0 {
            inputs::blur(&mut rng, &mut letters, 20, 100);
        }
        let archive = inputs::genomes(&[text], false);
        let searcher = Searcher::new(m as u32 * 2 / 5).linear(true).strands(Strands::Forward);
        let [by_bands, by_waves] =
            [Without::default(), "band-alignment".parse().unwrap()].map(|without| {
                let matches = searcher
                    .clone()
                    .without(without)
                    .search(&Pattern::new(&letters).unwrap(), &archive);
                Vec::from_iter(matches.unwrap().hits().map(|hit| (hit.edits, hit.cigar)))
            });
        assert!(by_bands == by_waves && by_bands[0].0.pow(2) > 80 * m as u64, "seed {seed}");
    }
}
