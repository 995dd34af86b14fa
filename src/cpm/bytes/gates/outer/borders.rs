//! Lower bounds on a path's edits, as a sum over stretches of the text.
//!
//! Within the copy, a stretch is what the guide aligns with one section of the pattern. Compose that alignment
//! with a path that crosses the stretch and shares no match with the guide. The result aligns the section with
//! a part of the pattern, matches no letter with itself, and has at most the edits of both. So the path pays at
//! least the section's bound against the pattern, less the guide's edits in the stretch.

use std::ops::Range;

use super::stretches::Shared;
use crate::cpm::bytes::gates::chains::Vertex;
use crate::cpm::bytes::gates::checkpoints::on_guide;
use crate::cpm::bytes::gates::guide::Guide;
use crate::cpm::bytes::gates::lower_bounds::SectionBounds;

/// Where two stretches meet. Sums count from the guide's first vertex.
#[derive(Clone, Copy)]
pub(super) struct Border {
    pub(super) at: i64,
    /// The guide's row and edits here, or at its nearer end.
    pub(super) row: i64,
    pub(super) cost: i64,
    /// The sum of the stretches' bounds, for a path that avoids the guide.
    pub(super) bound: i64,
    /// The sum of the flanks' bounds alone, which hold for any path.
    flank_bound: i64,
}

impl Border {
    pub(super) fn vertex(self) -> Vertex {
        Vertex { at: self.at, row: self.row }
    }
}

pub(super) struct Borders {
    pub(super) all: Vec<Border>,
    /// The indices of the guide's first and last vertex.
    pub(super) guide: [usize; 2],
}

impl Borders {
    pub(super) fn on_guide(guide: &Guide, self_bounds: &SectionBounds) -> Self {
        let (first_section, checkpoints) = on_guide(guide, self_bounds.cuts);
        let Vertex { at, row } = guide.first();
        let mut all = vec![Border { at, row, cost: 0, bound: 0, flank_bound: 0 }];
        let mut push = |Vertex { at, row }, cost: i64, self_bound: i64| {
            let last = all[all.len() - 1];
            let bound = last.bound + (self_bound - (cost - last.cost)).max(0);
            all.push(Border { at, row, cost, bound, flank_bound: 0 });
        };
        // The guide's first and last stretch have only a part of a section.
        let self_bounds = std::iter::once(0).chain(self_bounds.from(first_section));
        for (checkpoint, self_bound) in checkpoints.iter().zip(self_bounds) {
            let vertex = Vertex { at: checkpoint.at.into(), row: checkpoint.row };
            push(vertex, checkpoint.cost.into(), self_bound);
        }
        push(guide.last(), guide.edits(), 0);
        Self { guide: [0, all.len() - 1], all }
    }

    /// Adds the stretches of `text[range]` on the guide's two sides. Beyond the two positions of `bounded`, they
    /// pay nothing.
    pub(super) fn with_flanks(
        self,
        shared: &Shared,
        text: &[u8],
        range: Range<u64>,
        bounded: [i64; 2],
    ) -> Self {
        let outwards = |mut last: Border, end: u64, sign: i64| {
            let end = end as i64;
            let mut stretches = shared.flank_bounds(
                text,
                last.at as usize,
                end.clamp(bounded[0], bounded[1]) as usize,
            );
            // What is left at the far end depends on the window, and would never be met again.
            stretches.push((end, 0));
            stretches.into_iter().map(move |(at, bound)| {
                let [bound, flank_bound] =
                    [last.bound, last.flank_bound].map(|sum| sum + sign * bound);
                last = Border { at, bound, flank_bound, ..last };
                last
            })
        };
        let mut all: Vec<_> = outwards(self.all[0], range.start, -1).collect();
        all.reverse();
        let guide = self.guide.map(|index| all.len() + index);
        all.extend(self.all);
        all.extend(outwards(all[guide[1]], range.end, 1));
        Self { all, guide }
    }

