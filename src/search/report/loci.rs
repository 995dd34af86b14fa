//! Groups starts into loci.

use std::ops::Range;

use crate::cpm::starts::{StartSet, bridged, filled};

/// Each suffix that `last_group` tries is this many times the last, so failed tries add a third at most.
const SUFFIX_GROWTH: u64 = 4; // half: 0.7, double: 0.8

/// A maximal group of starts on one record and strand, each at most ⌈m/2⌉ from the next.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Locus {
    /// The group's first start. A group that closes a circular record begins at its lowest.
    pub start: u64,
    /// `m` past the group's last start, within the record. On a circular record this may pass the
    /// origin, up to one record's length from `start`.
    pub end: u64,
    /// The locus's length over the pattern's.
    pub copies: f64,
}

/// A group's starts, from the first to the last. `wrapped` is the part after a circular record's origin.
pub(super) struct LocusStarts {
    pub(super) starts: Range<u64>,
    pub(super) wrapped: Range<u64>,
}

impl LocusStarts {
    pub(super) fn locus(&self, m: u64, record_len: u64, circular: bool) -> Locus {
        let start = self.starts.start;
        let last =
            if self.wrapped.is_empty() { self.starts.end } else { record_len + self.wrapped.end }
                - 1;
        let end = (last + m).min(if circular { start + record_len } else { record_len });
        Locus { start, end, copies: (end - start) as f64 / m as f64 }
    }
}

fn linear_groups(
    sets: impl Iterator<Item = StartSet>,
    gap: u64,
) -> impl Iterator<Item = Range<u64>> {
    bridged(filled(sets, gap).flat_map(StartSet::intervals), gap)
}

/// The last group of a record of `len` letters, if it comes within `gap` of the end. Ever longer
/// suffixes are listed until one holds all of it, since the groups before may be countless.
fn last_group<I: Iterator<Item = StartSet>>(
    sets: impl Fn(u64) -> I,
    gap: u64,
    len: u64,
) -> Option<Range<u64>> {
    let mut suffix = gap + 1;
    loop {
        let first = len.saturating_sub(suffix);
        let last = linear_groups(sets(first), gap).last()?;
        if first == 0 || last.start > first + gap {
            return Some(last);
        }
        suffix = suffix.saturating_mul(SUFFIX_GROWTH);
    }
}

/// The groups of a record's starts with at most `gap` positions between neighbours. `circle` is the
/// record's length, if it is circular. A group that passes the origin comes first. `sets` may leave
/// out the starts before the position that it is given.
pub(super) fn groups<I: Iterator<Item = StartSet>>(
    sets: impl Fn(u64) -> I,
    gap: u64,
    circle: Option<u64>,
) -> impl Iterator<Item = LocusStarts> {
    let mut groups = linear_groups(sets(0), gap).peekable();
    let first = groups.peek().cloned().unwrap_or_default();
    let last = circle.filter(|_| first.start <= gap).and_then(|len| {
        last_group(&sets, gap, len)
            .filter(|last| *last != first && first.start + len - last.end <= gap)
    });
    let unwrapped = move |starts: Range<u64>| match &last {
        Some(last) if starts == *last => None,
        Some(last) if starts == first => {
            Some(LocusStarts { starts: last.clone(), wrapped: starts })
        }
        _ => Some(LocusStarts { starts, wrapped: 0..0 }),
    };
    groups.filter_map(unwrapped)
}

/// Moves the first item to the end if `belongs_last` says so.
pub(super) fn in_order<T>(
    mut items: impl Iterator<Item = T>,
    belongs_last: impl Fn(&T) -> bool,
) -> impl Iterator<Item = T> {
    let first = items.next();
    let (early, late) =
        if first.as_ref().is_some_and(belongs_last) { (None, first) } else { (first, None) };
    early.into_iter().chain(items).chain(late)
}
