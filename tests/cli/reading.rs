//! The formats that people have, and what is said when a file is not read as DNA.

use crate::Folder;

pub const P: &str = "GATTACAGGCATCGTTAGCC";
/// The reverse complement of `P`.
pub const R: &str = "GGCTAACGATGCCTGTAATC";

/// A circle of 30 letters, on which `P` begins at 20 and passes the origin.
const CIRCLE: &str = "atcgttagccaaaaaaaaaagattacaggc";
const ORIGIN: &str = "ORIGIN\n        1 atcgttagcc aaaaaaaaaa\n       21 gattacaggc\n//\n";

pub fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

fn snapgene(flags: u8, notes: &str) -> Vec<u8> {
    let packet = |kind: u8, content: &[u8]| {
        [&[kind][..], &(content.len() as u32).to_be_bytes(), content].concat()
    };
    let dna = [&[flags][..], CIRCLE.as_bytes()].concat();
    [packet(9, b"SnapGene\0\x01\0\x0F\0\x13"), packet(0, &dna), packet(6, notes.as_bytes())]
        .concat()
}

/// The record, strand, start and end of each hit of `P` as given.
#[track_caller]
fn hits(folder: &Folder, text: &str) -> Vec<String> {
    let search = format!("search -p {P} {text} --linear --format hits");
    let place = |row: &String| row.split(' ').skip(2).take(4).collect::<Vec<_>>().join(" ");
    folder.rows(&search).iter().map(place).collect()
}

/// The file must compress with no warning and come back. It and its archive must have the `expected` hits.
#[track_caller]
fn check(file: impl AsRef<[u8]>, expected: &[&str]) {
    let file = file.as_ref();
    let shown = file.escape_ascii();
    let folder = Folder::with(&[("pMine.seq", file)]);
    assert_eq!(folder.run("compress pMine.seq -o t.slp").stderr, "", "{shown}");
    assert_eq!(folder.bytes("decompress t.slp"), file);
    assert_eq!(hits(&folder, "pMine.seq"), expected, "{shown}");
    assert_eq!(hits(&folder, "t.slp"), expected, "{shown}");
}

#[test]
fn genbank_as_databases_and_plasmid_editors_write_it() {
    let ncbi = "LOCUS       ABC    30 bp    DNA     circular BCT 21-JUL-2008\n\
                DEFINITION  A plasmid.\nACCESSION   AB000001 AB000002\nVERSION     AB000001.2\n\
                COMMENT     Its\n            ORIGIN of replication is at\n            //nowhere\n";
    let headers = [
        (ncbi, "AB000001.2"),
        (
            "LOCUS       New_DNA   30 bp ds-DNA     circular   1-APR-2012\nACCESSION   \nVERSION\n",
            "New_DNA",
        ),
        ("LOCUS       my plasmid (2) 30 bp ds-DNA circular\nACCESSION   .\n", "my_plasmid_(2)"),
        ("LOCUS       NODE_1_cov_5.130 bp   DNA circular\n", "NODE_1_cov_5.1"),
        ("LOCUS                 30 bp    DNA     CIRCULAR\nACCESSION   <unknown id>\n", "pMine"),
        ("GBSYN.SEQ   Genetic Sequence Data Bank\n\nLOCUS p 30 bp DNA circular\n", "p"),
    ];
    for (header, name) in headers {
        check(format!("{header}{ORIGIN}"), &[&format!("{name} + 20 40")]);
    }
    let file = format!("{ncbi}{ORIGIN}");
    for saved in [
        file.replace('\n', "\r\n").into_bytes(),
        file.replace('\n', "\r").into_bytes(),
        file.replace('\n', "\n      ").replacen("LOCUS", "      LOCUS", 1).into_bytes(),
        file.replace("//\n", "").into_bytes(),
        format!("\u{FEFF}{file}").into_bytes(),
        utf16(&format!("\u{FEFF}{file}"), u16::to_le_bytes),
    ] {
        check(saved, &["AB000001.2 + 20 40"]);
    }
    let second = format!("LOCUS       two 20 bp DNA linear\nORIGIN\n        1 {R}\n//\n");
    check(format!("LOCUS       circular 30 bp DNA linear\n{ORIGIN}{second}"), &["two - 0 20"]);
}

