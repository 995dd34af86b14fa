//! `grep` against brute force on each line, in grammars, sequence files and streams.

use std::cmp::Reverse;
use std::io::Read;
use std::ops::ControlFlow::{Break, Continue};
use std::ops::Range;

use fastrand::Rng;
use slpcpm::grep::{Distinct, Grep, GrepOptions, Haystack};
use slpcpm::{Archive, Builder, Error};
use testkit::inputs;

/// The characters of the random texts. The last is not UTF-8.
const CHARACTERS: [&[u8]; 9] =
    [b"a", b"a", b"b", b"A", b" ", b"\r", "ñ".as_bytes(), "Ñ".as_bytes(), b"\xFF"];

#[derive(Debug)]
struct Question {
    patterns: Vec<Vec<u8>>,
    k: usize,
    ignore_case: bool,
    word: bool,
    whole_line: bool,
    circular: bool,
    invert: bool,
    context: [usize; 2],
}

fn random_text(rng: &mut Rng, len: usize) -> Vec<u8> {
    (0..len).flat_map(|_| rng.choice(CHARACTERS).unwrap()).copied().collect()
}

impl Question {
    fn random(rng: &mut Rng) -> Self {
        let count = if rng.bool() { 1 } else { rng.usize(2..5) };
        let pattern = |_| {
            let len = rng.usize(count..8);
            random_text(rng, len)
        };
        Self {
            patterns: (0..count).map(pattern).collect(),
            k: rng.usize(..3),
            ignore_case: rng.bool(),
            word: rng.u8(..3) == 0,
            whole_line: rng.u8(..6) == 0,
            circular: rng.u8(..3) == 0,
            invert: rng.u8(..4) == 0,
            context: [(); 2].map(|()| rng.usize(..6).saturating_sub(3)),
        }
    }

    fn grep(&self) -> Grep {
        let options =
            GrepOptions::new().edits((self.k as u32).into()).ignore_case(self.ignore_case);
        let options = options.word(self.word).circular(self.circular).invert(self.invert);
        options
            .whole_line(self.whole_line)
            .context(self.context[0] as u64, self.context[1] as u64)
            .build(&self.patterns)
            .unwrap()
    }

    /// The characters of `bytes`, each with its byte offset.
    fn characters(&self, bytes: &[u8]) -> Vec<(char, usize)> {
        let mut at = 0;
        let placed = |character: char| {
            let place = at;
            at += if character == char::REPLACEMENT_CHARACTER { 1 } else { character.len_utf8() };
            let lower = character.to_lowercase().next().unwrap();
            (if self.ignore_case { lower } else { character }, place)
        };
        String::from_utf8_lossy(bytes).chars().map(placed).collect()
    }

    /// Every stretch that matches, the best first.
    fn occurrences(&self, line: &[u8]) -> Vec<Range<usize>> {
        let has_return = self.patterns.concat().contains(&b'\r');
        let line = line.strip_suffix(b"\r").filter(|_| !has_return).unwrap_or(line);
        let text = self.characters(line);
        let mut found = Vec::new();
        for pattern in &self.patterns {
            found.extend(self.ranked(&self.characters(pattern), &text));
        }
        found.retain(|&(_, _, start, _, end)| !self.whole_line || end - start == text.len());
        found.sort();
        let place = |at: usize| text.get(at).map_or(line.len(), |&(_, offset)| offset);
        found.into_iter().map(|(_, _, start, _, end)| place(start)..place(end)).collect()
    }

    fn ranked(&self, pattern: &[(char, usize)], text: &[(char, usize)]) -> Vec<Rank> {
        let m = pattern.len();
        let is_word = |at: usize| {
            text.get(at).is_some_and(|(letter, _)| self.word && letter.is_alphanumeric())
        };
        let mut found = Vec::new();
        for start in (0..=text.len()).filter(|start| !is_word(start.wrapping_sub(1))) {
            for rotation in 0..if self.circular { m } else { 1 } {
                let mut column: Vec<_> = (0..=m).collect();
                for end in start..=text.len().min(start + m + self.k) {
                    if column[m] <= self.k && !is_word(end) {
                        found.push((column[m], m.abs_diff(end - start), start, Reverse(m), end));
                    }
                    let Some(&(character, _)) = text.get(end) else { break };
                    let last = column.clone();
                    column[0] += 1;
                    for row in 1..=m {
                        let differs = usize::from(pattern[(rotation + row - 1) % m].0 != character);
                        column[row] =
                            (last[row - 1] + differs).min(1 + last[row].min(column[row - 1]));
                    }
                }
            }
        }
        found
    }

