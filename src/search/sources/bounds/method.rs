//! The two ways to find a block's bound, and when each tells a pattern from chance.

use rayon::prelude::*;

use super::scores::LONGEST;
use crate::align::myers::{Columns, Rows};
use crate::grammar::Pool;
use crate::grammar::pool::{load_word, word_at};
use crate::search::scope::Scope;
use crate::seq::bases::base_code;
use crate::seq::{CodeRuns, Coding};
use crate::simd::vectorized;
use crate::table::Table;
use crate::tuning::Route;
use crate::{cancel, cost};

/// The longest block, in bases, whose bound is looked up. A table for longer blocks would take 256 MiB.
const LONGEST_LOOKED_UP: u64 = 14;
/// The distinct q-grams within one edit of a stretch of the pattern, for each letter of q.
const VARIANTS: f64 = 6.5;
/// The bases of an aligned block, which fill one lane. `LANES` blocks, four of the widest vectors, go at once.
const ALIGNED_LEN: u64 = u32::BITS as u64;
const LANES: usize = 64;
/// The bounds of real genomes are this share of those of random letters.
const REAL_SHARE: f64 = 0.91;
/// The blocks of one parallel task.
const TASK: usize = 1 << 12;

/// How bounds are found.
#[derive(Clone, Copy)]
pub(in crate::search) enum BoundMethod {
    /// A block of this many bases gets 0, 1 or 2, from a table of the q-grams within one edit of the pattern.
    LookedUp(u64),
    /// A block's bound is its fewest edits, by Myers' algorithm.
    Aligned,
}

/// The share of the leaves' letters that lie in whole blocks, judged by a few leaves.
fn share_in_blocks(scope: &Scope, block_len: u64) -> f64 {
    let (lens, mean) = scope.some_leaf_lens();
    let in_blocks: u64 = lens.iter().map(|len| len.saturating_sub(block_len)).sum();
    in_blocks as f64 / (mean * lens.len() as f64)
}

impl BoundMethod {
    /// The method of a route for a pattern of `m` letters, if what is searched lies in the pool of bases.
    pub(in crate::search) fn choose(route: Route, scope: &Scope, m: u64) -> Option<Self> {
        let rate = |method: &Self| method.mean_and_deviation(m).0 / method.block_len() as f64;
        let looked_up = (2..=LONGEST_LOOKED_UP).map(Self::LookedUp);
        let method = match route {
            Route::Bounds => looked_up.max_by(|a, b| rate(a).total_cmp(&rate(b)))?,
            _ => Self::Aligned,
        };
        (scope.size.bases > 0.0 && scope.text.is_empty() && m <= LONGEST).then_some(method)
    }

    pub(super) fn block_len(self) -> u64 {
        match self {
            Self::LookedUp(q) => q,
            Self::Aligned => ALIGNED_LEN,
        }
    }

    /// The mean and standard deviation of a random block's bound, for both strands of `m` letters.
    fn mean_and_deviation(self, m: u64) -> (f64, f64) {
        let letters = 2.0 * m as f64;
        match self {
            Self::LookedUp(q) => {
                let is_far = |marks: f64| (-marks / 4f64.powi(q as i32)).exp();
                (is_far(letters) + is_far(letters * VARIANTS * q as f64), 0.4)
            }
            // A linear fit to the means measured for 200 to 200,000 letters. The deviation allows
            // for the blocks that short leaves lose.
            Self::Aligned => (16.5 - 0.52 * letters.log2(), 2.0),
        }
    }

    /// The most that a block pays for a pattern of `m` letters with IUPAC codes: about what unrelated text does.
    pub(super) fn cap(self, m: u64) -> u8 {
        self.mean_and_deviation(m).0.ceil().max(2.0) as u8
    }

    /// The most that the blocks of an occurrence with `k` edits pay. Bounds take each code for some one base,
    /// so a run of codes may cost an edit a letter, or the [cap](Self::cap) for each block that meets the run.
    pub(in crate::search) fn most_paid(self, codes: &CodeRuns, k: u64) -> u64 {
        let for_run = |len: u64| {
            let cap = u64::from(self.cap(codes.pattern_len()));
            len.min(cap * len / self.block_len() + 2 * cap)
        };
        k + codes.runs().map(|run| for_run(run.end - run.start)).sum::<u64>()
    }

