//! String decomposition: cuts letters into copies of units and gaps, at the least total cost.
//!
//! The least cost so far moves by -1, 0 or 1 with each letter. So its step is guessed, the columns are run,
//! and the true step is read off their last rows. After a wrong guess they are run again.

use std::iter::successors;
use std::ops::Range;
use std::sync::OnceLock;

use super::array::UnitCopy;
use super::columns::{UNIT_BITS, UnitLanes};
use super::edges;
use crate::align::local::CyclicLetters;
use crate::align::myers::{Masks, step as myers_step};
use crate::cancel;
use crate::seq::Strand;
use crate::simd::vectorized;

/// What a gap costs besides its letters.
pub(super) const GAP_OPENING: i64 = 10;
const IN_GAP: u16 = u16::MAX;
pub(super) const MOST_UNITS: usize = IN_GAP as usize / 2;
/// The letters between two reports of progress.
const STRETCH: usize = 1 << 14;

/// What a letter of a gap costs, in millionths of an edit.
#[derive(Clone, Copy, Debug)]
pub(super) struct GapRate(pub(super) u64);

impl GapRate {
    pub(super) const WHOLE: u64 = 1_000_000;

    pub(super) fn of_percent(percent: f64) -> Self {
        Self((percent / 100.0 * Self::WHOLE as f64).round() as u64)
    }

    /// The cost of all letters before a position as a gap, rounded down.
    #[inline(always)]
    pub(super) fn up_to(self, at: usize) -> i64 {
        (at as u64 * self.0 / Self::WHOLE) as i64
    }

    /// The cost of a range of a record's letters as a gap, without the opening.
    pub(super) fn of(self, letters: Range<usize>) -> i64 {
        self.up_to(letters.end) - self.up_to(letters.start)
    }
}

/// Units, prepared for decomposing any record of one `Reading`.
pub(super) struct Decomposer {
    /// Each unit, and after it its reverse complement if it has one. Any `oriented` is an index into this.
    pub(super) oriented_units: Vec<Vec<u8>>,
    strands: usize,
    pub(super) rate: GapRate,
    lanes: UnitLanes,
    backwards: Vec<OnceLock<Masks<Vec<u64>>>>,
}

/// For each letter: how the least cost moves, and the oriented unit whose copy ends there, or `IN_GAP`.
struct Trace {
    steps: Vec<i8>,
    winners: Vec<u16>,
    /// A last copy that lacks its end, if that is cheaper: the change in cost, its oriented unit and its rows.
    cut_short: Option<(i64, usize, usize)>,
}

fn backwards(rows: &[u8]) -> Masks<Vec<u64>> {
    Masks::of_string(rows.iter().rev().copied(), rows.len().div_ceil(64), false)
}

impl Decomposer {
    /// Every unit must have two letters or more, so that deleting a whole one never pays.
    pub(super) fn new(units: Vec<Vec<u8>>, has_strands: bool, rate: GapRate) -> Self {
        let strands = 1 + usize::from(has_strands);
        let both = |unit| CyclicLetters::both(unit, has_strands).into_iter().take(strands);
        let oriented_units: Vec<_> =
            units.into_iter().flat_map(both).map(|strand| strand.0).collect();
        let backwards = oriented_units.iter().map(|_| OnceLock::new()).collect();
        Self { lanes: UnitLanes::new(&oriented_units), oriented_units, strands, rate, backwards }
    }

    pub(super) fn unit(&self, number: usize) -> &[u8] {
        &self.oriented_units[number * self.strands]
    }

    pub(super) fn oriented_unit_of(&self, copy: &UnitCopy) -> usize {
        copy.unit * self.strands + copy.strand as usize
    }

    pub(super) fn copy(
        &self,
        oriented: usize,
        range: Range<usize>,
        in_unit: Range<usize>,
        edits: i64,
    ) -> UnitCopy {
        UnitCopy {
            range: range.start as u64..range.end as u64,
            unit: oriented / self.strands,
            strand: [Strand::Forward, Strand::Reverse][oriented % self.strands],
            edits: edits as u64,
            is_partial: in_unit.len() < self.oriented_units[oriented].len(),
            in_unit: in_unit.start as u32..in_unit.end as u32,
        }
    }

    #[inline(always)]
    fn trace(&self, letters: &[u8], within: Range<usize>, report: &dyn Fn(usize)) -> Trace {
        let is_open = within.start == 0;
        let mut columns = [(); 2].map(|()| self.lanes.first_column(&self.oriented_units, is_open));
        let [mut last, mut next] = columns.each_mut();
        let mut steps = Vec::with_capacity(within.len());
        let mut winners = Vec::with_capacity(within.len());
        let mut cost = 0;
        // The least cost that ends in a gap, without what its letters cost from the record's start.
        let mut in_gap = if is_open { GAP_OPENING } else { -self.rate.up_to(within.start) };
        let mut step = 0;
        let stretches = letters[within.clone()].chunks(STRETCH);
        for (first, stretch) in within.clone().step_by(STRETCH).zip(stretches) {
            cancel::check();
            for (at, &letter) in (first..).zip(stretch) {
                in_gap = in_gap.min(cost + GAP_OPENING - self.rate.up_to(at));
                let by_gap = in_gap + self.rate.up_to(at + 1);
                let winner = loop {
                    let best = self.lanes.advance(last, next, letter, step);
                    let by_copy = best >> UNIT_BITS;
                    if std::mem::replace(&mut step, by_copy.min(by_gap) - cost) == step {
                        break if by_copy <= by_gap { best as u16 } else { IN_GAP };
                    }
                };
                cost += step;
                steps.push(step as i8);
                winners.push(winner);
                std::mem::swap(&mut last, &mut next);
            }
            report(stretch.len());
        }
        let is_at_end = within.end == letters.len();
        let cut_short =
            is_at_end.then(|| self.lanes.lowest_row(last, &self.oriented_units)).flatten();
        Trace { steps, winners, cut_short }
    }

