//! The starts at a gate, by Myers' algorithm.
//!
//! With a generous k, most of a gate's work is in the unrelated text beside the copy. Waves take k²
//! cells there, and a bit-parallel band does hundreds in a step. The band on the right moves along the pattern,
//! and finds what each row costs. The band on the left moves along the text, and tries each letter as a start.

use std::ops::Range;

use super::chains::Vertex;
use super::row_costs::RowCosts;
use crate::align::myers::band::{Band, BandRows, STRIP, TopRow};
use crate::cost;
use crate::cpm::bytes::ByteStrings;
use crate::cpm::cut_off::CutOff;
use crate::cpm::starts::Union;
use crate::simd::vectorized;

/// The nanoseconds that a banded gate costs, if cut-offs leave `share` of the cells within k edits.
pub(in crate::cpm::bytes) fn cost(m: u64, k: u64, share: f64) -> f64 {
    /// The overhead of a band, in words: its edges and its set-up.
    const SPARE_WORDS: f64 = 20.0;
    cost::BAND_WORD * m as f64 * (share * 2.0 * k as f64 / 64.0 + SPARE_WORDS)
}

/// Tells a band which cells it can leave out.
pub(super) trait Ceiling {
    /// The most edits of a useful path that has taken up to `rows` rows from the gate, and a number of letters
    /// within `letters` or at its end.
    fn most(&self, rows: usize, letters: Range<usize>) -> i64;

    /// Whether a useful path may end with such a number of `letters`.
    fn may_end(&self, _letters: Range<usize>) -> bool {
        true
    }

    /// The most edits of a useful path in a band's column.
    #[inline(always)]
    fn limit(&self, _: &Band) -> i64 {
        i64::MAX
    }
}

impl Ceiling for CutOff {
    fn most(&self, rows: usize, _: Range<usize>) -> i64 {
        self.height(rows)
    }
}

/// The two ends of some occurrences: what lies to the left of one vertex, and to the right of another.
pub(super) struct Ends<'s, 'p, 'a> {
    pub(super) strings: &'s ByteStrings<'p, 'a>,
    pub(super) left: Vertex,
    pub(super) right: Vertex,
    /// The most edits of the two ends together.
    pub(super) k: i64,
    /// The starts that are asked about. None lies to the right of `left`.
    pub(super) starts: Range<u64>,
}

