//! Aligns a record in pieces, so that each of its letters lies in at most one.

use std::ops::Range;

use super::SHORTEST_EVENT;
use super::extend::extension;
use super::matches::Grams;
use super::pair::Pair;
use super::path::best_path;
use super::piece::{Match, Piece};
use crate::cancel;
use crate::search::Strand;

/// After more unaligned letters of both circles, a match must show by itself that it is no chance.
const UNDOUBTED: i64 = 3;

/// One end of a piece, by the record's order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Head,
    Tail,
}

/// Aligns outwards from one end, within so many letters of the record and of the reference.
pub(super) fn grow(pair: Pair, piece: &mut Piece, side: Side, room: [i64; 2], meets: bool) {
    cancel::check();
    match side {
        _ if room.contains(&0) => {}
        Side::Head => {
            let view = pair.mirror(piece.strand);
            piece.prepend(&extension(view, piece.first().mirrored(), room, meets));
        }
        Side::Tail => {
            let more = extension(pair.view(piece.strand), piece.last(), room, meets);
            more.into_iter().for_each(|found| piece.push(found));
        }
    }
}

/// Where nothing bounds a piece in the reference.
fn freely(letters: i64) -> [i64; 2] {
    [letters, letters + letters / 2]
}

/// The letters of the record and of the reference between two pieces on one strand.
fn gaps(pair: Pair, last: &Piece, next: &Piece) -> Option<[i64; 2]> {
    let across = next.first().x - last.last().x_end();
    let down = (next.first().y - last.last().y_end()).rem_euclid(pair.reference_len());
    (last.strand == next.strand).then_some([across, down])
}

fn is_near(gaps: [i64; 2]) -> bool {
    gaps[0].max(gaps[1]) < SHORTEST_EVENT
}

fn aligned(pair: Pair, matches: Vec<(Strand, Match)>, bounds: Range<i64>) -> Vec<Piece> {
    let mut pieces: Vec<Piece> = Vec::new();
    for (strand, found) in best_path(pair, matches) {
        let mut next = Piece { strand, matches: vec![found] };
        let Some(last) = pieces.last_mut() else {
            grow(pair, &mut next, Side::Head, freely(found.x - bounds.start), false);
            pieces.push(next);
            continue;
        };
        let room = |last: &Piece, next: &Piece| {
            gaps(pair, last, next).unwrap_or(freely(next.first().x - last.last().x_end()))
        };
        let meets = last.strand == strand;
        grow(pair, last, Side::Tail, room(last, &next), meets);
        let left = room(last, &next);
        grow(pair, &mut next, Side::Head, left, meets);
        match gaps(pair, last, &next) {
            Some(gaps) if is_near(gaps) && gaps[0].min(gaps[1]) <= UNDOUBTED => {
                last.append(&next, gaps)
            }
            _ => pieces.push(next),
        }
    }
    if let Some(last) = pieces.last_mut() {
        grow(pair, last, Side::Tail, freely(bounds.end - last.last().x_end()), false);
    }
    pieces.retain(|piece| piece.matched() >= pair.beyond_chance());
    pieces.dedup_by(|next, last| {
        gaps(pair, last, next)
            .filter(|&gaps| is_near(gaps))
            .map(|gaps| last.append(next, gaps))
            .is_some()
    });
    pieces
}

/// The pieces of a stretch of the record, in order.
pub(super) fn of_stretch(pair: Pair, grams: &Grams, stretch: Range<i64>) -> Vec<Piece> {
    aligned(pair, grams.matches(pair, stretch.clone(), stretch.clone()), stretch)
}

/// The pieces of the whole record, once round from where its longest match begins.
pub(super) fn of_circle(pair: Pair, grams: &Grams) -> Vec<Piece> {
    let n = pair.record_len();
    let mut matches = grams.matches(pair, 0..n, -n..2 * n);
    let Some(cut) = matches.iter().max_by_key(|(_, found)| found.len).map(|(_, found)| found.x)
    else {
        return Vec::new();
    };
    for (_, found) in &mut matches {
        found.x = cut + (found.x - cut).rem_euclid(n);
        found.len = found.len.min(cut + n - found.x);
    }
    aligned(pair, matches, cut..cut + n)
}
