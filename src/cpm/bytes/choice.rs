//! Chooses the engines for a window that is held as letters.
//!
//! Each engine settles the starts that it can settle cheaply, and hands on the rest:
//!
//! | Engine | Serves | Gives up |
//! |---|---|---|
//! | seam | a unit repeated and cut | never |
//! | sieve | few edits | where its anchors would cost more than the next engine |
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
/// A clean copy takes the sieve one anchor, and one with d edits up to d. So before gates it may spend
/// about what they would, for each letter.
const SIEVE_BEFORE_GATES: u64 = 24;
/// The sieve's table has every position of the pattern, and would outgrow the cache.
const SIEVE_BELOW_LEN: usize = 1 << 16;
/// Where gates give up, the cache matters less than the table's 30 bytes a letter.
const LAST_SIEVE_BELOW_LEN: usize = 1 << 20;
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
    let sieve = if pattern.m < SIEVE_BELOW_LEN { pattern.sieve() } else { None };
    let mut open: Vec<Range<u64>> = match sieve {
        Some(sieve) => {
            let allowance =
                if is_long { SIEVE_BEFORE_GATES } else { 4 + scan_cost(pattern, LOCUS_PASSES) };
            sieve.search(strings, goal.owned(), pattern.root, allowance, goal, stats)
        }
        None => vec![goal.owned()],
    };
    let mut is_sieve_left = (SIEVE_BELOW_LEN..LAST_SIEVE_BELOW_LEN).contains(&pattern.m);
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
        // Repeats stop gates, but a clean copy among them still takes the sieve only a few anchors.
        if std::mem::take(&mut is_sieve_left)
            && !open.is_empty()
            && let Some(sieve) = pattern.sieve()
        {
            let allowance = scan_cost(pattern, ARRAY_PASSES);
            let sift =
                |starts| sieve.search(&strings, starts, pattern.root, allowance, goal, stats);
            open = bridged(open, strings.span()).flat_map(sift).collect();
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
