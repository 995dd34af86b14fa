//! The pool of bases while it grows, in chunks that no match leaves.
//!
//! A chunk is a stretch that was new. Its neighbour in the pool has nothing to do with it, and a match that
//! ran on by chance would spell the stretch's later copies otherwise than the first.

use std::ops::Range;

use super::packed::{Packed, WORD, agreeing};
use crate::grammar::Grammar;

/// Places on the reverse strand count down from `FAR` until the pool's length is known: `FAR - e` reads
/// backwards from the pool's position `e`.
const FAR: u64 = 1 << 47;
/// A place that is on neither strand, and stays so when a record's length is added.
pub(super) const NOWHERE: u64 = FAR / 2;
/// A long match looks for its chunk's end after this many bases.
const STRETCH: u64 = 128 * WORD;

/// The same point between two bases, on the other strand.
pub(in crate::builder) fn mirror(place: u64) -> u64 {
    FAR.wrapping_sub(place)
}

#[derive(Default)]
pub(super) struct Chunks {
    pub(super) bases: Packed,
    /// A bit for each point between two bases, which is set where a chunk begins. Points past the last
    /// word have none.
    borders: Vec<u64>,
}

impl Chunks {
    /// The pool of an archive. A leaf that reaches further than all before it was new, and so ends a chunk.
    pub(super) fn of(grammar: &Grammar) -> Self {
        let len = grammar.pool.bases();
        let mut chunks = Self {
            bases: Packed { bytes: grammar.pool.packed().into(), len },
            borders: Vec::new(),
        };
        let mut reach = 0;
        for slice in grammar.symbols().iter().filter_map(|symbol| symbol.slice()) {
            if (reach + 1..=len).contains(&slice.end) {
                reach = slice.end;
                chunks.mark(reach);
            }
        }
        chunks
    }

    pub(super) fn len(&self) -> u64 {
        self.bases.len
    }

    fn mark(&mut self, point: u64) {
        let word = (point / 64) as usize;
        self.borders.resize(self.borders.len().max(word + 1), 0);
        self.borders[word] |= 1 << (point % 64);
    }

    pub(super) fn begin_chunk(&mut self) {
        self.mark(self.len());
    }

    /// How many bases a strand has from `place` on.
    #[inline(always)]
    pub(super) fn left_on_strand(&self, place: u64) -> u64 {
        match mirror(place) {
            _ if place <= self.len() => self.len() - place,
            end if end <= self.len() => end,
            _ => 0,
        }
    }

    /// The `count` bases from `place`, which its strand has. `count` is 1 to [`WORD`].
    #[inline(always)]
    pub(super) fn get(&self, place: u64, count: u64) -> u64 {
        match place < NOWHERE {
            true => self.bases.get(place, count),
            false => self.bases.get_reversed(mirror(place), count),
        }
    }

    /// How many of `most` bases from `place` come before the next chunk. The strand has them all.
    #[inline(always)]
    fn within_chunk(&self, place: u64, most: u64) -> u64 {
        let word = |point: u64| self.borders.get((point / 64) as usize).copied().unwrap_or(0);
        let mut len = 1;
        while len < most {
            let (clear, seen) = if place < NOWHERE {
                let point = place + len;
                ((word(point) >> (point % 64)).trailing_zeros(), 64 - point % 64)
            } else {
                let point = mirror(place) - len;
                ((word(point) << (63 - point % 64)).leading_zeros(), point % 64 + 1)
            };
            if clear < 64 {
                return most.min(len + u64::from(clear));
            }
            len += seen;
        }
        most
    }

    /// How many of `most` bases agree with one chunk from `place`. `bases` is as for [`agreeing`].
    #[inline(always)]
    fn matching(&self, place: u64, most: u64, bases: impl Fn(u64, u64) -> u64) -> u64 {
        let most = most.min(self.left_on_strand(place));
        let mut done = 0;
        loop {
            let from = place + done;
            let ours = |more, count| bases(done + more, count);
            let len = match place < NOWHERE {
                true => agreeing(STRETCH.min(most - done), ours, |more, count| {
                    self.bases.get(from + more, count)
                }),
                false => agreeing(STRETCH.min(most - done), ours, |more, count| {
                    self.bases.get_reversed(mirror(from) - more, count)
                }),
            };
            let len = self.within_chunk(from, len);
            if len < STRETCH {
                return done + len;
            }
            // The next stretch begins a base early, so that it sees a border between the two.
            done += len - 1;
        }
    }

    /// How far `text[range]` agrees with a chunk from `place`.
    pub(super) fn ahead(&self, place: u64, text: &Packed, range: Range<u64>) -> u64 {
        self.matching(place, range.end - range.start, |done, count| {
            text.get(range.start + done, count)
        })
    }

    /// How far `text[range]` agrees with the chunk that has `place`, before that and counting from the end.
    pub(super) fn behind(&self, place: u64, text: &Packed, range: Range<u64>) -> u64 {
        let bases = |done, count| text.get_reversed(range.end - done, count);
        self.going_on(mirror(place), range.end - range.start, bases)
    }

    /// How many of `most` bases agree with the chunk that a match has come along up to `place`.
    pub(super) fn going_on(&self, place: u64, most: u64, bases: impl Fn(u64, u64) -> u64) -> u64 {
        let point = place.min(mirror(place));
        let is_border = self
            .borders
            .get((point / 64) as usize)
            .is_some_and(|word| word >> (point % 64) & 1 == 1);
        if is_border { 0 } else { self.matching(place, most, bases) }
    }

    /// How many bases of `place`'s chunk, up to `most`, a match that has come up to `end` would go on with.
    pub(super) fn shared(&self, end: u64, place: u64, most: u64) -> u64 {
        let most = self.within_chunk(place, most.min(self.left_on_strand(place)));
        self.going_on(end, most, |done, count| self.get(place + done, count))
    }
}
