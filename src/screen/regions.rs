//! Cuts the letters around a record's seeds out for the aligner, and aligns each distinct excerpt once.
//!
//! An excerpt grows until it has all the letters that its alignments depend on, and takes in any other
//! that it meets. So the alignments are those of the whole record.

use std::ops::Range;
use std::sync::Arc;

use super::aligner::{Frame, PartAlignment, Shortage, alignments};
use super::panel::Panel;
use crate::archive::Record;
use crate::grammar::{Reader, Source};
use crate::search::solver::Known;
use crate::tuning::Without;

/// The letters on each side of the flanked seeds at first. An extension that fails reads about 60.
const MARGIN: i64 = 80;
/// An excerpt that is too short grows by at least so many letters, and by four times as many each further time.
const FIRST_GROWTH: i64 = 256;

/// A stretch of a record, which may go round its origin, with its alignments.
pub(super) struct Excerpt {
    pub(super) record: usize,
    pub(super) start: i64,
    pub(super) alignments: Arc<[PartAlignment]>,
}

/// The letters of an excerpt.
#[derive(Clone)]
struct ExcerptRange {
    letters: Range<i64>,
    growth: i64,
}

impl ExcerptRange {
    fn take_in(&mut self, other: Self) {
        self.letters =
            self.letters.start.min(other.letters.start)..self.letters.end.max(other.letters.end);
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

/// All threads and archives share one.
pub(super) struct ExcerptAligner<'a> {
    panel: &'a Panel,
    least_identity: f64,
    known: Known<Frame, Aligned>,
}

impl<'a> ExcerptAligner<'a> {
    pub(super) fn new(panel: &'a Panel, least_identity: f64, without: Without) -> Self {
        Self { panel, least_identity, known: Known::new(without) }
    }

    fn align(&self, record: Record, reader: &mut Reader, range: &Range<i64>) -> Aligned {
        let n = record.len() as i64;
        let len = range.end - range.start;
        let mut letters = Vec::with_capacity(len as usize);
        while let at = range.start + letters.len() as i64
            && at < range.end
        {
            let start = at.rem_euclid(n);
            let stretch = start as u64..n.min(start + range.end - at) as u64;
            reader.read(Source::Record(record.index()), stretch, &mut letters);
        }
        let frame = Frame {
            record: (-range.start).max(-1)..(n - range.start).min(len + 1),
            longest: n.min(len + 1),
        };
        self.known.get(&letters, &frame).unwrap_or_else(|| {
            let aligned =
                alignments(self.panel, self.least_identity, &letters, &frame).map(Arc::from);
            self.known.insert(&letters, frame, aligned.clone());
            aligned
        })
    }

    /// The excerpts that have alignments. `sites` hold all the record's seeds, in order.
    pub(super) fn excerpts(&self, record: Record, sites: Vec<Range<u64>>) -> Vec<Excerpt> {
        let mut reader = Reader::new(record.archive.grammar());
        let with_margins = |sites: Range<u64>| ExcerptRange {
            letters: sites.start as i64 - MARGIN..sites.end as i64 + MARGIN,
            growth: FIRST_GROWTH,
        };
        let mut ahead = sites.into_iter().map(with_margins).peekable();
        let mut done: Vec<(ExcerptRange, Arc<[PartAlignment]>)> = Vec::new();
        while let Some(mut range) = ahead.next() {
            let alignments = loop {
                while let Some(next) = ahead.next_if(|next| next.letters.start < range.letters.end)
                {
                    range.take_in(next);
                }
                while let Some((last, _)) =
                    done.pop_if(|(last, _)| range.letters.start < last.letters.end)
                {
                    range.take_in(last);
                }
                match self.align(record, &mut reader, &range.letters) {
                    Ok(alignments) => break alignments,
                    Err(shortage) => range.grow(shortage),
                }
            };
            done.push((range, alignments));
        }
        let aligned = done.into_iter().filter(|(_, alignments)| !alignments.is_empty());
        aligned
            .map(|(range, alignments)| Excerpt {
                record: record.index(),
                start: range.letters.start,
                alignments,
            })
            .collect()
    }
}
