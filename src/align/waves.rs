//! Landau-Vishkin waves from an anchor, written once for single anchors and for progressions.

use std::ops::{Add, RangeInclusive, Sub};

use super::Rules;
use crate::cancel;

/// Measures exact matches outwards from one anchor, or from a range of anchors at once.
///
/// With a range, a value is a function of the anchor, and any operation may drop anchors from the
/// end of the range so that one answer holds for all that remain.
pub(crate) trait Extender {
    type Value: Copy + From<i64> + Add<Output = Self::Value> + Sub<Output = Self::Value>;

    fn rules(&self) -> Rules;

    fn pattern_len(&self) -> i64;

    /// The anchor's place in the text.
    fn text_position(&self) -> Self::Value;

    /// The anchor's place in the pattern.
    fn pattern_position(&self) -> i64;

    /// The most text letters that any anchor has on one side.
    fn text_room<const FORWARD: bool>(&self) -> i64;

    fn at_most(&mut self, a: Self::Value, b: Self::Value) -> bool;

    /// Drops the anchors at which `a <= b` differs from its answer at the first.
    fn cut_at(&mut self, a: Self::Value, b: Self::Value) {
        self.at_most(a, b);
    }

    fn max(&mut self, a: Self::Value, b: Self::Value) -> Self::Value;

    /// From `y` pattern letters and `y + d` text letters out, cut back to the strings' ends and
    /// then follow the exact match. The result counts pattern letters, and is negative when the
    /// diagonal lies outside the text.
    fn slide<const FORWARD: bool>(&mut self, y: Self::Value, d: i64) -> Self::Value;

    /// `value` at the first and at the last anchor.
    fn ends(&self, value: Self::Value) -> [i128; 2];

    /// The distance between anchors, and their number.
    fn anchors(&self) -> (u64, u64);

    /// Spends one more edit on each of `cells` but the last, which is only read. The first is on
    /// diagonal `low`. Returns the furthest reach, if that came for free.
    #[inline]
    fn spread<const FORWARD: bool>(&mut self, cells: &mut [Self::Value], low: i64) -> Option<i64> {
        let mut below = UNREACHED.into();
        for index in 0..cells.len() - 1 {
            let here = cells[index];
            let consuming = self.max(here, cells[index + 1]) + 1.into();
            let y = self.max(consuming, below);
            cells[index] = self.slide::<FORWARD>(y, low + index as i64);
            below = here;
        }
        None
    }

    /// The reach below which a cell of `edits` edits is known to be of no use.
    fn least_reach<const FORWARD: bool>(&self, _edits: u64) -> Option<i64> {
        None
    }

    /// Learns the right side's reaches, which tell what is of use on the left.
    fn note_right_reaches(&mut self, _reaches: &[Self::Value], _k: u64) {}
}

/// The furthest that an alignment from the anchor gets on each diagonal, for 0, 1, 2... edits.
pub(crate) struct Wave<V, const FORWARD: bool> {
    /// The reach of each diagonal `d`, at index `centre + d`.
    reach: Vec<V>,
    centre: i64,
    low: i64,
    high: i64,
    edits: u64,
    /// The furthest reach before any cell was dropped, if the extender told it.
    furthest: Option<i64>,
}

pub(crate) const UNREACHED: i64 = i64::MIN / 4;

impl<V: Copy + From<i64> + Add<Output = V>, const FORWARD: bool> Wave<V, FORWARD> {
    /// The wave of no edits, with room to advance `edits` times.
    pub(crate) fn new(extender: &mut impl Extender<Value = V>, edits: u64) -> Self {
        Self::from_any(extender, 0, edits)
    }

    /// As [`new`](Self::new), for paths that begin on any diagonal from 0 to `high`.
    pub(crate) fn from_any(extender: &mut impl Extender<Value = V>, high: i64, edits: u64) -> Self {
        let centre = if extender.rules().hamming { 0 } else { edits as i64 } + 1;
        let mut reach = vec![V::from(UNREACHED); (2 * centre + high) as usize + 1];
        for d in 0..=high {
            reach[(centre + d) as usize] = extender.slide::<FORWARD>(0.into(), d);
        }
        Self { reach, centre, low: 0, high, edits: 0, furthest: None }
    }

