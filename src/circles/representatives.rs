//! The representatives of clusters, indexed by probes of their letters.
//!
//! A representative's probes are disjoint, so each one that a circle lacks costs an edit.

use ahash::AHashMap;

use super::Circle;
use super::cluster::cuts;
use super::strands::{Distance, PreparedStrands};
use crate::align::Threshold;
use crate::seq::{Coding, Reading, Strand};

/// The least length of a probe. Shorter ones occur by chance.
const SHORTEST_PROBE: u64 = 8;
/// The edits that are allowed should spoil about this many tenths of the probes.
const SPOILT_TENTHS: u64 = 6;

struct Representative {
    /// The representative's index among all circles.
    index: usize,
    reading: Reading,
    /// The letters as they are compared. They are dropped once the circles to come are too short to join.
    letters: Vec<u8>,
    k: u64,
}

/// Representatives are added longest first, and numbered in that order. One with an overlap is added with it
/// and without it.
pub(super) struct Representatives {
    coding: Coding,
    all: Vec<Representative>,
    /// The representatives before this number are too long for any circle that is still to come.
    first_kept: usize,
    /// The representatives that have each probe, in order.
    probes: AHashMap<u32, Vec<u32>>,
    /// The representatives that may be within their k of a circle that has none of their probes.
    unselective: Vec<usize>,
}

/// A representative that a circle may join. The order of the fields is the order of preference.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Choice {
    pub(super) edits: u64,
    number: usize,
    /// The letters that are cut off the circle.
    pub(super) overlap: u64,
    pub(super) turn: crate::seq::Turn,
    /// The representative's index among all circles.
    pub(super) index: usize,
}

impl Representatives {
    /// An empty index, with probes that suit circles of about `len` letters.
    pub(super) fn new(len: u64, k: Threshold) -> Self {
        let q = SPOILT_TENTHS * len / (10 * k.edits_for(len).max(1));
        Self {
            coding: Coding::longest(true).at_most(q.max(SHORTEST_PROBE)),
            all: Vec::new(),
            first_kept: 0,
            probes: AHashMap::new(),
            unselective: Vec::new(),
        }
    }

    pub(super) fn count(&self) -> usize {
        self.all.len()
    }

    pub(super) fn add(&mut self, index: usize, circle: &Circle, k: u64) {
        let letters = circle.read_as(circle.reading, Strand::Forward);
        for probe in letters.chunks_exact(self.coding.q as usize) {
            self.probes.entry(self.coding.of(probe)).or_default().push(self.all.len() as u32);
        }
        if letters.len() as u64 / self.coding.len() <= k {
            self.unselective.push(self.all.len());
        }
        self.all.push(Representative { index, reading: circle.reading, letters, k });
    }

    /// Drops the letters of the representatives that no circle of up to `len` letters can join.
    pub(super) fn forget_longer_than(&mut self, len: u64) {
        while let Some(next) = self.all.get_mut(self.first_kept)
            && next.letters.len() as u64 > len + next.k
        {
            next.letters = Vec::new();
            self.first_kept += 1;
        }
    }

    /// For the representatives from number `first` on, how many of their probes a strand has.
    fn shared_probes(&self, letters: &[u8], first: usize) -> AHashMap<usize, u64> {
        let mut found: Vec<_> = self.coding.round(letters).collect();
        found.retain(|gram| self.probes.contains_key(gram));
        found.sort_unstable();
        found.dedup();
        let unselective = &self.unselective[self.unselective.partition_point(|&n| n < first)..];
        let mut shared: AHashMap<_, _> = unselective.iter().map(|&number| (number, 0)).collect();
        for gram in found {
            let holders = self.probes[&gram].iter().rev().map(|&number| number as usize);
            for number in holders.take_while(|&number| number >= first) {
                *shared.entry(number).or_default() += 1;
            }
        }
        shared
    }

    /// The better of `best` and the closest of the representatives from number `first` on, to a circle with or
    /// without its `overlap`.
    pub(super) fn closest(
        &self,
        circle: &Circle,
        overlap: u64,
        first: usize,
        best: Option<Choice>,
    ) -> Option<Choice> {
        let first = first.max(self.first_kept);
        if first >= self.all.len() {
            return best;
        }
        cuts(overlap)
            .fold(best, |best, cut| self.closest_to(&circle.shortened(cut), cut, first, best))
    }

    /// The better of `best` and the closest representative to a circle that has lost `overlap` letters.
    fn closest_to(
        &self,
        circle: &Circle,
        overlap: u64,
        first: usize,
        mut best: Option<Choice>,
    ) -> Option<Choice> {
        let mut candidates = Vec::new();
        for strand in circle.strands() {
            for (number, shared) in
                self.shared_probes(&circle.read_as(circle.reading, strand), first)
            {
                let Representative { reading, ref letters, k, .. } = self.all[number];
                let missing = letters.len() as u64 / self.coding.len() - shared;
                let least_edits = missing.max(circle.len().abs_diff(letters.len() as u64));
                if least_edits <= k && reading == circle.reading {
                    candidates.push((least_edits, number, strand));
                }
            }
        }
        candidates.sort_unstable();

        let most_edits = candidates.iter().map(|&(_, number, _)| self.all[number].k).max();
        let strands = PreparedStrands::new(circle, most_edits.unwrap_or(0));
        for (least_edits, number, strand) in candidates {
            let Representative { index, ref letters, k, .. } = self.all[number];
            // A later representative must be closer to win.
            let limit = best.map_or(k + 1, |best| best.edits + u64::from(number <= best.number));
            if least_edits < limit
                && let Some(Distance { edits, turn }) =
                    strands.closest([strand].into_iter(), letters, k.min(limit - 1))
            {
                let choice = Choice { edits, number, overlap, turn, index };
                best = Some(best.map_or(choice, |best| best.min(choice)));
            }
        }
        best
    }
}
