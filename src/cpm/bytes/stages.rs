//! Solves a window that is held as letters, as a list of stages.
//!
//! A stage is an engine and a budget. It takes the open starts, settles those that it can within
//! the budget, and leaves the others to the next.

use std::ops::Range;

use super::gates::{Gates, OuterGates, bands};
use super::goals::ByteGoal;
use super::{ByteStrings, Prepared};
use crate::align::myers::LANES;
use crate::cost;
use crate::cpm::starts::bridged;
use crate::cpm::{Stats, adaptive};
use crate::tuning::Engine::{self, BandedGates, Junction, Progressions, Scan, Sieve};

/// The pattern length from which gates run. A shorter pattern has sections too short for useful lower bounds,
/// and is cheap to scan.
const LONG_FROM: usize = 400;
/// The wave cells for each letter that the sieve may spend before gates run, which is about what gates would
/// cost. A clean copy takes the sieve one anchor, and a copy with d edits up to d.
const SIEVE_BEFORE_GATES: f64 = 24.0;
/// The pattern length from which the sieve runs only where gates give up. The sieve's table has every
/// position of the pattern, and outgrows the cache here.
const LATE_SIEVE_FROM: usize = 1 << 16;
/// The sieve also runs after gates if one anchor has more than this many cells for each pattern letter.
const SIEVE_CELLS: u64 = 3;
/// The passes that a scan usually takes around an occurrence.
const LOCUS_PASSES: usize = 20;
/// The passes that a scan usually takes in a tandem array of similar copies.
const ARRAY_PASSES: usize = 8;

/// An engine, and the most nanoseconds that it may spend on each letter.
pub(super) type Stage = (Engine, f64);

const UNLIMITED: f64 = f64::INFINITY;

fn gate_engine(pattern: &Prepared) -> Engine {
    let k = pattern.rules.k;
    let by_waves = cost::WAVE_CELL * (k * k) as f64;
    let by_bands = bands::cost(pattern.m as u64, k, 0.5);
    if by_bands < by_waves && BandedGates.is_on(pattern.rules.without) {
        BandedGates
    } else {
        Engine::Gates
    }
}

pub(super) fn list(pattern: &Prepared, forced: Option<Engine>) -> Vec<Stage> {
    let pass = pattern.pass_cost();
    let scan = |passes: usize| pattern.rotations().div_ceil(LANES).min(passes) as f64 * pass;
    let gates = gate_engine(pattern);
    let mut stages = match forced {
        Some(engine) => vec![(engine, UNLIMITED)],
        None if pattern.m < LONG_FROM || pattern.rules.hamming => {
            vec![
                (Sieve, 4.0 * cost::WAVE_CELL + scan(LOCUS_PASSES)),
                (gates, if pattern.m < LONG_FROM { 0.0 } else { UNLIMITED }),
                (Progressions, scan(LOCUS_PASSES)),
            ]
        }
        None => {
            let is_late = pattern.m >= LATE_SIEVE_FROM
                || pattern.rules.k.pow(2) > SIEVE_CELLS * pattern.m as u64;
            vec![
                // No bound tells a cut repeat's rotations apart, so a scan would try them all.
                (Junction, scan(usize::MAX)),
                (Sieve, if is_late { 0.0 } else { SIEVE_BEFORE_GATES * cost::WAVE_CELL }),
                (Engine::OuterGates, UNLIMITED),
                (gates, scan(ARRAY_PASSES)),
                (Sieve, if is_late { scan(ARRAY_PASSES) } else { 0.0 }),
                (Progressions, scan(LOCUS_PASSES)),
                // In a tandem array a scan is cheap, unless many starts are near the threshold. Only
                // trying tells, and then gates get all that they need.
                (Scan, ARRAY_PASSES as f64 * pass),
                (gates, UNLIMITED),
                (Progressions, scan(LOCUS_PASSES)),
            ]
        }
    };
    stages.retain(|&(engine, budget)| budget > 0.0 && engine.is_on(pattern.rules.without));
    // These two reason about periods, which needs equal letters.
    stages.retain(|(engine, _)| {
        !(pattern.rules.has_codes && matches!(engine, Junction | Progressions))
    });
    stages.push((Scan, UNLIMITED));
    stages
}

