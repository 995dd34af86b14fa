//! Redirections, pipes, signals and appends must cost the user nothing.

use std::fs::{self, Permissions};
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::Folder;

const FASTA: &[u8] = b">t\nTTAGCAACTT\n";

/// A bash script, in which `$0` is the program.
fn bash(folder: &Folder, script: &str) -> Command {
    let mut command = Command::new("bash");
    command.args(["-ec", script, env!("CARGO_BIN_EXE_slpcpm")]).current_dir(folder.0.path());
    command
}

#[track_caller]
fn succeeds(folder: &Folder, script: &str) {
    let output = bash(folder, script).output().unwrap();
    assert!(output.status.success(), "{script}: {}", output.stderr.escape_ascii());
}

#[test]
fn a_name_of_an_open_stream_is_written_as_that_stream() {
    let folder = Folder::with(&[("t.fa", FASTA)]);
    folder.bytes("compress t.fa");
    std::os::unix::fs::symlink("/dev/stdout", folder.0.path().join("link")).unwrap();
    for output in [
        "/dev/stdout --force >>",
        "/dev/stdout >>",
        "/dev/stderr --force 2>>",
        "/dev/fd/7 --force 7>>",
        "link --force >>",
        "all.fa --force >>",
    ] {
        folder.write("all.fa", "old\n");
        succeeds(&folder, &format!("$0 decompress t.slp -o {output} all.fa"));
        assert_eq!(folder.read("all.fa"), [b"old\n", FASTA].concat(), "{output}");
    }
    succeeds(&folder, "{ echo a; $0 decompress t.slp -o /dev/stdout; echo b; } > all.fa");
    assert_eq!(folder.read("all.fa"), [b"a\n", FASTA, b"b\n"].concat());
    folder.fails("search -p AC t.fa --plot ./out --sequences out --force", &["same file"]);
    succeeds(
        &folder,
        "$0 search -p AC t.fa --sequences all.fa -f 2>&1 >> all.fa | grep 'same file'",
    );
}

#[test]
fn one_closed_pipe_leaves_the_other_outputs_whole() {
    let text = format!(">t\n{}\n", "GATTACAGGCATCGTTAGCCAAAAAAAAAAAAAAAAAAAA".repeat(5000));
    let folder = Folder::with(&[("t.fa", text.as_bytes())]);
    let search = "search -p GATTACAGGCATCGTTAGCC t.fa --format hits --force";
    let rows = folder.bytes(&format!("{search} --sequences whole.fa --plot whole.svg"));

    succeeds(&folder, &format!("$0 {search} --sequences >(head -2) --plot a.svg > a.tsv"));
    succeeds(&folder, &format!("$0 {search} --sequences b.fa --plot >(true) > b.tsv"));
    succeeds(&folder, &format!("$0 {search} --sequences c.fa --plot c.svg > >(head -2)"));
    assert!(folder.read("a.tsv") == rows && folder.read("b.tsv") == rows);
    for name in ["a.svg", "b.fa", "c.fa", "c.svg"] {
        assert!(folder.read(name) == folder.read(&format!("whole{}", &name[1..])), "{name}");
    }
}

