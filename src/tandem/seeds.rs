//! Seeds of tandem arrays: places where q-grams repeat at about one distance more often than by chance.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use crate::cancel;

/// The number of distances among which chance repeats a q-gram once.
const RARITY: f64 = (1 << 18) as f64;
/// Distances are binned into 2^`STEP_BITS` steps an octave. Each counts for its step and for the one below.
const STEP_BITS: u32 = 4;
/// The fewest repeated letters with which a run gives seeds in a long record. A long period needs more.
const LEAST_LETTERS: usize = 14;
/// The letters between two seeds of a run, unless the period is longer.
const SEED_SPACING: usize = 200;

/// A q-gram at `at` that also stands `distance` letters before.
#[derive(Clone, Copy, Default)]
pub(super) struct Seed {
    pub(super) at: u32,
    pub(super) distance: u32,
    /// The number of the seed's run.
    pub(super) run: u32,
}

/// The latest repeated q-grams at about one distance.
#[derive(Clone, Copy, Default)]
struct RepeatRun {
    number: u32,
    /// The repeated letters, less what chance would give in the meantime.
    score: f32,
    last: u32,
    /// How many q-grams in a row were repeated. `best` has the longest streak since the last seed.
    streak: u32,
    best: (u32, Seed),
    next_seed: u32,
}

/// The seeds whose distance is among `periods`, run by run. The run with most repeated letters comes first.
pub(super) fn find(
    letters: &[u8],
    is_nucleotide: bool,
    periods: RangeInclusive<usize>,
) -> Vec<Seed> {
    let (q, bits) = if is_nucleotide { (9, 2) } else { (4, 8) };
    let step_of = |distance: usize| {
        (((distance as f32).to_bits() - 0.5f32.to_bits()) >> (23 - STEP_BITS)) as usize
    };
    let mut runs =
        vec![RepeatRun::default(); step_of(*periods.end().min(&letters.len()).max(&1)) + 1];
    // For each run, its repeated letters.
    let mut totals = vec![0u32];
    let mut seeds = Vec::new();
    let slots = (4 * letters.len()).clamp(2, RARITY as usize).next_power_of_two();
    let mut latest = vec![(0u32, 0u32); slots];
    let mut gram = 0u64;
    let mut known = 0;
    for (end, &letter) in (1usize..).zip(letters) {
        if end % (1 << 16) == 0 {
            cancel::check();
        }
        let code = if is_nucleotide { letter >> 1 & 3 } else { letter };
        gram = (gram << bits | u64::from(code)) & ((1 << (q * bits)) - 1);
        let is_known = !is_nucleotide || matches!(letter, b'A' | b'C' | b'G' | b'T');
        known = if is_known { known + 1 } else { 0 };
        if known < q {
            continue;
        }
        let slot = (gram as u32).wrapping_mul(0x9E37_79B1) >> (u32::BITS - slots.ilog2());
        let (other, before) =
            std::mem::replace(&mut latest[slot as usize], (gram as u32, end as u32));
        let distance = end - before as usize;
        if other != gram as u32 || before == 0 || !periods.contains(&distance) {
            continue;
        }
        // Chance gives about q letters for each of the distances of two steps, a tenth of the period.
        let leak = 0.02 + 1.3 * (q * distance) as f64 / 11.0 / RARITY;
        let enough = (LEAST_LETTERS + distance / 50).min(letters.len() / 256);
        let step = step_of(distance);
        for run in &mut runs[step - 1..=step] {
            let passed = end as u32 - run.last;
            run.score -= leak as f32 * passed as f32;
            if run.score <= 0.0 {
                *run = RepeatRun::default();
            }
            let new = passed.min(q as u32);
            run.score = (run.score + new as f32).min((4 * (LEAST_LETTERS + distance / 10)) as f32);
            run.streak = if passed == 1 { run.streak + 1 } else { 1 };
            run.last = end as u32;
            if run.streak > run.best.0 {
                run.best =
                    (run.streak, Seed { at: (end - q) as u32, distance: distance as u32, run: 0 });
            }
            if run.score >= enough as f32 && end as u32 >= run.next_seed {
                if run.number == 0 {
                    run.number = totals.len() as u32;
                    totals.push(run.score as u32);
                }
                seeds.push(Seed { run: run.number, ..std::mem::take(&mut run.best).1 });
                run.next_seed = (end + distance.max(SEED_SPACING)) as u32;
            }
            totals[run.number as usize] = totals[run.number as usize].saturating_add(new);
        }
    }
    seeds.sort_by_key(|seed| (Reverse(totals[seed.run as usize]), seed.run));
    seeds
}
