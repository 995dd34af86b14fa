//! Checks and extends candidates, and keeps the matches that are worth their symbols.
//!
//! zstd codes a short repeat in fewer bits than two more leaves take, and a match also robs it of context. So a
//! match must be long, unless it lies among others, as between the edits of a new version.

use std::collections::VecDeque;
use std::ops::Range;

use super::anchors::Candidate;
use crate::error::Result;

/// The shortest match up to `NEARBY` bytes after a match of `LONG` bytes.
const SHORTEST_NEARBY: u64 = 128;
const NEARBY: u64 = 1 << 14;
const LONG: u64 = 1 << 10;
/// The shortest match there that resumes the last one, by skipping fewer than `LONG` bytes on either side.
const SHORTEST_RESUMED: u64 = 32;
/// Bytes are compared in stretches that grow from the first length to the last.
const FIRST_STRETCH: u64 = 1 << 6;
const LONGEST_STRETCH: u64 = 1 << 14;

/// The bytes of `range` repeat those from `distance` before them.
#[derive(Clone)]
pub(super) struct Match {
    pub(super) range: Range<u64>,
    pub(super) distance: u64,
}

/// Appends a range of the text that lies before the window.
pub(super) type ReadOlder<'r> = dyn FnMut(Range<u64>, &mut Vec<u8>) -> Result<()> + 'r;

/// The last bytes of the text, and a way to read the older ones.
pub(super) struct Window<'w> {
    pub(super) bytes: &'w [u8],
    /// The position of the first of `bytes`.
    pub(super) start: u64,
    pub(super) read_older: &'w mut ReadOlder<'w>,
    pub(super) scratch: Vec<u8>,
}

impl Window<'_> {
    fn end(&self) -> u64 {
        self.start + self.bytes.len() as u64
    }

    /// The bytes of `range`, which is in the window, and those from `distance` before.
    #[inline]
    fn with_earlier(&mut self, range: Range<u64>, distance: u64) -> Result<(&[u8], &[u8])> {
        let local = |range: Range<u64>| {
            &self.bytes[range.start.saturating_sub(self.start) as usize
                ..range.end.saturating_sub(self.start) as usize]
        };
        let earlier = range.start - distance..range.end - distance;
        if earlier.start >= self.start {
            return Ok((local(range), local(earlier)));
        }
        self.scratch.clear();
        (self.read_older)(earlier.start..earlier.end.min(self.start), &mut self.scratch)?;
        self.scratch.extend_from_slice(local(earlier));
        Ok((local(range), &self.scratch))
    }

    /// Up to where the bytes from `at` on repeat those from `distance` before.
    fn agreeing_up_to(&mut self, mut at: u64, distance: u64) -> Result<u64> {
        let mut stretch = FIRST_STRETCH;
        while at < self.end() {
            let (ours, theirs) = self.with_earlier(at..self.end().min(at + stretch), distance)?;
            if ours != theirs {
                return Ok(at + equal_len(ours, theirs) as u64);
            }
            at += ours.len() as u64;
            stretch = LONGEST_STRETCH.min(2 * stretch);
        }
        Ok(at)
    }

    /// From where the bytes before `at` repeat those from `distance` before.
    fn agreeing_from(&mut self, mut at: u64, distance: u64) -> Result<u64> {
        let first = self.start.max(distance);
        let mut stretch = FIRST_STRETCH;
        while at > first {
            let (ours, theirs) =
                self.with_earlier(at.saturating_sub(stretch).max(first)..at, distance)?;
            if ours != theirs {
                return Ok(at - equal_len_at_end(ours, theirs) as u64);
            }
            at -= ours.len() as u64;
            stretch = LONGEST_STRETCH.min(2 * stretch);
        }
        Ok(at)
    }
}

/// How many of the first bytes of two equally long strings are equal.
fn equal_len(a: &[u8], b: &[u8]) -> usize {
    let words = a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0).take_while(|(a, b)| a == b);
    let len = 8 * words.count();
    len + a[len..].iter().zip(&b[len..]).take_while(|(a, b)| a == b).count()
}

fn equal_len_at_end(a: &[u8], b: &[u8]) -> usize {
    let words = a.as_rchunks::<8>().1.iter().rev().zip(b.as_rchunks::<8>().1.iter().rev());
    let len = 8 * words.take_while(|(a, b)| a == b).count();
    len + a.iter().rev().zip(b.iter().rev()).skip(len).take_while(|(a, b)| a == b).count()
}

/// The matches that are not yet in the grammar, in order.
#[derive(Default)]
pub(super) struct Matches {
    pub(super) waiting: VecDeque<Match>,
    /// Up to where shorter matches are taken.
    nearby_until: u64,
    /// The end and the distance of the last match that was found.
    last: (u64, u64),
}

impl Matches {
    /// Extends the last match, if it was cut short by the window's `old_end`.
    pub(super) fn resume(&mut self, window: &mut Window, old_end: u64) -> Result<()> {
        if let Some(last) = self.waiting.back_mut().filter(|last| last.range.end == old_end) {
            last.range.end = window.agreeing_up_to(old_end, last.distance)?;
            self.last.0 = last.range.end;
            self.nearby_until = last.range.end + NEARBY;
        }
        Ok(())
    }

    /// Takes a candidate's match if it has `shortest` bytes, or fewer among other matches.
    #[inline]
    pub(super) fn consider(
        &mut self,
        window: &mut Window,
        candidate: Candidate,
        shortest: u64,
    ) -> Result<()> {
        let Candidate { source, at } = candidate;
        let (last_end, last_distance) = self.last;
        if at <= last_end {
            return Ok(());
        }
        let distance = at - source;
        let start = window.agreeing_from(at, distance)?;
        let end = window.agreeing_up_to(at, distance)?;
        let shortest = shortest.min(match () {
            _ if at > self.nearby_until => shortest,
            _ if distance.abs_diff(last_distance) < LONG && start < last_end + LONG => {
                SHORTEST_RESUMED
            }
            _ => SHORTEST_NEARBY,
        });
        if end - start < shortest {
            return Ok(());
        }
        if end - start >= LONG {
            self.nearby_until = end + NEARBY;
        }
        while self.waiting.pop_back_if(|last| start <= last.range.start).is_some() {}
        let start = self.waiting.back().map_or(start, |last| start.max(last.range.end));
        self.waiting.push_back(Match { range: start..end, distance });
        self.last = (end, distance);
        Ok(())
    }
}
