//! The engine for the *fringe* of an array: the starts whose occurrences stick out of it so far that
//! they spend nearly all their edits outside.
//!
//! ```text
//!   unrelated text   |  the array
//! ....[..............|TTAGGGTTAGGGTTAGGGTTACGGTTAGGGTTAGGG]TTAGGG
//!                    column
//! ```
//!
//! No bound tells the rotations of a flawed repeat apart, so each is tried: every occurrence crosses a
//! column at the array's end, at one of m anchors. From there the array takes few edits, and so small
//! waves. The other side takes k, but few letters, which most anchors have in common.

use std::ops::Range;

use ahash::AHashSet;

use super::ByteStrings;
use crate::align::Rules;
use crate::align::waves::{Wave, right_reaches};
use crate::cost;
use crate::cpm::single::Anchors;
use crate::cpm::starts::{Union, bridged};

/// Stands for any number of shared letters.
const ALL: i64 = i64::MAX;

/// The share of the anchors that differ within 3k letters, which is about as far as k edits go in
/// unrelated text. It is low if the pattern is a repeat with few flaws.
pub(super) fn distinct_share(strings: &ByteStrings) -> f64 {
    let ByteStrings { unrolled, m, rules: Rules { k, .. }, .. } = *strings;
    // A rolling hash, since hashing each anchor's letters anew would cost as much as a scan.
    const FACTOR: u64 = 0x9E37_79B9_7F4A_7C15;
    let len = (3 * k + 1).min(m) as usize;
    let oldest = FACTOR.wrapping_pow(len as u32);
    let push = |hash: u64, &letter: &u8| hash.wrapping_mul(FACTOR).wrapping_add(letter.into());
    let mut hash = unrolled[..len].iter().fold(0, push);
    let hashes = unrolled.iter().zip(&unrolled[len..]).take(m as usize).map(|(&gone, next)| {
        hash = push(hash, next).wrapping_sub(oldest.wrapping_mul(gone.into()));
        hash
    });
    hashes.collect::<AHashSet<_>>().len() as f64 / m as f64
}

/// Where the array lies, seen from a column.
#[derive(Clone, Copy)]
enum ArrayPlace {
    Ahead,
    Behind,
}

/// A text position that all occurrences from some starts cross.
pub(super) struct Column<'s, 'p, 'a> {
    strings: &'s ByteStrings<'p, 'a>,
    starts: Range<u64>,
    at: u64,
    array: ArrayPlace,
}

impl<'s, 'p, 'a> Column<'s, 'p, 'a> {
    /// Cuts starts into ranges that leave a choice of columns, without those that lack the letters.
    pub(super) fn parts(strings: &ByteStrings, open: Vec<Range<u64>>) -> Vec<Range<u64>> {
        let shortest = strings.m - strings.rules.k;
        let width = shortest.div_ceil(2);
        let cut = |starts: Range<u64>| {
            let end = starts.end.min((strings.n + 1).saturating_sub(shortest));
            let firsts = (starts.start..end).step_by(width as usize);
            firsts.map(move |first| first..end.min(first + width))
        };
        bridged(open, strings.rules.k).flat_map(cut).collect()
    }

    /// `None` if each column costs more than `budget` a letter.
    pub(super) fn cheapest(
        strings: &'s ByteStrings<'p, 'a>,
        starts: Range<u64>,
        distinct_share: f64,
        budget: f64,
    ) -> Option<Self> {
        let k = strings.rules.k;
        let last = starts.start + strings.m - k;
        let mut cheapest = None;
        // There is an anchor for each letter.
        let mut fewest_cells = budget / cost::WAVE_CELL;
        let depths = std::iter::successors(Some(0), |depth| Some(depth + depth / 2 + k / 2 + 1));
        for depth in depths.take_while(|depth| starts.end + depth <= last) {
            // The deeper a column is in the array, the more anchors have a flaw on its other side.
            let outside = (k * (k + depth / 3)) as f64 * distinct_share;
            if outside >= fewest_cells {
                break;
            }
            for (at, array) in
                [(starts.end + depth, ArrayPlace::Ahead), (last - depth, ArrayPlace::Behind)]
            {
                let column = Self { strings, starts: starts.clone(), at, array };
                let edits = column.edits_in_array(k / 2 + 1);
                let cells = outside + (2 * edits * edits) as f64;
                if cells < fewest_cells && (edits <= k / 2 || budget.is_infinite()) {
                    fewest_cells = cells;
                    cheapest = Some(column);
                }
            }
        }
        cheapest
    }

    /// What that side costs from an arbitrary anchor, or `most`. In a repeat, all cost about the same.
    fn edits_in_array(&self, most: u64) -> u64 {
        let mut extender = self.strings.anchor(self.at, 0);
        let ArrayPlace::Behind = self.array else {
            return right_reaches(&mut extender, most).len() as u64 - 1;
        };
        let letters = (self.at - self.starts.start) as i64;
        let mut wave = Wave::<_, false>::new(&mut extender, most);
        let mut edits = 0;
        while edits < most && wave.cells().all(|(d, y)| y + d < letters) {
            wave.advance(&mut extender);
            edits += 1;
        }
        edits
    }