    fn stretches(&self, line: &[u8]) -> Vec<Range<usize>> {
        let mut is_taken = vec![false; line.len()];
        let mut taken: Vec<Range<usize>> = Vec::new();
        for stretch in self.occurrences(line).into_iter().filter(|stretch| !stretch.is_empty()) {
            if !is_taken[stretch.clone()].contains(&true) {
                is_taken[stretch.clone()].fill(true);
                taken.push(stretch);
            }
        }
        taken.sort_by_key(|stretch| stretch.start);
        taken
    }

    fn lines(&self, file: &[u8]) -> Vec<Row> {
        let lines = file.split_inclusive(|&byte| byte == b'\n');
        let offset = |line: &[u8]| (line.as_ptr().addr() - file.as_ptr().addr()) as u64;
        let lines: Vec<_> = lines.map(|line| line.strip_suffix(b"\n").unwrap_or(line)).collect();
        let mut known = std::collections::HashMap::new();
        let selected: Vec<bool> = (lines.iter())
            .map(|line| {
                *known
                    .entry(line)
                    .or_insert_with(|| self.occurrences(line).is_empty() == self.invert)
            })
            .collect();
        let [before, after] = self.context;
        let is_shown = |&at: &usize| {
            selected[at.saturating_sub(after)..lines.len().min(at + before + 1)].contains(&true)
        };
        (0..lines.len())
            .filter(is_shown)
            .map(|at| (at as u64 + 1, lines[at].into(), selected[at], offset(lines[at])))
            .collect()
    }
}

/// An occurrence's edits, how far its length is from the pattern's, its start, the pattern's length and its end.
type Rank = (usize, usize, usize, Reverse<usize>, usize);

/// A line's number, its text, whether it is selected, and its offset.
type Row = (u64, Vec<u8>, bool, u64);

fn rows(haystack: Haystack) -> Vec<Row> {
    let mut rows = Vec::new();
    let listed = haystack.lines(|line| {
        rows.push((line.number, line.text.into(), line.is_selected, line.offset));
        Ok(())
    });
    assert_eq!(listed.unwrap().selected, rows.iter().filter(|row| row.2).count() as u64);
    rows
}

fn of_each<T>(grep: &Grep, archive: &Archive, mut ask: impl FnMut(Haystack) -> T) -> Vec<T> {
    let mut answers = Vec::new();
    let visit = |haystack: Haystack| {
        answers.push(ask(haystack));
        slpcpm::Result::<()>::Ok(())
    };
    grep.each_sample(archive, visit).unwrap();
    answers
}

/// Versions of a text with runs, a grammar with nested runs, and a sequence file.
fn versions(rng: &mut Rng) -> Archive {
    let line = |rng: &mut Rng| {
        let len = rng.usize(..12) * if rng.u8(..20) == 0 { 20 } else { 1 };
        [random_text(rng, len), b"\n".into()]
            .concat()
            .repeat(1 + 40 * usize::from(rng.u8(..20) == 0))
    };
    let mut lines: Vec<_> = (0..rng.usize(1..100)).map(|_| line(rng)).collect();
    let mut builder = Builder::new();
    builder.quick(true).add("dna.fa", &b">a b\nAAaa\naaAA\r\n"[..]).unwrap().raw(true);
    // A grammar of letters, many frames of text, and few.
    builder.frame_len([u64::MAX, 128, 4096][rng.usize(..3)]);
    for version in 0..6 {
        let at = rng.usize(..lines.len());
        lines[at] = line(rng);
        let text = lines.concat();
        builder.add(version.to_string(), &text[..text.len() - rng.usize(..2)]).unwrap();
    }
    let notation = inputs::random_grammar(rng, 3000).replace("CC", "\\n").replace("AC", "a\\n");
    builder.add_slg("grammar", notation).unwrap().add("empty", &b""[..]).unwrap();
    builder.finish().unwrap()
}

