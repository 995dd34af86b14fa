//! One symbol of the grammar, in 16 bytes.

use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

/// A symbol's number. A rule uses only lower numbers.
pub(crate) type Id = u32;

/// Two ids and a kind share a word.
pub(crate) const MAX_SYMBOLS: usize = 1 << 31;
/// The most bases in a pool. The builder packs a position and a hash into one word.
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
                start | last.map_or(0, |letter| HAS_LAST | u64::from(letter) << 48)
            }
            Rule::Pair(left, right) => PAIR | u64::from(left) << 31 | u64::from(right),
            Rule::Run(base) => RUN | u64::from(base),
        };
        Self { len, packed }
    }

    pub(crate) fn letter(letter: u8) -> Self {
        Self::new(1, Rule::Leaf { start: 0, last: Some(letter) })
    }

    #[inline(always)]
    pub(crate) fn rule(&self) -> Rule {
        let id = |bits: u64| (bits as usize % MAX_SYMBOLS) as Id;
        if self.packed < PAIR {
            let last = (self.packed & HAS_LAST != 0).then_some((self.packed >> 48) as u8);
            Rule::Leaf { start: self.packed % (1 << 48), last }
        } else if self.packed < RUN {
            Rule::Pair(id(self.packed >> 31), id(self.packed))
        } else {
            Rule::Run(id(self.packed))
        }
    }

    /// How many of a leaf's letters come from the pool.
    #[inline(always)]
    pub(crate) fn slice_len(&self) -> u64 {
        self.len - u64::from(self.packed & HAS_LAST != 0)
    }

    /// The same symbol with each child's id passed through `renumber`.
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
