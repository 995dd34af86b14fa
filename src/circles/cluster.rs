//! Groups circles round representatives.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::representatives::Representatives;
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
}

impl Member {
    pub(super) fn representing(index: usize) -> Self {
        Self { representative: index, turn: Turn::NONE, edits: 0 }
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
        let is_exact = k.checked_for(longest)? == 0;
        let mut members = duplicates::cluster(lengths.len(), &load)?;
        if is_exact {
            return Ok(members);
        }
        check_memory(longest)?;
        let (firsts, copies): (Vec<_>, Vec<_>) =
            (0..lengths.len()).partition(|&index| members[index].representative == index);
        cluster_within(lengths, firsts, &load, k, &mut members)?;
        let follow = |&index: &usize| {
            let first = members[index].representative;
            let Member { representative, edits, .. } = members[first];
            if representative == first {
                return Ok(members[index]);
            }
            let circle = load(index)?;
            let letters = load(representative)?.read_as(circle.reading, Strand::Forward);
            let found =
                PreparedStrands::new(&circle, edits).closest(circle.strands(), &letters, edits);
            Ok(Member {
                representative,
                turn: found.expect("it equals one that is so near").turn,
                edits,
            })
        };
        let followed: Vec<_> = copies.par_iter().map(follow).collect::<Result<_>>()?;
        copies.into_iter().zip(followed).for_each(|(index, member)| members[index] = member);
        Ok(members)
    }
}

/// Assigns the circles that `order` lists to clusters, in `members`.
fn cluster_within(
    lengths: &[u64],
    mut order: Vec<usize>,
    load: &(dyn Fn(usize) -> Result<Circle> + Sync),
    k: Threshold,
    members: &mut [Member],
) -> Result<()> {
    order.sort_by_key(|&index| Reverse(lengths[index]));
    let Some(&median) = order.get(order.len() / 2) else { return Ok(()) };
    let mut representatives = Representatives::new(lengths[median], k);

    let threads = rayon::current_num_threads();
    let mut waiting = &order[..];
    while let Some(&longest) = waiting.first() {
        let each = ((BATCH_LETTERS / lengths[longest].max(1)) as usize).clamp(1, BATCH_CIRCLES);
        let batch;
        (batch, waiting) =
            waiting.split_at(waiting.len().min(if threads > 1 { threads * each } else { 1 }));
        representatives.forget_longer_than(lengths[longest]);
        let known = representatives.count();
        let place = |&index: &usize| {
            let circle = load(index)?;
            let choice = representatives.closest(&circle, 0, None);
            Ok((index, circle, choice))
        };
        for (index, circle, choice) in batch.par_iter().map(place).collect::<Result<Vec<_>>>()? {
            match representatives.closest(&circle, known, choice) {
                Some(choice) => {
                    members[index] = Member {
                        representative: choice.index,
                        turn: choice.turn,
                        edits: choice.edits,
                    }
                }
                None => representatives.add(index, &circle, k.edits_for(circle.len())),
            }
        }
    }
    Ok(())
}
