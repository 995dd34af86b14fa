//! Decides which local alignments are collinear with the reference, and which are inverted or moved.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::arrangement::Arrangement;
use super::costs::length;
use super::cover::AlignmentEnd;
use super::{SHORTEST_EVENT, StructuralVariants};
use crate::align::local::LocalAlignment;
use crate::seq::Strand;

/// The collinear chain is taken to hold one of the longest local alignments. This many are tried.
const LONGEST_TRIED: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// Part of the heaviest chain of local alignments that keeps the reference's order and strand.
    Collinear,
    Inversion,
    Move,
}

impl Role {
    pub(super) fn breakpoints(self) -> i64 {
        match self {
            Self::Collinear => 0,
            Self::Inversion => 2,
            Self::Move => 3,
        }
    }
}

/// An alignment's length in the reference. On a tie the lower start is lighter, and so is the one that moves.
fn weight(arrangement: &Arrangement, index: usize) -> i128 {
    let range = arrangement.locals[index].in_reference();
    let start = range.start.rem_euclid(arrangement.circumference);
    (i128::from(length(range)) << 64) + i128::from(start)
}

/// The weight of the heaviest collinear chain through the alignment `first`, and the roles that follow.
fn roles_from(arrangement: &Arrangement, first: usize) -> (i128, Vec<Role>) {
    let count = arrangement.locals.len();
    let in_order = || (first..count).chain(0..first);
    let rank = |index: usize| (arrangement.ranks[index] + count - arrangement.ranks[first]) % count;
    let is_forward = |index: &usize| arrangement.locals[*index].strand == Strand::Forward;
    // By the rank of their last alignment, the chains that are heavier than any which ends lower.
    let mut chains = BTreeMap::<usize, (i128, usize)>::new();
    let mut previous = vec![None; count];
    for index in in_order().filter(is_forward) {
        let below = chains.range(..rank(index)).next_back().map(|(_, &chain)| chain);
        let total = below.map_or(0, |(total, _)| total) + weight(arrangement, index);
        previous[index] = below.map(|(_, last)| last);
        while let Some((&above, &(other, _))) = chains.range(rank(index)..).next()
            && other <= total
        {
            chains.remove(&above);
        }
        chains.insert(rank(index), (total, index));
    }
    let (total, last) = chains.into_values().next_back().expect("the first alignment is forward");
    let mut roles = vec![Role::Move; count];
    std::iter::successors(Some(last), |&index| previous[index])
        .for_each(|index| roles[index] = Role::Collinear);

    let is_collinear = |index: &usize| roles[*index] == Role::Collinear;
    let ranks: Vec<_> = in_order().filter(is_collinear).map(rank).collect();
    let mut collinear = ranks.into_iter().skip(1);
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

/// The weight of the collinear chain, and the alignments' roles, if the record is read on its forward strand.
fn explain(arrangement: &Arrangement) -> Option<(i128, Vec<Role>)> {
    let is_forward = |index: &usize| arrangement.locals[*index].strand == Strand::Forward;
    let mut longest: Vec<_> = (0..arrangement.locals.len()).filter(is_forward).collect();
    longest.sort_by_key(|&index| Reverse(weight(arrangement, index)));
    let tries = longest.into_iter().take(LONGEST_TRIED).map(|first| roles_from(arrangement, first));
    tries.max_by_key(|(total, _)| *total)
}

/// Turns the record to the strand with the heavier collinear chain, and gives each alignment its role. If
/// structural variants are called, the other strand wins when it needs no move and fewer breakpoints.
pub(super) fn oriented(
    arrangement: Arrangement,
    variants: StructuralVariants,
) -> (Arrangement, Vec<Role>) {
    let flipped = arrangement.flipped();
    let explained = |arrangement| Some((explain(&arrangement)?, arrangement));
    let mut strands: Vec<_> = [arrangement, flipped].into_iter().filter_map(explained).collect();
    strands.sort_by_key(|&((weight, _), _)| Reverse(weight));
    let breakpoints = |roles: &[Role]| roles.iter().map(|role| role.breakpoints()).sum::<i64>();
    let is_lighter_simpler = variants == StructuralVariants::Called
        && matches!(&strands[..], [((_, heavier), _), ((_, lighter), _)]
            if breakpoints(lighter) < breakpoints(heavier) && !lighter.contains(&Role::Move));
    let ((_, roles), arrangement) = strands.swap_remove(usize::from(is_lighter_simpler));
    (arrangement, roles)
}

/// Marks the short local alignments that alone split a long inversion or move in two. Events never nest, so
/// the long one stays whole only if what moved in or out of it is called a duplication and a deletion.
pub(super) fn interruptions(arrangement: &Arrangement, roles: &[Role]) -> Vec<bool> {
    /// The two parts together are at least this many times as long as each alignment that splits them.
    const LENGTH_RATIO: i64 = 8;

    let count = roles.len();
    let len = |index: usize| length(arrangement.locals[index].in_record());
    let mut interrupts = vec![false; count];
    let mut shortest = SHORTEST_EVENT;
    while !interrupts.contains(&true) {
        shortest *= 2;
        let long: Vec<_> = (0..count).filter(|&index| len(index) >= shortest).collect();
        if long.len() < 2 {
            break;
        }
        let ends = |&index: &usize| {
            let local = &arrangement.locals[index];
            LocalAlignment { strand: local.strand, matches: vec![local.first(), local.last()] }
        };
        let ends_only = long.iter().map(ends).collect();
        let coarse = Arrangement::new(arrangement.pair, arrangement.circumference, ends_only);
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
            let is_forward = arrangement.locals[last].strand == Strand::Forward;
            let [low, high] = if is_forward { [last, next] } else { [next, last] };
            let in_reference = between(arrangement.ranks[low], arrangement.ranks[high])
                .map(|rank| arrangement.by_reference[rank]);
            let all = between(last, next).chain(in_reference);
            if all.clone().all(|index| LENGTH_RATIO * len(index) <= len(last) + len(next)) {
                all.for_each(|index| interrupts[index] = true);
            }
        }
    }
    interrupts
}
