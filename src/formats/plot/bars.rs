//! The loci of a plot, merged where they fall on the same pixels.

use std::collections::BTreeMap;

use crate::Strand;

/// A locus, or several that look the same.
pub(super) struct Bar {
    pub(super) start: u64,
    pub(super) end: u64,
    pub(super) strand: Strand,
    pub(super) loci: u64,
    /// The edits of the best locus.
    pub(super) edits: u64,
    /// The description of the best locus.
    pub(super) best: String,
}

/// The bars of one record.
pub(super) struct Bars {
    /// The letters that the track's full width stands for.
    letters: u64,
    pixels: u64,
    /// The bars, by the pixels of their start and end, and by their strand.
    bars: BTreeMap<(u64, u64, Strand), Bar>,
}

impl Bars {
    pub(super) fn new(letters: u64, pixels: u64) -> Self {
        Self { letters, pixels, bars: BTreeMap::new() }
    }

    fn pixel(&self, at: u64) -> u64 {
        (u128::from(at) * u128::from(self.pixels) / u128::from(self.letters)) as u64
    }

    pub(super) fn add(&mut self, bar: Bar) {
        let key = (self.pixel(bar.start), self.pixel(bar.end), bar.strand);
        let Some(merged) = self.bars.get_mut(&key) else {
            self.bars.insert(key, bar);
            return;
        };
        merged.start = merged.start.min(bar.start);
        merged.end = merged.end.max(bar.end);
        merged.loci += bar.loci;
        if bar.edits < merged.edits {
            merged.edits = bar.edits;
            merged.best = bar.best;
        }
    }

    /// The bars on a track that is `letters` letters wide. The best come last, and so are drawn on top.
    pub(super) fn at_scale(self, letters: u64) -> Vec<Bar> {
        let mut coarser = Self::new(letters, self.pixels);
        self.bars.into_values().for_each(|bar| coarser.add(bar));
        let mut bars: Vec<_> = coarser.bars.into_values().collect();
        bars.sort_by_key(|bar| std::cmp::Reverse(bar.edits));
        bars
    }
}

impl Bar {
    pub(super) fn tooltip(&self) -> String {
        match self.loci {
            1 => self.best.clone(),
            loci => {
                format!("{loci} loci in {}-{}; the best is {}", self.start, self.end, self.best)
            }
        }
    }
}
