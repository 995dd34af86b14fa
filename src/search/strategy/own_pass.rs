//! Chooses among the sources that take a pass over the grammar for one pattern.

use std::sync::Arc;

use super::Decision;
use crate::search::Pattern;
use crate::search::scope::{Scope, Size};
use crate::search::solver::Query;
use crate::search::sources::Candidates;
use crate::search::sources::everything::Everything;
use crate::search::sources::seeds::{Probing, Seeds};
use crate::search::sources::tolls::{Tariff, Tolls};
use crate::tuning::Route;

/// A source that could serve, before it has done any work.
#[derive(Clone, Copy)]
enum Offer {
    Everything,
    Seeds(Probing),
    Tolls(Tariff),
}

/// Each source that applies, with its route and its cost for one form.
fn offers(scope: &Scope, pattern: &Pattern) -> impl Iterator<Item = (Route, f64, Offer)> {
    let m = pattern.len();
    let k = scope.literal_rules(pattern).k;
    let forms = scope.forms.len();
    // A search for the first start meets one copy, and not all.
    let letters = if scope.searcher.stops_at_first { scope.size.bases } else { scope.size.letters };
    let size = Size { letters, ..scope.size };
    let offer = move |route: Route| {
        let is_forced = scope.searcher.route == Some(route);
        if let Route::Seeds | Route::DenseSeeds = route {
            let probing = Probing::choose(route, m, forms, k, scope.coding, is_forced)?;
            return Some((route, probing.cost(size, m), Offer::Seeds(probing)));
        }
        let tariff = Tariff::choose(route, scope, m, k, is_forced)?;
        Some((route, tariff.cost(scope.size, m) / forms as f64, Offer::Tolls(tariff)))
    };
    let everything = (Route::Everything, Everything { scope, m }.cost(), Offer::Everything);
    let filters = [Route::Seeds, Route::DenseSeeds, Route::Tolls, Route::AlignedTolls];
    filters.into_iter().filter(|route| route.is_on()).filter_map(offer).chain([everything])
}

/// What one form costs by the cheapest, before any occurrence is solved.
pub(super) fn cost(scope: &Scope, pattern: &Pattern) -> f64 {
    offers(scope, pattern).map(|(_, cost, _)| cost).fold(f64::INFINITY, f64::min)
}

/// The candidates of all the queries, which are held as letters. A slow source tells `advance` each
/// further share of its work that is done.
pub(super) fn candidates<'s>(
    scope: &'s Scope,
    pattern: &Pattern,
    queries: &[Arc<Query>],
    advance: &(dyn Fn(f64) + Sync),
) -> (Decision, Box<dyn Candidates + 's>) {
    let mut offers: Vec<_> = offers(scope, pattern).collect();
    let is_forced = |route: Route| scope.searcher.route == Some(route);
    offers.sort_by(|a, b| is_forced(b.0).cmp(&is_forced(a.0)).then(a.1.total_cmp(&b.1)));
    let (route, _, offer) = offers[0];
    let costs = offers.iter().map(|&(route, cost, _)| (route, cost * queries.len() as f64));
    let decision =
        Decision { costs: costs.collect(), ..Decision::new(scope, route, "the cheapest") };
    let m = pattern.len();
    let forms: Vec<_> =
        queries.iter().filter_map(|query| Some(query.prepared.as_ref()?.letters())).collect();
    let tolls = |tariff| {
        Box::new(Tolls::new(scope, tariff, &forms, scope.literal_rules(pattern).k, advance))
    };
    let seeds = match offer {
        Offer::Everything => return (decision, Box::new(Everything { scope, m })),
        Offer::Tolls(tariff) => return (decision, tolls(tariff)),
        Offer::Seeds(probing) => Seeds::new(scope, probing, &forms),
    };
    // A short repeat in the pattern passes seeds wherever it stands, and tolls weigh the whole pattern.
    let other = offers.iter().find(|(_, _, offer)| matches!(offer, Offer::Tolls(_)));
    match other {
        Some(&(other, cost, Offer::Tolls(tariff)))
            if !is_forced(route) && cost < seeds.cost_left() =>
        {
            drop(seeds);
            (Decision { route: other, reason: "seeds left too much", ..decision }, tolls(tariff))
        }
        _ => (decision, Box::new(seeds)),
    }
}
