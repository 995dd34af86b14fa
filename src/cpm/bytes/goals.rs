//! What the fast paths need of a goal beyond single anchors.

use std::ops::Range;

use ahash::AHashSet;
use rayon::prelude::*;

use super::scan::Verdicts;
use super::sieve::Anchor;
use super::{ByteStrings, Prepared};
use crate::cpm::goal::{Goal, Visitor};
use crate::cpm::single::Single;
use crate::cpm::starts::Union;
use crate::cpm::{Best, Stats};

fn visit_each(
    goal: &mut impl Visitor,
    strings: &ByteStrings,
    anchors: &[Anchor],
    stats: &mut Stats,
) {
    for &(i, j) in anchors {
        let mut ruler = Single::in_bytes(*strings, i, j);
        goal.visit(&mut ruler);
        ruler.report(&mut stats.calls);
    }
}

pub(super) trait ByteGoal: Goal + Sized {
    /// Visits anchors, on several threads if it can.
    fn visit_all(
        &mut self,
        _: &Prepared,
        strings: &ByteStrings,
        anchors: &[Anchor],
        stats: &mut Stats,
    ) {
        visit_each(self, strings, anchors, stats);
    }

    /// What a scan of `starts` is to find out.
    fn verdicts(&self, starts: Range<usize>, k: u64) -> Verdicts;

    fn accept(&mut self, verdicts: Verdicts, strings: &ByteStrings);
}

impl ByteGoal for Union {
    fn visit_all(
        &mut self,
        pattern: &Prepared,
        strings: &ByteStrings,
        anchors: &[Anchor],
        stats: &mut Stats,
    ) {
        if anchors.len() < 2 {
            return visit_each(self, strings, anchors, stats);
        }
        let (text, owned) = (strings.text, self.owned());
        let alone = |anchor: &[Anchor]| {
            let (mut found, mut stats) = (Self::new(owned.clone()), Stats::default());
            pattern.with_strings(text, &mut stats, |strings, stats| {
                visit_each(&mut found, strings, anchor, stats)
            });
            (found, stats)
        };
        for (found, spent) in anchors.par_chunks(1).map(alone).collect::<Vec<_>>() {
            found
                .into_blocks()
                .into_iter()
                .for_each(|solid| self.add(solid.start.into()..solid.end.into()));
            *stats += spent;
        }
    }

    fn verdicts(&self, starts: Range<usize>, k: u64) -> Verdicts {
        Verdicts::on_starts(starts, k)
    }

    fn accept(&mut self, verdicts: Verdicts, _: &ByteStrings) {
        for run in verdicts.runs(verdicts.starts.clone(), true) {
            self.add(run.start.into()..run.end.into());
        }
    }
}

impl ByteGoal for Best {
    fn verdicts(&self, starts: Range<usize>, k: u64) -> Verdicts {
        Verdicts::on_fewest(starts, self.budget(k))
    }

    /// A scan knows no ends, so each tie becomes an anchor, once for each maximal match.
    fn accept(&mut self, verdicts: Verdicts, strings: &ByteStrings) {
        let strings = strings.with_k(verdicts.bound());
        let ties: AHashSet<_> = verdicts.into_pairs().into_iter().collect();
        let follows_a_tie = |&(start, x): &(usize, usize)| {
            x > 0
                && start > 0
                && strings.text[start - 1] == strings.ring[x - 1]
                && ties.contains(&(start - 1, x - 1))
        };
        let mut anchors: Vec<Anchor> = ties
            .iter()
            .filter(|tie| !follows_a_tie(tie))
            .map(|&(start, x)| (start as u64, x as u64))
            .collect();
        anchors.sort_unstable();
        visit_each(self, &strings, &anchors, &mut Stats::default());
    }
}
