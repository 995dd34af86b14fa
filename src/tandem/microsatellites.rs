//! Finds microsatellites: arrays whose units are too short for the seeds and the band of `discover`.
//!
//! Where short q-grams keep recurring within a few letters, each distance between them proposes a unit. The
//! unit with most evidence is extended both ways, by alignment with its endless repeat.

use std::ops::Range;

use super::RecordText;
use super::array::TandemArray;
use super::consensus;
use super::decompose::{Decomposer, GAP_OPENING, GapRate};
use crate::cancel;

pub(super) const LONGEST_UNIT: usize = 19;
const SHORTEST_ARRAY: usize = 50;
/// An array has at most one edit in this many letters. A short unit fits any stretch that is rich in its
/// letters with about one in three.
const LETTERS_PER_EDIT: u64 = 4;
/// An array with less [`evidence`] than this needs a core, which is a part with fewer edits.
const AMPLE_EVIDENCE: i64 = 50;
/// A core has at most one edit in this many letters.
const CORE_LETTERS_PER_EDIT: u64 = 5;
/// The fewest letters of a core, besides one copy and [`CORE_LETTERS_PER_EDIT`] for each edit.
const CORE_LETTERS: usize = 20;
/// A recurring q-gram scores this much, and any other loses 1.
const RECURRENCE_SCORE: usize = 4;
/// The score at which a stretch is examined.
const SEED_SCORE: usize = 8 * RECURRENCE_SCORE;
/// The most letters from which a unit is chosen.
const MOST_EXAMINED: usize = 1000;

/// How far an array is beyond chance, in letters. One copy is no evidence, since the unit was read from it.
pub(super) fn evidence(len: usize, unit_len: usize, edits: u64) -> i64 {
    len as i64 - unit_len as i64 - (LETTERS_PER_EDIT * edits) as i64
}

/// A repeat of a short unit. The unit may be one letter.
pub(super) struct ShortRepeat {
    pub(super) range: Range<usize>,
    pub(super) edits: u64,
    unit: Vec<u8>,
    /// The position from which the repeat was extended both ways.
    origin: usize,
}

impl ShortRepeat {
    pub(super) fn evidence(&self) -> i64 {
        evidence(self.range.len(), self.unit.len(), self.edits)
    }

    /// The repeat's copies, unless it is a run of one letter.
    pub(super) fn array(&self, text: &RecordText) -> Option<TandemArray> {
        (self.unit.len() > 1).then(|| self.decomposed(text, self.range.clone()))
    }

    /// Cuts a range into copies, with no gap. The unit is rotated to begin as the range does.
    fn decomposed(&self, text: &RecordText, range: Range<usize>) -> TandemArray {
        let letters = &text.letters[range.clone()];
        let mut unit = self.unit.clone();
        let shared = |phase: usize| {
            let pairs = unit.iter().cycle().skip(phase).zip(letters).take(unit.len());
            pairs.take_while(|(a, b)| a == b).count()
        };
        let phase = (0..unit.len()).max_by_key(|&phase| shared(phase)).unwrap_or(0);
        unit.rotate_left(phase);
        let decomposer = Decomposer::new(vec![unit.clone()], false, GapRate(GapRate::WHOLE));
        let mut copies = decomposer.cheapest(letters, 0..letters.len(), &|_| ());
        let first = range.start as u64;
        for copy in &mut copies {
            copy.range = first + copy.range.start..first + copy.range.end;
        }
        let array = TandemArray::new(copies, |_| unit.len());
        TandemArray { found_unit: Some(unit), ..array }
    }
}

/// The length and edits of the prefix of `letters` that saves most as a repeat of `unit`, in any rotation.
/// The prefix passes no stretch that would be cheaper as a gap.
fn extension<'a>(
    letters: impl Iterator<Item = &'a u8>,
    unit: &[u8],
    rate: GapRate,
) -> (usize, u64) {
    const EDIT: i64 = GapRate::WHOLE as i64;
    // For each letter of the unit, the fewest edits of an alignment that ends with that letter.
    let mut column = vec![0u32; unit.len()];
    let mut best = (0, 0);
    let mut best_gain = 0;
    for (&letter, len) in letters.zip(1usize..) {
        if len % (1 << 16) == 0 {
            cancel::check();
        }
        let mut diagonal = column[unit.len() - 1];
        let mut above = u32::MAX - 1;
        let mut edits = u32::MAX;
        for (cell, &wanted) in column.iter_mut().zip(unit) {
            above = (diagonal + u32::from(letter != wanted)).min(above.min(*cell) + 1);
            diagonal = std::mem::replace(cell, above);
            edits = edits.min(above);
        }
        // Deletions may pass the unit's end.
        for (cell, deleted) in column.iter_mut().zip(above + 1..) {
            *cell = deleted.min(*cell);
        }
        let gain = len as i64 * rate.0 as i64 - i64::from(edits) * EDIT;
        if gain > best_gain || edits == 0 {
            best_gain = gain;
            best = (len, edits.into());
        } else if gain + GAP_OPENING * EDIT < best_gain {
            break;
        }
    }
    best
}

