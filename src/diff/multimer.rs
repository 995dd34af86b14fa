//! Counts the copies of the reference in a multimer, and gives each local alignment its copy.

use std::collections::BTreeMap;

use super::costs::nearest_lap;
use crate::align::local::LocalAlignment;
use crate::seq::Strand;

/// The greatest depth to which the local alignments on one strand cover 90% of a reference of `m` letters.
pub(super) fn copies(locals: &[LocalAlignment], strand: Strand, m: i64) -> i64 {
    let mut rises = BTreeMap::from([(0, 0), (m, 0)]);
    for local in locals.iter().filter(|local| local.strand == strand) {
        let range = local.in_reference();
        *rises.entry(0).or_default() += range.end.div_euclid(m) - range.start.div_euclid(m);
        *rises.entry(range.start.rem_euclid(m)).or_default() += 1;
        *rises.entry(range.end.rem_euclid(m)).or_default() -= 1;
    }
    let mut letters_by_depth = BTreeMap::<i64, i64>::new();
    let mut depth = 0;
    for ((start, rise), end) in rises.iter().zip(rises.keys().skip(1)) {
        depth += rise;
        *letters_by_depth.entry(depth).or_default() += end - start;
    }
    let mut covered = 0;
    let deepest = letters_by_depth.into_iter().rev().find(|&(_, letters)| {
        covered += letters;
        10 * covered >= 9 * m
    });
    deepest.map_or(0, |(depth, _)| depth)
}

/// Moves each local alignment to the copy of the reference in which it follows the one before most closely.
/// The record must run along the reference's forward strand.
pub(super) fn assign_copies(locals: &mut [LocalAlignment], m: i64) {
    let Some(heaviest) = (0..locals.len()).max_by_key(|&index| locals[index].matched()) else {
        return;
    };
    let mut reached = locals[heaviest].in_reference().start;
    for index in (heaviest..locals.len()).chain(0..heaviest) {
        let local = &mut locals[index];
        let start = local.in_reference().start;
        local.shift(nearest_lap(start, reached, m) - start);
        // A short local alignment from far away was only moved or copied here.
        let range = local.in_reference();
        if 4 * (range.start - reached).abs() <= m || 2 * local.matched() >= m {
            reached = range.end;
        }
    }
}
