//! Where a circle is to begin.

use crate::archive::Archive;
use crate::diff::References;
use crate::error::Result;
use crate::formats::bases::is_dna;
use crate::tasks::Source;
use crate::tasks::input::Input;
use crate::{Circle, Pattern, Searcher, Turn};

/// Where circles are to begin.
#[derive(Clone, Debug, Default)]
pub enum Origin {
    /// Begin at the rotation that sorts first, so that equal circles become equal strings.
    #[default]
    Canonical,
    /// Begin where the closest reference of this file begins.
    Reference(Source),
    /// Begin where the closest of the given references begins.
    ReferenceCircles(Vec<Circle>),
    /// Begin at the best occurrence of any sequence in this file.
    Gene(Source),
    /// Begin at the best occurrence of any of the given sequences.
    GeneLetters(Vec<Vec<u8>>),
}

/// An [`Origin`] whose file has been read.
pub(super) enum Target {
    References(Box<References>),
    /// References in memory. With none, the rotation is the canonical one.
    Circles(Vec<Circle>),
    Genes(Vec<Pattern>),
}

impl Origin {
    /// The target, and whether it looks like DNA.
    pub(super) fn read(self, input: &Input) -> Result<(Target, bool)> {
        let genes = |genes: Vec<&[u8]>| {
            genes.into_iter().map(Pattern::new).collect::<Result<_>>().map(Target::Genes)
        };
        Ok(match self {
            Self::Canonical => (Target::Circles(Vec::new()), false),
            Self::ReferenceCircles(circles) => (Target::Circles(circles), false),
            Self::GeneLetters(all) => (
                genes(all.iter().map(Vec::as_slice).collect())?,
                all.iter().any(|gene| is_dna(gene)),
            ),
            Self::Reference(source) => {
                let references = References::read(input.clone(), source)?;
                let is_dna = references.is_dna;
                (Target::References(references.into()), is_dna)
            }
            Self::Gene(source) => {
                let file = References::read(input.clone(), source)?;
                (genes(file.circles().iter().map(Circle::letters).collect())?, file.is_dna)
            }
        })
    }
}

/// The rotation that was chosen for a circle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Choice {
    /// The strand and the offset.
    pub turn: Turn,
    /// The edits against the reference or the gene.
    pub edits: u64,
    /// Whether the same gene occurs at another locus with as few edits.
    pub is_tied: bool,
}

/// For each record, the best occurrence of any gene: the fewest edits, then the first gene, then the length
/// nearest the gene's, then the first strand and offset.
pub(super) fn best_occurrences(
    searcher: Searcher,
    genes: &[Pattern],
    archive: &Archive,
) -> Result<Vec<Option<Choice>>> {
    let searcher = searcher.linear(true);
    let mut best = vec![None; archive.records().len()];
    for (number, matches) in searcher.search_many(genes, archive).enumerate() {
        for hit in matches?.hits() {
            let rank = (hit.edits, number);
            let place = ((hit.end - hit.start).abs_diff(genes[number].len()), hit.turn());
            match &mut best[hit.record.index()] {
                Some((least, _, _)) if *least < rank => {}
                Some((least, first, is_tied)) if *least == rank => {
                    *first = place.min(*first);
                    *is_tied = true;
                }
                other => *other = Some((rank, place, false)),
            }
        }
    }
    let choice = |((edits, _), (_, turn), is_tied)| Choice { turn, edits, is_tied };
    Ok(best.into_iter().map(|best| best.map(choice)).collect())
}
