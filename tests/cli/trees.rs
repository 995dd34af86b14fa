//! Directories in, and directories out.

use std::io::Write;
use std::os::unix::fs::symlink;

use slpcpm::Builder;

use crate::Folder;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn samples(folder: &Folder, archive: &str) -> Vec<String> {
    let archive = slpcpm::Archive::open(folder.0.path().join(archive)).unwrap();
    archive.samples().map(|sample| sample.name().into()).collect()
}

#[test]
fn a_tree_comes_back_unpacked() {
    let broken = &gzip(b"cut short")[..15];
    let folder = Folder::with(&[
        ("t/a/b.txt.gz", &gzip(b"packed")),
        ("t/a-b", b"sorts before a/"),
        ("t/broken.gz", broken),
        ("t/c", b"plain"),
        ("t/c.gz", &gzip(b"its name is taken")),
        ("t/g.slg", b"no grammar"),
        ("t/target/x.o", b"excluded"),
        ("t/out.slp", b"replaced"),
    ]);
    symlink("c", folder.0.path().join("t/link")).unwrap();
    let outcome = folder.run("compress t -o t/out.slp -f --exclude target");
    assert!(
        outcome.stderr.contains("(2 in all)") && outcome.stderr.contains("broken.gz"),
        "{}",
        outcome.stderr
    );
    assert_eq!(
        samples(&folder, "t/out.slp"),
        ["t/a-b", "t/a/b.txt.gz", "t/broken.gz", "t/c", "t/c.gz", "t/g.slg"]
    );

    folder.bytes("decompress t/out.slp -C back");
    let expected = [
        ("a/b.txt", &b"packed"[..]),
        ("broken.gz", broken),
        ("c.gz", b"its name is taken"),
        ("g.slg", b"no grammar"),
    ];
    for (name, bytes) in expected {
        assert_eq!(folder.read(&format!("back/t/{name}")), bytes);
    }
    folder.write("back/t/c", "mine");
    folder.fails("decompress t/out.slp -C back", &["--force"]);
    assert_eq!(folder.read("back/t/c"), b"mine");
    folder.bytes("decompress t/out.slp -C back -f --sample */c");
    assert_eq!(folder.read("back/t/c"), b"plain");
    assert_eq!(folder.bytes("extract t/out.slp t/c:2-4 t/c:1-1 --bare"), b"laip");

    folder.write("list", "t/a/.\r\nt/c\n");
    folder.bytes("compress --files-from list -o listed.slp");
    assert_eq!(samples(&folder, "listed.slp"), ["b.txt.gz", "c"]);
}

#[test]
fn no_name_leads_out_of_the_folder() {
    let folder = Folder::with(&[("outside/kept", b"kept"), ("out/file", b"")]);
    symlink("../outside", folder.0.path().join("out/link")).unwrap();
    symlink("../outside/kept", folder.0.path().join("out/kept")).unwrap();
    let absolute = folder.0.path().join("outside/new").display().to_string();
    let long = "x".repeat(300);
    for name in [
        "../outside/new",
        "a/../../new",
        &absolute,
        "link/new",
        "kept",
        "file/new",
        "./first",
        "first/new",
        "",
        "a/",
        &long,
    ] {
        let mut builder = Builder::new();
        builder.add("first", &b"1"[..]).unwrap().add(name, &b"2"[..]).unwrap();
        folder.write("a.slp", builder.finish().unwrap().as_bytes());
        folder.fails("decompress a.slp -C out --force", &["nothing was written"]);
        let count = |name: &str| folder.0.path().join(name).read_dir().unwrap().count();
        assert_eq!(
            (count("out"), count("outside"), folder.read("outside/kept")),
            (3, 1, b"kept".into())
        );
    }
}

#[test]
fn other_commands_skip_what_does_not_suit_them() {
    let folder = Folder::with(&[
        ("d/a.fa", b">a\nGATTACAGGC\n"),
        ("d/notes", b"GATTACAGGC is in a"),
        ("d/x.docx", b"PK\x03\x04"),
        ("refs/r.fa", b">r\nTACAGGCGAT\n"),
        ("refs/README", b"designs"),
        ("b.fa", b">b\nGATTACAGGC\n"),
    ]);
    folder.bytes("compress b.fa -o d/b.slp");
    let holders = |line: &str, column: usize| {
        let rows = folder.rows(line);
        rows.iter().map(|row| row.split(' ').nth(column).unwrap()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(holders("search -p GATTACAGGC d", 1), "d/a.fa b.fa d/notes");
    assert_eq!(holders("search -p GATTACAGGC d --sample *.fa", 1), "d/a.fa b.fa");
    assert_eq!(holders("screen -p GATTACAGGC d", 1), "d/a.fa b.fa");
    assert_eq!(holders("compare refs d", 0), "d/a.fa b.fa");
    folder.warns("search -p GATTACAGGC d", "x.docx: skipped (1 in all)");
    folder.warns("cluster d", "skipped (2 in all)");
}

#[test]
fn exclusions_follow_gits_rules_but_have_no_comments() {
    let folder =
        Folder::with(&[("build/t/#a#", b"x"), ("build/t/a.o", b"x"), ("build/t/keep.o", b"x")]);
    folder.bytes("compress build/t -o t.slp --exclude #*# --exclude *.o --exclude !keep.o");
    assert_eq!(samples(&folder, "t.slp"), ["t/keep.o"]);
    assert_eq!(folder.rows("grep -l x build -g #*"), ["build/t/#a#"]);

    let named = folder.0.path().join("build/t/a.o");
    let line = format!("compress {} -o a.slp --exclude build", named.display());
    assert!(folder.command(&line).current_dir(named.parent().unwrap()).status().unwrap().success());
    assert_eq!(samples(&folder, "build/t/a.slp"), ["a.o"]);
}
