//! Which lines match, and where. A regular expression finds the candidates among many lines at once.

use std::cmp::Reverse;
use std::ops::Range;

use bstr::{decode_last_utf8, decode_utf8};
use memchr::{memchr, memrchr};
use regex::bytes::{Regex, RegexBuilder};

use super::GrepOptions;
use super::approximate::{self, Approximate, Character};
use crate::error::{Error, Result, refuse};

/// The most bytes that a compiled expression may take: enough for a list of a million words.
const REGEX_BYTES: usize = 1 << 30;

pub(super) struct Matcher {
    /// An expression that matches in every matching line. Without a filter, every line is a candidate.
    filter: Option<Regex>,
    /// A match of the filter within one line needs no verifying.
    is_filter_exact: bool,
    verifier: Verifier,
}

enum Verifier {
    Regex(Regex),
    /// Fixed strings, the longest first, that must stand as words.
    Words(Regex),
    Approximate(Vec<Approximate>),
}

fn any_of(expressions: &[String], options: &GrepOptions) -> Result<Regex> {
    let all = if expressions.is_empty() { r"[^\s\S]".into() } else { expressions.join("|") };
    let mut builder = RegexBuilder::new(&all);
    builder.multi_line(true).case_insensitive(options.ignore_case);
    let regex = builder.size_limit(REGEX_BYTES).dfa_size_limit(REGEX_BYTES >> 4).build();
    regex.map_err(|error| Error::BadPattern(error.to_string()))
}

/// An expression that matches exactly `bytes`.
fn escaped(bytes: &[u8]) -> String {
    let chunks = bytes.utf8_chunks().map(|chunk| {
        let strays = chunk.invalid().iter().map(|byte| format!(r"(?-u:\x{byte:02X})"));
        regex::escape(chunk.valid()) + &strays.collect::<String>()
    });
    chunks.collect()
}

/// Whether no letter, digit or `_` is next to a stretch.
fn stands_as_word(line: &[u8], stretch: &Range<usize>) -> bool {
    let neighbours =
        [decode_last_utf8(&line[..stretch.start]).0, decode_utf8(&line[stretch.end..]).0];
    !neighbours.into_iter().flatten().map(Character::Valid).any(Character::is_word)
}

/// The first and longest of some fixed strings that stands as a word.
fn find_word(strings: &Regex, line: &[u8], mut from: usize) -> Option<Range<usize>> {
    loop {
        let mut found = strings.find_at(line, from)?.range();
        let start = found.start;
        while found.start == start {
            if stands_as_word(line, &found) {
                return Some(found);
            }
            let shorter =
                (!found.is_empty()).then(|| strings.find_at(&line[..found.end - 1], start));
            let Some(shorter) = shorter.flatten() else { break };
            found = shorter.range();
        }
        from = start + first_len(&line[start..])?;
    }
}

/// The length in bytes of the first character, if there is any.
fn first_len(bytes: &[u8]) -> Option<usize> {
    Character::all(&bytes[..bytes.len().min(char::MAX.len_utf8())]).next().map(Character::len)
}

impl Matcher {
    pub(super) fn new(mut patterns: Vec<&[u8]>, options: &GrepOptions) -> Result<Self> {
        let is_approximate = options.circular || options.k.is_some_and(|k| k != 0.into());
        if options.regex {
            if is_approximate {
                refuse!(Invalid, "a regular expression can have neither edits nor rotations");
            }
            return Self::of_expressions(&patterns, options);
        }
        // A stray byte must not match a part of a character, so it needs the line decoded.
        if is_approximate || patterns.iter().any(|pattern| str::from_utf8(pattern).is_err()) {
            let all = patterns.iter().map(|pattern| Approximate::new(pattern, options));
            let all = all.collect::<Result<Vec<_>>>()?;
            let pieces =
                patterns.iter().zip(&all).flat_map(|(bytes, pattern)| pattern.pieces(bytes));
            let pieces: Vec<_> = pieces.map(escaped).collect();
            let filter = pieces.iter().all(|piece| !piece.is_empty());
            let filter = filter.then(|| any_of(&pieces, options)).transpose()?;
            return Ok(Self {
                filter,
                is_filter_exact: false,
                verifier: Verifier::Approximate(all),
            });
        }
        patterns.sort_by_cached_key(|pattern| Reverse(Character::all(pattern).count()));
        let strings = any_of(&patterns.into_iter().map(escaped).collect::<Vec<_>>(), options)?;
        let verifier =
            if options.word { Verifier::Words } else { Verifier::Regex }(strings.clone());
        Ok(Self { filter: Some(strings), is_filter_exact: !options.word, verifier })
    }

