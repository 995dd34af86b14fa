//! Every route and every engine, forced, against brute force.

use std::sync::{Arc, Mutex};

use fastrand::Rng;
use slpcpm::tasks::search::Wanted;
use slpcpm::tuning::{Engine, Route, Without};
use slpcpm::{Archive, Backend, Error, Index, Pattern, Searcher, Strand, Workers};
use testkit::inputs::{self, seeds};
use testkit::oracle::{self, Rules, reverse_complement};

use crate::deciding::{early, early_many, numbered, options, query};
use crate::hits::check_hits;
use crate::index::with_index_file;
use crate::runs;
use crate::starts::{BOTH, check_matches, expected};

/// A stretch of a record, which may pass its origin or touch its end, with up to `k` edits.
pub fn cut(rng: &mut Rng, records: &[Vec<u8>], m: usize, rules: Rules) -> Vec<u8> {
    let record = &records[rng.usize(..records.len())];
    let at = [0, record.len().saturating_sub(m), rng.usize(..record.len())][rng.usize(..4).min(2)];
    let mut letters: Vec<u8> = record.iter().copied().cycle().skip(at).take(m).collect();
    if !rules.linear {
        letters = inputs::rotated(rng, &letters);
    }
    if rng.bool() {
        // Evenly spaced edits leave the fewest pieces.
        for edit in (0..rules.k).rev() {
            let at = (2 * edit + 1) * m / (2 * rules.k);
            match rng.u8(..3) {
                0 => _ = letters.remove(at),
                1 => letters.insert(at, b'A'),
                _ => letters[at] = b'C',
            }
        }
        return letters;
    }
    let edits = rng.usize(..=rules.k);
    inputs::mutated(rng, &letters, edits)
}

/// Related records with a tandem repeat: over a pool, as a grammar of letters, or as raw bytes.
pub fn collection(rng: &mut Rng, kind: u64) -> (Vec<Vec<u8>>, Archive, &'static [Strand]) {
    let mut text = inputs::random(rng, b"ACGT", 260);
    let unit = rng.usize(1..30);
    text.extend(inputs::periodic(&text[..unit], 100));
    if kind == 2 {
        let notation = format!(
            "U = \"{}\"\nT = \"{}\" U^9 \"T\" U",
            text[..unit].escape_ascii(),
            text.escape_ascii()
        );
        let archive = inputs::grammar(&notation);
        return (vec![inputs::letters_of(&archive)], archive, &[Strand::Forward]);
    }
    let records = inputs::relatives(rng, &text, 4);
    let archive = inputs::genomes(&records, kind != 1);
    (records, archive, BOTH)
}

/// A length and a number of edits, counting IUPAC codes, to which a route applies.
pub fn shape_for(route: Route, rng: &mut Rng) -> (usize, usize) {
    let (k, letters_per_edit) = match route {
        Route::Everything | Route::Beginning => (rng.usize(..6), rng.usize(2..9)),
        Route::Seeds => (rng.usize(..5), rng.usize(13..20)),
        Route::DenseSeeds | Route::Pieces => (rng.usize(..6), rng.usize(5..9)),
        Route::Bounds | Route::AlignedBounds => (rng.usize(..6), rng.usize(8..20)),
        Route::EditedPieces => (rng.usize(2..6), rng.usize(5..8)),
        Route::Index => (rng.usize(..3), 33),
    };
    ((k + 2) * letters_per_edit + rng.usize(..6), k)
}

/// Gives the last fraction that a search has reported.
fn watched(searcher: Searcher) -> (Searcher, impl Fn() -> f64) {
    let done = Arc::new(Mutex::new(0f64));
    let shared = done.clone();
    let report = move |fraction: f64| {
        let mut done = shared.lock().unwrap();
        *done = done.max(fraction);
    };
    (searcher.progress(report), move || std::mem::take(&mut done.lock().unwrap()))
}

