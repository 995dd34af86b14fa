//! Cuts a circle that was written with its beginning again at its end.

mod lengths;
mod lower_bounds;
mod overlap;

use lengths::best_of;

use super::Circle;
use crate::align::Threshold;
use crate::error::Result;
use crate::seq::{Reading, Strand};

/// What is left of a circle after trimming.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trimmed {
    /// The circle is left whole, since it has no overlap, or too short a one.
    Whole,
    /// The circle is left whole, since the unit that it repeats is shorter than [`Trimmer::min_length`].
    TandemRepeat,
    /// Only the circle's first `len` letters are kept.
    Cut {
        /// The number of letters that are kept.
        len: u64,
        /// The overlap's fewest edits from a beginning of one turn, repeated without end.
        edits: u64,
    },
}

/// Finds where circles begin again, as assemblers often leave them.
///
/// Each length leaves an overlap, which has some edits. Of the lengths whose edits are within `k`, the
/// one with the least length plus three times its edits is a turn, and the shortest on a tie.
///
/// ```
/// use slpcpm::{Circle, Trimmed, Trimmer};
///
/// let contig = Circle::new("GATTACAGGCATCGTTAGCCGATTACAGG", None)?;
/// let trimmer = Trimmer::default().min_overlap(5).min_length(10);
/// assert_eq!(trimmer.trim(&contig)?, Trimmed::Cut { len: 20, edits: 0 });
/// # Ok::<(), slpcpm::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Trimmer {
    k: Threshold,
    min_overlap: u64,
    min_length: u64,
    keeps_whole_turns: bool,
    /// Whether a noisy overlap is sought where there is none within `k`.
    allows_noise: bool,
}

/// Allows [5% edits](Self::EDITS). Failing that, a heuristic looks for an overlap with up to 15%.
impl Default for Trimmer {
    fn default() -> Self {
        Self { allows_noise: true, ..Self::within(Self::EDITS) }
    }
}

impl Trimmer {
    /// The default edits of an overlap. The ends of a polished assembly agree within this.
    pub const EDITS: Threshold = Threshold::percent(5);
    /// The default of [`min_overlap`](Self::min_overlap).
    pub const MIN_OVERLAP: u64 = 20;
    /// The default of [`min_length`](Self::min_length).
    pub const MIN_LENGTH: u64 = 100;

    /// A trimmer that allows `k` edits in the overlap. A percentage is of the overlap.
    /// More than 5% of an overlap is allowed only up to 10,000 edits, and no `k` allows more than 100,000.
    pub fn within(k: Threshold) -> Self {
        Self {
            k,
            min_overlap: Self::MIN_OVERLAP,
            min_length: Self::MIN_LENGTH,
            keeps_whole_turns: false,
            allows_noise: false,
        }
    }

    /// The shortest overlap that is cut off: 20 letters by default.
    pub fn min_overlap(self, min_overlap: u64) -> Self {
        Self { min_overlap, ..self }
    }

    /// The shortest turn that is a circle: 100 letters by default.
    pub fn min_length(self, min_length: u64) -> Self {
        Self { min_length, ..self }
    }

    /// Cuts only a last, partial turn, so that a multimer stays one.
    pub fn keep_whole_turns(self, keeps_whole_turns: bool) -> Self {
        Self { keeps_whole_turns, ..self }
    }

    /// Whether what follows the first `turn` letters is long and alike enough to be an overlap, without the
    /// N that it shares with the beginning. Any two runs of N are equal, so they are evidence of nothing.
    fn is_evident(&self, reading: Reading, letters: &[u8], turn: usize, edits: usize) -> bool {
        let overlap = letters.len() - turn;
        let unknown = |part: &[u8]| match reading {
            Reading::Nucleotide => memchr::memchr_iter(b'N', part).count(),
            _ => 0,
        };
        // An overlap that is longer than the circle faces it several times.
        let faced =
            overlap / turn * unknown(&letters[..turn]) + unknown(&letters[..overlap % turn]);
        let known = (overlap - unknown(&letters[turn..]).min(faced)) as u64;
        known >= self.min_overlap.max(1) && edits as u64 <= self.k.edits_for(known)
    }

    /// Says how much of a circle to keep.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`](crate::Error::Limit) after some ten seconds, which a megabase of satellite or
    /// of noisy overlap takes.
    pub fn trim(&self, circle: &Circle) -> Result<Trimmed> {
        let letters = circle.read_as(circle.reading, Strand::Forward);
        let all = letters.len();
        let (mut turn, mut edits) =
            best_of(&letters, self.k, 1..=all)?.expect("its own length has no edits");
        if !self.is_evident(circle.reading, &letters, turn, edits) {
            let noisy = self.allows_noise.then(|| overlap::one_turn(&letters, circle.reading));
            match noisy.flatten().filter(|&(turn, _)| (all - turn) as u64 >= self.min_overlap) {
                Some(found) => (turn, edits) = found,
                None => return Ok(Trimmed::Whole),
            }
        }
        if (turn as u64) < self.min_length {
            return Ok(Trimmed::TandemRepeat);
        }
        // Edits move the end of the last whole turn by no more than their number.
        let about = (all + edits) / turn * turn;
        let len = if !self.keeps_whole_turns || about == turn {
            turn
        } else if all <= about + edits {
            return Ok(Trimmed::Whole);
        } else {
            best_of(&letters, self.k, about - edits..=about + edits)?.map_or(about, |(len, _)| len)
        };
        Ok(Trimmed::Cut { len: len as u64, edits: edits as u64 })
    }
}
