//! A banded table of scores with affine gaps (Gotoh, 1982), filled in SIMD lanes.
//!
//! No cell of an antidiagonal depends on another, so the table is filled by antidiagonals. Each has cells on
//! every other diagonal, and a *step* is an even antidiagonal with the odd one that follows it.

use std::array::from_fn;

use super::StrandView;
use super::blosum::residue_score;
use super::scores::{MATCH, MISMATCH, Scoring};
use crate::simd::vectorized;

/// The number of diagonals on each side of the main one.
const BAND: usize = 24;
/// Filling stops once a cell has this score, so that the band can move to that cell's diagonal.
const AMPLE_GAIN: i16 = 64;

const WIDTH: usize = 2 * BAND + 1;
/// Lane `l` of an even antidiagonal lies on diagonal `2l - BAND`, and of an odd one on the next diagonal.
const LANES: usize = (BAND + 1).next_power_of_two();
const UNREACHED: i16 = i16::MIN / 2;

/// A cell of the table: the number of letters of the record, and of the reference.
pub(super) type GridCell = [usize; 2];

type Lanes = [i16; LANES];

pub(super) struct ScoreTable<'a> {
    view: StrandView<'a>,
    record: &'a [u8],
    reference: &'a [u8],
    steps: Vec<[Lanes; 2]>,
    /// The first cell with the highest score.
    pub(super) best: GridCell,
}

/// The letters after `LANES` bytes of padding, and before enough for the last step. Padding matches nothing.
#[inline(always)]
fn padded(letters: &[u8], padding: u8) -> Vec<u8> {
    let mut padded = vec![padding; letters.len() + 2 * LANES + BAND];
    padded[LANES..][..letters.len()].copy_from_slice(letters);
    padded
}

/// The score of two letters. An N that matches is free, but gains nothing.
#[inline(always)]
fn pair_score(view: StrandView, in_record: u8, in_reference: u8) -> i16 {
    match view.matches(in_record, in_reference) {
        _ if view.scoring == Scoring::Blosum62 => residue_score(in_record, in_reference),
        true if view.has_codes && in_reference == b'N' => 0,
        true => MATCH,
        false => MISMATCH,
    }
}

impl<'a> ScoreTable<'a> {
    pub(super) fn new(view: StrandView<'a>, record: &'a [u8], reference: &'a [u8]) -> Self {
        let empty = Self { view, record, reference, steps: Vec::with_capacity(64), best: [0, 0] };
        // Most tables lie far from any code, and keep to the comparison that SIMD can do.
        let is_base = |letter: &u8| matches!(letter, b'A' | b'C' | b'G' | b'T');
        let has_codes =
            view.has_codes && !reference.iter().fold(true, |all, letter| all & is_base(letter));
        match view.scoring {
            Scoring::Blosum62 => vectorized!(empty.filled(residue_score)),
            _ if has_codes => {
                vectorized!(empty.filled(|a, b| pair_score(view, a, b)))
            }
            _ => {
                vectorized!(empty.filled(|a, b| if a == b { MATCH } else { MISMATCH }))
            }
        }
    }

    #[inline(always)]
    fn filled(mut self, pair: impl Fn(u8, u8) -> i16) -> Self {
        let [opening, letter] = self.scoring().gap();
        let x_drop = self.scoring().x_drop();
        let patience = self.scoring().patience();
        // Along an antidiagonal, the record is read backwards.
        let mut record = padded(self.record, 0);
        record.reverse();
        let reference = padded(self.reference, 1);
        let shorter = self.record.len().min(self.reference.len());
        let last_step = ((self.record.len() + self.reference.len()) / 2).min(shorter + BAND / 2);
        let in_band = |lanes: usize| -> Lanes {
            from_fn(|lane| if lane < lanes { i16::MAX } else { UNREACHED })
        };
        let ceilings = [in_band(BAND + 1), in_band(BAND)];

        let mut even = [UNREACHED; LANES];
        let mut odd = [UNREACHED; LANES];
        // What each cell of the last antidiagonal offers to a gap that takes a letter of the reference, and to one
        // that takes a letter of the record. They move to the next antidiagonal's lanes by a rotation, which unlike a
        // shift stays in registers. What goes round lands outside the band, or comes from there.
        let mut along = [UNREACHED; LANES];
        let mut down = [UNREACHED; LANES];
        let mut best = (0, 0);
        even[BAND / 2] = -pair(0, 1);
        for step in 0..=last_step {
            let in_record = &record[record.len() - LANES - BAND / 2 - step..][..LANES];
            let in_reference = &reference[LANES + step - BAND / 2 - 1..][..LANES + 1];
            let mut odd_along = [UNREACHED; LANES];
            let mut even_down = [UNREACHED; LANES];
            for lane in 0..LANES {
                let diagonal = even[lane] + pair(in_record[lane], in_reference[lane]);
                even[lane] = diagonal.max(along[lane]).max(down[lane]).min(ceilings[0][lane]);
                odd_along[lane] = along[lane].max(even[lane] + opening) + letter;
                even_down[lane] =
                    (down[lane].max(even[lane] + opening) + letter).min(ceilings[0][lane]);
            }
            for lane in 0..LANES {
                down[lane] = even_down[(lane + 1) % LANES];
            }
            let mut highest = UNREACHED;
            for lane in 0..LANES {
                let diagonal = odd[lane] + pair(in_record[lane], in_reference[lane + 1]);
                odd[lane] = diagonal.max(odd_along[lane]).max(down[lane]).min(ceilings[1][lane]);
                odd_along[lane] =
                    (odd_along[lane].max(odd[lane] + opening) + letter).min(ceilings[1][lane]);
                down[lane] = down[lane].max(odd[lane] + opening) + letter;
                highest = highest.max(even[lane].max(odd[lane]));
            }
            for lane in 0..LANES {
                along[lane] = odd_along[(lane + LANES - 1) % LANES];
            }
            self.steps.push([even, odd]);

            if highest > best.0 {
                best = (highest, step);
            }
            if highest + x_drop < best.0 || step - best.1 > patience || best.0 >= AMPLE_GAIN {
                break;
            }
        }
        let (score, step) = best;
        let at = self.steps[step]
            .as_flattened()
            .iter()
            .position(|&other| other == score)
            .expect("the step has it");
        self.best = [step + BAND / 2 - at % LANES, step + at % LANES + at / LANES - BAND / 2];
        self
    }