fn check_route(route: Route) {
    let mut found = 0;
    for (seed, mut rng) in seeds(60) {
        let kind = match route {
            // Edited pieces need bases, and bounds need them in the pool.
            Route::EditedPieces => seed % 2,
            Route::Bounds | Route::AlignedBounds => 0,
            _ => seed % 4,
        };
        let (records, archive, strands) = collection(&mut rng, kind);
        let (m, most) = shape_for(route, &mut rng);
        let codes = if seed % 8 == 0 { most.min(2) } else { 0 };
        // Edited pieces need two edits.
        let k = if route == Route::EditedPieces { most } else { most - codes };
        let rules = Rules {
            circular: rng.bool(),
            iupac: codes > 0,
            linear: rng.bool() || m > 100 && rng.bool(),
            ..inputs::rules(&mut rng, k)
        };
        let pattern = |_| {
            let mut letters = cut(&mut rng, &records, m, rules);
            letters.iter_mut().filter(|letter| **letter == b'N').for_each(|letter| *letter = b'A');
            (0..codes).for_each(|code| letters[3 * code] = b"NRY"[rng.usize(..3)]);
            if rng.u8(..4) == 0 { reverse_complement(&letters) } else { letters }
        };
        let letters: Vec<_> =
            (0..if route == Route::Beginning { 1 } else { 3 }).map(pattern).collect();
        let patterns: Vec<_> = letters.iter().map(|p| Pattern::new(p).unwrap()).collect();
        let expected: Vec<_> =
            letters.iter().map(|p| expected(p, &records, strands, rules)).collect();
        let index = Index::new(&archive);
        // Every route also runs on the grammar of an index file.
        let (_folder, paged) = with_index_file(&archive);
        let archive = match route {
            _ if seed % 5 < 2 => &paged,
            Route::Index => index.archive(),
            _ => &archive,
        };
        let what = format!("seed {seed} {rules:?}");
        // Each choice is off in turn, for the route and for the chooser.
        for (name, without) in Without::each().skip(seed as usize % 4).step_by(4) {
            for forced in [Some(route), None] {
                let searcher = rules.searcher().forcing(forced, None).without(without);
                for (matches, expected) in searcher.search_many(&patterns, archive).zip(&expected) {
                    let matches = matches.unwrap();
                    check_matches(&matches, expected, &format!("{what} without {name}"));
                    assert_ne!(matches.decision().route.name(), name);
                }
            }
        }
        let queries: Vec<_> = letters.iter().map(|letters| query(letters)).collect();
        let [anys, firsts] = [Wanted::Any, Wanted::First]
            .map(|wanted| early_many(&queries, archive, &options(rules, wanted, Some(route))));
        for ((any, first), expected) in anys.iter().zip(firsts).zip(&expected) {
            assert!(any.start.map_or(expected.is_empty(), |any| expected.contains(&any)), "{what}");
            assert_eq!(first.start, expected.first().copied(), "{what}");
            if route != Route::Beginning || first.start.is_some() {
                assert_eq!(first.route, route, "{what}");
                found += usize::from(first.start.is_some());
            }
        }
        let (searcher, done) = watched(rules.searcher().forcing(Some(route), None));
        for (matches, expected) in searcher.search_many(&patterns, archive).zip(&expected) {
            let matches = matches.unwrap();
            assert_eq!(numbered(matches.first()), expected.first().copied(), "{what}");
            check_matches(&matches, expected, &what);
            if route != Route::Beginning {
                assert_eq!(matches.decision().route, route, "{what}");
                found += usize::from(!expected.is_empty());
            }
        }
        assert!(done() > 0.999, "{what}");
        for pattern in &patterns {
            searcher.first(pattern, archive).unwrap();
            assert!(done() > 0.999, "{what}");
        }
    }
    assert!(found > 30, "{found}");
}

#[test]
fn every_route_has_the_starts_of_brute_force_and_reports_its_progress() {
    std::thread::scope(|scope| {
        for &route in Route::ALL {
            let named = std::thread::Builder::new().name(route.name().into());
            named.spawn_scoped(scope, move || check_route(route)).unwrap();
        }
    });
}

