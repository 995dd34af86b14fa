//! Screening by tiles, against its definition, by brute force.

use std::cmp::Reverse;
use std::ops::Range;

use fastrand::Rng;
use slpcpm::tuning::{Route, Without};
use slpcpm::{Alphabet, Archive, Builder, Coverage, Pattern, Searcher};
use testkit::inputs::{self, seeds};
use testkit::oracle::{self, Rules, reverse_complement};

type Records = Vec<Vec<u8>>;

#[derive(Debug, Default, PartialEq)]
struct Row {
    covered: u64,
    edits: u64,
    missing: Vec<Range<u64>>,
    /// The records' indexes within the sample.
    records: Vec<usize>,
}

fn row(found: &Coverage) -> Row {
    let first = found.sample.records().next().map_or(0, |record| record.index());
    let records = found.records.iter().map(|record| record.index() - first).collect();
    Row { covered: found.covered, edits: found.edits, missing: found.missing.clone(), records }
}

fn fewest_edits(tile: &[u8], record: &[u8], has_strands: bool, rules: Rules) -> Option<usize> {
    // How far a circle is read past its origin depends on k, so it is fixed before the edits are.
    let orientations = [Some(tile.to_vec()), has_strands.then(|| reverse_complement(tile))];
    let text = rules.extended(record, tile.len());
    let from_start = |oriented: &Vec<u8>, start: u64| {
        let rest = &text[start as usize..text.len().min(start as usize + tile.len() + rules.k)];
        oracle::distances_by_length(oriented, rest, rules).into_iter().skip(1).min()
    };
    let on_strand = |oriented: &Vec<u8>| {
        oracle::starts(oriented, record, rules)
            .into_iter()
            .flat_map(|at| from_start(oriented, at))
            .min()
    };
    orientations.iter().flatten().flat_map(on_strand).min()
}

fn expected(pattern: &[u8], records: &Records, tile: usize, strands: bool, rules: Rules) -> Row {
    let count = (pattern.len() / tile).max(1);
    let bound = |number: usize| number * pattern.len() / count;
    let is_known = |&letter: &u8| !(rules.iupac && letter == b'N');
    let in_records = |number: usize| -> Vec<_> {
        let tile = &pattern[bound(number)..bound(number + 1)];
        let known = tile.iter().filter(|&letter| is_known(letter)).count();
        let is_evidence = known == tile.len() || known > rules.k;
        let edits =
            |record: &Vec<u8>| fewest_edits(tile, record, strands, rules).filter(|_| is_evidence);
        records.iter().map(edits).collect()
    };
    let table: Vec<_> = (0..count).map(in_records).collect();
    let tiles_of = |record: usize| table.iter().filter(|edits| edits[record].is_some()).count();
    let mut row = Row::default();
    let mut counted = vec![0; records.len()];
    for (number, edits) in table.iter().enumerate() {
        let known = (bound(number)..bound(number + 1)).filter(|&at| is_known(&pattern[at]));
        let holders = (0..records.len()).filter(|&record| edits[record].is_some());
        if let Some(holder) = holders.min_by_key(|&record| Reverse(tiles_of(record))) {
            counted[holder] += 1;
            row.covered += known.count() as u64;
            row.edits += *edits.iter().flatten().min().unwrap() as u64;
            continue;
        }
        for at in known.map(|at| at as u64) {
            match row.missing.last_mut() {
                Some(last) if last.end == at => last.end += 1,
                _ => row.missing.push(at..at + 1),
            }
        }
    }
    row.records = (0..records.len()).filter(|&record| counted[record] > 0).collect();
    row.records.sort_by_key(|&record| Reverse(counted[record]));
    row
}

/// Pieces of the pattern: edited, turned, reversed, and some twice, so that records tie.
fn draft(rng: &mut Rng, pattern: &[u8], letters: &[u8]) -> Records {
    let mut records: Records = Vec::new();
    for _ in 0..rng.usize(1..5) {
        let start = rng.usize(..pattern.len()) * rng.usize(..2);
        let piece = &pattern[start..rng.usize(start + 1..=2 * pattern.len()).min(pattern.len())];
        let edits = rng.usize(..8);
        let flank = rng.usize(..2) * rng.usize(..120);
        let record = [inputs::mutated(rng, piece, edits), inputs::random(rng, letters, flank)];
        records.push(match rng.u8(..5) {
            0 => inputs::rotated(rng, &record.concat()),
            1 => reverse_complement(&record.concat()),
            2 if !records.is_empty() => records[0].clone(),
            _ => record.concat(),
        });
    }
    records
}

/// An archive of the samples. With no alphabet, each sample is its first record as raw bytes.
fn archive(samples: &[Records], alphabet: Option<Alphabet>, pooled: bool) -> Archive {
    let mut builder = Builder::new();
    builder.quick(pooled).alphabet(alphabet).raw(alphabet.is_none());
    for (number, records) in samples.iter().enumerate() {
        let file = if alphabet.is_some() { inputs::fasta(records) } else { records[0].clone() };
        builder.add(format!("s{number}"), &file[..]).unwrap();
    }
    builder.finish().unwrap()
}

