//! The hits of a panel in one sample: where each pattern lies, and which of several alleles is the best.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::ops::Range;

use super::aligner::NEAR_END;
use super::chains::{ChainLink, Joint, Placed, chains, cover};
use crate::align::{identity, percentage};
use crate::archive::{Record, Sample};
use crate::error::Result;
use crate::seq::{CodeRuns, Strand, laps, reverse_complement_as_given};

/// How complete a [`ScreenHit`] is. A hit has the first status that applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum HitStatus {
    /// The whole pattern, with no edit. Displayed as `exact`.
    Exact,
    /// The whole pattern, with edits but no interruption. Displayed as `whole`.
    Whole,
    /// Several alignments, with letters inserted or deleted between them. Displayed as `interrupted`.
    Interrupted,
    /// Part of the pattern, which stops within 20 letters of the record's end. Displayed as `contig-end`.
    ContigEnd,
    /// Part of the pattern, which stops away from the record's ends. Displayed as `partial`.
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

/// One alignment of a pattern, or several that are collinear on one strand of a record.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ScreenHit<'a> {
    /// The pattern's index among the patterns that were screened for.
    pub pattern: usize,
    /// The record that holds the hit.
    pub record: Record<'a>,
    /// The strand that reads as the pattern does.
    pub strand: Strand,
    /// Where the hit begins on the record's forward strand.
    pub start: u64,
    /// Where the hit ends on the record's forward strand. It exceeds the record's length across the origin.
    pub end: u64,
    /// Where the hit's first alignment begins in the pattern.
    pub pattern_start: u64,
    /// Where the hit's last alignment ends in the pattern.
    pub pattern_end: u64,
    /// The number of the pattern's letters other than N that the hit covers.
    pub covered: u64,
    /// The edits in the covered letters. What lies between two alignments does not count.
    pub edits: u64,
    /// How complete the hit is.
    pub status: HitStatus,
    /// The number of the pattern's letters other than N.
    length: u64,
}

impl ScreenHit<'_> {
    /// The percentage of the pattern's letters other than N that the hit covers, rounded down to two decimals.
    pub fn percent(&self) -> f64 {
        percentage(self.covered, self.length)
    }

    /// The percentage of the covered letters that is left after the edits, rounded down to two decimals.
    pub fn identity(&self) -> f64 {
        identity(self.covered, self.edits)
    }

    /// The record's letters from `start` to `end`, on the pattern's strand. Fails where [`Record::extract`]
    /// does.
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

/// A hit that may yet lose to another at the same place.
struct Contender<'a> {
    hit: ScreenHit<'a>,
    /// The edits and uncovered letters by which the hit is ranked.
    differences: u64,
    /// The number of unknown letters within the hit's alignments.
    unknown: u64,
    /// The range of `Contest::parts` that holds the hit's alignments.
    parts: Range<usize>,
}

