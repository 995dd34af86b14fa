//! An index's sites, packed small.

use std::io;

use crate::grammar::pool::word_at;
use crate::grammar::sites::{Kept, Site, at_boundaries};
use crate::grammar::{Grammar, Id};
use crate::lists::Lists;
use crate::paged::{ArrayLists, Contents, Writer};
use crate::seq::Coding;

/// A list has on average between `LIST_LEN` entries and twice as many.
const LIST_LEN: usize = 4;

/// Enough sites that any 2q letters of a record hold one. Such letters have a q-gram on one side of the highest
/// boundary that they cross, or else hold one of the pool's q-grams at a stride of q.
///
/// A q-gram is scrambled. Its high bits choose a list, and its low bits stand in the entry, below the
/// site's number. The boundaries of symbols and then of top symbols have two numbers each, and the
/// q-grams of the pool's forward strand follow.
pub(crate) struct SampledSites {
    coding: Coding,
    lists: ArrayLists<u64>,
}

/// A q-gram's list, the low bits that stand in its entry, and the number of those bits.
#[inline(always)]
fn place(gram: u32, lists: usize) -> (usize, u64, u32) {
    let scrambled = u64::from(gram.wrapping_mul(0x9E37_79B9));
    let bits = u32::BITS - lists.ilog2();
    ((scrambled >> bits) as usize, scrambled % (1 << bits), bits)
}

fn boundaries(grammar: &Grammar) -> u64 {
    (grammar.symbol_count() + grammar.top_count()) as u64
}

impl SampledSites {
    pub(crate) fn new(grammar: &Grammar, coding: Coding) -> Self {
        let at_boundaries = at_boundaries(grammar, grammar.pool.view(&[]), coding, Kept::Sampled);
        let number = |site: Site| match site {
            Site::Pool(_) => unreachable!("the pool has no boundary"),
            Site::Symbol { id, back } => 2 * u64::from(id) + u64::from(back > 0),
            Site::Top { record, index, back } => {
                let top = grammar.top_range(record as usize).start + index as usize;
                2 * (grammar.symbol_count() + top) as u64 + u64::from(back > 0)
            }
        };
        let packed = grammar.pool.packed();
        let in_pool = grammar.pool.bases() / coding.len();
        let count = (at_boundaries.len() + in_pool as usize) / LIST_LEN;
        let count = 1 << count.max(1).ilog2().min(u32::BITS - 1);
        let lists = Lists::new(count, |lists| {
            let mut add = |gram: u32, number: u64| {
                let (list, low, bits) = place(gram, count);
                lists.add(list, number << bits | low);
            };
            at_boundaries.iter().for_each(|&(gram, site)| add(gram, number(site)));
            let first = 2 * boundaries(grammar);
            for step in 0..in_pool {
                add(coding.gram(word_at(packed, step * coding.len())), first + step);
            }
        });
        Self { coding, lists: lists.into() }
    }

    pub(crate) fn write(&self, file: &mut Writer) -> io::Result<()> {
        self.lists.write(file)
    }

    pub(crate) fn read(coding: Coding, contents: &mut Contents) -> Option<Self> {
        Some(Self { coding, lists: ArrayLists::read(contents)? })
    }

    fn numbers(&self, gram: u32) -> impl Iterator<Item = u64> {
        let (list, low, bits) = place(gram, self.lists.count());
        let entries = self.lists.get(list).filter(move |entry| entry % (1 << bits) == low);
        entries.map(move |entry| entry >> bits)
    }

    /// Gives `visit` the symbol of each site of a q-gram, or `None` for a site in the pool or between top
    /// symbols.
    pub(crate) fn each_symbol_of(
        &self,
        grammar: &Grammar,
        gram: u32,
        mut visit: impl FnMut(Option<Id>),
    ) {
        let symbol = |number: u64| {
            (number / 2 < grammar.symbol_count() as u64).then_some((number / 2) as Id)
        };
        self.numbers(gram).map(symbol).for_each(&mut visit);
        let mirrored = self.numbers(self.coding.mirrored(gram));
        mirrored.filter(|&number| number >= 2 * boundaries(grammar)).for_each(|_| visit(None));
    }

    pub(crate) fn each_of(&self, grammar: &Grammar, gram: u32, mut visit: impl FnMut(Site)) {
        let q = self.coding.len();
        let in_pool = |number: u64| Some(q * number.checked_sub(2 * boundaries(grammar))?);
        for number in self.numbers(gram) {
            let back = (number % 2 * q) as u8;
            let boundary = (number / 2) as usize;
            visit(match (in_pool(number), boundary.checked_sub(grammar.symbol_count())) {
                (Some(at), _) => Site::Pool(at.into()),
                (None, None) => Site::Symbol { id: boundary as Id, back },
                (None, Some(top)) => {
                    let record = grammar.record_of_top(top);
                    let index = (top - grammar.top_range(record).start) as u32;
                    Site::Top { record: record as u32, index, back }
                }
            });
        }
        for at in self.numbers(self.coding.mirrored(gram)).filter_map(in_pool) {
            visit(Site::Pool((2 * grammar.pool.bases() - at - q).into()));
        }
    }
}
