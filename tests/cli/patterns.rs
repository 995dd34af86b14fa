//! Patterns as people paste them, and lists of them as spreadsheets save those.

use crate::Folder;
use crate::reading::{P, R, utf16};

/// A pattern that occurs twice in the text, where `P` occurs once.
const Q: &str = "CCCTAAACCGGT";

fn folder_with(file: impl AsRef<[u8]>) -> Folder {
    let text = format!(">t\n{R}A{Q}T{Q}\n");
    Folder::with(&[("t.fa", text.as_bytes()), ("p", file.as_ref())])
}

const LISTED: &str = "search --pattern-list p t.fa --linear --count";

/// The search must print these counts and no message.
#[track_caller]
fn check(search: &str, file: impl AsRef<[u8]>, counts: &[&str]) {
    let shown = file.as_ref().escape_ascii().to_string();
    let folder = folder_with(file);
    assert_eq!(folder.run(search).stderr, "", "{shown}");
    assert_eq!(folder.rows(search), counts, "{shown}");
}

#[test]
fn layout_in_bare_dna_does_not_count() {
    let search = "search p t.fa --linear --count";
    for file in [
        format!("\u{FEFF}{P}\r\n").into_bytes(),
        format!("\n\n  {P} \n\n").into_bytes(),
        "GAT TAC AGG\u{A0}CAT CGT\tTAG CC".into(),
        "1 gattacaggc\n11 atcgttagcc\n".into(),
        utf16(&format!("\u{FEFF}{P}\r\n"), u16::to_le_bytes),
    ] {
        check(search, file, &["p 1"]);
    }
    let typed =
        folder_with("").command("search t.fa --linear --count -p").arg("CCC TAA ACC").output();
    assert!(typed.unwrap().stdout.ends_with(b"CCC TAA ACC\t2\n"));
    // In raw text a space is a letter like any other.
    let prose = Folder::with(&[("p", b"a cat\n"), ("t.txt", b"acat, a cat, acat")]);
    assert_eq!(prose.rows("search p t.txt --linear --count"), ["p 1"]);
}

#[test]
fn bare_lines_are_joined_only_if_they_are_wrapped() {
    let search = "search p t.fa --linear --count";
    for file in [
        format!("{}\n{}\n", &P[..10], &P[10..]),
        format!("{P}\n{Q}\n").repeat(3),
        format!("/5Phos/{P}\n/5Phos/{Q}\n"),
        "MELVIS\nLIVES\n".into(),
    ] {
        folder_with(file).fails(search, &["pattern p", "--pattern-list"]);
    }
    let protein = "MELVISLIKE".repeat(6);
    let folder = Folder::with(&[
        ("p", format!("{}\n{}\n", &protein[..50], &protein[50..]).as_bytes()),
        ("t.fa", format!(">t\n{protein}\n").as_bytes()),
        ("lines", b"a\ncat\n"),
        ("t.txt", b"acat a\ncat"),
    ]);
    assert_eq!(folder.rows(search), ["p 1"]);
    assert_eq!(folder.rows("search lines t.txt --linear --count"), ["lines 1"]);
}

#[test]
fn a_table_needs_no_option() {
    let search = "search p t.fa --linear --count";
    check(search, format!("lacZ\t{P}\n"), &["lacZ 1"]);
    check(search, format!("1 {P}\n2 {Q}\n"), &["1 1", "2 2"]);
    check(search, format!("Sequence\n{P}\n"), &[&format!("{P} 1")]);
    folder_with(format!("name,first,second\none,{P},{Q}\n"))
        .fails(search, &["p: ", "columns 2, 3"]);
    folder_with("name,sequence\n").fails(search, &["no pattern"]);
    folder_with(format!("name,sequence\no\0ne,{P}\n")).fails(search, &["not text"]);
    let prose = Folder::with(&[("p", b"name,data\nthat,cat"), ("t.txt", b"a name,data\nthat,cat")]);
    assert_eq!(prose.rows("search p t.txt --linear --count"), ["p 1"]);
}

#[test]
fn one_pattern_a_line() {
    for file in [
        format!("{P}\n{Q}"),
        format!("\u{FEFF}Sequence\r\n{P}\r\n\r\n\"{Q}\"\r\n"),
        format!("# primers, old\r{P} \r{Q}\r"),
        format!("{P},,\n,,\n{Q},,\n"),
    ] {
        check(LISTED, file, &[&format!("{P} 1"), &format!("{Q} 2")]);
    }
    let prose = Folder::with(&[("p", b"to be, or\n\"2\n"), ("t.txt", b"to be, or \"2 \"2")]);
    let literal = "search --pattern-list p t.txt --linear --count --raw";
    assert_eq!(prose.rows(literal), ["to be, or 1", "\\x222 2"]);
}

