//! Files, lists and names as people have them.

use crate::Folder;

const TEXT: &[u8] = b">text\nTTGATTACAGGCATCGTTAGCCAATTGACAGCTAGCTCAGTCCTAGG\n";

#[test]
fn concatenated_files_keep_every_record_and_their_bytes() {
    let genbank =
        |name| format!("LOCUS       {name} 8 bp DNA circular\nORIGIN\n        1 gattacag\n//");
    let snapgene = include_bytes!("../archives/plasmid.dna");
    let files: [&dyn Fn(&'static str) -> String; 9] = [
        &genbank,
        &|name| genbank(name).replace("\n//", ""),
        &|name| format!("\u{FEFF}{}", genbank(name).replace('\n', "\r\n")),
        &|name| {
            format!(
                "ID   {name}; ; circular; DNA; ; SYN; 8 BP.\nSQ   Sequence 8 BP;\n     gattacag 8\n//"
            )
        },
        &|name| format!(">{name}\nGATT\nACAG"),
        &|name| format!("@{name}\nGATTACAG\n+\n@IIIIII@"),
        &|name| format!("##gff-version 3\n##FASTA\n>{name}\nGATTACAG"),
        &|name| format!("H\tVN:Z:1.0\nS\t{name}\tGATTACAG"),
        &|name| format!("S\t{name}\tGATTACAG\tLN:i:8"),
    ];
    for file in files {
        let glued = ["a", "b", "c"].map(file).concat();
        let folder = Folder::with(&[("all", glued.as_bytes())]);
        assert_eq!(folder.run("compress all -o all.slp").stderr, "", "{glued}");
        assert_eq!(folder.bytes("decompress all.slp"), glued.as_bytes());
        let letters = folder.rows("extract all.slp a b c").concat().to_uppercase();
        assert_eq!(letters, ">AGATTACAG>BGATTACAG>CGATTACAG", "{glued}");
    }
    let folder = Folder::with(&[("two.dna", &snapgene.repeat(2))]);
    assert_eq!(folder.rows("cluster two.dna").len(), 2);
}

/// The rows of `--count`, and standard error.
fn counted(list: &str, options: &str) -> (Vec<String>, String) {
    let folder = Folder::with(&[("text.fa", TEXT), ("list", list.as_bytes())]);
    let line = format!("search --pattern-list list text.fa --linear --count {options}");
    (folder.rows(&line), folder.run(&line).stderr)
}

#[test]
fn a_row_may_have_several_primers() {
    let expected = ["rep_Forward 1", "rep_Reverse 1"];
    for list in [
        "Name,Forward,Reverse\nrep,GATTACAGGCATC,CCTAGGACTGAGC\n",
        "Gene\tForward\tTm\tReverse\r\nrep\tGATTACAGGCATC\t55\tCCTAGGACTGAGC\r\n",
        "Gene Forward Reverse\nrep GATTACAGGCATC CCTAGGACTGAGC\n",
    ] {
        assert_eq!(counted(list, ""), (expected.map(String::from).into(), String::new()), "{list}");
    }
    let (rows, _) = counted(
        "Target;Forward primer (5'-3');Reverse primer;Probe\nrep;GATTACAGGCATC;CCTAGGACTGAGC;\n",
        "",
    );
    assert_eq!(rows, ["rep_Forward_primer_(5'-3') 1", "rep_Reverse_primer 1"]);
    let (rows, _) =
        counted("Name,Sequence,Reverse complement\nrep,GATTACAGGCATC,GATGCCTGTAATC\n", "");
    assert_eq!(rows, ["rep 1"]);
    let (rows, _) =
        counted("Fwd name,Fwd seq,Rev name,Rev seq\ngF,GATTACAGGCATC,gR,CCTAGGACTGAGC\n", "");
    assert_eq!(rows, ["gF 1", "gR 1"]);
    let (rows, said) = counted("Name,Sequence\nrep,\"GATTACA\nGGCATC\"\n", "");
    assert!(rows == ["rep 1"] && said.ends_with("as one sequence: line 2\n"), "{said}");
}

#[test]
fn names_come_from_the_column_that_has_them() {
    for list in [
        "MN908947.3\t30\t54\tleft\t1\t+\tGATTACAGGCATC\nMN908947.3\t385\t410\tright\t1\t-\tCCTAGGACTGAGC\n",
        "A1,left,GATTACAGGCATC\nB1,right,CCTAGGACTGAGC\n",
        "Well,Gene,Sequence\nA01,left,GATTACAGGCATC\nB01,right,CCTAGGACTGAGC\n",
        "Plate Name,Well Position,Sequence Name,Sequence\nP,A1,left,GATTACAGGCATC\nP,B1,right,CCTAGGACTGAGC\n",
    ] {
        assert_eq!(counted(list, "").0, ["left 1", "right 1"], "{list}");
    }
    assert_eq!(counted("A1,GATTACAGGCATC,55.2\nA1,CCTAGGACTGAGC,57\n", "").0, ["A1 1", "A1.2 1"]);
    let (rows, said) =
        counted("Name,Sequence\n#A12,GATTACAGGCATC\n# checked, twice\nB,CCTAGGACTGAGC\n", "");
    assert!(rows == ["B 1"] && said.ends_with("holds a sequence: line 2\n"), "{said}");
}

#[test]
fn a_vendors_marks_are_dropped_with_a_word() {
    let (rows, said) =
        counted("a,/5Phos/GATTACAGGCATC\nb,C*C*TAGGACTGAG*C\nc,GATTAC/ideoxyI/GGCATC\n", "--iupac");
    assert!(
        rows == ["a 1", "b 1", "c 1"]
            && said.contains("a is searched as GATTACAGGCATC, and 2 more"),
        "{said}"
    );
    let folder = Folder::with(&[
        ("text.fa", TEXT),
        ("prose", b"is G*A*TTACA*G a sum?"),
        ("p.fa", b">p\nG*A*TTACA*G\n"),
    ]);
    for (line, count) in [
        ("-p G*A*TTACA*G text.fa", "1"),
        ("p.fa text.fa", "1"),
        ("-p G*A*TTACA*G prose", "1"),
        ("-p GATTICAG text.fa --no-iupac", "0"),
        ("-p GATTICAG text.fa", "1"),
    ] {
        assert!(
            folder.rows(&format!("search {line} --linear --count"))[0]
                .ends_with(&format!(" {count}")),
            "{line}"
        );
    }
}

#[test]
fn more_marks_make_a_circle() {
    let across = |folder: &Folder, options: &str| {
        folder.rows(&format!("search -p CAGGGATT text --linear --strand forward {options}")).len()
    };
    let gff = "##gff-version 3\na%7Cb\t.\tregion\t1\t9\t.\t+\t.\tIs_circular=true\n##FASTA\n>a|b\nGATTACAGG\n";
    let gfa = "S\ta\tGATTACAGGG\nL\ta\t+\ta\t+\t1M\n";
    let fasta = |header| format!(">{header}\nGATTACAGG\n");
    for (file, circles) in [
        (fasta("12-,7+,3-(circular)"), 1),
        (fasta("NODE_1_length_9_cov_3.1_cutoff_0_type_circular"), 1),
        (fasta("NODE_1_length_9_cov_3.1_cutoff_0_type_linear"), 0),
        (fasta("k141_7 flag=3 multi=9.0000 len=9"), 1),
        (fasta("k141_7 flag=1 multi=9.0000 len=9"), 0),
        (fasta("read flag=3"), 0),
        (gff.into(), 1),
        (gfa.into(), 1),
    ] {
        assert_eq!(
            across(&Folder::with(&[("text", file.as_bytes())]), "--circular-text tagged"),
            circles,
            "{file}"
        );
    }

    let info =
        b"#seq_name\tlength\tcov.\tcirc.\trepeat\ncontig_1\t9\t30\tY\tN\ncontig_2\t9\t30\tN\tN\n";
    let contigs = fasta("contig_1") + &fasta("contig_2");
    let folder =
        Folder::with(&[("text", contigs.as_bytes()), ("info.txt", info), ("other.fa", TEXT)]);
    assert_eq!(across(&folder, "--assembly-info info.txt"), 1);
    assert_eq!(
        folder.rows("rotate text --assembly-info info.txt"),
        [">contig_1", "AATCCCTGT", ">contig_2", "GATTACAGG"]
    );
    folder.warns("trim other.fa --assembly-info info.txt", "no record of other.fa");
    folder
        .fails("search -p ACGT text --assembly-info other.fa", &["other.fa", "assembly_info.txt"]);
}

#[test]
fn constructs_that_share_an_accession_are_told_apart() {
    let construct = |locus, letters| {
        format!(
            "LOCUS       {locus} 20 bp DNA circular\nACCESSION   L09137\nORIGIN\n        1 {letters}\n//\n"
        )
    };
    let both = construct("pA", "gattacaggcatcgttagcc") + &construct("pB", "ttgacagctagctcagtcct");
    let folder = Folder::with(&[
        ("both.gb", both.as_bytes()),
        ("text.fa", TEXT),
        ("odd.fa", b">a(1)\nACGT\n>a[1]\nACGA\n"),
    ]);
    assert_eq!(folder.rows("search both.gb text.fa --linear --count"), ["pA 1", "pB 1"]);
    folder.warns("compare both.gb both.gb", "told apart as pA, pB");
    let contigs = |line: &str| {
        String::from_utf8(folder.bytes(line))
            .unwrap()
            .lines()
            .filter_map(|line| {
                Some(line.strip_prefix("##contig=<ID=")?.split(',').next()?.to_owned())
            })
            .collect::<Vec<_>>()
    };
    assert_eq!(contigs("compare both.gb both.gb --format vcf"), ["pA", "pB"]);
    assert_eq!(contigs("diff odd.fa odd.fa --format vcf"), ["a_1_", "a_1_.2"]);
}

#[test]
fn a_copy_goes_where_its_first_one_went() {
    let circles = ">far\nGATTACAGGCATCGTTAGCC\n>first\nGATTACAGGCATCGTTATTC\n>near\nGATTACAGGCATCGTTCTTC\n>copy\nTTCGATTACAGGCATCGTTA\n";
    let rows = Folder::with(&[("c.fa", circles.as_bytes())]).rows("cluster c.fa -k 2");
    assert_eq!(
        rows[1..],
        [
            "c.fa first 20 c.fa far + 0 2",
            "c.fa near 20 c.fa near + 0 0",
            "c.fa copy 20 c.fa far + 3 2"
        ]
    );
}

#[test]
fn a_trace_is_refused_by_name() {
    let folder =
        Folder::with(&[("read.ab1", b"ABIF\0\x65tdir\0\0\0\x01GATTACA"), ("text.fa", TEXT)]);
    for line in ["search -p GATTACA read.ab1", "search read.ab1 text.fa", "diff text.fa read.ab1"] {
        folder.fails(line, &["read.ab1", "Sanger trace"]);
    }
}

#[test]
fn names_stay_text() {
    let names = ["=1+1", "\"x", "@a", "+1+1", "-a(b)", "-10box", "a=b"];
    let expected = ["\\x3d1+1", "\\x22x", "\\x40a", "\\x2b1+1", "\\x2da(b)", "-10box", "a=b"];
    let file: String =
        names.iter().map(|name| format!(">{name}\nGATTACAGGCATCGTTAGCC\n")).collect();
    let folder =
        Folder::with(&[("=.fa", file.as_bytes()), ("p.fa", b">=p\nGATTACAGGCATCGTTAGCC\n")]);
    for (line, column) in [
        ("search =.fa p.fa --count", 0),
        ("search p.fa =.fa --format bed", 0),
        ("search p.fa =.fa --format paf", 5),
        ("search p.fa =.fa --format hits", 2),
        ("screen =.fa p.fa", 0),
        ("compare p.fa =.fa", 1),
        ("diff p.fa =.fa", 1),
        ("cluster =.fa", 1),
        ("trim =.fa -o /dev/null --report -", 1),
    ] {
        let rows = folder.rows(line);
        assert_eq!(
            rows.iter().map(|row| row.split(' ').nth(column).unwrap()).collect::<Vec<_>>(),
            expected,
            "{line}"
        );
        assert!(rows.iter().all(|row| !row.starts_with('=') && !row.contains(" =")), "{line}");
    }
    assert_eq!(folder.rows("rotate p.fa")[0], ">=p");
}
