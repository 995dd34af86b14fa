//! `slpcpm diff`.

use std::io;
use std::path::PathBuf;

use anyhow::{Result, bail};

use super::versus::{Versus, VersusCommand, VersusFormat};
use crate::cli::output::OutputWriter;
use crate::cli::table::{Cell, RowWriter};
use crate::files::names::{Tally, record_place};
use crate::files::{Expectations, References};
use crate::{Change, Circle, Diff, Format, Record};

#[derive(clap::Args)]
#[command(after_help = "\
It names the events that a person would: substitutions, deletions, insertions, replacements,
duplications, inversions, moves and multimers. Positions are the reference's, and count from 0.

Examples:
  slpcpm diff design.gb clones.fa --plot clones.svg
  slpcpm diff design.gb clone.fa --iupac --check
  slpcpm diff designs.gb plate/ --expect plate.csv --check
  slpcpm diff reference.fa contigs.fa --trim --format vcf")]
pub struct DiffArgs {
    /// Exit with 1 unless every row is `none` or `fill`, and all agrees with --expect
    #[arg(long)]
    check: bool,
    /// A table of each record's or sample's name, and the reference that it is meant to be
    #[arg(long, value_name = "SHEET")]
    expect: Option<PathBuf>,
    /// Show only the changes whose range or letters are at least so long
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    min_length: Option<u64>,
    #[command(flatten)]
    versus: Versus,
}

fn letters(letters: &[u8]) -> Cell<'_> {
    if letters.is_empty() { Cell::None } else { Cell::Name(letters) }
}

struct DiffCommand<'a> {
    cigar_m: bool,
    expectations: Option<Expectations<'a>>,
}

impl VersusCommand for DiffCommand<'_> {
    const COLUMNS: &'static str = "sample record reference copy change start end length to strand old letters features effect";
    const HAS_STRUCTURE: bool = true;
    /// With the number of a reference that is closer than the expected one.
    type Found = (Option<Diff>, Option<usize>);

    fn solve(
        &self,
        references: &References,
        record: Record,
        circle: &Circle,
    ) -> crate::Result<Self::Found> {
        Ok(match &self.expectations {
            Some(expectations) => expectations.diff(record, circle),
            None => (references.differ(record).diff(circle), None),
        })
    }

    fn print(
        &self,
        out: &mut OutputWriter,
        table: Option<&RowWriter>,
        references: &References,
        record: Record,
        found: Option<&Self::Found>,
    ) -> io::Result<()> {
        let diff = found.and_then(|(diff, _)| diff.as_ref());
        let Some(table) = table else {
            let write = |diff| references.write_diff_paf(out, record, diff, self.cigar_m);
            return diff.map_or(Ok(()), write);
        };
        references.rows(diff).iter().try_for_each(|row| {
            let effect = row.description.effects.join(",");
            let cells = vec![
                row.place.map(|(reference, _)| Cell::Name(&references.names()[reference])).into(),
                row.place.map(|(_, copy)| copy).into(),
                Cell::word(&row.change),
                row.range.as_ref().map(|range| range.start).into(),
                row.range.as_ref().map(|range| range.end).into(),
                row.length.into(),
                row.to.map(|(to, _)| to).into(),
                row.to.map(|(_, strand)| Cell::word(strand)).into(),
                letters(&row.description.old),
                letters(&row.letters),
                if row.range.is_some() {
                    Cell::Names(row.description.features.iter().map(String::as_bytes).collect())
                } else {
                    Cell::None
                },
                letters(effect.as_bytes()),
            ];
            table.row(out, record, cells)
        })
    }

    fn events((diff, _): &Self::Found) -> Vec<(&Diff, Option<String>)> {
        diff.iter().map(|diff| (diff, None)).collect()
    }
}

/// Whether a record is one of many in FASTQ, or has the many tiny gaps of a sequencer's errors.
fn looks_like_read(record: Record, diff: Option<&Diff>) -> bool {
    const MANY: usize = 20;
    let sample = record.sample();
    let events = diff.map_or(&[][..], |diff| &diff.events);
    let is_tiny_gap = |event: &&crate::Event| {
        matches!(event.change, Change::Insertion | Change::Deletion) && event.length() <= 2
    };
    let gaps = events.iter().filter(is_tiny_gap).count();
    sample.format() == Format::Fastq && sample.records().len() >= MANY && !events.is_empty()
        || gaps >= MANY / 2 && 3 * gaps >= events.len() && 500 * gaps as u64 >= record.len()
}

pub fn run(args: &DiffArgs) -> Result<bool> {
    if args.min_length.is_some() && args.versus.format == VersusFormat::Paf {
        bail!("--min-length chooses among changes, and --format paf has only alignments");
    }
    let (references, plot) = args.versus.open(args.expect.as_deref())?;
    let references = references.min_length(args.min_length.unwrap_or(0));
    let expectations =
        args.expect.as_ref().map(|path| Expectations::read(&references, path)).transpose()?;
    let command = DiffCommand { cigar_m: args.versus.cigar_m, expectations };
    let mut has_reads = false;
    let mut all_pass = true;
    let mut unrelated = Tally::default();
    let all_have_records = args.versus.run(&command, &references, plot, args.check, |record, path, found| {
        let diff = found.and_then(|(diff, _)| diff.as_ref());
        all_pass &= diff.is_some_and(Diff::is_as_designed);
if let Some(expectations) = &command.expectations {
expectations.note(record, path, found.and_then(|&(_, closer)| closer));
}
if !has_reads && looks_like_read(record, diff) {
has_reads = true;
log::warn!("{}: looks like a raw read, whose errors each get a row; diff wants an assembly or a consensus", record_place(record, path));
}
        unrelated.add_if(diff.is_none(), record, path);
    })?;
    if matches!(args.versus.format, VersusFormat::Paf | VersusFormat::Vcf) {
        unrelated.warn("unrelated to every reference, and so without rows");
    }
    all_pass &= command.expectations.is_none_or(Expectations::finish);
    Ok(!args.check || all_pass && all_have_records)
}
