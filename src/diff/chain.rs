//! Chains seeds: chooses the matches that cover most of the record, each letter once, with the fewest jumps.

use super::SHORTEST_EVENT;
use crate::align::local::{ExactMatch, StrandPair};
use crate::seq::Strand;

/// The cost of a jump to any diagonal, in matching letters. The shortest inversion pays for two jumps.
const JUMP: i64 = 20;
/// How many matches on each side of a match's start are tried as its predecessor, for less than a jump.
const NEIGHBOURS: usize = 32;

/// The cost for `next` to follow `last` on nearly the same diagonal, and the letters lost to their overlap.
fn step(last: ExactMatch, next: ExactMatch, m: i64) -> Option<(i64, i64)> {
    let across = next.x - last.x_end();
    let drift = (next.y - last.y_end() - across + m / 2).rem_euclid(m) - m / 2;
    let lost = (-across).max(-across - drift).max(0);
    (drift.abs() < SHORTEST_EVENT && lost < next.len).then(|| {
        let for_drift = drift.abs().checked_ilog2().map_or(0, |log| 2 + log);
        (i64::from(2 + (across + lost + 1).ilog2() / 2 + for_drift), lost)
    })
}

/// The best chain that ends with a given match.
#[derive(Clone, Copy)]
struct Chain {
    score: i64,
    lost: i64,
    previous: Option<usize>,
}

/// The matches of the best chain, in the record's order, and trimmed so that they do not overlap there.
pub(super) fn best_chain(
    pair: StrandPair,
    mut all: Vec<(Strand, ExactMatch)>,
) -> Vec<(Strand, ExactMatch)> {
    let jump = JUMP.min(pair.beyond_chance());
    all.sort_unstable_by_key(|&(strand, found)| (found.x_end(), found.x, strand, found.y));
    let mut chains: Vec<Chain> = Vec::with_capacity(all.len());
    // For each match, the last match of the best chain up to it.
    let mut leaders: Vec<usize> = Vec::with_capacity(all.len());
    // A monotone stack: the ends of the chains that leave fewer letters unmatched than any later one.
    let mut stack: Vec<usize> = Vec::new();
    for (index, &(strand, found)) in all.iter().enumerate() {
        let apart = all[..index].partition_point(|(_, last)| last.x_end() <= found.x);
        let overlapping = stack.get(stack.partition_point(|&last| last < apart));
        let jumps =
            apart.checked_sub(1).map(|last| leaders[last]).into_iter().chain(overlapping.copied());
        let jumps = jumps.map(|last| (last, jump, (all[last].1.x_end() - found.x).max(0)));
        let near = apart.saturating_sub(NEIGHBOURS)..index.min(apart + NEIGHBOURS);
        let steps = near.filter(|&last| all[last].0 == strand).filter_map(|last| {
            let (cost, lost) = step(all[last].1, found, pair.reference_len())?;
            Some((last, cost, lost))
        });
        let following = jumps.chain(steps).map(|(last, cost, lost)| Chain {
            score: chains[last].score - cost + found.len - lost,
            lost,
            previous: Some(last),
        });
        let alone = Chain { score: found.len - jump, lost: 0, previous: None };
        let best = following
            .fold(alone, |best, chain| if chain.score >= best.score { chain } else { best });
        chains.push(best);
        let leader = leaders.last().filter(|&&leader| chains[leader].score >= best.score);
        leaders.push(leader.copied().unwrap_or(index));
        let balance = |last: usize| chains[last].score - all[last].1.x_end();
        while stack.pop_if(|last| balance(*last) < balance(index)).is_some() {}
        stack.push(index);
    }
    let backwards = std::iter::successors(leaders.last().copied(), |&last| chains[last].previous);
    let trimmed = |last: usize| (all[last].0, all[last].1.trimmed(chains[last].lost, 0));
    let mut chain: Vec<_> = backwards.map(trimmed).filter(|(_, found)| found.len > 0).collect();
    chain.reverse();
    chain
}
