//! The tables of `screen`.

use crate::formats::names::qualified;
use crate::formats::table::{Cell, Row};
use crate::{Coverage, ScreenBy, ScreenHit, cells};

/// Every sample's coverage of one pattern.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Coverages<'a> {
    /// The pattern's name.
    pub name: &'a [u8],
    /// The coverage of each sample, in order.
    pub samples: Vec<Coverage<'a>>,
}

/// One sample's coverage of one pattern.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CoverageRow<'a> {
    /// The pattern's number.
    pub pattern: usize,
    /// The pattern's name.
    pub name: &'a [u8],
    /// The sample's name, or `SAMPLE#RECORD` if the screen is by record.
    pub sample: Vec<u8>,
    /// The sample and its share of the pattern.
    pub coverage: Coverage<'a>,
}

impl Row for CoverageRow<'_> {
    const COLUMNS: &'static str =
        "pattern sample length covered coverage edits identity missing records carriers";

    fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        let found @ &Coverage { length, covered, edits, carriers, .. } = &self.coverage;
        cells![
            self.name,
            &self.sample[..],
            length,
            covered,
            found.percent(),
            edits,
            found.identity(),
            Cell::Ranges(&found.missing),
            Cell::Names(found.record_names()),
            carriers
        ]
        .into_iter()
    }
}

/// One place of a record, with the pattern that fits it best.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct HitRow<'a> {
    /// The pattern's name.
    pub name: &'a [u8],
    /// The sample's name, or `SAMPLE#RECORD` if the screen is by record.
    pub sample: Vec<u8>,
    /// The names of the patterns in [`ScreenHit::also`].
    pub also: Vec<&'a [u8]>,
    /// The place.
    pub hit: ScreenHit<'a>,
}

impl<'a> HitRow<'a> {
    /// `names` are those of all patterns.
    pub(super) fn new(hit: ScreenHit<'a>, names: &'a [Vec<u8>], by: ScreenBy) -> Self {
        let sample = hit.record.sample().name();
        let sample = match by {
            ScreenBy::Sample => sample.into(),
            ScreenBy::Record => qualified(sample, hit.record.name()),
        };
        let also = hit.also.iter().map(|&pattern| &names[pattern][..]).collect();
        Self { name: &names[hit.pattern], sample, also, hit }
    }
}

impl Row for HitRow<'_> {
    const COLUMNS: &'static str = "pattern sample record strand start end pattern_start pattern_end coverage identity edits status also protein";

    fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        let hit = &self.hit;
        let names = cells![self.name, &self.sample[..], hit.record.name()];
        let place = cells![hit.strand, hit.start, hit.end, hit.pattern_start, hit.pattern_end];
        let fit = cells![hit.percent(), hit.identity(), hit.edits, Cell::text(hit.status)];
        let call = cells![Cell::Names(self.also.clone()), hit.protein.map(Cell::text)];
        names.into_iter().chain(place).chain(fit).chain(call)
    }
}
