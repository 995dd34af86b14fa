//! The two ways to find a block's bound.

use std::ops::Range;

use rayon::prelude::*;

use super::gaps::Part;
use super::method::BoundMethod;
use crate::align::myers::{Columns, Rows};
use crate::cancel;
use crate::grammar::Pool;
use crate::grammar::pool::word_at;
use crate::seq::Coding;
use crate::seq::bases::base_code;
use crate::simd::vectorized;
use crate::table::Table;

/// The most bases of an aligned block, which fill one lane. `LANES` blocks, four of the widest vectors, go at once.
pub(super) const ALIGNED_LEN: u64 = u32::BITS as u64;
const LANES: usize = 64;
/// The blocks of one parallel task.
const TASK: usize = 1 << 12;

/// How a block's bound is found.
#[derive(Clone, Copy)]
pub(super) enum Scoring {
    /// A block of this many bases gets 0, 1 or 2, from a table of the q-grams within one edit of the pattern.
    LookedUp(u64),
    /// A block of this many bases gets its fewest edits, by Myers' algorithm. A short pattern has shorter blocks,
    /// since an occurrence loses one at its ends.
    Aligned(u64),
}

/// The bounds of the pool's blocks and of the gaps' parts, for one strand of a pattern or for both together.
pub(super) struct Bounds {
    pub(super) blocks: Vec<u8>,
    pub(super) parts: Vec<u8>,
}

/// The whole blocks of the pool's forward strand that a slice has, on either strand, and how many of its letters
/// come before and after them. Text has no blocks.
#[inline(always)]
pub(super) fn whole_blocks(
    slice: Range<u64>,
    bases: u64,
    block_len: u64,
) -> (Range<u64>, [u64; 2]) {
    let Range { start, end } = match slice.start < bases {
        true => slice.clone(),
        false if slice.start >= 2 * bases => 0..0,
        false => 2 * bases - slice.end..2 * bases - slice.start,
    };
    let blocks = start.div_ceil(block_len)..end / block_len;
    let [lead, trail] = [blocks.start * block_len - start, end - blocks.end * block_len];
    (blocks, if slice.start < bases { [lead, trail] } else { [trail, lead] })
}

impl BoundMethod {
    /// For each whole block of the pool, and for each of `parts`, a lower bound on its edits from any stretch of
    /// the `circles`: one for each of their strands, or one for both. `advance` is told each further share that is done.
    pub(super) fn bounds(
        self,
        pool: &Pool,
        parts: &[Part],
        circles: &[&[u8]],
        advance: &(dyn Fn(f64) + Sync),
    ) -> Vec<Bounds> {
        let block_len = self.block_len();
        let blocks = (pool.bases() / block_len) as usize;
        let packed = pool.packed();
        let numbered = |number: usize| match number.checked_sub(blocks) {
            Some(part) => parts.get(part).copied().unwrap_or_default(),
            None => {
                Part { codes: word_at(packed, number as u64 * block_len), len: block_len as u8 }
            }
        };
        let mut bounds = vec![[0; 2]; blocks + parts.len()];
        let share = 1.0 / bounds.len().div_ceil(TASK) as f64;
        let mut in_tasks = |fill: &(dyn Fn(usize, &mut [[u8; 2]]) + Sync)| {
            bounds.par_chunks_mut(TASK).enumerate().for_each(|(task, bounds)| {
                fill(task * TASK, bounds);
                advance(share);
            });
        };
        match self.scoring {
            Scoring::LookedUp(q) => {
                let coding = Coding::longest(true).at_most(q);
                let near = &near_grams(coding, circles)[..];
                let bits = |gram: u32| near[gram as usize / 4] >> (gram % 4 * 2) & 3;
                in_tasks(&|first, bounds| {
                    for (number, bound) in (first..).zip(bounds) {
                        let gram = coding.gram(numbered(number).codes);
                        *bound = [gram, coding.mirrored(gram)]
                            .map(|gram| [2, 1, 0, 0][usize::from(bits(gram))]);
                    }
                });
            }
            Scoring::Aligned(_) => {
                // A stretch of over twice a block's length is never its best match, so this much
                // wrapping is enough.
                let mut codes = Vec::new();
                for circle in circles {
                    let round = circle.iter().cycle().take(circle.len() + 2 * ALIGNED_LEN as usize);
                    codes.extend(round.map(|&letter| base_code(letter)));
                }
                let mirrored: Vec<_> = codes.iter().rev().map(|code| code ^ 2).collect();
                in_tasks(&|first, bounds| {
                    for (first, bounds) in (first..).step_by(LANES).zip(bounds.chunks_mut(LANES)) {
                        align(
                            &std::array::from_fn(|lane| numbered(first + lane)),
                            [&codes, &mirrored],
                            bounds,
                        );
                    }
                });
            }
        }
        let (of_blocks, of_parts) = bounds.split_at_mut(blocks);
        of_parts.iter_mut().take(1).for_each(|unscored| *unscored = [0; 2]);
        let picked = |pick: fn(&[u8; 2]) -> u8| Bounds {
            blocks: of_blocks.iter().map(pick).collect(),
            parts: of_parts.iter().map(pick).collect(),
        };
        match self.is_by_strand {
            true => vec![picked(|both| both[0]), picked(|both| both[1])],
            false => vec![picked(|both| both[0].min(both[1]))],
        }
    }
}

