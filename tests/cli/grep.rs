//! `slpcpm grep`, beside GNU grep.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Command, Stdio};

use testkit::inputs;

use crate::Folder;

fn gnu_grep() -> Command {
    let mut command = Command::new("grep");
    command.env("LC_ALL", "C.UTF-8").env_remove("GREP_COLORS").env_remove("GREP_COLOR");
    command
}

fn lacks_gnu_grep() -> bool {
    assert_cmd::Command::from_std(gnu_grep()).args(["-icP", "Ñ"]).write_stdin("ñ").ok().is_err()
}

#[test]
fn it_prints_what_gnu_grep_prints() {
    if lacks_gnu_grep() {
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
        let end = if odd == b"\r\n" { odd } else { b"\n" };
        let files = [
            ("one", [&shared[..], &text(10).repeat(40), &shared].concat()),
            ("two", [text(20), shared].concat()),
            ("empty", Vec::new()),
            ("dna.fa", [b">a b\nAAaa\naab", end, b">ab\nA"].concat()),
        ];
        let folder = Folder::with(&files.each_ref().map(|(name, bytes)| (*name, &bytes[..])));
        let names = "one two empty dna.fa";
        folder.bytes(&format!("compress {names} -o all.slp"));
        for _ in 0..8 {
            let flags =
                "-i -w -v -n -o -a -m2 -h -x -b -Z -s -r --line-buffered --color=always".split(' ');
            let mut arguments: Vec<_> = flags.filter(|_| rng.u8(..4) == 0).collect();
            arguments.extend(["-c", "-l", "-L", "-q"].into_iter().filter(|_| rng.u8(..12) == 0));
            // GNU grep loses its place among the context of a line that it holds back.
            if odd != b"\xFF" || arguments.contains(&"-a") {
                arguments
                    .extend(["-A1", "-B2", "-C0", "-C3"].into_iter().filter(|_| rng.u8(..6) == 0));
            }
            // GNU grep takes the CR of CRLF for a character, which `-x` and `$` would show.
            let has_returns = odd == b"\r\n";
            arguments.retain(|&flag| flag != "-x" || !has_returns);
            let is_regex = rng.u8(..3) == 0;
            let expressions = ["^a+b", "(ab|ñ) +A", "b[ab]+", "[[:upper:]]b", "b$", "^$"];
            let expressions = &expressions[..if has_returns { 4 } else { 6 }];
            let patterns = match is_regex {
                true => vec![*rng.choice(expressions).unwrap()],
                false => {
                    rng.choose_multiple(["ab", "aab", "b a", "ñA", "bbb", "aÑ", "AAAAA", ""], 2)
                }
            };
            // An empty word would stand after the CR.
            arguments.retain(|&flag| flag != "-w" || !has_returns || !patterns.contains(&""));
            // With all three of these, GNU grep prints an empty line after each match.
            if ["-w", "-x", "-o"].iter().all(|flag| arguments.contains(flag)) {
                arguments.retain(|&flag| flag != "-w");
            }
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
fn posix_classes_are_those_of_gnu_grep() {
    if lacks_gnu_grep() {
        return testkit::skip("there is no GNU grep with a UTF-8 locale");
    }
    let others =
        "ñÑßяЯǅ中ª٣²½€«—。😀\u{85}\u{A0}\u{AD}\u{301}\u{2003}\u{2007}\u{200B}\u{2028}\u{3000}";
    let ascii = ('\x01'..='\x7F').filter(|&letter| letter != '\n' && letter != '\r');
    let text: String = ascii.chain(others.chars()).flat_map(|letter| [letter, '\n']).collect();
    let folder = Folder::with(&[("a", text.as_bytes())]);
    for name in
        "alnum alpha blank cntrl digit graph lower print punct space upper xdigit".split(' ')
    {
        for class in [format!("[[:{name}:]]"), format!("^[^_[:{name}:]]")] {
            let arguments = ["-nE", &class, "a"];
            let theirs = gnu_grep().current_dir(folder.0.path()).args(arguments).output().unwrap();
            let ours = folder.bytes(&format!("grep -nE {class} a"));
            assert_eq!(str::from_utf8(&ours), str::from_utf8(&theirs.stdout), "{class}");
        }
    }
    assert_eq!(folder.rows("grep -cE (?-u:[[:upper:]])|(x(?-u))?[[:upper:]&&Я] a"), ["27"]);
    folder.fails("grep -E [:alpha:] a", &["[[:alpha:]]"]);
}

fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    "\u{FEFF}".encode_utf16().chain(text.encode_utf16()).flat_map(bytes_of).collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// An archive whose samples have exactly these bytes.
fn archive_of(samples: &[(&str, &[u8])]) -> Vec<u8> {
    let mut builder = slpcpm::Builder::new();
    for &(name, bytes) in samples {
        builder.raw(bytes.starts_with(b"\x1F\x8B")).add(name, bytes).unwrap();
    }
    builder.finish().unwrap().as_bytes().into()
}

#[test]
fn a_file_as_people_save_it_gives_the_clean_result() {
    let list = "Muñoz\n\nAC\n \n";
    for text in ["Muñoz\n\nLuis Muñoz\nAC\nMuñoz y\n", ">Muñoz\nAC\nACGT\n>Muñoz y\nAC\n"] {
        let saved = |text: &str| {
            let crlf = text.replace('\n', "\r\n");
            [
                text.into(),
                crlf.clone().into_bytes(),
                format!("\u{FEFF}{text}").into(),
                utf16(&crlf, u16::to_le_bytes),
                utf16(text, u16::to_be_bytes),
                gzip(&utf16(text, u16::to_le_bytes)),
            ]
        };
        let folder = Folder::with(&[("clean", text.as_bytes()), ("words", b"Mu\xC3\xB1oz\nAC")]);
        let questions = [
            "-n -x -f LIST",
            "-n -o -f LIST",
            "-c -v -E z$|^$",
            "-o -E ^.*$",
            "-c -E [^zC]$",
            "-c -x -E .?M.*z",
            "-o -k1 Muñozz",
            "-n -x -k2 Munoz",
        ];
        let ask = |question: &str, list: &str, file: &str| {
            folder.rows(&format!("grep {} {file}", question.replace("LIST", list)))
        };
        let expected = questions.map(|question| ask(question, "words", "clean"));
        for (file, list) in saved(text).into_iter().zip(saved(list)) {
            folder.write("saved.slp", archive_of(&[("saved", &file)]));
            folder.write("saved", &file);
            folder.write("list", list);
            for name in ["saved", "saved.slp"] {
                let found = questions.map(|question| ask(question, "list", name));
                assert_eq!(found, expected, "{name} {}", file.escape_ascii());
            }
        }
    }
}

#[test]
fn a_pattern_may_name_the_return_and_latin_1_stays_bytes() {
    let folder = Folder::with(&[("a", b"dos\r\nunix\nbar\rs\n"), ("b", b"\xEF\xBB\xBFMu\xF1oz\n")]);
    assert_eq!(folder.bytes(r"grep -E s\r$ a"), b"dos\r\n");
    assert_eq!(folder.bytes("grep -E r$|^s|os$ a"), b"dos\r\n");
    assert_eq!(folder.command("grep -c").args(["\r", "a"]).output().unwrap().stdout, b"2\n");
    assert_eq!(folder.bytes("grep -a Mu b"), b"Mu\xF1oz\n");
}

#[test]
fn archives_are_opened_below_a_directory_and_within_archives() {
    let inner = archive_of(&[("a.c", b"x1\n"), ("b.md", b"x2\n")]);
    let outer = archive_of(&[("in.slp", &inner), ("c.gz", &gzip(b"x3\n"))]);
    let folder = Folder::with(&[("d/v1.slp", &inner), ("d/v2.slp", &outer), ("d/no.slp", b"x4\n")]);
    folder.bytes("index d/v1.slp");
    let all = [
        "d/no.slp:x4",
        "d/v1.slp/a.c:x1",
        "d/v1.slp/b.md:x2",
        "d/v2.slp/in.slp/a.c:x1",
        "d/v2.slp/in.slp/b.md:x2",
        "d/v2.slp/c.gz:x3",
    ];
    assert_eq!(folder.rows("grep -a -E . d"), all);
    assert_eq!(folder.rows("grep x d --include *.c"), [all[1], all[3]]);
    assert_eq!(folder.rows("grep x d --include v2.slp --exclude *.md"), [all[3], all[5]]);
    assert_eq!(folder.rows("grep x d --exclude v2.slp --exclude *.c"), [all[0], all[2]]);
    assert_eq!(folder.rows("grep x d/v1.slp --exclude a.* --include *.c"), ["a.c:x1"]);
    assert_eq!(folder.run("grep x d/v1.slp --include *.c --exclude a.*").code, 1);
}

fn tar_of(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut tar = tar::Builder::new(Vec::new());
    for &(name, bytes) in files {
        let mut header = tar::Header::new_ustar();
        header.set_size(bytes.len() as u64);
        tar.append_data(&mut header, name, bytes).unwrap();
    }
    tar.into_inner().unwrap()
}

fn zip_of(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for &(name, bytes) in files {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

#[test]
fn a_tar_or_zip_is_searched_inside_on_disk_and_as_a_sample() {
    let inner = zip_of(&[("c.txt", b"x3\n")]);
    let wide = gzip(&utf16("x2\n", u16::to_le_bytes));
    let files = [("data/a.txt", &b"y\nx1\n"[..]), ("data/b.gz", &wide), ("in.zip", &inner)];
    let tar = tar_of(&files);
    for (name, bytes) in [("x.zip", zip_of(&files)), ("x.tgz", gzip(&tar)), ("x.tar", tar.clone())]
    {
        let path = format!("d/{name}");
        let folder = Folder::with(&[(&path, &bytes), ("d.slp", &archive_of(&[(&path, &bytes)]))]);
        let all = ["data/a.txt:2:x1", "data/b.gz:1:x2", "in.zip/c.txt:1:x3"];
        let all = all.map(|row| format!("{path}/{row}"));
        for source in [&path, "d", "d.slp"] {
            assert_eq!(folder.rows(&format!("grep -n x {source}")), all);
            assert_eq!(folder.rows(&format!("grep -n x {source} -g *.txt")), [&*all[0], &all[2]]);
            assert_eq!(folder.rows(&format!("grep -n x {source} -g !data")), all[2..]);
        }
        assert_eq!(folder.rows("grep -n x d -g x.*"), all);
        folder.write(&path, &bytes[..bytes.len().min(1100) - 30]);
        folder.fails("grep x d", &[&path]);
    }
}

#[test]
fn the_equal_files_of_an_archive_are_searched_as_they_are_on_disk() {
    let inner = archive_of(&[("a.c", b"x1\n"), ("b.md", b"y\nx2\n")]);
    let tar = tar_of(&[("t", b"x3\n")]);
    let packed = gzip(b"x4\n");
    // The same bytes are a container only under a container's name.
    let files = [("a.bin", &tar), ("b.tar", &tar), ("c.gz", &packed), ("d.slp", &inner)];
    let versions = (1..=3)
        .flat_map(|version| files.map(|(name, bytes)| (format!("d/{version}/{name}"), bytes)));
    let versions = Vec::from_iter(versions);
    let files = Vec::from_iter(versions.iter().map(|(path, bytes)| (&path[..], &bytes[..])));
    let folder = Folder::with(&files);
    folder.write("d.slp", archive_of(&files));
    for (options, rows) in [("-an", 15), ("-c", 15), ("-l -g *.md", 3), ("-l -g !2", 10)] {
        let on_disk = folder.rows(&format!("grep {options} x d"));
        assert_eq!(on_disk.len(), rows, "{options}");
        assert_eq!(folder.rows(&format!("grep {options} x d.slp")), on_disk);
    }
}

#[test]
fn a_damaged_file_is_an_error_wherever_it_lies() {
    let cut = &gzip(b"x\n")[..12];
    let archive = archive_of(&[("cut.gz", cut), ("whole", b"x\n")]);
    let folder = Folder::with(&[("d/cut.gz", cut), ("d/whole", b"x\n"), ("a.slp", &archive)]);
    for source in ["d", "a.slp"] {
        let loud = folder.run(&format!("grep -h x {source}"));
        assert!(loud.stderr.contains("cut.gz: truncated"), "{}", loud.stderr);
        let silent = folder.run(&format!("grep -hs x {source} missing"));
        assert_eq!((silent.code, &silent.stdout[..], &silent.stderr[..]), (2, &b"x\n"[..], ""));
    }
    let deep = (0..20).fold(archive, |inner, _| archive_of(&[("a.slp", &inner)]));
    folder.write("deep.slp", deep);
    folder.fails("grep x deep.slp", &["more than 16"]);
}

#[test]
fn a_pipe_that_stays_open_is_matched_line_by_line() {
    let folder = Folder::with(&[]);
    let start = |line: &str| {
        let mut command = folder.command(line);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let pipe = child.stdin.take().unwrap();
        (child, pipe)
    };
    for flag in ["-q", "-m1", "-l"] {
        for text in [b"a\n".into(), utf16("a\n", u16::to_le_bytes)] {
            let (mut child, mut pipe) = start(&format!("grep {flag} a"));
            pipe.write_all(&text).unwrap();
            assert!(child.wait().unwrap().success(), "{flag}");
        }
    }
    let (mut child, mut pipe) = start("grep -n --line-buffered a");
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    for (text, found) in [("a\nb", "1:a"), ("a\nc\n", "2:ba"), ("aa\n", "4:aa")] {
        pipe.write_all(text.as_bytes()).unwrap();
        assert_eq!(lines.next().unwrap().unwrap(), found);
    }
    drop(pipe);
    assert!(child.wait().unwrap().success());
}

#[test]
fn an_input_that_is_also_the_output_is_an_error() {
    let folder = Folder::with(&[("f", b"a\n"), ("g", b"aa\n")]);
    let append = |line: &str| {
        let open =
            || std::fs::File::options().read(true).append(true).open(folder.0.path().join("f"));
        let mut command = folder.command(line);
        let output = command.stdin(open().unwrap()).stdout(open().unwrap()).output().unwrap();
        let is_said = String::from_utf8_lossy(&output.stderr).contains("is also the output");
        (output.status.code().unwrap(), is_said)
    };
    assert_eq!([append("grep a f g"), append("grep a")], [(2, true); 2]);
    assert_eq!(append("grep -c a f"), (0, false));
    assert_eq!(folder.read("f"), b"a\ng:aa\n2\n");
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
