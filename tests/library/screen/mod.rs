//! Screening: against the same aligner on plain letters, and against what was planted.

mod bases;
mod calls;
mod proteins;

use std::ops::Range;

use fastrand::Rng;
use slpcpm::tuning::Without;
use slpcpm::{
    Archive, Builder, Coverage, HitStatus, Pattern, ProteinState, ScreenHit, Screener, Strand,
};
use testkit::inputs;
use testkit::oracle::reverse_complement;

type Records = Vec<Vec<u8>>;

/// A sample's coverages and hits, with its records counted from the sample's first.
#[derive(Debug, Default, PartialEq)]
struct Found {
    /// The coverage of each pattern.
    coverages: Vec<Covered>,
    hits: Vec<Place>,
}

#[derive(Debug, PartialEq)]
struct Covered {
    letters: u64,
    edits: u64,
    missing: Vec<Range<u64>>,
    records: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq)]
struct Place {
    pattern: usize,
    record: usize,
    strand: Strand,
    letters: Range<u64>,
    in_pattern: Range<u64>,
    edits: u64,
    status: HitStatus,
    also: Vec<usize>,
    protein: Option<ProteinState>,
}

fn in_sample(record: slpcpm::Record) -> usize {
    record.index() - record.sample().records().next().unwrap().index()
}

fn covered(found: &Coverage) -> Covered {
    Covered {
        letters: found.covered,
        edits: found.edits,
        missing: found.missing.clone(),
        records: found.records.iter().copied().map(in_sample).collect(),
    }
}

fn place(hit: &ScreenHit) -> Place {
    Place {
        pattern: hit.pattern,
        record: in_sample(hit.record),
        strand: hit.strand,
        letters: hit.start..hit.end,
        in_pattern: hit.pattern_start..hit.pattern_end,
        edits: hit.edits,
        status: hit.status,
        also: hit.also.clone(),
        protein: hit.protein,
    }
}

fn dna(rng: &mut Rng, len: usize) -> Vec<u8> {
    inputs::random(rng, b"ACGT", len)
}

fn substituted(letters: &[u8], places: impl IntoIterator<Item = usize>) -> Vec<u8> {
    let mut letters = letters.to_vec();
    places.into_iter().for_each(|at| letters[at] = reverse_complement(&[letters[at]])[0]);
    letters
}

fn archive(samples: &[Records], pooled: bool) -> Archive {
    let mut builder = Builder::new();
    builder.quick(pooled).alphabet(Some(slpcpm::Alphabet::Nucleotide));
    for (number, records) in samples.iter().enumerate() {
        builder.add(number.to_string(), &inputs::fasta(records)[..]).unwrap();
    }
    builder.finish().unwrap()
}

fn compiled(patterns: &[Vec<u8>]) -> Vec<Pattern> {
    patterns.iter().map(|letters| Pattern::new(letters).unwrap()).collect()
}

fn screened(patterns: &[Vec<u8>], archive: &Archive, without: Without) -> Vec<Found> {
    screened_by(Screener::default().without(without), patterns, archive)
}

fn screened_by(screener: Screener, patterns: &[Vec<u8>], archive: &Archive) -> Vec<Found> {
    let screenings = screener.align(&compiled(patterns), [archive]).unwrap();
    let mut found: Vec<_> = archive.samples().map(|_| Found::default()).collect();
    for coverages in screenings[0].coverages(0.0) {
        for (sample, coverage) in found.iter_mut().zip(coverages) {
            sample.coverages.push(covered(&coverage));
        }
    }
    for hit in screenings[0].hits(20.0) {
        found[hit.record.sample().name().parse::<usize>().unwrap()].hits.push(place(&hit));
    }
    found
}

fn alone(patterns: &[Vec<u8>], records: Records) -> Found {
    screened(patterns, &archive(&[records], true), Without::default()).remove(0)
}
