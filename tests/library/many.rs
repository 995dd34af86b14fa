//! Many patterns at once, and the short cuts of a pass that they share.

use fastrand::Rng;
use slpcpm::tasks::search::Wanted;
use slpcpm::tuning::Route;
use slpcpm::{Builder, Index, Pattern, Searcher};
use testkit::inputs::{self, seeds};
use testkit::oracle::{Rules, reverse_complement};

use crate::deciding::{early, options};
use crate::routes::cut;
use crate::runs;
use crate::starts::{BOTH, check_matches, expected};

#[test]
fn short_patterns_lose_no_start_with_their_chance_seeds() {
    let mut by_rotations = 0;
    let mut by_linear = 0;
    for (seed, mut rng) in seeds(60) {
        let mut text = inputs::random(&mut rng, b"ACGT", 900);
        text.extend(inputs::periodic(&text[..rng.usize(1..12)], 60));
        let records = inputs::relatives(&mut rng, &text, 2);
        let archive = inputs::genomes(&records, true);
        let linear = rng.u8(..3) == 0;
        let rules = Rules { linear, circular: rng.bool(), ..Rules::edits(rng.usize(2..4)) };
        let patterns: Vec<Vec<u8>> = (0..8)
            .map(|_| {
                let m = rng.usize(18..26);
                let letters = cut(&mut rng, &records, m, rules);
                if rng.bool() { reverse_complement(&letters) } else { letters }
            })
            .collect();
        let all: Vec<_> = patterns.iter().map(|p| Pattern::new(p).unwrap()).collect();
        let searcher = rules.searcher().forcing(Some(Route::EditedPieces), None);
        for (pattern, matches) in patterns.iter().zip(searcher.search_many(&all, &archive)) {
            let matches = matches.unwrap();
            let expected = expected(pattern, &records, BOTH, rules);
            check_matches(&matches, &expected, &format!("seed {seed} {rules:?}"));
            let has_chance = runs(matches.stats(), "chance seeds") > 0;
            by_rotations += usize::from(has_chance && !linear);
            by_linear += usize::from(has_chance && linear);
        }
    }
    assert!(by_rotations > 100 && by_linear > 20, "{by_rotations} {by_linear}");
}

#[test]
fn a_percentage_is_of_each_patterns_own_length_in_any_order() {
    let mut rng = Rng::with_seed(1);
    let text = inputs::random(&mut rng, b"ACGT", 20_000);
    let records = inputs::relatives(&mut rng, &text, 4);
    let archive = inputs::genomes(&records, true);
    let patterns: Vec<_> = (0..60)
        .map(|number| {
            cut(&mut rng, &records[..1], [100, 300, 30][number % 3], Rules::edits(number % 5))
        })
        .map(|letters| Pattern::new(letters).unwrap())
        .collect();
    let searcher = Searcher::within("2%".parse().unwrap());
    let sharing = searcher.forcing(Some(Route::Pieces), None);
    for (pattern, matches) in patterns.iter().zip(sharing.search_many(&patterns, &archive)) {
        let matches = matches.unwrap();
        let alone = Searcher::new(pattern.len() as u32 / 50).search(pattern, &archive).unwrap();
        let row =
            |hit: slpcpm::Hit| (hit.record.index(), hit.start, hit.rotation, hit.locus, hit.cigar);
        assert!(
            matches.count() == alone.count() && matches.hits().map(row).eq(alone.hits().map(row))
        );
        assert_eq!(matches.decision().route, Route::Pieces);
    }
}

#[test]
fn many_patterns_use_an_index_unasked() {
    let text = inputs::random(&mut Rng::with_seed(0), b"ACGT", 5000);
    let index = Index::new(&inputs::genomes(std::slice::from_ref(&text), true));
    let patterns: Vec<_> = text.chunks(500).map(|gene| Pattern::new(gene).unwrap()).collect();
    let searcher = Searcher::new(2).linear(true);
    for (number, matches) in (0..).zip(searcher.search_many(&patterns, index.archive())) {
        let matches = matches.unwrap();
        assert_eq!(matches.hits().next().unwrap().start, 500 * number);
        assert_eq!(matches.decision().route, Route::Index);
    }
}

