//! Searches of one string in another, outside any archive.

use std::sync::Arc;

use rayon::prelude::*;

use super::plan::longest_window;
use super::report::Solution;
use super::{CircularText, Searcher, Strands};
use crate::cpm::bytes::{MAX_PATTERN, Prepared};
use crate::cpm::starts::{Block, Chain, Coalesced, Union};
use crate::cpm::{self, Stats, Strings};
use crate::error::{Error, Result};
use crate::pillar::{Counting, MAX_LEN, Pillar, Plain};

/// Where one string occurs in another.
#[derive(Clone)]
pub struct Starts {
    content: Content,
    stats: Stats,
}

#[derive(Clone)]
enum Content {
    Listed(Vec<Block>),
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
        Self { content: Content::Solved(Arc::new(solution)), stats }
    }

    fn gather(windows: impl IntoIterator<Item = (Vec<Block>, Stats)>) -> Self {
        let mut stats = Stats::default();
        let blocks = windows.into_iter().flat_map(|(blocks, spent)| {
            stats += spent;
            blocks
        });
        Self { content: Content::Listed(Coalesced::new(blocks).collect()), stats }
    }

    fn blocks(&self) -> impl Iterator<Item = Block> {
        let (listed, solved) = match &self.content {
            Content::Listed(blocks) => (&blocks[..], None),
            Content::Solved(solution) => (&[][..], Some(solution.blocks(0))),
        };
        listed.iter().cloned().chain(solved.into_iter().flatten())
    }

    /// The number of starts.
    pub fn count(&self) -> u64 {
        match &self.content {
            Content::Listed(blocks) => blocks.iter().map(Block::count).sum(),
            Content::Solved(solution) => solution.count(0),
        }
    }

    /// The lowest start, if there is any.
    pub fn first(&self) -> Option<u64> {
        self.positions().next()
    }

    /// The starts as disjoint interval chains, ordered by their first start.
    pub fn chains(&self) -> impl Iterator<Item = Chain> {
        Coalesced::new(self.blocks()).flat_map(Block::into_chains)
    }

    /// The starts one by one, from the lowest.
    pub fn positions(&self) -> impl Iterator<Item = u64> {
        self.blocks().flat_map(Block::intervals).flatten()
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
            return Err(Error::Invalid("the pattern is empty".into()));
        }
        if m.max(n) > MAX_LEN {
            return Err(Error::Limit("a string is longer than the limit of 2^62 letters".into()));
        }
        if self.strands == Strands::Reverse || self.circular == CircularText::All || self.iupac {
            return Err(Error::Invalid(
                "the reverse strand, circular texts and IUPAC codes are searched in archives only"
                    .into(),
            ));
        }
        let count = if self.hamming { (n + 1).saturating_sub(m) } else { n };
        let blocks = Vec::from_iter((count > 0).then(|| Block::solid(0..count)));
        Ok((self.rules(m).k >= m).then(|| Starts::gather([(blocks, Stats::default())])))
    }

    /// Solves window `number` of a text of `n` letters. `solve` gets the range of its letters and
    /// the number of its starts.
    fn window(
        &self,
        [m, n, number]: [u64; 3],
        solve: impl FnOnce(std::ops::Range<u64>, u64, &mut Stats) -> Union,
    ) -> (Vec<Block>, Stats) {
        let span = m + self.rules(m).k;
        let mut stats = Stats { windows: 1, ..Stats::default() };
        let start = number * longest_window(span);
        let owned = longest_window(span).min(n - start);
        let blocks = solve(start..n.min(start + owned + span), owned, &mut stats).into_blocks();
        (blocks.into_iter().map(|block| block.shifted(start)).collect(), stats)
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
    /// [`Error::Invalid`] if the pattern is empty, or the options ask for [`Strands::Reverse`],
    /// [`CircularText::All`] or IUPAC codes. [`Error::Limit`] if `k` is past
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
        let prepared = Prepared::new(pattern, self.rules(m));
        let windows =
            (0..n.div_ceil(longest_window(m + self.rules(m).k))).into_par_iter().map(|number| {
                self.window([m, n, number], |range, owned, stats| {
                    prepared.starts(Plain::new().extract(text, range), owned, self.algorithm, stats)
                })
            });
        Ok(Starts::gather(windows.collect::<Vec<_>>()))
    }

    /// Finds `pattern` in `text` through any PILLAR backend, with no other access to the letters.
    ///
    /// The number of calls grows with the ratio of the two lengths and with `k`, not with the
    /// lengths themselves.
    ///
    /// # Errors
    ///
    /// As for [`find`](Self::find).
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
        let all = |owned, _| Union::new(0..owned);
        Ok(Starts::gather(self.windows_with(backend, [pattern, text], all)))
    }

    /// The paper's decision version: some start of `pattern` in `text`, if there is any. It stops
    /// at the first that it meets, which need not be the lowest.
    ///
    /// # Errors
    ///
    /// As for [`find`](Self::find).
    pub fn find_any_with<B: Pillar>(
        &self,
        backend: &B,
        pattern: B::Str,
        text: B::Str,
    ) -> Result<Option<u64>> {
        if let Some(starts) = self.trivial(backend.length(pattern), backend.length(text))? {
            return Ok(starts.first());
        }
        let mut windows =
            self.windows_with(backend, [pattern, text], |_, letters| Union::deciding(0..letters));
        Ok(windows.find_map(|(blocks, _)| Some(blocks.first()?.start)))
    }

    /// `goal` makes each window's set from the numbers of its starts and of its letters.
    fn windows_with<B: Pillar>(
        &self,
        backend: &B,
        [pattern, text]: [B::Str; 2],
        goal: fn(u64, u64) -> Union,
    ) -> impl Iterator<Item = (Vec<Block>, Stats)> {
        let m = backend.length(pattern);
        let n = backend.length(text);
        (0..n.div_ceil(longest_window(m + self.rules(m).k))).map(move |number| {
            self.window([m, n, number], |range, owned, stats| {
                let counting = Counting::new(backend);
                let strings = Strings::new(
                    &counting,
                    pattern,
                    m,
                    backend.extract(text, range),
                    self.rules(m),
                );
                let found = cpm::search(&strings, goal(owned, strings.n), self.algorithm, stats);
                stats.calls += counting.calls();
                found
            })
        })
    }
}
