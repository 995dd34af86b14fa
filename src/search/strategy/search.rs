//! One pattern's way from its candidates to its matches.

use std::sync::Arc;

use super::backend;
use super::estimate::{Approach, Estimate};
use super::passes::Passes;
use crate::cpm::Stats;
use crate::cpm::bytes::{MAX_PATTERN, check_memory};
use crate::error::Result;
use crate::known::Known;
use crate::search::executor::{Job, Meter};
use crate::search::plan::Plan;
use crate::search::report::{Answer, Solution};
use crate::search::scope::Scope;
use crate::search::solver::{Query, window_solver};
use crate::search::sources::bounds::BlockBounds;
use crate::search::sources::everything::Everything;
use crate::search::sources::pieces::{GRACE, Pieces};
use crate::search::sources::seeds::Seeds;
use crate::search::sources::{Candidates, Refusal};
use crate::search::windows::Window;
use crate::search::{Backend, Matches, Pattern};
use crate::tuning::Route;

/// A source that reports its progress gets this fraction of a search's progress.
const SOURCE_SHARE: f64 = 0.3;

pub(super) struct Search<'s, 'a> {
    pub(super) scope: &'s Scope<'s, 'a>,
    pub(super) pattern: &'s Pattern,
    pub(super) meter: &'s Meter<'s>,
    /// The fraction of the meter that the pattern fills.
    pub(super) share: f64,
    backend: Backend,
    /// Whether the queries have the pattern's letters.
    is_expanded: bool,
    pub(super) queries: Vec<Arc<Query>>,
}

/// Some queries, and the candidates that they share.
pub(super) type QueryGroup<'q> = (&'q [Arc<Query>], &'q dyn Candidates);

impl<'s, 'a> Search<'s, 'a> {
    pub(super) fn new(
        scope: &'s Scope<'s, 'a>,
        pattern: &'s Pattern,
        meter: &'s Meter<'s>,
        share: f64,
    ) -> Result<Self> {
        let m = pattern.len();
        scope.searcher.check(m)?;
        let backend = backend::before_candidates(scope, pattern)?;
        // A compressed pattern stays so under the compressed backend.
        let is_expanded =
            m <= MAX_PATTERN && !(pattern.is_compressed() && backend == Backend::Compressed);
        if is_expanded {
            check_memory(m)?;
        }
        let queries = scope.queries(pattern, is_expanded);
        Ok(Self { scope, pattern, meter, share, backend, is_expanded, queries })
    }

