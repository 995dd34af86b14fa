//! Proteins as patterns, and the state of a gene's protein.

use fastrand::Rng;
use slpcpm::tuning::Without;
use slpcpm::{Alphabet, Archive, Builder, HitStatus, ProteinState, Screener, Strand};
use testkit::inputs::{self, seeds};
use testkit::oracle::reverse_complement;

use super::{Found, Records, alone, archive, compiled, dna, screened_by};
use crate::fast_paths::check_all;

const RESIDUES: &[u8] = b"ACDEFGHIKLMNPQRSTVWY";
/// The residue of each codon, with the codons in alphabetical order.
const CODE: &[u8] = b"KNKNTTTTRSRSIIMIQHQHPPPPRRRRLLLLEDEDAAAAGGGGVVVV*Y*YSSSS*CWCLFLF";

fn protein(rng: &mut Rng, len: usize) -> Vec<u8> {
    [b"M", &inputs::random(rng, RESIDUES, len - 1)[..]].concat()
}

/// One of the genes of a protein, with its stop codon.
fn gene(rng: &mut Rng, protein: &[u8]) -> Vec<u8> {
    let codon = |residue: &u8| {
        let codons: Vec<_> = (0..64).filter(|&codon| CODE[codon] == *residue).collect();
        let number = rng.choice(codons).unwrap();
        [number / 16, number / 4 % 4, number % 4].map(|base| b"ACGT"[base])
    };
    protein.iter().chain(b"*").flat_map(codon).collect()
}

/// A copy in which about `percent` of the residues after the first are other ones.
fn drifted(rng: &mut Rng, protein: &[u8], percent: u8) -> Vec<u8> {
    let mut copy = protein.to_vec();
    for residue in &mut copy[1..] {
        if rng.u8(..100) < percent {
            *residue = RESIDUES[rng.usize(..RESIDUES.len())];
        }
    }
    copy
}

fn screened_as_proteins(patterns: &[Vec<u8>], archive: &Archive, without: Without) -> Vec<Found> {
    screened_by(Screener::default().only_proteins(true).without(without), patterns, archive)
}

/// Two alleles of a protein, a short protein and a peptide.
fn panel(rng: &mut Rng) -> Vec<Vec<u8>> {
    let [long, short, peptide] =
        [rng.usize(60..300), rng.usize(15..40), rng.usize(5..15)].map(|len| protein(rng, len));
    vec![drifted(rng, &long, 3), long, short, [&peptide[1..], b"E"].concat()]
}

/// Genes of the patterns, changed and cut, near the ends or round the origin.
fn contig(rng: &mut Rng, patterns: &[Vec<u8>]) -> Vec<u8> {
    let mut record = Vec::new();
    for _ in 0..rng.usize(1..4) {
        let spacer = [0, rng.usize(..30), rng.usize(..1200)][rng.usize(..3)];
        record.extend(if rng.u8(..8) == 0 { vec![b'N'; spacer] } else { dna(rng, spacer) });
        let percent = [0, 0, 5, 18][rng.usize(..4)];
        let pattern = rng.choice(patterns).unwrap();
        let copy = drifted(rng, pattern, percent);
        let copy = gene(rng, &copy);
        let edits = rng.usize(..2) * rng.usize(..3);
        let mut copy = inputs::mutated(rng, &copy, edits);
        if rng.u8(..4) == 0 {
            copy.truncate(rng.usize(1..=copy.len()));
        }
        record.extend(if rng.bool() { reverse_complement(&copy) } else { copy });
    }
    if rng.u8(..4) == 0 { inputs::rotated(rng, &record) } else { record }
}

fn collection(rng: &mut Rng, patterns: &[Vec<u8>]) -> Vec<Records> {
    let shared = contig(rng, patterns);
    let relatives = inputs::relatives(rng, &shared, 4);
    relatives.into_iter().map(|relative| vec![contig(rng, patterns), relative]).collect()
}

