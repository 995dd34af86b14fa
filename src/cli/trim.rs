//! `slpcpm trim`.

use anyhow::Result;

use super::rewrite::{self, Rewrite};
use crate::files::Input;
use crate::formats::table::Row as _;
use crate::tasks::trim::{self, Options, Row};
use crate::{Threshold, Trimmer};

#[derive(clap::Args)]
#[command(after_help = "\
Assemblers often write a circle with its beginning again at its end, or twice over. Every record is
written: cut to one copy, or else whole. A linear contig with a repeat at both ends looks the same.

Examples:
  slpcpm trim contigs.fa -o circles.fa --report cuts.tsv
  slpcpm trim assembly.fa --circular-text tagged -k 10%")]
pub struct TrimArgs {
    /// The most edits of an overlap: a number, or a percentage of its length [default: 5%, or
    /// failing that 15%]
    #[arg(short, long = "edits", allow_negative_numbers = true)]
    k: Option<Threshold>,
    /// The shortest overlap that is cut off
    #[arg(long, value_name = "N", default_value_t = Trimmer::MIN_OVERLAP)]
    min_overlap: u64,
    /// The length of the shortest circle. A record that repeats a shorter unit is left whole
    #[arg(long, value_name = "L", default_value_t = Trimmer::MIN_LENGTH)]
    min_length: u64,
    #[command(flatten)]
    rewrite: Rewrite,
}

pub fn run(TrimArgs { k, min_overlap, min_length, rewrite }: TrimArgs, base: Input) -> Result<()> {
    let (mut outputs, input) = rewrite.open(base, None, Row::COLUMNS)?;
    let trimmer = k
        .map_or_else(Trimmer::default, Trimmer::within)
        .min_overlap(min_overlap)
        .min_length(min_length);
    let options =
        Options { input, trimmer, topology: rewrite.topology(), genbank: rewrite.is_genbank()? };
    let result = trim::run(&rewrite.files.sources(), &options, |row| {
        rewrite::write(&mut outputs, &row, |out| row.write(out))
    });
    rewrite::finish(outputs, result)
}
