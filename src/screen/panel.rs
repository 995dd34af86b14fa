//! Indexes the seeds of a panel of patterns: every 16 bases, with a flank of 16 letters on each side.

use std::ops::Range;

use ahash::AHashMap;

use super::unknown::is_unknown;
use crate::align::local::CyclicLetters;
use crate::cancel;
use crate::lists::Lists;
use crate::search::Pattern;
use crate::seq::bases::{BASES, base_code};
use crate::seq::gram_table::{BloomFilter, BloomView, GramTable};
use crate::seq::{Coding, Orientation, Reading, Strand};
use crate::simd::vectorized;

/// The letters of a seed, and of each of its flanks.
pub(super) const SEED: usize = 16;
pub(super) const CODING: Coding = Coding { bits: 2, q: SEED as u32 };
/// A seed counts if this many letters of a flank agree, or `BOTH_FLANKS` of both. By chance 1 in 200 does.
const ONE_FLANK: u32 = 10;
const BOTH_FLANKS: u32 = 16;
/// The most places that are kept of a seed that one pattern repeats. The first ones stay.
const MOST_PLACES: u8 = 16;

/// A seed between its flanks, in two bits a letter. Letters that are no bases get some code too.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Flanked {
    pub(super) left: u32,
    pub(super) seed: u32,
    pub(super) right: u32,
}

impl Flanked {
    pub(super) const LEN: usize = 3 * SEED;

    /// The flanked seed one letter further on, whose last letter has this `code`.
    #[inline(always)]
    fn rolled(self, code: u8) -> Self {
        Self {
            left: self.left >> 2 | self.seed << 30,
            seed: self.seed >> 2 | self.right << 30,
            right: self.right >> 2 | u32::from(code) << 30,
        }
    }

    fn mirrored(self) -> Self {
        let [left, seed, right] =
            [self.right, self.seed, self.left].map(|gram| CODING.mirrored(gram));
        Self { left, seed, right }
    }

    #[inline(always)]
    fn agrees_with(self, other: Self) -> bool {
        let alike =
            |a: u32, b: u32| SEED as u32 - (((a ^ b) | (a ^ b) >> 1) & 0x5555_5555).count_ones();
        let left = alike(self.left, other.left);
        let right = alike(self.right, other.right);
        left.max(right) >= ONE_FLANK || left + right >= BOTH_FLANKS
    }

    fn letter_before(self) -> u32 {
        self.left >> 30
    }
}

/// A flanked seed that a pattern or a record has.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct FlankedSeed {
    pub(super) flanked: Flanked,
    /// Whether the position before has no seed.
    pub(super) is_first: bool,
}

/// The seeds within a range of some letters, with their positions. A seed has only bases.
#[derive(Clone)]
pub(super) struct FlankedSeeds<'a> {
    /// The code of each letter, and then a flank of padding.
    codes: &'a [u8],
    /// The positions at which the remaining seeds may end.
    ends: Range<usize>,
    flanked: Flanked,
    /// The length of the run of bases that ends with the last letter read.
    bases: usize,
}

/// Marks the code of a letter that is no base.
const NO_BASE: u8 = 4;

/// The letter codes of one strand, as `FlankedSeeds` takes them. On the reverse strand a letter that is no
/// base has the complement of its code, as in the pass over the grammar.
pub(super) fn codes(letters: &[u8], strand: Strand) -> Vec<u8> {
    let flip = if strand == Strand::Forward { 0 } else { 2 };
    let is_base = |letter: u8| BASES.iter().fold(false, |is, &base| is | (base == letter));
    let code = |&letter: &u8| base_code(letter) ^ flip | if is_base(letter) { 0 } else { NO_BASE };
    let mut codes = Vec::with_capacity(letters.len() + SEED);
    codes.extend(letters.iter().map(code));
    if strand == Strand::Reverse {
        codes.reverse();
    }
    codes.extend([0; SEED]);
    codes
}