#[test]
fn the_grammar_gives_what_plain_letters_do() {
    let plain: Without = "seed-sites,known-windows".parse().unwrap();
    let mut found_patterns = [0; 4];
    for (seed, mut rng) in seeds(150) {
        let patterns = panel(&mut rng);
        let samples = collection(&mut rng, &patterns);
        let together = archive(&samples, rng.bool());
        let screened = |patterns, without| screened_as_proteins(patterns, &together, without);
        let found = screened(&patterns, Without::default());
        assert_eq!(found, screened(&patterns, plain), "seed {seed}");
        let apart =
            screened_as_proteins(&patterns, &archive(&samples[2..3], true), Without::default());
        assert_eq!(found[2], apart[0], "seed {seed}");
        let single = screened(&patterns[1..2], Without::default());
        assert_eq!(found[1].coverages[1], single[1].coverages[0], "seed {seed}");
        found
            .iter()
            .flat_map(|sample| &sample.hits)
            .for_each(|hit| found_patterns[hit.pattern] += 1);
    }
    assert!(found_patterns.iter().all(|&count| count > 100), "{found_patterns:?}");
}

#[test]
fn instruction_sets_and_fast_paths_change_nothing() {
    let mut rng = Rng::with_seed(0);
    let patterns = panel(&mut rng);
    let archive = archive(&collection(&mut rng, &patterns), true);
    check_all(|without| screened_as_proteins(&patterns, &archive, without));
}

#[test]
fn a_protein_is_found_in_every_frame_with_its_changes_counted() {
    for (seed, mut rng) in seeds(100) {
        let pattern = protein(&mut rng, 200);
        let copy = drifted(&mut rng, &pattern, seed as u8 % 12);
        let changes = pattern.iter().zip(&copy).filter(|(a, b)| a != b).count() as u64;
        let mut gene = gene(&mut rng, &copy);
        gene[0] = *rng.choice(b"AGT").unwrap();
        let [before, after] = [rng.u64(..50), rng.u64(..50)];
        let record = [dna(&mut rng, before as usize), gene, dna(&mut rng, after as usize)].concat();
        let (record, strand, start) = match rng.bool() {
            true => (record, Strand::Forward, before),
            false => (reverse_complement(&record), Strand::Reverse, after + 3),
        };
        let hits = alone(&[pattern], vec![record]).hits;
        let found: Vec<_> = hits
            .into_iter()
            .map(|hit| (hit.strand, hit.letters, hit.in_pattern, hit.edits, hit.protein))
            .collect();
        assert_eq!(
            found,
            [(strand, start..start + 600, 0..200, changes, Some(ProteinState::Intact))],
            "seed {seed}"
        );
    }
}

#[test]
fn a_peptide_is_found_wherever_it_is_spelt_exactly() {
    for (seed, mut rng) in seeds(100) {
        let len = rng.usize(5..15);
        let peptide = [b"E", &inputs::random(&mut rng, b"EFLPQS", len - 1)[..]].concat();
        let mut changed = peptide.clone();
        changed[rng.usize(..len)] = b'D';
        let [exact, near] =
            [&peptide, &changed].map(|residues| gene(&mut rng, residues)[..3 * len].to_vec());
        let record =
            [exact.clone(), dna(&mut rng, 70), near, dna(&mut rng, 70), reverse_complement(&exact)]
                .concat();
        let last = (record.len() - exact.len()) as u64;
        let starts: Vec<_> =
            alone(&[peptide], vec![record]).hits.iter().map(|hit| hit.letters.start).collect();
        assert_eq!(starts, [0, last], "seed {seed}");
    }
}

