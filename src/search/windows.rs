//! Cuts stretches of starts into windows.
//!
//! Whether `p` is a start depends only on its *span*, the next `m + k` letters. Its *footprint* is
//! one letter longer, and `p` belongs to the lowest symbol that holds all of that: a pair owns the
//! footprints across its boundary, a run those that leave its first copy, and a leaf those of the
//! pool under it. The extra letter is what lets a leaf's last letter go unread.

use std::ops::Range;

use crate::grammar::Source;

/// Neighbouring windows share a span of letters, so this keeps the part read twice to a quarter.
const SPANS_IN_WINDOW: u64 = 4;
/// A window of this many starts fits in the cache, and is long enough to hide the cost of its set-up.
const SHORTEST_CUT: u64 = 1 << 16;

/// Starts to be solved together.
#[derive(Clone, Debug)]
pub(crate) struct Window {
    pub(crate) source: Source,
    pub(crate) starts: Range<u64>,
}

impl Window {
    /// The number of `windows`, and of the starts in all of them.
    pub(super) fn count(windows: &[Self]) -> (f64, f64) {
        (windows.len() as f64, windows.iter().map(|window| window.owned() as f64).sum())
    }

    /// The most starts in one window. Longer stretches are cut, to bound memory and share the work.
    pub(crate) fn most_starts(span: u64) -> u64 {
        span.saturating_mul(SPANS_IN_WINDOW).max(SHORTEST_CUT)
    }

    pub(crate) fn cut(source: Source, starts: Range<u64>, span: u64) -> impl Iterator<Item = Self> {
        let most = Self::most_starts(span);
        let firsts =
            std::iter::successors(Some(starts.start), move |first| first.checked_add(most));
        firsts.take_while(move |&first| first < starts.end).map(move |first| Self {
            source,
            starts: first..starts.end.min(first.saturating_add(most)),
        })
    }

    /// The number of the window's starts.
    pub(crate) fn owned(&self) -> u64 {
        self.starts.end - self.starts.start
    }

    /// The letters that decide the window's starts, in a source of `len` letters.
    pub(crate) fn letters(&self, span: u64, len: u64) -> Range<u64> {
        self.starts.start..len.min(self.starts.end - 1 + span)
    }
}

/// The starts whose footprint begins before `boundary`, and ends after it but by `end`.
pub(crate) fn crossing(boundary: u64, end: u64, footprint: u64) -> Range<u64> {
    (boundary + 1).saturating_sub(footprint)..boundary.min((end + 1).saturating_sub(footprint))
}
