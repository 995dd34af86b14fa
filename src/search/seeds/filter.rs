//! The pattern's q-grams, and how many of them an occurrence must show.

use ahash::AHashSet;

use crate::grammar::pool::{base_code, reverse_complement};
use crate::table::Table;

/// The bits of a letter's code, and how many codes a text is taken to choose from. Real bases are
/// neither even nor independent, and prose and protein use about half of their codes.
const BASES: (u32, f64) = (2, 3.7);
const OTHER_LETTERS: (u32, f64) = (4, 8.0);
/// A window's marks are counted over a footprint on each side of its boundary, and a little more.
const FOOTPRINTS_IN_WINDOW: f64 = 2.5;
/// The pool's marks are counted by bin, which adds about this many letters to a window.
const ROUNDING: f64 = 64.0;
/// The probes at boundaries for each letter: two for a symbol of about a hundred.
const BOUNDARY_PROBES: f64 = 0.02;
/// With fewer chance marks than this in a window, even a threshold of 1 rejects nearly all.
const RARE: f64 = 0.03;
/// Otherwise a threshold must pass them by so many marks and standard deviations.
const SPARSE_MARGIN: f64 = 2.0;
const SPARSE_DEVIATIONS: f64 = 5.0;
/// A dense probing is the last resort, so less will do.
const DENSE_DEVIATIONS: f64 = 3.0;
/// Keeps the deviations finite where chance finds nothing.
const LEAST_VARIANCE: f64 = 0.02;
/// A mark costs about as much as this many probes that find none.
const MARK_COST: f64 = 100.0;
/// Past this length, fewer probes save less than a higher threshold does.
const LONG_PIECE: u64 = 64;
/// Each length of piece that is tried is shorter by one part in this many, so the tries are few.
const PIECE_STEPS: u64 = 8;
/// Half of a shorter piece, or a shorter q-gram, is found everywhere.
const SHORTEST_PIECE: u64 = 12;
const SHORTEST_GRAM: u64 = 4;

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
    /// The cheapest probing that rejects most windows, if any does, for so many `forms` of a
    /// pattern of `m` letters.
    pub(crate) fn choose(m: u64, forms: usize, k: u64, nucleotide: bool) -> Option<Self> {
        let (bits, alphabet) = if nucleotide { BASES } else { OTHER_LETTERS };
        let grams = m * forms as u64;
        let window = FOOTPRINTS_IN_WINDOW * (m + k) as f64;
        let slips = if grams > MOST_LISTED as u64 { SLIPS } else { 0.0 };
        let chance = |q: u64| grams as f64 / alphabet.powi(q as i32) + slips;
        let max_q = u64::from(u32::BITS / bits);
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
            let by_chance = chance(q) * window * (1.0 / sparse.stride as f64 + BOUNDARY_PROBES);
            let margin = f64::from(sparse.threshold) - SPARSE_MARGIN - by_chance;
            (by_chance < RARE || margin > SPARSE_DEVIATIONS * by_chance.sqrt()).then_some(sparse)
        };
        let mut longest_piece = (m / (k + 1)).min((m / (2 * k + 4)).max(LONG_PIECE));
        if k >= MANY_EDITS {
            // A long pattern holds repeats, such as rRNA, whose other copies must not reach the
            // threshold. This makes it at least k / 2, unless q would have to shrink for that.
            longest_piece = longest_piece.min((2 * m / (3 * k)).max(2 * max_q));
        }
        let pieces =
            std::iter::successors(Some(longest_piece), |len| Some(len - len.div_ceil(PIECE_STEPS)));
        let sparse = pieces.take_while(|&len| len >= SHORTEST_PIECE).find_map(sparse);

        // An occurrence keeps all of the rotation's q-grams but `q` for each edit.
        let dense = (SHORTEST_GRAM..=max_q).filter_map(|q| {
            let dense = probing(q, 1, true, (m + 1).checked_sub(q * (k + 1))?);
            let by_chance = chance(q) * (window + ROUNDING);
            let deviations =
                (f64::from(dense.threshold) - by_chance) / (by_chance + LEAST_VARIANCE).sqrt();
            (deviations > DENSE_DEVIATIONS)
                .then_some((deviations / (1.0 + MARK_COST * chance(q)), dense))
        });
        sparse.or_else(|| Some(dense.max_by(|a, b| a.0.total_cmp(&b.0))?.1))
    }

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

