//! Whole circles: the turn of a pattern that is closest to a whole text.
//!
//! Gates settle related circles at the cost of their distance, and lower bounds dismiss unrelated ones.
//! What they leave goes to a branch and bound over the offsets.

mod offsets;

use super::Prepared;
use super::gates::{GateOutcome, Seed, closest_by_gates};
use crate::cpm::Stats;
use crate::tuning::FastPath;

/// The length from which gates run. A shorter circle fits in one word, which makes the branch and bound
/// cheaper than any seeds.
const GATES_FROM: usize = 64;

/// An offset into the pattern, and that rotation's distance. The order of the fields is that of preference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Closest {
    pub(crate) edits: u64,
    pub(crate) offset: u64,
}

/// A pattern and a text that are to be compared as circles.
pub(crate) struct CirclePair<'a> {
    pattern: &'a Prepared,
    text: &'a [u8],
    /// The pattern's seeds in the text, or `None` if gates are not to be used.
    seeds: Option<Vec<Seed>>,
}

impl<'a> CirclePair<'a> {
    /// `text` must not be empty.
    pub(crate) fn new(pattern: &'a Prepared, text: &'a [u8]) -> Self {
        let seeds = || pattern.probes().seeds(text, 0..text.len() as u64);
        Self {
            pattern,
            text,
            seeds: (pattern.m >= GATES_FROM && FastPath::CircleGates.is_on(pattern.rules.without))
                .then(seeds)
                .flatten(),
        }
    }

    /// A hint of how alike the pattern and the text are, for trying the likelier strand first.
    pub(crate) fn likeness(&self) -> usize {
        self.seeds.as_ref().map_or(usize::MAX, Vec::len)
    }

    /// The turns within `k` edits and within `slack` of the closest, if gates can tell.
    fn by_gates(&self, k: u64, slack: u64, stats: &mut Stats) -> GateOutcome {
        let Self { pattern, text, .. } = *self;
        let k = k.min(pattern.m.max(text.len()) as u64);
        let Some(seeds) = self.seeds.as_ref().filter(|_| k < pattern.m as u64) else {
            return GateOutcome::Open(k);
        };
        pattern.with_strings(text, stats, |strings, stats| {
            closest_by_gates(pattern.probes(), strings.with_k(k), seeds, slack, stats)
        })
    }

    /// The closest turn, if it is within `k` edits.
    pub(crate) fn closest(&self, k: u64, stats: &mut Stats) -> Option<Closest> {
        let Self { pattern, text, .. } = *self;
        if pattern.m.abs_diff(text.len()) as u64 > k {
            return None;
        }
        let k = match self.by_gates(k, 0, stats) {
            GateOutcome::Settled(turns) => return turns.into_iter().min(),
            GateOutcome::Open(most_edits) => most_edits,
        };
        if pattern.m == text.len()
            && let Some(offset) = memchr::memmem::find(&pattern.unrolled, text)
        {
            return Some(Closest { edits: 0, offset: offset as u64 });
        }
        stats.scanned_windows += 1;
        offsets::closest(pattern, text, false, k)
    }

    /// The closest turn within `k` edits, where the text's IUPAC codes match their bases. `coded` is the text as
    /// a pattern.
    ///
    /// A code saves at most one edit. So only the turns that equal letters put within that many edits of the
    /// closest can win, and gates list those.
    pub(crate) fn closest_with_codes(
        &self,
        coded: &Prepared,
        k: u64,
        stats: &mut Stats,
    ) -> Option<Closest> {
        let Self { pattern, text, .. } = *self;
        if pattern.m.abs_diff(text.len()) as u64 > k {
            return None;
        }
        let codes = coded.codes.count_in(0..text.len() as u64);
        let mut turns = match self.by_gates(k + codes, codes, stats) {
            GateOutcome::Settled(turns) => turns,
            GateOutcome::Open(most_edits) => {
                return offsets::closest(pattern, text, true, k.min(most_edits));
            }
        };
        turns.sort_unstable_by_key(|turn| (turn.offset, turn.edits));
        turns.dedup_by_key(|turn| turn.offset);
        let most = turns.iter().map(|turn| turn.edits).fold(k, u64::min);
        turns.iter_mut().for_each(|turn| turn.edits = turn.edits.saturating_sub(codes));
        offsets::closest_among(pattern, coded, turns, most)
    }
}

#[cfg(test)]
mod tests {
    use testkit::{inputs, oracle};

    use super::*;
    use crate::cpm::Rules;

    #[test]
    fn gates_and_the_branch_and_bound_each_find_the_turn_of_brute_force() {
        let mut stats = Stats::default();
        for (seed, mut rng) in inputs::seeds(600) {
            let m = rng.usize(64..170);
            let (reference, record) = inputs::circles(&mut rng, m);
            let k = rng.u64(..=m as u64 * 2 / 5);
            let expected = oracle::closest_rotation(&reference, &record)
                .map(|(edits, offset)| Closest { edits, offset })
                .filter(|closest| closest.edits <= k);
            let pattern = Prepared::new(&record, Rules { k, ..Rules::default() }, false, None);
            let alone = offsets::closest(&pattern, &reference, false, k);
            let found = CirclePair::new(&pattern, &reference).closest(k, &mut stats);
            assert_eq!([found, alone], [expected; 2], "seed {seed}");
        }
        assert!(stats.gates > 100 && stats.scanned_windows > 30, "{stats:?}");
    }

    #[test]
    fn gates_leave_every_turn_that_codes_could_make_the_closest() {
        let mut stats = Stats::default();
        for (seed, mut rng) in inputs::seeds(1500) {
            let m = rng.usize(64..500);
            let (mut reference, mut record) = inputs::circles(&mut rng, m);
            // Codes at the origin are those that can move the offset.
            let near = [8, reference.len()][rng.usize(..2)].min(reference.len());
            inputs::add_codes(&mut rng, &mut reference[..near], 4);
            if seed % 2 == 0 {
                inputs::add_codes(&mut rng, &mut record, 3);
            }
            let k = rng.u64(..=m as u64 / 3);
            let pattern = Prepared::new(&record, Rules { k, ..Rules::default() }, false, None);
            let coded = Prepared::new(&reference, Rules::default(), true, None);
            let found =
                CirclePair::new(&pattern, &reference).closest_with_codes(&coded, k, &mut stats);
            assert_eq!(found, offsets::closest(&pattern, &reference, true, k), "seed {seed}");
        }
        assert!(stats.gates > 300, "{stats:?}");
    }
}
