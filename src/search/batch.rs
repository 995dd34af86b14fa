//! Chooses which patterns are found by their pieces, and has those share passes over the grammar.
//!
//! Costs are in nanoseconds.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::locate::{Coding, Cut, Index, Seed, Serves, Signatures, Sites, Solver, Users};
use super::pattern::{Pattern, Strand};
use super::plan::Plan;
use super::report::{Answer, Matches, Solution};
use super::scope::Scope;
use super::{Backend, alone};
use crate::cpm::Algorithm;
use crate::error::Result;

/// Limits on a batch, which bound its tables: the q-grams that are looked for, and the share of the
/// text's positions that have one by chance.
const MOST_GRAMS: u64 = 1 << 21;
const MOST_CHANCE: f64 = 0.05;
/// Each thread solves up to this many patterns, or letters of patterns, before results are handed out.
const PATTERNS_AT_ONCE: usize = 64;
const LETTERS_AT_ONCE: u64 = 1 << 18;

/// One step up the grammar.
const STEP: f64 = 20.0;
/// A window, besides its letters.
const WINDOW: f64 = 200.0;
/// A pattern may always follow its seeds for this long. A search of its own solves its windows too,
/// which the estimates leave out.
const GRACE: f64 = 2e6;

/// Following seeds and making the way up cost about half a pass more.
const PASSES_SAVED: f64 = 1.5;

/// Signatures take a reading of the whole text, which so many patterns repay.
const MANY_PATTERNS: usize = 64;

/// What a pass that finds sites costs. The factors are measured.
fn pass_cost(scope: &Scope) -> f64 {
    let grammar = scope.archive.grammar();
    2.5 * grammar.pool.bases() as f64
        + 100.0 * (grammar.symbols().len() + grammar.top_count()) as f64
}

fn window_cost(scope: &Scope, pattern: &Pattern) -> f64 {
    WINDOW + 2.0 * (pattern.len() + scope.searcher.rules(pattern.len()).k) as f64
}

/// What following the chance occurrences of one form's pieces costs.
fn chance_cost(scope: &Scope, pattern: &Pattern, cut: Cut) -> f64 {
    cut.chance() * scope.letters * window_cost(scope, pattern)
}

/// Whether a search may go by pieces at all.
fn may_use_pieces(scope: &Scope, pattern: &Pattern) -> bool {
    scope.is_ordinary(pattern)
        && scope.searcher.algorithm == Algorithm::Adaptive
        && Users::suits(scope.archive.grammar())
}

/// Solves each form of a pattern from the seeds that `seeds` gives for its letters, with their
/// weight and a test for records that cannot hold it. `None` if they lead to so many places that a search of its own, which solves each
/// symbol once, is cheaper.
fn by_seeds<'a, F: Fn(usize) -> bool>(
    scope: &Scope<'_, 'a>,
    users: &Users,
    pattern: &Pattern,
    serves: Serves,
    seeds: impl Fn(&[u8], Strand) -> Option<((Vec<Seed>, f32), F)>,
) -> Option<Matches<'a>> {
    let rules = scope.literal_rules(pattern);
    let allowance = GRACE + 2.0 * scope.cost_alone(pattern);
    let queries = scope.queries(pattern, scope.letters_of(pattern));
    let mut solver = Solver::new(scope, users);
    let mut found = Vec::new();
    for query in &queries {
        let prepared = query.prepared.as_ref()?;
        let ((seeds, weight), is_ruled_out) = seeds(prepared.letters(), query.form.strand)?;
        // The pieces of one occurrence share a window.
        if f64::from(weight) * (STEP + window_cost(scope, pattern) / (rules.k + 1) as f64)
            > allowance
        {
            return None;
        }
        solver.stats.seeds_followed += seeds.len() as u64;
        found.push(solver.solve(
            prepared,
            seeds,
            serves,
            is_ruled_out,
            (2.0 * allowance / STEP) as u64,
        )?);
    }

    let mut records: Vec<usize> = found.iter().flatten().map(|&(record, _)| record).collect();
    records.sort_unstable();
    records.dedup();
    let plan = Arc::new(Plan::one_window_each(&records));
    let answer = |(query, found): (_, Vec<(usize, _)>)| {
        let window = |record| records.partition_point(|&other| other < record) as u32;
        let found = found.into_iter().map(|(record, block)| (window(record), block)).collect();
        Answer { query, solution: Some(Solution::new(plan.clone(), found)) }
    };
    let answers = queries.into_iter().zip(found).map(answer).collect();
    Some(Matches::new(
        scope.archive,
        scope.searcher.clone(),
        answers,
        Backend::Window,
        solver.stats,
    ))
}

