//! The engine for when seeds are too short to select: branch and bound over the rotations.
//!
//! A range of `g` rotations shares `m - g + 1` letters, whose distance is a lower bound for each of the
//! rotations. One bit-parallel pass scores the first rotation of each of eight ranges and, on the way, their
//! shared letters. Only starts that are still undecided go on to narrower ranges.

use std::ops::Range;

use super::results::{ScanResults, Status};
use crate::align::myers::LANES;
use crate::align::myers::rotations::{Rotations, Scores, scan};
use crate::cpm::starts::bridged;

/// Up to this many rotations, a bound costs more than it saves.
const DIRECT: usize = 4 * LANES;
/// Setting up a pass costs about as much as this many letters.
const SETUP: u64 = 64;
/// Undecided ranges of starts are joined if they are within an occurrence's length over this number, since
/// each pass reads a whole occurrence.
const NEAR_PART: usize = 8;

pub(super) struct Scanner<'a> {
    pub(super) masks: &'a Rotations,
    pub(super) m: usize,
    pub(super) text: &'a [u8],
    /// The letters that may still be scanned. Below zero, the scan stops short.
    pub(super) letters_left: &'a mut i64,
    pub(super) results: &'a mut ScanResults,
}

/// A branch of the search: starts at which a range of rotations may occur, with a lower bound on the edits.
struct Branch {
    rotations: Range<usize>,
    starts: Range<usize>,
    least: u64,
}

impl Scanner<'_> {
    /// Settles `starts` for all of `rotations`.
    pub(super) fn settle(&mut self, rotations: Range<usize>, starts: Range<usize>) {
        let direct = rotations.len() <= DIRECT;
        let width = if direct { 1 } else { rotations.len().div_ceil(LANES) };
        for first in rotations.clone().step_by(width * LANES) {
            let gap = self.m as u64 + self.results.bound() + SETUP;
            for open in bridged(self.results.runs(starts.clone(), Status::Open), gap) {
                *self.letters_left -= (open.end - open.start + gap) as i64;
                if *self.letters_left < 0 {
                    return;
                }
                let open = open.start as usize..open.end as usize;
                let mut branches = self.score(first..rotations.end, width, open);
                branches.sort_by_key(|branch| branch.least);
                for branch in branches {
                    if branch.least <= self.results.bound() {
                        self.settle(branch.rotations, branch.starts);
                    }
                }
            }
        }
    }

    /// One pass, over the first eight ranges of `width` rotations each. Returns the branches still undecided.
    fn score(
        &mut self,
        rotations: Range<usize>,
        width: usize,
        starts: Range<usize>,
    ) -> Vec<Branch> {
        let ranges: Vec<_> = rotations.clone().step_by(width).take(LANES).collect();
        let lanes = std::array::from_fn(|lane| ranges[lane.min(ranges.len() - 1)]);
        let bound = self.results.bound();
        let shared = self.m + 1 - width;
        let span = self.m + bound as usize;
        let text = &self.text[starts.start..self.text.len().min(starts.end + span + width)];
        let branch = |first: usize, starts, least| Branch {
            rotations: first + 1..rotations.end.min(first + width),
            starts,
            least,
        };
        let mut branches: [Vec<Branch>; LANES] = Default::default();
        if shared as u64 <= bound {
            // The shared letters are so few that even the empty string is within the bound.
            branches[0].extend(ranges.iter().map(|&first| branch(first, starts.clone(), 0)));
        }
        let bounding = width > 1 && shared as u64 > bound;
        let results = &mut *self.results;
        scan(self.masks, lanes, shared, text, starts.len() + width, bound, |scores: Scores| {
            let at = starts.start + scores.start;
            if at < starts.end {
                results.record_all(at, &scores.whole[..], |lane| lanes[lane]);
            }
            // The rotations of a range start up to `width - 1` letters before their shared part.
            let undecided =
                (at + 1).saturating_sub(width).max(starts.start)..starts.end.min(at + 1);
            if bounding && !undecided.is_empty() {
                for ((&first, &least), branches) in
                    ranges.iter().zip(scores.shared).zip(&mut branches)
                {
                    match branches.last_mut() {
                        _ if least > results.bound() => {}
                        Some(last) if last.starts.start <= undecided.end + span / NEAR_PART => {
                            (last.starts.start, last.least) =
                                (undecided.start, last.least.min(least));
                        }
                        _ => branches.push(branch(first, undecided.clone(), least)),
                    }
                }
            }
            results.bound()
        });
        branches.into_iter().flatten().filter(|branch| !branch.rotations.is_empty()).collect()
    }
}