    /// Tries the anchors of so many distinct rotations.
    pub(super) fn add_starts(&self, rotations: usize, union: &mut Union) {
        let mut anchors: Vec<u64> = (0..rotations as u64).collect();
        let reach = self.add_alike(&[0], ALL, union);
        self.add_in_groups(&mut anchors, reach, union);
    }

    /// Groups anchors by somewhat more of their letters outside the array than waves took from one.
    fn add_in_groups(&self, anchors: &mut [u64], reach: i64, union: &mut Union) {
        let ByteStrings { unrolled, m, .. } = *self.strings;
        let shared = (reach + reach / 8 + 1).min(m as i64);
        let outside = |j: u64| {
            let turn = &unrolled[j as usize..][..m as usize];
            match self.array {
                ArrayPlace::Ahead => &turn[turn.len() - shared as usize..],
                ArrayPlace::Behind => &turn[..shared as usize],
            }
        };
        anchors.sort_unstable_by_key(|&j| outside(j));
        for group in anchors.chunk_by_mut(|&a, &b| outside(a) == outside(b)) {
            let shared = if group.len() > 1 { shared } else { ALL };
            let reach = self.add_alike(group, shared, union);
            if reach >= shared {
                self.add_in_groups(group, reach, union);
            }
        }
    }

    /// Adds the starts that take no more letters outside the array than the anchors have `shared`.
    /// Returns how many the first anchor's waves took.
    fn add_alike(&self, anchors: &[u64], shared: i64, union: &mut Union) -> i64 {
        let k = self.strings.rules.k;
        let Some(open) = bridged(union.gaps(self.starts.clone()), u64::MAX).next() else {
            return 0;
        };
        let reaches = |j: u64| {
            let mut reaches = right_reaches(&mut self.strings.anchor(self.at, j), k);
            reaches.resize(k as usize + 1, reaches[reaches.len() - 1]);
            reaches
        };
        let mut right = reaches(anchors[0]);
        match self.array {
            ArrayPlace::Ahead => {
                for other in anchors[1..].iter().map(|&j| reaches(j)) {
                    right.iter_mut().zip(other).for_each(|(most, own)| *most = own.max(*most));
                }
                self.add_left(anchors[0], shared, &right, &open, union)
            }
            ArrayPlace::Behind => {
                let reach = right[k as usize];
                right.iter_mut().for_each(|reach| *reach = shared.min(*reach));
                for &j in anchors {
                    self.add_left(j, ALL, &right, &open, union);
                }
                reach
            }
        }
    }

    /// Adds the `open` starts that take the `right` reaches, and at most `rows` letters from the anchor's
    /// left. Returns how many its waves took.
    fn add_left(
        &self,
        j: u64,
        rows: i64,
        right: &[i64],
        open: &Range<u64>,
        union: &mut Union,
    ) -> i64 {
        let strings = self.strings.narrowed(open.start..self.at);
        let nearest = (self.at + 1 - open.end) as i64;
        let mut extender = strings.anchor(strings.n, j);
        let mut left = Wave::<_, false>::new(&mut extender, strings.rules.k);
        let mut furthest = 0;
        for (edits, reach) in (0..).zip(right.iter().rev()) {
            if edits > 0 {
                left.advance(&mut extender);
            }
            furthest = left.furthest(&mut extender).max(furthest);
            let needed = (strings.m as i64 - reach).max(0);
            // Higher diagonals start too early, and stay so, as each edit fewer on the right costs a row.
            if needed > 0 && !left.keep(i64::MIN..=strings.n as i64 - needed) {
                break;
            }
            // Lower ones start too late.
            let late = (nearest - furthest - left.lowest_diagonal()).max(0) as usize;
            for (d, y) in left.cells().skip(late).map(|(d, y)| (d, y.min(rows))) {
                if y >= needed && y + d >= nearest {
                    let back = |rows: i64| i128::from(self.at) - i128::from((rows + d).max(0));
                    union.add(back(y)..back(needed) + 1);
                }
            }
        }
        furthest
    }
}

#[cfg(test)]
mod tests {
    use testkit::inputs::periodic;

    use super::super::Prepared;
    use super::*;
    use crate::cpm::Stats;

    #[test]
    fn a_flaw_sets_apart_the_anchors_that_see_it() {
        let mut pattern = periodic(b"TTAGGG", 600);
        pattern[100] = b'C';
        let prepared = Prepared::new(&pattern, Rules { k: 10, ..Rules::default() }, false, None);
        let share = prepared
            .with_strings(b"ACGT", &mut Stats::default(), |strings, _| distinct_share(strings));
        assert_eq!(share, f64::from(6 + 31) / 600.0);
    }
}
