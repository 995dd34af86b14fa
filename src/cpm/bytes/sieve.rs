//! Finds the few anchors that matter, from evenly spaced probes of the text.
//!
//! The first `m - k` letters of an occurrence hold `n` disjoint probes, of which `n - k` are
//! matched exactly. Visiting a maximal match reports every occurrence that touches it, so its
//! probes no longer count. A start is settled once fewer than `n - k` of its probes remain, which
//! in a clean copy of the pattern takes one anchor. A probe that faces an IUPAC code of the pattern is
//! not found, so an occurrence needs fewer by as many as can do that.

use std::ops::Range;

use ahash::AHashMap;

use super::ByteStrings;
use super::grams::{Gram, Grams, MAX_GRAM, alphabet_size};
use crate::align::Rules;
use crate::cost;
use crate::cpm::Stats;
use crate::cpm::goal::Goal;
use crate::seq::CodeRuns;

/// An occurrence's probes must outnumber those of chance by this many standard deviations.
const LEAST_DEVIATIONS: f64 = 4.0;
/// Beyond this many standard deviations, all samplings are equally safe and the longest q wins.
const SAFE_DEVIATIONS: f64 = 1000.0;
/// Keeps the deviations finite where chance finds nothing.
const LEAST_VARIANCE: f64 = 0.02;

/// The pattern's q-grams, and how to probe a text for them.
pub(super) struct Sieve {
    stride: usize,
    /// How many probes every occurrence holds.
    probes: usize,
    /// The most probes of an occurrence that its pattern's IUPAC codes hide, besides one for each edit.
    hidden: usize,
    grams: Grams,
}

/// The nanoseconds that the left and right waves of one anchor cost.
fn anchor_cost(k: u64, hamming: bool) -> f64 {
    2.0 * cost::WAVE_CELL * ((k + 4) * (if hamming { 0 } else { k } + 4)) as f64
}

/// The most probes of `q` letters, `stride` apart, that can face a code in an occurrence with no edit. The
/// places of such probes are covered with intervals of one stride, which hold one probe each.
fn hidden_probes(codes: &CodeRuns, q: usize, stride: usize, linear: bool) -> usize {
    // The rotation's cut makes two intervals of one.
    let mut intervals = usize::from(!linear && !codes.is_empty());
    // Places are those of a probe's last letter.
    let mut covered = 0;
    for run in codes.runs() {
        let from = covered.max(run.start as usize);
        let more = (run.end as usize + q - 1).saturating_sub(from).div_ceil(stride);
        intervals += more;
        covered = from + more * stride;
    }
    intervals
}

impl Sieve {
    /// Chooses q and the stride. Returns `None` when no sampling would tell the pattern from chance.
    pub(super) fn new(
        unrolled: &[u8],
        codes: &CodeRuns,
        root: usize,
        rules: Rules,
    ) -> Option<Self> {
        let m = codes.pattern_len() as usize;
        let k = rules.k as usize;
        let shortest = if rules.hamming { m } else { m - k };
        let alphabet = alphabet_size(&unrolled[..m]);
        // More probes mean fewer anchors, and an anchor costs k^2. With four for each edit, a clean
        // copy takes one anchor.
        let wanted = (4 * (k + codes.runs().len() + 1)).max(k * k / 4);
        let plan = |q: usize| {
            let stride = q.max(shortest / wanted);
            let probes = (shortest + 1 - q) / stride;
            let chance = 1.0 - (-(root as f64) / alphabet.powi(q as i32)).exp();
            let by_chance = probes as f64 * chance;
            let hidden = hidden_probes(codes, q, stride, rules.linear);
            let margin = probes as f64 - (k + hidden) as f64 - by_chance;
            let deviations = margin / (by_chance * (1.0 - chance) + LEAST_VARIANCE).sqrt();
            (deviations.min(SAFE_DEVIATIONS), q, stride, probes, hidden)
        };
        let plans = (1..=MAX_GRAM.min(shortest)).map(plan);
        let (deviations, q, stride, probes, hidden) = plans.max_by(|a, b| a.0.total_cmp(&b.0))?;
        if deviations < LEAST_DEVIATIONS {
            return None;
        }

        let places = if rules.linear { m + 1 - q } else { root };
        Some(Self { stride, probes, hidden, grams: Grams::new(unrolled, q, 0..places) })
    }

    /// Has `goal` visit the anchors that it needs for `starts`. Returns the starts that are still open,
    /// because their anchors would have cost more than `budget` nanoseconds a letter.
    pub(super) fn search(
        &self,
        strings: &ByteStrings,
        starts: Range<u64>,
        root: usize,
        budget: f64,
        goal: &mut impl Goal,
        stats: &mut Stats,
    ) -> Vec<Range<u64>> {
        let text_end = strings.n.min(starts.end + strings.span()) as usize;
        let text = &strings.text[starts.start as usize..text_end];
        let mut grams =
            vec![None; (text.len() + 1).saturating_sub(self.grams.q).div_ceil(self.stride)];
        self.grams.find_all(text, self.stride, |probe, gram| grams[probe].replace(gram).is_none());
        let live = grams.iter().map(|gram| gram.map_or(0, |gram| gram.places)).collect();
        let mut pass = SieveSweep {
            sieve: self,
            strings,
            root: root as u64,
            origin: starts.start,
            grams,
            live,
            block: 0,
            live_in_block: 0,
            matches: Vec::new(),
            matched_to: AHashMap::new(),
            extended: 0,
        };
        pass.run(starts, budget, goal, stats)
    }
}

/// A maximal exact match, from its first probe that was looked at.
struct MaximalMatch {
    probes: Range<usize>,
    place: u32,
}