    /// Spends one more edit.
    #[inline]
    pub(crate) fn advance(&mut self, extender: &mut impl Extender<Value = V>) {
        if self.edits.is_multiple_of(64) {
            cancel::check();
        }
        let least = extender.least_reach::<FORWARD>(self.edits + 1);
        let room = extender.text_room::<FORWARD>();
        let mut highest = room;
        if least.is_some() && self.furthest.is_some_and(|y| y + self.high >= room) {
            // Once a diagonal has reached the text's end, those above it can only fall short of it.
            let ended = self.cells().find(|&(d, y)| extender.at_most((room - d).into(), y));
            highest = ended.map_or(room, |(d, _)| d);
            self.keep(self.low..=highest);
        }
        if !extender.rules().hamming {
            self.low -= 1;
            self.high = (self.high + 1).min(highest);
        }
        let places = self.place(self.low)..=self.place(self.high + 1);
        self.furthest = extender.spread::<FORWARD>(&mut self.reach[places], self.low);
        self.edits += 1;
        if let Some(least) = least {
            self.drop_short_of(extender, least);
        }
    }

    fn place(&self, d: i64) -> usize {
        (self.centre + d) as usize
    }

    /// Drops the outer diagonals whose reach is below `least`, but never the last one.
    pub(crate) fn drop_short_of(&mut self, extender: &mut impl Extender<Value = V>, least: i64) {
        let mut is_useful = |&reach: &V| extender.at_most(least.into(), reach);
        let first = self.reaches().iter().position(&mut is_useful).unwrap_or(0);
        let last = self.reaches().iter().rposition(&mut is_useful).unwrap_or(0);
        self.keep(self.low + first as i64..=self.low + last as i64);
    }

    /// Keeps only `diagonals`. If none would remain, it changes nothing and returns false.
    pub(crate) fn keep(&mut self, diagonals: RangeInclusive<i64>) -> bool {
        let low = self.low.max(*diagonals.start());
        let high = self.high.min(*diagonals.end());
        if low > high {
            return false;
        }
        for d in (self.low..low).chain(high + 1..self.high + 1) {
            let place = self.place(d);
            self.reach[place] = UNREACHED.into();
        }
        self.low = low;
        self.high = high;
        true
    }

    pub(crate) fn lowest_diagonal(&self) -> i64 {
        self.low
    }

    /// The reaches, from the lowest diagonal to the highest.
    pub(crate) fn reaches(&self) -> &[V] {
        &self.reach[self.place(self.low)..=self.place(self.high)]
    }

    /// The reach on diagonal `d`, or [`UNREACHED`] if the wave does not have that diagonal.
    pub(crate) fn reach_on(&self, d: i64) -> V {
        if (self.low..=self.high).contains(&d) {
            self.reach[self.place(d)]
        } else {
            UNREACHED.into()
        }
    }

    /// Each diagonal with its reach.
    #[inline]
    pub(crate) fn cells(&self) -> impl Iterator<Item = (i64, V)> {
        (self.low..).zip(self.reaches().iter().copied())
    }

    pub(crate) fn furthest(&self, extender: &mut impl Extender<Value = V>) -> V {
        if let Some(furthest) = self.furthest {
            return furthest.into();
        }
        let middle = self.reach_on(0.clamp(self.low, self.high));
        self.reaches().iter().fold(middle, |best, &reach| extender.max(best, reach))
    }
}

/// Whether the pattern has `letters` letters left of the anchor. If not, more edits on the left are of no
/// use, as they leave the right side even shorter.
pub(crate) fn has_on_left<R: Extender>(extender: &mut R, letters: R::Value) -> bool {
    !extender.rules().linear || extender.at_most(letters, extender.pattern_position().into())
}

/// For each number of edits up to `k`, the furthest reach to the right. The list stops early once
/// a whole rotation fits beyond the anchor's own match, or a linear pattern has ended.
pub(crate) fn right_reaches<R: Extender>(extender: &mut R, k: u64) -> Vec<R::Value> {
    let mut wave = Wave::<_, true>::new(extender, k);
    let mut reaches = Vec::with_capacity(k as usize + 1);
    reaches.push(wave.furthest(extender));
    for edits in 0..k as usize {
        let enough = match extender.rules().linear {
            true => (extender.pattern_len() - extender.pattern_position()).into(),
            false => reaches[0] + extender.pattern_len().into(),
        };
        if extender.at_most(enough, reaches[edits]) {
            break;
        }
        wave.advance(extender);
        // A cut-off may have dropped the cell that led before.
        let furthest = wave.furthest(extender);
        reaches.push(extender.max(furthest, reaches[edits]));
    }
    extender.note_right_reaches(&reaches, k);
    reaches
}
