//! What the engines for bytes need of a goal, besides visits to single anchors.

use std::ops::Range;

use ahash::AHashSet;

use super::ByteStrings;
use super::gates::Guide;
use super::junction::CutRepeat;
use super::results::{ScanResults, Status};
use crate::cpm::Best;
use crate::cpm::goal::{Goal, Visitor};
use crate::cpm::starts::Union;

pub(super) trait ByteGoal: Goal + Sized {
    /// Whether the goal's starts are known to hold an occurrence, so that trying to rule them out is in vain.
    const EXPECTS_A_COPY: bool;

    /// The goal as a set of starts, if starts are all that it wants.
    fn as_union(&mut self) -> Option<&mut Union> {
        None
    }

    /// The goal as a search for the best occurrence, if it is one.
    fn as_best(&mut self) -> Option<&mut Best> {
        None
    }

    /// Takes in the occurrences along a guide, and returns the most edits that still matter.
    fn follow(&mut self, guide: &Guide, strings: &ByteStrings) -> u64;

    fn settle_repeat(&mut self, repeat: &CutRepeat, strings: &ByteStrings, starts: Range<u64>);

    /// Empty results for a scan of `starts`, set up to collect what this goal wants.
    fn results(&self, starts: Range<usize>, k: u64) -> ScanResults;

    fn accept(&mut self, results: ScanResults, strings: &ByteStrings);
}

impl ByteGoal for Union {
    const EXPECTS_A_COPY: bool = false;

    fn as_union(&mut self) -> Option<&mut Union> {
        Some(self)
    }

    fn settle_repeat(&mut self, repeat: &CutRepeat, strings: &ByteStrings, starts: Range<u64>) {
        repeat.add_starts(strings, starts, self);
    }

    fn follow(&mut self, guide: &Guide, strings: &ByteStrings) -> u64 {
        let k = strings.rules.k;
        for (starts, edits) in guide.occurrences(strings.m, strings.rules.linear) {
            // Each unused edit lets the occurrence start one letter earlier.
            if let Some(spare) = k.checked_sub(edits) {
                self.add(i128::from(starts.start) - i128::from(spare)..starts.end.into());
            }
        }
        k
    }

    fn results(&self, starts: Range<usize>, k: u64) -> ScanResults {
        ScanResults::on_starts(starts, k)
    }

    fn accept(&mut self, results: ScanResults, _: &ByteStrings) {
        for run in results.runs(results.starts.clone(), Status::Start) {
            self.add(run.start.into()..run.end.into());
        }
    }
}

impl ByteGoal for Best {
    const EXPECTS_A_COPY: bool = true;

    fn as_best(&mut self) -> Option<&mut Best> {
        Some(self)
    }

    fn settle_repeat(&mut self, repeat: &CutRepeat, strings: &ByteStrings, starts: Range<u64>) {
        repeat.improve(strings, starts, self);
    }

    fn follow(&mut self, guide: &Guide, strings: &ByteStrings) -> u64 {
        let occurrences = guide.occurrences(strings.m, strings.rules.linear);
        let owned = occurrences.iter().filter(|(starts, _)| (starts.start as u64) < self.owned);
        owned.map(|&(_, edits)| edits).fold(self.budget(strings.rules.k), u64::min)
    }

    fn results(&self, starts: Range<usize>, k: u64) -> ScanResults {
        ScanResults::on_fewest(starts, self.budget(k))
    }

    /// A scan finds no ends, so the starts that tie for the fewest edits are visited as anchors, one for each
    /// maximal match.
    fn accept(&mut self, results: ScanResults, strings: &ByteStrings) {
        let strings = strings.with_k(results.bound());
        let ties: AHashSet<_> = results.into_pairs().into_iter().collect();
        let follows_a_tie = |&(start, x): &(usize, usize)| {
            x > 0
                && start > 0
                && strings.rules.matches(strings.unrolled[x - 1], strings.text[start - 1])
                && ties.contains(&(start - 1, x - 1))
        };
        let mut anchors: Vec<(u64, u64)> = ties
            .iter()
            .filter(|tie| !follows_a_tie(tie))
            .map(|&(start, x)| (start as u64, x as u64))
            .collect();
        anchors.sort_unstable();
        anchors.into_iter().for_each(|(i, j)| self.visit(&mut strings.anchor(i, j)));
    }
}
