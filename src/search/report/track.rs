//! The starts on one strand of one record.

use std::sync::{Arc, Mutex, PoisonError};

use super::hit::{KnownHits, Place};
use super::loci::{self, LocusStarts};
use super::{Answer, Hit, Locus, Solution};
use crate::archive::Record;
use crate::cpm::starts::{Chain, Coalesced, StartSet};
use crate::search::Searcher;
use crate::search::solver::Solver;
use crate::seq::Strand;

/// The starts of one pattern on one strand of one record. There is at least one.
///
/// Tracks may be read on different threads. Their iterators find items as they go, by start.
#[derive(Clone, Copy)]
pub struct Track<'m, 'a> {
    pub(super) searcher: &'m Searcher,
    pub(super) answer: &'m Answer,
    pub(super) record: Record<'a>,
}

impl std::fmt::Debug for Track<'_, '_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Track").field(&self.record).field(&self.strand()).finish()
    }
}

impl<'m, 'a> Track<'m, 'a> {
    /// The record.
    pub fn record(self) -> Record<'a> {
        self.record
    }

    /// The strand.
    pub fn strand(self) -> Strand {
        self.answer.query.orientation.strand
    }

    /// The number of starts, without listing them.
    pub fn count(self) -> u64 {
        let solution = self.answer.solution.as_ref();
        solution.map_or_else(|| self.all_positions(), |found| found.count(self.record.index()))
    }

    /// The starts as disjoint interval chains.
    pub fn chains(self) -> impl Iterator<Item = Chain> {
        Coalesced::new(self.sets(Solution::sets)).flat_map(StartSet::into_chains)
    }

    /// The starts one by one.
    pub fn positions(self) -> impl Iterator<Item = u64> {
        self.sets(Solution::sets).flat_map(StartSet::intervals).flatten()
    }

    /// The track's loci. They need no alignment, and so cost less than [`hits`](Self::hits).
    pub fn loci(self) -> impl Iterator<Item = Locus> {
        loci::in_order(self.groups(), |(group, _)| !group.wrapped.is_empty())
            .map(|(_, locus)| locus)
    }

    /// The best occurrence of each locus, aligned.
    pub fn hits(self) -> impl Iterator<Item = Hit<'a>> {
        let solver = Solver::new(self.record.archive.grammar(), self.answer.backend);
        self.hits_with(Arc::new(Mutex::new(solver)), KnownHits::new(self.searcher.without).into())
    }

    pub(super) fn hits_with(
        self,
        solver: Arc<Mutex<Solver<'a>>>,
        known: Arc<KnownHits>,
    ) -> impl Iterator<Item = Hit<'a>> {
        let text_len = self.searcher.circular.text_len(self.record);
        let hits = self.groups().map(move |(group, locus)| {
            let place = Place { record: self.record, group: &group, text_len };
            let mut solver = solver.lock().unwrap_or_else(PoisonError::into_inner);
            let hit = Hit::find(&mut solver, &known, &self.answer.query, place, locus);
            (!group.wrapped.is_empty() && hit.start >= group.starts.start, hit)
        });
        loci::in_order(hits, |&(before_origin, _)| before_origin).map(|(_, hit)| hit)
    }

    /// The number of starts when every position with enough letters after it is one.
    fn all_positions(self) -> u64 {
        let needed = if self.searcher.hamming { self.answer.query.pattern.len() } else { 1 };
        let text_len = self.searcher.circular.text_len(self.record);
        self.record.len().min((text_len + 1).saturating_sub(needed))
    }

    fn sets<I: Iterator<Item = StartSet>>(
        self,
        walk: impl Fn(&'m Solution, usize) -> I,
    ) -> impl Iterator<Item = StartSet> {
        let solution = self.answer.solution.as_ref();
        let everywhere = solution.is_none().then(|| StartSet::solid(0..self.all_positions()));
        let walked = solution.map(|solution| walk(solution, self.record.index()));
        walked.into_iter().flatten().chain(everywhere)
    }

    fn groups(self) -> impl Iterator<Item = (LocusStarts, Locus)> {
        let m = self.answer.query.pattern.len();
        let len = self.record.len();
        let circular = self.searcher.circular.applies_to(self.record);
        let gap = m.div_ceil(2) - 1;
        let bridged_sets = move |first| {
            self.sets(move |solution, record| solution.bridged_sets(record, first, gap))
        };
        loci::groups(bridged_sets, gap, circular.then_some(len)).map(move |group| {
            let locus = group.locus(m, len, circular);
            (group, locus)
        })
    }
}
