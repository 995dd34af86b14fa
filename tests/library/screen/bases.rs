//! Patterns of bases.

use std::ops::Range;

use fastrand::Rng;
use slpcpm::tuning::Without;
use slpcpm::{Error, HitStatus, Screener, Strand};
use testkit::inputs::{self, seeds};
use testkit::oracle::{self, Rules, reverse_complement};

use super::{Covered, Place, Records, alone, archive, compiled, dna, screened, substituted};
use crate::fast_paths::check_all;
use crate::on_threads;

/// A gene that may hold a repeat, two alleles of it, and an unrelated pattern.
fn panel(rng: &mut Rng) -> Vec<Vec<u8>> {
    let len = rng.usize(60..900);
    let mut gene = dna(rng, len);
    if rng.u8(..4) == 0 {
        let at = rng.usize(..len - 50);
        let repeat = inputs::periodic(&gene[at..at + rng.usize(1..40)], rng.usize(..200));
        gene.splice(at..at, repeat);
    }
    let mut patterns: Vec<_> = [0, 2, 9].map(|edits| inputs::mutated(rng, &gene, edits)).into();
    let other = rng.usize(50..300);
    patterns.push(dna(rng, other));
    patterns
}

/// Copies of the patterns: whole, in part, cut, doubled or reversed, and at ends or round the origin.
fn contig(rng: &mut Rng, patterns: &[Vec<u8>]) -> Vec<u8> {
    let spacer = |rng: &mut Rng| {
        let len = [0, rng.usize(..30), rng.usize(..1500)][rng.usize(..3)];
        if rng.u8(..8) == 0 { vec![b'N'; len] } else { dna(rng, len) }
    };
    let mut record = spacer(rng);
    for _ in 0..rng.usize(1..4) {
        let pattern = &patterns[rng.usize(..patterns.len())];
        let edits = pattern.len() * [0, 1, 5, 14, 25][rng.usize(..5)] / 100;
        let mut copy = inputs::mutated(rng, pattern, edits);
        let at = rng.usize(..copy.len());
        match rng.u8(..8) {
            0 => copy.truncate(at + 1),
            1 => drop(copy.drain(..at)),
            2 => drop(copy.splice(at..at, spacer(rng))),
            3 => copy.extend_from_within(..),
            _ => {}
        }
        record.extend(if rng.bool() { reverse_complement(&copy) } else { copy });
        record.extend(spacer(rng));
    }
    if rng.u8(..4) == 0 { inputs::rotated(rng, &record) } else { record }
}

/// Samples that share contigs, and parts of them.
fn collection(rng: &mut Rng, patterns: &[Vec<u8>]) -> Vec<Records> {
    let shared = contig(rng, patterns);
    let relatives = inputs::relatives(rng, &shared, 4);
    relatives.into_iter().map(|relative| vec![contig(rng, patterns), relative]).collect()
}

#[test]
fn the_grammar_gives_what_plain_letters_do() {
    let plain: Without = "seed-sites,known-windows".parse().unwrap();
    let mut statuses = std::collections::HashSet::new();
    for (seed, mut rng) in seeds(150) {
        let mut patterns = panel(&mut rng);
        let samples = collection(&mut rng, &patterns);
        if seed % 3 == 0 {
            patterns.iter_mut().for_each(|pattern| {
                let longest = pattern.len().min(400) / 2;
                inputs::blur(&mut rng, pattern, 9, longest)
            });
        }
        let together = archive(&samples, rng.bool());
        let found = screened(&patterns, &together, Without::default());
        assert_eq!(found, screened(&patterns, &together, plain), "seed {seed}");
        assert_eq!(found[2], alone(&patterns, samples[2].clone()), "seed {seed}");
        let single = screened(&patterns[1..2], &together, Without::default());
        assert_eq!(found[1].coverages[1], single[1].coverages[0], "seed {seed}");
        statuses.extend(found.iter().flat_map(|sample| &sample.hits).map(|hit| hit.status));
    }
    assert_eq!(statuses.len(), 6);
}

