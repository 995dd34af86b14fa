//! Polishes a consensus unit until no single edit of it lowers the edits of its copies.
//!
//! Banded alignments forwards and backwards give the edits before and after each letter of the unit, and so
//! what every edit of that letter would save.

use super::RecordText;
use super::array::UnitCopy;
use crate::align::cyclic_band::{
    BandPath, BandRow, follow, lane_of, least, next_row, shifted, window,
};
use crate::cancel;
use crate::seq::Strand;
use crate::simd::vectorized;

/// The width of the band around a path.
const BAND: usize = 16;
const HALF: isize = BAND as isize / 2;
const MOST_ROUNDS: usize = 20;
/// An edit is made only if it is the best within this many letters, since near edits may fix the same error.
const NEAR: usize = 4;
/// What takes the place of `NEAR` after a round that saved nothing.
const CAUTIOUS: usize = 40;
/// A unit with fewer letters is not polished.
pub(super) const SHORTEST: usize = 10;
/// The most copies that a consensus is made of. They are spread evenly over the array.
const MOST_COPIES: usize = 200;

/// Consecutive copies, with their alignment to the repeated unit.
pub(super) struct AlignedCopies<'a> {
    pub(super) letters: std::borrow::Cow<'a, [u8]>,
    pub(super) path: BandPath,
}

/// An edit at one letter of the unit.
#[derive(Clone, Copy)]
enum UnitEdit {
    Delete,
    Substitute(u8),
    InsertBefore(u8),
}

/// The edits of the copies that each edit of the unit would save. Each letter of the unit has an entry for
/// deleting it, and then two for each letter of the alphabet: substituting that, and inserting it.
struct Gains<'a> {
    alphabet: &'a [u8],
    saved: Vec<i32>,
}

#[inline(always)]
fn sum(first: BandRow<BAND>, second: BandRow<BAND>) -> BandRow<BAND> {
    std::array::from_fn(|lane| first[lane] + second[lane])
}

#[inline(always)]
fn reversed(mut row: BandRow<BAND>) -> BandRow<BAND> {
    row.reverse();
    row
}

impl<'a> Gains<'a> {
    fn of(unit: &[u8], all: &mut [AlignedCopies], alphabet: &'a [u8]) -> Self {
        let mut gains = Self { alphabet, saved: vec![0; unit.len() * (1 + 2 * alphabet.len())] };
        for copies in all {
            cancel::check();
            let gains = &mut gains;
            vectorized!(gains.add(unit, copies));
        }
        gains
    }

    fn edit(&self, number: usize) -> UnitEdit {
        match number {
            0 => UnitEdit::Delete,
            _ if number % 2 == 1 => UnitEdit::Substitute(self.alphabet[number / 2]),
            _ => UnitEdit::InsertBefore(self.alphabet[number / 2 - 1]),
        }
    }

    fn width(&self) -> usize {
        1 + 2 * self.alphabet.len()
    }

