//! Each different selected line once, with how often and where it occurs.

use std::collections::BTreeMap;

use ahash::AHashMap;

use super::feed::{LineSink, Skipped};
use super::{Grep, count_line_ends};
use crate::error::Result;
use crate::grammar::Id;

/// How often a line or a symbol occurs in a sample, and after how many line ends it first does.
#[derive(Clone, Copy)]
pub(super) struct Occurrences {
    pub(super) count: u64,
    pub(super) first: u64,
}

impl Default for Occurrences {
    fn default() -> Self {
        Self { count: 0, first: u64::MAX }
    }
}

impl Occurrences {
    pub(super) fn add(&mut self, other: Self) {
        *self = Self { count: self.count + other.count, first: self.first.min(other.first) };
    }
}

/// The selected lines of one sample.
pub(super) struct LineTally<'g> {
    grep: &'g Grep,
    line_ends: u64,
    pub(super) lines: AHashMap<Vec<u8>, Occurrences>,
    /// The skipped symbols whose selected inner lines are still to be added.
    pub(super) symbols: BTreeMap<Id, Occurrences>,
    pub(super) is_binary: bool,
}

impl<'g> LineTally<'g> {
    pub(super) fn new(grep: &'g Grep) -> Self {
        let lines = AHashMap::new();
        Self { grep, line_ends: 0, lines, symbols: BTreeMap::new(), is_binary: false }
    }

    pub(super) fn add(&mut self, line: &[u8], occurrences: Occurrences) {
        match self.lines.get_mut(line) {
            Some(known) => known.add(occurrences),
            None => _ = self.lines.insert(line.into(), occurrences),
        }
    }
}

impl LineSink for LineTally<'_> {
    fn take(&mut self, lines: &[u8], are_binary: bool) -> Result<()> {
        self.is_binary |= are_binary;
        let mut at = 0;
        for line in self.grep.selected(lines) {
            self.line_ends += count_line_ends(&lines[at..line.start]);
            at = line.start;
            self.add(&lines[line], Occurrences { count: 1, first: self.line_ends });
        }
        self.line_ends += count_line_ends(&lines[at..]);
        Ok(())
    }

    fn skip(&mut self, Skipped { symbol, lines, selected, .. }: Skipped) {
        if selected > 0 {
            let once = Occurrences { count: 1, first: self.line_ends - 1 };
            self.symbols.entry(symbol).or_default().add(once);
        }
        self.line_ends += lines;
    }
}

/// A line, and where it occurs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DistinctLine<'d> {
    /// The line, without its line feed.
    pub text: &'d [u8],
    /// How often the line occurs in all samples.
    pub count: u128,
    /// The number of samples that have the line.
    pub samples: u64,
    /// The name of the first sample that has the line.
    pub first: &'d str,
    /// The name of the last sample that has the line.
    pub last: &'d str,
}

#[derive(Debug)]
struct LineTotals {
    /// The line's place in the order in which the lines were first met.
    rank: usize,
    count: u128,
    samples: u64,
    /// The first and the last sample that have the line, as places in `names`.
    first: usize,
    last: usize,
}

/// The different lines of the samples that were [tallied](super::Haystack::tally).
#[derive(Debug, Default)]
pub struct Distinct {
    lines: AHashMap<Vec<u8>, LineTotals>,
    names: Vec<String>,
}

impl Distinct {
    pub(super) fn add(&mut self, name: String, lines: AHashMap<Vec<u8>, Occurrences>) {
        let sample = self.names.len();
        self.names.push(name);
        let mut lines: Vec<_> = lines.into_iter().collect();
        lines.sort_unstable_by_key(|(_, occurrences)| occurrences.first);
        for (line, occurrences) in lines {
            let rank = self.lines.len();
            let new = LineTotals { rank, count: 0, samples: 0, first: sample, last: sample };
            let totals = self.lines.entry(line).or_insert(new);
            totals.count += u128::from(occurrences.count);
            totals.samples += 1;
            totals.last = sample;
        }
    }

    /// The lines, in the order in which they were first met.
    pub fn lines(&self) -> impl Iterator<Item = DistinctLine<'_>> {
        let mut lines: Vec<_> = self.lines.iter().collect();
        lines.sort_unstable_by_key(|(_, totals)| totals.rank);
        lines.into_iter().map(|(text, &LineTotals { count, samples, first, last, .. })| {
            let [first, last] = [first, last].map(|sample| self.names[sample].as_str());
            DistinctLine { text, count, samples, first, last }
        })
    }
}
