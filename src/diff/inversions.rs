//! Puts an inversion inside a repeat back in its place.
//!
//! Every copy of the repeat matches the inverted letters, so chaining may take any. Only the copy between
//! their two flanks makes them one inversion.

use super::SHORTEST_EVENT;
use super::costs::{self, length};
use super::repeats::MOST_SLACK;
use super::seeds::ReferenceGrams;
use crate::align::local::{ExactMatch, LocalAlignment, StrandPair};
use crate::align::wavefront;

/// The alignment of the `inverted` letters with the reference between the matches `last` and `next` of their
/// flanks. `None` if they lie there already, or if a duplication and a deletion cost less.
fn between(
    pair: StrandPair,
    last: ExactMatch,
    inverted: &[LocalAlignment],
    next: ExactMatch,
) -> Option<LocalAlignment> {
    let strand = inverted[0].strand;
    let m = pair.reference_len();
    let [across, down] = last.gaps_to(next);
    let across = across.rem_euclid(pair.record_len());
    let down = down.rem_euclid(m);
    let is_there = |local: &LocalAlignment| {
        (-local.last().y_end() - last.y_end()).rem_euclid(m) + length(local.in_reference()) <= down
    };
    if across.min(down) < SHORTEST_EVENT || inverted.iter().all(is_there) {
        return None;
    }
    let edits: i64 = inverted.iter().map(|local| costs::edits(&local.matches)).sum();
    let budget = MOST_SLACK.min(edits + down);
    (costs::indel((across - down).abs()) <= budget).then_some(())?;
    let start = inverted[0].first().x;
    let x = start - (start - last.x_end()).rem_euclid(pair.record_len());
    let from = ExactMatch { x, y: -last.y_end() - down, len: 0 };
    let matches = wavefront::cheapest(pair.view(strand), from, [across, down], budget)?;
    (!matches.is_empty()).then_some(LocalAlignment { strand, matches })
}

/// A whole record's local alignments, in order, with each run on one strand that lies in a repeat aligned
/// between its two neighbours if it fits there.
pub(super) fn in_place(
    pair: StrandPair,
    grams: &ReferenceGrams,
    locals: Vec<LocalAlignment>,
) -> Vec<LocalAlignment> {
    let mut runs: Vec<_> = locals.chunk_by(|a, b| a.strand == b.strand).map(Vec::from).collect();
    let count = runs.len();
    let is_repeated = |local: &LocalAlignment| {
        let ends = |&found| grams.repeated_ends(&pair.record[pair.side], found);
        local.matches.iter().flat_map(ends).any(|is_repeated| is_repeated)
    };
    let matched = |&index: &usize| runs[index].iter().map(LocalAlignment::matched).sum::<i64>();
    let heaviest = (0..count).max_by_key(matched);
    for index in (0..count).filter(|&index| Some(index) != heaviest) {
        let before = runs[(index + count - 1) % count].last().expect("a run is not empty");
        let after = &runs[(index + 1) % count][0];
        if before.strand == after.strand
            && runs[index].iter().all(is_repeated)
            && let Some(found) = between(pair, before.last(), &runs[index], after.first())
        {
            runs[index] = vec![found];
        }
    }
    runs.concat()
}
