//! What happened at one place of a reference.

use std::fmt;
use std::ops::Range;

use super::costs::length;
use crate::seq::Strand;

/// The kinds of [`Event`]. Each is displayed as its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Change {
    /// The event's range is replaced by as many other letters.
    Substitution,
    /// The event's range is deleted.
    Deletion,
    /// The event's letters are inserted before its range, which is empty.
    Insertion,
    /// The event's range is replaced by unrelated letters.
    Replacement,
    /// The IUPAC codes in the event's range are replaced by bases that they stand for.
    Fill,
    /// The event's letters are a further copy of its range, and are inserted before `to`.
    Duplication,
    /// The event's range is reverse-complemented in place.
    Inversion,
    /// The event's range is cut out, and inserted before `to`.
    Move,
    /// The event's range lies between the ends of a record that may be linear, such as a contig, so the
    /// record says nothing about it.
    Uncovered,
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// One change to a reference. An event strictly inside an inversion or a move is inverted or moved too.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event {
    /// The kind of change.
    pub change: Change,
    /// The copy of the reference, counted from 1, from whose beginning the event's positions count.
    pub copy: u64,
    /// The letters that change or are copied. The range starts within the reference, and ends past the
    /// reference's length if it crosses the origin.
    pub range: Range<u64>,
    /// Where a duplication or a move lands, and on which strand.
    pub to: Option<(u64, Strand)>,
    /// The new letters, on the reference's strand and as they are compared.
    pub letters: Vec<u8>,
    /// Whether the event is [uncovered](Change::Uncovered) or holds the record's ragged ends. It then changes
    /// no protein and is no variant.
    pub(crate) is_at_ends: bool,
}

impl Event {
    /// The number of new letters, or the length of the range if there are none.
    pub fn length(&self) -> u64 {
        match self.letters.len() {
            0 => self.range.end - self.range.start,
            len => len as u64,
        }
    }

    /// The position in the reference where the event takes effect.
    pub(crate) fn place(&self) -> u64 {
        self.to.map_or(self.range.start, |(to, _)| to)
    }
}

/// An event whose positions are not yet reduced to one lap of the reference.
pub(super) struct RawEvent {
    pub(super) change: Change,
    pub(super) range: Range<i64>,
    pub(super) to: Option<(i64, Strand)>,
    pub(super) letters: Vec<u8>,
    pub(super) is_at_ends: bool,
}

impl RawEvent {
    pub(super) fn new(change: Change, range: Range<i64>, letters: Vec<u8>) -> Self {
        Self { change, range, to: None, letters, is_at_ends: false }
    }

    /// The lap of a reference of `m` letters that has the event. A duplication counts where it lands.
    fn lap(&self, m: i64) -> i64 {
        let landing = self.to.filter(|_| self.change == Change::Duplication);
        landing.map_or(self.range.start, |(to, _)| to).div_euclid(m)
    }
}

/// Numbers the copies so that the longest run of unchanged copies comes last, and sorts the events.
pub(super) fn numbered(raw_events: Vec<RawEvent>, m: i64, copies: i64) -> Vec<Event> {
    let mut changed: Vec<_> = raw_events.iter().map(|raw| raw.lap(m).rem_euclid(copies)).collect();
    changed.sort_unstable();
    let wrapped = changed.last().map(|last| last - copies);
    let before = wrapped.into_iter().chain(changed.iter().copied());
    let first = changed.iter().zip(before).max_by_key(|&(copy, before)| copy - before);
    let first = first.map_or(0, |(&copy, _)| copy);
    let event = |raw: RawEvent| {
        let lap = raw.lap(m);
        let start = raw.range.start.rem_euclid(m);
        Event {
            change: raw.change,
            copy: (lap - first).rem_euclid(copies) as u64 + 1,
            range: start as u64..(start + length(raw.range)) as u64,
            to: raw.to.map(|(to, strand)| ((to - lap * m).rem_euclid(copies * m) as u64, strand)),
            letters: raw.letters,
            is_at_ends: raw.is_at_ends,
        }
    };
    let mut events: Vec<_> = raw_events.into_iter().map(event).collect();
    // Letters that land before a position sort before a change of the letter there.
    events.sort_by_key(|event| {
        (event.copy, event.place(), event.to.is_none() && !event.range.is_empty())
    });
    events
}
