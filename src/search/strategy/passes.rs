//! The passes over the grammar that a batch of patterns shares, and each pattern's part of their price.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use super::estimate::{Estimate, estimates, pass_price, price_alone};
use crate::grammar::Parents;
use crate::grammar::sites::Site;
use crate::search::Pattern;
use crate::search::scope::Scope;
use crate::search::sources::pieces::{Cut, MOST_CHANCE, MOST_GRAMS, Pieces, Signatures, Sites};
use crate::seq::gram_table::GramTable;
use crate::tuning::{FastPath, Route};

/// Signatures take a reading of the whole text, which so many patterns repay.
const MANY_PATTERNS: usize = 64;
/// Bounds the memory of a batch's estimates.
const MOST_PATTERNS: usize = 1 << 18;

/// A pass for the pieces of one length.
#[derive(Default)]
struct SharedPass<'p> {
    members: Vec<(&'p Pattern, Cut)>,
    /// What they would save together if the pass were free.
    gain: f64,
    found: OnceLock<(GramTable<Site>, Option<Signatures>)>,
}

#[derive(Default)]
pub(super) struct Passes<'p> {
    /// By the length of the q-grams.
    by_len: BTreeMap<u32, SharedPass<'p>>,
    /// They serve later batches too.
    parents: OnceLock<Parents>,
}

impl<'p> Passes<'p> {
    pub(super) fn alone(pattern: &'p Pattern, cut: Cut) -> Self {
        let pass = SharedPass { members: vec![(pattern, cut)], ..SharedPass::default() };
        Self { by_len: [(cut.coding.q, pass)].into(), parents: OnceLock::new() }
    }

    /// The estimates of as many of the first patterns as can share passes. Each pays for its pass in
    /// proportion to what it gains, so the pass is the cheapest estimate of all of them or of none.
    pub(super) fn begin_batch(
        &mut self,
        scope: &Scope,
        patterns: &[&'p Pattern],
    ) -> Vec<Vec<Estimate>> {
        let forms = scope.forms.len() as f64;
        let shared = |estimates: &[Estimate]| {
            let (at, cut) = estimates
                .iter()
                .enumerate()
                .find_map(|(at, estimate)| Some((at, estimate.shared_cut()?)))?;
            Some((at, cut, (price_alone(estimates) - estimates[at].price).max(0.0)))
        };
        let mut batch = Vec::new();
        let mut grams = 0.0;
        let mut chance = 0.0;
        self.by_len.clear();
        for &pattern in patterns.iter().take(MOST_PATTERNS) {
            let estimates = estimates(scope, pattern);
            if let Some((_, cut, gain)) = shared(&estimates) {
                let pass = self.by_len.entry(cut.coding.q).or_default();
                pass.members.push((pattern, cut));
                pass.gain += gain;
                grams += forms * cut.grams() as f64;
                chance += forms * cut.chance();
            }
            batch.push(estimates);
            if grams >= MOST_GRAMS as f64 || chance >= MOST_CHANCE {
                break;
            }
        }

        for estimates in &mut batch {
            if let Some((at, cut, gain)) = shared(estimates) {
                let share = if gain > 0.0 { gain / self.by_len[&cut.coding.q].gain } else { 1.0 };
                estimates[at].price += share * pass_price(scope);
            }
        }
        batch
    }

    /// Whether an estimate can be tried with no further pass over the grammar.
    pub(super) fn is_ready(&self, estimate: Estimate) -> bool {
        let is_made = |cut: Cut| self.by_len[&cut.coding.q].found.get().is_some();
        estimate.route == Route::Index || estimate.shared_cut().is_some_and(is_made)
    }

    /// Makes the pass on all threads, unless it [is ready](Self::is_ready).
    pub(super) fn pieces<'s>(&'s self, scope: &Scope<'_, 's>, cut: Cut) -> Pieces<'s> {
        let index = scope.archive.index_tables();
        let parents = match index {
            Some(index) => &index.parents,
            None => self.parents.get_or_init(|| Parents::new(scope.archive.grammar())),
        };
        if let Some(index) = index.filter(|_| cut.route == Route::Index) {
            return Pieces { cut, sites: Sites::Sampled(&index.sites), parents, signatures: None };
        }
        let pass = &self.by_len[&cut.coding.q];
        let (sites, signatures) = pass.found.get_or_init(|| pass.make(scope, cut));
        Pieces { cut, sites: Sites::Listed(sites), parents, signatures: signatures.as_ref() }
    }
}

impl SharedPass<'_> {
    fn make(
        &self,
        scope: &Scope,
        Cut { coding, .. }: Cut,
    ) -> (GramTable<Site>, Option<Signatures>) {
        let mut grams = Vec::new();
        for (pattern, cut) in &self.members {
            for (letters, form) in scope.letters_of(pattern).zip(&scope.forms) {
                grams.extend(cut.wanted(&letters, form.strand).iter().map(|wanted| wanted.gram));
            }
        }
        let grammar = scope.archive.grammar();
        let letters = scope.size.letters;
        let has_signatures = (self.members.len() >= MANY_PATTERNS
            || scope.searcher.route.is_some())
            && Signatures::suit(grammar, letters)
            && FastPath::Signatures.is_on(scope.searcher.without);
        let sites = Sites::of_grams(grammar, coding, &grams);
        (sites, has_signatures.then(|| Signatures::new(grammar, letters, coding)))
    }
}
