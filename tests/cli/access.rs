//! No output is easier to read than its inputs.

use std::fs::{Permissions, set_permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::process::Command;

use slpcpm::files::Input;

use crate::Folder;

const FASTA: &[u8] = b">t\nTTAGCAACTT\n";

impl Folder {
    fn chmod(&self, name: &str, mode: u32) {
        set_permissions(self.0.path().join(name), Permissions::from_mode(mode)).unwrap();
    }

    /// The mode of a file, in octal.
    fn mode(&self, name: &str) -> String {
        format!("{:o}", self.0.path().join(name).metadata().unwrap().mode() & 0o777)
    }

    /// Runs a script, in which `$0` is the program, with the usual umask. Gives the mode of the file `name`.
    #[track_caller]
    fn mode_after(&self, script: &str, name: &str) -> String {
        let script = format!("umask 022; {script}");
        let mut shell = Command::new("sh");
        shell.args(["-ec", &script, env!("CARGO_BIN_EXE_slpcpm")]).current_dir(self.0.path());
        let output = shell.output().unwrap();
        assert!(output.status.success(), "{script}: {}", output.stderr.escape_ascii());
        self.mode(name)
    }
}

#[test]
fn every_output_has_only_the_rights_of_its_input() {
    for (mode, expected) in [(0o600, "600"), (0o440, "640"), (0o604, "600"), (0o777, "644")] {
        let folder = Folder::with(&[("t.fa", FASTA)]);
        folder.chmod("t.fa", mode);
        for (script, output) in [
            ("$0 compress t.fa", "t.slp"),
            ("$0 compress - -o in.slp < t.fa", "in.slp"),
            ("$0 index t.slp", "t.slp.idx"),
            ("$0 decompress t.slp -o back.fa", "back.fa"),
            ("$0 export t.slp --format navarro -o g", "g.R"),
            ("$0 import g.R --format navarro", "g.slp"),
            ("$0 trim t.fa -o trimmed.fa", "trimmed.fa"),
            ("$0 search -p AACAGC t.slp --sequences hits.fa", "hits.fa"),
        ] {
            assert_eq!(folder.mode_after(script, output), expected, "{script}");
        }
        assert_eq!(
            folder.mode_after("$0 decompress t.slp -C out", "out/t.fa"),
            format!("{mode:o}")
        );
        assert_eq!(
            folder.mode_after("$0 decompress - -C in < t.slp", "in/t.fa"),
            format!("{mode:o}")
        );
        assert_eq!(folder.mode("out"), expected.replace('6', "7").replace('4', "5"));
        assert_eq!(folder.mode_after("cat t.fa | $0 compress - -o p.slp", "p.slp"), "644");
    }
}

#[test]
fn the_directories_that_were_walked_count() {
    let folder = Folder::with(&[("d/a/t.fa", FASTA), ("d/b/t.fa", FASTA)]);
    folder.mode_after("chmod -R a+rX d", "d");
    for (mode, expected) in [(0o755, "644"), (0o750, "640"), (0o711, "600"), (0o744, "600")] {
        folder.chmod("d/a", mode);
        assert_eq!(folder.mode_after("rm -f d.slp; $0 compress d", "d.slp"), expected);
        assert_eq!(folder.mode_after("rm -f d.fa; $0 trim d -o d.fa", "d.fa"), expected);
    }
    assert_eq!(folder.mode_after("$0 compress d --exclude a -o b.slp", "b.slp"), "644");
}

#[test]
fn appending_narrows_and_replacing_never_widens() {
    let folder = Folder::with(&[("t.fa", FASTA), ("u.fa", FASTA)]);
    folder.chmod("t.fa", 0o644);
    folder.chmod("u.fa", 0o600);
    assert_eq!(folder.mode_after("$0 compress t.fa; $0 index t.slp", "t.slp.idx"), "644");
    for script in ["$0 compress u.fa -o t.slp --append", "$0 compress t.fa --force"] {
        assert_eq!([folder.mode_after(script, "t.slp"), folder.mode("t.slp.idx")], ["600"; 2]);
    }
}

#[test]
fn an_archive_in_memory_remembers_the_rights_of_its_files() {
    let folder = Folder::with(&[("t.fa", FASTA), ("u.fa", FASTA)]);
    folder.chmod("t.fa", 0o600);
    let path = |name: &str| folder.0.path().join(name);
    let input = Input::default();
    input.compress(&[path("t.fa")], None).unwrap().save(path("a.slp")).unwrap();
    let opened = slpcpm::Archive::open(path("a.slp")).unwrap();
    input.compress(&[path("u.fa")], Some(&opened)).unwrap().save(path("b.slp")).unwrap();
    slpcpm::Index::new(&opened).archive().save(path("c.slp")).unwrap();
    input.open_sequences(path("t.fa")).unwrap().save(path("d.slp")).unwrap();
    assert_eq!(["a.slp", "b.slp", "c.slp", "d.slp"].map(|name| folder.mode(name)), ["600"; 4]);
}

#[test]
fn the_rights_of_one_group_do_not_pass_to_another() {
    let folder = Folder::with(&[("t.fa", FASTA)]);
    if chown(folder.0.path().join("t.fa"), None, Some(5678)).is_err() {
        return testkit::skip("only root can give a file to any group");
    }
    assert_eq!(folder.mode_after("chmod 640 t.fa; $0 compress t.fa", "t.slp"), "600");
    assert_eq!(folder.mode_after("chmod 644 t.fa; $0 compress t.fa -o u.slp", "u.slp"), "644");
}

#[cfg(target_os = "linux")]
#[test]
fn an_acl_gives_nobody_new_rights() {
    use rustix::fs::{XattrFlags, getxattr, setxattr};

    // The owner may read and write, and user 1234 may read. So the mode is 640, but the group has no rights.
    let mut acl = vec![2, 0, 0, 0];
    for (tag, rights, id) in [(1, 6, !0), (2, 4, 1234u32), (4, 0, !0), (16, 4, !0), (32, 0, !0)] {
        acl.extend([[tag, 0, rights, 0], id.to_le_bytes()].concat());
    }
    let folder = Folder::with(&[("t.fa", FASTA), ("old.slp", b""), ("shared/notes", b"")]);
    let set = |name: &str, kind: &str| {
        let kind = format!("system.posix_acl_{kind}");
        setxattr(folder.0.path().join(name), kind, &acl, XattrFlags::empty())
    };
    if set("old.slp", "access").is_err() {
        return testkit::skip("this file system has no ACLs");
    }
    assert_eq!(folder.mode_after("$0 compress t.fa -o old.slp -f", "old.slp"), "600");

    set("shared", "default").unwrap();
    folder.chmod("t.fa", 0o640);
    assert_eq!(folder.mode_after("$0 compress t.fa -o shared/t.slp", "shared/t.slp"), "640");
    let output = folder.0.path().join("shared/t.slp");
    assert!(getxattr(output, "system.posix_acl_access", &mut [0; 99][..]).is_err());

    set("t.fa", "access").unwrap();
    assert_eq!(folder.mode_after("$0 compress t.fa", "t.slp"), "600");
}
