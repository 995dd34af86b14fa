//! The letters between the pool's whole blocks, as blocks of their own.
//!
//! A leaf seldom begins or ends where a block of the pool does. Its *loose* letters at each end belong to no
//! block, and where variation is dense those are most letters. As with line ends in `grep`, the boundary between
//! two symbols owns the *gap* between the last block on its left and the first on its right.
//!
//! ```text
//!          left child        |       right child
//!   head [block][block] tail | head [block] tail
//!                       '---gap---'
//! ```
//!
//! A gap is one or two *parts*, each of up to a block's length. Symbols without any block hand their letters on,
//! until there are more than fit in a part.

use std::ops::Range;

use ahash::AHashMap;
use zerocopy::{FromBytes, Immutable, IntoBytes};

use super::blocks::whole_blocks;
use crate::cancel;
use crate::grammar::walk::{GROUP, Pass, walk, warm_up};
use crate::grammar::{Grammar, Id, Symbol};
use crate::seq::bases::{BASES, base_code};
use crate::table::Table;

/// A shorter part nearly always stands in the pattern, and so is not worth scoring.
const SHORTEST_PART: u8 = 8;

/// Up to 32 bases, the first lowest.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Part {
    pub(super) codes: u64,
    pub(super) len: u8,
}

impl Part {
    /// The first `len` bases of two parts together, and the rest.
    #[inline(always)]
    fn recut([left, right]: [Self; 2], len: u8) -> [Self; 2] {
        let codes = u128::from(left.codes) | u128::from(right.codes) << (2 * left.len);
        let first = Self { codes: (codes % (1 << (2 * len))) as u64, len };
        [first, Self { codes: (codes >> (2 * len)) as u64, len: left.len + right.len - len }]
    }
}

/// What a symbol or a boundary between top symbols owns. A run owns no part, and has here the lengths of its
/// base's head and tail.
#[derive(Clone, Copy, Default, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub(super) struct Gap {
    /// The parts' numbers. Number 0 stands for all that are not scored.
    pub(super) parts: [u32; 2],
    pub(super) lens: [u8; 2],
    /// How many letters before the boundary the gap begins.
    pub(super) before: u16,
}

/// The loose letters at a string's head and tail.
#[derive(Clone, Copy, Default, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
struct LooseEnds {
    codes: [u64; 2],
    lens: [u8; 2],
    /// 0 if the string has no block or part. Its head and its tail are then both the whole string.
    has_inside: u8,
    padding: [u8; 5],
}

impl LooseEnds {
    #[inline(always)]
    fn around_inside(ends: [Part; 2]) -> Self {
        Self {
            codes: ends.map(|end| end.codes),
            lens: ends.map(|end| end.len),
            has_inside: 1,
            padding: [0; 5],
        }
    }

    #[inline(always)]
    fn all(letters: Part) -> Self {
        Self { has_inside: 0, ..Self::around_inside([letters; 2]) }
    }

    #[inline(always)]
    fn ends(&self) -> [Part; 2] {
        [0, 1].map(|end| Part { codes: self.codes[end], len: self.lens[end] })
    }
}

/// The gaps of a grammar, for blocks of one length. No pattern has a part in them.
pub(in crate::search) struct Gaps {
    /// The gap of each symbol, and then the gap before each top symbol.
    gaps: Table<Gap>,
    symbols: usize,
    /// The distinct parts.
    pub(super) parts: Vec<Part>,
}

impl Gaps {
    /// `is_cut_evenly` says whether a part can be scored that is shorter than a block.
    pub(super) fn new(grammar: &Grammar, block_len: u64, is_cut_evenly: bool) -> Self {
        let symbols = grammar.symbol_count();
        let mut cutter = Cutter {
            grammar,
            block_len: block_len as u8,
            shortest_part: if is_cut_evenly { SHORTEST_PART } else { block_len as u8 },
            numbers: AHashMap::with_capacity(grammar.leaf_count()),
            found: Self {
                gaps: Table::zeroed(symbols + grammar.top_count()),
                symbols,
                parts: vec![Part::default()],
            },
        };
        let ends = walk(grammar, &mut cutter);
        for record in 0..grammar.record_count() {
            cancel::check();
            let mut so_far = LooseEnds::default();
            let mut owners = grammar.top_range(record);
            for group in grammar.top(record).chunks(GROUP) {
                warm_up(&ends, group.iter().copied());
                for (&id, top) in group.iter().zip(&mut owners) {
                    so_far = cutter.join(symbols + top, &so_far, &ends[id as usize]);
                }
            }
        }
        cutter.found
    }

    #[inline(always)]
    pub(super) fn of_symbol(&self, id: Id) -> Gap {
        self.gaps[id as usize]
    }

