//! Seed and extend: aligns a panel with a region of a record, by X-drop extension from each seed.

use std::ops::Range;

use super::panel::{FlankedSeeds, Member, Panel, PatternPlace, SEED, codes};
use super::unknown::{is_unknown, score, trim};
use crate::align::identity;
use crate::align::local::{CyclicLetters, Ending, ExactMatch, MATCH, StrandView, extend};
use crate::cancel;
use crate::seq::Strand;

/// The least score of an alignment: that of 30 matching letters.
const LEAST_SCORE: i64 = 30 * MATCH as i64;
/// An alignment that stops within this many letters of a pattern's or a record's end is at that end.
pub(super) const NEAR_END: i64 = 20;
/// The score that extending past a record's origin must gain, unless that completes the pattern.
const ORIGIN_GAIN: i64 = 16;

/// Where a record lies within a region's letters, which may go on round its origin.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct RecordBounds {
    /// The record's start and end. An end that lies outside the region is put one letter outside.
    pub(super) record: Range<i64>,
    /// The most letters of an alignment: the record's length, capped at one more than the region's.
    pub(super) longest: i64,
}

/// An alignment of a part of a pattern.
pub(super) struct PartAlignment {
    pub(super) pattern: u32,
    pub(super) strand: Strand,
    /// The aligned letters, on the region's forward strand.
    pub(super) in_letters: Range<i64>,
    pub(super) in_pattern: Range<u32>,
    pub(super) score: u32,
    /// For each edit in order, the position of the pattern's letter that it changes or stands before. An
    /// edit among unknown letters counts for the next known letter.
    pub(super) edits: Box<[u32]>,
}

/// A region was too short for an alignment, and needs about this many more letters before and after it.
#[derive(Clone, Copy)]
pub(super) struct Shortage {
    pub(super) before: i64,
    pub(super) after: i64,
}

impl Shortage {
    /// The shortage after an alignment of `len` letters, with `rest` letters of its pattern still to come.
    fn after(len: i64, rest: i64) -> Self {
        Self { before: 0, after: rest.min(8 * len) + 1 }
    }

    fn mirrored(self) -> Self {
        Self { before: self.after, after: self.before }
    }
}

/// The alignment that a seed was extended to, whether or not it was good enough to keep.
struct Extension {
    in_letters: Range<i64>,
    in_pattern: Range<i64>,
    longest_match: i64,
}

/// Where an extension must stop, in its view: at the end of the region, the record, one lap or the pattern.
#[derive(Clone, Copy)]
struct Limits {
    letters: i64,
    record: i64,
    lap: i64,
    pattern: i64,
}

/// Extends `matches` as far as that raises the score. `None` if the region has too few letters to tell.
fn extend_within(view: StrandView, matches: &mut Vec<ExactMatch>, limits: Limits) -> Option<()> {
    let last = |matches: &[ExactMatch]| matches[matches.len() - 1];
    let up_to = |matches: &mut Vec<ExactMatch>, end: i64, ending: Ending| {
        let from = last(matches);
        let room = [end.min(limits.letters) - from.x_end(), limits.pattern - from.y_end()];
        let read = extend(view, matches, room, ending);
        let to = last(matches);
        // Whether the record ends nearby must be known too.
        let needed = if to.y_end() < limits.pattern { to.x_end() + NEAR_END + 1 } else { read };
        (read.max(needed) < limits.letters).then_some([to.x_end(), limits.pattern - to.y_end()])
    };
    let mut end = limits.record.min(limits.lap);
    let [mut x, mut rest] = up_to(matches, end, Ending::Edge)?;
    if rest > 0 && end < limits.lap && end - x <= NEAR_END {
        let count = matches.len();
        let before = last(matches);
        let [past, rest_past] = up_to(matches, limits.lap, Ending::Edge)?;
        let more = &matches[count - 1..];
        let gained = score(view, more) - score(view, &[before]);
        if past > end && gained >= if rest_past == 0 { 1 } else { ORIGIN_GAIN } {
            (x, rest, end) = (past, rest_past, limits.lap);
        } else {
            matches.truncate(count);
            matches[count - 1] = before;
        }
    }
    if (1..=NEAR_END.min(end - x)).contains(&rest) {
        up_to(matches, end, Ending::Forced)?;
    }
    if view.has_codes {
        trim(view, matches, limits.pattern);
    }
    Some(())
}

/// Aligns a panel with one strand of a region.
struct StrandAligner<'a> {
    panel: &'a Panel,
    least_identity: f64,
    /// The region's letters on `strand`, and on the other strand.
    letters: [&'a CyclicLetters; 2],
    strand: Strand,
    /// The record's bounds, counted along `strand`.
    bounds: RecordBounds,
    /// For each member of the panel, the earlier extensions that reach past the present seed.
    tried: ahash::AHashMap<u32, Vec<Extension>>,
    /// The two halves of the present alignment. The one before the seed is mirrored.
    halves: [Vec<ExactMatch>; 2],
}