#[test]
fn embl_snapgene_gfa_and_gff() {
    let letters =
        "XX\nSQ   Sequence 30 BP;\n     atcgttagcc aaaaaaaaaa     20\n     gattacaggc     30\n//\n";
    check(format!("ID   X1; SV 3; circular; DNA; STD; PRO; 30 BP.\n{letters}"), &["X1.3 + 20 40"]);
    check(format!("ID   OLD   standard; circular DNA; PRO; 30 BP.\n{letters}"), &["OLD + 20 40"]);
    check(format!("ID   XXX; XXX; circular; XXX; 30 BP.\n{letters}"), &["pMine + 20 40"]);
    check(format!("ID   X1; SV 3; linear; DNA; STD; PRO; 30 BP.\n{letters}"), &[]);

    check(snapgene(3, "<Notes></Notes>"), &["pMine + 20 40"]);
    check(snapgene(3, "<Notes><AccessionNumber>L1</AccessionNumber></Notes>"), &["L1 + 20 40"]);
    check(snapgene(2, ""), &[]);

    let segments = ["ring", "repeat"].map(|name| format!("S\t{name}\t{CIRCLE}\tDP:f:1\n"));
    let links = "L\tring\t-\tring\t-\t0M\nL\trepeat\t+\trepeat\t+\t0M\nL\trepeat\t+\t7\t+\t0M\n";
    let segments = format!("{}S\t7\t{R}\n", segments.concat());
    for graph in [format!("H\tVN:Z:1.0\n{segments}{links}"), format!("{links}{segments}")] {
        check(graph, &["ring + 20 40", "7 - 0 20"]);
    }
    check(format!("H\tVN:Z:2.0\nS\ts\t20\t{R}\n"), &["s - 0 20"]);

    let feature = "a\t.\tregion\t1\t30\t.\t+\t.\tID=a;Is_circular=true\n";
    let fasta =
        format!("##FASTA\n>a words\n{CIRCLE}\n>b\n{CIRCLE}\n>c\n{}\n{}\n", &R[..9], &R[9..]);
    for version in ["##gff-version 3\n", ""] {
        check(format!("{version}{feature}{fasta}"), &["a + 20 40", "c - 0 20"]);
    }
}

#[test]
fn utf16_fasta_and_fastq() {
    for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
        check(utf16(&format!("\u{FEFF}>é🧬 x\r\nAA{R}\r\n"), to_bytes), &["é🧬 - 2 22"]);
        check(utf16(&format!(">t\n{P}"), to_bytes), &["t + 0 20"]);
        check(utf16(&format!("@r\n{P}\n+\n{R}\n"), to_bytes), &["r + 0 20"]);
    }
}

#[test]
fn annotated_files_serve_as_patterns_and_give_regions() {
    let genbank = format!("LOCUS       p 30 bp DNA circular\n{ORIGIN}");
    let folder = Folder::with(&[("p.gb", genbank.as_bytes()), ("t.dna", &snapgene(3, ""))]);
    assert_eq!(folder.rows("search p.gb t.dna --circular-text tagged --count"), ["p 30"]);
    folder.bytes("compress p.gb t.dna -o all.slp");
    assert_eq!(folder.rows("extract all.slp p:19-23 t:1-2"), [">p:19-23", "aagat", ">t:1-2", "at"]);
    assert!(
        folder
            .rows("info all.slp")
            .iter()
            .any(|row| row.starts_with("p.gb genbank nucleotide 1 30"))
    );
    folder.fails("compress t.dna -o p.gb --force", &["never replaced"]);
}

#[test]
fn missing_letters_get_a_message() {
    let whole = format!("LOCUS       p 30 bp DNA\n{ORIGIN}");
    let doubtful = [
        (
            format!("LOCUS       c 9 bp DNA\nCONTIG      join(A:1..9)\n//\n{whole}"),
            "record c has no letters",
        ),
        (format!("S\t1\t*\tLN:i:5\nS\t2\t*\nS\t3\t{P}\n"), "record 1 and 1 more have no letters"),
        (format!("{whole}Checked by Ann\n"), "line 6 is outside every record"),
        ("##gff-version 3\n".into(), "no sequence"),
        (String::new(), "is empty"),
        (">a\n>b\n".into(), "is empty"),
    ];
    for (file, words) in doubtful {
        Folder::with(&[("t", file.as_bytes())]).warns(&format!("search -p {P} t"), words);
    }
    for (file, cause) in [
        (whole.replace("30 bp", "31 bp"), "30 letters, though its first line says 31"),
        (whole.replace("30 bp", "29 bp"), "30 letters, though its first line says 29"),
        (format!("{whole}>more\n{P}\n"), "line 6 begins a sequence outside every record"),
        (format!("S\t1\t{P}\nS 2 {P}\n"), "line 2 has a sequence"),
    ] {
        let folder = Folder::with(&[("t", file.as_bytes())]);
        folder.warns("compress t -o t.slp", cause);
        assert_eq!(folder.bytes("decompress t.slp"), file.as_bytes());
        for line in ["search -p ACGT t", "search -p ACGT t.slp", "diff t t"] {
            folder.fails(line, &[cause]);
        }
    }
    let dna = snapgene(3, "<Notes/>");
    for cut in [&whole.as_bytes()[..whole.len() - 8], &dna[..30], &dna[..dna.len() - 1]] {
        Folder::with(&[("t", cut)]).fails(&format!("search -p {P} t"), &["truncated"]);
    }
}

