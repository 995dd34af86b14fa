//! The routes that could serve a pattern, each with its price, before any has done any work.

use crate::cost;
use crate::cpm::bytes::MAX_PATTERN;
use crate::search::Pattern;
use crate::search::scope::Scope;
use crate::search::sources::bounds::BoundMethod;
use crate::search::sources::pieces::Cut;
use crate::search::sources::seeds::Probing;
use crate::tuning::Route;

/// Reading from the beginning is a bet, and stakes this part of the cheapest sure route's price.
const BEGINNING_SHARE: f64 = 0.25;

/// A source of candidates, as it is set for one pattern.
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
    /// In nanoseconds, for all forms of the pattern. True occurrences cost the same by any route, and
    /// are left out.
    pub(super) price: f64,
}

impl Estimate {
    /// Its cut, if that needs a pass which patterns share. Its price gets a part of that later.
    pub(super) fn shared_cut(&self) -> Option<Cut> {
        match self.approach {
            Approach::Pieces(cut) if self.route != Route::Index => Some(cut),
            _ => None,
        }
    }
}

/// Every route that applies. [`Route::Everything`] always does.
pub(super) fn estimates(scope: &Scope, pattern: &Pattern) -> Vec<Estimate> {
    let m = pattern.len();
    let price = scope.share_price(m, 1.0);
    let mut estimates =
        vec![Estimate { route: Route::Everything, approach: Approach::Everything, price }];
    if m > MAX_PATTERN || scope.is_trivial(m) {
        return estimates;
    }
    let rules = scope.literal_rules(pattern);
    let forced = scope.searcher.route;
    let is_on = |route: &Route| route.is_on(rules.without);
    for route in [Route::Seeds, Route::DenseSeeds].into_iter().filter(is_on) {
        let is_forced = forced == Some(route);
        let probing =
            Probing::choose(route, m, scope.forms.len(), rules.k, scope.coding, is_forced);
        estimates.extend(probing.map(|probing| Estimate {
            route,
            approach: Approach::Seeds(probing),
            price: probing.price(scope, m),
        }));
        // What sparse seeds leave of DNA is repeats of the pattern, and dense ones leave those too.
        if probing.is_some() && scope.coding.is_bases() && forced.is_none() {
            break;
        }
    }
    for route in [Route::Bounds, Route::AlignedBounds].into_iter().filter(is_on) {
        let method = BoundMethod::choose(route, scope, m).filter(|_| rules.k < m);
        estimates.extend(method.map(|method| Estimate {
            route,
            approach: Approach::Bounds(method),
            price: method.price(scope, m, rules.k),
        }));
    }
    if scope.may_use_pieces(pattern)
        && let Some(cut) = Cut::best(scope, m, rules)
    {
        let (route, price) = (cut.route, cut.price(scope));
        // Pieces that are too dear even with a free pass would only crowd the batch.
        let joins =
            price < price_alone(&estimates) || forced == Some(route) || route == Route::Index;
        estimates.push(match joins {
            true => Estimate { route, approach: Approach::Pieces(cut), price },
            false => Estimate {
                route,
                approach: Approach::Unshared(cut),
                price: price + pass_price(scope),
            },
        });
    }
    estimates
}

/// What a pass for pieces costs, however many patterns share it.
pub(super) fn pass_price(scope: &Scope) -> f64 {
    cost::SITES_BASE * scope.size.bases + cost::SITES_SYMBOL * scope.size.symbols
}

/// The lowest price that no other pattern has a part in.
pub(super) fn price_alone(estimates: &[Estimate]) -> f64 {
    let alone = estimates.iter().filter(|estimate| estimate.shared_cut().is_none());
    alone.map(|estimate| estimate.price).fold(f64::INFINITY, f64::min)
}

/// The estimate to read from the beginning, if only one start is wanted.
pub(super) fn beginning(scope: &Scope, pattern: &Pattern, others: &[Estimate]) -> Option<Estimate> {
    let searcher = scope.searcher;
    let applies = searcher.ends_early()
        && Route::Beginning.is_on(searcher.without)
        && scope.is_ordinary(pattern);
    let cheapest = others.iter().map(|estimate| estimate.price).fold(f64::INFINITY, f64::min);
    applies.then_some(Estimate {
        route: Route::Beginning,
        approach: Approach::Beginning,
        price: BEGINNING_SHARE * cheapest,
    })
}
