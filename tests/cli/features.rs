//! Features as their formats define them: what `diff` makes of them, and what `rotate` writes.

use testkit::inputs;
use testkit::oracle::reverse_complement;

use crate::Folder;

/// 1,000 letters, with ATG at 100 and 800, and TGA at 250.
fn letters() -> Vec<u8> {
    let mut letters = inputs::random(&mut fastrand::Rng::with_seed(0), b"ACGT", 1000);
    for (at, codon) in [(100, b"ATG"), (800, b"ATG"), (250, b"TGA")] {
        letters[at..at + 3].copy_from_slice(codon);
    }
    letters
}

fn genbank(table: &str) -> Vec<u8> {
    let head = "LOCUS       p 1000 bp DNA circular\nREFERENCE   1  (bases 10 to 50)\n";
    let text = format!("{head}FEATURES             Location/Qualifiers\n{table}ORIGIN\n        1 ");
    [text.as_bytes(), &letters(), b"\n//\n"].concat()
}

/// A GFF3 file, from lines of `KIND START END STRAND PHASE ATTRIBUTES`.
fn gff(lines: &str) -> Vec<u8> {
    let line = |line: &str| {
        let cells: Vec<_> = line.split_whitespace().collect();
        format!("p\t.\t{}\t.\t{}\n", cells[..3].join("\t"), cells[3..].join("\t"))
    };
    let rows: String =
        ["region 1 1000 + . Is_circular=true"].into_iter().chain(lines.lines()).map(line).collect();
    [format!("##gff-version 3\n{rows}##FASTA\n>p\n").as_bytes(), &letters()].concat()
}

fn snapgene(features: &str, primers: &str) -> Vec<u8> {
    let packet = |kind: u8, content: &[u8]| {
        [&[kind][..], &(content.len() as u32).to_be_bytes(), content].concat()
    };
    [
        packet(9, b"SnapGene\0\x01\0\x0f\0\x13"),
        packet(0, &[&[1], &letters()[..]].concat()),
        packet(10, format!("<Features>{features}</Features>").as_bytes()),
        packet(5, format!("<Primers>{primers}</Primers>").as_bytes()),
    ]
    .concat()
}

/// The features and the effect of each of the three substitutions at each of some places.
fn effects(design: &[u8], places: &[usize]) -> Vec<String> {
    let substituted = |&at: &usize| {
        b"ACGT"
            .iter()
            .filter(move |&&base| base != letters()[at])
            .map(move |&base| [&letters()[..at], &[base], &letters()[at + 1..]].concat())
    };
    let clones: Vec<_> = places.iter().flat_map(substituted).collect();
    let folder = Folder::with(&[("design", design), ("clones.fa", &inputs::fasta(&clones))]);
    let last_two = |row: &String| row.splitn(13, ' ').last().unwrap().to_owned();
    folder.rows("diff design clones.fa").iter().map(last_two).collect()
}

fn cds(location: &str, qualifiers: &[&str]) -> String {
    let lines: String =
        qualifiers.iter().map(|qualifier| format!("{:21}/{qualifier}\n", "")).collect();
    format!("     CDS             {location}\n{lines}")
}

#[test]
fn gff_rows_make_the_cds_that_a_flat_file_would() {
    let places = [30, 150, 399, 480, 830];
    let named = |location: &str, name: &str| cds(location, &[&format!("gene={name}")]);
    for (rows, table) in [
        (
            "CDS 101 400 + 0 ID=a;Parent=t;gene=a\nCDS 451 750 + 0 ID=b;Parent=t;gene=b",
            named("101..400", "a") + &named("451..750", "b"),
        ),
        (
            "CDS 451 750 + 0 Parent=t;gene=a\nCDS 101 400 + 0 Parent=t;gene=a",
            named("join(101..400,451..750)", "a"),
        ),
        (
            "CDS 1 100 + 1 ID=a;gene=a\nCDS 801 1000 + 0 ID=a;gene=a",
            named("join(801..1000,1..100)", "a"),
        ),
        (
            "CDS 21 100 - 0 ID=a;gene=a\nCDS 801 950 - 1 ID=a;gene=a",
            named("complement(join(801..950,21..100))", "a"),
        ),
        (
            "CDS 451 750 - 0 ID=a;gene=a\nCDS 101 400 + 0 ID=a;gene=a",
            named("join(complement(451..750),101..400)", "a"),
        ),
        (
            "CDS 101 400 + 0 ID=a;gene=a;part=2\nCDS 451 750 + 0 ID=a;gene=a;part=1",
            named("join(451..750,101..400)", "a"),
        ),
    ] {
        assert_eq!(effects(&gff(rows), &places), effects(&genbank(&table), &places), "{rows}");
    }
}

#[test]
fn exceptions_slippage_and_pseudogenes_hold() {
    let selenium = cds("101..400", &["gene=s", "transl_except=(pos:251..253,aa:Sec)"]);
    assert_eq!(effects(&genbank(&selenium), &[252]), ["s U51C", "s U51W", "s U51C"]);
    assert_eq!(effects(&genbank(&cds("101..400", &["gene=d", "pseudo"])), &[252]), ["d ."; 3]);
    // The A of TGA is read twice: as the end of codon 51, and as the beginning of the next.
    let slipping = effects(&genbank(&cds("join(101..253,253..399)", &["gene=f"])), &[252]);
    assert!(slipping[1].starts_with("f *51W,") && slipping[1].contains("52"), "{slipping:?}");
    let both = cds("101..400", &["gene=a"]) + &cds("101..253", &["gene=b"]);
    assert_eq!(effects(&genbank(&both), &[101])[0], "a,b a:start-lost,b:start-lost");
}

