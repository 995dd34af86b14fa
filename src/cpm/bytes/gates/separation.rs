//! Keeps guides apart.
//!
//! The argument for gates needs each occurrence to touch one guide at most, and that in one period of the
//! pattern. This holds if any two guides are more than k diagonals apart wherever they are near in the text.

use std::ops::Range;

use super::guide::Guide;
use super::lower_bounds::Cuts;
use crate::cpm::bytes::ByteStrings;

/// The diagonals that guides have taken, along the text.
pub(super) struct Separation {
    cuts: Cuts,
    k: i64,
    block_len: i64,
    /// For each block, the diagonals of each guide in the `span` letters from anywhere in it.
    taken: Vec<Vec<Range<i64>>>,
}

/// The blocks in a span. Finer blocks overstate a guide's drift by less.
const BLOCKS: usize = 4;

impl Separation {
    pub(super) fn new(strings: &ByteStrings, cuts: Cuts) -> Self {
        let block_len = strings.span().div_ceil(BLOCKS as u64);
        let taken = vec![Vec::new(); (strings.n / block_len) as usize + 1];
        Self { cuts, k: strings.rules.k as i64, block_len: block_len as i64, taken }
    }

    /// Records the guide's diagonals and returns true, unless they are too near to another guide's, or to
    /// themselves one period on.
    pub(super) fn admit(&mut self, guide: &Guide) -> bool {
        let first = ((guide.first().at / self.block_len) as usize).saturating_sub(BLOCKS);
        let last = (guide.last().at / self.block_len) as usize;
        let mut diagonals = vec![None::<Range<i64>>; last + 1 - first];
        for found in guide.matches() {
            let d = found.at - found.row;
            let from = ((found.at / self.block_len) as usize).saturating_sub(BLOCKS);
            let to = ((found.at + found.len) / self.block_len) as usize;
            for seen in &mut diagonals[from - first..=to - first] {
                let seen = seen.get_or_insert(d..d + 1);
                *seen = seen.start.min(d)..seen.end.max(d + 1);
            }
        }
        let period = self.cuts.period as i64;
        let apart = |a: &Range<i64>, b: &Range<i64>| {
            if self.cuts.linear {
                return b.start - a.end >= self.k || a.start - b.end >= self.k;
            }
            let ahead = (b.start - a.start).rem_euclid(period);
            ahead >= a.end - a.start + self.k && period - ahead >= b.end - b.start + self.k
        };
        let fits = |(diagonals, taken): (&Range<i64>, &Vec<Range<i64>>)| {
            (self.cuts.linear || diagonals.end - diagonals.start + self.k <= period)
                && taken.iter().all(|other| apart(diagonals, other))
        };
        let admitted = diagonals.iter().flatten().zip(&self.taken[first..]).all(fits);
        if admitted {
            let blocks = diagonals.into_iter().flatten().zip(&mut self.taken[first..]);
            blocks.for_each(|(diagonals, taken)| taken.push(diagonals));
        }
        admitted
    }
}
