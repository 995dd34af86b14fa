//! Lower bounds on an occurrence's edits, as a sum over sections of the pattern.

use std::ops::Range;

use crate::cpm::starts::merged;

/// The endless pattern, cut into sections of nearly equal length. Section `i` and section
/// `i + count` are the same letters, one period apart.
#[derive(Clone, Copy)]
pub(super) struct Cuts {
    /// The number of sections in one period.
    pub(super) count: usize,
    /// The length of the pattern's primitive root, or of the whole pattern in a linear search.
    pub(super) period: usize,
    /// The number of periods in the pattern, which is above 1 if the pattern is an exact repeat.
    pub(super) repeats: usize,
    pub(super) linear: bool,
}

impl Cuts {
    /// The row at which a section begins.
    pub(super) fn start(self, section: i64) -> i64 {
        (section * self.period as i64).div_euclid(self.count as i64)
    }

    /// The section that holds a row.
    pub(super) fn section_of(self, row: i64) -> i64 {
        ((row + 1) * self.count as i64 - 1).div_euclid(self.period as i64)
    }

    /// The shortest way from one diagonal to another. Diagonals a period apart are the same, and half a
    /// period counts as down, which is a deletion.
    #[inline]
    pub(super) fn shift(self, from: i64, to: i64) -> i64 {
        let period = self.period as i64;
        let lowest = -(period / 2);
        let shift = to - from;
        // Division is slow, and most shifts need none.
        if self.linear || (lowest..lowest + period).contains(&shift) {
            return shift;
        }
        (shift - lowest).rem_euclid(period) + lowest
    }

    /// The lower bound of a whole rotation, from the `sum` and the `highest` of one period's sections. The
    /// rotation's cut may fall in any one section, whose bound then does not hold.
    pub(super) fn bound(self, sum: u64, highest: u64) -> u64 {
        self.repeats as u64 * sum - if self.linear { 0 } else { highest }
    }
}

/// For each section, the fewest edits with which a path crosses it, if that path uses no match of a
/// guide.
pub(super) struct SectionBounds {
    pub(super) cuts: Cuts,
    pub(super) edits: Vec<u32>,
}

impl SectionBounds {
    /// The lower bounds from one section on, round and round.
    pub(super) fn from(&self, section: i64) -> impl Iterator<Item = i64> {
        let (before, after) =
            self.edits.split_at(section.rem_euclid(self.cuts.count as i64) as usize);
        after.iter().chain(before).cycle().map(|&edits| edits.into())
    }

    pub(super) fn highest(&self) -> u64 {
        self.edits.iter().copied().max().unwrap_or(0).into()
    }

    /// Whether gates can stand apart, for occurrences of up to `k` edits.
    pub(super) fn leave_room(&self, k: u64) -> bool {
        self.bound() > k + self.highest()
    }

    /// The fewest edits of an occurrence that touches no guide.
    pub(super) fn bound(&self) -> u64 {
        self.cuts.bound(self.edits.iter().copied().map(u64::from).sum(), self.highest())
    }
}

/// Starts are bounded in blocks, of which this many make a span. A block is judged by the text that any of
/// its starts may use, so finer blocks give tighter ranges, at more cost.
pub(super) const BLOCKS_IN_SPAN: u64 = 8;

/// Cuts `starts` into blocks, and joins the blocks that `is_open` accepts by number and range.
pub(super) fn open_blocks(
    starts: Range<u64>,
    block_len: u64,
    mut is_open: impl FnMut(usize, Range<u64>) -> bool,
) -> Vec<Range<u64>> {
    let block = |first: u64| first..starts.end.min(first + block_len);
    let blocks = starts.clone().step_by(block_len as usize).map(block).enumerate();
    merged(blocks.filter(|(number, block)| is_open(*number, block.clone())).map(|(_, block)| block))
        .collect()
}