#[test]
fn tables_as_spreadsheets_save_them() {
    let tsv = format!("Name\tSequence\r\none\t{P}\r\ntwo\t{Q}\r\n");
    for file in [
        format!("one,{P}\ntwo,{Q}\n"),
        format!("one {P}\ntwo   {Q}\n"),
        format!("{P}\tone\n{Q}\ttwo\n"),
        format!("#name\tseq\none\t{P}\ntwo\t{Q}\n"),
        format!("\u{FEFF}\"name\",\"sequence\"\r\n\"one\",\"{P}\"\r\n,\r\n\"two\",\"{Q}\"\r\n"),
        format!("sep=;\nName;Tm;Sequenz\none;60,5;{P}\ntwo;58,1;{Q}\n"),
        format!("Primer sequences,,\n,,\n,Primer,Sequence (5'-3')\n0,one,5'-{P}-3'\n1,two,{Q}\n"),
        format!("Well,Sequence name,Sequence,Note\nA1,one, {P} ,\"x,\ny\"\nA2,two,{Q},\n"),
        format!("id,sequence,adapter\none,{P},{R}\nid,sequence,adapter\ntwo,{Q},{R}\n"),
        tsv.clone(),
    ] {
        check(LISTED, &file, &["one 1", "two 2"]);
        check("search p t.fa --linear --count", file, &["one 1", "two 2"]);
    }
    check(LISTED, utf16(&format!("\u{FEFF}{tsv}"), u16::to_le_bytes), &["one 1", "two 2"]);
    check(LISTED, format!("seq1,{P}\n,{Q}\n"), &["seq1 1", &format!("{Q} 2")]);
    let peptides = Folder::with(&[("p", b"name,peptide\nx,ELVIS\n"), ("t.fa", b">t\nMELVISQ\n")]);
    assert_eq!(peptides.rows(LISTED), ["x 1"]);
    assert_eq!(peptides.rows("search p t.fa --count"), ["x 1"]);
}

#[test]
fn a_doubtful_list_gets_a_message() {
    folder_with(format!("one,{P}\n\ntwo,\nthree,{Q}\n")).warns(LISTED, "line 3");
    folder_with(format!("Nom,Amorce\none,{P}\ntwo,{Q}\n")).warns(LISTED, "line 1");
    folder_with(format!("one,{P}\none,{Q}\n")).warns(LISTED, "duplicate pattern name `one`");
    let refused = [
        (format!("name,first,second\none,{P},{Q}\n"), "columns 2, 3"),
        (format!("one,{P}\r\ntwo,#N/A\r\n"), "line 2: `#N/A`"),
        (format!("{P}\n\"{Q}\n{P}\n"), "line 2: a quotation mark"),
        (format!(">one\n{P}\n"), "without --pattern-list"),
        ("PK\x03\x04\0\0".into(), "CSV"),
        ("name,sequence\n".into(), "no pattern"),
        ("\n".into(), "no pattern"),
    ];
    for (file, cause) in refused {
        folder_with(file).fails(LISTED, &["p: ", cause]);
    }
    folder_with(P).fails(&format!("{LISTED} --sequences p --force"), &["input"]);
}

#[test]
fn oligos_are_not_rotated() {
    // The text has this only as a rotation.
    let turned = format!("{}{}", &P[7..], &P[..7]);
    let search = "search --pattern-list p t.fa --count";
    let counts = |file: &str, flags: &str| {
        let rows = folder_with(file).rows(&format!("{search} {flags}"));
        Vec::from_iter(rows.iter().map(|row| !row.ends_with(" 0")))
    };
    for file in [
        format!("Name,Primer\na,{turned}\nb,{P}\n"),
        format!("Oligo ID,Sequence\na,{turned}\nb,{P}\n"),
        format!("Name,Sequence (5'-3')\na,{turned}\nb,{P}\n"),
        format!("Gene,Forward,Probe\na,{turned},{P}\n"),
        format!("c\t1\t21\ta\t1\t+\t{turned}\nc\t1\t21\tb\t1\t+\t{P}\n"),
        format!("a,5'-{turned}-3'\nb,{P}\n"),
        format!("a,/5Phos/{turned}\nb,{P}\n"),
    ] {
        assert_eq!(counts(&file, ""), [false, true], "{file}");
        assert_eq!(counts(&file, "--circular"), [true, true], "{file}");
    }
    let mixed = format!(
        "Name,Sequence,Sequencing primer\na,{turned},M13\nb,5'-{turned},T7\nc,{turned},T7\n"
    );
    assert_eq!(counts(&mixed, ""), [true, false, true]);
    let typed = format!("search -p 5'-{turned}-3' -p {turned} t.fa --first");
    assert!(folder_with("").rows(&typed)[0].starts_with(&turned));
    folder_with(P).fails(&format!("{search} --linear --circular"), &["--circular"]);
}

#[test]
fn a_pattern_that_is_not_ascii_is_neither_edited_nor_rotated() {
    let folder = Folder::with(&[("t.txt", "Luis Muñoz".as_bytes())]);
    let search = "search -p Muñoz t.txt --count";
    for flags in ["", "--linear -k 1"] {
        folder.fails(&format!("{search} {flags}"), &["Muñoz", "slpcpm grep", "--raw"]);
    }
    for flags in ["--linear", "--raw"] {
        assert_eq!(folder.rows(&format!("{search} {flags}")), ["Muñoz 1"]);
    }
    assert!(folder_with("").rows(&format!("search -p 5′-{P}-3′ t.fa --count"))[0].ends_with(" 1"));
}
