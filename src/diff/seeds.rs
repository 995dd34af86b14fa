//! Seeds: finds the maximal exact matches of a record with either strand of a reference.

use std::ops::Range;

use ahash::AHashMap;

use crate::align::local::{CyclicLetters, ExactMatch, StrandPair};
use crate::cancel;
use crate::seq::gram_table::GramTable;
use crate::seq::{Coding, Strand};

/// Of a reference of this many letters or more, only every fourth q-gram is indexed.
const SPARSE_FROM: usize = 1 << 18;
/// The most places of one q-gram that are tried: those nearest to where the last match leads.
const MOST_PLACES: usize = 16;
/// The budget for extending matches backwards, in letters for each letter of the record. Within a long repeat
/// that would otherwise take quadratic time.
const BACKWARD_LETTERS: i64 = 256;

/// The part of the reference to which seeds are confined.
pub(super) struct Target {
    pub(super) strand: Strand,
    /// The positions, counted along `strand`.
    pub(super) range: Range<i64>,
}

impl Target {
    fn holds(&self, strand: Strand, y: i64, m: i64) -> bool {
        strand == self.strand
            && (y - self.range.start).rem_euclid(m) < self.range.end - self.range.start
    }
}

/// An index of a reference's q-grams.
pub(super) struct ReferenceGrams {
    coding: Coding,
    stride: usize,
    has_two_strands: bool,
    places: GramTable<u32>,
}

impl ReferenceGrams {
    /// Leaves out the q-grams that hold one of the `unknown` positions, since N is no seed.
    pub(super) fn new(reference: &CyclicLetters, unknown: &[u32], is_nucleotide: bool) -> Self {
        let m = reference.0.len();
        // Chance then matches at about one position in a hundred.
        let q = u64::from(m.ilog2() / 2 + 4).max(11).min(m as u64 / 4).max(1);
        let coding = Coding::longest(is_nucleotide).at_most(q);
        let stride = if m < SPARSE_FROM { 1 } else { 4 };
        let entries = || coding.round(&reference.0).zip(0..).step_by(stride);
        let places = match unknown.first() {
            None => GramTable::new(m.div_ceil(stride), entries),
            Some(first) => {
                let mut ahead = unknown.iter().copied().chain([first + m as u32]).peekable();
                let is_known = |&(_, start): &(u32, u32)| {
                    while ahead.next_if(|&at| at < start).is_some() {}
                    ahead.peek().is_some_and(|at| at - start >= coding.q)
                };
                let known: Vec<_> = entries().filter(is_known).collect();
                GramTable::new(known.len(), || known.iter().copied())
            }
        };
        Self { coding, stride, has_two_strands: is_nucleotide, places }
    }

    /// The positions of a q-gram on one strand of the reference, chosen around the forward position `near`.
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
        let places =
            list[chosen].iter().chain(&list[earliest]).filter(move |(key, _)| *key == gram);
        let q = i64::from(self.coding.q);
        places.map(move |&(_, at)| if is_forward { at.into() } else { -i64::from(at) - q })
    }

    /// The fewest letters of the reference that are sure to hold an indexed q-gram.
    fn width(&self) -> i64 {
        i64::from(self.coding.q) + self.stride as i64 - 1
    }

    /// Whether the q-grams in the record's `width` letters from `x` have several places in the reference.
    fn is_repeated(&self, record: &CyclicLetters, x: i64) -> bool {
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

    /// Whether a match's first letters, and its last, are repeated in the reference.
    pub(super) fn repeated_ends(&self, record: &CyclicLetters, found: ExactMatch) -> [bool; 2] {
        /// The offset of a second test. Chance repeats one q-gram in a hundred, but seldom both.
        const FURTHER: i64 = 3;
        let last = found.x_end() - self.width() - FURTHER;
        [found.x, last].map(|x| {
            last >= found.x && self.is_repeated(record, x) && self.is_repeated(record, x + FURTHER)
        })
    }

    /// An offset into a match that lies between two q-grams which are unique in the reference. One such
    /// q-gram alone may be a variant within a repeat, which a mutation has imitated.
    pub(super) fn unique_offset(&self, record: &CyclicLetters, found: ExactMatch) -> Option<i64> {
        let width = self.width();
        let offsets =
            (0..found.len / width).map(|number| number * width).filter(|_| found.len >= 2 * width);
        let mut unique = offsets.filter(|offset| !self.is_repeated(record, found.x + offset));
        let first = unique.next()?;
        unique.next().map(|second| (first + width).midpoint(second))
    }

    /// The exact matches that hold a q-gram of the record's `starts`, each as long as it can be within
    /// `bounds`, but at most once round the record. Most matches that lie within a longer one are left out.
    pub(super) fn matches(
        &self,
        pair: StrandPair,
        starts: Range<i64>,
        bounds: Range<i64>,
        target: Option<&Target>,
    ) -> Vec<(Strand, ExactMatch)> {
        let q = i64::from(self.coding.q);
        let n = pair.record_len();
        let m = pair.reference_len();
        let letters = pair.view(Strand::Forward).record.read(starts.start..starts.end + q);
        let from = |x: i64| &letters[(x - starts.start) as usize..];
        let mut all = Vec::new();
        // How far the last match on each diagonal reaches, and where the furthest of all does.
        let mut reached = AHashMap::new();
        let mut furthest = starts.start;
        let forwards =
            |strand: Strand, y: i64| if strand == Strand::Forward { y } else { -y }.rem_euclid(m);
        let mut near = target.map_or(0, |target| forwards(target.strand, target.range.start));
        let mut backward = BACKWARD_LETTERS * (starts.end - starts.start);
        let mut skips_from = starts.start;
        let mut x = starts.start;
        let mut gram = self.coding.of(&from(x)[..q as usize]);
        while x < starts.end {
            for strand in [Strand::Forward, Strand::Reverse] {
                for y in self.places(gram, strand, near) {
                    cancel::check();
                    let diagonal = (strand, (y - x).rem_euclid(m));
                    if target.is_some_and(|target| !target.holds(strand, y, m))
                        || reached.get(&diagonal).is_some_and(|&end| x < end)
                    {
                        continue;
                    }
                    let ahead = pair.view(strand).slide_to_n(x, y, n.min(bounds.end - x));
                    let most =
                        (n - ahead).min(x - bounds.start).min(backward.max(BACKWARD_LETTERS));
                    let behind = pair.mirror(strand).slide_to_n(-x, -y, most);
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
