//! Groups circles round representatives.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::representatives::{Choice, Representatives};
use super::strands::PreparedStrands;
use super::{Circle, duplicates};
use crate::align::Threshold;
use crate::cpm::bytes::check_memory;
use crate::error::{Error, Result};
use crate::seq::{Strand, Turn};

/// In one batch, each thread takes up to this many circles, or [`BATCH_LETTERS`] letters. The circles of a
/// batch are compared with each other on one thread, so a batch stays small.
const BATCH_CIRCLES: usize = 32;
const BATCH_LETTERS: u64 = 1 << 18;

/// A circle's place in its cluster.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Member {
    /// The number of the circle that represents the cluster, which may be this circle.
    pub representative: usize,
    /// The circle's turn that is closest to the representative.
    pub turn: Turn,
    /// The edit distance between the turned circle and the representative.
    pub edits: u64,
    /// The letters at the circle's end that repeat its beginning, and without which it joined. Only the
    /// `cluster` task looks for such an overlap.
    pub overlap: u64,
}

impl Member {
    pub(super) fn representing(index: usize) -> Self {
        Self { representative: index, turn: Turn::NONE, edits: 0, overlap: 0 }
    }
}

impl Circle {
    /// Clusters the circles that have the given `lengths`, on all threads. `load` is asked for each
    /// by its number, perhaps more than once, so that they need not all be in memory.
    ///
    /// Circles are taken longest first, and equal lengths in order. Each joins the representative at the
    /// least distance within `k`, the earliest on a tie, or else becomes a representative. A circle that
    /// equals an earlier one joins the same cluster. A percentage is of the representative's length. Circles
    /// that are read by different rules stay apart.
    ///
    /// ```
    /// use slpcpm::Circle;
    ///
    /// let all = ["GATTACA", "CCCGGGA", "ACAGATT"];
    /// let members = Circle::cluster(&[7, 7, 7], |i| Circle::new(all[i], None), 0.into())?;
    /// assert_eq!((members[2].representative, members[2].turn.offset), (0, 3));
    /// # Ok::<(), slpcpm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Any error of `load`; and if a circle's length is not the one in `lengths`, or `k` comes to more than
    /// [`Searcher::MAX_EDITS`](crate::Searcher::MAX_EDITS).
    pub fn cluster(
        lengths: &[u64],
        load: impl Fn(usize) -> Result<Self> + Sync,
        k: Threshold,
    ) -> Result<Vec<Member>> {
        Self::cluster_with_overlaps(lengths, &vec![0; lengths.len()], load, k)
    }

    /// As [`cluster`](Self::cluster), but each circle is taken as it is or without its overlap, whichever
    /// is closer. The circles are ordered by their length without it.
    pub(crate) fn cluster_with_overlaps(
        lengths: &[u64],
        overlaps: &[u64],
        load: impl Fn(usize) -> Result<Self> + Sync,
        k: Threshold,
    ) -> Result<Vec<Member>> {
        let load = |index: usize| {
            let circle = load(index)?;
            if circle.len() != lengths[index] {
                let message =
                    format!("circle {index} has {} letters, not {}", circle.len(), lengths[index]);
                return Err(Error::Invalid(message));
            }
            Ok(circle)
        };
        let longest = lengths.iter().copied().max().unwrap_or(0);
        if k.checked_for(longest)? == 0 {
            return duplicates::cluster_with_overlaps(lengths, overlaps, &load);
        }
        let mut members = duplicates::cluster(lengths.len(), &load)?;
        check_memory(longest)?;
        // Equal circles that were cut open in different places need not have the same overlap.
        let (mut firsts, copies): (Vec<_>, Vec<_>) = (0..lengths.len()).partition(|&index| {
            let first = members[index].representative;
            first == index || overlaps[index] + overlaps[first] > 0
        });
        firsts.iter().for_each(|&index| members[index] = Member::representing(index));
        sort_longest_first(&mut firsts, lengths, overlaps);
        cluster_within(lengths, overlaps, &firsts, &load, k, &mut members)?;
        let follow = |&index: &usize| {
            let first = members[index].representative;
            let Member { representative, edits, .. } = members[first];
            if representative == first {
                return Ok(members[index]);
            }
            let circle = load(index)?;
            let letters = load(representative)?.read_as(circle.reading, Strand::Forward);
            let strands = PreparedStrands::new(&circle, edits);
            let found = cuts(overlaps[representative]).find_map(|cut| {
                strands.closest(circle.strands(), &letters[..letters.len() - cut as usize], edits)
            });
            Ok(Member {
                representative,
                turn: found.expect("it equals one that is so near").turn,
                edits,
                overlap: 0,
            })
        };
        let followed: Vec<_> = copies.par_iter().map(follow).collect::<Result<_>>()?;
        copies.into_iter().zip(followed).for_each(|(index, member)| members[index] = member);
        Ok(members)
    }
}

/// The letters that may be cut off a circle: none, or its `overlap` if it has one.
pub(super) fn cuts(overlap: u64) -> impl Iterator<Item = u64> {
    [0].into_iter().chain((overlap > 0).then_some(overlap))
}

/// Sorts circles by their length without the overlap. Of equal lengths, one that has no overlap is the better
/// representative.
pub(super) fn sort_longest_first(order: &mut [usize], lengths: &[u64], overlaps: &[u64]) {
    order.sort_by_key(|&index| (Reverse(lengths[index] - overlaps[index]), overlaps[index] > 0));
}

/// Assigns the circles that `order` lists to clusters, in `members`.
fn cluster_within(
    lengths: &[u64],
    overlaps: &[u64],
    order: &[usize],
    load: &(dyn Fn(usize) -> Result<Circle> + Sync),
    k: Threshold,
    members: &mut [Member],
) -> Result<()> {
    let Some(&median) = order.get(order.len() / 2) else { return Ok(()) };
    let mut representatives = Representatives::new(lengths[median], k);
    let longest_overlap = overlaps.iter().copied().max().unwrap_or(0);

    let threads = rayon::current_num_threads();
    let mut waiting = order;
    while let Some(&longest) = waiting.first() {
        let each = ((BATCH_LETTERS / lengths[longest].max(1)) as usize).clamp(1, BATCH_CIRCLES);
        let batch;
        (batch, waiting) =
            waiting.split_at(waiting.len().min(if threads > 1 { threads * each } else { 1 }));
        representatives.forget_longer_than(lengths[longest] + longest_overlap);
        let known = representatives.count();
        let place = |&index: &usize| {
            let circle = load(index)?;
            let choice = representatives.closest(&circle, overlaps[index], 0, None);
            Ok((index, circle, choice))
        };
        for (index, circle, choice) in batch.par_iter().map(place).collect::<Result<Vec<_>>>()? {
            match representatives.closest(&circle, overlaps[index], known, choice) {
                Some(Choice { index: representative, turn, edits, overlap, .. }) => {
                    members[index] = Member { representative, turn, edits, overlap }
                }
                None => cuts(overlaps[index]).for_each(|cut| {
                    let circle = circle.shortened(cut);
                    representatives.add(index, &circle, k.edits_for(circle.len()));
                }),
            }
        }
    }
    Ok(())
}
