//! `slpcpm diff`.

use std::io;

use anyhow::Result;

use super::records::Tally;
use super::rows::{Cell, Table};
use super::versus::{Command, Format, Versus};
use crate::cli::output::Writer;
use crate::files::References;
use crate::{Change, Circle, Diff, Record};

#[derive(clap::Args)]
#[command(after_help = "\
It names the events that a person would: substitutions, deletions, insertions, replacements,
duplications, inversions, moves and multimers. Positions are the reference's, and count from 0.

Examples:
  slpcpm diff design.gb clones.fa --plot clones.svg
  slpcpm diff design.gb clone.fa --iupac --check
  slpcpm diff reference.fa contigs.fa --trim --format vcf")]
pub struct Args {
    /// Exit with 1 unless every row is `none` or `fill`
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    versus: Versus,
}

fn letters(letters: &[u8]) -> Cell<'_> {
    if letters.is_empty() { Cell::None } else { Cell::Name(letters) }
}

impl Command for Args {
    const COLUMNS: &str = "sample record reference copy change start end length to strand old letters features effect";
    const HAS_STRUCTURE: bool = true;
    type Found = Option<Diff>;

    fn solve(
        &self,
        references: &References,
        record: Record,
        circle: &Circle,
    ) -> crate::Result<Self::Found> {
        Ok(references.differ(record).diff(circle))
    }

    fn print(
        &self,
        out: &mut Writer,
        table: Option<&Table>,
        references: &References,
        record: Record,
        found: Option<&Self::Found>,
    ) -> io::Result<()> {
        let (table, diff) = match (table, found.and_then(Option::as_ref)) {
            (Some(table), Some(diff)) => (table, diff),
            (Some(table), None) => {
                return table.row(
                    out,
                    record,
                    vec![Cell::None, Cell::None, Cell::word("unrelated")],
                );
            }
            (None, Some(diff)) => {
                return references.write_diff_paf(out, record, diff, self.versus.cigar_m);
            }
            (None, None) => return Ok(()),
        };
        let reference = || Cell::Name(&references.names()[diff.reference]);
        if diff.copies > 1 {
            let cells = vec![
                reference(),
                1.into(),
                Cell::word("multimer"),
                Cell::None,
                Cell::None,
                diff.copies.into(),
            ];
            table.row(out, record, cells)?;
        } else if diff.events.is_empty() {
            table.row(out, record, vec![reference(), 1.into(), Cell::word("none")])?;
        }
        for (event, description) in diff.events.iter().zip(references.describe(diff)) {
            let effect = description.effects.join(",");
            let cells = vec![
                reference(),
                event.copy.into(),
                Cell::word(event.change),
                event.range.start.into(),
                event.range.end.into(),
                event.length().into(),
                event.to.map(|(to, _)| to).into(),
                event.to.map(|(_, strand)| Cell::word(strand)).into(),
                letters(&description.old),
                letters(&event.letters),
                Cell::Names(&description.features),
                letters(effect.as_bytes()),
            ];
            table.row(out, record, cells)?;
        }
        Ok(())
    }

    fn events(found: &Self::Found) -> Vec<(&Diff, Option<String>)> {
        found.iter().map(|diff| (diff, None)).collect()
    }
}

pub fn run(args: &Args) -> Result<bool> {
    let is_as_designed = |diff: &Diff| {
        diff.copies == 1 && diff.events.iter().all(|event| event.change == Change::Fill)
    };
    let mut all_pass = true;
    let mut unrelated = Tally::default();
    let all_have_records = args.versus.run(args, args.check, |record, path, found| {
        let diff = found.and_then(Option::as_ref);
        all_pass &= diff.is_some_and(is_as_designed);
        unrelated.add_if(diff.is_none(), record, path);
    })?;
    if matches!(args.versus.format, Format::Paf | Format::Vcf) {
        unrelated.warn("unrelated to every reference, and so without rows");
    }
    Ok(!args.check || all_pass && all_have_records)
}
