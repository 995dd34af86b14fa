//! The seeds of a panel of patterns: each 16 bases, with the letters on both sides.

use std::ops::Range;

use ahash::AHashMap;

use crate::cancel;
use crate::gram_table::{BloomFilter, BloomView, GramTable};
use crate::grammar::Coding;
use crate::grammar::pool::{BASES, base_code};
use crate::lists::Lists;
use crate::search::local::CyclicLetters;
use crate::search::strand::{Form, Reading};
use crate::search::{Pattern, Strand};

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
    pub(super) fn rolled(self, code: u8) -> Self {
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
pub(super) struct Word {
    pub(super) flanked: Flanked,
    /// Whether the position before has no seed.
    pub(super) is_first: bool,
}

/// The seeds within a range of one strand of `letters`, with their positions. A seed has only bases.
///
/// On the reverse strand a letter that is no base has the complement of its code, as the pass reads it.
#[inline(always)]
pub(super) fn words(
    letters: &[u8],
    strand: Strand,
    within: Range<usize>,
) -> impl Iterator<Item = (usize, Word)> {
    let flip = if strand == Strand::Forward { 0 } else { 2 };
    let letter = move |at: usize| letters[if flip == 0 { at } else { letters.len() - 1 - at }];
    let code = move |at: usize| if at < letters.len() { base_code(letter(at)) ^ flip } else { 0 };
    let before = within.start.saturating_sub(SEED)..within.start + SEED;
    let mut flanked = before.map(code).fold(Flanked::default(), Flanked::rolled);
    let mut bases = 0;
    within.filter_map(move |at| {
        let is_base = BASES[usize::from(base_code(letter(at)))] == letter(at);
        bases = if is_base { bases + 1 } else { 0 };
        flanked = flanked.rolled(code(at + SEED));
        (bases >= SEED).then(|| (at + 1 - SEED, Word { flanked, is_first: bases == SEED }))
    })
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
    words: GramTable<(Word, u32)>,
    places: Lists<PatternPlace>,
    /// The seeds of both strands.
    bloom: BloomFilter,
}

/// A pattern's words with their positions, but only the first few of each seed.
fn kept_words(letters: &[u8]) -> impl Iterator<Item = (usize, Word)> {
    let all = || words(letters, Strand::Forward, 0..letters.len());
    // Few seeds repeat, so counts by hash find those that need counting exactly.
    let slots = letters.len() as u64;
    let slot = move |word: Word| {
        ((u64::from(word.flanked.seed.wrapping_mul(0x9E37_79B1)) * slots) >> 32) as usize
    };
    let count = |count: &mut u8| {
        *count = count.saturating_add(1);
        *count
    };
    let mut by_hash = vec![0; letters.len()];
    all().for_each(|(_, word)| _ = count(&mut by_hash[slot(word)]));
    let mut counts = AHashMap::new();
    let mut follows_dropped = false;
    all().filter_map(move |(at, word)| {
        let is_dropped = by_hash[slot(word)] > MOST_PLACES
            && count(counts.entry(word.flanked.seed).or_default()) > MOST_PLACES;
        let is_first = std::mem::replace(&mut follows_dropped, is_dropped) || word.is_first;
        (!is_dropped).then_some((at, Word { is_first, ..word }))
    })
}

impl Panel {
    pub(super) fn new(patterns: &[(u32, &Pattern)]) -> Self {
        let stored = Form { reading: Reading::Nucleotide, strand: Strand::Forward };
        let mut members = Vec::new();
        let mut numbers = AHashMap::new();
        let mut words = Vec::new();
        let mut uses = Vec::new();
        for (member, &(number, pattern)) in (0..).zip(patterns) {
            cancel::check();
            let letters = stored.apply(pattern.read(0..pattern.len()));
            for (at, word) in kept_words(&letters) {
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
        let mut bloom = BloomFilter::new((32 * words.len()).max(1 << 18));
        bloom.insert(seeds().chain(seeds().map(|seed| CODING.mirrored(seed))));
        let entries = || seeds().zip(words.iter().copied().zip(0..));
        Self { members, words: GramTable::new(words.len(), entries), places, bloom }
    }

    #[inline(always)]
    pub(super) fn bloom_view(&self) -> BloomView<'_> {
        self.bloom.bloom_view()
    }

    #[inline(always)]
    fn with_seed(&self, seed: u32) -> impl Iterator<Item = (Word, u32)> {
        self.words.bloom_view().passes(seed).then(|| self.words.get(seed)).into_iter().flatten()
    }

    /// Whether a pattern has this seed on either strand, whatever its flanks.
    pub(super) fn has_seed(&self, seed: u32) -> bool {
        [seed, CODING.mirrored(seed)].iter().any(|&seed| self.with_seed(seed).next().is_some())
    }

    /// Whether it has, with flanks that agree.
    pub(super) fn has_flanked(&self, flanked: Flanked) -> bool {
        [flanked, flanked.mirrored()]
            .iter()
            .any(|&own| self.with_seed(own.seed).any(|(word, _)| word.flanked.agrees_with(own)))
    }

    /// Adds the places at which an exact match with a record begins, if it has the word `own`.
    #[inline(always)]
    pub(super) fn add_beginnings(&self, own: Word, places: &mut Vec<PatternPlace>) {
        for (word, number) in self.with_seed(own.flanked.seed) {
            let begins = own.is_first
                || word.is_first
                || own.flanked.letter_before() != word.flanked.letter_before();
            if begins && word.flanked.agrees_with(own.flanked) {
                places.extend_from_slice(self.places.get(number as usize));
            }
        }
    }
}
