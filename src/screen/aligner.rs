//! Extends seeds to alignments, by X-drop extension along one strand or reading frame of a region.

use std::ops::Range;

use super::member::{Kind, Member};
use super::seeds::PatternPlace;
use super::unknown::{is_unknown, score, trim};
use crate::align::identity;
use crate::align::local::{CyclicLetters, Ending, ExactMatch, StrandView, extend};
use crate::seq::Strand;
use crate::seq::codons::begins_with_start;

/// The score that extending past a record's origin must gain, unless that completes the pattern.
const ORIGIN_GAIN: i64 = 16;
/// Gaps that restore a reading frame within this many bases are how an aligner spells a few changed codons.
const LONGEST_SLIP: i64 = 30;
/// The most residues of the stretch around a seed that must be alike, before the seed is extended.
pub(super) const WIDEST_STRETCH: i64 = 32;

/// The patterns, and what their alignments must reach.
#[derive(Clone, Copy)]
pub(super) struct Panel<'a> {
    pub(super) members: &'a [Member],
    pub(super) least_identity: f64,
}

/// Where a record lies within a region's letters, which may go on round its origin.
#[derive(Clone, Hash)]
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
    /// Whether gaps put a stretch of the pattern's codons out of frame, though later gaps may restore it.
    pub(super) leaves_frame: bool,
    /// For each edit in order, the position of the pattern's letter that it changes or stands before. An
    /// edit among unknown letters counts for the next known letter.
    pub(super) edits: Box<[u32]>,
}

/// A region was too short for an alignment, and needs about this many more letters before and after it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shortage {
    pub(super) before: i64,
    pub(super) after: i64,
}

impl Shortage {
    /// The shortage after an alignment of `len` letters, with `rest` letters of its pattern still to come.
    fn after(len: i64, rest: i64) -> Self {
        Self { before: 0, after: rest.min(8 * len) + 1 }
    }

