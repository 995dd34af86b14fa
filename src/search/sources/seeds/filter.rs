//! The pattern's q-grams, and how many of them an occurrence must show.

use ahash::AHashSet;

use crate::align::Rules;
use crate::cost;
use crate::search::scope::Scope;
use crate::seq::gram_table::{BloomFilter, BloomView};
use crate::seq::{CodeRuns, Coding};
use crate::tuning::Route;

/// A window's seeds are counted over a footprint on each side of its boundary, and a little more.
const FOOTPRINTS_IN_WINDOW: f64 = 2.5;
/// The pool's seeds are counted by bin, which adds about this many letters to a window.
const ROUNDING: f64 = 64.0;
/// The probes at boundaries for each letter: two for a symbol of about a hundred.
const BOUNDARY_PROBES: f64 = 0.02;
/// With fewer chance seeds than this in a window, even a threshold of 1 rejects nearly all windows.
const RARE: f64 = 0.03;
/// Unless chance seeds are `RARE`, a threshold must exceed them by this many seeds and standard deviations.
const SPARSE_MARGIN: f64 = 2.0;
const SPARSE_DEVIATIONS: f64 = 5.0;
/// Keeps the deviations finite where chance finds nothing.
const LEAST_VARIANCE: f64 = 0.02;
/// A seed costs about as much as this many probes that find none.
const SEED_COST: f64 = 100.0;
/// With pieces longer than this, fewer probes save less than a higher threshold does.
const LONG_PIECE: u64 = 64;
/// Each length of piece that is tried is shorter by one part in this many, so the tries are few.
const PIECE_STEPS: u64 = 8;
/// The shortest useful piece and q-gram. Half of a shorter piece, or a shorter q-gram, is found everywhere.
const SHORTEST_PIECE: u64 = 12;
const SHORTEST_GRAM: u64 = 4;

/// How a text is probed. A probe that finds a q-gram of a pattern is a *seed*.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::search) struct Probing {
    pub(super) coding: Coding,
    /// The distance between probes within a slice.
    pub(super) stride: u64,
    /// Whether every q-gram is probed. A sparse probing gives a boundary one probe on each side.
    pub(super) dense: bool,
    /// Every occurrence holds at least this many seeds.
    pub(super) threshold: u16,
    /// The standard deviations by which an unrelated window's seeds fall short of `threshold`.
    deviations: f64,
}

impl Probing {
    /// The best probing of a `route`, if it has any, for this many `orientations` of a pattern with
    /// these `codes`. A sparse probing must reject nearly all windows, unless it `is_forced`.
    pub(in crate::search) fn choose(
        route: Route,
        codes: &CodeRuns,
        orientations: usize,
        Rules { k, linear, .. }: Rules,
        longest: Coding,
        is_forced: bool,
    ) -> Option<Self> {
        let m = codes.pattern_len();
        let grams = m * orientations as u64;
        let window = FOOTPRINTS_IN_WINDOW * (m + k) as f64;
        let bloom_error = if grams > MOST_LISTED as u64 { UNLISTED_ERROR } else { 0.0 };
        let chance = |q: u64| grams as f64 * longest.at_most(q).chance() + bloom_error;
        let max_q = longest.len();
        let probing = |q: u64, stride, threshold: u64| Self {
            coding: longest.at_most(q),
            stride,
            dense: route != Route::Seeds,
            threshold: threshold.min(u16::MAX.into()) as u16,
            deviations: f64::INFINITY,
        };

        // Of the disjoint pieces with no code, all but `k` occur exactly. One that crosses a boundary has
        // half of itself on one side. One that does not has `len - 1` letters in a slice.
        let count = |len: u64| codes.substrings(len, len, linear);
        let sparse = |len: u64| {
            let q = len.div_ceil(2).min(max_q);
            let sparse =
                probing(q, len - q, count(len).checked_sub(k).filter(|&threshold| threshold > 0)?);
            let by_chance = chance(q) * window * (1.0 / sparse.stride as f64 + BOUNDARY_PROBES);
            let margin = f64::from(sparse.threshold) - SPARSE_MARGIN - by_chance;
            (is_forced || by_chance < RARE || margin > SPARSE_DEVIATIONS * by_chance.sqrt())
                .then_some(sparse)
        };
        let mut longest_piece = (m / (k + 1)).min((m / (2 * k + 4)).max(LONG_PIECE));
        if k >= MANY_EDITS {
            // A long pattern holds repeats, such as rRNA, whose other copies must not reach the
            // threshold. This makes it at least k / 2, unless q would have to shrink for that.
            longest_piece = longest_piece.min((2 * m / (3 * k)).max(2 * max_q));
        }
        let pieces =
            std::iter::successors(Some(longest_piece), |len| Some(len - len.div_ceil(PIECE_STEPS)));
        if route == Route::Seeds {
            let pieces = pieces.take_while(|&len| len >= SHORTEST_PIECE);
            // Shorter pieces make up for those that codes spoil, so that repeats reach the threshold no sooner.
            let is_ample = |&len: &u64| count(len) >= m / longest_piece;
            let ample = pieces.clone().filter(is_ample);
            return ample.chain(pieces.filter(|len| !is_ample(len))).find_map(sparse);
        }

        // An occurrence keeps all of the rotation's q-grams with no code, but `q` for each edit.
        let dense = (SHORTEST_GRAM..=max_q).filter_map(|q| {
            let dense = probing(q, 1, codes.substrings(q, 1, linear).checked_sub(q * k)?);
            let by_chance = chance(q) * (window + if longest.is_bases() { ROUNDING } else { 0.0 });
            let deviations =
                (f64::from(dense.threshold) - by_chance) / (by_chance + LEAST_VARIANCE).sqrt();
            let merit = deviations / (1.0 + SEED_COST * chance(q));
            (dense.threshold > 0).then_some((merit, Self { deviations, ..dense }))
        });
        Some(dense.max_by(|a, b| a.0.total_cmp(&b.0))?.1)
    }

