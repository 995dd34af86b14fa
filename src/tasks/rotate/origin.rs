//! Where a circle is to begin.

use std::cell::LazyCell;
use std::path::Path;

use crate::archive::Archive;
use crate::diff::References;
use crate::error::Result;
use crate::formats::bases::is_dna;
use crate::seq::census::is_iupac;
use crate::tasks::Source;
use crate::tasks::input::Input;
use crate::{Circle, Pattern, Searcher, Strand, Turn};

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
    /// A gene as someone typed it: its letters, if they are bases or IUPAC codes and name no file.
    pub fn typed_or_file(gene: &Path) -> Self {
        let letters = gene.as_os_str().as_encoded_bytes();
        let is_typed =
            !gene.exists() && !letters.is_empty() && letters.iter().copied().all(is_iupac);
        if is_typed { Self::GeneLetters(vec![letters.into()]) } else { Self::Gene(gene.into()) }
    }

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

/// The loci of a record at which the best gene occurs with the fewest edits.
#[derive(Clone, Default)]
pub(super) struct Occurrences {
    /// The edits, and the gene's number.
    rank: (u64, usize),
    /// For each locus, how far its length is from the gene's, and the turn that begins with it.
    places: Vec<(u64, Turn)>,
}

impl Occurrences {
    /// The occurrence whose length is nearest the gene's, and then the one whose rotation sorts first, so that
    /// the choice does not depend on where the circle was cut.
    pub(super) fn choice(&self, circle: &Circle) -> Option<Choice> {
        let is_tied = self.places.len() > 1;
        let twice = [Strand::Forward, Strand::Reverse]
            .map(|strand| LazyCell::new(move || circle.read_as(circle.reading, strand).repeat(2)));
        let letters = |Turn { strand, offset }| {
            &twice[strand as usize][offset as usize..][..circle.letters().len()]
        };
        let &(_, turn) = self.places.iter().min_by(|a, b| {
            a.0.cmp(&b.0).then_with(|| letters(a.1).cmp(letters(b.1))).then(a.1.cmp(&b.1))
        })?;
        Some(Choice { turn, edits: self.rank.0, is_tied })
    }
}

/// For each record, the best occurrences of any gene: the fewest edits, and then the first gene.
pub(super) fn best_occurrences(
    searcher: Searcher,
    genes: &[Pattern],
    archive: &Archive,
) -> Result<Vec<Occurrences>> {
    let searcher = searcher.linear(true);
    let mut all = vec![Occurrences::default(); archive.records().len()];
    for (number, matches) in searcher.search_many(genes, archive).enumerate() {
        for hit in matches?.hits() {
            let rank = (hit.edits, number);
            let best = &mut all[hit.record.index()];
            if best.places.is_empty() || rank < best.rank {
                *best = Occurrences { rank, places: Vec::new() };
            }
            if rank == best.rank {
                best.places.push(((hit.end - hit.start).abs_diff(genes[number].len()), hit.turn()));
            }
        }
    }
    Ok(all)
}