#[test]
fn threads_instruction_sets_and_fast_paths_change_nothing() {
    let case = |(_, mut rng): (u64, Rng)| {
        let patterns = panel(&mut rng);
        (archive(&collection(&mut rng, &patterns), true), patterns)
    };
    let cases: Vec<_> = seeds(6).map(case).collect();
    let all = |without| -> Vec<_> {
        cases.iter().map(|(archive, patterns)| screened(patterns, archive, without)).collect()
    };
    check_all(all);
    let on = |threads| on_threads(threads, || all(Without::default()));
    assert_eq!(on(1), on(3));
}

#[test]
fn every_unbroken_hit_is_a_true_alignment() {
    let mut checked = 0;
    let mut fewest = 0;
    for (seed, mut rng) in seeds(60) {
        let letters = panel(&mut rng);
        let archive = archive(&collection(&mut rng, &letters), true);
        let patterns = compiled(&letters);
        let screenings =
            Screener::default().min_identity(85.0).align(&patterns, [&archive]).unwrap();
        for hit in screenings[0].hits(0.0) {
            // Two alignments may meet at the origin, and share letters.
            if matches!(hit.status, HitStatus::Gap | HitStatus::Interrupted)
                || hit.end > hit.record.len()
            {
                continue;
            }
            let part = &letters[hit.pattern][hit.pattern_start as usize..hit.pattern_end as usize];
            let by_length =
                oracle::distances_by_length(part, &hit.sequence().unwrap(), Rules::edits(0));
            let distance = *by_length.last().unwrap() as u64;
            assert!(distance <= hit.edits && hit.identity() >= 85.0, "seed {seed}: {hit:?}");
            assert_eq!(hit.covered, part.len() as u64, "seed {seed}");
            checked += 1;
            fewest += usize::from(distance == hit.edits);
        }
    }
    // The best score need not have the fewest edits, but mostly does.
    assert!(checked > 300 && 4 * fewest > 3 * checked, "{fewest} of {checked}");
}

#[test]
fn a_gene_that_has_drifted_is_found_whole() {
    for (seed, mut rng) in seeds(60) {
        let gene = dna(&mut rng, 1200);
        let places: Vec<_> = (0..gene.len()).filter(|_| rng.u8(..100) < 12).collect();
        let copy = substituted(&gene, places.iter().copied());
        let record = [dna(&mut rng, 500), copy, dna(&mut rng, 500)].concat();
        let found = alone(&[gene], vec![record]).coverages.remove(0);
        assert!(found.letters > 1100 && found.edits <= places.len() as u64, "{seed}: {found:?}");
    }
}

#[test]
fn each_status_tells_what_happened_to_a_gene() {
    let mut rng = Rng::with_seed(1);
    let gene = dna(&mut rng, 600);
    // Runs of N match nothing by chance, so the ends are certain.
    let flank = vec![b'N'; 100];
    let element = [&flank[..], &dna(&mut rng, 1100), &flank].concat();
    let island = [&flank[..], &gene[400..420], &flank[..80]].concat();
    let changed = substituted(&gene, [2, 300, 599]);
    let cases: [(&[&[u8]], _, _, _, _); 10] = [
        (&[&gene[..300], &flank, &gene[350..], &flank], HitStatus::Gap, 0..650, 0..600, 0),
        (&[&gene[..300], &island, &gene[500..], &flank], HitStatus::Gap, 0..600, 0..600, 0),
        (&[&flank, &gene, &flank], HitStatus::Exact, 100..700, 0..600, 0),
        (&[&flank, &changed, &flank], HitStatus::Whole, 100..700, 0..600, 3),
        (
            &[&gene[..300], &element, &gene[300..], &flank],
            HitStatus::Interrupted,
            0..1900,
            0..600,
            0,
        ),
        (
            &[&gene[..308], &element, &gene[300..], &flank],
            HitStatus::Interrupted,
            0..1908,
            0..600,
            0,
        ),
        (&[&flank, &gene[..400]], HitStatus::ContigEnd, 100..500, 0..400, 0),
        (&[&flank, &gene[..400], &flank], HitStatus::Partial, 100..500, 0..400, 0),
        (&[&gene[250..], &gene[..250]], HitStatus::Exact, 350..950, 0..600, 0),
        (&[&gene[250..], &gene[..327]], HitStatus::Exact, 350..1027, 0..600, 0),
    ];
    for (parts, status, letters, in_pattern, edits) in cases {
        let record = parts.concat();
        let strand = Strand::Forward;
        let expected = Place {
            pattern: 0,
            record: 0,
            strand,
            letters,
            in_pattern,
            edits,
            status,
            also: vec![],
            protein: None,
        };
        let patterns = std::slice::from_ref(&gene);
        let mirrored = alone(patterns, vec![reverse_complement(&record)]).hits;
        assert_eq!(alone(patterns, vec![record]).hits, [expected]);
        let summary = |hit: &Place| (hit.strand, hit.status, hit.edits);
        assert_eq!(
            mirrored.iter().map(summary).collect::<Vec<_>>(),
            [(Strand::Reverse, status, edits)]
        );
    }
}

