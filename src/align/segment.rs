//! The parts of an alignment between the origins of its two circles.

use std::ops::Range;

use super::{Cigar, Step};
use crate::seq::Strand;

/// A part of a hit that passes neither the pattern's origin nor the record's.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Segment {
    /// The segment's range in the pattern as given.
    pub pattern: Range<u64>,
    /// The segment's range in the record.
    pub text: Range<u64>,
    /// The number of letters that match.
    pub matches: u64,
    /// The number of substitutions, insertions and deletions.
    pub edits: u64,
    /// The segment's part of the hit's alignment, as a CIGAR string.
    pub cigar: String,
    pub(crate) steps: Cigar,
}

impl Segment {
    /// Cuts an alignment that begins at `x` of the pattern's strand and at `t` of the text, which
    /// have `m` and `n` letters.
    pub(crate) fn cut(
        cigar: &Cigar,
        strand: Strand,
        [mut x, mut t]: [u64; 2],
        [m, n]: [u64; 2],
    ) -> Vec<Self> {
        let mut segments: Vec<Self> = Vec::new();
        for &(step, mut left) in cigar.steps() {
            let in_pattern = step.rows() > 0;
            let in_text = step.columns() > 0;
            while left > 0 {
                if (in_pattern && x == m) || (in_text && t == n) || segments.is_empty() {
                    x %= m;
                    t %= n;
                    segments.push(Self {
                        pattern: x..x,
                        text: t..t,
                        matches: 0,
                        edits: 0,
                        cigar: String::new(),
                        steps: Cigar::default(),
                    });
                }
                let pattern_room = if in_pattern { m - x } else { left };
                let text_room = if in_text { n - t } else { left };
                let count = left.min(pattern_room).min(text_room);
                x += count * u64::from(in_pattern);
                t += count * u64::from(in_text);
                left -= count;
                let segment = segments.last_mut().expect("one was begun above");
                segment.pattern.end = x;
                segment.text.end = t;
                if step == Step::Match {
                    segment.matches += count;
                } else {
                    segment.edits += count;
                }
                segment.steps.push(step, count);
            }
        }
        for Self { pattern, cigar, steps, .. } in &mut segments {
            *cigar = steps.to_string();
            if strand == Strand::Reverse {
                *pattern = m - pattern.end..m - pattern.start;
            }
        }
        segments
    }
}
