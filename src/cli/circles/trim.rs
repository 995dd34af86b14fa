//! `slpcpm trim`.

use std::path::PathBuf;

use anyhow::Result;

use super::records::{self, CircleFile, Files};
use super::report::Outputs;
use crate::cli::choices::{CIRCULAR_TEXT, of};
use crate::cli::input::Flye;
use crate::cli::table::Cell;
use crate::files::{Circles, Trimming, names};
use crate::{CircularText, Threshold, Trimmer};

#[derive(clap::Args)]
#[command(after_help = "\
Assemblers often write a circle with its beginning again at its end, or twice over. Every record is
written: cut to one turn, or else whole. A linear contig with a repeat at both ends looks the same.

Examples:
  slpcpm trim contigs.fa -o circles.fa --report cuts.tsv
  slpcpm trim assembly.fa --circular-text tagged -k 10%")]
pub struct TrimArgs {
    /// The most edits of an overlap: a number, or a percentage of its length
    #[arg(short, long = "edits", default_value_t = Threshold::OVERLAP, allow_negative_numbers = true)]
    k: Threshold,
    /// The shortest overlap that is cut off
    #[arg(long, value_name = "N", default_value_t = Trimmer::MIN_OVERLAP)]
    min_overlap: u64,
    /// The shortest circle. A record that repeats a shorter unit is left whole
    #[arg(long, value_name = "L", default_value_t = Trimmer::MIN_LENGTH)]
    min_length: u64,
    /// Which records are trimmed [default: all]
    #[arg(long, value_parser = of(&CIRCULAR_TEXT[1..]))]
    circular_text: Option<CircularText>,
    #[command(flatten)]
    flye: Flye,
    /// The FASTA file to write [default: standard output]
    #[arg(short, long, value_name = "OUT.fa")]
    output: Option<PathBuf>,
    /// Write each record's two lengths, their ratio and the overlap's edits
    #[arg(long, value_name = "FILE.tsv")]
    report: Option<PathBuf>,
    /// Replace the output files if they exist
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    files: Files,
}

impl TrimArgs {
    fn circular_text(&self) -> CircularText {
        self.flye.circular_text(self.circular_text).unwrap_or(CircularText::All)
    }
}

pub fn run(args: &TrimArgs) -> Result<()> {
    const HEADER: &str = "sample record length trimmed_length turns edits";

    let inputs = args.files.checked(args.flye.paths(), &[&args.output, &args.report])?;
    let mut outputs =
        Outputs::new(args.output.as_deref(), args.report.as_deref(), HEADER, args.force, &inputs)?;
    let trimmer = Trimmer::within(args.k).min_overlap(args.min_overlap).min_length(args.min_length);
    let mut trimming = Trimming::new(trimmer, args.circular_text());
    let mut circular_records = 0;
    for loaded in args.files.load(false, Some(&args.flye), None) {
        let CircleFile { path, archive, .. } = loaded?;
        let prints_rows = args.output.as_deref().is_none_or(names::is_stdin);
        let progress = records::progress(path, prints_rows);
        trimming.each(Circles::new(&archive, path, &progress), |record, letters, edits| {
            circular_records += usize::from(args.circular_text().applies_to(record));
            let hundredths = (100 * record.len()).checked_div(letters.len() as u64);
            let turns = hundredths.map(|all| Cell::word(format!("{}.{:02}", all / 100, all % 100)));
            let cells = vec![
                record.len().into(),
                (letters.len() as u64).into(),
                turns.into(),
                edits.into(),
            ];
            outputs.write(record, |out| records::write_fasta(out, path, record, letters), cells)
        })?;
    }
    outputs.finish()?;
    trimming.warn();
    if circular_records == 0 && args.circular_text() == CircularText::Tagged {
        log::warn!("no header says that its record is circular, so none was trimmed");
    }
    Ok(())
}
