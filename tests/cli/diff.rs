//! `diff`, `trim`, and what they add to the other commands on circles.

use crate::Folder;

fn folder() -> Folder {
    Folder::with(&[
        ("design.gb", include_bytes!("../../examples/data/plasmid.gb")),
        ("clones.fa", include_bytes!("../../examples/data/clones.fa")),
        ("contigs.fa", include_bytes!("../../examples/data/contigs.fa")),
        ("other.fa", include_bytes!("../../examples/data/monomer.fa")),
    ])
}

fn column(rows: &[String], number: usize) -> Vec<&str> {
    rows.iter().map(|row| row.split(' ').nth(number).unwrap()).collect()
}

#[test]
fn every_record_has_a_row_and_only_the_design_passes_a_check() {
    let folder = folder();
    let rows = folder.rows("diff design.gb clones.fa other.fa");
    let changes =
        ["none", "substitution", "deletion", "insertion", "multimer", "inversion", "unrelated"];
    assert_eq!(column(&rows, 4), changes);
    assert_eq!(rows[4], "clones.fa dimer pDemo 1 multimer . . 2 . . . . . .");
    assert!(rows[6].ends_with(". . unrelated . . . . . . . . ."));
    let json = folder.rows("diff design.gb clones.fa --format json");
    assert!(
        json[2].contains(r#""to":null"#)
            && json[2].contains(r#""features":["reporter"],"effect":"in-frame""#)
    );
    assert_eq!(column(&folder.rows("diff design.gb clones.fa --format paf"), 4).last(), Some(&"-"));

    folder.write("empty.fa", "");
    for (file, code) in [("design.gb", 0), ("clones.fa", 1), ("other.fa", 1), ("empty.fa", 1)] {
        assert_eq!(folder.run(&format!("diff design.gb {file} --check")).code, code, "{file}");
    }
    folder.warns("diff design.gb other.fa --format vcf", "unrelated to every reference");
}

#[test]
fn a_plot_names_features_clones_and_strangers() {
    let folder = folder();
    folder.bytes("diff design.gb clones.fa other.fa --plot clones.svg");
    let picture = String::from_utf8(folder.read("clones.svg")).unwrap();
    for words in [
        "1 of 6 records are as designed",
        ">reporter<",
        "5. flipped: inversion",
        "With no reference: 1",
        "other.fa",
    ] {
        assert!(picture.contains(words), "{words}");
    }
}

#[test]
fn trim_writes_every_record_and_mends_its_stated_length() {
    let folder = folder();
    folder.write("more.fa", format!(">array\n{}\n>void\n", "GATTACAGGC".repeat(30)));
    let line = "trim contigs.fa more.fa --report cuts.tsv -o circles.fa --force";
    folder.warns(line, "record array: left whole, as a tandem repeat");
    let expected = "#sample\trecord\tlength\ttrimmed_length\tturns\tedits\ncontigs.fa\ttig1\t977\t900\t1.08\t0\n\
        contigs.fa\ttig2\t1010\t855\t1.18\t1\nmore.fa\tarray\t300\t300\t1.00\t.\nmore.fa\tvoid\t0\t0\t.\t.\n";
    assert_eq!(String::from_utf8(folder.read("cuts.tsv")).unwrap(), expected);
    assert!(folder.read("circles.fa").starts_with(b">tig1 len=900\n"));
    folder.warns("trim clones.fa", "record dimer: cut from two turns or more");
    folder.warns("trim contigs.fa --circular-text tagged", "none was trimmed");
}

#[test]
fn an_overlap_is_left_out_where_that_brings_a_record_closer() {
    let folder = folder();
    let rows = folder.rows("diff design.gb contigs.fa");
    assert_eq!(rows[0], "contigs.fa tig1 pDemo 1 overlap . . 77 . . . . . .");
    assert_eq!(column(&rows, 4), ["overlap", "overlap", "deletion"]);
    assert_eq!(column(&folder.rows("diff design.gb contigs.fa --no-trim"), 4)[0], "duplication");
    assert_eq!(column(&folder.rows("diff contigs.fa contigs.fa"), 4), ["none", "none"]);
    let contigs = folder.read("contigs.fa");
    folder.write("tig1.fa", &contigs[..contigs.iter().rposition(|&byte| byte == b'>').unwrap()]);
    assert_eq!(folder.run("diff design.gb tig1.fa --check").code, 0);

    for (line, length, edits) in [
        ("design.gb tig1.fa", "900", "0"),
        ("design.gb tig1.fa --trim --no-trim", "977", "77"),
        ("tig1.fa tig1.fa", "977", "0"),
    ] {
        let rows = folder.rows(&format!("compare {line}"));
        assert_eq!([column(&rows, 2), column(&rows, 8)], [[length], [edits]], "{line}");
    }
    folder.warns("compare design.gb tig1.fa", "--no-trim keeps it");
    for k in ["0", "1%"] {
        let rows = folder.rows(&format!("cluster contigs.fa design.gb -k {k}"));
        assert_eq!(column(&rows, 4), ["pDemo", "tig2", "pDemo"]);
        assert_eq!(column(&rows, 2), ["900", "1010", "900"]);
    }
    assert_eq!(column(&folder.rows("cluster tig1.fa design.gb --no-trim"), 4), ["tig1", "pDemo"]);
}

#[test]
fn rotate_buries_no_overlap_unless_it_is_told_to() {
    let folder = folder();
    let outcome = folder.run("rotate contigs.fa clones.fa -o out.fa");
    let words = ["tig1, and 1 more", "--trim", "--no-trim"];
    assert!(outcome.code == 2 && words.iter().all(|word| outcome.stderr.contains(word)));
    let unturned = folder.bytes("rotate contigs.fa --circular-text tagged");
    assert_eq!(folder.read("out.fa"), [&unturned[..], &folder.bytes("rotate clones.fa")].concat());
    let turned = folder.bytes("rotate contigs.fa --no-trim");
    assert!(turned.len() == unturned.len() && turned != unturned);
    assert!(folder.bytes("rotate contigs.fa --trim").starts_with(b">tig1 len=900\n"));
}

#[test]
fn each_command_trims_first_if_asked() {
    let folder = folder();
    let rows = folder.rows("diff design.gb contigs.fa clones.fa --trim");
    assert_eq!([0, 1, 6].map(|row| column(&rows, 4)[row]), ["none", "deletion", "multimer"]);
    assert_eq!(
        column(&folder.rows("cluster design.gb contigs.fa --trim"), 4),
        ["pDemo", "pDemo", "tig2"]
    );
}

#[test]
fn compare_points_to_diff_where_its_numbers_mislead() {
    let folder = folder();
    let letters = |file: &str| folder.rows(&format!("rotate {file}"))[1..].concat();
    let foreign = testkit::inputs::random(&mut fastrand::Rng::with_seed(0), b"ACGT", 530);
    folder.write("long.fa", format!(">long\n{}{}\n", letters("design.gb"), foreign.escape_ascii()));
    folder.warns("compare design.gb long.fa -k 50%", "probably not a multimer");
    folder.warns("compare design.gb other.fa", "`slpcpm diff` needs no k");
    assert_eq!(folder.run("compare design.gb clones.fa").stderr, "");

    folder.write("both.fa", format!(">a\n{}\n>b\n{}\n", letters("other.fa"), letters("design.gb")));
    let rows = folder.rows("compare both.fa design.gb --all --check");
    assert_eq!((column(&rows, 3), column(&rows, 8)), (vec!["a", "b"], vec![".", "0"]));
}

#[test]
fn rotate_says_what_may_surprise() {
    let folder = folder();
    folder.warns("rotate design.gb design.gb", "the same name");
    folder.warns(
        "rotate clones.fa --anchor design.gb -k 0 --allow-unmatched",
        "record dimer: the anchor occurs equally well twice",
    );
    folder.write("protein.fa", ">dnaA\nMSLSLWQQCLARLQDELPATEF\n");
    folder.fails("rotate design.gb --anchor protein.fa", &["looks like protein"]);
    assert_eq!(folder.run("rotate design.gb --format genbank").stderr, "");
}

/// Two designs that differ in an insert,  and a tube of each.
fn plate() -> Folder {
    let mut rng = fastrand::Rng::with_seed(0);
    let [backbone, red, green] =
        [900, 200, 200].map(|len| testkit::inputs::random(&mut rng, b"ACGT", len));
    let record = |name: &str, insert: &[u8], rest: &[u8]| {
        [b">", name.as_bytes(), b"\n", insert, rest, b"\n"].concat()
    };
    Folder::with(&[
        (
            "designs.fa",
            &[record("red", &red, &backbone), record("green", &green, &backbone)].concat(),
        ),
        ("plate/A1.fa", &record("contig", &red, &backbone)),
        ("plate/A2.fa", &record("contig", &green, &backbone)),
    ])
}

#[test]
fn a_sheet_catches_swapped_tubes_and_missing_names() {
    let folder = plate();
    let line = "diff designs.fa plate --expect sheet --check";
    for sheet in
        ["A1 red\nA2 green\n", "well;sample;design\r\n1;A1.fa;red\r\n2;plate/A2.fa;green\r\n"]
    {
        folder.write("sheet", sheet);
        let outcome = folder.run(line);
        assert_eq!((outcome.code, &outcome.stderr[..]), (0, ""), "{sheet}");
    }
    for (sheet, words) in [
        ("A1,red\n", "no reference is expected"),
        ("A1,red\nA2,green\nA3,red\n", "A3: is expected, but"),
        ("A1,green\nA2,red\n", "is expected to be green, but is closer to red"),
    ] {
        folder.write("sheet", sheet);
        let outcome = folder.run(line);
        assert!(outcome.code == 1 && outcome.stderr.contains(words), "{}", outcome.stderr);
    }
    assert_eq!(column(&folder.rows("diff designs.fa plate --expect sheet"), 2)[0], "green");
    for (sheet, words) in
        [("A1,blue\nA2,red\n", "`blue`"), ("A1,red\nA1,green\n", "two different"), ("", "no row")]
    {
        folder.write("sheet", sheet);
        folder.fails(line, &["sheet", words]);
    }
}

#[test]
fn a_least_length_hides_rows_but_not_from_a_check() {
    let folder = folder();
    let rows = folder.rows("diff design.gb clones.fa --min-length 120");
    assert_eq!(column(&rows, 4), ["none", "insertion", "multimer", "inversion"]);
    assert_eq!(folder.rows("diff design.gb clones.fa --min-length 121 --format vcf").len(), 2);
    assert_eq!(folder.run("diff design.gb contigs.fa --trim --min-length 99 --check").code, 1);
    folder.fails("diff design.gb clones.fa --min-length 9 --format paf", &["--min-length"]);
}

#[test]
fn raw_reads_draw_one_warning() {
    let folder = folder();
    let letters = folder.rows("rotate design.gb")[1..].concat().into_bytes();
    let mut rng = fastrand::Rng::with_seed(0);
    let reads: Vec<_> = (0..3).map(|_| testkit::inputs::mutated(&mut rng, &letters, 50)).collect();
    folder.write("reads.fa", testkit::inputs::fasta(&reads));
    let warnings = |file: &str| {
        folder.run(&format!("diff design.gb {file}")).stderr.matches("consensus").count()
    };
    assert_eq!((warnings("reads.fa"), warnings("clones.fa")), (1, 0));
}

#[test]
fn assemblers_marks_are_understood_or_doubted() {
    let folder = Folder::with(&[
        ("a.fa", b">contig00001 len=12 origname=Contig_1_45.2_Circ sw=shovill\nTACAGGCCGATT\n>contig_2\nTACAGGCCGATT\n"),
        ("info.txt", b"#seq_name\tlength\tcirc.\ncontig_2\t13\tY\n"),
    ]);
    let line = "search -p GATTTACA --linear a.fa --circular-text tagged --format hits";
    assert_eq!(column(&folder.rows(line), 2), ["contig00001"]);
    folder.warns(&format!("{line} --assembly-info info.txt"), "about the length");
    folder.fails("search -p TACA/iOdd/GGCC a.fa", &["`iOdd` is unknown"]);
    folder.write("list", "odd,TACA/iOdd/GGCC\n");
    folder.fails("search list a.fa", &["pattern odd", "`iOdd` is unknown"]);
}

#[test]
fn a_part_of_a_gene_changes_no_protein_and_is_no_variant_but_fails_a_check() {
    let folder = folder();
    let letters = folder.rows("trim design.gb")[1..].concat();
    let part = format!("{}{}", &letters[130..600], "N".repeat(7));
    folder.write("part.fa", format!(">part\n{part}\n"));
    let rows = folder.rows("diff design.gb part.fa");
    assert_eq!(column(&rows, 4), ["insertion", "uncovered"]);
    assert_eq!([5, 6, 13].map(|at| column(&rows, at)), [["600"; 2], ["600", "1030"], ["."; 2]]);
    assert_eq!(folder.rows("diff design.gb part.fa --format vcf"), [""; 0]);
    assert_eq!(folder.run("diff design.gb part.fa --check").code, 1);
    folder.write("part.fa", format!(">part circular=true\n{part}\n"));
    assert_eq!(column(&folder.rows("diff design.gb part.fa"), 4), ["replacement"]);
}

#[test]
fn a_record_that_is_called_linear_is_neither_cut_nor_turned() {
    let folder = folder();
    let text = |name| String::from_utf8(folder.read(name)).unwrap();
    let contigs = text("contigs.fa").replace(" len=", " circular=false len=");
    folder.write("linear.fa", &contigs);
    folder.write("linear.gb", text("design.gb").replace("circular", "linear"));
    let letters = |line: &str| -> String {
        folder.rows(line).into_iter().filter(|row| !row.starts_with('>')).collect()
    };
    for line in ["trim linear.fa", "rotate linear.fa --trim", "rotate linear.gb"] {
        folder.warns(line, "its file says that it is linear, so it is not");
        assert_eq!(letters(line), letters(&format!("{line} --circular-text tagged")), "{line}");
        assert_ne!(letters(line), letters(&format!("{line} --circular-text all")), "{line}");
    }
    assert_eq!(letters("rotate linear.fa").len(), 977 + 1010);
}

#[test]
fn no_row_of_a_vcf_is_at_position_0() {
    let mut rng = fastrand::Rng::with_seed(0);
    let part = |len: usize| {
        [b"A", &testkit::inputs::random(&mut rng, b"ACGT", len - 2)[..], b"A"].concat()
    };
    let [a, b, mut c, d] = [100, 400, 100, 400].map(part);
    // No letter beside the moved part could equally belong to it.
    (c[0], c[99]) = (b'C', b'C');
    let whole = [&a[..], &b, &c, &d].concat();
    let inverted = [&testkit::oracle::reverse_complement(&a), &whole[100..]].concat();
    let records = [whole.repeat(2), inverted, [c, a, b, d].concat()];
    let folder = Folder::with(&[
        ("ref.fa", &testkit::inputs::fasta(&[whole])),
        ("records.fa", &testkit::inputs::fasta(&records)),
    ]);
    let rows = folder.rows("diff ref.fa records.fa --format vcf");
    assert_eq!(column(&rows, 4), ["<DUP:TANDEM>", "<INV>", "<DEL>", "<INS>"]);
    assert_eq!(column(&rows, 1), ["1", "1", "500", "1000"]);
    assert!(rows[1].contains("START=1;END=100;SVLEN=100"), "{rows:?}");
}

#[test]
fn records_are_written_in_the_format_that_their_file_is_named_for() {
    let folder = folder();
    let expected = folder.rows("diff design.gb clones.fa");
    for line in [
        "trim design.gb -o",
        "cluster design.gb --representatives",
        "rotate design.gb --to design.gb -o",
    ] {
        folder.bytes(&format!("{line} out.GBK --force"));
        assert_eq!(folder.rows("diff out.GBK clones.fa"), expected, "{line}");
        folder.bytes(&format!("{line} out.txt --force"));
        assert!(folder.read("out.txt").starts_with(b">pDemo"), "{line}");
        folder.fails(&format!("{line} out.fastq"), &["out.fastq", ".fa or .gb"]);
    }
    folder.bytes("trim design.gb -o plain.gb --format fasta");
    assert!(folder.read("plain.gb").starts_with(b">pDemo"));
    for line in ["trim contigs.fa design.gb -o", "cluster contigs.fa --trim --representatives"] {
        folder.bytes(&format!("{line} cut.gb --force"));
        let text = String::from_utf8(folder.read("cut.gb")).unwrap();
        let locus: Vec<_> = text.split_whitespace().take(6).collect();
        assert_eq!(locus, ["LOCUS", "tig1", "900", "bp", "DNA", "circular"], "{line}");
    }
}

#[test]
fn a_plot_of_very_many_changes_is_a_histogram_and_speaks_of_no_design() {
    let mut rng = fastrand::Rng::with_seed(0);
    let reference = testkit::inputs::random(&mut rng, b"ACGT", 19_000);
    let mut relative = reference.clone();
    // Five substitutions in each bin of 100 letters, in the first half.
    relative[10..9500].iter_mut().step_by(20).for_each(|letter| *letter = b'N');
    relative.drain(12_000..13_000);
    let folder = Folder::with(&[
        ("ref.fa", &testkit::inputs::fasta(&[reference])),
        ("relative.fa", &testkit::inputs::fasta(&[relative])),
    ]);
    folder.bytes("diff ref.fa relative.fa --plot changes.svg");
    let picture = String::from_utf8(folder.read("changes.svg")).unwrap();
    assert_eq!(picture.matches("<title>5 at ").count(), 95);
    for words in ["476 changes", "deletion of 1000", "each 100 letters; the longest bar is 5"] {
        assert!(picture.contains(words), "{words}");
    }
    assert!(!picture.contains("as designed") && !picture.contains("substitution of"));
}
