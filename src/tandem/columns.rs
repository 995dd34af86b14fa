//! One column of Myers' algorithm for each oriented unit (a unit on one strand), side by side in SIMD lanes.
//!
//! All columns share row 0, which is the least cost of the text so far.

use crate::align::myers::{Masks, step as myers_step};

const LANES: usize = 4;
type LaneWords = [u64; LANES];
/// The low bits of a score, which hold the number of its oriented unit, so that ties go to the first.
pub(super) const UNIT_BITS: u32 = 16;
const NO_UNIT: i64 = i64::MAX / 2;

/// Oriented units of about one length, one in each lane, whose columns take `words` machine words.
struct LaneGroup {
    units: [Option<usize>; LANES],
    words: usize,
}

/// The match masks of all oriented units, ready for any text.
pub(super) struct UnitLanes {
    groups: Vec<LaneGroup>,
    masks: Masks<Vec<LaneWords>>,
    /// For each word and lane, the bit of the unit's last row if that lies there.
    last_rows: Vec<LaneWords>,
}

#[derive(Clone)]
pub(super) struct LaneColumn {
    /// For each word, the rows where the score goes up, and down.
    steps: Vec<[LaneWords; 2]>,
    /// For each group, the scores of its units' last rows.
    scores: Vec<[i64; LANES]>,
}

/// Each oriented unit's number, with its lane and its first word.
fn places(groups: &[LaneGroup]) -> impl Iterator<Item = (usize, usize, usize)> {
    let firsts =
        groups.iter().scan(0, |next, group| Some(std::mem::replace(next, *next + group.words)));
    groups.iter().zip(firsts).flat_map(|(group, first)| {
        (0..LANES).filter_map(move |lane| Some((group.units[lane]?, lane, first)))
    })
}

impl UnitLanes {
    pub(super) fn new(units: &[Vec<u8>]) -> Self {
        let mut by_length: Vec<_> = (0..units.len()).collect();
        by_length.sort_by_key(|&unit| units[unit].len());
        let group = |some: &[usize]| LaneGroup {
            units: std::array::from_fn(|lane| some.get(lane).copied()),
            words: units[some[some.len() - 1]].len().div_ceil(64),
        };
        let groups: Vec<_> = by_length.chunks(LANES).map(group).collect();
        let mut last_rows = vec![[0; LANES]; groups.iter().map(|group| group.words).sum()];
        let mut masks = Masks::new(last_rows.clone());
        for (unit, lane, first) in places(&groups) {
            for (row, &letter) in units[unit].iter().enumerate() {
                masks.mark(letter, false, |mask| mask[first + row / 64][lane] |= 1 << (row % 64));
            }
            let last = units[unit].len() - 1;
            last_rows[first + last / 64][lane] = 1 << (last % 64);
        }
        Self { groups, masks, last_rows }
    }

    /// The column before any text. With `is_open`, the first copy may begin at any row of its unit.
    pub(super) fn first_column(&self, units: &[Vec<u8>], is_open: bool) -> LaneColumn {
        let score = |unit: usize| {
            (if is_open { 0 } else { units[unit].len() as i64 }) << UNIT_BITS | unit as i64
        };
        let ups = [if is_open { 0 } else { u64::MAX }; LANES];
        let scores = |group: &LaneGroup| group.units.map(|unit| unit.map_or(NO_UNIT, score));
        LaneColumn {
            steps: vec![[ups, [0; LANES]]; self.last_rows.len()],
            scores: self.groups.iter().map(scores).collect(),
        }
    }

    /// Computes the `next` column, if row 0 moves by `step`. Gives the least score of a last row.
    #[inline(always)]
    pub(super) fn advance(
        &self,
        last: &LaneColumn,
        next: &mut LaneColumn,
        letter: u8,
        step: i64,
    ) -> i64 {
        let masks = self.masks.of(letter).iter().zip(&self.last_rows);
        let mut words = masks.zip(last.steps.iter().zip(&mut next.steps));
        let mut least = [NO_UNIT; LANES];
        for ((group, before), scores) in self.groups.iter().zip(&last.scores).zip(&mut next.scores)
        {
            let mut rises = [u64::from(step > 0); LANES];
            let mut falls = [u64::from(step < 0); LANES];
            let mut last_rises = [0; LANES];
            let mut last_falls = [0; LANES];
            for ((matches, last_row), (&[mut up, mut down], steps)) in
                words.by_ref().take(group.words)
            {
                for lane in 0..LANES {
                    let carry = [rises[lane], falls[lane]];
                    let (rise, fall) =
                        myers_step(matches[lane], carry, &mut up[lane], &mut down[lane]);
                    rises[lane] = rise >> 63;
                    falls[lane] = fall >> 63;
                    last_rises[lane] |= rise & last_row[lane];
                    last_falls[lane] |= fall & last_row[lane];
                }
                *steps = [up, down];
            }
            for lane in 0..LANES {
                let change = i64::from(last_rises[lane] != 0) - i64::from(last_falls[lane] != 0);
                scores[lane] = before[lane] + (change << UNIT_BITS);
                least[lane] = least[lane].min(scores[lane]);
            }
        }
        least.into_iter().fold(NO_UNIT, i64::min)
    }

    /// The cell that scores furthest below row 0, if any does: the difference, its oriented unit and its row.
    pub(super) fn lowest_row(
        &self,
        column: &LaneColumn,
        units: &[Vec<u8>],
    ) -> Option<(i64, usize, usize)> {
        let rows = |(unit, lane, first): (usize, usize, usize)| {
            (0..units[unit].len()).scan(0, move |score, row| {
                let [up, down] = column.steps[first + row / 64]
                    .map(|words| (words[lane] >> (row % 64) & 1) as i64);
                *score += up - down;
                Some((*score, unit, row + 1))
            })
        };
        places(&self.groups).flat_map(rows).min().filter(|&(score, ..)| score < 0)
    }
}
