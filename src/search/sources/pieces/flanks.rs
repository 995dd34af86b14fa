//! Rules out a seed of a linear pattern by aligning the letters on its two sides. Where its symbol
//! ends too soon, the symbol's parents have more. This spares a window at each place of the seed.

use super::Cut;
use crate::align::Rules;
use crate::cpm::bytes::Prepared;
use crate::grammar::{Grammar, Id, Parent, Parents, Reader, Rule, Source};

/// A seed is kept after this many readings of its flanks, since a symbol may have countless surroundings.
const MOST_READINGS: usize = 4096;

/// The edits that it takes to reach the end of either string, or `most + 1`. `at` reads a string's letter,
/// and `rows` is scratch space.
fn edits_to_an_end(
    pattern: &[u8],
    text: &[u8],
    rules: Rules,
    most: usize,
    rows: &mut Vec<usize>,
    at: impl Fn(&[u8], usize) -> u8,
) -> usize {
    // For each diagonal, from the one that has left out most of the pattern, its furthest row.
    let middle = most + 1;
    rows.clear();
    rows.resize(2 * middle + 1, 0);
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
                if !rules.matches(at(pattern, row), at(text, column)) {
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
    parents: &'a Parents,
    reader: Reader<'a>,
    pattern: &'a Prepared,
    /// The most edits of an occurrence, counted from a seed.
    most: usize,
    letters: Vec<u8>,
    rows: Vec<usize>,
    /// The places of a seed that are still to be read.
    waiting: Vec<(Source, u64)>,
}

impl<'a> Flanks<'a> {
    pub(super) fn new(
        grammar: &'a Grammar,
        parents: &'a Parents,
        pattern: &'a Prepared,
        cut: Cut,
    ) -> Self {
        let most = cut.edits_from_seed() as usize;
        let reader = Reader::new(grammar);
        Self {
            grammar,
            parents,
            reader,
            pattern,
            most,
            letters: Vec::new(),
            rows: Vec::new(),
            waiting: Vec::new(),
        }
    }

    /// Whether no occurrence has the pattern's letter `offset` at the source's letter `at`.
    pub(super) fn rule_out(&mut self, source: Source, at: u64, offset: u64) -> bool {
        // Unrelated text costs about one edit for two letters, so this many letters rule it out.
        let enough = 3 * self.most as u64 + 8;
        self.waiting.clear();
        self.waiting.push((source, at));
        for _ in 0..MOST_READINGS {
            let Some((source, at)) = self.waiting.pop() else { return true };
            let len = match source {
                Source::Symbol(id) => self.grammar.symbol(id).len,
                Source::Record(record) => self.grammar.record_len(record),
                Source::Pool => return false,
            };
            let range = at.saturating_sub(enough)..len.min(at + enough);
            self.letters.clear();
            self.reader.read(source, range.clone(), &mut self.letters);
            if self.are_too_far((at - range.start) as usize, offset as usize) {
                continue;
            }
            let is_cut_short = range.end - range.start < 2 * enough;
            if !matches!(source, Source::Symbol(id) if is_cut_short && self.add_parents(id, at)) {
                return false;
            }
        }
        false
    }

    fn are_too_far(&mut self, at: usize, offset: usize) -> bool {
        let (pattern_before, pattern_after) = self.pattern.letters().split_at(offset);
        let rules = self.pattern.rules();
        let (before, after) = self.letters.split_at(at);
        let rows = &mut self.rows;
        let ahead =
            edits_to_an_end(pattern_after, after, rules, self.most, rows, |string, at| string[at]);
        let Some(spare) = self.most.checked_sub(ahead) else { return true };
        let backwards = |string: &[u8], at: usize| string[string.len() - 1 - at];
        edits_to_an_end(pattern_before, before, rules, spare, rows, backwards) > spare
    }

    /// Queues a seed's places in the symbol's parents. Returns false if a parent is a run, which has too many.
    fn add_parents(&mut self, id: Id, at: u64) -> bool {
        let Self { grammar, parents, .. } = *self;
        parents.of(grammar, id).all(|parent| {
            let (source, begin) = match parent {
                Parent::First(rule) if grammar.symbol(rule).rule() == Rule::Run(id) => {
                    return false;
                }
                Parent::First(rule) => (Source::Symbol(rule), 0),
                Parent::Second(rule) => {
                    (Source::Symbol(rule), grammar.symbol(rule).len - grammar.symbol(id).len)
                }
                Parent::Top { record, offset } => (Source::Record(record), offset),
            };
            self.waiting.push((source, begin + at));
            true
        })
    }
}