#[test]
fn a_short_pattern_is_whole_over_two_contigs() {
    let mut rng = Rng::with_seed(2);
    let gene = dna(&mut rng, 195);
    let first = [&dna(&mut rng, 400), &gene[..60]].concat();
    let second = [&gene[60..], &dna(&mut rng, 400)].concat();
    let found = alone(&[gene], vec![first, reverse_complement(&second)]);
    let whole = Covered { letters: 195, edits: 0, missing: vec![], records: vec![1, 0] };
    assert_eq!(found.coverages, [whole]);
    assert_eq!(
        found.hits.iter().map(|hit| hit.status).collect::<Vec<_>>(),
        [HitStatus::ContigEnd; 2]
    );
}

#[test]
fn each_place_names_its_closest_allele() {
    let mut rng = Rng::with_seed(3);
    let gene = dna(&mut rng, 600);
    let alleles = [100, 200, 500].map(|at| substituted(&gene, [at]));
    let winners = |records: Records| -> Vec<_> {
        alone(&alleles, records).hits.iter().map(|hit| (hit.pattern, hit.edits)).collect()
    };
    let spacer = dna(&mut rng, 300);
    let novel = substituted(&alleles[1], [50]);
    assert_eq!(winners(vec![[&alleles[2][..], &spacer, &novel].concat()]), [(2, 0), (1, 1)]);
    // Only the second contig tells the third allele from the second.
    let split =
        vec![[&spacer, &alleles[2][..150]].concat(), [&alleles[2][150..], &spacer].concat()];
    assert_eq!(winners(split), [(2, 0), (2, 0)]);
}

#[test]
fn each_copy_of_a_satellite_is_a_hit() {
    let mut rng = Rng::with_seed(4);
    let monomer = dna(&mut rng, 171);
    let array: Vec<_> = (0..300).map(|_| substituted(&monomer, [rng.usize(30..140)])).collect();
    let gap = vec![b'N'; 5000];
    let found = alone(&[monomer], vec![[&gap[..], &array.concat(), &gap].concat()]);
    let starts: Vec<_> = found.hits.iter().map(|hit| hit.letters.start).collect();
    assert_eq!(starts, (0..300).map(|copy| 5000 + 171 * copy).collect::<Vec<_>>());
}

#[test]
fn a_bad_identity_and_patterns_that_cannot_be_found_are_refused() {
    let archive = inputs::archive(b">a\nGATTACAGGC\n");
    let giant = [inputs::pattern_of(&inputs::grammar("T = \"AC\"^1000000000000"))];
    assert!(Screener::default().min_identity(101.0).align(&[], [&archive]).is_err());
    assert!(Screener::default().align(&giant, [&archive]).is_err());
    let error =
        |letters: &[u8]| Screener::default().align(&compiled(&[letters.into()]), [&archive]).err();
    assert!(matches!(error(&[b'N'; 100]), Some(Error::MostlyN(_))));
    for letters in ["MKLF", "MKLFXPQEW", "MKLF, PQEW"] {
        assert!(matches!(error(letters.as_bytes()), Some(Error::Invalid(_))), "{letters}");
    }
}

