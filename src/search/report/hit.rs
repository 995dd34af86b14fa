//! A locus's best occurrence and its alignment.

use std::fmt::Write;
use std::ops::Range;

use super::loci::{Group, Locus};
use super::novel::novel_starts;
use crate::archive::Record;
use crate::cpm::{Best, Occurrence};
use crate::error::Result;
use crate::grammar::Source;
use crate::grammar::pool::complement;
use crate::search::engine::{Engine, Query};
use crate::search::pattern::Strand;
use crate::search::plan::longest_window;

/// The best occurrence of a locus.
///
/// It has the fewest edits, then the length nearest the pattern's, then the lowest start, the
/// lowest rotation and the lowest end.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hit<'a> {
    /// The record that holds it.
    pub record: Record<'a>,
    /// Its strand.
    pub strand: Strand,
    /// Its locus.
    pub locus: Locus,
    /// Its first position.
    pub start: u64,
    /// One past its last position. Across a circular record's origin, this exceeds the length.
    pub end: u64,
    /// Its distance from the rotation.
    pub edits: u64,
    /// Rotation `x` is `P[x..] P[..x]`, reverse-complemented on the reverse strand.
    pub rotation: u64,
    /// The alignment along the forward text, in SAM's `=`, `X`, `I` and `D`.
    pub cigar: String,
    pattern_len: u64,
}

/// A part of a hit that passes neither the pattern's origin nor the record's.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Segment {
    /// Its range in the pattern as given.
    pub pattern: Range<u64>,
    /// Its range in the record.
    pub text: Range<u64>,
    /// Letters that match.
    pub matches: u64,
    /// Substitutions, insertions and deletions.
    pub edits: u64,
    /// Its part of the hit's alignment.
    pub cigar: String,
}

impl<'a> Hit<'a> {
    /// `text_len` includes what follows a circular record.
    pub(super) fn find(
        engine: &mut Engine,
        query: &Query,
        record: Record<'a>,
        group: &Group,
        text_len: u64,
        locus: Locus,
    ) -> Self {
        let (m, strand, source) =
            (query.pattern.len(), query.form.strand, Source::Record(record.index()));
        let span = m + query.rules.k + 1;
        let mut best =
            Best { offset: 0, owned: 0, mirrored: strand == Strand::Reverse, root: m, found: None };
        let novel = |starts: &Range<u64>| match starts.end - starts.start > longest_window(span) {
            true => novel_starts(record.archive.grammar(), record.index(), starts.clone(), span),
            false => vec![starts.clone()],
        };
        for Range { mut start, end } in [&group.wrapped, &group.starts].into_iter().flat_map(novel)
        {
            while start < end && best.found.is_none_or(|found| found.edits > 0) {
                (best.offset, best.owned) = (start, (end - start).min(longest_window(span)));
                engine.look_at(source, start..text_len.min(start + best.owned + span - 2));
                engine.improve(query, &mut best);
                start += best.owned;
            }
        }
        let hit = |start, end, edits, rotation, cigar| Self {
            record,
            strand,
            locus,
            start,
            end,
            edits,
            rotation,
            cigar,
            pattern_len: m,
        };
        let Some(Occurrence { start, end, edits, rotation, .. }) = best.found else {
            // Only with k >= m, where no letter matches at all.
            let start = if group.wrapped.is_empty() { &group.starts } else { &group.wrapped }.start;
            let len = m.min(text_len - start);
            let cigar = if len < m { format!("{len}X{}I", m - len) } else { format!("{m}X") };
            return hit(start, start + len, m, 0, cigar);
        };
        engine.look_at(source, start..end);
        let x = if strand == Strand::Reverse { (m - rotation) % m } else { rotation };
        hit(start, end, edits, rotation, engine.cigar(query, x, edits))
    }

    /// The hit, cut where it passes the pattern's origin or the record's, along the forward text.
    pub fn segments(&self) -> Vec<Segment> {
        let (m, n, reverse) = (self.pattern_len, self.record.len(), self.strand == Strand::Reverse);
        // Positions in the pattern as it reads along the text.
        let (mut x, mut t) =
            (if reverse { (m - self.rotation) % m } else { self.rotation }, self.start);
        let mut segments: Vec<Segment> = Vec::new();
        for step in self.cigar.split_inclusive(['=', 'X', 'I', 'D']) {
            let (count, kind) = step.split_at(step.len() - 1);
            let (mut left, in_pattern, in_text) =
                (count.parse().unwrap_or(0), kind != "D", kind != "I");
            while left > 0 {
                let wraps = (in_pattern && x == m) || (in_text && t == n);
                if wraps || segments.is_empty() {
                    (x, t) = (x % m, t % n);
                    segments.push(Segment {
                        pattern: x..x,
                        text: t..t,
                        matches: 0,
                        edits: 0,
                        cigar: String::new(),
                    });
                }
                let count = left.min(if in_pattern { m - x } else { left }).min(if in_text {
                    n - t
                } else {
                    left
                });
                (x, t, left) = (
                    x + count * u64::from(in_pattern),
                    t + count * u64::from(in_text),
                    left - count,
                );
                let segment = segments.last_mut().expect("one was begun above");
                (segment.pattern.end, segment.text.end) = (x, t);
                *if kind == "=" { &mut segment.matches } else { &mut segment.edits } += count;
                _ = write!(segment.cigar, "{count}{kind}");
            }
        }
        for Segment { pattern, .. } in segments.iter_mut().filter(|_| reverse) {
            *pattern = m - pattern.end..m - pattern.start;
        }
        segments
    }

    /// The occurrence's letters, turned to the pattern's strand and rotated to begin where the
    /// pattern does.
    pub fn sequence(&self) -> Result<Vec<u8>> {
        let mut segments = self.segments();
        let reverse = self.strand == Strand::Reverse;
        segments.sort_by_key(|segment| {
            if reverse { u64::MAX - segment.pattern.end } else { segment.pattern.start }
        });
        let mut letters = Vec::new();
        for segment in segments {
            letters.append(&mut self.record.extract(segment.text)?);
        }
        if reverse {
            let rna = letters.iter().any(|letter| b"Uu".contains(letter));
            letters.reverse();
            for letter in &mut letters {
                let upper = match letter.to_ascii_uppercase() {
                    b'U' => b'A',
                    b'A' if rna => b'U',
                    other => complement(other),
                };
                *letter =
                    if letter.is_ascii_lowercase() { upper.to_ascii_lowercase() } else { upper };
            }
        }
        Ok(letters)
    }
}
