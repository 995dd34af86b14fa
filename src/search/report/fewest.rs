//! Each record's fewest edits. The minimum is taken up the grammar, with no position and no alignment.

use std::ops::Range;

use super::{Answer, Matches, Solution};
use crate::archive::Record;
use crate::cpm::starts::overlap;
use crate::grammar::Source;
use crate::search::plan::Part;
use crate::search::solver::{Known, Query, Solver};
use crate::search::windows::Window;

/// Stands for the fewest edits of a stretch that has no start.
const NONE: u64 = u64::MAX;

struct Minimum<'s, 'a> {
    solution: &'s Solution,
    query: &'s Query,
    solver: Solver<'a>,
    known: Known<u64, u64>,
}

impl Minimum<'_, '_> {
    /// The range from the first start of some sets to their last.
    fn extent(&self, sets: Range<usize>) -> Range<u64> {
        let sets = &self.solution.sets[sets];
        sets.first().zip(sets.last()).map_or(0..0, |(first, last)| first.start..last.end)
    }

    /// The fewest edits among some starts of a source that has `len` letters.
    fn among(&mut self, source: Source, starts: Range<u64>, len: u64) -> u64 {
        let Self { query, solver, known, .. } = self;
        let in_window = |window: Window| {
            let owned = window.owned();
            solver.look_at(source, window.letters(query.span(), len));
            known.get(&solver.letters, &owned).unwrap_or_else(|| {
                let edits = solver.fewest_edits(query, owned).unwrap_or(NONE);
                known.insert(&solver.letters, owned, edits);
                edits
            })
        };
        Window::cut(source, starts, query.span()).map(in_window).min().unwrap_or(NONE)
    }

    fn by_node(&mut self) -> Vec<u64> {
        let solution = self.solution;
        let mut fewest: Vec<u64> = Vec::with_capacity(solution.counts.len());
        for (number, node) in solution.plan.nodes.iter().enumerate() {
            let in_windows = match solution.plan.pool_starts(&node.symbol) {
                Some(all) => {
                    let starts = overlap(&self.extent(solution.leaf_sets[number].clone()), &all);
                    self.among(Source::Pool, starts, u64::MAX)
                }
                None => {
                    let starts = self.extent(solution.sets_of(&node.windows));
                    self.among(Source::Symbol(node.id), starts, u64::MAX)
                }
            };
            let children = node.children().into_iter().flatten();
            fewest.push(children.map(|child| fewest[child as usize]).fold(in_windows, u64::min));
        }
        fewest
    }
}

impl Matches<'_> {
    /// The records that have a start, in order, each with the fewest edits of its occurrences.
    pub(crate) fn fewest_edits(&self) -> Vec<(usize, u64)> {
        let mut found = Vec::new();
        for answer @ Answer { query, backend, solution } in &self.answers {
            let Some(solution) = solution else {
                // Every position is a start, so no plan lists them.
                let hits = self.hits().map(|hit| (hit.record.index(), hit.edits));
                found = hits.collect();
                break;
            };
            let solver = Solver::new(self.archive.grammar(), *backend);
            let mut minimum =
                Minimum { solution, query, solver, known: Known::new(query.rules.without) };
            let by_node = minimum.by_node();
            for (index, parts) in solution.plan.records.iter().cloned() {
                let record = Record { archive: self.archive, index };
                let in_part = |part: &Part| match part {
                    Part::Node { node, .. } => by_node[*node as usize],
                    Part::Windows(windows) => {
                        let starts = minimum.extent(solution.sets_of(windows));
                        let len = self.searcher.circular.text_len(record);
                        minimum.among(Source::Record(index), starts, len)
                    }
                };
                let edits = solution.plan.parts[parts].iter().map(in_part).min().unwrap_or(NONE);
                found.extend(
                    (edits != NONE && self.is_for(answer, record)).then_some((index, edits)),
                );
            }
        }
        found.sort();
        found.dedup_by_key(|&mut (record, _)| record);
        found
    }
}
