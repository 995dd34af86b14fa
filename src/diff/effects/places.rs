//! Finds the parts of features by where they lie.

use std::ops::Range;

use crate::formats::features::Feature;

/// A part of a feature.
struct FeaturePart {
    range: Range<u64>,
    feature: usize,
    /// The feature's letters before it, as that is read.
    offset: u64,
    is_reverse: bool,
}

/// The letters that a range has of one part of a feature.
#[derive(Clone)]
pub(super) struct Overlap {
    pub(super) feature: usize,
    /// Within the feature, as that is read.
    pub(super) offsets: Range<u64>,
    /// The range's letters before these and after them, in the direction of reading.
    pub(super) beyond: [u64; 2],
    pub(super) is_reverse: bool,
}

pub(super) struct Places {
    len: u64,
    /// By the logarithm of their length, so that a long one hides no short ones; and then by start.
    parts: Vec<Vec<FeaturePart>>,
}

impl Places {
    pub(super) fn new(features: &[Feature], len: u64) -> Self {
        let mut parts: Vec<Vec<FeaturePart>> =
            (0..=len.max(1).ilog2()).map(|_| Vec::new()).collect();
        for (number, feature) in features.iter().enumerate() {
            let mut offset = 0;
            for span in feature.location.parts() {
                let (range, is_reverse) = (span.range.clone(), span.is_reverse);
                let size = range.end - range.start;
                parts[size.ilog2() as usize].push(FeaturePart {
                    range,
                    feature: number,
                    offset,
                    is_reverse,
                });
                offset += size;
            }
        }
        parts.iter_mut().for_each(|alike| alike.sort_by_key(|part| part.range.start));
        Self { len, parts }
    }

    /// By feature and offset. The range starts within the reference, and may pass its origin.
    pub(super) fn overlaps(&self, range: &Range<u64>) -> Vec<Overlap> {
        let end = range.end.min(range.start + self.len);
        let mut found = Vec::new();
        for origin in [0, self.len] {
            let own = range.start.saturating_sub(origin)..end.saturating_sub(origin);
            for (alike, log) in self.parts.iter().zip(1..) {
                let first =
                    alike.partition_point(|part| part.range.start + (1 << log) <= own.start);
                for part in alike[first..].iter().take_while(|part| part.range.start < own.end) {
                    let [start, stop] =
                        [own.start.max(part.range.start), own.end.min(part.range.end)];
                    if start >= stop {
                        continue;
                    }
                    let mut beyond = [origin + start - range.start, range.end - origin - stop];
                    let mut offset = part.offset + start - part.range.start;
                    if part.is_reverse {
                        beyond.reverse();
                        offset = part.offset + part.range.end - stop;
                    }
                    let FeaturePart { feature, is_reverse, .. } = *part;
                    found.push(Overlap {
                        feature,
                        offsets: offset..offset + stop - start,
                        beyond,
                        is_reverse,
                    });
                }
            }
        }
        found.sort_by_key(|overlap| (overlap.feature, overlap.offsets.start));
        found
    }

    /// For the features that go on from the letter before a position to the one after it, that empty place.
    pub(super) fn cuts(&self, at: u64) -> Vec<Overlap> {
        let [before, after] =
            [at + self.len - 1, at].map(|at| self.overlaps(&(at % self.len..at % self.len + 1)));
        let cut = |last: &Overlap| {
            let offset = if last.is_reverse { last.offsets.start } else { last.offsets.end };
            let goes_on = |next: &Overlap| {
                let own = if next.is_reverse { next.offsets.end } else { next.offsets.start };
                (next.feature, next.is_reverse, own) == (last.feature, last.is_reverse, offset)
            };
            after.iter().any(goes_on).then_some(Overlap { offsets: offset..offset, ..*last })
        };
        before.iter().filter_map(cut).collect()
    }
}
