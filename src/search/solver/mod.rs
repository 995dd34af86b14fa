//! Solves windows of a grammar on one thread, with either PILLAR backend.

mod namer;

use std::ops::Range;
use std::sync::Arc;

use ahash::AHashMap;
use namer::Namer;
pub(crate) use namer::name_pattern;

use super::pattern::{Pattern, PatternContent};
use super::scope::Scope;
use super::windows::Window;
use super::{Backend, Searcher};
use crate::align::{Cigar, Rules};
use crate::cpm::bytes::Prepared;
use crate::cpm::starts::{StartSet, Union};
use crate::cpm::{self, Best, Stats, Strings};
use crate::grammar::{Grammar, Reader, Source};
use crate::known::Known;
use crate::pillar::recompression::{Fragment, Names};
use crate::pillar::{Counting, Pillar};
use crate::seq::Orientation;

/// Caching this many letters costs about as much as one cell of a wave.
const LETTERS_FOR_CELL: u64 = 16;

/// One pattern in one orientation.
pub(crate) struct Query {
    pub(crate) pattern: Pattern,
    pub(crate) orientation: Orientation,
    pub(crate) rules: Rules,
    /// The pattern's letters and tables, unless the pattern stays compressed.
    pub(crate) prepared: Option<Prepared>,
}

impl Query {
    pub(crate) fn span(&self) -> u64 {
        self.pattern.len() + self.rules.k
    }
}

/// Works on one window after another, for the orientations of one pattern.
pub(crate) struct Solver<'a> {
    grammar: &'a Grammar,
    backend: Backend,
    reader: Reader<'a>,
    names: Option<Box<Compressed<'a>>>,
    window: (Source, Range<u64>),
    /// The window's letters, under the window backend.
    pub(crate) letters: Vec<u8>,
    stats: Stats,
}

struct Compressed<'a> {
    names: Names,
    text: Namer<'a>,
    window: Option<Fragment>,
    patterns: AHashMap<Orientation, Fragment>,
}

impl<'a> Solver<'a> {
    pub(crate) fn new(grammar: &'a Grammar, backend: Backend) -> Self {
        Self {
            grammar,
            backend,
            reader: Reader::new(grammar),
            names: None,
            window: (Source::Pool, 0..0),
            letters: Vec::new(),
            stats: Stats::default(),
        }
    }

    /// Makes `source[range]` the window that the other methods work on.
    pub(crate) fn look_at(&mut self, source: Source, range: Range<u64>) {
        self.letters.clear();
        if self.backend == Backend::Window {
            self.reader.read(source, range.clone(), &mut self.letters);
        }
        self.window = (source, range);
        self.names.iter_mut().for_each(|compressed| compressed.window = None);
        self.stats.windows += 1;
        self.stats.letters_extracted += self.letters.len() as u64;
    }

    fn prepared<'q>(&self, query: &'q Query) -> Option<&'q Prepared> {
        query.prepared.as_ref().filter(|_| self.backend == Backend::Window)
    }

    fn with_names<T>(
        &mut self,
        query: &Query,
        work: impl FnOnce(&Strings<Counting<Names>>, &mut Stats) -> T,
    ) -> T {
        let Compressed { names, text, window, patterns } =
            &mut **self.names.get_or_insert_with(|| {
                let text = Namer::new(self.grammar, Orientation::AS_GIVEN);
                Box::new(Compressed {
                    names: Names::default(),
                    text,
                    window: None,
                    patterns: AHashMap::new(),
                })
            });
        let window = *window
            .get_or_insert_with(|| text.fragment(names, self.window.0, self.window.1.clone()));
        self.stats.letters_extracted += std::mem::take(&mut text.letters_read);
        let m = query.pattern.len();
        let pattern = *patterns.entry(query.orientation).or_insert_with(|| {
            let name = match &query.pattern.content {
                PatternContent::Record(record) => name_pattern(
                    names,
                    record,
                    m,
                    query.orientation,
                    &mut self.stats.letters_extracted,
                ),
                PatternContent::Letters(_) => {
                    names.make(query.orientation.apply(query.pattern.read(0..m)))
                }
            };
            name.map_or(Fragment::EMPTY, |name| names.whole(name))
        });
        debug_assert_eq!(names.length(pattern), m);
        let counting = Counting::new(names);
        let result =
            work(&Strings::new(&counting, pattern, m, window, query.rules), &mut self.stats);
        self.stats.calls += counting.calls();
        result
    }

    pub(crate) fn improve(&mut self, query: &Query, best: &mut Best) {
        match self.prepared(query) {
            Some(prepared) => prepared.improve(&self.letters, best),
            None => self.with_names(query, |strings, _| cpm::improve(strings, best)),
        }
    }

    /// Aligns the whole window with the query's rotation `x`.
    pub(crate) fn cigar(&mut self, query: &Query, x: u64, edits: u64) -> Cigar {
        match self.prepared(query) {
            Some(prepared) => prepared.align(&self.letters, x, edits),
            None => self.with_names(query, |strings, _| cpm::align(strings, x, edits)),
        }
    }
}

/// Finds the starts in a plan's windows. `known` caches them by a window's letters and number of starts.
pub(crate) fn window_solver(
    scope: &Scope,
    queries: &[Arc<Query>],
    backend: Backend,
    known: &Known<u64, Vec<Vec<StartSet>>>,
) -> impl FnMut(&Window, &mut Stats) -> Vec<Vec<StartSet>> {
    let mut solver = Solver::new(scope.archive.grammar(), backend);
    let Searcher { algorithm, wanted, .. } = *scope.searcher;
    move |window, stats| {
        let len = match window.source {
            Source::Record(record) => scope.text_len(record),
            _ => u64::MAX,
        };
        solver.look_at(window.source, window.letters(queries[0].span(), len));
        *stats += std::mem::take(&mut solver.stats);
        let owned = window.owned();
        if let Some(found) = known.get(&solver.letters, &owned) {
            stats.known_windows += 1;
            return found;
        }
        let calls_before = stats.calls.lcp;
        let starts = |query: &Arc<Query>| match solver.prepared(query) {
            Some(prepared) => prepared.search(&solver.letters, owned, algorithm, wanted, stats),
            None => solver.with_names(query, |strings, stats| {
                cpm::search(strings, owned, algorithm, wanted, stats)
            }),
        };
        let found: Vec<_> = queries.iter().map(starts).map(Union::into_sets).collect();
        *stats += std::mem::take(&mut solver.stats);
        // Solving a window with no start again is as fast as caching it, unless it took many waves.
        let was_costly =
            LETTERS_FOR_CELL * (stats.calls.lcp - calls_before) > solver.letters.len() as u64;
        if was_costly || found.iter().any(|sets| !sets.is_empty()) {
            known.insert(&solver.letters, owned, found.clone());
        }
        found
    }
}
