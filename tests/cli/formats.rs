//! What a search prints and writes.

use crate::Folder;

const CIRCLE: &[u8] = b">ring circular=true\nGCTTTTAACA\n>line\nTTAGCAACTTGCGTT\n";

#[test]
fn headers_counts_and_decisions() {
    let folder = Folder::with(&[("t.txt", b"ccddababc"), ("p.txt", b"abcd\r\n")]);
    let chains = "#pattern\tsample\trecord\tstrand\tstart\tend\tstep\tcopies\n\
                  p.txt\tt.txt\tt.txt\t+\t1\t4\t0\t1\np.txt\tt.txt\tt.txt\t+\t5\t7\t0\t1\n";
    assert_eq!(folder.bytes("search -k 1 p.txt t.txt"), chains.as_bytes());
    assert_eq!(folder.bytes("search -k 1 -p abcd t.txt --count"), b"#pattern\tcount\nabcd\t5\n");
    assert_eq!(folder.rows("search -k 1 p.txt t.txt --count --keep-newline"), ["p.txt 0"]);
    assert_eq!(folder.rows("search -k 1 -p xxxx -p abcd t.txt --first"), ["abcd t.txt t.txt + 1"]);
    assert_eq!(folder.run("search -p abcd t.txt --first").code, 1);
    let any = folder.rows("search -k 1 -p xxxx -p abcd t.txt --any");
    assert!(
        any.len() == 1
            && folder.rows("search -k 1 -p abcd t.txt --format positions").contains(&any[0])
    );
    assert_eq!(folder.run("search -p abcd t.txt --any").code, 1);
    assert!(folder.rows("search -p ABCD -k 1 t.txt").is_empty());
    let stats = folder
        .run("search -k 1 p.txt t.txt --stats --backend compressed --algorithm locked")
        .stderr;
    // The 6 bytes of the pattern's file are read, and the text's 9 but for its second "ab".
    assert!(
        stats.contains(
            "backend: compressed\nwindows examined: 1\nletters extracted: 13\nPILLAR calls: LCP "
        ),
        "{stats}"
    );
    assert!(stats.starts_with("route: everything, as the cheapest"), "{stats}");
    let forced = folder.run("search -k 1 p.txt t.txt --stats --route everything").stderr;
    assert!(forced.starts_with("route: everything, as asked for"), "{forced}");
    folder.fails("search p.txt t.txt --route nowhere", &["possible values", "pieces"]);
}

