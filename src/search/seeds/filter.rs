//! The patterns' q-grams, and how many of them an occurrence must show.

use ahash::AHashMap;

use crate::grammar::pool::{base_code, reverse_complement};
use crate::table::Table;

/// How a text is probed. A probe that finds a q-gram of a pattern is a *mark*.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Probing {
    /// Bits for each letter of a q-gram: 2 for bases, or 4. Letters may share a code.
    pub(super) bits: u32,
    pub(super) q: u32,
    /// The distance between probes within a slice.
    pub(super) stride: u64,
    /// Whether every q-gram is probed. If not, a boundary gets one probe on each side.
    pub(super) dense: bool,
    /// Every occurrence holds at least this many marks.
    pub(super) threshold: u16,
}

impl Probing {
    /// The cheapest probing that rejects most windows, if any does. `lengths` are the patterns'.
    pub(crate) fn choose(lengths: &[u64], k: u64, nucleotide: bool) -> Option<Self> {
        let (bits, alphabet) = if nucleotide { (2, 3.7f64) } else { (4, 8.0) };
        let (m, longest) = (*lengths.iter().min()?, *lengths.iter().max()?);
        let (grams, window) = (lengths.iter().sum::<u64>() as f64, 2.5 * (longest + k) as f64);
        let slips = if grams > MOST_LISTED as f64 { SLIPS } else { 0.0 };
        let chance = |q: u64| grams / alphabet.powi(q as i32) + slips;
        let max_q = u64::from(32 / bits);
        let probing = |q: u64, stride, dense, threshold: u64| Self {
            bits,
            q: q as u32,
            stride,
            dense,
            threshold: threshold.min(u16::MAX.into()) as u16,
        };

        // Of `m / len` pieces, all but `k` occur exactly. One that crosses a boundary has half of
        // itself on one side. One that does not has `len - 1` letters in a slice.
        let sparse = |len: u64| {
            let q = len.div_ceil(2).min(max_q);
            let sparse = probing(q, len - q, false, m / len - k);
            let by_chance = chance(q) * window * (1.0 / sparse.stride as f64 + 0.02);
            (by_chance < 0.03
                || f64::from(sparse.threshold) > 2.0 + by_chance + 5.0 * by_chance.sqrt())
            .then_some(sparse)
        };
        // Past this length, fewer probes save less than a higher threshold does.
        let longest_piece = (m / (k + 1)).min((m / (2 * k + 4)).max(64));
        // A long pattern holds repeats, such as rRNA, whose other copies must not reach the threshold.
        let longest_piece =
            if k < MANY_EDITS { longest_piece } else { longest_piece.min(2 * m / (3 * k)) };
        let pieces = std::iter::successors(Some(longest_piece), |len| Some(len * 7 / 8));
        let sparse = pieces.take_while(|&len| len >= 12).find_map(sparse);

        // An occurrence keeps all of the rotation's q-grams but `q` for each edit. Chance marks come
        // in clumps, so the margin is wide.
        let dense = (4..=max_q).filter_map(|q| {
            let dense = probing(q, 1, true, (m + 1).checked_sub(q * (k + 1))?);
            let by_chance = chance(q) * (window + 64.0);
            let margin = (f64::from(dense.threshold) - by_chance) / (by_chance + 0.02).sqrt();
            (margin > 3.0).then_some((margin / (1.0 + 100.0 * chance(q)), dense))
        });
        sparse.or_else(|| Some(dense.max_by(|a, b| a.0.total_cmp(&b.0))?.1))
    }

    /// Whether it stays cheap when many patterns share it.
    pub(crate) fn is_sparse(&self) -> bool {
        !self.dense
    }

    #[inline(always)]
    pub(super) fn code(&self, letter: u8) -> u64 {
        if self.bits == 2 { base_code(letter).into() } else { (letter & 15).into() }
    }

    /// The bits of a q-gram, whose first letter is lowest.
    #[inline(always)]
    pub(super) fn width(&self) -> u32 {
        self.bits * self.q
    }

    #[inline(always)]
    pub(super) fn gram(&self, word: u64) -> u32 {
        (word & ((1 << self.width()) - 1)) as u32
    }

    #[inline(always)]
    pub(super) fn reversed(&self, gram: u32) -> u32 {
        (reverse_complement(gram.into()) >> (64 - self.width())) as u32
    }
}

const NONE: u32 = u32::MAX;
/// Q-grams are hashed this many at a time, in a loop so tight that its cache misses overlap.
const BATCH: usize = 1 << 10;
/// From here on, solving a window in vain costs far more than probing more densely.
const MANY_EDITS: u64 = 100;
/// The q-grams of more letters than this are not listed, but only hashed, twice, into a few bits
/// each. That can only add marks.
const MOST_LISTED: usize = 1 << 21;
/// The least bits for each of those q-grams, and the share of other q-grams that then pass.
const HASHED_BITS: usize = 16;
const SLIPS: f64 = 0.03;