    /// Takes an estimate's route, unless its source finds that it would cost more than `budget`.
    pub(super) fn attempt(
        &self,
        estimate: Estimate,
        budget: f64,
        passes: &Passes,
    ) -> Result<Matches<'a>, Refusal> {
        let Self { scope, pattern, backend, share, .. } = *self;
        let m = pattern.len();
        let orientations = || {
            let letters = self.queries.iter().map(|query| Some(query.prepared.as_ref()?.letters()));
            letters.collect::<Option<Vec<_>>>().ok_or(Refusal::CompressedPattern)
        };
        let solve = |candidates: &dyn Candidates, share, budget| {
            self.solve(&[(&self.queries, candidates)], backend, share, budget)
        };
        let mut found = match estimate.approach {
            Approach::Everything if scope.is_trivial(m) => self.everywhere(),
            Approach::Everything => solve(&Everything { scope, m }, share, f64::INFINITY)?,
            Approach::Beginning => {
                self.near_beginning(if budget.is_finite() { estimate.cost } else { budget })?
            }
            Approach::Pieces(cut) => self.by_pieces(passes.pieces(scope, cut), budget)?,
            Approach::Unshared(cut) => {
                self.by_pieces(Passes::alone(pattern, cut).pieces(scope, cut), budget)?
            }
            Approach::Seeds(probing) => {
                solve(&Seeds::new(scope, probing, &orientations()?), share, budget)?
            }
            Approach::Bounds(method) => {
                let advance = |done: f64| self.meter.advance(SOURCE_SHARE * done * share);
                let codes = scope.codes(pattern);
                let bounds = BlockBounds::each(scope, method, &orientations()?, &codes, &advance);
                let queries = self.queries.chunks(self.queries.len() / bounds.len());
                let groups: Vec<_> =
                    queries.zip(bounds.iter().map(|bounds| bounds as &dyn Candidates)).collect();
                // No source leaves narrower windows round the true occurrences.
                self.solve(&groups, backend, (1.0 - SOURCE_SHARE) * share, f64::INFINITY)?
            }
        };
        found.stats.letters_extracted +=
            if self.is_expanded && pattern.is_compressed() { m } else { 0 };
        Ok(found)
    }

    /// Every position is a start, so only alignments need an engine.
    fn everywhere(&self) -> Matches<'a> {
        let backend = backend::given(self.scope, self.pattern, self.backend, &[]);
        let answers =
            self.queries.iter().cloned().map(|query| Answer { query, backend, solution: None });
        self.meter.advance(self.share);
        Matches::new(self.scope, answers.collect(), backend, Stats::default())
    }

    fn by_pieces(&self, pieces: Pieces, budget: f64) -> Result<Matches<'a>, Refusal> {
        let mut stats = Stats::default();
        let each = budget / self.queries.len() as f64;
        let follow = |query: &Arc<Query>| {
            let pattern = query.prepared.as_ref().ok_or(Refusal::CompressedPattern)?;
            pieces.follow(self.scope, pattern, query.orientation.strand, each, &mut stats)
        };
        let candidates: Vec<_> = self.queries.iter().map(follow).collect::<Result<_, _>>()?;
        let groups =
            self.queries.chunks(1).zip(candidates.iter().map(|found| found as &dyn Candidates));
        // Only an index's windows are wider than another source would leave them.
        let budget = if pieces.cut.route == Route::Index { budget } else { f64::INFINITY };
        let groups: Vec<_> = groups.collect();
        let mut found = self.solve(&groups, Backend::Window, self.share, budget)?;
        found.stats += stats;
        Ok(found)
    }

    /// Solves the candidates' windows, or gives up as soon as they are known to cost more than `budget`.
    fn solve(
        &self,
        groups: &[QueryGroup],
        mut backend: Backend,
        share: f64,
        budget: f64,
    ) -> Result<Matches<'a>, Refusal> {
        let Self { scope, pattern, meter, .. } = *self;
        let afford = |(windows, starts)| {
            let cost =
                self.queries.len() as f64 * scope.window_cost(pattern.len(), windows, starts);
            if cost > GRACE + budget { Err(Refusal::TooManyWindows) } else { Ok(()) }
        };
        groups.iter().try_for_each(|(_, candidates)| afford(candidates.known_windows()))?;
        if scope.searcher.ends_early() {
            return Ok(self.solve_early(groups, backend, share));
        }
        let span = scope.span(pattern.len());
        let grammar = scope.archive.grammar();
        let mut answers = Vec::new();
        let mut stats = Stats::default();
        for &(queries, candidates) in groups {
            let mut plan = Plan::new(grammar, candidates, 0..grammar.record_count(), span);
            afford(Window::count(&plan.windows))?;
            backend = backend::given(scope, pattern, backend, &plan.windows);
            // Reporting needs only the windows' numbers.
            let windows = &std::mem::take(&mut plan.windows);
            let share = share / groups.len() as f64;
            let job = Job { windows, span, queries: queries.len(), meter, share };
            let known = Known::new(scope.searcher.without);
            let (found, spent) = job.run(|| window_solver(scope, queries, backend, &known));
            stats += spent;
            let plan = Arc::new(plan);
            for (query, found) in queries.iter().cloned().zip(found) {
                let solution = Some(Solution::new(plan.clone(), found));
                answers.push(Answer { query, backend, solution });
            }
        }
        Ok(Matches::new(scope, answers, backend, stats))
    }
}
