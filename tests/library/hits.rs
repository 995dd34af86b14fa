//! Loci, best occurrences and alignments against brute force.

use slpcpm::{Backend, Hit, Pattern, Searcher, Stats, Strand};
use testkit::inputs::{self, seeds};
use testkit::oracle::{self, Rules, reverse_complement};

use crate::runs;

/// Each locus's starts, beginning with its first. `circle` is the length of a circular record.
fn groups(starts: &[u64], m: u64, circle: Option<u64>) -> Vec<Vec<u64>> {
    let mut groups: Vec<Vec<u64>> =
        starts.chunk_by(|a, b| b - a <= m.div_ceil(2)).map(<[u64]>::to_vec).collect();
    if groups.len() > 1
        && circle.is_some_and(|n| starts[0] + n - starts[starts.len() - 1] <= m.div_ceil(2))
    {
        let first = groups.remove(0);
        groups.last_mut().unwrap().extend(first);
    }
    groups
}

/// A hit's start, end, edits and rotation; then its locus's start and end.
type Row = [u64; 6];

fn rotation(pattern: &[u8], x: usize, strand: Strand) -> Vec<u8> {
    let rotation = [&pattern[x..], &pattern[..x]].concat();
    if strand == Strand::Forward { rotation } else { reverse_complement(&rotation) }
}

fn expected(pattern: &[u8], text: &[u8], strand: Strand, rules: Rules) -> Vec<Row> {
    let m = pattern.len();
    let n = text.len() as u64;
    let extended = rules.extended(text, pattern.len());
    let starts = oracle::starts(&rotation(pattern, 0, strand), text, rules);
    let row = |group: Vec<u64>| {
        let rotations = (0..rules.rotations(pattern).count()).map(|x| rotation(pattern, x, strand));
        let [edits, _, start, x, best_end] =
            oracle::best(rotations, &extended, &group, rules).unwrap();
        let first = group[0];
        let last = group[group.len() - 1];
        let end = (last + m as u64 + if last < first { n } else { 0 }).min(if rules.circular {
            first + n
        } else {
            n
        });
        [start, best_end, edits, x, first, end]
    };
    let mut rows: Vec<Row> =
        groups(&starts, m as u64, rules.circular.then_some(n)).into_iter().map(row).collect();
    rows.sort_unstable();
    rows
}

/// Walks a CIGAR over both strings, and returns its edits.
#[track_caller]
pub fn replay(cigar: &str, mut query: &[u8], mut text: &[u8], rules: Rules) -> u64 {
    let mut edits = 0;
    for step in cigar.split_inclusive(['=', 'X', 'I', 'D']) {
        let (count, kind) = step.split_at(step.len() - 1);
        for _ in 0..count.parse().unwrap() {
            let a = (kind != "D").then(|| query.split_off_first().unwrap());
            let b = (kind != "I").then(|| text.split_off_first().unwrap());
            let matches = a.zip(b).is_some_and(|(&a, &b)| !rules.differ(a, b));
            assert_eq!(matches, kind == "=", "{cigar}");
            edits += u64::from(kind != "=");
        }
    }
    assert!(query.is_empty() && text.is_empty(), "{cigar}");
    edits
}

fn check_alignment(hit: &Hit, pattern: &[u8], text: &[u8], rules: Rules) {
    let span = &text.repeat(2)[hit.start as usize..hit.end as usize];
    assert_eq!(
        replay(&hit.cigar, &rotation(pattern, hit.rotation as usize, hit.strand), span, rules),
        hit.edits
    );
    let mut edits = 0;
    for segment in hit.segments() {
        let part = rotation(
            &pattern[segment.pattern.start as usize..segment.pattern.end as usize],
            0,
            hit.strand,
        );
        assert_eq!(
            replay(
                &segment.cigar,
                &part,
                &text[segment.text.start as usize..segment.text.end as usize],
                rules
            ),
            segment.edits
        );
        edits += segment.edits;
    }
    assert_eq!(edits, hit.edits);
    let sequence = hit.sequence().unwrap();
    assert_eq!(sequence.len(), span.len());
    assert!(
        oracle::distances_by_length(pattern, &sequence, Rules { hamming: false, ..rules })
            [sequence.len()] as u64
            <= hit.edits
    );
}