impl<'a> FlankedSeeds<'a> {
    pub(super) fn new(codes: &'a [u8], within: Range<usize>) -> Self {
        let before = &codes[within.start.saturating_sub(SEED)..within.start + SEED];
        let flanked = before.iter().copied().fold(Flanked::default(), Flanked::rolled);
        Self { codes, ends: within, flanked, bases: 0 }
    }
}

impl Iterator for FlankedSeeds<'_> {
    type Item = (usize, FlankedSeed);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let at = self.ends.next()?;
            self.bases = if self.codes[at] < NO_BASE { self.bases + 1 } else { 0 };
            self.flanked = self.flanked.rolled(self.codes[at + SEED]);
            if self.bases >= SEED {
                let seed = FlankedSeed { flanked: self.flanked, is_first: self.bases == SEED };
                return Some((at + 1 - SEED, seed));
            }
        }
    }
}

/// A position in one of the panel's patterns.
#[derive(Clone, Copy, Default)]
pub(super) struct PatternPlace {
    pub(super) member: u32,
    pub(super) at: u32,
}

/// One of a panel's patterns.
pub(super) struct Member {
    /// The pattern's number among all that are screened for.
    pub(super) number: u32,
    pub(super) strands: [CyclicLetters; 2],
    /// Whether the pattern has IUPAC codes that are to match their bases.
    pub(super) has_codes: bool,
    /// The part of the pattern that is aligned: all but the unknown letters at its ends.
    pub(super) aligned: Range<i64>,
}

/// The patterns that share a pass over the grammar, with an index of their seeds.
pub(super) struct Panel {
    pub(super) members: Vec<Member>,
    /// Alleles share most flanked seeds, so each distinct one stands once, with the number of its `places`.
    entries: GramTable<(FlankedSeed, u32)>,
    places: Lists<PatternPlace>,
    /// The seeds of both strands.
    bloom: BloomFilter,
    /// Each seed with every letter before it that makes it the start of a maximal match. Inner seeds fail.
    beginnings: BloomFilter,
}

/// A seed and the letter before it, as a key of a Bloom filter.
#[inline(always)]
fn after_letter(seed: u32, letter: u32) -> u32 {
    seed ^ letter.wrapping_mul(0x9E37_79B1)
}

/// A pattern's flanked seeds with their positions, but only the first `MOST_PLACES` of each seed.
fn kept_seeds(codes: &[u8]) -> impl Iterator<Item = (usize, FlankedSeed)> {
    let len = codes.len() - SEED;
    let all = || FlankedSeeds::new(codes, 0..len);
    // Few seeds repeat, so counts by hash find those that need counting exactly.
    let slots = len as u64;
    let slot = move |entry: FlankedSeed| {
        ((u64::from(entry.flanked.seed.wrapping_mul(0x9E37_79B1)) * slots) >> 32) as usize
    };
    let count = |count: &mut u8| {
        *count = count.saturating_add(1);
        *count
    };
    let mut by_hash = vec![0; len];
    all().for_each(|(_, entry)| _ = count(&mut by_hash[slot(entry)]));
    let mut counts = AHashMap::new();
    let mut follows_dropped = false;
    all().filter_map(move |(at, entry)| {
        let is_dropped = by_hash[slot(entry)] > MOST_PLACES
            && count(counts.entry(entry.flanked.seed).or_default()) > MOST_PLACES;
        let is_first = std::mem::replace(&mut follows_dropped, is_dropped) || entry.is_first;
        (!is_dropped).then_some((at, FlankedSeed { is_first, ..entry }))
    })
}

