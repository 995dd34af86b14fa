//! Seeds in nucleotides, each in a window of 48 bases, and what an index of a panel's seeds must answer.

use std::hash::Hash;
use std::ops::Range;

use ahash::AHashMap;

use crate::lists::Lists;
use crate::seq::bases::{BASES, base_code};
use crate::seq::gram_table::BloomView;
use crate::seq::{Coding, Strand};
use crate::simd::vectorized;

/// The bases of each third of a window. A seed is the first bases of the middle third.
pub(super) const GRAM: usize = 16;
pub(super) const CODING: Coding = Coding { bits: 2, q: GRAM as u32 };
/// The most places that are kept of a seed that one pattern repeats. The first ones stay.
pub(super) const MOST_PLACES: u8 = 16;
/// So many seeds are tested against a filter with no branch between them, so that their cache misses overlap. Many more
/// would be wasted on a region that proves too short at its first seed.
const PROBES_AT_ONCE: usize = u64::BITS as usize;

/// A window: a q-gram between its flanks, in two bits a letter. Letters that are no bases get some code too.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Flanked {
    pub(super) left: u32,
    pub(super) gram: u32,
    pub(super) right: u32,
}

impl Flanked {
    pub(super) const LEN: usize = 3 * GRAM;

    /// The window one letter further on, whose last letter has this `code`.
    #[inline(always)]
    fn rolled(self, code: u8) -> Self {
        Self {
            left: self.left >> 2 | self.gram << 30,
            gram: self.gram >> 2 | self.right << 30,
            right: self.right >> 2 | u32::from(code) << 30,
        }
    }

    pub(super) fn mirrored(self) -> Self {
        let [left, gram, right] =
            [self.right, self.gram, self.left].map(|gram| CODING.mirrored(gram));
        Self { left, gram, right }
    }
}

/// A flanked seed that a pattern or a record has.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct FlankedSeed {
    pub(super) flanked: Flanked,
    /// Whether the position before has no seed.
    pub(super) is_first: bool,
}

/// Marks the code of a letter that is no base.
const NO_BASE: u8 = 4;
/// The codes that follow a strand's last letter, so that every seed has a window.
pub(super) const PADDING: usize = 2 * GRAM;

/// The letter codes of one strand, as `FlankedSeeds` takes them. On the reverse strand a letter that is no
/// base has the complement of its code, as in the pass over the grammar.
pub(super) fn codes(letters: &[u8], strand: Strand) -> Vec<u8> {
    let flip = if strand == Strand::Forward { 0 } else { 2 };
    let is_base = |letter: u8| BASES.iter().fold(false, |is, &base| is | (base == letter));
    let code = |&letter: &u8| base_code(letter) ^ flip | if is_base(letter) { 0 } else { NO_BASE };
    let mut codes = Vec::with_capacity(letters.len() + PADDING);
    codes.extend(letters.iter().map(code));
    if strand == Strand::Reverse {
        codes.reverse();
    }
    codes.extend([0; PADDING]);
    codes
}

/// The seeds within a range of some letters, with their positions. A seed has only bases.
#[derive(Clone)]
pub(super) struct FlankedSeeds<'a> {
    codes: &'a [u8],
    seed_len: usize,
    /// The positions at which the remaining seeds may end.
    ends: Range<usize>,
    flanked: Flanked,
    /// The length of the run of bases that ends with the last letter read.
    bases: usize,
}

impl<'a> FlankedSeeds<'a> {
    #[inline(always)]
    pub(super) fn new(codes: &'a [u8], seed_len: usize, within: Range<usize>) -> Self {
        let before = &codes[within.start.saturating_sub(GRAM)..within.start + PADDING - seed_len];
        let flanked = before.iter().copied().fold(Flanked::default(), Flanked::rolled);
        Self { codes, seed_len, ends: within, flanked, bases: 0 }
    }
}