/// Starts a search that has made its temporary file, and waits for its text.
fn waiting_search(folder: &Folder, preamble: &str) -> Child {
    let script = format!("{preamble} exec $0 search -p AACAGC - --sequences out.fa");
    let child = bash(folder, &script).stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
    for _ in 0..3000 {
        if !folder.listing().is_empty() {
            break;
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    assert!(folder.listing()[0].starts_with(".slpcpm-"));
    child
}

#[test]
fn a_signal_leaves_no_temporary_file() {
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
        let folder = Folder::with(&[]);
        // A test that runs in the background, or under nohup, hands down an ignored signal.
        if bash(&folder, &format!("kill -{signal} $$")).status().unwrap().success() {
            testkit::skip(&format!("signal {signal} is ignored here"));
            continue;
        }
        let mut child = waiting_search(&folder, "");
        let _still_open = child.stdin.take();
        succeeds(&folder, &format!("kill -{signal} {}", child.id()));
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert_eq!(folder.listing(), [""; 0]);
    }
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let folder = Folder::with(&[]);
    let mut child = waiting_search(&folder, "trap '' HUP;");
    succeeds(&folder, &format!("kill -HUP {}", child.id()));
    child.stdin.take().unwrap().write_all(FASTA).unwrap();
    assert!(child.wait().unwrap().success());
    assert_eq!(folder.listing(), ["out.fa"]);
}

#[test]
fn an_append_keeps_the_owner_and_respects_a_read_only_archive() {
    let folder = Folder::with(&[("t.fa", FASTA), ("u.fa", FASTA)]);
    folder.bytes("compress t.fa");
    let path = folder.0.path().join("t.slp");
    fs::set_permissions(&path, Permissions::from_mode(0o444)).unwrap();
    folder.fails("compress u.fa -o t.slp --append", &["t.slp", "read-only"]);

    fs::set_permissions(&path, Permissions::from_mode(0o660)).unwrap();
    fs::set_permissions(folder.0.path().join("u.fa"), Permissions::from_mode(0o666)).unwrap();
    // Only root can do this; for others the test is of the mode.
    _ = std::os::unix::fs::chown(&path, Some(1234), Some(5678));
    let access = || path.metadata().map(|found| (found.uid(), found.gid(), found.mode())).unwrap();
    let before = access();
    folder.bytes("compress u.fa -o t.slp --append");
    assert_eq!(access(), before);
    assert_eq!(folder.bytes("decompress t.slp"), FASTA.repeat(2));
}

/// `flock` as NFS has it or, with `NO_LOCKS` set, as a file system without locks.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
const NETWORK_FLOCK: &str = "
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>
int flock(int fd, int operation) {
    if (getenv(\"NO_LOCKS\")) return errno = ENOLCK, -1;
    if ((fcntl(fd, F_GETFL) & O_ACCMODE) == O_RDONLY) return errno = EBADF, -1;
    return syscall(SYS_flock, fd, operation);
}";

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[test]
fn appends_on_network_file_systems_lose_no_sample() {
    let folder = Folder::with(&[("t.fa", FASTA), ("flock.c", NETWORK_FLOCK.as_bytes())]);
    succeeds(&folder, "cc -shared -fPIC flock.c -o flock.so");
    let append = |variables: &str, number: usize| {
        let script = format!(
            "{variables} LD_PRELOAD=./flock.so $0 compress t.fa --sample {number} -o t.slp --append"
        );
        bash(&folder, &script).stderr(Stdio::piped()).spawn().unwrap()
    };
    for (variables, fewest) in [("", 6), ("NO_LOCKS=1", 1)] {
        folder.bytes("compress t.fa --force");
        let children = [1, 2, 3, 4, 5, 6].map(|number| append(variables, number));
        let outputs = children.map(|child| child.wait_with_output().unwrap());
        let appended = outputs.iter().filter(|output| output.status.success()).count();
        assert!(appended >= fewest);
        assert_eq!(folder.bytes("decompress t.slp"), FASTA.repeat(1 + appended));
        assert_eq!(folder.listing(), ["flock.c", "flock.so", "t.fa", "t.slp"]);
    }
    folder.write(".t.slp.lock", "");
    let refused = append("NO_LOCKS=1", 7).wait_with_output().unwrap();
    assert!(String::from_utf8_lossy(&refused.stderr).contains("another append is running"));
}

#[test]
fn a_signal_during_an_append_changes_nothing_or_says_so() {
    let genome = testkit::inputs::random(&mut fastrand::Rng::with_seed(0), b"ACGT", 2_000_000);
    let folder = Folder::with(&[("a.fa", &testkit::inputs::fasta(&[genome])), ("t.fa", FASTA)]);
    folder.bytes("compress a.fa");
    folder.bytes("index a.slp");
    let files = || ["a.slp", "a.slp.idx"].map(|name| folder.read(name));
    for round in 0..12 {
        let before = files();
        let mut append =
            folder.command(&format!("compress t.fa --append -o a.slp --sample {round}"));
        let mut child = append.stderr(Stdio::piped()).spawn().unwrap();
        // The second temporary file is the index's.
        while child.try_wait().unwrap().is_none() && folder.listing().len() < 6 {}
        std::thread::sleep(Duration::from_millis(round * round / 2));
        if child.try_wait().unwrap().is_none() {
            succeeds(&folder, &format!("kill -TERM {}", child.id()));
        }
        let output = child.wait_with_output().unwrap();
        let is_told = output.status.success()
            || output.stderr.ends_with(b"appended before the signal came\n");
        assert_eq!(files() != before, is_told, "round {round}");
        assert!(folder.rows("info --json a.slp")[0].contains("current"));
        assert_eq!(folder.listing().len(), 4);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn no_file_appears_unless_every_output_is_whole() {
    let folder = Folder::with(&[("t.fa", FASTA)]);
    for line in [
        "trim t.fa --report new",
        "rotate t.fa --report new",
        "cluster t.fa --representatives new",
        "diff t.fa t.fa --plot new",
        "screen t.fa t.fa --plot new",
        "search t.fa t.fa --plot new --sequences other",
    ] {
        let status = bash(&folder, &format!("$0 {line} >/dev/full")).output().unwrap().status;
        assert_eq!((status.code(), folder.listing()), (Some(2), vec!["t.fa".into()]), "{line}");
    }
}
