//! *Spreads* a wave over byte slices: spends one more edit on each cell, and slides along the match that
//! follows. Most of the time of a search with many edits goes here.

use crate::seq::iupac::bases_of;

/// The eight letters from `distance` out, as they lie in memory. `last` is `letters.len() - 8`.
#[inline(always)]
fn word<const FORWARD: bool>(letters: &[u8], last: usize, distance: i64) -> Option<u64> {
    let at = if FORWARD { distance as usize } else { last.wrapping_sub(distance as usize) };
    if at > last {
        return None;
    }
    Some(u64::from_le_bytes(*letters[at..].first_chunk()?))
}

/// A bit for each IUPAC code, at its letter modulo 64.
const CODE_BITS: u64 = {
    let mut bits = 0;
    let mut letter = b'A';
    while letter <= b'Z' {
        bits |= (!bases_of(letter).is_empty() as u64) << (letter % 64);
        letter += 1;
    }
    bits
};

/// How far a wave has been spread.
pub(crate) struct Front {
    /// The index of the next cell to spread.
    pub(crate) index: usize,
    /// The last cell's reach before it was spread.
    pub(crate) below: i64,
    pub(crate) furthest: i64,
}

/// Spreads cells while their matches end within a word. Returns the row from which the next cell's
/// match is to be followed, if there is a next one. With `CODES`, it also stops where equal letters end at an
/// IUPAC code of the pattern.
///
/// The function makes no call, so that all its values stay in registers.
#[inline(never)]
pub(crate) fn by_words<const FORWARD: bool, const CODES: bool>(
    (pattern, text): (&[u8], &[u8]),
    cells: &mut [i64],
    low: i64,
    front: &mut Front,
) -> Option<i64> {
    let Front { mut index, mut below, mut furthest } = *front;
    let mut here = *cells.get(index)?;
    if pattern.len().min(text.len()) < 8 {
        return Some(below.max(here.max(*cells.get(index + 1)?) + 1));
    }
    let pattern_last = pattern.len() - 8;
    let text_last = text.len() - 8;
    let stopped = loop {
        let Some(&above) = cells.get(index + 1) else { break None };
        let y = below.max(here.max(above) + 1);
        let Some(a) = word::<FORWARD>(pattern, pattern_last, y) else { break Some(y) };
        let Some(b) = word::<FORWARD>(text, text_last, y + low + index as i64) else {
            break Some(y);
        };
        if a == b {
            break Some(y);
        }
        let nearest_lowest = if FORWARD { a ^ b } else { (a ^ b).swap_bytes() };
        let equal = nearest_lowest.trailing_zeros() / 8;
        let unequal = a >> (8 * if FORWARD { equal } else { 7 - equal });
        if CODES && CODE_BITS >> (unequal % 64) & 1 == 1 {
            break Some(y);
        }
        let reach = y + i64::from(equal);
        cells[index] = reach;
        furthest = furthest.max(reach);
        below = here;
        here = above;
        index += 1;
    };
    *front = Front { index, below, furthest };
    stopped
}