/// Checks every hit and locus. Returns each hit's end and CIGAR, and the search's work.
#[track_caller]
pub fn check_hits(
    pattern: &[u8],
    text: &[u8],
    rules: Rules,
    searcher: &Searcher,
    what: &str,
) -> (Vec<(u64, String)>, Stats) {
    let archive = inputs::genomes(&[text.to_vec()], true);
    let rows =
        |strand| expected(pattern, text, strand, rules).into_iter().map(move |row| (strand, row));
    let expected: Vec<_> = rows(Strand::Forward).chain(rows(Strand::Reverse)).collect();
    let matches = searcher.search(&Pattern::new(pattern).unwrap(), &archive).unwrap();
    let hits: Vec<Hit> = matches.hits().collect();
    let row = |hit: &Hit| {
        (hit.strand, [hit.start, hit.end, hit.edits, hit.rotation, hit.locus.start, hit.locus.end])
    };
    assert_eq!(hits.iter().map(row).collect::<Vec<_>>(), expected, "{what}");
    let mut loci: Vec<_> = hits.iter().map(|hit| (hit.strand, hit.locus)).collect();
    loci.sort_by_key(|(strand, locus)| (*strand, locus.start));
    let listed =
        matches.tracks().flat_map(|track| track.loci().map(move |locus| (track.strand(), locus)));
    assert_eq!(listed.collect::<Vec<_>>(), loci, "{what}");
    hits.iter().for_each(|hit| check_alignment(hit, pattern, text, rules));
    (hits.into_iter().map(|hit| (hit.end, hit.cigar)).collect(), matches.stats())
}

#[test]
fn iupac_codes_in_the_pattern_match_their_bases() {
    let mut gained = 0;
    for (seed, mut rng) in seeds(500) {
        let m = [rng.usize(1..12), rng.usize(8..40), rng.usize(30..80)][seed as usize % 3];
        let k = rng.usize(..=(m / 6).max(1));
        let n = rng.usize(1..3 * m + 20);
        let (mut pattern, mut text) = inputs::pair(&mut rng, m, n, k);
        inputs::add_codes(&mut rng, &mut pattern, 6);
        inputs::add_codes(&mut rng, &mut text, 2);
        let literal = Rules { circular: rng.u8(..3) == 0, ..inputs::rules(&mut rng, k) };
        let rules = Rules { iupac: true, ..literal };
        check_hits(&pattern, &text, rules, &rules.searcher(), &format!("seed {seed} {rules:?}"));
        gained += usize::from(
            oracle::starts(&pattern, &text, rules) != oracle::starts(&pattern, &text, literal),
        );
    }
    assert!(gained > 50, "{gained}");
}

#[test]
fn a_circles_first_hit_does_not_wait_for_its_countless_loci() {
    let archive =
        inputs::grammar("U = \"GATTACA\" \"C\"^50\nT = \"TACA\" \"C\"^50 U^1000000000000 \"GAT\"");
    let searcher = Rules { circular: true, linear: true, ..Rules::edits(1) }.searcher();
    let matches = searcher.search(&Pattern::new("GATTACA").unwrap(), &archive).unwrap();
    assert_eq!(matches.hits().next().map(|hit| (hit.start, hit.edits)), Some((54, 0)));
}