    pub(super) fn mirrored(self) -> Self {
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
    /// The most letters that lie between a position and an end that it is near.
    near: i64,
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
        let needed = if to.y_end() < limits.pattern { to.x_end() + limits.near + 1 } else { read };
        (read.max(needed) < limits.letters).then_some([to.x_end(), limits.pattern - to.y_end()])
    };
    let mut end = limits.record.min(limits.lap);
    let [mut x, mut rest] = up_to(matches, end, Ending::Edge)?;
    if rest > 0 && end < limits.lap && end - x <= limits.near {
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
    if (1..=limits.near.min(end - x)).contains(&rest) {
        up_to(matches, end, Ending::Forced)?;
    }
    if view.has_codes {
        trim(view, matches, limits.pattern);
    }
    Some(())
}

/// Whether an alignment of bases is out of its first frame for more than [`LONGEST_SLIP`] bases on end.
fn leaves_frame(matches: &[ExactMatch]) -> bool {
    let diagonal = matches[0].x - matches[0].y;
    let mut shifted = matches.split(|found| (found.x - found.y - diagonal) % 3 == 0);
    shifted.any(|run| {
        run.first().is_some_and(|first| run[run.len() - 1].y_end() - first.y > LONGEST_SLIP)
    })
}

/// The part of an alignment in which the matching letters outnumber the edits by most.
fn most_alike_part(matches: &[ExactMatch]) -> &[ExactMatch] {
    let mut best = (0, 0..1);
    let mut first = 0;
    let mut surplus = 0;
    for (index, &found) in matches.iter().enumerate() {
        if index > 0 {
            let [across, down] = matches[index - 1].gaps_to(found);
            surplus -= across.max(down);
        }
        if surplus < 0 {
            first = index;
            surplus = 0;
        }
        surplus += found.len;
        if surplus > best.0 {
            best = (surplus, first..index + 1);
        }
    }
    &matches[best.1]
}

/// Aligns a panel with one strand of a region, or with one frame's translation.
pub(super) struct Aligner<'a> {
    panel: Panel<'a>,
    /// The letters, and their mirror.
    letters: [&'a CyclicLetters; 2],
    seed_len: i64,
    /// The record's bounds, counted in `letters`. `None` if those are a whole record that is no circle.
    bounds: Option<RecordBounds>,
    /// The bases that `letters` translate, or none.
    codons: &'a [u8],
    /// For each member of the panel, the earlier extensions that reach past the present seed.
    tried: ahash::AHashMap<u32, Vec<Extension>>,
    /// The two halves of the present alignment. The one before the seed is mirrored.
    halves: [Vec<ExactMatch>; 2],
}

impl<'a> Aligner<'a> {
    pub(super) fn new(
        panel: Panel<'a>,
        letters: [&'a CyclicLetters; 2],
        seed_len: usize,
        bounds: Option<RecordBounds>,
    ) -> Self {
        let seed_len = seed_len as i64;
        Self {
            panel,
            letters,
            seed_len,
            bounds,
            codons: &[],
            tried: Default::default(),
            halves: Default::default(),
        }
    }

    /// Notes that the letters translate `codons`. Any start codon then matches a protein's first M.
    pub(super) fn translating(self, codons: &'a [u8]) -> Self {
        Self { codons, ..self }
    }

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

    /// Whether a protein's seed lies in a stretch with no gap that has the least identity, and as many equal residues
    /// as the least score needs. Proteins share motifs with many distant relatives, which are dear to align.
    fn is_in_alike_stretch(&self, view: StrandView, seed: ExactMatch, member: &Member) -> bool {
        let needed = member.least_score() / member.letter_score();
        let width = (100.0 * needed as f64 / self.panel.least_identity)
            .ceil()
            .min(WIDEST_STRETCH as f64) as i64;
        let reach = width - seed.len;
        let offsets = (-reach).max(-seed.y)..width.min(view.reference.len() - seed.y);
        let equal = offsets.fold(0u64, |equal, offset| {
            equal | u64::from(view.matches_at(seed.x + offset, seed.y + offset)) << (offset + reach)
        });
        (0..=reach)
            .any(|first| i64::from((equal >> first & ((1 << width) - 1)).count_ones()) >= needed)
    }

    /// Extends a seed both ways, and leaves the alignment in the first of `halves`.
    fn extend(
        &mut self,
        [view, mirror]: [StrandView; 2],
        seed: ExactMatch,
        member: &Member,
    ) -> Result<(), Shortage> {
        let len = self.letters[0].len();
        let near = member.near_end();
        let Range { start, end: m } = member.aligned;
        let [before, after] = &mut self.halves;
        after.clear();
        after.push(seed);
        let limits = match &self.bounds {
            Some(RecordBounds { record, longest }) => {
                Limits { letters: len, record: record.end, lap: seed.x + longest, pattern: m, near }
            }
            None => Limits { letters: i64::MAX, record: len, lap: len, pattern: m, near },
        };
        if extend_within(view, after, limits).is_none() {
            let end = after[after.len() - 1];
            return Err(Shortage::after(end.x_end() - seed.x, m - end.y_end()));
        }
        let last = after[after.len() - 1];
        before.clear();
        before.push(after[0].mirrored());
        let limits = match &self.bounds {
            Some(RecordBounds { record, longest }) => Limits {
                letters: 0,
                record: -record.start,
                lap: longest - last.x_end(),
                pattern: -start,
                near,
            },
            None => Limits { record: 0, lap: 0, pattern: -start, ..limits },
        };
        if extend_within(mirror, before, limits).is_none() {
            let first = before[before.len() - 1].mirrored();
            return Err(Shortage::after(last.x_end() - first.x, first.y - start).mirrored());
        }
        before.reverse();
        before.iter_mut().for_each(|found| *found = found.mirrored());
        before.extend_from_slice(&after[1..]);
        Ok(())
    }

    /// Whether an alignment begins with a start codon other than ATG, which faces a protein's first M.
    fn has_other_start(&self, member: &Member, matches: &[ExactMatch]) -> bool {
        let [first @ ExactMatch { y: 0, len: 0, x }, next, ..] = *matches else { return false };
        let [across, down] = first.gaps_to(next);
        let codons = self.codons.get(3 * x as usize..).unwrap_or_default();
        member.kind == Kind::Protein
            && member.letters()[0] == b'M'
            && across == down
            && down > 0
            && begins_with_start(codons)
    }

    /// The positions of an alignment's edits, as [`PartAlignment::edits`] has them.
    fn edits(&self, member: &Member, matches: &[ExactMatch]) -> Box<[u32]> {
        let end = matches[matches.len() - 1].y_end();
        let is_known = |&y: &i64| !(member.has_codes && is_unknown(member.letters()[y as usize]));
        let mut edits = Vec::with_capacity(matches.len());
        for &[previous, next] in matches.array_windows() {
            let from = previous.y_end();
            let count = (next.x - previous.x_end()).max(next.y - from);
            let place = |y: i64| (y.min(next.y)..end).find(is_known).unwrap_or(end - 1);
            edits.extend((from..from + count).map(|y| place(y) as u32));
        }
        edits[usize::from(self.has_other_start(member, matches))..].into()
    }

    /// The alignment of a seed at `x` of the letters, if it is new and good enough. It is given as if the letters
    /// were a region's forward strand.
    pub(super) fn align(
        &mut self,
        x: i64,
        place: PatternPlace,
    ) -> Result<Option<PartAlignment>, Shortage> {
        let member = &self.panel.members[place.member as usize];
        let views = [0, 1].map(|side| StrandView {
            record: self.letters[side],
            reference: &member.strands[side],
            has_codes: member.has_codes,
            scoring: member.scoring(),
        });
        let seed = ExactMatch { x, y: place.at.into(), len: self.seed_len };
        if self.is_covered(views[0], x, place)
            || member.kind == Kind::Protein && !self.is_in_alike_stretch(views[0], seed, member)
        {
            return Ok(None);
        }
        self.extend(views, seed, member)?;
        let matches = &self.halves[0][..];
        let first = matches[0];
        let last = matches[matches.len() - 1];
        let longest_match = matches.iter().map(|found| found.len).max().unwrap_or(0);
        let tried = Extension {
            in_letters: first.x..last.x_end(),
            in_pattern: first.y..last.y_end(),
            longest_match,
        };
        self.tried.entry(place.member).or_default().push(tried);

        let whole = self.accepted(views[0], place.member, matches);
        if whole.is_some()
            || member.has_codes
            || !matches!(member.kind, Kind::Protein | Kind::ShortBases)
        {
            return Ok(whole);
        }
        // Unrelated letters dilute the identity of the rest: residues that gain by chance after a frameshift, and
        // the last bases of a short pattern, which an alignment must reach.
        Ok(self.accepted(views[0], place.member, most_alike_part(matches)))
    }

    /// Some matches as an alignment of a pattern, if they have the least identity and score.
    fn accepted(
        &self,
        view: StrandView,
        pattern: u32,
        matches: &[ExactMatch],
    ) -> Option<PartAlignment> {
        let member = &self.panel.members[pattern as usize];
        let first = matches[0];
        let last = matches[matches.len() - 1];
        let known = member.unknown.others_in(first.y as u64..last.y_end() as u64);
        let edits = self.edits(member, matches);
        let is_alike = match member.kind {
            Kind::Peptide => known == member.known && edits.is_empty(),
            _ => identity(known, edits.len() as u64) >= self.panel.least_identity,
        };
        let score = is_alike
            .then(|| score(view, matches))
            .filter(|&score| score >= member.least_score())?;
        Some(PartAlignment {
            pattern,
            strand: Strand::Forward,
            in_letters: first.x..last.x_end(),
            in_pattern: first.y as u32..last.y_end() as u32,
            score: score as u32,
            leaves_frame: member.is_coding && !member.is_protein() && leaves_frame(matches),
            edits,
        })
    }
}
