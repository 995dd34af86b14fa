//! Indexes the seeds of patterns of bases: every `Q` bases, with their flanks.

use ahash::AHashMap;

use super::member::Member;
use super::seeds::{
    CODING, Flanked, FlankedSeed, FlankedSeeds, GRAM, MOST_PLACES, PADDING, PatternPlace,
    SeedIndex, codes, distinct,
};
use crate::cancel;
use crate::lists::Lists;
use crate::seq::gram_table::{BloomFilter, BloomView, GramTable};
use crate::seq::{Coding, Strand};

pub(super) const LONG_SEED: usize = GRAM;
/// A copy of 50 bases at 84% identity has such a seed nine times in ten.
pub(super) const SHORT_SEED: usize = 11;

pub(super) struct BaseSeeds<const Q: usize> {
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

#[inline(always)]
fn letter_before(flanked: Flanked) -> u32 {
    flanked.left >> 30
}

impl<const Q: usize> BaseSeeds<Q> {
    const SEED: Coding = Coding { bits: 2, q: Q as u32 };
    /// A seed counts if this many letters agree: of the 16 before it, of the 16 or 21 after it, or of both. By
    /// chance 1 in 200 long seeds does, and 1 in 500 short ones.
    const LEAST_ALIKE: [u32; 3] = if Q == LONG_SEED { [10, 10, 16] } else { [10, 13, 20] };

    #[inline(always)]
    fn seed(gram: u32) -> u32 {
        Self::SEED.gram(gram.into())
    }

    /// Whether two windows with the same seed have flanks that agree.
    #[inline(always)]
    fn agree(one: Flanked, other: Flanked) -> bool {
        let alike =
            |a: u32, b: u32| GRAM as u32 - (((a ^ b) | (a ^ b) >> 1) & 0x5555_5555).count_ones();
        let left = alike(one.left, other.left);
        let right = alike(one.gram, other.gram) - Q as u32 + alike(one.right, other.right);
        let [least_left, least_right, least_sum] = Self::LEAST_ALIKE;
        left >= least_left || right >= least_right || left + right >= least_sum
    }

    /// A pattern's flanked seeds with their positions, but only the first `MOST_PLACES` of each seed.
    fn kept_seeds(codes: &[u8]) -> impl Iterator<Item = (usize, FlankedSeed)> {
        let len = codes.len() - PADDING;
        let all = || FlankedSeeds::new(codes, Q, 0..len);
        // Few seeds repeat, so counts by hash find those that need counting exactly.
        let slots = len as u64;
        let slot =
            move |seed: u32| ((u64::from(seed.wrapping_mul(0x9E37_79B1)) * slots) >> 32) as usize;
        let count = |count: &mut u8| {
            *count = count.saturating_add(1);
            *count
        };
        let mut by_hash = vec![0; len];
        all().for_each(|(_, entry)| _ = count(&mut by_hash[slot(Self::seed(entry.flanked.gram))]));
        let mut counts = AHashMap::new();
        let mut follows_dropped = false;
        all().filter_map(move |(at, entry)| {
            let seed = Self::seed(entry.flanked.gram);
            let is_dropped = by_hash[slot(seed)] > MOST_PLACES
                && count(counts.entry(seed).or_default()) > MOST_PLACES;
            let is_first = std::mem::replace(&mut follows_dropped, is_dropped) || entry.is_first;
            (!is_dropped).then_some((at, FlankedSeed { is_first, ..entry }))
        })
    }

    /// Indexes some members, each of which comes with its number.
    pub(super) fn new(members: &[(u32, &Member)]) -> Self {
        let (entries, places) = distinct(|add| {
            for &(member, pattern) in members {
                cancel::check();
                for (at, entry) in Self::kept_seeds(&codes(pattern.letters(), Strand::Forward)) {
                    add(entry, PatternPlace { member, at: at as u32 });
                }
            }
        });
        let seeds = || entries.iter().map(|entry| Self::seed(entry.flanked.gram));
        let with_room = |count: usize| BloomFilter::new((16 * count).max(1 << 20));
        let mut beginnings = with_room(3 * entries.len());
        beginnings.insert(entries.iter().zip(seeds()).flat_map(|(entry, seed)| {
            let letters =
                (0..4).filter(|&letter| entry.is_first || letter != letter_before(entry.flanked));
            letters.map(move |letter| after_letter(seed, letter))
        }));
        let mut bloom = with_room(2 * entries.len());
        bloom.insert(seeds().chain(seeds().map(|seed| Self::SEED.mirrored(seed))));
        let keyed = || seeds().zip(entries.iter().copied().zip(0..));
        let entries = GramTable::new(entries.len(), keyed);
        Self { entries, places, bloom, beginnings }
    }

    /// The entries of the seed that a q-gram begins with.
    #[inline(always)]
    fn with_seed(&self, gram: u32) -> impl Iterator<Item = (FlankedSeed, u32)> {
        let seed = Self::seed(gram);
        self.entries.bloom_view().passes(seed).then(|| self.entries.get(seed)).into_iter().flatten()
    }
}

impl<const Q: usize> SeedIndex for BaseSeeds<Q> {
    const SEED_BASES: usize = Q;
    const STEP: usize = 1;

    #[inline(always)]
    fn bloom_view(&self) -> BloomView<'_> {
        self.bloom.bloom_view()
    }

    #[inline(always)]
    fn passes(bloom: BloomView, gram: u32) -> bool {
        // The other strand's seed is the q-gram's end.
        bloom.passes(Self::seed(gram)) | (Q < GRAM && bloom.passes(gram >> (2 * (GRAM - Q))))
    }

    #[inline(always)]
    fn has_seed(&self, gram: u32) -> bool {
        Self::passes(self.bloom_view(), gram)
            && [gram, CODING.mirrored(gram)]
                .iter()
                .any(|&gram| self.with_seed(gram).next().is_some())
    }

    fn has_flanked(&self, flanked: Flanked) -> bool {
        let has = |query: Flanked| {
            self.with_seed(query.gram).any(|(entry, _)| Self::agree(entry.flanked, query))
        };
        has(flanked) || has(flanked.mirrored())
    }

    fn extension_filter(&self) -> BloomView<'_> {
        self.beginnings.bloom_view()
    }

    #[inline(always)]
    fn may_extend(filter: BloomView, FlankedSeed { flanked, is_first }: FlankedSeed) -> bool {
        filter.passes(after_letter(Self::seed(flanked.gram), letter_before(flanked))) | is_first
    }

    /// Only a seed that begins a maximal match is extended.
    #[inline(always)]
    fn add_places(
        &self,
        FlankedSeed { flanked, is_first }: FlankedSeed,
        places: &mut Vec<PatternPlace>,
    ) {
        for (entry, number) in self.entries.get(Self::seed(flanked.gram)) {
            let begins = is_first
                || entry.is_first
                || letter_before(flanked) != letter_before(entry.flanked);
            if begins && Self::agree(entry.flanked, flanked) {
                places.extend_from_slice(self.places.get(number as usize));
            }
        }
    }
}
