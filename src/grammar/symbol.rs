//! One symbol of the grammar, in 16 bytes.

use std::ops::Range;

use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

use crate::paged::Item;

/// A symbol's number. A rule uses only lower numbers.
pub(crate) type Id = u32;

/// The most symbols in a grammar. Two ids and the kind of rule must fit in 64 bits.
pub(crate) const MAX_SYMBOLS: usize = 1 << 31;
/// The most bases in a pool, and the most bytes of text. The builder packs a position and a hash into one word.
pub(crate) const MAX_POOL: u64 = 1 << 40;

/// What a symbol expands to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    /// Letters of the pool from `start`, perhaps none, and then perhaps one more letter. A slice
    /// with its mismatch halves the symbols that point mutations cost.
    Leaf {
        start: u64,
        last: Option<u8>,
    },
    Pair(Id, Id),
    /// Two or more copies of a symbol; the lengths tell how many.
    Run(Id),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, FromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C)]
pub(crate) struct Symbol {
    pub(crate) len: u64,
    packed: u64,
}

const PAIR: u64 = 1 << 62;
const RUN: u64 = 2 << 62;
const HAS_LAST: u64 = 1 << 56;

impl Symbol {
    #[inline(always)]
    pub(crate) fn new(len: u64, rule: Rule) -> Self {
        let packed = match rule {
            Rule::Leaf { start, last } => {
                let has_last = last.is_some();
                return Self::leaf(start, len - u64::from(has_last), has_last, last.unwrap_or(0));
            }
            Rule::Pair(left, right) => PAIR | u64::from(left) << 31 | u64::from(right),
            Rule::Run(base) => RUN | u64::from(base),
        };
        Self { len, packed }
    }

    /// A leaf, made without a branch. `last` must be 0 unless `has_last`.
    #[inline(always)]
    pub(crate) fn leaf(start: u64, slice_len: u64, has_last: bool, last: u8) -> Self {
        let has_last = u64::from(has_last);
        Self {
            len: slice_len + has_last,
            packed: start | u64::from(last) << 48 | (has_last * HAS_LAST),
        }
    }

    /// A leaf's last letter, or 0 if it has none. Unlike `rule`, this takes no branch.
    #[inline(always)]
    pub(crate) fn last_or_zero(&self) -> u8 {
        (self.packed >> 48) as u8
    }

    #[inline(always)]
    pub(crate) fn rule(&self) -> Rule {
        let [left, right] = self.child_ids();
        if self.packed < PAIR {
            let last = (self.packed & HAS_LAST != 0).then_some((self.packed >> 48) as u8);
            Rule::Leaf { start: self.packed % (1 << 48), last }
        } else if self.packed < RUN {
            Rule::Pair(left, right)
        } else {
            Rule::Run(right)
        }
    }

    /// A pair's children, or 0 and a run's base, without a branch. For a leaf they mean nothing.
    #[inline(always)]
    pub(crate) fn child_ids(&self) -> [Id; 2] {
        let id = |bits: u64| (bits % MAX_SYMBOLS as u64) as Id;
        [id(self.packed >> 31), id(self.packed)]
    }

    /// How many of a leaf's letters come from the pool.
    #[inline(always)]
    pub(crate) fn slice_len(&self) -> u64 {
        self.len - u64::from(self.packed & HAS_LAST != 0)
    }

    /// A leaf's slice of the pool, unless that is empty.
    #[inline(always)]
    pub(crate) fn slice(&self) -> Option<Range<u64>> {
        let Rule::Leaf { start, .. } = self.rule() else { return None };
        Some(start..start + self.slice_len()).filter(|slice| !slice.is_empty())
    }

    /// A copy of the symbol with each child's id passed through `renumber`.
    pub(crate) fn renumbered(self, renumber: impl Fn(Id) -> Id) -> Self {
        match self.rule() {
            Rule::Leaf { .. } => self,
            Rule::Pair(left, right) => {
                Self::new(self.len, Rule::Pair(renumber(left), renumber(right)))
            }
            Rule::Run(base) => Self::new(self.len, Rule::Run(renumber(base))),
        }
    }

    pub(crate) fn children(&self) -> impl DoubleEndedIterator<Item = Id> + use<> {
        let children = match self.rule() {
            Rule::Leaf { .. } => [None, None],
            Rule::Pair(left, right) => [Some(left), Some(right)],
            Rule::Run(base) => [Some(base), None],
        };
        children.into_iter().flatten()
    }
}

impl Item for Symbol {
    const FIELDS: usize = 3;

    /// The last field ends in two bits for the kind of rule.
    fn fields(self) -> [u64; 3] {
        match self.rule() {
            Rule::Leaf { start, last: None } => [self.len, start, 0],
            Rule::Leaf { start, last: Some(last) } => [self.len, start, u64::from(last) << 2 | 1],
            Rule::Pair(left, right) => [self.len, left.into(), u64::from(right) << 2 | 2],
            Rule::Run(base) => [self.len, 0, u64::from(base) << 2 | 3],
        }
    }

    #[inline(always)]
    fn from_fields([len, first, second]: [u64; 3]) -> Self {
        let kind = second % 4;
        let leaf = first | second >> 2 << 48;
        let rule = first << 31 | second >> 2;
        let packed = [leaf, HAS_LAST | leaf, PAIR | rule, RUN | rule][kind as usize];
        Self { len, packed }
    }
}
