//! `screen`.

use crate::Folder;

/// Four tiles of ten.
const PLASMID: &[u8] = b">p\nGATTACAGGCATCGTTAGCCTGTGTGACACCCATAGTTGA\n";
const OPTIONS: &str = "--tile 10 -k 1 p.fa whole.fa split.fa none.fa";

fn folder() -> Folder {
    Folder::with(&[
        ("p.fa", PLASMID),
        // Turned within its first tile, with one substitution.
        ("whole.fa", b">ring\nCAGGCATCGTTAGCCTGTGAGACACCCATAGTTGAGATTA\n"),
        // The first tile, and the last two on the other strand.
        ("split.fa", b">a,b\nTTTGATTACAGGCTTT\n>c\nAAATCAACTATGGGTGTCACACAAAA\n"),
        ("none.fa", b">x\nAAAAAAAAAAAAAAAAAAAAAAAAA\n"),
    ])
}

#[test]
fn each_sample_with_enough_has_a_row() {
    let folder = folder();
    let rows = |more: &str| folder.rows(&format!("screen {OPTIONS} {more}"));
    let expected = [
        "p whole.fa 40 40 100.00 1 97.50 . ring",
        "p split.fa 40 30 75.00 0 100.00 10-20 c,a\\x2cb",
        "p none.fa 40 0 0.00 0 . 0-40 .",
    ];
    assert_eq!(rows(""), expected[..2]);
    assert_eq!(rows("--min-coverage 75"), expected[..2]);
    assert_eq!(rows("--min-coverage 75.1%"), expected[..1]);
    assert_eq!(rows("--min-coverage 0"), expected);
    assert_eq!(rows("--sample split.fa"), expected[1..2]);
    assert!(rows("--format json")[1].ends_with(r#""missing":[[10,20]],"records":["c","a,b"]}"#));
}

#[test]
fn a_matrix_has_every_sample_and_pattern() {
    let folder = folder();
    folder.write("p.fa", [PLASMID, b">short\nCCATAGT\n"].concat());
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
        "LOCUS       p 40 bp DNA circular\nFEATURES             Location/Qualifiers\n     \
         CDS             complement(5..30)\n                     /gene=\"rep<A>\"\nORIGIN\n        \
         1 gattacaggc atcgttagcc tgtgtgacac ccatagttga\n//\n",
    );
    let line = "screen --tile 10 -k 1 p.gb whole.fa split.fa twin.fa --plot tiles.svg";
    folder.bytes(line);
    let picture = String::from_utf8(folder.read("tiles.svg")).unwrap();
    for words in ["whole.fa and 1 more", ">split.fa<", "rep&#60;A&#62;"] {
        assert!(picture.contains(words), "{words}");
    }
    folder.fails(line, &["tiles.svg", "--force"]);
}

#[test]
fn slips_are_named() {
    let folder = folder();
    for (more, words) in [
        ("--tile 0", "--tile"),
        ("--min-coverage 101", "from 0 to 100"),
        ("--min-coverage -1", "from 0 to 100"),
        ("--sample absent", "absent"),
        ("--plot p.fa --force", "p.fa"),
        ("absent.fa", "absent.fa"),
    ] {
        folder.fails(&format!("screen p.fa whole.fa {more}"), &[words]);
    }
    folder.warns("screen p.fa whole.fa --tile 10 -k 10", "every position matches");
}
