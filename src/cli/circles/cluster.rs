//! `slpcpm cluster`.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Context, Result};

use super::{records, rows};
use crate::cli::input::Reading;
use crate::cli::output::Output;
use crate::cli::progress::Progress;
use crate::files::input::check_present;
use crate::{Circle, Member, Record, Threshold};

const HEADER: &str =
    "#sample\trecord\tlength\trepresentative_sample\trepresentative\tstrand\toffset\tedits";

#[derive(clap::Args)]
#[command(after_help = "\
Records are taken longest first. Each joins the closest representative within K, or becomes one.

Examples:
  slpcpm cluster plasmids.fa                        rotated duplicates
  slpcpm cluster viroids.fa -k 5% --representatives distinct.fa")]
pub struct Args {
    /// The records: archives, or any files that compress takes
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The most edits: a number, or a percentage of the representative's length
    #[arg(short, long = "edits", default_value = "0", allow_negative_numbers = true)]
    k: Threshold,
    /// Write the representatives, as they were and in the order of the input
    #[arg(long, value_name = "OUT.fa")]
    representatives: Option<PathBuf>,
    /// Replace that file if it exists
    #[arg(short, long)]
    force: bool,
    #[command(flatten, next_help_heading = "Files that are not archives")]
    reading: Reading,
}

fn cluster(circles: &[(&Path, Record)], k: Threshold) -> Result<Vec<Member>> {
    let lengths: Vec<u64> = circles.iter().map(|(_, record)| record.len()).collect();
    let progress = Progress::fraction("clustering".into());
    let loaded = AtomicUsize::new(0);
    let load = |index: usize| {
        progress
            .set_fraction((loaded.fetch_add(1, Relaxed) as f64 / lengths.len() as f64).min(1.0));
        Circle::from_record(circles[index].1)
    };
    Circle::cluster(&lengths, load, k).map_err(|error| {
        // Every limit is on length.
        let longest = circles.iter().max_by_key(|(_, record)| record.len());
        match (error, longest) {
            (error @ crate::Error::Limit(_), Some(&(path, record))) => {
                anyhow::Error::from(error).context(records::place(path, record))
            }
            (error, _) => error.into(),
        }
    })
}

pub fn run(args: &Args) -> Result<()> {
    let inputs: Vec<&Path> = args.files.iter().map(PathBuf::as_path).collect();
    check_present(&inputs)?;
    let file =
        args.representatives.as_deref().map(|path| Output::apart_from(path, args.force, &inputs));
    let file = file.transpose()?;
    let texts = records::load(&args.files, args.reading, false).collect::<Result<Vec<_>>>()?;
    let all = || {
        texts
            .iter()
            .flat_map(|(path, archive)| archive.records().map(move |record| (*path, record)))
    };
    let circles: Vec<_> = all().filter(|(_, record)| !record.is_empty()).collect();
    let members = cluster(&circles, args.k)?;

    if let Some(mut file) = file {
        for (index, &(path, record)) in circles.iter().enumerate() {
            if members[index].representative == index {
                let letters = record
                    .extract(0..record.len())
                    .with_context(|| records::place(path, record))?;
                file.offer(|out| records::write_fasta(out, path, record, &letters))?;
            }
        }
        file.finish()?;
    }
    let mut members = members.iter();
    Output::stdout().write(|out| {
        writeln!(out, "{HEADER}")?;
        for (_, record) in all() {
            rows::names(out, record)?;
            write!(out, "\t{}\t", record.len())?;
            if record.is_empty() {
                writeln!(out, ".\t.\t.\t.\t.")?;
                continue;
            }
            let Member { representative, turn, edits, .. } =
                members.next().expect("one for each circle");
            rows::names(out, circles[*representative].1)?;
            writeln!(out, "\t{}\t{}\t{edits}", turn.strand, turn.offset)?;
        }
        Ok(())
    })
}
