//! Inputs for which a command, given no option, must be right or say why it cannot be.

use fastrand::Rng;
use testkit::inputs::{mutated, periodic, random};

use crate::Folder;

fn dna(seed: u64, len: usize) -> Vec<u8> {
    random(&mut Rng::with_seed(seed), b"ACGT", len)
}

fn record(header: &str, parts: &[&[u8]]) -> Vec<u8> {
    [b">", header.as_bytes(), b"\n", &parts.concat(), b"\n"].concat()
}

fn column(rows: Vec<String>, number: usize) -> Vec<String> {
    rows.iter().map(|row| row.split(' ').nth(number).unwrap().into()).collect()
}

#[test]
fn what_a_contig_does_not_reach_is_not_in_the_vcf_of_compare() {
    let plasmid = dna(0, 2000);
    let mut contig = plasmid[200..1900].to_vec();
    contig[500] = if contig[500] == b'A' { b'C' } else { b'A' };
    let folder = Folder::with(&[
        ("plasmid.fa", &record("p", &[&plasmid])),
        ("contig.fa", &record("c", &[&contig])),
        ("circle.fa", &record("c circular=true", &[&contig])),
    ]);
    assert_eq!(column(folder.rows("compare plasmid.fa contig.fa --format vcf"), 1), ["701"]);
    assert!(folder.rows("compare plasmid.fa circle.fa --format vcf").len() > 1);
}

#[test]
fn a_noisy_overlap_is_an_overlap_and_a_diverged_satellite_is_none() {
    for seed in 0..12 {
        let rng = &mut Rng::with_seed(seed);
        let plasmid = dna(100 + seed, 6000);
        let noisy = mutated(rng, &plasmid[..1000], 100);
        let monomer = dna(200 + seed, 171);
        let array: Vec<_> = (0..40).flat_map(|_| mutated(rng, &monomer, 10)).collect();
        let folder = Folder::with(&[
            ("plasmid.fa", &record("p", &[&plasmid])),
            ("contig.fa", &record("c", &[&plasmid, &noisy])),
            ("array.fa", &record("a", &[&array[3000..], &plasmid, &array[..3000]])),
        ]);
        let changes = column(folder.rows("diff plasmid.fa contig.fa"), 4);
        assert!(changes.contains(&"overlap".into()) && changes.len() < 3, "{seed}: {changes:?}");
        let kept = |line: &str| -> usize {
            let line = format!("trim {line} -f -o out.fa --report -");
            column(folder.rows(&line), 3)[0].parse().unwrap()
        };
        assert!(kept("contig.fa").abs_diff(6000) < 5, "seed {seed}");
        assert_eq!(kept("contig.fa -k 5%"), 6000 + noisy.len(), "seed {seed}");
        assert_eq!(kept("array.fa"), 6000 + array.len(), "seed {seed}");
    }
}

#[test]
fn a_linear_record_keeps_its_terminal_repeat_under_trim() {
    let genome = dna(0, 1000);
    let both = ["linear circular=false", "unmarked"]
        .map(|header| record(header, &[&genome, &genome[..90]]));
    let folder =
        Folder::with(&[("both.fa", &both.concat()), ("genome.fa", &record("g", &[&genome]))]);
    for command in ["cluster", "compare genome.fa"] {
        assert_eq!(column(folder.rows(&format!("{command} both.fa --trim")), 2), ["1090", "1000"]);
    }
}

#[test]
fn rotate_fails_for_a_record_with_no_match_once_all_are_written() {
    let [gene, rest, other] = [(0, 100), (1, 400), (2, 500)].map(|(seed, len)| dna(seed, len));
    let records = [record("without", &[&other]), record("with", &[&rest, &gene])].concat();
    let folder = Folder::with(&[("all.fa", &records), ("gene.fa", &record("g", &[&gene]))]);
    let outcome = folder.run("rotate all.fa --anchor gene.fa -o out.fa");
    assert!(outcome.code == 2 && outcome.stderr.contains("record without: no match within k"));
    assert_eq!(
        folder.read("out.fa"),
        folder.bytes("rotate all.fa --anchor gene.fa --allow-unmatched")
    );
}

#[test]
fn an_anchor_that_occurs_twice_gives_one_rotation_wherever_the_circle_was_cut() {
    let gene = dna(0, 100);
    let circle = [&gene[..], &dna(1, 300), &gene, &dna(2, 500)].concat();
    let folder = Folder::with(&[("gene.fa", &record("g", &[&gene]))]);
    let rotated = [200, 700].map(|cut| {
        folder.write("circle.fa", record("c", &[&circle[cut..], &circle[..cut]]));
        folder.bytes("rotate circle.fa --anchor gene.fa")
    });
    assert_eq!(rotated[0], rotated[1]);
}

