//! What the parse of genomes and the coding of their headers save.

use fastrand::Rng;
use slpcpm::{Archive, Builder};
use testkit::inputs::{self, seeds};
use testkit::oracle::reverse_complement;

use super::restored;

/// Genomes that have one of two alleles at each of 200 loci. An allele is a substitution, an insertion, a
/// deletion, or a cluster of changes.
fn population(rng: &mut Rng) -> impl Fn(&mut dyn FnMut() -> bool) -> Vec<u8> + use<> {
    let locus = |number: usize| {
        let shared = inputs::random(rng, b"ACGT", 900);
        let first = inputs::random(rng, b"ACGT", [1, 0, 12, 60][number % 4]);
        let second = match number % 4 {
            3 => inputs::mutated(rng, &first, 9),
            kind => inputs::random(rng, b"ACGT", [1, 30, 0][kind]),
        };
        (shared, [first, second])
    };
    let loci: Vec<_> = (0..200).map(locus).collect();
    move |choose| {
        loci.iter()
            .flat_map(|(shared, alleles)| [&shared[..], &alleles[usize::from(choose())]].concat())
            .collect()
    }
}

fn with(before: Option<&Archive>, name: &str, genomes: &[Vec<u8>]) -> Archive {
    let mut builder = before.map_or(Ok(Builder::new()), Builder::extending).unwrap();
    builder.add(name, &inputs::fasta(genomes)[..]).unwrap();
    builder.finish().unwrap()
}

#[test]
fn known_alleles_add_nothing_to_the_pool_on_either_strand_and_after_an_append() {
    for (seed, mut rng) in seeds(3) {
        let genome = population(&mut rng);
        let founders = [genome(&mut || false), genome(&mut || true)];
        let mixtures = (0..20).map(|number| match genome(&mut || rng.bool()) {
            letters if number % 2 == 0 => letters,
            letters => reverse_complement(&letters),
        });
        let mixtures: Vec<_> = mixtures.collect();
        let old = with(None, "founders", &founders);
        let appended = with(Some(&old), "mixtures", &mixtures);
        assert!(
            restored(&appended) == [inputs::fasta(&founders), inputs::fasta(&mixtures)].concat()
        );
        let at_once = with(None, "all", &[&founders[..], &mixtures].concat());
        for grown in [appended, at_once] {
            let added = grown.info().pool_bases - old.info().pool_bases;
            // The alleles that the first founder lacks have over 4,000 bases.
            assert!(added < 100, "seed {seed}: {added}");
        }
    }
}

#[test]
fn headers_come_back_whatever_their_numbers_do() {
    let parts: &[&str] =
        &["0", "7", "9", "00", "123456789012345678", "999999999999999999", "_", " x", "-", "é"];
    for (seed, mut rng) in seeds(300) {
        let mut header: Vec<&str> = Vec::new();
        let mut next = |_| {
            match rng.u8(..8) {
                0 => {
                    header = (0..[3, 40, 400][rng.usize(..3)])
                        .map(|_| *rng.choice(parts).unwrap())
                        .collect()
                }
                _ => header.iter_mut().filter(|part| parts[..6].contains(part)).for_each(|part| {
                    *part = if rng.u8(..4) == 0 { parts[rng.usize(1..3)] } else { *part };
                }),
            }
            (header.concat(), "A")
        };
        let records: Vec<_> = (0..30).map(&mut next).collect();
        let mut builder = Builder::new();
        builder.add_records("sample", &records).unwrap();
        let archive = builder.finish().unwrap();
        let headers = archive.records().map(|record| record.header());
        assert!(headers.eq(records.iter().map(|(header, _)| header.as_bytes())), "seed {seed}");
    }
}

#[test]
fn headers_that_count_up_cost_less_than_a_bit_each() {
    let size = |header: fn(usize) -> String| {
        let records: Vec<_> = (0..50_000).map(|number| (header(number), "")).collect();
        let mut builder = Builder::new();
        builder.add_records("reads", &records).unwrap();
        builder.finish().unwrap().info().bytes
    };
    assert!(
        size(|number| format!("run7.{number} tile={}", 3 * number)) < size(|_| "r".into()) + 100
    );
}
