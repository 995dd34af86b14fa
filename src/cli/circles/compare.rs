//! `slpcpm compare`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::ValueEnum;

use super::references::References;
use super::{records, rows};
use crate::cli::input::Reading;
use crate::cli::output::{ClosedPipe, Output, Writer};
use crate::files::input::check_present;
use crate::files::{Compared, RingPlot};
use crate::{Alphabet, Record, Threshold};

#[derive(clap::Args)]
#[command(after_help = "\
A record's distance is the fewest edits between all of it and all of the reference, over every
rotation of both strands.

Examples:
  slpcpm compare designed.gb clones.fa
  slpcpm compare designed.gb clone.fa -k 0 --check
  slpcpm compare reference.fa genomes.slp --format vcf --plot differences.svg")]
pub struct Args {
    /// A file of one or more references. Each record is compared with the closest
    #[arg(value_name = "REFERENCE")]
    reference: PathBuf,
    /// The records: archives, or any files that compress takes
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The most edits: a number, or a percentage of the reference's length [default: 30%]
    #[arg(short, long = "edits", value_name = "K", allow_negative_numbers = true)]
    k: Option<Threshold>,
    /// What to print
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// With --format paf, write M in place of = and X
    #[arg(long)]
    cigar_m: bool,
    /// Exit with 1 unless every record is within K
    #[arg(long)]
    check: bool,
    /// Draw the reference as a ring, with each record's differences round it
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Replace the file of --plot if it exists
    #[arg(short, long)]
    force: bool,
    #[command(flatten, next_help_heading = "Files that are not archives")]
    reading: Reading,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
enum Format {
    /// One row for each record
    #[default]
    Table,
    /// The same as one JSON object a line
    Json,
    /// The alignments, with the record as the query; a turned record is two rows
    Paf,
    /// The differences, in the reference's coordinates
    Vcf,
}

impl Args {
    fn print(&self, out: &mut Writer, record: Record, found: Option<&Compared>) -> Result<()> {
        match (self.format, found) {
            (Format::Table, _) => rows::table(out, record, found)?,
            (Format::Json, _) => rows::json(out, record, found)?,
            (Format::Paf, Some(found)) => found.write_paf(out, self.cigar_m)?,
            (Format::Vcf, Some(found)) => found.write_vcf(out)?,
            (Format::Paf | Format::Vcf, None) => {}
        }
        Ok(())
    }
}

pub fn run(args: &Args) -> Result<bool> {
    if args.cigar_m && args.format != Format::Paf {
        bail!("--cigar-m goes with --format paf");
    }
    let inputs: Vec<&Path> =
        [&args.reference].into_iter().chain(&args.files).map(PathBuf::as_path).collect();
    check_present(&inputs)?;
    let plot_file = args.plot.as_deref().map(|path| Output::apart_from(path, args.force, &inputs));
    let mut plot = plot_file.transpose()?.map(|file| (RingPlot::default(), file));
    let references = References::read(&args.reference, args.reading)?;

    let mut stdout = Output::stdout();
    let mut past_k = 0;
    for (number, text) in records::load(&args.files, args.reading, references.is_dna).enumerate() {
        let (path, archive) = text?;
        let other = archive
            .samples()
            .find(|sample| sample.alphabet() != Alphabet::Nucleotide && sample.size() > 0);
        if let Some(sample) = other.filter(|_| args.format == Format::Vcf) {
            bail!(
                "{}: is not read as nucleotides, which are all that VCF can hold",
                crate::files::vet::place(sample, path)
            );
        }
        stdout.offer(|out| match args.format {
            Format::Table if number == 0 => Ok(out.write_all(rows::HEADER.as_bytes())?),
            Format::Vcf if number == 0 => Ok(Compared::write_vcf_header(out, references.named())?),
            _ => Ok(()),
        })?;
        let compare = |record: Record, circle: &crate::Circle| {
            circle.compare(references.for_record(record), args.k)
        };
        records::each(path, &archive, true, compare, |record, result| {
            let found = result.as_ref().and_then(|(circle, comparison)| {
                let comparison = comparison.as_ref()?;
                let reference = &references.for_record(record)[comparison.reference];
                Some(Compared {
                    record,
                    circle,
                    comparison,
                    reference,
                    reference_name: &references.names[comparison.reference],
                })
            });
            past_k += usize::from(found.is_none());
            stdout.offer(|out| args.print(out, record, found.as_ref()))?;
            match &mut plot {
                Some((plot, _)) => plot.add(found.as_ref()),
                None if stdout.is_closed() && !args.check => bail!(ClosedPipe),
                None => {}
            }
            Ok(())
        })?;
        // Nothing was shown to be right, so a check must not pass.
        if args.check && archive.records().len() == 0 {
            past_k += 1;
        }
    }
    if let Some((plot, mut file)) = plot {
        file.offer(|out| Ok(plot.write(out)?))?;
        file.finish()?;
    }
    stdout.finish()?;
    if past_k > 0 && matches!(args.format, Format::Paf | Format::Vcf) {
        log::warn!("records with no reference within k, and so no rows: {past_k}");
    }
    Ok(!args.check || past_k == 0)
}
