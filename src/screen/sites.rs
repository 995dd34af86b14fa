//! Finds the sites of a panel's seeds in the records, by one pass over the grammar.
//!
//! A seed with its flanks lies in the pool, or across one boundary that owns it. So its flanks are tested
//! once, and in the same way wherever leaves happen to end.

use std::ops::Range;

use zerocopy::{FromBytes, Immutable, IntoBytes};

use super::regions::MARGIN;
use super::seeds::{CODING, Flanked, GRAM, SeedIndex};
use crate::cancel;
use crate::cpm::starts::bridged;
use crate::grammar::pool::word_at;
use crate::grammar::walk::{GROUP, Pass, repeated, walk, warm_up};
use crate::grammar::{Grammar, Id, Reader, Rule, Source, Symbol};
use crate::seq::bases::base_code;
use crate::seq::gram_table::BloomView;
use crate::simd::vectorized;
use crate::table::Table;

/// Sites with at most this many letters between them are merged into one range.
const NEAR: u64 = 500;
const _: () = assert!(NEAR >= 2 * MARGIN as u64);
const FLANKED: u64 = Flanked::LEN as u64;
/// The letters that are kept of each end of a symbol: a flank and a q-gram.
const END: u16 = 2 * GRAM as u16;
const LONG: u16 = u16::MAX;

/// What the pass keeps of a symbol's string: enough to find the seeds across its ends.
#[derive(Clone, Copy, Default, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
struct SeedSummary {
    /// The string's first `END` letters, in two bits each and padded with zeros. `tail` has the last.
    head: u64,
    tail: u64,
    /// The string's length, capped at `LONG`.
    len: u16,
    /// Whether a seed may lie within the head, and within the tail. Few do, which spares most probes.
    has_seeds: [u8; 2],
    /// The number of the string's `SiteExtent`, counted from 1, or 0 if it has no site.
    extent: u32,
}

impl SeedSummary {
    /// The number of bits of `head`, and of `tail`, that hold letters.
    #[inline(always)]
    fn bits(&self) -> u32 {
        2 * u32::from(self.len.min(END))
    }

    /// The summary of this string and then `next`. `is_crossed` says whether a seed may lie across the join.
    #[inline(always)]
    fn joined(&self, next: &Self, is_crossed: bool) -> Self {
        let flag = |outer: &Self, inner: &Self, end: usize| {
            outer.has_seeds[end]
                | u8::from(outer.len < END) & (inner.has_seeds[end] | u8::from(is_crossed))
        };
        Self {
            head: self.head | next.head.unbounded_shl(self.bits()),
            tail: self.tail.unbounded_shr(next.bits()) | next.tail,
            len: self.len.saturating_add(next.len),
            has_seeds: [flag(self, next, 0), flag(next, self, 1)],
            extent: 0,
        }
    }

    /// The summary of a string of up to `END` letters, from their two-bit codes.
    #[inline(always)]
    fn of_codes(codes: u64, len: u64) -> Self {
        let tail = codes.unbounded_shl(u64::BITS - 2 * len as u32);
        Self { head: codes, tail, len: len as u16, ..Self::default() }
    }
}

/// The letters of a symbol from its first flanked seed to its last.
#[derive(Clone)]
struct SiteExtent {
    all: Range<u64>,
    /// The extent of the flanked seeds that lie across the symbol's own boundary.
    owned: Range<u64>,
    /// Whether any two neighbouring sites are more than `NEAR` letters apart.
    has_gaps: bool,
}

fn shifted(range: &Range<u64>, by: u64) -> Range<u64> {
    range.start + by..range.end + by
}

/// A mask whose bit `i` is set if the q-gram that begins `i` letters into `codes` may have a seed.
#[inline(always)]
fn probe<S: SeedIndex>(bloom: BloomView, codes: u64) -> u64 {
    let mut passed = 0;
    for at in 0..GRAM {
        passed |= u64::from(S::passes(bloom, (codes >> (2 * at)) as u32)) << at;
    }
    passed
}

/// Whether a seed lies within the first or the last `END` letters of a record, whose codes are `end`.
fn has_seed_in<S: SeedIndex>(index: &S, end: u64) -> bool {
    // A seed that is shorter than its q-gram may lie closer to the record's end than the q-gram can.
    let overhang = GRAM - S::SEED_BASES;
    let padded = u128::from(end) << (2 * overhang);
    (0..=GRAM + 2 * overhang).any(|shift| index.has_seed((padded >> (2 * shift)) as u32))
}

/// Tests the flanked seeds that lie across boundaries.
struct BoundaryTest<'a, S> {
    index: &'a S,
    reader: Reader<'a>,
    letters: Vec<u8>,
}

