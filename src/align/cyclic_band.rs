//! Aligns letters with a unit that is repeated without end, in a narrow band.

use std::ops::Range;

use crate::cancel;
use crate::simd::vectorized;

/// A row's edits, less the row's minimum. Lane `x` stands `x` letters after the row's first position.
pub(crate) type BandRow<const W: usize> = [u8; W];
pub(crate) const FAR: u8 = 100;
/// The lanes of the band in [`follow`]. Half as many lose one read in ten that has a gap of a dozen letters.
const WIDE: usize = 64;
/// [`follow`] stops once its score has fallen this many hundredths of an edit below its best.
const X_DROP: i64 = 4000;

#[inline(always)]
pub(crate) fn least<const W: usize>(row: BandRow<W>) -> u8 {
    row.into_iter().fold(u8::MAX, u8::min)
}

/// The first lane of `row` that holds `value`.
#[inline(always)]
pub(crate) fn lane_of<const W: usize>(row: BandRow<W>, value: u8) -> usize {
    let mut lanes = [u8::MAX; W];
    for lane in 0..W {
        lanes[lane] = if row[lane] == value { lane as u8 } else { u8::MAX };
    }
    least(lanes).into()
}

/// The lanes of `row` from `by` on, padded with [`FAR`]. For a constant `by`, this is one shuffle.
#[inline(always)]
fn moved<const W: usize>(row: BandRow<W>, by: isize) -> BandRow<W> {
    let mut lanes = [FAR; W];
    for (lane, value) in lanes.iter_mut().enumerate() {
        if let Some(&other) = row.get(lane.wrapping_add_signed(by)) {
            *value = other;
        }
    }
    lanes
}

/// The lanes of `row` from `by` on, for any shift up to `W`. The usual shifts are compiled as constants.
#[inline(always)]
pub(crate) fn shifted<const W: usize>(row: BandRow<W>, by: isize) -> BandRow<W> {
    match by {
        -1 => moved(row, -1),
        0 => row,
        1 => moved(row, 1),
        _ => *[[FAR; W], row, [FAR; W]].as_flattened()[W.wrapping_add_signed(by)..]
            .first_chunk()
            .expect("it is padded"),
    }
}

/// `W` letters from position `at`, with zeros beyond the ends of `letters`.
#[inline(always)]
pub(crate) fn window<const W: usize>(letters: &[u8], at: isize) -> BandRow<W> {
    match letters.get(at as usize..).and_then(<[u8]>::first_chunk) {
        Some(&all) => all,
        None => std::array::from_fn(|lane| {
            letters.get(lane.wrapping_add_signed(at)).copied().unwrap_or(0)
        }),
    }
}

/// The row after one more `letter` of the unit, `shift` positions on, and the minimum that was subtracted
/// from that row. `text` has the letter before each of the new row's positions.
#[inline(always)]
pub(crate) fn next_row<const W: usize>(
    row: BandRow<W>,
    shift: isize,
    text: BandRow<W>,
    letter: u8,
) -> (BandRow<W>, u8) {
    let diagonal = shifted(row, shift - 1);
    let above = shifted(row, shift);
    let mut next = [0; W];
    for lane in 0..W {
        next[lane] = (diagonal[lane] + u8::from(text[lane] != letter)).min(above[lane] + 1);
    }
    let lowest = least(next);
    for by in [1, 2, 4, 8, 16] {
        let before = moved(next, -isize::from(by));
        for lane in 0..W {
            next[lane] = next[lane].min(before[lane] + by);
        }
    }
    for lane in &mut next {
        *lane = (*lane - lowest).min(FAR);
    }
    (next, lowest)
}

/// A rough alignment of some letters with the repeated unit.
#[derive(Clone, Default)]
pub(crate) struct BandPath {
    /// The position in the unit at which the alignment begins.
    pub(crate) phase: usize,
    /// The position in the letters before each aligned letter of the unit, and after the last.
    pub(crate) places: Vec<u32>,
    pub(crate) edits: usize,
}

impl BandPath {
    pub(crate) fn rows(&self) -> usize {
        self.places.len() - 1
    }

    pub(crate) fn span(&self) -> Range<usize> {
        self.places[0] as usize..self.places[self.rows()] as usize
    }
}

/// Aligns `len` letters from their start, for as long as the edits stay under `percent`. `text` gives the
/// window at a position.
#[inline(always)]
fn onwards(
    len: usize,
    text: impl Fn(isize) -> BandRow<WIDE>,
    unit: impl Iterator<Item = u8>,
    percent: i64,
) -> BandPath {
    let mut row = std::array::from_fn(|lane| lane as u8);
    let mut path = BandPath { places: vec![0], ..BandPath::default() };
    let mut first = 0;
    let mut edits = 0;
    let mut best = (0, 0);
    for (letter, rows) in unit.zip(1..=len + len / 2) {
        let shift = (path.places[rows - 1] as isize + 1 - WIDE as isize / 2 - first).clamp(0, 2);
        first += shift;
        let added;
        (row, added) = next_row(row, shift, text(first - 1), letter);
        edits += usize::from(added);
        let place = first as usize + lane_of(row, 0);
        let gain = percent * rows as i64 - 100 * edits as i64;
        if place > len || gain + X_DROP < best.0 {
            break;
        }
        path.places.push(place as u32);
        if gain > best.0 {
            best = (gain, rows);
            path.edits = edits;
        }
    }
    path.places.truncate(best.1 + 1);
    path
}

/// Aligns outwards in both directions from `known`, for as long as the edits stay under `percent`. `known`
/// holds whole units or is empty, and begins at the unit's letter `phase`. The path leaves `known` out.
pub(crate) fn follow(
    letters: &[u8],
    known: Range<usize>,
    unit: &[u8],
    phase: usize,
    percent: i64,
) -> BandPath {
    cancel::check();
    let before = &letters[..known.start];
    let after = &letters[known.end..];
    let (head, tail) = unit.split_at(phase);
    let round = move || tail.iter().chain(head).copied();
    let ahead = vectorized!(onwards(
        after.len(),
        #[inline(always)]
        |at| window(after, at),
        round().cycle(),
        percent
    ));
    let behind = vectorized!(onwards(
        before.len(),
        #[inline(always)]
        |at| {
            let mut text = window::<WIDE>(before, before.len() as isize - at - WIDE as isize);
            text.reverse();
            text
        },
        round().rev().cycle(),
        percent
    ));
    let earlier = behind.places[1..].iter().rev().map(|back| known.start as u32 - back);
    BandPath {
        phase: (phase + unit.len() - behind.rows() % unit.len()) % unit.len(),
        places: earlier.chain(ahead.places.iter().map(|on| known.end as u32 + on)).collect(),
        edits: ahead.edits + behind.edits,
    }
}
