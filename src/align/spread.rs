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

/// The number of cells in one vector.
pub(crate) const LANES: usize = 8;

/// Whether [`by_vectors`] does anything on this thread.
#[inline]
pub(crate) fn has_vectors() -> bool {
    #[cfg(target_arch = "x86_64")]
    return matches!(crate::simd::arch(), pulp::Arch::V4(_));
    #[cfg(not(target_arch = "x86_64"))]
    false
}

/// Spreads whole vectors of cells, while their matches end within a word and near each other. With `CODES`, it
/// also stops where equal letters end at an IUPAC code of the pattern.
///
/// Neighbouring cells reach about equally far, so one vector of letters holds all their words, and
/// a permutation fetches them. No compiler finds that, so it is written out for AVX-512.
#[cfg(target_arch = "x86_64")]
pub(crate) fn by_vectors<const FORWARD: bool, const CODES: bool>(
    (pattern, text): (&[u8], &[u8]),
    cells: &mut [i64],
    low: i64,
    front: &mut Front,
) {
    use std::arch::x86_64::__m512i as Vector;

    use pulp::cast;
    use pulp::x86::V4;

    /// The words from each of `distances` out, unless they lie too far apart or too near an end.
    #[inline(always)]
    fn words<const FORWARD: bool>(simd: V4, letters: &[u8], distances: Vector) -> Option<Vector> {
        let f = simd.avx512f;
        let all = |value: i64| f._mm512_set1_epi64(value);
        let at = if FORWARD {
            distances
        } else {
            f._mm512_sub_epi64(all(letters.len() as i64 - 8), distances)
        };
        let first = cast::<_, [i64; LANES]>(at)[LANES / 2] - 28;
        let near: Vector = cast(*letters.get(first as usize..)?.first_chunk::<64>()?);
        let offsets = f._mm512_sub_epi64(at, all(first));
        if f._mm512_cmpge_epu64_mask(offsets, all(56)) != 0 {
            return None;
        }
        let whole = f._mm512_srli_epi64::<3>(offsets);
        let bits = f._mm512_slli_epi64::<3>(f._mm512_and_si512(offsets, all(7)));
        let lower = f._mm512_permutexvar_epi64(whole, near);
        let upper = f._mm512_permutexvar_epi64(f._mm512_add_epi64(whole, all(1)), near);
        let upper = f._mm512_sllv_epi64(upper, f._mm512_sub_epi64(all(64), bits));
        Some(f._mm512_or_si512(f._mm512_srlv_epi64(lower, bits), upper))
    }

    let Some(simd) = V4::try_new() else { return };
    simd.vectorize(
        #[inline(always)]
        move || {
            let f = simd.avx512f;
            let mut index = front.index;
            let mut before = f._mm512_set1_epi64(front.below);
            let mut furthest = f._mm512_set1_epi64(front.furthest);
            let lanes: Vector = cast([0i64, 1, 2, 3, 4, 5, 6, 7]);
            while let Some(old) = cells[index..].first_chunk_mut::<{ LANES + 1 }>() {
                let [lane_cells @ .., _] = old;
                let here: Vector = cast(*lane_cells);
                let [_, above @ ..] = *old;
                let consuming = f._mm512_add_epi64(
                    f._mm512_max_epi64(here, cast(above)),
                    f._mm512_set1_epi64(1),
                );
                let y = f._mm512_max_epi64(consuming, f._mm512_alignr_epi64::<7>(here, before));
                let diagonals = f._mm512_add_epi64(lanes, f._mm512_set1_epi64(low + index as i64));
                let Some(a) = words::<FORWARD>(simd, pattern, y) else { break };
                let Some(b) = words::<FORWARD>(simd, text, f._mm512_add_epi64(y, diagonals)) else {
                    break;
                };
                if f._mm512_cmpeq_epi64_mask(a, b) != 0 {
                    break;
                }
                let bits = f._mm512_xor_si512(a, b);
                let equal_bits = if FORWARD {
                    let lowest = f
                        ._mm512_and_si512(bits, f._mm512_sub_epi64(f._mm512_setzero_si512(), bits));
                    f._mm512_sub_epi64(
                        f._mm512_set1_epi64(63),
                        simd.avx512cd._mm512_lzcnt_epi64(lowest),
                    )
                } else {
                    simd.avx512cd._mm512_lzcnt_epi64(bits)
                };
                if CODES {
                    let all = |value: i64| f._mm512_set1_epi64(value);
                    let passed = f._mm512_and_si512(equal_bits, all(56));
                    let shift = if FORWARD { passed } else { f._mm512_sub_epi64(all(56), passed) };
                    let unequal = f._mm512_and_si512(f._mm512_srlv_epi64(a, shift), all(63));
                    let is_code = f._mm512_srlv_epi64(all(CODE_BITS as i64), unequal);
                    if f._mm512_cmpeq_epi64_mask(f._mm512_and_si512(is_code, all(1)), all(1)) != 0 {
                        break;
                    }
                }
                let reaches = f._mm512_add_epi64(y, f._mm512_srli_epi64::<3>(equal_bits));
                old[..LANES].copy_from_slice(&cast::<_, [i64; LANES]>(reaches));
                furthest = f._mm512_max_epi64(furthest, reaches);
                before = here;
                index += LANES;
            }
            let below = cast::<_, [i64; LANES]>(before)[LANES - 1];
            *front = Front { index, below, furthest: f._mm512_reduce_max_epi64(furthest) };
        },
    );
}

#[cfg(not(target_arch = "x86_64"))]
pub(crate) fn by_vectors<const FORWARD: bool, const CODES: bool>(
    _: (&[u8], &[u8]),
    _: &mut [i64],
    _: i64,
    _: &mut Front,
) {
}

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use testkit::inputs::{add_codes, random, seeds};

    use super::*;

    #[test]
    fn vectors_spread_as_words_do() {
        fn spread<const FORWARD: bool>(letters: (&[u8], &[u8]), cells: &[i64]) -> usize {
            let new = || (cells.to_vec(), Front { index: 0, below: 100, furthest: 0 });
            let (mut found, mut front) = new();
            by_vectors::<FORWARD, true>(letters, &mut found, -20, &mut front);
            let (mut expected, mut other) = new();
            assert_eq!(
                by_words::<FORWARD, true>(letters, &mut expected[..=front.index], -20, &mut other),
                None
            );
            assert_eq!(
                (found, front.below, front.furthest),
                (expected, other.below, other.furthest)
            );
            front.index
        }
        let mut spread_cells = 0;
        for (_, mut rng) in seeds(500) {
            let [mut pattern, text] = [200, 220].map(|len| random(&mut rng, b"ACG", len));
            add_codes(&mut rng, &mut pattern, 4);
            let first = rng.i64(..190).max(0) + 90;
            let cells: Vec<i64> = (0..40).map(|_| first + rng.i64(0..30)).collect();
            spread_cells += spread::<true>((&pattern, &text), &cells)
                + spread::<false>((&pattern, &text), &cells);
        }
        match has_vectors() {
            true => assert!(spread_cells > 5000, "{spread_cells}"),
            false => testkit::skip("waves by vectors need AVX-512"),
        }
    }
}