impl Panel {
    pub(super) fn new(patterns: &[(u32, &Pattern)], iupac: bool) -> Self {
        let stored = Orientation { reading: Reading::Nucleotide, strand: Strand::Forward };
        let mut members = Vec::new();
        let mut numbers = AHashMap::new();
        let mut entries = Vec::new();
        let mut uses = Vec::new();
        for (member, &(number, pattern)) in (0..).zip(patterns) {
            cancel::check();
            let letters = stored.apply(pattern.read(0..pattern.len()));
            for (at, entry) in kept_seeds(&codes(&letters, Strand::Forward)) {
                let number = *numbers.entry(entry).or_insert_with(|| {
                    entries.push(entry);
                    entries.len() as u32 - 1
                });
                uses.push((number, PatternPlace { member, at: at as u32 }));
            }
            let has_codes = iupac && pattern.has_codes();
            let is_known = |&letter: &u8| !(has_codes && is_unknown(letter));
            let first = letters.iter().position(is_known).unwrap_or(0);
            let last = letters.iter().rposition(is_known).unwrap_or(0);
            let aligned = first as i64..last as i64 + 1;
            members.push(Member {
                number,
                strands: CyclicLetters::both(letters, true),
                has_codes,
                aligned,
            });
        }
        drop(numbers);
        // A list has its last item first, so they are added in reverse.
        let places = Lists::new(entries.len(), |lists| {
            uses.iter().rev().for_each(|&(entry, place)| lists.add(entry as usize, place));
        });
        drop(uses);
        let seeds = || entries.iter().map(|entry| entry.flanked.seed);
        let with_room = |count: usize| BloomFilter::new((16 * count).max(1 << 20));
        let mut beginnings = with_room(3 * entries.len());
        beginnings.insert(entries.iter().flat_map(|entry| {
            let letters =
                (0..4).filter(|&letter| entry.is_first || letter != entry.flanked.letter_before());
            letters.map(|letter| after_letter(entry.flanked.seed, letter))
        }));
        let mut bloom = with_room(2 * entries.len());
        bloom.insert(seeds().chain(seeds().map(|seed| CODING.mirrored(seed))));
        let keyed = || seeds().zip(entries.iter().copied().zip(0..));
        let entries = GramTable::new(entries.len(), keyed);
        Self { members, entries, places, bloom, beginnings }
    }

    #[inline(always)]
    pub(super) fn bloom_view(&self) -> BloomView<'_> {
        self.bloom.bloom_view()
    }

    #[inline(always)]
    fn with_seed(&self, seed: u32) -> impl Iterator<Item = (FlankedSeed, u32)> {
        self.entries.bloom_view().passes(seed).then(|| self.entries.get(seed)).into_iter().flatten()
    }

    /// Whether a pattern has this seed on either strand, whatever its flanks.
    #[inline(always)]
    pub(super) fn has_seed(&self, seed: u32) -> bool {
        self.bloom_view().passes(seed)
            && [seed, CODING.mirrored(seed)]
                .iter()
                .any(|&seed| self.with_seed(seed).next().is_some())
    }

    /// Whether a pattern has this seed on either strand, with flanks that agree.
    pub(super) fn has_flanked(&self, flanked: Flanked) -> bool {
        let has = |query: Flanked| {
            self.with_seed(query.seed).any(|(entry, _)| entry.flanked.agrees_with(query))
        };
        has(flanked) || has(flanked.mirrored())
    }

    /// The position of a record's next seed that begins a maximal match. Adds its `places` in the patterns.
    pub(super) fn next_beginnings(
        &self,
        seeds: &mut FlankedSeeds,
        places: &mut Vec<PatternPlace>,
    ) -> Option<usize> {
        vectorized!({
            let beginnings = self.beginnings.bloom_view();
            let mut remaining = seeds.clone();
            let at = loop {
                let (at, FlankedSeed { flanked, is_first }) = remaining.next()?;
                let before = flanked.letter_before();
                if !(beginnings.passes(after_letter(flanked.seed, before)) | is_first) {
                    continue;
                }
                for &(seed, (entry, number)) in self.entries.list(flanked.seed) {
                    let begins =
                        is_first || entry.is_first || before != entry.flanked.letter_before();
                    if seed == flanked.seed && begins && entry.flanked.agrees_with(flanked) {
                        places.extend_from_slice(self.places.get(number as usize));
                    }
                }
                if !places.is_empty() {
                    break at;
                }
            };
            *seeds = remaining;
            // The order must not depend on the panel's other patterns.
            places.sort_by_key(|place| (place.member, place.at));
            Some(at)
        })
    }
}
