//! `slpcpm rotate`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::references::References;
use super::{records, rows};
use crate::cli::choices::{RINGS, of};
use crate::cli::identity;
use crate::cli::input::Reading;
use crate::cli::output::{ClosedPipe, Output};
use crate::cli::progress::Progress;
use crate::files::input::check_present;
use crate::files::names;
use crate::files::vet::and_more;
use crate::{Archive, Circle, CircularText, Pattern, Record, Searcher, Threshold, Turn};

#[derive(clap::Args)]
#[command(after_help = "\
Every record is written, with its header and all its letters. With neither --to nor --anchor it takes
the turn that sorts first, so that equal circles become equal strings.

Examples:
  slpcpm rotate genomes.fa --to reference.fa -o turned.fa
  slpcpm rotate assembly.fa --anchor dnaA.fa --circular-text tagged --report turns.tsv")]
pub struct Args {
    /// The records: archives, or any files that compress takes
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Turn each record to the closest of these references, as compare does
    #[arg(long, value_name = "REFERENCE", group = "origin")]
    to: Option<PathBuf>,
    /// Begin each record at the best occurrence of any sequence in this file, or of these letters
    #[arg(long, value_name = "PATTERN", group = "origin")]
    anchor: Option<PathBuf>,
    /// The most edits: a number or a percentage [default: 30% for --to, 10% for --anchor]
    #[arg(short, long = "edits", requires = "origin", allow_negative_numbers = true)]
    k: Option<Threshold>,
    /// Which records are turned
    #[arg(long, value_parser = of(&RINGS[1..]), default_value = "all")]
    circular_text: CircularText,
    /// The FASTA file to write [default: standard output]
    #[arg(short, long, value_name = "OUT.fa")]
    output: Option<PathBuf>,
    /// Write each record's strand, offset and edits
    #[arg(long, value_name = "FILE.tsv")]
    report: Option<PathBuf>,
    /// Replace the output files if they exist
    #[arg(short, long)]
    force: bool,
    #[command(flatten, next_help_heading = "Files that are not archives")]
    reading: Reading,
}

/// A record's turn and its edits.
type Choice = (Turn, u64);

impl Args {
    /// The letters of `--anchor`, if they are no file.
    fn typed_anchor(&self) -> Option<&[u8]> {
        let letters =
            self.anchor.as_ref().filter(|path| !path.exists())?.as_os_str().as_encoded_bytes();
        (!letters.is_empty() && letters.iter().all(|&letter| crate::files::bases::is_iupac(letter)))
            .then_some(letters)
    }

    /// For each record, the best occurrence of any anchor.
    fn anchored(
        &self,
        anchors: &References,
        path: &Path,
        archive: &Archive,
    ) -> Result<Vec<Option<Choice>>> {
        let progress = Progress::fraction(format!("searching {}", names::label(path)));
        let searcher = Searcher::within(self.k.unwrap_or(Threshold::ANCHOR))
            .circular_text(self.circular_text)
            .progress(move |done| progress.set_fraction(done));
        let patterns = anchors.circles.iter().map(|anchor| Pattern::new(anchor.letters()));
        Ok(searcher.anchored_turns(&patterns.collect::<crate::Result<Vec<_>>>()?, archive)?)
    }
}

fn report_row(out: &mut impl Write, record: Record, choice: Option<Choice>) -> Result<()> {
    rows::names(out, record)?;
    match choice {
        Some((turn, edits)) => writeln!(out, "\t{}\t{}\t{edits}", turn.strand, turn.offset)?,
        None => writeln!(out, "\t.\t.\t.")?,
    }
    Ok(())
}

pub fn run(args: &Args) -> Result<()> {
    let origin =
        args.to.as_ref().or(args.anchor.as_ref()).filter(|_| args.typed_anchor().is_none());
    let inputs: Vec<&Path> = origin.into_iter().chain(&args.files).map(PathBuf::as_path).collect();
    check_present(&inputs)?;
    let output = args.output.as_deref().unwrap_or(Path::new("-"));
    if args
        .report
        .as_deref()
        .is_some_and(|report| identity::resolved(report) == identity::resolved(output))
    {
        bail!("--report and the FASTA output name the same file");
    }
    let mut fasta = Output::apart_from(output, args.force, &inputs)?;
    let report = args.report.as_deref().map(|path| Output::apart_from(path, args.force, &inputs));
    let mut report = report.transpose()?;
    let references = match origin {
        Some(path) => Some(References::read(path, args.reading)?),
        None => args.typed_anchor().map(References::typed).transpose()?,
    };
    if let Some(report) = &mut report {
        report.offer(|out| Ok(writeln!(out, "#sample\trecord\tstrand\toffset\tedits")?))?;
    }

    let mut rings = 0;
    let mut unmatched = 0;
    let mut first_unmatched = None;
    let is_dna = references.as_ref().is_some_and(|references| references.is_dna);
    for text in records::load(&args.files, args.reading, is_dna) {
        let (path, archive) = text?;
        let anchors = references.as_ref().filter(|_| args.anchor.is_some());
        let anchored = anchors.map(|anchors| args.anchored(anchors, path, &archive));
        let anchored = anchored.transpose().with_context(|| names::label(path))?;
        let choose = |record: Record, circle: &Circle| match (&anchored, &references) {
            _ if !args.circular_text.applies_to(record) => Ok(None),
            (Some(anchored), _) => Ok(anchored[record.index()]),
            (None, Some(references)) => {
                let found = circle.compare(references.for_record(record), args.k)?;
                Ok(found.map(|found| (found.turn, found.edits)))
            }
            (None, None) => Ok(Some((circle.first_turn(), 0))),
        };
        records::each(path, &archive, names::is_stdin(output), choose, |record, result| {
            let choice = result.as_ref().and_then(|(_, choice)| *choice);
            if result.is_some() && args.circular_text.applies_to(record) {
                rings += 1;
                if choice.is_none() {
                    unmatched += 1;
                    first_unmatched.get_or_insert_with(|| records::place(path, record));
                }
            }
            let turn = choice.map_or(Turn::NONE, |(turn, _)| turn);
            let letters = result.map_or(Vec::new(), |(circle, _)| circle.turned(turn));
            fasta.offer(|out| records::write_fasta(out, path, record, &letters))?;
            match &mut report {
                Some(report) => report.offer(|out| report_row(out, record, choice)),
                None if fasta.is_closed() => bail!(ClosedPipe),
                None => Ok(()),
            }
        })?;
    }
    report.into_iter().chain([fasta]).try_for_each(Output::finish)?;
    if let Some(first) = first_unmatched {
        let more = and_more(unmatched - 1);
        log::warn!(
            "{unmatched} of {rings} records have no match within k, and are written as they were: {first}{more}"
        );
    } else if rings == 0 && args.circular_text == CircularText::Tagged {
        log::warn!("no header says that its record is circular, so none was turned");
    }
    Ok(())
}
