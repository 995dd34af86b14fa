//! What the bounds of a symbol add up to.
//!
//! Each letter earns a rate, and each whole block pays its bound. Unrelated text pays more than it
//! earns, so only a stretch that is like the pattern reaches the score of an occurrence.
//!
//! ```text
//! score        /\
//!   needed ---/--\-----------    A pair's best scores follow from its children's,
//!            /    \              as for the largest sum of a subarray.
//!   \/\_/\__/      \_/\__
//!   unrelated copy  unrelated
//! ```

use std::ops::Range;

use zerocopy::{FromBytes, Immutable, IntoBytes};

use crate::grammar::walk::{Pass, repeated};
use crate::grammar::{Id, Symbol};
use crate::table::Table;

/// What one edit costs, in points.
const EDIT: i32 = 256;
/// The cap on scores. No score that matters is further from 0, and the sum of two still fits.
pub(super) const HIGHEST: i32 = 1 << 29;
/// The longest pattern whose scores stay below `HIGHEST`.
pub(super) const LONGEST: u64 = 1 << 19;
/// Where the rate lies between the least at which an occurrence scores above 0, and the pool's mean
/// bound for each letter.
const RATE_SHARE: f64 = 0.4;

/// A string's whole score, and the best scores of its prefixes and of its suffixes.
#[derive(Clone, Copy, Default, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub(super) struct StretchScores {
    pub(super) whole: i32,
    pub(super) prefix: i32,
    pub(super) suffix: i32,
    /// The string's length, capped at a footprint, and the flags `ANY` and `FROM_FIRST_CHILD`.
    bits: u32,
}

/// Some stretch within the symbol reaches the score that is needed.
const ANY: u32 = 1 << 31;
/// A stretch that begins in the symbol's first child reaches the score that is needed.
const FROM_FIRST_CHILD: u32 = 1 << 30;

impl StretchScores {
    #[inline(always)]
    pub(super) fn len(&self) -> u32 {
        self.bits % FROM_FIRST_CHILD
    }

    #[inline(always)]
    pub(super) fn has_any(&self) -> bool {
        self.bits & ANY != 0
    }

    pub(super) fn has_from_first_child(&self) -> bool {
        self.bits & FROM_FIRST_CHILD != 0
    }
}

/// The pool at the boundary before one block.
#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
struct Boundary {
    /// The sum of the bounds before the boundary, modulo 2^32.
    paid: u32,
    /// The best scores of whole blocks to the boundary's left and right. `u16::MAX` stands for infinity.
    best: [u16; 2],
}

pub(super) struct Scorer {
    boundaries: Table<Boundary>,
    /// The boundaries from which a stretch may reach the score that is needed, in order.
    promising: Vec<u64>,
    bases: u64,
    pub(super) block_len: u64,
    /// The letters that the pattern lacks. Each is a block of its own, and pays one edit.
    pub(super) is_foreign: [bool; 256],
    rate: i32,
    /// What the first m - k letters of an occurrence score at least.
    pub(super) needed: i32,
    pub(super) footprint: u32,
}

impl Scorer {
    /// The `bounds` are those of the pool's blocks. An occurrence has `shortest` letters or more, and pays
    /// `k` or less.
    pub(super) fn new(
        bounds: &[u8],
        bases: u64,
        block_len: u64,
        is_foreign: [bool; 256],
        shortest: u64,
        k: u64,
    ) -> Self {
        let paid: u64 = bounds.iter().map(|&bound| u64::from(bound)).sum();
        let least = k as f64 / shortest as f64;
        let rate = least + RATE_SHARE * (paid as f64 / bases as f64 - least);
        // Any rate is sound.
        let rate = ((rate * f64::from(EDIT)).ceil() as i32).clamp(1, EDIT);
        let needed = rate * shortest as i32 - EDIT * k as i32;
        let earned = rate * block_len as i32;
        let extended =
            |best: i32, bound: u8| (best + earned - EDIT * i32::from(bound)).clamp(0, HIGHEST);
        let short = |best: i32| best.min(u16::MAX.into()) as u16;

        let mut table = Table::<Boundary>::zeroed(bounds.len() + 1);
        let boundaries = &mut table[..];
        let mut paid = 0u32;
        let mut best = 0;
        for (after, &bound) in boundaries[1..].iter_mut().zip(bounds) {
            paid = paid.wrapping_add(bound.into());
            best = extended(best, bound);
            *after = Boundary { paid, best: [short(best), 0] };
        }
        let mut promising = Vec::new();
        best = 0;
        for (block, (before, &bound)) in boundaries.iter_mut().zip(bounds).enumerate().rev() {
            best = extended(best, bound);
            before.best[1] = short(best);
            if best + 2 * earned >= needed {
                promising.push(block as u64);
            }
        }
        promising.reverse();
        let footprint = (shortest + 2 * k + 1) as u32;
        Self { boundaries: table, promising, bases, block_len, is_foreign, rate, needed, footprint }
    }

