//! Finds long exact matches with either strand of a reference.

use std::ops::Range;

use ahash::AHashMap;

use crate::cancel;
use crate::gram_table::GramTable;
use crate::grammar::Coding;
use crate::search::Strand;
use crate::search::local::{CyclicLetters, ExactMatch, StrandPair};

/// From this length on, only every fourth q-gram of a reference is kept.
const SPARSE_FROM: usize = 1 << 18;
/// Of a q-gram's places, only so many are tried: those nearest to where the last match leads.
const MOST_PLACES: usize = 16;

/// A reference's q-grams.
pub(super) struct ReferenceGrams {
    coding: Coding,
    stride: usize,
    has_two_strands: bool,
    places: GramTable<u32>,
}

impl ReferenceGrams {
    pub(super) fn new(reference: &CyclicLetters, is_nucleotide: bool) -> Self {
        let m = reference.0.len();
        // Chance then matches at about one position in a hundred.
        let q = u64::from(m.ilog2() / 2 + 4).max(11).min(m as u64 / 4).max(1);
        let coding = Coding::longest(is_nucleotide).at_most(q);
        let stride = if m < SPARSE_FROM { 1 } else { 4 };
        let entries = || coding.round(&reference.0).zip(0..).step_by(stride);
        let places = GramTable::new(m.div_ceil(stride), entries);
        Self { coding, stride, has_two_strands: is_nucleotide, places }
    }

    /// Where a strand of the reference may have a q-gram. `near` is on the forward one.
    fn places(&self, gram: u32, strand: Strand, near: i64) -> impl Iterator<Item = i64> {
        let is_forward = strand == Strand::Forward;
        let gram = if is_forward { gram } else { self.coding.mirrored(gram) };
        let is_there =
            (is_forward || self.has_two_strands) && self.places.bloom_view().passes(gram);
        let list = if is_there { self.places.list(gram) } else { &[] };
        let nearest = list.partition_point(|&(_, place)| i64::from(place) > near);
        let first =
            nearest.saturating_sub(MOST_PLACES / 2).min(list.len().saturating_sub(MOST_PLACES));
        let own = list[first..].iter().take(MOST_PLACES).filter(move |(own, _)| *own == gram);
        let q = i64::from(self.coding.q);
        own.map(move |&(_, at)| if is_forward { at.into() } else { -i64::from(at) - q })
    }

    /// Matches that hold a q-gram of `starts`, each as long as it can be within `bounds`, but at most
    /// once round the record. Most of those that lie within a longer one are left out.
    pub(super) fn matches(
        &self,
        pair: StrandPair,
        starts: Range<i64>,
        bounds: Range<i64>,
    ) -> Vec<(Strand, ExactMatch)> {
        let q = i64::from(self.coding.q);
        let (n, m) = (pair.record_len(), pair.reference_len());
        let letters = pair.view(Strand::Forward).record.read(starts.start..starts.end + q);
        let from = |x: i64| &letters[(x - starts.start) as usize..];
        let mut all = Vec::new();
        // How far the last match on each diagonal reaches, and where the furthest of all does.
        let mut reached = AHashMap::new();
        let mut furthest = starts.start;
        let mut near = 0;
        let mut skips_from = starts.start;
        let mut x = starts.start;
        let mut gram = self.coding.of(&from(x)[..q as usize]);
        while x < starts.end {
            for strand in [Strand::Forward, Strand::Reverse] {
                for y in self.places(gram, strand, near) {
                    cancel::check();
                    let diagonal = (strand, (y - x).rem_euclid(m));
                    if reached.get(&diagonal).is_some_and(|&end| x < end) {
                        continue;
                    }
                    let ahead = pair.view(strand).slide(x, y, n.min(bounds.end - x));
                    let behind =
                        pair.mirror(strand).slide(-x, -y, (n - ahead).min(x - bounds.start));
                    let found = ExactMatch { x: x - behind, y: y - behind, len: behind + ahead };
                    if ahead == 0 || found.len < q.min(n) {
                        continue;
                    }
                    reached.insert(diagonal, found.x_end());
                    all.push((strand, found));
                    if found.x_end() > furthest {
                        if furthest < x + q {
                            // Other copies of a repeat show within a stride.
                            skips_from = x + self.stride as i64;
                        }
                        furthest = found.x_end();
                        let end = found.y_end();
                        near = if strand == Strand::Forward { end } else { -end }.rem_euclid(m);
                    }
                }
            }
            gram = self.coding.rolled(gram, from(x)[q as usize]);
            x += 1;
            if x >= skips_from && x + q <= furthest {
                x = starts.end.min(furthest + 1 - q);
                gram = self.coding.of(&from(x)[..q as usize]);
            }
        }
        all
    }
}
