//! The hits of a panel in one sample, and how they rank.

use std::cmp::{Ordering, Reverse};
use std::ops::Range;

use super::chains::{ChainLink, Placed, Subject, chains};
use super::coverage::cover;
use super::hits::{HitStatus, ScreenHit};
use super::member::Member;
use super::places::winners;
use super::verdict::Chain;
use crate::align::percentage;
use crate::archive::{Record, Sample};
use crate::cpm::starts::overlap;
use crate::grammar::Reader;
use crate::seq::{Strand, laps};

/// In ranking, a break between two alignments counts as this many edits.
const EDITS_OF_BREAK: u64 = 10;
/// A hit below the least coverage is shown if it gives one in this many of the pattern's letters to its sample.
const SMALLEST_SHARE: u64 = 10;

/// A hit that may yet lose to another at the same place.
pub(super) struct Contender {
    pub(super) pattern: usize,
    pub(super) record: usize,
    /// The hit's first letter on the record's forward strand.
    pub(super) start: u64,
    /// The range of `Contest::links` that holds the hit's alignments.
    links: Range<usize>,
    covered: u64,
    edits: u64,
    pub(super) score: u64,
    /// The edits, uncovered letters and breaks by which the hit is ranked.
    differences: u64,
    /// The pattern's letters other than N.
    length: u64,
    /// The record's letters in the hit's alignments, and those of them that face no N.
    pub(super) aligned: u64,
    evidence: u64,
    /// The letters that the record would need for the rest of the pattern.
    pub(super) lacking: u64,
}

impl Contender {
    /// Orders the hit with the smaller share of differences first.
    pub(super) fn rank(&self, other: &Self) -> Ordering {
        (self.differences * other.length).cmp(&(other.differences * self.length))
    }

    /// Whether this hit removes another with which it shares some letters. Those must be over half of the other's,
    /// and with what the other lacks of its pattern, over half of this hit's. So a gene stays beside the transposon
    /// that holds it, but the genes that two loci share do not show both. A hit with under half as much evidence
    /// removes nothing.
    pub(super) fn removes(&self, other: &Self, shared: u64) -> bool {
        2 * shared > other.aligned
            && 2 * (shared + other.lacking) > self.aligned
            && 2 * self.evidence > other.evidence
    }
}

/// The letters that some alignments cover, and the edits within them.
fn totals(alignments: &mut [Placed], member: &Member, missing: &mut Vec<Range<u64>>) -> [u64; 2] {
    if let [only] = alignments {
        let covered = member.unknown.others_in(only.in_pattern());
        only.given = covered as u32;
        return [covered, only.alignment.edits.len() as u64];
    }
    let mut totals = [0, 0];
    cover(alignments, &member.unknown, missing, |letters, edits| {
        totals = [totals[0] + letters.end - letters.start, totals[1] + edits];
    });
    totals
}

/// The contenders of one sample.
pub(super) struct Contest<'s, 'a> {
    sample: Sample<'a>,
    pub(super) members: &'s [Member],
    /// The least coverage, in percent.
    least: f64,
    pub(super) contenders: Vec<Contender>,
    links: Vec<ChainLink<'s>>,
    /// Room for `totals`.
    missing: Vec<Range<u64>>,
}