#[test]
fn a_piece_with_countless_places_is_followed_once() {
    let archive = inputs::grammar("U = \"GATTACAGGCATCGTTAGCCTTTTGACCAGT\"\nT = U^1000000000000");
    let pattern = Pattern::new("GGCATCGTTAGCCTTTTGACCAGTGATTACA").unwrap();
    let searcher = Searcher::new(0).linear(true).forcing(Some(Route::Pieces), None);
    let matches = searcher.search(&pattern, &archive).unwrap();
    assert_eq!(matches.count(), 999_999_999_999);
    assert_eq!(matches.decision().route, Route::Pieces);
}

#[test]
fn only_the_chosen_samples_are_searched() {
    let mut builder = Builder::new();
    for name in ["a", "b", "c"] {
        builder.add(name, &b">r\nTTGATTACAGGCATCGTTAGCCTT\n"[..]).unwrap();
    }
    let archive = builder.finish().unwrap();
    let pattern = Pattern::new("GATTACAGGCATCGTTAGCC").unwrap();
    for (k, route) in [(0, Route::Seeds), (0, Route::Pieces), (20, Route::Everything)] {
        let searcher = Searcher::new(k).samples(["c", "b", "absent"]).forcing(Some(route), None);
        let matches = searcher.search(&pattern, &archive).unwrap();
        assert_eq!(matches.decision().route, route);
        let mut samples: Vec<_> =
            matches.tracks().map(|track| track.record().sample().name()).collect();
        samples.dedup();
        assert_eq!(samples, ["b", "c"]);
        assert_eq!(searcher.first(&pattern, &archive).unwrap().unwrap().0.index(), 1);
    }
}

/// A pattern with spaces between its bases loses them for nucleotides, and keeps them for text.
#[cfg(feature = "files")]
#[test]
fn tidied_patterns_are_searched_as_typed_in_the_text_of_a_mixed_archive() {
    use std::sync::mpsc;

    use slpcpm::files::{Input, Patterns};
    use slpcpm::{Alphabet, Strand};

    let mut rng = Rng::with_seed(0);
    let genome = inputs::random(&mut rng, b"ACGT", 3000);
    let genes: Vec<_> = genome.chunks(500).map(|part| &part[..40]).collect();
    let typed = |(number, gene): (usize, &&[u8])| match number % 3 {
        0 => gene.to_vec(),
        _ => gene.chunks(10).collect::<Vec<_>>().join(&b' '),
    };
    let typed: Vec<_> = genes.iter().enumerate().map(typed).collect();
    let notes = [typed.join(&b';'), genes.join(&b';'), b"Notes, in prose.".to_vec()].concat();
    let records = [genome.clone(), notes, reverse_complement(&genome)];
    let mut builder = Builder::new();
    builder.add("a.fa", &inputs::fasta(&records[..1])[..]).unwrap();
    builder.add("notes.txt", &records[1][..]).unwrap();
    builder.add("b.fa", &inputs::fasta(&records[2..])[..]).unwrap();
    let archive = builder.finish().unwrap();
    assert_eq!(archive.record(1).unwrap().sample().alphabet(), Alphabet::Other);

    let rules = Rules::edits(1);
    let mut patterns = Patterns::new(Input::default());
    typed.iter().for_each(|letters| patterns.add("gene", letters).unwrap());
    patterns.prepare(&[("mixed.slp", archive.clone())], &rules.searcher()).unwrap();
    for route in [None, Some(Route::Pieces), Some(Route::Everything)] {
        let (sender, progress) = mpsc::channel();
        let searcher = rules.searcher().forcing(route, None);
        let reporting = searcher.clone().progress(move |done| sender.send(done).unwrap());
        let all: Vec<_> = reporting.search_many(patterns.as_slice(), &archive).collect();
        assert!(progress.try_iter().any(|done| done > 0.999));
        for (number, matches) in all.into_iter().enumerate() {
            let matches = matches.unwrap();
            let mut starts = expected(genes[number], &records, BOTH, rules);
            starts.retain(|&(record, ..)| record != 1);
            let in_notes = expected(&typed[number], &records, &[Strand::Forward], rules);
            starts.extend(in_notes.into_iter().filter(|&(record, ..)| record == 1));
            starts.sort();
            assert!((0..3).all(|record| starts.iter().any(|start| start.0 == record)));
            check_matches(&matches, &starts, &format!("pattern {number} {route:?}"));
            assert!(route.is_none_or(|route| matches.decision().route == route));
            let first = searcher.first(&patterns.as_slice()[number], &archive).unwrap();
            assert_eq!(
                first.map(|(record, strand, at)| (record.index(), strand, at)),
                Some(starts[0])
            );
        }
    }
}

