//! The passes over the grammar that a batch of patterns shares, and each pattern's part of their cost.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use super::estimate::{Estimate, cost_alone, estimates, pass_cost};
use crate::grammar::Parents;
use crate::grammar::sites::Site;
use crate::search::Pattern;
use crate::search::scope::Scope;
use crate::search::sources::pieces::{Cut, MOST_CHANCE, MOST_GRAMS, Pieces, Signatures, Sites};
use crate::seq::Coding;
use crate::seq::gram_table::GramTable;
use crate::tuning::{FastPath, Route};

/// Signatures take a reading of the whole text, which pays off from this many patterns on.
const MANY_PATTERNS: usize = 64;
/// The most patterns in a batch, which bounds the memory of their estimates.
const MOST_PATTERNS: usize = 1 << 18;

/// A pass for the pieces of one length.
#[derive(Default)]
struct SharedPass<'p> {
    members: Vec<(&'p Pattern, Cut)>,
    /// The nanoseconds that the members would save together if the pass were free.
    gain: f64,
    found: OnceLock<(GramTable<Site>, Option<Signatures>)>,
}

#[derive(Default)]
pub(super) struct Passes<'p> {
    /// The current batch's passes, by the length of their q-grams.
    by_len: BTreeMap<u32, SharedPass<'p>>,
    /// The grammar's parent lists, which serve later batches too.
    parents: OnceLock<Parents>,
}

impl<'p> Passes<'p> {
    pub(super) fn alone(pattern: &'p Pattern, cut: Cut) -> Self {
        let pass = SharedPass { members: vec![(pattern, cut)], ..SharedPass::default() };
        Self { by_len: [(cut.coding.q, pass)].into(), parents: OnceLock::new() }
    }

    /// The estimates for as many of the first patterns as can share passes. Each pattern bears its pass's
    /// cost in proportion to what it gains, so the pass is the cheapest route for all of them or for none.
    pub(super) fn begin_batch(
        &mut self,
        scope: &Scope,
        patterns: &[&'p Pattern],
    ) -> Vec<Vec<Estimate>> {
        let orientations = scope.orientations.len() as f64;
        let shared = |estimates: &[Estimate]| {
            let (at, cut) = estimates
                .iter()
                .enumerate()
                .find_map(|(at, estimate)| Some((at, estimate.shared_cut()?)))?;
            Some((at, cut, (cost_alone(estimates) - estimates[at].cost).max(0.0)))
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
                grams += orientations * cut.grams() as f64;
                chance += orientations * cut.chance();
            }
            batch.push(estimates);
            if grams >= MOST_GRAMS as f64 || chance >= MOST_CHANCE {
                break;
            }
        }

        for estimates in &mut batch {
            if let Some((at, cut, gain)) = shared(estimates) {
                let share = if gain > 0.0 { gain / self.by_len[&cut.coding.q].gain } else { 1.0 };
                estimates[at].cost += share * pass_cost(scope);
            }
        }
        batch
    }

    /// Whether an estimate's route can be tried with no further pass over the grammar.
    pub(super) fn is_ready(&self, estimate: Estimate) -> bool {
        let is_made = |cut: Cut| self.by_len[&cut.coding.q].found.get().is_some();
        estimate.route == Route::Index || estimate.shared_cut().is_some_and(is_made)
    }

    /// The sites of a cut's pieces. Runs their pass on all threads, unless that [is ready](Self::is_ready).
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
        let (sites, signatures) = pass.found.get_or_init(|| pass.make(scope, cut.coding));
        Pieces { cut, sites: Sites::Listed(sites), parents, signatures: signatures.as_ref() }
    }
}

impl SharedPass<'_> {
    fn make(&self, scope: &Scope, coding: Coding) -> (GramTable<Site>, Option<Signatures>) {
        let mut grams = Vec::new();
        for (pattern, cut) in &self.members {
            for (letters, orientation) in scope.letters_of(pattern).zip(&scope.orientations) {
                grams.extend(
                    cut.piece_grams(&letters, orientation.strand).iter().map(|piece| piece.gram),
                );
            }
        }
        let grammar = scope.archive.grammar();
        let letters = scope.size.letters;
        let has_signatures = (self.members.len() >= MANY_PATTERNS
            || scope.searcher.route.is_some())
            && Signatures::suit(grammar, letters)
            && FastPath::Signatures.is_on(scope.searcher.without);
        let sites = Sites::of_grams(grammar, scope.pool(), coding, &grams);
        (sites, has_signatures.then(|| Signatures::new(grammar, letters, coding)))
    }
}