#[test]
fn a_feature_with_no_better_name_has_its_tag() {
    let table = cds("101..400", &["locus_tag=\"T_1\"", "product=\"hypothetical protein\""])
        + &cds("801..899", &["locus_tag=\"T_2\""]);
    let found = effects(&genbank(&table), &[101, 801]);
    assert_eq!([&found[0], &found[3]], ["T_1 start-lost", "T_2 start-lost"]);
}

#[test]
fn snapgene_has_its_frame_its_primers_and_its_words() {
    let design = snapgene(
        r#"<Feature name="g" type="CDS" readingFrame="2"><Segment range="100-400"/>
        <Q name="codon_start"><V int="1"/></Q><Q name="translation"><V text="MK,T*"/></Q>
        <Q name="note"><V text="&lt;html&gt;A &amp;amp; B&lt;br&gt;next"/></Q></Feature>"#,
        r#"<Primer name="fwd" sequence="ACGT"><BindingSite location="500-519" boundStrand="1"/></Primer>
        <Primer name="stray" sequence="ACGT"/>"#,
    );
    let found = effects(&design, &[252, 500]);
    assert_eq!([&found[0], &found[3]], ["g *51C", "fwd ."]);
    let folder = Folder::with(&[("p.dna", &design)]);
    let line = format!("rotate p.dna --format genbank --anchor {}", letters()[..40].escape_ascii());
    let written = String::from_utf8(folder.bytes(&line)).unwrap();
    for words in
        ["\"A & B next\"", "\"MKT\"", "/codon_start=2", "primer_bind     complement(501..520)"]
    {
        assert!(written.contains(words), "{words}: {written}");
    }
    folder.warns(&line, "stray is left out");
}

#[test]
fn what_is_left_out_is_named() {
    let folder = Folder::with(&[("clone.fa", &inputs::fasta(&[letters()]))]);
    let other_name = String::from_utf8(gff("")).unwrap().replace(">p", ">p.1");
    for (design, words) in [
        (genbank(&cds("(101.103)..400", &[])), "`(101.103)..400`"),
        (genbank(&cds("1010..1020", &[])), "lies past"),
        (genbank(&cds("990..1020", &[])), "passes the record's end"),
        (gff("CDS 1 x + 0 ID=a"), "line 3"),
        (other_name.into(), "annotation of `p`"),
    ] {
        folder.write("design", design);
        folder.warns("diff design clone.fa", words);
        folder.warns("rotate design --format genbank", words);
    }
    folder.write("design", "##gff-version 3\np\t.\tCDS\t1\t90\t.\t+\t0\tID=a\n");
    folder.fails("diff design clone.fa", &["##FASTA"]);
    folder.write("design", &genbank("")[1..]);
    folder.fails("diff design clone.fa", &["design", "--raw"]);
}

#[test]
fn no_break_spaces_change_nothing() {
    let clean = genbank(&cds("101..400", &["gene=a"]));
    let pasted = String::from_utf8(clean.clone()).unwrap().replace(' ', "\u{A0}");
    assert_eq!(effects(pasted.as_bytes(), &[252]), effects(&clean, &[252]));
}

#[test]
fn a_rotation_keeps_every_byte_and_reverses_every_direction() {
    let table = "     regulatory_region 30..40\n                     /note=\"5  #M and a long-\n                     \
        word\"\n     Site            bond(10,50)\n     rep_origin      100..150\n                     /direction=RIGHT\n";
    let latin1: Vec<_> =
        genbank(table).iter().map(|&byte| if byte == b'#' { 0xB5 } else { byte }).collect();
    let folder = Folder::with(&[
        ("p.gb", &latin1),
        ("to.fa", &inputs::fasta(&[reverse_complement(&letters())])),
    ]);
    let written = folder.bytes("rotate p.gb --to to.fa --format genbank");
    let expected: [&[u8]; 5] = [
        b"\"5  \xB5M and a long-\n",
        b"regulatory_region complement(961..971)",
        b"bond(951,991)",
        b"/direction=LEFT",
        b"(bases 951 to 991)",
    ];
    for words in expected {
        assert!(
            written.windows(words.len()).any(|window| window == words),
            "{}",
            written.escape_ascii()
        );
    }
}

#[test]
fn a_symbolic_allele_at_the_first_base_has_position_1() {
    let mut reference = letters();
    [reference[0], reference[299]] = [b'A'; 2];
    let clone = [&reverse_complement(&reference[..300]), &reference[300..]].concat();
    let folder =
        Folder::with(&[("r.fa", &inputs::fasta(&[reference])), ("c.fa", &inputs::fasta(&[clone]))]);
    let rows = folder.rows("diff r.fa c.fa --format vcf");
    assert!(rows[0].contains(" 1 . A <INV> ") && rows[0].contains("END=300"), "{rows:?}");
}

#[test]
fn gff_may_give_a_type_by_its_accession() {
    let by_name = effects(&gff("CDS 101 253 + 0 Name=a"), &[100, 250]);
    assert!(by_name.contains(&"a start-lost".into()), "{by_name:?}");
    let by_accession = gff("SO:0000001 1 1000 + . ID=p\nSO:0000316 101 253 + 0 Name=a");
    assert_eq!(effects(&by_accession, &[100, 250]), by_name);
}
