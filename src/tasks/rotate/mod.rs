//! `rotate`: writes circles from one origin.

mod origin;

use std::collections::HashSet;
use std::io::Write;

pub use origin::{Choice, Origin};
use origin::{Target, best_occurrences};

use super::input::names::{Tally, label};
use super::input::{CircleFile, Input};
use super::rewriter::Rewriter;
use super::shapes::Shapes;
use super::trim::Trimming;
use super::{Overlaps, Source, Topology};
use crate::error::{Error, Result, refuse};
use crate::formats::table::{self, Cell};
use crate::observer::warning;
use crate::{
    Alphabet, Archive, Circle, CircularText, Record, Searcher, Threshold, Trimmer, Turn,
    WarningKind, cells,
};

/// The default edits of a gene. A gene from a related strain is within this, and unrelated DNA far from it.
const GENE_EDITS: Threshold = Threshold::percent(10);
const TIED: &str =
    "the anchor occurs equally well twice, and the rotation that sorts first is taken";

/// The options of `rotate`.
#[derive(Clone, Debug)]
pub struct Options {
    /// How files are read.
    pub input: Input,
    /// The most edits. By default a gene has 10%, and a reference as many as for [`Circle::compare`].
    pub k: Option<Threshold>,
    /// Gives no [`Error::Unmatched`] for the records that have no match.
    pub allow_unmatched: bool,
    /// Lets each IUPAC code of a reference or a gene match the bases that it stands for, as it does by default.
    pub iupac: bool,
    /// What is done with a circle that ends with its own beginning.
    pub overlaps: Overlaps,
    /// Which records are circles: by default, all that their file does not call linear. The others stay as they are.
    pub topology: Topology,
    /// Makes [`Row::write`] write GenBank, with the features rotated too, and not FASTA.
    pub genbank: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            input: Input::default(),
            k: None,
            allow_unmatched: false,
            iupac: true,
            overlaps: Overlaps::Auto,
            topology: Topology::default(),
            genbank: false,
        }
    }
}

/// A record, and how it is rotated.
#[non_exhaustive]
pub struct Row<'a> {
    /// The record, before any trimming.
    pub record: Record<'a>,
    /// The rotation, unless the record is no circle, has no match within k, or has an overlap.
    pub choice: Option<Choice>,
    circle: Option<Circle>,
    rewriter: &'a Rewriter<'a>,
}

impl Row<'_> {
    /// Writes the rotated record.
    pub fn write(&self, out: &mut impl Write) -> Result<()> {
        let turn = self.choice.map(|choice| choice.turn);
        let letters = self.circle.as_ref().map(|circle| circle.turned(turn.unwrap_or(Turn::NONE)));
        self.rewriter.write(out, self.record, &letters.unwrap_or_default(), turn)
    }
}

impl table::Row for Row<'_> {
    const COLUMNS: &'static str = "sample record strand offset edits";

    fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        let cells =
            self.choice.map(|Choice { turn, edits, .. }| cells![turn.strand, turn.offset, edits]);
        Cell::after(self.record, cells.into_iter().flatten())
    }
}

/// The records that a run warns of.
#[derive(Default)]
struct Doubts {
    unmatched: Tally,
    tied: Tally,
    overlapping: Tally,
    repeated_names: Tally,
    names: HashSet<Vec<u8>>,
}

/// The task, with its references or genes read and ready to run.
pub struct Task {
    target: Target,
    is_dna: bool,
    options: Options,
}

impl Task {
    /// Reads the references or genes.
    pub fn new(origin: Origin, options: Options) -> Result<Self> {
        let (target, is_dna) = origin.read(&options.input)?;
        Ok(Self { target, is_dna, options })
    }

    fn gene_searcher(&self) -> Searcher {
        let Options { k, iupac, .. } = self.options;
        Searcher::within(k.unwrap_or(GENE_EDITS)).iupac(iupac).circular_text(CircularText::All)
    }

    /// The rotation that begins where the closest reference does, or the canonical one if there are none.
    fn by_references(&self, circle: &Circle, references: &[Circle]) -> Result<Option<Choice>> {
        if references.is_empty() {
            return Ok(Some(Choice { turn: circle.first_turn(), edits: 0, is_tied: false }));
        }
        let Options { k, iupac, .. } = self.options;
        let found = circle.closest(references, k, iupac, Circle::MAX_COPIES.get(), u64::MAX)?;
        Ok(found.map(|found| Choice { turn: found.turn, edits: found.edits, is_tied: false }))
    }

    /// Chooses the rotation of one circle in memory, as [`run`](Self::run) does for each record. The
    /// circle is not trimmed.
    pub fn choose(&self, circle: &Circle) -> Result<Option<Choice>> {
        if self.options.overlaps.of(circle).is_some() {
            return Err(Error::Overlap("the circle".into()));
        }
        self.choose_as_written(circle)
    }

