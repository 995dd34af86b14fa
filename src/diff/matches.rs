//! Finds long exact matches with either strand of a reference.

use std::ops::Range;

use ahash::AHashMap;

use crate::align::local::{CyclicLetters, ExactMatch, StrandPair};
use crate::cancel;
use crate::seq::gram_table::GramTable;
use crate::seq::{Coding, Strand};

/// From this length on, only every fourth q-gram of a reference is kept.
const SPARSE_FROM: usize = 1 << 18;
/// Of a q-gram's places, only so many are tried: those nearest to where the last match leads.
const MOST_PLACES: usize = 16;
/// Matches are followed backwards for so many letters in all, for each of the record's. Within a long
/// repeat that would otherwise take quadratic time.
const BACKWARD_LETTERS: i64 = 256;

/// The only part of the reference that is of interest.
pub(super) struct Corridor {
    pub(super) strand: Strand,
    /// On that strand.
    pub(super) range: Range<i64>,
}

impl Corridor {
    fn holds(&self, strand: Strand, y: i64, m: i64) -> bool {
        strand == self.strand
            && (y - self.range.start).rem_euclid(m) < self.range.end - self.range.start
    }
}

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
        let chosen = first..list.len().min(first + MOST_PLACES);
        // In a repeat, its first place on the strand has the longest match.
        let earliest = if is_forward {
            chosen.end.max(list.len().saturating_sub(1))..list.len()
        } else {
            0..first.min(1)
        };
        let own = list[chosen].iter().chain(&list[earliest]).filter(move |(own, _)| *own == gram);
        let q = i64::from(self.coding.q);
        own.map(move |&(_, at)| if is_forward { at.into() } else { -i64::from(at) - q })
    }

    /// The letters that hold one of the q-grams that are kept.
    fn width(&self) -> i64 {
        i64::from(self.coding.q) + self.stride as i64 - 1
    }

    /// Whether the reference has `width` letters of the record more than once.
    fn has_again(&self, record: &CyclicLetters, x: i64) -> bool {
        let q = i64::from(self.coding.q);
        let mut gram =
            (x..x + q - 1).fold(0, |gram, at| self.coding.rolled(gram, record.letter(at)));
        let mut places = 0;
        for at in x + q - 1..x + self.width() {
            gram = self.coding.rolled(gram, record.letter(at));
            for strand in [Strand::Forward, Strand::Reverse] {
                places += self.places(gram, strand, 0).take(2).count();
            }
        }
        places > 1
    }

    /// For a match's beginning and its end, whether those letters might belong elsewhere in the reference.
    pub(super) fn repeated_ends(&self, record: &CyclicLetters, found: ExactMatch) -> [bool; 2] {
        /// Chance repeats one q-gram in a hundred, but seldom also the one so far on.
        const FURTHER: i64 = 3;
        let last = found.x_end() - self.width() - FURTHER;
        [found.x, last].map(|x| {
            last >= found.x && self.has_again(record, x) && self.has_again(record, x + FURTHER)
        })
    }

    /// So many letters into a match, it lies between two q-grams that the reference has only there. One
    /// alone may be a flaw of a repeat, which a mutation has imitated.
    pub(super) fn anchor_in(&self, record: &CyclicLetters, found: ExactMatch) -> Option<i64> {
        let width = self.width();
        let offsets =
            (0..found.len / width).map(|number| number * width).filter(|_| found.len >= 2 * width);
        let mut unique = offsets.filter(|offset| !self.has_again(record, found.x + offset));
        let first = unique.next()?;
        unique.next().map(|second| (first + width).midpoint(second))
    }

    /// Matches that hold a q-gram of `starts`, each as long as it can be within `bounds`, but at most
    /// once round the record. Most of those that lie within a longer one are left out.
    pub(super) fn matches(
        &self,
        pair: StrandPair,
        starts: Range<i64>,
        bounds: Range<i64>,
        corridor: Option<&Corridor>,
    ) -> Vec<(Strand, ExactMatch)> {
        let q = i64::from(self.coding.q);
        let (n, m) = (pair.record_len(), pair.reference_len());
        let letters = pair.view(Strand::Forward).record.read(starts.start..starts.end + q);
        let from = |x: i64| &letters[(x - starts.start) as usize..];
        let mut all = Vec::new();
        // How far the last match on each diagonal reaches, and where the furthest of all does.
        let mut reached = AHashMap::new();
        let mut furthest = starts.start;
        let forwards =
            |strand: Strand, y: i64| if strand == Strand::Forward { y } else { -y }.rem_euclid(m);
        let mut near = corridor.map_or(0, |own| forwards(own.strand, own.range.start));
        let mut backward = BACKWARD_LETTERS * (starts.end - starts.start);
        let mut skips_from = starts.start;
        let mut x = starts.start;
        let mut gram = self.coding.of(&from(x)[..q as usize]);
        while x < starts.end {
            for strand in [Strand::Forward, Strand::Reverse] {
                for y in self.places(gram, strand, near) {
                    cancel::check();
                    let diagonal = (strand, (y - x).rem_euclid(m));
                    if corridor.is_some_and(|own| !own.holds(strand, y, m))
                        || reached.get(&diagonal).is_some_and(|&end| x < end)
                    {
                        continue;
                    }
                    let ahead = pair.view(strand).slide(x, y, n.min(bounds.end - x));
                    let behind = pair.mirror(strand).slide(
                        -x,
                        -y,
                        (n - ahead).min(x - bounds.start).min(backward.max(BACKWARD_LETTERS)),
                    );
                    backward -= (behind - BACKWARD_LETTERS).max(0);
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
                        near = forwards(strand, found.y_end());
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
