//! Strings that could never be expanded, against values derived another way.

use std::fmt::Write;

use slpcpm::{
    Algorithm, Archive, Backend, Builder, Chain, Matches, Pattern, RepairFormat, Searcher,
};
use testkit::inputs::{self, grammar, letters_of, pattern_of};
use testkit::oracle::{self, Rules};

use crate::runs;

const REPEAT_PATTERN: &str = include_str!("../../grammars/repeat-pattern.slg");
const REPEAT_TEXT: &str = include_str!("../../grammars/repeat-text.slg");
const FIBONACCI: &str = include_str!("../../grammars/fibonacci-85.slg");

/// The repeat's exponents are multiples of 10^13. This makes them multiples of `scale`.
fn scaled(notation: &str, scale: u64) -> Archive {
    let words = notation.split_inclusive([' ', '\n']).map(|word| {
        match word.trim_end().strip_prefix("Unit^") {
            Some(count) => word.replace(
                count,
                &(count.parse::<u64>().unwrap() / 10u64.pow(13) * scale).to_string(),
            ),
            None => word.to_owned(),
        }
    });
    grammar(&words.collect::<String>())
}

fn search<'a>(searcher: &Searcher, pattern: &Archive, text: &'a Archive) -> Matches<'a> {
    searcher.search(&pattern_of(pattern), text).unwrap()
}

fn brute_force(pattern: &Archive, text: &Archive, k: usize) -> u128 {
    oracle::starts(&letters_of(pattern), &letters_of(text), Rules::edits(k)).len() as u128
}

fn chains(matches: &Matches) -> Vec<Chain> {
    matches.chains().map(|(_, _, chain)| chain).collect()
}

#[test]
fn the_example_of_the_first_figure() {
    let text = grammar(include_str!("../../grammars/figure.slg"));
    let matches = Searcher::new(1).search(&Pattern::new("abcd").unwrap(), &text).unwrap();
    assert_eq!(matches.positions().map(|(_, _, start)| start).collect::<Vec<_>>(), [1, 2, 3, 5, 6]);
}

#[test]
fn counts_on_an_almost_periodic_family_are_linear_in_the_exponents() {
    let pattern = grammar(REPEAT_PATTERN);
    let text = grammar(REPEAT_TEXT);
    for k in [1, 2, 4] {
        let [a, b, c] = [2, 3, 4].map(|scale| {
            brute_force(&scaled(REPEAT_PATTERN, scale), &scaled(REPEAT_TEXT, scale), k)
        });
        assert_eq!(c - b, b - a);
        let matches = search(&Searcher::new(k as u32), &pattern, &text);
        assert_eq!(matches.count(), a + (b - a) * (10u128.pow(13) - 2), "k = {k}");
        assert_eq!(matches.backend(), Backend::Compressed);
        // Each thread reads each leaf once at most.
        let leaves = pattern.info().leaves + text.info().leaves;
        let most = leaves * rayon::current_num_threads() as u64;
        assert!((1..=most).contains(&matches.stats().letters_extracted), "{:?}", matches.stats());
        let rows = chains(&matches);
        assert!(rows.len() < 100, "{} rows", rows.len());
        assert_eq!(
            rows.iter().map(|chain| u128::from(chain.count())).sum::<u128>(),
            matches.count()
        );
    }
}

#[test]
fn pillar_calls_do_not_grow_with_the_pattern() {
    // From about 10^4 letters to about 10^15.
    let calls = [100, 10u64.pow(4), 10u64.pow(8), 10u64.pow(13)].map(|scale| {
        let pattern = scaled(REPEAT_PATTERN, scale);
        let text = scaled(REPEAT_TEXT, scale);
        search(&Searcher::new(3).backend(Backend::Compressed), &pattern, &text)
            .stats()
            .calls
            .total()
    });
    assert!(
        calls[0] > 0 && calls.iter().all(|&later| later <= calls[0] + calls[0] / 10),
        "{calls:?}"
    );
}

#[test]
fn both_algorithms_agree_on_giant_grammars() {
    let pairs = [
        (REPEAT_PATTERN, REPEAT_TEXT, 2),
        (include_str!("../../grammars/fibonacci-60.slg"), FIBONACCI, 1),
    ];
    let [repeat, _] = pairs.map(|(pattern, text, k)| {
        let pattern = grammar(pattern);
        let text = grammar(text);
        let adaptive = search(&Searcher::new(k), &pattern, &text);
        let locked = search(&Searcher::new(k).algorithm(Algorithm::Locked), &pattern, &text);
        assert!(adaptive.count() > 0 && adaptive.count() == locked.count());
        assert!(
            adaptive
                .positions()
                .map(|row| row.2)
                .take(1000)
                .eq(locked.positions().map(|row| row.2).take(1000))
        );
        locked.stats()
    });
    assert!(runs(repeat, "overlap anchors") > 0 && runs(repeat, "non-overlap chains") > 0);
}

fn fibonacci(n: usize) -> Archive {
    grammar(&FIBONACCI.lines().take(n + 1).collect::<Vec<_>>().join("\n"))
}