/// Two bits for each q-gram: one if it is within an edit of a circle, and both if it is part of one.
fn near_grams(coding: Coding, circles: &[&[u8]]) -> Table<u8> {
    let mut table = Table::zeroed(1 << (coding.width() - 2));
    let cells = &mut table[..];
    let longer = Coding { q: coding.q + 1, ..coding };
    for letters in circles.iter().flat_map(|circle| longer.round(circle)) {
        cancel::check();
        let mut mark = |gram: u32, bits: u8| {
            let gram = coding.gram(gram.into());
            cells[gram as usize / 4] |= bits << (gram % 4 * 2);
        };
        mark(letters, 3);
        for at in (0..coding.width()).step_by(2) {
            let before = letters % (1 << at);
            mark(before | letters >> (at + 2) << at, 1);
            for base in 0..4 {
                mark(letters ^ base << at, 1);
                mark(before | base << at | (letters - before) << 2, 1);
            }
        }
    }
    table
}

/// Packs bits 0, 2, 4 and so on of a word.
#[inline(always)]
fn even_bits(word: u64) -> u32 {
    const MASKS: [u64; 5] = [
        0x3333_3333_3333_3333,
        0x0F0F_0F0F_0F0F_0F0F,
        0x00FF_00FF_00FF_00FF,
        0x0000_FFFF_0000_FFFF,
        0xFFFF_FFFF,
    ];
    let mut bits = word & 0x5555_5555_5555_5555;
    for (step, mask) in MASKS.into_iter().enumerate() {
        bits = (bits | bits >> (1 << step)) & mask;
    }
    bits as u32
}

/// Runs the codes of the pattern's `strands` past one block in each lane. A short block fills its lane's last rows, and the rows
/// above match every letter.
fn align(blocks: &[Part; LANES], strands: [&[u8]; 2], bounds: &mut [[u8; 2]]) {
    cancel::check();
    vectorized!({
        let mut masks = [Rows([[0; LANES]]); 4];
        for (lane, block) in blocks.iter().enumerate() {
            let low = even_bits(block.codes);
            let high = even_bits(block.codes >> 1);
            let above = u32::BITS - u32::from(block.len);
            for (mask, bits) in
                masks.iter_mut().zip([!high & !low, !high & low, high & !low, high & low])
            {
                mask.0[0][lane] = !(!bits).unbounded_shl(above);
            }
        }
        for (strand, codes) in strands.into_iter().enumerate() {
            let mut columns = Columns::<u32, LANES, 1>::full();
            for &code in codes {
                columns.advance(&masks[usize::from(code % 4)]);
            }
            for (bound, edits) in bounds.iter_mut().zip(columns.take_lowest()) {
                bound[strand] = edits as u8;
            }
        }
    })
}
