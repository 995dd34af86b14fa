//! Patterns with IUPAC codes and runs of N, on every route and engine, against brute force.

use fastrand::Rng;
use slpcpm::tuning::{Engine, Route};
use slpcpm::{Algorithm, Backend, Error, Index, Pattern, Searcher};
use testkit::inputs::{self, seeds};
use testkit::oracle::{Rules, reverse_complement};

use crate::hits::check_hits;
use crate::routes::{collection, cut, shape_for};
use crate::runs;
use crate::starts::{BOTH, check_matches, expected};

#[test]
fn every_route_has_the_starts_of_brute_force() {
    for &route in Route::ALL.iter().filter(|&&route| route != Route::Beginning) {
        let mut served = 0;
        for (seed, mut rng) in seeds(30) {
            let (mut records, ..) = collection(&mut rng, 0);
            let (m, k) = shape_for(route, &mut rng);
            let m = m + rng.usize(..2) * rng.usize(..m);
            let rules = Rules {
                circular: rng.bool(),
                iupac: true,
                linear: rng.bool() || m > 100 && rng.bool(),
                ..inputs::rules(&mut rng, k)
            };
            let mut letters = cut(&mut rng, &records, m, rules);
            inputs::blur(&mut rng, &mut letters, 4, m / 3 * (seed as usize % 2));
            if seed % 3 == 0 {
                // Here each code faces itself.
                records.push(inputs::mutated(&mut rng, &letters, k));
            }
            if rng.bool() {
                letters = reverse_complement(&letters);
            }
            let index = Index::new(&inputs::genomes(&records, true));
            let searcher = rules.searcher().forcing(Some(route), None);
            let matches =
                searcher.search(&Pattern::new(&letters).unwrap(), index.archive()).unwrap();
            let what = format!("{route:?} seed {seed} {rules:?}");
            check_matches(&matches, &expected(&letters, &records, BOTH, rules), &what);
            served += usize::from(matches.decision().route == route);
        }
        assert!(served > 12, "{route:?} {served}");
    }
}

#[test]
fn signatures_lose_no_record_to_a_code() {
    for (seed, mut rng) in seeds(20) {
        let mut letters = inputs::random(&mut rng, b"ACGT", 50);
        let records: Vec<_> = (0..70).map(|_| inputs::mutated(&mut rng, &letters, 2)).collect();
        inputs::blur(&mut rng, &mut letters, 8, 10);
        let rules = Rules { iupac: true, linear: rng.bool(), ..Rules::edits(1) };
        let archive = inputs::genomes(&records, true);
        let searcher = rules.searcher().forcing(Some(Route::Pieces), None);
        let matches = searcher.search(&Pattern::new(&letters).unwrap(), &archive).unwrap();
        check_matches(
            &matches,
            &expected(&letters, &records, BOTH, rules),
            &format!("seed {seed}"),
        );
        assert_eq!(matches.decision().route, Route::Pieces);
    }
}

#[test]
fn every_engine_has_the_hits_of_brute_force() {
    for (engine, counter, letters_per_edit) in [
        (Engine::Sieve, "stretches sieved", 30),
        (Engine::Gates, "gates", 8),
        (Engine::BandedGates, "banded gates", 8),
        (Engine::Junction, "stretches scanned", 8),
        (Engine::Progressions, "stretches scanned", 30),
    ] {
        let mut served = 0;
        for (seed, mut rng) in seeds(if counter == "stretches scanned" { 15 } else { 60 }) {
            let m = rng.usize(60..100);
            let k = rng.usize(..=m / letters_per_edit);
            let (mut pattern, mut text) = match counter {
                "stretches scanned" => inputs::pair(&mut rng, m, 2 * m, k),
                _ => inputs::copies(&mut rng, b"ACGT", m, k),
            };
            text.truncate(3 * m);
            inputs::blur(&mut rng, &mut pattern, 2, m / 5);
            inputs::add_codes(&mut rng, &mut text, 2);
            let rules = Rules { circular: rng.bool(), iupac: true, ..inputs::rules(&mut rng, k) };
            let searcher = rules.searcher().forcing(Some(Route::Everything), Some(engine));
            let what = format!("{engine:?} seed {seed} {rules:?}");
            let (hits, stats) = check_hits(&pattern, &text, rules, &searcher, &what);
            served += usize::from(!hits.is_empty() && runs(stats, counter) > 0);
        }
        assert!(served > 3, "{engine:?} {served}");
    }
}

