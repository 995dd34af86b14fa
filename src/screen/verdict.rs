//! Reads the letters of a hit, to tell a gap in the assembly from a break, and a broken gene from an intact one.

use std::ops::Range;

use super::chains::{ChainLink, Joint, Placed, Subject};
use super::hits::ProteinState;
use super::member::{Member, NEAR_END};
use super::regions::read_round;
use crate::cpm::starts::overlap;
use crate::grammar::Reader;
use crate::seq::codons::{begins_with_start, translated};
use crate::seq::{Strand, reverse_complement};

/// A chain of a pattern's alignments in a record.
pub(super) struct Chain<'c, 's, 'a> {
    pub(super) links: &'c [ChainLink<'s>],
    pub(super) member: &'c Member,
    pub(super) subject: Subject<'a>,
}

impl<'s> Chain<'_, 's, '_> {
    pub(super) fn first(&self) -> ChainLink<'s> {
        self.links[0]
    }

    pub(super) fn last(&self) -> ChainLink<'s> {
        self.links[self.links.len() - 1]
    }

    pub(super) fn strand(&self) -> Strand {
        self.first().placed.alignment.strand
    }

    /// The two alignments at each place where letters are inserted or deleted between them.
    pub(super) fn breaks(&self) -> impl Iterator<Item = [ChainLink<'s>; 2]> {
        let pairs = self.links.array_windows().copied();
        pairs.filter(|&[left, right]| left.joint(right, self.subject) != Some(Joint::Overlap))
    }

    /// Whether the chain lacks the pattern's beginning, and whether it lacks its end.
    pub(super) fn lacks_ends(&self) -> [bool; 2] {
        let Range { start, end } = self.member.aligned;
        [
            self.first().placed.in_pattern().start as i64 > start,
            (self.last().placed.in_pattern().end as i64) < end,
        ]
    }

    /// Whether the chain lacks an end of the pattern where the record ends.
    pub(super) fn is_cut(&self) -> bool {
        let [lacks_beginning, lacks_end] = self.lacks_ends();
        lacks_beginning && self.first().start <= NEAR_END
            || lacks_end && (0..=NEAR_END).contains(&(self.subject.n - self.last().end()))
    }

    /// The record's letters in a range that is counted along the chain's strand.
    fn read(&self, reader: &mut Reader, range: Range<i64>) -> Vec<u8> {
        let record = self.subject.record;
        match self.strand() {
            _ if range.is_empty() => Vec::new(),
            Strand::Forward => read_round(reader, record, range),
            Strand::Reverse => {
                let mut letters = read_round(reader, record, -range.end..-range.start);
                reverse_complement(&mut letters, false);
                letters
            }
        }
    }

    /// Whether both alignments of a break stop at a run of N, with nothing but the pattern's letters between runs.
    pub(super) fn is_at_gap(&self, reader: &mut Reader, [left, right]: [ChainLink; 2]) -> bool {
        let between = self.read(reader, left.end()..right.start);
        let is_n = |letter: &u8| *letter == b'N';
        let ragged = [between.iter().position(is_n), between.iter().rev().position(is_n)];
        let others = between.iter().filter(|letter| !is_n(letter)).count() as i64;
        let missing = self.subject.step * (-left.overlap(right)).max(0);
        self.subject.has_bases
            && ragged
                .iter()
                .all(|letters| letters.is_some_and(|letters| letters as i64 <= NEAR_END))
            && others <= missing + 2 * NEAR_END
    }

    /// The letters in a range of the pattern that the chain aligns with no edit.
    fn matched_in(&self, range: &Range<u64>) -> u64 {
        let in_link = |link: &ChainLink| {
            let shared = overlap(&link.placed.in_pattern(), range);
            let edits =
                link.placed.alignment.edits.iter().filter(|&&at| shared.contains(&u64::from(at)));
            shared.end.saturating_sub(shared.start + edits.count() as u64)
        };
        self.links.iter().map(in_link).sum()
    }

    /// Whether one of the pattern's `alignments` lies within the chain on the other strand, and has a part of the
    /// pattern that the chain lacks or hardly matches.
    fn has_inversion(&self, alignments: &[Placed]) -> bool {
        let start = self.first().start;
        let is_opposite = |placed: &&Placed| {
            placed.record == self.subject.record.index() && placed.alignment.strand != self.strand()
        };
        alignments.iter().filter(is_opposite).any(|placed| {
            let middle = placed.start + placed.len() / 2;
            let middle = if self.strand() == Strand::Forward { middle } else { -middle };
            let part = placed.in_pattern();
            (middle - start).rem_euclid(self.subject.n) < self.last().end() - start
                && 3 * self.matched_in(&part) < 2 * (part.end - part.start)
        })
    }

    /// The chain's letters from its first to its last, without an assembler's overlap. `None` if the reading
    /// frame is lost for good, or for more than a few codons.
    fn letters_in_frame(&self, reader: &mut Reader) -> Option<Vec<u8>> {
        let step = self.subject.step;
        let mut letters = Vec::new();
        let mut from = self.first().start;
        // Bases may be out of frame by themselves, while a protein's letters are whole codons.
        let is_in_frame =
            |read: i64, at: u64| !self.subject.has_bases || (read - step * at as i64) % 3 == 0;
        for &[left, right] in self.links.array_windows() {
            if left.joint(right, self.subject) == Some(Joint::Overlap) {
                letters.extend(self.read(reader, from..left.end()));
                from = right.start + step * left.overlap(right);
            }
            let read = letters.len() as i64 + right.start - from;
            is_in_frame(read, right.placed.in_pattern().start).then_some(())?;
        }
        letters.extend(self.read(reader, from..self.last().end()));
        let has_shift = self.links.iter().any(|link| link.placed.alignment.leaves_frame);
        (!has_shift && is_in_frame(letters.len() as i64, self.member.letters().len() as u64))
            .then_some(letters)
    }

    /// Whether a protein's first residues, and its last, are half edits or more. A distant relative begins and ends
    /// elsewhere than the pattern does, and has lost nothing by that.
    fn has_ragged_ends(&self) -> [bool; 2] {
        let near = self.member.near_end() as u32;
        let last_few = self.member.letters().len() as u32 - near;
        let [first, last] = [self.first(), self.last()].map(|link| &link.placed.alignment.edits);
        let edits = [
            first.partition_point(|&at| at < near),
            last.len() - last.partition_point(|&at| at < last_few),
        ];
        edits.map(|edits| self.member.is_protein() && 2 * edits as u32 >= near)
    }

    /// The state of the pattern's protein, if it has one and all of the gene is seen. `alignments` are all that the
    /// pattern has in the sample.
    pub(super) fn protein(
        &self,
        reader: &mut Reader,
        alignments: &[Placed],
    ) -> Option<ProteinState> {
        let member = self.member;
        if !member.is_coding || self.lacks_ends().contains(&true) {
            return None;
        }
        let is_unchanged = matches!(self.links, [only] if only.placed.alignment.edits.is_empty());
        if !is_unchanged && self.has_inversion(alignments) {
            return Some(ProteinState::Disrupted);
        }
        // A protein that does not begin with M is a fragment, whose ends are not the gene's.
        let has_ends =
            self.subject.has_bases && (!member.is_protein() || member.letters()[0] == b'M');
        let start = self.first().start;
        let first_codon = self.read(reader, start..start + 3);
        let [is_start_ragged, is_end_ragged] = self.has_ragged_ends();
        let lacks_start = has_ends && !begins_with_start(&first_codon);
        if lacks_start && !is_start_ragged && translated(&first_codon) != b"X" {
            return Some(ProteinState::StartLost);
        }
        let Some(letters) = self.letters_in_frame(reader) else {
            return Some(ProteinState::Frameshift);
        };
        let mut residues = if self.subject.has_bases { translated(&letters) } else { letters };
        let end = self.last().end();
        let last = match member.is_protein() {
            false => residues.pop()?,
            true if !has_ends => b'*',
            true if (0..3).contains(&(self.subject.n - end)) => b'X',
            true => translated(&self.read(reader, end..end + 3))[0],
        };
        // Selenocysteine and pyrrolysine are spelt by stop codons.
        let is_stop = |letter: &&u8| b"*UO".contains(letter) && member.is_protein();
        let expected_stops = member.letters().iter().filter(is_stop).count();
        match last {
            _ if residues.iter().filter(|&&residue| residue == b'*').count() > expected_stops => {
                Some(ProteinState::StopGained)
            }
            b'*' => (!lacks_start && !residues.contains(&b'X')).then_some(ProteinState::Intact),
            _ => (last != b'X' && !is_end_ragged).then_some(ProteinState::StopLost),
        }
    }
}