#[test]
fn lines_counts_stretches_and_distinct_lines_are_those_of_brute_force() {
    for (seed, mut rng) in inputs::seeds(150) {
        let archive = versions(&mut rng);
        let question = Question::random(&mut rng);
        let grep = question.grep();
        let mut expected = Vec::new();
        let mut different: Vec<(Vec<u8>, u128, Vec<&str>)> = Vec::new();
        for sample in archive.samples() {
            let mut file = Vec::new();
            sample.decompress(&mut file).unwrap();
            let lines = question.lines(&file);
            assert_eq!(rows(grep.stream("stream", &mut &file[..])), lines, "{seed} {question:?}");
            for (_, line, ..) in lines.iter().filter(|row| row.2) {
                let known = different.iter().position(|other| other.0 == *line);
                different.extend(known.is_none().then(|| (line.clone(), 0, Vec::new())));
                let at = known.unwrap_or(different.len() - 1);
                different[at].1 += 1;
                different[at].2.push(sample.name());
                different[at].2.dedup();
            }
            expected.push(lines);
        }
        assert_eq!(of_each(&grep, &archive, rows), expected, "{seed} {question:?}");
        let counts = expected.iter().map(|rows| rows.iter().filter(|row| row.2).count() as u64);
        assert!(
            counts.eq(of_each(&grep, &archive, |haystack| haystack.count().unwrap())),
            "{seed}"
        );

        let mut distinct = Distinct::default();
        of_each(&grep, &archive, |haystack| haystack.tally(&mut distinct).unwrap());
        assert_eq!(distinct.lines().count(), different.len(), "{seed}");
        for (line, (text, count, samples)) in distinct.lines().zip(different) {
            assert_eq!((line.text, line.count), (&text[..], count), "{seed}");
            let wanted = (samples.len() as u64, samples[0], samples[samples.len() - 1]);
            assert_eq!((line.samples, line.first, line.last), wanted, "{seed}");
            assert_eq!(grep.stretches(&text), question.stretches(&text), "{seed} {question:?}");
        }
    }
}

#[test]
fn the_stretches_of_a_line_of_many_chunks_are_those_of_brute_force() {
    for (seed, mut rng) in inputs::seeds(30) {
        let question = Question { invert: false, whole_line: false, ..Question::random(&mut rng) };
        // A run of a pattern has occurrences that overlap from one chunk into the next.
        let part = |_| match rng.bool() {
            true => random_text(&mut rng, 1500),
            false => question.patterns[0].repeat(300),
        };
        let line: Vec<u8> = (0..8).flat_map(part).collect();
        assert!(
            question.grep().stretches(&line) == question.stretches(&line),
            "{seed} {question:?}"
        );
    }
}

#[test]
fn no_pattern_of_a_list_loses_its_only_occurrence() {
    // Together, the patterns have more different characters than a byte can tell apart.
    let alphabet: Vec<char> = ('a'..='z').chain('一'..='伀').chain('𠀀'..='𠁀').collect();
    for (seed, mut rng) in inputs::seeds(12) {
        let word = |_| -> Vec<char> {
            (0..rng.usize(5..45)).map(|_| *rng.choice(&alphabet).unwrap()).collect()
        };
        let words: Vec<_> = (0..if seed % 2 == 0 { 40 } else { 150 }).map(word).collect();
        let patterns = words.iter().map(|word| String::from_iter(word).into()).collect();
        let question = Question { patterns, whole_line: false, ..Question::random(&mut rng) };
        let grep = question.grep();
        for (word, pattern) in words.into_iter().zip(&question.patterns).take(40) {
            let mut copy = word.clone();
            copy.rotate_left(if question.circular { rng.usize(..word.len()) } else { 0 });
            for _ in 0..question.k {
                let at = rng.usize(..copy.len());
                copy.splice(at..at + rng.usize(..2), rng.bool().then_some('#'));
            }
            // The first chunk ends before the copy, within it or after it.
            let line = " ".repeat(rng.usize(3950..4100)) + &String::from_iter(copy) + " .";
            let alone = Question { patterns: vec![pattern.clone()], ..question };
            let found = grep.stretches(line.as_bytes());
            let found = found.iter().map(|stretch| stretch.start - 3900..stretch.end - 3900);
            if word.len() < 15 || !question.circular {
                let expected = alone.stretches(&line.as_bytes()[3900..]);
                assert_eq!(Vec::from_iter(found), expected, "{seed} {alone:?}");
            }
            let is_selected = grep.stream("line", &mut line.as_bytes()).has_selected().unwrap();
            assert_ne!(is_selected, question.invert, "{seed} {alone:?}");
        }
    }
}