impl<'s, 'a> Contest<'s, 'a> {
    fn subject(&self, index: usize, member: &Member) -> Subject<'a> {
        Subject::new(Record { archive: self.sample.archive, index }, self.sample.alphabet(), member)
    }

    fn chain(&self, contender: &Contender) -> Chain<'_, 's, 'a> {
        let member = &self.members[contender.pattern];
        Chain {
            links: &self.links[contender.links.clone()],
            member,
            subject: self.subject(contender.record, member),
        }
    }

    /// Adds a chain, unless it is too small to be shown. `in_pieces` has the differences of the pattern's row of the
    /// table, if the sample has no copy of the pattern in one piece.
    fn add_chain(&mut self, chain: Chain<'_, 's, 'a>, in_pieces: Option<u64>) {
        let Chain { links, member, subject } = chain;
        let parts = || links.iter().map(|link| link.placed);
        let [covered, edits] = match links {
            [only] => totals(&mut [only.placed], member, &mut self.missing),
            _ => totals(&mut Vec::from_iter(parts()), member, &mut self.missing),
        };
        let given: u64 = parts().map(|part| u64::from(part.given)).sum();
        let is_piece = SMALLEST_SHARE * given >= member.known;
        if !is_piece && percentage(covered, member.known) < self.least {
            return;
        }
        let own = member.known - covered + edits + EDITS_OF_BREAK * chain.breaks().count() as u64;
        // The rest of the pattern may lie on another contig, and tell the alleles apart.
        let has_rest = chain.is_cut() || is_piece && chain.lacks_ends().contains(&true);
        let gains =
            links.array_windows().map(|&[last, next]| subject.gain(last, next).max(0) as u64);
        let aligned: u64 = parts().map(|part| part.len() as u64).sum();
        let unknown: u64 = parts().map(|part| member.unknown.count_in(part.in_pattern())).sum();
        let outer = if chain.strand() == Strand::Forward { chain.first() } else { chain.last() };
        self.contenders.push(Contender {
            pattern: outer.placed.alignment.pattern as usize,
            record: outer.placed.record,
            start: outer.placed.start as u64,
            links: self.links.len()..self.links.len() + links.len(),
            covered,
            edits,
            score: u64::from(chain.first().placed.alignment.score) + gains.sum::<u64>(),
            differences: in_pieces.filter(|_| has_rest).map_or(own, |row| row.min(own)),
            length: member.known,
            aligned,
            evidence: aligned.saturating_sub(unknown),
            lacking: subject.step as u64
                * (member.letters().len() as u64 - covered).saturating_sub(unknown),
        });
        self.links.extend(links);
    }

    /// Adds the hits of one pattern, if all its alignments together cover enough of it.
    fn add_pattern(&mut self, alignments: &mut [Placed<'s>]) {
        let member = &self.members[alignments[0].alignment.pattern as usize];
        let [covered, edits] = totals(alignments, member, &mut self.missing);
        if percentage(covered, member.known) < self.least {
            return;
        }
        let is_whole =
            |placed: &Placed| member.unknown.others_in(placed.in_pattern()) == member.known;
        let breaks = alignments.iter().filter(|placed| placed.given > 0).count() as u64 - 1;
        let in_pieces = (!alignments.iter().any(is_whole))
            .then_some(member.known - covered + edits + EDITS_OF_BREAK * breaks);
        let track = |placed: &Placed| (placed.record, placed.alignment.strand);
        alignments.sort_by_key(track);
        for on_strand in alignments.chunk_by(|a, b| track(a) == track(b)) {
            let subject = self.subject(on_strand[0].record, member);
            chains(on_strand, subject, |links| {
                self.add_chain(Chain { links, member, subject }, in_pieces)
            });
        }
    }

    /// Puts the best contender first. Ties go to the one with more evidence, and then to the first pattern.
    fn sort(&mut self) {
        let links = &self.links;
        let tie = |hit: &Contender| {
            let is_protein = self.members[hit.pattern].is_protein();
            let bases = if is_protein { 3 * hit.length } else { hit.length };
            let strand = links[hit.links.start].placed.alignment.strand;
            (
                Reverse(bases),
                hit.pattern,
                hit.length - hit.covered + hit.edits,
                hit.record,
                hit.start,
                strand,
            )
        };
        self.contenders.sort_by(|a, b| a.rank(b).then_with(|| tie(a).cmp(&tie(b))));
    }

    /// The stretches of the record's forward strand that a contender aligns.
    pub(super) fn stretches(&self, contender: &Contender) -> impl Iterator<Item = Range<u64>> {
        let n = self.sample.archive.grammar().record_len(contender.record);
        let parts = self.links[contender.links.clone()].iter().map(|link| link.placed);
        parts.flat_map(move |part| laps(part.start as u64..(part.start + part.len()) as u64, n))
    }

    /// Whether a `rival` with more known letters is as good as a `masked` hit where both have known letters.
    pub(super) fn is_as_good_beside_n(&self, rival: &Contender, masked: &Contender) -> bool {
        let [chain, masked_chain] = [rival, masked].map(|hit| self.chain(hit));
        if rival.length <= masked.length
            || chain.strand() != masked_chain.strand()
            || chain.member.is_protein()
        {
            return false;
        }
        let unknown = &masked_chain.member.unknown;
        let diagonal = |link: &ChainLink| link.start - link.placed.in_pattern().start as i64;
        let faces_n = |&at: &i64| {
            let links = masked_chain.links;
            let link = links.iter().rfind(|link| link.start <= at).unwrap_or(&links[0]);
            let y = u64::try_from(at - diagonal(link)).ok().filter(|&y| y < unknown.pattern_len());
            y.is_some_and(|y| unknown.count_in(y..y + 1) > 0)
        };
        let edits = chain.links.iter().flat_map(|link| {
            link.placed.alignment.edits.iter().map(move |&edit| diagonal(link) + i64::from(edit))
        });
        let differences = rival.differences.saturating_sub(edits.filter(faces_n).count() as u64);
        let shared = self
            .stretches(rival)
            .flat_map(|one| self.stretches(masked).map(move |other| overlap(&one, &other)));
        differences * masked.length <= masked.differences * rival.length
            && rival.removes(
                masked,
                shared.map(|letters| letters.end.saturating_sub(letters.start)).sum(),
            )
    }

    /// A winner as a hit. `alignments` are all that the sample has, ordered by pattern.
    fn hit(
        &self,
        winner: &Contender,
        also: Vec<usize>,
        alignments: &[Placed],
        reader: &mut Reader,
    ) -> ScreenHit<'a> {
        let &Contender { pattern, start, covered, edits, score, length, .. } = winner;
        let chain = self.chain(winner);
        let status = match chain.breaks().next() {
            Some(_) if chain.breaks().all(|links| chain.is_at_gap(reader, links)) => HitStatus::Gap,
            Some(_) => HitStatus::Interrupted,
            None if covered == length && edits == 0 => HitStatus::Exact,
            None if covered == length => HitStatus::Whole,
            None if chain.is_cut() => HitStatus::ContigEnd,
            None => HitStatus::Partial,
        };
        let [first, end] = [pattern, pattern + 1].map(|number| {
            alignments.partition_point(|placed| (placed.alignment.pattern as usize) < number)
        });
        let protein = if status == HitStatus::Gap {
            None
        } else {
            chain.protein(reader, &alignments[first..end])
        };
        ScreenHit {
            pattern,
            record: chain.subject.record,
            strand: chain.strand(),
            start,
            end: start + (chain.last().end() - chain.first().start) as u64,
            pattern_start: chain.first().placed.in_pattern().start,
            pattern_end: chain.last().placed.in_pattern().end,
            covered,
            edits,
            status,
            score,
            also,
            protein,
            length,
        }
    }
}

/// The hits among the `alignments` of a sample, or of one of its records, by record and start. `least` is the least
/// coverage, in percent.
pub(super) fn hits<'s, 'a>(
    sample: Sample<'a>,
    mut alignments: Vec<Placed<'s>>,
    members: &'s [Member],
    least: f64,
) -> Vec<ScreenHit<'a>> {
    let mut contest = Contest {
        sample,
        members,
        least,
        contenders: Vec::new(),
        links: Vec::new(),
        missing: Vec::new(),
    };
    alignments.sort_by_key(|placed| placed.alignment.pattern);
    for of_pattern in alignments.chunk_by_mut(|a, b| a.alignment.pattern == b.alignment.pattern) {
        contest.add_pattern(of_pattern);
    }
    contest.sort();
    let mut reader = Reader::new(sample.archive.grammar());
    let hit = |(winner, also): (usize, _)| {
        contest.hit(&contest.contenders[winner], also, &alignments, &mut reader)
    };
    let mut hits: Vec<_> = winners(&contest).into_iter().map(hit).collect();
    hits.sort_by_key(|hit| (hit.record.index(), hit.start, hit.end, hit.pattern));
    hits
}
