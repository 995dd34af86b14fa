//! A guide: one long path through the alignment graph of the text and the endless pattern.

use std::ops::Range;

use super::chains::Vertex;
use crate::align::waves::Wave;
use crate::align::{Cigar, Step};
use crate::cpm::Strings;
use crate::cpm::bytes::ByteStrings;
use crate::cpm::cut_off::CutOff;
use crate::cpm::traceback::{align_below, align_within};
use crate::pillar::{Counting, Plain};

/// A guide's end grows while it gains this many rows for two edits. Unrelated DNA gains under 4.
const ROWS_PER_TWO_EDITS: i64 = 5; // half: 1.4, double: 1.0
/// The X-drop: a guide's end stops growing once it lags [`ROWS_PER_TWO_EDITS`] by this many half rows.
const GIVE_UP: i64 = 64;
/// While a guide's end grows, cells this many rows behind the furthest are dropped.
const LAG: i64 = 48;

/// `len` matching letters from text position `at` and `row` of the endless pattern.
#[derive(Clone, Copy)]
pub(super) struct MatchRun {
    pub(super) at: i64,
    pub(super) row: i64,
    pub(super) len: i64,
}

impl MatchRun {
    pub(super) fn start(self) -> Vertex {
        Vertex { at: self.at, row: self.row }
    }

    pub(super) fn end(self) -> Vertex {
        Vertex { at: self.at + self.len, row: self.row + self.len }
    }
}

/// An alignment of one copy of the pattern, as its runs of matches. One edit lies between each run and the
/// next, so a run's index is the path's cost so far. A run may be empty.
pub(crate) struct Guide(Vec<MatchRun>);

/// Runs `work` on the part of the graph between two vertices, with the rows as a linear pattern.
pub(super) fn between<T>(
    strings: &ByteStrings,
    from: Vertex,
    to: Vertex,
    work: impl FnOnce(&ByteStrings) -> T,
) -> T {
    let first = from.row.rem_euclid(strings.m as i64) as usize;
    let rows = usize::try_from(to.row - from.row).expect("a path's rows never fall");
    let longer;
    let mut unrolled = strings.unrolled;
    if first + rows > unrolled.len() {
        longer = unrolled[..strings.m as usize].repeat((first + rows).div_ceil(strings.m as usize));
        unrolled = &longer;
    }
    let plain = Plain::new();
    let counting = Counting::new(&plain);
    let text = &strings.text[from.at as usize..to.at as usize];
    let part = Strings::new(&counting, unrolled, strings.m, text, strings.rules);
    work(&part.of_stretch(first as i128, rows as u64))
}

/// How far the copy seems to go on from a vertex.
fn grow<const FORWARD: bool>(strings: &ByteStrings, from: Vertex) -> Vertex {
    let mut extender = strings.anchor(from.at as u64, strings.place_of(from.row));
    let mut wave = Wave::<i64, FORWARD>::new(&mut extender, strings.rules.k);
    let mut best = (i64::MIN, 0, 0);
    for edits in 0..=strings.rules.k as i64 {
        if edits > 0 {
            wave.advance(&mut extender);
        }
        let valid = wave.cells().filter(|&(d, y)| y >= 0 && y + d >= 0);
        let Some((d, y)) = valid.max_by_key(|&(d, y)| 2 * y + d) else { break };
        let score = 2 * y + d - ROWS_PER_TWO_EDITS * edits;
        best = best.max((score, y, d));
        if score < best.0 - GIVE_UP {
            break;
        }
        wave.drop_short_of(&mut extender, y - LAG);
    }
    let (_, y, d) = best;
    let direction = if FORWARD { 1 } else { -1 };
    Vertex { at: from.at + direction * (y + d), row: from.row + direction * y }
}

impl Guide {
    /// The path from `first` that `cigar` describes.
    pub(super) fn new(first: Vertex, cigar: &Cigar) -> Self {
        let mut matches = Vec::new();
        let mut open = MatchRun { at: first.at, row: first.row, len: 0 };
        for &(step, count) in cigar.steps() {
            if step == Step::Match {
                open.len = count as i64;
                continue;
            }
            for _ in 0..count {
                matches.push(open);
                open.at += open.len + step.columns() as i64;
                open.row += open.len + step.rows() as i64;
                open.len = 0;
            }
        }
        matches.push(open);
        Self(matches)
    }