#[test]
fn masks_gaps_and_codes_do_not_cost_the_reverse_strand() {
    for before in ["xxxxxx", "XXXXXX", "RYKMSW", &"x".repeat(900), &"RYKMSWBDHV".repeat(9)] {
        let start = before.len();
        check(format!(">t\n{before}{R}\n"), &[&format!("t - {start} {}", start + 20)]);
    }
    let folder = Folder::with(&[("gaps.fa", format!(">t\n{}{R}\n", "-".repeat(900)).as_bytes())]);
    assert_eq!(hits(&folder, "gaps.fa"), ["t - 0 20"]);
    for protein in ["MKV", "MKTAYSR", "MKTAYIAKQRQISFVKSHFSRQLEERLGLIEVQ"] {
        folder.write("p.fa", format!(">p\n{protein}\n"));
        folder.warns("search -p GATTACA p.fa", "read as protein");
    }
}

#[test]
fn line_numbers_and_odd_spaces_are_layout() {
    for letters in [
        "1 gattacaggc\n11 atcgttagcc\n",
        "   gattacaggc   10\n   atcgttagcc   20\n",
        "1gattacaggc\n11\tatcgttagcc",
        "\u{A0}gattacaggc\u{A0}atcg\u{2009}tta\u{200B}gc\u{3000}c\u{FEFF}\n",
    ] {
        check(format!(">t\n{letters}"), &["t + 0 20"]);
    }
    check(b">t\ngattacaggc\xA0atcgttagcc\n", &["t + 0 20"]);
    let digits = Folder::with(&[("t.fa", b">t\n0110\n1001\n")]);
    assert_eq!(digits.rows("search -p 1010 t.fa --linear --count"), ["1010 1"]);
}

#[test]
fn the_marks_of_assemblers() {
    let circles = [
        "1 length=30 depth=1.00x circular=true",
        "contig00001 len=30 circular=Y",
        "ctg1 length=30 circular=yes",
        "u1ctg_len-30_circular-yes_depth-9",
        "tig00000001 suggestRepeat=no suggestCircular=yes trim=0-30",
        "a [Topology=Circular]",
        "Utg7 LN:i:30 RC:i:9 XO:i:1",
        "ptg000001c",
        "h1tg000012c words",
        "s0.ctg000003c",
    ];
    let lines = [
        "contig00001 circular=N",
        "a circular=false noncircular=yes circular=yellow",
        "u1ctg_len-30_circular-possibly_depth-9",
        "tig00000001 suggestRepeat=yes suggestCircular=no",
        "a [topology=linear] circular DNA",
        "read XO:i:1",
        "ptg000001l near ptg000002c",
        "ctg1c",
    ];
    let fasta = circles.iter().chain(&lines).map(|header| format!(">{header}\n{CIRCLE}\n"));
    let folder = Folder::with(&[("t.fa", fasta.collect::<String>().as_bytes())]);
    let expected = circles.map(|header| format!("{} + 20 40", header.split(' ').next().unwrap()));
    assert_eq!(hits(&folder, "t.fa"), expected);

    folder.bytes("compress t.fa");
    assert_eq!(hits(&folder, "t.slp"), expected);
    assert_eq!(hits(&folder, "t.slp --circular-text none"), [""; 0]);
}

