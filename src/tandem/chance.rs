//! How near random letters come to being copies of a unit, and so which arrays mean nothing.

use super::RecordText;
use super::array::TandemArray;
use super::decompose::{Decomposer, GAP_OPENING, GapRate};

/// The letters of each random text.
const TRIED: usize = 2000;
/// Random DNA is drawn from each of these, for 30%, 50% and 70% GC.
const BASES: [&[u8]; 3] = [b"AAAAAAATTTTTTTCCCGGG", b"ACGT", b"AAATTTCCCCCCCGGGGGGG"];

/// The whole percentage of edits with which random letters are cut into copies of the units. For DNA it is the
/// least over several GC contents. Other random letters are drawn from the units.
pub(super) fn distance(units: Vec<Vec<u8>>, is_nucleotide: bool) -> f64 {
    let alphabets = if is_nucleotide { BASES.map(Vec::from).into() } else { vec![units.concat()] };
    let decomposer = Decomposer::new(units, is_nucleotide, GapRate(GapRate::WHOLE));
    let percent = |alphabet: &Vec<u8>| {
        let states = std::iter::successors(Some(1u64), |state| {
            Some(state.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(1))
        });
        let letter = |state: u64| alphabet[(state >> 33) as usize % alphabet.len()];
        let random: Vec<_> = states.take(TRIED).map(letter).collect();
        let copies = decomposer.cheapest(&random, 0..TRIED, &|_| ());
        let saved: u64 = copies.iter().map(|copy| copy.span().len() as u64 - copy.edits).sum();
        (100.0 * (TRIED as u64 - saved) as f64 / TRIED as f64).round()
    };
    alphabets.iter().map(percent).fold(100.0, f64::min)
}

/// The highest whole K at which random letters give no array, if they are `distance` percent from the units.
pub(super) fn highest_k(distance: f64) -> f64 {
    /// Some stretches of a long random text are nearer than its mean, by up to this percentage.
    const MARGIN: f64 = 11.0;

    (distance - MARGIN).max(distance / 3.0).floor()
}

/// The percentage by which chance repeats are closer in a record than is usually allowed for. It is what the
/// record's GC or AT content lacks of 20%, up to 15%.
pub(super) fn skew(text: &RecordText) -> i64 {
    if !text.is_nucleotide() {
        return 0;
    }
    let count = |pair: [u8; 2]| {
        text.letters.iter().filter(|&&letter| letter == pair[0] || letter == pair[1]).count()
    };
    let [weak, strong] = [*b"AT", *b"GC"].map(count);
    (20 - (100 * weak.min(strong) / (weak + strong).max(1)) as i64).clamp(0, 15)
}

/// Whether an array is more than chance gives at a record's end.
///
/// An array inside a record parts a gap in two, and so must save what a gap costs to open. One at an end need
/// save nothing. It counts if it saves as much anyway, or would save two edits even at half the rate.
pub(super) fn is_exceeded_by(array: &TandemArray, rate: GapRate) -> bool {
    let span = array.span();
    let edits = array.edits() as i64;
    rate.up_to(span.len()) / 2 - edits >= 2 || rate.of(span) - edits >= GAP_OPENING
}
