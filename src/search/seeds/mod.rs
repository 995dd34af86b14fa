//! The seed pass: which windows can hold an occurrence at all.
//!
//! Each symbol keeps its first and last q letters, and upper bounds on the marks within one span
//! of either end. A boundary is worth solving only if the marks around it reach the threshold.

mod filter;
mod marks;

use std::collections::VecDeque;
use std::ops::Range;

use zerocopy::{FromBytes, Immutable, IntoBytes};

pub(super) use filter::{Filter, Probing};
use marks::PoolMarks;

use crate::grammar::pool::word_at;
use crate::grammar::{Grammar, Id, Rule, Symbol};
use crate::simd::{self, Kernel};
use crate::table::Table;

/// Lengths are cut to this, which exceeds every span that has a filter.
const LONG: u32 = (1 << 30) - 1;
/// The symbol's own window may hold a start.
const OWN: u32 = 1 << 30;
/// That holds for the symbol or for one below it.
const ANY: u32 = 1 << 31;

#[derive(Clone, Copy, Default, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
struct Edges {
    /// The first q letters, or all of them followed by zeros.
    head: u32,
    /// The last q letters, or all of them preceded by zeros.
    tail: u32,
    len_and_flags: u32,
    head_marks: u16,
    tail_marks: u16,
}

impl Edges {
    #[inline(always)]
    fn len(&self) -> u32 {
        self.len_and_flags & LONG
    }
}

/// What the pass found on one top symbol of a record.
pub(super) struct Promise {
    /// The symbol's place in the record's top sequence, or the number of symbols for its end.
    pub(super) index: usize,
    /// A span that ends in this symbol and begins before it may hold a start.
    pub(super) boundary: bool,
    /// So may a span within the symbol.
    pub(super) inside: bool,
}

/// The result of the pass. Without a filter, every window is promising.
pub(super) struct Seeds<'a> {
    grammar: &'a Grammar,
    span: u64,
    filtered: Option<(Joiner<'a>, PoolMarks, Table<Edges>)>,
}

impl<'a> Seeds<'a> {
    pub(super) fn new(grammar: &'a Grammar, filter: Option<&'a Filter>, span: u64) -> Self {
        let filtered = filter.map(|filter| {
            let joiner = Joiner { filter, probing: filter.probing, span: span as u32 };
            let marks = PoolMarks::new(&grammar.pool, filter, span);
            let mut edges = Table::zeroed(grammar.symbols().len());
            simd::dispatch(SymbolPass { joiner, grammar, marks: &marks, edges: &mut edges });
            (joiner, marks, edges)
        });
        Self { grammar, span, filtered }
    }

    fn has(&self, id: Id, flag: u32) -> bool {
        self.grammar.symbol(id).len >= self.span
            && self
                .filtered
                .as_ref()
                .is_none_or(|(_, _, edges)| edges[id as usize].len_and_flags & flag != 0)
    }

    /// Whether a span within the symbol may hold a start.
    pub(super) fn inside(&self, id: Id) -> bool {
        self.has(id, ANY)
    }

    /// Whether one of the spans that a pair or run owns may.
    pub(super) fn own(&self, id: Id) -> bool {
        self.has(id, OWN)
    }

    /// The promising parts of some starts in the pool.
    pub(super) fn in_pool(&self, starts: Range<u64>) -> Vec<Range<u64>> {
        match &self.filtered {
            None => vec![starts],
            Some((joiner, marks, _)) => {
                marks.promising(starts, self.span, joiner.probing.threshold).collect()
            }
        }
    }

    /// Lists what is promising in a record, from left to right.
    pub(super) fn in_record(&self, record: usize, promises: &mut Vec<Promise>) {
        let top = self.grammar.top(record);
        promises.clear();
        if let Some((joiner, _, edges)) = &self.filtered {
            return simd::dispatch(RecordPass { joiner: *joiner, edges, top, promises });
        }
        let inside = |index: usize| top.get(index).is_some_and(|&id| self.inside(id));
        promises.extend((0..=top.len()).map(|index| Promise {
            index,
            boundary: true,
            inside: inside(index),
        }));
    }
}

/// Works out a concatenation's edges from its parts'.
#[derive(Clone, Copy)]
struct Joiner<'a> {
    filter: &'a Filter,
    probing: Probing,
    span: u32,
}

impl Joiner<'_> {
    /// The marks at a boundary.
    #[inline(always)]
    fn crossing(&self, tail: u32, head: u32) -> u16 {
        let (filter, probing) = (self.filter, self.probing);
        if !probing.dense {
            return u16::from(filter.holds(tail)) + u16::from(filter.holds(head));
        }
        let both = u64::from(tail) | u64::from(head) << probing.width();
        (1..probing.q)
            .map(|shift| u16::from(filter.holds(probing.gram(both >> (probing.bits * shift)))))
            .sum()
    }

    /// The bits that the edge of a string of `len` letters fills.
    #[inline(always)]
    fn filled(&self, len: u32) -> u32 {
        self.probing.bits * len.min(self.probing.q)
    }

    #[inline(always)]
    fn tail_after(&self, tail: u32, next: &Edges) -> u32 {
        (u64::from(tail) >> self.filled(next.len())) as u32 | next.tail
    }

    #[inline(always)]
    fn join(&self, left: &Edges, right: &Edges) -> Edges {
        let len = (left.len() + right.len()).min(LONG);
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
        let (rightward, leftward) =
            (right.head_marks.saturating_add(crossing), left.tail_marks.saturating_add(crossing));
        if rightward | leftward != 0 {
            if left.len() < self.span {
                joined.head_marks = left.head_marks.saturating_add(rightward);
            }
            if right.len() < self.span {
                joined.tail_marks = right.tail_marks.saturating_add(leftward);
            }
            if len >= self.span
                && left.tail_marks.saturating_add(rightward) >= self.probing.threshold
            {
                joined.len_and_flags |= OWN | ANY;
            }
        }
        joined
    }

    /// By doubling. Any of the joins may stand for the run's own window.
    fn repeat(&self, base: &Edges, count: u64) -> Edges {
        (0..count.ilog2()).rev().fold(*base, |power, bit| {
            let keeping_flags = |left: &Edges, right: &Edges, is_base: bool| {
                let mut joined = self.join(left, right);
                joined.len_and_flags |= if is_base { 0 } else { left.len_and_flags & OWN };
                joined
            };
            let doubled = keeping_flags(&power, &power, bit + 1 == count.ilog2());
            if count >> bit & 1 == 1 { keeping_flags(&doubled, base, false) } else { doubled }
        })
    }
}

