//! `screen`.

use testkit::inputs;
use testkit::oracle::reverse_complement;

use crate::Folder;

/// A pattern of four tiles of ten letters.
const PLASMID: &[u8] = b">p\nGATTACAGGCATCGTTAGCCTGTGTGACACCCATAGTTGA\n";
const OPTIONS: &str = "--tile 10 -k 1 p.fa whole.fa split.fa none.fa";

fn folder() -> Folder {
    Folder::with(&[
        ("p.fa", PLASMID),
        // Rotated within its first tile, with one substitution.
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
    for words in ["whole.fa and 1 more", ">split.fa<", "rep&lt;A&gt;"] {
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
fn alignments_find_what_tiles_lose() {
    let (folder, _) = alleles();
    let rows = |more: &str| folder.rows(&format!("screen p.fa b.fa {more}"));
    assert_eq!(rows("")[0], "g_1 b.fa 300 300 100.00 18 94.00 . c");
    assert!(rows("--min-identity 95").is_empty());
    assert!(rows("-k 2%").is_empty());
}

#[test]
fn hits_name_one_allele_for_each_place() {
    let (folder, second) = alleles();
    let expected = [
        "g_2 a.fa c - 200 500 0 300 100.00 100.00 0 exact",
        "g_1 b.fa c + 200 500 0 300 100.00 94.00 18 whole",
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
    for more in ["", "--iupac", "-k 1"] {
        let rows = folder.rows(&format!("screen p.fa a.fa {more}"));
        assert_eq!(rows, ["m a.fa 300 200 100.00 0 100.00 . c"]);
    }
    let hit = "m a.fa c - 200 500 0 300 100.00 100.00 0 exact";
    assert_eq!(folder.rows("screen p.fa a.fa --format hits"), [hit]);
    assert_eq!(
        folder.rows("screen p.fa a.fa --no-iupac"),
        ["m a.fa 300 200 66.66 1 99.50 150-250 c"]
    );
    folder.fails("screen -p NNNNNNNN a.fa", &["other than N", "--no-iupac"]);
}

#[test]
fn a_pattern_that_is_too_long_takes_the_blame() {
    let (folder, _) = alleles();
    folder.write("giant.slg", "T = \"AC\"^1000000000000\n");
    for options in ["", "-k 1"] {
        let outcome = folder.run(&format!("screen giant.slg a.fa {options}"));
        let is_blamed = outcome.stderr.contains("giant.slg") && !outcome.stderr.contains("a.fa");
        assert!(outcome.code == 2 && is_blamed, "{}", outcome.stderr);
    }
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
