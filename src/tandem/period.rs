//! The period of a higher-order repeat, from how many q-grams copies share.

use super::array::UnitCopy;
use crate::simd::vectorized;

/// The longest period that is tried, in copies.
const LONGEST: usize = 100;
/// The most letters of an array that are looked at. They are taken from its middle.
const MOST_LETTERS: usize = 1 << 21;
/// Copies one period apart differ by at most this share of what neighbours do.
const CLEARLY: f64 = 0.75;
/// A period may fall short of the best period by this share of what the best gains over neighbours.
const NEARLY: f64 = 0.12;
/// The standard errors by which copies one period apart must be more alike than neighbours.
const SIGNIFICANT: f64 = 4.0;

/// For each copy, a bit for the hash of each of its q-grams.
struct Sketches {
    bits: Vec<u64>,
    words: usize,
    counts: Vec<f64>,
}

impl Sketches {
    fn new(copies: impl Iterator<Item = Vec<u8>>, unit_length: usize, q: usize) -> Self {
        let words = (8 * unit_length).div_ceil(64).next_power_of_two();
        let mut bits = Vec::new();
        let mut counts = Vec::new();
        for letters in copies {
            let first = bits.len();
            bits.resize(first + words, 0u64);
            let mut gram = 0u64;
            for (at, &letter) in letters.iter().enumerate() {
                gram = gram >> 8 | u64::from(letter) << (8 * (q - 1));
                let hash = (gram.wrapping_mul(0x9E37_79B9_7F4A_7C15)
                    >> (u64::BITS - 6 - words.ilog2())) as usize;
                bits[first + hash / 64] |= u64::from(at + 1 >= q) << (hash % 64);
            }
            counts.push(bits[first..].iter().map(|word| f64::from(word.count_ones())).sum());
        }
        Self { bits, words, counts }
    }

    /// The mean share of q-grams, beyond chance, that copies i and i + `apart` have in common; and its
    /// standard error.
    #[inline(always)]
    fn likeness(&self, apart: usize) -> [f64; 2] {
        let mut sums = [0.0; 2];
        let pairs = self.counts.len() - apart;
        for first in 0..pairs {
            let [left, right] =
                [first, first + apart].map(|at| &self.bits[at * self.words..][..self.words]);
            let shared: u32 = left.iter().zip(right).map(|(a, b)| (a & b).count_ones()).sum();
            let size = self.counts[first].midpoint(self.counts[first + apart]).max(1.0);
            let chance = size / (64 * self.words) as f64;
            let share = (f64::from(shared) / size - chance) / (1.0 - chance).max(0.1);
            sums = [sums[0] + share, sums[1] + share * share];
        }
        let [mean, squares] = sums.map(|sum| sum / pairs as f64);
        [mean, ((squares - mean * mean).max(0.0) / pairs as f64).sqrt()]
    }
}

/// The least p for which copies p apart are nearly as alike as for any p, and clearly more alike than
/// neighbours; or else 1. `letters_of` gives a copy's letters on its unit's strand.
pub(super) fn of_copies(
    copies: &[UnitCopy],
    unit_length: usize,
    letters_of: impl Fn(&UnitCopy) -> Vec<u8>,
) -> u64 {
    /// Two rounds of the shortest period, and some to tell it from chance.
    const FEWEST_COPIES: usize = 6;

    let most = (MOST_LETTERS / unit_length.max(64)).max(2 * LONGEST);
    let middle = copies[copies.len().saturating_sub(most) / 2..].iter().take(most);
    let whole = middle.filter(|copy| !copy.is_partial);
    let count = whole.clone().count();
    if count < FEWEST_COPIES {
        return 1;
    }
    let q = (unit_length / 4).clamp(1, 8);
    let sketches = &Sketches::new(whole.map(letters_of), unit_length, q);
    let mut likeness = Vec::new();
    for apart in 1..=LONGEST.min(count / 2) {
        likeness.push(vectorized!(sketches.likeness(apart)));
    }
    let divergence = |[shared, _]: [f64; 2]| 1.0 - shared.clamp(0.0, 1.0).powf(1.0 / q as f64);
    let neighbours = likeness[0];
    let least = likeness.iter().map(|&at_period| divergence(at_period)).fold(1.0, f64::min);
    let near = least + NEARLY * (divergence(neighbours) - least);
    let stands_out = |at_period: &[f64; 2]| {
        divergence(*at_period) <= near.min(CLEARLY * divergence(neighbours))
            && at_period[0] - neighbours[0] > SIGNIFICANT * at_period[1].hypot(neighbours[1])
    };
    likeness.iter().position(stands_out).map_or(1, |index| index as u64 + 1)
}
