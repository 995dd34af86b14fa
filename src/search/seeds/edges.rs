//! What the seed pass keeps of a symbol, and how that follows from the symbol's parts.
//!
//! A symbol is never read whole. Its *edges* are its first and last q letters, and bounds on the
//! marks (`*`) within one footprint of each end. A pair's edges follow from its children's:
//!
//! ```text
//!             left                         right
//!  |head..*........*...*..tail|head....*..........*...tail|
//!  |<------>|      |<-------->|<-------->|      |<------->|
//!  head_marks       tail_marks head_marks        tail_marks
//!                         \_______/
//!                         crossing: the probes of `left.tail` and `right.head`
//! ```
//!
//! An occurrence across the boundary can hold only the three counts in the middle. If they reach the
//! threshold, the pair's window is solved (`OWN`). The pair takes its head from `left` and its tail
//! from `right`; where a child is shorter than a footprint, the counts beyond it are added in.
//!
//! A q-gram is held in one word with its first letter lowest, so letters are joined by shifts.

use zerocopy::{FromBytes, Immutable, IntoBytes};

use super::filter::{Filter, Probe, Probing};
use super::marks::PoolMarks;
use crate::grammar::Symbol;
use crate::grammar::pool::{reverse_complement, word_at};

/// Lengths are cut to this, which exceeds every footprint that has a filter.
const LONG: u32 = (1 << 29) - 1;
/// The symbol's edges may give marks: it is shorter than q, or has marks or a q-gram at an end.
const LOUD: u32 = 1 << 29;
/// The symbol's own window may hold a start.
pub(super) const OWN: u32 = 1 << 30;
/// That holds for the symbol or for one below it.
pub(super) const ANY: u32 = 1 << 31;

#[derive(Clone, Copy, Default, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub(super) struct Edges {
    /// The first q letters, or all of them followed by zeros.
    pub(super) head: u32,
    /// The last q letters, or all of them preceded by zeros.
    pub(super) tail: u32,
    len_and_flags: u32,
    /// At least the marks within one footprint of each end.
    pub(super) head_marks: u16,
    pub(super) tail_marks: u16,
}

impl Edges {
    #[inline(always)]
    pub(super) fn len(&self) -> u32 {
        self.len_and_flags & LONG
    }

    #[inline(always)]
    pub(super) fn has(&self, flag: u32) -> bool {
        self.len_and_flags & flag != 0
    }

    /// Between two quiet symbols there is nothing to do. Nearly all symbols are quiet.
    #[inline(always)]
    pub(super) fn is_quiet(&self) -> bool {
        !self.has(LOUD | ANY)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Joiner<'a> {
    probe: Probe<'a>,
    pub(super) probing: Probing,
    pub(super) footprint: u32,
}

impl<'a> Joiner<'a> {
    pub(super) fn new(filter: &'a Filter, footprint: u64) -> Self {
        debug_assert!(footprint <= LONG.into());
        Self { probe: filter.probe(), probing: filter.probing, footprint: footprint as u32 }
    }

    /// The marks at a boundary.
    #[inline(always)]
    pub(super) fn crossing(self, tail: u32, head: u32) -> u16 {
        let Self { probe, probing, .. } = self;
        if !probing.dense {
            return u16::from(probe.holds(tail)) + u16::from(probe.holds(head));
        }
        let mut both = u64::from(tail) | u64::from(head) << probing.width();
        let mut marks = 0;
        for _ in 1..probing.q {
            both >>= probing.bits;
            marks += u16::from(probe.holds(probing.gram(both)));
        }
        marks
    }

    /// The bits that the edge of a string of `len` letters fills.
    #[inline(always)]
    fn filled(self, len: u32) -> u32 {
        self.probing.bits * len.min(self.probing.q)
    }

    /// The tail of a string that ends in `tail` and then in `next`, which may be shorter than q.
    #[inline(always)]
    pub(super) fn tail_after(self, tail: u32, next: &Edges) -> u32 {
        (u64::from(tail) >> self.filled(next.len())) as u32 | next.tail
    }

    #[inline(always)]
    fn with_loudness(self, mut edges: Edges) -> Edges {
        let marked = edges.head_marks | edges.tail_marks != 0;
        if marked
            || self.probing.dense
            || edges.len() < self.probing.q
            || self.probe.holds(edges.head)
            || self.probe.holds(edges.tail)
        {
            edges.len_and_flags |= LOUD;
        }
        edges
    }

