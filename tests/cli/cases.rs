//! Small inputs of the kinds that search tools get wrong, with answers by brute force.

use crate::Folder;

/// `best` is the strand, start, end, edits and rotation of the record's best occurrence.
#[track_caller]
fn check([pattern, text, options]: [&str; 3], forward: &[u64], reverse: &[u64], best: &str) {
    let folder = Folder::with(&[]);
    folder.write("p.fa", format!(">p\n{pattern}\n"));
    folder.write("t.fa", format!(">t\n{text}\n"));
    let strands = [("+", forward), ("-", reverse)];
    let rows = |(strand, starts): (&'static str, &[u64])| {
        Vec::from_iter(starts.iter().map(|start| format!("p t.fa t {strand} {start}")))
    };
    for backend in ["window", "compressed"] {
        let search = format!("search p.fa t.fa --backend {backend} {options} --format");
        assert_eq!(folder.rows(&format!("{search} positions")), strands.map(rows).concat());
        let hits = folder.rows(&format!("{search} hits"));
        let cells = hits.iter().map(|row| row.split(' ').skip(3).take(5).collect::<Vec<_>>());
        let fewest = cells.min_by_key(|cells| cells[3]).map(|cells| cells.join(" "));
        assert_eq!(fewest.unwrap_or_default(), best);
    }
}

#[test]
fn weaker_occurrence_beside_a_better_one() {
    check(["AACAGC", "AACAGCTTTTAATAGC", "-k 1"], &[0, 1, 10], &[4], "+ 0 6 0 0");
}

#[test]
fn overlapping_occurrences() {
    check(["AACAGC", "AACAGCAACAGC", "-k 0"], &[0, 1, 2, 3, 4, 5, 6], &[], "+ 0 6 0 0");
}

#[test]
fn a_deletion() {
    check(["AACAGC", "TTAACGCTT", "-k 1"], &[2], &[], "+ 2 7 1 0");
}

#[test]
fn text_lacks_a_letter_of_the_pattern() {
    check(["AACAGC", "AACAAC", "-k 1"], &[0, 1], &[], "+ 0 6 1 0");
}

#[test]
fn reverse_strand_in_forward_coordinates() {
    check(["AACAGC", "GCTGTTCCCC", "-k 0"], &[], &[0], "- 0 6 0 0");
}

#[test]
fn first_letter_differs() {
    check(["AACAGC", "GACAGC", "-k 1"], &[0, 1], &[], "+ 0 6 1 0");
}

#[test]
fn reverse_strand_with_a_gap() {
    check(["AACAGC", "GCGTT", "-k 1"], &[], &[0], "- 0 5 1 0");
}

#[test]
fn n_costs_one_edit() {
    check(["AACAGC", "AACNGC", "-k 1"], &[0], &[], "+ 0 6 1 0");
}

#[test]
fn substitutions_only() {
    check(["AACAGC", "TTAACGCTT", "-k 1 --hamming"], &[], &[], "");
}

#[test]
fn across_the_origin() {
    check(["AACAGC", "GCTTTTAACA", "-k 0 --circular-text all"], &[6], &[], "+ 6 12 0 0");
}

#[test]
fn the_same_record_linear() {
    check(["AACAGC", "GCTTTTAACA", "-k 0"], &[], &[], "");
}

#[test]
fn across_the_origin_reverse_strand() {
    check(["AACAGC", "GTTCCCCGCT", "-k 0 --circular-text all"], &[], &[7], "- 7 13 0 0");
}

#[test]
fn rotation_is_reported() {
    check(["AACAGC", "TTAGCAACTT", "-k 0"], &[2], &[], "+ 2 8 0 3");
}

#[test]
fn rotations_not_wanted() {
    check(["AACAGC", "TTAGCAACTT", "-k 0 --linear"], &[], &[], "");
}

#[test]
fn a_rotated_duplicate_is_one_locus() {
    check(["AACAGC", "AGCAAC", "-k 0 --circular-text all"], &[0, 1, 2, 3, 4, 5], &[], "+ 0 6 0 3");
}

#[test]
fn rotated_and_reversed() {
    check(["TTAGG", "AACCT", "-k 0"], &[], &[0], "- 0 5 0 2");
}

#[test]
fn rna_pattern_soft_masked_text() {
    check(["GCAUUC", "ggttcgcaGG", "-k 0"], &[2], &[], "+ 2 8 0 3");
}

#[test]
fn k_as_large_as_the_pattern() {
    check(["AC", "GGG", "-k 2"], &[0, 1, 2], &[0, 1, 2], "- 0 2 1 0");
}
