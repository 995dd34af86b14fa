//! Every engine and backend against brute force.

use slpcpm::pillar::Plain;
use slpcpm::tuning::Route;
use slpcpm::{
    Algorithm, Archive, Backend, Collection, Matches, Pattern, Searcher, Starts, Stats, Strand,
};
use testkit::inputs::{self, seeds};
use testkit::oracle::{self, Rules, members, reverse_complement};

use crate::runs;

#[track_caller]
fn check(starts: Starts, expected: &[u64], what: &str) -> Stats {
    assert_eq!(starts.positions().collect::<Vec<_>>(), expected, "{what}");
    assert_eq!(members(starts.chains()), expected, "{what}");
    assert_eq!(
        (starts.count(), starts.first()),
        (expected.len() as u64, expected.first().copied()),
        "{what}"
    );
    starts.stats()
}

pub type Expected = Vec<(usize, Strand, u64)>;

pub fn expected(pattern: &[u8], records: &[Vec<u8>], strands: &[Strand], rules: Rules) -> Expected {
    let mut all = Vec::new();
    for (index, text) in records.iter().enumerate() {
        for &strand in strands {
            let pattern = if strand == Strand::Forward {
                pattern.to_vec()
            } else {
                reverse_complement(pattern)
            };
            all.extend(
                oracle::starts(&pattern, text, rules)
                    .into_iter()
                    .map(|start| (index, strand, start)),
            );
        }
    }
    all
}

pub const BOTH: &[Strand] = &[Strand::Forward, Strand::Reverse];

#[track_caller]
pub fn check_matches(matches: &Matches, expected: &Expected, what: &str) {
    let plain = |(record, strand, start): (slpcpm::Record, _, _)| (record.index(), strand, start);
    assert_eq!(&matches.positions().map(plain).collect::<Vec<_>>(), expected, "{what}");
    assert_eq!(
        (matches.count(), matches.first().map(plain)),
        (expected.len() as u128, expected.first().copied()),
        "{what}"
    );
    let chains: Vec<_> =
        matches.chains().map(|(record, strand, chain)| ((record.index(), strand), chain)).collect();
    let from_chains = chains.chunk_by(|a, b| a.0 == b.0).flat_map(|track| {
        let (record, strand) = track[0].0;
        members(track.iter().map(|row| row.1)).into_iter().map(move |start| (record, strand, start))
    });
    assert_eq!(&from_chains.collect::<Vec<_>>(), expected, "{what}");
}

/// Checks both backends, and returns the window backend's work.
#[track_caller]
fn check_archive(
    pattern: &Pattern,
    archive: &Archive,
    rules: Rules,
    expected: &Expected,
    what: &str,
) -> Stats {
    let first = rules.searcher().first(pattern, archive).unwrap();
    let first = first.map(|(record, strand, start)| (record.index(), strand, start));
    assert_eq!(first, expected.first().copied(), "{what} {rules:?}");
    let [compressed, window] = [Backend::Compressed, Backend::Window].map(|backend| {
        let matches = rules.searcher().backend(backend).search(pattern, archive).unwrap();
        check_matches(&matches, expected, &format!("{what} {rules:?} {backend:?}"));
        matches.stats()
    });
    // A thread reads the pool, the leaves and the pattern once for each strand. A window reads only
    // the last letters of its top symbols, going round a circle twice at most.
    let info = archive.info();
    let by_thread = 2 * (info.pool_bases + pattern.len()) + info.leaves;
    let most =
        by_thread * rayon::current_num_threads() as u64 + compressed.windows * 2 * info.top_symbols;
    assert!(compressed.letters_extracted <= most, "{what} {rules:?}");
    window
}

#[test]
fn the_papers_examples() {
    check(Searcher::new(1).find(b"abcd", b"ccddababc").unwrap(), &[1, 2, 3, 5, 6], "first figure");
    let pattern = [&[b'a'; 99][..], b"b"].concat();
    check(
        Searcher::new(0).find(&pattern, &pattern.repeat(2)).unwrap(),
        &Vec::from_iter(0..=100),
        "a^99 b",
    );
}

#[test]
fn a_cut_next_to_the_only_exact_piece_loses_nothing() {
    assert_eq!(
        Searcher::new(2).find(b"CAGACGTTCCTGTCTT", b"TTCCTGGCTCAGACG").unwrap().first(),
        Some(0)
    );
}