/// One sweep over a text. Block `b` is the starts whose first probe is number `b`.
struct SieveSweep<'s, 'p, 'a> {
    sieve: &'s Sieve,
    strings: &'s ByteStrings<'p, 'a>,
    root: u64,
    /// The text position of probe 0.
    origin: u64,
    grams: Vec<Option<Gram>>,
    /// For each probe, the number of its places in the pattern that no visited match accounts for.
    live: Vec<u32>,
    block: usize,
    /// How many of the current block's probes have a `live` count above zero.
    live_in_block: usize,
    /// The matches not yet visited.
    matches: Vec<MaximalMatch>,
    /// By diagonal, the probe at which its latest match ends.
    matched_to: AHashMap<u64, usize>,
    /// The first probe that has been neither extended into `matches` nor passed.
    extended: usize,
}

impl SieveSweep<'_, '_, '_> {
    fn position(&self, probe: usize) -> u64 {
        self.origin + (probe * self.sieve.stride) as u64
    }

    fn run<G: Goal>(
        &mut self,
        owned: Range<u64>,
        budget: f64,
        goal: &mut G,
        stats: &mut Stats,
    ) -> Vec<Range<u64>> {
        let Sieve { stride, probes, hidden, .. } = *self.sieve;
        let Rules { k, hamming, .. } = self.strings.rules;
        let mut left_open: Vec<Range<u64>> = Vec::new();
        let most_saved = budget * (2 * self.strings.span()) as f64;
        let mut saved = most_saved;
        let is_live = |live: &[u32], probe: usize| usize::from(live[probe] > 0);
        let blocks = (self.live.len() + 1).saturating_sub(probes);
        self.live_in_block = self.live.iter().take(probes - 1).filter(|&&live| live > 0).count();
        for block in 0..blocks.min(((owned.end - self.origin) as usize - 1).div_ceil(stride) + 1) {
            self.block = block;
            self.live_in_block += is_live(&self.live, block + probes - 1);
            let end = self.position(block) + 1;
            let starts = end.saturating_sub(stride as u64).max(owned.start)..end.min(owned.end);
            saved = most_saved.min(saved + budget * stride as f64);
            let in_debt = left_open.last().is_some_and(|open| open.end == starts.start);
            let is_open = |pass: &Self, goal: &G| {
                pass.live_in_block + hidden + goal.budget(k) as usize >= probes
                    && !starts.is_empty()
                    && !goal.settled(starts.clone())
            };
            while !in_debt && saved >= anchor_cost(goal.budget(k), hamming) && is_open(self, goal) {
                let Some((i, j)) = self.take_longest() else { break };
                saved -= anchor_cost(goal.budget(k), hamming);
                let mut extender = self.strings.anchor(i, j);
                goal.visit(&mut extender);
                extender.report(&mut stats.calls);
            }
            if is_open(self, goal) {
                match left_open.last_mut().filter(|_| in_debt) {
                    Some(open) => open.end = starts.end,
                    None => left_open.push(starts),
                }
            }
            self.live_in_block -= is_live(&self.live, block);
        }
        left_open
    }

    /// Takes out the match with the most probes from the current block on, and gives its anchor:
    /// a text position, and the pattern position that faces it.
    fn take_longest(&mut self) -> Option<(u64, u64)> {
        let block = self.block..self.block + self.sieve.probes;
        (self.extended.max(block.start)..block.end).for_each(|probe| self.extend(probe));
        self.extended = block.end;
        self.matches.retain(|found| found.probes.end > block.start);
        let ahead = |found: &MaximalMatch| found.probes.start.max(block.start)..found.probes.end;
        let longest = (0..self.matches.len()).max_by_key(|&at| ahead(&self.matches[at]).len())?;
        let taken = self.matches.swap_remove(longest);
        for probe in ahead(&taken) {
            if self.strings.rules.has_codes && self.is_hidden(&taken, probe) {
                continue;
            }
            self.live[probe] -= 1;
            self.live_in_block -= usize::from(self.live[probe] == 0 && probe < block.end);
        }
        Some((self.position(taken.probes.start), taken.place.into()))
    }

    /// Whether a probe of a match differs from the pattern there, and so never counted the match's place.
    fn is_hidden(&self, found: &MaximalMatch, probe: usize) -> bool {
        let ByteStrings { unrolled, text, m, .. } = *self.strings;
        let Sieve { stride, ref grams, .. } = *self.sieve;
        let place = (found.place as usize + (probe - found.probes.start) * stride) % m as usize;
        // A match's first probe has its place even if only their hashes are equal.
        probe > found.probes.start
            && unrolled[place..][..grams.q] != text[self.position(probe) as usize..][..grams.q]
    }

    /// Grows each of the probe's places into a maximal match, unless it lies in one already.
    fn extend(&mut self, probe: usize) {
        let Sieve { stride, ref grams, .. } = *self.sieve;
        let Some(gram) = self.grams[probe].filter(|gram| !gram.is_common()) else {
            return;
        };
        let at = self.position(probe);
        for place in grams.places(gram) {
            let diagonal = at + self.strings.m - u64::from(place);
            let diagonal = if self.strings.rules.linear { diagonal } else { diagonal % self.root };
            let matched_to = self.matched_to.entry(diagonal).or_default();
            if *matched_to <= probe {
                let len = self.strings.agree::<true>(place.into(), at) as usize;
                *matched_to = self.live.len().min(probe + len.saturating_sub(grams.q) / stride + 1);
                self.matches.push(MaximalMatch { probes: probe..*matched_to, place });
            }
        }
    }
}