/// Q-grams are hashed this many at a time, in a loop so tight that its cache misses overlap.
const BATCH: usize = 1 << 10;
/// From here on, solving a window in vain costs far more than probing more densely.
const MANY_EDITS: u64 = 100;
/// The q-grams of more letters than this are not listed, but only hashed, twice, into a few bits
/// each. That can only add marks.
const MOST_LISTED: usize = 1 << 21;
/// While they are listed, each gets this many bits, so that few probes get as far as the list. The
/// bits are at least as many as the first cache holds, and no more than the last does.
const SCREEN_BITS: usize = 128;
const SCREEN_LENS: std::ops::Range<usize> = 1 << 17..1 << 26;
/// The least bits for each q-gram that is not listed, and the share of others that then pass.
const HASHED_BITS: usize = 16;
const SLIPS: f64 = 0.03;

pub(crate) struct Filter {
    pub(super) probing: Probing,
    /// Hashes of the q-grams and of their reverse complements, to reject most probes quickly.
    hashes: Table<u64>,
    hash_shift: u32,
    /// The q-grams themselves, unless they are too many.
    grams: Option<AHashSet<u32>>,
}

impl Filter {
    /// For the forms of one pattern.
    pub(crate) fn new(probing: Probing, forms: &[Vec<u8>]) -> Self {
        let letters: usize = forms.iter().map(Vec::len).sum();
        let listed = letters <= MOST_LISTED;
        let bits = match listed {
            true => (SCREEN_BITS * letters).clamp(SCREEN_LENS.start, SCREEN_LENS.end),
            false => HASHED_BITS * letters,
        };
        let hash_bits = bits.next_power_of_two().ilog2().min(u32::BITS);
        let mut filter = Self {
            probing,
            hashes: Table::zeroed(1 << (hash_bits - 6)),
            hash_shift: u32::BITS - hash_bits,
            grams: listed.then(|| AHashSet::with_capacity(letters)),
        };
        let q = probing.q as usize;
        let mut batch = Vec::new();
        for form in forms {
            let mut gram = 0;
            for (at, &letter) in form.iter().cycle().take(form.len() + q - 1).enumerate() {
                gram = (gram >> probing.bits)
                    | (probing.code(letter) << (probing.width() - probing.bits)) as u32;
                if at + 1 >= q {
                    batch.push(gram);
                }
                if batch.len() == BATCH {
                    filter.insert(&batch);
                    batch.clear();
                }
            }
        }
        filter.insert(&batch);
        filter
    }

    fn insert(&mut self, grams: &[u32]) {
        let Self { probing, hash_shift, .. } = *self;
        let hashes = &mut self.hashes[..];
        for &gram in grams {
            let [own, mirrored] = [gram, probing.reversed(gram)].map(|gram| hash(gram, hash_shift));
            hashes[own / 64] |=
                1 << (own % 64) | if self.grams.is_none() { second_bit(gram) } else { 0 };
            hashes[mirrored / 64] |= 1 << (mirrored % 64);
        }
        if let Some(listed) = &mut self.grams {
            listed.extend(grams);
        }
    }

    #[inline(always)]
    pub(super) fn probe(&self) -> Probe<'_> {
        Probe { filter: self, hashes: &self.hashes, hash_shift: self.hash_shift }
    }

    #[cold]
    #[inline(never)]
    pub(super) fn holds(&self, gram: u32) -> bool {
        match &self.grams {
            Some(listed) => listed.contains(&gram),
            None => self.hashes[hash(gram, self.hash_shift) / 64] & second_bit(gram) != 0,
        }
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