#[test]
fn every_route_stops_at_the_first_record_with_a_start() {
    let mut rng = Rng::with_seed(0);
    let gene = inputs::random(&mut rng, b"ACGT", 200);
    let record = |_| {
        let flanks = [100, 100].map(|len| inputs::random(&mut rng, b"ACGT", len));
        [&flanks[0][..], &inputs::mutated(&mut rng, &gene, 2), &flanks[1]].concat()
    };
    let index = Index::new(&inputs::genomes(&(0..50).map(record).collect::<Vec<_>>(), true));
    for &route in Route::ALL {
        let first =
            early(&gene, index.archive(), &options(Rules::edits(3), Wanted::First, Some(route)));
        assert_eq!(first.route, route);
        assert_eq!(first.start.unwrap().0, 0);
        assert!(first.stats.windows < 10, "{route:?}");
    }
}

#[test]
fn every_route_can_be_cancelled() {
    let text = inputs::random(&mut Rng::with_seed(0), b"ACGT", 5000);
    let index = Arc::new(Index::new(&inputs::genomes(std::slice::from_ref(&text), true)));
    for &route in Route::ALL {
        let index = index.clone();
        let pattern = text[1000..1200].to_vec();
        let options = options(Rules::edits(3), Wanted::First, Some(route));
        let endless = move || while early(&pattern, index.archive(), &options).route == route {};
        let result = Workers::default().run(endless, || true);
        assert!(matches!(result, Err(Error::Cancelled)), "{route:?}");
    }
    // Work that went on would still hold its clone.
    assert_eq!(Arc::strong_count(&index), 1);
}

/// A pattern, a text and rules that an engine serves, and the name under which it counts its runs.
fn case_for(engine: Engine, rng: &mut Rng) -> (Vec<u8>, Vec<u8>, Rules, &'static str) {
    let m = rng.usize(48..80);
    let (k, counter) = match engine {
        Engine::Junction => (rng.usize(..m / 4), "cut-repeat stretches"),
        Engine::Sieve => (rng.usize(..3), "stretches sieved"),
        Engine::Gates => (rng.usize(..m / 6), "gates"),
        Engine::BandedGates => (rng.usize(..m / 6), "banded gates"),
        Engine::OuterGates => (rng.usize(..m / 16), "outer gates"),
        Engine::Progressions => (rng.usize(..5), "periodic stretches"),
        Engine::Scan => (rng.usize(..m / 3), "stretches scanned"),
    };
    let mut rules = Rules { circular: rng.bool(), ..inputs::rules(rng, k) };
    rules.hamming &= engine != Engine::Junction;
    let (mut pattern, mut text) = match rng.bool() {
        true if !counter.ends_with("gates") => inputs::pair(rng, m, 2 * m, k),
        _ => inputs::copies(rng, b"ACGT", m, k),
    };
    text.truncate(3 * m);
    if engine == Engine::Junction {
        let unit = &pattern[..rng.usize(1..6)].to_vec();
        text = inputs::mutated(rng, &inputs::periodic(unit, 2 * m), k);
        pattern = inputs::periodic(unit, m);
        if !rules.linear {
            pattern = inputs::rotated(rng, &pattern);
        }
    }
    (pattern, text, rules, counter)
}

#[test]
fn every_engine_has_the_hits_of_brute_force() {
    for &engine in Engine::ALL {
        let mut served = 0;
        for (seed, mut rng) in seeds(if engine == Engine::Scan { 60 } else { 200 }) {
            let (pattern, text, rules, counter) = case_for(engine, &mut rng);
            let searcher = rules.searcher().backend(Backend::Window);
            let searcher = searcher.forcing(Some(Route::Everything), Some(engine));
            let what = format!("{engine:?} seed {seed} {rules:?}");
            let (hits, stats) = check_hits(&pattern, &text, rules, &searcher, &what);
            served += usize::from(!hits.is_empty() && runs(stats, counter) > 0);
        }
        assert!(served > 20, "{engine:?} {served}");
    }
}

