//! The seeds of a panel of patterns: each 16 bases, with the letters on both sides.

use std::ops::Range;

use ahash::AHashMap;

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
/// A seed counts if so many letters of one flank agree, or of both together. One chance seed in 200 does.
const ONE_FLANK: u32 = 10;
const BOTH_FLANKS: u32 = 16;
/// Of a seed that a pattern repeats, only the first so many places are kept.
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

    /// One letter further on.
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
        let [left, right] = [alike(self.left, other.left), alike(self.right, other.right)];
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
    /// Of each letter, and then of a flank past their end.
    codes: &'a [u8],
    /// The last letters of the seeds that are left.
    ends: Range<usize>,
    flanked: Flanked,
    /// How many bases the last letter ends.
    bases: usize,
}

/// Marks the code of a letter that is no base.
const NO_BASE: u8 = 4;

/// The codes of one strand, as `Words` takes them. On the reverse strand a letter that is no base has
/// the complement of its code, as in the pass.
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
                return Some((
                    at + 1 - SEED,
                    FlankedSeed { flanked: self.flanked, is_first: self.bases == SEED },
                ));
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

pub(super) struct Panel {
    /// Each pattern's number among all that are screened for, and its two strands.
    pub(super) members: Vec<(u32, [CyclicLetters; 2])>,
    /// Alleles share most of their words, so each distinct one stands once, with its number.
    words: GramTable<(FlankedSeed, u32)>,
    places: Lists<PatternPlace>,
    /// The seeds of both strands.
    bloom: BloomFilter,
    /// Each seed with the letters before which a match of it begins. Within a match, no word passes.
    beginnings: BloomFilter,
}

/// A seed and the letter before it, as a key of a Bloom filter.
#[inline(always)]
fn after_letter(seed: u32, letter: u32) -> u32 {
    seed ^ letter.wrapping_mul(0x9E37_79B1)
}

/// A pattern's words with their positions, but only the first few of each seed.
fn kept_words(codes: &[u8]) -> impl Iterator<Item = (usize, FlankedSeed)> {
    let len = codes.len() - SEED;
    let all = || FlankedSeeds::new(codes, 0..len);
    // Few seeds repeat, so counts by hash find those that need counting exactly.
    let slots = len as u64;
    let slot = move |word: FlankedSeed| {
        ((u64::from(word.flanked.seed.wrapping_mul(0x9E37_79B1)) * slots) >> 32) as usize
    };
    let count = |count: &mut u8| {
        *count = count.saturating_add(1);
        *count
    };
    let mut by_hash = vec![0; len];
    all().for_each(|(_, word)| _ = count(&mut by_hash[slot(word)]));
    let mut counts = AHashMap::new();
    let mut follows_dropped = false;
    all().filter_map(move |(at, word)| {
        let is_dropped = by_hash[slot(word)] > MOST_PLACES
            && count(counts.entry(word.flanked.seed).or_default()) > MOST_PLACES;
        let is_first = std::mem::replace(&mut follows_dropped, is_dropped) || word.is_first;
        (!is_dropped).then_some((at, FlankedSeed { is_first, ..word }))
    })
}

impl Panel {
    pub(super) fn new(patterns: &[(u32, &Pattern)]) -> Self {
        let stored = Orientation { reading: Reading::Nucleotide, strand: Strand::Forward };
        let mut members = Vec::new();
        let mut numbers = AHashMap::new();
        let mut words = Vec::new();
        let mut uses = Vec::new();
        for (member, &(number, pattern)) in (0..).zip(patterns) {
            cancel::check();
            let letters = stored.apply(pattern.read(0..pattern.len()));
            for (at, word) in kept_words(&codes(&letters, Strand::Forward)) {
                let number = *numbers.entry(word).or_insert_with(|| {
                    words.push(word);
                    words.len() as u32 - 1
                });
                uses.push((number, PatternPlace { member, at: at as u32 }));
            }
            members.push((number, CyclicLetters::both(letters, true)));
        }
        drop(numbers);
        // A list has its last item first.
        let places = Lists::new(words.len(), |lists| {
            uses.iter().rev().for_each(|&(word, place)| lists.add(word as usize, place));
        });
        drop(uses);
        let seeds = || words.iter().map(|word| word.flanked.seed);
        let with_room = |count: usize| BloomFilter::new((16 * count).max(1 << 20));
        let mut beginnings = with_room(3 * words.len());
        beginnings.insert(words.iter().flat_map(|word| {
            let letters =
                (0..4).filter(|&letter| word.is_first || letter != word.flanked.letter_before());
            letters.map(|letter| after_letter(word.flanked.seed, letter))
        }));
        let mut bloom = with_room(2 * words.len());
        bloom.insert(seeds().chain(seeds().map(|seed| CODING.mirrored(seed))));
        let entries = || seeds().zip(words.iter().copied().zip(0..));
        Self { members, words: GramTable::new(words.len(), entries), places, bloom, beginnings }
    }

    #[inline(always)]
    pub(super) fn bloom_view(&self) -> BloomView<'_> {
        self.bloom.bloom_view()
    }

    #[inline(always)]
    fn with_seed(&self, seed: u32) -> impl Iterator<Item = (FlankedSeed, u32)> {
        self.words.bloom_view().passes(seed).then(|| self.words.get(seed)).into_iter().flatten()
    }

    /// Whether a pattern has this seed on either strand, whatever its flanks.
    #[inline(always)]
    pub(super) fn has_seed(&self, seed: u32) -> bool {
        self.bloom_view().passes(seed)
            && [seed, CODING.mirrored(seed)]
                .iter()
                .any(|&seed| self.with_seed(seed).next().is_some())
    }

    /// Whether it has, with flanks that agree.
    pub(super) fn has_flanked(&self, flanked: Flanked) -> bool {
        [flanked, flanked.mirrored()]
            .iter()
            .any(|&own| self.with_seed(own.seed).any(|(word, _)| word.flanked.agrees_with(own)))
    }

    /// The position of a record's next word at which any exact matches begin. Their `places` are added.
    pub(super) fn next_beginnings(
        &self,
        words: &mut FlankedSeeds,
        places: &mut Vec<PatternPlace>,
    ) -> Option<usize> {
        vectorized!({
            let beginnings = self.beginnings.bloom_view();
            let mut own_words = words.clone();
            let at = loop {
                let (at, own) = own_words.next()?;
                if !(beginnings.passes(after_letter(own.flanked.seed, own.flanked.letter_before()))
                    | own.is_first)
                {
                    continue;
                }
                for &(seed, (word, number)) in self.words.list(own.flanked.seed) {
                    let begins = own.is_first
                        || word.is_first
                        || own.flanked.letter_before() != word.flanked.letter_before();
                    if seed == own.flanked.seed && begins && word.flanked.agrees_with(own.flanked) {
                        places.extend_from_slice(self.places.get(number as usize));
                    }
                }
                if !places.is_empty() {
                    break at;
                }
            };
            *words = own_words;
            // The order must not depend on the panel's other patterns.
            places.sort_by_key(|place| (place.member, place.at));
            Some(at)
        })
    }
}