    /// The gap before a top symbol, which is given by its place among those of all records.
    #[inline(always)]
    pub(super) fn before_top(&self, top: usize) -> Gap {
        self.gaps[self.symbols + top]
    }
}

/// Whether a leaf ends in a letter that no part can hold.
#[inline(always)]
pub(super) fn ends_in_other_letter(leaf: &Symbol) -> bool {
    leaf.len > leaf.slice_len() && !BASES.contains(&leaf.last_or_zero())
}

struct Cutter<'g> {
    grammar: &'g Grammar,
    block_len: u8,
    shortest_part: u8,
    numbers: AHashMap<Part, u32>,
    found: Gaps,
}

impl Cutter<'_> {
    #[inline(always)]
    fn own(&mut self, owner: usize, parts: [Part; 2], before: u8) {
        let mut numbers = [0; 2];
        for (number, part) in numbers.iter_mut().zip(parts) {
            let all = &mut self.found.parts;
            if part.len >= self.shortest_part && all.len() < u32::MAX as usize {
                *number = *self.numbers.entry(part).or_insert_with(|| {
                    all.push(part);
                    all.len() as u32 - 1
                });
            }
        }
        self.found.gaps[owner] =
            Gap { parts: numbers, lens: parts.map(|part| part.len), before: before.into() };
    }

    #[inline(always)]
    fn join(&mut self, owner: usize, left: &LooseEnds, right: &LooseEnds) -> LooseEnds {
        let [head, before] = left.ends();
        let [after, tail] = right.ends();
        let len = before.len + after.len;
        let most = self.block_len;
        let recut = |first: u8| Part::recut([before, after], first);
        let none = Part::default();
        LooseEnds::around_inside(match (left.has_inside != 0, right.has_inside != 0) {
            (true, true) => {
                let first = if len <= most { len } else { len.div_ceil(2).max(self.shortest_part) };
                self.own(owner, recut(first), before.len);
                [head, tail]
            }
            (false, false) if len <= most => return LooseEnds::all(recut(len)[0]),
            (true, false) if len <= most => [head, recut(len)[0]],
            (false, true) if len <= most => [recut(len)[0], tail],
            (false, true) => {
                let [head, part] = recut(len - most);
                self.own(owner, [part, none], most - after.len);
                [head, tail]
            }
            (has_head, false) => {
                let [part, tail] = recut(most);
                self.own(owner, [part, none], before.len);
                [if has_head { head } else { none }, tail]
            }
        })
    }

    /// Up to a block's length of the pool's bases.
    #[inline(always)]
    fn read(&self, bases: Range<u64>) -> Part {
        let middle = bases.start.midpoint(bases.end);
        let half = |at: u64, len: u64| if len > 0 { self.grammar.pool.codes(at, len) } else { 0 };
        let first_len = middle - bases.start;
        let codes =
            half(bases.start, first_len) | half(middle, bases.end - middle) << (2 * first_len);
        Part { codes, len: (bases.end - bases.start) as u8 }
    }
}

impl Pass for Cutter<'_> {
    type Summary = LooseEnds;

    #[inline(always)]
    fn leaf(&mut self, id: Id, symbol: &Symbol, start: u64) -> LooseEnds {
        let end = start + symbol.slice_len();
        let bases = self.grammar.pool.bases();
        if start >= 2 * bases && end > start {
            return LooseEnds::around_inside(Default::default());
        }
        let block_len = u64::from(self.block_len);
        let (blocks, [lead, trail]) = whole_blocks(start..end, bases, block_len);
        let head_end = if blocks.is_empty() { end.min(start + block_len) } else { start + lead };
        let head = self.read(start..head_end);
        if ends_in_other_letter(symbol) {
            return LooseEnds::around_inside([head, Part::default()]);
        }
        let rest = self.read(if blocks.is_empty() { head_end } else { end - trail }..end);
        let has_last = (symbol.len - symbol.slice_len()) as u8;
        let last =
            Part { codes: (has_last * base_code(symbol.last_or_zero())).into(), len: has_last };
        let [tail, _] = Part::recut([rest, last], rest.len + has_last);
        if blocks.is_empty() {
            return self.join(id as usize, &LooseEnds::all(head), &LooseEnds::all(tail));
        }
        LooseEnds::around_inside([head, tail])
    }

    #[inline(always)]
    fn pair(&mut self, id: Id, left: &LooseEnds, right: &LooseEnds) -> LooseEnds {
        self.join(id as usize, left, right)
    }

    fn run(&mut self, id: Id, base: &LooseEnds, _: u64) -> LooseEnds {
        self.found.gaps[id as usize].lens = [base.lens[0], base.has_inside * base.lens[1]];
        LooseEnds::around_inside(Default::default())
    }
}
