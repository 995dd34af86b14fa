//! The ceilings on the bands from two outer gates.
//!
//! A useful path follows the guide, leaves it once, and pays the bounds from there to its end. So a band stays
//! narrow, and widens only on a *ramp* before the letters where a costly path may end.

use std::ops::Range;

use super::borders::{Border, Borders};
use crate::cpm::bytes::gates::bands::{Ceiling, Ends};
use crate::cpm::bytes::gates::row_costs::RowCosts;
use crate::cpm::starts::Union;

/// A stretch, as it is seen from a gate.
#[derive(Clone, Copy, Default)]
struct RampStep {
    /// The letters from the gate to the stretch's far end.
    letters: i64,
    /// The most edits of a useful path within the stretch.
    height: i64,
    may_end: bool,
}

/// The stretches from a gate outwards.
pub(super) struct Ramp(Vec<RampStep>);

impl Ramp {
    /// `borders` begin with the gate, and the guide has `guide_edits` from there on. `most` gives the most edits of
    /// a useful path that ends between two borders, if any does.
    fn new(
        borders: &[Border],
        guide_edits: i64,
        most: impl Fn(Border, Border) -> Option<i64>,
    ) -> Self {
        let mut steps = vec![RampStep::default(); borders.len() - 1];
        // The most edits with which a useful path can enter the next stretch.
        let mut entering = -1;
        for (&[near, far], step) in borders.array_windows().zip(&mut steps).rev() {
            let ending = most(near, far);
            let here = ending.unwrap_or(0).max(guide_edits);
            let letters = (far.at - borders[0].at).abs();
            *step = RampStep { letters, height: here.max(entering), may_end: ending.is_some() };
            entering = here.max(entering - (far.bound - near.bound).abs());
        }
        Self(steps)
    }

    fn steps_within(&self, letters: Range<usize>) -> impl Iterator<Item = &RampStep> {
        let first = self.0.partition_point(|step| step.letters < letters.start as i64);
        let inner =
            self.0[first..].iter().take_while(|step| step.letters <= letters.end as i64).count();
        self.0[first..].iter().take(inner + 1)
    }
}

impl Ceiling for Ramp {
    fn most(&self, _: usize, letters: Range<usize>) -> i64 {
        self.steps_within(letters).map(|step| step.height).max().unwrap_or(i64::MAX)
    }

    fn may_end(&self, letters: Range<usize>) -> bool {
        self.steps_within(letters).map(|step| step.may_end).max().unwrap_or(true)
    }
}

/// The ceiling to the right of a gate, where up to `rows` rows are wanted. Only a row's cheapest path matters
/// there. The guide and then deletions are as cheap as any path that ends well before the guide does.
pub(super) fn right(borders: &Borders, gate: usize, rows: i64, k: i64) -> Ramp {
    let from = borders.all[gate];
    let last = borders.all[borders.guide[1]];
    let guide_edits = last.cost - from.cost;
    let guide_rows = last.row - from.row;
    let most = k.min(guide_edits + (rows - guide_rows).max(0));
    Ramp::new(&borders.all[gate..], guide_edits, |_, far| {
        (far.at - from.at + guide_edits >= guide_rows).then_some(most)
    })
}

/// The ceiling to the left of a gate. A path may end at any start that is not `known`, with as many edits as the
/// `right` end leaves.
pub(super) fn left(
    borders: &Borders,
    gate: usize,
    ends: &Ends,
    right: &RowCosts<Ramp>,
    known: &Union,
) -> Ramp {
    let from = borders.all[gate];
    let outwards: Vec<_> = borders.all[..=gate].iter().rev().copied().collect();
    Ramp::new(&outwards, from.cost, |near, far| {
        let starts = ends.starts.start.max(far.at as u64)..ends.starts.end.min(near.at as u64 + 1);
        // Each edit of the left end can take one more row than it has letters.
        let needed = ends.rows() - (from.at - far.at);
        let mut spares = right.steps().map(|(cost, last_row)| (ends.k - cost, last_row));
        (!known.covers(starts))
            .then(|| spares.find(|&(spare, last_row)| spare + last_row >= needed))?
            .map(|(spare, _)| spare)
    })
}
