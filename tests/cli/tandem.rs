//! `tandem`.

use fastrand::Rng;
use testkit::inputs;
use testkit::oracle::reverse_complement;

use crate::Folder;

const RED: &str = "GATTACAGGCATCGTTAGCCTTGACAGCTAGCTCAGTCCT";
const GREEN: &str = "CCGTAATGCGTTAGACTGGAACTTCAGGATCCATATGTGC";

/// Three copies of one unit, the last of them reversed, and one of another, between gaps.
fn folder() -> Folder {
    let reversed = String::from_utf8(reverse_complement(RED.as_bytes())).unwrap();
    let gap = "N".repeat(100);
    Folder::with(&[
        ("units.fa", format!(">green\n{GREEN}\n>red\n{RED}\n").as_bytes()),
        (
            "a.fa",
            format!(
                ">r\n{gap}{RED}{}{reversed}{GREEN}{gap}{RED}{gap}\n",
                RED.replace("GCAT", "GCT")
            )
            .as_bytes(),
        ),
        ("read.fa", format!(">read\n{}\n>void\n", RED.repeat(5)).as_bytes()),
    ])
}

#[test]
fn arrays_and_copies_have_their_rows() {
    let folder = folder();
    let rows = |more: &str| folder.rows(&format!("tandem a.fa --units units.fa {more}"));
    assert_eq!(rows(""), ["a.fa r 1 100 259 40 3.97 99.37 1 red,green"]);
    assert_eq!(rows("--min-copies 0")[1], "a.fa r 2 359 399 40 1.00 100.00 1 red");
    assert_eq!(
        rows("--copies")[1..3],
        ["a.fa r 1 140 179 red + 1 97.43 no", "a.fa r 1 179 219 red - 0 100.00 no"]
    );
    assert_eq!(rows("--format bed"), ["r 100 259 red 1 +"]);
    assert_eq!(rows("--format bed --copies")[2], "r 179 219 red 0 -");
    assert!(rows("--format json")[0].ends_with(r#""period":1,"units":["red","green"]}"#));
}

#[test]
fn a_found_unit_serves_as_a_given_one() {
    let folder = folder();
    let found =
        folder.rows("tandem read.fa --consensus found.fa --sequences copies.fa --plot arrays.svg");
    assert_eq!(found, ["read.fa read 1 0 200 40 5.00 100.00 1 read:1"]);
    assert_eq!(
        folder.read("found.fa"),
        format!(">read:1 length=40 copies=5.00\n{RED}\n").as_bytes()
    );
    assert_eq!(folder.rows("tandem read.fa --units found.fa"), found);
    assert!(
        folder
            .read("copies.fa")
            .starts_with(format!(">read.fa|read:1|read:0-40(+) edits=0\n{RED}\n").as_bytes())
    );
    assert!(String::from_utf8(folder.read("arrays.svg")).unwrap().contains("1 of 1 records"));
}

#[test]
fn a_microsatellite_is_found_with_no_options() {
    let flank = "N".repeat(30);
    let text = format!(">r\n{flank}{}AT{flank}\n", "ATTCT".repeat(300));
    let folder = Folder::with(&[("a.fa", text.as_bytes())]);
    let rows = folder.rows("tandem a.fa --consensus units.fa");
    assert_eq!(rows, ["a.fa r 1 30 1532 5 300.40 100.00 1 r:1"]);
    assert_eq!(folder.read("units.fa"), b">r:1 length=5 copies=300.40\nATTCT\n");
}

#[test]
fn the_default_k_keeps_chance_from_giving_arrays_of_given_units() {
    let mut rng = Rng::with_seed(1);
    let mut random = |len| String::from_utf8(inputs::random(&mut rng, b"ACGT", len)).unwrap();
    let reads: String = (1..200).map(|len| format!(">r{len}\n{}\n", random(len))).collect();
    let telomeres = format!(">end\n{}{}\n", "N".repeat(90), "TTAGGG".repeat(3));
    let folder = Folder::with(&[("chance.fa", reads.as_bytes()), ("a.fa", telomeres.as_bytes())]);
    for units in ["-p TTAGGG", "-p AC", "-p AAT -p CAG -p AAAG", "-p AC -p AG -p AT -p CG"] {
        assert!(folder.rows(&format!("tandem chance.fa {units} -k 35")).len() > 20, "{units}");
        assert_eq!(folder.rows(&format!("tandem chance.fa {units}")), [""; 0], "{units}");
        assert_eq!(folder.run(&format!("tandem chance.fa {units}")).stderr, "");
    }
    assert_eq!(folder.rows("tandem a.fa -p TTAGGG"), ["a.fa end 1 90 108 6 3.00 100.00 1 TTAGGG"]);
}

#[test]
fn the_default_k_falls_in_a_record_that_is_nearly_all_a_and_t() {
    let mut rng = Rng::with_seed(2);
    let mut random = |len| inputs::random(&mut rng, b"AAAAAAAAATTTTTTTTTCG", len);
    let text = [b">r\n".into(), random(3000), random(40).repeat(10), random(3000)].concat();
    let rows = Folder::with(&[("a.fa", &text)]).rows("tandem a.fa");
    let [row] = &rows[..] else { panic!("{rows:?}") };
    let cells: Vec<usize> = row.split(' ').skip(3).take(3).map(|n| n.parse().unwrap()).collect();
    assert!(matches!(cells[..], [2950..=3000, 3400..3450, 40]), "{row}");
}

#[test]
fn slips_are_named() {
    let folder = folder();
    for (more, words) in [
        ("-k 101", "from 0 to 100"),
        ("--min-copies -1", "0 or more"),
        ("-p A", "at least two"),
        ("--units absent.fa", "absent.fa"),
        ("--consensus x --plot x", "the same file"),
        ("--units units.fa --consensus units.fa --force", "units.fa"),
    ] {
        folder.fails(&format!("tandem a.fa {more}"), &[words]);
    }
    folder.warns("tandem a.fa -k 35 -p AC -p AG -p AT -p CG -p AA -p CC", "lower k");
    let all_pairs = "-p AA -p AC -p AG -p AT -p CA -p CC -p CG -p GA -p GC -p TA";
    folder.fails(&format!("tandem a.fa {all_pairs}"), &["told from chance"]);
    assert_eq!(folder.run("tandem a.fa --units units.fa").stderr, "");
}
