//! Loci, best occurrences and alignments against brute force.

use slpcpm::{Backend, Hit, Pattern, Searcher, Strand};

use crate::inputs::{self, seeds};
use crate::oracle::{self, Rules, reverse_complement};

/// Each locus's starts, beginning with its first.
fn groups(starts: &[u64], m: u64, ring: Option<u64>) -> Vec<Vec<u64>> {
    let mut groups: Vec<Vec<u64>> =
        starts.chunk_by(|a, b| b - a <= m.div_ceil(2)).map(<[u64]>::to_vec).collect();
    if groups.len() > 1
        && ring.is_some_and(|n| starts[0] + n - starts[starts.len() - 1] <= m.div_ceil(2))
    {
        let first = groups.remove(0);
        groups.last_mut().unwrap().extend(first);
    }
    groups
}

/// Start, end, edits and rotation; then the locus's start and end.
type Row = [u64; 6];

fn rotation(pattern: &[u8], x: usize, strand: Strand) -> Vec<u8> {
    let rotation = [&pattern[x..], &pattern[..x]].concat();
    if strand == Strand::Forward { rotation } else { reverse_complement(&rotation) }
}

fn expected(pattern: &[u8], text: &[u8], strand: Strand, rules: Rules) -> Vec<Row> {
    let (m, n, extended) = (pattern.len(), text.len() as u64, rules.extended(text, pattern.len()));
    let starts = oracle::starts(&rotation(pattern, 0, strand), text, rules);
    let row = |group: Vec<u64>| {
        let mut best = (usize::MAX, 0, 0, 0, 0);
        for x in 0..rules.rotations(pattern).count() {
            let rotation = rotation(pattern, x, strand);
            for &start in &group {
                let window =
                    &extended[start as usize..extended.len().min(start as usize + m + rules.k)];
                for (len, &edits) in oracle::distances_by_length(&rotation, window, rules.hamming)
                    .iter()
                    .enumerate()
                    .skip(1)
                {
                    best = best.min((edits, len.abs_diff(m), start, x as u64, start + len as u64));
                }
            }
        }
        let (first, last) = (group[0], group[group.len() - 1]);
        let end = (last + m as u64 + if last < first { n } else { 0 }).min(if rules.circular {
            first + n
        } else {
            n
        });
        [best.2, best.4, best.0 as u64, best.3, first, end]
    };
    let mut rows: Vec<Row> =
        groups(&starts, m as u64, rules.circular.then_some(n)).into_iter().map(row).collect();
    rows.sort_unstable();
    rows
}

/// Walks a CIGAR over both strings, and returns its edits.
#[track_caller]
fn replay(cigar: &str, mut query: &[u8], mut text: &[u8]) -> u64 {
    let mut edits = 0;
    for step in cigar.split_inclusive(['=', 'X', 'I', 'D']) {
        let (count, kind) = step.split_at(step.len() - 1);
        for _ in 0..count.parse().unwrap() {
            let a = (kind != "D").then(|| query.split_off_first().unwrap());
            let b = (kind != "I").then(|| text.split_off_first().unwrap());
            assert_eq!(a == b, kind == "=", "{cigar}");
            edits += u64::from(kind != "=");
        }
    }
    assert!(query.is_empty() && text.is_empty(), "{cigar}");
    edits
}

fn check_alignment(hit: &Hit, pattern: &[u8], text: &[u8]) {
    let span = &text.repeat(2)[hit.start as usize..hit.end as usize];
    assert_eq!(
        replay(&hit.cigar, &rotation(pattern, hit.rotation as usize, hit.strand), span),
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
                &text[segment.text.start as usize..segment.text.end as usize]
            ),
            segment.edits
        );
        edits += segment.edits;
    }
    assert_eq!(edits, hit.edits);
    let sequence = hit.sequence().unwrap();
    assert_eq!(sequence.len(), span.len());
    assert!(
        oracle::distances_by_length(pattern, &sequence, false)[sequence.len()] as u64 <= hit.edits
    );
}

#[test]
fn each_hit_is_the_best_of_its_locus_and_its_cigar_is_true() {
    let (mut wrapped, mut gapped) = (0, 0);
    for (seed, mut rng) in seeds(1200) {
        let m = [rng.usize(1..10), rng.usize(8..30), rng.usize(20..56)][seed as usize % 3];
        let k = [rng.usize(..3), rng.usize(..=m / 4), rng.usize(..m.min(5) + 2)][rng.usize(..3)];
        let n = rng.usize(1..3 * m + 20);
        let (pattern, text) = inputs::pair(&mut rng, m, n, k);
        let rules = Rules { circular: rng.u8(..3) == 0, ..inputs::rules(&mut rng, k) };
        let archive = inputs::genomes(std::slice::from_ref(&text), true);
        let rows = |strand| {
            expected(&pattern, &text, strand, rules).into_iter().map(move |row| (strand, row))
        };
        let expected: Vec<_> = rows(Strand::Forward).chain(rows(Strand::Reverse)).collect();
        for backend in [Backend::Window, Backend::Compressed] {
            let matches = rules
                .searcher()
                .backend(backend)
                .search(&Pattern::new(&pattern).unwrap(), &archive)
                .unwrap();
            let hits: Vec<Hit> = matches.hits().collect();
            let row = |hit: &Hit| {
                (
                    hit.strand,
                    [hit.start, hit.end, hit.edits, hit.rotation, hit.locus.start, hit.locus.end],
                )
            };
            assert_eq!(
                hits.iter().map(row).collect::<Vec<_>>(),
                expected,
                "seed {seed} {rules:?} {backend:?}"
            );
            let mut loci: Vec<_> = hits.iter().map(|hit| (hit.strand, hit.locus)).collect();
            loci.sort_by_key(|(strand, locus)| (*strand, locus.start));
            assert_eq!(
                matches
                    .tracks()
                    .flat_map(|track| track.loci().map(move |locus| (track.strand(), locus)))
                    .collect::<Vec<_>>(),
                loci
            );
            for hit in &hits {
                check_alignment(hit, &pattern, &text);
                wrapped += usize::from(hit.end > text.len() as u64);
                gapped += usize::from(hit.cigar.contains(['I', 'D']));
            }
        }
    }
    assert!(wrapped > 50 && gapped > 200, "{wrapped} {gapped}");
}

#[test]
fn the_backends_agree_on_long_periodic_hits() {
    for (seed, mut rng) in seeds(150) {
        let (m, k) = (rng.usize(200..3000), rng.usize(..5));
        let (pattern, text) = inputs::pair(&mut rng, m, 3 * m, k);
        let (archive, rules) =
            (inputs::genomes(std::slice::from_ref(&text), true), inputs::rules(&mut rng, k));
        let [window, compressed] = [Backend::Window, Backend::Compressed].map(|backend| {
            let matches = rules
                .searcher()
                .backend(backend)
                .search(&Pattern::new(&pattern).unwrap(), &archive)
                .unwrap();
            let hits = matches.hits().inspect(|hit| check_alignment(hit, &pattern, &text));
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

#[test]
fn loci_of_grammars_with_nested_runs_are_the_groups_of_their_starts() {
    for (seed, mut rng) in seeds(400) {
        let archive = inputs::grammar(&inputs::random_grammar(&mut rng, 200_000));
        let (len, k) = (rng.usize(1..14), rng.usize(..3));
        let (pattern, n) = (inputs::random(&mut rng, b"AC", len), archive.info().letters as u64);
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
