//! One column of Myers' algorithm for each unit and strand, side by side in SIMD lanes.
//!
//! All share row 0, which is the least cost of the text so far.

use crate::align::myers::{Masks, step as myers_step};

const LANES: usize = 4;
type LaneWords = [u64; LANES];
/// A score stands above so many bits with the number of its form, so that ties go to the first.
pub(super) const FORM_BITS: u32 = 16;
const NO_FORM: i64 = i64::MAX / 2;

/// Forms of about one length, which share their words.
struct LaneGroup {
    forms: [Option<usize>; LANES],
    words: usize,
}

/// The forms of the units, ready for any text.
pub(super) struct FormLanes {
    groups: Vec<LaneGroup>,
    masks: Masks<Vec<LaneWords>>,
    /// For each word, the bit of each form's last row if that lies there.
    last_rows: Vec<LaneWords>,
}

#[derive(Clone)]
pub(super) struct LaneColumn {
    /// For each word, the rows where the score goes up, and down.
    steps: Vec<[LaneWords; 2]>,
    /// For each group, those of the last rows.
    scores: Vec<[i64; LANES]>,
}

impl FormLanes {
    pub(super) fn new(forms: &[Vec<u8>]) -> Self {
        let mut by_length: Vec<_> = (0..forms.len()).collect();
        by_length.sort_by_key(|&form| forms[form].len());
        let group = |some: &[usize]| LaneGroup {
            forms: std::array::from_fn(|lane| some.get(lane).copied()),
            words: forms[some[some.len() - 1]].len().div_ceil(64),
        };
        let groups: Vec<_> = by_length.chunks(LANES).map(group).collect();
        let mut last_rows = vec![[0; LANES]; groups.iter().map(|group| group.words).sum()];
        let mut own = Self { groups, masks: Masks::new(last_rows.clone()), last_rows: Vec::new() };
        for (form, lane, first) in own.places().collect::<Vec<_>>() {
            for (row, &letter) in forms[form].iter().enumerate() {
                own.masks
                    .mark(letter, false, |mask| mask[first + row / 64][lane] |= 1 << (row % 64));
            }
            let last = forms[form].len() - 1;
            last_rows[first + last / 64][lane] = 1 << (last % 64);
        }
        Self { last_rows, ..own }
    }

    /// Each form with its lane and its first word.
    fn places(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        let firsts = self
            .groups
            .iter()
            .scan(0, |next, group| Some(std::mem::replace(next, *next + group.words)));
        self.groups.iter().zip(firsts).flat_map(|(group, first)| {
            (0..LANES).filter_map(move |lane| Some((group.forms[lane]?, lane, first)))
        })
    }

    /// The column before any text. If it `is_open`, a copy may begin at any row.
    pub(super) fn first_column(&self, forms: &[Vec<u8>], is_open: bool) -> LaneColumn {
        let score = |form: usize| {
            (if is_open { 0 } else { forms[form].len() as i64 }) << FORM_BITS | form as i64
        };
        LaneColumn {
            steps: vec![
                [[if is_open { 0 } else { u64::MAX }; LANES], [0; LANES]];
                self.last_rows.len()
            ],
            scores: self
                .groups
                .iter()
                .map(|group| group.forms.map(|form| form.map_or(NO_FORM, score)))
                .collect(),
        }
    }

    /// Makes the `next` column, if row 0 moves by `step`. Gives the least score of a last row, with its form.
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
        let mut least = [NO_FORM; LANES];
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
                scores[lane] = before[lane] + (change << FORM_BITS);
                least[lane] = least[lane].min(scores[lane]);
            }
        }
        least.into_iter().fold(NO_FORM, i64::min)
    }

    /// The row that is furthest below row 0, if any is: by how much, its form, and its number.
    pub(super) fn lowest_row(
        &self,
        column: &LaneColumn,
        forms: &[Vec<u8>],
    ) -> Option<(i64, usize, usize)> {
        let rows = |(form, lane, first): (usize, usize, usize)| {
            (0..forms[form].len()).scan(0, move |score, row| {
                let [up, down] = column.steps[first + row / 64]
                    .map(|words| (words[lane] >> (row % 64) & 1) as i64);
                *score += up - down;
                Some((*score, form, row + 1))
            })
        };
        self.places().flat_map(rows).min().filter(|&(score, ..)| score < 0)
    }
}
