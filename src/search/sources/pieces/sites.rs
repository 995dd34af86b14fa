//! Where the grammar writes q-grams down, found in one pass over it.

use rayon::prelude::*;
use zerocopy::native_endian::U64;

use super::Users;
use super::sampled::Sampled;
use crate::cancel;
use crate::gram_table::{GramTable, Screen, Screening};
use crate::grammar::{Coding, Grammar, Id, Symbol};
use crate::search::sources::boundaries::{Ends, Pass, gram_across, repeated, walk};
use crate::search::sources::probes::probe_pool;
use crate::simd::vectorized;

/// Positions of the pool in one parallel task.
const TASK: u64 = 1 << 20; // half: 1.0, double: 1.0
/// The screen has this many bits for each q-gram. Past the second cache, it makes do with a quarter.
const SCREEN_BITS: usize = 64; // half: 1.1, double: 1.0
const CACHED_BITS: usize = 1 << 23; // half: 1.1, double: 1.1

/// Where the grammar writes a q-gram down. Each of its places in the records comes from one.
#[derive(Clone, Copy)]
pub(in crate::search) enum Site {
    /// At this position of the pool's two strands.
    Pool(U64),
    /// So many letters before a symbol's boundary: in a run, before each.
    Symbol { id: Id, back: u8 },
    /// So many letters before one of a record's top symbols. Before the first is the record's end.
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
enum Kept<'a> {
    Passing(Screening<'a>),
    /// Those on either side of a boundary.
    Sampled,
}

type Found = Vec<(u32, Site)>;

struct Boundaries<'a> {
    coding: Coding,
    pool: (&'a [u8], u64),
    kept: Kept<'a>,
    found: Found,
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
            Kept::Passing(screen) => {
                (1..q).fold(0, |chosen, back| chosen | u32::from(screen.passes(gram(back))) << back)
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
    fn visit_all(mut self, grammar: &Grammar) -> Found {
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
        if let Kept::Passing(screen) = self.kept
            && screen.passes(ends.tail)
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

/// The sites of some q-grams.
pub(in crate::search) enum Sites {
    Listed(GramTable<Site>),
    Sampled(Sampled),
}

fn at_boundaries(grammar: &Grammar, coding: Coding, kept: Kept) -> Found {
    let pool = (grammar.pool.packed(), grammar.pool.bases());
    vectorized!(Boundaries { coding, pool, kept, found: Found::new() }.visit_all(grammar))
}

pub(super) fn sampled(grammar: &Grammar, coding: Coding) -> Sampled {
    Sampled::new(grammar, coding, &at_boundaries(grammar, coding, Kept::Sampled))
}

impl Sites {
    /// All the sites of `grams`, and of a few others. `q` is at least 2.
    pub(in crate::search) fn of_grams(grammar: &Grammar, coding: Coding, grams: &[u32]) -> Self {
        let bits = SCREEN_BITS * grams.len();
        let mut screen = Screen::new(bits.min(CACHED_BITS).max(bits / 4));
        screen.insert(grams.iter().copied());
        // Only the pool's forward strand is read.
        screen
            .insert(grams.iter().filter(|_| coding.is_bases()).map(|&gram| coding.mirrored(gram)));
        let screen = screen.screening();
        let packed = grammar.pool.packed();
        let bases = grammar.pool.bases();
        let end = (bases + 1).saturating_sub(coding.len());
        let in_pool = |task: u64| {
            let starts = task * TASK..end.min((task + 1) * TASK);
            let mut found = Found::new();
            let mut note = |at: u64, gram: u32| {
                let mirrored = 2 * bases - at - coding.len();
                found.extend([
                    (gram, Site::Pool(at.into())),
                    (coding.mirrored(gram), Site::Pool(mirrored.into())),
                ]);
            };
            probe_pool(packed, coding, screen, starts, 1, &mut note);
            found
        };
        let (mut found, across) = rayon::join(
            || (0..end.div_ceil(TASK)).into_par_iter().map(in_pool).collect::<Vec<_>>(),
            || at_boundaries(grammar, coding, Kept::Passing(screen)),
        );
        found.push(across);
        let len = found.iter().map(Vec::len).sum();
        Self::Listed(GramTable::new(len, || found.iter().flatten().copied()))
    }

    /// About how many places the q-gram's sites stand for.
    pub(super) fn weight(&self, grammar: &Grammar, users: &Users, gram: u32) -> u64 {
        let mut sum = 0u64;
        let mut add = |id: Option<Id>| sum = sum.saturating_add(id.map_or(1, |id| users.uses(id)));
        match self {
            Self::Sampled(sampled) => sampled.each_symbol_of(grammar, gram, add),
            Self::Listed(_) => self.each_of(grammar, gram, |site| match site {
                Site::Symbol { id, .. } => add(Some(id)),
                _ => add(None),
            }),
        }
        sum
    }

    #[inline]
    pub(super) fn each_of(&self, grammar: &Grammar, gram: u32, visit: impl FnMut(Site)) {
        match self {
            Self::Listed(table) if table.screening().passes(gram) => {
                table.get(gram).for_each(visit)
            }
            Self::Listed(_) => {}
            Self::Sampled(sampled) => sampled.each_of(grammar, gram, visit),
        }
    }
}
