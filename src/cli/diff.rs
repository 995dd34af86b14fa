//! `slpcpm diff`.

use std::path::PathBuf;

use anyhow::{Result, bail};

use super::choices::cigar_style;
use super::messages::note;
use super::versus::{Versus, VersusFormat};
use crate::files::Input;
use crate::formats::table::Row as _;
use crate::formats::{VcfVersion, paf};
use crate::tasks::diff::{Expected, Options, Row, Task};

#[derive(clap::Args)]
#[command(after_help = "\
Each row is one event: a substitution, deletion, insertion, replacement, duplication, inversion,
move or multimer. What a contig does not reach is `uncovered`. Positions are the reference's, and
count from 0.

Examples:
  slpcpm diff design.gb clones.fa --plot clones.svg
  slpcpm diff design.gb clone.fa --check
  slpcpm diff designs.gb plate/ --expect plate.csv --check
  slpcpm diff reference.fa contigs.fa --format vcf")]
pub struct DiffArgs {
    /// Exit with 1 unless every row is `none`, `fill` or `overlap`, and every record agrees with --expect
    #[arg(long)]
    check: bool,
    /// A table of each record's or sample's name, and the reference that it is meant to be
    #[arg(long, value_name = "SHEET")]
    expect: Option<PathBuf>,
    /// Show only the changes whose range or letters are at least N long
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    min_length: Option<u64>,
    #[command(flatten)]
    versus: Versus,
}

pub fn run(DiffArgs { check, expect, min_length, versus }: DiffArgs, base: Input) -> Result<bool> {
    if min_length.is_some() && versus.format == VersusFormat::Paf {
        bail!("--min-length chooses among changes, and --format paf has only alignments");
    }
    let (mut outputs, input) = versus.open(base, expect.clone(), Row::COLUMNS)?;
    outputs.reads_all = check;
    let options = Options {
        input,
        iupac: versus.iupac.or(Options::default().iupac),
        overlaps: versus.trim.overlaps(),
        min_length: min_length.unwrap_or_default(),
        expected: expect.map(Expected::Sheet),
        ..Options::default()
    };
    let task = Task::new((&versus.reference).into(), options)?;
    let references = task.references();
    let mut collector = versus.collector(references, VcfVersion::Structural);
    let summary = task.run(&versus.files.sources(), |clone| {
        if versus.format == VersusFormat::Paf {
            outputs.begin_record(clone.record);
        }
        if versus.prints_table() {
            clone.rows().iter().try_for_each(|row| outputs.row(row.cells()))?;
        } else if let (VersusFormat::Paf, Some(diff)) = (versus.format, &clone.diff) {
            let style = cigar_style(versus.cigar_m);
            outputs
                .print(|out| Ok(paf::write_diff(out, references, clone.record, diff, style)?))?;
        }
        collector.add(clone.record, clone.diff.as_ref().map(|diff| (diff, None)).as_slice())
    })?;
    collector.finish(outputs)?;
    if let Some(records) = summary.unrelated.filter(|_| !versus.prints_table()) {
        note("warning", format!("{records}: unrelated to every reference, and so without rows"));
    }
    Ok(!check || summary.is_as_designed)
}
