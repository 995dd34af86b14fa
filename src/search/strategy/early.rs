//! A search that ends at its first start, or at any.

use std::ops::Range;
use std::sync::Arc;

use super::backend;
use super::search::{QueryGroup, Search};
use crate::cpm::starts::StartSet;
use crate::cpm::{Stats, Wanted};
use crate::grammar::Source;
use crate::known::Known;
use crate::search::executor::Job;
use crate::search::plan::Plan;
use crate::search::report::{Answer, Solution};
use crate::search::solver::{Query, window_solver};
use crate::search::sources::{Candidates, Refusal, Stretch};
use crate::search::text_order::{InTextOrder, PlacedWindow};
use crate::search::windows::Window;
use crate::search::{Backend, Matches};
use crate::seq::{Reading, Strand};

/// The most windows in a batch. Batches double whatever the thread count, so the answer does not depend on it.
const LARGEST_BATCH: usize = 1 << 16;

struct EarlyStart {
    record: usize,
    query: Arc<Query>,
    position: u64,
}

impl EarlyStart {
    /// The key by which rows are ordered.
    fn rank(&self) -> (usize, Strand, u64) {
        (self.record, self.query.orientation.strand, self.position)
    }
}

/// The best start so far, and the work that finding it took.
struct EarlySearch<'e, 's, 'a> {
    search: &'e Search<'s, 'a>,
    best: Option<EarlyStart>,
    /// The backend of the last batch.
    backend: Backend,
    stats: Stats,
    /// The part of the meter that has not been reported.
    share_left: f64,
}

impl<'e, 's, 'a> EarlySearch<'e, 's, 'a> {
    fn new(search: &'e Search<'s, 'a>, share_left: f64) -> Self {
        Self { search, best: None, backend: Backend::Window, stats: Stats::default(), share_left }
    }

    /// Whether later windows of `queries` in this record could give a better start.
    fn may_improve(&self, queries: &[Arc<Query>], record: usize, position: u64) -> bool {
        self.best.as_ref().is_none_or(|best| {
            self.search.scope.searcher.wanted == Wanted::First
                && (record, queries[0].orientation.strand, position) < best.rank()
        })
    }

    fn note(&mut self, query: &Arc<Query>, placed: &PlacedWindow, start: u64) {
        let &PlacedWindow { ref window, record, position } = placed;
        // A window that stops at any start may give one that it does not own, even past a circle's origin.
        let len = self.search.scope.archive.grammar().record_len(record);
        let position = (position + (start - window.starts.start)) % len;
        let found = EarlyStart { record, query: query.clone(), position };
        if self.best.as_ref().is_none_or(|best| found.rank() < best.rank()) {
            self.best = Some(found);
        }
    }

    /// Solves windows in the order of the text for as long as they could give a better start. The queries
    /// have one reading, and fill `share` of the meter.
    fn run(
        &mut self,
        (queries, candidates): QueryGroup,
        records: Range<usize>,
        backend: Backend,
        share: f64,
    ) {
        let Search { scope, pattern, meter, .. } = *self.search;
        let grammar = scope.archive.grammar();
        let span = scope.span(pattern.len());
        let is_wanted =
            |record| Reading::of(scope.record(record).sample()) == queries[0].orientation.reading;
        let mut order = InTextOrder::new(grammar, candidates, span, records, &is_wanted);
        let known = Known::new(scope.searcher.without);
        let mut done = 0.0;
        for len in std::iter::successors(Some(1), |len| Some(LARGEST_BATCH.min(2 * len))) {
            let may_improve =
                |placed: &PlacedWindow| self.may_improve(queries, placed.record, placed.position);
            let batch: Vec<_> = order.by_ref().take(len).take_while(may_improve).collect();
            let Some(last) = batch.last() else { return };
            let windows: Vec<_> = batch.iter().map(|placed| placed.window.clone()).collect();
            let backend = backend::given(scope, pattern, backend, &windows);

            let in_record = last.position as f64 / grammar.record_len(last.record) as f64;
            let reached = (last.record as f64 + in_record) / grammar.record_count() as f64;
            let share = share * (reached - std::mem::replace(&mut done, reached));
            let job = Job { windows: &windows, span, queries: queries.len(), meter, share };
            let (found, spent) = job.run(|| window_solver(scope, queries, backend, &known));
            self.share_left -= share;
            self.backend = backend;
            self.stats += spent;
            for (query, found) in queries.iter().zip(found) {
                if let Some((number, set)) = found.first() {
                    self.note(query, &batch[*number as usize], set.start);
                }
            }
            if batch.len() < len || !self.may_improve(queries, last.record, last.position + 1) {
                return;
            }
        }
    }

    /// Matches that hold the best start alone, or no start.
    fn into_matches(self) -> Matches<'a> {
        let Self { search: Search { scope, meter, .. }, backend, .. } = self;
        meter.advance(self.share_left);
        let answer = self.best.map(|EarlyStart { record, query, position }| {
            let start = position..position + 1;
            let candidates = vec![(record, vec![Stretch::Starts(start.clone())])];
            let plan =
                Plan::new(scope.archive.grammar(), &candidates, record..record + 1, query.span());
            let solution = Solution::new(Arc::new(plan), vec![(0, StartSet::solid(start))]);
            Answer { query, backend, solution: Some(solution) }
        });
        Matches::new(scope, answer.into_iter().collect(), backend, self.stats)
    }
}

impl<'a> Search<'_, 'a> {
    /// Finds the first start among the candidates, or any start, as the searcher asks.
    pub(super) fn solve_early(
        &self,
        groups: &[QueryGroup],
        backend: Backend,
        share: f64,
    ) -> Matches<'a> {
        let mut early = EarlySearch::new(self, share);
        early.backend = backend::given(self.scope, self.pattern, backend, &[]);
        let records = 0..self.scope.archive.grammar().record_count();
        for &(queries, candidates) in groups {
            for alike in queries.chunk_by(|a, b| a.orientation.reading == b.orientation.reading) {
                let share = share * alike.len() as f64 / self.queries.len() as f64;
                early.run((alike, candidates), records.clone(), backend, share);
            }
        }
        early.into_matches()
    }

    /// Finds the first start by reading the records in order, unless that costs more than `budget`.
    pub(super) fn near_beginning(&self, mut budget: f64) -> Result<Matches<'a>, Refusal> {
        let Self { scope, pattern, .. } = *self;
        let m = pattern.len();
        let span = scope.span(m);
        let mut early = EarlySearch::new(self, self.share);
        for record in
            scope.archive.records().filter(|record| scope.is_searched(record.index(), 2 * m - span))
        {
            let index = record.index();
            let reading = Reading::of(record.sample());
            for query in
                self.queries.chunks(1).filter(|query| query[0].orientation.reading == reading)
            {
                for window in Window::cut(Source::Record(index), 0..record.len(), span) {
                    if budget < 0.0 {
                        return Err(Refusal::NoEarlyStart);
                    }
                    budget -= scope.window_cost(m, 1.0, window.owned() as f64);
                    let candidates: &dyn Candidates =
                        &vec![(index, vec![Stretch::Starts(window.starts)])];
                    early.run((query, candidates), index..index + 1, Backend::Window, 0.0);
                    if early.best.is_some() {
                        return Ok(early.into_matches());
                    }
                }
            }
        }
        Err(Refusal::NoEarlyStart)
    }
}
