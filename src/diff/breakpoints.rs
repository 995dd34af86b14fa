//! Shifts the breakpoints of inversions and moves until their local alignments meet in both circles.
//!
//! Where the letters on both sides of a breakpoint are alike (microhomology), either alignment may have them.
//! Going from an alignment's end to the end that faces it, in the record and the reference alternately, leads
//! round a cycle. If no letter is to be left between ends, moving one of them fixes all the others.

use super::arrangement::{Arrangement, End};
use super::collinear::Role;
use super::cover::AlignmentEnd;
use crate::align::local::{ExactMatch, StrandView};

/// An end that moves outwards by `base + sign * t` letters when the first end of its cycle moves by `t`.
struct TiedEnd {
    end: End,
    base: i64,
    sign: i64,
}

/// The ends of the cycle through `first`, and whether that cycle closes with no letter left over.
fn cycle(arrangement: &Arrangement, first: End) -> (Vec<TiedEnd>, bool) {
    let mut ends = Vec::new();
    let mut next = TiedEnd { end: first, base: 0, sign: 1 };
    loop {
        let (end, gap) = match next.sign {
            1 => arrangement.in_record(next.end),
            _ => arrangement.in_reference(next.end),
        };
        let following = TiedEnd { end, base: gap - next.base, sign: -next.sign };
        ends.push(std::mem::replace(&mut next, following));
        if end == first {
            return (ends, next.base == 0);
        }
    }
}

/// The exact match at an alignment's end, in the view in which outwards is forwards.
pub(super) fn outwards<'a>(
    arrangement: &Arrangement<'a>,
    (index, side): End,
) -> (StrandView<'a>, ExactMatch) {
    let local = &arrangement.locals[index];
    match side {
        AlignmentEnd::Head => (arrangement.pair.mirror(local.strand), local.first().mirrored()),
        AlignmentEnd::Tail => (arrangement.pair.view(local.strand), local.last()),
    }
}

/// The fewest and the most letters by which an end can move outwards, with its match still exact.
fn leeway(arrangement: &Arrangement, end: End) -> [i64; 2] {
    let (view, last) = outwards(arrangement, end);
    [1 - last.len, view.slide(last.x_end(), last.y_end(), arrangement.pair.record_len())]
}

/// The shift `t` of a cycle that makes its inversions and moves shortest, and then their start lowest.
fn choose(arrangement: &Arrangement, roles: &[Role], ends: &[TiedEnd]) -> Option<i64> {
    let mut lowest = i64::MIN;
    let mut highest = i64::MAX;
    for tied in ends {
        let [a, b] = leeway(arrangement, tied.end).map(|out| (out - tied.base) * tied.sign);
        lowest = lowest.max(a.min(b));
        highest = highest.min(a.max(b));
    }
    let rearranged = || ends.iter().filter(|tied| roles[tied.end.0] != Role::Collinear);
    let growth: i64 = rearranged().map(|tied| tied.sign).sum();
    let left = rearranged().find(|tied| tied.end == arrangement.left_and_right(tied.end.0)[0]);
    let start = |tied: &TiedEnd| arrangement.locals[tied.end.0].in_reference().start - tied.base;
    let wrapped = |at: i64| at.rem_euclid(arrangement.circumference);
    let at_origin = left.map(|left| lowest + wrapped(start(left) * left.sign - lowest));
    let choices = [lowest, highest].into_iter().chain(at_origin);
    let rank = |t: &i64| (growth * t, left.map(|left| wrapped(start(left) - left.sign * t)));
    choices.filter(|t| (lowest..=highest).contains(t)).min_by_key(rank)
}

fn extend_by(arrangement: &mut Arrangement, (index, side): End, letters: i64) {
    let matches = &mut arrangement.locals[index].matches;
    let last = matches.len() - 1;
    match side {
        AlignmentEnd::Head => matches[0] = matches[0].trimmed(-letters, 0),
        AlignmentEnd::Tail => matches[last].len += letters,
    }
}

pub(super) fn settle(arrangement: &mut Arrangement, roles: &[Role]) {
    let mut is_seen = vec![false; arrangement.locals.len()];
    for index in (0..arrangement.locals.len()).filter(|_| roles.len() > 1) {
        if is_seen[index] {
            continue;
        }
        let (ends, closes) = cycle(arrangement, (index, AlignmentEnd::Tail));
        for tied in &ends {
            is_seen[tied.end.0] |= tied.end.1 == AlignmentEnd::Tail;
        }
        let Some(t) = closes.then(|| choose(arrangement, roles, &ends)).flatten() else { continue };
        let letters = |tied: &TiedEnd| tied.base + tied.sign * t;
        ends.iter().for_each(|tied| extend_by(arrangement, tied.end, letters(tied)));
        // Both ends of one match may have moved inwards and left nothing of it, so the shift is undone.
        if ends.iter().any(|tied| arrangement.locals[tied.end.0].first().len < 1) {
            ends.iter().for_each(|tied| extend_by(arrangement, tied.end, -letters(tied)));
        }
    }
}

/// Trims IUPAC codes off the ends of a local alignment, since a fill must lie strictly inside its inversion
/// or move. Returns false if the match at an end is all codes.
pub(super) fn trim_codes(arrangement: &mut Arrangement, index: usize) -> bool {
    [AlignmentEnd::Head, AlignmentEnd::Tail].into_iter().all(|side| {
        let (view, last) = outwards(arrangement, (index, side));
        let is_literal = |back: &i64| {
            view.record.letter(last.x_end() - 1 - back)
                == view.reference.letter(last.y_end() - 1 - back)
        };
        let codes = (0..last.len).find(is_literal);
        codes.map(|codes| extend_by(arrangement, (index, side), -codes)).is_some()
    })
}