fn masked(letters: &[u8], range: Range<usize>) -> Vec<u8> {
    let mut letters = letters.to_vec();
    letters[range].fill(b'N');
    letters
}

#[test]
fn a_copy_is_whole_through_codes_and_runs_of_n() {
    for (seed, mut rng) in seeds(100) {
        let [gene, before, after] = [1500, 300, 300].map(|len| dna(&mut rng, len));
        let mut pattern = gene.clone();
        (0..3).for_each(|_| inputs::blur(&mut rng, &mut pattern, 8, 300));
        let known: Vec<_> = (0..1500).filter(|&at| pattern[at] != b'N').collect();
        // The substitution often stands right before a run of N.
        let is_last = |at: &&usize| pattern.get(**at + 1) == Some(&b'N');
        let at = *rng.choice(known.iter().filter(is_last).collect::<Vec<_>>()).unwrap_or(&known[0]);
        let copy = substituted(&gene, [at]);
        let edits =
            u64::from(Rules { iupac: true, ..Rules::edits(0) }.differ(pattern[at], copy[at]));
        let record = [before, copy, after].concat();
        let found =
            alone(&[pattern], vec![if rng.bool() { reverse_complement(&record) } else { record }]);
        let expected =
            Covered { letters: known.len() as u64, edits, missing: vec![], records: vec![0] };
        assert_eq!(found.coverages, [expected], "seed {seed}");
        let status = if edits == 0 { HitStatus::Exact } else { HitStatus::Whole };
        let hits: Vec<_> =
            found.hits.iter().map(|hit| (hit.in_pattern.clone(), hit.status)).collect();
        assert_eq!(
            hits,
            [(known[0] as u64..known[known.len() - 1] as u64 + 1, status)],
            "seed {seed}"
        );
    }
}

#[test]
fn n_adds_to_no_score_coverage_or_identity() {
    for (seed, mut rng) in seeds(30) {
        let [gene, flank] = [1000, 1500].map(|len| dna(&mut rng, len));
        let covered = |pattern: Vec<u8>, copy: &[u8]| {
            alone(&[pattern], vec![[&flank[..], copy, &flank].concat()]).coverages.remove(0)
        };
        let half = covered(masked(&gene, 200..800), &gene[..200]);
        assert_eq!((half.letters, half.missing.first()), (200, Some(&(800..1000))), "seed {seed}");
        // So few known letters must be found whole.
        assert_eq!(covered(masked(&gene, 25..1000), &gene).letters, 25, "seed {seed}");
        assert_eq!(
            covered(masked(&gene, 25..1000), &substituted(&gene, [3, 9])).letters,
            0,
            "seed {seed}"
        );
        let diverged = substituted(&gene, (40..400).step_by(4));
        assert_eq!(covered(masked(&gene, 420..980), &diverged).letters, 0, "seed {seed}");
    }
}

#[test]
fn a_run_of_n_of_the_wrong_length_interrupts_one_hit() {
    for (seed, mut rng) in seeds(30) {
        let gene = dna(&mut rng, 1000);
        let pattern = [&gene[..300], &[b'N'; 100], &gene[700..]].concat();
        let hits = alone(&[pattern], vec![gene]).hits;
        let hits: Vec<_> =
            hits.into_iter().map(|hit| (hit.letters, hit.edits, hit.status)).collect();
        assert_eq!(hits, [(0..1000, 0, HitStatus::Interrupted)], "seed {seed}");
    }
}

