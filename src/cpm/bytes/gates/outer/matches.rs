//! Finds the long exact matches of one copy. A match is followed to its end, so seeds are looked for only
//! where the copy differs.
//!
//! Nothing here has to be right: a poor chain costs time, and never an occurrence.

use std::ops::Range;

use crate::cpm::bytes::ByteStrings;
use crate::cpm::bytes::gates::chains::Vertex;
use crate::cpm::bytes::gates::guide::MatchRun;
use crate::cpm::bytes::gates::lower_bounds::Cuts;
use crate::cpm::bytes::gates::probes::Probes;

/// How many earlier matches are tried as a match's predecessor.
const LOOK_BACK: usize = 32;
/// A near copy has at least one in this many of the pattern's letters in long matches.
const LEAST_PART: i64 = 4;

/// Matches of two probes' length or more, which do not overlap in the text.
fn long_matches(probes: &Probes, strings: &ByteStrings, range: Range<u64>) -> Vec<MatchRun> {
    let strings = strings.narrowed(0..range.end);
    let least_len = 2 * probes.probe_len() as i64;
    let mut found: Vec<MatchRun> = Vec::new();
    let mut from = range.start as i64;
    loop {
        let through = |at: i64, row: i64| {
            let place = strings.place_of(row).into();
            let before = (strings.agree::<false>(place, at as u64) as i64).min(at - from);
            let after = strings.agree::<true>(place, at as u64) as i64;
            let run = MatchRun { at: at - before, row: row - before, len: before + after };
            (run.len >= least_len).then_some(run)
        };
        let has_room = |&row: &i64| {
            from < range.end as i64 && !(strings.rules.linear && row > strings.m as i64)
        };
        let after_mismatch = found.last().map(|last| last.row + last.len + 1).filter(has_room);
        let mut next = after_mismatch.and_then(|row| through(from + 1, row));
        if next.is_none() {
            probes.scan(&strings.text[from as usize..], |at, rows| {
                next =
                    rows.filter_map(|row| through(from + at as i64, row)).max_by_key(|run| run.len);
                next.is_none()
            });
        }
        let Some(next) = next else { return found };
        from = next.at + next.len;
        found.push(next);
    }
}

/// What is left of `run` to the right of and below a vertex, with its row counted on from the vertex's.
fn after(vertex: Vertex, run: MatchRun, cuts: Cuts) -> MatchRun {
    let row = run.at - vertex.diagonal() - cuts.shift(vertex.diagonal(), run.at - run.row);
    let overlap = (vertex.row - row).max(0);
    MatchRun { at: run.at + overlap, row: row + overlap, len: run.len - overlap }
}

/// The best chain of long matches in a range of the text, unless it is too short for a near copy. The matches
/// rise in both strings.
pub(super) fn chain(
    probes: &Probes,
    strings: &ByteStrings,
    range: Range<u64>,
) -> Option<Vec<MatchRun>> {
    // Each match as it ends its best chain, with that chain's score and the match before it.
    let mut links: Vec<(MatchRun, i64, Option<usize>)> = Vec::new();
    for run in long_matches(probes, strings, range) {
        let mut best = (run, run.len, None);
        for (index, &(earlier, score, _)) in links.iter().enumerate().rev().take(LOOK_BACK) {
            let end = earlier.end();
            let rest = after(end, run, probes.cuts);
            let gap = (rest.at - end.at).max(rest.row - end.row);
            let score = score + rest.len - gap / 2;
            let shift = (rest.at - rest.row).abs_diff(end.diagonal());
            if score > best.1 && rest.len > 0 && shift <= strings.rules.k {
                best = (rest, score, Some(index));
                if gap == 1 {
                    break;
                }
            }
        }
        links.push(best);
    }
    let last = (0..links.len()).max_by_key(|&index| links[index].1);
    let indices = std::iter::successors(last, |&index| links[index].2);
    let mut chain: Vec<_> = indices.map(|index| links[index].0).collect();
    chain.reverse();
    let letters: i64 = chain.iter().map(|run| run.len).sum();
    (LEAST_PART * letters >= strings.m as i64).then_some(chain)
}

/// The part of a `chain` that lies between two vertices, which stand at its ends as empty matches.
pub(super) fn between(
    first: Vertex,
    chain: Vec<MatchRun>,
    last: Vertex,
    cuts: Cuts,
) -> Vec<MatchRun> {
    let empty = |Vertex { at, row }| MatchRun { at, row, len: 0 };
    let mut runs = vec![empty(first)];
    for run in chain {
        let run = after(runs[runs.len() - 1].end(), run, cuts);
        let len = run.len.min(last.row - run.row);
        runs.extend((len > 0).then_some(MatchRun { len, ..run }));
    }
    runs.push(empty(last));
    runs
}
