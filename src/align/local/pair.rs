//! A record and a reference, each read round and round in either direction.
//!
//! Positions are signed and never reduced. Position `p` of one strand lies between the same two
//! letters as `-p` of the other, so whatever works forwards also works backwards, in the mirror.

use std::ops::Range;

use super::{LocalAlignment, Scoring};
use crate::pillar::{Pillar, Plain};
use crate::seq::iupac::code_matches;
use crate::seq::{Orientation, Reading, Strand};

/// One strand of a circle.
pub(crate) struct CyclicLetters(pub(crate) Vec<u8>);

impl CyclicLetters {
    /// `letters` and their mirror: the reverse complement for nucleotides, and otherwise the reverse.
    pub(crate) fn both(letters: Vec<u8>, is_nucleotide: bool) -> [Self; 2] {
        let mirror = match is_nucleotide {
            true => Orientation { reading: Reading::Nucleotide, strand: Strand::Reverse }
                .apply(letters.clone()),
            false => letters.iter().rev().copied().collect(),
        };
        [Self(letters), Self(mirror)]
    }

    pub(crate) fn len(&self) -> i64 {
        self.0.len() as i64
    }

    /// The letters from `at` up to the circle's origin, but no more than `most`.
    #[inline]
    fn up_to_origin(&self, at: i64, most: i64) -> &[u8] {
        // Most positions are within a lap of the origin, and need no division.
        let at = if at < 0 { at + self.len() } else { at };
        let at = if (0..self.len()).contains(&at) { at } else { at.rem_euclid(self.len()) };
        &self.0[at as usize..self.len().min(at + most) as usize]
    }

    #[inline]
    pub(crate) fn letter(&self, at: i64) -> u8 {
        self.up_to_origin(at, 1)[0]
    }

    pub(crate) fn read(&self, range: Range<i64>) -> Vec<u8> {
        let mut letters = Vec::new();
        while let at = range.start + letters.len() as i64
            && at < range.end
        {
            letters.extend_from_slice(self.up_to_origin(at, range.end - at));
        }
        letters
    }

    /// How many letters from `at` equal those of another circle from `other_at`, up to `most`.
    pub(crate) fn common(&self, at: i64, other: &Self, other_at: i64, most: i64) -> i64 {
        let mut len = 0;
        while len < most {
            let letters = self.up_to_origin(at + len, most - len);
            let other_letters = other.up_to_origin(other_at + len, most - len);
            let equal = Plain::new().lcp(letters, other_letters);
            len += equal as i64;
            if equal < letters.len().min(other_letters.len()) as u64 {
                break;
            }
        }
        len
    }
}

/// One strand of the record against one of the reference.
#[derive(Clone, Copy)]
pub(crate) struct StrandView<'a> {
    pub(crate) record: &'a CyclicLetters,
    pub(crate) reference: &'a CyclicLetters,
    /// Whether the reference has IUPAC codes that are to match their bases.
    pub(crate) has_codes: bool,
    pub(crate) scoring: Scoring,
}

impl StrandView<'_> {
    pub(crate) fn matches(self, in_record: u8, in_reference: u8) -> bool {
        in_record == in_reference || self.has_codes && code_matches(in_reference, in_record)
    }

    #[inline]
    pub(crate) fn matches_at(self, x: i64, y: i64) -> bool {
        self.matches(self.record.letter(x), self.reference.letter(y))
    }

    /// How many letters match from `x` of the record and `y` of the reference, up to `most`.
    pub(crate) fn slide(self, x: i64, y: i64, most: i64) -> i64 {
        self.slide_over(x, y, most, |_| true)
    }

    /// As [`slide`](Self::slide), but stops where the reference's N would match a base.
    pub(crate) fn slide_to_n(self, x: i64, y: i64, most: i64) -> i64 {
        self.slide_over(x, y, most, |code| code != b'N')
    }

    #[inline]
    fn slide_over(self, x: i64, y: i64, most: i64, may_pass: impl Fn(u8) -> bool) -> i64 {
        let passes =
            |at: i64| self.matches_at(x + at, y + at) && may_pass(self.reference.letter(y + at));
        let mut len = 0;
        loop {
            len += self.record.common(x + len, self.reference, y + len, most - len);
            if !(len < most && self.has_codes && passes(len)) {
                return len;
            }
            len += 1;
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct StrandPair<'a> {
    pub(crate) record: &'a [CyclicLetters; 2],
    pub(crate) reference: &'a [CyclicLetters; 2],
    pub(crate) has_codes: bool,
    /// The positions, in order, at which the reference has an N that matches any base.
    pub(crate) unknown: &'a [u32],
    /// Which of the record's strands is taken as its forward one.
    pub(crate) side: usize,
}

impl<'a> StrandPair<'a> {
    pub(crate) fn record_len(self) -> i64 {
        self.record[0].len()
    }

    pub(crate) fn reference_len(self) -> i64 {
        self.reference[0].len()
    }

    /// The pair with the record's other strand as its forward one.
    pub(crate) fn flipped(self) -> Self {
        Self { side: 1 - self.side, ..self }
    }

    /// The record against a strand of the reference.
    pub(crate) fn view(self, strand: Strand) -> StrandView<'a> {
        let reference = &self.reference[strand as usize];
        let record = &self.record[self.side];
        StrandView { record, reference, has_codes: self.has_codes, scoring: Scoring::Matches }
    }

    /// The record against a strand of the reference, with both read backwards.
    pub(crate) fn mirror(self, strand: Strand) -> StrandView<'a> {
        self.flipped().view(strand.other())
    }

    /// The matching letters of a local alignment, less those that face an N, which are no evidence.
    pub(crate) fn evidence(self, local: &LocalAlignment) -> i64 {
        if self.unknown.is_empty() {
            return local.matched();
        }
        let m = self.reference_len();
        let before = |y: i64| {
            let in_lap = self.unknown.partition_point(|&at| i64::from(at) < y.rem_euclid(m));
            y.div_euclid(m) * self.unknown.len() as i64 + in_lap as i64
        };
        let ranges = local.matches.iter().map(|found| local.on_strand(found.y..found.y_end()));
        local.matched() - ranges.map(|range| before(range.end) - before(range.start)).sum::<i64>()
    }

    /// The length of an exact match that chance hardly gives. It is capped for tiny circles.
    pub(crate) fn beyond_chance(self) -> i64 {
        let n = self.record_len();
        let m = self.reference_len();
        (i64::from((2 * n * m).ilog2()) / 2 + 8).min(n.min(m) / 3).max(1)
    }
}
