//! `slpcpm compare`.

use std::num::NonZeroU64;

use anyhow::Result;

use super::choices::cigar_style;
use super::versus::{Versus, VersusFormat};
use crate::files::Input;
use crate::formats::table::Row as _;
use crate::formats::{VcfVersion, paf};
use crate::tasks::compare::{Options, Row, Task};
use crate::{Comparison, Threshold};

#[derive(clap::Args)]
#[command(after_help = "\
A record's distance is the fewest edits between all of it and all of the reference, over every
rotation of both strands. For deletions, inversions and other events, see `slpcpm diff`.

Examples:
  slpcpm compare designed.gb clones.fa
  slpcpm compare designed.gb clone.fa -k 0 --check
  slpcpm compare references.fa genomes.slp --all")]
pub struct CompareArgs {
    /// The most edits: a number, or a percentage of the reference's length [default: 30%]
    #[arg(short, long = "edits", value_name = "K", allow_negative_numbers = true)]
    k: Option<Threshold>,
    /// Compare each record with every reference, not only with the closest
    #[arg(long)]
    all: bool,
    /// The most copies of a reference that a record is compared with; 1 gives the plain distance
    #[arg(long, value_name = "N", default_value_t = Options::default().max_copies)]
    max_copies: NonZeroU64,
    /// Exit with 1 unless every record is within K of some reference
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    versus: Versus,
}

/// What the plot says of a record.
fn note(&Comparison { edits, copies, .. }: &Comparison) -> String {
    let copies = if copies > 1 { format!(", {copies} copies") } else { String::new() };
    format!("{edits} edit{}{copies}", if edits == 1 { "" } else { "s" })
}

pub fn run(
    CompareArgs { k, all, max_copies, check, versus }: CompareArgs,
    base: Input,
) -> Result<bool> {
    let (mut outputs, input) = versus.open(base, None, Row::COLUMNS)?;
    outputs.reads_all = check;
    let events = versus.format == VersusFormat::Vcf || versus.plot.is_some();
    let options = Options {
        input,
        k,
        iupac: versus.iupac.or(Options::default().iupac),
        max_copies,
        overlaps: versus.trim.overlaps(),
        all,
        events,
    };
    let task = Task::new((&versus.reference).into(), options)?;
    let references = task.references();
    let mut collector = versus.collector(references, VcfVersion::Literal);
    let are_within = task.run(&versus.files.sources(), |compared| {
        if versus.format == VersusFormat::Paf {
            outputs.begin_record(compared.record);
        }
        if versus.prints_table() {
            compared.rows().iter().try_for_each(|row| outputs.row(row.cells()))?;
        }
        for (found, _) in compared.within.iter().filter(|_| versus.format == VersusFormat::Paf) {
            let style = cigar_style(versus.cigar_m);
            outputs.print(|out| {
                Ok(paf::write_comparison(out, references, compared.record, found, style)?)
            })?;
        }
        let diffs = compared
            .within
            .iter()
            .filter_map(|(found, diff)| Some((diff.as_ref()?, Some(note(found)))));
        collector.add(compared.record, &diffs.collect::<Vec<_>>())
    })?;
    collector.finish(outputs)?;
    Ok(!check || are_within)
}
