//! A tandem array and its copies.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use crate::align::identity;
use crate::circles::Circle;
use crate::seq::{Strand, reverse_complement_as_given};

/// One copy of a unit in a [`TandemArray`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UnitCopy {
    /// Where the copy lies in the record.
    pub range: Range<u64>,
    /// The unit's index among the given units, or 0 if the unit was found.
    pub unit: usize,
    /// The strand that reads as the unit does.
    pub strand: Strand,
    /// The copy's edit distance from the unit, or from the part of the unit that it has.
    pub edits: u64,
    /// Whether the copy lacks the unit's beginning or end.
    pub is_partial: bool,
    /// The part of the unit that the copy has, on the strand of the unit that reads as the record does.
    pub(super) in_unit: Range<u32>,
}

/// A tandem repeat: a run of copies of units, with no gap between them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TandemArray {
    /// Where the array lies in the record.
    pub range: Range<u64>,
    /// The copies, in order. There is at least one.
    pub copies: Vec<UnitCopy>,
    /// The median length of the copies' units.
    pub unit_length: u64,
    /// The number of copies in one higher-order repeat, or 1 if the array shows none.
    pub period: u64,
    /// The unit that was found, if no units were given.
    pub found_unit: Option<Vec<u8>>,
}

impl UnitCopy {
    /// The percentage of the copy's letters that is left after its edits, rounded down to two decimals.
    pub fn identity(&self) -> f64 {
        identity(self.range.end - self.range.start, self.edits)
    }

    /// The copy's letters as `record` gives them, on its unit's strand.
    ///
    /// # Panics
    ///
    /// If `record` ends before the copy does.
    pub fn sequence(&self, record: &Circle) -> Vec<u8> {
        let mut letters = record.letters()[self.span()].to_vec();
        if self.strand == Strand::Reverse {
            reverse_complement_as_given(&mut letters);
        }
        letters
    }

    pub(super) fn span(&self) -> Range<usize> {
        self.range.start as usize..self.range.end as usize
    }
}

impl TandemArray {
    pub(super) fn new(copies: Vec<UnitCopy>, len_of: impl Fn(usize) -> usize) -> Self {
        let mut lengths: Vec<_> = copies.iter().map(|copy| len_of(copy.unit)).collect();
        let unit_length = *lengths.select_nth_unstable((copies.len() - 1) / 2).1 as u64;
        let range = copies[0].range.start..copies[copies.len() - 1].range.end;
        Self { range, copies, unit_length, period: 1, found_unit: None }
    }

    pub(super) fn span(&self) -> Range<usize> {
        self.range.start as usize..self.range.end as usize
    }

    /// The array's length divided by its unit length, rounded down to two decimals.
    pub fn copy_number(&self) -> f64 {
        (100 * (self.range.end - self.range.start) / self.unit_length) as f64 / 100.0
    }

    /// The sum of the edits of the array's copies.
    pub fn edits(&self) -> u64 {
        self.copies.iter().map(|copy| copy.edits).sum()
    }

    /// The percentage of the array's letters that is left after its edits, rounded down to two decimals.
    pub fn identity(&self) -> f64 {
        identity(self.range.end - self.range.start, self.edits())
    }

    /// The indexes of the array's units, the most used first.
    pub fn units(&self) -> Vec<usize> {
        let mut counts = BTreeMap::<_, usize>::new();
        self.copies.iter().for_each(|copy| *counts.entry(copy.unit).or_default() += 1);
        let mut units: Vec<_> = counts.keys().copied().collect();
        units.sort_by_key(|unit| Reverse(counts[unit]));
        units
    }
}
