//! The hits of a panel in one sample: where each pattern lies, and which of several alleles is the best.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::ops::Range;

use super::aligner::NEAR_END;
use super::chains::{ChainLink, Joint, Placed, chains, cover};
use crate::align::{identity, percentage};
use crate::archive::{Record, Sample};
use crate::error::Result;
use crate::search::Pattern;
use crate::seq::{Strand, laps, reverse_complement_as_given};

/// How much of its pattern a [`ScreenHit`] is. It has the first of these that applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum HitStatus {
    /// The whole pattern, with no edit. Displayed as `exact`.
    Exact,
    /// It covers the whole pattern without a break. Displayed as `whole`.
    Whole,
    /// Several alignments, with letters put in or left out between them. Displayed as `interrupted`.
    Interrupted,
    /// It stops short of the pattern's end, within 20 letters of its record's. Displayed as `contig-end`.
    ContigEnd,
    /// It stops short elsewhere. Displayed as `partial`.
    Partial,
}

impl std::fmt::Display for HitStatus {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Exact => "exact",
            Self::Whole => "whole",
            Self::Interrupted => "interrupted",
            Self::ContigEnd => "contig-end",
            Self::Partial => "partial",
        })
    }
}

/// One alignment of a pattern, or several that follow each other in it and on one strand of a record.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ScreenHit<'a> {
    /// The pattern's place among those that were screened for.
    pub pattern: usize,
    /// The record that holds it.
    pub record: Record<'a>,
    /// The strand that reads as the pattern does.
    pub strand: Strand,
    /// Where it begins on the forward strand.
    pub start: u64,
    /// Where it ends. That exceeds the record's length if it passes the origin.
    pub end: u64,
    /// Its first letter of the pattern.
    pub pattern_start: u64,
    /// The end of its last.
    pub pattern_end: u64,
    /// The letters of the pattern that it covers.
    pub covered: u64,
    /// The edits within these. What lies between two alignments is none.
    pub edits: u64,
    /// How much of the pattern it is.
    pub status: HitStatus,
    length: u64,
}

impl ScreenHit<'_> {
    /// The percentage of the pattern that it covers, rounded down to two decimals.
    pub fn percent(&self) -> f64 {
        percentage(self.covered, self.length)
    }

    /// The covered letters less the edits, as such a percentage of them.
    pub fn identity(&self) -> f64 {
        identity(self.covered, self.edits)
    }

    /// The record's letters from `start` to `end`, on the pattern's strand.
    ///
    /// # Errors
    ///
    /// As for [`Record::extract`].
    pub fn sequence(&self) -> Result<Vec<u8>> {
        let mut letters = Vec::new();
        for lap in laps(self.start..self.end, self.record.len()) {
            letters.extend(self.record.extract(lap)?);
        }
        if self.strand == Strand::Reverse {
            reverse_complement_as_given(&mut letters);
        }
        Ok(letters)
    }

    fn is_whole(&self) -> bool {
        matches!(self.status, HitStatus::Exact | HitStatus::Whole)
    }
}

/// A hit that may yet lose to a rival.
struct Contender<'a> {
    hit: ScreenHit<'a>,
    /// The edits and uncovered letters that it is judged by.
    faults: u64,
    /// Its alignments, among those of all.
    parts: Range<usize>,
}

impl Contender<'_> {
    /// The better comes first.
    fn compare(&self, other: &Self) -> Ordering {
        let place = |Self { hit, .. }: &Self| {
            (
                hit.pattern,
                hit.length - hit.covered + hit.edits,
                hit.record.index(),
                hit.start,
                hit.strand,
            )
        };
        (self.faults * other.hit.length)
            .cmp(&(other.faults * self.hit.length))
            .then(other.hit.length.cmp(&self.hit.length))
            .then_with(|| place(self).cmp(&place(other)))
    }
}

/// Gathers the hits of one sample.
#[derive(Default)]
struct Contest<'s, 'a> {
    contenders: Vec<Contender<'a>>,
    parts: Vec<Placed<'s>>,
    missing: Vec<Range<u64>>,
}

impl<'s, 'a> Contest<'s, 'a> {
    /// The letters that some alignments cover, and the edits within them.
    fn totals(alignments: &mut [Placed], length: u64, missing: &mut Vec<Range<u64>>) -> [u64; 2] {
        if let [only] = alignments {
            return [only.alignment.in_pattern.len(), only.alignment.edits.len()].map(|n| n as u64);
        }
        let mut totals = [0, 0];
        cover(alignments, length, missing, |_, letters, edits| {
            totals = [totals[0] + letters.end - letters.start, totals[1] + edits];
        });
        totals
    }

