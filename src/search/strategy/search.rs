//! One pattern's way from its candidates to its matches.

use std::ops::Range;
use std::sync::Arc;

use super::{Decision, backend, own_pass};
use crate::cost;
use crate::cpm::Stats;
use crate::cpm::bytes::{MAX_PATTERN, check_memory};
use crate::error::Result;
use crate::grammar::Source;
use crate::search::executor::{Job, Meter};
use crate::search::plan::Plan;
use crate::search::report::{Answer, Solution};
use crate::search::scope::Scope;
use crate::search::solver::{Known, Query, window_solver};
use crate::search::sources::everything::Everything;
use crate::search::sources::pieces::Pieces;
use crate::search::sources::remaining::Remaining;
use crate::search::sources::{Candidates, Stretch};
use crate::search::strand::Reading;
use crate::search::windows::Window;
use crate::search::{Backend, Matches, Pattern};
use crate::tuning::Route;

/// A pattern may always follow its pieces for so many nanoseconds. A pass of its own leads to
/// windows too, which its cost leaves out.
const GRACE: f64 = 2e6; // half: 1.0, double: 1.0
/// The beginning is given up after this part of what a pass would cost.
const BEGINNING_SHARE: f64 = 0.25; // half: 1.0, double: 0.9
/// A source that reports its progress gets this part of a search's.
const SOURCE_SHARE: f64 = 0.3;
/// When only the first start is wanted, each range of records ends this many times as far on.
/// Any factor above 1 keeps the work within a constant of that of the last range.
const RANGE_GROWTH: usize = 4;

pub(super) struct Search<'s, 'a> {
    pub(super) scope: &'s Scope<'s, 'a>,
    pub(super) pattern: &'s Pattern,
    pub(super) meter: &'s Meter<'s>,
    /// The pattern's part of the meter.
    pub(super) share: f64,
}

/// Some queries, and the candidates that they share.
type Group<'q> = (&'q [Arc<Query>], &'q dyn Candidates);

