//! The fewest edits with which a path from a gate reaches each row, whatever letters it takes.
//!
//! A band finds a column's lowest score more slowly than the column itself. So the scores are taken only at
//! every so many rows, which bounds those between. The rows between are run again if the bounds cannot decide.

use std::cell::OnceCell;
use std::ops::Range;

use super::bands::Ceiling;
use crate::align::myers::band::{Band, BandRows, FAR, STRIP, SavedColumn, TopRow};
use crate::simd::vectorized;

/// The most columns that are saved, which keeps their memory linear in k.
const MOST_SAVED: usize = 512;
const UNREACHED: i64 = FAR as i64;

/// A row at which the band was saved.
struct SavedRow {
    cost: i64,
    column: SavedColumn,
    /// The costs of the rows from this one up to the next that was saved.
    following: OnceCell<Vec<i64>>,
}

/// No cost is too low, and each is exact if a cheapest path to its row stays below the ceiling.
pub(super) struct RowCosts<'a, C> {
    pattern: &'a [u8],
    text: BandRows,
    ceiling: &'a C,
    k: i64,
    /// The logarithm of the rows from one saved row to the next. The pattern's last row is saved too.
    stride_bits: u32,
    saved: Vec<SavedRow>,
}

impl<'a, C: Ceiling> RowCosts<'a, C> {
    /// `pattern` and `text` are the letters to the gate's right.
    pub(super) fn new(pattern: &'a [u8], text: BandRows, ceiling: &'a C, k: i64) -> Self {
        let stride = (pattern.len() / MOST_SAVED).next_power_of_two().max(STRIP);
        let mut costs =
            Self { pattern, text, ceiling, k, stride_bits: stride.ilog2(), saved: Vec::new() };
        let costs_so_far = &costs;
        costs.saved = vectorized!({
            let mut band = Band::new(&costs_so_far.text);
            let mut saved = Vec::new();
            for first in (0..pattern.len() + stride).step_by(stride) {
                let (cost, column) = (band.lowest(), band.saved());
                saved.push(SavedRow { cost, column, following: OnceCell::new() });
                let rows = first..pattern.len().min(first + stride);
                if !costs_so_far.run(&mut band, rows, k, |_| {}) {
                    break;
                }
            }
            saved
        });
        costs
    }

    /// Moves a band over some rows, and shows it to `visit` after each. Returns false once no path within
    /// `limit` is left.
    #[inline(always)]
    fn run(
        &self,
        band: &mut Band,
        rows: Range<usize>,
        limit: i64,
        mut visit: impl FnMut(&Band),
    ) -> bool {
        for first in rows.clone().step_by(STRIP) {
            let most = |word: usize| self.ceiling.most(first + STRIP, 64 * word..64 * (word + 2));
            if !band.narrow(limit, TopRow::Charged, |word| (limit - most(word)).max(0)) {
                return false;
            }
            for &letter in &self.pattern[first..rows.end.min(first + STRIP)] {
                band.advance(letter, TopRow::Charged);
                visit(band);
            }
        }
        true
    }

    /// The index of the last saved row at or before `row`, and how far before it is.
    #[inline(always)]
    fn saved_before(&self, row: usize) -> (usize, usize) {
        let stride = 1 << self.stride_bits;
        match row.cmp(&self.pattern.len()) {
            std::cmp::Ordering::Less => (row >> self.stride_bits, row & (stride - 1)),
            std::cmp::Ordering::Equal => ((row + stride - 1) >> self.stride_bits, 0),
            std::cmp::Ordering::Greater => (self.saved.len(), 0),
        }
    }

    #[inline(always)]
    fn saved_cost(&self, index: usize) -> i64 {
        self.saved.get(index).map_or(UNREACHED, |saved| saved.cost)
    }

    /// A lower bound on a row's cost, which never falls from one row to the next.
    #[inline(always)]
    pub(super) fn at_least(&self, row: i64) -> i64 {
        self.saved_cost(self.saved_before(row.max(0) as usize).0)
    }

    /// The cost of some path to a row.
    #[inline(always)]
    pub(super) fn at_most(&self, row: i64) -> i64 {
        let (index, past) = self.saved_before(row.max(0) as usize);
        (self.saved_cost(index) + past as i64).min(self.saved_cost(index + 1))
    }

    pub(super) fn exactly(&self, row: i64) -> i64 {
        let most = self.at_most(row);
        if self.at_least(row) >= most {
            return most;
        }
        let (index, past) = self.saved_before(row as usize);
        let saved = &self.saved[index];
        let following = saved.following.get_or_init(|| {
            let first = row as usize - past;
            let rows = first..self.pattern.len().min(first + (1 << self.stride_bits));
            let limit = self.k.min(self.saved_cost(index + 1));
            vectorized!({
                let mut band = Band::restored(&self.text, &saved.column);
                let mut costs = vec![saved.cost];
                self.run(
                    &mut band,
                    rows,
                    limit,
                    #[inline(always)]
                    |band| costs.push(band.lowest()),
                );
                costs
            })
        });
        following.get(past).map_or(most, |&cost| cost.min(most))
    }

    /// The numbers of letters with which the cheapest paths reach a row.
    pub(super) fn cheapest_lengths(&self, row: i64) -> Vec<i64> {
        let cost = self.exactly(row);
        let row = row as usize;
        let first = row >> self.stride_bits << self.stride_bits;
        vectorized!({
            let mut band =
                Band::restored(&self.text, &self.saved[first >> self.stride_bits].column);
            self.run(&mut band, first..row, cost, |_| {});
            // The band has no word before its first row.
            let mut lengths = Vec::from_iter((row == 0).then_some(0));
            band.each_word(|above, top, word| {
                lengths.extend((top == cost).then_some(above));
                word.each_within(
                    top,
                    (self.text.len() as i64 - above).min(64),
                    cost,
                    |letters, _| {
                        lengths.push(above + letters);
                        cost
                    },
                );
            });
            lengths
        })
    }

    /// Each saved row's cost, with the last row for which that is the lower bound.
    pub(super) fn steps(&self) -> impl Iterator<Item = (i64, i64)> {
        let last_row = |next: usize| self.pattern.len().min((next << self.stride_bits) - 1) as i64;
        (1..).zip(&self.saved).map(move |(next, saved)| (saved.cost, last_row(next)))
    }
}
