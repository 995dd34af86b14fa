//! `slpcpm index`, and the other commands beside its file.

use fastrand::Rng;
use testkit::inputs;

use crate::Folder;

const SEARCH: &str = "search -k 2 --format hits gene.fa a.slp";

fn indexed() -> Folder {
    let mut rng = Rng::with_seed(0);
    let genome = inputs::random(&mut rng, b"ACGT", 3000);
    let records = inputs::relatives(&mut rng, &genome, 6);
    let folder = Folder::with(&[
        ("a.fa", &inputs::fasta(&records)),
        ("b.fa", &[b">late\n", &genome[..], b"\n"].concat()),
        ("gene.fa", &[b">gene\n", &genome[500..700], b"\n"].concat()),
    ]);
    folder.bytes("compress a.fa");
    folder.bytes("index a.slp");
    folder
}

fn state(folder: &Folder) -> String {
    let lines = folder.rows("info a.slp");
    lines.iter().find_map(|line| line.strip_prefix("index")).unwrap_or("none").trim().into()
}

#[test]
fn every_command_gives_the_same_with_it_and_without() {
    let folder = indexed();
    assert_eq!(state(&folder), "current");
    for line in [
        SEARCH,
        "search -k 10% --format bed gene.fa a.slp",
        "screen gene.fa a.slp",
        "decompress a.slp",
        "rotate --anchor gene.fa a.slp",
        "cluster a.slp",
        "verify a.slp",
    ] {
        let [with, without] = ["", "--no-index"].map(|flag| folder.run(&format!("{line} {flag}")));
        assert!(with.code == 0 && !with.stdout.is_empty(), "{line}: {}", with.stderr);
        assert_eq!((with.stdout, with.stderr), (without.stdout, without.stderr), "{line}");
    }
    assert!(folder.run(&format!("{SEARCH} --stats")).stderr.contains("route: index"));
    assert!(!folder.run(&format!("{SEARCH} --stats --no-index")).stderr.contains("route: index"));
    assert!(folder.rows("info --json a.slp")[0].ends_with(r#","index":"current"}"#));
}

#[test]
fn compress_renews_it_and_one_that_is_left_behind_is_passed_over() {
    let folder = indexed();
    let old = folder.read("a.slp.idx");
    folder.bytes("compress b.fa --append -o a.slp");
    assert_eq!(state(&folder), "current");
    let rows = folder.rows(SEARCH);
    assert!(rows.last().unwrap().contains("late"));

    folder.write("a.slp.idx", old);
    assert_eq!(state(&folder), "stale");
    folder.warns(SEARCH, "a.slp.idx: is for another archive or release");
    assert_eq!(folder.rows(SEARCH), rows);
    folder.bytes("compress b.fa --force -o a.slp");
    assert_eq!(state(&folder), "current");

    folder.write("b.slp.idx", "someone's notes");
    folder.bytes("compress b.fa");
    assert_eq!(folder.read("b.slp.idx"), b"someone's notes");
}

#[test]
fn damage_is_said_once_and_fails_verify() {
    let folder = indexed();
    let rows = folder.bytes(SEARCH);
    let mut index = folder.read("a.slp.idx");
    let half = index.len() / 2;
    index[20..half].fill(0);
    for damaged in [&index[..], &index[..half]] {
        folder.write("a.slp.idx", damaged);
        let outcome = folder.run(SEARCH);
        assert_eq!((outcome.code, &outcome.stdout), (0, &rows));
        assert_eq!(
            outcome.stderr.matches("a.slp.idx: is damaged").count(),
            1,
            "{}",
            outcome.stderr
        );
        folder.fails("verify a.slp", &["a.slp", "its index is damaged"]);
    }
    let mut archive = folder.read("a.slp");
    *archive.last_mut().unwrap() ^= 1;
    folder.write("a.slp", archive);
    folder.write("a.slp.idx", index);
    folder.fails(SEARCH, &["error: a.slp: damaged archive"]);
}

#[test]
fn what_cannot_be_indexed_is_refused_by_name() {
    let folder = indexed();
    folder.fails("index a.fa", &["a.fa: not an slpcpm archive"]);
    folder.fails("index missing.slp", &["missing.slp"]);
    folder.fails("index -", &["must be a file"]);
    folder.bytes("compress b.fa");
    folder.write("b.slp.idx/inside", "");
    folder.fails("index b.slp", &["b.slp.idx"]);
}

#[cfg(unix)]
#[test]
fn it_is_no_more_readable_than_its_archive() {
    use std::fs::{Permissions, set_permissions};
    use std::os::unix::fs::PermissionsExt;

    let folder = indexed();
    set_permissions(folder.0.path().join("a.slp"), Permissions::from_mode(0o600)).unwrap();
    folder.bytes("index a.slp");
    let index = folder.0.path().join("a.slp.idx").metadata().unwrap();
    assert_eq!(index.permissions().mode() % 0o1000, 0o600);
}

#[test]
fn searches_stay_right_while_others_index_and_append() {
    let folder = indexed();
    let search = format!("{SEARCH} --sample a.fa");
    let rows = folder.bytes(&search);
    let append =
        |number| folder.bytes(&format!("compress b.fa --append --sample {number} -o a.slp"));
    std::thread::scope(|scope| {
        scope.spawn(|| (0..10).for_each(|_| _ = folder.bytes("index a.slp")));
        scope.spawn(move || (0..10).for_each(|number| _ = append(number)));
        for _ in 0..30 {
            let outcome = folder.run(&search);
            assert_eq!(outcome.stdout, rows);
            assert!(!outcome.stderr.contains("damaged"), "{}", outcome.stderr);
        }
    });
}

#[cfg(unix)]
#[test]
fn only_an_index_is_replaced() {
    let folder = indexed();
    let at = |name: &str| folder.0.path().join(name);
    folder.write("empty", "");
    std::fs::rename(at("a.slp.idx"), at("elsewhere")).unwrap();
    for target in ["a.slp", "a.fa", "empty", "missing"] {
        let before = std::fs::read(at(target)).ok();
        std::os::unix::fs::symlink(target, at("a.slp.idx")).unwrap();
        folder.fails("index a.slp", &["a.slp.idx: is not an index"]);
        assert_eq!(std::fs::read(at(target)).ok(), before, "{target}");
        folder.bytes("compress a.fa --force");
        assert_eq!(std::fs::read(at(target)).ok(), before, "{target}");
        std::fs::remove_file(at("a.slp.idx")).unwrap();
    }
    folder.write("a.slp.idx", "someone's notes");
    folder.fails("index a.slp", &["a.slp.idx: is not an index"]);

    // An index that is kept on another disk stays there.
    std::fs::remove_file(at("a.slp.idx")).unwrap();
    std::os::unix::fs::symlink("elsewhere", at("a.slp.idx")).unwrap();
    folder.bytes("compress b.fa --append -o a.slp");
    assert!(at("a.slp.idx").is_symlink() && state(&folder) == "current");
}

#[test]
fn what_damage_leaves_of_one_is_renewed_by_every_writer() {
    let folder = indexed();
    folder.write("text.R", [2i32.to_le_bytes().as_slice(), b"ab"].concat());
    folder.write("text.C", [0i32, 1].map(i32::to_le_bytes).concat());
    let mut headless = folder.read("a.slp.idx");
    headless[..8].fill(0);
    for remnant in [&b""[..], b"\x89SL", &headless] {
        for line in [
            "compress a.fa -f",
            "compress b.fa --append -o a.slp",
            "import --format navarro text -f -o a.slp",
            "index a.slp",
        ] {
            folder.write("a.slp.idx", remnant);
            folder.bytes(line);
            assert_eq!(state(&folder), "current", "{line}");
        }
    }
}

#[test]
fn it_serves_an_archive_of_any_name() {
    let folder = indexed();
    folder.write("genomes.db", folder.read("a.slp"));
    folder.bytes("index genomes.db");
    assert!(folder.run("search -k 2 gene.fa genomes.db --stats").stderr.contains("route: index"));
}