pub(super) fn search_index<'a>(
    scope: &Scope<'_, 'a>,
    pattern: &Pattern,
    index: &Index,
) -> Result<Matches<'a>> {
    let users = index.users().filter(|_| may_use_pieces(scope, pattern));
    let found = users.and_then(|users| {
        let rules = scope.literal_rules(pattern);
        by_seeds(scope, users, pattern, Serves::All, |letters, _| {
            Some((index.seeds(letters, rules)?, |_| false))
        })
    });
    found.map_or_else(|| alone::search(scope, pattern), Ok)
}

/// The results for a list of patterns, found a batch at a time.
pub(super) struct Batches<'s, 'p, 'a> {
    scope: Scope<'s, 'a>,
    users: OnceLock<Users>,
    /// The patterns that are not yet solved. The first are the current batch's.
    patterns: &'p [Pattern],
    /// For each of those, unless it is searched alone.
    cuts: VecDeque<Option<Cut>>,
    /// By the length of the pieces.
    sites: BTreeMap<u64, (Sites, Option<Signatures>)>,
    /// The patterns that are next, each with its result unless it is to be searched alone.
    ready: VecDeque<(&'p Pattern, Option<Matches<'a>>)>,
}

impl<'s, 'p, 'a> Batches<'s, 'p, 'a> {
    pub(super) fn new(scope: Scope<'s, 'a>, patterns: &'p [Pattern]) -> Self {
        Self {
            scope,
            users: OnceLock::new(),
            patterns,
            cuts: VecDeque::new(),
            sites: BTreeMap::new(),
            ready: VecDeque::new(),
        }
    }

    fn coding(&self) -> Coding {
        Coding::new(self.scope.coded_as_bases)
    }

    /// A pattern's pieces, if chance finds few enough of them.
    fn cut(&self, pattern: &Pattern) -> Option<Cut> {
        let scope = &self.scope;
        if !may_use_pieces(scope, pattern) {
            return None;
        }
        let cut = Cut::rarest(pattern.len(), scope.literal_rules(pattern), self.coding())?;
        let is_selective = cut.chance() < MOST_CHANCE && cut.grams() < MOST_GRAMS;
        (is_selective && chance_cost(scope, pattern, cut) < scope.cost_alone(pattern))
            .then_some(cut)
    }

    /// Takes as many patterns as the limits allow, and finds the sites of their pieces.
    fn begin_batch(&mut self) {
        let forms = self.scope.forms.len() as u64;
        let mut by_len: BTreeMap<u64, Vec<usize>> = BTreeMap::new();
        let mut grams = 0;
        let mut chance = 0.0;
        for (number, pattern) in self.patterns.iter().enumerate() {
            let cut = self.cut(pattern);
            self.cuts.push_back(cut);
            let Some(cut) = cut else { continue };
            by_len.entry(cut.q).or_default().push(number);
            grams += forms * cut.grams();
            chance += forms as f64 * cut.chance();
            if grams >= MOST_GRAMS || chance >= MOST_CHANCE {
                break;
            }
        }
        self.sites.clear();
        while let Some((q, mut members)) = by_len.pop_first() {
            // Longer pieces are shortened to join this pass while that costs less than one more.
            let mut spare = pass_cost(&self.scope);
            while let Some(longer) = by_len.first_entry() {
                let cost = |&number: &usize| {
                    self.cuts[number].map_or(0.0, |cut| {
                        chance_cost(&self.scope, &self.patterns[number], cut.shortened(q))
                    })
                };
                spare -= forms as f64 * longer.get().iter().map(cost).sum::<f64>();
                if spare < 0.0 {
                    break;
                }
                members.extend(longer.remove());
            }
            self.share_pass(q, &members);
        }
    }