    /// The edges of a pair.
    #[inline(always)]
    pub(super) fn join(self, left: &Edges, right: &Edges) -> Edges {
        let len = (left.len() + right.len()).min(LONG);
        if left.is_quiet() & right.is_quiet() {
            return Edges {
                head: left.head,
                tail: right.tail,
                len_and_flags: len,
                head_marks: 0,
                tail_marks: 0,
            };
        }
        let mut joined = Edges {
            head: self
                .probing
                .gram(u64::from(left.head) | u64::from(right.head) << self.filled(left.len())),
            tail: self.tail_after(left.tail, right),
            len_and_flags: len | (left.len_and_flags | right.len_and_flags) & ANY,
            head_marks: left.head_marks,
            tail_marks: right.tail_marks,
        };
        let crossing = self.crossing(left.tail, right.head);
        let rightward = right.head_marks.saturating_add(crossing);
        let leftward = left.tail_marks.saturating_add(crossing);
        if rightward | leftward != 0 {
            if left.len() < self.footprint {
                joined.head_marks = left.head_marks.saturating_add(rightward);
            }
            if right.len() < self.footprint {
                joined.tail_marks = right.tail_marks.saturating_add(leftward);
            }
            if len >= self.footprint
                && left.tail_marks.saturating_add(rightward) >= self.probing.threshold
            {
                joined.len_and_flags |= OWN | ANY;
            }
        }
        self.with_loudness(joined)
    }

    /// By doubling. Any of the joins may stand for the run's own window.
    pub(super) fn repeat(self, base: &Edges, count: u64) -> Edges {
        debug_assert!(count > 0);
        let mut own = 0;
        let mut join = |left: &Edges, right: &Edges| {
            let joined = self.join(left, right);
            own |= joined.len_and_flags & OWN;
            joined
        };
        let mut power = (0..count.ilog2()).rev().fold(*base, |power, bit| {
            let doubled = join(&power, &power);
            if count >> bit & 1 == 1 { join(&doubled, base) } else { doubled }
        });
        power.len_and_flags |= own;
        power
    }

    /// `packed` holds the pool's `bases`.
    #[inline(always)]
    pub(super) fn leaf(
        self,
        (packed, bases): (&[u8], u64),
        marks: &PoolMarks,
        symbol: &Symbol,
        start: u64,
    ) -> Edges {
        let Self { probe, probing, footprint } = self;
        let slice_len = symbol.slice_len();
        let q = u64::from(probing.q);
        let end = start + slice_len;
        let has_last = (symbol.len - slice_len) as u32;
        let last = (probing.code(symbol.last_or_zero()) << (probing.width() - probing.bits)) as u32;
        // A slice past `bases` is on the reverse strand, which is read from the forward one.
        let gram = |at: u64| match start < bases {
            true => probing.gram(word_at(packed, at)),
            false => probing.reversed(probing.gram(word_at(packed, 2 * bases - at - q))),
        };
        let (head, tail) = if slice_len >= q {
            (gram(start), gram(end - q) >> (probing.bits * has_last) | last)
        } else {
            // The whole leaf fits in one q-gram. Two shifts allow a slice of no letters.
            let slice = match start < bases {
                true => word_at(packed, start),
                false => {
                    reverse_complement(word_at(packed, 2 * bases - end))
                        >> 1
                        >> (63 - 2 * slice_len)
                }
            };
            let head = (slice % (1 << (2 * slice_len)))
                | u64::from(last >> (probing.width() - probing.bits)) << (2 * slice_len);
            (head as u32, (head << (probing.width() - self.filled(symbol.len as u32))) as u32)
        };
        let len = symbol.len.min(LONG.into()) as u32;
        let at_last = u16::from(probing.dense && probe.holds(tail));
        let mut edges = Edges { head, tail, len_and_flags: len, head_marks: 0, tail_marks: 0 };
        let all = marks.count(start..end).saturating_add(at_last);
        if all > 0 {
            let near = slice_len.min(footprint.into());
            edges.head_marks = marks.count(start..start + near).saturating_add(at_last);
            edges.tail_marks = marks.count(end - near..end).saturating_add(at_last);
            if len >= footprint && all >= probing.threshold {
                edges.len_and_flags |= ANY;
            }
        }
        self.with_loudness(edges)
    }
}
