//! From a pattern's seeds to its starts in the records.

use std::ops::Range;

use ahash::AHashMap;

use super::boundaries::Site;
use super::trials::{Serves, chance_seeds};
use super::users::{Place, Users, copies};
use crate::cpm::Stats;
use crate::cpm::bytes::Prepared;
use crate::cpm::starts::{Block, bridged};
use crate::grammar::{Grammar, Id, Reader, Source};
use crate::search::plan::longest_window;
use crate::search::scope::Scope;

/// Seeds up to this long are mostly chance, and are checked before they are followed.
const CHANCE_LEN: u64 = 13;
/// The letters of windows that are remembered for each query. Related genomes repeat most of them.
const REMEMBERED: usize = 1 << 22;

/// A site of a q-gram of a pattern.
#[derive(Clone, Copy)]
pub(in crate::search) struct Seed {
    pub(in crate::search) site: Site,
    /// The q-gram's place in the pattern, give or take k.
    pub(in crate::search) offset: u64,
    pub(in crate::search) len: u64,
}

impl Seed {
    /// The `needed` pieces with the least weight, and the sum of that.
    pub(in crate::search) fn of_rarest<T>(
        mut pieces: Vec<(T, f32)>,
        needed: usize,
    ) -> (Vec<T>, f32) {
        pieces.sort_by(|a, b| a.1.total_cmp(&b.1));
        pieces.truncate(needed);
        let weight = pieces.iter().map(|(_, weight)| weight).sum();
        (pieces.into_iter().map(|(piece, _)| piece).collect(), weight)
    }

    /// How far before it an occurrence that holds it may start.
    fn leads(self, pattern: &Prepared) -> Range<i64> {
        let k = pattern.rules().k as i64;
        match pattern.rules().linear {
            true => self.offset as i64 - k..self.offset as i64 + k + 1,
            false => -1..pattern.letters().len() as i64 + k + 2 - self.len as i64,
        }
    }

    /// The letters round it that such an occurrence may use.
    fn context(self, pattern: &Prepared) -> Range<i64> {
        let span = (pattern.letters().len() as u64 + pattern.rules().k) as i64;
        let after = if pattern.rules().linear { span - self.offset as i64 } else { span };
        1 - self.leads(pattern).end..after + 1
    }
}

/// Works on one thread.
pub(in crate::search) struct Solver<'s, 'a> {
    scope: &'s Scope<'s, 'a>,
    users: &'s Users,
    reader: Reader<'a>,
    letters: Vec<u8>,
    /// Where the last stretch of the pool ends that was searched for the current pattern.
    judged_to: u64,
    pub(in crate::search) stats: Stats,
}

impl<'s, 'a> Solver<'s, 'a> {
    pub(in crate::search) fn new(scope: &'s Scope<'s, 'a>, users: &'s Users) -> Self {
        let reader = Reader::new(scope.archive.grammar());
        Self { scope, users, reader, letters: Vec::new(), judged_to: 0, stats: Stats::default() }
    }