impl<S: SeedIndex> BoundaryTest<'_, S> {
    /// The extent of the `candidates` across the boundary `at` that the panel has, with flanks that agree.
    #[inline(never)]
    fn confirmed(
        &mut self,
        source: Source,
        at: u64,
        candidates: u64,
        ends: [u64; 2],
    ) -> Range<u64> {
        let both = u128::from(ends[0]) | u128::from(ends[1]) << 64;
        let has_seed = |bit: &u64| {
            candidates >> bit & 1 == 1 && self.index.has_seed((both >> (2 * bit + 2)) as u32)
        };
        let mut bits =
            (candidates.trailing_zeros().into()..=candidates.ilog2().into()).filter(has_seed);
        let Some(first) = bits.next() else { return 0..0 };
        let last = bits.next_back().unwrap_or(first);
        let start = at + first + 1 - FLANKED;
        self.letters.clear();
        self.reader.read(source, start..at + last + 1, &mut self.letters);
        let is_site = |&offset: &u64| {
            let letters = self.letters[offset as usize..][..Flanked::LEN].as_chunks::<GRAM>().0;
            let [left, gram, right] = [0, 1, 2].map(|part| CODING.of(&letters[part]));
            self.index.has_flanked(Flanked { left, gram, right })
        };
        let mut sites = (0..=last - first)
            .filter(|offset| candidates >> (first + offset) & 1 == 1)
            .filter(is_site);
        sites.next().map_or(0..0, |first| {
            start + first..start + sites.next_back().unwrap_or(first) + FLANKED
        })
    }

    /// The extent of the sites that begin in `before` and end in `after`, and the summary of both together.
    #[inline(always)]
    fn across(
        &mut self,
        source: Source,
        at: impl FnOnce() -> u64,
        before: &SeedSummary,
        after: &SeedSummary,
    ) -> (Range<u64>, SeedSummary) {
        let bloom = self.index.bloom_view();
        let crossing = probe::<S>(bloom, before.tail >> 32 | after.head << 32);
        let joined = before.joined(after, crossing != 0);
        if crossing | u64::from(before.has_seeds[1] | after.has_seeds[0]) == 0 {
            return (0..0, joined);
        }
        // Bit `i` is for the flanked seed that ends `i + 1` letters into `after`.
        let passed = (probe::<S>(bloom, before.tail)
            | crossing << GRAM
            | probe::<S>(bloom, after.head) << END)
            >> 1;
        let len = |summary: &SeedSummary| u64::from(summary.len).min(FLANKED - 1);
        match passed & u64::MAX << (FLANKED - 1 - len(before)) & ((1 << len(after)) - 1) {
            0 => (0..0, joined),
            candidates => {
                (self.confirmed(source, at(), candidates, [before.tail, after.head]), joined)
            }
        }
    }
}

/// The panel's seeds in the pool's two strands.
struct PoolSites {
    /// The starts of the flanked seeds whose flanks agree, as ranges in order.
    starts: Vec<Range<u64>>,
    /// A bit for every `GRAM` positions, which is set if any seed begins there.
    seeds: Vec<u64>,
}

impl PoolSites {
    fn new<S: SeedIndex>(grammar: &Grammar, index: &S) -> Self {
        let pool = &grammar.pool;
        let bases = pool.bases();
        let seed = GRAM as u64;
        let mut starts = Vec::new();
        let mut seeds = vec![0; (2 * bases / seed / 64 + 2) as usize];
        let mut visit = |at: u64, gram: u32| {
            if !index.has_seed(gram) {
                return;
            }
            for block in [at, 2 * bases - seed - at].map(|at| at / seed) {
                seeds[block as usize / 64] |= 1 << (block % 64);
            }
            if at >= seed && at + 2 * seed <= bases {
                let [left, right] = [at - seed, at + seed].map(|at| pool.codes(at, seed) as u32);
                let agrees = index.has_flanked(Flanked { left, gram, right });
                starts.extend(agrees.then(|| at - seed..at - seed + 1));
            }
        };
        let positions = (bases + 1).saturating_sub(seed);
        let packed = pool.packed();
        let bloom = index.bloom_view();
        let visit: &mut dyn FnMut(u64, u32) = &mut visit;
        vectorized!(for first in (0..positions).step_by(GRAM) {
            let codes = word_at(packed, first);
            let mut passed = probe::<S>(bloom, codes);
            while passed != 0 {
                let offset = u64::from(passed.trailing_zeros());
                if first + offset < positions {
                    cancel::check();
                    visit(first + offset, (codes >> (2 * offset)) as u32);
                }
                passed &= passed - 1;
            }
        });
        let forward: Vec<_> = bridged(starts, seed).collect();
        let last = (2 * bases + 1).saturating_sub(FLANKED);
        let reverse = forward.iter().rev().map(|starts| last - starts.end..last - starts.start);
        Self { starts: forward.iter().cloned().chain(reverse).collect(), seeds }
    }

