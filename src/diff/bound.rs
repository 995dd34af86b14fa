//! Bounds a record's score against a reference without aligning, by the q-gram lemma.
//!
//! An unmatched letter spoils at most q of a circle's q-grams, and a breakpoint fewer. So a run of q-grams
//! that the other circle lacks is taken to hold one unmatched letter for every q of them.

use std::sync::OnceLock;

use crate::align::local::CyclicLetters;
use crate::seq::Coding;
use crate::seq::gram_table::BloomFilter;
use crate::seq::iupac::count_codes;

/// Sizes the Bloom filter, up to `MOST_BITS`. A false positive splits a run, and so loosens the bound.
const BITS_FOR_LETTER: usize = 64;
const MOST_BITS: usize = 1 << 28;

/// One circle's q-grams, as a list and as a Bloom filter. Each is made when it is first needed.
#[derive(Default)]
pub(super) struct Sketch {
    /// The q-grams at multiples of q, twice round the circle. `None` stands for one with an IUPAC code.
    grams: OnceLock<Vec<Option<u32>>>,
    filter: OnceLock<BloomFilter>,
}

#[derive(Clone, Copy)]
pub(super) struct Sketched<'a> {
    pub(super) strands: &'a [CyclicLetters; 2],
    pub(super) sketch: &'a Sketch,
    pub(super) is_nucleotide: bool,
    /// Whether the circle has IUPAC codes that match their bases.
    pub(super) has_codes: bool,
    /// The least size of the Bloom filter. A record meets many references, so its filter can be large.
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

    fn grams(&self) -> &[Option<u32>] {
        self.sketch.grams.get_or_init(|| {
            let coding = self.coding();
            let encode = |letters: &[u8]| {
                (!self.has_codes || count_codes(letters) == 0).then(|| coding.of(letters))
            };
            let letters = self.strands[0].read(0..2 * (self.len() + coding.len() as i64));
            letters.chunks_exact(coding.q as usize).map(encode).collect()
        })
    }

    fn filter(&self) -> &BloomFilter {
        self.sketch.filter.get_or_init(|| {
            let bits = (BITS_FOR_LETTER * self.len() as usize).clamp(self.least_bits, MOST_BITS);
            let mut filter = BloomFilter::new(bits);
            let strands = &self.strands[..1 + usize::from(self.is_nucleotide)];
            strands.iter().for_each(|strand| filter.insert(self.coding().round(&strand.0)));
            filter
        })
    }

    /// A bound on how many of this circle's letters match `other`. It may stop falling once under `needed`.
    pub(super) fn most_matched(self, other: Self, needed: i64) -> i64 {
        if other.has_codes {
            return self.len();
        }
        let Coding { bits, q } = self.coding();
        let q = q as usize;
        let grams = self.grams();
        let filter = other.filter().bloom_view();
        let gram_at = |at: usize| {
            let low = u64::from((*grams.get(at / q)?)?);
            let high = u64::from((*grams.get(at.div_ceil(q))?)?);
            Some(((low | high << u32::BITS) >> (bits as usize * (at % q))) as u32)
        };
        let is_absent = |gram: &Option<u32>| gram.is_some_and(|gram| !filter.passes(gram));
        // Once round from a q-gram that is shared, so that the origin cuts no run in two.
        let len = self.len() as usize;
        let first = grams[..len.div_ceil(q)].iter().position(|gram| !is_absent(gram)).unwrap_or(0);
        let mut done = first * q;
        let end = done + len;
        let is_lacking = |at: &usize| *at < end && is_absent(&gram_at(*at));
        let mut most = self.len();
        // A run that is long enough to count holds a q-gram at a multiple of q.
        for (gram, at) in grams[first..].iter().zip((done..end).step_by(q)) {
            if at < done || !is_absent(gram) {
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

    /// A rough guess at the score of a `record` against this reference, from the q-grams that they share.
    pub(super) fn estimate(self, record: Self) -> i64 {
        let filter = record.filter().bloom_view();
        let grams = &self.grams()[..self.len() as usize / self.coding().q as usize];
        let shared = grams.iter().flatten().filter(|&&gram| filter.passes(gram)).count();
        score(shared as i64 * i64::from(self.coding().q), record.len(), self.len())
    }

    /// The most that a `record` can score against this reference, unless that is under `needed`.
    pub(super) fn bound(self, record: Self, needed: i64) -> Option<i64> {
        let n = record.len();
        let m = self.len();
        let best = |in_record: i64, in_reference: i64| {
            let whole = in_record / in_reference.max(1);
            let scores = [1, whole.max(1), whole + 1]
                .map(|copies| score(in_record.min(copies * in_reference), n, copies * m));
            scores.into_iter().max().filter(|&most| most >= needed)
        };
        // The fewest matching letters of one circle with which the score can still reach `needed`.
        let fewest = |len: i64, is_enough: &dyn Fn(i64) -> bool| {
            let mut range = 0..len;
            while !range.is_empty() {
                let middle = range.start.midpoint(range.end);
                range = if is_enough(middle) { range.start..middle } else { middle + 1..range.end };
            }
            range.start
        };
        best(n, m)?;
        let in_reference = self.most_matched(record, fewest(m, &|count| best(n, count).is_some()));
        best(n, in_reference)?;
        let needed = fewest(n, &|count| best(count, in_reference).is_some());
        best(record.most_matched(self, needed), in_reference)
    }
}
