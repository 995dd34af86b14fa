//! `slpcpm cluster`.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Context, Result};

use super::records::{Files, SUGGEST_TRIM};
use crate::cli::fasta;
use crate::cli::input::switched_off;
use crate::cli::outputs::SideFile;
use crate::cli::progress::Progress;
use crate::cli::table::{Cell, RowFormat, cells};
use crate::files::names::{Tally, record_place};
use crate::{Circle, CircularText, Member, Record, Threshold, Trimmer};

#[derive(clap::Args)]
#[command(after_help = "\
Records are taken longest first. Each joins the closest representative within K, or becomes one.

Examples:
  slpcpm cluster plasmids.fa                        rotated duplicates
  slpcpm cluster viroids.fa -k 5% --representatives distinct.fa")]
pub struct ClusterArgs {
    /// The most edits: a number, or a percentage of the representative's length
    #[arg(short, long = "edits", default_value = "0", allow_negative_numbers = true)]
    k: Threshold,
    /// Write the representatives, as they were and in the order of the input
    #[arg(long, value_name = "OUT.fa")]
    representatives: Option<PathBuf>,
    /// Replace that file if it exists
    #[arg(short, long)]
    force: bool,
    /// First cut each record that ends with its own beginning to one turn
    #[arg(long)]
    trim: bool,
    #[command(flatten)]
    files: Files,
}

fn cluster(circles: &[(&Path, Record)], args: &ClusterArgs) -> Result<Vec<Member>> {
    let lengths: Vec<u64> = circles.iter().map(|(_, record)| record.len()).collect();
    // Each is read once to find its copies, and once more if it may have edits.
    let loads = lengths.len() * if args.k == 0.into() { 1 } else { 2 };
    let progress = Progress::steps("clustering", loads as u64);
    // For each circle, whether it is still to be looked at, and whether it needs trimming.
    let marks: Vec<_> = circles.iter().map(|_| [!args.trim, false].map(AtomicBool::new)).collect();
    let load = |index: usize| {
        progress.advance(1);
        let circle = Circle::from_record(circles[index].1)?.without(switched_off());
        let [is_new, overlaps] = &marks[index];
        overlaps.fetch_or(is_new.swap(false, Relaxed) && circle.repeats_its_beginning(), Relaxed);
        Ok(circle)
    };
    let members = Circle::cluster(&lengths, load, args.k);
    let mut overlapping = Tally::default();
    for (&(path, record), [_, overlaps]) in circles.iter().zip(&marks) {
        overlapping.add_if(overlaps.load(Relaxed), record, path);
    }
    overlapping.warn(SUGGEST_TRIM);
    members.map_err(|error| {
        // Every limit is on length.
        let longest = circles.iter().max_by_key(|(_, record)| record.len());
        match (error, longest) {
            (error @ crate::Error::Limit(_), Some(&(path, record))) => {
                anyhow::Error::from(error).context(record_place(record, path))
            }
            (error, _) => error.into(),
        }
    })
}

pub fn run(args: &ClusterArgs) -> Result<()> {
    let sides = [(SideFile::Representatives, &args.representatives)];
    let mut outputs = args.files.open(None, None, &sides, args.force)?;
    let trimming = args.trim.then(|| (Trimmer::default(), CircularText::All));
    let texts = args.files.load(false, None, trimming).collect::<Result<Vec<_>>>()?;
    let all =
        || texts.iter().flat_map(|text| text.archive.records().map(|record| (text.path, record)));
    let circles: Vec<_> = all().filter(|(_, record)| !record.is_empty()).collect();
    let members = cluster(&circles, args)?;

    outputs.side(SideFile::Representatives, |out| {
        for (index, &(path, record)) in circles.iter().enumerate() {
            if members[index].representative == index {
                let letters = record.extract(0..record.len());
                let letters = letters.with_context(|| record_place(record, path))?;
                fasta::write_as(out, record, path, &letters)?;
            }
        }
        Ok(out.flush()?)
    })?;
    let columns = "sample record length representative_sample representative strand offset edits";
    outputs.begin(RowFormat::text(columns));
    let mut members = members.iter();
    for (_, record) in all() {
        let member = (!record.is_empty()).then(|| members.next()).flatten();
        let rest =
            member.into_iter().flat_map(|&Member { representative, turn, edits, .. }| {
                Cell::after(circles[representative].1, cells![turn.strand, turn.offset, edits])
            });
        outputs.row(Cell::after(record, cells![record.len()]).chain(rest))?;
    }
    outputs.finish()
}
