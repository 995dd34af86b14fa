//! Chooses the route of each pattern, and says why.
//!
//! ```text
//! pattern -> strategy -> candidates -> windows -> executor -> matches
//! ```

mod backend;
mod own_pass;
mod passes;
mod search;

use std::collections::VecDeque;
use std::fmt;
use std::time::Duration;

use passes::Passes;
use rayon::prelude::*;
use search::Search;

use super::executor::Meter;
use super::scope::Scope;
use super::{Matches, Pattern};
use crate::error::Result;
use crate::tuning::Route;

/// Each thread solves up to this many patterns, or letters of patterns, before results are handed out.
const PATTERNS_AT_ONCE: usize = 64; // half: 1.0, double: 1.1
const LETTERS_AT_ONCE: u64 = 1 << 18; // half: 1.0, double: 1.0

/// The route that a search took, and why.
#[derive(Clone, Debug)]
pub struct Decision {
    /// The route.
    pub route: Route,
    /// Why.
    pub reason: &'static str,
    /// What each route that was weighed was expected to cost.
    costs: Vec<(Route, f64)>,
}

impl Decision {
    fn new(scope: &Scope, route: Route, reason: &'static str) -> Self {
        let reason = if scope.searcher.route == Some(route) { "asked for" } else { reason };
        Self { route, reason, costs: Vec::new() }
    }
}

impl fmt::Display for Decision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, as {}", self.route.name(), self.reason)?;
        for (&(route, cost), lead) in
            self.costs.iter().zip([": "].into_iter().chain(std::iter::repeat(", ")))
        {
            let time = Duration::try_from_secs_f64(cost / 1e9).unwrap_or(Duration::MAX);
            write!(f, "{lead}{} {time:.1?}", route.name())?;
        }
        Ok(())
    }
}

/// The results for a list of patterns, found a batch at a time.
pub(super) struct Strategy<'s, 'p, 'a> {
    scope: Scope<'s, 'a>,
    meter: Meter<'s>,
    /// Each pattern's part of the meter.
    share: f64,
    /// The patterns from the current batch on.
    patterns: &'p [Pattern],
    passes: Passes,
    /// How many of the batch's patterns have been tried by their pieces.
    tried: usize,
    /// The patterns that are next, each with its result unless it needs a pass of its own.
    ready: VecDeque<(&'p Pattern, Option<Matches<'a>>)>,
}

impl<'s, 'p, 'a> Strategy<'s, 'p, 'a> {
    pub(super) fn new(scope: Scope<'s, 'a>, patterns: &'p [Pattern]) -> Self {
        let mut strategy = Self {
            meter: Meter::new(scope.searcher.progress.as_ref()),
            scope,
            share: 1.0 / patterns.len() as f64,
            patterns,
            passes: Passes::default(),
            tried: 0,
            ready: VecDeque::new(),
        };
        // Later patterns are better off sharing passes.
        if let [first, rest @ ..] = patterns
            && let Some(found) = strategy.search(first).near_beginning()
        {
            strategy.ready.push_back((first, Some(found)));
            strategy.patterns = rest;
        }
        strategy
    }

    fn search(&self, pattern: &'p Pattern) -> Search<'_, 'a> {
        Search { scope: &self.scope, pattern, meter: &self.meter, share: self.share }
    }

    /// Tries the batch's next few patterns by their pieces, on all threads.
    fn try_some(&mut self) {
        if self.tried == self.passes.cuts.len() {
            self.patterns = &self.patterns[std::mem::take(&mut self.tried)..];
            self.passes.begin_batch(&self.scope, self.patterns);
        }
        let threads = rayon::current_num_threads();
        let mut letters = 0;
        let fits = |pattern: &&Pattern| {
            let fits = letters < threads as u64 * LETTERS_AT_ONCE;
            letters += pattern.len().min(LETTERS_AT_ONCE);
            fits
        };
        let waiting = &self.patterns[self.tried..self.passes.cuts.len()];
        let count = waiting.iter().take(threads * PATTERNS_AT_ONCE).take_while(fits).count();
        let solve = |number: usize| {
            let pattern = &self.patterns[number];
            let pieces = self.passes.pieces(&self.scope, number);
            (pattern, pieces.and_then(|pieces| self.search(pattern).by_pieces(pieces)))
        };
        self.ready = (self.tried..self.tried + count).into_par_iter().map(solve).collect();
        self.tried += count;
    }
}

impl<'a> Iterator for Strategy<'_, '_, 'a> {
    type Item = Result<Matches<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ready.is_empty() {
            self.try_some();
        }
        let (pattern, found) = self.ready.pop_front()?;
        Some(found.map_or_else(|| self.search(pattern).by_own_pass(), Ok))
    }
}
