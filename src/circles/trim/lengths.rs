//! Finds the length of one turn: the length that minimises itself plus three times its overlap's edits.
//!
//! A branch and bound over the lengths. Lower bounds rule out a range of them at a time. Aligning
//! one length rules out its neighbours too, as one letter more or less changes the edits by one for
//! each turn.

use std::ops::RangeInclusive;

use super::lower_bounds::OverlapBounds;
use crate::align::Threshold;
use crate::align::threshold::MAX_EDITS;
use crate::cpm::bytes::edits_from_start;
use crate::error::{Error, Result};

/// An edit of the overlap weighs as much as this many letters of the circle.
const EDIT_WEIGHT: usize = 3;
/// About the nanoseconds after which a record is given up.
const MOST_EFFORT: u64 = 10_000_000_000;
/// About the nanoseconds that the lower bounds take to read one block.
const BLOCK_EFFORT: u64 = 8;
/// The percentage of edits up to which the lower bounds serve an overlap of any length.
const SERVED_PERCENT: usize = 5;
/// The most edits past [`SERVED_PERCENT`], where the lower bounds serve only a short overlap.
const MOST_GENEROUS: usize = 10_000;
/// Up to this many edits, aligning costs less than better lower bounds.
const FEW_EDITS: usize = 256;
/// This many likely lengths are tried first, since a good one leaves the others few edits.
const GUESSES: usize = 16;

struct LengthSearch<'a> {
    letters: &'a [u8],
    k: Threshold,
    lower_bounds: &'a OverlapBounds,
    /// The length with the least weight so far, and its edits.
    best: Option<(usize, usize)>,
    /// About the nanoseconds that may still be spent.
    budget: u64,
}

fn too_hard() -> Error {
    Error::Limit("it is too repetitive, or its overlap too noisy, to be trimmed at this k".into())
}

impl LengthSearch<'_> {
    /// The most edits with which a length could still win. They fall as the length grows.
    fn allowed(&self, len: usize) -> Option<usize> {
        let overlap = self.letters.len() - len;
        let limit = (SERVED_PERCENT * overlap / 100).clamp(MOST_GENEROUS, MAX_EDITS as usize);
        let k = limit.min(self.k.edits_for(overlap as u64) as usize);
        let Some((best_len, best_edits)) = self.best else { return Some(k) };
        let weight = best_len + EDIT_WEIGHT * best_edits;
        Some(k.min(weight.checked_sub(len + usize::from(len >= best_len))? / EDIT_WEIGHT))
    }

    /// The edits of the overlap that `len` leaves, or `most + 1`. Keeps the length if it is the best so far.
    fn align(&mut self, len: usize, most: usize) -> Result<usize> {
        let (turn, overlap) = self.letters.split_at(len);

        let most = most.min(overlap.len());
        let wanted = overlap.len() + most;
        let repeated = (len < wanted).then(|| turn.repeat(wanted.div_ceil(len)));
        let text = repeated.as_deref().unwrap_or(turn);
        self.budget =
            self.budget.saturating_sub((repeated.as_ref().map_or(0, Vec::len) / 16) as u64);
        let edits = edits_from_start(overlap, text, most as u64, &mut self.budget)
            .ok_or_else(too_hard)? as usize;
        if edits <= most && self.allowed(len).is_some_and(|allowed| edits <= allowed) {
            self.best = Some((len, edits));
        }
        Ok(edits)
    }

    fn guess(&mut self, lengths: &RangeInclusive<usize>) -> Result<()> {
        let mut tried = Vec::new();
        for len in self.lower_bounds.guesses().filter(|len| lengths.contains(len)) {
            let Some(k) = self.allowed(len).filter(|_| !tried.contains(&len)) else { continue };
            // Some edits share a block, and some blocks are found elsewhere.
            let spoilt: usize = self.lower_bounds.block_edits(len..=len, k).sum();
            if spoilt <= k {
                self.align(len, k.min(2 * spoilt + 32))?;
            }
            tried.push(len);
            if tried.len() == GUESSES {
                break;
            }
        }
        Ok(())
    }

    fn rules_out(&mut self, lengths: RangeInclusive<usize>, k: usize) -> bool {
        let mut blocks = 0;
        let is_out = self.lower_bounds.rule_out(lengths, k, &mut blocks);
        self.budget = self.budget.saturating_sub(BLOCK_EFFORT * blocks);
        is_out
    }

    fn settle(&mut self, lengths: RangeInclusive<usize>) -> Result<()> {
        let first = *lengths.start();
        let last = *lengths.end();
        let Some(k) = self.allowed(first.min(last)).filter(|_| first <= last) else {
            return Ok(());
        };
        if self.budget == 0 {
            return Err(too_hard());
        }
        if self.rules_out(lengths, k) {
            return Ok(());
        }
        let middle = first.midpoint(last);
        let slope = 1 + (self.letters.len() - first + k) / first;
        // Lower bounds lose the blocks between the two lengths, and may only just fail for that.
        let is_narrower_cheaper =
            k > FEW_EDITS && 32 * (last - first) > k && self.rules_out(middle..=middle, k);
        if slope * (last - first) > k || is_narrower_cheaper {
            self.settle(first..=middle)?;
            return self.settle(middle + 1..=last);
        }
        let edits = self.align(middle, k + slope * (last - middle))?;
        let is_open = |search: &Self, len: usize| {
            search.allowed(len).is_some_and(|k| edits <= k + slope * len.abs_diff(middle))
        };
        if let Some(end) = (first..middle).rfind(|&len| is_open(self, len)) {
            self.settle(first..=end)?;
        }
        let start = (middle + 1..=last).find(|&len| is_open(self, len));
        start.map_or(Ok(()), |start| self.settle(start..=last))
    }
}

/// The best of `lengths` and its overlap's edits, if any is within `k`.
pub(super) fn best_of(
    letters: &[u8],
    k: Threshold,
    lengths: RangeInclusive<usize>,
) -> Result<Option<(usize, usize)>> {
    let most = k.edits_for(letters.len() as u64) as usize;
    let has_variants = most > 2 * FEW_EDITS && 100 * most > SERVED_PERCENT * letters.len();
    let lower_bounds = &OverlapBounds::new(letters, has_variants);
    // The whole record, with no overlap, is the length to beat.
    let best = lengths.contains(&letters.len()).then_some((letters.len(), 0));
    let mut search = LengthSearch { letters, k, lower_bounds, best, budget: MOST_EFFORT };
    search.guess(&lengths)?;
    search.settle(lengths)?;
    Ok(search.best)
}
