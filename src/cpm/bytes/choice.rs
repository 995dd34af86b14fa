//! Chooses the engines for a window that is held as letters.
//!
//! Each engine settles the starts that it can settle cheaply, and hands on the rest:
//!
//! | Engine | Serves | Gives up |
//! |---|---|---|
//! | seam | a unit repeated and cut | never |
//! | sieve | few edits | where its anchors would cost more than a scan |
//! | gates | long patterns | in tandem arrays |
//! | progressions | almost periodic strings, with few edits | never |
//! | scan | anything | once, in favour of gates |
//!
//! Costs are in wave cells, of one or two nanoseconds each.

use std::ops::Range;

use super::gates::Gates;
use super::goals::ByteGoal;
use super::myers::LANES;
use super::seam::CutRepeat;
use super::{ByteStrings, Prepared};
use crate::cpm::starts::bridged;
use crate::cpm::{Algorithm, Stats, adaptive};

/// A shorter pattern has sections too short for useful floors, and a scan of it is cheap.
const LONG_FROM: usize = 400;
/// A copy with d edits may take the sieve d anchors of k^2 cells each, so gates win from about here.
const SIEVE_BELOW_EDITS: u64 = 32;
/// The sieve's table has every position of the pattern, and would outgrow the cache.
const SIEVE_BELOW_LEN: usize = 1 << 15;
/// The passes that a scan usually takes in a locus, and in a tandem array of like copies.
const LOCUS_PASSES: usize = 20;
const ARRAY_PASSES: usize = 8;
/// More passes than any scan takes.
const UNLIMITED: u32 = 1 << 30;
/// A cell of the seam's waves has two layers and a division.
const SEAM_CELL: u64 = 3;

/// What a scan of up to so many passes costs for each letter.
fn scan_cost(pattern: &Prepared, passes: usize) -> u64 {
    (pattern.rotations().div_ceil(LANES).min(passes) * pattern.m.div_ceil(64)) as u64
}

/// What progressions cost for each letter of an almost periodic window. The factor is measured.
fn progressions_cost(strings: &ByteStrings, k: u64) -> u64 {
    (k + 1).saturating_pow(4).saturating_mul(40) / strings.span()
}

/// The pattern as a cut repeat, if that is its cheapest engine. No bound tells such a pattern's
/// rotations apart, so a scan would take a pass for every eight.
fn cut_repeat<'a>(pattern: &'a Prepared, strings: &ByteStrings) -> Option<&'a CutRepeat> {
    let k = pattern.rules.k;
    if pattern.m < LONG_FROM || pattern.rules.hamming {
        return None;
    }
    let repeat = pattern.cut_repeat()?;
    let phases = if pattern.rules.linear { 1 } else { repeat.period as u64 };
    let others = scan_cost(pattern, usize::MAX).min(progressions_cost(strings, k));
    (SEAM_CELL * phases * (k + 1) < others).then_some(repeat)
}

/// Only the scan knows IUPAC codes. The other engines find the starts that are worth scanning.
fn search_with_codes<G: ByteGoal>(
    pattern: &Prepared,
    strings: &ByteStrings,
    goal: &mut G,
    stats: &mut Stats,
) {
    let mut open = vec![goal.owned()];
    if let Some(literal) = pattern.literal.as_ref().filter(|_| !G::EXPECTS_A_COPY) {
        let found = literal.starts(strings.text, goal.owned().end, Algorithm::Adaptive, stats);
        open = found.into_blocks().iter().map(|block| block.start..block.end).collect();
    }
    for starts in bridged(open, strings.span()) {
        stats.scanned_windows += 1;
        pattern.scan(strings, starts, UNLIMITED, goal);
    }
}

pub(super) fn search(
    pattern: &Prepared,
    strings: &ByteStrings,
    goal: &mut impl ByteGoal,
    stats: &mut Stats,
) {
    if pattern.has_codes {
        return search_with_codes(pattern, strings, goal, stats);
    }
    if let Some(repeat) = cut_repeat(pattern, strings) {
        for starts in bridged(repeat.candidates(strings, goal.owned()), strings.rules.k) {
            stats.seam_windows += 1;
            goal.settle_repeat(repeat, strings, starts);
        }
        return;
    }
    let is_long = pattern.m >= LONG_FROM;
    let suits_sieve = pattern.rules.k < SIEVE_BELOW_EDITS && pattern.m < SIEVE_BELOW_LEN;
    let sieve = if suits_sieve || !is_long { pattern.sieve() } else { None };
    let mut open: Vec<Range<u64>> = match sieve {
        Some(sieve) => {
            // A long pattern's starts go on to gates, which cost less than a scan.
            let passes = if is_long { 2 } else { LOCUS_PASSES };
            sieve.search(strings, pattern.root, 4 + scan_cost(pattern, passes), goal, stats)
        }
        None => vec![goal.owned()],
    };
    let mut strings = *strings;
    let mut allowance = scan_cost(pattern, ARRAY_PASSES);
    let mut passes = if is_long { ARRAY_PASSES as u32 } else { UNLIMITED };
    // In a tandem array, a scan is cheap unless many starts are near the threshold, and only trying
    // tells. So the second round gives gates, and then the scan, all that they need.
    while !open.is_empty() {
        if is_long {
            let mut gates = Gates { samples: pattern.samples(), strings, allowance, goal, stats };
            open = bridged(open, strings.span()).flat_map(|starts| gates.search(starts)).collect();
            strings = gates.strings;
        }
        let is_still_open = |starts: &Range<u64>| {
            let cost = progressions_cost(&strings, goal.budget(strings.rules.k));
            if (is_long || sieve.is_some()) && cost < scan_cost(pattern, LOCUS_PASSES) {
                stats.periodic_windows += 1;
                adaptive::search(&strings, starts.clone(), goal);
                return false;
            }
            stats.scanned_windows += 1;
            !pattern.scan(&strings, starts.clone(), passes, goal)
        };
        open = bridged(open, strings.span()).filter(is_still_open).collect();
        allowance = u64::MAX;
        passes = UNLIMITED;
    }
}
