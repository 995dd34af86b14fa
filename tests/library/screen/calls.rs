//! Which hits are shown, and which rivals they name.

use slpcpm::{HitStatus, Screener};
use testkit::inputs::seeds;

use super::{Records, archive, compiled, dna, substituted};

/// Each hit's pattern, record, status and rivals, with the default least coverage.
fn calls(patterns: &[Vec<u8>], records: Records) -> Vec<(usize, usize, HitStatus, Vec<usize>)> {
    let archive = archive(&[records], true);
    let screenings = Screener::default().align(&compiled(patterns), [&archive]).unwrap();
    screenings[0]
        .hits(50.0)
        .map(|hit| (hit.pattern, hit.record.index(), hit.status, hit.also))
        .collect()
}

#[test]
fn a_longer_allele_in_pieces_does_not_hide_an_exact_one() {
    for (seed, mut rng) in seeds(20) {
        let [gene, more, between, flank] = [800, 60, 200, 300].map(|len| dna(&mut rng, len));
        let patterns = [[&gene[..], &more].concat(), gene.clone()];
        let broken = [&flank[..], &gene, &between, &more, &flank].concat();
        let split = vec![[&flank[..], &gene].concat(), [&more[..], &flank].concat()];
        // Only the broken copy scores higher at this place.
        for (records, also) in [(vec![broken], vec![0]), (split, vec![])] {
            assert_eq!(calls(&patterns, records), [(1, 0, HitStatus::Exact, also)], "seed {seed}");
        }
    }
}

#[test]
fn also_has_the_rivals_that_tie_or_score_higher() {
    for (seed, mut rng) in seeds(20) {
        let [gene, flank] = [500, 300].map(|len| dna(&mut rng, len));
        let record = [&flank[..], &gene, &flank].concat();
        let nested =
            [substituted(&gene, [200]), gene[30..470].to_vec(), substituted(&gene[30..470], [9])];
        assert_eq!(
            calls(&nested, vec![record.clone()]),
            [(1, 0, HitStatus::Exact, vec![0])],
            "seed {seed}"
        );

        let alleles =
            [vec![], vec![50], vec![90], vec![300]].map(|places| substituted(&gene, places));
        assert_eq!(
            calls(&alleles, vec![record]),
            [(0, 0, HitStatus::Exact, vec![])],
            "seed {seed}"
        );
        let cut = vec![[&gene[150..], &flank].concat()];
        assert_eq!(calls(&alleles, cut), [(0, 0, HitStatus::ContigEnd, vec![1, 2])], "seed {seed}");
    }
}

#[test]
fn a_piece_is_shown_if_it_gives_a_tenth_of_the_pattern() {
    for (seed, mut rng) in seeds(20) {
        let [locus, flank] = [5000, 300].map(|len| dna(&mut rng, len));
        let records = vec![
            [&flank[..], &locus[..3000]].concat(),
            [&flank[..], &locus[3000..3600], &flank].concat(),
            // These give too little, or only what the first record has.
            [&flank[..], &locus[4000..4400]].concat(),
            [&locus[1000..2000], &flank].concat(),
        ];
        let expected = [(0, 0, HitStatus::ContigEnd, vec![]), (0, 1, HitStatus::Partial, vec![])];
        assert_eq!(calls(&[locus], records), expected, "seed {seed}");
    }
}

#[test]
fn a_locus_hides_another_that_shares_its_genes_but_not_a_gene_within_it() {
    for (seed, mut rng) in seeds(20) {
        let [locus, other] = [5000, 1500].map(|len| dna(&mut rng, len));
        let patterns =
            [[&locus[..2000], &other].concat(), locus.clone(), locus[3000..3800].to_vec()];
        let expected = [(1, 0, HitStatus::Exact, vec![]), (2, 0, HitStatus::Exact, vec![])];
        assert_eq!(calls(&patterns, vec![locus]), expected, "seed {seed}");
    }
}
