//! A circle's distance from references.

use super::strands::{Distance, PreparedStrands};
use super::{Circle, gaps};
use crate::align::threshold::MAX_EDITS;
use crate::align::{Cigar, Segment, Step, Threshold, percentage};
use crate::cpm::bytes::check_memory;
use crate::error::Result;
use crate::seq::iupac::count_codes;
use crate::seq::{Reading, Strand, Turn};

/// The default k, as a percentage. Unrelated DNA is about 50% apart, so this is generous and still tells
/// related circles from unrelated ones.
const DEFAULT_PERCENT: u64 = 30;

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
    lengths: [u64; 2],
}

impl Comparison {
    /// The percentage of the alignment's columns that match, rounded down to two decimals.
    pub fn identity(&self) -> f64 {
        percentage(self.matches, self.matches + self.edits)
    }

    /// The alignment, cut where it passes the origin of the circle or of the reference. The circle
    /// as it was given takes the part of the pattern, and the reference that of the text.
    pub fn segments(&self) -> Vec<Segment> {
        Segment::cut(&self.steps, self.turn.strand, [self.turn.offset, 0], self.lengths)
    }
}

impl Circle {
    /// Finds the reference and the turn with the fewest edits, if those are within `k`.
    ///
    /// A percentage is of the repeated reference. The default `k` is 30%, or
    /// [`Searcher::MAX_EDITS`](crate::Searcher::MAX_EDITS) if that is less. The time follows the true
    /// distance. Of references with equal edits, the one with the fewest copies wins, and then the first. The
    /// references are read by this circle's rules.
    ///
    /// # Errors
    ///
    /// If `k` comes to more than the limit, or the circle is too long for the memory.
    pub fn compare(&self, references: &[Self], k: Option<Threshold>) -> Result<Option<Comparison>> {
        self.closest(references, k, false, Self::MAX_COPIES.get(), u64::MAX)
    }

    /// As [`compare`](Self::compare), but with no more than `ceiling` edits whatever `k` comes to.
    pub(crate) fn closest(
        &self,
        references: &[Self],
        k: Option<Threshold>,
        iupac: bool,
        max_copies: u64,
        ceiling: u64,
    ) -> Result<Option<Comparison>> {
        let iupac = iupac && self.reading == Reading::Nucleotide;
        let has_codes = |text: &[u8]| iupac && count_codes(text) > 0;
        let mut trials = Vec::with_capacity(references.len());
        for (index, reference) in references.iter().enumerate() {
            let copies = ((2 * self.len() / reference.len()).div_ceil(2)).clamp(1, max_copies);
            let len = copies * reference.len();
            let k = match k {
                Some(k) => k.checked_for(len)?,
                None => (len * DEFAULT_PERCENT / 100).min(MAX_EDITS.into()),
            };
            trials.push((self.len().abs_diff(len), copies, index, k.min(ceiling)));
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
        let mut best: Option<(u64, u64, usize, Turn)> = None;
        for (gap, copies, index, k) in trials {
            let k = best.map_or(k, |(edits, ..)| k.min(edits));
            let closest = |text: Vec<u8>| match has_codes(&text) {
                true => strands.closest_with_codes(&text, k),
                false => strands.closest(self.strands(), &text, k),
            };
            if gap <= k
                && let Some(found) = closest(repeated(index, copies))
            {
                let found = (found.edits, copies, index, found.turn);
                best = Some(best.map_or(found, |best| best.min(found)));
            }
        }
        Ok(best.map(|(edits, copies, reference, turn)| {
            let mut text = repeated(reference, copies);
            let (turned, cigar) = match has_codes(&text) {
                true => strands.align_with_codes(&mut text, Distance { edits, turn }),
                false => strands.align(&text, Distance { edits, turn }),
            };
            let cigar = gaps::with_fewest_gaps(&cigar, turned, &text);
            let matching = cigar.steps().iter().filter(|&&(step, _)| step == Step::Match);
            Comparison {
                reference,
                copies,
                turn,
                edits,
                cigar: cigar.to_string(),
                overlap: 0,
                matches: matching.map(|&(_, count)| count).sum(),
                lengths: [self.len(), references[reference].len()],
                steps: cigar,
            }
        }))
    }
}
