//! Lower bounds on the edits of blocks: a filter that survives many edits.
//!
//! 1. The pool is cut into *blocks*. A block's *bound* is at most its fewest edits from any stretch of
//!    the pattern (`method`). An occurrence *pays* the bounds of its blocks, and so k at most.
//!    IUPAC codes in the pattern raise that limit.
//! 2. One pass over the grammar finds the symbols and boundaries that may pay k or less (`scores`).
//! 3. There, the bounds of each start's next m - k letters are added up.

mod method;
mod scores;

use std::ops::Range;

pub(in crate::search) use method::BoundMethod;
use rayon::prelude::*;
use scores::{HIGHEST, Scorer, StretchScores};

use super::{Candidates, Stretch, Stretches, TopCandidate, of_top_symbols};
use crate::cancel;
use crate::cpm::starts::bridged;
use crate::grammar::walk::{GROUP, walk, warm_up};
use crate::grammar::{Id, Rule, Source};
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
    scorer: Scorer,
    scores: Table<StretchScores>,
}

impl<'s> BlockBounds<'s> {
    /// Runs the pass for one pattern's orientations.
    pub(in crate::search) fn new(
        scope: &'s Scope<'s, 's>,
        method: BoundMethod,
        orientations: &[&[u8]],
        codes: &CodeRuns,
        advance: &(dyn Fn(f64) + Sync),
    ) -> Self {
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
        // A bound serves both strands.
        let mut circles: Vec<_> = scope.orientations.iter().zip(orientations).collect();
        circles.dedup_by_key(|(orientation, _)| orientation.reading);
        let circles: Vec<&[u8]> = circles.into_iter().map(|(_, letters)| *letters).collect();
        let mut bounds = method.bounds(&grammar.pool, &circles, advance);
        if !codes.is_empty() {
            let cap = method.cap(m);
            bounds.iter_mut().for_each(|bound| *bound = cap.min(*bound));
        }
        let shortest = m - k;
        let most_paid = method.most_paid(codes, k);
        let scorer = Scorer::new(
            &bounds,
            grammar.pool.bases(),
            method.block_len(),
            is_foreign,
            shortest,
            most_paid,
        );
        let scores = walk(grammar, &mut &scorer);
        Self { scope, m, shortest, most_paid, scorer, scores }
    }

    /// Finds the promising boundaries between a record's top symbols.
    fn along(&self, top: &[Id], candidates: &mut Vec<TopCandidate>) {
        let Scorer { needed, footprint, .. } = self.scorer;
        let scores = &self.scores[..];
        let mut suffix = 0;
        // How much further the footprint of an open start may reach.
        let mut reach = 0u32;
        for (first, group) in (0..).step_by(GROUP).zip(top.chunks(GROUP)) {
            warm_up(scores, group.iter().copied());
            for (index, &id) in (first..).zip(group) {
                let next = &scores[id as usize];
                if suffix + next.prefix >= needed {
                    reach = footprint;
                }
                if reach > 0 || next.has_any() {
                    candidates.push(TopCandidate {
                        index,
                        boundary: reach > 0,
                        inside: self.inside(id),
                    });
                    reach =
                        if next.has_any() { footprint } else { reach.saturating_sub(next.len()) };
                }
                suffix = next.suffix.max(next.whole + suffix).min(HIGHEST);
            }
        }
        if reach > 0 {
            candidates.push(TopCandidate { index: top.len(), boundary: true, inside: false });
        }
    }

    /// Adds the position and bound of each whole block in some `letters` of the pool, which stand at `at`.
    fn add_blocks(&self, letters: Range<u64>, at: u64, found: &mut Vec<(u64, u32)>) {
        let Scorer { block_len, .. } = self.scorer;
        let (letters, is_reversed) = self.scorer.forward(letters);
        let blocks = self.scorer.blocks(&letters);
        let bound = |block: u64| self.scorer.paid(block..block + 1);
        if is_reversed {
            found.extend(
                blocks
                    .rev()
                    .map(|block| (at + letters.end - (block + 1) * block_len, bound(block))),
            );
        } else {
            found
                .extend(blocks.map(|block| (at + block * block_len - letters.start, bound(block))));
        }
    }

    /// Where each block of `source[range]` begins, and its bound.
    fn blocks(&self, source: Source, range: Range<u64>) -> Vec<(u64, u32)> {
        let grammar = self.scope.archive.grammar();
        let mut found = Vec::new();
        let mut at = range.start;
        let mut stack = match source {
            Source::Pool => {
                self.add_blocks(range, at, &mut found);
                return found;
            }
            Source::Symbol(id) => vec![(id, range)],
            Source::Record(record) => grammar.record_parts(record, range).collect(),
        };
        stack.reverse();
        while let Some((id, Range { start, end })) = stack.pop() {
            let symbol = grammar.symbol(id);
            // The first child and where it begins, and then the symbol that spells the rest, with
            // its offset.
            let (first, border, rest, offset) = match symbol.rule() {
                Rule::Leaf { start: origin, last } => {
                    let slice = symbol.slice_len();
                    if start < slice {
                        self.add_blocks(origin + start..origin + end.min(slice), at, &mut found);
                    }
                    at += end - start;
                    let pays = end > slice
                        && last.is_some_and(|last| self.scorer.is_foreign[usize::from(last)]);
                    found.extend(pays.then_some((at - 1, 1)));
                    continue;
                }
                Rule::Pair(left, right) => (left, 0, right, grammar.symbol(left).len),
                Rule::Run(base) => (base, start - start % grammar.symbol(base).len, id, 0),
            };
            let middle = border + grammar.symbol(first).len;
            stack.extend((end > middle).then(|| (rest, start.max(middle) - offset..end - offset)));
            stack.extend(
                (start < middle).then(|| (first, start - border..end.min(middle) - border)),
            );
        }
        found
    }

    /// The parts of `starts` whose next m - k letters pay no more than an occurrence. The source has `len` letters.
    fn narrowed(&self, source: Source, starts: Range<u64>, len: u64) -> Vec<Range<u64>> {
        let Self { shortest, most_paid, .. } = *self;
        let starts = starts.start..starts.end.min((len + 1).saturating_sub(shortest));
        if starts.is_empty() {
            return Vec::new();
        }
        let blocks = self.blocks(source, starts.start..starts.end - 1 + shortest);
        let mut open = Vec::new();
        let mut from = starts.start;
        // The blocks from the current one up to `end` pay `paid`.
        let mut end = 0;
        let mut paid = 0;
        for &(at, bound) in &blocks {
            while paid <= most_paid && end < blocks.len() {
                paid += u64::from(blocks[end].1);
                end += 1;
            }
            if paid <= most_paid || from >= starts.end {
                break;
            }
            // Earlier starts do not hold the last of those blocks.
            let holding = (blocks[end - 1].0 + self.scorer.block_len).saturating_sub(shortest);
            if from < holding {
                open.push(from..holding.min(at + 1).min(starts.end));
            }
            from = at + 1;
            paid -= u64::from(bound);
        }
        open.push(from..starts.end);
        bridged(open, shortest).collect()
    }
}

impl Candidates for BlockBounds<'_> {
    fn in_records(&self, records: Range<usize>) -> Stretches {
        let scope = self.scope;
        let along = |record, candidates: &mut _| {
            self.along(scope.archive.grammar().top(record), candidates)
        };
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
