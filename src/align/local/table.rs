//! A banded table of scores with affine gaps (Gotoh, 1982), filled a row at a time in SIMD lanes.

use super::StrandView;
use super::blosum::residue_score;
use super::scores::{MATCH, MISMATCH, Scoring};
use crate::simd::vectorized;

/// The number of diagonals on each side of the main one.
pub(super) const BAND: usize = 24;
/// Filling stops once a cell has this score, so that the band can move to that cell's diagonal.
const AMPLE_GAIN: i16 = 64;

const WIDTH: usize = 2 * BAND + 1;
const LANES: usize = WIDTH.next_power_of_two();
const UNREACHED: i16 = i16::MIN / 2;

/// A cell of the table: the number of letters of the record, and of the reference.
pub(super) type GridCell = [usize; 2];

pub(super) struct ScoreTable<'a> {
    view: StrandView<'a>,
    record: &'a [u8],
    reference: &'a [u8],
    /// A row for each letter of the record that was read, and one before. Lane `BAND` is the main diagonal.
    rows: Vec<[i16; LANES]>,
    /// The first cell with the highest score.
    pub(super) best: GridCell,
}

/// The greatest of each lane and those before it.
#[inline(always)]
fn running_max(lanes: [i16; LANES]) -> [i16; LANES] {
    let mut padded = [UNREACHED; 2 * LANES];
    padded[LANES..].copy_from_slice(&lanes);
    for shift in [1, 2, 4, 8, 16, 32] {
        let before = padded;
        for lane in LANES..2 * LANES {
            padded[lane] = before[lane].max(before[lane - shift]);
        }
    }
    std::array::from_fn(|lane| padded[LANES + lane])
}

impl<'a> ScoreTable<'a> {
    pub(super) fn new(view: StrandView<'a>, record: &'a [u8], reference: &'a [u8]) -> Self {
        let empty = Self { view, record, reference, rows: Vec::with_capacity(64), best: [0, 0] };
        vectorized!(empty.filled())
    }

    #[inline(always)]
    fn filled(mut self) -> Self {
        let mut padded = vec![0; BAND + 1 + self.reference.len() + LANES];
        padded[BAND + 1..][..self.reference.len()].copy_from_slice(self.reference);
        let mut above = [UNREACHED; LANES + 1];
        let mut record_only = [UNREACHED; LANES + 1];
        let mut best = 0;
        let [gap_opening, gap_letter] = self.scoring().gap();
        // Most tables lie far from any code, and keep to the comparison that SIMD can do.
        let is_base = |letter: &u8| matches!(letter, b'A' | b'C' | b'G' | b'T');
        let has_codes = self.view.has_codes
            && !self.reference.iter().fold(true, |all, letter| all & is_base(letter));
        for row in 0..=self.record.len().min(self.reference.len() + BAND) {
            let letter = row.checked_sub(1).map_or(0, |last| self.record[last]);
            let letters: &[u8; LANES] = padded[row..].first_chunk().expect("it is padded");
            let mut pairs = [MISMATCH; LANES];
            for lane in 0..LANES {
                pairs[lane] = if letters[lane] == letter { MATCH } else { MISMATCH };
            }
            if self.scoring() == Scoring::Blosum62 {
                for lane in 0..WIDTH {
                    pairs[lane] = residue_score(letter, letters[lane]);
                }
            } else if has_codes {
                pairs = letters.map(|code| self.pair(letter, code));
            }

            let mut scores = [UNREACHED; LANES];
            for lane in 0..LANES {
                let gap = record_only[lane + 1].max(above[lane + 1] + gap_opening) + gap_letter;
                record_only[lane] = gap;
                scores[lane] = gap.max(above[lane] + pairs[lane]);
            }
            if row == 0 {
                scores[BAND] = 0;
            }
            // A gap along the row costs the same for each lane that it crosses.
            let slope = |lane: usize| gap_letter * lane as i16;
            let openings = running_max(std::array::from_fn(|lane| scores[lane] - slope(lane)));
            let lanes = WIDTH.min(self.reference.len() + BAND + 1 - row) as i16;
            let mut highest = UNREACHED;
            for lane in 0..LANES {
                let score = scores[lane].max(openings[lane] + slope(lane) + gap_opening);
                scores[lane] = if (lane as i16) < lanes { score } else { UNREACHED };
                highest = highest.max(scores[lane]);
            }
            above[..LANES].copy_from_slice(&scores);
            self.rows.push(scores);

            if highest > best {
                best = highest;
                let lane = scores.iter().position(|&score| score == best).unwrap_or(BAND);
                self.best = [row, row + lane - BAND];
            }
            if highest + self.scoring().x_drop() < best || best >= AMPLE_GAIN {
                break;
            }
        }
        self
    }

    pub(super) fn scoring(&self) -> Scoring {
        self.view.scoring
    }

    /// The score of two letters. An N that matches is free, but gains nothing.
    fn pair(&self, in_record: u8, in_reference: u8) -> i16 {
        match self.view.matches(in_record, in_reference) {
            _ if self.scoring() == Scoring::Blosum62 => residue_score(in_record, in_reference),
            true if self.view.has_codes && in_reference == b'N' => 0,
            true => MATCH,
            false => MISMATCH,
        }
    }

    /// The number of the record's letters that filling the table read.
    pub(super) fn letters_read(&self) -> usize {
        self.rows.len() - 1
    }

    pub(super) fn score(&self, [row, column]: GridCell) -> i16 {
        let lane = (column + BAND).checked_sub(row).filter(|&lane| lane < WIDTH);
        self.rows.get(row).zip(lane).map_or(UNREACHED, |(scores, lane)| scores[lane])
    }

    /// The cells before the pairs of matching letters on a best way to a cell, from the last to the first.
    pub(super) fn trace_back(&self, [mut row, mut column]: GridCell) -> Vec<GridCell> {
        let [gap_opening, gap_letter] = self.scoring().gap();
        let mut matched = Vec::with_capacity(row);
        while row > 0 && column > 0 {
            let score = self.score([row, column]);
            let pair = self.pair(self.record[row - 1], self.reference[column - 1]);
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