#[test]
fn much_context_before_a_line_is_that_of_brute_force() {
    for (seed, mut rng) in inputs::seeds(12) {
        let before = [70, 3000, 20_000, usize::MAX / 2][seed as usize % 4];
        let mut file = Vec::new();
        for _ in 0..4 {
            let len = rng.usize(..200);
            let part = [inputs::random(&mut rng, b"abcdefghijklmn\n", len), b"\n".into()].concat();
            file.extend([part.repeat(rng.usize(..9000)), b"needle\n".into()].concat());
        }
        let mut expected: Vec<Row> = Vec::new();
        let mut held = Vec::new();
        let mut offset = 0;
        for (number, line) in (1..).zip(file[..file.len() - 1].split(|&byte| byte == b'\n')) {
            held.push((number, line.into(), line == b"needle", offset));
            offset += line.len() as u64 + 1;
            if line == b"needle" {
                expected.extend(held.drain(held.len().saturating_sub(before + 1)..));
                held.clear();
            }
        }
        let grep = GrepOptions::new().context(before as u64, 0).build(["needle"]).unwrap();
        assert!(rows(grep.stream("stream", &mut &file[..])) == expected, "seed {seed}");
        assert!(of_each(&grep, &inputs::archive(&file), rows) == [expected], "seed {seed}");
    }
}

#[test]
fn endless_context_is_not_held_in_memory() {
    let grep = GrepOptions::new().context(u64::MAX, 0).build(["bell"]).unwrap();
    let giant = inputs::grammar("Text = \"tick\\n\"^1000000000000000 \"bell\\n\"");
    assert_eq!(of_each(&grep, &giant, |haystack| first_numbers(haystack, 3)), [[1, 2, 3]]);
    // These lines are more than a copy keeps in memory.
    let line = "x".repeat(9999) + "\n";
    let file = line.repeat(1000) + "bell";
    let found = rows(grep.stream("stream", &mut file.as_bytes()));
    assert!(found.iter().map(|row| &row.1[..]).eq(file.lines().map(str::as_bytes)));
}

#[test]
fn the_lines_of_a_giant_are_counted_tallied_and_skipped() {
    let archive =
        inputs::grammar("A = \"tick\\ntock\\n\"^250000000000000\nText = A \"the bell\\n\" A");
    let grep = |pattern: &str, k: u32| {
        GrepOptions::new().edits(k.into()).context(1, 1).build([pattern]).unwrap()
    };
    assert_eq!(
        of_each(&grep("tuck", 1), &archive, |haystack| haystack.count().unwrap()),
        [10u64.pow(15)]
    );
    let middle = 500_000_000_000_001;
    let around =
        [(middle - 1, "tock", false), (middle, "the bell", true), (middle + 1, "tick", false)];
    let around = around.map(|(number, text, is_selected)| {
        let offset = 5 * (number - 1) + if number > middle { 4 } else { 0 };
        (number, text.into(), is_selected, offset)
    });
    assert_eq!(of_each(&grep("bell", 0), &archive, rows), [around]);
    let mut distinct = Distinct::default();
    of_each(&grep("t", 0), &archive, |haystack| haystack.tally(&mut distinct).unwrap());
    let counts: Vec<_> = distinct.lines().map(|line| line.count).collect();
    assert_eq!(counts, [500_000_000_000_000, 500_000_000_000_000, 1]);

    let endless = inputs::grammar("A = \"one\\n\" \"x\"^1000000000000 \"\\n\"");
    let error =
        of_each(&grep("y", 0), &endless, |haystack| haystack.count().unwrap_err().to_string());
    assert!(error[0].contains("256 MiB") && error[0].contains("search"), "{error:?}");
}

#[test]
fn offsets_lead_to_their_lines_in_files_with_nuls() {
    for (seed, mut rng) in inputs::seeds(12) {
        let takes_nul_as_text = seed % 2 == 0;
        let letters: &[u8] = if takes_nul_as_text { b"ab\0\n" } else { b"abc\n" };
        let part = inputs::random(&mut rng, letters, 3000);
        let mut file = Vec::new();
        while file.len() < 300_000 {
            file.extend([&part[..], b"needle"].concat());
            file.extend(part.repeat(rng.usize(..8)));
        }
        file.extend(b"\0needle\n");
        let archive = inputs::archive(&file);
        let options = GrepOptions::new().text(takes_nul_as_text).context(2, 1);
        let grep = options.build(["needle"]).unwrap();
        let found = of_each(&grep, &archive, rows).concat();
        assert_eq!(rows(grep.stream("stream", &mut &file[..])), found, "seed {seed}");
        assert!(found.len() > 20, "seed {seed}");
        let ends = (1..).zip(&file).filter(|&(_, &byte)| byte == b'\n');
        let starts: Vec<u64> = [0].into_iter().chain(ends.map(|(end, _)| end)).collect();
        for (number, text, _, offset) in found {
            assert_eq!(offset, starts[number as usize - 1], "seed {seed}");
            assert!(file[offset as usize..].starts_with(&text), "seed {seed}");
        }
    }
}

