//! Finds the few anchors that matter, from evenly spaced samples of the text.
//!
//! The first `m - k` letters of an occurrence hold `n` disjoint samples, of which `n - k` are
//! matched exactly. Visiting a maximal match reports every occurrence that touches it, so its
//! samples no longer count. A start is settled once fewer than `n - k` of its samples remain, which
//! in a clean copy of the pattern takes one anchor.

use std::ops::Range;

use ahash::AHashMap;
use hashbrown::HashTable;

use crate::cpm::goal::Goal;
use crate::cpm::strings::{Rules, Strings};
use crate::pillar::Pillar;

/// A text position, and the pattern position that faces it.
pub(super) type Anchor = (u64, u64);

const MAX_GRAM: usize = 16;
/// A gram with more places in the pattern is periodic or too common to follow up.
const MAX_PLACES: usize = 24;

/// The pattern's q-grams, and how to sample a text for them.
pub(super) struct Sieve {
    q: usize,
    stride: usize,
    /// How many samples every occurrence holds.
    samples: usize,
    grams: HashTable<Gram>,
    /// For each pattern position, the next one with the same gram.
    next_place: Vec<u32>,
}

struct Gram {
    letters: u128,
    first_place: u32,
    places: u32,
}

fn hash(letters: u128) -> u64 {
    let folded = (letters as u64) ^ ((letters >> 64) as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let product = u128::from(folded) * 0xD6E8_FEB8_6659_FD93;
    (product >> 64) as u64 ^ product as u64
}

#[inline]
fn gram_at(letters: &[u8], at: usize, q: usize) -> u128 {
    let word = letters[at..].first_chunk().copied().unwrap_or_else(|| {
        let mut padded = [0; MAX_GRAM];
        padded[..q].copy_from_slice(&letters[at..at + q]);
        padded
    });
    u128::from_le_bytes(word) & u128::MAX >> (8 * (MAX_GRAM - q))
}

/// How many letters a text is taken to choose from, judging by the pattern. Never fewer than a
/// genome has: a pattern of one letter is selective in any ordinary text.
fn alphabet_size(pattern: &[u8]) -> f64 {
    let mut counts = [0.0; 256];
    pattern.iter().for_each(|&letter| counts[usize::from(letter)] += 1.0);
    let collisions: f64 = counts.iter().map(|count| count * count).sum();
    ((pattern.len() as f64).powi(2) / collisions).max(3.7)
}

impl Sieve {
    /// `None` when no sampling would tell the pattern from chance.
    pub(super) fn new(ring: &[u8], m: usize, root: usize, rules: Rules) -> Option<Self> {
        let k = rules.k as usize;
        let shortest = if rules.hamming { m } else { m - k };
        let alphabet = alphabet_size(&ring[..m]);
        // More samples mean fewer anchors, and an anchor costs k^2.
        let wanted = (4 * (k + 1)).max(k * k / 4);
        let plan = |q: usize| {
            let stride = q.max(shortest / wanted);
            let samples = (shortest + 1 - q) / stride;
            let chance = 1.0 - (-(root as f64) / alphabet.powi(q as i32)).exp();
            let by_chance = samples as f64 * chance;
            let margin = samples as f64 - k as f64 - by_chance;
            let deviations = margin / (by_chance * (1.0 - chance) + 0.02).sqrt();
            (deviations.min(1000.0), q, stride, samples)
        };
        let plans = (1..=MAX_GRAM.min(shortest)).map(plan);
        let (deviations, q, stride, samples) = plans.max_by(|a, b| a.0.total_cmp(&b.0))?;
        if deviations < 4.0 {
            return None;
        }

        let places = if rules.linear { m + 1 - q } else { root };
        let (mut grams, mut next_place) = (HashTable::with_capacity(places), vec![0; places]);
        for place in (0..places).rev() {
            let letters = gram_at(ring, place, q);
            let same = |gram: &Gram| gram.letters == letters;
            let entry = grams.entry(hash(letters), same, |gram| hash(gram.letters));
            let gram = entry.or_insert(Gram { letters, first_place: 0, places: 0 }).into_mut();
            next_place[place] = std::mem::replace(&mut gram.first_place, place as u32);
            gram.places += 1;
        }
        Some(Self { q, stride, samples, grams, next_place })
    }

    /// Has `visit` show `goal` the anchors that it needs. Returns the starts for which that would have cost
    /// more than `allowance` wave cells a letter, and which are therefore still open.
    pub(super) fn search<'a, B: Pillar<Str = &'a [u8]>, G: Goal>(
        &self,
        strings: &Strings<B>,
        root: usize,
        allowance: u64,
        goal: &mut G,
        visit: impl FnMut(&mut G, &[Anchor]),
    ) -> Vec<Range<u64>> {
        let positions = (0..(strings.text.len() + 1).saturating_sub(self.q)).step_by(self.stride);
        let gram = |at| {
            let letters = gram_at(strings.text, at, self.q);
            self.grams.find(hash(letters), |gram| gram.letters == letters)
        };
        let grams: Vec<_> = positions.map(gram).collect();
        let live = grams.iter().map(|gram| gram.map_or(0, |gram| gram.places)).collect();
        let mut pass = Pass {
            sieve: self,
            strings,
            root: root as u64,
            grams,
            live,
            block: 0,
            live_in_block: 0,
            matches: Vec::new(),
            matched_to: AHashMap::new(),
            extended: 0,
        };
        pass.run(allowance, goal, visit)
    }
}

/// A maximal exact match, from its first sample that was looked at.
struct Match {
    samples: Range<usize>,
    place: u32,
}

/// One sweep over a text. Block `b` is the starts whose first sample is number `b`.
struct Pass<'s, 'p, B: Pillar> {
    sieve: &'s Sieve,
    strings: &'s Strings<'p, B>,
    root: u64,
    grams: Vec<Option<&'s Gram>>,
    /// For each sample, its places in the pattern that no visited match accounts for.
    live: Vec<u32>,
    block: usize,
    /// How many of the current block's samples have such a place.
    live_in_block: usize,
    /// The matches not yet visited.
    matches: Vec<Match>,
    /// By diagonal, the sample at which its latest match ends.
    matched_to: AHashMap<u64, usize>,
    /// Samples before this one are in `matches`, or have been passed.
    extended: usize,
}

impl<B: Pillar> Pass<'_, '_, B> {
    fn run<G: Goal>(
        &mut self,
        allowance: u64,
        goal: &mut G,
        mut visit: impl FnMut(&mut G, &[Anchor]),
    ) -> Vec<Range<u64>> {
        let Sieve { stride, samples, .. } = *self.sieve;
        let (owned, k, span) = (goal.owned(), self.strings.rules.k, self.strings.span());
        let mut left_open: Vec<Range<u64>> = Vec::new();
        let (full_credit, cost) = (allowance * 2 * span, |k: u64| 2 * (k + 4) * (k + 4));
        let (mut credit, mut anchors) = (full_credit, Vec::new());
        // An anchor with many edits is worth a thread of its own.
        let at_once = if k >= 200 { rayon::current_num_threads() } else { 1 };
        let is_live = |live: &[u32], sample: usize| usize::from(live[sample] > 0);
        let blocks = (self.live.len() + 1).saturating_sub(samples);
        self.live_in_block = self.live.iter().take(samples - 1).filter(|&&live| live > 0).count();
        for block in 0..blocks.min((owned.end as usize - 1).div_ceil(stride) + 1) {
            self.block = block;
            self.live_in_block += is_live(&self.live, block + samples - 1);
            let end = (block * stride + 1) as u64;
            let starts = end.saturating_sub(stride as u64).max(owned.start)..end.min(owned.end);
            credit = full_credit.min(credit + allowance * stride as u64);
            let in_debt = left_open.last().is_some_and(|open| open.end == starts.start);
            let is_open = |pass: &Self, goal: &G| {
                pass.live_in_block + goal.budget(k) as usize >= samples
                    && !goal.settled(starts.clone())
            };
            while !in_debt && credit >= cost(goal.budget(k)) && is_open(self, goal) {
                let Some(anchor) = self.take_longest() else { break };
                credit -= cost(goal.budget(k));
                anchors.push(anchor);
                if anchors.len() == at_once {
                    visit(goal, &anchors);
                    anchors.clear();
                }
            }
            if is_open(self, goal) {
                match left_open.last_mut().filter(|_| in_debt) {
                    Some(open) => open.end = starts.end,
                    None => left_open.push(starts),
                }
            }
            self.live_in_block -= is_live(&self.live, block);
        }
        visit(goal, &anchors);
        left_open
    }

    /// Takes out the match with the most samples from the current block on, and gives its anchor.
    fn take_longest(&mut self) -> Option<Anchor> {
        let block = self.block..self.block + self.sieve.samples;
        (self.extended.max(block.start)..block.end).for_each(|sample| self.extend(sample));
        self.extended = block.end;
        self.matches.retain(|found| found.samples.end > block.start);
        let ahead = |found: &Match| found.samples.start.max(block.start)..found.samples.end;
        let longest = (0..self.matches.len()).max_by_key(|&at| ahead(&self.matches[at]).len())?;
        let taken = self.matches.swap_remove(longest);
        for sample in ahead(&taken) {
            self.live[sample] -= 1;
            self.live_in_block -= usize::from(self.live[sample] == 0 && sample < block.end);
        }
        Some(((taken.samples.start * self.sieve.stride) as u64, taken.place.into()))
    }

    /// Grows each of the sample's places into a maximal match, unless it lies in one already.
    fn extend(&mut self, sample: usize) {
        let Sieve { q, stride, ref next_place, .. } = *self.sieve;
        let Some(gram) = self.grams[sample].filter(|gram| gram.places as usize <= MAX_PLACES)
        else {
            return;
        };
        let at = (sample * stride) as u64;
        let places = std::iter::successors(Some(gram.first_place), |&place| {
            Some(next_place[place as usize])
        });
        for place in places.take(gram.places as usize) {
            let diagonal = at + self.strings.m - u64::from(place);
            let diagonal = if self.strings.rules.linear { diagonal } else { diagonal % self.root };
            let matched_to = self.matched_to.entry(diagonal).or_default();
            if *matched_to <= sample {
                let len = self.strings.agree::<true>(place.into(), at) as usize;
                *matched_to = sample + (len - q) / stride + 1;
                self.matches.push(Match { samples: sample..*matched_to, place });
            }
        }
    }
}
