//! A guide at the boundaries of the sections: its gates, and the cut-offs on their waves.

use super::chains::Vertex;
use super::guide::Guide;
use super::lower_bounds::{Cuts, SectionBounds};
use crate::cpm::bytes::ByteStrings;
use crate::cpm::cut_off::{CutOff, SectionCost};

/// The guide's first vertex in the row where a section begins.
#[derive(Clone, Copy)]
pub(super) struct Checkpoint {
    pub(super) row: i64,
    pub(super) at: u32,
    pub(super) cost: u32,
}

/// The first section that begins on a guide, and a checkpoint for it and for each later one that does.
pub(super) fn on_guide(guide: &Guide, cuts: Cuts) -> (i64, Vec<Checkpoint>) {
    let first_section = cuts.section_of(guide.first().row - 1) + 1;
    let matches = guide.matches();
    let mut cost = 0;
    let checkpoint = |section: i64| {
        let row = cuts.start(section);
        while matches[cost].row + matches[cost].len < row {
            cost += 1;
        }
        Checkpoint {
            row,
            at: (matches[cost].at + row - matches[cost].row) as u32,
            cost: cost as u32,
        }
    };
    (first_section, (first_section..=cuts.section_of(guide.last().row)).map(checkpoint).collect())
}

pub(super) struct Checkpoints<'a> {
    guide: &'a Guide,
    lower_bounds: &'a SectionBounds,
    /// The section that begins at the first checkpoint.
    first_section: i64,
    checkpoints: Vec<Checkpoint>,
}

impl<'a> Checkpoints<'a> {
    pub(super) fn new(guide: &'a Guide, lower_bounds: &'a SectionBounds) -> Self {
        let (first_section, checkpoints) = on_guide(guide, lower_bounds.cuts);
        Self { guide, lower_bounds, first_section, checkpoints }
    }

    /// The row where a section begins, and the guide's cost there. Beyond the guide's ends, each row costs an
    /// edit.
    #[inline]
    fn row_and_cost(&self, section: i64) -> (i64, i64) {
        if let Some(checkpoint) = self.checkpoints.get((section - self.first_section) as usize) {
            return (checkpoint.row, checkpoint.cost.into());
        }
        let row = self.lower_bounds.cuts.start(section);
        if section < self.first_section {
            (row, row - self.guide.first().row)
        } else {
            (row, self.guide.edits() + row - self.guide.last().row)
        }
    }

    /// The cut-off for paths of up to `rows` rows and `k` edits, from the guide's vertex in `row`
    /// that has the given `cost`.
    fn cut_off<const FORWARD: bool>(&self, row: i64, cost: i64, rows: i64, k: i64) -> CutOff {
        let cuts = self.lower_bounds.cuts;
        let mut section = cuts.section_of(if FORWARD { row } else { row - 1 });
        let mut place = section.rem_euclid(cuts.count as i64) as usize;
        let mut sections = Vec::new();
        while sections.last().is_none_or(|last: &SectionCost| last.end <= rows) {
            let (far_row, far_cost) = self.row_and_cost(section + i64::from(FORWARD));
            sections.push(SectionCost {
                end: (far_row - row).abs(),
                cost: k.min((far_cost - cost).abs()),
                lower_bound: self.lower_bounds.edits[place].into(),
            });
            section += if FORWARD { 1 } else { -1 };
            place += if FORWARD { 1 } else { cuts.count - 1 };
            place -= if place >= cuts.count { cuts.count } else { 0 };
        }
        CutOff::new(sections, if FORWARD { self.guide.edits() - cost } else { cost })
    }

    /// A cheaper path between the guide's ends, if an occurrence could take a short cut.
    pub(super) fn short_cut(&self, strings: &ByteStrings) -> Option<Guide> {
        let row = self.guide.first().row;
        let rows = self.guide.last().row - row;
        let cut_off = self.cut_off::<true>(row, 0, rows, self.guide.edits());
        self.guide.shorter(strings, Some(&cut_off))
    }

    /// Sections at whose beginning a gate stands. The lower bounds of the sections that the guide
    /// crosses between two gates, or between a gate and its end, sum to less than `spacing`.
    pub(super) fn gates(&self, spacing: u64) -> Vec<i64> {
        debug_assert!(self.lower_bounds.highest() < spacing);
        let sections = self.first_section - 1..self.first_section + self.checkpoints.len() as i64;
        let lower_bounds = || sections.clone().zip(self.lower_bounds.from(sections.start));
        // The last gate would otherwise often stand at the very end, where its waves are widest.
        let total: i64 = lower_bounds().map(|(_, lower_bound)| lower_bound).sum();
        let even = total / (total / spacing as i64 + 1) + self.lower_bounds.highest() as i64 + 1;
        let spacing = even.min(spacing as i64);
        let mut gates = Vec::new();
        let mut sum = 0;
        for (section, lower_bound) in lower_bounds() {
            if sum + lower_bound >= spacing {
                gates.push(section);
                sum = 0;
            }
            sum += lower_bound;
        }
        gates
    }

    pub(super) fn vertex(&self, gate: i64) -> Vertex {
        let checkpoint = self.checkpoints[(gate - self.first_section) as usize];
        Vertex { at: checkpoint.at.into(), row: checkpoint.row }
    }

    /// The cut-offs to the left and to the right of a gate, unless no occurrence can pass it.
    pub(super) fn cut_offs(&self, gate: i64, m: u64, k: u64) -> Option<[CutOff; 2]> {
        let (row, cost) = self.row_and_cost(gate);
        let sides = [
            self.cut_off::<false>(row, cost, m as i64, k as i64),
            self.cut_off::<true>(row, cost, m as i64, k as i64),
        ];
        CutOff::paired(sides, m, k)
    }
}
