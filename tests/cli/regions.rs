//! The names and regions that one command writes and `extract` reads.

use crate::Folder;
use crate::reading::utf16;

#[test]
fn records_that_share_a_name_are_written_with_their_sample() {
    let folder = Folder::with(&[
        ("d/a.fa", b">c1\nTTGATTACAGGC\n>own\nGATTACAGGCAA\n"),
        ("d/b #2.fa", b">c1\ncgattacaggcc\n"),
    ]);
    folder.bytes("compress d");
    let names = ["d/a.fa#c1", "own", r"d/b\x20#2.fa#c1"];
    let column = |line: &str, column: usize| -> Vec<String> {
        folder.rows(line).iter().map(|row| row.split(' ').nth(column).unwrap().into()).collect()
    };
    for text in ["d", "d.slp"] {
        let search = format!("search -p GATTACAGGC --linear {text}");
        assert_eq!(column(&format!("{search} --format paf"), 5), names);
        assert_eq!(column(&format!("{search} --format bed --sample d/a.fa"), 0), ["c1", "own"]);
        let bed = folder.run(&format!("{search} --format bed --sequences hits.fa -f"));
        assert_eq!(bed.stderr, "");
        assert!(folder.read("hits.fa").starts_with(b">d/a.fa#c1:2-12(+) "));
        folder.write("hits.bed", bed.stdout);
        assert_eq!(
            folder.rows("extract d.slp -r hits.bed").join(" "),
            format!(
                ">{}:3-12 GATTACAGGC >own:1-10 GATTACAGGC >{}:2-11 gattacaggc",
                names[0], names[2]
            )
        );
    }
    folder.fails("extract d.slp d/c.fa#c1", &["no record"]);

    let unit = testkit::inputs::random(&mut fastrand::Rng::with_seed(0), b"ACGT", 80);
    let record = |name: &str| [format!(">{name}\n").as_bytes(), &unit.repeat(4), b"\n"].concat();
    folder.write("r.fa", record("r"));
    folder.write("d/a.fa", [record("c1"), record("own")].concat());
    folder.write("d/b #2.fa", record("c1"));
    for line in ["tandem d --format bed", "diff r.fa d --format paf", "compare r.fa d --format paf"]
    {
        let mut written = column(line, 0);
        written.dedup();
        assert_eq!(written, names, "{line}");
    }
}

#[test]
fn a_region_passes_the_origin_of_a_circle() {
    let folder = Folder::with(&[("t.fa", b">c circular=true\nAACCGgttAC\n>l\nAACCGgttAC\n")]);
    folder.bytes("compress t.fa");
    folder.write("r.bed", "c\t7\t13\n");
    for (arguments, letters) in [
        ("c:8-13", "tACAAC"),
        ("-r r.bed", "tACAAC"),
        ("c:8-13 -i", "GTTGTa"),
        ("c:12-13", "AC"),
        ("c:8", "tAC"),
        ("c:8-17", "tACAACCGgt"),
        ("l:8-13 --circular-text all", "tACAAC"),
    ] {
        let outcome = folder.run(&format!("extract t.slp --bare {arguments}"));
        assert_eq!(
            (&outcome.stdout[..], &outcome.stderr[..]),
            (letters.as_bytes(), ""),
            "{arguments}"
        );
    }
    for arguments in ["l:8-13", "c:8-13 --circular-text none"] {
        assert_eq!(folder.bytes(&format!("extract t.slp --bare {arguments}")), b"tAC");
    }
    folder.fails("extract t.slp c:1-21", &["more than once"]);
    folder.fails("extract t.slp c:8-3", &["ambiguous", "end it at 13"]);
    folder.fails("extract t.slp l:8-3", &["range"]);
}

#[test]
fn lists_of_regions_are_read_as_people_save_them() {
    let folder = Folder::with(&[("t.fa", b">a\nAACCGGTTAC\n>track\nGATTACA\n")]);
    folder.bytes("compress t.fa");
    let bed = "a\t2\t6\ntrack\t0\t3\n";
    let lists: [Vec<u8>; 10] = [
        bed.into(),
        utf16(&format!("\u{FEFF}{bed}"), u16::to_le_bytes),
        format!("browser position a:1-9\ntrack name=x\n# note\n\t\t\n{bed}")
            .replace('\n', "\r\n")
            .into(),
        format!("My regions: May\n\nchrom\tchromStart\tchromEnd\n{bed}").into(),
        "a  2 6 first 0 -\ntrack 0 3".into(),
        "\"a\"\t2.0\t6e+00\tmy gene\n\"track\"\t0\t3\t\n".into(),
        "Region\n\"a:3-6\"\ntrack:1-3,,\n,,\n".into(),
        "# wanted\na:3\u{2013}6\ntrack: 1 - 3\n".into(),
        "a:3..6\rtrack:1-3\r".into(),
        "a:3-6\ntrack\t0\t3\n".into(),
    ];
    for list in lists {
        folder.write("list", &list);
        assert_eq!(
            folder.bytes("extract t.slp -r list --bare"),
            b"CCGGGAT",
            "{}",
            list.escape_ascii()
        );
    }
    for (list, cause) in [
        ("a\t6\t2", "ends before"),
        ("b\t2\t6", "no record"),
        ("a\t-1\t6", "no row of BED"),
        ("a\t1.000\t2.000", "no row of BED"),
        ("chrom\tstart\tlength", "no row of BED"),
        ("a,2,6", "no row of BED"),
    ] {
        folder.write("list", format!("a:1-2\n{list}\n"));
        folder.fails("extract t.slp -r list", &["list: line 2", cause]);
    }
}