    fn add_chain(&mut self, record: Record<'a>, chain: &[ChainLink<'s>], length: u64) {
        let n = record.len() as i64;
        let [first, last] = [chain[0], chain[chain.len() - 1]];
        let parts = self.parts.len()..self.parts.len() + chain.len();
        self.parts.extend(chain.iter().map(|link| link.placed));
        let [covered, edits] =
            Self::totals(&mut self.parts[parts.clone()], length, &mut self.missing);
        let in_pattern = first.placed.in_pattern().start..last.placed.in_pattern().end;
        let is_cut = in_pattern.start > 0 && first.start <= NEAR_END
            || in_pattern.end < length && (0..=NEAR_END).contains(&(n - last.end()));
        let status =
            match chain.windows(2).any(|pair| pair[0].joint(pair[1], n) != Some(Joint::Overlap)) {
                true => HitStatus::Interrupted,
                false if covered == length && edits == 0 => HitStatus::Exact,
                false if covered == length => HitStatus::Whole,
                false if is_cut => HitStatus::ContigEnd,
                false => HitStatus::Partial,
            };
        let strand = first.placed.alignment.strand;
        let start = if strand == Strand::Forward { first } else { last }.placed.start as u64;
        let hit = ScreenHit {
            pattern: first.placed.alignment.pattern as usize,
            record,
            strand,
            start,
            end: start + (last.end() - first.start) as u64,
            pattern_start: in_pattern.start,
            pattern_end: in_pattern.end,
            covered,
            edits,
            status,
            length,
        };
        self.contenders.push(Contender { hit, faults: length - covered + edits, parts });
    }

    /// Takes all the alignments of one pattern.
    fn add_pattern(
        &mut self,
        sample: Sample<'a>,
        alignments: &mut [Placed<'s>],
        length: u64,
        least: f64,
    ) {
        let [covered, edits] = Self::totals(alignments, length, &mut self.missing);
        if percentage(covered, length) < least {
            return;
        }
        let first = self.contenders.len();
        let track = |placed: &Placed| (placed.record, placed.alignment.strand);
        alignments.sort_by_key(track);
        for own in alignments.chunk_by(|a, b| track(a) == track(b)) {
            let record = Record { archive: sample.archive, index: own[0].record };
            chains(own, record.len() as i64, |chain| self.add_chain(record, chain, length));
        }
        let has_whole = self.contenders[first..].iter().any(|own| own.hit.is_whole());
        for own in &mut self.contenders[first..] {
            // The rest of the pattern may be on another contig, and tell the alleles apart.
            if own.hit.status == HitStatus::ContigEnd && !has_whole {
                own.faults = length - covered + edits;
            }
        }
    }

    /// From the best down, those that no better one covers by half and is covered by.
    fn winners(mut self) -> Vec<ScreenHit<'a>> {
        self.contenders.sort_by(Contender::compare);
        let mut winners: Vec<(ScreenHit, u64)> = Vec::new();
        // The end of each aligned stretch of a winner, by its record, start and winner.
        let mut taken: BTreeMap<(usize, u64, usize), u64> = BTreeMap::new();
        let mut longest = 0;
        let mut shared: Vec<(usize, u64)> = Vec::new();
        for Contender { hit, parts, .. } in self.contenders {
            let parts = &self.parts[parts];
            let record = hit.record.index();
            let n = hit.record.len();
            let stretches = || {
                parts
                    .iter()
                    .flat_map(|part| laps(part.start as u64..(part.start + part.len()) as u64, n))
            };
            let len: u64 = parts.iter().map(|part| part.len() as u64).sum();
            shared.clear();
            for own in stretches() {
                let near = taken
                    .range((record, own.start.saturating_sub(longest), 0)..(record, own.end, 0));
                shared.extend(near.map(|(&(_, start, winner), &end)| {
                    (winner, end.min(own.end).saturating_sub(start.max(own.start)))
                }));
            }
            shared.sort_unstable();
            let has_lost = shared.chunk_by(|a, b| a.0 == b.0).any(|with_one| {
                let letters: u64 = with_one.iter().map(|&(_, letters)| letters).sum();
                2 * letters > len.max(winners[with_one[0].0].1)
            });
            if !has_lost {
                for own in stretches() {
                    longest = longest.max(own.end - own.start);
                    taken.insert((record, own.start, winners.len()), own.end);
                }
                winners.push((hit, len));
            }
        }
        winners.into_iter().map(|(hit, _)| hit).collect()
    }
}

/// The hits of all a sample's `alignments`, by record and start. `least` is the coverage that is asked for.
pub(super) fn hits<'a>(
    sample: Sample<'a>,
    mut alignments: Vec<Placed>,
    patterns: &[Pattern],
    least: f64,
) -> Vec<ScreenHit<'a>> {
    let mut contest = Contest::default();
    alignments.sort_by_key(|placed| placed.alignment.pattern);
    for own in alignments.chunk_by_mut(|a, b| a.alignment.pattern == b.alignment.pattern) {
        let length = patterns[own[0].alignment.pattern as usize].len();
        contest.add_pattern(sample, own, length, least);
    }
    contest.contenders.retain(|Contender { hit, .. }| {
        hit.status == HitStatus::ContigEnd || hit.percent() >= least
    });
    let mut hits = contest.winners();
    hits.sort_by_key(|hit| (hit.record.index(), hit.start, hit.end, hit.pattern));
    hits
}
