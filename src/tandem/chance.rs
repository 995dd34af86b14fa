//! How near random letters come to being copies of a unit, and so which arrays mean nothing.

use super::RecordText;
use super::array::TandemArray;
use super::decompose::{Decomposer, GAP_OPENING, GapRate};
use super::microsatellites::evidence;

/// The letters of each random text.
const TRIED: usize = 2000;
/// The GC contents that the default K allows for, in steps of [`GC_STEP`] percent.
pub(super) const USUAL_GC: [usize; 3] = [6, 10, 14];
const GC_STEP: usize = 5;
pub(super) const GC_STEPS: usize = 100 / GC_STEP;
/// A shorter record may be nothing but an array, so its GC content tells nothing of chance.
const SHORTEST_JUDGED: usize = 1000;
/// Some stretches of a long random text are nearer to a repeat than its mean, by up to this percentage.
const MARGIN: f64 = 11.0;

/// The bases that random DNA with this many steps of GC is drawn from.
fn bases(gc: usize) -> Vec<u8> {
    if 2 * gc == GC_STEPS {
        return b"ACGT".into();
    }
    let weak = GC_STEPS - gc;
    [(b'A', weak), (b'T', weak), (b'C', gc), (b'G', gc)]
        .into_iter()
        .flat_map(|(base, count)| vec![base; count])
        .collect()
}

/// The whole percentage of edits with which random letters are cut into copies of the units. For DNA it is the
/// least over the contents `gc`. Other random letters are drawn from the units.
pub(super) fn distance(units: Vec<Vec<u8>>, is_nucleotide: bool, gc: &[usize]) -> f64 {
    let alphabets =
        if is_nucleotide { gc.iter().copied().map(bases).collect() } else { vec![units.concat()] };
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
    (distance - MARGIN).max(distance / 3.0).floor()
}

/// A record's percentage of G and C among its bases, if it is DNA.
fn gc_content(text: &RecordText) -> Option<f64> {
    let count = |pair: [u8; 2]| {
        text.letters.iter().filter(|&&letter| letter == pair[0] || letter == pair[1]).count()
    };
    let [weak, strong] = text.is_nucleotide().then(|| [*b"AT", *b"GC"].map(count))?;
    Some(100.0 * strong as f64 / (weak + strong).max(1) as f64)
}

/// A record's GC content in steps, rounded away from the middle, if it is outside the usual contents.
pub(super) fn unusual_gc(text: &RecordText) -> Option<usize> {
    let steps =
        gc_content(text).filter(|_| text.letters.len() >= SHORTEST_JUDGED)? / GC_STEP as f64;
    let gc = if 2.0 * steps < GC_STEPS as f64 { steps.floor() } else { steps.ceil() } as usize;
    (!(USUAL_GC[0]..=USUAL_GC[2]).contains(&gc)).then_some(gc)
}

/// The percentage by which chance repeats are closer in a record than is usually allowed for. It is what the
/// record's GC or AT content lacks of 20%, up to 15%.
pub(super) fn skew(text: &RecordText) -> i64 {
    gc_content(text).map_or(0, |gc| (20 - gc.min(100.0 - gc) as i64).clamp(0, 15))
}

/// Whether an array of a found unit may be chance, in a record of this [`skew`]. Chance gives only short arrays, whose
/// evidence grows with the skew.
pub(super) fn may_give_found(array: &TandemArray, text: &RecordText, skew: i64) -> bool {
    const LEAST_SKEW: i64 = 3;
    const LONGEST: usize = 250;

    let len = array.span().len();
    skew >= LEAST_SKEW
        && text.letters.len() >= SHORTEST_JUDGED
        && len <= LONGEST
        && evidence(len, array.unit_length as usize, array.edits()) < 30 + 2 * skew
}

/// Whether an array is closer to its units than random letters come, which are `distance` percent away. The
/// longer the array, the less its edits vary by chance.
pub(super) fn is_closer_than(array: &TandemArray, distance: f64) -> bool {
    /// The margin that stays at any length, since `distance` is an estimate.
    const LEAST_MARGIN: f64 = 4.0;
    /// The length up to which the whole [`MARGIN`] is needed.
    const SHORT: f64 = 500.0;

    let margin = MARGIN * (SHORT / array.span().len() as f64).sqrt();
    let k = (distance - margin.max(LEAST_MARGIN)).max(highest_k(distance));
    let savings = GapRate::of_percent(k).of(array.span()) - array.edits() as i64;
    savings >= GAP_OPENING || is_exceeded_by(array, GapRate::of_percent(highest_k(distance)))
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
