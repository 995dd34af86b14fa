//! The routes that could serve a pattern, each with its estimated cost, before any has done any work.

use crate::cost;
use crate::cpm::bytes::MAX_PATTERN;
use crate::search::Pattern;
use crate::search::scope::Scope;
use crate::search::sources::bounds::BoundMethod;
use crate::search::sources::pieces::Cut;
use crate::search::sources::seeds::Probing;
use crate::tuning::Route;

/// Reading from the beginning may find nothing, so it gets this share of the cheapest other route's cost.
const BEGINNING_SHARE: f64 = 0.25;

/// A source of candidates, with its settings for one pattern.
#[derive(Clone, Copy)]
pub(super) enum Approach {
    Beginning,
    Pieces(Cut),
    /// Pieces that need a pass of their own.
    Unshared(Cut),
    Seeds(Probing),
    Bounds(BoundMethod),
    Everything,
}

#[derive(Clone, Copy)]
pub(super) struct Estimate {
    pub(super) route: Route,
    pub(super) approach: Approach,
    /// Nanoseconds for all orientations. True occurrences cost the same by any route, and are left out.
    pub(super) cost: f64,
}

impl Estimate {
    /// The route's cut, if it needs a pass that patterns share. A part of the pass is added to `cost` later.
    pub(super) fn shared_cut(&self) -> Option<Cut> {
        match self.approach {
            Approach::Pieces(cut) if self.route != Route::Index => Some(cut),
            _ => None,
        }
    }
}

/// An estimate for each route that applies. [`Route::Everything`] always does.
pub(super) fn estimates(scope: &Scope, pattern: &Pattern) -> Vec<Estimate> {
    let m = pattern.len();
    let cost = scope.share_cost(m, 1.0);
    let mut estimates =
        vec![Estimate { route: Route::Everything, approach: Approach::Everything, cost }];
    if m > MAX_PATTERN || scope.is_trivial(m) {
        return estimates;
    }
    let rules = scope.searcher.rules(m);
    let codes = &scope.codes(pattern);
    let forced = scope.searcher.route;
    let is_on = |route: &Route| route.is_on(rules.without);
    for route in [Route::Seeds, Route::DenseSeeds].into_iter().filter(is_on) {
        let is_forced = forced == Some(route);
        let probing =
            Probing::choose(route, codes, scope.orientations.len(), rules, scope.coding, is_forced);
        estimates.extend(probing.map(|probing| Estimate {
            route,
            approach: Approach::Seeds(probing),
            cost: probing.cost(scope, m),
        }));
        // In DNA, sparse seeds leave only repeats of the pattern, and dense seeds leave those too.
        if probing.is_some() && scope.coding.is_bases() && forced.is_none() {
            break;
        }
    }
    for route in [Route::Bounds, Route::AlignedBounds].into_iter().filter(is_on) {
        let chosen = BoundMethod::choose(route, scope, codes, rules.k);
        estimates.extend(chosen.map(|(method, cost)| Estimate {
            route,
            approach: Approach::Bounds(method),
            cost,
        }));
    }
    if scope.may_use_pieces(pattern)
        && let Some(cut) = Cut::best(scope, codes, rules)
    {
        let route = cut.route;
        let cost = cut.cost(scope);
        // Pieces that cost too much even with a free pass would only crowd the batch.
        let joins = cost < cost_alone(&estimates) || forced == Some(route) || route == Route::Index;
        let approach = if joins { Approach::Pieces(cut) } else { Approach::Unshared(cut) };
        let cost = if joins { cost } else { cost + pass_cost(scope) };
        estimates.push(Estimate { route, approach, cost });
    }
    estimates
}

/// What a pass for pieces costs, however many patterns share it.
pub(super) fn pass_cost(scope: &Scope) -> f64 {
    cost::SITES_BASE * scope.size.bases
        + cost::SITES_BYTE * scope.text.len() as f64
        + cost::SITES_SYMBOL * scope.size.symbols
}

/// The lowest cost among the routes that share no pass with other patterns.
pub(super) fn cost_alone(estimates: &[Estimate]) -> f64 {
    let alone = estimates.iter().filter(|estimate| estimate.shared_cut().is_none());
    alone.map(|estimate| estimate.cost).fold(f64::INFINITY, f64::min)
}

/// The estimate for reading from the beginning, if only one start is wanted.
pub(super) fn beginning(scope: &Scope, pattern: &Pattern, others: &[Estimate]) -> Option<Estimate> {
    let searcher = scope.searcher;
    let applies = searcher.ends_early()
        && Route::Beginning.is_on(searcher.without)
        && scope.is_ordinary(pattern);
    let cheapest = others.iter().map(|estimate| estimate.cost).fold(f64::INFINITY, f64::min);
    applies.then_some(Estimate {
        route: Route::Beginning,
        approach: Approach::Beginning,
        cost: BEGINNING_SHARE * cheapest,
    })
}
