//! A range of starts that is solid or periodic, and the interval chains that list it.

use std::ops::Range;
use std::sync::Arc;

/// The starts `s + t * step` for `start <= s < end` and `0 <= t < copies`.
///
/// A plain interval has step 0 and one copy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Chain {
    /// The first start.
    pub start: u64,
    /// One past the last start of the first copy.
    pub end: u64,
    /// The distance from one copy to the next.
    pub step: u64,
    /// How many copies there are; at least 1.
    pub copies: u64,
}

impl Chain {
    /// How many starts the chain holds.
    pub fn count(&self) -> u64 {
        (self.end - self.start) * self.copies
    }
}

/// Which offsets are starts, modulo `step`.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Period {
    pub(crate) step: u64,
    /// The offsets that are starts, as sorted ranges that do not touch, within `0..step`. The first begins at
    /// 0.
    pub(crate) phases: Vec<Range<u64>>,
}

/// The positions of `start..end`: all of them, or those that a period counted from `start` allows.
/// `start` and `end - 1` are always among them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct StartSet {
    pub(crate) start: u64,
    pub(crate) end: u64,
    period: Option<Arc<Period>>,
}

impl StartSet {
    pub(crate) fn solid(range: Range<u64>) -> Self {
        Self { start: range.start, end: range.end, period: None }
    }

    /// The positions in `range` whose offset from `origin`, modulo `step`, lies in `phases`. The phases must
    /// be sorted, disjoint and within `0..step`.
    pub(crate) fn periodic(
        origin: i128,
        step: u64,
        phases: &[Range<u64>],
        range: Range<u64>,
    ) -> Option<Self> {
        let phase_of = |at: u64| (i128::from(at) - origin).rem_euclid(step.into()) as u64;
        let phase = phase_of(range.start);
        let index = phases.partition_point(|p| p.end <= phase);
        let skip = match phases.get(index) {
            Some(next) => next.start.saturating_sub(phase),
            None => step - phase + phases.first()?.start,
        };
        let start = range.start + skip;
        if start >= range.end {
            return None;
        }
        let zero = phase_of(start);
        let later = phases.iter().map(|p| p.start.max(zero) - zero..p.end.saturating_sub(zero));
        let earlier = phases.iter().map(|p| p.start + step - zero..p.end.min(zero) + step - zero);
        let phases: Vec<_> = merged(later.chain(earlier)).collect();

        let last = (range.end - 1 - start) % step;
        let before = &phases[phases.partition_point(|p| p.start <= last) - 1];
        let end = range.end - (last + 1).saturating_sub(before.end);
        let solid = phases[0].end == step || end - start <= phases[0].end;
        Some(Self { start, end, period: (!solid).then(|| Arc::new(Period { step, phases })) })
    }

    pub(crate) fn period(&self) -> Option<&Period> {
        self.period.as_deref()
    }

    /// This set's rule applied to `range`, which may reach outside the set.
    pub(crate) fn continued(&self, range: Range<u64>) -> Option<Self> {
        match self.period() {
            _ if range.is_empty() => None,
            None => Some(Self::solid(range)),
            Some(period) => Self::periodic(self.start.into(), period.step, &period.phases, range),
        }
    }

    pub(crate) fn clipped(&self, range: &Range<u64>) -> Option<Self> {
        if range.start <= self.start && self.end <= range.end {
            return Some(self.clone());
        }
        self.continued(self.start.max(range.start)..self.end.min(range.end))
    }

    /// Moves the set by `shift`, which wraps round to move it left.
    pub(crate) fn shifted(mut self, shift: u64) -> Self {
        self.start = self.start.wrapping_add(shift);
        self.end = self.end.wrapping_add(shift);
        self
    }

    pub(crate) fn count(&self) -> u64 {
        match self.period() {
            None => self.end - self.start,
            Some(period) => self.periodic_chains(period).iter().map(Chain::count).sum(),
        }
    }

    /// An upper bound on the number of intervals.
    pub(crate) fn interval_count(&self) -> u64 {
        let in_periods = |period: &Period| {
            (self.end - self.start).div_ceil(period.step) * period.phases.len() as u64
        };
        self.period().map_or(1, in_periods)
    }

