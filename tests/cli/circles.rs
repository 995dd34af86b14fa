//! `compare`, `rotate` and `cluster`.

use crate::Folder;

const REFERENCE: &[u8] = b">ref\nGATTACAGGCATCGTTAGCC\n";
/// `turned` is the reference's other strand, as RNA in mixed case.
const CLONES: &[u8] =
    b">ins\nGATTACAGGCTTTTTTATCGTTAGCC\n>del circular=true\nGATTACAGGATCGTTAGCC\n\
>turned as RNA\naaucGGCUAACGAUGCCUGU\n>dimer\nCCGATTACAGGCATCGTTAGCCGATTACAGGCATCGATAG\n\
>other\nTTTTTTTTTTCCCCCCCCCC\n";

fn folder() -> Folder {
    Folder::with(&[("ref.fa", REFERENCE), ("clones.fa", CLONES)])
}

#[test]
fn compare_accounts_for_every_letter() {
    let folder = folder();
    let expected = [
        "clones.fa ins 26 ref 20 1 + 0 6 76.92 10=6I10=",
        "clones.fa del 19 ref 20 1 + 0 1 95.00 9=1D10=",
        "clones.fa turned 20 ref 20 1 - 16 0 100.00 20=",
        "clones.fa dimer 40 ref 20 2 + 2 1 97.50 34=1X5=",
        "clones.fa other 20 . . . . . . . .",
    ];
    assert_eq!(folder.rows("compare ref.fa clones.fa"), expected);
    folder.bytes("compress clones.fa");
    assert_eq!(folder.rows("compare ref.fa clones.slp -j 3"), expected);
    folder.write("bare.txt", "gattacaggc\r\natcgttagcc\r\n");
    folder.fails("compare bare.txt clones.fa", &["bare.txt", "not wrapped"]);
    folder.write("bare.txt", "gattacaggc atcgttagcc\r\n");
    assert_eq!(
        folder.rows("compare bare.txt clones.fa")[0],
        expected[0].replace("ref", "bare.txt")
    );

    let json = folder.rows("compare ref.fa clones.fa --format json");
    assert!(
        json[1].contains(r#""strand":"+","offset":0,"edits":1,"identity":95.0,"cigar":"9=1D10=""#)
    );
    assert!(json[4].contains(r#""length":20,"reference":null"#));
}

#[test]
fn a_check_passes_only_if_every_record_is_within_k() {
    let folder = folder();
    folder.write("empty.fa", "");
    for (line, code) in
        [("ref.fa -k 0", 0), ("clones.fa", 1), ("clones.fa -k 100%", 0), ("empty.fa", 1)]
    {
        assert_eq!(folder.run(&format!("compare ref.fa {line} --check")).code, code, "{line}");
    }
}

#[test]
fn vcf_and_paf_are_in_the_references_coordinates() {
    let folder = folder();
    assert_eq!(
        folder.rows("compare ref.fa clones.fa --format vcf"),
        [
            "ref 9 . GC G . . RECORD=del;SAMPLE=clones.fa",
            "ref 10 . C CTTTTTT . . RECORD=ins;SAMPLE=clones.fa",
            "ref 15 . T A . . RECORD=dimer;SAMPLE=clones.fa;COPY=1",
        ]
    );
    folder.write("origin.fa", ">a;b circular=true\nATTACAGGCATCGTTAGCC\n");
    assert_eq!(
        folder.rows("compare ref.fa origin.fa --format vcf"),
        ["ref 1 . GA A . . RECORD=a%3Bb;SAMPLE=origin.fa"]
    );
    let paf = folder.rows("compare ref.fa clones.fa --format paf");
    assert!(paf[2].starts_with("turned 20 0 4 - ref 20 0 4 4 4 255 NM:i:0 cg:Z:4="), "{paf:?}");
    assert!(paf[3].starts_with("turned 20 4 20 - ref 20 4 20 16 16 255"), "{paf:?}");
}

#[test]
fn a_plot_has_a_line_for_each_matched_record() {
    let folder = folder();
    folder.bytes("compare ref.fa clones.fa --plot rings.svg");
    let picture = String::from_utf8(folder.read("rings.svg")).unwrap();
    for words in [
        "records are as designed",
        "1. ins: 6 edits",
        "insertion of 6 at 11",
        "4. dimer: 1 edit, 2 copies",
    ] {
        assert!(picture.contains(words), "{words}");
    }
}

#[test]
fn rotate_writes_every_record_turned_and_otherwise_unchanged() {
    let folder = folder();
    let line = "rotate clones.fa --to ref.fa --report turns.tsv --force --allow-unmatched";
    assert_eq!(
        folder.rows(line).join(" "),
        ">ins GATTACAGGCTTTTTTATCGTTAGCC >del circular=true GATTACAGGATCGTTAGCC \
         >turned as RNA gauuACAGGCAUCGUUAGCC >dimer GATTACAGGCATCGTTAGCCGATTACAGGCATCGATAGCC \
         >other TTTTTTTTTTCCCCCCCCCC"
    );
    let report = String::from_utf8(folder.read("turns.tsv")).unwrap();
    assert!(
        report
            .ends_with("turned\t-\t16\t0\nclones.fa\tdimer\t+\t2\t1\nclones.fa\tother\t.\t.\t.\n")
    );

    let tagged = folder.rows("rotate clones.fa --circular-text tagged");
    assert_eq!([&tagged[1], &tagged[3]], ["GATTACAGGCTTTTTTATCGTTAGCC", "AACGATCCTGTAATCGGCT"]);
    let sorted = folder.rows("rotate ref.fa clones.fa");
    assert_eq!(sorted[1], sorted[7].to_uppercase().replace('U', "T"));
}

#[test]
fn an_anchor_may_lie_on_either_strand_and_across_the_origin() {
    let folder = folder();
    folder.write("gene.fa", ">gene\nTAGCCGATTACA\n");
    for anchor in ["gene.fa", "TAGCCGATTACA"] {
        let rows = folder.rows(&format!("rotate clones.fa --anchor {anchor} --allow-unmatched"));
        assert_eq!([&rows[3], &rows[5]], ["TAGCCGATTACAGGATCGT", "UAGCCgauuACAGGCAUCGU"]);
    }
}

#[test]
fn cluster_takes_the_longest_first_and_prints_in_order() {
    let folder = folder();
    let rows = folder.rows("cluster ref.fa clones.fa -k 5% --representatives kept.fa");
    assert_eq!(
        rows[..4],
        [
            "ref.fa ref 20 ref.fa ref + 0 0",
            "clones.fa ins 26 clones.fa ins + 0 0",
            "clones.fa del 19 ref.fa ref + 0 1",
            "clones.fa turned 20 ref.fa ref - 16 0",
        ]
    );
    assert_eq!(folder.read("kept.fa").iter().filter(|&&byte| byte == b'>').count(), 4);
    let exact = folder.rows("cluster ref.fa clones.fa");
    assert_eq!([&exact[2], &exact[3]], ["clones.fa del 19 clones.fa del + 0 0", &rows[3]]);
}

#[test]
fn protein_and_bytes_have_one_strand() {
    let folder = Folder::with(&[
        ("p.fa", b">a\nMKVLEQW\n>b\neqwmkvl\n"),
        ("a", b"abc\ndE"),
        ("b", b"\ndeabc"),
    ]);
    assert_eq!(folder.rows("cluster p.fa")[1], "p.fa b 7 p.fa a + 3 0");
    assert_eq!(folder.rows("compare a b"), ["b b 6 a 6 1 + 3 1 83.33 5=1X"]);
    folder.fails("compare p.fa p.fa --format vcf", &["p.fa", "nucleotides"]);
    folder.fails("rotate a -o out.fa", &["a:", "line end"]);
}

#[test]
fn slips_get_a_message_and_lose_nothing() {
    let folder = folder();
    folder.write("gap.fa", ">full\nGATTACAGGCATCGTTAGCC\n>void\n");
    for line in ["compare ref.fa gap.fa", "rotate gap.fa", "cluster gap.fa"] {
        folder.warns(line, "record void: no letters");
        assert!(folder.rows(line).last().unwrap().contains("void"), "{line}");
    }
    folder.fails("compare gap.fa ref.fa", &["gap.fa", "void", "empty"]);
    folder.fails("compare ref.fa clones.fa missing.fa", &["missing.fa"]);
    for k in ["-1", "0.5", "101%", "100001"] {
        for command in ["compare ref.fa", "cluster", "rotate --to ref.fa", "search ref.fa"] {
            folder.fails(&format!("{command} clones.fa -k {k}"), &[k, "100000"]);
        }
    }
    for line in [
        "compare ref.fa clones.fa --plot ref.fa",
        "rotate clones.fa -o clones.fa",
        "rotate clones.fa --anchor ref.fa --report ref.fa",
        "cluster clones.fa --representatives clones.fa",
    ] {
        folder.fails(&format!("{line} --force"), &["is an input too"]);
    }
    folder.fails("rotate clones.fa -o same --report ./same", &["same file"]);
}

#[test]
fn search_suggests_compare_once_for_hits_that_nearly_fill_a_ring() {
    let folder = folder();
    let notes = |line: &str| folder.run(line).stderr.matches("slpcpm compare").count();
    assert_eq!(notes("search -k 10% ref.fa clones.fa --format hits --circular-text all"), 1);
    assert_eq!(notes("search -k 10% ref.fa clones.fa --format hits --circular-text none"), 0);
    assert_eq!(notes("search ref.fa ref.fa --format hits --circular-text all"), 0);
}

#[test]
fn codes_match_their_bases_unless_the_last_flag_says_otherwise() {
    let folder = folder();
    folder.write("coded.fa", ">coded\nGATTACAGGCATCGTTRNCC\n");
    for (flags, code) in
        [("", 0), ("--no-iupac", 1), ("--no-iupac --iupac", 0), ("--iupac --no-iupac", 1)]
    {
        for command in ["diff", "compare -k 0"] {
            let line = format!("{command} coded.fa ref.fa --check {flags}");
            assert_eq!(folder.run(&line).code, code, "{line}");
        }
        let said = folder.run(&format!("rotate ref.fa --to coded.fa -k 0 {flags}")).stderr;
        assert_eq!(said.contains("no match"), code == 1, "{flags}");
    }
    folder.write("unknown.fa", ">unknown\nNNNNNNNNNNNNNNNNNNCC\n");
    folder.fails("compare unknown.fa ref.fa -k 2", &["would match anything", "--no-iupac"]);
}
