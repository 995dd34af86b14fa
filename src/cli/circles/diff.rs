//! `slpcpm diff`.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::versus::{Versus, VersusFormat};
use crate::cli::outputs::Outputs;
use crate::cli::table::{Cell, cells};
use crate::files::names::{Tally, record_place};
use crate::files::{DiffRow, Expectations, References};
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

fn print_row(
    outputs: &mut Outputs,
    references: &References,
    record: Record,
    row: &DiffRow,
) -> Result<()> {
    let DiffRow { change, range, letters, description, .. } = row;
    let (reference, copy) =
        row.place.map(|(own, copy)| (&references.names()[own][..], copy)).unzip();
    let (start, end) = range.as_ref().map(|range| (range.start, range.end)).unzip();
    let (to, strand) = row.to.unzip();
    let features = description.features.iter().map(String::as_bytes);
    let features = range.as_ref().map(|_| Cell::Names(features.collect()));
    let effect = description.effects.join(",");
    let [old, letters, effect] =
        [&description.old, letters, effect.as_bytes()].map(|own| (!own.is_empty()).then_some(own));
    let place = cells![reference, copy, Cell::text(change), start, end, row.length, to, strand];
    outputs.row(Cell::after(record, place).chain(cells![old, letters, features, effect]))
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

pub fn run(args @ DiffArgs { versus, .. }: &DiffArgs) -> Result<bool> {
    const COLUMNS: &str = "sample record reference copy change start end length to strand old letters features effect";
    if args.min_length.is_some() && versus.format == VersusFormat::Paf {
        bail!("--min-length chooses among changes, and --format paf has only alignments");
    }
    let (references, mut outputs) = versus.open(args.expect.as_deref(), COLUMNS)?;
    outputs.reads_all = args.check;
    let references = references.min_length(args.min_length.unwrap_or(0));
    let expectations =
        args.expect.as_ref().map(|path| Expectations::read(&references, path)).transpose()?;
    let solve = |record: Record, circle: &Circle| {
        Ok(match &expectations {
            Some(expectations) => expectations.diff(record, circle),
            None => (references.differ(record).diff(circle), None),
        })
    };
    let mut has_reads = false;
    let mut all_pass = true;
    let mut unrelated = Tally::default();
    let print = |outputs: &mut Outputs, record: Record, path: &Path, found: Option<_>| {
        let (diff, closer): (Option<Diff>, _) = found.unwrap_or_default();
        all_pass &= diff.as_ref().is_some_and(Diff::is_as_designed);
        expectations.iter().for_each(|own| own.note(record, path, closer));
        if !has_reads && looks_like_read(record, diff.as_ref()) {
            has_reads = true;
            log::warn!(
                "{}: looks like a raw read, whose errors each get a row; diff wants an assembly or a consensus",
                record_place(record, path)
            );
        }
        unrelated.add_if(diff.is_none() && !versus.prints_table(), record, path);
        if versus.prints_table() {
            let rows = references.rows(diff.as_ref());
            rows.iter().try_for_each(|row| print_row(outputs, &references, record, row))?;
        } else if let (VersusFormat::Paf, Some(diff)) = (versus.format, &diff) {
            outputs
                .print(|out| Ok(references.write_diff_paf(out, record, diff, versus.cigar_m)?))?;
        }
        Ok(Vec::from_iter(diff.map(|diff| (diff, None))))
    };
    let all_have_records = versus.run(&references, outputs, true, solve, print)?;
    unrelated.warn("unrelated to every reference, and so without rows");
    all_pass &= expectations.is_none_or(Expectations::finish);
    Ok(!args.check || all_pass && all_have_records)
}