    /// The intervals, from left to right.
    pub(crate) fn intervals(self) -> impl Iterator<Item = Range<u64>> {
        let mut base = self.start;
        let mut index = 0;
        std::iter::from_fn(move || {
            let Some(period) = self.period() else {
                return Some(std::mem::replace(&mut base, self.end)..self.end)
                    .filter(|interval| !interval.is_empty());
            };
            if index == period.phases.len() {
                base += period.step;
                index = 0;
            }
            let phase = &period.phases[index];
            let interval = base + phase.start..self.end.min(base + phase.end);
            (!interval.is_empty()).then(|| {
                index += 1;
                interval
            })
        })
    }

    /// Disjoint chains, ordered by their first start.
    pub(crate) fn into_chains(self) -> impl Iterator<Item = Chain> {
        let solid = Chain { start: self.start, end: self.end, step: 0, copies: 1 };
        let periodic = self.period().map_or(Vec::new(), |period| self.periodic_chains(period));
        self.period.is_none().then_some(solid).into_iter().chain(periodic)
    }

    fn periodic_chains(&self, Period { step, phases }: &Period) -> Vec<Chain> {
        let chain = |start, end, step, copies| Chain { start, end, step, copies };
        let mut chains = Vec::new();
        let mut cut_short = None;
        for phase in phases {
            let start = self.start + phase.start;
            let end = self.start + phase.end;
            let copies = self.end.checked_sub(end).map_or(0, |room| room / step + 1);
            if copies > 0 {
                chains.push(chain(start, end, if copies > 1 { *step } else { 0 }, copies));
            }
            if start + copies * step < self.end {
                cut_short = Some(chain(start + copies * step, self.end, 0, 1));
            }
        }
        chains.extend(cut_short);
        chains
    }
}

/// Joins the ranges that touch or overlap, and drops empty ones. `ranges` must be sorted by start.
pub(crate) fn merged(
    ranges: impl IntoIterator<Item = Range<u64>>,
) -> impl Iterator<Item = Range<u64>> {
    bridged(ranges, 0)
}

/// Joins the ranges with at most `gap` positions between them, and drops empty ones. `ranges` must be sorted
/// by start.
pub(crate) fn bridged(
    ranges: impl IntoIterator<Item = Range<u64>>,
    gap: u64,
) -> impl Iterator<Item = Range<u64>> {
    let mut ranges = ranges.into_iter().filter(|range| !range.is_empty()).peekable();
    std::iter::from_fn(move || {
        let mut joined = ranges.next()?;
        while let Some(next) = ranges.next_if(|next| next.start <= joined.end.saturating_add(gap)) {
            joined.end = joined.end.max(next.end);
        }
        Some(joined)
    })
}

/// Fills in the gaps of at most `gap` positions between solid sets, and within a periodic set that has no
/// wider gap.
pub(crate) fn filled(
    sets: impl Iterator<Item = StartSet>,
    gap: u64,
) -> impl Iterator<Item = StartSet> {
    let fill = move |set: StartSet| {
        let narrow = |Period { step, phases }: &Period| {
            let starts = phases.iter().skip(1).map(|phase| phase.start).chain([*step]);
            starts.zip(phases).all(|(next, phase)| next - phase.end <= gap)
        };
        if set.period().is_some_and(narrow) { StartSet::solid(set.start..set.end) } else { set }
    };
    let mut sets = sets.map(fill).peekable();
    std::iter::from_fn(move || {
        let mut joined = sets.next()?;
        let near = |joined: &StartSet, next: &StartSet| {
            joined.period.is_none() && next.period.is_none() && next.start - joined.end <= gap
        };
        while let Some(next) = sets.next_if(|next| near(&joined, next)) {
            joined.end = next.end;
        }
        Some(joined)
    })
}

/// The intersection of two ranges, which is empty if they have nothing in common.
pub(crate) fn overlap(a: &Range<u64>, b: &Range<u64>) -> Range<u64> {
    a.start.max(b.start)..a.end.min(b.end)
}