impl Iterator for FlankedSeeds<'_> {
    type Item = (usize, FlankedSeed);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let at = self.ends.next()?;
            self.bases = if self.codes[at] < NO_BASE { self.bases + 1 } else { 0 };
            self.flanked = self.flanked.rolled(self.codes[at + PADDING - self.seed_len]);
            if self.bases >= self.seed_len {
                let is_first = self.bases == self.seed_len;
                return Some((
                    at + 1 - self.seed_len,
                    FlankedSeed { flanked: self.flanked, is_first },
                ));
            }
        }
    }
}

/// A position in one of the panel's patterns.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct PatternPlace {
    pub(super) member: u32,
    pub(super) at: u32,
}

/// The distinct entries of some patterns, and the places of each. `each` must call its argument with all of them.
#[inline(always)]
pub(super) fn distinct<E: Copy + Eq + Hash>(
    each: impl FnOnce(&mut dyn FnMut(E, PatternPlace)),
) -> (Vec<E>, Lists<PatternPlace>) {
    let mut numbers = AHashMap::new();
    let mut entries = Vec::new();
    let mut uses = Vec::new();
    let mut number = 0;
    each(&mut |entry, place| {
        // An allele mostly goes on as an earlier one did, which spares the cache miss of a look-up.
        number += 1;
        if entries.get(number as usize) != Some(&entry) {
            number = *numbers.entry(entry).or_insert_with(|| {
                entries.push(entry);
                entries.len() as u32 - 1
            });
        }
        uses.push((number, place));
    });
    drop(numbers);
    // A list has its last item first, so they are added in reverse.
    let places = Lists::new(entries.len(), |lists| {
        uses.iter().rev().for_each(|&(entry, place)| lists.add(entry as usize, place));
    });
    (entries, places)
}

/// The seeds of the patterns that share a pass over the grammar.
pub(super) trait SeedIndex: Sync {
    /// The bases of a seed: at most [`GRAM`].
    const SEED_BASES: usize;
    /// The bases of a record for each letter of a pattern: 3 for proteins.
    const STEP: usize;

    fn bloom_view(&self) -> BloomView<'_>;

    /// Whether a q-gram may begin with a seed, on either strand. It takes no branch.
    fn passes(bloom: BloomView, gram: u32) -> bool;

    /// Whether a q-gram begins with a seed, on either strand and whatever its flanks.
    fn has_seed(&self, gram: u32) -> bool;

    /// Whether a window has a seed on either strand, with flanks that agree.
    fn has_flanked(&self, flanked: Flanked) -> bool;

    /// The filter for [`may_extend`](Self::may_extend).
    fn extension_filter(&self) -> BloomView<'_>;

    /// Whether one strand's seed may have places.
    fn may_extend(filter: BloomView, seed: FlankedSeed) -> bool;

    /// Adds the places in the patterns from which one strand's seed is to be extended.
    fn add_places(&self, seed: FlankedSeed, places: &mut Vec<PatternPlace>);

    /// Calls `found` with the position of each of a record's seeds that is to be extended, for each of its places.
    fn each_place<E>(
        &self,
        seeds: FlankedSeeds,
        mut found: impl FnMut(usize, PatternPlace) -> Result<(), E>,
    ) -> Result<(), E> {
        let filter = self.extension_filter();
        let mut places = Vec::new();
        vectorized!({
            // A copy that is this loop's own stays in registers.
            let mut seeds = seeds.clone();
            let mut batch = [(0, FlankedSeed::default()); PROBES_AT_ONCE];
            while !seeds.ends.is_empty() {
                let mut count = 0;
                for (slot, next) in batch.iter_mut().zip(&mut seeds) {
                    *slot = next;
                    count += 1;
                }
                // A store that depended on a probe would make the next probe wait, so the answers are bits.
                let mut passed = 0u64;
                for &(_, seed) in batch[..count].iter().rev() {
                    passed = passed << 1 | u64::from(Self::may_extend(filter, seed));
                }
                while passed != 0 {
                    let (at, seed) = batch[passed.trailing_zeros() as usize];
                    passed &= passed - 1;
                    self.add_places(seed, &mut places);
                    // The order must not depend on the panel's other patterns.
                    places.sort();
                    places.drain(..).try_for_each(|place| found(at, place))?;
                }
            }
            Ok(())
        })
    }
}
