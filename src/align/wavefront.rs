//! The cheapest alignment in order between two points, by wavefronts (Marco-Sola et al., 2021).
//!
//! The time follows the alignment's cost and not its length, and no repeat can mislead the search.

use std::ops::Range;

use super::local::{ExactMatch, StrandView};
use crate::cancel;
use crate::simd::vectorized;

pub(crate) const SUBSTITUTION: i64 = 5;
/// Two affine gap costs, each for opening and for a letter. An insertion or a deletion costs the lesser.
pub(crate) const INDELS: [[i64; 2]; 2] = [[5, 3], [30, 1]];

const UNREACHED: i32 = i32::MIN / 2;

/// How an alignment ends: in a match, or within a gap that has one of the two costs.
#[derive(Clone, Copy)]
struct WavefrontEnd {
    slot: usize,
    /// What a letter of the gap adds to the diagonal: 1 for the record's, and -1 for the reference's.
    step: i64,
    costs: [i64; 2],
}

const MATCHED: usize = 0;
const GAPS: [WavefrontEnd; 4] = [
    WavefrontEnd { slot: 1, step: 1, costs: INDELS[0] },
    WavefrontEnd { slot: 2, step: -1, costs: INDELS[0] },
    WavefrontEnd { slot: 3, step: 1, costs: INDELS[1] },
    WavefrontEnd { slot: 4, step: -1, costs: INDELS[1] },
];

/// The most letters of the record that one cost reaches, for each kind of ending and on each diagonal.
struct Wavefront {
    lowest: i64,
    reaches: [Vec<i32>; 5],
}

struct Wavefronts {
    by_cost: Vec<Wavefront>,
    /// The lengths to align, in the record and in the reference.
    end: [i64; 2],
}

impl Wavefronts {
    fn reach(&self, cost: i64, diagonal: i64, slot: usize) -> i32 {
        let Some(front) = self.by_cost.get(cost as usize) else { return UNREACHED };
        front.reaches[slot].get((diagonal - front.lowest) as usize).map_or(UNREACHED, |&x| x)
    }

    /// A reach, unless it passes the end of either string.
    #[inline(always)]
    fn within(&self, x: i32, diagonal: i32) -> i32 {
        let limit = (self.end[0] as i32).min(self.end[1] as i32 + diagonal);
        if 0 <= x && x <= limit { x } else { UNREACHED }
    }

    /// The reaches on some diagonals, after a last edit that makes a `step` between diagonals. The edit goes
    /// on from one of the `sources`, each a cost and a slot.
    #[inline(always)]
    fn after_edit(&self, diagonals: &Range<i64>, step: i64, sources: &[(i64, usize)]) -> Vec<i32> {
        let mut reaches = vec![UNREACHED; (diagonals.end - diagonals.start).max(0) as usize];
        for &(cost, slot) in sources {
            let Some(front) = self.by_cost.get(cost as usize) else { continue };
            let shift = front.lowest + step - diagonals.start;
            let targets = reaches.get_mut(shift.max(0) as usize..).unwrap_or_default();
            let earlier = front.reaches[slot].get((-shift).max(0) as usize..).unwrap_or_default();
            targets.iter_mut().zip(earlier).for_each(|(reach, &x)| *reach = x.max(*reach));
        }
        for (index, x) in reaches.iter_mut().enumerate() {
            *x = self.within(*x + i32::from(step >= 0), diagonals.start as i32 + index as i32);
        }
        reaches
    }

    /// The next wavefront, before it slides.
    #[inline(always)]
    fn next(&self, diagonals: Range<i64>) -> Wavefront {
        let cost = self.by_cost.len() as i64;
        let mut reaches: [Vec<i32>; 5] = Default::default();
        let mut matched = self.after_edit(&diagonals, 0, &[(cost - SUBSTITUTION, MATCHED)]);
        for WavefrontEnd { slot, step, costs: [opening, letter] } in GAPS {
            let sources = [(cost - opening - letter, MATCHED), (cost - letter, slot)];
            reaches[slot] = self.after_edit(&diagonals, step, &sources);
            matched.iter_mut().zip(&reaches[slot]).for_each(|(reach, &x)| *reach = x.max(*reach));
        }
        if cost == 0 {
            matched.fill(0);
        }
        reaches[MATCHED] = matched;
        Wavefront { lowest: diagonals.start, reaches }
    }

    /// The matches of the way to the end, which the last wavefront has reached.
    fn trace_back(&self, from: ExactMatch) -> Vec<ExactMatch> {
        let mut cost = self.by_cost.len() as i64 - 1;
        let mut diagonal = self.end[0] - self.end[1];
        let mut matches = Vec::new();
        loop {
            let substituted = self
                .within(self.reach(cost - SUBSTITUTION, diagonal, MATCHED) + 1, diagonal as i32);
            let by_gaps = GAPS.map(|gap| self.reach(cost, diagonal, gap.slot));
            let start = i64::from(by_gaps.into_iter().fold(substituted.max(0), i32::max));
            let len = i64::from(self.reach(cost, diagonal, MATCHED)) - start;
            matches.push(ExactMatch { x: from.x + start, y: from.y + start - diagonal, len });
            if cost == 0 {
                break;
            }
            let Some((gap, _)) =
                GAPS.into_iter().zip(by_gaps).find(|&(_, x)| i64::from(x) == start)
            else {
                cost -= SUBSTITUTION;
                continue;
            };
            loop {
                cost -= gap.costs[1];
                diagonal -= gap.step;
                if self.reach(cost - gap.costs[0], diagonal, MATCHED)
                    >= self.reach(cost, diagonal, gap.slot)
                {
                    break cost -= gap.costs[0];
                }
            }
        }
        matches.retain(|found| found.len > 0);
        matches.reverse();
        matches
    }
}

/// The matches of the cheapest alignment of `end` letters of the record and of the reference, from
/// where `from` begins. `None` if that costs more than `budget`.
pub(crate) fn cheapest(
    view: StrandView,
    from: ExactMatch,
    end: [i64; 2],
    budget: i64,
) -> Option<Vec<ExactMatch>> {
    if end[0].max(end[1]) >= i64::from(-UNREACHED) {
        return None;
    }
    let last = end[0] - end[1];
    let mut fronts = Wavefronts { by_cost: Vec::new(), end };
    for cost in 0..=budget {
        cancel::check();
        let widths = INDELS.map(|[opening, letter]| (cost - opening).max(0) / letter);
        let width = widths[0].max(widths[1]);
        // Each diagonal that is still to cross costs at least 1.
        let lowest = (-width).max(last - (budget - cost));
        let highest = width.min(last + (budget - cost));
        let borrowed = &fronts;
        let mut front = vectorized!(borrowed.next(lowest..highest + 1));
        for (reach, diagonal) in front.reaches[MATCHED].iter_mut().zip(lowest..) {
            let x = i64::from(*reach);
            let y = x - diagonal;
            let most = (end[0] - x).min(end[1] - y);
            if x >= 0 && most > 0 && view.matches_at(from.x + x, from.y + y) {
                *reach += view.slide(from.x + x, from.y + y, most) as i32;
            }
        }
        fronts.by_cost.push(front);
        if i64::from(fronts.reach(cost, last, MATCHED)) == end[0] {
            return Some(fronts.trace_back(from));
        }
    }
    None
}