#[test]
fn two_strings_agree_with_brute_force_on_every_engine() {
    let mut work = Stats::default();
    let mut sieved = 0;
    let mut chains = 0;
    for (seed, mut rng) in seeds(2500) {
        let m = [rng.usize(1..12), rng.usize(8..50), rng.usize(30..210)][seed as usize % 3];
        let k =
            [rng.usize(..4), rng.usize(..=m / 8), rng.usize(..=m / 3), rng.usize(..m.min(20) + 3)]
                [rng.usize(..4)];
        let n = rng.usize(..4 * m + 20);
        let (pattern, text) = inputs::pair(&mut rng, m, n, k);
        let rules = inputs::rules(&mut rng, k);
        let expected = oracle::starts(&pattern, &text, rules);
        let searcher = rules.searcher();
        let what = format!("seed {seed} {rules:?}");

        let stats = check(searcher.find(&pattern, &text).unwrap(), &expected, &what);
        sieved += usize::from(
            !expected.is_empty()
                && k < m
                && runs(stats, "stretches scanned") + runs(stats, "periodic stretches") == 0,
        );
        work += stats;
        if k > 12 {
            continue;
        }
        let by_pillar = searcher.find_with(&Plain::new(), &pattern, &text).unwrap();
        chains += by_pillar.chains().filter(|chain| chain.copies > 1).count();
        check(by_pillar, &expected, &what);
        for searcher in [searcher.clone(), searcher.clone().algorithm(Algorithm::Locked)] {
            let any = searcher.find_any_with(&Plain::new(), &pattern, &text).unwrap();
            assert!(any.map_or(expected.is_empty(), |start| expected.contains(&start)), "{what}");
        }
        check(
            searcher.clone().algorithm(Algorithm::Locked).find(&pattern, &text).unwrap(),
            &expected,
            &what,
        );
        let mut strings = Collection::new();
        let pattern = strings.make(&pattern);
        let text = strings.make(&text);
        check(searcher.find_in(&strings, pattern, text).unwrap(), &expected, &what);
    }
    assert!(sieved > 100 && chains > 50, "{sieved} {chains}");
    assert!(
        runs(work, "stretches scanned") > 100 && runs(work, "periodic stretches") > 10,
        "{work:?}"
    );
}

#[test]
fn long_patterns_with_many_edits_agree_with_brute_force() {
    for (seed, mut rng) in seeds(25) {
        let m = rng.usize(250..390);
        let k = rng.usize(m / 7..m / 3);
        let (pattern, text) = inputs::pair(&mut rng, m, 3 * m, k);
        let text = [inputs::random(&mut rng, b"ACGT", m), text].concat();
        let starts = Searcher::new(k as u32).find(&pattern, &text).unwrap();
        let stats = check(
            starts,
            &oracle::starts(&pattern, &text, Rules::edits(k)),
            &format!("seed {seed}"),
        );
        assert!(runs(stats, "stretches scanned") > 0);
    }
}

#[test]
fn genomes_agree_with_brute_force() {
    for (seed, mut rng) in seeds(400) {
        let m = [rng.usize(1..16), rng.usize(16..70), rng.usize(40..100)][seed as usize % 3];
        let k = [0, rng.usize(..3), rng.usize(..=m / 7), rng.usize(..m.min(6) + 2)][rng.usize(..4)];
        let n = rng.usize(..5 * m + 200);
        let (pattern, text) = inputs::pair(&mut rng, m, n, k);
        let records = inputs::relatives(&mut rng, &text, 5);
        let rules = Rules { circular: rng.u8(..3) == 0, ..inputs::rules(&mut rng, k) };
        let archive = inputs::genomes(&records, rng.u8(..4) > 0);
        let expected = expected(&pattern, &records, BOTH, rules);
        check_archive(
            &Pattern::new(&pattern).unwrap(),
            &archive,
            rules,
            &expected,
            &format!("seed {seed}"),
        );
    }
}

