//! The engine for when seeds are too short to select: branch and bound over the rotations.
//!
//! A range of `g` rotations shares `m - g + 1` letters, whose distance bounds all of theirs from
//! below. One bit-parallel scan scores the first rotation of each of eight ranges and, on the way,
//! their shared letters. Only starts that are still in doubt go on to narrower ranges.

use std::ops::Range;

use super::results::ScanResults;
use crate::align::myers::LANES;
use crate::align::myers::tall::{self, Rotations, Scores};
use crate::cpm::starts::bridged;

/// Up to this many rotations, a bound costs more than it saves.
const DIRECT: usize = 4 * LANES;
/// Setting up a pass costs about as much as this many letters.
const SETUP: u64 = 64;
/// Undecided ranges are joined if they are within this part of an occurrence, since each pass reads
/// one whole.
const NEAR_PART: usize = 8;

pub(super) struct Scanner<'a> {
    pub(super) masks: &'a Rotations,
    pub(super) m: usize,
    pub(super) text: &'a [u8],
    /// The letters that may still be scanned. Below zero, the scan stops short.
    pub(super) letters_left: &'a mut i64,
    pub(super) results: &'a mut ScanResults,
}

/// Starts that a range of rotations may still claim, with a lower bound on their edits.
struct Doubt {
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
            for open in bridged(self.results.runs(starts.clone(), false), gap) {
                *self.letters_left -= (open.end - open.start + gap) as i64;
                if *self.letters_left < 0 {
                    return;
                }
                let open = open.start as usize..open.end as usize;
                let mut doubts = self.score(first..rotations.end, width, open);
                doubts.sort_by_key(|doubt| doubt.least);
                for doubt in doubts {
                    if doubt.least <= self.results.bound() {
                        self.settle(doubt.rotations, doubt.starts);
                    }
                }
            }
        }
    }

    /// One scan, over the first eight ranges of `width` rotations each.
    fn score(&mut self, rotations: Range<usize>, width: usize, starts: Range<usize>) -> Vec<Doubt> {
        let ranges: Vec<_> = rotations.clone().step_by(width).take(LANES).collect();
        let lanes = std::array::from_fn(|lane| ranges[lane.min(ranges.len() - 1)]);
        let bound = self.results.bound();
        let shared = self.m + 1 - width;
        let reach = self.m + bound as usize;
        let text = &self.text[starts.start..self.text.len().min(starts.end + reach + width)];
        let doubt = |first: usize, starts, least| Doubt {
            rotations: first + 1..rotations.end.min(first + width),
            starts,
            least,
        };
        let mut doubts: [Vec<Doubt>; LANES] = Default::default();
        if shared as u64 <= bound {
            // The shared letters are so few that even the empty string is within the bound.
            doubts[0].extend(ranges.iter().map(|&first| doubt(first, starts.clone(), 0)));
        }
        let bounding = width > 1 && shared as u64 > bound;
        let results = &mut *self.results;
        tall::scan(
            self.masks,
            lanes,
            shared,
            text,
            starts.len() + width,
            bound,
            |scores: Scores| {
                let at = starts.start + scores.start;
                if at < starts.end {
                    results.record_all(at, &scores.whole[..], |lane| lanes[lane]);
                }
                // The rotations of a range start up to `width - 1` letters before their shared part.
                let claimed =
                    (at + 1).saturating_sub(width).max(starts.start)..starts.end.min(at + 1);
                if bounding && !claimed.is_empty() {
                    for ((&first, &least), doubts) in
                        ranges.iter().zip(scores.shared).zip(&mut doubts)
                    {
                        match doubts.last_mut() {
                            _ if least > results.bound() => {}
                            Some(last) if last.starts.start <= claimed.end + reach / NEAR_PART => {
                                (last.starts.start, last.least) =
                                    (claimed.start, last.least.min(least));
                            }
                            _ => doubts.push(doubt(first, claimed.clone(), least)),
                        }
                    }
                }
                results.bound()
            },
        );
        doubts.into_iter().flatten().filter(|doubt| !doubt.rotations.is_empty()).collect()
    }
}
