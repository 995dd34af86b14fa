//! Searches that end at their first start, or at any.

use slpcpm::files::Input;
use slpcpm::pillar::Plain;
use slpcpm::tasks::search::{Options, Task, Wanted};
use slpcpm::tasks::{Query, Topology};
use slpcpm::tuning::Route;
use slpcpm::{
    Algorithm, Archive, Backend, Builder, CircularText, Pattern, Record, Searcher, Stats, Strand,
};
use testkit::inputs::{self, seeds};
use testkit::oracle::{self, Rules};

use crate::starts::{BOTH, expected};
use crate::{runs, source};

/// A start, with its record's number.
type Start = (usize, Strand, u64);

pub fn numbered(start: Option<(Record, Strand, u64)>) -> Option<Start> {
    start.map(|(record, strand, at)| (record.index(), strand, at))
}

/// The answer of a search that may end early, and how it was found.
pub struct Early {
    pub start: Option<Start>,
    pub route: Route,
    pub stats: Stats,
}

pub fn options(rules: Rules, wanted: Wanted, route: Option<Route>) -> Options {
    let Rules { k, linear, hamming, circular, iupac } = rules;
    let topology =
        Topology { circular_text: circular.then_some(CircularText::All), ..Topology::default() };
    Options {
        // Some texts are grammars of bases, which are meant as bytes.
        input: Input { raw: true, ..Input::default() },
        k: (k as u32).into(),
        linear,
        hamming,
        iupac,
        topology,
        wanted,
        forced: (route, None),
        ..Options::default()
    }
}

pub fn query(letters: &[u8]) -> Query {
    Query::Letters("pattern".into(), letters.into())
}

/// One answer for each query. The task ends at the first pattern that occurs, so it begins again after that one.
pub fn early_many(queries: &[Query], archive: &Archive, options: &Options) -> Vec<Early> {
    let mut answers = Vec::new();
    while answers.len() < queries.len() {
        let task =
            Task::new(&queries[answers.len()..], &[source(archive)], options.clone()).unwrap();
        answers.extend(task.run().map(|found| {
            let matches = found.unwrap().matches;
            Early {
                start: numbered(matches.first()),
                route: matches.decision().route,
                stats: matches.stats(),
            }
        }));
    }
    answers
}

pub fn early(letters: &[u8], archive: &Archive, options: &Options) -> Early {
    early_many(&[query(letters)], archive, options).remove(0)
}