    /// Joins the waypoints by shortest paths, and grows both ends. Where two waypoints are too far
    /// apart for any occurrence to pass both, one guide ends and another begins.
    pub(super) fn through(strings: &ByteStrings, waypoints: &[Vertex]) -> Vec<Self> {
        let join = |from: Vertex, to: Vertex, cigar: &mut Cigar| {
            between(strings, from, to, |part| align_within(part, strings.rules.k, cigar)).is_some()
        };
        let mut guides = Vec::new();
        let mut waypoints = waypoints.iter().copied().peekable();
        while let Some(mut last) = waypoints.next() {
            let first = grow::<false>(strings, last);
            let mut cigar = Cigar::default();
            let grown = join(first, last, &mut cigar);
            while let Some(next) = waypoints.next_if(|&next| join(last, next, &mut cigar)) {
                last = next;
            }
            join(last, grow::<true>(strings, last), &mut cigar);
            assert!(grown, "an end grows by at most k edits");
            guides.push(Self::new(first, &cigar));
        }
        guides
    }

    /// Joins `first` and the waypoints by shortest paths, and grows neither end. Returns `None` if that takes
    /// more than `most_edits` in all, or `most_between` between two waypoints.
    pub(super) fn joining(
        strings: &ByteStrings,
        first: Vertex,
        waypoints: &[Vertex],
        mut most_edits: u64,
        most_between: u64,
    ) -> Option<Self> {
        let mut cigar = Cigar::default();
        let mut last = first;
        for &next in waypoints {
            let bound = most_edits.min(most_between);
            most_edits -=
                between(strings, last, next, |part| align_within(part, bound, &mut cigar))?;
            last = next;
        }
        Some(Self::new(first, &cigar))
    }

    /// A cheaper path between the guide's ends, if one stays below the cut-off. With no cut-off, the result
    /// is a shortest path.
    pub(super) fn shorter(&self, strings: &ByteStrings, cut_off: Option<&CutOff>) -> Option<Self> {
        let fewer = u64::try_from(self.edits() - 1).ok()?;
        let mut cigar = Cigar::default();
        between(strings, self.first(), self.last(), |part| {
            align_below(part, fewer, cut_off, &mut cigar)
        })?;
        Some(Self::new(self.first(), &cigar))
    }

    pub(super) fn matches(&self) -> &[MatchRun] {
        &self.0
    }

    pub(super) fn edits(&self) -> i64 {
        self.0.len() as i64 - 1
    }

    pub(super) fn first(&self) -> Vertex {
        self.0[0].start()
    }

    pub(super) fn last(&self) -> Vertex {
        self.0[self.0.len() - 1].end()
    }

    /// The occurrences that follow the guide, as ranges of starts with the most edits that they
    /// need. Rows that the guide lacks count as edits.
    pub(crate) fn occurrences(&self, m: u64, linear: bool) -> Vec<(Range<i64>, u64)> {
        let m = m as i64;
        let last_row = self.last().row;
        if linear {
            let Vertex { at, row } = self.first();
            return vec![(at..at + 1, (row + self.edits() + m - last_row) as u64)];
        }
        let mut found = Vec::new();
        // The match in which the occurrence ends.
        let mut end = 0;
        for (begin, here) in self.0.iter().enumerate() {
            let mut row = here.row;
            while row <= here.row + here.len {
                while end < self.0.len() && self.0[end].row + self.0[end].len < row + m {
                    end += 1;
                }
                let at = here.at + row - here.row;
                let Some(ending) = self.0.get(end) else {
                    found.push((
                        at..at + 1,
                        (self.edits() - begin as i64 + row + m - last_row) as u64,
                    ));
                    break;
                };
                let rows = (here.row + here.len).min(ending.row + ending.len - m) + 1 - row;
                found.push((at..at + rows, (end - begin) as u64));
                row += rows;
            }
        }
        found
    }
}
