//! Landau-Vishkin waves from an anchor, written once for single anchors and for progressions.

use std::ops::{Add, Sub};

use super::strings::Rules;

/// Measures exact matches outwards from one anchor, or from a range of anchors at once.
///
/// With a range, a value is a function of the anchor, and any operation may drop anchors from the
/// end of the range so that one answer holds for all that remain.
pub(crate) trait Ruler {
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

    fn max(&mut self, a: Self::Value, b: Self::Value) -> Self::Value;

    /// From `y` pattern letters and `y + d` text letters out, cut back to the strings' ends and
    /// then follow the exact match. The result counts pattern letters, and is negative when the
    /// diagonal lies outside the text.
    fn slide<const FORWARD: bool>(&mut self, y: Self::Value, d: i64) -> Self::Value;

    /// The value at the first and at the last anchor.
    fn ends(&self, value: Self::Value) -> [i128; 2];

    /// The distance between anchors, and their number.
    fn anchors(&self) -> (u64, u64);
}

/// The furthest that an alignment from the anchor gets on each diagonal, for 0, 1, 2... edits.
pub(crate) struct Wave<V, const FORWARD: bool> {
    /// Diagonal `d` is at `centre + d`.
    reach: Vec<V>,
    centre: i64,
    low: i64,
    high: i64,
}

const UNREACHED: i64 = i64::MIN / 4;

impl<V: Copy + From<i64> + Add<Output = V>, const FORWARD: bool> Wave<V, FORWARD> {
    /// The wave of no edits, with room to advance `edits` times.
    pub(crate) fn new(ruler: &mut impl Ruler<Value = V>, edits: u64) -> Self {
        let centre = if ruler.rules().hamming { 0 } else { edits as i64 } + 1;
        let mut reach = vec![V::from(UNREACHED); 2 * centre as usize + 1];
        reach[centre as usize] = ruler.slide::<FORWARD>(0.into(), 0);
        Self { reach, centre, low: 0, high: 0 }
    }

    /// Spends one more edit.
    #[inline]
    pub(crate) fn advance(&mut self, ruler: &mut impl Ruler<Value = V>) {
        if !ruler.rules().hamming {
            self.low -= 1;
            self.high = (self.high + 1).min(ruler.text_room::<FORWARD>());
        }
        let cells = &mut self.reach
            [(self.centre + self.low) as usize..=(self.centre + self.high + 1) as usize];
        let mut below = V::from(UNREACHED);
        for index in 0..cells.len() - 1 {
            let here = cells[index];
            let consuming = ruler.max(here, cells[index + 1]) + 1.into();
            let y = ruler.max(consuming, below);
            cells[index] = ruler.slide::<FORWARD>(y, self.low + index as i64);
            below = here;
        }
    }

    fn reached(&self) -> &[V] {
        &self.reach[(self.centre + self.low) as usize..=(self.centre + self.high) as usize]
    }

    /// Each diagonal with its reach.
    #[inline]
    pub(crate) fn cells(&self) -> impl Iterator<Item = (i64, V)> {
        self.reached().iter().enumerate().map(|(index, &reach)| (self.low + index as i64, reach))
    }

    pub(crate) fn furthest(&self, ruler: &mut impl Ruler<Value = V>) -> V {
        let middle = self.reach[self.centre as usize];
        self.reached().iter().fold(middle, |best, &reach| ruler.max(best, reach))
    }
}

/// For each number of edits up to `k`, the furthest reach to the right. The list stops early once
/// a whole rotation fits beyond the anchor's own match, since more is of no use.
pub(crate) fn right_reaches<R: Ruler>(ruler: &mut R, k: u64) -> Vec<R::Value> {
    let mut wave = Wave::<_, true>::new(ruler, k);
    let mut reaches = Vec::with_capacity(k as usize + 1);
    reaches.push(wave.furthest(ruler));
    for edits in 0..k as usize {
        if ruler.at_most(ruler.pattern_len().into(), reaches[edits] - reaches[0]) {
            break;
        }
        wave.advance(ruler);
        reaches.push(wave.furthest(ruler));
    }
    reaches
}