#[test]
fn long_patterns_with_many_edits_have_their_hits_found_by_gates() {
    let mut gates = 0;
    for (seed, mut rng) in seeds(16) {
        let m = rng.usize(400..440);
        let k = rng.usize(32..=m * 3 / 10);
        let (pattern, mut text) = inputs::copies(&mut rng, b"ACGT", m, k);
        text.truncate(2 * m);
        let rules = Rules { circular: seed % 2 == 0, linear: seed % 3 == 0, ..Rules::edits(k) };
        let (_, stats) =
            check_hits(&pattern, &text, rules, &rules.searcher(), &format!("seed {seed}"));
        gates += runs(stats, "gates");
    }
    assert!(gates > 16, "{gates}");
}

#[test]
fn a_long_cut_repeat_has_an_engine_of_its_own() {
    for (seed, mut rng) in seeds(3) {
        let pattern = inputs::periodic(b"TTAGGG", 403);
        let array = inputs::mutated(&mut rng, &inputs::periodic(b"CCCTAA", 430), 12);
        let text = [inputs::random(&mut rng, b"ACGT", 40), array].concat();
        let rules = Rules { circular: seed == 0, ..Rules::edits(14) };
        let (hits, stats) =
            check_hits(&pattern, &text, rules, &rules.searcher(), &format!("seed {seed}"));
        assert!(!hits.is_empty() && runs(stats, "cut-repeat stretches") > 0);
    }
}

/// An alignment with thousands of edits is found in halves.
#[test]
fn a_long_alignment_has_as_many_edits_as_brute_force_finds() {
    for (seed, mut rng) in seeds(2) {
        let pattern = inputs::random(&mut rng, b"ACGT", 12_000);
        let text = inputs::mutated(&mut rng, &pattern, 3300);
        let archive = inputs::genomes(std::slice::from_ref(&text), true);
        let searcher = Searcher::new(3000).linear(seed % 2 == 0);
        let matches = searcher.search(&Pattern::new(&pattern).unwrap(), &archive).unwrap();
        let [hit] = &matches.hits().collect::<Vec<_>>()[..] else { panic!("seed {seed}") };
        check_alignment(hit, &pattern, &text, Rules::default());
        let rotation = rotation(&pattern, hit.rotation as usize, hit.strand);
        let span = &text[hit.start as usize..hit.end as usize];
        assert_eq!(
            oracle::distances_by_length(&rotation, span, Rules::default())[span.len()] as u64,
            hit.edits
        );
        assert!(hit.edits > 2000);
    }
}

#[test]
fn each_hit_is_the_best_of_its_locus_and_its_cigar_is_true() {
    let mut wrapped = 0;
    let mut gapped = 0;
    for (seed, mut rng) in seeds(1200) {
        let m = [rng.usize(1..10), rng.usize(8..30), rng.usize(20..56)][seed as usize % 3];
        let k = [rng.usize(..3), rng.usize(..=m / 4), rng.usize(..m.min(5) + 2)][rng.usize(..3)];
        let n = rng.usize(1..3 * m + 20);
        let (pattern, text) = inputs::pair(&mut rng, m, n, k);
        let rules = Rules { circular: rng.u8(..3) == 0, ..inputs::rules(&mut rng, k) };
        for backend in [Backend::Window, Backend::Compressed] {
            let what = format!("seed {seed} {rules:?} {backend:?}");
            for (end, cigar) in
                check_hits(&pattern, &text, rules, &rules.searcher().backend(backend), &what).0
            {
                wrapped += usize::from(end > text.len() as u64);
                gapped += usize::from(cigar.contains(['I', 'D']));
            }
        }
    }
    assert!(wrapped > 50 && gapped > 200, "{wrapped} {gapped}");
}

