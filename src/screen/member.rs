//! A pattern as a member of a panel: what kind it is, and so how it is found.

use std::ops::Range;

use super::base_seeds::{LONG_SEED, SHORT_SEED};
use super::residue_seeds::SEED_RESIDUES;
use super::unknown::is_unknown;
use crate::align::local::blosum::is_standard;
use crate::align::local::{CyclicLetters, MATCH, Scoring};
use crate::error::{Result, refuse};
use crate::seq::bases::BASES;
use crate::seq::census::{Census, count_bases};
use crate::seq::codons::{begins_with_start, translated};
use crate::seq::{CodeRuns, Orientation, Reading, Strand, is_code};

/// Chance gives parts of a pattern with fewer bases, or fewer residues, so it must be found whole.
const FEWEST_BASES: u64 = 40;
const FEWEST_RESIDUES: usize = 15;
/// A pattern that is found whole may have one edit for this many letters.
pub(super) const LETTERS_PER_EDIT: u64 = 20;
/// From this length on, 97% of the copies at 83% identity keep a long seed.
const LONG_PATTERN: u64 = 400;
/// An alignment that stops within this many letters of a pattern's or a record's end is at that end.
pub(super) const NEAR_END: i64 = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// Bases that are too few or too ambiguous for seeds.
    Oligo,
    ShortBases,
    LongBases,
    /// Residues that are so few that all must match.
    Peptide,
    Protein,
}

/// Whether letters are a protein. A degenerate primer is none, though its codes are amino acids too.
pub(super) fn is_protein(letters: &[u8]) -> bool {
    let is_base_or_code = |&letter: &u8| is_code(letter) || count_bases(&[letter]) == 1;
    let is_degenerate =
        || 2 * count_bases(letters) >= letters.len() as u64 && letters.iter().all(is_base_or_code);
    !Census::of(letters).is_nucleotide() && !is_degenerate()
}

fn longest_run(letters: &[u8], is_in_run: impl Fn(u8) -> bool) -> usize {
    letters.split(|&letter| !is_in_run(letter)).map(<[u8]>::len).max().unwrap_or(0)
}

/// Whether bases are one open reading frame, from a start codon to their only stop codon.
fn is_reading_frame(bases: &[u8]) -> bool {
    let first_stop = || translated(bases).iter().position(|&residue| residue == b'*');
    begins_with_start(bases) && first_stop().is_some_and(|stop| 3 * stop + 3 == bases.len())
}

/// One of a panel's patterns.
pub(crate) struct Member {
    pub(super) kind: Kind,
    /// The letters as they are compared, and their mirror.
    pub(super) strands: [CyclicLetters; 2],
    /// Whether the pattern has IUPAC codes that are to match their bases.
    pub(super) has_codes: bool,
    pub(super) unknown: CodeRuns,
    /// The number of letters that are not unknown.
    pub(super) known: u64,
    /// The part of the pattern that is aligned: all but the unknown letters at its ends.
    pub(super) aligned: Range<i64>,
    /// Whether the pattern is a protein, or one open reading frame.
    pub(super) is_coding: bool,
}

impl Member {
    /// A pattern of bases. Without `iupac`, N is a letter like any other.
    pub(super) fn of_bases(letters: Vec<u8>, iupac: bool) -> Result<Self> {
        let stored = Orientation { reading: Reading::Nucleotide, strand: Strand::Forward };
        let letters = stored.apply(letters);
        let m = letters.len() as u64;
        let longest = longest_run(&letters, |letter| BASES.contains(&letter));
        let has_codes =
            iupac && longest < letters.len() && letters.iter().any(|&letter| is_code(letter));
        let unknown =
            if has_codes { CodeRuns::of_those(&letters, is_unknown) } else { CodeRuns::none(m) };
        let known = unknown.others_in(0..m);
        if known < m && known <= m.min(100) / LETTERS_PER_EDIT {
            refuse!(MostlyN, "it has only {known} letters other than N, and N is no evidence");
        }
        let kind = match longest {
            _ if known < FEWEST_BASES => Kind::Oligo,
            ..SHORT_SEED => Kind::Oligo,
            LONG_SEED.. if known >= LONG_PATTERN => Kind::LongBases,
            _ => Kind::ShortBases,
        };
        let first = unknown.stretches().next().map_or(0, |stretch| stretch.start);
        let end = unknown.stretches().last().map_or(m, |stretch| stretch.end);
        let is_coding = kind != Kind::Oligo && is_reading_frame(&letters);
        let strands = CyclicLetters::both(letters, true);
        Ok(Self {
            kind,
            strands,
            has_codes,
            unknown,
            known,
            aligned: first as i64..end as i64,
            is_coding,
        })
    }

    /// A protein. A final `*` is dropped.
    pub(super) fn of_residues(mut letters: Vec<u8>) -> Result<Self> {
        letters.make_ascii_uppercase();
        letters.pop_if(|last| *last == b'*');
        if let Some(odd) = letters.iter().find(|letter| !matches!(letter, b'A'..=b'Z' | b'*')) {
            refuse!(
                Invalid,
                "it is neither bases nor a protein, since it holds `{}`",
                odd.escape_ascii()
            );
        }
        let longest = longest_run(&letters, is_standard);
        if longest < SEED_RESIDUES {
            refuse!(
                Invalid,
                "it is read as a protein, which needs {SEED_RESIDUES} standard amino acids in a row"
            );
        }
        let kind = if letters.len() < FEWEST_RESIDUES { Kind::Peptide } else { Kind::Protein };
        if kind == Kind::Peptide && longest < letters.len() {
            refuse!(
                Invalid,
                "a peptide of under {FEWEST_RESIDUES} residues must match exactly, so it can have only standard amino acids"
            );
        }
        let m = letters.len() as u64;
        Ok(Self {
            kind,
            strands: CyclicLetters::both(letters, false),
            has_codes: false,
            unknown: CodeRuns::none(m),
            known: m,
            aligned: 0..m as i64,
            is_coding: kind == Kind::Protein,
        })
    }

    pub(super) fn letters(&self) -> &[u8] {
        &self.strands[0].0
    }

    pub(crate) fn is_protein(&self) -> bool {
        matches!(self.kind, Kind::Peptide | Kind::Protein)
    }

    pub(super) fn scoring(&self) -> Scoring {
        match self.kind {
            Kind::Peptide | Kind::Protein => Scoring::Blosum62,
            _ if self.known < LONG_PATTERN => Scoring::FewMatches,
            _ => Scoring::Matches,
        }
    }

    /// The usual score of a letter that matches.
    pub(super) fn letter_score(&self) -> i64 {
        if self.is_protein() { 5 } else { MATCH.into() }
    }

    /// The least score of an alignment: that of 30 matching bases or 14 residues, but less for the shortest
    /// patterns, whose whole copies could not reach it.
    pub(super) fn least_score(&self) -> i64 {
        let known = self.known as i64;
        match self.kind {
            Kind::Oligo | Kind::Peptide => 0,
            Kind::ShortBases | Kind::LongBases => known.clamp(50, 60),
            Kind::Protein => (4 * known).min(70),
        }
    }

    /// [`NEAR_END`], in the pattern's own letters.
    pub(super) fn near_end(&self) -> i64 {
        if self.is_protein() { NEAR_END / 3 } else { NEAR_END }
    }
}
