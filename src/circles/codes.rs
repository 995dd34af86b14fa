//! The closest turn of a circle to a related reference whose IUPAC codes match their bases.
//!
//! Each edit spoils at most one of the reference's disjoint probes, so the probes that a circle has leave few
//! offsets. Landau-Vishkin waves from all of those at once give each a lower bound, and only the offsets whose
//! bound could win are aligned.

use std::ops::Range;

use crate::cancel;
use crate::cpm::bytes::Closest;
use crate::cpm::starts::merged;
use crate::pillar::{Pillar, Plain};
use crate::seq::Coding;
use crate::seq::gram_table::GramTable;
use crate::seq::iupac::{code_matches, count_codes};

const PROBE: u64 = 12;
/// A probe that the reference has more often than this is left out, which bounds the time in a repeat.
const MOST_PLACES: usize = 16;
/// The edits that are tried first. They double from there.
const FEW_EDITS: u64 = 8;
const UNREACHED: i64 = i64::MIN / 2;

/// A reference with the places of its probes, which hold no code.
pub(super) struct CodedReference<'a> {
    letters: &'a [u8],
    places: GramTable<u32>,
    probes: u64,
}

/// For each diagonal, the most letters of the reference that some edits align. Diagonal `d` pairs letter `y`
/// of the reference with letter `y + d` of the circle.
struct Wave<'a> {
    reference: &'a [u8],
    /// The circle, three times.
    unrolled: &'a [u8],
    lowest: i64,
    reaches: Vec<i64>,
}

impl<'a> Wave<'a> {
    /// The wave of no edits, from any of the circle's `offsets`.
    fn new(reference: &'a [u8], unrolled: &'a [u8], offsets: Range<u64>) -> Self {
        let mut wave =
            Self { reference, unrolled, lowest: offsets.start as i64, reaches: Vec::new() };
        wave.reaches = offsets.map(|offset| wave.slide(0, offset as i64)).collect();
        wave
    }

    #[inline]
    fn slide(&self, from: i64, diagonal: i64) -> i64 {
        let mut y = (from as usize).min(self.reference.len());
        let letters = |y: usize| &self.unrolled[(y as i64 + diagonal) as usize..];
        while self.reference.get(y).is_some_and(|&code| code_matches(code, letters(y)[0])) {
            y += 1;
            y += Plain::new().lcp(&self.reference[y..], letters(y)) as usize;
        }
        y as i64
    }

    /// Spends one more edit.
    fn advance(&mut self) {
        cancel::check();
        let padded = [&[UNREACHED; 2], &self.reaches[..], &[UNREACHED; 2]].concat();
        self.lowest -= 1;
        let next = |(&[below, here, above], diagonal): (&[i64; 3], i64)| {
            self.slide(below.max(here.max(above) + 1), diagonal)
        };
        self.reaches = padded.array_windows().zip(self.lowest..).map(next).collect();
    }

    /// Whether the whole reference aligns up to where the turn at `offset` ends.
    fn completes(&self, offset: u64) -> bool {
        let m = self.reference.len() as i64;
        let diagonal = offset as i64 + self.unrolled.len() as i64 / 3 - m;
        self.reaches.get((diagonal - self.lowest) as usize) == Some(&m)
    }
}

fn coding() -> Coding {
    Coding::longest(true).at_most(PROBE)
}

impl<'a> CodedReference<'a> {
    pub(super) fn new(letters: &'a [u8]) -> Self {
        let all = letters.chunks_exact(PROBE as usize).zip((0..).step_by(PROBE as usize));
        let plain = all.filter(|(probe, _)| count_codes(probe) == 0);
        let mut probes: Vec<_> = plain.map(|(probe, at)| (coding().of(probe), at)).collect();
        let table = |probes: &[_]| GramTable::new(probes.len(), || probes.iter().copied());
        let mut places = table(&probes);
        let count = probes.len();
        probes.retain(|&(gram, _)| places.get(gram).nth(MOST_PLACES).is_none());
        if probes.len() < count {
            places = table(&probes);
        }
        Self { letters, places, probes: probes.len() as u64 }
    }

    /// The most edits that [`closest`](Self::closest) can try, since they leave a quarter of the probes.
    pub(super) fn most_edits(&self) -> Option<u64> {
        (self.probes > 0).then_some(3 * self.probes / 4)
    }