    /// The nanoseconds of the seed pass and its windows, for all orientations of a pattern of `m` letters.
    pub(in crate::search) fn cost(&self, scope: &Scope, m: u64) -> f64 {
        let size = scope.size;
        let pass = match self.dense {
            true => {
                cost::DENSE_BASE * size.bases
                    + cost::DENSE_BYTE * scope.text.len() as f64
                    + cost::DENSE_SYMBOL * size.symbols
            }
            false => cost::SEEDS_BASE * size.pooled + cost::SEEDS_SYMBOL * size.symbols,
        };
        // This route's windows reach a footprint past each copy on both sides, unlike those of bounds, so
        // fewer of them are equal.
        let flanks = scope.window_cost(m, 0.0, 4.0 * m as f64 * scope.copies());
        scope.orientations.len() as f64 * (pass + cost::PATTERN_LETTER * m as f64 + flanks)
            + scope.share_cost(m, cost::false_positives(self.deviations))
    }
}

/// From this many edits on, solving a window in vain costs far more than probing more densely.
const MANY_EDITS: u64 = 100;
/// The most q-grams in the exact list. More go only into the Bloom filter, which can only add seeds.
const MOST_LISTED: usize = 1 << 21;
/// The Bloom filter's bits for each listed q-gram, which let few probes get as far as the list. The filter's
/// size stays between those of the L1 and the L3 cache.
const BLOOM_BITS: usize = 128;
const BLOOM_LENS: std::ops::Range<usize> = 1 << 17..1 << 26;
/// The bits for each q-gram that is not listed, and the rate of false positives that gives.
const UNLISTED_BITS: usize = 16;
const UNLISTED_ERROR: f64 = 0.03;

pub(super) struct Filter {
    pub(super) probing: Probing,
    /// The q-grams and their reverse complements, since only the pool's forward strand is read.
    bloom: BloomFilter,
    listed: Option<AHashSet<u32>>,
}

impl Filter {
    /// Collects the q-grams of one pattern's orientations.
    pub(super) fn new(probing: Probing, orientations: &[&[u8]]) -> Self {
        let coding = probing.coding;
        let mut grams = Vec::new();
        orientations.iter().for_each(|orientation| grams.extend(coding.round(orientation)));
        let is_listed = grams.len() <= MOST_LISTED;
        let mut bloom = BloomFilter::new(match is_listed {
            true => (BLOOM_BITS * grams.len()).clamp(BLOOM_LENS.start, BLOOM_LENS.end),
            false => UNLISTED_BITS * grams.len(),
        });
        bloom.insert(grams.iter().copied());
        bloom.insert(grams.iter().map(|&gram| coding.mirrored(gram)));
        let listed = is_listed.then(|| grams.into_iter().collect());
        Self { probing, bloom, listed }
    }

    #[inline(always)]
    pub(super) fn bloom_view(&self) -> BloomView<'_> {
        self.bloom.bloom_view()
    }

    /// Whether a q-gram that has passed the Bloom filter counts as the pattern's.
    #[cold]
    #[inline(never)]
    pub(super) fn holds(&self, gram: u32) -> bool {
        self.listed.as_ref().is_none_or(|listed| listed.contains(&gram))
    }
}
