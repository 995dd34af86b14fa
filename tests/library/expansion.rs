//! What the compressed backend reads of a pattern and a text.

use slpcpm::{Alphabet, Archive, Backend, Builder, Pattern, Searcher, Strand};
use testkit::inputs::{self, seeds};
use testkit::oracle::reverse_complement;

use crate::on_threads;

/// The starts, and the letters extracted to find them.
fn search(pattern: &Pattern, text: &Archive, backend: Backend) -> (Vec<(Strand, u64)>, u64) {
    let searcher = Searcher::new(1).backend(backend);
    let matches = on_threads(1, || searcher.search(pattern, text).unwrap());
    let starts = matches.positions().map(|(_, strand, start)| (strand, start)).collect();
    (starts, matches.stats().letters_extracted)
}

#[test]
fn lower_case_and_uracil_do_not_expand_a_pattern_and_each_sample_reads_them_by_its_rules() {
    const M: usize = 100_000;
    for (seed, mut rng) in seeds(3) {
        let unit = [b"ACGT", &inputs::random(&mut rng, b"ACGT", 37)[..]].concat();
        let stored = inputs::periodic(&unit, M);
        // The two stretches overlap, which gives all four spellings.
        let mut letters = stored.clone();
        let from = rng.usize(..M / 4);
        for letter in &mut letters[from..M / 2] {
            *letter = if *letter == b'T' { b'U' } else { *letter };
        }
        letters[M / 3..M - rng.usize(..M / 4)].make_ascii_lowercase();
        let pattern = inputs::pattern_of(&inputs::genomes(&[letters.clone()], true));

        let turned = inputs::rotated(&mut rng, &letters);
        let mut protein = Builder::new();
        let file = inputs::fasta(&[turned.to_ascii_uppercase()]);
        protein.alphabet(Some(Alphabet::Other)).add("protein", &file[..]).unwrap();
        let texts = [
            inputs::raw(&turned),
            protein.finish().unwrap(),
            inputs::genomes(&[stored.clone(), reverse_complement(&stored)], true),
        ];
        for text in &texts {
            let (expected, _) = search(&Pattern::new(&letters).unwrap(), text, Backend::Window);
            let (compressed, read) = search(&pattern, text, Backend::Compressed);
            let (window, expanded) = search(&pattern, text, Backend::Window);
            assert!(
                !expected.is_empty() && compressed == expected && window == expected,
                "seed {seed}"
            );
            assert!(
                read > 0 && read < M as u64 / 10 && expanded >= 2 * M as u64,
                "seed {seed}: {read}"
            );
        }
    }
}

#[test]
fn letters_that_do_not_compress_are_read_once_and_counted() {
    let letters = inputs::random(&mut fastrand::Rng::with_seed(0), b"ACGT", 4096);
    let text = inputs::genomes(std::slice::from_ref(&letters), true);
    assert_eq!(text.info().pool_bases, 4096);
    let (starts, of_pool) = search(&Pattern::new(&letters).unwrap(), &text, Backend::Compressed);
    assert_eq!((starts[0], of_pool), ((Strand::Forward, 0), 4096));
    let (_, with_pattern) = search(&inputs::pattern_of(&text), &text, Backend::Compressed);
    assert_eq!(with_pattern, 2 * 4096);
}
