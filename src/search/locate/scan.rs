//! One pass over the grammar that finds the sites of many q-grams.

use std::ops::Range;

use rayon::prelude::*;

use super::boundaries::{self, Coding, Site};
use super::users::Users;
use super::wanted::Wanted;
use crate::grammar::Grammar;
use crate::grammar::pool::word_at;
use crate::lists::Lists;
use crate::simd::{self, Kernel};

/// Positions of the pool in one parallel task.
const TASK: u64 = 1 << 20;
/// A group of probes is screened without a branch.
const GROUP: u64 = 32;

/// Q-grams that have passed the screen are looked up this many at a time.
const PENDING: usize = 256;

/// The sites that one pass has found, each with its q-gram's number.
struct Found<'a> {
    wanted: &'a Wanted,
    bases: u64,
    pending: Vec<(u64, Site)>,
    sites: Vec<(u32, Site)>,
}

impl<'a> Found<'a> {
    fn new(wanted: &'a Wanted, grammar: &Grammar) -> Self {
        Self { wanted, bases: grammar.pool.bases(), pending: Vec::new(), sites: Vec::new() }
    }

    #[inline(always)]
    fn note(&mut self, gram: u64, site: Site) {
        self.pending.push((gram, site));
        if self.pending.len() == PENDING {
            self.look_up();
        }
    }

    #[inline(never)]
    fn look_up(&mut self) {
        let wanted = self.wanted;
        wanted.warm_up(self.pending.iter().map(|&(gram, _)| gram));
        for (gram, site) in self.pending.drain(..) {
            let Some([own, mirrored]) = wanted.numbers(gram) else { continue };
            self.sites.push((own, site));
            if let Site::Pool(at) = site {
                self.sites.push((mirrored, Site::Pool(2 * self.bases - at - wanted.q)));
            }
        }
    }

    fn finish(mut self) -> Vec<(u32, Site)> {
        self.look_up();
        self.sites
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
        let screen = wanted.screen();
        let mut found = Found::new(wanted, grammar);
        for first in starts.clone().step_by(GROUP as usize) {
            // A task begins at a whole byte, so each word holds 32 bases.
            let words = u128::from(word_at(packed, first))
                | u128::from(word_at(packed, first + GROUP)) << 64;
            let mut passed = 0u32;
            for index in 0..GROUP {
                passed |= u32::from(screen.passes((words >> (2 * index)) as u64)) << index;
            }
            while passed != 0 {
                let at = first + u64::from(passed.trailing_zeros());
                passed &= passed - 1;
                if at < starts.end {
                    found.note(word_at(packed, at), Site::Pool(at));
                }
            }
        }
        found.finish()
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
        let Wanted { coding, q, .. } = *wanted;
        let screen = wanted.screen();
        let mut found = Found::new(wanted, grammar);
        boundaries::each(
            grammar,
            coding,
            #[inline(always)]
            |boundary| {
                let mut passed = 0u32;
                for back in q.saturating_sub(boundary.after).max(1)
                    ..q.min(boundary.before.saturating_add(1))
                {
                    passed |= u32::from(screen.passes(boundary.gram(coding, back))) << back;
                }
                while passed != 0 {
                    let back = passed.trailing_zeros().into();
                    passed &= passed - 1;
                    found.note(boundary.gram(coding, back), boundary.site(back));
                }
            },
        );
        found.finish()
    }
}

/// The sites of some q-grams.
pub(in crate::search) struct Sites {
    wanted: Wanted,
    /// By q-gram.
    sites: Lists<Site>,
    /// About how many places in the records they stand for.
    weights: Vec<f32>,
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

        let mut weights = vec![0.0; wanted.count()];
        for &(number, site) in found.iter().flatten() {
            weights[number as usize] += users.weight(grammar, site);
        }
        let sites = Lists::new(wanted.count(), |lists| {
            found.iter().flatten().for_each(|&(number, site)| lists.add(number as usize, site));
        });
        Self { wanted, sites, weights }
    }

    /// The sites of one of the q-grams that were looked for, and their weight.
    pub(in crate::search) fn of(&self, gram: u64) -> (&[Site], f32) {
        let [number, _] = self.wanted.numbers(gram).expect("it was looked for");
        (self.sites.get(number as usize), self.weights[number as usize])
    }
}
