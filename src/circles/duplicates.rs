//! Clusters with no edits: equal circles have equal first turns, and so equal hashes.

use ahash::{AHashMap, RandomState};
use rayon::prelude::*;

use super::cluster::sort_longest_first;
use super::{Circle, Member};
use crate::error::Result;
use crate::seq::{Strand, Turn, root_len};

/// The first turn of `circle` that spells `representative`, if any does.
fn equal_turn(circle: &Circle, representative: &Circle) -> Option<Turn> {
    if (circle.reading, circle.len()) != (representative.reading, representative.len()) {
        return None;
    }
    let (least, wanted) = representative.least_turn(Strand::Forward);
    // Equal circles have the same turn that sorts first, once in each copy of their root.
    let root = root_len(&wanted) as u64;
    circle.strands().find_map(|strand| {
        let (turn, letters) = circle.least_turn(strand);
        (letters == wanted)
            .then(|| Turn { strand, offset: (root + turn.offset - least.offset) % root })
    })
}

pub(super) fn cluster(
    count: usize,
    load: &(dyn Fn(usize) -> Result<Circle> + Sync),
) -> Result<Vec<Member>> {
    let hasher = RandomState::new();
    let hash = |index| Ok(hasher.hash_one(load(index)?.canonical_rotation().1));
    let hashes: Vec<u64> = (0..count).into_par_iter().map(hash).collect::<Result<_>>()?;

    let mut members: Vec<_> = (0..count).map(Member::representing).collect();
    let mut unplaced: Vec<usize> = (0..count).collect();
    // A circle that shares only its hash with the first of that hash goes round again.
    while !unplaced.is_empty() {
        let mut firsts = AHashMap::with_capacity(unplaced.len());
        let with_first = |index: usize| (index, *firsts.entry(hashes[index]).or_insert(index));
        let pairs: Vec<_> =
            unplaced.drain(..).map(with_first).filter(|(index, first)| index != first).collect();
        let confirm =
            |&(index, first): &(usize, usize)| Ok(equal_turn(&load(index)?, &load(first)?));
        let turns: Vec<_> = pairs.par_iter().map(confirm).collect::<Result<_>>()?;
        for ((index, representative), turn) in pairs.into_iter().zip(turns) {
            match turn {
                Some(turn) => {
                    members[index] = Member { representative, turn, edits: 0, overlap: 0 }
                }
                None => unplaced.push(index),
            }
        }
    }
    Ok(members)
}

/// Clusters the circles that are equal with or without their overlaps.
pub(super) fn cluster_with_overlaps(
    lengths: &[u64],
    overlaps: &[u64],
    load: &(dyn Fn(usize) -> Result<Circle> + Sync),
) -> Result<Vec<Member>> {
    let count = lengths.len();
    let overlapping: Vec<_> = (0..count).filter(|&index| overlaps[index] > 0).collect();
    if overlapping.is_empty() {
        return cluster(count, load);
    }
    // The circles as they are written are the first forms, and those without their overlaps follow.
    let circle_of = |form: usize| match form.checked_sub(count) {
        None => (form, 0),
        Some(number) => (overlapping[number], overlaps[overlapping[number]]),
    };
    let load_form = |form: usize| {
        let (index, overlap) = circle_of(form);
        Ok(load(index)?.shortened(overlap))
    };
    let equals = cluster(count + overlapping.len(), &load_form)?;

    let mut order: Vec<_> = (0..count).collect();
    sort_longest_first(&mut order, lengths, overlaps);
    // For the first of some equal forms, the one among them that is a representative's.
    let mut represented = vec![None; equals.len()];
    let mut joins = vec![None; count];
    for index in order {
        let cut = overlapping.binary_search(&index).ok().map(|number| count + number);
        let forms = || [index].into_iter().chain(cut);
        joins[index] =
            forms().find_map(|form| Some([form, represented[equals[form].representative]?]));
        for form in forms().filter(|_| joins[index].is_none()) {
            represented[equals[form].representative] = Some(form);
        }
    }
    let member = |(index, join): (usize, Option<[usize; 2]>)| {
        let Some([form, joined]) = join else { return Ok(Member::representing(index)) };
        let turn = match equals[form].representative == joined {
            true => equals[form].turn,
            false => equal_turn(&load_form(form)?, &load_form(joined)?).expect("they are equal"),
        };
        Ok(Member {
            representative: circle_of(joined).0,
            turn,
            edits: 0,
            overlap: circle_of(form).1,
        })
    };
    joins.into_par_iter().enumerate().map(member).collect()
}
