//! The most edits that a useful path can have spent by each row: an exact X-drop.
//!
//! A known path, the backbone, leads from the anchor. Any other path pays at least a *floor* for
//! each section of the pattern that it crosses without touching the backbone. So once it has fallen
//! too far behind, it can neither rejoin the backbone at a profit nor end as cheaply.
//!
//! ```text
//! edits |            ___----  ceiling: the backbone's later cost, less the floors on the way
//!       |     ___----  __---  backbone
//!       | ----  __-----
//!       +-------------------- rows from the anchor
//! ```

/// More rows than any path has.
const ENDLESS: i64 = i64::MAX / 2;

/// One section of the pattern, seen from an anchor.
#[derive(Clone, Copy)]
pub(crate) struct Stage {
    /// The rows from the anchor to its far end.
    pub(crate) end: i64,
    /// What the backbone has cost by then. Beyond its end, each row costs an edit.
    pub(crate) cost: i64,
    pub(crate) floor: i64,
}

/// The ceiling on one side of an anchor.
pub(crate) struct Ceiling {
    /// Adjacent, from the anchor outwards. There is at least one.
    stages: Vec<Stage>,
    /// What the backbone has cost at its end.
    last_cost: i64,
    /// For each stage. They never fall.
    heights: Vec<i64>,
}

impl Ceiling {
    /// For paths that rejoin the backbone, or end no dearer than it.
    pub(crate) fn new(stages: Vec<Stage>, last_cost: i64) -> Self {
        let mut ceiling = Self { heights: vec![0; stages.len()], stages, last_cost };
        ceiling.set_heights(|stage| stage.cost);
        ceiling
    }

    /// `most` is the most that a path may cost where it ends or rejoins in a stage. It is asked
    /// from the last stage to the first, and never rises in that order.
    fn set_heights(&mut self, mut most: impl FnMut(&Stage) -> i64) {
        let mut height = i64::MIN;
        let mut next: Option<(i64, i64)> = None;
        for (stage, slot) in self.stages.iter().zip(&mut self.heights).rev() {
            let own = most(stage);
            // A path in one stage may end in the next without crossing any whole.
            height = next.map_or(own, |(most, floor)| most.max(height - floor));
            *slot = height;
            next = Some((own, stage.floor));
        }
        debug_assert!(self.heights.is_sorted());
    }

    /// A cell of the wave of `edits` edits that has fewer rows than this is of no use.
    pub(crate) fn least_reach(&self, edits: u64) -> i64 {
        let too_low = self.heights.partition_point(|&height| height < edits as i64);
        match too_low {
            0 => 0,
            _ if too_low == self.stages.len() => ENDLESS,
            _ => self.stages[too_low - 1].end,
        }
    }

    /// The most edits that are of use up to this row.
    pub(crate) fn height(&self, row: usize) -> i64 {
        let passed = self.stages.partition_point(|stage| stage.end <= row as i64);
        self.heights[passed.min(self.heights.len() - 1)]
    }

    /// For each number of edits up to `k`, more rows than any path reaches with them: it follows
    /// the backbone for a while, and pays the floors from there on.
    pub(crate) fn furthest_reaches(&self, k: u64) -> Vec<i64> {
        let mut reaches = Vec::new();
        let mut near_cost = 0;
        // The fewest edits of a path that enters the next stage.
        let mut least = 0;
        for stage in &self.stages {
            least = near_cost.min(least + stage.floor);
            near_cost = stage.cost;
            reaches.resize(least.min(k as i64 + 1) as usize, stage.end);
        }
        reaches.push(ENDLESS);
        reaches.truncate(k as usize + 1);
        reaches
    }

    /// For a stage, the edits that are left of `k` once the other side has made up `m` rows with
    /// `reaches`. It must be asked from the last stage to the first.
    fn edits_left(reaches: &[i64], m: u64, k: u64) -> impl FnMut(&Stage) -> i64 {
        let mut spent = 0;
        move |stage| {
            while reaches.get(spent).is_some_and(|reach| reach + stage.end <= m as i64) {
                spent += 1;
            }
            if spent < reaches.len() { k as i64 - spent as i64 } else { -1 }
        }
    }

    /// The ceilings on the two sides of an anchor, without the stages in which no occurrence of `m`
    /// rows and `k` edits can end. `None` if no occurrence passes the anchor.
    pub(crate) fn paired(mut sides: [Self; 2], m: u64, k: u64) -> Option<[Self; 2]> {
        let reaches = sides.each_ref().map(|side| side.furthest_reaches(k));
        for (side, (own, other)) in sides.iter_mut().zip(reaches.iter().zip(reaches.iter().rev())) {
            let mut edits_left = Self::edits_left(other, m, k);
            let mut least = own.len();
            let (last, most) =
                side.stages.iter().enumerate().rev().find_map(|(index, stage)| {
                    while least > 0 && own[least - 1] >= stage.end {
                        least -= 1;
                    }
                    Some((index, edits_left(stage))).filter(|&(_, most)| least as i64 <= most)
                })?;
            side.stages.truncate(last + 1);
            side.heights.truncate(last + 1);
            side.set_heights(|stage| stage.cost.min(most));
        }
        Some(sides)
    }

    /// Sets the ceiling for every path that these reaches of the other side complete to an
    /// occurrence, however much dearer than the backbone it ends.
    pub(crate) fn set_for(&mut self, other_side: &[i64], m: u64, k: u64) {
        let mut edits_left = Self::edits_left(other_side, m, k);
        let rejoining = self.last_cost.min(k as i64);
        self.set_heights(|stage| edits_left(stage).max(stage.cost.min(rejoining)));
    }
}