    /// Traces back one copy of the first `rows` of an oriented unit. `before` gives each start, going back
    /// from the copy's end, with the cost added since. Of several fits, the length nearest `rows` wins.
    fn copy_before(
        &self,
        letters: &[u8],
        (oriented, rows): (usize, usize),
        before: impl Iterator<Item = (usize, i64)>,
    ) -> UnitCopy {
        let of_prefix;
        let masks = if rows == self.oriented_units[oriented].len() {
            self.backwards[oriented].get_or_init(|| backwards(&self.oriented_units[oriented]))
        } else {
            of_prefix = backwards(&self.oriented_units[oriented][..rows]);
            &of_prefix
        };
        let mut column = vec![[u64::MAX, 0]; rows.div_ceil(64)];
        let mut score = rows as i64;
        let mut best: Option<(usize, UnitCopy)> = None;
        for ((start, grown), len) in before.zip(1usize..) {
            if best.as_ref().is_some_and(|&(misfit, _)| len >= rows + misfit) {
                break;
            }
            let mut carry = [1, 0];
            let mut changes = (0, 0);
            for (&matches, [up, down]) in masks.of(letters[start]).iter().zip(&mut column) {
                changes = myers_step(matches, carry, up, down);
                carry = [changes.0 >> 63, changes.1 >> 63];
            }
            let bit = |word: u64, row: usize| (word >> (row % 64) & 1) as i64;
            score += bit(changes.0, rows - 1) - bit(changes.1, rows - 1);
            let mut used = (score == grown).then_some(rows);
            if start == 0 && used.is_none() {
                let scores = (0..rows).scan(len as i64, |score, row| {
                    *score += bit(column[row / 64][0], row) - bit(column[row / 64][1], row);
                    Some((*score, row + 1))
                });
                let fitting = scores.filter(|&(score, _)| score == grown).map(|(_, used)| used);
                used = fitting.min_by_key(|used| used.abs_diff(len));
            }
            if let Some(used) = used {
                let copy = self.copy(oriented, start..start + len, rows - used..rows, grown);
                best = Some((len.abs_diff(rows), copy));
            }
        }
        best.expect("a cost has a source").1
    }

    /// The copies of the cheapest decomposition of `letters[within]`, in order. Gaps lie beyond that range.
    pub(super) fn cheapest(
        &self,
        letters: &[u8],
        within: Range<usize>,
        report: &dyn Fn(usize),
    ) -> Vec<UnitCopy> {
        let Range { start: first, end: last } = within;
        let Trace { steps, winners, cut_short } = vectorized!(self.trace(letters, within, report));
        let steps = |at: usize| i64::from(steps[at - first]);
        let before = |end: usize, saved: i64| {
            (first..end).rev().scan(saved, move |grown, at| {
                *grown += steps(at);
                Some((at, *grown))
            })
        };
        let whole_copy = |end: usize| {
            let winner = winners[..end - first].last().filter(|&&winner| winner != IN_GAP)?;
            let oriented = usize::from(*winner);
            Some(self.copy_before(
                letters,
                (oriented, self.oriented_units[oriented].len()),
                before(end, 0),
            ))
        };
        let misfit = |copy: &UnitCopy| copy.span().len().abs_diff(copy.in_unit.len());
        let copy_before_gap = |end: usize| {
            let (start, _) = before(end, 0)
                .find(|&(start, grown)| grown == GAP_OPENING + self.rate.of(start..end))?;
            // The gap may take some more letters at the same cost.
            let closer = |copy: &UnitCopy| {
                let end = copy.span().end - 1;
                let shorter =
                    (steps(end) == self.rate.of(end..end + 1)).then(|| whole_copy(end))??;
                (misfit(&shorter) < misfit(copy)).then_some(shorter)
            };
            successors(whole_copy(start), closer).last()
        };
        let copy_ending = |end: usize| whole_copy(end).or_else(|| copy_before_gap(end));
        let last_copy = match cut_short {
            Some((saved, oriented, rows)) => {
                Some(self.copy_before(letters, (oriented, rows), before(last, saved)))
            }
            None => copy_ending(last),
        };
        let mut copies: Vec<_> =
            successors(last_copy, |copy| copy_ending(copy.span().start)).collect();
        copies.reverse();
        copies
    }

    /// The runs of adjacent copies in the cheapest decomposition, once their edges are refined.
    pub(super) fn runs(
        &self,
        letters: &[u8],
        within: Range<usize>,
        report: &dyn Fn(usize),
    ) -> Vec<Vec<UnitCopy>> {
        let copies = self.cheapest(letters, within.clone(), report);
        let mut copies = edges::refined(self, letters, within, copies);
        let mut runs = Vec::new();
        while let Some(last) =
            copies.chunk_by(|a, b| a.range.end == b.range.start).next_back().map(<[_]>::len)
        {
            runs.push(if last == copies.len() {
                std::mem::take(&mut copies)
            } else {
                copies.split_off(copies.len() - last)
            });
        }
        runs.reverse();
        runs
    }
}