/// Word n is word n-1 then word n-2, and the letters around that boundary depend only on whether n
/// is even. So c(n) - c(n-1) - c(n-2) has period 2.
fn continue_counts(mut counts: Vec<i128>, more: usize) -> u128 {
    for _ in 0..more {
        let [.., a, b, c, d] = counts[..] else { panic!("four counts are needed") };
        counts.push(c + d + (c - b - a));
    }
    counts[counts.len() - 1] as u128
}

#[test]
fn fibonacci_counts_follow_their_recurrence() {
    let searcher = Searcher::new(2);
    let text = grammar(FIBONACCI);
    let small = fibonacci(9);
    let counts = (14..18).map(|n| brute_force(&small, &fibonacci(n), 2) as i128).collect();
    assert_eq!(search(&searcher, &small, &text).count(), continue_counts(counts, 85 - 17));

    // The count of word n in word n + 5 to n + 8 is a Fibonacci-like sequence in n too, so brute
    // force on short words gives the counts for word 60, and they give its count in word 85.
    let counts = (5..9).map(|ahead| {
        let by_word =
            (9..13).map(|n| brute_force(&fibonacci(n), &fibonacci(n + ahead), 2) as i128).collect();
        continue_counts(by_word, 60 - 12) as i128
    });
    let giant = grammar(include_str!("../../grammars/fibonacci-60.slg"));
    assert_eq!(
        search(&searcher, &giant, &text).count(),
        continue_counts(counts.collect(), 85 - 68)
    );
}

#[test]
fn thue_morse_has_no_cube_and_its_starts_stream() {
    let text = grammar(include_str!("../../grammars/thue-morse.slg"));
    let search =
        |k, pattern: &str| Searcher::new(k).search(&Pattern::new(pattern).unwrap(), &text).unwrap();
    assert_eq!(search(0, "ababab").count(), 0);
    assert_eq!(search(0, "a").count(), 1 << 59);
    let first: Vec<u64> = search(0, "b").positions().map(|row| row.2).take(5000).collect();
    assert_eq!(first, Vec::from_iter((0..10_000u64).filter(|at| at.count_ones() % 2 == 1)));
}

#[test]
fn a_periodic_text_is_a_few_rows_however_its_grammar_builds_it() {
    let doubled = (1..=57).fold("D0 = \"ACGTTGCA\"\n".to_owned(), |rules, n| {
        rules + &format!("D{n} = D{0} D{0}\n", n - 1)
    });
    let nested = "A = \"ACGTTGCA\"^1073741824\nB = A^134217728";
    for notation in [&doubled[..], nested, "A = \"ACGTTGCA\"^144115188075855872"] {
        let text = grammar(notation);
        let rows = |pattern: &str| {
            chains(&Searcher::new(0).search(&Pattern::new(pattern).unwrap(), &text).unwrap())
        };
        assert_eq!(rows("TTGCAACG"), [Chain { start: 0, end: (1 << 60) - 7, step: 0, copies: 1 }]);
        let chain = |start| Chain { start, end: start + 1, step: 8, copies: 1 << 57 };
        assert_eq!(rows("G"), [chain(2), chain(5)]);
    }
}

#[test]
fn a_giant_hit_is_aligned() {
    let pattern = grammar("P = \"AC\"^1000000000000 \"G\" \"AC\"^5");
    let text = grammar("T = \"TT\" \"AC\"^400000000000 \"GG\" \"AC\"^600000000005 \"TT\"");
    let hits: Vec<_> = search(&Searcher::new(1), &pattern, &text).hits().collect();
    let [hit] = &hits[..] else { panic!("{hits:?}") };
    assert_eq!((hit.start, hit.end - hit.start, hit.edits), (2, 2_000_000_000_012, 1));
    assert_eq!(
        (hit.rotation, &hit.cigar[..]),
        (1_200_000_000_000, "800000000001=1D1200000000010=")
    );
}

#[test]
fn a_grammar_a_million_rules_deep_imports_searches_and_extracts() {
    const DEPTH: u32 = 1_000_000;
    let mut rng = fastrand::Rng::with_seed(0);
    let mut rules = [&4u32.to_le_bytes()[..], b"ACGT"].concat();
    let mut letters = b"A".to_vec();
    // Each rule adds a letter to the last, and some rules put a letter before a deep one.
    for rule in 0..DEPTH {
        let letter = rng.u32(..4);
        rules.extend(
            [if rule == 0 { 0 } else { 3 + rule }, letter].map(u32::to_le_bytes).as_flattened(),
        );
        letters.push(b"ACGT"[letter as usize]);
    }
    let prefixes: Vec<u32> = (DEPTH - 20_000..DEPTH).collect();
    let top: Vec<u8> = prefixes.iter().flat_map(|rule| (4 + rule).to_le_bytes()).collect();
    let mut builder = Builder::new();
    builder.add_repair("deep", RepairFormat::Navarro, &rules, &top).unwrap();
    let archive = builder.finish().unwrap();

    let record = archive.records().next().unwrap();
    let last = record.len() - letters.len() as u64;
    assert_eq!(record.extract(last..record.len()).unwrap(), letters);
    // The prefix follows every boundary of the top sequence, a million steps down.
    let pattern = Pattern::new(&letters[..40]).unwrap();
    let matches = Searcher::new(0).linear(true).search(&pattern, &archive).unwrap();
    assert_eq!(matches.hits().filter(|hit| hit.cigar == "40=").count(), prefixes.len());
}