    pub(super) fn scoring(&self) -> Scoring {
        self.view.scoring
    }

    /// The number of the record's letters that filling the table read.
    pub(super) fn letters_read(&self) -> usize {
        self.record.len().min(self.steps.len() - 1 + BAND / 2)
    }

    pub(super) fn score(&self, [row, column]: GridCell) -> i16 {
        let is_inside = row <= self.record.len()
            && column <= self.reference.len()
            && row.abs_diff(column) <= BAND;
        let step = self.steps.get((row + column) / 2).filter(|_| is_inside);
        step.map_or(UNREACHED, |step| step[(row + column) % 2][(column + BAND - row) / 2])
    }

    /// The cells before the pairs of matching letters on a best way to a cell, from the last to the first.
    pub(super) fn trace_back(&self, [mut row, mut column]: GridCell) -> Vec<GridCell> {
        let [gap_opening, gap_letter] = self.scoring().gap();
        let mut matched = Vec::with_capacity(row);
        while row > 0 && column > 0 {
            let score = self.score([row, column]);
            let pair = pair_score(self.view, self.record[row - 1], self.reference[column - 1]);
            if self.score([row - 1, column - 1]) + pair == score {
                [row, column] = [row - 1, column - 1];
                let is_match = self.view.matches(self.record[row], self.reference[column]);
                matched.extend(is_match.then_some([row, column]));
                continue;
            }
            let along = (1..=column.min(WIDTH)).map(|len| (len, [row, column - len]));
            let down = (1..=row.min(WIDTH)).map(|len| (len, [row - len, column]));
            let opens_gap = |&(len, cell): &(usize, GridCell)| {
                self.score(cell) + gap_opening + gap_letter * len as i16 == score
            };
            [row, column] = along.chain(down).find(opens_gap).expect("a score has a source").1;
        }
        matched
    }
}

#[cfg(test)]
mod tests {
    use testkit::inputs::{mutated, random, seeds};

    use super::*;
    use crate::align::local::CyclicLetters;

    /// Every cell's best score within the band, by trying each gap.
    fn by_definition(view: StrandView, record: &[u8], reference: &[u8]) -> Vec<Vec<i16>> {
        let [opening, letter] = view.scoring.gap();
        let mut scores = vec![vec![UNREACHED; reference.len() + 1]; record.len() + 1];
        for row in 0..=record.len() {
            for column in row.saturating_sub(BAND)..=reference.len().min(row + BAND) {
                let gap = |len: usize| opening + letter * len as i16;
                let along = (1..=column).map(|len| scores[row][column - len] + gap(len));
                let down = (1..=row).map(|len| scores[row - len][column] + gap(len));
                let diagonal = (row > 0 && column > 0).then(|| {
                    scores[row - 1][column - 1]
                        + pair_score(view, record[row - 1], reference[column - 1])
                });
                scores[row][column] = along.chain(down).chain(diagonal).max().unwrap_or(0);
            }
        }
        scores
    }

    #[test]
    fn the_cells_that_are_filled_have_their_best_scores() {
        let none = CyclicLetters(Vec::new());
        for (seed, mut rng) in seeds(300) {
            let (letters, scoring) = match seed % 3 {
                0 => (&b"ACGT"[..], Scoring::Matches),
                1 => (&b"ACGTACGTRN"[..], Scoring::Matches),
                _ => (&b"ACDEFGHIKLWX*"[..], Scoring::Blosum62),
            };
            let view =
                StrandView { record: &none, reference: &none, has_codes: seed % 3 == 1, scoring };
            let [len, edits, inserted] = [120, 40, 30].map(|most| rng.usize(1..most));
            let reference = random(&mut rng, letters, len);
            let record =
                [random(&mut rng, letters, inserted), mutated(&mut rng, &reference, edits)]
                    .concat();
            let record = &record[rng.usize(..record.len().min(60))..];
            let table = ScoreTable::new(view, record, &reference);
            let mut highest = 0;
            for (row, scores) in by_definition(view, record, &reference).into_iter().enumerate() {
                let is_filled =
                    |&(column, _): &(usize, i16)| (row + column) / 2 < table.steps.len();
                for (column, score) in scores.into_iter().enumerate().filter(is_filled) {
                    assert_eq!(table.score([row, column]), score, "seed {seed}: {row}, {column}");
                    highest = highest.max(score);
                }
            }
            assert_eq!(table.score(table.best), highest, "seed {seed}");
        }
    }
}