#[test]
fn a_protein_sample_is_aligned_as_its_genes_are_but_is_no_circle() {
    for (seed, mut rng) in seeds(40) {
        let pattern = protein(&mut rng, 200);
        let mut copy = drifted(&mut rng, &pattern, 10);
        copy.drain(100..100 + rng.usize(..8));
        let turned = [&pattern[130..], &pattern[..130]].concat();
        let mut builder = Builder::new();
        builder
            .alphabet(Some(Alphabet::Other))
            .add("0", &inputs::fasta(&[copy.clone(), turned])[..])
            .unwrap();
        builder.alphabet(None).add("1", &inputs::fasta(&[gene(&mut rng, &copy)])[..]).unwrap();
        let archive = builder.finish().unwrap();
        let screenings = Screener::default().align(&compiled(&[pattern]), [&archive]).unwrap();
        let [in_protein, turned, in_gene] = &screenings[0].hits(50.0).collect::<Vec<_>>()[..]
        else {
            panic!("seed {seed}")
        };
        let fit =
            |hit: &slpcpm::ScreenHit| (hit.covered, hit.edits, hit.score, hit.status, hit.protein);
        assert_eq!(fit(in_protein), fit(in_gene), "seed {seed}");
        assert_eq!(
            (in_protein.end, in_gene.end),
            (copy.len() as u64, 3 * copy.len() as u64),
            "seed {seed}"
        );
        assert_eq!((turned.start, turned.covered), (70, 130), "seed {seed}");
    }
}

#[test]
fn each_state_tells_what_happened_to_a_protein() {
    use ProteinState::*;

    for (seed, mut rng) in seeds(20) {
        let protein = protein(&mut rng, 300);
        let gene = gene(&mut rng, &protein);
        let [before, after] = [100, 100].map(|len| dna(&mut rng, len));
        let with = |range: std::ops::Range<usize>, new: &[u8]| {
            [&gene[..range.start], new, &gene[range.end..]].concat()
        };
        let cases = [
            (gene.clone(), Some(Intact)),
            (with(0..3, b"TTG"), Some(Intact)),
            (with(450..456, b""), Some(Intact)),
            (with(450..450, &b"GCT".repeat(40)), Some(Intact)),
            (with(300..600, &reverse_complement(&gene[300..600])), Some(Disrupted)),
            (with(0..3, b"ACG"), Some(StartLost)),
            (with(450..451, b""), Some(Frameshift)),
            (with(450..450, &b"GCT".repeat(40)[1..]), Some(Frameshift)),
            (with(300..601, &[&gene[301..601], b"A"].concat()), Some(Frameshift)),
            (with(450..453, b"TAG"), Some(StopGained)),
            (with(900..903, b"CAA"), Some(StopLost)),
            (with(450..453, b"NNN"), None),
            (with(400..600, &[b'N'; 200]), None),
            (with(700..903, b""), None),
        ];
        for (number, (copy, state)) in cases.into_iter().enumerate() {
            let record = [&before[..], &copy, &after].concat();
            let record = if rng.bool() { reverse_complement(&record) } else { record };
            for pattern in [&gene, &protein] {
                let hits = alone(std::slice::from_ref(pattern), vec![record.clone()]).hits;
                let longest =
                    hits.iter().max_by_key(|hit| hit.letters.end - hit.letters.start).unwrap();
                assert_eq!(longest.protein, state, "seed {seed}, case {number}: {hits:?}");
            }
        }
        let shifted = alone(std::slice::from_ref(&protein), vec![with(450..451, b"")]).hits;
        assert_eq!(
            shifted.iter().map(|hit| hit.status).collect::<Vec<_>>(),
            [HitStatus::Interrupted]
        );
        // An assembler's overlap is no insertion.
        let circle = [&gene[400..], &after, &gene[..477]].concat();
        for pattern in [&gene, &protein] {
            let hits = alone(std::slice::from_ref(pattern), vec![circle.clone()]).hits;
            assert_eq!(hits[0].protein, Some(Intact), "seed {seed}: {hits:?}");
        }
        let no_frame = gene[..900].to_vec();
        assert_eq!(alone(&[no_frame], vec![gene]).hits[0].protein, None);
    }
}