impl Ends<'_, '_, '_> {
    /// The rows of the two ends together.
    pub(super) fn rows(&self) -> i64 {
        self.strings.m as i64 - (self.right.row - self.left.row)
    }

    /// Some rows of the endless pattern, but none that a linear pattern lacks.
    fn letters_of(&self, rows: Range<i64>) -> Vec<u8> {
        let ByteStrings { unrolled, m, rules, .. } = *self.strings;
        let m = m as i64;
        let Range { mut start, end } =
            if rules.linear { rows.start.max(0)..rows.end.min(m) } else { rows };
        let mut letters = Vec::new();
        while start < end {
            let len = m.min(end - start);
            letters.extend_from_slice(&unrolled[start.rem_euclid(m) as usize..][..len as usize]);
            start += len;
        }
        letters
    }

    /// The pattern's letters that the right end may take, and the text's as the rows of a band.
    pub(super) fn right_side(&self) -> (Vec<u8>, BandRows) {
        let Vertex { at, row } = self.right;
        let end = self.strings.text_range(&self.starts).end.max(at as u64);
        let text = &self.strings.text[at as usize..end as usize];
        let rows = self.rows().min(text.len() as i64 + self.k);
        let text = BandRows::of_text(text.iter().copied(), self.strings.rules.has_codes);
        (self.letters_of(row..row + rows), text)
    }

    /// Moves a band over the letters on the left, below a `ceiling` and within the edits that `visit` last gave.
    /// `visit` gets the band with its number of rows, at each of the `starts` where a useful path may end.
    #[inline(always)]
    fn along_starts(&self, ceiling: &impl Ceiling, mut visit: impl FnMut(&Band, i64, i64) -> i64) {
        let Self { left: Vertex { at, row }, mut k, .. } = *self;
        let text = &self.strings.text[self.starts.start as usize..at as usize];
        let pattern = self.letters_of(row - self.rows().min(text.len() as i64 + k)..row);
        let rows = BandRows::new(pattern.iter().rev().copied(), self.strings.rules.has_codes);
        let mut band = Band::new(&rows);
        for first in (0..=text.len()).step_by(STRIP) {
            let letters = first..first + STRIP;
            let limit = k.min(ceiling.limit(&band));
            let still_due =
                |word: usize| (limit - ceiling.most(64 * (word + 2), letters.clone())).max(0);
            if !band.narrow(limit, TopRow::Charged, still_due) {
                return;
            }
            let may_end = ceiling.may_end(letters.clone());
            for taken in letters {
                let start = at - taken as i64;
                if may_end && start < self.starts.end as i64 {
                    k = visit(&band, pattern.len() as i64, start);
                }
                let Some(index) = text.len().checked_sub(taken + 1) else { return };
                band.advance(text[index], TopRow::Charged);
            }
        }
    }

    /// Adds each start from which a path below the `ceiling` leaves enough edits for the `right` end.
    pub(super) fn add_starts(
        &self,
        right: &RowCosts<impl Ceiling>,
        ceiling: &impl Ceiling,
        union: &mut Union,
    ) {
        let found = vectorized!({
            let mut found: Vec<Range<i64>> = Vec::new();
            self.along_starts(
                ceiling,
                #[inline(always)]
                |band, rows, start| {
                    if found.last().is_none_or(|later| start < later.start)
                        && let Some(spare) = self.spare_edits(band, rows, right)
                    {
                        // Each unused edit lets the occurrence start one letter earlier.
                        match found.last_mut() {
                            Some(later) if later.start == start + 1 => later.start = start - spare,
                            _ => found.push(start - spare..start + 1),
                        }
                    }
                    self.k
                },
            );
            found
        });
        found
            .into_iter()
            .rev()
            .for_each(|starts| union.add(starts.start.into()..starts.end.into()));
    }

    /// The fewest edits of the two ends, and in order the left end's rows and start in each way to have them.
    pub(super) fn cheapest(
        &self,
        right: &RowCosts<impl Ceiling>,
        ceiling: &impl Ceiling,
    ) -> (i64, Vec<(i64, i64)>) {
        let all_rows = self.rows();
        let (fewest, mut ties) = vectorized!({
            // A first pass lowers the limit, so that the second needs few rows of the right end exactly.
            let mut fewest = self.k;
            self.along_starts(
                ceiling,
                #[inline(always)]
                |band, _, start| {
                    if start % 8 == 0 {
                        band.each_word(|above, top, _| {
                            fewest = fewest.min(top + right.at_most(all_rows - above))
                        });
                    }
                    fewest
                },
            );
            let mut ties = Vec::new();
            self.along_starts(
                ceiling,
                #[inline(always)]
                |band, rows, start| {
                    self.each_in_doubt(band, rows, right, fewest, |row, score| {
                        let edits = score + right.exactly(all_rows - row);
                        if edits < fewest {
                            fewest = edits;
                            ties.clear();
                        }
                        ties.extend((edits == fewest).then_some((row, start)));
                    });
                    fewest
                },
            );
            (fewest, ties)
        });
        ties.sort_unstable();
        ties.dedup();
        (fewest, ties)
    }

    /// Calls `visit` with the row and the score of each cell, in a band of `rows` rows, that the lower bounds on
    /// the `right` end leave within `k` edits.
    #[inline(always)]
    fn each_in_doubt(
        &self,
        band: &Band,
        rows: i64,
        right: &RowCosts<impl Ceiling>,
        k: i64,
        mut visit: impl FnMut(i64, i64),
    ) {
        let all_rows = self.rows();
        band.each_word(
            #[inline(always)]
            |above, top, word| {
                let last = (rows - above).min(64);
                let limit = k - right.at_least(all_rows - above - last);
                let mut visit = |row: i64, score: i64| {
                    if score + right.at_least(all_rows - above - row) <= k {
                        visit(above + row, score);
                    }
                    limit
                };
                if top <= limit {
                    visit(0, top);
                }
                word.each_within(top, last, limit, visit);
            },
        );
    }

    /// The edits that some occurrence from the column of a band of `rows` rows leaves unused, if there is one.
    #[inline(always)]
    fn spare_edits(&self, band: &Band, rows: i64, right: &RowCosts<impl Ceiling>) -> Option<i64> {
        let all_rows = self.rows();
        let mut fewest = i64::MAX;
        band.each_word(|above, top, _| fewest = fewest.min(top + right.at_most(all_rows - above)));
        let mut is_in_doubt = false;
        if fewest > self.k {
            self.each_in_doubt(band, rows, right, self.k, |row, score| {
                is_in_doubt = true;
                fewest = fewest.min(score + right.at_most(all_rows - row));
            });
        }
        if fewest > self.k && is_in_doubt {
            self.each_in_doubt(band, rows, right, self.k, |row, score| {
                fewest = fewest.min(score + right.exactly(all_rows - row));
            });
        }
        (fewest <= self.k).then(|| self.k - fewest)
    }
}

/// Adds those of `starts` whose occurrences pass a gate.
pub(super) fn at_gate(
    strings: &ByteStrings,
    gate: Vertex,
    [mut left, right]: [CutOff; 2],
    starts: Range<u64>,
    union: &mut Union,
) {
    let k = strings.rules.k;
    let ends = Ends { strings, left: gate, right: gate, k: k as i64, starts };
    let (pattern, text) = ends.right_side();
    let costs = RowCosts::new(&pattern, text, &right, ends.k);
    let mut reaches = Vec::new();
    for (cost, last_row) in costs.steps().take_while(|&(cost, _)| cost <= ends.k) {
        reaches.resize(cost as usize, reaches.last().copied().unwrap_or(0));
        reaches.push(last_row);
    }
    left.set_for(&reaches, strings.m, k);
    ends.add_starts(&costs, &left, union);
}