    /// Finds the sites for some of the batch's patterns, unless they are cheaper to search alone.
    fn share_pass(&mut self, q: u64, members: &[usize]) {
        let scope = &self.scope;
        let alone: f64 =
            members.iter().map(|&number| scope.cost_alone(&self.patterns[number])).sum();
        let is_worth_it = scope.forms.len() as f64 * alone > PASSES_SAVED * pass_cost(scope);
        for &number in members {
            self.cuts[number] =
                self.cuts[number].map(|cut| cut.shortened(q)).filter(|_| is_worth_it);
        }
        if !is_worth_it {
            return;
        }
        let pieces = members.iter().flat_map(|&number| {
            let cut = self.cuts[number].expect("it was kept above");
            let forms = scope.letters_of(&self.patterns[number]).into_iter().zip(&scope.forms);
            forms.flat_map(move |(letters, form)| cut.pieces(&letters, form.strand))
        });
        let grammar = scope.archive.grammar();
        let users = self.users.get_or_init(|| Users::new(grammar));
        let sites =
            Sites::scan(grammar, users, self.coding(), q, pieces.flat_map(|piece| piece.grams));
        let is_worth_signatures =
            members.len() >= MANY_PATTERNS && Signatures::suit(grammar, scope.letters);
        let signatures =
            is_worth_signatures.then(|| Signatures::new(grammar, scope.letters, self.coding(), q));
        self.sites.insert(q, (sites, signatures));
    }

    fn by_pieces(&self, pattern: &Pattern, cut: Cut) -> Option<Matches<'a>> {
        let (sites, signatures) = &self.sites[&cut.q];
        by_seeds(&self.scope, self.users.get()?, pattern, cut.serves(), |letters, strand| {
            let pieces = cut.pieces(letters, strand);
            let grams: Vec<u64> = pieces.iter().map(|piece| piece.grams[0]).collect();
            let lacking = signatures
                .as_ref()
                .zip(cut.may_lack())
                .map(|(signatures, allowed)| signatures.lacking(&grams, allowed));
            let is_ruled_out = move |record| lacking.as_ref().is_some_and(|lacks| lacks(record));
            let weighed = pieces.into_iter().map(|piece| {
                let weight = piece.grams.iter().map(|&gram| sites.of(gram).1).sum();
                (piece, weight)
            });
            let (pieces, weight) = Seed::of_rarest(weighed.collect(), cut.needed());
            let mut seeds = Vec::new();
            for piece in pieces {
                let all = piece.grams.iter().flat_map(|&gram| sites.of(gram).0);
                seeds.extend(all.map(|&site| Seed { site, offset: piece.offset, len: cut.q }));
            }
            Some(((seeds, weight), is_ruled_out))
        })
    }

    /// Solves the batch's next few patterns, on all threads.
    fn solve_some(&mut self) {
        let threads = rayon::current_num_threads();
        let mut letters = 0;
        let fits = |pattern: &&Pattern| {
            let fits = letters < threads as u64 * LETTERS_AT_ONCE;
            letters += pattern.len().min(LETTERS_AT_ONCE);
            fits
        };
        let count = self
            .patterns
            .iter()
            .take(self.cuts.len().min(threads * PATTERNS_AT_ONCE))
            .take_while(fits)
            .count();
        let (now, later) = self.patterns.split_at(count);
        let cuts: Vec<_> = self.cuts.drain(..count).collect();
        let solve = |(pattern, cut): (&'p Pattern, Option<Cut>)| {
            (pattern, cut.and_then(|cut| self.by_pieces(pattern, cut)))
        };
        self.ready = now.par_iter().zip(cuts).map(solve).collect();
        self.patterns = later;
    }
}

impl<'a> Iterator for Batches<'_, '_, 'a> {
    type Item = Result<Matches<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ready.is_empty() && !self.patterns.is_empty() {
            if self.cuts.is_empty() {
                self.begin_batch();
            }
            self.solve_some();
        }
        let (pattern, found) = self.ready.pop_front()?;
        Some(found.map_or_else(|| alone::search(&self.scope, pattern), Ok))
    }
}
