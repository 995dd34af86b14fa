//! A hit: where a pattern lies, and what state it is in.

use crate::align::{identity, percentage};
use crate::archive::Record;
use crate::error::Result;
use crate::seq::{Strand, laps, reverse_complement_as_given};

/// How complete a [`ScreenHit`] is. A hit has the first status that applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum HitStatus {
    /// The whole pattern, with no edit. Displayed as `exact`.
    Exact,
    /// The whole pattern, with edits but no interruption. Displayed as `whole`.
    Whole,
    /// Several alignments, with a run of N in the record at every break. Displayed as `gap`.
    Gap,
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
            Self::Gap => "gap",
            Self::Interrupted => "interrupted",
            Self::ContigEnd => "contig-end",
            Self::Partial => "partial",
        })
    }
}

/// What the letters of a [`ScreenHit`] do to the protein of its pattern. A hit has the first state that applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ProteinState {
    /// A part of the gene is inverted. Displayed as `disrupted`.
    Disrupted,
    /// The first codon is no start codon. Displayed as `start-lost`.
    StartLost,
    /// Inserted or deleted letters shift the reading frame. Displayed as `frameshift`.
    Frameshift,
    /// A stop codon comes early. Displayed as `stop-gained`.
    StopGained,
    /// The last codon is no stop codon. Displayed as `stop-lost`.
    StopLost,
    /// The reading frame is open from its start to its stop, though residues may differ. Displayed as `intact`.
    Intact,
}

impl std::fmt::Display for ProteinState {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Disrupted => "disrupted",
            Self::StartLost => "start-lost",
            Self::Frameshift => "frameshift",
            Self::StopGained => "stop-gained",
            Self::StopLost => "stop-lost",
            Self::Intact => "intact",
        })
    }
}

/// One alignment of a pattern, or several that are collinear on one strand of a record.
///
/// Positions and counts in a protein are in residues. Positions in the record count its own letters.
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
    /// The score of the hit's alignments.
    pub score: u64,
    /// The other patterns that lost this place, though they rank as well or have a higher score. The best is first.
    pub also: Vec<usize>,
    /// The state of the protein, if the pattern is a protein or one open reading frame, and the hit shows all of it.
    pub protein: Option<ProteinState>,
    /// The number of the pattern's letters other than N.
    pub(super) length: u64,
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
}