/// The texts are too long for brute force, so `Searcher::find`, which is tested against it, is the oracle.
#[test]
fn the_seed_pass_skips_most_of_a_collection_and_loses_nothing() {
    for (seed, mut rng) in seeds(120) {
        let m = rng.usize(40..400);
        let k = [0, m / 50, m / 25, m / 11][seed as usize % 4];
        let mut text = inputs::random(&mut rng, b"ACGT", 30_000);
        let patterns: Vec<Vec<u8>> = (0..if seed % 3 == 0 { 2 } else { 1 })
            .map(|_| {
                let at = rng.usize(..text.len() - 2 * m);
                let len = rng.usize(m..m + m / 4);
                let rotated = inputs::rotated(&mut rng, &text[at..at + len]);
                inputs::mutated(&mut rng, &rotated, k / 2)
            })
            .collect();
        // Copies with exactly k evenly spaced edits keep the fewest seeds.
        for pattern in &patterns {
            let mut copy = inputs::rotated(&mut rng, pattern);
            (1..=k)
                .for_each(|edit| copy[edit * pattern.len() / (k + 1)] = b"ACGTN"[rng.usize(..5)]);
            let at = [0, text.len(), rng.usize(..text.len())][rng.usize(..3)];
            text.splice(at..at, copy);
        }
        let mut records = vec![text];
        for _ in 0..8 {
            let parent = records[rng.usize(..records.len())].clone();
            let edits = rng.usize(..200);
            let child = inputs::mutated(&mut rng, &parent, edits);
            records.push(if rng.bool() { reverse_complement(&child) } else { child });
        }
        let archive = inputs::genomes(&records, true);
        let route = if seed % 4 == 3 { Route::DenseSeeds } else { Route::Seeds };
        let searcher = Searcher::new(k as u32).forcing(Some(route), None);
        let all: Vec<Pattern> =
            patterns.iter().map(|pattern| Pattern::new(pattern).unwrap()).collect();
        let mut found = 0;
        let mut extracted = 0;
        for (pattern, matches) in patterns.iter().zip(searcher.search_many(&all, &archive)) {
            let mut expected = Vec::new();
            for (index, text) in records.iter().enumerate() {
                for (&strand, pattern) in BOTH.iter().zip([pattern, &reverse_complement(pattern)]) {
                    expected.extend(
                        searcher
                            .find(pattern, text)
                            .unwrap()
                            .positions()
                            .map(|at| (index, strand, at)),
                    );
                }
            }
            let matches = matches.unwrap();
            assert_eq!(matches.decision().route, route, "seed {seed}");
            found += expected.len();
            check_matches(&matches, &expected, &format!("seed {seed}"));
            extracted += u128::from(matches.stats().letters_extracted);
        }
        assert!(
            found > 0 && extracted < archive.info().letters / 3 * patterns.len() as u128,
            "seed {seed}: {extracted}"
        );
    }
}

#[test]
fn bytes_agree_with_brute_force() {
    for (seed, mut rng) in seeds(200) {
        let m = rng.usize(1..90);
        let k = rng.usize(..4);
        let n = rng.usize(..12 * m);
        let (pattern, text) = inputs::pair(&mut rng, m, n, k);
        let disguise = |letters: Vec<u8>| -> Vec<u8> {
            letters.iter().map(|letter| letter.wrapping_mul(53)).collect()
        };
        let pattern = disguise(pattern);
        let text = disguise(text);
        let rules = inputs::rules(&mut rng, k);
        let archive = inputs::archive(&text);
        let expected = expected(&pattern, &[text], &[Strand::Forward], rules);
        check_archive(
            &Pattern::new(&pattern).unwrap(),
            &archive,
            rules,
            &expected,
            &format!("seed {seed}"),
        );
    }
}

#[test]
fn grammars_with_nested_runs_agree_with_brute_force() {
    for (seed, mut rng) in seeds(700) {
        let archive = inputs::grammar(&inputs::random_grammar(&mut rng, 3000));
        let text = inputs::letters_of(&archive);
        let at = rng.usize(..text.len());
        let k = rng.usize(..4);
        let longest = [8, 30, 70][rng.usize(..3)];
        let piece = &text[at..text.len().min(at + rng.usize(1..longest))];
        let edits = rng.usize(..=k);
        let pattern = inputs::mutated(&mut rng, piece, edits);
        let rules = Rules { circular: rng.u8(..4) == 0, ..inputs::rules(&mut rng, k) };
        let expected = expected(&pattern, &[text], &[Strand::Forward], rules);
        check_archive(
            &Pattern::new(&pattern).unwrap(),
            &archive,
            rules,
            &expected,
            &format!("seed {seed}"),
        );
    }
}