    /// For each place where a circle has a probe, the offset that puts it where the reference has it. They
    /// are sorted.
    pub(super) fn offsets(&self, circle: &[u8]) -> Vec<i64> {
        let bloom = self.places.bloom_view();
        let mut offsets = Vec::new();
        coding().round(circle).enumerate().for_each(|(x, gram)| {
            if bloom.passes(gram) {
                let offset = |y| (x as i64 - i64::from(y)).rem_euclid(circle.len() as i64);
                offsets.extend(self.places.get(gram).map(offset));
            }
        });
        offsets.sort_unstable();
        offsets
    }

    /// The closest turn of a circle whose probes give `offsets`, if it is within `k` edits. `k` is at most
    /// [`most_edits`](Self::most_edits).
    pub(super) fn closest(&self, circle: &[u8], offsets: &[i64], k: u64) -> Option<Closest> {
        let n = circle.len() as i64;
        let gap = circle.len().abs_diff(self.letters.len()) as u64;
        if gap > k || (offsets.len() as u64) < self.probes - k {
            return None;
        }
        let unrolled = circle.repeat(3);
        let laps: Vec<_> =
            [-n, 0, n].iter().flat_map(|lap| offsets.iter().map(move |at| at + lap)).collect();
        let mut most = k.min(FEW_EDITS + gap);
        loop {
            let near = laps.windows((self.probes - most) as usize).map(|intact| {
                let range = [intact[intact.len() - 1] - most as i64, intact[0] + most as i64 + 1];
                range[0].clamp(0, n) as u64..range[1].clamp(0, n) as u64
            });
            let none = Closest { edits: most, offset: u64::MAX };
            let ranges = merged(near.filter(|range| !range.is_empty()));
            let best = ranges.fold(none, |best, range| self.improved(&unrolled, range, best));
            if best != none || most == k {
                return Some(best).filter(|&best| best != none);
            }
            most = k.min(2 * most);
        }
    }

    /// The better of `best` and the closest turn at one of `offsets`.
    fn improved(&self, unrolled: &[u8], offsets: Range<u64>, mut best: Closest) -> Closest {
        let mut bounds = Wave::new(self.letters, unrolled, offsets.clone());
        let mut waiting: Vec<_> = offsets.collect();
        let mut least = 0;
        while (waiting.first()).is_some_and(|&offset| Closest { edits: least, offset } < best) {
            for offset in waiting.extract_if(.., |offset| bounds.completes(*offset)) {
                if (Closest { edits: least, offset }) < best {
                    best = self
                        .aligned(unrolled, offset, best.edits)
                        .map_or(best, |found| best.min(found));
                }
            }
            bounds.advance();
            least += 1;
        }
        best
    }

    /// The turn at `offset` with its distance, if that is at most `k`.
    fn aligned(&self, unrolled: &[u8], offset: u64, k: u64) -> Option<Closest> {
        let mut wave = Wave::new(self.letters, unrolled, offset..offset + 1);
        let edits = (0..=k).find(|_| {
            let completes = wave.completes(offset);
            wave.advance();
            completes
        });
        edits.map(|edits| Closest { edits, offset })
    }
}

#[cfg(test)]
mod tests {
    use testkit::inputs;

    use super::*;
    use crate::align::Rules;
    use crate::cpm::bytes::{CirclePair, Prepared};

    #[test]
    fn probes_and_waves_find_the_turn_that_trying_every_offset_does() {
        let mut within = 0;
        for (seed, mut rng) in inputs::seeds(400) {
            let m = rng.usize(30..600);
            let mut reference = inputs::circles(&mut rng, m).0;
            let turned = inputs::rotated(&mut rng, &reference);
            let edits = rng.usize(..=m / 16);
            let circle = inputs::mutated(&mut rng, &turned, edits);
            let run = rng.usize(..m / 4);
            reference[rng.usize(..2) * m / 2..][..run].fill(b'N');
            inputs::add_codes(&mut rng, &mut reference, 2);

            let coded = CodedReference::new(&reference);
            let Some(k) = coded.most_edits() else { continue };
            let pattern = Prepared::new(&circle, Rules::default(), false, None);
            let expected = CirclePair::new(&pattern, &reference).closest_with_codes(k);
            assert_eq!(coded.closest(&circle, &coded.offsets(&circle), k), expected, "seed {seed}");
            within += usize::from(expected.is_some());
        }
        assert!(within > 100, "{within}");
    }
}