/// One window on its way through the stages.
pub(super) struct StagedWindow<'s, 'p, 'a, G> {
    pub(super) pattern: &'s Prepared,
    /// The pattern and the window. Their k falls when a stage shows that more edits no longer matter.
    pub(super) strings: ByteStrings<'p, 'a>,
    pub(super) goal: &'s mut G,
    pub(super) stats: &'s mut Stats,
}

impl<G: ByteGoal> StagedWindow<'_, '_, '_, G> {
    pub(super) fn solve(mut self) {
        let mut open = vec![self.goal.owned()];
        for &stage in &self.pattern.stages {
            let mut left = Vec::new();
            for starts in bridged(open, self.strings.span()) {
                match self.run(stage, starts.clone()) {
                    Some(mut still_open) => left.append(&mut still_open),
                    None => left.push(starts),
                }
            }
            if left.is_empty() {
                return;
            }
            open = left;
        }
    }

    /// The nanoseconds that progressions cost for each letter of an almost periodic window.
    fn progressions_cost(&self) -> f64 {
        let k = self.goal.budget(self.strings.rules.k);
        cost::PROGRESSIONS * ((k + 1) as f64).powi(4) / self.strings.span() as f64
    }

    /// The starts that a stage leaves open, or `None` if it does not apply.
    fn run(&mut self, (engine, budget): Stage, starts: Range<u64>) -> Option<Vec<Range<u64>>> {
        let Self { pattern, strings, .. } = *self;
        let rules = strings.rules;
        match engine {
            Junction if rules.hamming => None,
            Junction => {
                let repeat = pattern.cut_repeat()?;
                let phases = if rules.linear { 1 } else { repeat.period as u64 };
                let cost = cost::JUNCTION_CELL * (phases * (rules.k + 1)) as f64;
                if budget < UNLIMITED && cost >= budget.min(self.progressions_cost()) {
                    return None;
                }
                for starts in bridged(repeat.candidates(&strings, starts), rules.k) {
                    self.stats.junction_windows += 1;
                    self.goal.settle_repeat(repeat, &strings, starts);
                }
                Some(Vec::new())
            }
            Sieve => {
                let sieve = pattern.sieve()?;
                self.stats.sieved_windows += 1;
                Some(sieve.search(&strings, starts, pattern.root, budget, self.goal, self.stats))
            }
            Engine::OuterGates if rules.hamming => None,
            Engine::OuterGates => {
                let shared = pattern.copies.shared(|| pattern.probes(), &strings)?;
                let mut gates = OuterGates { shared, strings, goal: self.goal, stats: self.stats };
                let is_settled = gates.settle(starts);
                self.strings = gates.strings;
                is_settled.then(Vec::new)
            }
            Engine::Gates | BandedGates => {
                let guides_before = self.stats.guides;
                let probes = pattern.probes();
                let is_banded = engine == BandedGates && self.goal.as_union().is_some();
                let mut gates = Gates {
                    probes,
                    strings,
                    budget,
                    is_banded,
                    goal: self.goal,
                    stats: self.stats,
                };
                let open = gates.search(starts.clone());
                self.strings = gates.strings;
                if open.is_empty() && self.stats.guides > guides_before {
                    pattern.copies.count_one(probes, &self.strings, starts);
                }
                Some(open)
            }
            Progressions => {
                // A pattern that is too short for a sieve has its pieces everywhere.
                let selects =
                    budget == UNLIMITED || pattern.m >= LONG_FROM || pattern.sieve().is_some();
                (selects && self.progressions_cost() < budget).then(|| {
                    self.stats.periodic_windows += 1;
                    adaptive::search(&strings, starts, self.goal);
                    Vec::new()
                })
            }
            Scan => {
                self.stats.scanned_windows += 1;
                pattern.scan(&strings, starts, budget, self.goal).then(Vec::new)
            }
        }
    }
}