#[test]
fn coverages_are_as_defined() {
    let routes = [None, Some(Route::Pieces), Some(Route::EditedPieces), Some(Route::Everything)];
    let mut in_pieces = 0;
    let mut edited = 0;
    let mut partial = 0;
    for (seed, mut rng) in seeds(240) {
        let (alphabet, letters) = match seed % 5 {
            0 => (Some(Alphabet::Other), &b"ACDEFGHIKLMNPQ"[..]),
            1 => (None, &b"abcAB \x00"[..]),
            _ => (Some(Alphabet::Nucleotide), &b"ACGT"[..]),
        };
        let is_dna = alphabet == Some(Alphabet::Nucleotide);
        let tile = rng.usize(1..70);
        let m = rng.usize(1..6 * tile);
        let mut pattern = inputs::random(&mut rng, letters, m);
        if seed % 7 == 0 {
            pattern = inputs::periodic(&pattern[..rng.usize(1..=m.min(9))], m);
        }
        let mut samples: Vec<_> = (0..3).map(|_| draft(&mut rng, &pattern, letters)).collect();
        samples.iter_mut().filter(|_| alphabet.is_none()).for_each(|records| records.truncate(1));
        let archive = archive(&samples, alphabet, rng.bool());
        let iupac = is_dna && seed % 8 == 0;
        inputs::add_codes(&mut rng, &mut pattern, 1 + 2 * usize::from(iupac));
        let k = if seed % 11 == 0 { tile } else { rng.usize(..=tile / 8) };
        let rules = Rules { linear: true, circular: true, iupac, ..Rules::edits(k) };

        let wanted = [&pattern[..], &pattern[m / 2..]];
        let patterns = wanted.map(|letters| Pattern::new(letters).unwrap());
        let searcher =
            Searcher::new(k as u32).iupac(iupac).forcing(routes[seed as usize % 4], None);
        for (found, pattern) in searcher.screen(&patterns, &archive, tile as u64).zip(wanted) {
            let found: Vec<_> = found.unwrap().iter().map(row).collect();
            let defined = |records| expected(pattern, records, tile, is_dna, rules);
            assert_eq!(found, samples.iter().map(defined).collect::<Vec<_>>(), "seed {seed}");
            in_pieces += found.iter().filter(|row| row.records.len() > 1).count();
            edited += found.iter().filter(|row| row.edits > 0).count();
            partial += found.iter().filter(|row| row.covered > 0 && row.missing.len() > 1).count();
        }
    }
    assert!(in_pieces.min(edited).min(partial) > 10, "{in_pieces} {edited} {partial}");
}

#[test]
fn a_bad_pattern_fails_alone() {
    let archive = inputs::archive(b">a\nGATTACAGGC\n");
    let giant = inputs::pattern_of(&inputs::grammar("T = \"AC\"^1000000000000"));
    let patterns = [Pattern::new("GATTA").unwrap(), giant, Pattern::new("CAGGC").unwrap()];
    let covered = |tile| -> Vec<_> {
        let results = Searcher::new(0).screen(&patterns, &archive, tile);
        results.map(|found| found.ok().map(|samples| samples[0].covered)).collect()
    };
    assert_eq!(covered(5), [Some(5), None, Some(5)]);
    assert_eq!(covered(0), [None; 3]);
}

#[test]
fn ambiguous_tiles_are_as_defined() {
    for (seed, mut rng) in seeds(60) {
        let mut pattern = inputs::random(&mut rng, b"ACGT", 100);
        let mut samples: Vec<_> = (0..3).map(|_| draft(&mut rng, &pattern, b"ACGTN")).collect();
        samples.iter_mut().flatten().for_each(|record| inputs::add_codes(&mut rng, record, 30));
        pattern[rng.usize(15..30)..rng.usize(70..85)].fill(b'N');
        let archive = archive(&samples, Some(Alphabet::Nucleotide), rng.bool());
        let k = rng.usize(..4);
        let rules = Rules { linear: true, circular: true, iupac: true, ..Rules::edits(k) };
        let defined: Vec<_> =
            samples.iter().map(|records| expected(&pattern, records, 20, true, rules)).collect();
        let patterns = [Pattern::new(&pattern).unwrap()];
        for without in [Without::default(), "ambiguous-tiles".parse().unwrap()] {
            let searcher = Searcher::new(k as u32).iupac(true).without(without);
            let found = searcher.screen(&patterns, &archive, 20).next().unwrap().unwrap();
            assert_eq!(found.iter().map(row).collect::<Vec<_>>(), defined, "seed {seed}");
        }
    }
}

#[test]
fn an_ambiguous_tile_is_not_searched_for() {
    let archive = inputs::archive(b">a\nGATTACAGGCATCGTTAGCC\n");
    let searches = |without: Without| {
        let (sender, reports) = std::sync::mpsc::channel();
        let searcher = Searcher::new(0).iupac(true).without(without);
        let searcher = searcher.progress(move |done| sender.send(done).unwrap());
        let patterns = [Pattern::new("NNNNNNNNNA").unwrap()];
        let samples = searcher.screen(&patterns, &archive, 10).next().unwrap().unwrap();
        assert_eq!(samples[0].covered, 1);
        reports.try_iter().count() > 0
    };
    assert!(!searches(Without::default()) && searches("ambiguous-tiles".parse().unwrap()));
}
