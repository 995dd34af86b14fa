//! The PILLAR model: the six string operations that the search algorithm is written in.
//!
//! Implement [`Pillar`] to search strings held in a structure of your own, and pass it to
//! [`Searcher::find_with`](crate::Searcher::find_with).

mod counting;
mod plain;
pub(crate) mod recompression;

use std::ops::Range;

pub use counting::{Calls, Counting};
pub use plain::Plain;

/// The longest string that any part of the crate accepts.
pub(crate) const MAX_LEN: u64 = 1 << 62;

/// A collection of strings that answers the PILLAR operations.
///
/// Callers keep every index and range within its string.
///
/// ```
/// use slpcpm::Collection;
/// use slpcpm::pillar::{Pillar, Progression};
///
/// let mut strings = Collection::new();
/// let text = strings.make(b"abababac");
/// let needle = strings.extract(text, 0..4);
/// assert_eq!(strings.lcp(text, strings.extract(text, 2..8)), 5);
/// assert_eq!(strings.ipm(needle, text), Some(Progression { first: 0, step: 2, count: 2 }));
/// ```
pub trait Pillar {
    /// A cheap handle to a string of the collection, or to a fragment of one.
    type Str: Copy;

    /// The number of letters in `s`.
    fn length(&self, s: Self::Str) -> u64;

    /// The letter at `index`.
    fn access(&self, s: Self::Str, index: u64) -> u8;

    /// A handle to `s[range]`.
    fn extract(&self, s: Self::Str, range: Range<u64>) -> Self::Str;

    /// The length of the longest common prefix.
    fn lcp(&self, a: Self::Str, b: Self::Str) -> u64;

    /// The length of the longest common suffix.
    fn lcp_r(&self, a: Self::Str, b: Self::Str) -> u64;

    /// The starts of the exact occurrences of `needle` in `haystack`, if there are any.
    ///
    /// The needle is not empty and the haystack is at most twice as long, which is why the starts
    /// are evenly spaced.
    fn ipm(&self, needle: Self::Str, haystack: Self::Str) -> Option<Progression>;
}

/// The positions `first + t * step` for `0 <= t < count`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progression {
    /// The lowest position.
    pub first: u64,
    /// The distance between neighbours; 0 when there is one position.
    pub step: u64,
    /// How many positions there are; at least 1.
    pub count: u64,
}

impl Progression {
    pub(crate) fn single(first: u64) -> Self {
        Self { first, step: 0, count: 1 }
    }

    /// From `first` in steps of `step`, up to `limit` inclusive.
    pub(crate) fn up_to(first: u64, step: u64, limit: u64) -> Self {
        match (limit - first).checked_div(step) {
            None | Some(0) => Self::single(first),
            Some(steps) => Self { first, step, count: steps + 1 },
        }
    }

    pub(crate) fn last(&self) -> u64 {
        self.first + (self.count - 1) * self.step
    }
}