impl<'a> Search<'_, 'a> {
    /// The first start, if only that is wanted and reading the records in order comes to it soon.
    pub(super) fn near_beginning(&self) -> Option<Matches<'a>> {
        let Self { scope, pattern, .. } = *self;
        let is_wanted = scope.searcher.stops_at_first && Route::Beginning.is_on();
        if !(is_wanted && scope.is_ordinary(pattern)) {
            return None;
        }
        let queries = scope.queries(pattern, true);
        let mut budget = match scope.searcher.route {
            None => BEGINNING_SHARE * queries.len() as f64 * own_pass::cost(scope, pattern),
            Some(Route::Beginning) => f64::INFINITY,
            Some(_) => return None,
        };
        let decision = Decision::new(scope, Route::Beginning, "the first start came early");
        let span = scope.span(pattern.len());
        let shortest = 2 * pattern.len() - span;
        for record in
            scope.archive.records().filter(|record| scope.is_searched(record.index(), shortest))
        {
            let index = record.index();
            for query in queries
                .chunks(1)
                .filter(|query| query[0].form.reading == Reading::of(record.sample()))
            {
                for window in Window::cut(Source::Record(index), 0..record.len(), span) {
                    if budget < 0.0 {
                        return None;
                    }
                    budget -=
                        cost::WINDOW + cost::UNFILTERED_LETTER * (window.owned() + span) as f64;
                    let candidates = vec![(index, vec![Stretch::Starts(window.starts)])];
                    let group: Group = (query, &candidates);
                    let found =
                        self.solve(&[group], index..index + 1, Backend::Window, &decision, 0.0);
                    if found.count() > 0 {
                        self.meter.advance(self.share);
                        return Some(found);
                    }
                }
            }
        }
        None
    }

    /// `None` if they have so many sites or windows that a pass of its own is cheaper.
    pub(super) fn by_pieces(&self, pieces: Pieces) -> Option<Matches<'a>> {
        let Self { scope, pattern, .. } = *self;
        let span = scope.span(pattern.len());
        // Sites whose windows could cover the text twice over, as in a satellite, narrow nothing.
        let covering = cost::SEED * scope.size.letters / span as f64;
        let budget = match scope.searcher.route {
            Some(_) => f64::INFINITY,
            None => GRACE + 2.0 * own_pass::cost(scope, pattern).min(covering),
        };
        let queries = scope.queries(pattern, true);
        let mut stats = Stats::default();
        let follow = |query: &Arc<Query>| {
            pieces.follow(scope, query.prepared.as_ref()?, query.form.strand, budget, &mut stats)
        };
        let candidates: Vec<_> = queries.iter().map(follow).collect::<Option<_>>()?;
        // An index's windows are wider than a pass leaves them, and a repeat among its pieces adds many.
        let letters = || candidates.iter().map(|found| found.letters(span)).sum::<f64>();
        if pieces.cut.route == Route::Index && cost::UNFILTERED_LETTER * letters() > budget {
            return None;
        }
        let groups = queries.chunks(1).zip(candidates.iter().map(|found| found as &dyn Candidates));
        let reason = match pieces.cut.route {
            Route::Index => "the index holds its pieces",
            _ => "a shared pass for its pieces costs less than one of its own",
        };
        let decision = Decision::new(scope, pieces.cut.route, reason);
        let mut found = self.solve_all(&groups.collect::<Vec<_>>(), Backend::Window, &decision);
        found.stats += stats;
        Some(found)
    }

    pub(super) fn by_own_pass(&self) -> Result<Matches<'a>> {
        let Self { scope, pattern, .. } = *self;
        let m = pattern.len();
        scope.searcher.check(m)?;
        let backend = backend::before_candidates(scope, pattern)?;
        // A compressed pattern stays so under the compressed backend.
        let expand =
            m <= MAX_PATTERN && !(pattern.is_compressed() && backend == Backend::Compressed);
        if expand {
            check_memory(m)?;
        }
        let queries = scope.queries(pattern, expand);
        let mut found = if scope.searcher.rules(m).k >= m || queries.is_empty() {
            // Only alignments need an engine.
            let backend = backend::given(scope, pattern, backend, &Plan::default());
            let answer = |query| Answer { query, backend, solution: None };
            let decision = Decision::new(scope, Route::Everything, "no start takes any finding");
            self.meter.advance(self.share);
            let answers = queries.into_iter().map(answer).collect();
            Matches::new(scope, answers, backend, decision, Stats::default())
        } else if expand {
            let reported = Meter::new(None);
            let advance = |share: f64| {
                reported.advance(SOURCE_SHARE * share);
                self.meter.advance(SOURCE_SHARE * share * self.share);
            };
            let (decision, candidates) = own_pass::candidates(scope, pattern, &queries, &advance);
            let rest = Self { share: self.share * (1.0 - reported.done()), ..*self };
            rest.solve_all(&[(&queries, &*candidates)], backend, &decision)
        } else {
            let decision = Decision::new(scope, Route::Everything, "the pattern stays compressed");
            self.solve_all(&[(&queries, &Everything { scope, m })], backend, &decision)
        };
        found.stats.letters_extracted += if expand && pattern.is_compressed() { m } else { 0 };
        Ok(found)
    }

    /// All records at once, or ever more of them until one has a start, if only that is wanted.
    fn solve_all(&self, groups: &[Group], backend: Backend, decision: &Decision) -> Matches<'a> {
        let grammar = self.scope.archive.grammar();
        let count = grammar.record_count();
        if !self.scope.searcher.stops_at_first || count == 0 {
            return self.solve(groups, 0..count, backend, decision, self.share);
        }
        let share = |records: usize| self.share * records as f64 / count as f64;
        let mut remaining: Vec<_> = groups.iter().map(|&(_, all)| Remaining::new(all)).collect();
        let mut stats = Stats::default();
        let mut records = 0..1;
        loop {
            let groups: Vec<Group> =
                groups.iter().zip(&remaining).map(|(group, left)| (group.0, left as _)).collect();
            let mut found =
                self.solve(&groups, records.clone(), backend, decision, share(records.len()));
            stats += found.stats;
            if records.end == count || found.count() > 0 {
                self.meter.advance(share(count - records.end));
                found.stats = stats;
                return found;
            }
            if let ([only], Some(plan)) = (&mut remaining[..], found.barren_plan()) {
                only.strike(plan);
            }
            records = records.end..count.min(RANGE_GROWTH * records.end);
        }
    }

    fn solve(
        &self,
        groups: &[Group],
        records: Range<usize>,
        mut backend: Backend,
        decision: &Decision,
        share: f64,
    ) -> Matches<'a> {
        let Self { scope, pattern, meter, .. } = *self;
        let span = scope.span(pattern.len());
        let mut answers = Vec::new();
        let mut stats = Stats::default();
        for &(queries, candidates) in groups {
            let mut plan = Plan::new(scope.archive.grammar(), candidates, records.clone(), span);
            backend = backend::given(scope, pattern, backend, &plan);
            // Reporting needs only the windows' numbers.
            let windows = &std::mem::take(&mut plan.windows);
            let share = share / groups.len() as f64;
            let job = Job { windows, span, queries: queries.len(), meter, share };
            let known = Known::default();
            let (found, spent) = job.run(|| window_solver(scope, queries, backend, &known));
            stats += spent;
            let plan = Arc::new(plan);
            for (query, found) in queries.iter().cloned().zip(found) {
                let solution = Some(Solution::new(plan.clone(), found));
                answers.push(Answer { query, backend, solution });
            }
        }
        Matches::new(scope, answers, backend, decision.clone(), stats)
    }
}