    fn grammar(&self) -> &'a Grammar {
        self.scope.archive.grammar()
    }

    /// The pattern's starts, in the order of their records; unless following the seeds takes more
    /// steps than `credit`.
    pub(in crate::search) fn solve(
        &mut self,
        pattern: &Prepared,
        mut seeds: Vec<Seed>,
        serves: Serves,
        is_ruled_out: impl Fn(usize) -> bool,
        mut credit: u64,
    ) -> Option<Vec<(usize, Block)>> {
        let mut windows = Vec::new();
        let mut stack = Vec::new();
        self.judged_to = 0;
        // In this order, neighbours in the grammar's tables are read together.
        seeds.sort_unstable_by_key(|seed| match seed.site {
            Site::Pool(at) => at,
            _ => u64::MAX,
        });
        let verdicts = chance_seeds(&self.grammar().pool, pattern, &seeds, serves);
        self.stats.chance_seeds += verdicts.iter().flatten().filter(|&&is| is).count() as u64;
        for (number, seed) in seeds.into_iter().enumerate() {
            if let Site::Top { record, index, back } = seed.site {
                let place = Place {
                    record: record as usize,
                    index: index as usize,
                    offset: -i64::from(back),
                };
                if !is_ruled_out(place.record) {
                    self.add_windows(pattern, seed, place, &mut windows);
                }
                continue;
            }
            let is_chance = verdicts.as_ref().map(|verdicts| verdicts[number]);
            self.push_symbols(pattern, seed, is_chance, &mut credit, &mut stack)?;
            let users = self.users;
            let grammar = self.grammar();
            let visit = |place: Place| {
                if !is_ruled_out(place.record) {
                    self.add_windows(pattern, seed, place, &mut windows);
                }
            };

            users.climb(grammar, &mut stack, &mut credit, visit).then_some(())?;
        }
        windows.sort_unstable_by_key(|(record, starts)| (*record, starts.start));

        let span = pattern.letters().len() as u64 + pattern.rules().k;
        let mut known = AHashMap::new();
        let mut found = Vec::new();
        for of_record in windows.chunk_by(|a, b| a.0 == b.0) {
            let record = of_record[0].0;
            for starts in bridged(of_record.iter().map(|(_, starts)| starts.clone()), span) {
                for first in starts.clone().step_by(longest_window(span) as usize) {
                    let owned = longest_window(span).min(starts.end - first);
                    let end = self.scope.text_len(record).min(first + owned + span - 1);
                    self.read(Source::Record(record), first..end);
                    let blocks = self.starts(pattern, owned, &mut known);
                    found.extend(blocks.into_iter().map(|block| (record, block.shifted(first))));
                }
            }
        }
        Some(found)
    }

    fn read(&mut self, source: Source, range: Range<u64>) {
        self.letters.clear();
        self.stats.letters_extracted += range.end - range.start;
        self.reader.read(source, range, &mut self.letters);
    }

    /// The starts among the first `owned` of the letters just read.
    fn starts(
        &mut self,
        pattern: &Prepared,
        owned: u64,
        known: &mut AHashMap<Vec<u8>, (u64, Vec<Block>)>,
    ) -> Vec<Block> {
        if let Some((_, blocks)) = known.get(&self.letters).filter(|known| known.0 == owned) {
            return blocks.clone();
        }
        self.stats.windows += 1;
        let blocks = pattern
            .starts(&self.letters, owned, self.scope.searcher.algorithm, &mut self.stats)
            .into_blocks();
        if !blocks.is_empty() && known.len() * self.letters.len() < REMEMBERED {
            known.insert(self.letters.clone(), (owned, blocks.clone()));
        }
        blocks
    }

    /// Pushes the lowest symbols that hold a seed, but for those that rule out an occurrence there.
    /// It may be known already whether the seed `is_chance` in the pool.
    fn push_symbols(
        &mut self,
        pattern: &Prepared,
        seed: Seed,
        is_chance: Option<bool>,
        credit: &mut u64,
        stack: &mut Vec<(Id, u64)>,
    ) -> Option<()> {
        let grammar = self.grammar();
        match seed.site {
            Site::Symbol { id, offset } => {
                let len = grammar.symbol(id).len;
                let copies = copies(grammar, id);
                *credit = credit.checked_sub(copies)?;
                let offsets = (0..copies).map(|copy| offset + copy * (len / copies));
                stack.extend(
                    offsets.filter(|offset| offset + seed.len <= len).map(|offset| (id, offset)),
                );
            }
            Site::Pool(at) => {
                let context = seed.context(pattern);
                // In a repeat, seeds crowd together, and each would search the same letters again.
                let is_crowded = !pattern.is_short() && at < self.judged_to;
                let mut is_chance =
                    is_chance.or((seed.len > CHANCE_LEN || is_crowded).then_some(false));
                for (id, offset) in self.users.leaves_at(grammar, at, seed.len) {
                    let has_context = offset as i64 + context.start >= 0
                        && offset as i64 + context.end <= grammar.symbol(id).slice_len() as i64;
                    let judge = || {
                        self.judged_to = at + context.end as u64;
                        let from = at.wrapping_add_signed(context.start);
                        self.read(Source::Pool, from..self.judged_to);
                        !pattern.occurs_in(&self.letters)
                    };
                    if !(has_context && *is_chance.get_or_insert_with(judge)) {
                        stack.push((id, offset));
                    }
                }
            }
            Site::Top { .. } => {}
        }
        Some(())
    }

    /// Adds the starts that a seed at `place` may have.
    fn add_windows(
        &mut self,
        pattern: &Prepared,
        seed: Seed,
        place: Place,
        windows: &mut Vec<(usize, Range<u64>)>,
    ) {
        let grammar = self.grammar();
        let len = grammar.record_len(place.record) as i64;
        // Going round a short ring must not make up for its missing letters.
        let shortest = pattern.letters().len() as u64 - pattern.rules().k;
        if (len as u64) < shortest || !self.scope.includes(place.record) {
            return;
        }
        if pattern.is_short()
            && self.read_near(place, seed.context(pattern))
            && !pattern.occurs_in(&self.letters)
        {
            return;
        }
        let at = grammar.top_offset(place.record, place.index) as i64 + place.offset;
        let leads = seed.leads(pattern);
        let mut add = |at: i64| {
            let starts = (at - leads.end + 1).max(0)..len.min(at - leads.start + 1);
            if !starts.is_empty() {
                windows.push((place.record, starts.start as u64..starts.end as u64));
            }
        };
        add(at);
        if at < leads.end && self.scope.is_circular(place.record) {
            add(at + len);
        }
    }

    /// Reads the letters round a place, without finding where it lies in its record. Returns false
    /// if they pass an end of the record.
    fn read_near(&mut self, place: Place, context: Range<i64>) -> bool {
        let grammar = self.grammar();
        let top = grammar.top(place.record);
        let mut index = place.index;
        let mut from = place.offset + context.start;
        while from < 0 {
            let Some(before) = index.checked_sub(1) else { return false };
            index = before;
            from += grammar.symbol(top[index]).len as i64;
        }
        self.letters.clear();
        let mut from = from as u64;
        let mut left = (context.end - context.start) as u64;
        for &id in &top[index..] {
            let end = grammar.symbol(id).len.min(from + left);
            self.reader.read(Source::Symbol(id), from..end, &mut self.letters);
            left -= end - from;
            if left == 0 {
                self.stats.letters_extracted += self.letters.len() as u64;
                return true;
            }
            from = 0;
        }
        false
    }
}
