//! Bad input, full disks, closed pipes and killed runs.

use std::io::{Read, Write};
use std::process::Stdio;

use crate::Folder;

const FASTA: &[u8] = b">t\nTTAGCAACTT\n";

#[test]
fn bad_files_are_named_with_their_cause() {
    let folder = Folder::with(&[
        ("t.fa", FASTA),
        ("foreign.slp", FASTA),
        ("empty.fa", b">e\n"),
        ("blank", b"\n"),
        ("bad.slg", b"\nA = B"),
        ("dir/x", b""),
    ]);
    folder.bytes("compress t.fa");
    folder.write("cut.slp", &folder.read("t.slp")[..200]);
    for command in ["search -p AC", "info", "verify", "decompress"] {
        folder.fails(&format!("{command} missing.slp"), &["missing.slp", "No such file"]);
        folder.fails(&format!("{command} foreign.slp"), &["foreign.slp", "not an slpcpm archive"]);
        folder.fails(&format!("{command} cut.slp"), &["cut.slp", "truncated"]);
    }
    folder.fails("compress t.fa missing.fa -o new.slp", &["missing.fa", "No such file"]);
    folder.fails("search --pattern-list dir t.slp", &["dir", "directory"]);
    folder.fails("compress bad.slg", &["bad.slg", "line 2"]);
    folder.fails("search empty.fa t.slp", &["empty.fa", "record e", "empty"]);
    folder.fails("search blank t.slp", &["blank", "empty"]);
}

#[test]
fn nothing_is_overwritten_unasked() {
    let folder = Folder::with(&[("t.fa", FASTA), ("t.slp", b"precious")]);
    folder.fails("compress t.fa", &["t.slp", "exists", "--force"]);
    folder.fails("compress t.fa -o t.slp --append", &["t.slp", "not an slpcpm archive"]);
    folder.fails("compress t.fa -o ./t.fa --force", &["t.fa", "would be lost"]);
    folder.fails("compress t.slp -o t.fa --force", &["t.fa", "never replaced"]);
    folder.fails("compress t.slp --force", &["t.slp", "input"]);
    assert_eq!(folder.read("t.slp"), b"precious");
    folder.bytes("compress t.fa --force");
    folder.fails("decompress t.slp -o t.fa", &["t.fa", "exists"]);
    folder.bytes("decompress t.slp -o copy.fa");
    assert_eq!([folder.read("t.fa"), folder.read("copy.fa")], [FASTA; 2]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error_and_leaves_no_file() {
    let folder = Folder::with(&[("t.fa", FASTA)]);
    folder.fails("compress t.fa -o /dev/full", &["/dev/full", "No space left"]);
    let search = folder
        .command("search -p AC t.fa")
        .stdout(std::fs::File::create("/dev/full").unwrap())
        .output()
        .unwrap();
    assert!(
        search.status.code() == Some(2)
            && String::from_utf8_lossy(&search.stderr).contains("standard output: No space")
    );

    // A limit on file sizes makes a write to a regular file fail in the same way.
    let script =
        format!("trap '' XFSZ; ulimit -f 0; exec '{}' compress t.fa", env!("CARGO_BIN_EXE_slpcpm"));
    let limited = std::process::Command::new("sh")
        .args(["-c", &script])
        .current_dir(folder.0.path())
        .output()
        .unwrap();
    assert!(
        limited.status.code() == Some(2)
            && String::from_utf8_lossy(&limited.stderr).contains("t.slp: File too large")
    );
    assert_eq!(folder.listing(), ["t.fa"]);
}

#[test]
fn giant_output_streams_and_a_closed_pipe_ends_it_quietly() {
    let folder = Folder::with(&[("t.slg", include_bytes!("../../grammars/thue-morse.slg"))]);
    folder.bytes("compress t.slg");
    let searches = ["chains", "positions", "hits"]
        .map(|format| format!("search -p abb t.slp --format {format}"));
    for command in
        searches.iter().map(String::as_str).chain(["decompress t.slp", "extract t.slp t.slg"])
    {
        let mut child =
            folder.command(command).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut vec![0; 200_000]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]), "{command}");
    }
}

#[test]
fn a_killed_run_leaves_the_old_archive_whole() {
    let mut rng = fastrand::Rng::with_seed(0);
    let input: Vec<u8> =
        b">new\n".iter().copied().chain((0..3_000_000).map(|_| b"ACGT"[rng.usize(..4)])).collect();
    let folder = Folder::with(&[("t.fa", FASTA)]);
    for (option, whole) in [("--append", [FASTA, &input].concat()), ("--force", input.clone())] {
        for delay in [0, 1, 2, 4, 6, 9, 13, 20, 40] {
            folder.bytes("compress t.fa --force");
            let mut child = folder
                .command(&format!("compress - -o t.slp {option}"))
                .stdin(Stdio::piped())
                .spawn()
                .unwrap();
            child.stdin.take().unwrap().write_all(&input).unwrap();
            std::thread::sleep(std::time::Duration::from_millis(delay));
            child.kill().and_then(|()| child.wait()).unwrap();
            let content = folder.bytes("decompress t.slp");
            assert!(content == FASTA || content == whole);
        }
    }
}

#[test]
fn appends_at_the_same_time_lose_no_sample() {
    let folder = Folder::with(&[("t.fa", FASTA)]);
    folder.bytes("compress t.fa");
    let append = |number| {
        folder.write(&format!("{number}.fa"), FASTA);
        folder.command(&format!("compress {number}.fa -o t.slp --append")).spawn().unwrap()
    };
    for mut child in [1, 2, 3, 4, 5, 6].map(append) {
        assert!(child.wait().unwrap().success());
    }
    assert_eq!(folder.bytes("decompress t.slp"), FASTA.repeat(7));
}
