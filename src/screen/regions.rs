//! Reads the regions around a record's seeds for the aligner, and aligns each distinct region once.
//!
//! A region grows until it has all the letters that its alignments depend on, and merges with any other that
//! it meets. So the alignments are those of the whole record.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use ahash::{AHashMap, RandomState};

use super::aligner::{Panel, PartAlignment, RecordBounds, Shortage, WIDEST_STRETCH};
use super::frames;
use super::residue_seeds::ResidueSeeds;
use super::seeds::SeedIndex;
use crate::archive::Record;
use crate::grammar::{Reader, Source};
use crate::seq::laps;
use crate::tuning::{FastPath, Without};

/// A region's first margin on each side of its flanked seeds. An extension that fails reads about 60 letters.
pub(super) const MARGIN: i64 = 80;
// A window has 16 bases on each side of its seed, and the stretch that is tested must lie in the region.
const _: () = assert!(MARGIN + 16 >= 3 * WIDEST_STRETCH);
/// The fewest letters by which a region that is too short grows. Each further time it is four times as many.
const FIRST_GROWTH: i64 = 256;
/// The results are forgotten once there are this many, which take about 100 MiB.
const MOST_KNOWN: usize = 1 << 20;

/// A stretch of a record, which may go round its origin, with its alignments.
pub(super) struct Region {
    pub(super) record: usize,
    pub(super) start: i64,
    pub(super) alignments: Arc<[PartAlignment]>,
}

/// A range of a record's letters as they are compared. The range may go round the origin, both ways.
pub(super) fn read_round(reader: &mut Reader, record: Record, range: Range<i64>) -> Vec<u8> {
    let len = (range.end - range.start) as u64;
    let start = range.start.rem_euclid(record.len() as i64) as u64;
    let mut letters = Vec::with_capacity(len as usize);
    for lap in laps(start..start + len, record.len()) {
        reader.read(Source::Record(record.index()), lap, &mut letters);
    }
    letters
}

/// A region's range in its record, and the fewest letters by which it grows next.
struct RegionRange {
    letters: Range<i64>,
    /// The numbers of the record's sites that the region has.
    sites: Range<usize>,
    growth: i64,
}

impl RegionRange {
    fn merge(&mut self, other: Self) {
        self.letters =
            self.letters.start.min(other.letters.start)..self.letters.end.max(other.letters.end);
        self.sites = self.sites.start.min(other.sites.start)..self.sites.end.max(other.sites.end);
        self.growth = self.growth.max(other.growth);
    }

    fn grow(&mut self, shortage: Shortage) {
        let letters = |wanted: i64| if wanted > 0 { self.growth.max(wanted + MARGIN) } else { 0 };
        self.letters = self.letters.start - letters(shortage.before)
            ..self.letters.end + letters(shortage.after);
        self.growth *= 4;
    }
}

type Aligned = Result<Arc<[PartAlignment]>, Shortage>;

/// Aligns regions and remembers the results. All threads and archives share one.
pub(super) struct RegionAligner<'a, S> {
    panel: Panel<'a>,
    pub(super) index: S,
    /// The results by a hash of 128 bits. The letters themselves would fill the memory long before a
    /// collection's regions repeat.
    known: Mutex<AHashMap<[u64; 2], Aligned>>,
    /// `None` if nothing is to be remembered.
    hashers: Option<[RandomState; 2]>,
}

impl RegionAligner<'_, ResidueSeeds> {
    /// A record of a protein sample as one region, if it has alignments.
    pub(super) fn whole_protein(&self, record: Record, reader: &mut Reader) -> Option<Region> {
        let residues = read_round(reader, record, 0..record.len() as i64);
        let align = || Ok(frames::in_protein(self.panel, &self.index, &residues));
        let alignments = self.once(&residues, None, align).ok()?;
        (!alignments.is_empty()).then(|| Region { record: record.index(), start: 0, alignments })
    }
}

impl<'a, S: SeedIndex> RegionAligner<'a, S> {
    pub(super) fn new(panel: Panel<'a>, index: S, without: Without) -> Self {
        let hashers = FastPath::KnownWindows.is_on(without).then(Default::default);
        Self { panel, index, known: Mutex::default(), hashers }
    }

    /// The result of `align`, which is called only if these letters and bounds are new. A whole record of a protein
    /// sample has no bounds.
    fn once(
        &self,
        letters: &[u8],
        bounds: Option<RecordBounds>,
        align: impl FnOnce() -> Result<Vec<PartAlignment>, Shortage>,
    ) -> Aligned {
        let Some(hashers) = &self.hashers else { return align().map(Arc::from) };
        let key = hashers.each_ref().map(|hasher| hasher.hash_one((letters, &bounds)));
        let known = || self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(aligned) = known().get(&key) {
            return aligned.clone();
        }
        let aligned = align().map(Arc::from);
        let mut known = known();
        if known.len() >= MOST_KNOWN {
            known.clear();
        }
        known.insert(key, aligned.clone());
        aligned
    }

    fn align(
        &self,
        record: Record,
        reader: &mut Reader,
        range: &Range<i64>,
        sites: &[Range<i64>],
    ) -> Aligned {
        let n = record.len() as i64;
        let len = range.end - range.start;
        let letters = read_round(reader, record, range.clone());
        let bounds = RecordBounds {
            record: (-range.start).max(-1)..(n - range.start).min(len + 1),
            longest: n.min(len + 1),
        };
        let align = || {
            let sites = sites.iter().map(|site| site.start - range.start..site.end - range.start);
            frames::in_bases(self.panel, &self.index, &letters, &bounds, &Vec::from_iter(sites))
        };
        self.once(&letters, Some(bounds.clone()), align)
    }

    /// The regions of a record that have alignments. `sites` are ranges, in order, that hold all its seeds. Their margins do not meet.
    pub(super) fn regions(
        &self,
        record: Record,
        reader: &mut Reader,
        sites: Vec<Range<u64>>,
    ) -> Vec<Region> {
        let with_margins = |site: Range<u64>| site.start as i64 - MARGIN..site.end as i64 + MARGIN;
        let sites = Vec::from_iter(sites.into_iter().map(with_margins));
        let alone = |(number, site): (usize, &Range<i64>)| RegionRange {
            letters: site.clone(),
            sites: number..number + 1,
            growth: FIRST_GROWTH,
        };
        let mut ahead = sites.iter().enumerate().map(alone).peekable();
        let mut done: Vec<(RegionRange, Arc<[PartAlignment]>)> = Vec::new();
        while let Some(mut range) = ahead.next() {
            let alignments = loop {
                while let Some(next) = ahead.next_if(|next| next.letters.start < range.letters.end)
                {
                    range.merge(next);
                }
                while let Some((last, _)) =
                    done.pop_if(|(last, _)| range.letters.start < last.letters.end)
                {
                    range.merge(last);
                }
                match self.align(record, reader, &range.letters, &sites[range.sites.clone()]) {
                    Ok(alignments) => break alignments,
                    Err(shortage) => range.grow(shortage),
                }
            };
            done.push((range, alignments));
        }
        let aligned = done.into_iter().filter(|(_, alignments)| !alignments.is_empty());
        let record = record.index();
        let region = |(range, alignments): (RegionRange, _)| Region {
            record,
            start: range.letters.start,
            alignments,
        };
        aligned.map(region).collect()
    }
}
