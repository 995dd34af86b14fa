//! Searches of one string in another, outside any archive.

use std::sync::Arc;

use super::executor::{Job, Meter};
use super::report::Solution;
use super::windows::Window;
use super::{CircularText, Searcher, Strands};
use crate::cpm::bytes::{MAX_PATTERN, Prepared};
use crate::cpm::starts::{Chain, Coalesced, StartSet};
use crate::cpm::{self, Stats, Strings, Wanted};
use crate::error::{Result, refuse};
use crate::grammar::Source;
use crate::pillar::{Counting, MAX_LEN, Pillar, Plain};

/// Where one string occurs in another.
#[derive(Clone)]
pub struct Starts {
    content: StartsContent,
    stats: Stats,
}

#[derive(Clone)]
enum StartsContent {
    Listed(Vec<StartSet>),
    /// The first record of a grammar, whose starts may be too many to list.
    Solved(Arc<Solution>),
}

impl std::fmt::Debug for Starts {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Starts").field("count", &self.count()).finish_non_exhaustive()
    }
}

impl Starts {
    pub(super) fn solved(solution: Solution, stats: Stats) -> Self {
        Self { content: StartsContent::Solved(Arc::new(solution)), stats }
    }

    fn listed(sets: impl Iterator<Item = StartSet>, stats: Stats) -> Self {
        Self { content: StartsContent::Listed(Coalesced::new(sets).collect()), stats }
    }

    fn sets(&self) -> impl Iterator<Item = StartSet> {
        let (listed, solved) = match &self.content {
            StartsContent::Listed(sets) => (&sets[..], None),
            StartsContent::Solved(solution) => (&[][..], Some(solution.sets(0))),
        };
        listed.iter().cloned().chain(solved.into_iter().flatten())
    }

    /// The number of starts.
    pub fn count(&self) -> u64 {
        match &self.content {
            StartsContent::Listed(sets) => sets.iter().map(StartSet::count).sum(),
            StartsContent::Solved(solution) => solution.count(0),
        }
    }

    /// The lowest start, if there is any.
    pub fn first(&self) -> Option<u64> {
        self.positions().next()
    }

    /// The starts as disjoint interval chains, ordered by their first start.
    pub fn chains(&self) -> impl Iterator<Item = Chain> {
        Coalesced::new(self.sets()).flat_map(StartSet::into_chains)
    }

    /// The starts one by one, from the lowest.
    pub fn positions(&self) -> impl Iterator<Item = u64> {
        self.sets().flat_map(StartSet::intervals).flatten()
    }

    /// The work that the search did.
    pub fn stats(&self) -> Stats {
        self.stats
    }
}

impl Searcher {
    /// Checks a search of two strings, and answers it if every position is a start.
    pub(super) fn trivial(&self, m: u64, n: u64) -> Result<Option<Starts>> {
        self.check(m)?;
        if m == 0 {
            refuse!(Empty, "the pattern is empty");
        }
        if m.max(n) > MAX_LEN {
            refuse!(Limit, "a string is longer than the limit of 2^62 letters");
        }
        if self.strands == Strands::Reverse || self.circular == CircularText::All {
            refuse!(Invalid, "the reverse strand and circular texts are searched in archives only");
        }
        let count = if self.hamming { (n + 1).saturating_sub(m) } else { n };
        let sets = (count > 0).then(|| StartSet::solid(0..count)).into_iter();
        Ok((self.rules(m).k >= m).then(|| Starts::listed(sets, Stats::default())))
    }

