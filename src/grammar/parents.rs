//! The way up a grammar: from the pool to its leaves, and from each symbol to those that use it.

use std::io;

use crate::cancel;
use crate::grammar::{Grammar, Id, Rule};
use crate::lists::Lists;
use crate::paged::{Array, ArrayLists, Contents, Writer};

/// A [`Parent`] is stored as two numbers: `[FIRST, rule]`, `[SECOND, rule]` or `[TOP + record, place]`.
/// The place is the offset, or the top symbol's number if some offset needs more than 32 bits.
const FIRST: u32 = 0;
const SECOND: u32 = 1;
const TOP: u32 = 2;
/// The low bits that are dropped from a count of uses, a float, to leave its exponent and two bits of mantissa.
const DROPPED_BITS: u32 = 21;

/// One use of a symbol.
pub(crate) enum Parent {
    /// As the first child of a pair, or as the base of a run.
    First(Id),
    Second(Id),
    Top {
        record: usize,
        offset: u64,
    },
}

pub(crate) struct Parents {
    parents: ArrayLists<[u32; 2]>,
    has_offsets: bool,
    /// How often each symbol stands in the records, roughly.
    uses: Array<u16>,
    /// The pool is cut into bins of `2^shift` letters.
    shift: u32,
    /// The leaves that overlap each bin.
    leaves: ArrayLists<Id>,
}

impl Parents {
    /// Whether a grammar's records and top symbols can be numbered in 32 bits.
    pub(crate) fn suits(grammar: &Grammar) -> bool {
        grammar.record_count().max(grammar.top_count()) < (u32::MAX - TOP) as usize
    }

    pub(crate) fn new(grammar: &Grammar) -> Self {
        let symbols = grammar.symbols();
        let is_short = |record| grammar.record_len(record) <= u32::MAX.into();
        let has_offsets = (0..grammar.record_count()).all(is_short);
        let parents = Lists::new(symbols.len(), |parents| {
            for (id, symbol) in (0..).zip(symbols) {
                for (side, child) in [FIRST, SECOND].into_iter().zip(symbol.children()) {
                    parents.add(child as usize, [side, id]);
                }
            }
            for record in 0..grammar.record_count() {
                let mut place = 0;
                for &id in grammar.top(record) {
                    parents.add(id as usize, [TOP + record as u32, place]);
                    place += if has_offsets { symbols[id as usize].len as u32 } else { 1 };
                }
            }
        });
        cancel::check();
        let mut uses = vec![0f32; symbols.len()];
        for id in (0..symbols.len()).rev() {
            let through =
                |&[kind, parent]: &[u32; 2]| if kind >= TOP { 1.0 } else { uses[parent as usize] };
            uses[id] = parents.get(id).iter().map(through).sum();
        }

        let slices =
            || (0 as Id..).zip(symbols).filter_map(|(id, symbol)| Some((id, symbol.slice()?)));
        // Bins of about a leaf's length keep the lists as long as the leaves are many.
        let letters: u128 = slices().map(|(_, slice)| u128::from(slice.end - slice.start)).sum();
        let letters = letters.max((grammar.pool_len() / 2).into());
        let shift = (letters / slices().count().max(1) as u128).max(16).ilog2();
        let bins = |slice: &std::ops::Range<u64>| slice.start >> shift..=(slice.end - 1) >> shift;
        let leaves = Lists::new((grammar.pool_len() >> shift) as usize + 1, |leaves| {
            slices()
                .for_each(|(id, slice)| bins(&slice).for_each(|bin| leaves.add(bin as usize, id)));
        });
        let uses = uses.iter().map(|uses| (uses.to_bits() >> DROPPED_BITS) as u16);
        let uses = Vec::from_iter(uses).into();
        Self { parents: parents.into(), has_offsets, uses, shift, leaves: leaves.into() }
    }

    pub(crate) fn write(&self, file: &mut Writer) -> io::Result<()> {
        self.parents.write(file)?;
        file.numbers([self.has_offsets.into()]);
        self.uses.write(file)?;
        file.numbers([self.shift.into()]);
        self.leaves.write(file)
    }

    pub(crate) fn read(contents: &mut Contents) -> Option<Self> {
        Some(Self {
            parents: ArrayLists::read(contents)?,
            has_offsets: contents.number()? != 0,
            uses: Array::read(contents)?,
            shift: contents.number()?.try_into().ok()?,
            leaves: ArrayLists::read(contents)?,
        })
    }

    pub(crate) fn uses(&self, id: Id) -> u64 {
        f32::from_bits(u32::from(self.uses.get(id as usize)) << DROPPED_BITS) as u64
    }

    #[inline(always)]
    pub(crate) fn of(&self, grammar: &Grammar, id: Id) -> impl Iterator<Item = Parent> {
        self.parents.get(id as usize).map(move |[kind, parent]| match kind {
            FIRST => Parent::First(parent),
            SECOND => Parent::Second(parent),
            _ => {
                let record = (kind - TOP) as usize;
                let offset = match self.has_offsets {
                    true => parent.into(),
                    false => grammar.top_offset(record, parent as usize),
                };
                Parent::Top { record, offset }
            }
        })
    }

    /// The leaves whose slice holds `q` letters from position `at` of the pool, each with the offset.
    pub(crate) fn leaves_at(
        &self,
        grammar: &Grammar,
        at: u64,
        q: u64,
    ) -> impl Iterator<Item = (Id, u64)> {
        self.leaves.get((at >> self.shift) as usize).filter_map(move |id| {
            let symbol = grammar.symbol(id);
            let Rule::Leaf { start, .. } = symbol.rule() else { return None };
            at.checked_sub(start)
                .filter(|offset| offset + q <= symbol.slice_len())
                .map(|offset| (id, offset))
        })
    }
}