    /// Whether a seed may lie within the `END` letters from a position.
    #[inline(always)]
    fn may_have_seed(&self, at: u64) -> bool {
        let is_set = |block: u64| self.seeds[block as usize / 64] >> (block % 64) & 1 == 1;
        is_set(at / GRAM as u64) | is_set(at / GRAM as u64 + 1)
    }

    /// The ranges of the sites that lie wholly in a leaf, counted from the leaf's beginning.
    fn in_leaf(&self, leaf: &Symbol, start: u64) -> impl Iterator<Item = Range<u64>> {
        let end = start + (leaf.slice_len() + 1).saturating_sub(FLANKED);
        let first = match start < end {
            true => self.starts.partition_point(|starts| starts.end <= start),
            false => self.starts.len(),
        };
        let within = self.starts[first..].iter().take_while(move |starts| starts.start < end);
        within.map(move |starts| {
            starts.start.max(start) - start..starts.end.min(end) - start + FLANKED - 1
        })
    }
}

struct SitePass<'a, S> {
    grammar: &'a Grammar,
    pool: PoolSites,
    test: BoundaryTest<'a, S>,
    extents: Vec<SiteExtent>,
}

impl<S> SitePass<'_, S> {
    /// Stores the extent of some sites, which come in order. Gives its number, or 0 if there are none.
    fn keep(
        &mut self,
        parts: impl Iterator<Item = Range<u64>>,
        owned: Range<u64>,
        has_gaps: bool,
    ) -> u32 {
        let mut groups = bridged(parts, NEAR);
        let Some(first) = groups.next() else { return 0 };
        let last = groups.last();
        let has_gaps = has_gaps || last.is_some();
        let all = first.start..last.map_or(first.end, |last| last.end);
        self.extents.push(SiteExtent { all, owned, has_gaps });
        self.extents.len() as u32
    }

    fn extent(&self, summary: &SeedSummary) -> SiteExtent {
        let none = SiteExtent { all: 0..0, owned: 0..0, has_gaps: false };
        summary.extent.checked_sub(1).map_or(none, |number| self.extents[number as usize].clone())
    }
}

impl<S: SeedIndex> Pass for SitePass<'_, S> {
    type Summary = SeedSummary;

    #[inline(always)]
    fn leaf(&mut self, id: Id, symbol: &Symbol, start: u64) -> SeedSummary {
        // Only nucleotide samples need the pass, and those have no text.
        if self.grammar.text_slice(symbol).is_some() {
            return SeedSummary::of_codes(0, 0);
        }
        let len = symbol.slice_len();
        let codes = |at: u64, count: u64| {
            if count > 0 { self.grammar.pool.codes(start + at, count) } else { 0 }
        };
        let kept = len.min(END.into());
        let half = kept.min(GRAM as u64);
        let end_from = |at: u64| {
            SeedSummary::of_codes(codes(at, half) | codes(at + half, kept - half) << 32, kept)
        };
        let mut summary = SeedSummary {
            tail: end_from(len - kept).tail,
            len: len.min(LONG.into()) as u16,
            has_seeds: [0, len - kept].map(|at| self.pool.may_have_seed(start + at).into()),
            ..end_from(0)
        };
        let mut owned = 0..0;
        if symbol.len > len {
            let slice = summary;
            let last = SeedSummary::of_codes(base_code(symbol.last_or_zero()).into(), 1);
            let bloom = self.test.index.bloom_view();
            let tail = slice.joined(&last, false).tail;
            summary = slice.joined(&last, S::passes(bloom, (tail >> 32) as u32));
            if symbol.len >= FLANKED && S::passes(bloom, tail as u32) {
                owned = self.test.confirmed(Source::Symbol(id), len, 1, [slice.tail, last.head]);
            }
        }
        let mut parts: Vec<_> = self.pool.in_leaf(symbol, start).collect();
        parts.extend(Some(owned.clone()).filter(|owned| !owned.is_empty()));
        if !parts.is_empty() {
            summary.extent = self.keep(parts.into_iter(), owned, false);
        }
        summary
    }

    #[inline(always)]
    fn pair(&mut self, id: Id, left: &SeedSummary, right: &SeedSummary) -> SeedSummary {
        let grammar = self.grammar;
        let middle = || grammar.symbol(grammar.symbol(id).child_ids()[0]).len;
        let (owned, mut summary) = self.test.across(Source::Symbol(id), middle, left, right);
        if left.extent + right.extent > 0 || !owned.is_empty() {
            let [left, right] = [left, right].map(|child| self.extent(child));
            let parts = [left.all, owned.clone(), shifted(&right.all, middle())];
            summary.extent = self.keep(parts.into_iter(), owned, left.has_gaps || right.has_gaps);
        }
        summary
    }

    /// A run that may have a site is taken whole.
    #[inline(always)]
    fn run(&mut self, id: Id, base: &SeedSummary, copies: u64) -> SeedSummary {
        let join = |left: &SeedSummary, right: &SeedSummary| left.joined(right, true);
        let len = self.grammar.symbol(id).len;
        // Each flanked seed has a copy that begins in the first copy of the base.
        let rest = repeated(base, copies - 1, join);
        let (crossing, mut summary) =
            self.test.across(Source::Symbol(id), || len / copies, base, &rest);
        if base.extent > 0 || !crossing.is_empty() {
            summary.extent = self.keep(std::iter::once(0..len), 0..0, false);
        }
        summary
    }
}

