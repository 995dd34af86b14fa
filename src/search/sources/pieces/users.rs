//! The way up a grammar: from the pool to its leaves, and from each symbol to those that use it.

use super::sites::Site;
use crate::cancel;
use crate::grammar::{Grammar, Id, Rule};
use crate::lists::Lists;

/// A record and an index into its top symbols; or `FIRST` or `SECOND`, and a rule.
type User = (u32, u32);
const FIRST: u32 = u32::MAX;
const SECOND: u32 = u32::MAX - 1;

/// A place in a record.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) record: usize,
    /// One of its top symbols, and the distance from where that begins.
    pub(super) index: usize,
    pub(super) offset: i64,
}

pub(in crate::search) struct Users {
    users: Lists<User>,
    /// How often each symbol stands in the records, roughly.
    uses: Vec<f32>,
    /// The pool's two strands are cut into blocks of `2^shift` letters.
    shift: u32,
    /// The leaves that overlap each block.
    leaves: Lists<Id>,
    /// How often a letter of each block stands in the records, roughly.
    block_uses: Vec<f32>,
}

impl Users {
    /// Whether its records can be numbered in 32 bits.
    pub(in crate::search) fn suits(grammar: &Grammar) -> bool {
        grammar.record_count().max(grammar.top_count()) < SECOND as usize
    }

    pub(in crate::search) fn new(grammar: &Grammar) -> Self {
        let symbols = grammar.symbols();
        let users = Lists::new(symbols.len(), |users| {
            for (id, symbol) in (0..).zip(symbols) {
                for (side, child) in [FIRST, SECOND].into_iter().zip(symbol.children()) {
                    users.add(child as usize, (side, id));
                }
            }
            for record in 0..grammar.record_count() {
                for (index, &id) in (0..).zip(grammar.top(record)) {
                    users.add(id as usize, (record as u32, index));
                }
            }
        });
        cancel::check();
        let mut uses = vec![0.0; symbols.len()];
        for id in (0..symbols.len()).rev() {
            let through = |&(kind, user): &User| match kind {
                FIRST | SECOND => uses[user as usize] * copies(grammar, user) as f32,
                _ => 1.0,
            };
            uses[id] = users.get(id).iter().map(through).sum();
        }

        let slices = || {
            (0..).zip(symbols).filter_map(|(id, symbol): (Id, _)| match symbol.rule() {
                Rule::Leaf { start, .. } if symbol.slice_len() > 0 => {
                    Some((id, start..start + symbol.slice_len()))
                }
                _ => None,
            })
        };
        // Blocks of about a leaf's length keep the lists as long as the leaves are many.
        let letters: u128 = slices().map(|(_, slice)| u128::from(slice.end - slice.start)).sum();
        let letters = letters.max(grammar.pool.bases().into());
        let shift = (letters / slices().count().max(1) as u128).max(16).ilog2();
        let blocks = |slice: &std::ops::Range<u64>| slice.start >> shift..=(slice.end - 1) >> shift;
        let leaves = Lists::new(((2 * grammar.pool.bases()) >> shift) as usize + 1, |leaves| {
            slices().for_each(|(id, slice)| {
                blocks(&slice).for_each(|block| leaves.add(block as usize, id))
            });
        });
        let mut block_uses = vec![0.0; leaves.count()];
        for (id, slice) in slices() {
            for block in blocks(&slice) {
                let overlap = slice.end.min((block + 1) << shift) - slice.start.max(block << shift);
                block_uses[block as usize] +=
                    uses[id as usize] * overlap as f32 / (1u64 << shift) as f32;
            }
        }
        Self { users, uses, shift, leaves, block_uses }
    }

    /// About how many places in the records a site stands for.
    pub(super) fn weight(&self, grammar: &Grammar, site: Site) -> f32 {
        match site {
            Site::Pool(at) => self.block_uses[(at.get() >> self.shift) as usize],
            Site::Symbol { id, .. } => self.uses[id as usize] * copies(grammar, id) as f32,
            Site::Top { .. } => 1.0,
        }
    }

    /// The leaves whose slice holds `q` letters from position `at` of the pool, each with the offset.
    pub(super) fn leaves_at(
        &self,
        grammar: &Grammar,
        at: u64,
        q: u64,
    ) -> impl Iterator<Item = (Id, u64)> {
        self.leaves.get((at >> self.shift) as usize).iter().filter_map(move |&id| {
            let symbol = grammar.symbol(id);
            let Rule::Leaf { start, .. } = symbol.rule() else { return None };
            at.checked_sub(start)
                .filter(|offset| offset + q <= symbol.slice_len())
                .map(|offset| (id, offset))
        })
    }

    /// Empties a stack of symbols with offsets into the places that they stand for. Returns false
    /// if that would take more than `steps_left`.
    pub(super) fn climb(
        &self,
        grammar: &Grammar,
        stack: &mut Vec<(Id, u64)>,
        steps_left: &mut u64,
        mut visit: impl FnMut(Place),
    ) -> bool {
        while let Some((id, offset)) = stack.pop() {
            let len = grammar.symbol(id).len;
            for &(kind, user) in self.users.get(id as usize) {
                let copies = if kind == FIRST { copies(grammar, user) } else { 1 };
                let Some(left) = steps_left.checked_sub(copies) else { return false };
                *steps_left = left;
                match kind {
                    FIRST => stack.extend((0..copies).map(|copy| (user, offset + copy * len))),
                    SECOND => stack.push((user, offset + grammar.symbol(user).len - len)),
                    record => visit(Place {
                        record: record as usize,
                        index: user as usize,
                        offset: offset as i64,
                    }),
                }
            }
        }
        true
    }
}

/// How often a rule holds its first child.
pub(super) fn copies(grammar: &Grammar, id: Id) -> u64 {
    let symbol = grammar.symbol(id);
    match symbol.rule() {
        Rule::Run(base) => symbol.len / grammar.symbol(base).len,
        _ => 1,
    }
}
