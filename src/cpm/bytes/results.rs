//! What a scan has found so far.

use std::ops::Range;

/// What a scan has learnt about a range of starts.
pub(super) struct ScanResults {
    pub(super) starts: Range<usize>,
    /// The most edits that still matter.
    bound: u64,
    wanted: ScanGoal,
}

/// What a scan knows of a position.
#[derive(Clone, Copy)]
pub(super) enum Status {
    /// Not known to be a start.
    Open = 0,
    Start = 1,
}

enum ScanGoal {
    /// For each of `starts`, 1 if it is within the bound and 0 if not.
    Starts(Vec<u8>),
    /// Every start and rotation with the fewest edits.
    Fewest(Vec<(usize, usize)>),
}

impl ScanResults {
    pub(super) fn on_starts(starts: Range<usize>, k: u64) -> Self {
        Self { wanted: ScanGoal::Starts(vec![0; starts.len()]), starts, bound: k }
    }

    pub(super) fn on_fewest(starts: Range<usize>, k: u64) -> Self {
        Self { wanted: ScanGoal::Fewest(Vec::new()), starts, bound: k }
    }

    pub(super) fn bound(&self) -> u64 {
        self.bound
    }

    /// Takes a rotation's exact score at one start.
    #[inline]
    pub(super) fn record(&mut self, start: usize, rotation: usize, edits: u64) {
        if edits > self.bound || !self.starts.contains(&start) {
            return;
        }
        match &mut self.wanted {
            ScanGoal::Starts(found) => found[start - self.starts.start] = 1,
            ScanGoal::Fewest(pairs) => {
                if edits < self.bound || edits == 0 && start + 1 < self.starts.end {
                    pairs.clear();
                }
                // An exact occurrence is beaten only by one further left.
                if edits == 0 {
                    self.starts.end = start + 1;
                }
                self.bound = edits;
                pairs.push((start, rotation));
            }
        }
    }

    /// Takes the scores of several rotations at one start.
    #[inline(always)]
    pub(super) fn record_all<S: Copy + Ord + Into<u64>>(
        &mut self,
        start: usize,
        scores: &[S],
        rotation: impl Fn(usize) -> usize,
    ) {
        let fewest = scores.iter().copied().fold(scores[0], S::min);
        if fewest.into() > self.bound {
            return;
        }
        if let ScanGoal::Starts(_) = self.wanted {
            self.record(start, 0, fewest.into());
        } else {
            for (index, _) in scores.iter().enumerate().filter(|&(_, &score)| score == fewest) {
                self.record(start, rotation(index), fewest.into());
            }
        }
    }

    /// The runs of positions in `range` that have `status`. A scan for the fewest edits gives all of `range`.
    pub(super) fn runs(&self, range: Range<usize>, status: Status) -> Vec<Range<u64>> {
        let range = range.start.max(self.starts.start)..range.end.min(self.starts.end);
        let mut runs = Vec::new();
        match &self.wanted {
            _ if range.is_empty() => {}
            ScanGoal::Fewest(_) => runs.push(range.start as u64..range.end as u64),
            ScanGoal::Starts(found) => {
                let base = self.starts.start;
                let next = |from: usize, flag: u8| {
                    memchr::memchr(flag, &found[from - base..range.end - base])
                        .map_or(range.end, |gap| from + gap)
                };
                let mut from = next(range.start, status as u8);
                while from < range.end {
                    let to = next(from, 1 - status as u8);
                    runs.push(from as u64..to as u64);
                    from = next(to, status as u8);
                }
            }
        }
        runs
    }

    /// Keeps one of the best occurrences, which is enough to lower the bound of the next stage.
    pub(super) fn forget_ties(&mut self) {
        if let ScanGoal::Fewest(pairs) = &mut self.wanted {
            pairs.truncate(1);
        }
    }

    pub(super) fn into_pairs(self) -> Vec<(usize, usize)> {
        match self.wanted {
            ScanGoal::Starts(_) => Vec::new(),
            ScanGoal::Fewest(pairs) => pairs,
        }
    }
}