/// The numbers of the lines up to the `most`-th, at which the callback breaks.
fn first_numbers(haystack: Haystack, most: usize) -> Vec<u64> {
    let mut numbers = Vec::new();
    let flow = haystack.lines_until(|line| {
        numbers.push(line.number);
        if numbers.len() == most { Break(line.number) } else { Continue(()) }
    });
    assert_eq!(flow.unwrap().break_value(), numbers.get(most - 1).copied());
    numbers
}

#[test]
fn a_callback_that_breaks_gets_the_first_lines_and_no_more() {
    for (seed, mut rng) in inputs::seeds(60) {
        let archive = versions(&mut rng);
        let question = Question::random(&mut rng);
        let most = rng.usize(1..30);
        let found = of_each(&question.grep(), &archive, |haystack| first_numbers(haystack, most));
        for (sample, found) in archive.samples().zip(found) {
            let mut file = Vec::new();
            sample.decompress(&mut file).unwrap();
            let expected = question.lines(&file).into_iter().map(|row| row.0).take(most);
            assert_eq!(found, Vec::from_iter(expected), "{seed} {question:?}");
        }
    }
}

#[test]
fn breaking_or_failing_ends_the_work() {
    let grep = GrepOptions::new().context(0, u64::MAX).build(["tick"]).unwrap();
    let giant = inputs::grammar("Text = \"tick\\n\" \"tock\\n\"^1000000000000000");
    assert_eq!(of_each(&grep, &giant, |haystack| first_numbers(haystack, 3)), [[1, 2, 3]]);
    let mut endless = b"tick".chain(std::io::repeat(b'\n'));
    assert_eq!(first_numbers(grep.stream("endless", &mut endless), 2), [1, 2]);

    let fail = |haystack: Haystack| haystack.lines(|_| Err(Error::Cancelled)).map(drop);
    let error = grep.each_sample(&giant, fail).unwrap_err();
    assert!(matches!(error, Error::File { .. }) && matches!(error.root(), Error::Cancelled));

    let mut visited = 0;
    let stop = grep.each_sample(&versions(&mut Rng::with_seed(0)), |haystack| {
        visited += 1;
        if haystack.name == "1" { Err("found") } else { Ok(()) }
    });
    assert_eq!((stop, visited), (Err("found"), 3));
}

#[test]
fn the_pool_of_text_gives_the_lines_of_a_stream_where_matches_are_rare_and_nuls_stray() {
    let mut shown = 0;
    for (seed, mut rng) in inputs::seeds(24) {
        let mut text = inputs::random(&mut rng, b"abcdefghijklmnopqrstuvwxy \n", 330_000);
        (0..seed % 3).for_each(|_| text[rng.usize(100_000..330_000)] = 0);
        let edited = inputs::mutated(&mut rng, &text, 9);
        let files =
            [&text, &edited[1000..], &text, &text, &text[..500], &text[..500], &text[..500]];
        let mut builder = Builder::new();
        builder.quick(true).raw(true).frame_len([1 << 13, 1 << 19][seed as usize / 3 % 2]);
        files
            .iter()
            .enumerate()
            .for_each(|(number, &file)| _ = builder.add(number.to_string(), file).unwrap());
        let archive = builder.finish().unwrap();
        assert!((300_000..400_000).contains(&archive.info().pool_bytes));

        let options = GrepOptions::new().text(seed % 5 == 0).invert(seed % 11 == 0);
        let options =
            options.context(rng.u64(..30), rng.u64(..30)).max_count(rng.bool().then_some(9));
        let grep = options.build([["abc", "ab"][usize::from(seed % 4 == 0)]]).unwrap();
        let ask = |haystack: Haystack| {
            let mut rows = Vec::new();
            let listed = haystack.lines(|line| {
                rows.push((line.number, line.offset, line.text.to_vec()));
                Ok(())
            });
            (listed.unwrap(), rows)
        };
        let expected = files.map(|mut file| ask(grep.stream("file", &mut file)));
        let threads = 1 + 2 * (seed as usize % 2);
        assert!(
            crate::on_threads(threads, || of_each(&grep, &archive, ask)) == expected,
            "seed {seed}"
        );
        let counts = files.map(|mut file| grep.stream("file", &mut file).count().unwrap());
        assert_eq!(
            of_each(&grep, &archive, |haystack| haystack.count().unwrap()),
            counts,
            "seed {seed}"
        );
        shown += expected[1].1.len();
    }
    assert!(shown > 2000, "{shown}");
}
