//! Waves in two layers, for all rotations of a cut repeat that have one phase.
//!
//! Rotations of one phase differ only in the row of their junction. Above the junction they are all one
//! string, and below it all another, so a wave has a layer for each and may change layers at any such row.

use std::ops::{Range, RangeInclusive};

use crate::align::waves::UNREACHED;
use crate::cancel;
use crate::pillar::{Pillar, Plain};

/// A repeat and a text, both read in one direction.
pub(super) struct Layers {
    /// The repeat from its junction, and on for one more period.
    repeat: Vec<u8>,
    m: i64,
    period: i64,
    text: Vec<u8>,
    /// For each text position, where the text stops repeating the period that begins there.
    run_ends: Vec<u32>,
}

/// The rows where the junction may lie: each row of `rows` that is `phase` past a multiple of the period.
pub(super) struct Junctions {
    pub(super) phase: i64,
    /// Ranges of rows, the highest first.
    pub(super) rows: Vec<RangeInclusive<i64>>,
}

impl Layers {
    pub(super) fn new(mut repeat: Vec<u8>, period: usize, text: Vec<u8>) -> Self {
        let m = repeat.len();
        repeat.extend_from_within(m - period..);
        let mut run_ends = vec![text.len() as u32; text.len() + 1];
        for at in (0..text.len().saturating_sub(period)).rev() {
            let repeats = text[at] == text[at + period];
            run_ends[at] = if repeats { run_ends[at + 1] } else { (at + period) as u32 };
        }
        Self { repeat, m: m as i64, period: period as i64, text, run_ends }
    }

    /// Follows diagonal `d` from row `y`, where row 0 is `offset` letters into the repeat.
    #[inline(always)]
    fn slide(&self, y: i64, d: i64, offset: i64) -> i64 {
        let limit = self.m.min(self.text.len() as i64 - d);
        if y < 0 || y >= limit {
            return y.min(limit);
        }
        let at = (y + d) as usize;
        let row = (y + offset) as usize;
        // Once a period matches, the rest does until the text's run ends.
        let enough = (self.period as usize).max(8);
        let pattern = &self.repeat[row..self.repeat.len().min(row + enough)];
        let common = Plain::new().lcp(pattern, &self.text[at..]) as i64;
        limit.min(if common < self.period { y + common } else { i64::from(self.run_ends[at]) - d })
    }

    /// The last row of `junctions` up to `y` that diagonal `d` has.
    #[inline(always)]
    fn last_junction(&self, junctions: &Junctions, y: i64, d: i64) -> i64 {
        for rows in &junctions.rows {
            let most = y.min(*rows.end());
            if most >= junctions.phase {
                let row = most - i64::from((most - junctions.phase) as u32 % self.period as u32);
                if row >= *rows.start() && row + d >= 0 {
                    return row;
                }
            }
        }
        UNREACHED
    }

    /// Aligns from the text positions `sources`. Calls `arrive` with each diagonal that reaches the last row
    /// and its fewest edits, in order of edits. `arrive` returns the most edits that still matter.
    ///
    /// Outer cells below `least_reach` of their edits are dropped. Returns each wave's furthest reach.
    pub(super) fn run(
        &self,
        junctions: &Junctions,
        sources: Range<i64>,
        mut k: u64,
        least_reach: impl Fn(u64) -> i64,
        mut arrive: impl FnMut(i64, u64) -> u64,
    ) -> Vec<i64> {
        let above = (self.m - junctions.phase) % self.period;
        let below = (self.period - junctions.phase) % self.period;
        let lowest = sources.start - k as i64 - 1;
        let place = |d: i64| (d - lowest) as usize;
        // For each diagonal, the reach above the junction and the reach below it.
        let mut cells = vec![[UNREACHED; 2]; place(sources.end) + k as usize + 1];
        let mut diagonals = sources;
        let mut reaches = Vec::new();
        let mut furthest = 0;
        while reaches.len() as u64 <= k && !diagonals.is_empty() {
            cancel::check();
            let edits = reaches.len() as u64;
            let mut before = [UNREACHED; 2];
            for d in diagonals.clone() {
                let here = cells[place(d)];
                let from = std::mem::replace(&mut before, here);
                if here[1] == self.m {
                    continue;
                }
                let next = cells[place(d + 1)];
                let step = |layer: usize| from[layer].max(here[layer].max(next[layer]) + 1);
                let first = self.slide(if edits == 0 { 0 } else { step(0) }, d, above);
                let second =
                    self.slide(self.last_junction(junctions, first, d).max(step(1)), d, below);
                cells[place(d)] = [first, second];
                furthest = furthest.max(first).max(second);
                if second == self.m {
                    k = k.min(arrive(d, edits));
                }
            }
            reaches.push(furthest);
            let least = least_reach(edits);
            let mut is_kept = |&d: &i64| {
                let cell = &mut cells[place(d)];
                let is_kept = cell[0].max(cell[1]) >= least;
                if !is_kept {
                    *cell = [UNREACHED; 2];
                }
                is_kept
            };
            let Some(low) = diagonals.clone().find(&mut is_kept) else { break };
            let high = diagonals.rfind(is_kept).unwrap_or(low);
            diagonals = (low - 1).max(-self.m)..(high + 2).min(self.text.len() as i64 + 1);
        }
        reaches
    }
}
