//! Fast paths for a pattern and a window that are held as letters.
//!
//! The sieve settles most windows with a few anchors. What it leaves goes to the cheaper of the
//! PILLAR algorithm, whose cost grows with `k`, and a scan, whose cost grows with `m`.

mod goals;
mod mismatches;
mod myers;
mod scan;
mod short;
mod sieve;

use std::ops::Range;
use std::sync::OnceLock;

use super::best::Best;
use super::starts::{Union, bridged};
use super::strings::{Rules, Strings};
use super::{Algorithm, Stats, pieces};
use crate::pillar::{Counting, Plain};
use crate::simd;
use goals::ByteGoal;
use mismatches::Mismatches;
use myers::Masks;
use scan::Scanner;
use short::ShortMasks;
use sieve::Sieve;

/// The longest pattern that is held as letters.
pub(crate) const MAX_PATTERN: u64 = 1 << 28;

type ByteStrings<'p, 'a> = Strings<'p, Counting<'p, Plain<'a>>>;

/// A pattern with the tables that the fast paths need.
pub(crate) struct Prepared {
    /// The pattern three times, so that a match seldom runs off either end.
    ring: Vec<u8>,
    m: usize,
    /// The number of distinct rotations.
    root: usize,
    rules: Rules,
    sieve: OnceLock<Option<Sieve>>,
    masks: OnceLock<Masks>,
    short_masks: OnceLock<ShortMasks>,
}

impl Prepared {
    /// The pattern is longer than `rules.k`, and no longer than [`MAX_PATTERN`].
    pub(crate) fn new(pattern: &[u8], rules: Rules) -> Self {
        let (ring, m) = (pattern.repeat(3), pattern.len());
        let root = match rules.linear {
            true => m,
            false => memchr::memmem::find(&ring[1..], pattern).map_or(m, |shift| shift + 1),
        };
        let (sieve, masks, short_masks) = Default::default();
        Self { ring, m, root, rules, sieve, masks, short_masks }
    }

    pub(crate) fn letters(&self) -> &[u8] {
        &self.ring[..self.m]
    }

    /// The starts among the first `owned` positions of `text`.
    pub(crate) fn starts(
        &self,
        text: &[u8],
        owned: u64,
        algorithm: Algorithm,
        stats: &mut Stats,
    ) -> Union {
        let mut union = Union::new(0..owned);
        self.with_strings(text, stats, |strings, stats| match algorithm.for_rules(self.rules) {
            Algorithm::Adaptive => self.search(strings, &mut union, stats),
            Algorithm::Locked => super::locked::search(strings, &mut union, stats),
        });
        union
    }

    /// Lets `best` see the occurrences that start in its part of `text`.
    pub(crate) fn improve(&self, text: &[u8], best: &mut Best) {
        best.root = self.root as u64;
        self.with_strings(text, &mut Stats::default(), |strings, stats| {
            self.search(strings, best, stats);
        });
    }

    pub(crate) fn cigar(&self, text: &[u8], x: u64, edits: u64) -> String {
        self.with_strings(text, &mut Stats::default(), |strings, _| super::cigar(strings, x, edits))
    }

    fn with_strings<'a, T>(
        &'a self,
        text: &'a [u8],
        stats: &mut Stats,
        work: impl FnOnce(&ByteStrings<'_, 'a>, &mut Stats) -> T,
    ) -> T {
        let plain = Plain::new();
        let counting = Counting::new(&plain);
        let result =
            work(&Strings::new(&counting, &self.ring[..], self.m as u64, text, self.rules), stats);
        stats.calls += counting.calls();
        result
    }

    fn search(&self, strings: &ByteStrings, goal: &mut impl ByteGoal, stats: &mut Stats) {
        // Costs are in wave cells a letter. A scan usually takes about twenty passes in a locus.
        let passes = if self.rules.linear { 1 } else { self.root.div_ceil(8).min(20) };
        let scan_cost = (passes * self.m.div_ceil(64)) as u64;
        let sieve =
            self.sieve.get_or_init(|| Sieve::new(&self.ring, self.m, self.root, self.rules));
        let open = match sieve {
            Some(sieve) => {
                sieve.search(strings, self.root, 4 + scan_cost, goal, |goal, anchors| {
                    goal.visit_all(self, strings, anchors, stats)
                })
            }
            None => vec![goal.owned()],
        };
        for starts in bridged(open, strings.span()) {
            if sieve.is_some()
                && periodic_cost(goal.budget(self.rules.k)) / strings.span() < scan_cost
            {
                stats.periodic_windows += 1;
                pieces::search(strings, starts, goal);
            } else {
                stats.scanned_windows += 1;
                self.scan(strings, starts.start as usize..starts.end as usize, goal);
            }
        }
    }

    fn scan(&self, strings: &ByteStrings, starts: Range<usize>, goal: &mut impl ByteGoal) {
        let Self { ref ring, m, root, rules: Rules { k, linear, hamming }, .. } = *self;
        let (text, mut found) = (strings.text, goal.verdicts(starts.clone(), k));
        let (verdicts, rotations) = (&mut found, if linear { 1 } else { root });
        if hamming {
            simd::dispatch(Mismatches { ring, m, root, linear, text, verdicts });
        } else if m <= short::MAX_LEN {
            self.short_masks
                .get_or_init(|| ShortMasks::new(self.letters(), rotations))
                .scan(text, verdicts);
        } else {
            let masks = self.masks.get_or_init(|| Masks::new(self.letters()));
            Scanner { masks, m, text, verdicts }.settle(0..rotations, starts);
        }
        goal.accept(found, strings);
    }
}

/// About how many wave cells the PILLAR algorithm spends on an almost periodic window.
pub(crate) fn periodic_cost(k: u64) -> u64 {
    (k + 1).saturating_pow(4).saturating_mul(40)
}
