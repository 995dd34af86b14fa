//! The answer to a search of an archive, in all its forms.

mod hit;
mod loci;
mod novel;
mod segment;
mod solution;
mod track;
mod walk;

use std::sync::{Arc, Mutex};

pub use hit::Hit;
pub use loci::Locus;
pub use segment::Segment;
pub(super) use solution::Solution;
pub use track::Track;

use super::engine::{Engine, Query};
use super::pattern::{Reading, Strand};
use super::{Backend, Searcher};
use crate::archive::{Archive, Record};
use crate::cpm::Stats;
use crate::cpm::starts::Chain;

pub(super) struct Answer {
    pub(super) query: Query,
    /// `None` when k is so large that every position is a start.
    pub(super) solution: Option<Solution>,
}

/// Where one pattern occurs in one archive.
///
/// Counting is cheap however many starts there are. The iterators find their items as they go,
/// ordered by record, then strand, then start.
pub struct Matches<'a> {
    archive: &'a Archive,
    searcher: Searcher,
    answers: Vec<Answer>,
    backend: Backend,
    stats: Stats,
}

impl std::fmt::Debug for Matches<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Matches").field("count", &self.count()).finish_non_exhaustive()
    }
}

impl<'a> Matches<'a> {
    pub(super) fn new(
        archive: &'a Archive,
        searcher: Searcher,
        answers: Vec<Answer>,
        backend: Backend,
        mut stats: Stats,
    ) -> Self {
        stats.letters_extracted +=
            answers.first().map_or(0, |answer| answer.query.pattern.extracted);
        Self { archive, searcher, answers, backend, stats }
    }

    /// Each record and strand that has starts.
    pub fn tracks(&self) -> impl Iterator<Item = Track<'_, 'a>> {
        let plan = self.answers.first().and_then(|answer| Some(&answer.solution.as_ref()?.plan));
        let planned =
            plan.into_iter().flat_map(|plan| plan.records.iter().map(|&(record, _)| record));
        let all = 0..if plan.is_none() { self.archive.records().len() } else { 0 };
        planned.chain(all).flat_map(move |index| {
            let record = Record { archive: self.archive, index };
            let reading = Reading::of(record.sample());
            let is_included = self.searcher.includes(record.sample());
            let answers = self
                .answers
                .iter()
                .filter(move |answer| answer.query.form.reading == reading && is_included);
            answers
                .map(move |answer| Track { searcher: &self.searcher, answer, record })
                .filter(|track| track.count() > 0)
        })
    }

    /// The number of starts, on all records and strands.
    pub fn count(&self) -> u128 {
        self.tracks().map(|track| u128::from(track.count())).sum()
    }

    /// The first start, if there is any.
    pub fn first(&self) -> Option<(Record<'a>, Strand, u64)> {
        self.positions().next()
    }

    /// The starts as disjoint interval chains.
    pub fn chains(&self) -> impl Iterator<Item = (Record<'a>, Strand, Chain)> {
        self.tracks().flat_map(|track| {
            track.chains().map(move |chain| (track.record, track.strand(), chain))
        })
    }

    /// The starts one by one.
    pub fn positions(&self) -> impl Iterator<Item = (Record<'a>, Strand, u64)> {
        self.tracks().flat_map(|track| {
            track.positions().map(move |start| (track.record, track.strand(), start))
        })
    }

    /// The best occurrence of each locus, aligned.
    pub fn hits(&self) -> impl Iterator<Item = Hit<'a>> {
        // One engine serves all tracks, so that the compressed backend names each symbol once.
        let engine = Arc::new(Mutex::new(Engine::new(self.archive.grammar())));
        self.tracks().flat_map(move |track| track.hits_with(engine.clone()))
    }

    /// The backend that answered: never [`Backend::Auto`].
    pub fn backend(&self) -> Backend {
        self.backend
    }

    /// The work of finding the starts.
    pub fn stats(&self) -> Stats {
        self.stats
    }

    /// The answer for an archive of one grammar sample.
    pub(super) fn into_solution(self) -> Option<Solution> {
        self.answers.into_iter().next()?.solution
    }
}
