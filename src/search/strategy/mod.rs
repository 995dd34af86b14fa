//! Chooses the route of each pattern, and says why.
//!
//! ```text
//! pattern -> estimates -> chooser -> candidates -> windows -> executor -> matches
//! ```

mod backend;
mod decision;
mod early;
mod estimate;
mod passes;
mod search;

use std::collections::VecDeque;
use std::sync::Arc;

use decision::Chooser;
pub use decision::Decision;
use estimate::Estimate;
use passes::Passes;
use rayon::prelude::*;
use search::Search;

use super::executor::Meter;
use super::scope::Scope;
use super::{Matches, Pattern};
use crate::error::Result;

/// Each thread solves up to this many patterns, or letters of patterns, before results are handed out.
const PATTERNS_AT_ONCE: usize = 64;
const LETTERS_AT_ONCE: u64 = 1 << 18;

struct Pending<'p, 'a> {
    pattern: &'p Pattern,
    chooser: Chooser,
    result: Option<Result<Matches<'a>>>,
}

/// The results for a list of patterns, found a batch at a time.
pub(super) struct Strategy<'s, 'p, 'a> {
    scope: Scope<'s, 'a>,
    meter: Arc<Meter<'s>>,
    /// Each pattern's fraction of the meter.
    share: f64,
    patterns: Vec<&'p Pattern>,
    /// How many of the patterns have joined a batch.
    begun: usize,
    passes: Passes<'p>,
    /// The batch's patterns that have not been tried yet.
    untried: VecDeque<(&'p Pattern, Chooser)>,
    /// The patterns whose results come next. One with no result yet needs a pass of its own.
    tried: VecDeque<Pending<'p, 'a>>,
}

impl<'s, 'p, 'a> Strategy<'s, 'p, 'a> {
    pub(super) fn new(
        scope: Scope<'s, 'a>,
        patterns: Vec<&'p Pattern>,
        meter: Arc<Meter<'s>>,
        share: f64,
    ) -> Self {
        Self {
            scope,
            meter,
            share,
            patterns,
            begun: 0,
            passes: Passes::default(),
            untried: VecDeque::new(),
            tried: VecDeque::new(),
        }
    }

    fn begin_batch(&mut self) {
        let scope = &self.scope;
        let rest = &self.patterns[self.begun..];
        // If the first pattern has an early start, no other is looked at, so it gets a batch to itself.
        let is_early = self.begun == 0 && scope.searcher.ends_early();
        let batch = self.passes.begin_batch(scope, if is_early { &rest[..1] } else { rest });
        self.begun += batch.len();
        for (&pattern, mut estimates) in rest.iter().zip(batch) {
            estimates.extend(estimate::beginning(scope, pattern, &estimates).filter(|_| is_early));
            let chooser = Chooser::new(estimates, scope.searcher.route);
            chooser.next_estimate().shared_cut().inspect(|&cut| _ = self.passes.pieces(scope, cut));
            self.untried.push_back((pattern, chooser));
        }
    }

    /// Runs a pattern's chooser. Gives `None` at the first estimate for which `may_try` fails.
    fn choose(
        &self,
        pattern: &Pattern,
        chooser: &mut Chooser,
        may_try: impl Fn(Estimate) -> bool,
    ) -> Option<Result<Matches<'a>>> {
        if !may_try(chooser.next_estimate()) {
            return None;
        }
        let search = match Search::new(&self.scope, pattern, &self.meter, self.share) {
            Ok(search) => search,
            Err(error) => return Some(Err(error)),
        };
        let attempt = |estimate, budget| search.attempt(estimate, budget, &self.passes);
        let (mut found, decision) = chooser.run(may_try, attempt)?;
        found.decision = decision;
        Some(Ok(found))
    }

    /// Tries the batch's next few patterns side by side.
    fn try_some(&mut self) {
        let threads = rayon::current_num_threads();
        let mut letters = 0;
        let fits = |(pattern, _): &&(&Pattern, _)| {
            let fits = letters < threads as u64 * LETTERS_AT_ONCE;
            letters += pattern.len().min(LETTERS_AT_ONCE);
            fits
        };
        let count = self.untried.iter().take(threads * PATTERNS_AT_ONCE).take_while(fits).count();
        let some: Vec<_> = self.untried.drain(..count).collect();
        let try_one = |(pattern, mut chooser)| {
            let result = self.choose(pattern, &mut chooser, |next| self.passes.is_ready(next));
            Pending { pattern, chooser, result }
        };
        self.tried = some.into_par_iter().map(try_one).collect();
    }
}

impl<'a> Iterator for Strategy<'_, '_, 'a> {
    type Item = Result<Matches<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.tried.is_empty() {
            if self.untried.is_empty() && self.begun < self.patterns.len() {
                self.begin_batch();
            }
            self.try_some();
        }
        let Pending { pattern, mut chooser, result } = self.tried.pop_front()?;
        result.or_else(|| self.choose(pattern, &mut chooser, |_| true))
    }
}
