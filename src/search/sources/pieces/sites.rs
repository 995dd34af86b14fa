//! The sites of the q-grams that a search asks for.

use rayon::prelude::*;

use crate::archive::index::SampledSites;
use crate::grammar::sites::{Kept, Site, SiteList, at_boundaries};
use crate::grammar::{Grammar, Id, Parents, PoolView};
use crate::search::sources::probes::{probe_pool, probe_text};
use crate::seq::Coding;
use crate::seq::gram_table::{BloomFilter, GramTable};

/// Positions of the pool in one parallel task.
const TASK: u64 = 1 << 20;
/// The Bloom filter's bits for each q-gram. A filter that would outgrow the L2 cache has as few as a quarter.
const BLOOM_BITS: usize = 64;
const CACHED_BITS: usize = 1 << 23;

/// The sites of some q-grams: from a pass, or from an index.
#[derive(Clone, Copy)]
pub(in crate::search) enum Sites<'a> {
    Listed(&'a GramTable<Site>),
    Sampled(&'a SampledSites),
}

impl Sites<'_> {
    /// All the sites of `grams`, and of a few others. `q` is at least 2.
    pub(in crate::search) fn of_grams(
        grammar: &Grammar,
        pool: PoolView,
        coding: Coding,
        grams: &[u32],
    ) -> GramTable<Site> {
        let bits = BLOOM_BITS * grams.len();
        let mut bloom = BloomFilter::new(bits.min(CACHED_BITS).max(bits / 4));
        bloom.insert(grams.iter().copied());
        // Only the pool's forward strand is read.
        bloom.insert(grams.iter().filter(|_| coding.is_bases()).map(|&gram| coding.mirrored(gram)));
        let bloom = bloom.bloom_view();
        let PoolView { packed, bases, text } = pool;
        let end = (bases + 1).saturating_sub(coding.len());
        let in_pool = |task: u64| {
            let starts = task * TASK..end.min((task + 1) * TASK);
            let mut found = SiteList::new();
            let mut note = |at: u64, gram: u32| {
                let mirrored = 2 * bases - at - coding.len();
                found.extend([
                    (gram, Site::Pool(at.into())),
                    (coding.mirrored(gram), Site::Pool(mirrored.into())),
                ]);
            };
            probe_pool(packed, coding, bloom, starts, 1, &mut note);
            found
        };
        let text_end = (text.len() as u64 + 1).saturating_sub(coding.len());
        let in_text = |task: u64| {
            let starts = task * TASK..text_end.min((task + 1) * TASK);
            let mut found = SiteList::new();
            let mut note = |at: u64, gram| found.push((gram, Site::Pool((2 * bases + at).into())));
            probe_text(text, coding, bloom, starts, 1, &mut note);
            found
        };
        let tasks = |end: u64| (0..end.div_ceil(TASK)).into_par_iter();
        let (mut found, across) = rayon::join(
            || tasks(end).map(in_pool).chain(tasks(text_end).map(in_text)).collect::<Vec<_>>(),
            || at_boundaries(grammar, pool, coding, Kept::Passing(bloom)),
        );
        found.push(across);
        let len = found.iter().map(Vec::len).sum();
        GramTable::new(len, || found.iter().flatten().copied())
    }

    /// About how many places the q-gram's sites stand for.
    pub(super) fn weight(&self, grammar: &Grammar, parents: &Parents, gram: u32) -> u64 {
        let mut sum = 0u64;
        let mut add =
            |id: Option<Id>| sum = sum.saturating_add(id.map_or(1, |id| parents.uses(id)));
        match self {
            Self::Sampled(sampled) => sampled.each_symbol_of(grammar, gram, add),
            Self::Listed(_) => self.each_of(grammar, gram, |site| match site {
                Site::Symbol { id, .. } => add(Some(id)),
                _ => add(None),
            }),
        }
        sum
    }

    #[inline]
    pub(super) fn each_of(&self, grammar: &Grammar, gram: u32, visit: impl FnMut(Site)) {
        match self {
            Self::Listed(table) if table.bloom_view().passes(gram) => {
                table.get(gram).for_each(visit)
            }
            Self::Listed(_) => {}
            Self::Sampled(sampled) => sampled.each_of(grammar, gram, visit),
        }
    }
}
