//! Many patterns with edits. A place in a line is verified only against the patterns that have a piece there.

use std::ops::ControlFlow::{self, Break, Continue};
use std::ops::Range;

use ahash::AHashMap;
use aho_corasick::AhoCorasick;

use super::approximate::{Approximate, Occurrence};
use super::characters::{Character, Codes, Offsets, boundary, reach};
use super::{Extent, GrepOptions};
use crate::align::myers::{Masks, step};
use crate::cancel;
use crate::error::{Error, Result};

/// The bytes of a long line that are searched at a time, so that memory does not grow with the line.
const CHUNK: usize = 1 << 12;
/// Each chunk reads on past its end, so for long patterns it has this many bytes for each character of a span.
const SPANS_IN_CHUNK: usize = 16;

/// The first characters of a pattern, which rule out most places at a fraction of the engines' set-up.
struct Prefix {
    masks: Masks<u32>,
    len: usize,
}

impl Prefix {
    fn new(codes: &[u8]) -> Self {
        let len = codes.len().min(u32::BITS as usize);
        let mut masks = Masks::new(0);
        for (row, &code) in codes[..len].iter().enumerate() {
            masks.mark(code, false, |mask| *mask |= 1 << row);
        }
        Self { masks, len }
    }

    /// Whether some part of `text`, which must not be empty, is within `k` edits of the prefix.
    fn occurs(&self, text: &[u8], k: usize) -> bool {
        let mut up = u32::MAX;
        let mut down = 0;
        let mut edits = self.len;
        let last_row = |rows: u32| (rows >> (self.len - 1) & 1) as usize;
        text.iter().any(|&code| {
            let (rise, fall) = step(*self.masks.of(code), [0, 0], &mut up, &mut down);
            edits = edits + last_row(rise) - last_row(fall);
            edits <= k
        })
    }
}

/// A pattern that is found by its pieces.
struct Indexed {
    pattern: Approximate,
    /// `None` if the pattern may be rotated, and so has no first characters.
    prefix: Option<Prefix>,
}

/// Finds the pieces of many patterns in one pass.
struct PieceIndex {
    patterns: Vec<Indexed>,
    /// One alphabet for all patterns. Characters may share a code, which costs time and never an occurrence.
    codes: Codes,
    pieces: AhoCorasick,
    /// By piece, its pattern's place in `patterns`.
    owners: Vec<usize>,
}

impl PieceIndex {
    fn new(all: Vec<(Approximate, &[u8])>, options: &GrepOptions) -> Result<Self> {
        let characters = all.iter().flat_map(|(_, bytes)| Character::all(bytes));
        let codes = Codes::new(characters, options.ignore_case);
        let mut patterns = Vec::new();
        let mut pieces = Vec::new();
        let mut owners = Vec::new();
        for (pattern, bytes) in all {
            pieces.extend(pattern.pieces(bytes).map(|piece| codes.encode(piece)));
            owners.resize(pieces.len(), patterns.len());
            let prefix = (!options.circular).then(|| Prefix::new(&codes.encode(bytes)));
            patterns.push(Indexed { pattern, prefix });
        }
        let pieces = AhoCorasick::new(pieces).map_err(|error| Error::Limit(error.to_string()))?;
        Ok(Self { patterns, codes, pieces, owners })
    }

