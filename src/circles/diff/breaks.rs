//! Moves the breaks of an inversion or a move until its pieces meet in both circles.
//!
//! Where the letters on the two sides of a break are alike, either piece may have them. Going from an
//! end to the one that it faces, in the record and in the reference by turns, leads round a cycle. If
//! no letter is to be left between them, how far one end goes out settles all the others.

use super::frame::Role;
use super::layout::{End, Layout};
use super::pair::View;
use super::piece::Match;
use super::tiling::Side;

/// An end that goes out by `base + sign * t` letters, where the first goes out by `t`.
struct Tied {
    end: End,
    base: i64,
    sign: i64,
}

/// The ends of a cycle, and whether it closes with no letter left over.
fn cycle(layout: &Layout, first: End) -> (Vec<Tied>, bool) {
    let mut ends = Vec::new();
    let mut next = Tied { end: first, base: 0, sign: 1 };
    loop {
        let (end, gap) =
            if next.sign == 1 { layout.in_record(next.end) } else { layout.in_reference(next.end) };
        let following = Tied { end, base: gap - next.base, sign: -next.sign };
        ends.push(std::mem::replace(&mut next, following));
        if end == first {
            return (ends, next.base == 0);
        }
    }
}

/// The match at an end, read so that it ends there.
fn outwards<'a>(layout: &Layout<'a>, (index, side): End) -> (View<'a>, Match) {
    let piece = &layout.pieces[index];
    match side {
        Side::Head => (layout.pair.mirror(piece.strand), piece.first().mirrored()),
        Side::Tail => (layout.pair.view(piece.strand), piece.last()),
    }
}

/// The least and the most that an end can go out, with its last match still exact.
fn play(layout: &Layout, end: End) -> [i64; 2] {
    let (view, last) = outwards(layout, end);
    [1 - last.len, view.slide(last.x_end(), last.y_end(), layout.pair.record_len())]
}

/// The `t` with the shortest ranges outside the frame, and then the lowest start.
fn choose(layout: &Layout, roles: &[Role], ends: &[Tied]) -> Option<i64> {
    let mut lowest = i64::MIN;
    let mut highest = i64::MAX;
    for tied in ends {
        let [a, b] = play(layout, tied.end).map(|out| (out - tied.base) * tied.sign);
        lowest = lowest.max(a.min(b));
        highest = highest.min(a.max(b));
    }
    let told = || ends.iter().filter(|tied| roles[tied.end.0] != Role::Frame);
    let growth: i64 = told().map(|tied| tied.sign).sum();
    let left = told().find(|tied| tied.end == layout.end_of(tied.end.0, true));
    let start = |tied: &Tied| layout.pieces[tied.end.0].in_reference().start - tied.base;
    let at_origin =
        left.map(|left| lowest + (start(left) * left.sign - lowest).rem_euclid(layout.lap));
    let choices = [lowest, highest].into_iter().chain(at_origin);
    choices.filter(|t| (lowest..=highest).contains(t)).min_by_key(|t| {
        (growth * t, left.map(|left| (start(left) - left.sign * t).rem_euclid(layout.lap)))
    })
}

fn go_out(layout: &mut Layout, (index, side): End, letters: i64) {
    let matches = &mut layout.pieces[index].matches;
    let last = matches.len() - 1;
    match side {
        Side::Head => matches[0] = matches[0].trimmed(-letters, 0),
        Side::Tail => matches[last].len += letters,
    }
}

pub(super) fn settle(layout: &mut Layout, roles: &[Role]) {
    let mut is_seen = vec![false; layout.pieces.len()];
    for index in (0..layout.pieces.len()).filter(|_| roles.len() > 1) {
        if is_seen[index] {
            continue;
        }
        let (ends, closes) = cycle(layout, (index, Side::Tail));
        ends.iter()
            .filter(|tied| tied.end.1 == Side::Tail)
            .for_each(|tied| is_seen[tied.end.0] = true);
        let Some(t) = closes.then(|| choose(layout, roles, &ends)).flatten() else { continue };
        ends.iter().for_each(|tied| go_out(layout, tied.end, tied.base + tied.sign * t));
        // Both ends of one match may have come in.
        if ends.iter().any(|tied| layout.pieces[tied.end.0].first().len < 1) {
            ends.iter().for_each(|tied| go_out(layout, tied.end, -tied.base - tied.sign * t));
        }
    }
}

/// Takes IUPAC codes off the ends of a piece, since a fill must lie strictly inside what it travels
/// with. Returns false if one is left.
pub(super) fn end_in_letters(layout: &mut Layout, index: usize) -> bool {
    [Side::Head, Side::Tail].into_iter().all(|side| {
        let (view, last) = outwards(layout, (index, side));
        let is_literal = |back: &i64| {
            view.record.letter(last.x_end() - 1 - back)
                == view.reference.letter(last.y_end() - 1 - back)
        };
        (0..last.len).find(is_literal).map(|codes| go_out(layout, (index, side), -codes)).is_some()
    })
}