    /// The guide's two ends, and those borders that every shortest path between the ends passes and that have
    /// an edit on one side before the next such border. A detour around such a *pinch* costs more than the guide.
    pub(super) fn pinches(&self) -> Vec<Border> {
        // For each border in turn, whether no detour that begins before it can gain on the guide by then. A detour
        // pays nothing in the stretch where it begins.
        let are_safe = |stretches: &mut dyn Iterator<Item = &[Border; 2]>| {
            let mut most_gain = None;
            let mut are_safe = vec![true];
            for [from, to] in stretches {
                let edits = to.cost - from.cost;
                let passing = most_gain.map(|gain| gain + edits - (to.bound - from.bound));
                most_gain = passing.max((edits > 0).then_some(edits));
                are_safe.push(most_gain < Some(0));
            }
            are_safe
        };
        let from_left = are_safe(&mut self.all.array_windows());
        let from_right = are_safe(&mut self.all.array_windows().rev());
        let last = self.all.len() - 1;
        let mut pinches: Vec<Border> = Vec::new();
        for (index, &border) in self.all.iter().enumerate() {
            if index == 0 || index == last || from_left[index] && from_right[last - index] {
                if matches!(pinches[..], [.., before, _] if before.cost == border.cost) {
                    pinches.pop();
                }
                pinches.push(border);
            }
        }
        pinches
    }

    /// For the starts within each stretch, the first and the last border that all their next `len` letters reach.
    fn crossed(
        &self,
        starts: &Range<i64>,
        len: i64,
    ) -> impl Iterator<Item = (Range<i64>, [Border; 2])> {
        let mut last = 0;
        self.all.array_windows().filter_map(move |&[from, to]| {
            let within = from.at.max(starts.start)..to.at.min(starts.end);
            while !within.is_empty()
                && self.all.get(last + 1).is_some_and(|next| next.at <= within.start + len)
            {
                last += 1;
            }
            (!within.is_empty()).then(|| (within, [to, self.all[last]]))
        })
    }

    /// The range of those `starts` whose next `shortest` letters pay at most `k` in the flanks, if there are any.
    pub(super) fn open_starts(
        &self,
        starts: Range<i64>,
        shortest: i64,
        k: i64,
    ) -> Option<Range<i64>> {
        let crossed = self.crossed(&starts, shortest);
        let open = crossed.filter(|(_, [first, last])| last.flank_bound - first.flank_bound <= k);
        open.map(|(starts, _)| starts).reduce(|first, last| first.start..last.end)
    }

    /// The indices of two borders on the guide. Each occurrence from `starts`, with at least `shortest` letters
    /// and at most `k` edits, touches the guide at or before the first, and at or after the second. `None` if
    /// the bounds cannot show that.
    ///
    /// The first may lie after the second. A path to the first and a path from the second then overlap, and make
    /// an occurrence if they are cheap enough, since they must both follow the guide somewhere.
    pub(super) fn outer_gates(
        &self,
        starts: &Range<i64>,
        shortest: i64,
        k: i64,
    ) -> Option<[usize; 2]> {
        let Self { ref all, guide: [first, last] } = *self;
        let after_starts = all[all.partition_point(|border| border.at < starts.end - 1)];
        let before_ends =
            all[all.partition_point(|border| border.at <= starts.start + shortest) - 1];
        let left = all.partition_point(|border| border.bound - after_starts.bound <= k);
        let right = all.partition_point(|border| before_ends.bound - border.bound > k);
        let gates = [left, right.saturating_sub(1)].map(|gate| gate.clamp(first, last));
        let (overlap, lost) = match gates {
            [left, right] if left <= right => (0, 0),
            [left, right] => {
                let bounds =
                    all[right..=left].array_windows().map(|[from, to]| to.bound - from.bound);
                (all[left].cost - all[right].cost, bounds.max().unwrap_or(0))
            }
        };
        let mut crossed = self.crossed(starts, shortest - 2 * overlap);
        crossed
            .all(|(_, [first, last])| last.bound - first.bound > k + overlap + lost)
            .then_some(gates)
    }
}
