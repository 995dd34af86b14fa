//! Tells which seeds of a short pattern are chance, many at a time and straight from the pool.

use super::boundaries::Site;
use super::solve::Seed;
use crate::cpm::bytes::{Prepared, Trial};
use crate::grammar::Pool;

/// The rotations for which a seed was looked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::search) enum Serves {
    /// All that the search asks about.
    All,
    /// The two of which it is the first piece and the second.
    OwnHalves,
}

/// For each seed, whether the pool round it rules out every occurrence that needs it. That holds
/// only for a leaf that has the seed's whole context. `None` if this test does not suit the pattern.
pub(super) fn chance_seeds(
    pool: &Pool,
    pattern: &Prepared,
    seeds: &[Seed],
    serves: Serves,
) -> Option<Vec<bool>> {
    let m = pattern.letters().len() as u64;
    let rules = pattern.rules();
    // A seed is within a letter of its piece, and edits move the piece by up to k.
    let slack = rules.k + 1;
    let len = m + 2 * slack;
    let suits = pattern.is_short() && len <= Trial::MOST_BASES as u64;
    if !suits || !(rules.linear || serves == Serves::OwnHalves) {
        return None;
    }
    // The trial for the rotation that has so many letters `before` the seed.
    let trial = |seed: &Seed, before: u64| {
        let Site::Pool(at) = seed.site else { return None };
        let from = at.checked_sub(before + slack)?;
        let strand_end = if from < pool.bases() { pool.bases() } else { 2 * pool.bases() };
        if from + len > strand_end {
            return None;
        }
        let mut words = [0; 3];
        for (word, first) in words.iter_mut().zip((0..len).step_by(Trial::BASES_IN_WORD)) {
            *word = pool.codes(from + first, (len - first).min(Trial::BASES_IN_WORD as u64)) as u32;
        }
        let rotation = seed.offset + if seed.offset < before { m } else { 0 } - before;
        Some(Trial { rotation: rotation as usize, words })
    };

    let mut is_chance = vec![true; seeds.len()];
    let mut try_all = |before: fn(&Seed) -> u64| {
        for (seeds, is_chance) in
            seeds.chunks(Trial::AT_ONCE).zip(is_chance.chunks_mut(Trial::AT_ONCE))
        {
            let mut trials = [Trial::default(); Trial::AT_ONCE];
            for ((seed, slot), is_chance) in seeds.iter().zip(&mut trials).zip(&mut *is_chance) {
                match trial(seed, before(seed)) {
                    Some(trial) => *slot = trial,
                    None => *is_chance = false,
                }
            }
            let occurs = pattern.occurs_in_trials(&trials, len as usize);
            is_chance.iter_mut().zip(occurs).for_each(|(is_chance, occurs)| *is_chance &= !occurs);
        }
    };
    if rules.linear {
        try_all(|seed| seed.offset);
    } else {
        try_all(|_| 0);
        try_all(|seed| seed.len);
    }
    Some(is_chance)
}
