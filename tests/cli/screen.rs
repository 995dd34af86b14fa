//! `screen`.

use testkit::inputs;
use testkit::oracle::reverse_complement;

use crate::Folder;

const OPTIONS: &str = "p.fa whole.fa split.fa none.fa";

fn plasmid() -> String {
    String::from_utf8(inputs::random(&mut fastrand::Rng::with_seed(1), b"ACGT", 400)).unwrap()
}

fn folder() -> Folder {
    let plasmid = plasmid();
    let other_strand = String::from_utf8(reverse_complement(&plasmid.as_bytes()[200..])).unwrap();
    Folder::with(&[
        ("p.fa", format!(">p\n{plasmid}\n").as_bytes()),
        (
            "whole.fa",
            format!(">ring\n{}N{}{}\n", &plasmid[50..200], &plasmid[201..], &plasmid[..50])
                .as_bytes(),
        ),
        ("split.fa", format!(">a,b\n{}\n>c\n{other_strand}\n", &plasmid[..100]).as_bytes()),
        ("none.fa", b">x\nAAAAAAAAAAAAAAAAAAAAAAAAA\n"),
    ])
}

#[test]
fn each_sample_with_enough_has_a_row() {
    let folder = folder();
    let rows = |more: &str| folder.rows(&format!("screen {OPTIONS} {more}"));
    let expected = [
        "p whole.fa 400 400 100.00 1 99.75 . ring 1",
        "p split.fa 400 300 75.00 0 100.00 100-200 c,a\\x2cb 1",
    ];
    assert_eq!(rows(""), expected);
    assert_eq!(rows("--min-coverage 75"), [expected[0], &expected[1].replace("b 1", "b 0")]);
    assert_eq!(rows("--min-coverage 75.1%"), expected[..1]);
    assert_eq!(rows("--min-coverage 0")[2], "p none.fa 400 0 0.00 0 . 0-400 . 0");
    assert_eq!(rows("--sample split.fa"), expected[1..]);
    assert!(
        rows("--format json")[1]
            .ends_with(r#""missing":[[100,200]],"records":["c","a,b"],"carriers":1}"#)
    );
}

#[test]
fn by_record_each_record_is_a_sample() {
    let folder = folder();
    folder.write(
        "all.fa",
        ["whole.fa", "split.fa", "none.fa"].map(|name| folder.read(name)).concat(),
    );
    let rows = |more: &str| folder.rows(&format!("screen p.fa all.fa {more}"));
    assert_eq!(rows(""), ["p all.fa 400 400 100.00 1 99.75 . ring 2"]);
    let expected = [
        "p all.fa#ring 400 400 100.00 1 99.75 . ring 1",
        "p all.fa#c 400 200 50.00 0 100.00 0-200 c 1",
    ];
    assert_eq!(rows("--by record"), expected);
    let matrix = ["all.fa#ring 100.00", "all.fa#a,b 25.00", "all.fa#c 50.00", "all.fa#x 0.00"];
    assert_eq!(rows("--by record --format matrix --plot map.svg"), matrix);
    assert!(String::from_utf8_lossy(&folder.read("map.svg")).contains("all.fa#ring"));
    assert_eq!(
        folder.column_of("screen p.fa all.fa --by record --format hits", 1),
        ["all.fa#ring", "all.fa#c"]
    );
}

#[test]
fn a_matrix_has_every_sample_and_pattern() {
    let folder = folder();
    folder.write("p.fa", format!(">p\n{}\n>short\n{}\n", plasmid(), &plasmid()[300..312]));
    let printed = folder.bytes(&format!("screen {OPTIONS} --format matrix --plot map.svg"));
    let expected = "#sample\tp\tshort\nwhole.fa\t100.00\t100.00\nsplit.fa\t75.00\t100.00\nnone.fa\t0.00\t0.00\n";
    assert_eq!(String::from_utf8_lossy(&printed), expected);
    assert!(String::from_utf8_lossy(&folder.read("map.svg")).contains("2 patterns in 3 samples"));
}

#[test]
fn a_plot_groups_like_samples_under_the_features() {
    let folder = folder();
    folder.write("twin.fa", folder.read("whole.fa"));
    folder.write(
        "p.gb",
        format!(
            "LOCUS       p 400 bp DNA circular\nFEATURES             Location/Qualifiers\n     \
             CDS             complement(5..300)\n                     /gene=\"rep<A>\"\nORIGIN\n        \
             1 {}\n//\n",
            plasmid()
        ),
    );
    let line = "screen p.gb whole.fa split.fa twin.fa --plot parts.svg";
    folder.bytes(line);
    let picture = String::from_utf8(folder.read("parts.svg")).unwrap();
    for words in ["whole.fa and 1 more", ">split.fa<", "rep&lt;A&gt;"] {
        assert!(picture.contains(words), "{words}");
    }
    folder.fails(line, &["parts.svg", "--force"]);
}

#[test]
fn slips_are_named() {
    let folder = folder();
    for (more, words) in [
        ("-k 3", "is a percentage"),
        ("-k 5% --min-identity 90", "--min-identity"),
        ("--by contig", "record"),
        ("--min-coverage 101", "from 0 to 100"),
        ("--min-coverage -1", "from 0 to 100"),
        ("--sample absent", "absent"),
        ("--plot p.fa --force", "p.fa"),
        ("absent.fa", "absent.fa"),
    ] {
        folder.fails(&format!("screen p.fa whole.fa {more}"), &[words]);
    }
}

/// Two alleles that differ at 100. `a.fa` has the second, reversed, and `b.fa` a copy that is 6% away.
fn alleles() -> (Folder, Vec<u8>) {
    let mut rng = fastrand::Rng::with_seed(0);
    let [gene, flank] = [300, 200].map(|len| inputs::random(&mut rng, b"ACGT", len));
    let changed = |places: &[usize]| {
        let mut letters = gene.clone();
        places.iter().for_each(|&at| letters[at] = reverse_complement(&[gene[at]])[0]);
        letters
    };
    let second = changed(&[100]);
    let drifted = changed(&(0..18).map(|number| 25 + 15 * number + number % 2).collect::<Vec<_>>());
    let contig = |copy: &[u8]| [b">c\n", &flank[..], copy, &flank, b"\n"].concat();
    let folder = Folder::with(&[
        ("p.fa", &[b">g_1\n", &gene[..], b"\n>g_2\n", &second, b"\n"].concat()),
        ("a.fa", &contig(&reverse_complement(&second))),
        ("b.fa", &contig(&drifted)),
    ]);
    (folder, second)
}

#[test]
fn k_is_another_way_to_give_the_least_identity() {
    let (folder, _) = alleles();
    let rows = |more: &str| folder.rows(&format!("screen p.fa b.fa {more}"));
    assert_eq!(rows("")[0], "g_1 b.fa 300 300 100.00 18 94.00 . c 1");
    assert!(rows("--min-identity 95").is_empty());
    assert!(rows("-k 5.9%").is_empty() && rows("-k 0").is_empty());
    assert_eq!(rows("-k 6%"), rows("--min-identity 94"));
    assert!(!rows("-k 6%").is_empty());
}

#[test]
fn hits_name_one_allele_for_each_place() {
    let (folder, second) = alleles();
    let expected = [
        "g_2 a.fa c - 200 500 0 300 100.00 100.00 0 exact . .",
        "g_1 b.fa c + 200 500 0 300 100.00 94.00 18 whole . .",
    ];
    assert_eq!(folder.rows("screen p.fa a.fa b.fa --format hits"), expected);
    folder.bytes("compress a.fa b.fa -o both.slp");
    folder.bytes("index both.slp");
    assert_eq!(folder.rows("screen p.fa both.slp --format hits"), expected);

    assert_eq!(folder.rows("screen p.fa a.fa --sequences found.fa").len(), 2);
    let found = folder.read("found.fa");
    let mut lines = found.split(|&byte| byte == b'\n');
    assert_eq!(lines.next().unwrap(), b">a.fa|g_2|c:200-500(-)");
    assert_eq!(lines.flatten().copied().collect::<Vec<_>>(), second);
    folder.fails("screen p.fa a.fa --sequences found.fa", &["found.fa", "--force"]);
}

#[test]
fn codes_match_their_bases_and_n_is_no_evidence() {
    let (folder, mut masked) = alleles();
    masked[100] = if b"AG".contains(&masked[100]) { b'R' } else { b'Y' };
    masked[150..250].fill(b'N');
    folder.write("p.fa", [b">m\n", &masked[..], b"\n"].concat());
    for more in ["", "--iupac", "-k 1%"] {
        let rows = folder.rows(&format!("screen p.fa a.fa {more}"));
        assert_eq!(rows, ["m a.fa 300 200 100.00 0 100.00 . c 1"]);
    }
    let hit = "m a.fa c - 200 500 0 300 100.00 100.00 0 exact . .";
    assert_eq!(folder.rows("screen p.fa a.fa --format hits"), [hit]);
    assert_eq!(
        folder.rows("screen p.fa a.fa --no-iupac"),
        ["m a.fa 300 200 66.66 1 99.50 150-250 c 1"]
    );
    folder.fails("screen -p NNNNNNNN a.fa", &["other than N", "--no-iupac"]);
}

#[test]
fn a_pattern_that_is_too_long_takes_the_blame() {
    let (folder, _) = alleles();
    folder.write("giant.slg", "T = \"AC\"^1000000000000\n");
    let outcome = folder.run("screen giant.slg a.fa");
    let is_blamed = outcome.stderr.contains("giant.slg") && !outcome.stderr.contains("a.fa");
    assert!(outcome.code == 2 && is_blamed, "{}", outcome.stderr);
}

#[test]
fn raw_bytes_are_passed_over_and_counted() {
    let (folder, _) = alleles();
    folder.write("notes.txt", "It was the best of times.\n");
    folder.write("text.slg", "T = \"ab\"^10\n");
    folder.warns("screen p.fa a.fa notes.txt text.slg", "skipped (2 in all)");
    assert_eq!(folder.column_of("screen p.fa a.fa notes.txt --format matrix", 0), ["a.fa"]);
    folder.fails("screen -p best notes.txt", &["notes.txt", "raw bytes"]);
}

#[test]
fn a_panel_may_mix_proteins_and_bases() {
    let protein = "MKWFYHQNDECMWKHFYDQE";
    let gene = "GTGAAATGGTTTTATCATCAAAATGATGAATGTATGTGGAAACATTTTTATGATCAAGAATAA";
    let plasmid = plasmid();
    let folder = Folder::with(&[
        (
            "panel.fa",
            format!(">protein\n{}*\n>plasmid\n{plasmid}\n", protein.to_lowercase()).as_bytes(),
        ),
        ("a.fna", format!(">c\n{plasmid}{gene}\n").as_bytes()),
        ("a.faa", format!(">q\nGG{protein}*\n").as_bytes()),
    ]);
    let expected = [
        "plasmid a.fna c + 0 400 0 400 100.00 100.00 0 exact . .",
        "protein a.fna c + 400 460 0 20 100.00 100.00 0 exact . intact",
        "protein a.faa q + 2 22 0 20 100.00 100.00 0 exact . intact",
    ];
    assert_eq!(folder.run("screen panel.fa a.fna").stderr, "");
    assert_eq!(folder.rows("screen panel.fa a.fna a.faa --format hits"), expected);
    folder.warns("screen panel.fa a.fna a.faa", "cannot hold the bases of pattern plasmid");
    folder.fails("screen panel.fa a.faa", &["a.faa", "plasmid", "--alphabet"]);

    folder.write("silk.faa", ">silk\nMLLEGAGAGTPQ\n");
    folder.fails("screen -p GAGAGT silk.faa", &["--alphabet"]);
    assert_eq!(folder.rows("screen -p GAGAGT silk.faa --alphabet protein").len(), 1);
}

#[test]
fn a_search_for_genes_points_to_linear_once() {
    let (folder, _) = alleles();
    let notes = |more: &str| {
        let line = format!("search -k 1 p.fa a.fa --format bed {more}");
        folder.run(&line).stderr.matches("genes want --linear").count()
    };
    assert_eq!((notes(""), notes("--linear")), (1, 0));
}
