//! Tells that a seed of a linear pattern is chance from the letters on its two sides, as far as its
//! symbol has them. That spares the way up to each of the symbol's uses.

use super::Cut;
use crate::grammar::{Grammar, Id, Reader, Source};

/// The edits that it takes to reach the end of either string, or `most + 1`. `at` reads them.
fn edits_to_an_end(
    pattern: &[u8],
    text: &[u8],
    most: usize,
    at: impl Fn(&[u8], usize) -> u8,
) -> usize {
    // For each diagonal, from the one that has left out most of the pattern, its furthest row.
    let middle = most + 1;
    let mut rows = vec![0; 2 * middle + 1];
    for edits in 0..=most {
        let mut lower = 0;
        for diagonal in middle - edits..=middle + edits {
            let stepped = rows[diagonal].max(rows[diagonal + 1]) + usize::from(edits > 0);
            let mut row = stepped.max(std::mem::replace(&mut lower, rows[diagonal]));
            loop {
                let column = row + diagonal - middle;
                if row >= pattern.len() || column >= text.len() {
                    return edits;
                }
                if at(pattern, row) != at(text, column) {
                    break;
                }
                row += 1;
            }
            rows[diagonal] = row;
        }
    }
    most + 1
}

pub(super) struct Flanks<'a> {
    grammar: &'a Grammar,
    reader: Reader<'a>,
    pattern: &'a [u8],
    /// The most edits of an occurrence, counted from a seed.
    most: usize,
    letters: Vec<u8>,
}

impl<'a> Flanks<'a> {
    pub(super) fn new(grammar: &'a Grammar, pattern: &'a [u8], cut: Cut) -> Self {
        let most = cut.edits_from_seed() as usize;
        Self { grammar, reader: Reader::new(grammar), pattern, most, letters: Vec::new() }
    }

    /// Whether no occurrence has the pattern's letter `offset` at the symbol's letter `at`.
    pub(super) fn rule_out(&mut self, id: Id, at: u64, offset: u64) -> bool {
        let (pattern_before, pattern_after) = self.pattern.split_at(offset as usize);
        // Unrelated letters cost about an edit for two, so this many settle it.
        let enough = 4 * self.most as u64 + 16;
        let range = at.saturating_sub(enough)..self.grammar.symbol(id).len.min(at + enough);
        self.letters.clear();
        self.reader.read(Source::Symbol(id), range.clone(), &mut self.letters);
        let (before, after) = self.letters.split_at((at - range.start) as usize);
        let ahead = edits_to_an_end(pattern_after, after, self.most, |string, at| string[at]);
        let backwards = |string: &[u8], at: usize| string[string.len() - 1 - at];
        self.most.checked_sub(ahead).is_none_or(|spare| {
            edits_to_an_end(pattern_before, before, spare, backwards) > spare
        })
    }
}