impl Contender<'_> {
    /// Orders the better hit first.
    fn compare(&self, other: &Self) -> Ordering {
        let place = |Self { hit, .. }: &Self| {
            let differences = hit.length - hit.covered + hit.edits;
            (hit.pattern, differences, hit.record.index(), hit.start, hit.strand)
        };
        (self.differences * other.hit.length)
            .cmp(&(other.differences * self.hit.length))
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
    fn totals(
        alignments: &mut [Placed],
        unknown: &CodeRuns,
        missing: &mut Vec<Range<u64>>,
    ) -> [u64; 2] {
        if let [only] = alignments {
            return [unknown.others_in(only.in_pattern()), only.alignment.edits.len() as u64];
        }
        let mut totals = [0, 0];
        cover(alignments, unknown, missing, |_, letters, edits| {
            totals = [totals[0] + letters.end - letters.start, totals[1] + edits];
        });
        totals
    }

    fn add_chain(&mut self, record: Record<'a>, chain: &[ChainLink<'s>], unknown: &CodeRuns) {
        let length = unknown.others_in(0..unknown.pattern_len());
        let n = record.len() as i64;
        let first = chain[0];
        let last = chain[chain.len() - 1];
        let parts = self.parts.len()..self.parts.len() + chain.len();
        self.parts.extend(chain.iter().map(|link| link.placed));
        let [covered, edits] =
            Self::totals(&mut self.parts[parts.clone()], unknown, &mut self.missing);
        let in_pattern = first.placed.in_pattern().start..last.placed.in_pattern().end;
        let is_cut = unknown.others_in(0..in_pattern.start) > 0 && first.start <= NEAR_END
            || unknown.others_in(0..in_pattern.end) < length
                && (0..=NEAR_END).contains(&(n - last.end()));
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
        let unknown = chain.iter().map(|link| unknown.count_in(link.placed.in_pattern())).sum();
        self.contenders.push(Contender {
            hit,
            differences: length - covered + edits,
            unknown,
            parts,
        });
    }

    /// Adds the hits of one pattern, if all its alignments together cover `least` percent of it.
    fn add_pattern(
        &mut self,
        sample: Sample<'a>,
        alignments: &mut [Placed<'s>],
        unknown: &CodeRuns,
        least: f64,
    ) {
        let length = unknown.others_in(0..unknown.pattern_len());
        let [covered, edits] = Self::totals(alignments, unknown, &mut self.missing);
        if percentage(covered, length) < least {
            return;
        }
        let first = self.contenders.len();
        let track = |placed: &Placed| (placed.record, placed.alignment.strand);
        alignments.sort_by_key(track);
        for on_strand in alignments.chunk_by(|a, b| track(a) == track(b)) {
            let record = Record { archive: sample.archive, index: on_strand[0].record };
            chains(on_strand, record.len() as i64, |chain| self.add_chain(record, chain, unknown));
        }
        let has_whole = self.contenders[first..].iter().any(|contender| contender.hit.is_whole());
        for contender in &mut self.contenders[first..] {
            // The rest of the pattern may be on another contig, and tell the alleles apart.
            if contender.hit.status == HitStatus::ContigEnd && !has_whole {
                contender.differences = length - covered + edits;
            }
        }
    }

    /// From the best down, the hits that share no more than half of the longer one's letters with any winner.
    /// A winner with under half as many known letters as a hit does not remove that hit.
    fn winners(mut self) -> Vec<ScreenHit<'a>> {
        self.contenders.sort_by(Contender::compare);
        // Each winner with its aligned letters, and those of them that are known.
        let mut winners: Vec<(ScreenHit, u64, u64)> = Vec::new();
        // The end of each aligned stretch of a winner, by its record, start and winner.
        let mut taken: BTreeMap<(usize, u64, usize), u64> = BTreeMap::new();
        let mut longest = 0;
        let mut shared: Vec<(usize, u64)> = Vec::new();
        for Contender { hit, unknown, parts, .. } in self.contenders {
            let parts = &self.parts[parts];
            let record = hit.record.index();
            let n = hit.record.len();
            let span = |part: &Placed| part.start as u64..(part.start + part.len()) as u64;
            let stretches = || parts.iter().flat_map(|part| laps(span(part), n));
            let len: u64 = parts.iter().map(|part| part.len() as u64).sum();
            let known = len.saturating_sub(unknown);
            shared.clear();
            for stretch in stretches() {
                let from = stretch.start.saturating_sub(longest);
                let near = taken.range((record, from, 0)..(record, stretch.end, 0));
                shared.extend(near.map(|(&(_, start, winner), &end)| {
                    (winner, end.min(stretch.end).saturating_sub(start.max(stretch.start)))
                }));
            }
            shared.sort_unstable();
            let has_lost = shared.chunk_by(|a, b| a.0 == b.0).any(|with_winner| {
                let letters: u64 = with_winner.iter().map(|&(_, letters)| letters).sum();
                let (_, winner_len, winner_known) = winners[with_winner[0].0];
                2 * letters > len.max(winner_len) && 2 * winner_known > known
            });
            if !has_lost {
                for stretch in stretches() {
                    longest = longest.max(stretch.end - stretch.start);
                    taken.insert((record, stretch.start, winners.len()), stretch.end);
                }
                winners.push((hit, len, known));
            }
        }
        winners.into_iter().map(|(hit, ..)| hit).collect()
    }
}

/// The hits among a sample's `alignments`, by record and start. `least` is the least coverage, in percent.
/// `unknown` has each pattern's unknown letters.
pub(super) fn hits<'a>(
    sample: Sample<'a>,
    mut alignments: Vec<Placed>,
    unknown: &[CodeRuns],
    least: f64,
) -> Vec<ScreenHit<'a>> {
    let mut contest = Contest::default();
    alignments.sort_by_key(|placed| placed.alignment.pattern);
    for of_pattern in alignments.chunk_by_mut(|a, b| a.alignment.pattern == b.alignment.pattern) {
        let unknown = &unknown[of_pattern[0].alignment.pattern as usize];
        contest.add_pattern(sample, of_pattern, unknown, least);
    }
    contest.contenders.retain(|Contender { hit, .. }| {
        hit.status == HitStatus::ContigEnd || hit.percent() >= least
    });
    let mut hits = contest.winners();
    hits.sort_by_key(|hit| (hit.record.index(), hit.start, hit.end, hit.pattern));
    hits
}