#[test]
fn hits_in_every_format() {
    let folder = Folder::with(&[("t.fa", CIRCLE)]);
    let rows = |options: &str| folder.rows(&format!("search -p AACAGC t.fa {options}"));
    assert_eq!(
        rows("--format hits"),
        ["AACAGC t.fa ring + 6 12 0 0 6= 6 12 1.00", "AACAGC t.fa line + 2 8 0 3 6= 2 8 1.00"]
    );
    assert_eq!(
        rows("--format bed"),
        ["ring 6 10 AACAGC 0 +", "ring 0 2 AACAGC 0 +", "line 2 8 AACAGC 0 +"]
    );
    assert_eq!(rows("--format bed --loci -k 1 --strand forward")[2..], ["line 1 9 AACAGC 0 +"]);
    let paf = [
        "AACAGC 6 0 4 + ring 10 6 10 4 4 255 NM:i:0 cg:Z:4= ro:i:0 hs:i:6 sn:Z:t.fa tp:A:P s2:i:0",
        "AACAGC 6 4 6 + ring 10 0 2 2 2 255 NM:i:0 cg:Z:2= ro:i:0 hs:i:6 sn:Z:t.fa tp:A:P s2:i:0",
        "AACAGC 6 3 6 + line 15 2 5 3 3 255 NM:i:0 cg:Z:3= ro:i:3 hs:i:2 sn:Z:t.fa tp:A:P s2:i:0",
        "AACAGC 6 0 3 + line 15 5 8 3 3 255 NM:i:0 cg:Z:3= ro:i:3 hs:i:2 sn:Z:t.fa tp:A:P s2:i:0",
    ];
    assert_eq!(rows("--format paf"), paf);
    let json = r#"{"pattern":"AACAGC","sample":"t.fa","record":"line","strand":"+","start":2,"end":8,"edits":0,"rotation":3,"cigar":"6=","locus_start":2,"locus_end":8,"copies":1.0}"#;
    assert_eq!(rows("--format json")[1], json);
    assert_eq!(rows("--format json --count"), [r#"{"pattern":"AACAGC","count":2}"#]);
}

#[test]
fn a_gap_on_the_reverse_strand_reads_along_the_forward_text() {
    let folder = Folder::with(&[("t.fa", b">t\nGCGTT\n")]);
    assert_eq!(
        folder.rows("search -k 1 -p AACAGC t.fa --format hits"),
        ["AACAGC t.fa t - 0 5 1 0 2=1I3= 0 5 0.83"]
    );
}

#[test]
fn rows_go_by_pattern_then_archive_and_each_sample_keeps_its_rules() {
    let folder = Folder::with(&[
        ("p.fa", b">x\nacgga\n>y\nWWK\n"),
        ("a.fa", b">a\nTCCGT\n"),
        ("b.fa", b">b\nwkwGAACGEF\n"),
        ("c", b"WWKGAACGgaacg"),
    ]);
    folder.bytes("compress b.fa c -o mixed.slp");
    let expected = ["x a.fa a - 0", "x b.fa b + 3", "x c c + 8", "y b.fa b + 0", "y c c + 0"];
    assert_eq!(folder.rows("search p.fa a.fa mixed.slp --format positions"), expected);
    assert_eq!(folder.rows("search p.fa a.fa mixed.slp --count"), ["x 3", "y 2"]);
    folder.bytes("compress p.fa");
    assert_eq!(folder.rows("search p.slp a.fa mixed.slp --format positions -j 1"), expected);
}

#[test]
fn sequences_are_turned_to_the_patterns_strand_and_rotation() {
    let folder = Folder::with(&[("t.fa", b">same\nCAGGtaTTAC\n>other\nUACCUGGUAA\n")]);
    folder.bytes("search -p TTACCAGGTA t.fa --circular-text all --sequences out.fa --count");
    let expected = ">same:0-10(+) edits=0 rotation=4 sample=t.fa pattern=TTACCAGGTA\nTTACCAGGta\n\
                    >other:0-10(-) edits=0 rotation=0 sample=t.fa pattern=TTACCAGGTA\nUUACCAGGUA\n";
    assert_eq!(String::from_utf8(folder.read("out.fa")).unwrap(), expected);
    folder.fails("search -p ACGT t.fa --sequences out.fa", &["out.fa", "exists"]);
    folder.fails("search -p ACGT t.fa --sequences t.fa --force", &["t.fa", "input"]);
}

#[test]
fn names_stay_text() {
    let folder = Folder::with(&[("a\tb.fa", b"><script>&\"\x01\xFF x\nAACAGC\n")]);
    let search = |options: &str| {
        folder
            .command(&format!("search -p AACAGC {options}"))
            .arg("a\tb.fa")
            .output()
            .unwrap()
            .stdout
    };
    assert!(
        search("--format positions").ends_with(b"\nAACAGC\ta\\tb.fa\t<script>&\"\\x01\xFF\t+\t0\n")
    );
    let json: serde_json::Value =
        serde_json::from_slice(&search("--format json --plot map.svg")).unwrap();
    assert_eq!(
        (&json["sample"], &json["record"]),
        (&"a\tb.fa".into(), &"<script>&\"\u{1}\u{FFFD}".into())
    );
    let svg = String::from_utf8(folder.read("map.svg")).unwrap();
    assert!(svg.contains("&lt;script&gt;&amp;&quot;\u{FFFD}\u{FFFD}") && !svg.contains("<script"));
}

#[test]
fn the_usual_slips_get_advice() {
    let folder = Folder::with(&[("t.fa", CIRCLE), ("p.fa", b">p\nAACAGC\n")]);
    folder.warns("search t.fa p.fa", "swapped");
    folder.warns("search -k 6 p.fa t.fa", "every position matches");
    folder.warns("search -p AACEGC t.fa", "non-base `E`");
    folder.fails("search -p p.fa t.fa", &["leave out -p"]);
    folder.warns("search p.fa p.fa --circular-text tagged", "no header says");
    folder.fails("search AACAGC t.fa", &["-p AACAGC"]);
    folder.fails("search t.fa", &["PATTERN TEXT"]);
    folder.fails("search -k 1000000 p.fa missing.fa", &["limit"]);
    assert_eq!(folder.run("search -k 1 p.fa t.fa --circular-text none").stderr, "");
}

#[test]
fn an_option_that_would_be_ignored_is_an_error() {
    let folder = Folder::with(&[
        ("t.fa", CIRCLE),
        ("t.txt", b"some words"),
        ("info", b"#seq_name\tlength\tcov.\tcirc.\nring\t10\t9\tY\n"),
    ]);
    folder.bytes("compress t.fa");
    for (options, cause) in [
        ("t.fa --first --format json", "leave out --format"),
        ("t.fa --count --format bed", "leave out --format"),
        ("t.fa --keep-newline", "line end"),
        ("t.fa --assembly-info info --circular-text none", "Flye"),
        ("t.fa t.slp --alphabet protein", "t.slp: sample t.fa: has another alphabet"),
        ("t.txt --strand reverse", "reverse strand"),
    ] {
        folder.fails(&format!("search -p AACAGC {options}"), &[cause]);
    }
    assert_eq!(folder.run("search -p AACAGC t.slp --alphabet dna").stderr, "");
}

#[test]
fn help_completions_and_the_man_page() {
    let folder = Folder::with(&[]);
    for (command, words) in [
        ("search --help", "Examples:"),
        ("completions zsh", "circular-text"),
        ("man", "SLPCPM EXTRACT"),
    ] {
        assert!(String::from_utf8(folder.bytes(command)).unwrap().contains(words), "{command}");
    }
}

#[test]
fn records_of_one_name_are_kept_apart() {
    let contig: &[u8] = b">1\nTTAACAGCTT\n";
    let folder =
        Folder::with(&[("a.fa", contig), ("b.fa", contig), ("twice.fa", &contig.repeat(2))]);
    let ids = |search: &str| {
        folder.bytes(&format!("search {search} --sequences out.fa --force"));
        let fasta = String::from_utf8(folder.read("out.fa")).unwrap();
        Vec::from_iter(
            fasta.split_whitespace().filter_map(|word| word.strip_prefix('>')).map(String::from),
        )
    };
    assert_eq!(ids("-p AACAGC a.fa b.fa"), ["a.fa#1:2-8(+)", "b.fa#1:2-8(+)"]);
    assert_eq!(ids("-p AACAGC twice.fa"), ["twice.fa#1#1:2-8(+)", "twice.fa#1#2:2-8(+)"]);
    assert_eq!(ids("-p AACAGC -p CAGCAA a.fa"), ["1:2-8(+)", "1:2-8(+).2"]);
    for format in ["bed", "paf"] {
        let rows = folder.rows(&format!("search -p AACAGC twice.fa --format {format}"));
        assert!(
            rows[0].contains("twice.fa#1#1 ") && rows[rows.len() - 1].contains("twice.fa#1#2 ")
        );
        assert_eq!(folder.run(&format!("search -p AACAGC a.fa --format {format}")).stderr, "");
    }
}

#[test]
fn long_bed_names_are_cut_and_stay_distinct() {
    let stem = "é".repeat(200);
    let patterns = format!(">x{stem}1\nAACAGC\n>x{stem}2\nAACAGC\n");
    let folder = Folder::with(&[("t.fa", b">t\nAACAGC\n"), ("p.fa", patterns.as_bytes())]);
    let bed = String::from_utf8(folder.bytes("search p.fa t.fa --format bed")).unwrap();
    let names: Vec<_> = bed.lines().skip(1).map(|row| row.split('\t').nth(3).unwrap()).collect();
    assert_eq!([names[0].len(), names[1].len()], [254; 2]);
    assert!(names[0] != names[1] && names[0].starts_with("xéé"));
}

#[test]
fn paf_can_have_m_in_its_cigar() {
    let folder = Folder::with(&[("t.fa", b">t\nGATTTCAGGCATGTTAGCC\n")]);
    let search = "search -k 2 -p GATTACAGGCATCGTTAGCC t.fa --linear --format paf";
    assert!(folder.rows(search)[0].contains(" cg:Z:4=1X7=1I7= "));
    assert!(folder.rows(&format!("{search} --cigar-m"))[0].contains(" cg:Z:12M1I7M "));
}

#[test]
fn a_plot_merges_the_loci_of_one_pixel() {
    let text = format!(">t\n{}\n", "AACAGCTTTTTTTTTTTTTT".repeat(50_000));
    let folder = Folder::with(&[("t.fa", text.as_bytes())]);
    folder.bytes("search -p AACAGC t.fa --linear --count --plot map.svg");
    let svg = String::from_utf8(folder.read("map.svg")).unwrap();
    let loci = |tooltip: &str| match tooltip.split_once(" loci in ") {
        Some((count, _)) if !count.contains('<') => count.parse().unwrap(),
        _ => usize::from(tooltip.starts_with("AACAGC:")),
    };
    assert_eq!(svg.split("<title>").skip(1).map(loci).sum::<usize>(), 50_000);
    assert!(svg.len() < 250_000, "{} bytes", svg.len());
}

#[test]
fn iupac_and_sample_choose_what_is_found() {
    let folder = Folder::with(&[
        ("a.fa", b">x\nTTGACTACATT\n"),
        ("b.fa", b">y\nTTGANTACATT\n>z\nTGTAATC\n"),
    ]);
    folder.bytes("compress a.fa b.fa -o all.slp");
    let line = "search -p gaytaca all.slp --linear --format bed";
    for flags in ["", "--no-iupac --iupac"] {
        let rows = folder.rows(&format!("{line} {flags}"));
        assert_eq!(rows, ["x 2 9 gaytaca 0 +", "z 0 7 gaytaca 0 -"]);
    }
    assert!(folder.rows(&format!("{line} --iupac --no-iupac")).is_empty());
    assert_eq!(folder.rows(&format!("{line} --sample b.fa")), ["z 0 7 gaytaca 0 -"]);
    folder.fails(&format!("{line} --sample c.fa"), &["all.slp", "no sample is named c.fa"]);
    folder.fails(&format!("{line} --backend compressed"), &["compressed", "--no-iupac"]);
    assert_eq!(folder.rows("search -p GACTA all.slp --backend compressed --count"), ["GACTA 1"]);
}

#[test]
fn a_pattern_needs_more_than_k_letters_other_than_n() {
    let folder = Folder::with(&[("t.fa", b">t\nTTGANNNNACATT\n"), ("t.txt", b"aNNNNa")]);
    folder.fails("search -p NNNN t.fa", &["NNNN", "--no-iupac"]);
    folder.fails("search -p AnnnnA t.fa -k 2", &["2 other letters", "--no-iupac"]);
    assert_eq!(folder.run("search -p AnnnnA t.fa -k 1").stderr, "");
    assert_eq!(folder.rows("search -p NNNN t.fa --no-iupac --count"), ["NNNN 2"]);
    assert_eq!(folder.rows("search -p NNNN t.txt --count"), ["NNNN 1"]);
}
