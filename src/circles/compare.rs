//! A circle's distance from references.

use super::strands::{Distance, PreparedStrands};
use super::{Circle, gaps};
use crate::align::threshold::MAX_EDITS;
use crate::align::{Cigar, Segment, Step, Threshold, percentage};
use crate::cpm::bytes::check_memory;
use crate::error::{Result, refuse};
use crate::seq::iupac::count_codes;
use crate::seq::{Reading, Strand, Turn};

/// The default k, as a percentage. Unrelated DNA is about 50% apart, so this is generous and still tells
/// related circles from unrelated ones.
const DEFAULT_PERCENT: u64 = 30;
/// In the choice of a reference, an edit weighs as much as this many N. `diff` weighs them alike.
const EDIT_WEIGHT: u64 = 3;

/// How a circle differs from the closest reference.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Comparison {
    /// The closest reference's index in the list.
    pub reference: usize,
    /// How often the reference was repeated: the ratio of the lengths, rounded, from 1 up to
    /// [`Circle::MAX_COPIES`].
    pub copies: u64,
    /// The turn of the circle that is closest.
    pub turn: Turn,
    /// The edit distance between the whole turned circle and the whole repeated reference.
    pub edits: u64,
    /// The alignment of the turned circle with the repeated reference, in SAM's `=`, `X`, `I` and `D`. `I` is
    /// a letter that only the circle has.
    pub cigar: String,
    /// The letters at the circle's end that repeat its beginning, and that the comparison leaves out. Only the
    /// `compare` task looks for such an overlap.
    pub overlap: u64,
    steps: Cigar,
    matches: u64,
    /// The N of the repeated reference, if they match any base.
    unknown: u64,
    lengths: [u64; 2],
}

impl Comparison {
    /// The percentage of the alignment's columns that match, rounded down to two decimals. A column in which
    /// the reference's N matches does not count.
    pub fn identity(&self) -> f64 {
        percentage(self.matches, self.matches + self.edits)
    }

    /// What makes one reference closer than another: the edits, and the N, which are no evidence.
    pub(crate) fn weight(&self) -> u64 {
        EDIT_WEIGHT * self.edits + self.unknown
    }

    /// The alignment, cut where it passes the origin of the circle or of the reference. The circle
    /// as it was given takes the part of the pattern, and the reference that of the text.
    pub fn segments(&self) -> Vec<Segment> {
        Segment::cut(&self.steps, self.turn.strand, [self.turn.offset, 0], self.lengths)
    }
}

/// The matches of an alignment, less those of any N in the `reference`, if that is given.
fn known_matches(cigar: &Cigar, reference: Option<&[u8]>) -> u64 {
    let mut column = 0;
    let mut matches = 0;
    for &(step, count) in cigar.steps() {
        if step == Step::Match {
            let letters = reference.map_or(&[][..], |all| &all[column..][..count as usize]);
            matches += count - memchr::memchr_iter(b'N', letters).count() as u64;
        }
        column += (count * step.columns()) as usize;
    }
    matches
}

impl Circle {
    /// Finds the reference and the turn with the fewest edits, if those are within `k`.
    ///
    /// A percentage is of the repeated reference. The default `k` is 30%, or
    /// [`Searcher::MAX_EDITS`](crate::Searcher::MAX_EDITS) if that is less. The time follows the true
    /// distance. Of references with equal edits, the one with the fewest copies wins, and then the first. The
    /// references are read by this circle's rules.
    ///
    /// An IUPAC code of a reference matches the bases that it stands for. N is free but no evidence: a
    /// percentage is of the other letters, and in the choice of a reference three N weigh as much as an edit.
    ///
    /// # Errors
    ///
    /// If `k` comes to more than the limit, or the circle is too long for the memory. If a reference has N, and
    /// no more than `k` other letters.
    pub fn compare(&self, references: &[Self], k: Option<Threshold>) -> Result<Option<Comparison>> {
        self.closest(references, k, true, Self::MAX_COPIES.get(), u64::MAX)
    }

    /// As [`compare`](Self::compare), but only up to a [`Comparison::weight`] of `ceiling`.
    pub(crate) fn closest(
        &self,
        references: &[Self],
        k: Option<Threshold>,
        iupac: bool,
        max_copies: u64,
        ceiling: u64,
    ) -> Result<Option<Comparison>> {
        let iupac = iupac && self.reading == Reading::Nucleotide;
        let has_codes = |text: &[u8]| {
            // The test for bases takes no branch, so a reference with no code is passed over by SIMD.
            let is_base = |letter: &u8| matches!(letter, b'A' | b'C' | b'G' | b'T');
            let is_plain =
                |part: &&[u8]| part.iter().fold(true, |all, letter| all & is_base(letter));
            iupac && text.chunks(256).any(|part| !is_plain(&part) && count_codes(part) > 0)
        };
        let mut trials = Vec::with_capacity(references.len());
        for (index, reference) in references.iter().enumerate() {
            let copies = ((2 * self.len() / reference.len()).div_ceil(2)).clamp(1, max_copies);
            let len = copies * reference.len();
            let unknown = if iupac { copies * reference.unknown } else { 0 };
            let known = len - unknown;
            let k = match k {
                Some(k) => k.checked_for(known)?,
                None => (known * DEFAULT_PERCENT / 100).min(MAX_EDITS.into()),
            };
            if unknown > 0 && known <= k {
                let cause = format!("its {known} letters other than N are no more than k = {k}");
                refuse!(MostlyN, "reference {} would match anything: {cause}", index + 1);
            }
            trials.push((self.len().abs_diff(len), copies, index, unknown, k));
        }
        // The nearest in length is the likeliest, and leaves the others fewer edits to spend.
        trials.sort_unstable();
        trials.retain(|&(gap, .., k)| gap <= k);
        let Some(most_edits) = trials.iter().map(|&(.., k)| k).max() else { return Ok(None) };
        check_memory(self.len())?;

        let strands = PreparedStrands::new(self, most_edits);
        let repeated = |index: usize, copies: u64| {
            references[index].read_as(self.reading, Strand::Forward).repeat(copies as usize)
        };
        let mut best: Option<(u64, u64, usize, u64, Distance)> = None;
        for (gap, copies, index, unknown, k) in trials {
            let most_weight = best.map_or(ceiling, |(weight, ..)| weight);
            let Some(for_edits) = most_weight.checked_sub(unknown) else { continue };
            let k = k.min(for_edits / EDIT_WEIGHT);
            let closest = |text: Vec<u8>| match has_codes(&text) {
                true => strands.closest_with_codes(&text, k),
                false => strands.closest(self.strands(), &text, k),
            };
            if gap <= k
                && let Some(found) = closest(repeated(index, copies))
            {
                let found = (EDIT_WEIGHT * found.edits + unknown, copies, index, unknown, found);
                best = Some(best.map_or(found, |best| best.min(found)));
            }
        }
        Ok(best.map(|(_, copies, reference, unknown, Distance { edits, turn })| {
            let mut text = repeated(reference, copies);
            let (turned, cigar) = match has_codes(&text) {
                true => strands.align_with_codes(&mut text, Distance { edits, turn }),
                false => strands.align(&text, Distance { edits, turn }),
            };
            let cigar = gaps::with_fewest_gaps(&cigar, turned, &text);
            let given = (unknown > 0).then(|| repeated(reference, copies));
            Comparison {
                reference,
                copies,
                turn,
                edits,
                cigar: cigar.to_string(),
                overlap: 0,
                matches: known_matches(&cigar, given.as_deref()),
                unknown,
                lengths: [self.len(), references[reference].len()],
                steps: cigar,
            }
        }))
    }
}
