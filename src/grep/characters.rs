//! The characters of a line, in which a byte that is not UTF-8 counts as one.

use std::cell::OnceCell;
use std::ops::Range;

use ahash::AHashMap;
use bstr::{decode_last_utf8, decode_utf8};
use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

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

    fn is_word(self) -> bool {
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

/// Whether no letter, digit or `_` stands just before `at`.
pub(super) fn may_begin_word(line: &[u8], at: usize) -> bool {
    !decode_last_utf8(&line[..at]).0.map(Character::Valid).is_some_and(Character::is_word)
}

/// Whether no letter, digit or `_` is next to a stretch.
pub(super) fn stands_as_word(line: &[u8], stretch: &Range<usize>) -> bool {
    let next = decode_utf8(&line[stretch.end..]).0.map(Character::Valid);
    may_begin_word(line, stretch.start) && !next.is_some_and(Character::is_word)
}

/// A place between two characters, at `at` or just after it, or else the line's end.
pub(super) fn boundary(line: &[u8], at: usize) -> usize {
    let rest = line.get(at..).unwrap_or_default().iter().take(char::MAX.len_utf8() - 1);
    line.len().min(at + rest.take_while(|&&byte| byte & 0xC0 == 0x80).count())
}

/// A place between two characters that is at least `count` characters after `at`, or else the line's end.
pub(super) fn reach(line: &[u8], at: usize, count: usize) -> usize {
    boundary(line, at + count * char::MAX.len_utf8())
}

/// Where the characters of some bytes begin, worked out when that is first asked.
pub(super) struct Offsets<'b> {
    bytes: &'b [u8],
    characters: usize,
    offsets: OnceCell<Vec<usize>>,
}

impl<'b> Offsets<'b> {
    /// The offsets in `bytes`, which have this many `characters`.
    pub(super) fn new(bytes: &'b [u8], characters: usize) -> Self {
        Self { bytes, characters, offsets: OnceCell::new() }
    }

    /// Where a character begins. After the last comes the end.
    pub(super) fn of(&self, character: usize) -> usize {
        if self.characters == self.bytes.len() {
            return character;
        }
        let ends = Character::all(self.bytes).scan(0, |end, character| {
            *end += character.len();
            Some(*end)
        });
        self.offsets.get_or_init(|| [0].into_iter().chain(ends).collect())[character]
    }
}

/// A byte for each of some characters. Every other character has 0.
pub(super) struct Codes {
    all: AHashMap<Character, u8>,
    ascii: [u8; 128],
    /// Whether there are more different characters than bytes, so that some share a code.
    pub(super) are_shared: bool,
}

impl Codes {
    pub(super) fn new(characters: impl Iterator<Item = Character>, ignore_case: bool) -> Self {
        let mut all = AHashMap::new();
        let mut count = 0;
        for character in characters {
            if !all.contains_key(&character) {
                let cases = if ignore_case { character.cases() } else { vec![character] };
                all.extend(cases.into_iter().map(|case| (case, (count % 255) as u8 + 1)));
                count += 1usize;
            }
        }
        let code_of = |byte| all.get(&Character::Valid(char::from(byte as u8))).copied();
        let ascii = std::array::from_fn(|byte| code_of(byte).unwrap_or(0));
        Self { all, ascii, are_shared: count > 255 }
    }

    pub(super) fn encode(&self, bytes: &[u8]) -> Vec<u8> {
        if bytes.is_ascii() {
            return bytes.iter().map(|&byte| self.ascii[usize::from(byte & 0x7F)]).collect();
        }
        let mut codes = Vec::with_capacity(bytes.len());
        Character::all(bytes).for_each(|character| {
            codes.push(match character {
                Character::Valid(ascii @ ..='\x7F') => self.ascii[ascii as usize],
                other => self.all.get(&other).copied().unwrap_or(0),
            });
        });
        codes
    }
}
