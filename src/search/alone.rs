//! Searches an archive for one pattern, with a seed pass and a plan of its own.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::Backend;
use super::backend::Chooser;
use super::engine::{Engine, Query};
use super::pattern::Pattern;
use super::plan::{Plan, Shape, Window, letters_end};
use super::report::{Answer, Matches, Solution};
use super::scope::{ORDINARY_LEN, Scope};
use super::seeds::{Filter, Seeds};
use crate::cpm::Stats;
use crate::cpm::bytes::{MAX_PATTERN, check_memory};
use crate::cpm::starts::Block;
use crate::error::Result;
use crate::grammar::Source;

/// Threads claim the windows in about this many parts each, so that they end together.
const CLAIMS: usize = 256;
/// Indexing a letter of a long pattern costs about as much as solving this many of the text.
const TEXT_PER_PATTERN_LETTER: f64 = 16.0;

/// One query's blocks, each with its window, as one thread finds them.
type Found = Vec<(u32, Block)>;

pub(super) fn search<'a>(scope: &Scope<'_, 'a>, pattern: &Pattern) -> Result<Matches<'a>> {
    let Scope { searcher, archive, .. } = *scope;
    let m = pattern.len();
    searcher.check(m)?;
    let k = searcher.rules(m).k;
    let asked = if searcher.iupac { Backend::Window } else { searcher.backend };
    let chooser = Chooser { asked, grammar: archive.grammar(), pattern, k };
    let (early, plan) = chooser.before_seeds(|| make_plan(scope, m, None))?;

    // A compressed pattern stays so under the compressed backend, and then has no seed pass.
    let expand =
        m <= MAX_PATTERN && !(pattern.is_compressed() && early == Some(Backend::Compressed));
    let mut stats = Stats::default();
    let mut letters = Vec::new();
    if expand {
        check_memory(m)?;
        letters = scope.letters_of(pattern);
        stats.letters_extracted += if pattern.is_compressed() { m } else { 0 };
    }
    // With k >= m every position is a start, and only alignments need an engine.
    let everywhere = k >= m;
    let mut plan = plan.unwrap_or_else(|| {
        if everywhere || scope.forms.is_empty() {
            return Plan::default();
        }
        let is_worth_seeds =
            m <= ORDINARY_LEN || scope.letters > TEXT_PER_PATTERN_LETTER * m as f64;
        let probing = (expand && is_worth_seeds).then(|| scope.probing(pattern)).flatten();
        make_plan(scope, m, probing.map(|probing| Filter::new(probing, &letters)).as_ref())
    });
    let backend = early.unwrap_or_else(|| chooser.given(&plan));
    if backend == Backend::Compressed {
        letters.clear();
    }
    let queries = scope.queries(pattern, letters);
    let found = solve(scope, &plan, &queries, &mut stats);
    // Reporting needs only the windows' numbers.
    plan.windows = Vec::new();

    let plan = Arc::new(plan);
    let answer = |(query, found)| Answer {
        query,
        solution: (!everywhere).then(|| Solution::new(plan.clone(), found)),
    };
    let answers = queries.into_iter().zip(found).map(answer).collect();
    Ok(Matches::new(archive, searcher.clone(), answers, backend, stats))
}

fn make_plan(scope: &Scope, m: u64, filter: Option<&Filter>) -> Plan {
    let grammar = scope.archive.grammar();
    let k = scope.searcher.rules(m).k;
    let shape = Shape {
        footprint: m + k + 1,
        // Going round a short ring must not make up for its missing letters.
        is_searched: &|record| grammar.record_len(record) >= m - k && scope.includes(record),
        is_circular: &|record| scope.is_circular(record),
    };
    Plan::new(grammar, &Seeds::new(grammar, filter, shape.footprint), &shape)
}

/// The letters that decide a window's starts.
fn reach(scope: &Scope, window: &Window, footprint: u64) -> Range<u64> {
    let end = letters_end(window.starts.end, footprint);
    match window.source {
        Source::Record(index) => window.starts.start..end.min(scope.text_len(index)),
        _ => window.starts.start..end,
    }
}

/// Solves every window on all threads.
fn solve(scope: &Scope, plan: &Plan, queries: &[Query], stats: &mut Stats) -> Vec<Found> {
    let weight =
        |window: &Window| (window.starts.end - window.starts.start + plan.footprint).min(1 << 32);
    let total: u64 = plan.windows.iter().map(weight).sum();
    let threads = rayon::current_num_threads().min(plan.windows.len());
    let claim = (plan.windows.len() / (CLAIMS * threads.max(1))).max(1);
    let next = AtomicUsize::new(0);
    let done = AtomicU64::new(0);
    let work = |_| {
        let mut engine = Engine::new(scope.archive.grammar());
        let mut found = vec![Found::new(); queries.len()];
        loop {
            let first = next.fetch_add(claim, Relaxed);
            let Some(rest) = plan.windows.get(first..).filter(|rest| !rest.is_empty()) else {
                break;
            };
            let claimed = &rest[..claim.min(rest.len())];
            for (number, window) in (first..).zip(claimed) {
                engine.look_at(window.source, reach(scope, window, plan.footprint));
                let Range { start, end } = window.starts;
                for (query, found) in queries.iter().zip(&mut found) {
                    let blocks = engine.starts(query, end - start, scope.searcher.algorithm);
                    found.extend(
                        blocks.into_iter().map(|block| (number as u32, block.shifted(start))),
                    );
                }
            }
            if let Some(progress) = &scope.searcher.progress {
                let step = claimed.iter().map(weight).sum();
                progress.0((done.fetch_add(step, Relaxed) + step) as f64 / total as f64);
            }
        }
        (found, engine.stats)
    };
    let mut all = vec![Found::new(); queries.len()];
    for (found, spent) in (0..threads).into_par_iter().map(work).collect::<Vec<_>>() {
        for (all, mut found) in all.iter_mut().zip(found) {
            if all.is_empty() { *all = found } else { all.append(&mut found) }
        }
        *stats += spent;
    }
    all.iter_mut().for_each(|found| found.sort_by_key(|&(window, _)| window));
    all
}
