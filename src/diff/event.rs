//! What happened at one place of a reference.

use std::fmt;
use std::ops::Range;

use crate::seq::Strand;

/// The kinds of [`Event`]. Each is displayed as its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Change {
    /// The range became as many letters.
    Substitution,
    /// The range is gone.
    Deletion,
    /// The letters stand before the range, which is empty.
    Insertion,
    /// The range gave way to unrelated letters.
    Replacement,
    /// IUPAC codes in the range are letters that they stand for.
    Fill,
    /// The letters stand before `to`, and are a further copy of the range.
    Duplication,
    /// The range is reverse-complemented in place.
    Inversion,
    /// The range now stands before `to`.
    Move,
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// One change to a reference. One that lies strictly inside an inversion or a move travels with that.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event {
    /// Its kind.
    pub change: Change,
    /// The copy of the reference, counted from 1, from whose beginning its positions count.
    pub copy: u64,
    /// It starts within the reference, and ends past that if it crosses the origin.
    pub range: Range<u64>,
    /// Where a duplication or a move lands, and on which strand.
    pub to: Option<(u64, Strand)>,
    /// The new letters, on the reference's strand and as they are compared.
    pub letters: Vec<u8>,
}

impl Event {
    /// The number of its new letters, or else of its range's.
    pub fn length(&self) -> u64 {
        match self.letters.len() {
            0 => self.range.end - self.range.start,
            len => len as u64,
        }
    }

    /// Where it takes effect.
    pub(crate) fn place(&self) -> u64 {
        self.to.map_or(self.range.start, |(to, _)| to)
    }
}

/// An event anywhere along the endless reference.
pub(super) struct RawEvent {
    pub(super) change: Change,
    pub(super) range: Range<i64>,
    pub(super) to: Option<(i64, Strand)>,
    pub(super) letters: Vec<u8>,
}

impl RawEvent {
    pub(super) fn new(change: Change, range: Range<i64>, letters: Vec<u8>) -> Self {
        Self { change, range, to: None, letters }
    }

    /// Which turn of a reference of `m` letters it belongs to. Every copy has a duplication's source.
    fn turn(&self, m: i64) -> i64 {
        let landing = self.to.filter(|_| self.change == Change::Duplication);
        landing.map_or(self.range.start, |(to, _)| to).div_euclid(m)
    }
}

/// Numbers the copies so that the longest run of unchanged ones comes last, and sorts the events.
pub(super) fn numbered(drafts: Vec<RawEvent>, m: i64, copies: i64) -> Vec<Event> {
    let mut changed: Vec<_> = drafts.iter().map(|draft| draft.turn(m).rem_euclid(copies)).collect();
    changed.sort_unstable();
    let before =
        changed.last().map(|last| last - copies).into_iter().chain(changed.iter().copied());
    let first = changed.iter().zip(before).max_by_key(|&(own, before)| own - before);
    let first = first.map_or(0, |(&own, _)| own);
    let event = |draft: RawEvent| {
        let turn = draft.turn(m);
        let start = draft.range.start.rem_euclid(m);
        Event {
            change: draft.change,
            copy: (turn - first).rem_euclid(copies) as u64 + 1,
            range: start as u64..(start + draft.range.end - draft.range.start) as u64,
            to: draft
                .to
                .map(|(to, strand)| ((to - turn * m).rem_euclid(copies * m) as u64, strand)),
            letters: draft.letters,
        }
    };
    let mut events: Vec<_> = drafts.into_iter().map(event).collect();
    // What lands before a position stands before what becomes of its letter.
    events.sort_by_key(|event| {
        (event.copy, event.place(), event.to.is_none() && !event.range.is_empty())
    });
    events
}