#[test]
fn a_gap_of_a_half_a_third_or_a_whole_period_is_found_by_every_engine() {
    let mut gates = 0;
    for (seed, mut rng) in seeds(250) {
        let m = rng.usize(90..200);
        let (pattern, relative, k) = inputs::at_fractions(&mut rng, m);
        let rules = Rules { circular: true, ..Rules::edits(k) };
        let expected: Vec<_> = oracle::starts(&pattern, &relative, rules)
            .into_iter()
            .map(|at| (0, Strand::Forward, at))
            .collect();
        let archive = inputs::genomes(&[relative], true);
        for engine in [Engine::Gates, Engine::BandedGates, Engine::Sieve, Engine::Scan] {
            let searcher = rules.searcher().strands(slpcpm::Strands::Forward);
            let searcher = searcher.forcing(None, Some(engine));
            let matches = searcher.search(&Pattern::new(&pattern).unwrap(), &archive).unwrap();
            check_matches(&matches, &expected, &format!("seed {seed} {engine:?}"));
            assert!(matches.hits().all(|hit| hit.edits <= k as u64));
            gates += runs(matches.stats(), "guides");
        }
    }
    assert!(gates > 200, "{gates}");
}

/// Far more rows than the scan's band has, and many undecided starts.
#[test]
fn a_flawed_repeat_is_found_in_its_array() {
    for (seed, mut rng) in seeds(12) {
        let len = rng.usize(5..8);
        let unit = inputs::random(&mut rng, b"ACGT", len);
        let m = rng.usize(280..380);
        let pattern = inputs::mutated(&mut rng, &inputs::periodic(&unit, m), 1 + seed as usize % 3);
        let rules = Rules::edits(rng.usize(4..20));
        let flaws = rng.usize(..=rules.k);
        let array = inputs::mutated(&mut rng, &inputs::periodic(&unit, m + 60), flaws);
        let text =
            [inputs::random(&mut rng, b"ACGT", 50), array, inputs::random(&mut rng, b"ACGT", 50)]
                .concat();
        for engine in [Some(Engine::Scan), None] {
            let searcher = rules.searcher().forcing(None, engine);
            let what = format!("seed {seed} {engine:?}");
            let (_, stats) = check_hits(&pattern, &text, rules, &searcher, &what);
            assert!(engine.is_none() || runs(stats, "stretches scanned") > 0, "{what}");
        }
    }
}

/// Brute force is out of reach at this size, so the forced scan stands in for it.
#[test]
fn the_stages_find_the_starts_of_the_scan_in_a_long_array() {
    for (seed, mut rng) in seeds(30) {
        let len = rng.usize(1..9);
        let unit = inputs::random(&mut rng, b"ACGT", len);
        let m = rng.usize(700..1200);
        let pattern = inputs::mutated(&mut rng, &inputs::periodic(&unit, m), 1 + seed as usize % 4);
        let flaws = rng.usize(..8);
        let array = inputs::mutated(&mut rng, &inputs::periodic(&unit, 2 * m), flaws);
        let flanks = [0, 1].map(|_| inputs::random(&mut rng, b"ACGT", 150));
        let archive = inputs::genomes(&[[&flanks[0][..], &array, &flanks[1]].concat()], true);
        let k = rng.u32(20..40);
        let [expected, found] = [Some(Engine::Scan), None].map(|engine| {
            let searcher = slpcpm::Searcher::new(k).forcing(None, engine);
            searcher.search(&Pattern::new(&pattern).unwrap(), &archive).unwrap()
        });
        assert!(found.positions().eq(expected.positions()), "seed {seed}");
    }
}

#[test]
fn equal_letters_are_solved_once_whatever_spells_them() {
    let mut rng = Rng::with_seed(0);
    let pattern = inputs::random(&mut rng, b"ACGT", 60);
    let variants = [2, 3].map(|edits| inputs::mutated(&mut rng, &pattern, edits));
    let records: Vec<_> = (0..10).map(|number| variants[number % 2].clone()).collect();
    // No record shares a symbol with another.
    let mut builder = slpcpm::Builder::new();
    builder.verbatim(true).quick(true).add("sample", &inputs::fasta(&records)[..]).unwrap();
    let archive = builder.finish().unwrap();
    let rules = Rules::edits(8);
    let searcher = rules.searcher().forcing(Some(Route::Everything), None);
    let search = || searcher.search(&Pattern::new(&pattern).unwrap(), &archive).unwrap();
    let matches = crate::on_threads(1, search);
    check_matches(&matches, &expected(&pattern, &records, BOTH, rules), "");
    assert_eq!(runs(matches.stats(), "known windows"), 8);
    let row = |hit: slpcpm::Hit| (hit.record.index(), hit.start, hit.end, hit.edits, hit.cigar);
    assert!(matches.hits().map(row).eq(matches.tracks().flat_map(|track| track.hits()).map(row)));
}