/// The shortest string of which `unit` is whole copies.
fn primitive_root(unit: &[u8]) -> &[u8] {
    let divides = |&len: &usize| unit.chunks(len).all(|chunk| *chunk == unit[..len]);
    &unit[..(1..unit.len()).find(divides).unwrap_or(unit.len())]
}

/// The least rotation of a unit, padded with zeros.
fn least_rotation(unit: &[u8]) -> [u8; LONGEST_UNIT] {
    let rotation = |phase: usize| unit[phase..].iter().chain(&unit[..phase]);
    let phase = (0..unit.len()).min_by(|&a, &b| rotation(a).cmp(rotation(b))).unwrap_or(0);
    let mut least = [0; LONGEST_UNIT];
    least[..unit.len()].copy_from_slice(unit);
    least[..unit.len()].rotate_left(phase);
    least
}

/// The middle of a range, of at most [`MOST_EXAMINED`] letters.
fn middle(range: &Range<usize>) -> Range<usize> {
    let spare = range.len().saturating_sub(MOST_EXAMINED) / 2;
    range.start + spare..range.end - spare
}

struct Scan<'a> {
    text: &'a RecordText,
    rate: GapRate,
}

impl<'a> Scan<'a> {
    fn new(text: &'a RecordText, rate: GapRate, letters_per_edit: u64) -> Self {
        Self { text, rate: GapRate(rate.0.min(GapRate::WHOLE / letters_per_edit)) }
    }

    /// The end of each q-gram that also stands at most [`LONGEST_UNIT`] letters before, and the least such
    /// distance.
    fn recurrences(&self, range: Range<usize>) -> impl Iterator<Item = (usize, usize)> {
        const SLOTS: usize = 1 << 10;
        let is_nucleotide = self.text.is_nucleotide();
        // A slot holds five bases, or a hash of three other letters.
        let (q, bits) = if is_nucleotide { (5, 2) } else { (3, 4) };
        let mut latest = [0u32; SLOTS];
        let mut slot = 0;
        let mut known = 0;
        let letters = &self.text.letters[range.clone()];
        (range.start + 1..).zip(letters).filter_map(move |(end, &letter)| {
            if end % (1 << 16) == 0 {
                cancel::check();
            }
            let code = if is_nucleotide { letter >> 1 & 3 } else { letter };
            slot = (slot << bits ^ usize::from(code)) % SLOTS;
            let is_known = !is_nucleotide || b"ACTG"[usize::from(code)] == letter;
            known = if is_known { known + 1 } else { 0 };
            let before = std::mem::replace(&mut latest[slot], end as u32) as usize;
            let distance = end - before;
            (distance <= LONGEST_UNIT && before > 0 && known >= q + distance)
                .then_some((end, distance))
        })
    }

    /// The first stretch of a range in which q-grams recur more often than by chance.
    fn first_seed(&self, range: Range<usize>) -> Option<Range<usize>> {
        let mut seed = range.start..range.start;
        let mut score = 0usize;
        self.recurrences(range).find_map(|(end, distance)| {
            score = score.saturating_sub(end - seed.end - 1);
            seed = if score == 0 { end - distance } else { seed.start }..end;
            score += RECURRENCE_SCORE;
            (score >= SEED_SCORE).then(|| seed.clone())
        })
    }

    fn extended(&self, unit: &[u8], origin: usize, room: &Range<usize>) -> ShortRepeat {
        let unit = primitive_root(unit).to_vec();
        let reversed: Vec<_> = unit.iter().rev().copied().collect();
        let letters = &self.text.letters;
        let before = extension(letters[room.start..origin].iter().rev(), &reversed, self.rate);
        let after = extension(letters[origin..room.end].iter(), &unit, self.rate);
        let range = origin - before.0..origin + after.0;
        ShortRepeat { range, edits: before.1 + after.1, unit, origin }
    }