#[test]
fn the_backends_agree_on_long_periodic_hits() {
    for (seed, mut rng) in seeds(150) {
        let m = rng.usize(200..3000);
        let k = rng.usize(..5);
        let (pattern, text) = inputs::pair(&mut rng, m, 3 * m, k);
        let archive = inputs::genomes(std::slice::from_ref(&text), true);
        let rules = inputs::rules(&mut rng, k);
        let [window, compressed] = [Backend::Window, Backend::Compressed].map(|backend| {
            let matches = rules
                .searcher()
                .backend(backend)
                .search(&Pattern::new(&pattern).unwrap(), &archive)
                .unwrap();
            let hits = matches.hits().inspect(|hit| check_alignment(hit, &pattern, &text, rules));
            hits.map(|hit| (hit.strand, hit.start, hit.end, hit.edits, hit.rotation))
                .collect::<Vec<_>>()
        });
        assert_eq!(window, compressed, "seed {seed}");
    }
}

#[test]
fn the_best_occurrence_of_a_giant_locus_is_found_from_its_grammar() {
    let archive = inputs::grammar(
        "A = \"GATTACA\"\nB = A^1000 \"T\"\nT = B^1000000000000 A A \"GATCACA\" B^99999999",
    );
    let pattern = Pattern::new("GATTACAGATCACA").unwrap();
    let hits: Vec<Hit> = Searcher::new(3).search(&pattern, &archive).unwrap().hits().collect();
    let [hit] = &hits[..] else { panic!("{hits:?}") };
    assert_eq!((hit.locus.start, hit.locus.end), (0, archive.info().letters as u64));
    assert_eq!((hit.start, hit.edits, hit.rotation), (7001 * 1_000_000_000_000 + 4, 0, 11));
}

/// A locus of more starts than a window holds is aligned without its repeats.
#[test]
fn the_best_occurrence_of_a_long_locus_is_that_of_brute_force() {
    for (seed, mut rng) in seeds(12) {
        let pattern = inputs::random(&mut rng, b"AC", 24);
        let rules = Rules { linear: true, circular: rng.bool(), ..Rules::edits(14) };
        let [unit, flaw] = [rng.usize(30..400), 40].map(|len| inputs::random(&mut rng, b"AC", len));
        let [unit, flaw] = [unit, flaw].map(|letters| String::from_utf8(letters).unwrap());
        let (front, back) = unit.split_at(rng.usize(..unit.len()));
        let copies = 36_000 / unit.len();
        let archive = inputs::grammar(&format!(
            "U = \"{unit}\"\nA = \"{back}\" U^{copies} \"{flaw}\" U^{copies} \"{front}\" \"G\"^60\nT = A^2 U"
        ));
        let text = inputs::letters_of(&archive);
        let matches = rules.searcher().search(&Pattern::new(&pattern).unwrap(), &archive).unwrap();
        let row = |hit: Hit| {
            [hit.start, hit.end, hit.edits, hit.rotation, hit.locus.start, hit.locus.end]
        };
        let rows: Vec<Row> = matches.hits().map(row).collect();
        assert_eq!(rows, expected(&pattern, &text, Strand::Forward, rules), "seed {seed}");
        assert!(rows.iter().any(|row| row[5] - row[4] > 70_000), "seed {seed}");
        check_hits(&pattern, &text, rules, &rules.searcher(), &format!("seed {seed}"));
    }
}

#[test]
fn loci_of_grammars_with_nested_runs_are_the_groups_of_their_starts() {
    for (seed, mut rng) in seeds(400) {
        let archive = inputs::grammar(&inputs::random_grammar(&mut rng, 200_000));
        let len = rng.usize(1..14);
        let k = rng.usize(..3);
        let pattern = inputs::random(&mut rng, b"AC", len);
        let n = archive.info().letters as u64;
        let matches =
            Searcher::new(k as u32).search(&Pattern::new(&pattern).unwrap(), &archive).unwrap();
        for track in matches.tracks() {
            let groups = groups(&track.positions().collect::<Vec<_>>(), len as u64, None);
            let expected =
                groups.iter().map(|group| (group[0], n.min(group[group.len() - 1] + len as u64)));
            assert!(track.loci().map(|locus| (locus.start, locus.end)).eq(expected), "seed {seed}");
        }
    }
}
