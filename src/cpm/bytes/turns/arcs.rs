//! A quick lower bound on the distance of two short circles.
//!
//! One circle is cut into *arcs* of up to 64 letters, one in each SIMD lane. Whatever the turn, each
//! arc faces some part of the other circle, and so costs at least its fewest edits anywhere there.

use crate::align::myers::{LANES, Lanes};

const ARC_LEN: usize = u64::BITS as usize;
/// The bound's cost grows with the square of the length. Past this, gates are as cheap.
const LONGEST: usize = 4 * LANES * ARC_LEN;

/// Eight arcs to a group.
pub(crate) struct Arcs(Vec<Lanes<u64, LANES, 1>>);

impl Arcs {
    /// `None` for a long circle.
    pub(crate) fn new(circle: &[u8]) -> Option<Self> {
        let group = |letters: &[u8]| Lanes::new(letters.chunks(ARC_LEN).map(<[u8]>::iter), false);
        (circle.len() <= LONGEST).then(|| Self(circle.chunks(LANES * ARC_LEN).map(group).collect()))
    }

    /// True only if no turn of the circle is within `k` edits of `other`.
    pub(crate) fn rule_out(&self, other: &[u8], k: u64) -> bool {
        // An arc within k edits faces no more letters than this.
        let overlap = other.len().min(ARC_LEN + k as usize);
        let mut edits = 0;
        self.0.iter().any(|group| {
            edits += group.fewest_edits::<LANES>([other, &other[..overlap]]).iter().sum::<u64>();
            edits > k
        })
    }
}

#[cfg(test)]
mod tests {
    use testkit::inputs::{self, seeds};
    use testkit::oracle;

    use super::*;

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
