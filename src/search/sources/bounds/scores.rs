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
//!
//! Stretches consist of whole blocks and parts, so an occurrence loses up to a block's length at each end. Where
//! gaps count, a symbol's scores leave out its loose ends, which are scored with the gaps that they join.

use std::ops::Range;
use std::sync::Arc;

use zerocopy::{FromBytes, Immutable, IntoBytes};

use super::blocks::{Bounds, whole_blocks};
use super::gaps::{Gap, Gaps, ends_in_other_letter};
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

/// The sums of the bounds of the pool's blocks, as they are read on one strand.
struct PoolSums {
    boundaries: Table<Boundary>,
    /// The boundaries from which a stretch may reach the score that is needed, in order.
    promising: Vec<u64>,
}

impl PoolSums {
    /// Each block has `earned` some points.
    fn new(bounds: &[u8], earned: i32, needed: i32) -> Self {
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
            if best >= needed {
                promising.push(block as u64);
            }
        }
        promising.reverse();
        Self { boundaries: table, promising }
    }
}

pub(super) struct Scorer<'g> {
    /// The sums for the pool's forward strand, and for its reverse strand.
    sums: [Arc<PoolSums>; 2],
    pub(super) bases: u64,
    pub(super) block_len: u64,
    gaps: Option<&'g Gaps>,
    part_bounds: Vec<u8>,
    /// The letters that the pattern lacks. Each that is no base is a block of its own, and pays one edit.
    pub(super) is_foreign: [bool; 256],
    rate: i32,
    /// What the first m - k letters of an occurrence score at least.
    pub(super) needed: i32,
    pub(super) footprint: u32,
}

impl<'g> Scorer<'g> {
    /// The `bounds` are for the pattern's strand and, if they differ, for the other. An occurrence has `shortest`
    /// letters or more, and pays `k` or less.
    pub(super) fn new(
        bounds: &[Bounds],
        (bases, block_len): (u64, u64),
        gaps: Option<&'g Gaps>,
        is_foreign: [bool; 256],
        shortest: u64,
        k: u64,
    ) -> Self {
        let paid: u64 = bounds[0].blocks.iter().map(|&bound| u64::from(bound)).sum();
        let in_blocks = shortest.saturating_sub(2 * block_len);
        let least = k as f64 / in_blocks.max(1) as f64;
        let rate = least + RATE_SHARE * (paid as f64 / bases as f64 - least);
        // Any rate is sound.
        let rate = ((rate * f64::from(EDIT)).ceil() as i32).clamp(1, EDIT);
        let needed = rate * in_blocks as i32 - EDIT * k as i32;
        let earned = rate * block_len as i32;
        let new = |bounds: &Bounds| Arc::new(PoolSums::new(&bounds.blocks, earned, needed));
        let forward = new(&bounds[0]);
        let sums = [forward.clone(), bounds.get(1).map_or(forward, new)];
        let part_bounds = bounds[0].parts.clone();
        let footprint = (shortest + 2 * k + 1) as u32;
        Self { sums, bases, block_len, gaps, part_bounds, is_foreign, rate, needed, footprint }
    }

    /// The scorer of the pattern's other strand, which has these `bounds`.
    pub(super) fn mirrored(&self, bounds: &Bounds) -> Self {
        let [forward, reverse] = self.sums.clone();
        Self { sums: [reverse, forward], part_bounds: bounds.parts.clone(), ..*self }
    }

    #[inline(always)]
    pub(super) fn gap_of(&self, id: Id) -> Gap {
        self.gaps.map_or_else(Gap::default, |gaps| gaps.of_symbol(id))
    }

    #[inline(always)]
    pub(super) fn gap_before_top(&self, top: usize) -> Gap {
        self.gaps.map_or_else(Gap::default, |gaps| gaps.before_top(top))
    }

    #[inline(always)]
    pub(super) fn paid_by(&self, gap: Gap) -> [u32; 2] {
        gap.parts.map(|part| self.part_bounds.get(part as usize).map_or(0, |&bound| bound.into()))
    }

    /// What a string pays that is shorter than a footprint.
    pub(super) fn paid_within(&self, scores: &StretchScores) -> u32 {
        ((self.rate * scores.len() as i32 - scores.whole) / EDIT) as u32
    }

