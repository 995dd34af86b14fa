//! The loci that `--plot` draws, merged where they fall on the same pixels.

use std::collections::BTreeMap;

use slpcpm::Strand;

/// A locus, or several that look the same.
pub struct Mark {
    pub start: u64,
    pub end: u64,
    pub strand: Strand,
    pub loci: u64,
    /// The edits of the best of them.
    pub edits: u64,
    /// The description of the best of them.
    pub best: String,
}

/// The marks of one record.
pub struct Marks {
    /// The letters that the track's full width stands for.
    span: u64,
    pixels: u64,
    /// By the pixels of their start and end, and their strand.
    marks: BTreeMap<(u64, u64, Strand), Mark>,
}

impl Marks {
    pub fn new(span: u64, pixels: u64) -> Self {
        Self { span, pixels, marks: BTreeMap::new() }
    }

    fn pixel(&self, at: u64) -> u64 {
        (u128::from(at) * u128::from(self.pixels) / u128::from(self.span)) as u64
    }

    pub fn add(&mut self, mark: Mark) {
        let key = (self.pixel(mark.start), self.pixel(mark.end), mark.strand);
        let Some(merged) = self.marks.get_mut(&key) else {
            self.marks.insert(key, mark);
            return;
        };
        merged.start = merged.start.min(mark.start);
        merged.end = merged.end.max(mark.end);
        merged.loci += mark.loci;
        if mark.edits < merged.edits {
            merged.edits = mark.edits;
            merged.best = mark.best;
        }
    }

    /// The marks when the track's full width stands for `span` letters, the best last so that they
    /// are drawn on top.
    pub fn at_scale(self, span: u64) -> Vec<Mark> {
        let mut coarser = Self::new(span, self.pixels);
        self.marks.into_values().for_each(|mark| coarser.add(mark));
        let mut marks: Vec<_> = coarser.marks.into_values().collect();
        marks.sort_by_key(|mark| std::cmp::Reverse(mark.edits));
        marks
    }
}

impl Mark {
    pub fn tooltip(&self) -> String {
        match self.loci {
            1 => self.best.clone(),
            loci => {
                format!("{loci} loci in {}-{}; the best is {}", self.start, self.end, self.best)
            }
        }
    }
}
