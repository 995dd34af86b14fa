//! Edits of characters. Each character of the pattern gets a byte, so the search's engines serve.

use std::cmp::Reverse;
use std::ops::Range;

use ahash::AHashMap;
use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use super::{Extent, GrepOptions};
use crate::align::Rules;
use crate::cancel;
use crate::cpm::Stats;
use crate::cpm::bytes::{Prepared, check_memory};
use crate::cpm::starts::StartSet;
use crate::error::{Error, Result};
use crate::grammar::Source;
use crate::search::windows::Window;

/// The most characters in a piece. A longer piece filters no better.
const LONGEST_PIECE: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Character {
    Valid(char),
    /// A byte that is no UTF-8.
    Stray(u8),
}

impl Character {
    pub(super) fn all(bytes: &[u8]) -> impl Iterator<Item = Self> {
        bytes.utf8_chunks().flat_map(|chunk| {
            let strays = chunk.invalid().iter().copied().map(Self::Stray);
            chunk.valid().chars().map(Self::Valid).chain(strays)
        })
    }

    pub(super) fn len(self) -> usize {
        if let Self::Valid(valid) = self { valid.len_utf8() } else { 1 }
    }

    pub(super) fn is_word(self) -> bool {
        matches!(self, Self::Valid(valid) if valid.is_alphanumeric() || valid == '_')
    }

    /// The character in each of its cases, the given case included.
    fn cases(self) -> Vec<Self> {
        let Self::Valid(valid) = self else { return vec![self] };
        let mut class = ClassUnicode::new([ClassUnicodeRange::new(valid, valid)]);
        class.case_fold_simple();
        class.iter().flat_map(|range| range.start()..=range.end()).map(Self::Valid).collect()
    }
}

/// Where each character begins, and then the end.
fn offsets(bytes: &[u8]) -> Vec<usize> {
    let ends = Character::all(bytes).scan(0, |end, character| {
        *end += character.len();
        Some(*end)
    });
    [0].into_iter().chain(ends).collect()
}

pub(super) struct Approximate {
    /// The byte for each character of the pattern. Every character that the pattern lacks has 0.
    codes: AHashMap<Character, u8>,
    ascii_codes: [u8; 128],
    /// The pattern's codes, twice.
    doubled: Vec<u8>,
    k: usize,
    is_circular: bool,
    extent: Extent,
    /// The pattern for the engines. `None` if it is no longer than `k`, so that every position is a start.
    prepared: Option<Prepared>,
}

impl Approximate {
    pub(super) fn new(pattern: &[u8], options: &GrepOptions) -> Result<Self> {
        let mut codes = AHashMap::new();
        let mut unused = 1..=u8::MAX;
        let mut letters = Vec::new();
        for character in Character::all(pattern) {
            if !codes.contains_key(&character) {
                let limit = "a pattern with edits or rotations may have 255 different characters";
                let code = unused.next().ok_or_else(|| Error::Limit(limit.into()))?;
                let cases = if options.ignore_case { character.cases() } else { vec![character] };
                codes.extend(cases.into_iter().map(|case| (case, code)));
            }
            letters.push(codes[&character]);
        }
        let m = letters.len() as u64;
        let k = options.k.map_or(Ok(0), |k| k.checked_for(m))?;
        check_memory(m)?;
        let rules = Rules { k, linear: !options.circular, ..Rules::default() };
        let code_of = |byte| codes.get(&Character::Valid(char::from(byte as u8))).copied();
        Ok(Self {
            ascii_codes: std::array::from_fn(|byte| code_of(byte).unwrap_or(0)),
            codes,
            doubled: letters.repeat(2),
            k: k as usize,
            is_circular: options.circular,
            extent: options.extent(),
            prepared: (k < m).then(|| Prepared::new(&letters, rules, false, None)),
        })
    }

    fn len(&self) -> usize {
        self.doubled.len() / 2
    }