#[test]
fn dna_never_meets_raw_bytes_in_silence() {
    let fasta = format!(">t\n{P}\n");
    let folder = Folder::with(&[
        ("t.fa", fasta.as_bytes()),
        ("reads.sam", format!("r\t4\t*\t0\t0\t*\t*\t0\t0\t{P}\t*\n").as_bytes()),
        ("file.slg", format!("A = {fasta:?}").as_bytes()),
        ("own.slg", format!("A = {P:?}^9").as_bytes()),
    ]);
    folder.bytes("compress reads.sam");
    folder.bytes("compress t.fa --raw -o asked.slp");
    folder.bytes("export asked.slp --format bigrepair -o imported");
    folder.bytes("import imported.R --format bigrepair");
    for text in ["reads.sam", "reads.slp", "imported.slp", "file.slg"] {
        folder.fails(&format!("search -p {P} {text}"), &["looks like DNA", "read as raw bytes"]);
        folder.warns(&format!("search -p {P} t.fa {text}"), "read as raw bytes");
        assert_eq!(folder.run(&format!("search -p {P} {text} --raw")).stderr, "");
        assert_eq!(folder.run(&format!("search -p words {text}")).stderr, "");
    }
    folder.bytes("compress t.fa -o asked.slp --append --sample again");
    assert_eq!(folder.run(&format!("search -p {P} asked.slp own.slg")).stderr, "");
}

#[test]
fn bare_bases_and_lists_in_utf16_need_no_byte_order_mark() {
    let pattern = utf16(&format!("{R}\r\n"), u16::to_le_bytes);
    let folder = Folder::with(&[("p.txt", &pattern), ("t.fa", format!(">t\nAA{R}\n").as_bytes())]);
    for query in ["p.txt", "--pattern-list p.txt"] {
        assert!(folder.rows(&format!("search {query} t.fa --linear --count"))[0].ends_with(" 1"));
    }
}

#[test]
fn bases_with_no_header_are_one_record_if_they_are_one_line_or_wrapped() {
    let letters = format!("{}{R}{}", "ac".repeat(25), "tg".repeat(30));
    let wrapped = |width: usize, end: &str| {
        let lines = letters.as_bytes().chunks(width).map(|line| str::from_utf8(line).unwrap());
        lines.map(|line| format!("{line}{end}")).collect::<String>()
    };
    let numbered = format!("  1 {}\n 21 {}\n", &letters[..20], &letters[20..]);
    for file in [
        letters.clone().into_bytes(),
        wrapped(50, "\n").into_bytes(),
        format!("\u{FEFF}{}\r\n", wrapped(60, " \r\n")).into_bytes(),
        utf16(&format!("\u{FEFF}{}", wrapped(65, "\r\n")), u16::to_le_bytes),
        numbered.into_bytes(),
    ] {
        check(&file, &["pMine.seq - 50 70"]);
        let folder = Folder::with(&[("t.txt", &file)]);
        assert_eq!(hits(&folder, "t.txt"), ["t.txt - 50 70"]);
        assert_eq!(hits(&folder, "t.txt --raw"), [""; 0]);
        folder.bytes("compress t.txt");
        assert!(folder.rows("info t.slp --json")[0].contains("\"format_version\":3"));
    }
    check(format!("{R}\n"), &["pMine.seq - 0 20"]);
    let short = Folder::with(&[("short.txt", R.as_bytes())]);
    short.fails(&format!("search -p {P} short.txt"), &["looks like DNA", "make it FASTA"]);
    for file in [
        wrapped(49, "\n"),
        wrapped(60, "\n") + P,
        format!("{}\n{}\n", &letters[..60], &letters[60..]),
        wrapped(65, "\t7\n"),
        format!("pUC19\n{letters}"),
    ] {
        let folder = Folder::with(&[("t.txt", file.as_bytes())]);
        folder.fails(&format!("search -p {P} t.txt"), &["header", "--raw"]);
        folder.bytes("compress t.txt");
        assert_eq!(folder.bytes("decompress t.slp"), file.as_bytes());
    }
}