    #[inline(always)]
    fn sums(&self, is_reversed: bool) -> &PoolSums {
        &self.sums[usize::from(is_reversed)]
    }

    /// The sum of the bounds of some blocks, as they are read on one of the pool's strands.
    #[inline(always)]
    pub(super) fn paid(&self, blocks: Range<u64>, is_reversed: bool) -> u32 {
        let boundaries = &self.sums(is_reversed).boundaries[..];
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

    /// The scores of letters that pay nothing.
    #[inline(always)]
    fn free(&self, len: u64) -> StretchScores {
        self.scores(len, 0, [HIGHEST; 2], true)
    }

    /// The scores of one block or part.
    #[inline(always)]
    fn single(&self, len: u64, paid: u32) -> StretchScores {
        let best = (self.rate * len as i32 - EDIT * paid as i32).max(0);
        self.scores(len, paid, [best; 2], best >= self.needed)
    }

    #[inline(always)]
    pub(super) fn gap(&self, gap: Gap) -> StretchScores {
        if self.gaps.is_none() {
            return StretchScores::default();
        }
        let paid = self.paid_by(gap);
        let [first, second] = [0, 1].map(|part| self.single(gap.lens[part].into(), paid[part]));
        self.join(&first, &second)
    }

    /// The scores of some of the pool's blocks on one strand, with `free` more letters at their ends.
    #[inline(always)]
    fn blocks(&self, blocks: Range<u64>, is_reversed: bool, free: u64) -> StretchScores {
        let PoolSums { boundaries, promising } = self.sums(is_reversed);
        let len = (blocks.end - blocks.start) * self.block_len + free;
        let best = |boundary: u64, side: usize| match boundaries[boundary as usize].best[side] {
            u16::MAX => HIGHEST,
            best => i32::from(best) + self.rate * free as i32,
        };
        let first = best(blocks.start, 1);
        let last = best(blocks.end, 0);
        let may_reach = i64::from(self.rate) * len as i64 >= self.needed.into() && {
            let next = promising.partition_point(|&boundary| boundary < blocks.start);
            promising.get(next).is_some_and(|&boundary| boundary < blocks.end)
        };
        let best = if is_reversed { [last, first] } else { [first, last] };
        self.scores(len, self.paid(blocks, is_reversed), best, may_reach)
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

impl Pass for &Scorer<'_> {
    type Summary = StretchScores;

    #[inline(always)]
    fn leaf(&mut self, id: Id, symbol: &Symbol, start: u64) -> StretchScores {
        let slice_len = symbol.slice_len();
        let (blocks, [lead, trail]) =
            whole_blocks(start..start + slice_len, self.bases, self.block_len);
        let is_text = start >= 2 * self.bases && slice_len > 0;
        let is_other = ends_in_other_letter(symbol);
        // Whether the leaf's head and its tail are loose, and so are scored with the gaps.
        let has_head = self.gaps.is_some() && !is_text;
        let has_tail = has_head && !is_other;
        let slice = match blocks.is_empty() {
            true if has_tail => self.gap(self.gap_of(id)),
            true => self.free(slice_len.saturating_sub(u64::from(has_head) * self.block_len)),
            false => {
                let free = u64::from(!has_head) * lead + u64::from(!has_tail) * trail;
                self.blocks(blocks, start >= self.bases, free)
            }
        };
        let is_foreign = self.is_foreign[usize::from(symbol.last_or_zero())];
        let last_len = if has_tail { 0 } else { symbol.len - slice_len };
        self.join(&slice, &self.single(last_len, u32::from(is_foreign & is_other)))
    }

    #[inline(always)]
    fn pair(&mut self, id: Id, left: &StretchScores, right: &StretchScores) -> StretchScores {
        if self.gaps.is_none() {
            return self.join(left, right);
        }
        // A start in the first child may have its first whole part in the gap.
        self.join(&self.join(left, &self.gap(self.gap_of(id))), right)
    }

    fn run(&mut self, id: Id, base: &StretchScores, copies: u64) -> StretchScores {
        let [head, tail] = self.gap_of(id).lens.map(|len| self.free(len.into()));
        let copy = self.join(&self.join(&head, base), &tail);
        let run = repeated(&copy, copies, |left, right| self.join(left, right));
        StretchScores { bits: run.bits | if run.has_any() { FROM_FIRST_CHILD } else { 0 }, ..run }
    }
}
