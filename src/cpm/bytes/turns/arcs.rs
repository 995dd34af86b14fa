//! A quick lower bound on the distance of two short circles.
//!
//! One circle is cut into *arcs* of up to 64 letters, one in each SIMD lane. Whatever the turn, each
//! arc faces some part of the other circle, and so costs at least its fewest edits anywhere there.

use crate::cpm::bytes::myers::{LANES, Lanes, step};
use crate::simd::{self, Kernel};

const ARC_LEN: usize = u64::BITS as usize;
/// The bound's cost grows with the square of the length. Past this, gates are as cheap.
const LONGEST: usize = 4 * LANES * ARC_LEN;

pub(crate) struct Arcs {
    /// Class 0 is for letters that the circle lacks.
    class_of: [u16; 256],
    groups: Vec<Group>,
}

/// Eight arcs. Each fills the top rows of its word, and the rows below them match every letter.
struct Group {
    own_rows: Lanes,
    by_class: Vec<Lanes>,
}

impl Arcs {
    /// `None` for a long circle.
    pub(crate) fn new(circle: &[u8]) -> Option<Self> {
        if circle.len() > LONGEST {
            return None;
        }
        let mut class_of = [0; 256];
        let mut classes = 1;
        for &letter in circle {
            if class_of[usize::from(letter)] == 0 {
                class_of[usize::from(letter)] = classes;
                classes += 1;
            }
        }
        let group = |letters: &[u8]| {
            let mut own_rows = [0; LANES];
            for (rows, arc) in own_rows.iter_mut().zip(letters.chunks(ARC_LEN)) {
                *rows = u64::MAX << (ARC_LEN - arc.len());
            }
            let mut by_class = vec![own_rows.map(|rows| !rows); classes.into()];
            for (lane, arc) in letters.chunks(ARC_LEN).enumerate() {
                for (row, &letter) in (ARC_LEN - arc.len()..).zip(arc) {
                    by_class[usize::from(class_of[usize::from(letter)])][lane] |= 1 << row;
                }
            }
            Group { own_rows, by_class }
        };
        Some(Self { groups: circle.chunks(LANES * ARC_LEN).map(group).collect(), class_of })
    }

    /// True only if no turn of the circle is within `k` edits of `other`.
    pub(crate) fn rule_out(&self, other: &[u8], k: u64) -> bool {
        // An arc within k edits faces no more letters than this.
        let overlap = other.len().min(ARC_LEN + k as usize);
        let mut edits = 0;
        self.groups.iter().any(|group| {
            edits += simd::dispatch(Pass { arcs: self, group, parts: [other, &other[..overlap]] });
            edits > k
        })
    }
}

struct Pass<'a> {
    arcs: &'a Arcs,
    group: &'a Group,
    /// The other circle, and its beginning again.
    parts: [&'a [u8]; 2],
}

impl Kernel for Pass<'_> {
    /// The sum of the arcs' fewest edits.
    type Output = u64;

    #[inline(always)]
    fn run(self) -> u64 {
        let Self { arcs, group, parts } = self;
        let mut up = group.own_rows;
        let mut down = [0; LANES];
        let mut score = up.map(|rows| u64::from(rows.count_ones()));
        let mut lowest = score;
        for part in parts {
            for &letter in part {
                let matches = group.by_class[usize::from(arcs.class_of[usize::from(letter)])];
                for lane in 0..LANES {
                    let (rise, fall) = step(matches[lane], [0, 0], &mut up[lane], &mut down[lane]);
                    score[lane] = score[lane] + (rise >> 63) - (fall >> 63);
                    lowest[lane] = lowest[lane].min(score[lane]);
                }
            }
        }
        lowest.iter().sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::inputs::{self, seeds};
    use crate::oracle;

    #[test]
    fn arcs_rule_out_many_distances_below_the_true_one_and_never_that() {
        let mut tight = 0;
        for (seed, mut rng) in seeds(400) {
            let m = rng.usize(1..170);
            let (reference, record) = inputs::circles(&mut rng, m);
            let (edits, _) = oracle::closest_turn(&reference, &record).unwrap();
            let arcs = Arcs::new(&record).unwrap();
            assert!(!arcs.rule_out(&reference, edits), "seed {seed}");
            tight += usize::from(edits > 0 && arcs.rule_out(&reference, edits - 1));
        }
        assert!(tight > 40, "{tight}");
    }

    #[test]
    fn the_edits_of_several_groups_add_up() {
        let reference = inputs::random(&mut fastrand::Rng::with_seed(0), b"ACGT", 1500);
        let mut record = reference.clone();
        record.rotate_left(700);
        record.iter_mut().step_by(100).for_each(|letter| *letter = b'N');
        let arcs = Arcs::new(&record).unwrap();
        assert!(arcs.rule_out(&reference, 14) && !arcs.rule_out(&reference, 15));
    }
}
