//! Outer gates, forced, on the copies that would break bounds made from the pattern alone.

use fastrand::Rng;
use slpcpm::tuning::{Engine, Route};
use slpcpm::{Pattern, Searcher};
use testkit::inputs::{self, seeds};
use testkit::oracle::{Rules, reverse_complement};

use crate::hits::check_hits;
use crate::runs;

/// A pattern of `m` letters, perhaps with a direct, an inverted or a tandem repeat, or with IUPAC codes.
fn awkward_pattern(rng: &mut Rng, letters: &[u8], m: usize) -> Vec<u8> {
    let mut pattern = inputs::random(rng, letters, m);
    let len = rng.usize(1..m / 4);
    let [from, to] = [(); 2].map(|()| rng.usize(..m - len));
    let repeat = match rng.u8(..6) {
        0 => pattern[from..from + len].to_vec(),
        1 => reverse_complement(&pattern[from..from + len]),
        2 => inputs::periodic(&pattern[..rng.usize(1..=len.min(40))], len),
        _ => Vec::new(),
    };
    pattern[to..to + repeat.len()].copy_from_slice(&repeat);
    pattern
}

/// Letters to stand beside or within a copy: unrelated ones, or the pattern's own from anywhere or from `next` on.
fn foreign(rng: &mut Rng, pattern: &[u8], next: usize, most: usize) -> Vec<u8> {
    let len = rng.usize(..=most);
    let from = match rng.u8(..5) {
        0 => rng.usize(..pattern.len()),
        1 => next + rng.usize(..=most / 4),
        _ => return (0..len).map(|_| pattern[rng.usize(..pattern.len())]).collect(),
    };
    let like: Vec<u8> = pattern.iter().copied().cycle().skip(from).take(len + 1).collect();
    let edits = rng.usize(..=len / 3);
    inputs::mutated(rng, &like, edits)
}

/// A copy between flanks, with up to about `edits` edits: spread out, in a tract, or in one long gap.
fn with_copy(rng: &mut Rng, turned: &[u8], edits: usize) -> Vec<u8> {
    let m = turned.len();
    let spread = rng.usize(..=edits) / rng.usize(1..6);
    let mut copy = inputs::mutated(rng, turned, spread);
    let rest = edits - spread;
    let at = [0, copy.len() - 2 * rest, rng.usize(..copy.len() - 2 * rest)][rng.usize(..5).min(2)];
    match rng.u8(..5) {
        0 => _ = copy.drain(at..at + rest),
        1 => _ = copy.splice(at..at, foreign(rng, turned, at, rest)),
        2 => _ = copy.splice(at..at + rest, foreign(rng, turned, at, rest)),
        3 => {
            _ = copy.splice(
                at..at + 2 * rest,
                inputs::mutated(rng, &turned[at.min(m - 2 * rest - 1)..][..=2 * rest], rest),
            )
        }
        _ => {}
    }
    let [before, after] = [(); 2].map(|()| [0, m / 8, m][rng.usize(..3)]);
    [foreign(rng, turned, m - before / 2, before), copy, foreign(rng, turned, 0, after)].concat()
}

fn forced(rules: Rules, engine: Engine) -> Searcher {
    rules.searcher().forcing(Some(Route::Everything), Some(engine))
}

#[test]
fn outer_gates_have_the_hits_of_brute_force() {
    let mut served = [0; 2];
    for (seed, mut rng) in seeds(260) {
        let m = rng.usize(100..190);
        let k = rng.usize(..=m / [20, 7][seed as usize % 2]);
        // More letters raise the lower bounds, as more length would.
        let letters: &[u8] = if rng.bool() { b"ACGT" } else { b"ACGTDEFHIKLM" };
        let mut pattern = awkward_pattern(&mut rng, letters, m);
        let iupac = letters.len() == 4 && seed % 3 == 0;
        let rules =
            Rules { linear: seed % 5 == 0, circular: seed % 7 == 0, iupac, ..Rules::edits(k) };
        let turned =
            if rules.linear { pattern.clone() } else { inputs::rotated(&mut rng, &pattern) };
        let text = with_copy(&mut rng, &turned, k + 1);
        if iupac {
            inputs::blur(&mut rng, &mut pattern, 4, 4);
        }
        let searcher = forced(rules, Engine::OuterGates);
        let (hits, stats) = check_hits(&pattern, &text, rules, &searcher, &format!("seed {seed}"));
        served[usize::from(hits.is_empty())] += usize::from(runs(stats, "outer gates") > 0);
    }
    assert!(served[0] > 80 && served[1] > 3, "{served:?}");
}

/// Brute force is out of reach at this size, so the waves of the other gates stand in for it.
#[test]
fn long_related_copies_have_the_starts_and_alignments_of_the_other_gates() {
    let mut served = [0; 2];
    for (seed, mut rng) in seeds(120) {
        let m = if seed % 10 == 0 { rng.usize(8000..14_000) } else { rng.usize(500..4000) };
        let k = rng.usize(..=m / [50, 10, 4][seed as usize % 3]);
        let mut letters = awkward_pattern(&mut rng, b"ACGT", m);
        let iupac = seed % 4 == 0;
        let rules =
            Rules { linear: seed % 5 == 1, circular: seed % 7 == 0, iupac, ..Rules::edits(k) };
        let turned =
            if rules.linear { letters.clone() } else { inputs::rotated(&mut rng, &letters) };
        let edits = rng.usize(..=k) / 2;
        let first = with_copy(&mut rng, &turned, edits);
        let mut records =
            vec![with_copy(&mut rng, &turned, k + 1), with_copy(&mut rng, &turned, k)];
        records.extend((0..3).map(|_| inputs::mutated(&mut rng, &first, 3)));
        if iupac {
            inputs::blur(&mut rng, &mut letters, 20, 30);
        }
        let archive = inputs::genomes(&records, false);
        let pattern = Pattern::new(&letters).unwrap();
        let search = |searcher: Searcher| {
            let matches = searcher.search(&pattern, &archive).unwrap();
            let starts: Vec<_> =
                matches.positions().map(|(record, _, at)| (record.index(), at)).collect();
            let hits: Vec<_> =
                matches.hits().map(|hit| (hit.start, hit.end, hit.rotation, hit.cigar)).collect();
            ((starts, hits), runs(matches.stats(), "outer gates"))
        };
        let (expected, _) = search(forced(rules, Engine::Gates));
        for (searcher, served) in
            [forced(rules, Engine::OuterGates), rules.searcher()].into_iter().zip(&mut served)
        {
            let (found, copies) = search(searcher);
            assert!(found == expected, "seed {seed}");
            *served += copies;
        }
    }
    assert!(served[0] > 350 && served[1] > 150, "{served:?}");
}