pub(crate) struct Filter {
    pub(super) probing: Probing,
    /// Hashes of the q-grams and of their reverse complements, to reject most probes quickly.
    hashes: Table<u64>,
    hash_shift: u32,
    /// For each q-gram, the head of its list in `holders`. Empty if they are too many to list.
    grams: AHashMap<u32, u32>,
    /// A pattern that holds a q-gram, and the next entry.
    holders: Vec<(u32, u32)>,
}

impl Filter {
    pub(crate) fn new(probing: Probing, patterns: &[&[u8]]) -> Self {
        let letters: usize = patterns.iter().map(|pattern| pattern.len()).sum();
        let listed = letters <= MOST_LISTED;
        let bits =
            if listed { (128 * letters).clamp(1 << 17, 1 << 26) } else { HASHED_BITS * letters };
        let hash_bits = bits.next_power_of_two().ilog2().min(32);
        let mut filter = Self {
            probing,
            hashes: Table::zeroed(1 << (hash_bits - 6)),
            hash_shift: 32 - hash_bits,
            grams: AHashMap::with_capacity(if listed { letters } else { 0 }),
            holders: Vec::new(),
        };
        let q = probing.q as usize;
        for (number, pattern) in (0..).zip(patterns) {
            let mut gram = 0;
            let mut batch = Vec::new();
            for (at, &letter) in pattern.iter().cycle().take(pattern.len() + q - 1).enumerate() {
                gram = (gram >> probing.bits)
                    | (probing.code(letter) << (probing.width() - probing.bits)) as u32;
                if at + 1 < q {
                    continue;
                }
                batch.push(gram);
                if batch.len() == BATCH {
                    filter.insert(&batch, listed.then_some(number));
                    batch.clear();
                }
            }
            filter.insert(&batch, listed.then_some(number));
        }
        filter
    }

    fn list(&mut self, gram: u32, pattern: u32) {
        let head = self.grams.entry(gram).or_insert(NONE);
        if self.holders.get(*head as usize).is_none_or(|&(last, _)| last != pattern) {
            self.holders.push((pattern, *head));
            *head = self.holders.len() as u32 - 1;
        }
    }

    /// Adds q-grams, and lists them if they come with their pattern's number.
    fn insert(&mut self, grams: &[u32], pattern: Option<u32>) {
        let Self { probing, hash_shift, .. } = *self;
        let hashes = &mut self.hashes[..];
        for &gram in grams {
            let [own, mirrored] = [gram, probing.reversed(gram)].map(|gram| hash(gram, hash_shift));
            hashes[own / 64] |=
                1 << (own % 64) | if pattern.is_none() { second_bit(gram) } else { 0 };
            hashes[mirrored / 64] |= 1 << (mirrored % 64);
        }
        if let Some(pattern) = pattern {
            grams.iter().for_each(|&gram| self.list(gram, pattern));
        }
    }

    #[inline(always)]
    pub(super) fn probe(&self) -> Probe<'_> {
        Probe { filter: self, hashes: &self.hashes, hash_shift: self.hash_shift }
    }

    #[cold]
    #[inline(never)]
    pub(super) fn holds(&self, gram: u32) -> bool {
        if self.grams.is_empty() {
            return self.hashes[hash(gram, self.hash_shift) / 64] & second_bit(gram) != 0;
        }
        self.grams.contains_key(&gram)
    }

    /// Lists, in order, the patterns that may occur in `text`.
    pub(crate) fn patterns_in(&self, text: &[u8], patterns: &mut Vec<u32>) {
        let probing = &self.probing;
        patterns.clear();
        for letters in text.windows(probing.q as usize).step_by(probing.stride as usize) {
            let gram = letters
                .iter()
                .rev()
                .fold(0, |gram, &letter| gram << probing.bits | probing.code(letter));
            let mut next = self.grams.get(&(gram as u32)).copied().unwrap_or(NONE);
            while let Some(&(pattern, after)) = self.holders.get(next as usize) {
                if patterns.last() != Some(&pattern) {
                    patterns.push(pattern);
                }
                next = after;
            }
        }
        patterns.sort_unstable();
        patterns.dedup();
    }
}

/// Another bit of the word that holds a q-gram's hash.
fn second_bit(gram: u32) -> u64 {
    1 << (gram.wrapping_mul(0x85EB_CA6B) >> 26)
}

#[inline(always)]
fn hash(gram: u32, shift: u32) -> usize {
    (gram.wrapping_mul(0x9E37_79B1) >> shift) as usize
}

/// The filter's hot fields by value, so that loops keep them in registers.
#[derive(Clone, Copy)]
pub(super) struct Probe<'a> {
    filter: &'a Filter,
    hashes: &'a [u64],
    hash_shift: u32,
}

impl Probe<'_> {
    /// False only if neither `gram` nor its reverse complement is a pattern's.
    #[inline(always)]
    pub(super) fn may_hold(self, gram: u32) -> bool {
        let hash = hash(gram, self.hash_shift);
        // The length is a power of two; the mask only spares a bounds check.
        self.hashes
            .get((hash / 64) & (self.hashes.len() - 1))
            .is_some_and(|word| word >> (hash % 64) & 1 == 1)
    }

    #[inline(always)]
    pub(super) fn holds(self, gram: u32) -> bool {
        self.may_hold(gram) && self.filter.holds(gram)
    }
}
