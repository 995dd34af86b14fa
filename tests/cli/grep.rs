//! `slpcpm grep`, beside GNU grep.

use std::io::Read;
use std::process::{Command, Stdio};

use testkit::inputs;

use crate::Folder;

fn gnu_grep() -> Command {
    let mut command = Command::new("grep");
    command.env("LC_ALL", "C.UTF-8").env_remove("GREP_COLORS").env_remove("GREP_COLOR");
    command
}

#[test]
fn it_prints_what_gnu_grep_prints() {
    let knows_utf8 =
        assert_cmd::Command::from_std(gnu_grep()).args(["-icP", "Ñ"]).write_stdin("ñ").ok();
    if knows_utf8.is_err() {
        return testkit::skip("there is no GNU grep with a UTF-8 locale");
    }
    for (seed, mut rng) in inputs::seeds(60) {
        let odd: &[u8] = rng.choice([&b"\r\n"[..], b"\0", b"\xFF", b"_"]).unwrap();
        let parts =
            [&b"a"[..], b"ab", b"A", b"b", b" ", b"\n", b"\n", "ñ".as_bytes(), "Ñ".as_bytes()];
        let mut text = |len| {
            let part = |_| if rng.u8(..50) == 0 { odd } else { rng.choice(parts).unwrap() };
            (0..len).flat_map(part).copied().collect::<Vec<u8>>()
        };
        let shared = text(150);
        let files = [
            ("one", [&shared[..], &text(10).repeat(40), &shared].concat()),
            ("two", [text(20), shared].concat()),
            ("empty", Vec::new()),
            ("dna.fa", b">a b\nAAaa\naab\r\n>ab\nA".to_vec()),
        ];
        let folder = Folder::with(&files.each_ref().map(|(name, bytes)| (*name, &bytes[..])));
        let names = "one two empty dna.fa";
        folder.bytes(&format!("compress {names} -o all.slp"));
        for _ in 0..8 {
            let flags = "-i -w -v -n -o -a -m2 --no-filename --color=always".split(' ');
            let mut arguments: Vec<_> = flags.filter(|_| rng.u8(..4) == 0).collect();
            arguments.extend(["-c", "-l", "-L", "-q"].into_iter().filter(|_| rng.u8(..12) == 0));
            // GNU grep loses its place among the context of a line that it holds back.
            if odd != b"\xFF" || arguments.contains(&"-a") {
                arguments
                    .extend(["-A1", "-B2", "-C0", "-C3"].into_iter().filter(|_| rng.u8(..6) == 0));
            }
            let is_regex = rng.u8(..3) == 0;
            let patterns = match is_regex {
                true => vec![rng.choice(["^a+b", "b$", "(ab|ñ) +A", "^$", "b[ab]+"]).unwrap()],
                false => {
                    rng.choose_multiple(["ab", "aab", "b a", "ñA", "bbb", "aÑ", "AAAAA", ""], 2)
                }
            };
            arguments.push(if is_regex { "-E" } else { "-F" });
            arguments.extend(patterns.into_iter().flat_map(|pattern| ["-e", pattern]));
            let theirs = gnu_grep()
                .current_dir(folder.0.path())
                .args(&arguments)
                .args(names.split(' '))
                .output()
                .unwrap();
            for texts in ["all.slp", names] {
                let ours = folder
                    .command("grep")
                    .args(&arguments)
                    .args(texts.split(' '))
                    .output()
                    .unwrap();
                let shown = |output: &std::process::Output| {
                    let binary =
                        String::from_utf8_lossy(&output.stderr).matches("inary file").count();
                    (output.status.code(), binary, output.stdout.escape_ascii().to_string())
                };
                assert_eq!(shown(&ours), shown(&theirs), "{seed}: {arguments:?} {texts}");
            }
        }
    }
}

#[test]
fn edits_count_characters_and_search_says_so() {
    let folder = Folder::with(&[("a", "Luis Muñoz\nМосква\n北京大学\n".as_bytes())]);
    assert_eq!(
        folder.rows("grep -k 1 -on -e Munoz -e Масква -e 北京太学 a"),
        ["1:Muñoz", "2:Москва", "3:北京大学"]
    );
    assert_eq!(folder.rows("grep --circular -o квамос -i a"), ["Москва"]);
    folder.fails("search -k 1 -p Масква a", &["slpcpm grep"]);
    folder.fails("grep -E -k 1 x a", &["regular expression"]);
    folder.fails("grep -E ( a", &["unclosed"]);
}

#[test]
fn names_globs_and_errors() {
    let folder =
        Folder::with(&[("v1/a.c", b"x\ny\n"), ("v1/doc/b.md", b"x\n"), ("v2/a.c", b"y\nx\nx")]);
    folder.bytes("compress v1");
    folder.bytes("compress v2/");
    assert_eq!(folder.rows("grep y v2.slp"), ["y"]);
    assert_eq!(folder.rows("grep y v1.slp v2"), ["v1/a.c:y", "v2/a.c:y"]);
    assert_eq!(
        folder.rows("grep -c x v1.slp v2.slp -g *.c"),
        ["v1.slp/v1/a.c:1", "v2.slp/v2/a.c:2"]
    );
    assert_eq!(folder.rows("grep -l x v1.slp -g !doc"), ["v1/a.c"]);
    assert_eq!(folder.rows("grep -l x v1 -g v1/*/* -g *.c -g !a.*"), ["v1/doc/b.md"]);
    assert_eq!(
        folder.rows("grep --distinct -E . v1 v2"),
        ["4 3 v1/a.c v2/a.c x", "2 2 v1/a.c v2/a.c y"]
    );
    assert_eq!(folder.run_with("grep -Hc x", &folder.read("v2.slp")).stdout, b"v2/a.c:2\n");
    let outcome = folder.run("grep y missing v2.slp");
    assert_eq!((outcome.code, &outcome.stdout[..]), (2, &b"v2/a.c:y\n"[..]));
    assert!(outcome.stderr.contains("missing"));
    assert_eq!([folder.run("grep -q y missing v1").code, folder.run("grep z v1").code], [0, 1]);
}

#[test]
fn a_closed_pipe_ends_an_endless_listing() {
    let folder = Folder::with(&[("giant.slg", b"T = \"line\\n\"^1000000000000000")]);
    assert_eq!(folder.rows("grep -c line giant.slg"), ["1000000000000000"]);
    let mut child =
        folder.command("grep -n line giant.slg").stdout(Stdio::piped()).spawn().unwrap();
    let mut head = [0; 14];
    child.stdout.take().unwrap().read_exact(&mut head).unwrap();
    assert_eq!(&head, b"1:line\n2:line\n");
    assert!(child.wait().unwrap().success());
}
