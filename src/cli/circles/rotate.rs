//! `slpcpm rotate`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::records::{self, CircleFile, SUGGEST_TRIM};
use super::rewrite::{Rewrite, Rewriter};
use crate::cli::fasta;
use crate::cli::progress::Progress;
use crate::cli::table::cells;
use crate::files::names::{self, Tally};
use crate::files::{Circles, GenBank, References, bases};
use crate::{
    Alphabet, Anchored, Archive, Circle, Pattern, Record, Searcher, Threshold, Trimmer, Turn,
};

#[derive(clap::Args)]
#[command(after_help = "\
Every record is written, with its header and all its letters. With neither --to nor --anchor it takes
the turn that sorts first, so that equal circles become equal strings.

Examples:
  slpcpm rotate genomes.fa --to reference.fa -o turned.fa
  slpcpm rotate assembly.fa --anchor dnaA.fa --circular-text tagged --report turns.tsv
  slpcpm rotate plasmid.gb --anchor ori.fa --format genbank -o turned.gb")]
pub struct RotateArgs {
    /// Turn each record to the closest of these references, as compare does
    #[arg(long, value_name = "REFERENCE", group = "origin")]
    to: Option<PathBuf>,
    /// Begin each record at the best occurrence of any sequence in this file, or of these letters
    #[arg(long, value_name = "PATTERN", group = "origin")]
    anchor: Option<PathBuf>,
    /// The most edits: a number or a percentage [default: 30% for --to, 10% for --anchor]
    #[arg(short, long = "edits", requires = "origin", allow_negative_numbers = true)]
    k: Option<Threshold>,
    /// First cut each circle that ends with its own beginning to one turn
    #[arg(long)]
    trim: bool,
    /// What to write [default: fasta]
    #[arg(long, value_enum)]
    format: Option<RecordFormat>,
    #[command(flatten)]
    rewrite: Rewrite,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum RecordFormat {
    /// The header and the letters
    Fasta,
    /// The features too, turned with the letters
    Genbank,
}

/// Where records are to begin.
enum Origin {
    SortsFirst,
    Reference(References),
    Anchors(Vec<Pattern>),
}

/// The records that a rotation warns of.
#[derive(Default)]
struct Doubts {
    unmatched: Tally,
    linear: Tally,
    tied: Tally,
    overlapping: Tally,
    repeated_names: Tally,
    names: HashSet<Vec<u8>>,
}

impl Doubts {
    fn warn(&self, circles: usize) {
        let count = self.unmatched.count();
        self.unmatched.warn(&format!(
            "{count} of {circles} records have no match within k, and are written as they were"
        ));
        self.linear.warn("it was turned, though its file says that it is linear; --circular-text tagged turns only circular records");
        self.tied.warn(
            "the anchor occurs equally well twice, so the turn depends on where the record was cut",
        );
        self.repeated_names
            .warn("an earlier record has the same name, so the output has that twice");
        self.overlapping.warn(SUGGEST_TRIM);
    }
}

impl RotateArgs {
    /// The letters of `--anchor`, if they are no file.
    fn typed_anchor(&self) -> Option<&[u8]> {
        let letters =
            self.anchor.as_ref().filter(|path| !path.exists())?.as_os_str().as_encoded_bytes();
        (!letters.is_empty() && letters.iter().all(|&letter| bases::is_iupac(letter)))
            .then_some(letters)
    }

    /// With whether it looks like DNA.
    fn origin(&self, path: Option<&Path>) -> Result<(Origin, bool)> {
        if let Some(letters) = self.typed_anchor() {
            return Ok((Origin::Anchors(vec![Pattern::new(letters)?]), bases::is_dna(letters)));
        }
        let Some(path) = path else { return Ok((Origin::SortsFirst, false)) };
        let references = References::read(self.rewrite.files.input(), path)?;
        let is_dna = references.is_dna();
        if self.anchor.is_none() {
            return Ok((Origin::Reference(references), is_dna));
        }
        let anchors = references.circles().iter().map(|anchor| Pattern::new(anchor.letters()));
        Ok((Origin::Anchors(anchors.collect::<crate::Result<_>>()?), is_dna))
    }

    /// For each record, the best occurrence of any anchor.
    fn anchored(
        &self,
        anchors: &[Pattern],
        path: &Path,
        archive: &Archive,
    ) -> Result<Vec<Option<Anchored>>> {
        let searcher = Searcher::within(self.k.unwrap_or(Threshold::percent(10)))
            .circular_text(self.rewrite.circular_text())
            .progress(Progress::fraction(&format!("searching {}", names::label(path))));
        searcher.anchored_turns(anchors, archive).with_context(|| names::label(path))
    }

