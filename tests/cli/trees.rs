//! Directories in, and directories out.

use std::ffi::OsStr;
use std::fs;
use std::io::{Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::path::{Path, PathBuf};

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
        outcome.stderr.lines().count() == 1 && outcome.stderr.contains("broken.gz"),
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
        ("c.gz", &gzip(b"its name is taken")),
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

/// Each path below a folder with its mode, its time, and its bytes or what it links to.
fn snapshot(folder: &Path) -> Vec<(PathBuf, u32, i64, Vec<u8>)> {
    let entries = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().map(Result::unwrap);
    let describe = |entry: walkdir::DirEntry| {
        let found = entry.metadata().unwrap();
        let content = match entry.path().read_link() {
            Ok(target) => target.as_os_str().as_bytes().into(),
            Err(_) => fs::read(entry.path()).unwrap_or_default(),
        };
        (entry.path().strip_prefix(folder).unwrap().into(), found.mode(), found.mtime(), content)
    };
    entries.map(describe).collect()
}

#[test]
fn a_tree_comes_back_as_it_was() {
    let binary = gzip(b"X\n\0\0\0\x03");
    let folder = Folder::with(&[
        ("t/private/key", b"secret"),
        ("t/run.sh", b"#!/bin/sh"),
        ("t/reads.bam", &gzip(b"BAM\x01\0\0\0\0")),
        ("t/model.rds", &binary),
        ("t/model.bin.gz", &binary),
        ("t/logo.svgz", &gzip(b"<svg/>")),
        ("t/old.tgz", &gzip(&[0; 1024])),
        ("t/plain.gz", b"not packed at all"),
        ("t/a.fa", b">a\nGATTACAGGC\n"),
        ("t/a.fa.gz", &gzip(b">b\nCCCCATATGG\n")),
        ("outside/notes", b"never read"),
    ]);
    let path = |name: &str| folder.0.path().join(name);
    fs::write(path("t").join(OsStr::from_bytes(b"caf\xE9")), "Latin-1").unwrap();
    fs::create_dir_all(path("t/empty/too")).unwrap();
    for (target, link) in
        [("a.fa", "b.fa"), ("../outside/notes", "c.fa"), ("nowhere", "gone"), ("private", "dir")]
    {
        symlink(target, path("t").join(link)).unwrap();
    }
    for (name, mode) in
        [("private/key", 0o600), ("private", 0o500), ("run.sh", 0o755), ("empty", 0o1777)]
    {
        fs::set_permissions(path("t").join(name), PermissionsExt::from_mode(mode)).unwrap();
    }
    for (number, (name, ..)) in (0..).zip(snapshot(&path("t"))) {
        let time = filetime::FileTime::from_unix_time(1_000_000_007 * (number % 3) - number, 0);
        filetime::set_symlink_file_times(path("t").join(name), time, time).unwrap();
    }
    let before = snapshot(&path("t"));

    for line in ["compress t", "compress t.slp -o again.slp", "compress t -o t.slp --append"] {
        folder.bytes(line);
    }
    for archive in ["t", "again"] {
        folder.bytes(&format!("decompress {archive}.slp -C {archive}-back"));
        assert_eq!(snapshot(&path(&format!("{archive}-back/t"))), before);
    }
    assert_eq!(folder.rows("grep -l Latin t.slp"), [r"t/caf\xE9"]);
    // A file that is kept packed is still searched.
    assert!(folder.rows("search -p CCCCATATGG t.slp")[0].contains("t/a.fa.gz"));
    for top in ["t", "t-back/t", "again-back/t"] {
        fs::set_permissions(path(top).join("private"), PermissionsExt::from_mode(0o700)).unwrap();
    }
}

#[test]
fn a_link_to_a_file_that_was_unpacked_still_leads_to_it() {
    let packed = gzip(b"news\n");
    let folder = Folder::with(&[("t/a/NEWS.gz", &packed), ("t/a/other.gz", &packed)]);
    symlink("a/NEWS.gz", folder.0.path().join("t/latest.gz")).unwrap();
    folder.bytes("compress t");
    folder.bytes("decompress t.slp -C out");
    let read = |name: &str| fs::read(folder.0.path().join("out/t").join(name)).unwrap();
    let mut linked = Vec::new();
    flate2::read::MultiGzDecoder::new(&read("latest.gz")[..]).read_to_end(&mut linked).unwrap();
    assert_eq!([linked, read("a/other")], [b"news\n"; 2]);
}

#[test]
fn the_kept_tree_of_format_3_comes_back() {
    let folder = Folder::with(&[("tree.slp", include_bytes!("../archives/v3/tree.slp"))]);
    folder.bytes("decompress tree.slp -C .");
    let found = snapshot(&folder.0.path().join("tree"));
    let found = found.iter().map(|(name, mode, time, content)| {
        format!(
            "{} {mode:o} {} {}",
            name.as_os_str().as_bytes().escape_ascii(),
            time - 1_700_000_000,
            content.len()
        )
    });
    let expected = [
        " 40750 0 0",
        r"caf\xe9 100644 60 8",
        "empty 40700 0 0",
        "link 120777 0 6",
        "notes 100640 0 6",
        "v1.txt 100600 -60 40000",
        "v2.txt 100755 0 40003",
    ];
    assert_eq!(found.collect::<Vec<_>>(), expected);
}

#[test]
fn set_id_bits_are_not_kept_and_a_named_file_keeps_only_its_mode() {
    let folder = Folder::with(&[("tool", b"x")]);
    let path = |name: &str| folder.0.path().join(name);
    fs::set_permissions(path("tool"), PermissionsExt::from_mode(0o6755)).unwrap();
    filetime::set_file_mtime(path("tool"), filetime::FileTime::zero()).unwrap();
    folder.bytes("compress tool");
    folder.bytes("decompress tool.slp -C back");
    let found = path("back/tool").metadata().unwrap();
    assert!(found.mode() == 0o100755 && found.mtime() > 0);
}

#[test]
fn a_link_to_a_genome_outside_the_tree_is_read() {
    let folder = Folder::with(&[("store/0f3a", &gzip(b">g\nGATTACAGGC\n")), ("work/notes", b"")]);
    symlink("../store/0f3a", folder.0.path().join("work/g.fa.gz")).unwrap();
    symlink("../store", folder.0.path().join("work/all")).unwrap();
    folder.warns("compress work", "work/all: it is kept as a link");
    folder.bytes("decompress work.slp -C back");
    assert_eq!(folder.read("back/work/g.fa"), b">g\nGATTACAGGC\n");
}

#[test]
fn named_files_are_unpacked_only_if_they_hold_sequences_or_are_named_as_packed_text() {
    let [fasta, text, binary] = [&b">a\nGATTACAGGC\n"[..], b"text", b"\0\x01"].map(gzip);
    let folder = Folder::with(&[
        ("download", &fasta),
        ("a.fa.gz", &fasta),
        ("a.fa", b">b\nA\n"),
        ("b.txt.gz", &text),
        ("c.svgz", &text),
        ("d.gz", &binary),
    ]);
    let names = "download a.fa.gz a.fa b.txt.gz c.svgz d.gz";
    folder.bytes(&format!("compress {names} -o all.slp"));
    folder.bytes("decompress all.slp -C back");
    let restored =
        ["download", "b.txt", "c.svgz", "d.gz"].map(|name| folder.read(&format!("back/{name}")));
    assert_eq!(restored, [&b">a\nGATTACAGGC\n"[..], b"text", &text, &binary]);
    // The shorter name is taken, so the file is packed again.
    let mut content = String::new();
    flate2::read::MultiGzDecoder::new(&folder.read("back/a.fa.gz")[..])
        .read_to_string(&mut content)
        .unwrap();
    assert_eq!(content, ">a\nGATTACAGGC\n");

    folder.bytes(&format!("compress {names} -o packed.slp --keep-packed"));
    folder.bytes("decompress packed.slp -C packed");
    assert!(
        names.split(' ').all(|name| folder.read(name) == folder.read(&format!("packed/{name}")))
    );
    assert_eq!(
        folder.rows("search -p GATTACAGGC packed.slp"),
        folder.rows("search -p GATTACAGGC all.slp")
    );
}

#[test]
fn names_are_relative_however_the_paths_were_spelt() {
    let folder =
        Folder::with(&[("a/x", b"1"), ("b/x/y", b"2"), ("here/x/z", b"3"), ("here/c/x", b"4")]);
    let top = folder.0.path().canonicalize().unwrap();
    let line =
        format!("compress {}/a/x ../b/x/ ./x c/../c/x -o ../all.slp --prefix p/", top.display());
    assert!(folder.command(&line).current_dir(top.join("here")).status().unwrap().success());
    let above = format!("p{}", top.display());
    assert_eq!(
        samples(&folder, "all.slp"),
        [&format!("{above}/a/x"), &format!("{above}/b/x/y"), "p/x/z", "p/c/x"]
    );
    folder.bytes("decompress all.slp -C back");
    folder.fails("compress a -o a.slp --prefix ../up", &["holds `..`"]);
    folder.fails("compress a/x -o a.slp --sample /etc/x", &["is absolute"]);
}

#[test]
fn an_append_makes_the_archive_and_passes_over_what_it_has() {
    let folder = Folder::with(&[("logs/1.log.gz", &gzip(b"one")), ("other/logs", b"a file")]);
    let append = "compress logs -o logs.slp --append";
    folder.bytes(append);
    let first = folder.read("logs.slp");
    folder.bytes(append);
    assert_eq!(folder.read("logs.slp"), first);
    folder.write("logs/2.log", "two");
    folder.bytes(append);
    assert_eq!(samples(&folder, "logs.slp"), ["logs/1.log.gz", "logs/2.log"]);

    folder.write("logs/2.log", "owt");
    folder.fails(append, &["logs/2.log", "--prefix"]);
    folder.fails("compress other/logs -o logs.slp --append", &["--prefix"]);
    folder.bytes(&format!("{append} --prefix later"));
    assert_eq!(folder.bytes("decompress logs.slp"), b"onetwooneowt");
}

#[test]
fn appends_that_all_find_the_archive_missing_lose_nothing() {
    let folder = Folder::with(&[]);
    let start = |number| {
        let mut command =
            folder.command(&format!("compress - --sample {number} -o all.slp --append"));
        let mut child = command.stdin(std::process::Stdio::piped()).spawn().unwrap();
        // More than a pipe holds, so that the command has looked for the archive by now.
        child.stdin.as_mut().unwrap().write_all(&[b'a'; 1 << 20]).unwrap();
        child
    };
    for mut child in [0, 1, 2].map(start) {
        assert!(child.wait().unwrap().success());
    }
    assert_eq!(samples(&folder, "all.slp"), ["0", "1", "2"]);
}

#[test]
fn the_level_sets_how_hard_text_is_packed() {
    let rng = &mut fastrand::Rng::with_seed(0);
    let words: Vec<_> = (0..300).map(|_| testkit::inputs::random(rng, b"etaoinshr", 7)).collect();
    let text: Vec<_> = (0..20_000).map(|_| &words[rng.usize(..words.len())][..]).collect();
    let folder = Folder::with(&[("text", &text.join(&b' '))]);
    let [low, high] =
        [1, 19].map(|level| folder.bytes(&format!("compress text -o - --level {level}")).len());
    assert!(high < low, "{high} {low}");
    folder.fails("compress text --level 23", &["from 1 to 22"]);
}
