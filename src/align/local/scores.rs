//! The scores of a local alignment.
//!
//! Edit distance would scatter a gap among chance matches, and never says where to stop. With these scores,
//! an alignment of bases gains where the letters are over two thirds alike.

use super::blosum::residue_score;
use super::{ExactMatch, StrandView};

pub(crate) const MATCH: i16 = 2;
pub(crate) const MISMATCH: i16 = -3;
const GAP_OPENING: i16 = -5;
const GAP_LETTER: i16 = -2;

/// How letters and gaps are scored.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scoring {
    /// Letters match or do not.
    Matches,
    /// As `Matches`, for a reference so short that its last few letters are much of it.
    FewMatches,
    /// Amino acids, with BLAST's scores for gaps.
    Blosum62,
}

impl Scoring {
    /// The scores of opening a gap, and of each of its letters.
    #[inline(always)]
    pub(super) fn gap(self) -> [i16; 2] {
        match self {
            Self::Matches | Self::FewMatches => [GAP_OPENING, GAP_LETTER],
            Self::Blosum62 => [-11, -1],
        }
    }

    /// The X-drop: an extension stops where its score has fallen this far. That just allows the widest gap.
    #[inline(always)]
    pub(super) fn x_drop(self) -> i16 {
        match self {
            Self::Matches | Self::FewMatches => 60,
            Self::Blosum62 => 40,
        }
    }

    /// An extension also stops this many letters past its best score. The score of unrelated residues falls so
    /// slowly that the X-drop alone would often carry an alignment over a hundred of them.
    #[inline(always)]
    pub(super) fn patience(self) -> usize {
        if self == Self::Blosum62 { 36 } else { usize::MAX }
    }

    /// The least score that an extension must gain. Bases gain 16 by chance once in tens of thousands of
    /// tries. Residues need less, since related proteins gain only about 1 for each.
    pub(super) fn least_gain(self) -> i16 {
        match self {
            Self::Matches => 16,
            Self::FewMatches => 4,
            Self::Blosum62 => 10,
        }
    }
}

/// The score that `next` adds after `last`: that of its letters, less that of the edits between the two.
pub(crate) fn gain(last: ExactMatch, next: ExactMatch) -> i64 {
    let [across, down] = last.gaps_to(next);
    let gap = (across - down).abs();
    i64::from(MISMATCH) * across.min(down)
        + i64::from(GAP_OPENING) * gap.min(1)
        + i64::from(GAP_LETTER) * gap
        + i64::from(MATCH) * next.len
}

/// The score of an alignment of proteins. Between two matches lies at most one gap, at its best place.
pub(crate) fn protein_score(view: StrandView, matches: &[ExactMatch]) -> i64 {
    let pair = |x, y| i64::from(residue_score(view.record.letter(x), view.reference.letter(y)));
    let run = |x: i64, y: i64, len: i64| (0..len).map(|at| pair(x + at, y + at)).sum::<i64>();
    let between = |&[last, next]: &[ExactMatch; 2]| {
        let [across, down] = last.gaps_to(next);
        let pairs = across.min(down);
        let mut score = run(next.x - pairs, next.y - pairs, pairs);
        if across == down {
            return score;
        }
        let mut best = score;
        for at in 0..pairs {
            score += pair(last.x_end() + at, last.y_end() + at);
            score -= pair(next.x - pairs + at, next.y - pairs + at);
            best = best.max(score);
        }
        let [opening, letter] = Scoring::Blosum62.gap().map(i64::from);
        best + opening + letter * (across - down).abs()
    };
    let matched: i64 = matches.iter().map(|found| run(found.x, found.y, found.len)).sum();
    matched + matches.array_windows().map(between).sum::<i64>()
}
