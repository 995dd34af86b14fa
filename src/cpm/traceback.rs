//! A shortest alignment of a whole linear pattern with a whole text.
//!
//! A small alignment is traced back through its stored waves. A large one is first cut in two where the waves
//! from its two ends meet, so memory stays linear in the number of edits. Strings that are at hand as letters
//! take bands instead, where that is cheaper.

use std::ops::RangeInclusive;

use super::cut_off::CutOff;
use super::single::{Anchors, SingleAnchor};
use super::strings::Strings;
use crate::align::myers;
use crate::align::waves::Wave;
use crate::align::{Cigar, Step};
use crate::cost;
use crate::pillar::Pillar;
use crate::tuning::FastPath;

/// The most wave cells that are stored for tracing back: 16 MiB.
const MOST_CELLS: usize = 1 << 21;
/// Under a cut-off, this many times [`MOST_CELLS`] are stored, since halves could not use the cut-off.
const CUT_OFF_FACTOR: usize = 4;
/// The first guess at the edits that the difference in length does not explain.
const FIRST_GUESS: u64 = 32;

/// About how many cells the waves have that align `m` letters with `n` in `edits` edits. They keep to the
/// diagonals that can still reach the end.
fn cells(m: u64, n: u64, edits: u64) -> u64 {
    edits * (edits + 1).saturating_sub(m.abs_diff(n))
}

/// The nanoseconds for aligning `m` letters with `n` in up to `edits` edits, by waves or by bands.
pub(crate) fn cost(m: u64, n: u64, edits: u64) -> f64 {
    let by_waves = cost::WAVE_CELL * cells(m, n, edits) as f64;
    myers::traceback::cost(n, edits).map_or(by_waves, |by_bands| by_bands.min(by_waves))
}

/// The pattern's and the text's letters, if they are at hand and bands would align them sooner than waves.
fn for_bands<'a, B: Anchors>(strings: &Strings<'a, B>, edits: u64) -> Option<(&'a [u8], &'a [u8])> {
    let Strings { m, n, rules, .. } = *strings;
    let is_cheaper = cost(m, n, edits) < cost::WAVE_CELL * cells(m, n, edits) as f64;
    if !is_cheaper
        || m.min(n) == 0
        || rules.hamming
        || !FastPath::BandAlignment.is_on(rules.without)
    {
        return None;
    }
    let [_, (pattern, text)] = B::letters_around(strings, 0, 0);
    (pattern.len() as u64 == m).then_some((pattern, text))
}

/// Whether [`align_at`] may cut an alignment in two. If not, it breaks ties alike in a whole and in its parts.
pub(crate) fn is_halved(m: u64, n: u64, edits: u64) -> bool {
    cells(m, n, edits) > MOST_CELLS as u64
}

/// Aligns two strings that are exactly `edits` apart.
pub(crate) fn align_at<B: Anchors>(strings: &Strings<B>, edits: u64, cigar: &mut Cigar) {
    if let Some((pattern, text)) = for_bands(strings, edits) {
        let found = myers::traceback::align(pattern, text, strings.rules.has_codes, edits, cigar);
        return assert_eq!(found, Some(edits));
    }
    if is_halved(strings.m, strings.n, edits) {
        return halve(strings, edits, cigar);
    }
    let waves = Waves::spread(strings, edits, None, usize::MAX);
    waves.expect("an alignment with this many edits exists").trace_back(strings, cigar);
}

/// Aligns two strings, unless they are more than `bound` edits apart. The time follows their true
/// distance.
pub(crate) fn align_within<B: Anchors>(
    strings: &Strings<B>,
    bound: u64,
    cigar: &mut Cigar,
) -> Option<u64> {
    let mut spare = FIRST_GUESS;
    loop {
        let guess = bound.min(strings.m.abs_diff(strings.n) + spare);
        let edits = align_below(strings, guess, None, cigar);
        if edits.is_some() || guess == bound {
            return edits;
        }
        spare *= 4;
    }
}

/// Aligns two strings if a path of at most `bound` edits stays below the cut-off. Returns an upper
/// bound on the alignment's edits, which without a cut-off is exact.
pub(crate) fn align_below<B: Anchors>(
    strings: &Strings<B>,
    bound: u64,
    cut_off: Option<&CutOff>,
    cigar: &mut Cigar,
) -> Option<u64> {
    if let Some((pattern, text)) = for_bands(strings, bound).filter(|_| cut_off.is_none()) {
        return myers::traceback::align(pattern, text, strings.rules.has_codes, bound, cigar);
    }
    let mut most_cells = MOST_CELLS;
    if cut_off.is_some() {
        // There is usually no such path, and then storing would be in vain.
        Waves::spread(strings, bound, cut_off, 0)?;
        most_cells *= CUT_OFF_FACTOR;
    }
    let waves = Waves::spread(strings, bound, cut_off, most_cells)?;
    if waves.stored.len() as u64 == waves.edits {
        waves.trace_back(strings, cigar);
    } else if cut_off.is_some() {
        return align_below(strings, waves.edits, None, cigar);
    } else {
        align_at(strings, waves.edits, cigar);
    }
    Some(waves.edits)
}