#[test]
fn grammars_and_genomes_give_the_first_start_of_brute_force_or_any() {
    let mut counts = [0; 2];
    for (seed, mut rng) in seeds(400) {
        let (records, archive, strands) = if seed % 2 == 0 {
            let archive = inputs::grammar(&inputs::random_grammar(&mut rng, 400));
            (vec![inputs::letters_of(&archive)], archive, &[Strand::Forward][..])
        } else {
            let ancestor = inputs::random(&mut rng, b"ACGT", 300);
            let records = inputs::relatives(&mut rng, &ancestor, 5);
            (records.clone(), inputs::genomes(&records, seed % 4 == 1), BOTH)
        };
        let k = rng.usize(..3);
        let rules = Rules { circular: rng.bool(), ..inputs::rules(&mut rng, k) };
        let m = rng.usize(3 * k + 4..40);
        let mut letters = crate::routes::cut(&mut rng, &records, m, Rules { k: k + 1, ..rules });
        if strands.len() == 2 && rng.bool() {
            letters = oracle::reverse_complement(&letters);
        }
        let expected = expected(&letters, &records, strands, rules);
        counts[usize::from(expected.is_empty())] += 1;
        let pattern = Pattern::new(letters).unwrap();
        for backend in [Backend::Window, Backend::Compressed] {
            for algorithm in [Algorithm::Adaptive, Algorithm::Locked] {
                let searcher = rules.searcher().backend(backend).algorithm(algorithm);
                let searcher = searcher.without("beginning".parse().unwrap());
                let first = numbered(searcher.first(&pattern, &archive).unwrap());
                assert_eq!(first, expected.first().copied(), "seed {seed}");
                let any = numbered(searcher.any(&pattern, &archive).unwrap());
                let is_true = any.map_or(expected.is_empty(), |any| expected.contains(&any));
                assert!(is_true, "seed {seed} {backend:?} {algorithm:?}");
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 40), "{counts:?}");
}

/// Checks the published algorithm's first start and any start against `starts`. Gives the work for any start.
fn decide(pattern: &[u8], text: &[u8], k: usize, starts: &[u64], seed: u64) -> Stats {
    let locked = Searcher::new(k as u32).algorithm(Algorithm::Locked);
    let is_true = |any: Option<u64>| any.map_or(starts.is_empty(), |any| starts.contains(&any));
    assert!(is_true(locked.find_any_with(&Plain::new(), pattern, text).unwrap()), "seed {seed}");
    let archive = inputs::raw(&text.to_ascii_lowercase());
    let [first, any] = [Wanted::First, Wanted::Any].map(|wanted| {
        let options = options(Rules::edits(k), wanted, Some(Route::Everything));
        early(
            &pattern.to_ascii_lowercase(),
            &archive,
            &Options { algorithm: Algorithm::Locked, ..options },
        )
    });
    assert_eq!(first.start.map(|first| first.2), starts.first().copied(), "seed {seed}");
    assert!(is_true(any.start.map(|any| any.2)), "seed {seed}");
    any.stats
}

#[test]
fn spliced_anchors_decide_as_brute_force_does() {
    let mut spliced = [0; 2];
    for (seed, mut rng) in seeds(150) {
        let k = rng.usize(12..18);
        let m = rng.usize(k + 3..130);
        let period = [1, 2, 3, 7, k, m][rng.usize(..6)];
        let unit = inputs::random(&mut rng, b"ACGT", period);
        let [pattern, text] = [m, rng.usize(m - k..2 * m)].map(|len| {
            let edits = rng.usize(..2 * k).min(len - 1);
            inputs::mutated(&mut rng, &inputs::periodic(&unit, len), edits)
        });
        let starts = oracle::starts(&pattern, &text, Rules::edits(k));
        let work = decide(&pattern, &text, k, &starts, seed);
        spliced[usize::from(starts.is_empty())] += usize::from(runs(work, "spliced anchors") > 0);
    }
    assert!(spliced.iter().all(|&count| count > 10), "{spliced:?}");
}

/// The periodic case needs thousands of letters at such a k, so the adaptive algorithm is the oracle.
#[test]
fn spliced_anchors_decide_the_overlap_case() {
    let k = 12;
    let mut spliced = [0; 2];
    for (seed, mut rng) in seeds(6) {
        let mut pattern = vec![b'A'; 520 * k];
        let mut text = vec![b'A'; pattern.len() + 30];
        // Only the flaws that the text has too, in their places, cost nothing.
        for (number, at) in (0..k + 2).map(|n| (n, n * 440 + rng.usize(100..400))) {
            pattern[at] = b'C';
            text[at + 9] = if number < 1 + seed as usize % 2 { b'C' } else { b'A' };
        }
        let starts = Searcher::new(k as u32).find(&pattern, &text).unwrap();
        let starts: Vec<_> = starts.positions().collect();
        let work = decide(&pattern, &text, k, &starts, seed);
        let has_run = runs(work, "spliced anchors") > 0 && runs(work, "overlap anchors") > 0;
        spliced[usize::from(starts.is_empty())] += usize::from(has_run);
    }
    assert!(spliced.iter().all(|&count| count > 0), "{spliced:?}");
}

#[test]
fn an_early_start_in_a_giant_takes_one_window() {
    let words = include_str!("../../grammars/fibonacci-85.slg");
    let text = inputs::grammar(words);
    let word = inputs::grammar(include_str!("../../grammars/fibonacci-60.slg"));
    let pattern = inputs::pattern_of(&word);
    let searcher = Searcher::new(4);
    assert!(searcher.search(&pattern, &text).unwrap().stats().windows > 20);
    let queries = [Query::Record("word".into(), word.clone(), 0)];
    for wanted in [Wanted::First, Wanted::Any] {
        let found = early_many(&queries, &text, &options(Rules::edits(4), wanted, None)).remove(0);
        assert_eq!((found.start, found.stats.windows), (Some((0, Strand::Forward, 0)), 1));
    }
}

#[test]
fn any_start_is_the_same_on_any_number_of_threads_and_in_any_kind_of_sample() {
    let mut rng = fastrand::Rng::with_seed(0);
    let gene = inputs::random(&mut rng, b"ACGT", 60);
    let record = |number: usize| {
        let copy = if number < 90 { Vec::new() } else { inputs::mutated(&mut rng, &gene, 3) };
        [inputs::random(&mut rng, b"ACGT", 500), copy].concat()
    };
    let mut builder = Builder::new();
    builder
        .add("genomes.fa", &inputs::fasta(&(0..200).map(record).collect::<Vec<_>>())[..])
        .unwrap();
    builder.add("notes.txt", &[b"the gene is ", &gene[..]].concat()[..]).unwrap();
    let archive = builder.finish().unwrap();
    let pattern = Pattern::new(gene).unwrap();
    let searcher = Searcher::new(12).without("beginning".parse().unwrap());
    let all = searcher.search(&pattern, &archive).unwrap();
    assert_eq!(numbered(searcher.first(&pattern, &archive).unwrap()), numbered(all.first()));
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let any = pool.install(|| searcher.any(&pattern, &archive)).unwrap().unwrap();
        (any.0.index(), any.1, any.2)
    };
    let any = on(1);
    assert!(all.positions().any(|(record, strand, at)| (record.index(), strand, at) == any));
    assert_eq!([on(2), on(7)], [any; 2]);
}
