//! An alignment of a part of the record with a part of the reference.

use std::ops::Range;

use crate::seq::Strand;

/// Letters that match, from `x` of the record and `y` of a strand of the reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ExactMatch {
    pub(crate) x: i64,
    pub(crate) y: i64,
    pub(crate) len: i64,
}

impl ExactMatch {
    pub(crate) fn x_end(self) -> i64 {
        self.x + self.len
    }

    pub(crate) fn y_end(self) -> i64 {
        self.y + self.len
    }

    /// The letters of the record and of the reference between this match and `next`.
    pub(crate) fn gaps_to(self, next: Self) -> [i64; 2] {
        [next.x - self.x_end(), next.y - self.y_end()]
    }

    pub(crate) fn runs_into(self, next: Self) -> bool {
        (self.x_end(), self.y_end()) == (next.x, next.y)
    }

    pub(crate) fn mirrored(self) -> Self {
        Self { x: -self.x_end(), y: -self.y_end(), len: self.len }
    }

    /// The match without its first `front` and last `back` letters. A negative number extends it.
    pub(crate) fn trimmed(self, front: i64, back: i64) -> Self {
        Self { x: self.x + front, y: self.y + front, len: self.len - front - back }
    }
}

/// A local alignment, as its exact matches in order. There is at least one, and edits lie between them.
#[derive(Clone, Debug)]
pub(crate) struct LocalAlignment {
    /// The strand of the reference that is aligned.
    pub(crate) strand: Strand,
    pub(crate) matches: Vec<ExactMatch>,
}

impl LocalAlignment {
    pub(crate) fn first(&self) -> ExactMatch {
        self.matches[0]
    }

    pub(crate) fn last(&self) -> ExactMatch {
        self.matches[self.matches.len() - 1]
    }

    pub(crate) fn stranded(&self) -> impl Iterator<Item = (Strand, ExactMatch)> {
        self.matches.iter().map(|&found| (self.strand, found))
    }

    pub(crate) fn matched(&self) -> i64 {
        self.matches.iter().map(|found| found.len).sum()
    }

    pub(crate) fn in_record(&self) -> Range<i64> {
        self.first().x..self.last().x_end()
    }

    /// The range that the alignment covers on the reference's forward strand.
    pub(crate) fn in_reference(&self) -> Range<i64> {
        self.on_strand(self.first().y..self.last().y_end())
    }

    /// Maps a range from the reference's forward strand to the alignment's strand, or back.
    pub(crate) fn on_strand(&self, range: Range<i64>) -> Range<i64> {
        if self.strand == Strand::Forward { range } else { -range.end..-range.start }
    }

    /// The alignment as seen from the record's other strand.
    pub(crate) fn mirrored(&self) -> Self {
        let matches = self.matches.iter().rev().map(|found| found.mirrored()).collect();
        Self { strand: self.strand.other(), matches }
    }

    /// Moves the alignment `by` letters along the reference's forward strand.
    pub(crate) fn shift(&mut self, by: i64) {
        let by = self.on_strand(by..by).start;
        self.matches.iter_mut().for_each(|found| found.y += by);
    }

    pub(crate) fn push(&mut self, next: ExactMatch) {
        match self.matches.last_mut() {
            _ if next.len == 0 => {}
            Some(last) if last.runs_into(next) => last.len += next.len,
            _ => self.matches.push(next),
        }
    }

    /// Appends `next`, which has the same strand, after `gaps` letters of the record and of the reference.
    pub(crate) fn append(&mut self, next: &Self, gaps: [i64; 2]) {
        let across = self.last().x_end() + gaps[0] - next.first().x;
        let down = self.last().y_end() + gaps[1] - next.first().y;
        for &ExactMatch { x, y, len } in &next.matches {
            self.push(ExactMatch { x: x + across, y: y + down, len });
        }
    }

    /// Prepends matches that were found on the opposite strands, from the alignment's beginning outwards.
    pub(crate) fn prepend(&mut self, mirrored: &[ExactMatch]) {
        let later = std::mem::take(&mut self.matches);
        let all = mirrored.iter().rev().map(|found| found.mirrored()).chain(later);
        all.for_each(|found| self.push(found));
    }

    fn clipped(&self, range: Range<i64>, start_of: impl Fn(&ExactMatch) -> i64) -> Option<Self> {
        let first =
            self.matches.partition_point(|found| start_of(found) + found.len <= range.start);
        let within = self.matches[first..].iter().take_while(|found| start_of(found) < range.end);
        let clip = |found: &ExactMatch| {
            let start = start_of(found);
            found.trimmed((range.start - start).max(0), (start + found.len - range.end).max(0))
        };
        let matches: Vec<_> = within.map(clip).filter(|found| found.len > 0).collect();
        (!matches.is_empty()).then_some(Self { strand: self.strand, matches })
    }

    pub(crate) fn within_record(&self, range: Range<i64>) -> Option<Self> {
        self.clipped(range, |found| found.x)
    }

    pub(crate) fn within_reference(&self, range: Range<i64>) -> Option<Self> {
        self.clipped(self.on_strand(range), |found| found.y)
    }
}
