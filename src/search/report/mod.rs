//! The answer to a search of an archive: counts, starts, loci and hits.

mod hit;
mod loci;
mod parallel;
mod solution;
mod track;
mod walk;

use std::sync::Arc;

pub use hit::Hit;
pub use loci::Locus;
pub(super) use solution::Solution;
pub use track::Track;

use super::scope::Scope;
use super::solver::Query;
use super::{Backend, Decision, Searcher};
use crate::archive::{Archive, Record};
use crate::cpm::Stats;
use crate::cpm::starts::Chain;
use crate::seq::{Reading, Strand};

pub(super) struct Answer {
    pub(super) query: Arc<Query>,
    pub(super) backend: Backend,
    /// `None` when k is so large that every position is a start.
    pub(super) solution: Option<Solution>,
}

/// Where one pattern occurs in one archive.
///
/// Counting is cheap however many starts there are. The iterators find their items as they go,
/// ordered by record, then strand, then start.
///
/// ```
/// use slpcpm::{Builder, Pattern, Searcher};
///
/// let mut builder = Builder::new();
/// builder.add_slg("giant", b"A = \"--\" \"abc\"^1000000000000")?;
/// let archive = builder.finish()?;
///
/// let matches = Searcher::new(0).linear(true).search(&Pattern::new("ca")?, &archive)?;
/// assert_eq!(matches.count(), 999_999_999_999);
/// let starts: Vec<u64> = matches.positions().take(3).map(|(_, _, start)| start).collect();
/// assert_eq!(starts, [4, 7, 10]);
/// # Ok::<(), slpcpm::Error>(())
/// ```
pub struct Matches<'a> {
    archive: &'a Archive,
    searcher: Searcher,
    answers: Vec<Answer>,
    backend: Backend,
    pub(super) decision: Decision,
    pub(super) stats: Stats,
}

impl std::fmt::Debug for Matches<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Matches").field("count", &self.count()).finish_non_exhaustive()
    }
}

impl<'a> Matches<'a> {
    pub(super) fn new(
        scope: &Scope<'_, 'a>,
        answers: Vec<Answer>,
        backend: Backend,
        mut stats: Stats,
    ) -> Self {
        stats.letters_extracted +=
            answers.first().map_or(0, |answer| answer.query.pattern.extracted);
        Self {
            archive: scope.archive,
            searcher: scope.searcher.clone(),
            answers,
            backend,
            decision: Decision::default(),
            stats,
        }
    }

    /// Adds the same searcher's matches in the samples of another alphabet.
    pub(super) fn joined(mut self, others: Self) -> Self {
        if self.answers.is_empty() {
            self.decision = others.decision;
        }
        self.answers.extend(others.answers);
        self.stats += others.stats;
        self
    }

    /// The records that may have starts, in order.
    fn records(&self) -> Vec<usize> {
        let mut records = Vec::new();
        for answer in &self.answers {
            match &answer.solution {
                Some(solution) => {
                    records.extend(solution.plan.records.iter().map(|&(record, _)| record))
                }
                None => return (0..self.archive.records().len()).collect(),
            }
        }
        records.sort();
        records.dedup();
        records
    }

    /// Whether the record's sample was chosen, and is read as the answer's orientation reads letters.
    fn is_for(&self, answer: &Answer, record: Record) -> bool {
        let sample = record.sample();
        answer.query.orientation.reading == Reading::of(sample) && self.searcher.includes(sample)
    }

    /// Each record and strand that has starts.
    pub fn tracks(&self) -> impl Iterator<Item = Track<'_, 'a>> {
        self.records().into_iter().flat_map(move |index| {
            let record = Record { archive: self.archive, index };
            let answers = self.answers.iter().filter(move |answer| self.is_for(answer, record));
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

    /// The backend that answered: never [`Backend::Auto`].
    pub fn backend(&self) -> Backend {
        self.backend
    }

    /// The work of finding the starts.
    pub fn stats(&self) -> Stats {
        self.stats
    }

    /// The route that the search took, and why.
    #[doc(hidden)]
    pub fn decision(&self) -> &Decision {
        &self.decision
    }

    /// The answer for an archive of one grammar sample.
    pub(super) fn into_solution(self) -> Option<Solution> {
        self.answers.into_iter().next()?.solution
    }
}
