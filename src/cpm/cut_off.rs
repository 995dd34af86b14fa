//! The most edits that a useful path can have spent by each row: an exact X-drop.
//!
//! A known path, the guide, leads from the anchor. Any other path pays at least a *lower bound* for
//! each section of the pattern that it crosses without touching the guide. So once it has fallen
//! too far behind, it can neither rejoin the guide at a profit nor end as cheaply.
//!
//! ```text
//! edits |            ___----  cut-off: the guide's later cost, less the lower bounds on the way
//!       |     ___----  __---  guide
//!       | ----  __-----
//!       +-------------------- rows from the anchor
//! ```

/// More rows than any path has.
const ENDLESS: i64 = i64::MAX / 2;

/// One section of the pattern, seen from an anchor.
#[derive(Clone, Copy)]
pub(crate) struct SectionCost {
    /// The rows from the anchor to the section's far end.
    pub(crate) end: i64,
    /// The guide's edits up to the section's far end. Beyond the guide's end, each row costs an edit.
    pub(crate) cost: i64,
    pub(crate) lower_bound: i64,
}

/// The cut-off on one side of an anchor.
pub(crate) struct CutOff {
    /// Adjacent sections, from the anchor outwards. There is at least one.
    sections: Vec<SectionCost>,
    /// The guide's edits from the anchor to its end.
    last_cost: i64,
    /// For each section, the most edits that a useful path has spent there. The heights never fall.
    heights: Vec<i64>,
}

impl CutOff {
    /// The cut-off for paths that rejoin the guide, or end with no more edits than the guide has.
    pub(crate) fn new(sections: Vec<SectionCost>, last_cost: i64) -> Self {
        let mut cut_off = Self { heights: vec![0; sections.len()], sections, last_cost };
        cut_off.set_heights(|section| section.cost);
        cut_off
    }

    /// Sets the heights. `most` gives the most edits of a path that ends or rejoins the guide in a section.
    /// It is called from the last section to the first, and must never rise in that order.
    fn set_heights(&mut self, mut most: impl FnMut(&SectionCost) -> i64) {
        let mut height = i64::MIN;
        let mut next: Option<(i64, i64)> = None;
        for (section, slot) in self.sections.iter().zip(&mut self.heights).rev() {
            let most_here = most(section);
            // A path in one section may end in the next without crossing any whole.
            height = next.map_or(most_here, |(most, lower_bound)| most.max(height - lower_bound));
            *slot = height;
            next = Some((most_here, section.lower_bound));
        }
        debug_assert!(self.heights.is_sorted());
    }

    /// The fewest rows that a useful cell reaches in the wave of `edits` edits.
    pub(crate) fn least_reach(&self, edits: u64) -> i64 {
        let too_low = self.heights.partition_point(|&height| height < edits as i64);
        match too_low {
            0 => 0,
            _ if too_low == self.sections.len() => ENDLESS,
            _ => self.sections[too_low - 1].end,
        }
    }

    /// The most edits that a useful path has spent by `row`.
    pub(crate) fn height(&self, row: usize) -> i64 {
        let passed = self.sections.partition_point(|section| section.end <= row as i64);
        self.heights[passed.min(self.heights.len() - 1)]
    }

    /// For each number of edits up to `k`, more rows than any path reaches with them. At best a path follows
    /// the guide for a while, and pays the lower bounds from there on.
    pub(crate) fn furthest_reaches(&self, k: u64) -> Vec<i64> {
        let mut reaches = Vec::new();
        let mut near_cost = 0;
        // The fewest edits of a path that enters the next section.
        let mut least = 0;
        for section in &self.sections {
            least = near_cost.min(least + section.lower_bound);
            near_cost = section.cost;
            reaches.resize(least.min(k as i64 + 1) as usize, section.end);
        }
        reaches.push(ENDLESS);
        reaches.truncate(k as usize + 1);
        reaches
    }

    /// A function from a section to the edits that are left of `k`, once the other side has made up `m` rows
    /// with `reaches`. The function must be called from the last section to the first.
    fn edits_left(reaches: &[i64], m: u64, k: u64) -> impl FnMut(&SectionCost) -> i64 {
        let mut spent = 0;
        move |section| {
            while reaches.get(spent).is_some_and(|reach| reach + section.end <= m as i64) {
                spent += 1;
            }
            if spent < reaches.len() { k as i64 - spent as i64 } else { -1 }
        }
    }

    /// The cut-offs on the two sides of an anchor, without the sections in which no occurrence of `m`
    /// rows and `k` edits can end. `None` if no occurrence passes the anchor.
    pub(crate) fn paired(mut sides: [Self; 2], m: u64, k: u64) -> Option<[Self; 2]> {
        let reaches = sides.each_ref().map(|side| side.furthest_reaches(k));
        for (side, (this_side, other)) in
            sides.iter_mut().zip(reaches.iter().zip(reaches.iter().rev()))
        {
            let mut edits_left = Self::edits_left(other, m, k);
            let mut least = this_side.len();
            let (last, most) =
                side.sections.iter().enumerate().rev().find_map(|(index, section)| {
                    while least > 0 && this_side[least - 1] >= section.end {
                        least -= 1;
                    }
                    Some((index, edits_left(section))).filter(|&(_, most)| least as i64 <= most)
                })?;
            side.sections.truncate(last + 1);
            side.heights.truncate(last + 1);
            side.set_heights(|section| section.cost.min(most));
        }
        Some(sides)
    }

    /// Sets the cut-off to admit every path that the reaches of the `other_side` complete to an occurrence,
    /// however many more edits than the guide it ends with.
    pub(crate) fn set_for(&mut self, other_side: &[i64], m: u64, k: u64) {
        let mut edits_left = Self::edits_left(other_side, m, k);
        let rejoining = self.last_cost.min(k as i64);
        self.set_heights(|section| edits_left(section).max(section.cost.min(rejoining)));
    }
}
