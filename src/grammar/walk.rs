//! The walk over all symbols, from the leaves up, and the letters on both sides of their boundaries.
//!
//! A symbol is never read whole. A pass keeps a few bytes for each, which follow from its children's.

use zerocopy::{FromBytes, Immutable, IntoBytes};

use crate::cancel;
use crate::grammar::pool::word_at;
use crate::grammar::{Grammar, Id, PoolView, Rule, Symbol};
use crate::seq::Coding;
use crate::seq::bases::reverse_complement;
use crate::table::Table;

/// Symbols are taken 64 at a time, so that their cache misses overlap.
pub(crate) const GROUP: usize = u64::BITS as usize;
/// Lengths are cut to `LONG` letters, which exceeds every footprint that has a filter.
pub(crate) const LONG: u32 = (1 << 29) - 1;

/// What a pass makes of each kind of symbol. Its methods are `#[inline(always)]`.
pub(crate) trait Pass {
    type Summary: Copy + FromBytes + IntoBytes + Immutable;

    fn leaf(&mut self, id: Id, symbol: &Symbol, start: u64) -> Self::Summary;

    fn pair(&mut self, id: Id, left: &Self::Summary, right: &Self::Summary) -> Self::Summary;

    fn run(&mut self, id: Id, base: &Self::Summary, copies: u64) -> Self::Summary;
}

/// Runs a pass over a grammar, and returns each symbol's summary.
#[inline(always)]
pub(crate) fn walk<P: Pass>(grammar: &Grammar, pass: &mut P) -> Table<P::Summary> {
    let symbols = grammar.symbols();
    let mut table = Table::<P::Summary>::zeroed(symbols.len());
    let summaries = &mut table[..];
    // In an archive the leaves come first. A separate loop for them keeps more in registers.
    let mut leaves = 0;
    for (symbol, summary) in symbols.iter().zip(summaries.iter_mut()) {
        let Rule::Leaf { start, .. } = symbol.rule() else { break };
        *summary = pass.leaf(leaves as Id, symbol, start);
        leaves += 1;
    }
    for (first, group) in (leaves as Id..).step_by(GROUP).zip(symbols[leaves..].chunks(GROUP)) {
        cancel::check();
        warm_up(summaries, group.iter().map(|symbol| symbol.child_ids()[0]));
        warm_up(summaries, group.iter().map(|symbol| symbol.child_ids()[1]));
        for (id, symbol) in (first..).zip(group) {
            let of = |child: Id| &summaries[child as usize];
            summaries[id as usize] = match symbol.rule() {
                Rule::Pair(left, right) => pass.pair(id, of(left), of(right)),
                Rule::Run(base) => pass.run(id, of(base), symbol.len / symbols[base as usize].len),
                Rule::Leaf { .. } => unreachable!("an archive's leaves come first"),
            };
        }
    }
    table
}

/// Reads the summaries of some symbols in a tight loop, so that their cache misses overlap.
#[inline(always)]
pub(crate) fn warm_up<S: IntoBytes + Immutable>(summaries: &[S], ids: impl Iterator<Item = Id>) {
    let mut bits = 0;
    for id in ids {
        bits ^= summaries.get(id as usize).map_or(0, |summary| summary.as_bytes()[0]);
    }
    std::hint::black_box(bits);
}

/// The summary of a run, by doubling.
pub(crate) fn repeated<S: Copy>(base: &S, copies: u64, mut join: impl FnMut(&S, &S) -> S) -> S {
    (0..copies.ilog2()).rev().fold(*base, |power, bit| {
        let doubled = join(&power, &power);
        if copies >> bit & 1 == 1 { join(&doubled, base) } else { doubled }
    })
}

/// The two ends of a string.
#[derive(Clone, Copy, Default, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub(crate) struct Ends {
    /// The first q letters, or all of them followed by zeros.
    pub(crate) head: u32,
    /// The last q letters, or all of them preceded by zeros.
    pub(crate) tail: u32,
    /// The length, cut to `LONG`. A pass may keep flags in the bits above.
    pub(crate) len_and_flags: u32,
}

impl Ends {
    /// The ends of a leaf whose slice begins at `start` in the pool. A leaf of text that the view lacks counts
    /// as empty.
    #[inline(always)]
    pub(crate) fn of_leaf(coding: Coding, pool: PoolView, symbol: &Symbol, start: u64) -> Self {
        let PoolView { packed, bases, text } = pool;
        let slice_len = symbol.slice_len();
        if start >= 2 * bases && slice_len > 0 {
            let first = (start - 2 * bases) as usize;
            return Self::of_text(
                coding,
                text.get(first..first + slice_len as usize).unwrap_or_default(),
            );
        }
        let end = start + slice_len;
        let last = coding.code(symbol.last_or_zero());
        let len = symbol.len.min(LONG.into()) as u32;
        if slice_len >= coding.len() {
            // A slice past `bases` is on the reverse strand, which is read from the forward one.
            let gram = |at: u64| match start < bases {
                true => coding.gram(word_at(packed, at)),
                false => {
                    coding.mirrored(coding.gram(word_at(packed, 2 * bases - at - coding.len())))
                }
            };
            let has_last = (symbol.len - slice_len) as u32;
            let tail = gram(end - coding.len()) >> (coding.bits * has_last)
                | last << (coding.width() - coding.bits);
            return Self { head: gram(start), tail, len_and_flags: len };
        }
        // The whole leaf fits in one q-gram. Two shifts allow a slice of no letters.
        let slice = match start < bases {
            true => word_at(packed, start),
            false => {
                reverse_complement(word_at(packed, 2 * bases - end)) >> 1 >> (63 - 2 * slice_len)
            }
        };
        let head = (slice % (1 << (2 * slice_len))) | u64::from(last) << (2 * slice_len);
        let tail = head << (coding.width() - coding.bits * len);
        Self { head: head as u32, tail: tail as u32, len_and_flags: len }
    }

    #[inline(never)]
    fn of_text(coding: Coding, text: &[u8]) -> Self {
        let len = text.len().min(coding.q as usize);
        let zeros = coding.width() - coding.bits * len as u32;
        Self {
            head: coding.of(&text[..len]).unbounded_shr(zeros),
            tail: coding.of(&text[text.len() - len..]),
            len_and_flags: text.len().min(LONG as usize) as u32,
        }
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> u32 {
        self.len_and_flags & LONG
    }

    /// The bits that the string fills in a q-gram.
    #[inline(always)]
    fn filled(&self, coding: Coding) -> u32 {
        coding.bits * self.len().min(coding.q)
    }

    /// The last q letters of a string that ends in `tail` and then in the string of `self`.
    #[inline(always)]
    pub(crate) fn tail_after(&self, coding: Coding, tail: u32) -> u32 {
        (u64::from(tail) >> self.filled(coding)) as u32 | self.tail
    }

    /// The ends of the string of `self` followed by the string of `next`, with no flags.
    #[inline(always)]
    pub(crate) fn joined(&self, coding: Coding, next: &Self) -> Self {
        Self {
            head: coding.gram(u64::from(self.head) | u64::from(next.head) << self.filled(coding)),
            tail: next.tail_after(coding, self.tail),
            len_and_flags: (self.len() + next.len()).min(LONG),
        }
    }
}

/// The q-gram that begins `back` letters before the boundary between `tail` and `head`.
#[inline(always)]
pub(crate) fn gram_across(coding: Coding, tail: u32, head: u32, back: u32) -> u32 {
    let both = u64::from(tail) | u64::from(head) << coding.width();
    coding.gram(both >> (coding.width() - coding.bits * back))
}
