//! One pass over the grammar that finds the sites of many q-grams.

use std::ops::Range;

use ahash::AHashMap;
use rayon::prelude::*;

use super::boundaries::{self, Coding, Site, mirrored};
use super::users::Users;
use crate::grammar::Grammar;
use crate::grammar::pool::word_at;
use crate::simd::{self, Kernel};

/// The screen's bits for each q-gram. One probe in this many passes by chance.
const SCREEN_BITS: usize = 64;
const SCREEN_LENS: Range<usize> = 1 << 15..1 << 26;
/// Positions of the pool in one parallel task.
const TASK: u64 = 1 << 20;
/// A group of probes is screened without a branch.
const GROUP: u64 = 32;

/// The q-grams that are looked for, numbered.
struct Wanted {
    coding: Coding,
    q: u64,
    numbers: AHashMap<u64, u32>,
    /// One bit for the hash of each, and of its reverse complement.
    screen: Vec<u64>,
}

/// A q-gram's bit in a screen of `words` words. Grams that are short enough get one each.
#[derive(Clone, Copy)]
struct Hasher {
    factor: u64,
    shift: u32,
}

impl Hasher {
    #[inline(always)]
    fn passes(self, screen: &[u64], gram: u64) -> bool {
        let bit = self.bit(gram);
        screen[(bit / 64) & (screen.len() - 1)] >> (bit % 64) & 1 == 1
    }

    #[inline(always)]
    fn bit(self, gram: u64) -> usize {
        (gram.wrapping_mul(self.factor) >> self.shift) as usize
    }
}

impl Wanted {
    fn new(coding: Coding, q: u64, grams: impl Iterator<Item = u64>) -> Self {
        let mut numbers = AHashMap::new();
        for gram in grams {
            let next = numbers.len() as u32;
            numbers.entry(gram).or_insert(next);
        }
        let bits = (2 * SCREEN_BITS * numbers.len()).next_power_of_two();
        let bits = bits.min(1 << coding.width(q)).clamp(SCREEN_LENS.start, SCREEN_LENS.end);
        let mut wanted = Self { coding, q, numbers, screen: vec![0; bits / 64] };
        let hasher = wanted.hasher();
        for &gram in wanted.numbers.keys() {
            let other = if coding.is_bases() { mirrored(gram, q) } else { gram };
            for bit in [gram, other].map(|gram| hasher.bit(gram)) {
                wanted.screen[bit / 64] |= 1 << (bit % 64);
            }
        }
        wanted
    }

    /// Its factor also shifts out whatever lies above a q-gram.
    fn hasher(&self) -> Hasher {
        let width = self.coding.width(self.q);
        let bits = (64 * self.screen.len()).ilog2();
        let factor: u64 = if width <= bits { 1 } else { 0x9E37_79B9_7F4A_7C15 };
        Hasher { factor: factor << (64 - width), shift: 64 - bits }
    }

    #[inline(never)]
    fn note(&self, gram: u64, site: Site, found: &mut Vec<(u32, Site)>) {
        found.extend(
            self.numbers.get(&(gram & self.coding.mask(self.q))).map(|&number| (number, site)),
        );
    }
}

struct PoolPass<'a> {
    grammar: &'a Grammar,
    wanted: &'a Wanted,
    starts: Range<u64>,
}

impl Kernel for PoolPass<'_> {
    type Output = Vec<(u32, Site)>;

    #[inline(always)]
    fn run(self) -> Self::Output {
        let Self { grammar, wanted, starts } = self;
        let packed = grammar.pool.packed();
        let screen = &wanted.screen[..];
        let hasher = wanted.hasher();
        let mut found = Vec::new();
        for first in starts.clone().step_by(GROUP as usize) {
            // A task begins at a whole byte, so each word holds 32 bases.
            let words = u128::from(word_at(packed, first))
                | u128::from(word_at(packed, first + GROUP)) << 64;
            let mut passed = 0u32;
            for index in 0..GROUP {
                passed |= u32::from(hasher.passes(screen, (words >> (2 * index)) as u64)) << index;
            }
            while passed != 0 {
                let at = first + u64::from(passed.trailing_zeros());
                passed &= passed - 1;
                if at < starts.end {
                    let gram = word_at(packed, at);
                    wanted.note(gram, Site::Pool(at), &mut found);
                    let other_strand = Site::Pool(2 * grammar.pool.bases() - at - wanted.q);
                    wanted.note(mirrored(gram, wanted.q), other_strand, &mut found);
                }
            }
        }
        found
    }
}

struct BoundaryPass<'a> {
    grammar: &'a Grammar,
    wanted: &'a Wanted,
}

impl Kernel for BoundaryPass<'_> {
    type Output = Vec<(u32, Site)>;

    #[inline(always)]
    fn run(self) -> Self::Output {
        let Self { grammar, wanted } = self;
        let Wanted { coding, q, ref screen, .. } = *wanted;
        let hasher = wanted.hasher();
        let mut found = Vec::new();
        boundaries::each(
            grammar,
            coding,
            #[inline(always)]
            |boundary| {
                let mut passed = 0u32;
                for back in q.saturating_sub(boundary.after).max(1)
                    ..q.min(boundary.before.saturating_add(1))
                {
                    passed |= u32::from(hasher.passes(screen, boundary.gram(coding, back))) << back;
                }
                while passed != 0 {
                    let back = passed.trailing_zeros().into();
                    passed &= passed - 1;
                    wanted.note(boundary.gram(coding, back), boundary.site(back), &mut found);
                }
            },
        );
        found
    }
}

/// The sites of some q-grams.
pub(in crate::search) struct Sites {
    numbers: AHashMap<u64, u32>,
    /// By q-gram: where its sites begin, and about how many places in the records they stand for.
    firsts: Vec<(usize, f32)>,
    sites: Vec<Site>,
}

impl Sites {
    /// `q` is at least 2.
    pub(in crate::search) fn scan(
        grammar: &Grammar,
        users: &Users,
        coding: Coding,
        q: u64,
        grams: impl Iterator<Item = u64>,
    ) -> Self {
        let wanted = Wanted::new(coding, q, grams);
        let end = (grammar.pool.bases() + 1).saturating_sub(q);
        let in_pool = |task: u64| {
            let starts = task * TASK..end.min((task + 1) * TASK);
            simd::dispatch(PoolPass { grammar, wanted: &wanted, starts })
        };
        let (mut found, at_boundaries) = rayon::join(
            || (0..end.div_ceil(TASK)).into_par_iter().map(in_pool).collect::<Vec<_>>(),
            || simd::dispatch(BoundaryPass { grammar, wanted: &wanted }),
        );
        found.push(at_boundaries);

        let mut firsts = vec![(0, 0.0); wanted.numbers.len() + 1];
        for &(number, site) in found.iter().flatten() {
            firsts[number as usize].0 += 1;
            firsts[number as usize].1 += users.weight(grammar, site);
        }
        let mut total = 0;
        for (first, _) in &mut firsts {
            total += *first;
            *first = total;
        }
        let mut sites = vec![Site::Pool(0); total];
        for (number, site) in found.into_iter().flatten() {
            firsts[number as usize].0 -= 1;
            sites[firsts[number as usize].0] = site;
        }
        Self { numbers: wanted.numbers, firsts, sites }
    }

    /// The sites of one of the q-grams that were looked for, and their weight.
    pub(in crate::search) fn of(&self, gram: u64) -> (&[Site], f32) {
        let number = self.numbers[&gram] as usize;
        let (first, weight) = self.firsts[number];
        (&self.sites[first..self.firsts[number + 1].0], weight)
    }
}
