//! The answer to a search of an archive, in all its forms.

mod hit;
mod loci;
mod novel;
mod solution;
mod walk;

use std::sync::{Arc, Mutex, PoisonError};

pub use hit::{Hit, Segment};
pub use loci::Locus;
pub(super) use solution::Solution;

use super::engine::{Engine, Query};
use super::pattern::{Reading, Strand};
use super::{Backend, Searcher};
use crate::archive::{Archive, Record};
use crate::cpm::Stats;
use crate::cpm::starts::{Block, Chain};
use loci::Group;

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

/// One strand of one record.
#[derive(Clone, Copy)]
struct Track<'m, 'a> {
    searcher: &'m Searcher,
    answer: &'m Answer,
    record: Record<'a>,
}

impl<'m, 'a> Track<'m, 'a> {
    fn label<T>(self) -> impl Fn(T) -> (Record<'a>, Strand, T) {
        let (record, strand) = (self.record, self.answer.query.form.strand);
        move |item| (record, strand, item)
    }

    /// The number of starts when every position with enough letters after it is one.
    fn all_positions(self) -> u64 {
        let needed = if self.searcher.rules.hamming { self.answer.query.pattern.len() } else { 1 };
        self.record
            .len()
            .min((self.searcher.circular.text_len(self.record) + 1).saturating_sub(needed))
    }

    fn count(self) -> u64 {
        self.answer
            .solution
            .as_ref()
            .map_or_else(|| self.all_positions(), |solution| solution.count(self.record.index()))
    }

    fn blocks(self) -> impl Iterator<Item = Block> {
        let solution = self.answer.solution.as_ref();
        let everywhere = solution.is_none().then(|| Block::solid(0..self.all_positions()));
        solution
            .map(|solution| solution.blocks(self.record.index()))
            .into_iter()
            .flatten()
            .chain(everywhere)
    }

    fn groups(self) -> impl Iterator<Item = (Group, Locus)> {
        let (m, len) = (self.answer.query.pattern.len(), self.record.len());
        let circular = self.searcher.circular.applies_to(self.record);
        loci::groups(move || self.blocks(), m, circular.then_some(len)).map(move |group| {
            let locus = group.locus(m, len, circular);
            (group, locus)
        })
    }
}

impl<'a> Matches<'a> {
    pub(super) fn new(
        archive: &'a Archive,
        searcher: Searcher,
        answers: Vec<Answer>,
        backend: Backend,
        stats: Stats,
    ) -> Self {
        Self { archive, searcher, answers, backend, stats }
    }

    /// The tracks that have starts.
    fn tracks(&self) -> impl Iterator<Item = Track<'_, 'a>> {
        let plan = self.answers.first().and_then(|answer| Some(&answer.solution.as_ref()?.plan));
        let planned =
            plan.into_iter().flat_map(|plan| plan.records.iter().map(|&(record, _)| record));
        let all = 0..if plan.is_none() { self.archive.records().len() } else { 0 };
        planned.chain(all).flat_map(move |index| {
            let record = Record { archive: self.archive, index };
            let reading = Reading::of(record.sample());
            let answers =
                self.answers.iter().filter(move |answer| answer.query.form.reading == reading);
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
        self.tracks()
            .flat_map(|track| track.blocks().flat_map(Block::into_chains).map(track.label()))
    }

    /// The starts one by one.
    pub fn positions(&self) -> impl Iterator<Item = (Record<'a>, Strand, u64)> {
        self.tracks().flat_map(|track| {
            track.blocks().flat_map(Block::intervals).flatten().map(track.label())
        })
    }

    /// The loci. These need no alignment, and so cost less than [`hits`](Self::hits).
    pub fn loci(&self) -> impl Iterator<Item = (Record<'a>, Strand, Locus)> {
        self.tracks().flat_map(|track| {
            let groups = loci::in_order(track.groups(), |(group, _)| !group.wrapped.is_empty());
            groups.map(|(_, locus)| locus).map(track.label())
        })
    }

    /// The best occurrence of each locus, aligned.
    pub fn hits(&self) -> impl Iterator<Item = Hit<'a>> {
        // One engine serves all tracks, so that the compressed backend names each symbol once.
        let engine = Arc::new(Mutex::new(Engine::new(self.archive.grammar())));
        self.tracks().flat_map(move |track| {
            let (engine, text_len) =
                (engine.clone(), track.searcher.circular.text_len(track.record));
            let hits = track.groups().map(move |(group, locus)| {
                let mut engine = engine.lock().unwrap_or_else(PoisonError::into_inner);
                let hit = Hit::find(
                    &mut engine,
                    &track.answer.query,
                    track.record,
                    &group,
                    text_len,
                    locus,
                );
                (!group.wrapped.is_empty() && hit.start >= group.starts.start, hit)
            });
            loci::in_order(hits, |&(before_origin, _)| before_origin).map(|(_, hit)| hit)
        })
    }

    /// The backend that answered: never [`Backend::Auto`].
    pub fn backend(&self) -> Backend {
        self.backend
    }

    /// The work of finding the starts. Of patterns that were searched together, the first carries
    /// the work of all.
    pub fn stats(&self) -> Stats {
        self.stats
    }

    /// The answer for an archive of one grammar sample.
    pub(super) fn into_solution(self) -> Option<Solution> {
        self.answers.into_iter().next()?.solution
    }
}
