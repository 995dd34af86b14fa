//! Lower bounds on the edits of blocks: a filter that survives many edits.
//!
//! 1. The pool is cut into *blocks*. A block's *bound* is at most its fewest edits from any stretch of
//!    the pattern (`blocks`, `method`). An occurrence *pays* the bounds of its blocks, and so k at most.
//!    IUPAC codes in the pattern raise that limit.
//! 2. The letters that leaves have outside whole blocks can make more blocks (`gaps`).
//! 3. One pass over the grammar finds the symbols and boundaries that may pay k or less (`scores`).
//! 4. There, the bounds of each start's next m - k letters are added up (`units`).

mod blocks;
mod gaps;
mod method;
mod scores;
mod units;

use std::ops::Range;

use blocks::Bounds;
pub(in crate::search) use gaps::Gaps;
pub(in crate::search) use method::BoundMethod;
use rayon::prelude::*;
use scores::{HIGHEST, Scorer, StretchScores};

use super::{Candidates, Stretch, Stretches, TopCandidate, of_top_symbols};
use crate::cancel;
use crate::grammar::walk::{GROUP, walk, warm_up};
use crate::grammar::{Id, Source};
use crate::search::scope::Scope;
use crate::seq::CodeRuns;
use crate::seq::iupac::bases_of;
use crate::table::Table;

pub(in crate::search) struct BlockBounds<'s> {
    scope: &'s Scope<'s, 's>,
    m: u64,
    /// The fewest letters of an occurrence, and the most that they pay.
    shortest: u64,
    most_paid: u64,
    scorer: Scorer<'s>,
    scores: Table<StretchScores>,
}

impl<'s> BlockBounds<'s> {
    /// Runs the pass for each of one pattern's orientations, or one for all.
    pub(in crate::search) fn each(
        scope: &'s Scope<'s, 's>,
        method: BoundMethod,
        orientations: &[&[u8]],
        codes: &CodeRuns,
        advance: &(dyn Fn(f64) + Sync),
    ) -> Vec<Self> {
        let grammar = scope.archive.grammar();
        let m = orientations[0].len() as u64;
        let k = scope.searcher.rules(m).k;
        let mut is_foreign = [true; 256];
        for &letter in orientations.iter().copied().flatten() {
            is_foreign[usize::from(letter)] = false;
        }
        for code in (b'A'..=b'Z').filter(|_| !codes.is_empty()) {
            for &base in bases_of(code) {
                is_foreign[usize::from(base)] &= is_foreign[usize::from(code)];
            }
        }
        // Both strands get their bounds from one.
        let mut circles: Vec<_> = scope.orientations.iter().zip(orientations).collect();
        circles.dedup_by_key(|(orientation, _)| orientation.reading);
        let circles: Vec<&[u8]> = circles.into_iter().map(|(_, letters)| *letters).collect();
        let gaps = method.gaps(scope);
        let parts = gaps.map_or(&[][..], |gaps| &gaps.parts);
        let mut bounds = method.bounds(&grammar.pool, parts, &circles, advance);
        for Bounds { blocks, parts: of_parts } in bounds.iter_mut().filter(|_| !codes.is_empty()) {
            let cap = method.cap(m);
            blocks.iter_mut().for_each(|bound| *bound = cap.min(*bound));
            // A run of codes must pay no more in short parts than in whole blocks.
            for (bound, part) in of_parts.iter_mut().zip(parts) {
                *bound =
                    (*bound).min((u64::from(cap) * u64::from(part.len) / method.block_len()) as u8);
            }
        }
        let shortest = m - k;
        let most_paid = method.most_paid(codes, k);
        let pool = (grammar.pool.bases(), method.block_len());
        let first = Scorer::new(&bounds, pool, gaps, is_foreign, shortest, most_paid);
        let second =
            bounds.get(1).filter(|_| orientations.len() > 1).map(|bounds| first.mirrored(bounds));
        drop(bounds);
        let pass = |scorer: Scorer<'s>| {
            let scores = walk(grammar, &mut &scorer);
            Self { scope, m, shortest, most_paid, scorer, scores }
        };
        std::iter::once(first).chain(second).map(pass).collect()
    }

    /// Finds the promising boundaries between a record's top symbols.
    fn along(&self, record: usize, candidates: &mut Vec<TopCandidate>) {
        let Scorer { needed, footprint, .. } = self.scorer;
        let grammar = self.scope.archive.grammar();
        let top = grammar.top(record);
        let first_top = grammar.top_range(record).start;
        let scores = &self.scores[..];
        let mut suffix = 0;
        // How much further the footprint of an open start may reach.
        let mut reach = 0u32;
        for (first, group) in (0..).step_by(GROUP).zip(top.chunks(GROUP)) {
            warm_up(scores, group.iter().copied());
            for (index, &id) in (first..).zip(group) {
                let gap = self.scorer.gap(self.scorer.gap_before_top(first_top + index));
                let next = &scores[id as usize];
                let mut is_crossed = gap.has_any() || suffix + gap.prefix >= needed;
                suffix = gap.suffix.max(gap.whole + suffix).min(HIGHEST);
                is_crossed |= suffix + next.prefix >= needed;
                let boundary = is_crossed || reach > 0;
                if boundary || next.has_any() {
                    candidates.push(TopCandidate { index, boundary, inside: self.inside(id) });
                    reach = match () {
                        _ if next.has_any() => footprint,
                        _ if is_crossed => footprint - next.len(),
                        _ => reach.saturating_sub(gap.len() + next.len()),
                    };
                }
                suffix = next.suffix.max(next.whole + suffix).min(HIGHEST);
            }
        }
        if reach > 0 {
            candidates.push(TopCandidate { index: top.len(), boundary: true, inside: false });
        }
    }
}

impl Candidates for BlockBounds<'_> {
    fn in_records(&self, records: Range<usize>) -> Stretches {
        let scope = self.scope;
        let along = |record, candidates: &mut _| self.along(record, candidates);
        let mut found = of_top_symbols(scope, self.m, records, along);
        found.par_iter_mut().for_each(|(record, stretches)| {
            cancel::check();
            for stretch in std::mem::take(stretches) {
                let Stretch::Starts(starts) = stretch else {
                    stretches.push(stretch);
                    continue;
                };
                let open = self.narrowed(Source::Record(*record), starts, scope.text_len(*record));
                stretches.extend(open.into_iter().map(Stretch::Starts));
            }
        });
        found
    }

    fn inside(&self, id: Id) -> bool {
        self.scores[id as usize].has_any()
            && self.scope.archive.grammar().symbol(id).len > self.scope.span(self.m)
    }

    fn in_symbol(&self, id: Id, owned: Range<u64>) -> Range<u64> {
        let open = match self.scores[id as usize].has_from_first_child() {
            true => self.narrowed(Source::Symbol(id), owned, u64::MAX - 1),
            false => Vec::new(),
        };
        open.first().zip(open.last()).map_or(0..0, |(first, last)| first.start..last.end)
    }

    fn in_pool(&self, starts: Range<u64>) -> Vec<Range<u64>> {
        self.narrowed(Source::Pool, starts, u64::MAX - 1)
    }
}