    /// Gives `visit` patterns with ranges that hold all their starts among the first `owned` bytes. No two
    /// ranges of a pattern overlap.
    fn each_candidate(
        &self,
        bytes: &[u8],
        owned: usize,
        mut visit: impl FnMut(&Approximate, Range<usize>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let text = self.codes.encode(bytes);
        let offsets = Offsets::new(bytes, text.len());
        // By pattern, where its last range ended. Pieces are found in the order of their ends.
        let mut covered = AHashMap::<usize, usize>::new();
        for piece in self.pieces.find_overlapping_iter(&text) {
            let owner = self.owners[piece.pattern()];
            let Indexed { pattern, prefix } = &self.patterns[owner];
            let span = pattern.span();
            let earliest = piece.end().saturating_sub(span);
            let covered = covered.entry(owner).or_default();
            if *covered >= piece.end() {
                continue;
            }
            // Where pieces crowd, a range runs ahead, so that each character is verified only a few times.
            let end = piece.end() + if *covered > earliest { span } else { 0 };
            let starts = earliest.max(*covered)..end.min(text.len());
            *covered = starts.end;
            let near = &text[starts.start..text.len().min(end + span)];
            if prefix.as_ref().is_none_or(|prefix| prefix.occurs(near, pattern.k)) {
                let starts = offsets.of(starts.start)..offsets.of(starts.end).min(owned);
                if !starts.is_empty() {
                    visit(pattern, starts)?;
                }
            }
        }
        Continue(())
    }
}

/// Patterns that allow edits or rotations.
pub(super) struct Dictionary {
    /// The patterns that are verified everywhere: the only pattern, or those too short to have pieces.
    unindexed: Vec<Approximate>,
    index: Option<PieceIndex>,
    /// The longest span of a pattern.
    span: usize,
    extent: Extent,
}

impl Dictionary {
    /// Takes each pattern with the bytes that it was made of.
    pub(super) fn new(all: Vec<(Approximate, &[u8])>, options: &GrepOptions) -> Result<Self> {
        let span = all.iter().map(|(pattern, _)| pattern.span()).max().unwrap_or(0);
        let are_several = all.len() > 1;
        let (indexed, unindexed): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|(pattern, _)| are_several && pattern.has_pieces());
        Ok(Self {
            unindexed: unindexed.into_iter().map(|(pattern, _)| pattern).collect(),
            index: (!indexed.is_empty()).then(|| PieceIndex::new(indexed, options)).transpose()?,
            span,
            extent: options.extent(),
        })
    }

    /// Cuts the part of a line where a match may start into ranges of whole characters.
    pub(super) fn chunks(&self, line: &[u8]) -> impl Iterator<Item = Range<usize>> {
        let len = CHUNK.max(SPANS_IN_CHUNK * self.span);
        let from = move |start: usize| start..boundary(line, start + len);
        std::iter::successors(Some(from(0)), move |last| {
            cancel::check();
            (last.end < line.len() && self.extent != Extent::Line).then(|| from(last.end))
        })
    }

    /// Gives `visit` patterns with ranges of the line that hold all their starts within `chunk`.
    fn each_candidate(
        &self,
        line: &[u8],
        chunk: Range<usize>,
        mut visit: impl FnMut(&Approximate, Range<usize>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.unindexed.iter().try_for_each(|pattern| visit(pattern, chunk.clone()))?;
        let Some(index) = &self.index else { return Continue(()) };
        let bytes = &line[chunk.start..reach(line, chunk.end, self.span)];
        index.each_candidate(bytes, chunk.len(), |pattern, starts| {
            visit(pattern, chunk.start + starts.start..chunk.start + starts.end)
        })
    }

    pub(super) fn is_match(&self, line: &[u8]) -> bool {
        let verify = |pattern: &Approximate, starts| match pattern.occurs(line, starts) {
            true => Break(()),
            false => Continue(()),
        };
        self.chunks(line).any(|chunk| self.each_candidate(line, chunk, verify).is_break())
    }

    /// Adds to `found` each occurrence that starts within `chunk`, and is not empty.
    pub(super) fn find(&self, line: &[u8], chunk: Range<usize>, found: &mut Vec<Occurrence>) {
        _ = self.each_candidate(line, chunk, |pattern, starts| {
            pattern.each_occurrence(line, starts, |occurrence| {
                found.extend((occurrence.start < occurrence.end).then_some(occurrence));
                Continue(())
            })
        });
    }
}

#[cfg(test)]
mod tests {
    use testkit::inputs;

    use super::*;

    #[test]
    fn only_the_patterns_that_are_near_are_verified() {
        for (seed, mut rng) in inputs::seeds(4) {
            let mut word = |len| inputs::random(&mut rng, b"abcdefghijklmnopqrstuvwxyz", len);
            let words: Vec<_> = (0..500).map(|_| word(9)).collect();
            let line = [word(500), words[7][1..].into(), word(500)].concat();
            let options = GrepOptions::new().edits(1.into()).circular(seed % 2 == 0);
            let all =
                words.iter().map(|word| (Approximate::new(word, &options).unwrap(), &word[..]));
            let dictionary = Dictionary::new(all.collect(), &options).unwrap();
            let mut verified = 0;
            _ = dictionary.each_candidate(&line, 0..line.len(), |_, starts| {
                verified += starts.len();
                Continue(())
            });
            // Verifying every pattern everywhere would take 500 times the line.
            assert!((1..2 * line.len()).contains(&verified), "seed {seed}: {verified}");
            assert!(dictionary.is_match(&line), "seed {seed}");
        }
    }
}