    /// Adds the gains in some copies, and moves their path to the best alignment.
    #[inline(always)]
    fn add(&mut self, unit: &[u8], AlignedCopies { letters, path }: &mut AlignedCopies) {
        let rows = path.rows();
        let mut firsts = Vec::with_capacity(rows + 1);
        let mut first = path.places[0] as isize - HALF;
        for &place in &path.places {
            first = (place as isize - HALF).clamp(first, first + HALF);
            firsts.push(first);
        }
        let at_end: BandRow<BAND> =
            std::array::from_fn(|lane| (lane as isize).abs_diff(HALF) as u8);
        let mut forward = Vec::with_capacity(rows + 1);
        let mut row = at_end;
        let mut at = path.phase;
        path.edits = 0;
        for pair in firsts.windows(2) {
            forward.push(row);
            let added;
            (row, added) = next_row(row, pair[1] - pair[0], window(letters, pair[1] - 1), unit[at]);
            path.edits += usize::from(added);
            at = if at + 1 == unit.len() { 0 } else { at + 1 };
        }

        // Backwards, a row has its last position first.
        let mut backward = reversed(at_end);
        let width = self.width();
        for (number, &before) in forward.iter().enumerate().rev() {
            at = if at == 0 { unit.len() } else { at } - 1;
            let shift = firsts[number + 1] - firsts[number];
            let text = window(letters, firsts[number]);
            let below = reversed(backward);
            let taken;
            (backward, taken) = next_row(backward, shift, reversed(text), unit[at]);
            let after = reversed(backward);
            let through = sum(before, after);
            let total = least(through);
            if number > 0 {
                path.places[number] = (firsts[number] + lane_of(through, total) as isize)
                    .clamp(0, letters.len() as isize) as u32;
            }
            let without = least(sum(before, shifted(below, -shift)));
            let facing = sum(before, shifted(below, 1 - shift));
            let inserted = sum(before, shifted(after, 1));
            let saved = &mut self.saved[at * width..][..width];
            saved[0] += i32::from(total + taken) - i32::from(without);
            for (saved, &letter) in saved[1..].as_chunks_mut::<2>().0.iter_mut().zip(self.alphabet)
            {
                let differs = std::array::from_fn(|lane| u8::from(text[lane] != letter));
                saved[0] += i32::from(total + taken)
                    - i32::from(least(sum(facing, differs)).min(without + 1));
                saved[1] +=
                    i32::from(total) - i32::from(least(sum(inserted, differs)).min(total + 1));
            }
        }
    }

    /// For each letter of the unit, its best edit, if that saves anything and is best within `near` letters.
    fn chosen(&self, near: usize) -> Vec<Option<UnitEdit>> {
        let best = |saved: &[i32]| {
            let edits = saved.iter().copied().zip(0..);
            edits.max_by_key(|&(gain, edit)| (gain, std::cmp::Reverse(edit)))
        };
        let best: Vec<(i32, usize)> = self.saved.chunks(self.width()).filter_map(best).collect();
        let m = best.len();
        let rank = |at: usize| (best[at % m].0, std::cmp::Reverse(at % m));
        let wins = |at: usize| {
            best[at].0 > 0 && (at + m - near..=at + m + near).all(|other| rank(other) <= rank(at))
        };
        (0..m).map(|at| wins(at).then(|| self.edit(best[at].1))).collect()
    }

    /// The cheapest insertion or deletion that takes the unit's length towards `len`, in a list by letter.
    fn cheapest_towards(&self, len: usize) -> Vec<Option<UnitEdit>> {
        let width = self.width();
        let is_insertion = self.saved.len() / width < len;
        let is_wanted = |&index: &usize| match self.edit(index % width) {
            UnitEdit::Delete => !is_insertion,
            UnitEdit::InsertBefore(_) => is_insertion,
            UnitEdit::Substitute(_) => false,
        };
        let best = (0..self.saved.len()).filter(is_wanted).max_by_key(|&index| self.saved[index]);
        let best = best.expect("a unit has letters");
        let edit_at = |at: usize| (at == best / width).then(|| self.edit(best % width));
        (0..self.saved.len() / width).map(edit_at).collect()
    }
}

/// Applies `edits`, one for each letter, to the unit, and updates the copies' paths to fit.
fn edited(unit: &[u8], edits: &[Option<UnitEdit>], all: &mut [AlignedCopies]) -> Vec<u8> {
    let mut new = Vec::with_capacity(unit.len());
    let mut starts = Vec::with_capacity(unit.len() + 1);
    for (&letter, edit) in unit.iter().zip(edits) {
        starts.push(new.len());
        match *edit {
            None => new.push(letter),
            Some(UnitEdit::Delete) => {}
            Some(UnitEdit::Substitute(other)) => new.push(other),
            Some(UnitEdit::InsertBefore(other)) => new.extend([other, letter]),
        }
    }
    starts.push(new.len());
    for AlignedCopies { path, .. } in all {
        let sizes = starts.windows(2).map(|pair| pair[1] - pair[0]).cycle().skip(path.phase);
        let (&last, rows) = path.places.split_last().expect("a path has an end");
        let places =
            rows.iter().zip(sizes).flat_map(|(&place, size)| std::iter::repeat_n(place, size));
        path.places = places.chain([last]).collect();
        path.phase = starts[path.phase] % new.len();
    }
    new
}