    fn of_expressions(patterns: &[&[u8]], options: &GrepOptions) -> Result<Self> {
        let mut sees_other_lines = false;
        let mut groups = Vec::new();
        for pattern in patterns {
            let Ok(pattern) = str::from_utf8(pattern) else {
                refuse!(
                    BadPattern,
                    r"a regular expression is UTF-8; write any other byte as (?-u:\xFF)"
                );
            };
            let mut parser =
                regex_syntax::ParserBuilder::new().multi_line(true).utf8(false).build();
            let parsed =
                parser.parse(pattern).map_err(|error| Error::BadPattern(error.to_string()))?;
            let assertions = parsed.properties().look_set();
            sees_other_lines |=
                assertions.contains_anchor_haystack() || assertions.contains_anchor_crlf();
            groups.push(format!("(?:{pattern})"));
        }
        let plain = any_of(&groups, options)?;
        let as_word = |group| format!(r"\b{{start-half}}{group}\b{{end-half}}");
        let verifier = match options.word {
            true => any_of(&groups.iter().map(as_word).collect::<Vec<_>>(), options)?,
            false => plain.clone(),
        };
        let filter = Some(plain).filter(|_| !sees_other_lines);
        Ok(Self { filter, is_filter_exact: !options.word, verifier: Verifier::Regex(verifier) })
    }

    fn is_match(&self, line: &[u8]) -> bool {
        match &self.verifier {
            Verifier::Regex(regex) => regex.is_match(line),
            Verifier::Words(strings) => find_word(strings, line, 0).is_some(),
            Verifier::Approximate(all) => all.iter().any(|pattern| pattern.is_match(line)),
        }
    }

    pub(super) fn stretches(&self, line: &[u8]) -> Vec<Range<usize>> {
        let mut stretches = match &self.verifier {
            Verifier::Regex(regex) => regex.find_iter(line).map(|found| found.range()).collect(),
            Verifier::Words(strings) => {
                let next = |last: &Range<usize>| {
                    let step = if last.is_empty() { first_len(&line[last.end..])? } else { 0 };
                    find_word(strings, line, last.end + step)
                };
                std::iter::successors(find_word(strings, line, 0), next).collect()
            }
            Verifier::Approximate(all) => approximate::stretches(all, line),
        };
        stretches.retain(|stretch| !stretch.is_empty());
        stretches
    }

    /// The ranges of the matching lines among some whole `lines`, each without its line feed.
    pub(super) fn lines(&self, lines: &[u8]) -> impl Iterator<Item = Range<usize>> {
        let mut at = 0;
        // A match of the filter may span several lines, each of which is a candidate.
        let mut candidates_end = 0;
        std::iter::from_fn(move || {
            while at < lines.len() {
                let filter = self.filter.as_ref().filter(|_| at >= candidates_end);
                if let Some(filter) = filter {
                    let found = filter.find_at(&lines[..lines.len() - 1], at)?;
                    at += memrchr(b'\n', &lines[at..found.start()]).map_or(0, |end| end + 1);
                    candidates_end = found.end();
                }
                let line = at..at + memchr(b'\n', &lines[at..])?;
                at = line.end + 1;
                let is_sure = filter.is_some() && self.is_filter_exact && candidates_end < at;
                if is_sure || self.is_match(&lines[line.clone()]) {
                    return Some(line);
                }
            }
            None
        })
    }
}
