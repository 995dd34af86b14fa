//! What a search wants from each anchor; and the usual answer, the paper's `Anchored`.

use std::ops::Range;

use super::starts::Union;
use crate::align::waves::{Extender, Wave, has_on_left, right_reaches};

/// Something that is called with the extender of each anchor.
pub(crate) trait Visitor {
    fn visit<R: Extender>(&mut self, extender: &mut R);
}

/// Collects a result from anchors. A visit takes in every occurrence that touches the maximal exact
/// match through its anchor.
pub(crate) trait Goal: Visitor {
    /// The starts that are asked about.
    fn owned(&self) -> Range<u64>;

    /// The most edits that still matter, in a search for up to `k`.
    fn budget(&self, k: u64) -> u64;

    /// Whether nothing more can be learnt about the starts in `range`.
    fn settled(&self, range: Range<u64>) -> bool;
}

impl Goal for Union {
    fn owned(&self) -> Range<u64> {
        Union::owned(self)
    }

    fn budget(&self, k: u64) -> u64 {
        k
    }

    fn settled(&self, range: Range<u64>) -> bool {
        self.covers(range)
    }
}

impl Visitor for Union {
    fn visit<R: Extender>(&mut self, extender: &mut R) {
        anchored(extender, AnchorScope::WholeMatch, |first, step, copies| {
            self.add_chain(first, step, copies)
        });
    }
}

/// Which occurrences belong to an anchor.
#[derive(Clone, Copy)]
pub(crate) enum AnchorScope {
    /// The occurrences that pass through the anchor, as in the paper, and whose rotation has at most `room`
    /// letters to the anchor's left and right.
    Anchor { room: [i64; 2] },
    /// The occurrences that pass through the anchor, or start further right within its exact match.
    WholeMatch,
}

/// Reports the starts of the occurrences at the extender's anchors as `(first interval, step, copies)`.
///
/// An occurrence takes `y` pattern letters from the left of the anchor with `e` edits and the other
/// `m - y` from the right with `k - e`. On diagonal `d` it starts `y + d` letters before the anchor.
pub(crate) fn anchored<R: Extender>(
    extender: &mut R,
    scope: AnchorScope,
    mut report: impl FnMut(Range<i128>, u64, u64),
) {
    let k = extender.rules().k;
    let m = extender.pattern_len();
    let anchor = extender.text_position();
    let right = right_reaches(extender, k);
    let mut left = Wave::<_, false>::new(extender, k);
    for edits in 0..=k {
        let needed = R::Value::from(m) - right[((k - edits) as usize).min(right.len() - 1)];
        if !has_on_left(extender, needed) {
            return;
        }
        if edits > 0 {
            left.advance(extender);
        }
        if matches!(scope, AnchorScope::WholeMatch) && extender.anchors().1 == 1 {
            let least = extender.max(needed, R::Value::from(0) - right[0]);
            report_neighbours(extender, &left, least, &mut report);
            continue;
        }
        for (d, furthest) in left.cells() {
            if !extender.at_most(needed, furthest) {
                continue;
            }
            let (lower_bound, most) = match scope {
                AnchorScope::WholeMatch => (R::Value::from(0) - right[0], furthest),
                AnchorScope::Anchor { room: [left, right] } => {
                    let most = if extender.at_most(furthest, left.into()) {
                        furthest
                    } else {
                        left.into()
                    };
                    ((m - right).max(-d).max(0).into(), most)
                }
            };
            let least = extender.max(needed, lower_bound);
            if !extender.at_most(0.into(), most) || !extender.at_most(least, most) {
                continue;
            }
            let [low, last_low] = extender.ends(anchor - most - d.into());
            let [high, last_high] = extender.ends(anchor - d.into() - least + 1.into());
            // Unless both ends move with the anchor, the first and last intervals cover the others.
            let (step, copies) = extender.anchors();
            if low < last_low && high < last_high {
                report(low..high, step, copies)
            } else {
                report(low..last_high, 0, 1)
            }
        }
    }
}

/// Reports the cells of a left wave that take at least `least` letters, for a single anchor. The
/// intervals of neighbouring diagonals touch, so they are reported as one.
fn report_neighbours<R: Extender>(
    extender: &mut R,
    left: &Wave<R::Value, false>,
    least: R::Value,
    report: &mut impl FnMut(Range<i128>, u64, u64),
) {
    let enough = extender.max(least, 0.into());
    let anchor = extender.text_position();
    let mut cells = left.cells();
    while let Some((first, y)) = cells.find(|&(_, y)| extender.at_most(enough, y)) {
        let mut letters = y + first.into();
        for (d, y) in cells.by_ref() {
            if !extender.at_most(enough, y) {
                break;
            }
            letters = extender.max(letters, y + d.into());
        }
        let end = anchor - first.into() - least + 1.into();
        report(extender.ends(anchor - letters)[0]..extender.ends(end)[0], 0, 1);
    }
}