    /// Parts of the pattern, of which every match holds one: an edit spoils one, as does a rotation.
    pub(super) fn pieces<'p>(&self, pattern: &'p [u8]) -> impl Iterator<Item = &'p [u8]> {
        let offsets = offsets(pattern);
        let m = self.len();
        let count = self.k.min(m) + 1 + usize::from(self.is_circular);
        (0..count).map(move |piece| {
            let start = piece * m / count;
            &pattern[offsets[start]..offsets[((piece + 1) * m / count).min(start + LONGEST_PIECE)]]
        })
    }

    fn encode(&self, line: &[u8]) -> Vec<u8> {
        if line.is_ascii() {
            return line.iter().map(|&byte| self.ascii_codes[usize::from(byte & 0x7F)]).collect();
        }
        let code = |character| match character {
            Character::Valid(ascii @ ..='\x7F') => self.ascii_codes[ascii as usize],
            other => self.codes.get(&other).copied().unwrap_or(0),
        };
        Character::all(line).map(code).collect()
    }

    /// The positions from which some stretch matches, whether or not the stretch is a word.
    fn starts(&self, text: &[u8]) -> impl Iterator<Item = usize> {
        let n = text.len() as u64;
        let found = self.prepared.iter().flat_map(move |prepared| {
            let span = prepared.span();
            Window::cut(Source::Record(0), 0..n, span).flat_map(move |window| {
                cancel::check();
                let Range { start, end } = window.letters(span, n);
                let letters = &text[start as usize..end as usize];
                let stats = &mut Stats::default();
                let sets = prepared.starts(letters, window.owned(), stats);
                let starts = sets.into_sets().into_iter().flat_map(StartSet::intervals).flatten();
                starts.map(move |offset| (start + offset) as usize)
            })
        });
        found.chain(if self.prepared.is_none() { 0..text.len() + 1 } else { 0..0 })
    }

    /// The lengths of the prefixes of `text` that match, each with its fewest edits.
    fn ends(&self, text: &[u8]) -> impl Iterator<Item = (usize, usize)> + use<> {
        let m = self.len();
        let k = self.k;
        let text = &text[..text.len().min(m + k)];
        let mut fewest = vec![k + 1; text.len() + 1];
        let mut column = Vec::new();
        for rotation in 0..if self.is_circular { m.max(1) } else { 1 } {
            let pattern = &self.doubled[rotation..][..m];
            column.clear();
            column.extend(0..=m);
            fewest[0] = fewest[0].min(m);
            for (len, &letter) in (1usize..).zip(text) {
                // Rows further than k from the diagonal are past k, and keep scores that are too.
                let above = len.saturating_sub(k + 1);
                let mut diagonal = std::mem::replace(&mut column[above], len.min(k + 1));
                let band = above..=m.min(len + k);
                for row in band.clone().skip(1) {
                    let across = diagonal + usize::from(pattern[row - 1] != letter);
                    diagonal = column[row];
                    column[row] = across.min(diagonal + 1).min(column[row - 1] + 1);
                }
                if column[band].iter().all(|&edits| edits > k) {
                    break;
                }
                if len + k >= m {
                    fewest[len] = fewest[len].min(column[m]);
                }
            }
        }
        fewest.into_iter().enumerate().filter(move |&(_, edits)| edits <= k)
    }

    /// Each stretch that matches, as its edits and its range of characters.
    fn occurrences(&self, line: &[u8], text: &[u8]) -> impl Iterator<Item = (usize, Range<usize>)> {
        let words = Character::all(line)
            .take_while(|_| self.extent == Extent::Word)
            .map(Character::is_word);
        let words: std::rc::Rc<[bool]> = words.collect();
        let is_word = move |at: usize| words.get(at) == Some(&true);
        let is_word_before = is_word.clone();
        let starts = self.starts(text).filter(move |at| !is_word_before(at.wrapping_sub(1)));
        let starts = starts.filter(|&at| self.extent != Extent::Line || at == 0);
        let all = starts.flat_map(|start| {
            self.ends(&text[start..]).map(move |(len, edits)| (edits, start..start + len))
        });
        let all =
            all.filter(|(_, stretch)| self.extent != Extent::Line || stretch.end == text.len());
        all.filter(move |(_, stretch)| !is_word(stretch.end))
    }

    pub(super) fn is_match(&self, line: &[u8]) -> bool {
        let text = self.encode(line);
        match self.extent != Extent::Any {
            true => self.occurrences(line, &text).next().is_some(),
            false => self.starts(&text).next().is_some(),
        }
    }
}

/// The byte ranges of a line that match, chosen as [`Grep::stretches`](super::Grep::stretches) describes.
pub(super) fn stretches(patterns: &[Approximate], line: &[u8]) -> Vec<Range<usize>> {
    let mut ranked = Vec::new();
    for pattern in patterns {
        let m = pattern.len();
        let rank = |(edits, stretch): (usize, Range<usize>)| {
            (edits, stretch.len().abs_diff(m), stretch.start, Reverse(m), stretch.end)
        };
        ranked.extend(pattern.occurrences(line, &pattern.encode(line)).map(rank));
    }
    ranked.sort_unstable();
    let offsets = offsets(line);
    let mut is_taken = vec![false; offsets.len()];
    let mut stretches = Vec::new();
    for (_, _, start, _, end) in ranked {
        if !is_taken[start..end].contains(&true) {
            is_taken[start..end].fill(true);
            stretches.push(offsets[start]..offsets[end]);
        }
    }
    stretches.sort_by_key(|stretch| stretch.start);
    stretches
}