    fn choose_as_written(&self, circle: &Circle) -> Result<Option<Choice>> {
        let genes = match &self.target {
            Target::References(references) => {
                return self.by_references(circle, references.circles());
            }
            Target::Circles(references) => return self.by_references(circle, references),
            Target::Genes(genes) => genes,
        };
        // The search ignores case and takes both strands, which suits sequences only.
        let is_odd = |byte: &&u8| !byte.is_ascii_alphabetic() && !b"-*".contains(byte);
        if let Some(odd) = circle.letters().iter().find(is_odd) {
            refuse!(
                Invalid,
                "an anchor is found only in a circle of letters, and this one holds `{}`",
                odd.escape_ascii()
            );
        }
        let archive =
            self.options.input.open(Source::sequences([("circle", circle.letters())])?)?;
        self.check_alphabet(&archive)?;
        let choice = best_occurrences(self.gene_searcher(), genes, &archive)?[0].choice(circle);
        if choice.is_some_and(|choice| choice.is_tied) {
            warning!(self.options.input.observer, NoSingleOrigin, "{TIED}");
        }
        Ok(choice)
    }

    /// Refuses to look for a protein in nothing but DNA.
    fn check_alphabet(&self, archive: &Archive) -> Result<()> {
        if matches!(&self.target, Target::Genes(genes) if genes.iter().all(crate::Pattern::is_far_from_dna))
            && archive.samples().all(|sample| sample.alphabet() == Alphabet::Nucleotide)
        {
            refuse!(
                Invalid,
                "the anchor looks like protein, and nothing is translated; give its gene's DNA"
            );
        }
        Ok(())
    }

    /// Gives `emit` every record in order. [`Error::Overlap`] and [`Error::Unmatched`] come only after the last
    /// record, so the output is then whole.
    pub fn run<E: From<Error>>(
        &self,
        sources: &[Source],
        mut emit: impl FnMut(Row) -> Result<(), E>,
    ) -> Result<(), E> {
        let Options { input: input @ Input { observer, .. }, topology, .. } = &self.options;
        let mut doubts = Doubts::default();
        let mut shapes = Shapes::new(topology.chosen());
        for file in input.circle_files(sources, topology, self.is_dna)? {
            let file = file?;
            self.check_alphabet(&file.archive)?;
            self.rotate_file(&file, &shapes.of(&file), &mut doubts, &mut emit)?;
        }
        let Doubts { unmatched, tied, overlapping, repeated_names, .. } = doubts;
        shapes.warn(observer, "rotated");
        tied.warn(observer, WarningKind::NoSingleOrigin, TIED);
        repeated_names.warn(
            observer,
            WarningKind::Names,
            "an earlier record has the same name, so the output has that twice",
        );
        let unmatched = unmatched.places().filter(|_| !self.options.allow_unmatched);
        let error = overlapping.places().map(Error::Overlap).or(unmatched.map(Error::Unmatched));
        error.map_or(Ok(()), |error| Err(error.into()))
    }

    fn rotate_file<E: From<Error>>(
        &self,
        whole: &CircleFile,
        are_circles: &[bool],
        doubts: &mut Doubts,
        mut emit: impl FnMut(Row) -> Result<(), E>,
    ) -> Result<(), E> {
        let Options { input, overlaps, genbank, .. } = &self.options;
        let is_circle = |record: Record| are_circles[record.index()];
        let trimmed = (*overlaps == Overlaps::Trim)
            .then(|| Trimming::new(Trimmer::default()).trimmed(whole, is_circle, input))
            .transpose()?;
        let file @ CircleFile { path, archive } = trimmed.as_ref().unwrap_or(whole);
        let mut occurrences = Vec::new();
        if let Target::Genes(genes) = &self.target {
            let progress = input.observer.begin_fraction(&format!("searching {}", label(path)));
            let searcher = progress.watch(&self.gene_searcher(), 1).remove(0);
            occurrences = best_occurrences(searcher, genes, archive)
                .map_err(|error| error.in_file(label(path)))?;
        }
        let choose = |record: Record, circle: &Circle| {
            let at_gene = occurrences.get(record.index()).and_then(|found| found.choice(circle));
            let choice = match &self.target {
                _ if !is_circle(record) => return Ok((None, false)),
                Target::Genes(_) if at_gene.is_none() => None,
                _ if overlaps.of(circle).is_some() => return Ok((None, true)),
                Target::Genes(_) => at_gene,
                Target::References(references) => {
                    self.by_references(circle, references.differ(record).references())?
                }
                _ => self.choose_as_written(circle)?,
            };
            Ok((choice, false))
        };
        let mut rewriter = Rewriter::new(*genbank, &input.observer);
        file.each(input, choose, |record, result| {
            let record = whole.archive.record(record.index()).expect("trimming keeps every record");
            let (circle, solved) = result.unzip();
            let (choice, overlaps) = solved.unwrap_or_default();

            doubts.unmatched.add_if(
                is_circle(record) && choice.is_none() && !overlaps,
                record,
                path,
            );
            doubts.overlapping.add_if(overlaps, record, path);
            doubts.tied.add_if(choice.is_some_and(|choice| choice.is_tied), record, path);
            doubts.repeated_names.add_if(!doubts.names.insert(record.name().into()), record, path);
            emit(Row { record, choice, circle, rewriter: rewriter.for_record(record)? })
        })
    }
}
