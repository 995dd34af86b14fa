//! Bounds a record's score against a reference without aligning, by the q-gram lemma.
//!
//! An unmatched letter spoils at most q of a circle's q-grams, and a break fewer. So a run of q-grams
//! that the other circle lacks is taken to hold one unmatched letter for every q of them.

use std::sync::OnceLock;

use crate::align::local::CyclicLetters;
use crate::seq::Coding;
use crate::seq::gram_table::BloomFilter;
use crate::seq::iupac::count_codes;

/// A false positive splits a run, and so loosens the bound. A long circle makes do with fewer.
const BITS_FOR_LETTER: usize = 64;
const MOST_BITS: usize = 1 << 28;

/// What is known of one circle's q-grams. Each part is made when it is first needed.
#[derive(Default)]
pub(super) struct Sketch {
    /// The q-grams at multiples of q, which spell the circle twice over. One with an IUPAC code is unknown.
    words: OnceLock<Vec<Option<u32>>>,
    filter: OnceLock<BloomFilter>,
}

/// A circle with its sketch.
#[derive(Clone, Copy)]
pub(super) struct Sketched<'a> {
    pub(super) strands: &'a [CyclicLetters; 2],
    pub(super) sketch: &'a Sketch,
    pub(super) is_nucleotide: bool,
    /// It has IUPAC codes that match their bases.
    pub(super) has_codes: bool,
    /// Of its Bloom filter. A record has only one, which can be roomy.
    pub(super) least_bits: usize,
}

/// The matching letters, less the unmatched letters of a record of `n` and of references of `m` in all.
pub(super) fn score(matched: i64, n: i64, m: i64) -> i64 {
    3 * matched - n - m
}

impl Sketched<'_> {
    fn len(self) -> i64 {
        self.strands[0].len()
    }

    fn coding(self) -> Coding {
        Coding::longest(self.is_nucleotide)
    }

    fn words(&self) -> &[Option<u32>] {
        self.sketch.words.get_or_init(|| {
            let coding = self.coding();
            let word = |letters: &[u8]| {
                (!self.has_codes || count_codes(letters) == 0).then(|| coding.of(letters))
            };
            self.strands[0]
                .read(0..2 * (self.len() + coding.len() as i64))
                .chunks_exact(coding.q as usize)
                .map(word)
                .collect()
        })
    }

    fn filter(&self) -> &BloomFilter {
        self.sketch.filter.get_or_init(|| {
            let mut filter = BloomFilter::new(
                (BITS_FOR_LETTER * self.len() as usize).clamp(self.least_bits, MOST_BITS),
            );
            let strands = &self.strands[..1 + usize::from(self.is_nucleotide)];
            strands.iter().for_each(|strand| filter.insert(self.coding().round(&strand.0)));
            filter
        })
    }

    /// How many of its letters can match `other`. It may stop counting down once they are under `needed`.
    fn most_matched(self, other: Self, needed: i64) -> i64 {
        if other.has_codes {
            return self.len();
        }
        let Coding { bits, q } = self.coding();
        let q = q as usize;
        let words = self.words();
        let filter = other.filter().bloom_view();
        let gram = |at: usize| {
            let [low, high] = [*words.get(at / q)?, *words.get(at.div_ceil(q))?];
            Some(
                ((u64::from(low?) | u64::from(high?) << u32::BITS) >> (bits as usize * (at % q)))
                    as u32,
            )
        };
        let is_absent = |word: &Option<u32>| word.is_some_and(|word| !filter.passes(word));
        // Once round from a q-gram that is shared, so that the origin cuts no run in two.
        let len = self.len() as usize;
        let first = words[..len.div_ceil(q)].iter().position(|word| !is_absent(word)).unwrap_or(0);
        let mut done = first * q;
        let end = done + len;
        let is_lacking = |at: &usize| *at < end && is_absent(&gram(*at));
        let mut most = self.len();
        // A run that is long enough to count holds one of the words.
        for (word, at) in words[first..].iter().zip((done..end).step_by(q)) {
            if at < done || !is_absent(word) {
                continue;
            }
            let before = (done..at).rev().take_while(is_lacking).count();
            let enough = q * (most - needed + 1).max(0) as usize;
            let after = (at..).take_while(is_lacking).take(enough).count();
            most -= ((before + after) / q) as i64;
            done = at + after;
            if most < needed {
                break;
            }
        }
        most
    }

    /// About the score of a `record` against this reference.
    pub(super) fn estimate(self, record: Self) -> i64 {
        let filter = record.filter().bloom_view();
        let words = &self.words()[..self.len() as usize / self.coding().q as usize];
        let shared = words.iter().flatten().filter(|&&word| filter.passes(word)).count();
        score(shared as i64 * i64::from(self.coding().q), record.len(), self.len())
    }

    /// The most that a `record` can score against this reference, unless that is under `needed`.
    pub(super) fn bound(self, record: Self, needed: i64) -> Option<i64> {
        let [n, m] = [record.len(), self.len()];
        let best = |in_record: i64, in_reference: i64| {
            let whole = in_record / in_reference.max(1);
            let scores = [1, whole.max(1), whole + 1]
                .map(|copies| score(in_record.min(copies * in_reference), n, copies * m));
            scores.into_iter().max().filter(|&most| most >= needed)
        };
        // The fewest letters of one side with which the best case still has what is needed.
        let fewest = |len: i64, is_enough: &dyn Fn(i64) -> bool| {
            let mut range = 0..len;
            while !range.is_empty() {
                let middle = range.start.midpoint(range.end);
                range = if is_enough(middle) { range.start..middle } else { middle + 1..range.end };
            }
            range.start
        };
        best(n, m)?;
        let in_reference = self.most_matched(record, fewest(m, &|own| best(n, own).is_some()));
        best(n, in_reference)?;
        let needed = fewest(n, &|own| best(own, in_reference).is_some());
        best(record.most_matched(self, needed), in_reference)
    }
}
