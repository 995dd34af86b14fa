//! Tells which local alignments have stayed, and which were inverted or moved.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::SHORTEST_EVENT;
use super::layout::Arrangement;
use super::tiling::AlignmentEnd;
use crate::align::local::LocalAlignment;
use crate::seq::Strand;

/// The collinear run is taken to hold one of so many of the longest local alignments.
const LONGEST_TRIED: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// One of the longest run of local alignments that keeps the reference's order and strand.
    Collinear,
    Inversion,
    Move,
}

/// Of two local alignments of one length, the one that starts lower is lighter, and so is the one
/// that moves.
fn weight(layout: &Arrangement, index: usize) -> i128 {
    let range = layout.locals[index].in_reference();
    (i128::from(range.end - range.start) << 64)
        + i128::from(range.start.rem_euclid(layout.circumference))
}

/// The roles with the heaviest collinear run that holds the local alignment `first`, and that
/// collinear run's weight.
fn roles_from(layout: &Arrangement, first: usize) -> (i128, Vec<Role>) {
    let count = layout.locals.len();
    let in_order = || (first..count).chain(0..first);
    let rank = |index: usize| (layout.ranks[index] + count - layout.ranks[first]) % count;
    let is_forward = |index: &usize| layout.locals[*index].strand == Strand::Forward;
    // By rank, the runs that are heavier than any which ends lower.
    let mut runs = BTreeMap::<usize, (i128, usize)>::new();
    let mut previous = vec![None; count];
    for index in in_order().filter(is_forward) {
        let below = runs.range(..rank(index)).next_back().map(|(_, &run)| run);
        let total = below.map_or(0, |(total, _)| total) + weight(layout, index);
        previous[index] = below.map(|(_, last)| last);
        while let Some((&above, &(other, _))) = runs.range(rank(index)..).next()
            && other <= total
        {
            runs.remove(&above);
        }
        runs.insert(rank(index), (total, index));
    }
    let (total, last) = runs.into_values().next_back().expect("the first alignment is forward");
    let mut roles = vec![Role::Move; count];
    std::iter::successors(Some(last), |&index| previous[index])
        .for_each(|index| roles[index] = Role::Collinear);

    let mut collinear = in_order()
        .filter(|&index| roles[index] == Role::Collinear)
        .map(rank)
        .collect::<Vec<_>>()
        .into_iter()
        .skip(1);
    let mut between = 0..0;
    for index in in_order() {
        if roles[index] == Role::Collinear {
            between = rank(index)..collinear.next().unwrap_or(count);
        } else if !is_forward(&index) && between.contains(&rank(index)) {
            roles[index] = Role::Inversion;
            between.start = rank(index);
        }
    }
    (total, roles)
}

/// What is told of a record on its forward strand.
struct Story {
    roles: Vec<Role>,
    breaks: usize,
    collinear_weight: i128,
}

fn story(layout: &Arrangement) -> Option<Story> {
    let is_forward = |index: &usize| layout.locals[*index].strand == Strand::Forward;
    let mut longest: Vec<_> = (0..layout.locals.len()).filter(is_forward).collect();
    longest.sort_by_key(|&index| Reverse(weight(layout, index)));
    let tries = longest.into_iter().take(LONGEST_TRIED).map(|first| roles_from(layout, first));
    let (total, roles) = tries.max_by_key(|(total, _)| *total)?;
    let breaks = |role: &Role| match role {
        Role::Collinear => 0,
        Role::Inversion => 2,
        Role::Move => 3,
    };
    Some(Story { breaks: roles.iter().map(breaks).sum(), collinear_weight: total, roles })
}

/// The layout on the strand with the heavier collinear run, and each local alignment's role. With
/// `has_structure`, the other strand wins if it needs only inversions, and fewer breaks.
pub(super) fn framed(layout: Arrangement, has_structure: bool) -> (Arrangement, Vec<Role>) {
    let flipped = layout.flipped();
    let mut told: Vec<_> = [layout, flipped]
        .into_iter()
        .filter_map(|layout| Some((story(&layout)?, layout)))
        .collect();
    told.sort_by_key(|(story, _)| Reverse(story.collinear_weight));
    let is_lighter_simpler = matches!(&told[..], [(heavier, _), (lighter, _)]
        if has_structure && lighter.breaks < heavier.breaks && !lighter.roles.contains(&Role::Move));
    let (story, layout) = told.swap_remove(usize::from(is_lighter_simpler));
    (layout, story.roles)
}

/// Short local alignments that alone keep two long ones outside the collinear run from being one.
/// Since events never nest, a large inversion stays whole only if what moved in or out of it is
/// told as duplicated and deleted.
pub(super) fn interlopers(layout: &Arrangement, roles: &[Role]) -> Vec<bool> {
    /// The two are at least so many times as long.
    const DWARFS: i64 = 8;

    let count = roles.len();
    let len = |index: usize| {
        layout.locals[index].in_record().end - layout.locals[index].in_record().start
    };
    let mut is_interloper = vec![false; count];
    let mut shortest = SHORTEST_EVENT;
    while !is_interloper.contains(&true) {
        shortest *= 2;
        let long: Vec<_> = (0..count).filter(|&index| len(index) >= shortest).collect();
        if long.len() < 2 {
            break;
        }
        let ends = |&index: &usize| {
            let local = &layout.locals[index];
            LocalAlignment { strand: local.strand, matches: vec![local.first(), local.last()] }
        };
        let coarse =
            Arrangement::new(layout.pair, layout.circumference, long.iter().map(ends).collect());
        for (number, &last) in long.iter().enumerate() {
            let next = long[(number + 1) % long.len()];
            if [last, next].map(|index| roles[index]).contains(&Role::Collinear)
                || !coarse.room((number, AlignmentEnd::Tail)).1
            {
                continue;
            }
            let between = |from: usize, to: usize| {
                (1..(to + count - from) % count).map(move |step| (from + step) % count)
            };
            let [low, high] = if layout.locals[last].strand == Strand::Forward {
                [last, next]
            } else {
                [next, last]
            };
            let in_reference = between(layout.ranks[low], layout.ranks[high])
                .map(|rank| layout.by_reference[rank]);
            let all = between(last, next).chain(in_reference);
            if all.clone().all(|index| DWARFS * len(index) <= len(last) + len(next)) {
                all.for_each(|index| is_interloper[index] = true);
            }
        }
    }
    is_interloper
}