    /// The standard setting: finds `pattern` in `text`, comparing bytes exactly, on all threads.
    ///
    /// Bytes have no other strand, so only the pattern as given is searched, even under the default
    /// [`Strands::Both`]. For both strands, search an [`Archive`](crate::Archive) of nucleotides.
    ///
    /// ```
    /// let starts = slpcpm::Searcher::new(1).find(b"abcd", b"ccddababc")?;
    /// assert_eq!(starts.positions().collect::<Vec<_>>(), [1, 2, 3, 5, 6]);
    /// # Ok::<(), slpcpm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Empty`](crate::Error::Empty) if the pattern is empty.
    /// [`Error::Invalid`](crate::Error::Invalid) if the options ask for [`Strands::Reverse`] or
    /// [`CircularText::All`]. [`Error::Limit`](crate::Error::Limit) if `k` is past
    /// [`MAX_EDITS`](Self::MAX_EDITS), or a string has more than 2^62 letters.
    pub fn find(&self, pattern: &[u8], text: &[u8]) -> Result<Starts> {
        let m = pattern.len() as u64;
        let n = text.len() as u64;
        if let Some(starts) = self.trivial(m, n)? {
            return Ok(starts);
        }
        if m > MAX_PATTERN {
            return self.find_with(&Plain::new(), pattern, text);
        }
        let prepared = &Prepared::new(pattern, self.rules(m), false, self.engine);
        let span = m + self.rules(m).k;
        let windows: Vec<_> = Window::cut(Source::Record(0), 0..n, span).collect();
        let meter = Meter::new(self.progress.as_ref());
        let job = Job { windows: &windows, span, queries: 1, meter: &meter, share: 1.0 };
        let solve = |window: &Window, stats: &mut Stats| {
            let letters = Plain::new().extract(text, window.letters(span, n));
            stats.windows += 1;
            let found =
                prepared.search(letters, window.owned(), self.algorithm, Wanted::All, stats);
            vec![found.into_sets()]
        };
        let (found, stats) = job.run(|| solve);
        Ok(Starts::listed(found.into_iter().flatten().map(|(_, set)| set), stats))
    }

    /// Finds `pattern` in `text` through any PILLAR backend, with no other access to the letters.
    ///
    /// The number of calls grows with the ratio of the two lengths and with `k`, not with the
    /// lengths themselves. Fails where [`find`](Self::find) does.
    pub fn find_with<B: Pillar>(
        &self,
        backend: &B,
        pattern: B::Str,
        text: B::Str,
    ) -> Result<Starts> {
        let m = backend.length(pattern);
        let n = backend.length(text);
        if let Some(starts) = self.trivial(m, n)? {
            return Ok(starts);
        }
        let mut stats = Stats::default();
        let sets: Vec<_> =
            self.sets_with(backend, [pattern, text], Wanted::All, &mut stats).collect();
        Ok(Starts::listed(sets.into_iter(), stats))
    }

    /// The paper's decision version: some start of `pattern` in `text`, if there is any. The search stops at
    /// the first start that it meets, which need not be the lowest. Fails where [`find`](Self::find) does.
    pub fn find_any_with<B: Pillar>(
        &self,
        backend: &B,
        pattern: B::Str,
        text: B::Str,
    ) -> Result<Option<u64>> {
        if let Some(starts) = self.trivial(backend.length(pattern), backend.length(text))? {
            return Ok(starts.first());
        }
        let found =
            self.sets_with(backend, [pattern, text], Wanted::Any, &mut Stats::default()).next();
        Ok(found.map(|set| set.start))
    }

    /// Solves windows lazily on the calling thread, since a caller's backend need not be `Sync`.
    fn sets_with<B: Pillar>(
        &self,
        backend: &B,
        [pattern, text]: [B::Str; 2],
        wanted: Wanted,
        stats: &mut Stats,
    ) -> impl Iterator<Item = StartSet> {
        let m = backend.length(pattern);
        let n = backend.length(text);
        let span = m + self.rules(m).k;
        let meter = Meter::new(self.progress.as_ref());
        Window::cut(Source::Record(0), 0..n, span).flat_map(move |window| {
            let counting = Counting::new(backend);
            let letters = backend.extract(text, window.letters(span, n));
            let strings = Strings::new(&counting, pattern, m, letters, self.rules(m));
            let found = cpm::search(&strings, window.owned(), self.algorithm, wanted, stats);
            stats.windows += 1;
            stats.calls += counting.calls();
            meter.advance(window.owned() as f64 / n as f64);
            found.into_sets().into_iter().map(move |set| set.shifted(window.starts.start))
        })
    }
}
