//! `slpcpm trim`.

use anyhow::Result;

use super::records::{self, CircleFile};
use super::rewrite::Rewrite;
use crate::cli::fasta;
use crate::cli::table::cells;
use crate::files::{Circles, Trimming};
use crate::{Threshold, Trimmer};

#[derive(clap::Args)]
#[command(after_help = "\
Assemblers often write a circle with its beginning again at its end, or twice over. Every record is
written: cut to one turn, or else whole. A linear contig with a repeat at both ends looks the same.

Examples:
  slpcpm trim contigs.fa -o circles.fa --report cuts.tsv
  slpcpm trim assembly.fa --circular-text tagged -k 10%")]
pub struct TrimArgs {
    /// The most edits of an overlap: a number, or a percentage of its length
    #[arg(short, long = "edits", default_value_t = Trimmer::EDITS, allow_negative_numbers = true)]
    k: Threshold,
    /// The shortest overlap that is cut off
    #[arg(long, value_name = "N", default_value_t = Trimmer::MIN_OVERLAP)]
    min_overlap: u64,
    /// The shortest circle. A record that repeats a shorter unit is left whole
    #[arg(long, value_name = "L", default_value_t = Trimmer::MIN_LENGTH)]
    min_length: u64,
    #[command(flatten)]
    rewrite: Rewrite,
}

pub fn run(args @ TrimArgs { rewrite, .. }: &TrimArgs) -> Result<()> {
    let mut rewriter = rewrite.open(None, "sample record length trimmed_length turns edits")?;
    let trimmer = Trimmer::within(args.k).min_overlap(args.min_overlap).min_length(args.min_length);
    let mut trimming = Trimming::new(trimmer, rewrite.circular_text());
    for loaded in rewrite.files.load(false, Some(&rewrite.flye), None) {
        let CircleFile { path, archive, .. } = loaded?;
        let progress = records::progress(path);
        trimming.each(Circles::new(&archive, path, &progress), |record, letters, edits| {
            let len = letters.len() as u64;
            let turns = (100 * record.len()).checked_div(len).map(|all| all as f64 / 100.0);
            let write = |out: &mut _| fasta::write_as(out, record, path, letters);
            rewriter.write(record, write, cells![record.len(), len, turns, edits])
        })?;
    }
    rewriter.finish("trimmed")?;
    trimming.warn();
    Ok(())
}