    /// The nanoseconds for all orientations of a pattern with these `codes`, including the windows whose
    /// bounds allow `k` edits by chance.
    pub(in crate::search) fn cost(self, scope: &Scope, codes: &CodeRuns, k: u64) -> f64 {
        let m = codes.pattern_len();
        let size = scope.size;
        let bounds = match self {
            Self::LookedUp(q) => {
                cost::BOUND_LETTER * (m * q) as f64 + cost::BOUND_BASE * size.bases
            }
            Self::Aligned => cost::ALIGNED_CELL * (m + 2 * ALIGNED_LEN) as f64 * size.bases,
        };
        // One block is lost at the occurrence's ends, and one at a leaf's end.
        let whole = ((m - k - 1) / self.block_len()).saturating_sub(2) as f64;
        let blocks = whole * share_in_blocks(scope, self.block_len());
        let (mean, deviation) = self.mean_and_deviation(m);
        let deviations = (REAL_SHARE * mean * blocks - self.most_paid(codes, k) as f64)
            / (deviation * blocks.sqrt());
        let windows = scope.share_cost(m, cost::false_positives(deviations));
        bounds + cost::BOUND_SYMBOL * size.symbols + windows
    }

    /// For each whole block of the pool, a lower bound on its edits from any stretch of the `circles`, on
    /// either strand. `advance` is told each further share that is done.
    pub(super) fn bounds(
        self,
        pool: &Pool,
        circles: &[&[u8]],
        advance: &(dyn Fn(f64) + Sync),
    ) -> Vec<u8> {
        let mut bounds = vec![0; (pool.bases() / self.block_len()) as usize];
        let share = 1.0 / bounds.len().div_ceil(TASK) as f64;
        let mut in_tasks = |fill: &(dyn Fn(usize, &mut [u8]) + Sync)| {
            bounds.par_chunks_mut(TASK).enumerate().for_each(|(task, bounds)| {
                fill(task * TASK, bounds);
                advance(share);
            });
        };
        match self {
            Self::LookedUp(q) => {
                let coding = Coding::longest(true).at_most(q);
                let near = near_grams(coding, circles);
                in_tasks(&|first, bounds| look_up(pool.packed(), coding, &near, first, bounds));
            }
            Self::Aligned => {
                // A stretch of over twice a block's length is never its best match, so this much
                // wrapping is enough.
                let mut codes = Vec::new();
                for circle in circles {
                    let round = circle.iter().cycle().take(circle.len() + 2 * ALIGNED_LEN as usize);
                    codes.extend(round.map(|&letter| base_code(letter)));
                }
                codes.extend(codes.clone().iter().rev().map(|code| code ^ 2));
                in_tasks(&|first, bounds| {
                    for (first, bounds) in (first..).step_by(LANES).zip(bounds.chunks_mut(LANES)) {
                        align(pool.packed(), &codes, first, bounds);
                    }
                });
            }
        }
        bounds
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

fn look_up(packed: &[u8], coding: Coding, near: &[u8], first: usize, bounds: &mut [u8]) {
    let bits = |gram: u32| near[gram as usize / 4] >> (gram % 4 * 2) & 3;
    for (block, bound) in (first as u64..).zip(bounds) {
        let gram = coding.gram(word_at(packed, block * coding.len()));
        *bound = [2, 1, 0, 0][usize::from(bits(gram) | bits(coding.mirrored(gram)))];
    }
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

/// Runs the pattern's `codes` past one block in each lane.
fn align(packed: &[u8], codes: &[u8], first: usize, bounds: &mut [u8]) {
    cancel::check();
    vectorized!({
        let mut masks = [Rows([[0; LANES]]); 4];
        for lane in 0..LANES {
            let bases = load_word(packed, 8 * (first + lane));
            let low = even_bits(bases);
            let high = even_bits(bases >> 1);
            for (mask, bits) in
                masks.iter_mut().zip([!high & !low, !high & low, high & !low, high & low])
            {
                mask.0[0][lane] = bits;
            }
        }
        let mut columns = Columns::<u32, LANES, 1>::full();
        for &code in codes {
            columns.advance(&masks[usize::from(code % 4)]);
        }
        for (bound, edits) in bounds.iter_mut().zip(columns.take_lowest()) {
            *bound = edits as u8;
        }
    })
}
