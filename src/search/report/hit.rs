//! A locus's best occurrence and its alignment.

use super::loci::{Group, Locus};
use super::novel::novel_starts;
use super::segment::Segment;
use crate::archive::Record;
use crate::cpm::{Best, Cigar, Occurrence, Step};
use crate::error::Result;
use crate::grammar::Source;
use crate::search::solver::{Query, Solver};
use crate::search::strand::{Strand, Turn, reverse_complement_as_given};
use crate::search::windows::Window;

/// The best occurrence of a locus.
///
/// It has the fewest edits, then the length nearest the pattern's, then the lowest start, the
/// lowest rotation and the lowest end.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hit<'a> {
    /// The record that holds it.
    pub record: Record<'a>,
    /// Its strand.
    pub strand: Strand,
    /// Its locus.
    pub locus: Locus,
    /// Its first position.
    pub start: u64,
    /// One past its last position. Across a circular record's origin, this exceeds the length.
    pub end: u64,
    /// Its distance from the rotation.
    pub edits: u64,
    /// Rotation `x` is `P[x..] P[..x]`, reverse-complemented on the reverse strand.
    pub rotation: u64,
    /// The alignment along the forward text, in SAM's `=`, `X`, `I` and `D`.
    pub cigar: String,
    steps: Cigar,
    pub(crate) pattern_len: u64,
}

impl<'a> Hit<'a> {
    /// `text_len` includes what follows a circular record.
    pub(super) fn find(
        solver: &mut Solver,
        query: &Query,
        record: Record<'a>,
        group: &Group,
        text_len: u64,
        locus: Locus,
    ) -> Self {
        let m = query.pattern.len();
        let strand = query.form.strand;
        let source = Source::Record(record.index());
        let span = query.span();
        let mut best =
            Best { offset: 0, owned: 0, mirrored: strand == Strand::Reverse, root: m, found: None };
        let novel =
            |starts| novel_starts(record.archive.grammar(), record.index(), starts, span + 1);
        let stretches = [group.wrapped.clone(), group.starts.clone()].into_iter().flat_map(novel);
        for window in stretches.flat_map(|starts| Window::cut(source, starts, span)) {
            best.offset = window.starts.start;
            best.owned = window.owned();
            solver.look_at(source, window.letters(span, text_len));
            solver.improve(query, &mut best);
            if best.found.is_some_and(|found| found.edits == 0) {
                break;
            }
        }
        let hit = |start, end, edits, rotation, steps: Cigar| Self {
            record,
            strand,
            locus,
            start,
            end,
            edits,
            rotation,
            cigar: steps.to_string(),
            steps,
            pattern_len: m,
        };
        let Some(Occurrence { start, end, edits, rotation, .. }) = best.found else {
            // Only with k >= m, where no letter matches at all.
            let start = if group.wrapped.is_empty() { &group.starts } else { &group.wrapped }.start;
            let len = m.min(text_len - start);
            let mut cigar = Cigar::default();
            cigar.extend([(Step::Mismatch, len), (Step::Insertion, m - len)]);
            return hit(start, start + len, m, 0, cigar);
        };
        solver.look_at(source, start..end);
        let x = if strand == Strand::Reverse { (m - rotation) % m } else { rotation };
        hit(start, end, edits, rotation, solver.cigar(query, x, edits))
    }

    /// The hit, cut where it passes the pattern's origin or the record's, along the forward text.
    pub fn segments(&self) -> Vec<Segment> {
        let m = self.pattern_len;
        let x =
            if self.strand == Strand::Reverse { (m - self.rotation) % m } else { self.rotation };
        Segment::cut(&self.steps, self.strand, [x, self.start], [m, self.record.len()])
    }

    /// The turn of its record, as a circle, that begins with this occurrence on the pattern's strand.
    pub fn turn(&self) -> Turn {
        let n = self.record.len();
        let offset =
            if self.strand == Strand::Reverse { (2 * n - self.end) % n } else { self.start };
        Turn { strand: self.strand, offset }
    }

    /// The occurrence's letters, turned to the pattern's strand and rotated to begin where the
    /// pattern does.
    ///
    /// # Errors
    ///
    /// As for [`Record::extract`].
    pub fn sequence(&self) -> Result<Vec<u8>> {
        let mut segments = self.segments();
        let reverse = self.strand == Strand::Reverse;
        segments.sort_by_key(|segment| {
            if reverse { u64::MAX - segment.pattern.end } else { segment.pattern.start }
        });
        let mut letters = Vec::new();
        for segment in segments {
            letters.append(&mut self.record.extract(segment.text)?);
        }
        if reverse {
            reverse_complement_as_given(&mut letters);
        }
        Ok(letters)
    }
}