    /// Where some letters of the pool lie on its forward strand, and whether they are reversed. Text has
    /// no blocks, and so gets an empty range.
    #[inline(always)]
    pub(super) fn forward(&self, letters: Range<u64>) -> (Range<u64>, bool) {
        match letters.start < self.bases {
            true => (letters, false),
            false if letters.start >= 2 * self.bases => (0..0, false),
            false => (2 * self.bases - letters.end..2 * self.bases - letters.start, true),
        }
    }

    /// The whole blocks in a range of the forward strand.
    #[inline(always)]
    pub(super) fn blocks(&self, letters: &Range<u64>) -> Range<u64> {
        letters.start.div_ceil(self.block_len)..letters.end / self.block_len
    }

    /// The sum of the bounds of some blocks.
    #[inline(always)]
    pub(super) fn paid(&self, blocks: Range<u64>) -> u32 {
        let boundaries = &self.boundaries[..];
        boundaries[blocks.end as usize].paid.wrapping_sub(boundaries[blocks.start as usize].paid)
    }

    /// The scores of `len` letters that pay `paid`, of which a prefix and a suffix score at most `best`.
    #[inline(always)]
    fn scores(&self, len: u64, paid: u32, best: [i32; 2], may_reach: bool) -> StretchScores {
        let len = len.min(self.footprint.into()) as u32;
        let earned = self.rate * len as i32;
        // No occurrence holds a whole footprint.
        let whole = if len < self.footprint { earned - EDIT * paid as i32 } else { -HIGHEST };
        let [prefix, suffix] = best.map(|best| best.min(earned));
        StretchScores {
            whole,
            prefix,
            suffix,
            bits: len | if may_reach && earned >= self.needed { ANY } else { 0 },
        }
    }

    #[inline(always)]
    fn slice(&self, letters: Range<u64>) -> StretchScores {
        let len = letters.end - letters.start;
        let (letters, is_reversed) = self.forward(letters);
        let blocks = self.blocks(&letters);
        if blocks.is_empty() {
            return self.scores(len, 0, [HIGHEST; 2], true);
        }
        // A stretch may have part of a block at each end.
        let parts = 2 * self.rate * self.block_len as i32;
        let best = |boundary: u64, side: usize| match self.boundaries[boundary as usize].best[side]
        {
            u16::MAX => HIGHEST,
            best => i32::from(best) + parts,
        };
        let first = best(blocks.start, 1);
        let last = best(blocks.end, 0);
        let next = self.promising.partition_point(|&boundary| boundary < blocks.start);
        let may_reach = self.promising.get(next).is_some_and(|&boundary| boundary < blocks.end);
        let best = if is_reversed { [last, first] } else { [first, last] };
        self.scores(len, self.paid(blocks), best, may_reach)
    }

    #[inline(always)]
    fn join(&self, left: &StretchScores, right: &StretchScores) -> StretchScores {
        let len = (left.len() + right.len()).min(self.footprint);
        let in_first = left.has_any() | (left.suffix + right.prefix >= self.needed);
        StretchScores {
            whole: if len < self.footprint { left.whole + right.whole } else { -HIGHEST },
            prefix: left.prefix.max(left.whole + right.prefix).min(HIGHEST),
            suffix: right.suffix.max(right.whole + left.suffix).min(HIGHEST),
            bits: len | right.bits & ANY | if in_first { FROM_FIRST_CHILD | ANY } else { 0 },
        }
    }
}

impl Pass for &Scorer {
    type Summary = StretchScores;

    #[inline(always)]
    fn leaf(&mut self, _: Id, symbol: &Symbol, start: u64) -> StretchScores {
        let slice = self.slice(start..start + symbol.slice_len());
        let is_foreign = self.is_foreign[usize::from(symbol.last_or_zero())];
        let len = symbol.len - symbol.slice_len();
        let paid = u32::from(is_foreign & (len > 0));
        self.join(&slice, &self.scores(len, paid, [if is_foreign { 0 } else { HIGHEST }; 2], true))
    }

    #[inline(always)]
    fn pair(&mut self, _: Id, left: &StretchScores, right: &StretchScores) -> StretchScores {
        self.join(left, right)
    }

    fn run(&mut self, _: Id, base: &StretchScores, copies: u64) -> StretchScores {
        let run = repeated(base, copies, |left, right| self.join(left, right));
        StretchScores { bits: run.bits | if run.has_any() { FROM_FIRST_CHILD } else { 0 }, ..run }
    }
}
