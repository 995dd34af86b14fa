//! Covers a record with local alignments, so that each of its letters lies in at most one.

use std::ops::Range;

use super::chain::best_chain;
use super::costs::near_gaps;
use super::seeds::{ReferenceGrams, Target};
use crate::align::local::{Ending, ExactMatch, LocalAlignment, StrandPair, extend};
use crate::cancel;
use crate::seq::Strand;

/// After a gap of more letters in both circles, a match must be long enough by itself to be no chance.
const TRUSTED_GAP: i64 = 3;

/// One end of a local alignment, by the record's order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum AlignmentEnd {
    Head,
    Tail,
}

/// X-drop extension of one end of an alignment, within `room` letters of the record and of the reference.
pub(super) fn extend_end(
    pair: StrandPair,
    local: &mut LocalAlignment,
    side: AlignmentEnd,
    room: [i64; 2],
    ending: Ending,
) {
    cancel::check();
    let extended = |view, last: ExactMatch| {
        let mut matches = vec![last.trimmed(last.len, 0)];
        extend(view, &mut matches, room, ending);
        matches
    };
    match side {
        AlignmentEnd::Head => {
            local.prepend(&extended(pair.mirror(local.strand), local.first().mirrored()))
        }
        AlignmentEnd::Tail => {
            let matches = extended(pair.view(local.strand), local.last());
            matches.into_iter().for_each(|found| local.push(found));
        }
    }
}

/// The room for extending over `letters` of the record, where nothing bounds the alignment in the reference.
fn open_room(letters: i64) -> [i64; 2] {
    [letters, letters + letters / 2]
}

/// The room for extending two neighbouring local alignments towards each other.
fn room_between(last: &LocalAlignment, next: &LocalAlignment, m: i64) -> [i64; 2] {
    let [across, down] = last.last().gaps_to(next.first());
    if last.strand == next.strand { [across, down.rem_euclid(m)] } else { open_room(across) }
}

/// Chains seeds, extends them within the record's `bounds`, and joins neighbours into local alignments.
fn aligned(
    pair: StrandPair,
    matches: Vec<(Strand, ExactMatch)>,
    bounds: Range<i64>,
) -> Vec<LocalAlignment> {
    let m = pair.reference_len();
    let mut locals: Vec<LocalAlignment> = Vec::new();
    for (strand, found) in best_chain(pair, matches) {
        let mut next = LocalAlignment { strand, matches: vec![found] };
        let Some(last) = locals.last_mut() else {
            let room = open_room(found.x - bounds.start);
            extend_end(pair, &mut next, AlignmentEnd::Head, room, Ending::Open);
            locals.push(next);
            continue;
        };
        let ending = if last.strand == strand { Ending::Match } else { Ending::Open };
        extend_end(pair, last, AlignmentEnd::Tail, room_between(last, &next, m), ending);
        let left = room_between(last, &next, m);
        extend_end(pair, &mut next, AlignmentEnd::Head, left, ending);
        match near_gaps((last.strand, last.last()), (strand, next.first()), m) {
            Some(gaps) if gaps[0].min(gaps[1]) <= TRUSTED_GAP => last.append(&next, gaps),
            _ => locals.push(next),
        }
    }
    if let Some(last) = locals.last_mut() {
        let room = open_room(bounds.end - last.last().x_end());
        extend_end(pair, last, AlignmentEnd::Tail, room, Ending::Open);
    }
    locals.retain(|local| pair.evidence(local) >= pair.beyond_chance());
    locals.dedup_by(|next, last| {
        let near = near_gaps((last.strand, last.last()), (next.strand, next.first()), m);
        near.map(|gaps| last.append(next, gaps)).is_some()
    });
    locals
}

/// The local alignments of a stretch of the record, in order.
pub(super) fn of_stretch(
    pair: StrandPair,
    grams: &ReferenceGrams,
    stretch: Range<i64>,
    target: Option<&Target>,
) -> Vec<LocalAlignment> {
    aligned(pair, grams.matches(pair, stretch.clone(), stretch.clone(), target), stretch)
}

/// The local alignments of the whole record, once round from where its longest match begins.
pub(super) fn of_circle(pair: StrandPair, grams: &ReferenceGrams) -> Vec<LocalAlignment> {
    let n = pair.record_len();
    let mut matches = grams.matches(pair, 0..n, -n..2 * n, None);
    let longest = matches.iter().max_by_key(|(_, found)| found.len);
    let Some(cut) = longest.map(|(_, found)| found.x) else { return Vec::new() };
    for (_, found) in &mut matches {
        found.x = cut + (found.x - cut).rem_euclid(n);
        found.len = found.len.min(cut + n - found.x);
    }
    let mut locals = aligned(pair, matches, cut..cut + n);
    // The last alignment meets the first across the cut. Later steps take a short gap as aligned already.
    let Some(first) = locals.first() else { return locals };
    let first = (first.strand, ExactMatch { x: first.first().x + n, ..first.first() });
    let last = locals.last_mut().expect("there is a first");
    if let Some(room) = near_gaps((last.strand, last.last()), first, pair.reference_len()) {
        extend_end(pair, last, AlignmentEnd::Tail, room, Ending::Match);
    }
    locals
}
