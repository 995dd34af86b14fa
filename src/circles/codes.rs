//! The closest turn of a circle to a related reference whose many IUPAC codes match their bases.
//!
//! Each edit spoils at most one of the reference's disjoint probes, so the probes that a circle has leave few
//! offsets. Landau-Vishkin waves from all of those at once give each a lower bound, and only the offsets whose
//! bound could win are aligned.

use std::ops::Range;

use crate::align::waves::Wave;
use crate::cpm::Stats;
use crate::cpm::bytes::{Closest, Prepared};
use crate::cpm::starts::merged;
use crate::seq::Coding;
use crate::seq::gram_table::GramTable;
use crate::seq::iupac::count_codes;

const PROBE: u64 = 12;
/// A probe that the reference has more often than this is left out, which bounds the time in a repeat.
const MOST_PLACES: usize = 16;
/// The edits that are tried first. They double from there.
const FEW_EDITS: u64 = 8;

/// A reference with the places of its probes, which hold no code.
pub(super) struct CodedReference<'a> {
    coded: &'a Prepared,
    places: GramTable<u32>,
    probes: u64,
}

fn coding() -> Coding {
    Coding::longest(true).at_most(PROBE)
}

impl<'a> CodedReference<'a> {
    pub(super) fn new(coded: &'a Prepared) -> Self {
        let all = coded.letters().chunks_exact(PROBE as usize).zip((0..).step_by(PROBE as usize));
        let plain = all.filter(|(probe, _)| count_codes(probe) == 0);
        let mut probes: Vec<_> = plain.map(|(probe, at)| (coding().of(probe), at)).collect();
        let table = |probes: &[_]| GramTable::new(probes.len(), || probes.iter().copied());
        let mut places = table(&probes);
        let count = probes.len();
        probes.retain(|&(gram, _)| places.get(gram).nth(MOST_PLACES).is_none());
        if probes.len() < count {
            places = table(&probes);
        }
        Self { coded, places, probes: probes.len() as u64 }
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
        let gap = circle.len().abs_diff(self.coded.letters().len()) as u64;
        if gap > k || (offsets.len() as u64) < self.probes - k {
            return None;
        }
        let unrolled = circle.repeat(2);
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
        let n = unrolled.len() / 2;
        let m = self.coded.letters().len() as i64;
        let first = offsets.start;
        let text = &unrolled[first as usize..offsets.end as usize - 1 + n];
        let mut waiting: Vec<_> = offsets.collect();
        self.coded.with_strings(text, &mut Stats::default(), |strings, _| {
            let extender = &mut strings.of_stretch(0, m as u64).anchor(0, 0);
            let high = waiting.len() as i64 - 1;
            let mut bounds = Wave::<_, true>::from_any(extender, high, best.edits);
            for least in 0..=best.edits {
                if waiting.first().is_none_or(|&offset| Closest { edits: least, offset } >= best) {
                    break;
                }
                if least > 0 {
                    bounds.advance(extender);
                }
                let completes =
                    |offset: u64| bounds.reach_on((offset - first) as i64 + n as i64 - m) == m;
                for offset in waiting.extract_if(.., |offset| completes(*offset)) {
                    if (Closest { edits: least, offset }) < best {
                        let turned = &unrolled[offset as usize..][..n];
                        let edits = self.coded.last_scores::<true>(turned, best.edits, 1)[0];
                        best = best.min(Closest { edits, offset });
                    }
                }
            }
        });
        best
    }
}

#[cfg(test)]
mod tests {
    use testkit::inputs;

    use super::*;
    use crate::align::Rules;
    use crate::cpm::bytes::CirclePair;

    #[test]
    fn probes_and_waves_find_the_turn_that_gates_and_bands_do() {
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

            let prepared = Prepared::new(&reference, Rules::default(), true, None);
            let coded = CodedReference::new(&prepared);
            let Some(k) = coded.most_edits() else { continue };
            let pattern = Prepared::new(&circle, Rules::default(), false, None);
            let expected = CirclePair::new(&pattern, &reference).closest_with_codes(
                &prepared,
                k,
                &mut Stats::default(),
            );
            assert_eq!(coded.closest(&circle, &coded.offsets(&circle), k), expected, "seed {seed}");
            within += usize::from(expected.is_some());
        }
        assert!(within > 100, "{within}");
    }
}