impl StrandAligner<'_> {
    /// Whether a seed is skipped: it lies in an earlier extension, and begins no longer match than that had.
    fn is_covered(&mut self, view: StrandView, x: i64, place: PatternPlace) -> bool {
        let Some(tried) = self.tried.get_mut(&place.member) else { return false };
        tried.retain(|tried| x < tried.in_letters.end);
        let y = i64::from(place.at);
        let is_longer = |longest: i64| {
            // A match that reaches the last letter may be of any length.
            let enough = (longest + 1).min(view.record.len() - x);
            y + longest < view.reference.len() && view.slide(x, y, enough) == enough
        };
        tried.iter().any(|Extension { in_letters, in_pattern, longest_match }| {
            in_letters.contains(&x) && in_pattern.contains(&y) && !is_longer(*longest_match)
        })
    }

    fn align(&mut self, x: i64, place: PatternPlace) -> Result<Option<PartAlignment>, Shortage> {
        let Member { number, ref strands, has_codes, ref aligned } =
            self.panel.members[place.member as usize];
        let [view, mirror] = [0, 1].map(|side| StrandView {
            record: self.letters[side],
            reference: &strands[side],
            has_codes,
        });
        if self.is_covered(view, x, place) {
            return Ok(None);
        }
        let RecordBounds { record, longest } = &self.bounds;
        let len = self.letters[0].len();
        let seed = ExactMatch { x, y: place.at.into(), len: SEED as i64 };
        let [before, after] = &mut self.halves;
        after.clear();
        after.push(seed);
        let m = aligned.end;
        let limits = Limits { letters: len, record: record.end, lap: x + longest, pattern: m };
        if extend_within(view, after, limits).is_none() {
            let end = after[after.len() - 1];
            return Err(Shortage::after(end.x_end() - x, m - end.y_end()));
        }
        let last = after[after.len() - 1];
        before.clear();
        before.push(after[0].mirrored());
        let limits = Limits {
            letters: 0,
            record: -record.start,
            lap: longest - last.x_end(),
            pattern: -aligned.start,
        };
        if extend_within(mirror, before, limits).is_none() {
            let start = before[before.len() - 1].mirrored();
            return Err(Shortage::after(last.x_end() - start.x, start.y - aligned.start).mirrored());
        }
        before.reverse();
        before.iter_mut().for_each(|found| *found = found.mirrored());
        before.extend_from_slice(&after[1..]);

        let matches = &before[..];
        let first = matches[0];
        let longest_match = matches.iter().map(|found| found.len).max().unwrap_or(0);
        let in_letters = first.x..last.x_end();
        let tried = Extension { in_letters, in_pattern: first.y..last.y_end(), longest_match };
        self.tried.entry(place.member).or_default().push(tried);
        let score = score(view, matches);
        if score < LEAST_SCORE {
            return Ok(None);
        }
        let is_known = |&y: &i64| !(has_codes && is_unknown(view.reference.letter(y)));
        let mut edits = Vec::with_capacity(matches.len());
        for &[previous, next] in matches.array_windows() {
            let from = previous.y_end();
            let count = (next.x - previous.x_end()).max(next.y - from);
            let place =
                |y: i64| (y.min(next.y)..last.y_end()).find(is_known).unwrap_or(last.y_end() - 1);
            edits.extend((from..from + count).map(|y| place(y) as u32));
        }
        let in_pattern = first.y as u32..last.y_end() as u32;
        let known = (first.y..last.y_end()).filter(is_known).count();
        let is_alike = identity(known as u64, edits.len() as u64) >= self.least_identity;
        Ok(is_alike.then(|| PartAlignment {
            pattern: number,
            strand: self.strand,
            in_letters: match self.strand {
                Strand::Forward => first.x..last.x_end(),
                Strand::Reverse => len - last.x_end()..len - first.x,
            },
            in_pattern,
            score: score as u32,
            edits: edits.into(),
        }))
    }
}

/// The alignments of the seeds that a record has in a region's `letters`, ordered by pattern.
///
/// They do not depend on letters outside the region, as long as no seed there lies within one of them.
pub(super) fn alignments(
    panel: &Panel,
    least_identity: f64,
    letters: &[u8],
    bounds: &RecordBounds,
) -> Result<Vec<PartAlignment>, Shortage> {
    let len = letters.len() as i64;
    let both = CyclicLetters::both(letters.into(), true);
    let mut found = Vec::new();
    let mut places = Vec::new();
    for strand in [Strand::Forward, Strand::Reverse] {
        let is_forward = strand == Strand::Forward;
        let Range { start, end } = bounds.record;
        let record = if is_forward { start..end } else { len - end..len - start };
        // A seed needs its flanks.
        let starts =
            record.start.max(SEED as i64) as usize..record.end.min(len - SEED as i64) as usize;
        let mut aligner = StrandAligner {
            panel,
            least_identity,
            letters: [strand, strand.other()].map(|strand| &both[strand as usize]),
            strand,
            bounds: RecordBounds { record, ..*bounds },
            tried: Default::default(),
            halves: Default::default(),
        };
        let forward = |side: Shortage| if is_forward { side } else { side.mirrored() };
        let codes = codes(letters, strand);
        let mut seeds = FlankedSeeds::new(&codes, starts);
        while let Some(x) = panel.next_beginnings(&mut seeds, &mut places) {
            cancel::check();
            for place in places.drain(..) {
                found.extend(aligner.align(x as i64, place).map_err(forward)?);
            }
        }
    }
    found.sort_by_key(|alignment| alignment.pattern);
    Ok(found)
}
