//! Patterns that are found by their pieces, in a shared pass or an index, against brute force.

use fastrand::Rng;
use slpcpm::{Archive, Builder, Index, Pattern, Searcher, Strand};

use crate::inputs::{self, seeds};
use crate::oracle::{Rules, reverse_complement};
use crate::runs;
use crate::starts::{BOTH, check_matches, expected};

/// A stretch of a record, which may pass its origin or touch its end, with up to `k` edits.
fn cut(rng: &mut Rng, records: &[Vec<u8>], m: usize, rules: Rules) -> Vec<u8> {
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
fn collection(rng: &mut Rng, kind: u64) -> (Vec<Vec<u8>>, Archive, &'static [Strand]) {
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

#[test]
fn patterns_that_share_a_pass_have_the_starts_of_brute_force() {
    let mut exact = 0;
    let mut inexact = 0;
    for (seed, mut rng) in seeds(60) {
        let (records, archive, strands) = collection(&mut rng, seed % 4);
        let k = rng.usize(..6);
        let rules = Rules {
            k,
            linear: rng.bool(),
            hamming: rng.u8(..8) == 0,
            circular: rng.bool(),
            iupac: seed % 8 == 0,
        };
        let patterns: Vec<Vec<u8>> = (0..8)
            .map(|_| {
                let m = (k + 1) * rng.usize(5..9) + rng.usize(..12);
                let mut letters = cut(&mut rng, &records, m, rules);
                inputs::add_codes(&mut rng, &mut letters, if rules.iupac { 3 } else { 1 });
                if rng.u8(..4) == 0 { reverse_complement(&letters) } else { letters }
            })
            .collect();
        // Enough of them to be worth a pass.
        let all: Vec<_> =
            patterns.iter().cycle().take(64).map(|p| Pattern::new(p).unwrap()).collect();
        let searcher = rules.searcher();
        for (pattern, matches) in patterns.iter().zip(searcher.search_many(&all, &archive)) {
            let matches = matches.unwrap();
            check_matches(
                &matches,
                &expected(pattern, &records, strands, rules),
                &format!("seed {seed} {rules:?}"),
            );
            if runs(matches.stats(), "seeds followed") > 0 {
                exact += usize::from(k < 2);
                inexact += usize::from(k >= 3 && pattern.len() < 7 * (k + 1));
            }
        }
    }
    assert!(exact > 50 && inexact > 20, "{exact} {inexact}");
}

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
        let all: Vec<_> =
            patterns.iter().cycle().take(64).map(|p| Pattern::new(p).unwrap()).collect();
        let searcher = rules.searcher();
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
fn an_index_gives_the_starts_of_brute_force() {
    let mut by_index = 0;
    for (seed, mut rng) in seeds(160) {
        let (records, archive, strands) = collection(&mut rng, seed % 4);
        let k = rng.usize(..3);
        let rules = Rules { linear: rng.u8(..4) > 0, circular: rng.bool(), ..Rules::edits(k) };
        let m = 32 * (k + 2 - usize::from(rules.linear)) + rng.usize(..6);
        let pattern = cut(&mut rng, &records, m, rules);
        let index = Index::new(&archive);
        let matches =
            rules.searcher().search_index(&Pattern::new(&pattern).unwrap(), &index).unwrap();
        check_matches(
            &matches,
            &expected(&pattern, &records, strands, rules),
            &format!("seed {seed}"),
        );
        by_index += usize::from(runs(matches.stats(), "seeds followed") > 0);
    }
    assert!(by_index > 80, "{by_index}");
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
    let mut followed = 0;
    for (pattern, matches) in patterns.iter().zip(searcher.search_many(&patterns, &archive)) {
        let matches = matches.unwrap();
        let alone = Searcher::new(pattern.len() as u32 / 50).search(pattern, &archive).unwrap();
        let row =
            |hit: slpcpm::Hit| (hit.record.index(), hit.start, hit.rotation, hit.locus, hit.cigar);
        assert!(
            matches.count() == alone.count() && matches.hits().map(row).eq(alone.hits().map(row))
        );
        followed += usize::from(runs(matches.stats(), "seeds followed") > 0);
    }
    assert!(followed > 40, "{followed}");
}

#[test]
fn a_piece_with_countless_places_is_not_followed() {
    let archive = inputs::grammar("U = \"GATTACAGGCATCGTTAGCCTTTTGACCAGT\"\nT = U^1000000000000");
    let patterns = vec![Pattern::new("GGCATCGTTAGCCTTTTGACCAGTGATTACA").unwrap(); 100];
    for matches in Searcher::new(0).linear(true).search_many(&patterns, &archive) {
        assert_eq!(matches.unwrap().count(), 999_999_999_999);
    }
}

#[test]
fn only_the_chosen_samples_are_searched() {
    let mut builder = Builder::new();
    for name in ["a", "b", "c"] {
        builder.add(name, &b">r\nTTGATTACAGGCATCGTTAGCCTT\n"[..]).unwrap();
    }
    let archive = builder.finish().unwrap();
    let patterns = vec![Pattern::new("GATTACAGGCATCGTTAGCC").unwrap(); 100];
    for (k, count) in [(0, 1), (0, 100), (20, 1)] {
        let searcher = Searcher::new(k).samples(["c", "b", "absent"]);
        let matches = searcher.search_many(&patterns[..count], &archive).next().unwrap().unwrap();
        let mut samples: Vec<_> =
            matches.tracks().map(|track| track.record().sample().name()).collect();
        samples.dedup();
        assert_eq!(samples, ["b", "c"]);
        assert_eq!(searcher.first(&patterns[0], &archive).unwrap().unwrap().0.index(), 1);
    }
}

#[test]
fn an_early_start_is_found_without_a_pass() {
    let mut rng = Rng::with_seed(2);
    let text = inputs::random(&mut rng, b"ACGT", 1_000_000);
    let archive = inputs::genomes(std::slice::from_ref(&text), true);
    let pattern = Pattern::new(&text[40_000..40_100]).unwrap();
    let searcher = Searcher::new(20).progress(|_| panic!("the whole archive is searched"));
    let expected = Searcher::new(20).find(&text[40_000..40_100], &text).unwrap().first();
    assert_eq!(searcher.first(&pattern, &archive).unwrap().map(|first| first.2), expected);
}

/// So many short records get signatures, which spare most of them a window.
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
        let patterns = vec![Pattern::new(&records[0]).unwrap(); 200];
        let matches = rules.searcher().search_many(&patterns, &archive).next().unwrap().unwrap();
        check_matches(
            &matches,
            &expected(&records[0], &records, BOTH, rules),
            &format!("seed {seed}"),
        );
        assert!(runs(matches.stats(), "seeds followed") > 0 && matches.stats().windows < 8);
    }
}
