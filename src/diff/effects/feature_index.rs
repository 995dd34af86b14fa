//! Finds the parts of features that overlap a range of the reference.

use std::ops::Range;

use crate::formats::features::Feature;

struct FeaturePart {
    range: Range<u64>,
    feature: usize,
    /// The number of the feature's letters before this part, in the direction of reading.
    offset: u64,
    is_reverse: bool,
}

/// The letters that a range of the reference shares with one part of a feature.
#[derive(Clone)]
pub(super) struct Overlap {
    pub(super) feature: usize,
    /// The shared letters' offsets in the feature, in the direction of reading.
    pub(super) offsets: Range<u64>,
    /// How many of the range's letters come before and after the shared ones, in the direction of reading.
    pub(super) beyond: [u64; 2],
    pub(super) is_reverse: bool,
}

pub(super) struct FeatureIndex {
    len: u64,
    /// The parts, by the logarithm of their length so that a long one hides no short ones, and then by start.
    parts: Vec<Vec<FeaturePart>>,
}

impl FeatureIndex {
    pub(super) fn new(features: &[Feature], len: u64) -> Self {
        let mut parts: Vec<Vec<FeaturePart>> =
            (0..=len.max(1).ilog2()).map(|_| Vec::new()).collect();
        for (number, feature) in features.iter().enumerate() {
            let mut offset = 0;
            for span in feature.location.parts() {
                let range = span.range.clone();
                let size = range.end - range.start;
                let part =
                    FeaturePart { range, feature: number, offset, is_reverse: span.is_reverse };
                parts[size.ilog2() as usize].push(part);
                offset += size;
            }
        }
        parts.iter_mut().for_each(|group| group.sort_by_key(|part| part.range.start));
        Self { len, parts }
    }

    /// The overlaps of a range, by feature and offset. The range starts in the reference, and may pass its
    /// origin.
    pub(super) fn overlaps(&self, range: &Range<u64>) -> Vec<Overlap> {
        let end = range.end.min(range.start + self.len);
        let mut found = Vec::new();
        for origin in [0, self.len] {
            let lap = range.start.saturating_sub(origin)..end.saturating_sub(origin);
            for (group, log) in self.parts.iter().zip(1..) {
                let first =
                    group.partition_point(|part| part.range.start + (1 << log) <= lap.start);
                for part in group[first..].iter().take_while(|part| part.range.start < lap.end) {
                    let [start, stop] =
                        [lap.start.max(part.range.start), lap.end.min(part.range.end)];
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
                    let offsets = offset..offset + stop - start;
                    found.push(Overlap { feature, offsets, beyond, is_reverse });
                }
            }
        }
        found.sort_by_key(|overlap| (overlap.feature, overlap.offsets.start));
        found
    }

    /// An empty overlap for each feature that runs through the boundary before position `at`.
    pub(super) fn cuts(&self, at: u64) -> Vec<Overlap> {
        let [before, after] =
            [at + self.len - 1, at].map(|at| self.overlaps(&(at % self.len..at % self.len + 1)));
        let cut = |last: &Overlap| {
            let offset = if last.is_reverse { last.offsets.start } else { last.offsets.end };
            let goes_on = |next: &Overlap| {
                let next_offset =
                    if next.is_reverse { next.offsets.end } else { next.offsets.start };
                (next.feature, next.is_reverse, next_offset)
                    == (last.feature, last.is_reverse, offset)
            };
            after.iter().any(goes_on).then_some(Overlap { offsets: offset..offset, ..*last })
        };
        before.iter().filter_map(cut).collect()
    }
}