/// The sites of a panel in each symbol of a grammar.
pub(super) struct SeedSites<'a, S> {
    pass: SitePass<'a, S>,
    summaries: Table<SeedSummary>,
}

enum Descent {
    Symbol { id: Id, at: u64 },
    Letters(Range<u64>),
}

impl<'a, S: SeedIndex> SeedSites<'a, S> {
    pub(super) fn new(grammar: &'a Grammar, index: &'a S) -> Self {
        let test = BoundaryTest { index, reader: Reader::new(grammar), letters: Vec::new() };
        let mut pass =
            SitePass { grammar, pool: PoolSites::new(grammar, index), test, extents: Vec::new() };
        let borrowed = &mut pass;
        let summaries = vectorized!(walk(grammar, borrowed));
        Self { pass, summaries }
    }

    /// Adds to `found` the ranges of the sites of a symbol that begins at position `at`.
    fn descend(&self, id: Id, at: u64, found: &mut Vec<Range<u64>>) {
        let grammar = self.pass.grammar;
        let mut stack = vec![Descent::Symbol { id, at }];
        while let Some(step) = stack.pop() {
            let (id, at) = match step {
                Descent::Symbol { id, at } => (id, at),
                Descent::Letters(letters) => {
                    found.push(letters);
                    continue;
                }
            };
            let extent = self.pass.extent(&self.summaries[id as usize]);
            let symbol = grammar.symbol(id);
            match symbol.rule() {
                Rule::Leaf { start, .. } if extent.has_gaps => {
                    let parts = self.pass.pool.in_leaf(&symbol, start).chain([extent.owned]);
                    found.extend(parts.map(|letters| shifted(&letters, at)));
                }
                Rule::Pair(left, right) if extent.has_gaps => stack.extend([
                    Descent::Symbol { id: right, at: at + grammar.symbol(left).len },
                    Descent::Letters(shifted(&extent.owned, at)),
                    Descent::Symbol { id: left, at },
                ]),
                _ => found.push(shifted(&extent.all, at)),
            }
        }
    }

    /// Stretches of a record, in order, that hold every seed of the panel whose flanks agree.
    pub(super) fn in_record(&self, record: usize) -> Vec<Range<u64>> {
        cancel::check();
        let SitePass { grammar, test: BoundaryTest { index, .. }, .. } = self.pass;
        let mut test = BoundaryTest { index, reader: Reader::new(grammar), letters: Vec::new() };
        let mut found = Vec::new();
        let borrowed = &mut found;
        let symbols = grammar.symbols();
        let (behind, at) = vectorized!({
            let mut behind = SeedSummary::default();
            let mut at = 0;
            for group in grammar.top(record).chunks(GROUP) {
                warm_up(&self.summaries, group.iter().copied());
                for &id in group {
                    let next = &self.summaries[id as usize];
                    let across;
                    (across, behind) = test.across(Source::Record(record), || at, &behind, next);
                    borrowed.extend(Some(across).filter(|letters| !letters.is_empty()));
                    if next.extent > 0 {
                        self.descend(id, at, borrowed);
                    }

                    at += if next.len < LONG { next.len.into() } else { symbols[id as usize].len };
                }
            }
            (behind, at)
        });
        // At the ends a flank is cut short, so the seed alone decides.
        let has_seed = |side: usize, end: u64| {
            (behind.has_seeds[side] > 0 || S::SEED_BASES < GRAM) && has_seed_in(index, end)
        };
        let kept = at.min(END.into());
        found.extend(has_seed(0, behind.head).then_some(0..kept));
        found.extend(has_seed(1, behind.tail).then_some(at - kept..at));
        found.retain(|letters| !letters.is_empty());
        found.sort_by_key(|letters| letters.start);
        bridged(found, NEAR).collect()
    }
}
