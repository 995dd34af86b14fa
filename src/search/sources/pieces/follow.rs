//! From a pattern's pieces to the stretches of records round them.

use std::ops::Range;

use super::cut::{Cut, Wanted};
use super::sites::Site;
use super::trials::chance_seeds;
use super::users::{Place, copies};
use super::{Signatures, Sites, Users};
use crate::cpm::Stats;
use crate::cpm::bytes::Prepared;
use crate::cpm::starts::bridged;
use crate::grammar::{Grammar, Id, Reader, Rule, Source};
use crate::search::Strand;
use crate::search::scope::Scope;
use crate::search::sources::{Stretch, Stretches};
use crate::tuning::{FastPath, Route};
use crate::{cancel, cost};

/// Seeds up to this long are mostly chance, and are checked before they are followed.
const CHANCE_LEN: u32 = 13;

/// A site of a q-gram of a pattern.
#[derive(Clone, Copy)]
pub(super) struct Seed {
    pub(super) site: Site,
    /// The q-gram's place in the pattern, give or take k.
    pub(super) offset: u64,
}

/// How one pattern is cut, and where its pieces are written down.
#[derive(Clone, Copy)]
pub(in crate::search) struct Pieces<'a> {
    pub(in crate::search) cut: Cut,
    pub(in crate::search) sites: &'a Sites,
    pub(in crate::search) users: &'a Users,
    pub(in crate::search) signatures: Option<&'a Signatures>,
}

impl Pieces<'_> {
    /// The candidates of one form, unless they would cost more than `budget`.
    pub(in crate::search) fn follow(
        self,
        scope: &Scope,
        pattern: &Prepared,
        strand: Strand,
        budget: f64,
        stats: &mut Stats,
    ) -> Option<Stretches> {
        let wanted = self.cut.wanted(pattern.letters(), strand);
        let (seeds, weight) = self.rarest_seeds(&wanted);
        // The pieces of one occurrence share a window.
        let each = cost::CLIMB_STEP + self.cut.window_cost() / (pattern.rules().k + 1) as f64;
        if f64::from(weight) * each > budget {
            return None;
        }
        let mut seeds: Vec<Seed> = seeds.collect();
        if seeds.is_empty() {
            return Some(Stretches::new());
        }
        let lacking =
            self.signatures.filter(|_| self.cut.route == Route::Pieces).map(|signatures| {
                signatures.lacking(wanted.iter().map(|wanted| wanted.gram), self.cut.needed() - 1)
            });
        let grammar = scope.archive.grammar();
        // In this order, neighbours in the grammar's tables are read together.
        seeds.sort_unstable_by_key(|seed| match seed.site {
            Site::Pool(at) => at.get(),
            _ => u64::MAX,
        });
        let verdicts = chance_seeds(&grammar.pool, pattern, &seeds, self.cut);
        stats.seeds_followed += seeds.len() as u64;
        stats.chance_seeds += verdicts.iter().flatten().filter(|&&is| is).count() as u64;

        let mut follower = Follower {
            scope,
            grammar,
            users: self.users,
            pattern,
            q: self.cut.coding.len(),
            reader: Reader::new(grammar),
            letters: Vec::new(),
            checked_to: 0,
            starts: Vec::new(),
        };
        let mut steps_left = (2.0 * budget / cost::CLIMB_STEP) as u64;
        let mut stack = Vec::new();
        for (number, seed) in seeds.into_iter().enumerate() {
            cancel::check();
            let is_chance = verdicts.as_ref().map(|verdicts| verdicts[number]);
            let is_chance = is_chance.or((self.cut.coding.q > CHANCE_LEN).then_some(false));
            follower.push_symbols(seed, is_chance, &mut steps_left, &mut stack)?;
            let mut visit = |place: Place| {
                if lacking.as_ref().is_none_or(|lacks| !lacks(place.record)) {
                    follower.add_starts(seed, place);
                }
            };
            if let Site::Top { record, index, back } = seed.site {
                visit(Place {
                    record: record as usize,
                    index: index as usize,
                    offset: -i64::from(back),
                });
            }
            self.users.climb(grammar, &mut stack, &mut steps_left, visit).then_some(())?;
        }
        Some(follower.into_stretches())
    }

    /// The seeds of as many pieces as are needed, and about how many places they stand for.
    fn rarest_seeds(self, wanted: &[Wanted]) -> (impl Iterator<Item = Seed>, f32) {
        let weigh =
            |piece: &[Wanted]| piece.iter().map(|wanted| self.sites.weight(wanted.gram)).sum();
        let mut pieces: Vec<(&[Wanted], f32)> =
            wanted.chunk_by(|a, b| a.piece == b.piece).map(|piece| (piece, weigh(piece))).collect();
        pieces.sort_by(|a, b| a.1.total_cmp(&b.1));
        pieces.truncate(self.cut.needed() as usize);
        let weight = pieces.iter().map(|&(_, weight)| weight).sum();
        let seeds = pieces.into_iter().flat_map(|(piece, _)| piece).flat_map(move |wanted| {
            self.sites.of(wanted.gram).map(|site| Seed { site, offset: wanted.offset.into() })
        });
        (seeds, weight)
    }
}

struct Follower<'a> {
    scope: &'a Scope<'a, 'a>,
    grammar: &'a Grammar,
    users: &'a Users,
    pattern: &'a Prepared,
    q: u64,
    reader: Reader<'a>,
    letters: Vec<u8>,
    /// Where the last stretch of the pool ends that was checked.
    checked_to: u64,
    starts: Vec<(usize, Range<u64>)>,
}

