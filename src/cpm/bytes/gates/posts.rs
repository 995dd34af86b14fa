//! A backbone at the boundaries of the sections: its gates, and the ceilings on their waves.

use super::backbone::Backbone;
use super::chains::Vertex;
use super::floors::Floors;
use crate::cpm::bytes::ByteStrings;
use crate::cpm::ceiling::{Ceiling, Stage};

/// The backbone's first vertex in the row where a section begins.
#[derive(Clone, Copy)]
struct Post {
    row: i64,
    at: u32,
    cost: u32,
}

pub(super) struct Posts<'a> {
    backbone: &'a Backbone,
    floors: &'a Floors,
    /// The section that begins at the first post.
    first_section: i64,
    posts: Vec<Post>,
}

impl<'a> Posts<'a> {
    pub(super) fn new(backbone: &'a Backbone, floors: &'a Floors) -> Self {
        let cuts = floors.cuts;
        let first_section = cuts.section_of(backbone.first().row - 1) + 1;
        let matches = backbone.matches();
        let mut cost = 0;
        let post = |section: i64| {
            let row = cuts.start(section);
            while matches[cost].row + matches[cost].len < row {
                cost += 1;
            }
            Post { row, at: (matches[cost].at + row - matches[cost].row) as u32, cost: cost as u32 }
        };
        let posts = (first_section..=cuts.section_of(backbone.last().row)).map(post).collect();
        Self { backbone, floors, first_section, posts }
    }

    /// The row where a section begins, and the backbone's cost there. Beyond its ends, each row
    /// costs an edit.
    #[inline]
    fn row_and_cost(&self, section: i64) -> (i64, i64) {
        if let Some(post) = self.posts.get((section - self.first_section) as usize) {
            return (post.row, post.cost.into());
        }
        let row = self.floors.cuts.start(section);
        if section < self.first_section {
            (row, row - self.backbone.first().row)
        } else {
            (row, self.backbone.edits() + row - self.backbone.last().row)
        }
    }

    /// The ceiling for paths of up to `rows` rows and `k` edits, from the backbone's vertex in `row`
    /// that has the given `cost`.
    fn ceiling<const FORWARD: bool>(&self, row: i64, cost: i64, rows: i64, k: i64) -> Ceiling {
        let cuts = self.floors.cuts;
        let mut section = cuts.section_of(if FORWARD { row } else { row - 1 });
        let mut place = section.rem_euclid(cuts.count as i64) as usize;
        let mut stages = Vec::new();
        while stages.last().is_none_or(|last: &Stage| last.end <= rows) {
            let (far_row, far_cost) = self.row_and_cost(section + i64::from(FORWARD));
            stages.push(Stage {
                end: (far_row - row).abs(),
                cost: k.min((far_cost - cost).abs()),
                floor: self.floors.edits[place].into(),
            });
            section += if FORWARD { 1 } else { -1 };
            place += if FORWARD { 1 } else { cuts.count - 1 };
            place -= if place >= cuts.count { cuts.count } else { 0 };
        }
        Ceiling::new(stages, if FORWARD { self.backbone.edits() - cost } else { cost })
    }

    /// A cheaper path between the backbone's ends, if an occurrence could take a short cut.
    pub(super) fn short_cut(&self, strings: &ByteStrings) -> Option<Backbone> {
        let row = self.backbone.first().row;
        let rows = self.backbone.last().row - row;
        let ceiling = self.ceiling::<true>(row, 0, rows, self.backbone.edits());
        self.backbone.shorter(strings, Some(&ceiling))
    }

    /// Sections at whose beginning a gate stands. The floors of the sections that the backbone
    /// crosses between two gates, or between a gate and its end, sum to less than `spacing`.
    pub(super) fn gates(&self, spacing: u64) -> Vec<i64> {
        debug_assert!(self.floors.highest() < spacing);
        let sections = self.first_section - 1..self.first_section + self.posts.len() as i64;
        let floors = || sections.clone().zip(self.floors.from(sections.start));
        // The last gate would otherwise often stand at the very end, where its waves are widest.
        let total: i64 = floors().map(|(_, floor)| floor).sum();
        let even = total / (total / spacing as i64 + 1) + self.floors.highest() as i64 + 1;
        let spacing = even.min(spacing as i64);
        let mut gates = Vec::new();
        let mut sum = 0;
        for (section, floor) in floors() {
            if sum + floor >= spacing {
                gates.push(section);
                sum = 0;
            }
            sum += floor;
        }
        gates
    }

    pub(super) fn vertex(&self, gate: i64) -> Vertex {
        let post = self.posts[(gate - self.first_section) as usize];
        Vertex { at: post.at.into(), row: post.row }
    }

    /// The ceilings to the left and to the right of a gate, unless no occurrence can pass it.
    pub(super) fn ceilings(&self, gate: i64, m: u64, k: u64) -> Option<[Ceiling; 2]> {
        let (row, cost) = self.row_and_cost(gate);
        let sides = [
            self.ceiling::<false>(row, cost, m as i64, k as i64),
            self.ceiling::<true>(row, cost, m as i64, k as i64),
        ];
        Ceiling::paired(sides, m, k)
    }
}
