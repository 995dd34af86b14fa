//! The loop that chooses a route among the estimates, and its record of why.

use std::fmt;
use std::time::Duration;

use super::estimate::Estimate;
use crate::search::Matches;
use crate::search::sources::Refusal;
use crate::tuning::Route;

/// A source may spend this many times the next estimate's cost. Some of its candidates are true occurrences,
/// which estimates leave out.
const BUDGET_FACTOR: f64 = 1.25;

/// A pattern's estimates, the cheapest first, and how far the loop has come through them.
pub(super) struct Chooser {
    estimates: Vec<Estimate>,
    /// Why each estimate that was tried gave up.
    refusals: Vec<Refusal>,
    forced: Option<Route>,
}

impl Chooser {
    pub(super) fn new(mut estimates: Vec<Estimate>, forced: Option<Route>) -> Self {
        let is_unforced = |estimate: &Estimate| Some(estimate.route) != forced;
        estimates
            .sort_by(|a, b| is_unforced(a).cmp(&is_unforced(b)).then(a.cost.total_cmp(&b.cost)));
        Self { estimates, refusals: Vec::new(), forced }
    }

    pub(super) fn next_estimate(&self) -> Estimate {
        self.estimates[self.refusals.len()]
    }

    /// Tries the routes in turn, each with a budget from the next estimate. The loop ends, since
    /// [`Route::Everything`] never refuses. Gives `None` at the first estimate for which `may_try` fails, and
    /// a later call resumes there.
    pub(super) fn run<'a>(
        &mut self,
        may_try: impl Fn(Estimate) -> bool,
        attempt: impl Fn(Estimate, f64) -> Result<Matches<'a>, Refusal>,
    ) -> Option<(Matches<'a>, Decision)> {
        while may_try(self.next_estimate()) {
            let estimate = self.next_estimate();
            let is_unforced = self.forced != Some(estimate.route);
            let next = self.estimates.get(self.refusals.len() + 1).filter(|_| is_unforced);
            let budget = next.map_or(f64::INFINITY, |next| BUDGET_FACTOR * next.cost);
            match attempt(estimate, budget) {
                Ok(found) => return Some((found, self.decision())),
                Err(refusal) => self.refusals.push(refusal),
            }
        }
        None
    }

    fn decision(&mut self) -> Decision {
        let route = self.next_estimate().route;
        let reason = match (self.forced == Some(route), self.refusals.is_empty()) {
            (true, _) => "asked for",
            (false, true) => "the cheapest",
            (false, false) => "cheaper ones gave up",
        };
        let estimates =
            self.estimates.iter().map(|estimate| (estimate.route, estimate.cost)).collect();
        Decision { route, reason, estimates, refusals: std::mem::take(&mut self.refusals) }
    }
}

/// The route that a search took, and why.
#[derive(Clone, Debug)]
pub struct Decision {
    /// The route that answered.
    pub route: Route,
    /// Why the route was taken, in a few words.
    pub reason: &'static str,
    estimates: Vec<(Route, f64)>,
    refusals: Vec<Refusal>,
}

impl Default for Decision {
    fn default() -> Self {
        Self { route: Route::Everything, reason: "", estimates: Vec::new(), refusals: Vec::new() }
    }
}

impl Decision {
    /// A line for each route that applied, with its estimated time and what became of it.
    pub fn estimates(&self) -> impl Iterator<Item = String> {
        self.estimates.iter().enumerate().map(|(rank, &(route, cost))| {
            let fate = match self.refusals.get(rank) {
                Some(refusal) => format!("gave up, as {refusal}"),
                None if route == self.route => "taken".into(),
                None if self.reason == "asked for" => "not asked for".into(),
                None => "costlier".into(),
            };
            let time = Duration::try_from_secs_f64(cost / 1e9).unwrap_or(Duration::MAX);
            format!("{} {time:.1?}, {fate}", route.name())
        })
    }
}

impl fmt::Display for Decision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, as {}", self.route.name(), self.reason)
    }
}