/// The letters that a consensus may have.
fn alphabet(all: &[AlignedCopies], is_nucleotide: bool) -> Vec<u8> {
    if is_nucleotide {
        return b"ACGT".into();
    }
    let mut is_used = [false; 256];
    for &letter in all.iter().flat_map(|copies| &copies.letters[copies.path.span()]) {
        is_used[usize::from(letter)] = true;
    }
    (0..=u8::MAX).filter(|&letter| is_used[usize::from(letter)]).collect()
}

/// The consensus of some copies, with `unit` as the first draft. Their paths are updated to fit it.
pub(super) fn polished(
    mut unit: Vec<u8>,
    all: &mut [AlignedCopies],
    is_nucleotide: bool,
) -> Vec<u8> {
    let alphabet = alphabet(all, is_nucleotide);
    let mut last_edits = usize::MAX;
    for _ in 0..MOST_ROUNDS {
        if unit.len() < SHORTEST {
            break;
        }
        let gains = Gains::of(&unit, all, &alphabet);
        let edits = all.iter().map(|copies| copies.path.edits).sum();
        let near = if edits < std::mem::replace(&mut last_edits, edits) { NEAR } else { CAUTIOUS };
        let chosen = gains.chosen(near.min(unit.len() / 2));
        if chosen.iter().all(Option::is_none) {
            break;
        }
        unit = edited(&unit, &chosen, all);
    }
    unit
}

/// The commonest length of the whole copies, if a third of them have it, and too many for chance.
fn usual_length(copies: &[&UnitCopy]) -> Option<usize> {
    const FEWEST_ALIKE: usize = 20;

    let whole = copies.iter().filter(|copy| !copy.is_partial);
    let mut lengths: Vec<_> = whole.map(|copy| copy.span().len()).collect();
    lengths.sort_unstable();
    let alike = lengths.chunk_by(|a, b| a == b).max_by_key(|alike| alike.len())?;
    (alike.len() >= FEWEST_ALIKE.max(lengths.len() / 3)).then_some(alike[0])
}

/// The consensus of a record's copies of one unit.
pub(super) fn of_copies(text: &RecordText, copies: &[&UnitCopy], unit: &[u8]) -> Vec<u8> {
    let aligned = |copy: &&UnitCopy| {
        let letters = text.of_copy(copy);
        let rows = copy.in_unit.start as usize..copy.in_unit.end as usize;
        let phase = if copy.strand == Strand::Forward { rows.start } else { unit.len() - rows.end };
        // The copy's ends are known, so it is aligned whatever its edits.
        let mut path = follow(&letters, 0..0, unit, phase, 100);
        let last = path.places[path.rows()];
        path.places.resize(rows.len() + 1, last);
        path.places[rows.len()] = letters.len() as u32;
        AlignedCopies { letters: letters.into(), path }
    };
    // A fixed step could fall on the same few monomers of a higher-order repeat.
    let mut order: Vec<_> = (0..copies.len()).collect();
    order.sort_by_key(|&number| (number as u32).wrapping_mul(0x9E37_79B1));
    let mut sampled: Vec<_> =
        order.iter().take(MOST_COPIES).map(|&number| aligned(&copies[number])).collect();
    let mut unit = polished(unit.into(), &mut sampled, text.is_nucleotide());

    // Where copies differ much, leaving a letter out saves edits, though few copies lack it.
    let is_near = |&len: &usize| len.abs_diff(unit.len()) <= (len / 40).min(MOST_ROUNDS);
    let len = usual_length(copies).filter(is_near).unwrap_or(unit.len());
    let alphabet = alphabet(&sampled, text.is_nucleotide());
    while unit.len() != len {
        let edits = Gains::of(&unit, &mut sampled, &alphabet).cheapest_towards(len);
        unit = edited(&unit, &edits, &mut sampled);
    }
    unit
}