    fn turn_file(
        &self,
        origin: &Origin,
        loaded: &CircleFile,
        rewriter: &mut Rewriter,
        doubts: &mut Doubts,
    ) -> Result<()> {
        let CircleFile { path, archive, original } = loaded;
        let anchored = match origin {
            Origin::Anchors(anchors) => self.anchored(anchors, path, archive)?,
            _ => Vec::new(),
        };
        let circular = self.rewrite.circular_text();
        let choose = |record: Record, circle: &Circle| {
            if !circular.applies_to(record) {
                return Ok((None, false));
            }
            let choice = match origin {
                Origin::SortsFirst => Some((circle.first_turn(), 0)),
                Origin::Anchors(_) => {
                    anchored[record.index()].map(|found| (found.turn, found.edits))
                }
                Origin::Reference(references) => {
                    let found = circle.compare(references.differ(record).references(), self.k)?;
                    found.map(|found| (found.turn, found.edits))
                }
            };
            Ok((choice, !self.trim && circle.repeats_its_beginning()))
        };
        let is_genbank = self.format == Some(RecordFormat::Genbank);
        // The sample at hand, by its name, with its annotation unless that is unreadable.
        let mut annotated: Option<(&str, Option<GenBank>)> = None;
        Circles::new(archive, path, &records::progress(path)).each(choose, |record, result| {
            let whole = original.record(record.index()).expect("trimming keeps every record");
            let sample = whole.sample();
            annotated.take_if(|(name, _)| *name != sample.name());
            if annotated.is_none() {
                let read = GenBank::new(sample).with_context(|| names::place(sample, path));
                annotated = Some((sample.name(), if is_genbank { Some(read?) } else { read.ok() }));
            }
            let genbank = annotated.as_ref().and_then(|(_, genbank)| genbank.as_ref());
            let (circle, (choice, overlaps)) =
                result.map_or((None, (None, false)), |(circle, found)| (Some(circle), found));
            let turn = choice.map(|(turn, _)| turn);

            let is_circular = circle.is_some() && circular.applies_to(record);
            doubts.unmatched.add_if(is_circular && choice.is_none(), record, path);
            doubts.overlapping.add_if(overlaps, record, path);
            let is_cut_anew = turn.is_some_and(|turn| turn.offset > 0);
            let says_linear = is_cut_anew && genbank.is_some_and(|file| file.says_linear(whole));
            doubts.linear.add_if(says_linear, record, path);
            let is_tied =
                matches!(anchored.get(record.index()), Some(Some(found)) if found.is_tied);
            doubts.tied.add_if(is_circular && is_tied, record, path);
            doubts.repeated_names.add_if(!doubts.names.insert(record.name().into()), record, path);

            let write = |out: &mut _| match genbank.filter(|_| is_genbank) {
                Some(genbank) => Ok(genbank.write(out, whole, circle.as_ref(), turn)?),
                None => {
                    let letters =
                        circle.as_ref().map(|circle| circle.turned(turn.unwrap_or(Turn::NONE)));
                    fasta::write_as(out, record, path, &letters.unwrap_or_default())
                }
            };
            let cells = choice.map(|(turn, edits)| cells![turn.strand, turn.offset, edits]);
            rewriter.write(record, write, cells.into_iter().flatten())
        })
    }
}

pub fn run(args @ RotateArgs { rewrite, .. }: &RotateArgs) -> Result<()> {
    let origin_file =
        args.to.as_deref().or(args.anchor.as_deref()).filter(|_| args.typed_anchor().is_none());
    let mut rewriter = rewrite.open(origin_file, "sample record strand offset edits")?;
    if let Some(path) = rewrite.output.as_deref().filter(|_| args.format.is_none())
        && names::has_extension(path, &["gb", "gbk", "gbff", "genbank", "ape"])
    {
        let path = path.display();
        log::warn!("{path}: is written as FASTA, with no features; --format genbank keeps them");
    }
    let (origin, is_dna) = args.origin(origin_file)?;
    let mut protein_anchor = args.anchor.as_deref().filter(|_| !is_dna);
    let mut doubts = Doubts::default();
    let trimming = args.trim.then(|| (Trimmer::default(), rewrite.circular_text()));
    for loaded in rewrite.files.load(is_dna, Some(&rewrite.flye), trimming) {
        let loaded = loaded?;
        let has_dna =
            loaded.archive.samples().any(|sample| sample.alphabet() == Alphabet::Nucleotide);
        if let Some(anchor) = protein_anchor.take_if(|_| has_dna) {
            log::warn!(
                "{}: the anchor looks like protein, and nothing is translated; give its gene's DNA",
                anchor.display()
            );
        }
        args.turn_file(&origin, &loaded, &mut rewriter, &mut doubts)?;
    }
    let circles = rewriter.circles;
    rewriter.finish("turned")?;
    doubts.warn(circles);
    Ok(())
}
