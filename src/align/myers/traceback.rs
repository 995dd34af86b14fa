//! A shortest alignment of two whole strings by bands, for when waves would take too many cells.
//!
//! One pass saves the band here and there. Going back, each part is run again from its saved column towards the
//! cell that the alignment is known to pass, which takes a far narrower band.

use super::band::{Band, BandRows, STRIP, SavedColumn, TopRow, edits_to_diagonal};
use crate::align::{Cigar, Step};
use crate::cost;
use crate::simd::vectorized;

/// The most words of a band that are saved, which take 64 MiB.
const MOST_SAVED: u64 = 1 << 22;

/// The columns from one saved band to the next, in a text of `len` letters.
fn part_len(len: usize) -> usize {
    (2 * len.isqrt()).next_multiple_of(STRIP).max(STRIP)
}

/// The nanoseconds for aligning a text of `len` letters in up to `edits` edits, if there is memory for it.
pub(crate) fn cost(len: u64, edits: u64) -> Option<f64> {
    let words = edits / 64 + 3;
    let fits = words.saturating_mul(len / part_len(len as usize) as u64) <= MOST_SAVED;
    fits.then_some(len as f64 * (cost::TRACED_LETTER + cost::BAND_WORD * words as f64))
}

/// Moves a band over `letters`, which begin at column `first`, on the cells from which a path within `limit` can
/// reach `diagonal`. Shows the band to `visit` before each letter, and returns false if no such cell is left.
#[inline(always)]
fn run(
    band: &mut Band,
    (first, letters): (usize, &[u8]),
    (diagonal, limit): (i64, i64),
    mut visit: impl FnMut(usize, &Band),
) -> bool {
    for (column, &letter) in (first..).zip(letters) {
        let still_due = |word| edits_to_diagonal(column, word, diagonal..=diagonal);
        if column % STRIP == 0 && !band.narrow(limit, TopRow::Charged, still_due) {
            return false;
        }
        visit(column, band);
        band.advance(letter, TopRow::Charged);
    }
    true
}

/// Appends a shortest alignment of two strings that are not empty, and returns its edits, unless they exceed
/// `bound`. Ties are broken as in waves: going back, a mismatch comes first, and then a deletion and an insertion.
pub(crate) fn align(
    pattern: &[u8],
    text: &[u8],
    has_codes: bool,
    bound: u64,
    cigar: &mut Cigar,
) -> Option<u64> {
    let rows = &BandRows::new(pattern.iter().copied(), has_codes);
    let part_len = part_len(text.len());
    vectorized!({
        let [mut row, mut column] = [pattern.len(), text.len()];
        let mut band = Band::new(rows);
        let mut saved = Vec::new();
        let goal = (column as i64 - row as i64, bound as i64);
        let save = |column: usize, band: &Band| {
            saved.extend(column.is_multiple_of(part_len).then(|| band.saved()))
        };
        run(&mut band, (0, text), goal, save).then_some(())?;
        let edits = band.saved().score(row).filter(|&edits| edits <= bound as i64)?;

        let mut score = edits;
        let mut backwards = Cigar::default();
        for (part, saved) in saved.iter().enumerate().rev() {
            let first = part * part_len;
            let mut band = Band::restored(rows, saved);
            let mut columns: Vec<SavedColumn> = Vec::with_capacity(part_len + 1);
            let goal = (column as i64 - row as i64, score);
            run(&mut band, (first, &text[first..column]), goal, |_, band| {
                columns.push(band.saved())
            });
            columns.push(band.saved());
            while column > first {
                let is_cheaper = |step: &Step| {
                    let before = &columns[column - first - step.columns() as usize];
                    row.checked_sub(step.rows() as usize).and_then(|row| before.score(row))
                        == Some(score - 1)
                };
                let edit =
                    [Step::Mismatch, Step::Deletion, Step::Insertion].into_iter().find(is_cheaper);
                let step = edit.unwrap_or(Step::Match);
                backwards.push(step, 1);
                score -= i64::from(edit.is_some());
                row -= step.rows() as usize;
                column -= step.columns() as usize;
            }
        }
        cigar.push(Step::Insertion, row as u64);
        cigar.extend(backwards.steps().iter().rev().copied());
        Some(edits as u64)
    })
}
