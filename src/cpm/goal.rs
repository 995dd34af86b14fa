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
        // Neighbouring diagonals mostly give overlapping intervals, which are cheaper to join here.
        let mut pending = 0..0;
        anchored(extender, AnchorScope::WholeMatch, |first, step, copies| {
            if copies > 1 {
                self.add_chain(first, step, copies);
            } else if first.start <= pending.end && pending.start <= first.end {
                pending = pending.start.min(first.start)..pending.end.max(first.end);
            } else {
                self.add(std::mem::replace(&mut pending, first));
            }
        });
        self.add(pending);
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