/// The diagonals from which the far corner is within `spare` more edits.
fn useful_diagonals<B: Pillar>(strings: &Strings<B>, spare: u64) -> RangeInclusive<i64> {
    let m = strings.m as i64;
    let n = strings.n as i64;
    (n - m - spare as i64).max(-m)..=(n - m + spare as i64).min(n)
}

/// The waves from the first corner to the far one.
struct Waves {
    edits: u64,
    /// For as many of the waves before the last as fit: the lowest diagonal, and its place in
    /// `reaches`.
    stored: Vec<(i64, usize)>,
    reaches: Vec<i64>,
}

impl Waves {
    fn spread<B: Anchors>(
        strings: &Strings<B>,
        bound: u64,
        cut_off: Option<&CutOff>,
        most_cells: usize,
    ) -> Option<Self> {
        let m = strings.m as i64;
        let goal = strings.n as i64 - m;
        if goal.unsigned_abs() > bound {
            return None;
        }
        let mut extender = strings.anchor(0, 0);
        let mut wave = Wave::<i64, true>::new(&mut extender, bound);
        let mut waves = Self { edits: 0, stored: Vec::new(), reaches: Vec::new() };
        while wave.reach_on(goal) < m {
            if waves.edits == bound {
                return None;
            }
            if waves.reaches.len() < most_cells {
                waves.stored.push((wave.lowest_diagonal(), waves.reaches.len()));
                waves.reaches.extend_from_slice(wave.reaches());
            }
            waves.edits += 1;
            wave.advance(&mut extender);
            if let Some(cut_off) = cut_off {
                wave.drop_short_of(&mut extender, cut_off.least_reach(waves.edits));
            }
            if !wave.keep(useful_diagonals(strings, bound - waves.edits)) {
                return None;
            }
        }
        Some(waves)
    }

    /// Walks back from the far corner. The cell (y, d) always costs the number of waves left.
    fn trace_back<B: Pillar>(&self, strings: &Strings<B>, cigar: &mut Cigar) {
        let mut backwards = Cigar::default();
        let mut y = strings.m as i64;
        let mut d = strings.n as i64 - y;
        let mut reaches = &self.reaches[..];
        for &(low, first) in self.stored.iter().rev() {
            let wave;
            (reaches, wave) = reaches.split_at(first);
            let source = |step: Step| d + step.rows() as i64 - step.columns() as i64;
            let landing = |step: Step| {
                let reach = wave.get(usize::try_from(source(step) - low).ok()?)?;
                Some(((reach + step.rows() as i64).min(y), step))
            };
            let (landing, step) = [Step::Insertion, Step::Deletion, Step::Mismatch]
                .into_iter()
                .filter_map(landing)
                .max_by_key(|&(landing, _)| landing)
                .expect("every cell comes from one of the wave before");
            backwards.push(Step::Match, (y - landing) as u64);
            backwards.push(step, 1);
            y = landing - step.rows() as i64;
            d = source(step);
        }
        backwards.push(Step::Match, y as u64);
        cigar.extend(backwards.steps().iter().rev().copied());
    }
}

/// The wave of `spent` edits, out of `edits` in all, from one corner.
fn wave_after<B: Pillar, const FORWARD: bool>(
    strings: &Strings<B>,
    mut extender: SingleAnchor<B>,
    spent: u64,
    edits: u64,
) -> Wave<i64, FORWARD> {
    let mut wave = Wave::new(&mut extender, spent);
    for spent in 1..=spent {
        wave.advance(&mut extender);
        wave.keep(useful_diagonals(strings, edits - spent));
    }
    wave
}

/// Aligns two strings that are exactly `edits` apart, as two halves with half of those each.
fn halve<B: Anchors>(strings: &Strings<B>, edits: u64, cigar: &mut Cigar) {
    let Strings { m, n, .. } = *strings;
    let first_edits = edits / 2;
    let second_edits = edits - first_edits;
    let (y, t) = {
        let forward = wave_after::<B, true>(strings, strings.anchor(0, 0), first_edits, edits);
        let backward = wave_after::<B, false>(strings, strings.anchor(n, m), second_edits, edits);
        let meets =
            |&(d, y): &(i64, i64)| backward.reach_on(n as i64 - m as i64 - d) >= m as i64 - y;
        let (d, y) = forward.cells().find(meets).expect("the strings are this many edits apart");
        (y as u64, (y + d) as u64)
    };
    align_at(&strings.narrowed(0..t).of_stretch(0, y), first_edits, cigar);
    align_at(&strings.narrowed(t..n).of_stretch(y.into(), m - y), second_edits, cigar);
}
