//! `slpcpm diff`.

use std::io;

use anyhow::Result;

use super::versus::{Versus, VersusCommand, VersusFormat};
use crate::cli::output::OutputWriter;
use crate::cli::table::{Cell, RowWriter};
use crate::files::References;
use crate::files::names::Tally;
use crate::{Change, Circle, Diff, Record};

#[derive(clap::Args)]
#[command(after_help = "\
It names the events that a person would: substitutions, deletions, insertions, replacements,
duplications, inversions, moves and multimers. Positions are the reference's, and count from 0.

Examples:
  slpcpm diff design.gb clones.fa --plot clones.svg
  slpcpm diff design.gb clone.fa --iupac --check
  slpcpm diff reference.fa contigs.fa --trim --format vcf")]
pub struct DiffArgs {
    /// Exit with 1 unless every row is `none` or `fill`
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    versus: Versus,
}

fn letters(letters: &[u8]) -> Cell<'_> {
    if letters.is_empty() { Cell::None } else { Cell::Name(letters) }
}

impl VersusCommand for DiffArgs {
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
        out: &mut OutputWriter,
        table: Option<&RowWriter>,
        references: &References,
        record: Record,
        found: Option<&Self::Found>,
    ) -> io::Result<()> {
        let diff = found.and_then(Option::as_ref);
        let Some(table) = table else {
            let write = |diff| references.write_diff_paf(out, record, diff, self.versus.cigar_m);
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

    fn events(found: &Self::Found) -> Vec<(&Diff, Option<String>)> {
        found.iter().map(|diff| (diff, None)).collect()
    }
}

pub fn run(args: &DiffArgs) -> Result<bool> {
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
    if matches!(args.versus.format, VersusFormat::Paf | VersusFormat::Vcf) {
        unrelated.warn("unrelated to every reference, and so without rows");
    }
    Ok(!args.check || all_pass && all_have_records)
}