#[test]
fn a_title_is_passed_over() {
    for title in ["My clones\n", "\u{FEFF}# exported, 3 May\r\n\r\nPlate 7\r\n"] {
        let file = format!("{title}>t\nAA{R}\n");
        check(&file, &["t - 2 22"]);
        assert_eq!(hits(&Folder::with(&[("t", file.as_bytes())]), "t"), ["t - 2 22"]);
    }
    let designs = format!(">pA\n{P}\n>pB\n{CIRCLE}\n");
    let clones = format!(">c1\n{CIRCLE}\n>c2\n{P}\n");
    let folder = Folder::with(&[("d.fa", designs.as_bytes()), ("c.fa", clones.as_bytes())]);
    let diff = "diff d.fa c.fa --expect sheet --check";
    for heading in [
        "Plate 7,,\n,,\nclone,design,note\n",
        "Clones of pA\nPicked 3 May, by Ann\nName,Plasmid\n",
        "Plate 7\nKlon,Plasmid\n",
        "Plate 7\n",
    ] {
        folder.write("sheet", format!("{heading}c1,pB\nc2,pA\n"));
        let outcome = folder.run(diff);
        assert_eq!((outcome.code, &outcome.stderr[..]), (0, ""), "{heading}");
        folder.write("sheet", format!("{heading}c1,pb\nc2,pA\n"));
        folder.fails(diff, &["c1 is expected to be `pb`"]);
    }
    folder.write("sheet", "```csv\nclone,design\nc1,pB\nc2,pA\n```\n");
    assert_eq!(folder.run(diff).code, 0);
    folder.write("sheet", "clone,design\n");
    folder.fails(diff, &["no row"]);
}

#[test]
fn gaps_are_layout_and_a_reads_dots_are_n() {
    let gapped = format!("--{}---{}-\n-{}--", &R[..5], &R[5..12], &R[12..]);
    check(format!(">t\n{gapped}\n>all gaps\n----\n"), &["t - 0 20"]);
    let line = gapped.replace('\n', "");
    check(&line, &["pMine.seq - 0 20"]);
    let read = |letters: &str| format!("@r\n{letters}\n+\n{}\n", "I".repeat(letters.len()));
    check(read(&line), &["r - 0 20"]);
    let dotted = format!("..a.N{R}{}T.", ".".repeat(300));
    check(read("ACGT").replace("@r", "@first") + &read(&dotted), &["r - 5 25"]);

    let folder = Folder::with(&[
        ("reads.fq", read("AC..GT").as_bytes()),
        ("aligned.fa", format!(">p\n{gapped}\n").as_bytes()),
        ("probe.fa", format!(">p\n5'-FAM-{P}-BHQ-1-3'\n").as_bytes()),
        ("dyes.fa", format!(">p\nVIC-{P}-MGB\n").as_bytes()),
        ("list", format!("GAG-R,{line}\n").as_bytes()),
        ("dots.fa", format!(">t\n{P}\n>u\n..{P}\n").as_bytes()),
        ("t.fa", format!(">t\nAA{P}\n").as_bytes()),
    ]);
    assert_eq!(folder.rows("search -p CNNG reads.fq --no-iupac --linear --count"), ["CNNG 2"]);
    for pattern in
        ["aligned.fa", "probe.fa", "dyes.fa", "--pattern-list list", &format!("-p {line}")]
    {
        let rows = folder.rows(&format!("search {pattern} t.fa --linear --count"));
        assert!(rows[0].ends_with(" 1"), "{pattern}: {rows:?}");
    }
    folder.fails("search -p ACGT dots.fa", &["record 2 holds `.`"]);
    folder.bytes("compress dots.fa reads.fq -o all.slp");
    let files = [folder.read("dots.fa"), folder.read("reads.fq")];
    assert_eq!(folder.bytes("decompress all.slp"), files.concat());
}

#[test]
fn a_loops_overlap_is_no_part_of_the_circle() {
    let segment = format!("S\ta\t{CIRCLE}{}\n", &CIRCLE[..12]);
    for links in [
        "L\ta\t+\ta\t+\t12M\n",
        "L\ta\t+\ta\t+\t12M\nL\ta\t-\ta\t-\t12M\n",
        "L\ta\t+\ta\t+\t5M1I5M2D\n",
        "L\ta\t-\ta\t-\t5M1D5M2I\n",
        "E\t*\ta+\ta+\t30\t42$\t0\t12\t12M\n",
    ] {
        let graph = format!("{segment}{links}");
        check(&graph, &["a + 20 40"]);
        let folder = Folder::with(&[("t.gfa", graph.as_bytes())]);
        let site = format!("search -p {} t.gfa --count --linear", &CIRCLE[..10]);
        assert!(folder.rows(&site)[0].ends_with(" 1"), "{links}");
        folder.bytes("compress t.gfa");
        assert_eq!(folder.rows("extract t.slp a"), [">a", CIRCLE]);
    }
    for overlap in ["42M", "many", "12M\nL\ta\t-\ta\t-\t11M"] {
        let graph = format!("{segment}L\ta\t+\ta\t+\t{overlap}\n");
        Folder::with(&[("t", graph.as_bytes())])
            .fails("search -p ACGT t", &["segment a", "overlap"]);
    }
}