    /// The repeat of the unit that has most evidence within `examined`, extended as far as `room` allows.
    fn best_repeat(&self, examined: Range<usize>, room: &Range<usize>) -> Option<ShortRepeat> {
        let proposal = |(end, len): (usize, usize)| {
            (len, least_rotation(&self.text.letters[end - len..end]), end - len)
        };
        let mut proposals: Vec<_> = self.recurrences(examined.clone()).map(proposal).collect();
        proposals.sort_unstable();
        let of_length = |proposals: &[(usize, [u8; LONGEST_UNIT], usize)]| {
            let commonest = proposals.chunk_by(|a, b| a.1 == b.1).max_by_key(|same| same.len())?;
            let (len, unit, origin) = commonest[commonest.len() / 2];
            (proposals.len() > 1).then(|| self.extended(&unit[..len], origin, &examined))
        };
        let repeats = proposals.chunk_by(|a, b| a.0 == b.0).filter_map(of_length);
        let best = repeats.min_by_key(|repeat| -repeat.evidence())?;
        Some(self.extended(&best.unit, best.origin, room))
    }

    /// The repeat of the consensus of a repeat's copies, unless that consensus is the repeat's unit.
    fn polished(&self, repeat: &ShortRepeat, room: &Range<usize>) -> Option<ShortRepeat> {
        if repeat.unit.len() < consensus::SHORTEST || repeat.range.is_empty() {
            return None;
        }
        let TandemArray { copies, found_unit, .. } =
            repeat.decomposed(self.text, middle(&repeat.range));
        let draft = found_unit?;
        let unit = consensus::of_copies(self.text, &Vec::from_iter(&copies), &draft);
        (unit != draft).then(|| self.extended(&unit, repeat.origin, room))
    }

    /// The best repeat near a seed, which may be chance.
    fn repeat_at(&self, seed: &Range<usize>, room: &Range<usize>) -> Option<ShortRepeat> {
        let examined = seed.start.saturating_sub(LONGEST_UNIT).max(room.start)
            ..room.end.min(seed.end + SHORTEST_ARRAY);
        let better = |other: Option<ShortRepeat>, repeat: ShortRepeat| {
            other.filter(|other| other.evidence() > repeat.evidence()).unwrap_or(repeat)
        };
        let mut repeat = self.best_repeat(examined.clone(), room)?;
        // The unit of an array's beginning may not be that of the rest.
        if repeat.range.len() > examined.len() {
            repeat = better(self.best_repeat(middle(&repeat.range), room), repeat);
        }
        Some(better(self.polished(&repeat, room), repeat))
    }

    /// Whether a repeat is more than chance gives: by its evidence alone, or by a core around its origin.
    fn is_convincing(&self, repeat: &ShortRepeat) -> bool {
        if repeat.evidence() >= AMPLE_EVIDENCE {
            return true;
        }
        let strict = Self::new(self.text, self.rate, CORE_LETTERS_PER_EDIT);
        let ShortRepeat { range, edits, unit, .. } =
            strict.extended(&repeat.unit, repeat.origin, &repeat.range);
        range.len() >= CORE_LETTERS + unit.len() + (CORE_LETTERS_PER_EDIT * edits) as usize
    }

    /// Appends the repeats of a range to `found`, in order.
    fn find(&self, mut room: Range<usize>, found: &mut Vec<ShortRepeat>) {
        let mut from = room.start;
        while room.len() >= SHORTEST_ARRAY
            && let Some(seed) = self.first_seed(from..room.end)
        {
            from = seed.end;
            let Some(repeat) = self.repeat_at(&seed, &room) else { continue };
            if !self.is_convincing(&repeat) {
                // Each seed of a long repeat that is too diverged would extend it anew.
                from = from.max(repeat.range.end.saturating_sub(MOST_EXAMINED));
                continue;
            }
            from = from.max(repeat.range.end);
            if repeat.range.len() < SHORTEST_ARRAY {
                continue;
            }
            // The seed may belong to another repeat, before this one.
            if seed.start < repeat.range.start {
                let start = seed.start.saturating_sub(SHORTEST_ARRAY).max(room.start);
                self.find(start..repeat.range.start, found);
            }
            room.start = repeat.range.end;
            found.push(repeat);
        }
    }
}

/// The repeats of short units in a range of a record, in order. They do not overlap.
pub(super) fn find(text: &RecordText, range: Range<usize>, rate: GapRate) -> Vec<ShortRepeat> {
    let mut found = Vec::new();
    Scan::new(text, rate, LETTERS_PER_EDIT).find(range, &mut found);
    found
}
