//! A set of symbols, at one bit each.

use crate::grammar::Id;

pub(super) struct IdSet(Vec<u64>);

impl IdSet {
    pub(super) fn new(symbols: usize) -> Self {
        Self(vec![0; symbols / 64 + 1])
    }

    #[inline(always)]
    pub(super) fn insert(&mut self, id: Id) {
        self.insert_if(id, true);
    }

    /// Takes no branch.
    #[inline(always)]
    pub(super) fn insert_if(&mut self, id: Id, wanted: bool) {
        self.0[id as usize / 64] |= u64::from(wanted) << (id % 64);
    }

    #[inline(always)]
    pub(super) fn contains(&self, id: Id) -> bool {
        self.0[id as usize / 64] >> (id % 64) & 1 == 1
    }

    /// The members in the word of `limit` that are below it.
    fn below(&self, limit: usize) -> u64 {
        self.0[limit / 64] % (1 << (limit % 64))
    }

    pub(super) fn last_below(&self, limit: usize) -> Option<Id> {
        let earlier = self.0[..limit / 64].iter().copied().enumerate().rev();
        let mut words = std::iter::once((limit / 64, self.below(limit))).chain(earlier);
        words.find_map(|(index, word)| Some(64 * index as Id + word.checked_ilog2()?))
    }

    /// A function that gives each member's place among the members.
    pub(super) fn into_ranks(self) -> impl Fn(Id) -> Option<u32> {
        let count = |total: &mut u32, word: &u64| {
            Some(std::mem::replace(total, *total + word.count_ones()))
        };
        let before: Vec<u32> = self.0.iter().scan(0, count).collect();
        move |id| {
            self.contains(id)
                .then(|| before[id as usize / 64] + self.below(id as usize).count_ones())
        }
    }
}
