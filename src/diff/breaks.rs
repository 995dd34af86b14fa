//! Moves the breaks of an inversion or a move until its local alignments meet in both circles.
//!
//! Where the letters on the two sides of a break are alike, either local alignment may have them.
//! Going from an end to the one that it faces, in the record and in the reference by turns, leads
//! round a cycle. If no letter is to be left between them, how far one end goes out settles all the
//! others.

use super::collinear::Role;
use super::layout::{Arrangement, End};
use super::tiling::AlignmentEnd;
use crate::align::local::{ExactMatch, StrandView};

/// An end that goes out by `base + sign * t` letters, where the first goes out by `t`.
struct Tied {
    end: End,
    base: i64,
    sign: i64,
}

/// The ends of a cycle, and whether it closes with no letter left over.
fn cycle(layout: &Arrangement, first: End) -> (Vec<Tied>, bool) {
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
fn outwards<'a>(layout: &Arrangement<'a>, (index, side): End) -> (StrandView<'a>, ExactMatch) {
    let local = &layout.locals[index];
    match side {
        AlignmentEnd::Head => (layout.pair.mirror(local.strand), local.first().mirrored()),
        AlignmentEnd::Tail => (layout.pair.view(local.strand), local.last()),
    }
}

/// The least and the most that an end can go out, with its last match still exact.
fn play(layout: &Arrangement, end: End) -> [i64; 2] {
    let (view, last) = outwards(layout, end);
    [1 - last.len, view.slide(last.x_end(), last.y_end(), layout.pair.record_len())]
}

/// The `t` with the shortest ranges outside the collinear run, and then the lowest start.
fn choose(layout: &Arrangement, roles: &[Role], ends: &[Tied]) -> Option<i64> {
    let mut lowest = i64::MIN;
    let mut highest = i64::MAX;
    for tied in ends {
        let [a, b] = play(layout, tied.end).map(|out| (out - tied.base) * tied.sign);
        lowest = lowest.max(a.min(b));
        highest = highest.min(a.max(b));
    }
    let told = || ends.iter().filter(|tied| roles[tied.end.0] != Role::Collinear);
    let growth: i64 = told().map(|tied| tied.sign).sum();
    let left = told().find(|tied| tied.end == layout.end_of(tied.end.0, true));
    let start = |tied: &Tied| layout.locals[tied.end.0].in_reference().start - tied.base;
    let at_origin = left
        .map(|left| lowest + (start(left) * left.sign - lowest).rem_euclid(layout.circumference));
    let choices = [lowest, highest].into_iter().chain(at_origin);
    choices.filter(|t| (lowest..=highest).contains(t)).min_by_key(|t| {
        (
            growth * t,
            left.map(|left| (start(left) - left.sign * t).rem_euclid(layout.circumference)),
        )
    })
}

fn go_out(layout: &mut Arrangement, (index, side): End, letters: i64) {
    let matches = &mut layout.locals[index].matches;
    let last = matches.len() - 1;
    match side {
        AlignmentEnd::Head => matches[0] = matches[0].trimmed(-letters, 0),
        AlignmentEnd::Tail => matches[last].len += letters,
    }
}

pub(super) fn settle(layout: &mut Arrangement, roles: &[Role]) {
    let mut is_seen = vec![false; layout.locals.len()];
    for index in (0..layout.locals.len()).filter(|_| roles.len() > 1) {
        if is_seen[index] {
            continue;
        }
        let (ends, closes) = cycle(layout, (index, AlignmentEnd::Tail));
        ends.iter()
            .filter(|tied| tied.end.1 == AlignmentEnd::Tail)
            .for_each(|tied| is_seen[tied.end.0] = true);
        let Some(t) = closes.then(|| choose(layout, roles, &ends)).flatten() else { continue };
        ends.iter().for_each(|tied| go_out(layout, tied.end, tied.base + tied.sign * t));
        // Both ends of one match may have come in.
        if ends.iter().any(|tied| layout.locals[tied.end.0].first().len < 1) {
            ends.iter().for_each(|tied| go_out(layout, tied.end, -tied.base - tied.sign * t));
        }
    }
}

/// Takes IUPAC codes off the ends of a local alignment, since a fill must lie strictly inside what
/// it travels with. Returns false if one is left.
pub(super) fn end_in_letters(layout: &mut Arrangement, index: usize) -> bool {
    [AlignmentEnd::Head, AlignmentEnd::Tail].into_iter().all(|side| {
        let (view, last) = outwards(layout, (index, side));
        let is_literal = |back: &i64| {
            view.record.letter(last.x_end() - 1 - back)
                == view.reference.letter(last.y_end() - 1 - back)
        };
        (0..last.len).find(is_literal).map(|codes| go_out(layout, (index, side), -codes)).is_some()
    })
}
