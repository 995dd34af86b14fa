//! `slpcpm compare`.

use anyhow::Result;

use super::versus::{Versus, VersusFormat};
use crate::cli::input::switched_off;
use crate::cli::outputs::Outputs;
use crate::cli::table::{Cell, cells};
use crate::files::References;
use crate::files::names::Tally;
use crate::{Circle, Comparison, Diff, Record, Threshold};

#[derive(clap::Args)]
#[command(after_help = "\
A record's distance is the fewest edits between all of it and all of the reference, over every
rotation of both strands. For the events that a person would name, see `slpcpm diff`.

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
    /// The most copies of a reference that a record is taken for; 1 gives the plain distance
    #[arg(long, value_name = "N", default_value_t = Circle::MAX_COPIES)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..))]
    max_copies: u64,
    /// Exit with 1 unless every record is within K of some reference
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    versus: Versus,
}

#[derive(Default)]
struct Found {
    /// Those that are within k, in the order of their references, with their events if those are needed.
    within: Vec<(Comparison, Option<Diff>)>,
    /// Its length suggests a multimer of its closest reference, and its letters do not.
    is_false_multimer: bool,
}

impl CompareArgs {
    fn solve(
        &self,
        references: &References,
        record: Record,
        circle: &Circle,
    ) -> crate::Result<Found> {
        let circle = &circle.clone().without(switched_off()).max_copies(self.max_copies);
        let differ = references.differ(record);
        let compare = if self.versus.iupac { Circle::compare_iupac } else { Circle::compare };
        let needs_events = self.versus.format == VersusFormat::Vcf || self.versus.plot.is_some();
        let at_once = if self.all { 1 } else { differ.references().len() };
        let mut within = Vec::new();
        for (first, some) in differ.references().chunks(at_once).enumerate() {
            let Some(mut found) = compare(circle, some, self.k)? else { continue };
            found.reference += first;
            let events = needs_events.then(|| differ.literal(circle, &found));
            within.push((found, events));
        }
        let closest = within.iter().map(|(found, _)| (found.edits, found.copies)).min();
        let is_false_multimer = closest.is_some_and(|(edits, copies)| edits > 0 && copies > 1)
            && differ.diff(circle).is_none_or(|diff| diff.copies == 1);
        Ok(Found { within, is_false_multimer })
    }

    fn print(
        &self,
        outputs: &mut Outputs,
        references: &References,
        record: Record,
        found: &Found,
    ) -> Result<()> {
        let mut within = found.within.iter().map(|(found, _)| found).peekable();
        match self.versus.format {
            VersusFormat::Vcf => return Ok(()),
            VersusFormat::Paf => {
                let cigar_m = self.versus.cigar_m;
                return within.try_for_each(|found| {
                    outputs.print(|out| {
                        Ok(references.write_comparison_paf(out, record, found, cigar_m)?)
                    })
                });
            }
            _ if !self.all && within.peek().is_none() => {
                return outputs.row(Cell::after(record, cells![record.len()]));
            }
            _ => {}
        }
        for (number, reference) in references.differ(record).references().iter().enumerate() {
            let found = within.next_if(|found| found.reference == number);
            if self.all || found.is_some() {
                let len = reference.letters().len() as u64;
                let named = cells![record.len(), &references.names()[number][..], len];
                let rest = found.map(|found @ &Comparison { copies, turn, edits, .. }| {
                    let cigar = Cell::text(&found.cigar);
                    cells![copies, turn.strand, turn.offset, edits, found.identity(), cigar]
                });
                outputs.row(Cell::after(record, named).chain(rest.into_iter().flatten()))?;
            }
        }
        Ok(())
    }
}

/// What the plot says of a record.
fn note(Comparison { edits, copies, .. }: Comparison) -> String {
    let copies = if copies > 1 { format!(", {copies} copies") } else { String::new() };
    format!("{edits} edit{}{copies}", if edits == 1 { "" } else { "s" })
}

pub fn run(args @ CompareArgs { versus, .. }: &CompareArgs) -> Result<bool> {
    const COLUMNS: &str =
        "sample record length reference reference_length copies strand offset edits identity cigar";
    let (references, mut outputs) = versus.open(None, COLUMNS)?;
    outputs.reads_all = args.check;
    let mut all_pass = true;
    let mut past_k = Tally::default();
    let mut false_multimers = Tally::default();
    let solve = |record: Record, circle: &Circle| args.solve(&references, record, circle);
    let all_have_records =
        versus.run(&references, outputs, false, solve, |outputs, record, path, found| {
            let found = found.unwrap_or_default();
            all_pass &= !found.within.is_empty();
            past_k.add_if(!record.is_empty() && found.within.is_empty(), record, path);
            false_multimers.add_if(found.is_false_multimer, record, path);
            args.print(outputs, &references, record, &found)?;
            let events = |(found, diff): (_, Option<_>)| Some((diff?, Some(note(found))));
            Ok(found.within.into_iter().filter_map(events).collect())
        })?;
    false_multimers.warn("probably not a multimer, though its length gives it several copies; `slpcpm diff` says what it is");
    let rows = if versus.prints_table() { "" } else { ", and so no rows" };
    past_k.warn(&format!("no reference within k{rows}; `slpcpm diff` needs no k"));
    Ok(!args.check || all_pass && all_have_records)
}
