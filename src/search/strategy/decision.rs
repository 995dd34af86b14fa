//! The one loop that chooses a route, and its record of why.

use std::fmt;
use std::time::Duration;

use super::offer::Offer;
use crate::search::sources::Refusal;
use crate::tuning::Route;

/// A source may spend this many times the next offer's price. Some of its candidates are true
/// occurrences, which that price leaves out.
const BUDGET_IN_PRICES: f64 = 1.25;

/// A pattern's offers, the cheapest first, and how far the loop has come through them.
pub(super) struct Chooser {
    offers: Vec<Offer>,
    /// One for each offer that is behind it.
    refusals: Vec<Refusal>,
    forced: Option<Route>,
}

/// What became of an offer that was tried.
pub(super) enum Attempt<T> {
    Done(T),
    Refused(Refusal),
    /// It needs a pass over the grammar, which must wait until it has all threads.
    Later,
}

impl Chooser {
    pub(super) fn new(mut offers: Vec<Offer>, forced: Option<Route>) -> Self {
        let is_free = |offer: &Offer| Some(offer.route) != forced;
        offers.sort_by(|a, b| is_free(a).cmp(&is_free(b)).then(a.price.total_cmp(&b.price)));
        Self { offers, refusals: Vec::new(), forced }
    }

    pub(super) fn next_offer(&self) -> Offer {
        self.offers[self.refusals.len()]
    }

    /// Tries the offers in turn, each with a budget from the next one's price. It ends, since
    /// [`Route::Everything`] never refuses. After `None`, a later call goes on.
    pub(super) fn run<T>(
        &mut self,
        mut attempt: impl FnMut(Offer, f64) -> Attempt<T>,
    ) -> Option<(T, Decision)> {
        loop {
            let offer = self.next_offer();
            let is_free = self.forced != Some(offer.route);
            let rival = self.offers.get(self.refusals.len() + 1).filter(|_| is_free);
            match attempt(
                offer,
                rival.map_or(f64::INFINITY, |rival| BUDGET_IN_PRICES * rival.price),
            ) {
                Attempt::Done(found) => return Some((found, self.decision())),
                Attempt::Refused(refusal) => self.refusals.push(refusal),
                Attempt::Later => return None,
            }
        }
    }

    fn decision(&mut self) -> Decision {
        let route = self.next_offer().route;
        let reason = match (self.forced == Some(route), self.refusals.is_empty()) {
            (true, _) => "asked for",
            (false, true) => "the cheapest",
            (false, false) => "cheaper ones gave up",
        };
        let offers = self.offers.iter().map(|offer| (offer.route, offer.price)).collect();
        Decision { route, reason, offers, refusals: std::mem::take(&mut self.refusals) }
    }
}

/// The route that a search took, and why.
#[derive(Clone, Debug)]
pub struct Decision {
    /// The route.
    pub route: Route,
    /// Why.
    pub reason: &'static str,
    offers: Vec<(Route, f64)>,
    refusals: Vec<Refusal>,
}

impl Default for Decision {
    fn default() -> Self {
        Self { route: Route::Everything, reason: "", offers: Vec::new(), refusals: Vec::new() }
    }
}

impl Decision {
    /// A line for each offer, with its price and what became of it.
    pub fn offers(&self) -> impl Iterator<Item = String> {
        self.offers.iter().enumerate().map(|(rank, &(route, price))| {
            let fate = match self.refusals.get(rank) {
                Some(refusal) => format!("gave up, as {refusal}"),
                None if route == self.route => "taken".into(),
                None if self.reason == "asked for" => "not asked for".into(),
                None => "dearer".into(),
            };
            let time = Duration::try_from_secs_f64(price / 1e9).unwrap_or(Duration::MAX);
            format!("{} {time:.1?}, {fate}", route.name())
        })
    }
}

impl fmt::Display for Decision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, as {}", self.route.name(), self.reason)
    }
}