#[test]
fn n_wins_no_place_for_an_allele() {
    let gene = dna(&mut Rng::with_seed(0), 600);
    let winners = |patterns: &[Vec<u8>], record: &[u8]| -> Vec<_> {
        alone(patterns, vec![record.to_vec()]).hits.iter().map(|hit| hit.pattern).collect()
    };
    assert_eq!(winners(&[masked(&gene, 300..301), gene.clone()], &gene), [1]);
    assert_eq!(winners(&[masked(&gene, 50..550), gene.clone()], &gene), [1]);
    assert_eq!(winners(&[substituted(&gene, [100]), masked(&gene, 300..310)], &gene), [1]);
    // An allele is no closer for having N where the sample differs from the others.
    for hidden in [300..301, 250..350, 50..550, 0..310, 300..600] {
        let patterns = [masked(&gene, hidden), gene.clone()];
        for record in [substituted(&gene, [300]), reverse_complement(&substituted(&gene, [300]))] {
            let hits = alone(&patterns, vec![record]).hits;
            let calls: Vec<_> =
                hits.into_iter().map(|hit| (hit.pattern, hit.status, hit.also)).collect();
            assert_eq!(calls, [(1, HitStatus::Whole, vec![0])]);
        }
    }
}

#[test]
fn an_indel_before_a_long_run_of_n_interrupts_nothing() {
    for (seed, mut rng) in seeds(40) {
        let run = rng.usize(500..3000);
        let gene = dna(&mut rng, 600 + run);
        let mut copy = gene.clone();
        let at = rng.usize(290..300);
        if rng.bool() {
            copy.insert(at, b'A')
        } else {
            drop(copy.drain(at..at + 1))
        }
        let record = [dna(&mut rng, 200), copy, dna(&mut rng, 200)].concat();
        let hits = alone(&[masked(&gene, 300..300 + run)], vec![record]).hits;
        let calls: Vec<_> = hits.iter().map(|hit| (hit.status, hit.edits)).collect();
        assert_eq!(calls, [(HitStatus::Whole, 1)], "seed {seed}");
    }
}

#[test]
fn short_genes_are_found_at_85_percent() {
    let mut found = 0;
    let mut count = 0;
    for (_, mut rng) in seeds(200) {
        let len = rng.usize(50..200);
        let gene = dna(&mut rng, len);
        let copy = substituted(&gene, rng.choose_multiple(0..len, len * 15 / 100));
        let record = [dna(&mut rng, 300), copy, dna(&mut rng, 300)].concat();
        found +=
            usize::from(10 * alone(&[gene], vec![record]).coverages[0].letters >= 8 * len as u64);
        count += 1;
    }
    assert!(100 * found >= 95 * count, "{found} of {count}");
}

#[test]
fn an_oligo_is_found_whole_wherever_a_search_finds_it() {
    let mut counts = [0; 3];
    for (seed, mut rng) in seeds(200) {
        let len = rng.usize(8..40);
        let mut oligo = dna(&mut rng, len);
        let edits = rng.usize(..3);
        let copy = inputs::mutated(&mut rng, &oligo, edits);
        let record = [dna(&mut rng, 40), copy, dna(&mut rng, 40)].concat();
        let record = inputs::rotated(&mut rng, &record);
        if rng.bool() {
            let at = rng.usize(..len);
            oligo[at] = if b"AG".contains(&oligo[at]) { b'R' } else { b'Y' };
        }
        let occurs = |k: usize| {
            let rules = Rules { linear: true, circular: true, iupac: true, ..Rules::edits(k) };
            [oligo.clone(), reverse_complement(&oligo)]
                .iter()
                .any(|strand| !oracle::starts(strand, &record, rules).is_empty())
        };
        let fewest = (0..=len / 20).find(|&k| occurs(k));
        let found = alone(std::slice::from_ref(&oligo), vec![reverse_complement(&record)]);
        let expected = fewest.map_or((0, 0), |edits| (len as u64, edits as u64));
        assert_eq!((found.coverages[0].letters, found.coverages[0].edits), expected, "seed {seed}");
        assert_eq!(found.hits.is_empty(), fewest.is_none(), "seed {seed}");
        counts[fewest.unwrap_or(2)] += 1;
    }
    assert!(counts.iter().all(|&count| count > 10), "{counts:?}");
}
