//! Solves the two ends beyond a copy's outer gates.

use std::ops::Range;

use super::borders::{Border, Borders};
use super::ramps;
use crate::align::myers::band::Band;
use crate::cpm::Best;
use crate::cpm::best::Middle;
use crate::cpm::bytes::ByteStrings;
use crate::cpm::bytes::gates::bands::{Ceiling, Ends};
use crate::cpm::bytes::gates::row_costs::RowCosts;
use crate::cpm::goal::Goal;
use crate::cpm::starts::Union;

/// Up to this many edits in the two ends, waves find the best occurrence sooner than bands, and a quick band finds
/// too few starts in the flank to be worth its cost.
const FEW_EDITS: i64 = 150;
/// The quick band keeps the cells that are within this many edits of their column's best.
const LAG: i64 = 16;
/// Each row at which a best occurrence may end costs a part of a band. With more, the other gates are cheaper.
const MOST_TIES: usize = 256;

/// A ceiling that follows a band's best cell. It may lose starts, but those that it finds are true.
struct Greedy;

impl Ceiling for Greedy {
    fn most(&self, _: usize, _: Range<usize>) -> i64 {
        i64::MAX
    }

    #[inline(always)]
    fn limit(&self, band: &Band) -> i64 {
        band.lowest() + LAG
    }
}

/// The outer gates of a copy, and the starts that are open.
pub(super) struct GatePair<'s, 'p, 'a> {
    pub(super) strings: &'s ByteStrings<'p, 'a>,
    pub(super) borders: &'s Borders,
    pub(super) gates: [usize; 2],
    pub(super) starts: Range<i64>,
}

impl<'s, 'p, 'a> GatePair<'s, 'p, 'a> {
    /// The ends to the left of a border and to the right of the right gate, if they can make an occurrence.
    fn ends_from(&self, left: usize) -> Option<Ends<'s, 'p, 'a>> {
        let [left, right] = [left, self.gates[1]].map(|gate| self.borders.all[gate]);
        let ends = Ends {
            strings: self.strings,
            left: left.vertex(),
            right: right.vertex(),
            k: self.strings.rules.k as i64 - (right.cost - left.cost),
            starts: self.starts.start as u64..self.starts.end.min(left.at + 1) as u64,
        };
        (ends.k >= 0 && ends.rows() >= 0 && !ends.starts.is_empty()).then_some(ends)
    }

    pub(super) fn add_starts(&self, union: &mut Union) {
        let Self { borders, gates: [left, right], .. } = *self;
        let Some(ends) = self.ends_from(left) else { return };
        let (pattern, text) = ends.right_side();
        let right_ramp = ramps::right(borders, right, pattern.len() as i64, ends.k);
        let costs = RowCosts::new(&pattern, text, &right_ramp, ends.k);
        // The exact band need not be wide where the starts are known.
        let from = borders.all[left];
        for [far, near] in borders.all[borders.guide[0]..=left].array_windows() {
            if from.cost - far.cost + costs.at_most(ends.rows() - (from.row - near.row)) <= ends.k {
                union.add(far.at.into()..i128::from(near.at) + 1);
            }
        }
        if let Some(flank) = self.ends_from(borders.guide[0]).filter(|flank| flank.k > FEW_EDITS) {
            flank.add_starts(&costs, &Greedy, union);
        }
        let left_ramp = ramps::left(borders, left, &ends, &costs, union);
        ends.add_starts(&costs, &left_ramp, union);
    }

    /// Takes the best occurrence into `best`. Returns `None` if too many tie.
    pub(super) fn improve(&self, best: &mut Best) -> Option<()> {
        let Self { strings, borders, gates, .. } = *self;
        let [left, right] = gates.map(|gate| borders.all[gate]);
        let Some(ends) = self.ends_from(gates[0]) else { return Some(()) };
        if gates[0] <= gates[1] && ends.k <= FEW_EDITS {
            let edits = (right.cost - left.cost) as u64;
            let middle = Middle { rows: right.row - left.row, letters: right.at - left.at, edits };
            let anchor = |gate: Border| strings.anchor(gate.at as u64, strings.place_of(gate.row));
            best.visit_across(&mut anchor(left).up_to(anchor(right)), middle);
            return Some(());
        }
        // Starts all along the copy, as in a circular record, nearly all tie.
        (2 * (self.starts.end - self.starts.start) < strings.m as i64).then_some(())?;
        let (pattern, text) = ends.right_side();
        let right_ramp = ramps::right(borders, gates[1], pattern.len() as i64, ends.k);
        let costs = RowCosts::new(&pattern, text, &right_ramp, ends.k);
        let left_ramp = ramps::left(borders, gates[0], &ends, &costs, &Union::new(best.owned()));
        let (fewest, ties) = ends.cheapest(&costs, &left_ramp);
        (ties.len() <= MOST_TIES.max(ends.k as usize)).then_some(())?;
        let edits = (fewest + right.cost - left.cost) as u64;
        for same_rows in ties.chunk_by(|a, b| a.0 == b.0) {
            let rows = same_rows[0].0;
            for letters in costs.cheapest_lengths(ends.rows() - rows) {
                for &(_, start) in same_rows {
                    let span = start as u64..(right.at + letters) as u64;
                    best.take(edits, span, (left.row - rows).into(), strings.m);
                }
            }
        }
        Some(())
    }
}