#[test]
fn a_repeat_in_the_pattern_sends_seeds_and_the_index_on_to_the_next_estimate() {
    let mut rng = Rng::with_seed(0);
    let repeat = inputs::random(&mut rng, b"ACGT", 500);
    let unit = |_| [inputs::random(&mut rng, b"ACGT", 800), repeat.clone()].concat();
    let genome: Vec<u8> = (0..600).flat_map(unit).collect();
    let records: Vec<_> = (0..30).map(|_| inputs::mutated(&mut rng, &genome, 300)).collect();
    let archive = inputs::genomes(&[&records[..], &records].concat(), true);
    let pattern = Pattern::new(&genome[13_400..14_400]).unwrap();
    // Block bounds would be as cheap as seeds here, and might come first.
    let searcher = Searcher::new(20).without("bounds".parse().unwrap());
    let by_seeds =
        searcher.clone().forcing(Some(Route::Seeds), None).search(&pattern, &archive).unwrap();
    let index = Index::new(&archive);
    for archive in [&archive, index.archive()] {
        let matches = searcher.search(&pattern, archive).unwrap();
        let estimates: Vec<_> = matches.decision().estimates().collect();
        let gave_up =
            |line: &String| line.starts_with("seeds") && line.ends_with("too many windows");
        assert!(estimates.iter().any(gave_up), "{estimates:?}");
        assert!(matches.count() > 0 && matches.count() == by_seeds.count());
        assert!(matches.stats().windows < by_seeds.stats().windows);
    }
}

/// Between two changes of these genomes, a stretch seldom holds enough blocks of 32.
#[test]
fn a_routes_cost_counts_the_windows_that_chance_leaves_it() {
    let mut rng = Rng::with_seed(0);
    let genome = inputs::random(&mut rng, b"ACGT", 100_000);
    let records: Vec<_> = (0..20).map(|_| inputs::mutated(&mut rng, &genome, 700)).collect();
    let archive = inputs::genomes(&records, true);
    let pattern = Pattern::new(inputs::random(&mut rng, b"ACGT", 171)).unwrap();
    let searcher = Searcher::new(17).without("gaps".parse().unwrap());
    let search = |route| searcher.clone().forcing(route, None).search(&pattern, &archive).unwrap();
    let [chosen, aligned] = [None, Some(Route::AlignedBounds)].map(search);
    assert_eq!(chosen.decision().reason, "the cheapest");
    assert!(10 * chosen.stats().windows < aligned.stats().windows);
}

/// The circle's pieces are too costly to join a batch's pass, and so get a pass of their own.
#[test]
fn a_common_word_sends_seeds_on_to_pieces() {
    let mut rng = Rng::with_seed(0);
    let word = |_| [inputs::random(&mut rng, b"abcdefghijklmnop", 6), b" the ".into()].concat();
    let mut version: Vec<u8> = (0..4000).flat_map(word).collect();
    version.extend(b" the qrstuvwxyz");
    let next = |_| {
        (0..20).for_each(|_| version[rng.usize(..40_000)] = rng.u8(b'a'..=b'd'));
        version.clone()
    };
    let archive = inputs::archive(&(0..100).flat_map(next).collect::<Vec<_>>());
    let pattern = Pattern::new(" the qrstuvwxyz").unwrap();
    for linear in [true, false] {
        let searcher = Searcher::new(2).linear(linear);
        let [found, expected] = [None, Some(Route::Everything)]
            .map(|route| searcher.clone().forcing(route, None).search(&pattern, &archive).unwrap());
        let first = found.decision().estimates().next().unwrap();
        assert!(first.starts_with("dense-seeds") && first.contains("gave up"), "{first}");
        assert_eq!(found.decision().route, Route::Pieces);
        assert!(found.count() >= 100 && found.positions().eq(expected.positions()));
    }
}
