//! Which lines match, and where. A regular expression finds the candidates among many lines at once.

use std::cmp::Reverse;
use std::ops::Range;

use memchr::{memchr, memrchr};
use regex::bytes::{Regex, RegexBuilder};

use super::approximate::Approximate;
use super::characters::{Character, stands_as_word};
use super::dictionary::Dictionary;
use super::expression::Expression;
use super::{Extent, GrepOptions, stretches};
use crate::error::{Error, Result, refuse};

/// The most bytes that a compiled expression may take: enough for a list of a million words.
const REGEX_BYTES: usize = 1 << 30;

/// With more patterns that allow edits, most lines have a piece of one, and a filter would only cost time.
const MOST_FILTERED: usize = 128;

pub(super) struct Matcher {
    /// An expression that matches in every matching line. Without a filter, every line is a candidate.
    filter: Option<Regex>,
    /// A match of the filter within one line needs no verifying.
    is_filter_exact: bool,
    verifier: Verifier,
    /// Some pattern has a carriage return, so the one in a CRLF is a character and not a part of the line end.
    sees_returns: bool,
}

enum Verifier {
    Regex(Regex),
    /// Fixed strings, the longest first, that must stand as words.
    Words(Regex),
    /// Fixed strings, the longest first, that must be the whole line.
    Lines(Regex),
    Approximate(Box<Dictionary>),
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

/// Whether a line is one of some fixed strings, of which the longest come first.
fn is_whole(strings: &Regex, line: &[u8]) -> bool {
    strings.find(line).is_some_and(|found| found.len() == line.len())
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
        let sees_returns = patterns.iter().any(|pattern| pattern.contains(&b'\r'));
        // A stray byte must not match a part of a character, so it needs the line decoded.
        if is_approximate || patterns.iter().any(|pattern| str::from_utf8(pattern).is_err()) {
            let all = patterns.iter().map(|&bytes| Ok((Approximate::new(bytes, options)?, bytes)));
            let all = all.collect::<Result<Vec<_>>>()?;
            let pieces = all.iter().flat_map(|(pattern, bytes)| pattern.pieces(bytes)).map(escaped);
            let has_filter =
                all.len() <= MOST_FILTERED && all.iter().all(|(pattern, _)| pattern.has_pieces());
            let filter =
                has_filter.then(|| any_of(&Vec::from_iter(pieces), options)).transpose()?;
            let verifier = Verifier::Approximate(Dictionary::new(all, options)?.into());
            return Ok(Self { filter, is_filter_exact: false, verifier, sees_returns });
        }
        patterns.sort_by_cached_key(|pattern| Reverse(Character::all(pattern).count()));
        let strings = any_of(&patterns.into_iter().map(escaped).collect::<Vec<_>>(), options)?;
        let verifier = match options.extent() {
            Extent::Any => Verifier::Regex(strings.clone()),
            Extent::Word => Verifier::Words(strings.clone()),
            Extent::Line => Verifier::Lines(strings.clone()),
        };
        let is_filter_exact = options.extent() == Extent::Any;
        Ok(Self { filter: Some(strings), is_filter_exact, verifier, sees_returns })
    }

    fn of_expressions(patterns: &[&[u8]], options: &GrepOptions) -> Result<Self> {
        let all = patterns.iter().map(|pattern| Expression::new(pattern, options.ignore_case));
        let all = all.collect::<Result<Vec<_>>>()?;
        let sees_returns = all.iter().any(|expression| expression.has_return);
        let [before, after] = match options.extent() {
            Extent::Any => ["", ""],
            Extent::Word => [r"\b{start-half}", r"\b{end-half}"],
            Extent::Line => ["^", "$"],
        };
        let exact = all.iter().map(|expression| [before, &expression.in_line, after].concat());
        let exact: Vec<_> = exact.collect();
        let loose = all.iter().map(|expression| match sees_returns {
            true => expression.in_line.clone(),
            false => expression.in_lines.clone(),
        });
        let loose: Vec<_> = loose.collect();
        let verifier = any_of(&exact, options)?;
        let is_filter_exact = loose == exact;
        let filter = match is_filter_exact {
            _ if all.iter().any(|expression| expression.sees_other_lines) => None,
            true => Some(verifier.clone()),
            false => Some(any_of(&loose, options)?),
        };
        Ok(Self { filter, is_filter_exact, verifier: Verifier::Regex(verifier), sees_returns })
    }

    /// The part of a line, given without its line feed, that patterns are matched against.
    fn content<'l>(&self, line: &'l [u8]) -> &'l [u8] {
        line.strip_suffix(b"\r").filter(|_| !self.sees_returns).unwrap_or(line)
    }

    fn is_match(&self, line: &[u8]) -> bool {
        match &self.verifier {
            Verifier::Regex(regex) => regex.is_match(line),
            Verifier::Words(strings) => find_word(strings, line, 0).is_some(),
            Verifier::Lines(strings) => is_whole(strings, line),
            Verifier::Approximate(dictionary) => dictionary.is_match(line),
        }
    }

    pub(super) fn stretches(&self, line: &[u8]) -> Vec<Range<usize>> {
        let line = self.content(line);
        let mut stretches = match &self.verifier {
            Verifier::Regex(regex) => regex.find_iter(line).map(|found| found.range()).collect(),
            Verifier::Words(strings) => {
                let next = |last: &Range<usize>| {
                    let step = if last.is_empty() { first_len(&line[last.end..])? } else { 0 };
                    find_word(strings, line, last.end + step)
                };
                std::iter::successors(find_word(strings, line, 0), next).collect()
            }
            Verifier::Lines(strings) => {
                Vec::from_iter(is_whole(strings, line).then_some(0..line.len()))
            }
            Verifier::Approximate(dictionary) => stretches::choose(dictionary, line),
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
                let content = self.content(&lines[line.clone()]);
                let is_within = candidates_end <= line.start + content.len();
                if filter.is_some() && self.is_filter_exact && is_within || self.is_match(content) {
                    return Some(line);
                }
            }
            None
        })
    }
}
