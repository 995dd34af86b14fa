//! Text stays text, and digits are letters.

use crate::Folder;

fn format_of(name: &str, content: &str) -> String {
    let folder = Folder::with(&[(name, content.as_bytes())]);
    folder.bytes(&format!("compress {name} -o a.slp"));
    let info = folder.rows("info a.slp").pop().unwrap();
    let cells: Vec<_> = info.split(' ').collect();
    format!("{}{}", cells[1], if cells[6] == "." { "" } else { ", with a warning" })
}

#[test]
fn prose_and_code_are_not_taken_for_sequences() {
    for text in [
        "> Bob wrote:\n> Shall we meet at ten?\n\nYes, at the station.\n",
        "> Bob wrote:\nOK\n",
        "> only a quote\n> of two lines\n",
        ">>> 1 + 1\n2\n",
        ">Bob wrote\nThanks, that is all.\n",
        "ID   NAME\n1    Ann\n2    Bob\n",
        "LOCUS  GENE\nq11    abc\n",
        "@@ -1 +1 @@\n-old\n+new\n",
        "@media\nprint\n+ 1\n",
        "<button\n  id=\"x\"\n>\n  CONGRATULATIONS\n</button>\n",
        "Give it this:\n>seq\nACGT\nand it prints the length of each record.\n",
    ] {
        assert_eq!(format_of("a.txt", text), "raw", "{text}");
    }
}

#[test]
fn sequences_are_that_under_any_name() {
    for (text, format) in [
        (">a\nACGT\n", "fasta"),
        ("> a sample\nacgtacgt acgtnnac\n", "fasta"),
        (">p\nMKVLAAGIVG LLLAQWEFPT HH\n", "fasta"),
        (">p\nmkvlaagivg\n>q\nmkv\n", "fasta"),
        (">shape\n0012345677\n", "fasta, with a warning"),
        ("@r\nACGT\n+\nIIII\n", "fastq"),
        ("@r\nACGT\n+\nII", "fastq, with a warning"),
        ("ID   X; SV 1; linear; DNA; STD; PRO; 4 BP.\nSQ   Sequence\n     acgt 4\n//\n", "embl"),
        ("LOCUS       x 8 bp DNA\nORIGIN\n 1 acgt", "raw, with a warning"),
        ("My genes\n>a\nACGTACGT\n", "fasta"),
    ] {
        assert_eq!(format_of("a.txt", text), format, "{text}");
    }
    assert_eq!(format_of("a.fa", "> Bob wrote:\nOK\n"), "fasta");
}

#[test]
fn a_pattern_is_tidied_only_for_nucleotides() {
    let folder = Folder::with(&[
        ("a.txt", b"a cat, acat, data"),
        ("b.fa", b">b\nCCACATCC\n"),
        ("e", b""),
        ("f", b""),
    ]);
    let outcome = folder.run("compress a.txt b.fa e f -o all.slp");
    assert_eq!(outcome.stderr.matches("warning").count(), 1);
    for texts in ["all.slp", "a.txt b.fa"] {
        let mut command = folder.command(&format!("search --linear --format positions {texts}"));
        let rows =
            String::from_utf8(command.args(["-p", "a cat"]).output().unwrap().stdout).unwrap();
        assert!(
            rows.ends_with("start\na cat\ta.txt\ta.txt\t+\t0\na cat\tb.fa\tb\t+\t2\n"),
            "{rows}"
        );
    }
    assert_eq!(folder.run("search -p data a.txt b.fa").stderr, "");
    assert_eq!(folder.run("search -p x a.txt e f").stderr.matches("warning").count(), 1);
}

#[test]
fn raw_searches_what_an_archive_could_not() {
    let folder = Folder::with(&[
        ("a.docx", b"PK\x03\x04 AACG"),
        ("b.fq", b"@r\nAACG\n+\nI"),
        ("c.fa", b">c\nCGTT\n"),
    ]);
    folder.bytes("compress a.docx b.fq c.fa -o all.slp");
    folder.fails("search -p AACG all.slp", &["--raw"]);
    let rows = folder.rows("search --raw --linear -p AACG all.slp --format positions");
    assert_eq!(rows, ["AACG a.docx a.docx + 5", "AACG b.fq b.fq + 3", "AACG c.fa c - 0"]);
}

#[test]
fn a_file_of_digits_is_a_circle_without_its_line_end() {
    let folder = Folder::with(&[
        ("square", b"00224466\n"),
        ("turned", b"44660022\r\n"),
        ("twice", b"2244660022446600"),
    ]);
    let distances = |flags: &str| {
        let rows = folder.rows(&format!("compare square turned twice -k 10 {flags}"));
        let cells = |row: &String| [2, 5, 8].map(|at| row.split(' ').nth(at).unwrap()).join(" ");
        rows.iter().map(cells).collect::<Vec<_>>()
    };
    assert_eq!(distances(""), ["8 1 0", "16 2 0"]);
    assert_eq!(distances("--raw --max-copies 1"), ["8 1 0", "16 1 8"]);
    assert!(distances("--raw --keep-newline")[0].starts_with("10 1"));
}
