//! Where a grammar writes q-grams down, and the pass that finds those across its boundaries.

use zerocopy::native_endian::U64;

use super::walk::{Ends, Pass, gram_across, repeated, walk};
use super::{Grammar, Id, PoolView, Symbol};
use crate::cancel;
use crate::seq::Coding;
use crate::seq::gram_table::BloomView;
use crate::simd::vectorized;

/// An occurrence of a q-gram in the grammar itself. Every occurrence in a record is a copy of one.
#[derive(Clone, Copy)]
pub(crate) enum Site {
    /// At this position of the pool.
    Pool(U64),
    /// `back` letters before a symbol's boundary: in a run, before each boundary.
    Symbol { id: Id, back: u8 },
    /// `back` letters before one of a record's top symbols. The record is read as circular, so its end stands
    /// before its first symbol.
    Top { record: u32, index: u32, back: u8 },
}

impl Default for Site {
    fn default() -> Self {
        Self::Pool(U64::ZERO)
    }
}

impl Site {
    fn back(self, letters: u32) -> Self {
        let back = letters as u8;
        match self {
            Self::Pool(_) => self,
            Self::Symbol { id, .. } => Self::Symbol { id, back },
            Self::Top { record, index, .. } => Self::Top { record, index, back },
        }
    }
}

/// The q-grams whose sites are kept.
#[derive(Clone, Copy)]
pub(crate) enum Kept<'a> {
    Passing(BloomView<'a>),
    /// The q-gram that ends at each boundary, and the q-gram that begins there.
    Sampled,
}

pub(crate) type SiteList = Vec<(u32, Site)>;

struct Boundaries<'a> {
    coding: Coding,
    pool: PoolView<'a>,
    kept: Kept<'a>,
    found: SiteList,
}

impl Boundaries<'_> {
    #[inline(always)]
    fn visit(&mut self, before: &Ends, after: &Ends, site: Site) {
        let Self { coding, kept, .. } = *self;
        let q = coding.q;
        let gram = |back: u32| gram_across(coding, before.tail, after.head, back);
        // One bit for each distance back.
        let mut chosen = match kept {
            Kept::Sampled => 1 << q | 1,
            Kept::Passing(bloom) => {
                (1..q).fold(0, |chosen, back| chosen | u32::from(bloom.passes(gram(back))) << back)
            }
        };
        chosen &= ((2 << before.len().min(q)) - 1) & u32::MAX << q.saturating_sub(after.len());
        while chosen != 0 {
            let back = chosen.trailing_zeros();
            chosen &= chosen - 1;
            self.found.push((gram(back), site.back(back)));
        }
    }

    #[inline(always)]
    fn visit_all(mut self, grammar: &Grammar) -> SiteList {
        let coding = self.coding;
        let table = walk(grammar, &mut self);
        let ends = &table[..];
        for record in 0..grammar.record_count() {
            cancel::check();
            let top = grammar.top(record);
            let last_few = &top[top.len().saturating_sub(coding.q as usize)..];
            let mut behind = last_few
                .iter()
                .fold(Ends::default(), |all, &id| all.joined(coding, &ends[id as usize]));
            for (index, &id) in (0..).zip(top) {
                let next = &ends[id as usize];
                self.visit(&behind, next, Site::Top { record: record as u32, index, back: 0 });
                behind = behind.joined(coding, next);
            }
        }
        self.found
    }
}

impl Pass for Boundaries<'_> {
    type Summary = Ends;

    /// A leaf has a boundary before its last letter, and only its tail lies across that.
    #[inline(always)]
    fn leaf(&mut self, id: Id, symbol: &Symbol, start: u64) -> Ends {
        let ends = Ends::of_leaf(self.coding, self.pool, symbol, start);
        let q = self.coding.q;
        if let Kept::Passing(bloom) = self.kept
            && bloom.passes(ends.tail)
            && symbol.len > symbol.slice_len()
            && ends.len() >= q
        {
            self.found.push((ends.tail, Site::Symbol { id, back: q as u8 - 1 }));
        }
        ends
    }

    #[inline(always)]
    fn pair(&mut self, id: Id, left: &Ends, right: &Ends) -> Ends {
        self.visit(left, right, Site::Symbol { id, back: 0 });
        left.joined(self.coding, right)
    }

    #[inline(always)]
    fn run(&mut self, id: Id, base: &Ends, copies: u64) -> Ends {
        let run = repeated(base, copies, |left, right| left.joined(self.coding, right));
        self.visit(&run, &run, Site::Symbol { id, back: 0 });
        run
    }
}

pub(crate) fn at_boundaries(
    grammar: &Grammar,
    pool: PoolView,
    coding: Coding,
    kept: Kept,
) -> SiteList {
    vectorized!(Boundaries { coding, pool, kept, found: SiteList::new() }.visit_all(grammar))
}