/// Brute force is out of reach at this size, so the scan of everything stands in for it.
#[test]
fn a_long_pattern_with_runs_of_n_has_the_hits_of_the_scan() {
    let mut unscanned = 0;
    for (seed, mut rng) in seeds(24) {
        let m = rng.usize(800..2500);
        let k = rng.usize(..=m / [200, 40, 10][seed as usize % 3]);
        let (mut letters, copies) = inputs::copies(&mut rng, b"ACGT", m, k);
        (0..3).for_each(|_| inputs::blur(&mut rng, &mut letters, 3, m / 8));
        let text = [inputs::random(&mut rng, b"ACGT", 2 * m), copies].concat();
        let archive = inputs::genomes(&inputs::relatives(&mut rng, &text, 2), true);
        let pattern = Pattern::new(&letters).unwrap();
        let rules = Rules { iupac: true, ..inputs::rules(&mut rng, k) };
        let search = |route, engine| {
            let matches =
                rules.searcher().forcing(route, engine).search(&pattern, &archive).unwrap();
            let starts: Vec<_> = matches
                .positions()
                .map(|(record, strand, at)| (record.index(), strand, at))
                .collect();
            let hits: Vec<_> =
                matches.hits().map(|hit| [hit.start, hit.end, hit.edits, hit.rotation]).collect();
            ((starts, hits), runs(matches.stats(), "stretches scanned"))
        };
        let (expected, _) = search(Some(Route::Everything), Some(Engine::Scan));
        let engines = [Engine::Sieve, Engine::Gates, Engine::BandedGates].into_iter().cycle();
        for (&route, engine) in Route::ALL.iter().zip(engines.skip(seed as usize / 3)) {
            assert!(
                search(Some(route), Some(engine)).0 == expected,
                "seed {seed} {route:?} {engine:?}"
            );
        }
        let (found, scanned) = search(None, None);
        assert!(found == expected, "seed {seed}");
        unscanned += usize::from(!found.0.is_empty() && scanned == 0);
    }
    assert!(unscanned > 8, "{unscanned}");
}

#[test]
fn codes_take_no_more_windows_and_no_scan() {
    let mut rng = Rng::with_seed(0);
    let genome = inputs::random(&mut rng, b"ACGT", 200_000);
    let records: Vec<_> = (0..5).map(|_| inputs::mutated(&mut rng, &genome, 200)).collect();
    let archive = inputs::genomes(&records, true);
    let plain = &genome[50_000..55_000];
    let mut coded = plain.to_vec();
    (0..4).for_each(|_| inputs::blur(&mut rng, &mut coded, 3, 400));
    let [plain, coded] = [plain, &coded].map(|letters| {
        Searcher::new(50).search(&Pattern::new(letters).unwrap(), &archive).unwrap()
    });
    assert_eq!(coded.hits().count(), 5);
    assert_eq!(coded.decision().route, plain.decision().route);
    assert!(coded.stats().windows <= 2 * plain.stats().windows);
    assert_eq!(runs(coded.stats(), "stretches scanned"), 0);
}

#[test]
fn what_needs_equal_letters_refuses_only_codes_that_would_count() {
    let genome = inputs::archive(b">a\nTTGATTACAGG\n");
    let text = inputs::archive(b"so GAYTACA it is");
    let [plain, coded] = ["GATTACA", "GAYTACA"].map(|letters| Pattern::new(letters).unwrap());
    let default = Searcher::new(0).linear(true);
    assert_eq!(default.search(&coded, &genome).unwrap().count(), 1);
    assert_eq!(default.find(b"GAYTACA", b"GATTACA GAYTACA").unwrap().first(), Some(8));
    for searcher in
        [default.clone().backend(Backend::Compressed), default.algorithm(Algorithm::Locked)]
    {
        assert!(matches!(searcher.search(&coded, &genome), Err(Error::IupacCodes(_))));
        assert_eq!(searcher.search(&plain, &genome).unwrap().count(), 1);
        assert_eq!(searcher.search(&coded, &text).unwrap().count(), 1);
        assert_eq!(searcher.iupac(false).search(&coded, &genome).unwrap().count(), 0);
    }
}

#[test]
fn a_compressed_pattern_is_expanded_only_for_codes_that_may_match() {
    let genome = inputs::genomes(&[b"AC".repeat(5000)], true);
    let search = |notation, backend| {
        let pattern = inputs::pattern_of(&inputs::grammar(notation));
        Searcher::new(0)
            .linear(true)
            .backend(backend)
            .search(&pattern, &genome)
            .map(|found| found.count())
    };
    assert_eq!(search("T = \"AC\"^1000000000000 \"N\"", Backend::Auto).unwrap(), 0);
    assert_eq!(search("T = \"AC\"^4999 \"n\"", Backend::Auto).unwrap(), 1);
    assert_eq!(search("T = \"AC\"^4999", Backend::Compressed).unwrap(), 2);
    assert!(matches!(
        search("T = \"AC\"^4999 \"N\"", Backend::Compressed),
        Err(Error::IupacCodes(_))
    ));
}

#[test]
fn the_letters_of_a_word_are_no_codes_in_the_dna_beside_it() {
    let mut builder = slpcpm::Builder::new();
    builder.add("notes.txt", &b"the boundary of a set\n"[..]).unwrap();
    builder.add("genome.fa", &b">chr\nGGCATTTGCATTGACCAGTTACGGATTACA\n"[..]).unwrap();
    let archive = builder.finish().unwrap();
    let samples = |pattern: &str| {
        let matches =
            Searcher::new(1).linear(true).search(&Pattern::new(pattern).unwrap(), &archive);
        let mut names: Vec<_> = matches
            .unwrap()
            .tracks()
            .map(|track| track.record().sample().name().to_owned())
            .collect();
        names.dedup();
        names
    };
    assert_eq!(samples("boundry"), ["notes.txt"]);
    assert_eq!(samples("BATNDRY"), ["genome.fa"]);
}