#[test]
fn notation_errors_name_their_line() {
    let error = |notation: &str| Builder::new().add_slg("x", notation).unwrap_err().to_string();
    assert_eq!(error("# note\nA = B\nB = \"b\""), "line 2: `B` is not defined on an earlier line");
    assert_eq!(error("A = \"a\"\r\n\r\nB = A B"), "line 3: `B` uses itself");
    assert_eq!(error("A = \"a\"\rA = \"b\""), "line 2: `A` is defined twice");
    assert_eq!(error("A = \"a"), "line 1: the string has no closing quote");
    assert_eq!(error("A \"a\""), "line 1: expected `=` at `\\\"a\\\"`");
    assert_eq!(error("A = \"a\"^1e9"), "line 1: an exponent is a whole number in plain digits");
    assert_eq!(error("# nothing"), "line 1: the grammar has no rule");
    for too_long in
        ["A^4611686018427387904 A", "A^99999999999999999999999", "\"ab\"^9223372036854775808"]
    {
        assert!(
            error(&format!("A = \"a\"\nB = {too_long}"))
                .starts_with("line 2: the text would be longer")
        );
    }
    let mut all_bytes = "\u{feff}A = \"".to_owned();
    (0..=255).for_each(|byte| write!(all_bytes, "\\x{byte:02x}").unwrap());
    assert_eq!(letters_of(&inputs::grammar(&(all_bytes + "\" # end"))), Vec::from_iter(0..=255));
}

/// A pattern and a text with many runs, nested periods or several periods. Exponents are multiples
/// of `scale`, and nothing else depends on it.
fn awkward_family(seed: u64, scale: u64) -> [Archive; 2] {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut units = String::new();
    for unit in 0..3 {
        let len = rng.usize(1..5);
        let letters = format!("\"{}\"", inputs::random(&mut rng, b"AAC", len).escape_ascii());
        let inner = [1, rng.u64(2..9), rng.u64(1..4) * scale][rng.usize(..3)];
        match rng.usize(..=unit) {
            earlier if earlier < unit && rng.bool() => {
                writeln!(units, "U{unit} = U{earlier}^{} {letters}", rng.u64(2..9))
            }
            _ => writeln!(
                units,
                "U{unit} = {letters}^{inner} \"{}\"",
                ["", "A", "G"][rng.usize(..3)]
            ),
        }
        .unwrap();
    }
    let mut run = |_| {
        let unit = [0, 0, 0, 1, 2][rng.usize(..5)];
        format!(
            "U{unit}^{} \"{}\" ",
            rng.u64(1..20) * scale,
            ["", "A", "C", "G", "CA"][rng.usize(..5)]
        )
    };
    let pattern: String = (0..1 + seed % 6).map(&mut run).collect();
    let text = [
        run(0),
        pattern.clone(),
        run(0),
        run(0),
        if seed.is_multiple_of(2) { pattern.clone() } else { run(0) },
    ]
    .concat();
    [pattern, text].map(|items| grammar(&format!("{units}S = {items}")))
}

#[test]
fn calls_do_not_grow_with_m_on_many_runs_nested_periods_or_several_periods() {
    for (seed, _) in inputs::seeds(150) {
        let searcher = Searcher::new(1 + seed as u32 % 4).backend(Backend::Compressed);
        let [small, large] = [1009, 1_000_003].map(|scale| {
            let [pattern, text] = awkward_family(seed, scale);
            search(&searcher, &pattern, &text).stats().calls.total()
        });
        assert!(large <= 2 * small + 500, "seed {seed}: {small} calls grow to {large}");
    }
}

#[test]
fn a_doubled_period_with_many_intervals_is_one_row_for_each() {
    for intervals in [5, 20, 31] {
        let unit: String =
            (0..intervals).map(|at| format!("a{}", "b".repeat(1 + at * at % 7))).collect();
        let rules: String = (1..=40).map(|n| format!("D{n} = D{0} D{0}\n", n - 1)).collect();
        let text = grammar(&format!("D0 = \"{unit}bbbbbbbb\"\n{rules}"));
        let rows = chains(&Searcher::new(0).search(&Pattern::new("a").unwrap(), &text).unwrap());
        assert!(
            rows.len() == intervals && rows.iter().all(|row| row.copies == 1 << 40),
            "{rows:?}"
        );
    }
}

#[test]
fn one_giant_locus_without_a_period_is_found_from_its_grammar() {
    let text = grammar(FIBONACCI);
    let matches = Searcher::new(0).search(&Pattern::new("abaab").unwrap(), &text).unwrap();
    let hits: Vec<_> =
        matches.hits().map(|hit| (hit.start, hit.cigar, hit.locus.start, hit.locus.end)).collect();
    // The odd words end in "abaab", at which the last start lies.
    assert_eq!(hits, [(0, "5=".into(), 0, text.info().letters as u64)]);
}
