//! The strands of a circle, ready to be compared with others.

use std::cell::OnceCell;

use super::Circle;
use super::codes::CodedReference;
use crate::align::{Cigar, Rules, Step};
use crate::cpm::Stats;
use crate::cpm::bytes::{CirclePair, Closest, Prepared};
use crate::seq::iupac::count_codes;
use crate::seq::{Strand, Turn};

/// With more IUPAC codes than this, equal letters leave so many turns that the reference's probes go first.
const FEW_CODES: u64 = 16;

/// A turn and its distance. The order of the fields is the order of preference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Distance {
    pub(super) edits: u64,
    pub(super) turn: Turn,
}

/// The closest turn within `k` edits on any of some strands. `closest` searches one strand, and is allowed no
/// more edits than the best turn so far has.
fn closest_of<T>(
    strands: impl IntoIterator<Item = (Strand, T)>,
    k: u64,
    closest: impl Fn(T, u64) -> Option<Closest>,
) -> Option<Distance> {
    strands.into_iter().fold(None, |best: Option<Distance>, (strand, prepared)| {
        let found = closest(prepared, best.map_or(k, |best| best.edits));
        let found = found
            .map(|Closest { edits, offset }| Distance { edits, turn: Turn { strand, offset } });
        best.into_iter().chain(found).min()
    })
}

pub(super) struct PreparedStrands<'a> {
    circle: &'a Circle,
    /// The most edits that will be asked about.
    k: u64,
    prepared: [OnceCell<Prepared>; 2],
}

impl<'a> PreparedStrands<'a> {
    pub(super) fn new(circle: &'a Circle, k: u64) -> Self {
        Self { circle, k, prepared: Default::default() }
    }

    fn prepared(&self, strand: Strand) -> &Prepared {
        self.prepared[strand as usize].get_or_init(|| {
            let letters = self.circle.read_as(self.circle.reading, strand);
            Prepared::new(
                &letters,
                Rules { k: self.k, without: self.circle.without, ..Rules::default() },
                false,
                None,
            )
        })
    }

    /// The turn on one of `strands` that is closest to `reference`, if it is within `k` edits.
    pub(super) fn closest(
        &self,
        strands: impl Iterator<Item = Strand>,
        reference: &[u8],
        k: u64,
    ) -> Option<Distance> {
        if self.circle.len().abs_diff(reference.len() as u64) > k {
            return None;
        }
        closest_of(self.pairs(strands, reference), k, |pair, k| {
            pair.closest(k, &mut Stats::default())
        })
    }

    /// Each strand with the reference. The likelier goes first, so that the other has few edits to spend.
    fn pairs<'s>(
        &'s self,
        strands: impl Iterator<Item = Strand>,
        reference: &'s [u8],
    ) -> Vec<(Strand, CirclePair<'s>)> {
        let mut pairs: Vec<_> = strands
            .map(|strand| (strand, CirclePair::new(self.prepared(strand), reference)))
            .collect();
        pairs.sort_by_key(|(_, pair)| std::cmp::Reverse(pair.likeness()));
        pairs
    }

    /// The turn on any strand that is closest to `reference`, whose IUPAC codes match their bases, if it is
    /// within `k` edits.
    pub(super) fn closest_with_codes(&self, reference: &[u8], k: u64) -> Option<Distance> {
        let coded = Prepared::new(reference, Rules::default(), true, None);
        let codes = count_codes(reference);
        if codes > FEW_CODES
            && let probed = CodedReference::new(&coded)
            && let Some(most) = probed.most_edits()
        {
            // Once the edits outnumber the codes, the codes no longer make gates much slower.
            let most = most.min(codes);
            let found = self.closest_by_probes(&probed, k.min(most));
            if found.is_some() || k <= most {
                return found;
            }
        }
        closest_of(self.pairs(self.circle.strands(), reference), k, |pair, k| {
            pair.closest_with_codes(&coded, k, &mut Stats::default())
        })
    }

    fn closest_by_probes(&self, reference: &CodedReference, k: u64) -> Option<Distance> {
        let letters = |strand| self.prepared(strand).letters();
        let with_offsets = |strand| (strand, (letters(strand), reference.offsets(letters(strand))));
        let mut strands: Vec<_> = self.circle.strands().map(with_offsets).collect();
        // The likelier strand goes first, so that the other has few edits to spend.
        strands.sort_by_key(|(_, (_, offsets))| std::cmp::Reverse(offsets.len()));
        closest_of(strands, k, |(letters, offsets), k| reference.closest(letters, &offsets, k))
    }

    /// The turned letters, and a shortest alignment of them with `reference`, whose IUPAC codes match their
    /// bases. Each code in `reference` that matches is overwritten with its base.
    pub(super) fn align_with_codes(
        &self,
        reference: &mut [u8],
        distance: Distance,
    ) -> (&[u8], Cigar) {
        let turned = self.prepared(distance.turn.strand).rotation(distance.turn.offset);
        // Only a pattern may have codes, so the circle and the reference swap roles.
        let coded = Prepared::new(reference, Rules::default(), true, None);
        let mut cigar = Cigar::default();
        let mut row = 0;
        let mut column = 0;
        for &(step, count) in coded.align(turned, 0, distance.edits).steps() {
            let len = count as usize;
            let step = match step {
                Step::Insertion => Step::Deletion,
                Step::Deletion => Step::Insertion,
                aligned => aligned,
            };
            if step == Step::Match {
                reference[column..][..len].copy_from_slice(&turned[row..][..len]);
            }
            row += len * step.rows() as usize;
            column += len * step.columns() as usize;
            cigar.push(step, count);
        }
        (turned, cigar)
    }

    /// The turned letters, and a shortest alignment of them with `reference`.
    pub(super) fn align(&self, reference: &[u8], distance: Distance) -> (&[u8], Cigar) {
        let prepared = self.prepared(distance.turn.strand);
        let offset = distance.turn.offset;
        (prepared.rotation(offset), prepared.align(reference, offset, distance.edits))
    }
}
