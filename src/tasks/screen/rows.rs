//! The tables of `screen`.

use crate::formats::table::{Cell, Row};
use crate::{Coverage, ScreenHit, cells};

/// Every sample's coverage of one pattern.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Coverages<'a> {
    /// The pattern's number.
    pub pattern: usize,
    /// The pattern's name.
    pub name: &'a [u8],
    /// The coverage of each sample, in order.
    pub samples: Vec<Coverage<'a>>,
    pub(super) min_coverage: f64,
}

impl Coverages<'_> {
    /// A row for each sample that has enough of the pattern.
    pub fn rows(&self) -> impl Iterator<Item = CoverageRow<'_>> {
        let enough = self.samples.iter().filter(|coverage| coverage.percent() >= self.min_coverage);
        enough.map(|coverage| CoverageRow { name: self.name, coverage })
    }
}

/// One sample's coverage of one pattern.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CoverageRow<'a> {
    /// The pattern's name.
    pub name: &'a [u8],
    /// The sample and its share of the pattern.
    pub coverage: &'a Coverage<'a>,
}

impl Row for CoverageRow<'_> {
    const COLUMNS: &'static str =
        "pattern sample length covered coverage edits identity missing records";

    fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        let found @ &Coverage { sample, length, covered, edits, .. } = self.coverage;
        let fit = cells![
            self.name,
            sample.name(),
            length,
            covered,
            found.percent(),
            edits,
            found.identity()
        ];
        fit.into_iter().chain([Cell::Ranges(&found.missing), Cell::Names(found.record_names())])
    }
}

/// One place of a record, with the pattern that fits it best.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct HitRow<'a> {
    /// The pattern's name.
    pub name: &'a [u8],
    /// The place.
    pub hit: ScreenHit<'a>,
}

impl Row for HitRow<'_> {
    const COLUMNS: &'static str = "pattern sample record strand start end pattern_start pattern_end coverage identity edits status";

    fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        let hit = &self.hit;
        let place = cells![hit.strand, hit.start, hit.end, hit.pattern_start, hit.pattern_end];
        let fit = cells![hit.percent(), hit.identity(), hit.edits, Cell::text(hit.status)];
        cells![self.name].into_iter().chain(Cell::after(hit.record, place)).chain(fit)
    }
}
