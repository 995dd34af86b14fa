//! One table of cases, with each fast path switched off and with each instruction set.

use std::fmt::Debug;

use slpcpm::tuning::{Engine, Route, Simd, Without};
use slpcpm::{Circle, Pattern, Searcher, Strand, Strands};
use testkit::inputs::{self, seeds};
use testkit::oracle::{self, Rules};

use crate::routes::cut;
use crate::runs;

/// Runs `work` in every configuration, each of which must give what it gives by default.
pub fn check_all<T: PartialEq + Debug + Send>(work: impl Fn(Without) -> T + Sync) {
    let expected = work(Without::default());
    for (name, without) in Without::each() {
        assert_eq!(work(without), expected, "without {name}");
    }
    for (name, simd) in Simd::each() {
        let Some(simd) = simd else {
            testkit::skip(&format!("this processor has no {name}"));
            continue;
        };
        let threads = rayon::ThreadPoolBuilder::new().start_handler(move |_| simd.choose());
        assert_eq!(
            threads.build().unwrap().install(|| work(Without::default())),
            expected,
            "{name}"
        );
    }
}

#[test]
fn searches_have_the_starts_of_brute_force_and_the_same_hits() {
    let routes = [
        Route::Everything,
        Route::Seeds,
        Route::DenseSeeds,
        Route::Bounds,
        Route::AlignedBounds,
        Route::Pieces,
        Route::EditedPieces,
    ];
    let engines = [None, Some(Engine::Scan), Some(Engine::Gates), Some(Engine::BandedGates)];
    let case = |(seed, mut rng): (u64, fastrand::Rng)| {
        let (m, k) =
            [(20, 3), (24, 1), (70, 9), (200, 40), (450, 30), (420, 90)][seed as usize % 6];
        let mut text = inputs::random(&mut rng, b"ACGT", m + 150);
        text.extend(inputs::periodic(&text[..rng.usize(1..9)], m / 2));
        let records = [text.clone(), inputs::mutated(&mut rng, &text, k / 2), text];
        let rules = Rules { linear: seed % 4 < 2, circular: rng.bool(), ..Rules::edits(k) };
        let pattern = cut(&mut rng, &records, m, rules);
        let expected = crate::starts::expected(&pattern, &records, &[Strand::Forward], rules);
        let searcher = rules.searcher().strands(Strands::Forward);
        let searcher =
            searcher.forcing(Some(routes[seed as usize % 7]), engines[seed as usize / 6 % 4]);
        (searcher, Pattern::new(pattern).unwrap(), inputs::genomes(&records, true), expected)
    };
    let cases: Vec<_> = seeds(42).map(case).collect();
    check_all(|without| {
        let mut hits = Vec::new();
        for (searcher, pattern, archive, expected) in &cases {
            let matches = searcher.clone().without(without).search(pattern, archive).unwrap();
            crate::starts::check_matches(&matches, expected, &format!("{without:?} {searcher:?}"));
            hits.extend(matches.hits().map(|hit| (hit.start, hit.end, hit.edits, hit.rotation)));
        }
        assert!(hits.len() > cases.len());
        hits
    });
}

#[test]
fn circles_have_the_turn_of_brute_force_and_the_same_clusters() {
    let case = |(_, mut rng): (u64, fastrand::Rng)| {
        let m = rng.usize(40..200);
        let (reference, record) = inputs::circles(&mut rng, m);
        let expected = oracle::closest_rotation(&reference, &record).unwrap();
        let circle = |letters| Circle::new(letters, Some(slpcpm::Alphabet::Other)).unwrap();
        ([reference, record].map(circle), expected)
    };
    let cases: Vec<_> = seeds(30).map(case).collect();
    check_all(|without| {
        for ([reference, record], (edits, offset)) in &cases {
            let k = Some((*edits as u32 + 5).into());
            let record = record.clone().without(without);
            let found = record.compare(std::slice::from_ref(reference), k).unwrap().unwrap();
            assert!(found.copies > 1 || (found.edits, found.turn.offset) == (*edits, *offset));
        }
        let circles: Vec<_> = cases.iter().flat_map(|(both, _)| both).collect();
        let lengths: Vec<_> = circles.iter().map(|circle| circle.letters().len() as u64).collect();
        let load = |index: usize| Ok(circles[index].clone().without(without));
        Circle::cluster(&lengths, load, "20%".parse().unwrap()).unwrap()
    });
}

#[test]
fn what_is_switched_off_does_not_run() {
    let mut rng = fastrand::Rng::with_seed(0);
    let genome = inputs::random(&mut rng, b"ACGT", 50_000);
    let archive = inputs::genomes(std::slice::from_ref(&genome), true);
    for (name, counter, m, k) in [
        ("flanks", "seeds ruled out by their flanks", 100, 15),
        ("sieve", "stretches sieved", 100, 2),
    ] {
        let searcher = Searcher::new(k).linear(true).forcing(Some(Route::Pieces), None);
        let pattern = Pattern::new(&genome[..m]).unwrap();
        let count = |without| {
            runs(
                searcher.clone().without(without).search(&pattern, &archive).unwrap().stats(),
                counter,
            )
        };
        assert!(count(Without::default()) > 0 && count(name.parse().unwrap()) == 0, "{name}");
    }
}
