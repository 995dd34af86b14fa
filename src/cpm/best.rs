//! The best occurrence among a range of starts.

use std::ops::Range;

use super::goal::{Goal, Visitor};
use crate::align::waves::{Extender, Wave, has_on_left, right_reaches};

/// An occurrence. The order of the fields is the order of preference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Occurrence {
    pub(crate) edits: u64,
    /// How far the occurrence's length is from the pattern's.
    pub(crate) len_diff: u64,
    pub(crate) start: u64,
    pub(crate) rotation: u64,
    pub(crate) end: u64,
}

/// Seeks the best occurrence that starts in a window's first `owned` positions.
pub(crate) struct Best {
    /// The window's place in its record, in which `found` is counted.
    pub(crate) offset: u64,
    pub(crate) owned: u64,
    /// Whether the pattern is a reverse complement, whose rotations are numbered from the other end.
    pub(crate) mirrored: bool,
    /// The length of the pattern's primitive root. Rotations this far apart are the same string.
    pub(crate) root: u64,
    pub(crate) found: Option<Occurrence>,
}

/// A path between an anchor's two sides, which every occurrence there follows.
#[derive(Clone, Copy, Default)]
pub(crate) struct Middle {
    pub(crate) rows: i64,
    pub(crate) letters: i64,
    pub(crate) edits: u64,
}

/// A cell of the left waves.
struct LeftCell<V> {
    edits: u64,
    d: i64,
    y: V,
}

impl Best {
    /// Takes in the occurrences at an anchor whose two sides have a `middle` between them.
    pub(crate) fn visit_across<R: Extender>(&mut self, extender: &mut R, middle: Middle) {
        let Some(k) = self.budget(extender.rules().k).checked_sub(middle.edits) else { return };
        let reaches = right_reaches(extender, k);
        let (total, cells) = self.fewest_edits(extender, &reaches, k, middle);
        if cells.is_empty() {
            return;
        }
        // Running the right waves again keeps memory near O(k), where storing them would take O(k^2).
        let mut right = Wave::<_, true>::new(extender, total);
        let mut spent = 0;
        for cell in cells.iter().rev() {
            while spent < total - cell.edits {
                right.advance(extender);
                spent += 1;
            }
            self.complete(extender, &right, total + middle.edits, cell, middle);
        }
    }

    /// The fewest edits of an occurrence at the anchor, if they are within `k`; and in order of
    /// their edits, the left cells with an owned start that make up such an occurrence.
    fn fewest_edits<R: Extender>(
        &self,
        extender: &mut R,
        right: &[R::Value],
        k: u64,
        middle: Middle,
    ) -> (u64, Vec<LeftCell<R::Value>>) {
        let m = R::Value::from(extender.pattern_len() - middle.rows);
        let last = R::Value::from(self.owned as i64 - 1);
        let mut left = Wave::<_, false>::new(extender, k);
        let mut fewest = k;
        let mut cells = Vec::new();
        for edits in 0..=k {
            let Some(spare) = fewest.checked_sub(edits) else { break };
            let spare = (spare as usize).min(right.len() - 1);
            if !has_on_left(extender, m - right[spare]) {
                break;
            } else if edits > 0 {
                left.advance(extender);
            }
            for (d, y) in left.cells() {
                let is_owned = extender.at_most(m - right[spare], y)
                    && extender.at_most((-d).max(0).into(), y)
                    && extender.at_most(extender.text_position() - y - d.into(), last);
                if !is_owned {
                    continue;
                }
                let more = right[..spare].partition_point(|&reach| !extender.at_most(m - y, reach));
                let total = edits + more as u64;
                if total < fewest {
                    fewest = total;
                    cells.clear();
                }
                if total == fewest {
                    cells.push(LeftCell { edits, d, y });
                }
            }
        }
        (fewest, cells)
    }

    /// Considers the cells of `right` that complete a left cell to the length nearest the pattern's.
    fn complete<R: Extender>(
        &mut self,
        extender: &mut R,
        right: &Wave<R::Value, true>,
        edits: u64,
        &LeftCell { d: left_d, y, .. }: &LeftCell<R::Value>,
        middle: Middle,
    ) {
        let needed = R::Value::from(extender.pattern_len() - middle.rows) - y;
        let longer = left_d + middle.letters - middle.rows;
        let lowest = longer + right.lowest_diagonal();
        let highest = lowest + right.reaches().len() as i64 - 1;
        for len_diff in lowest.max(-highest).max(0)..=highest.max(-lowest) {
            if self.found.is_some_and(|old| (old.edits, old.len_diff) < (edits, len_diff as u64)) {
                return;
            }
            for right_d in [-len_diff - longer, len_diff - longer] {
                let reach = right.reach_on(right_d);
                if extender.at_most(0.into(), reach) && extender.at_most(needed, reach) {
                    self.consider(extender, edits, y, [left_d, longer - left_d + right_d]);
                }
            }
        }
    }

    /// Keeps the occurrence that takes `y` pattern letters from the left, if it beats the best so far. It is
    /// tried at the extender's first and last anchor.
    fn consider<R: Extender>(
        &mut self,
        extender: &mut R,
        edits: u64,
        y: R::Value,
        [left, right]: [i64; 2],
    ) {
        let m = i128::from(extender.pattern_len());
        let x = R::Value::from(extender.pattern_position()) - y;
        // Within one copy of the pattern, the lowest rotation is at one end of the range.
        let copy_start = R::Value::from((extender.ends(x)[0].div_euclid(m) * m) as i64);
        extender.cut_at(x, copy_start);
        extender.cut_at(copy_start, x);
        extender.cut_at(x - copy_start, (m as i64 - 1).into());
        let starts = extender.ends(extender.text_position() - y - left.into());
        for (start, x) in starts.into_iter().zip(extender.ends(x)) {
            let end = (start as u64 + m as u64).wrapping_add_signed(left + right);
            self.take(edits, start as u64..end, x, m as u64);
        }
    }

    /// Keeps the occurrence of the `m` letters from `x` of the endless pattern in a `span` of the window, if it
    /// beats the best so far.
    pub(crate) fn take(&mut self, edits: u64, span: Range<u64>, x: i128, m: u64) {
        let occurrence = Occurrence {
            edits,
            len_diff: m.abs_diff(span.end - span.start),
            start: self.offset + span.start,
            rotation: if self.mirrored { -x } else { x }.rem_euclid(self.root.into()) as u64,
            end: self.offset + span.end,
        };
        self.found = Some(self.found.map_or(occurrence, |old| old.min(occurrence)));
    }
}

impl Goal for Best {
    fn owned(&self) -> Range<u64> {
        0..self.owned
    }

    fn budget(&self, k: u64) -> u64 {
        self.found.map_or(k, |found| found.edits.min(k))
    }

    fn settled(&self, range: Range<u64>) -> bool {
        let unbeatable =
            |found: Occurrence| found.edits == 0 && found.start < self.offset + range.start;
        range.start >= self.owned || self.found.is_some_and(unbeatable)
    }
}

impl Visitor for Best {
    fn visit<R: Extender>(&mut self, extender: &mut R) {
        self.visit_across(extender, Middle::default());
    }
}