impl Follower<'_> {
    /// How far before a seed an occurrence that holds it may start.
    fn leads(&self, seed: Seed) -> Range<i64> {
        let k = self.pattern.rules().k as i64;
        match self.pattern.rules().linear {
            true => seed.offset as i64 - k..seed.offset as i64 + k + 1,
            false => -1..(self.pattern.span() + 2 - self.q) as i64,
        }
    }

    /// How many letters such an occurrence may use before the seed, and from it on.
    fn context(&self, seed: Seed) -> [u64; 2] {
        let rules = self.pattern.rules();
        match rules.linear {
            true => [seed.offset + rules.k, self.pattern.span() + 1 - seed.offset],
            false => [self.pattern.span() + 1 - self.q, self.pattern.span() + 1],
        }
    }

    /// Pushes the lowest symbols that hold a seed, but for those that rule out an occurrence there.
    /// It may be known already whether the seed `is_chance` in the pool.
    fn push_symbols(
        &mut self,
        seed: Seed,
        mut is_chance: Option<bool>,
        steps_left: &mut u64,
        stack: &mut Vec<(Id, u64)>,
    ) -> Option<()> {
        let grammar = self.grammar;
        match seed.site {
            Site::Symbol { id, back } => {
                let symbol = grammar.symbol(id);
                let back = u64::from(back);
                let copies = copies(grammar, id);
                let period = symbol.len / copies;
                let boundary = match symbol.rule() {
                    Rule::Leaf { .. } => symbol.slice_len(),
                    Rule::Pair(left, _) => grammar.symbol(left).len,
                    Rule::Run(_) => back.next_multiple_of(period),
                };
                *steps_left = steps_left.checked_sub(copies)?;
                let offsets = (0..copies).map(|copy| boundary - back + copy * period);
                stack.extend(
                    offsets
                        .filter(|offset| offset + self.q <= symbol.len)
                        .map(|offset| (id, offset)),
                );
            }
            Site::Pool(at) => {
                let at = at.get();
                let [before, after] = self.context(seed);
                // In a repeat, seeds crowd together, and each would search the same letters again.
                if !self.pattern.is_short() && at < self.checked_to || !FastPath::PoolCheck.is_on()
                {
                    is_chance.get_or_insert(false);
                }
                for (id, offset) in self.users.leaves_at(grammar, at, self.q) {
                    let has_context =
                        offset >= before && offset + after <= grammar.symbol(id).slice_len();
                    let check = || {
                        self.checked_to = at + after;
                        self.letters.clear();
                        self.reader.read(Source::Pool, at - before..at + after, &mut self.letters);
                        !self.pattern.occurs_in(&self.letters)
                    };
                    if !(has_context && *is_chance.get_or_insert_with(check)) {
                        stack.push((id, offset));
                    }
                }
            }
            Site::Top { .. } => {}
        }
        Some(())
    }

    /// Adds the starts that a seed at `place` may have.
    fn add_starts(&mut self, seed: Seed, place: Place) {
        let shortest = self.pattern.letters().len() as u64 - self.pattern.rules().k;
        if !self.scope.is_searched(place.record, shortest) {
            return;
        }
        if self.pattern.is_short()
            && self.read_near(place, seed)
            && !self.pattern.occurs_in(&self.letters)
        {
            return;
        }
        let len = self.grammar.record_len(place.record);
        let at = self.grammar.top_offset(place.record, place.index) as i64 + place.offset;
        let leads = self.leads(seed);
        let within = |start: i64| u64::try_from(start).map_or(0, |start| start.min(len));
        let is_after_origin = at < leads.end && self.scope.is_circular(place.record);
        for at in [at, at + len as i64].into_iter().take(1 + usize::from(is_after_origin)) {
            self.starts
                .push((place.record, within(at - leads.end + 1)..within(at - leads.start + 1)));
        }
    }

    /// Reads the letters round a place, without finding where it lies in its record. Returns false
    /// if they pass an end of the record.
    fn read_near(&mut self, place: Place, seed: Seed) -> bool {
        let top = self.grammar.top(place.record);
        let [before, after] = self.context(seed);
        let mut index = place.index;
        let mut from = place.offset - before as i64;
        while from < 0 {
            let Some(earlier) = index.checked_sub(1) else { return false };
            index = earlier;
            from += self.grammar.symbol(top[index]).len as i64;
        }
        self.letters.clear();
        let mut from = from.unsigned_abs();
        let mut left = before + after;
        for &id in &top[index..] {
            let end = self.grammar.symbol(id).len.min(from + left);
            self.reader.read(Source::Symbol(id), from..end, &mut self.letters);
            left -= end - from;
            if left == 0 {
                return true;
            }
            from = 0;
        }
        false
    }

    fn into_stretches(mut self) -> Stretches {
        let span = self.pattern.span();
        self.starts.sort_unstable_by_key(|(record, starts)| (*record, starts.start));
        let of_record = |all: &[(usize, Range<u64>)]| {
            let starts = bridged(all.iter().map(|(_, starts)| starts.clone()), span);
            (all[0].0, starts.map(Stretch::Starts).collect())
        };
        self.starts.chunk_by(|a, b| a.0 == b.0).map(of_record).collect()
    }
}