#[test]
fn an_early_start_is_found_without_a_pass() {
    let mut rng = Rng::with_seed(2);
    let text = inputs::random(&mut rng, b"ACGT", 1_000_000);
    let archive = inputs::genomes(std::slice::from_ref(&text), true);
    let pattern = Pattern::new(&text[40_000..40_100]).unwrap();
    let searcher = Searcher::new(20);
    let options = options(Rules::edits(20), Wanted::First, None);
    assert_eq!(early(&text[40_000..40_100], &archive, &options).route, Route::Beginning);
    let expected = Searcher::new(20).find(&text[40_000..40_100], &text).unwrap().first();
    assert_eq!(searcher.first(&pattern, &archive).unwrap().map(|first| first.2), expected);
}

/// Seventy short records get signatures, which spare most of them a window.
#[test]
fn small_related_circles_have_the_starts_of_brute_force() {
    for (seed, mut rng) in seeds(4) {
        let ancestor = inputs::random(&mut rng, b"ACGT", 120);
        let relative = |_| {
            let mutant = inputs::mutated(&mut rng, &ancestor, 4);
            inputs::rotated(&mut rng, &mutant)
        };
        let records: Vec<_> = (0..70).map(relative).collect();
        let archive = inputs::genomes(&records, true);
        let rules = Rules { circular: true, ..Rules::edits(0) };
        let searcher = rules.searcher().forcing(Some(Route::Pieces), None);
        let matches = searcher.search(&Pattern::new(&records[0]).unwrap(), &archive).unwrap();
        check_matches(
            &matches,
            &expected(&records[0], &records, BOTH, rules),
            &format!("seed {seed}"),
        );
        assert!(runs(matches.stats(), "seeds followed") > 0 && matches.stats().windows < 8);
    }
}

/// Only a symbol with several uses has its seeds' flanks read, so there are many relatives.
#[test]
fn linear_patterns_lose_no_start_with_the_seeds_that_their_flanks_rule_out() {
    for route in [Route::Pieces, Route::EditedPieces] {
        let mut ruled_out = 0;
        for (seed, mut rng) in seeds(12) {
            let mut text = inputs::random(&mut rng, b"ACGT", 700);
            text.extend(inputs::periodic(&text[..rng.usize(1..12)], 60));
            let records = inputs::relatives(&mut rng, &text, 9);
            let archive = inputs::genomes(&records, true);
            let k = rng.usize(4..9);
            let rules = Rules { linear: true, circular: rng.bool(), ..Rules::edits(k) };
            let searcher = rules.searcher().forcing(Some(route), None);
            for _ in 0..4 {
                let m = rng.usize(34..50);
                let pattern = cut(&mut rng, &records, m, rules);
                let matches = searcher.search(&Pattern::new(&pattern).unwrap(), &archive).unwrap();
                let expected = expected(&pattern, &records, BOTH, rules);
                check_matches(&matches, &expected, &format!("seed {seed} {route:?}"));
                ruled_out += runs(matches.stats(), "seeds ruled out by their flanks");
            }
        }
        assert!(ruled_out > 20, "{route:?} {ruled_out}");
    }
}
