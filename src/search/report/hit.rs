//! A locus's best occurrence and its alignment.

use super::loci::{Locus, LocusStarts};
use crate::align::{Cigar, Segment, Step};
use crate::archive::Record;
use crate::cpm::{Best, Occurrence};
use crate::error::Result;
use crate::grammar::Source;
use crate::known::Known;
use crate::search::solver::{Query, Solver};
use crate::search::text_order::without_repeats;
use crate::search::windows::Window;
use crate::seq::{Orientation, Strand, Turn, reverse_complement_as_given};

/// The best occurrence of a locus.
///
/// The best has the fewest edits, then the length nearest the pattern's, then the lowest start, the lowest
/// rotation and the lowest end.
///
/// ```
/// use slpcpm::{Builder, Pattern, Searcher};
///
/// let mut builder = Builder::new();
/// builder.add("text", &b"....world, hallo ...."[..])?;
/// let archive = builder.finish()?;
///
/// let matches = Searcher::new(1).search(&Pattern::new("hello world, ")?, &archive)?;
/// let hit = matches.hits().next().unwrap();
/// assert_eq!((hit.start, hit.end, hit.edits, hit.rotation), (4, 17, 1, 6));
/// assert_eq!(hit.cigar, "8=1X4=");
/// assert_eq!(hit.sequence()?, b"hallo world, ");
/// # Ok::<(), slpcpm::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hit<'a> {
    /// The record that holds the hit.
    pub record: Record<'a>,
    /// The strand on which the pattern occurs.
    pub strand: Strand,
    /// The locus whose best occurrence the hit is.
    pub locus: Locus,
    /// The hit's first position in the record.
    pub start: u64,
    /// One past the hit's last position. Across a circular record's origin, this exceeds the record's length.
    pub end: u64,
    /// The edits between the hit and the pattern's rotation.
    pub edits: u64,
    /// The rotation that occurs. Rotation `x` is `P[x..] P[..x]`, reverse-complemented on the reverse strand.
    pub rotation: u64,
    /// The alignment along the forward text, in SAM's `=`, `X`, `I` and `D`.
    pub cigar: String,
    steps: Cigar,
    pub(crate) pattern_len: u64,
}

/// The best occurrences of loci of one window, by their letters, orientation and number of starts. Positions
/// count from the locus's first start.
pub(super) type KnownHits = Known<(Orientation, u64), (Occurrence, Cigar)>;

/// Where a locus lies.
#[derive(Clone, Copy)]
pub(super) struct Place<'a, 'g> {
    pub(super) record: Record<'a>,
    pub(super) group: &'g LocusStarts,
    /// The record's length, plus what can be read past a circular record's origin.
    pub(super) text_len: u64,
}

fn moved(found: Occurrence, by: u64) -> Occurrence {
    Occurrence { start: found.start.wrapping_add(by), end: found.end.wrapping_add(by), ..found }
}

fn best_occurrence(
    solver: &mut Solver,
    known: &KnownHits,
    query: &Query,
    Place { record, group, text_len }: Place,
) -> Option<(Occurrence, Cigar)> {
    let m = query.pattern.len();
    let source = Source::Record(record.index());
    let span = query.span();
    let mirrored = query.orientation.strand == Strand::Reverse;
    let distinct = |starts| without_repeats(record.archive.grammar(), record.index(), starts, span);
    let stretches = [group.wrapped.clone(), group.starts.clone()].into_iter().flat_map(distinct);
    let mut best = Best { offset: 0, owned: 0, mirrored, root: m, found: None };
    let mut whole_locus = Vec::new();
    let key = (query.orientation, group.starts.end - group.starts.start);
    for window in stretches.flat_map(|starts| Window::cut(source, starts, span)) {
        best.offset = window.starts.start;
        best.owned = window.owned();
        solver.look_at(source, window.letters(span, text_len));
        if window.starts == group.starts && group.wrapped.is_empty() {
            if let Some((found, cigar)) = known.get(&solver.letters, &key) {
                return Some((moved(found, best.offset), cigar));
            }
            whole_locus.clone_from(&solver.letters);
        }
        solver.improve(query, &mut best);
        if best.found.is_some_and(|found| found.edits == 0) {
            break;
        }
    }
    let found = best.found?;
    solver.look_at(source, found.start..found.end);
    let x = if mirrored { (m - found.rotation) % m } else { found.rotation };
    let cigar = solver.cigar(query, x, found.edits);
    known.insert(&whole_locus, key, (moved(found, best.offset.wrapping_neg()), cigar.clone()));
    Some((found, cigar))
}

impl<'a> Hit<'a> {
    pub(super) fn find(
        solver: &mut Solver,
        known: &KnownHits,
        query: &Query,
        place: Place<'a, '_>,
        locus: Locus,
    ) -> Self {
        let Place { record, group, text_len } = place;
        let m = query.pattern.len();
        let strand = query.orientation.strand;
        let (start, end, edits, rotation, steps) =
            match best_occurrence(solver, known, query, place) {
                Some((found, steps)) => {
                    (found.start, found.end, found.edits, found.rotation, steps)
                }
                // Only with k >= m, where no letter matches at all.
                None => {
                    let start =
                        if group.wrapped.is_empty() { &group.starts } else { &group.wrapped }.start;
                    let len = m.min(text_len - start);
                    let mut steps = Cigar::default();
                    steps.extend([(Step::Mismatch, len), (Step::Insertion, m - len)]);
                    (start, start + len, m, 0, steps)
                }
            };
        let cigar = steps.to_string();
        Self { record, strand, locus, start, end, edits, rotation, cigar, steps, pattern_len: m }
    }

    /// The hit, cut where it passes the pattern's origin or the record's, along the forward text.
    pub fn segments(&self) -> Vec<Segment> {
        let m = self.pattern_len;
        let x =
            if self.strand == Strand::Reverse { (m - self.rotation) % m } else { self.rotation };
        Segment::cut(&self.steps, self.strand, [x, self.start], [m, self.record.len()])
    }

    /// The turn of the hit's record, as a circle, that begins with the hit on the pattern's strand.
    pub fn turn(&self) -> Turn {
        let n = self.record.len();
        let offset =
            if self.strand == Strand::Reverse { (2 * n - self.end) % n } else { self.start };
        Turn { strand: self.strand, offset }
    }

    /// The occurrence's letters, turned to the pattern's strand and rotated to begin where the
    /// pattern does. Fails where [`Record::extract`] does.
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