#[test]
fn a_compressed_pattern_is_read_on_both_strands_without_expansion() {
    let pattern = inputs::grammar("U = \"aacgu\"\nP = U^70 \"g\" U^9");
    let letters: Vec<u8> = [b"AACGT".repeat(70), b"G".to_vec(), b"AACGT".repeat(9)].concat();
    let records = [letters.repeat(2), reverse_complement(&b"AACGT".repeat(90))];
    let rules = Rules::edits(1);
    let expected = expected(&letters, &records, BOTH, rules);
    assert!(BOTH.iter().all(|&strand| expected.iter().any(|row| row.1 == strand)));
    let stats = check_archive(
        &inputs::pattern_of(&pattern),
        &inputs::genomes(&records, true),
        rules,
        &expected,
        "",
    );
    assert!(stats.letters_extracted > 0);
}

#[test]
fn a_periodic_pattern_is_not_solved_anchor_by_anchor() {
    let calls = |m: usize| {
        let mut pattern = inputs::periodic(b"TTAGGG", m);
        let mut text = inputs::periodic(b"TTAGGG", 3 * m);
        pattern[m / 3] = b'C';
        text[m] = b'C';
        text[m + m / 2] = b'C';
        let stats = Searcher::new(2).find(&pattern, &text).unwrap().stats();
        assert_eq!((runs(stats, "periodic stretches"), runs(stats, "stretches scanned")), (1, 0));
        stats.calls.total()
    };
    assert!(calls(600_000) <= calls(6000) * 3 / 2);
}

#[test]
fn rows_do_not_depend_on_the_number_of_threads() {
    let mut rng = fastrand::Rng::with_seed(1);
    let (pattern, text) = inputs::pair(&mut rng, 30, 300_000, 4);
    let records = inputs::relatives(&mut rng, &text, 3);
    let [serial, parallel] = [1, 4].map(|threads| {
        crate::on_threads(threads, || {
            let archive = inputs::genomes(&records, true);
            let matches =
                Searcher::new(4).search(&Pattern::new(&pattern).unwrap(), &archive).unwrap();
            let rows: Vec<_> = matches
                .chains()
                .map(|(record, strand, chain)| (record.index(), strand, chain))
                .collect();
            (archive.as_bytes().to_vec(), rows)
        })
    });
    assert!(!serial.1.is_empty() && serial == parallel);
}

/// The patterns are too long for brute force, so the search on one thread is the oracle.
#[test]
fn one_long_locus_is_solved_alike_on_several_threads() {
    for (seed, mut rng) in seeds(4) {
        let (m, k) = [(2200, 500), (9000, 260)][seed as usize % 2];
        let pattern = inputs::random(&mut rng, b"ACGT", m);
        let copy = inputs::mutated(&mut rng, &pattern.repeat(2)[m / 3..m + m / 2], k + k / 8);
        let archive =
            inputs::genomes(&[[inputs::random(&mut rng, b"ACGT", 700), copy].concat()], true);
        let [serial, parallel] = [1, 3].map(|threads| {
            crate::on_threads(threads, || {
                let matches = Searcher::new(k as u32)
                    .search(&Pattern::new(&pattern).unwrap(), &archive)
                    .unwrap();
                assert!(runs(matches.stats(), "gates") > 0);
                let hits: Vec<_> =
                    matches.hits().map(|hit| (hit.start, hit.rotation, hit.cigar)).collect();
                (matches.chains().map(|row| row.2).collect::<Vec<_>>(), hits)
            })
        });
        assert!(!serial.0.is_empty() && serial == parallel, "seed {seed}");
    }
}

/// Brute force is out of reach here, so the adaptive algorithm on PILLAR calls stands in for it.
#[test]
fn a_very_long_clean_copy_in_a_tandem_array_needs_no_scan() {
    let mut rng = fastrand::Rng::with_seed(0);
    let unit = inputs::random(&mut rng, b"ACGT", 171);
    let text = inputs::mutated(&mut rng, &inputs::periodic(&unit, 90_000), 9000);
    let pattern = inputs::mutated(&mut rng, &text[10_000..80_000], 10);
    let searcher = Searcher::new(40);
    let found = searcher.find(&pattern, &text).unwrap();
    let expected = searcher.find_with(&slpcpm::pillar::Plain::new(), &pattern, &text).unwrap();
    assert!(found.count() > 0 && found.positions().eq(expected.positions()));
    let others = ["gates", "stretches scanned", "periodic stretches"];
    assert_eq!(others.map(|engine| runs(found.stats(), engine)), [0; 3]);
}