struct SymbolPass<'a> {
    joiner: Joiner<'a>,
    grammar: &'a Grammar,
    marks: &'a PoolMarks,
    edges: &'a mut [Edges],
}

impl SymbolPass<'_> {
    #[inline(always)]
    fn leaf(&self, packed: &[u8], symbol: &Symbol, start: u64, last: Option<u8>) -> Edges {
        let Joiner { filter, probing, span } = self.joiner;
        let (bases, slice_len) = (self.grammar.pool.bases(), symbol.slice_len());
        let (end, width) = (start + slice_len, probing.width());
        let taken = slice_len.min(probing.q.into());
        let missing = width - 2 * taken as u32;
        let read = |at: u64| probing.gram(word_at(packed, at) << missing);
        let (mut head, mut tail) = match start < bases {
            true => (u64::from(read(start)) >> missing, read(end - taken)),
            false => {
                let reversed = |end: u64| {
                    probing.gram(u64::from(probing.reversed(read(2 * bases - end))) << missing)
                };
                (u64::from(reversed(start + taken)) >> missing, reversed(end))
            }
        };
        if let Some(code) = last.map(|letter| probing.code(letter)) {
            head |= code << (2 * taken);
            tail = tail >> probing.bits | (code << (width - probing.bits)) as u32;
        }
        let len = symbol.len.min(LONG.into()) as u32;
        let at_last = u16::from(probing.dense && last.is_some() && filter.holds(tail));
        let mut edges = Edges {
            head: probing.gram(head),
            tail,
            len_and_flags: len,
            head_marks: 0,
            tail_marks: 0,
        };
        let all = self.marks.count(start..end).saturating_add(at_last);
        if all > 0 {
            let near = slice_len.min(span.into());
            edges.head_marks = self.marks.count(start..start + near).saturating_add(at_last);
            edges.tail_marks = self.marks.count(end - near..end).saturating_add(at_last);
            if len >= span && all >= probing.threshold {
                edges.len_and_flags |= ANY;
            }
        }
        edges
    }
}

impl Kernel for SymbolPass<'_> {
    type Output = ();

    #[inline(always)]
    fn run(self) {
        let (symbols, packed) = (self.grammar.symbols(), self.grammar.pool.packed());
        for (id, symbol) in symbols.iter().enumerate() {
            self.edges[id] = match symbol.rule() {
                Rule::Leaf { start, last } => self.leaf(packed, symbol, start, last),
                Rule::Pair(left, right) => {
                    self.joiner.join(&self.edges[left as usize], &self.edges[right as usize])
                }
                Rule::Run(base) => self
                    .joiner
                    .repeat(&self.edges[base as usize], symbol.len / symbols[base as usize].len),
            };
        }
    }
}

struct RecordPass<'a> {
    joiner: Joiner<'a>,
    edges: &'a [Edges],
    top: &'a [Id],
    promises: &'a mut Vec<Promise>,
}

impl Kernel for RecordPass<'_> {
    type Output = ();

    #[inline(always)]
    fn run(self) {
        let Self { joiner, edges, top, promises } = self;
        let (span, threshold) = (u64::from(joiner.span), u64::from(joiner.probing.threshold));
        // The marks behind, each with a position by which they end. Positions use the cut lengths,
        // which can only keep a mark for longer.
        let (mut recent, mut behind) = (VecDeque::<(u64, u16)>::new(), 0);
        let (mut at, mut tail) = (0, 0);
        // The end of the record acts as one more symbol, an empty one.
        let end = Edges::default();
        for (index, next) in top.iter().map(|&id| &edges[id as usize]).chain([&end]).enumerate() {
            let crossing = joiner.crossing(tail, next.head);
            let inside = next.len_and_flags & ANY != 0;
            if behind > 0 || crossing | next.head_marks | next.tail_marks != 0 || inside {
                while let Some(&(_, marks)) = recent.front().filter(|&&(end, _)| end + span <= at) {
                    behind -= u64::from(marks);
                    recent.pop_front();
                }
                let boundary =
                    behind + u64::from(crossing) + u64::from(next.head_marks) >= threshold;
                if boundary || inside {
                    promises.push(Promise { index, boundary, inside });
                }
                let ends =
                    [(joiner.probing.q.min(next.len()), crossing), (next.len(), next.tail_marks)];
                for (distance, marks) in ends.into_iter().filter(|&(_, marks)| marks > 0) {
                    recent.push_back((at + u64::from(distance), marks));
                    behind += u64::from(marks);
                }
            }
            tail = joiner.tail_after(tail, next);
            at += u64::from(next.len());
        }
    }
}