#[test]
fn records_of_one_name_in_one_sample_are_numbered_and_can_be_extracted() {
    let gene = dna(0, 60);
    let array = periodic(&dna(3, 30), 300);
    let records =
        [record("c", &[&dna(1, 100), &gene, &array]), record("c", &[&dna(2, 200), &gene, &array])];
    let folder = Folder::with(&[("t.fa", &records.concat()), ("gene.fa", &record("g", &[&gene]))]);
    folder.bytes("compress t.fa -o t.slp");
    for line in ["tandem t.slp --format bed", "search gene.fa t.slp --linear --format bed"] {
        assert_eq!(column(folder.rows(line), 0), ["t.fa#c#1", "t.fa#c#2"]);
        folder.write("hits.bed", folder.bytes(line));
    }
    let extracted = folder.rows("extract t.slp -r hits.bed");
    assert_eq!([extracted[1].as_bytes(), extracted[3].as_bytes()], [&gene[..]; 2]);
}

#[test]
fn dna_that_is_not_read_as_dna_and_a_protein_in_dna_are_errors() {
    let folder = Folder::with(&[("few.txt", b"CCTGTAATCAA\n"), ("t.fa", b">t\nCCTGTAATCAA\n")]);
    folder
        .fails("search -p GATTACA few.txt", &["looks like DNA, but is read as raw bytes", "--raw"]);
    assert_eq!(folder.rows("search -p TGTAATC --linear few.txt --raw --count"), ["TGTAATC 1"]);
    folder.fails("search -p MKLVFEQW t.fa", &["is not DNA", "slpcpm screen"]);
}

#[test]
fn what_an_earlier_release_misread_is_not_searched() {
    let folder = Folder::with(&[("old.slp", include_bytes!("../archives/misread/0.4.0.slp"))]);
    for (sample, fault) in [("aligned.fa", "gaps as letters"), ("bare.txt", "bases as raw bytes")] {
        let search = format!("search -p GATTACA old.slp --sample {sample}");
        folder.fails(&search, &[fault, "compress it again"]);
        folder.write(sample, folder.bytes(&format!("decompress old.slp --sample {sample}")));
        assert_eq!(folder.rows(&format!("search -p GATTACA --linear {sample}")).len(), 1);
    }
}

#[test]
fn a_polished_contig_is_still_flyes_circle() {
    let contig = dna(0, 1003);
    let folder = Folder::with(&[
        ("assembly.fa", &record("contig_1", &[&contig])),
        ("gene.fa", &record("g", &[&contig[970..], &contig[..30]])),
    ]);
    for (len, hits) in [(1000, 1), (900, 0)] {
        folder
            .write("info.txt", format!("#seq_name\tlength\tcov.\tcirc.\ncontig_1\t{len}\t9\tY\n"));
        let line = "search gene.fa assembly.fa --linear --assembly-info info.txt";
        assert_eq!(folder.rows(line).len(), hits);
    }
}

#[test]
fn skewed_dna_has_its_true_array_and_no_other() {
    for (seed, bases) in (0..).zip(["AAAATTTTGC", "AAAAAAAAATTTTTTTTTGC", "GGGGGGCCCCCCAT"]) {
        let rng = &mut Rng::with_seed(seed);
        let unit = if bases.starts_with('A') { "AAT" } else { "GGC" };
        let [before, after] = [(); 2].map(|()| random(rng, bases.as_bytes(), 200_000));
        let array = mutated(rng, &periodic(unit.as_bytes(), 600), 20);
        let folder = Folder::with(&[("t.fa", &record("t", &[&before, &array, &after]))]);
        for units in [String::new(), format!("-p {unit}")] {
            let starts = column(folder.rows(&format!("tandem t.fa {units}")), 3);
            let is_true = |start: &String| start.parse::<usize>().unwrap().abs_diff(200_000) < 300;
            assert!(matches!(&starts[..], [only] if is_true(only)), "{bases} {units}: {starts:?}");
        }
    }
}

#[test]
fn a_contig_that_ends_in_a_far_repeat_has_only_its_true_deletion() {
    let genome = dna(0, 100_000);
    let folder = Folder::with(&[("genome.fa", &record("g", &[&genome]))]);
    for far in [70_000, 2000] {
        let parts = [&genome[20_000..28_000], &genome[30_000..40_000], &genome[far..far + 300]];
        folder.write("contig.fa", record("c", &parts));
        let mut rows = folder.rows("diff genome.fa contig.fa");
        rows.retain(|row| row.contains(" deletion "));
        assert_eq!(column(rows, 7), ["2000"]);
    }
    // Its two ends may be copies of one repeat, or align with places that lie side by side.
    for end in [20_000..20_300, 19_700..20_000] {
        folder.write(
            "contig.fa",
            record(
                "c",
                &[&genome[20_000..40_000], &genome[end.start + 50_000..][..60], &genome[end]],
            ),
        );
        let changes = column(folder.rows("diff genome.fa contig.fa"), 4);
        assert!(
            changes.contains(&"uncovered".into()) && !changes.contains(&"deletion".into()),
            "{changes:?}"
        );
    }
}
