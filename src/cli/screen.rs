//! `slpcpm screen`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};

use super::choices::{SCREENED, of, percentage};
use super::outputs::SideFile;
use super::queries::Queries;
use crate::files::Input;
use crate::formats::fasta;
use crate::formats::names::{cell, word};
use crate::formats::table::{Row, RowFormat};
use crate::tasks::screen::{CoverageRow, HitRow, Options, Task};
use crate::{Coverage, ScreenBy, Threshold};

#[derive(clap::Args)]
#[command(
    override_usage = "slpcpm screen [OPTIONS] <PATTERN> <TEXT>...\n       slpcpm screen [OPTIONS] -p <STRING> <TEXT>...\n       slpcpm screen [OPTIONS] --pattern-list <FILE> <TEXT>...",
    after_help = "\
Parts of a pattern are aligned anywhere in a sample, on both strands. A protein is aligned with all six
frames, or with protein samples. Aligning is a heuristic, which needs an exact match of 11 or 16 bases, or
of 5 residues. Coverage does not prove that the pieces are one molecule.

Examples:
  slpcpm screen plasmid.gb genomes.slp --min-coverage 80 --plot carriers.svg
  slpcpm screen alleles.fa genomes.slp --format hits --sequences found.fa
  slpcpm screen proteins.faa genomes.slp --min-identity 60 --format matrix
  slpcpm screen gene.fa viruses.fa --by record"
)]
pub struct ScreenArgs {
    /// The least identity of an alignment, as a percentage [default: 80]
    #[arg(long, value_name = "I", value_parser = percentage, allow_negative_numbers = true)]
    min_identity: Option<f64>,
    /// Print a row only for a sample or hit that covers at least this percentage of a pattern
    #[arg(long, value_name = "P", default_value_t = Options::default().min_coverage, value_parser = percentage, allow_negative_numbers = true)]
    min_coverage: f64,
    /// Another way to give the least identity: -k 5% is --min-identity 95
    #[arg(
        short,
        long = "edits",
        value_name = "K%",
        allow_negative_numbers = true,
        conflicts_with = "min_identity"
    )]
    k: Option<Threshold>,
    /// What gets a row of its own
    #[arg(long, value_parser = of(SCREENED), default_value = "sample")]
    by: ScreenBy,

    /// What to print
    #[arg(long, value_enum, default_value_t)]
    format: ScreenFormat,
    /// Write each hit's letters, on the pattern's strand
    #[arg(long, value_name = "FILE.fa")]
    sequences: Option<PathBuf>,
    /// Draw which parts of one pattern each sample holds, or the coverages of several as a heat map
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Replace the files of --sequences and --plot if they exist
    #[arg(short, long)]
    force: bool,

    #[command(flatten)]
    queries: Queries,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
enum ScreenFormat {
    /// One row for each pattern and sample with enough coverage
    #[default]
    Table,
    /// The table's rows, as one JSON object a line
    Json,
    /// One row for every sample, with its coverage of each pattern
    Matrix,
    /// One row for each place, with the pattern that fits it best
    Hits,
}

/// The coverage of each pattern in each sample.
#[derive(Default)]
struct Matrix {
    samples: Vec<Vec<u8>>,
    /// Each pattern's coverages, in hundredths of a percent.
    columns: Vec<Vec<u16>>,
}

impl Matrix {
    fn add(&mut self, coverages: &[Coverage]) {
        if self.columns.is_empty() {
            self.samples = coverages.iter().map(Coverage::name).collect();
        }
        let hundredths = |coverage: &Coverage| (coverage.percent() * 100.0).round() as u16;
        self.columns.push(coverages.iter().map(hundredths).collect());
    }

    fn write(&self, out: &mut impl Write, patterns: &[Vec<u8>]) -> Result<()> {
        let titles: Vec<_> = patterns.iter().map(|name| cell(name)).collect();
        out.write_all(&[b"#sample\t", &titles.join(&b'\t')[..], b"\n"].concat())?;
        for (row, sample) in self.samples.iter().enumerate() {
            out.write_all(&cell(sample))?;
            for column in &self.columns {
                write!(out, "\t{}.{:02}", column[row] / 100, column[row] % 100)?;
            }
            writeln!(out)?;
        }
        Ok(())
    }
}

fn write_sequence(out: &mut impl Write, HitRow { name, hit, .. }: &HitRow) -> Result<()> {
    let names = [hit.record.sample().name().as_bytes(), name, hit.record.name()];
    let place = format!(":{}-{}({})", hit.start, hit.end, hit.strand);
    let name = [names.map(word).join(&b'|'), place.into()].concat();
    Ok(fasta::write_named(out, &name, "", &hit.sequence().context("--sequences")?)?)
}

pub fn run(args: ScreenArgs, base: Input) -> Result<()> {
    let ScreenArgs { min_identity, min_coverage, k, by, format, ref queries, .. } = args;
    let (patterns, texts) = queries.split()?;
    let sides = [(SideFile::Sequences, &args.sequences), (SideFile::Plot, &args.plot)];
    let (mut outputs, input) = queries.open(base, &sides, args.force)?;
    match format {
        ScreenFormat::Matrix => {}
        ScreenFormat::Hits => outputs.begin(RowFormat::text(HitRow::COLUMNS)),
        _ => outputs.begin(RowFormat {
            columns: CoverageRow::COLUMNS,
            is_json: format == ScreenFormat::Json,
        }),
    }
    let hits = format == ScreenFormat::Hits || args.sequences.is_some();
    let options = Options {
        input,
        samples: queries.samples(),
        by,
        min_coverage,
        min_identity,
        k,
        iupac: queries.iupac(),
    };
    let task = Task::new(&patterns, &texts, options)?;
    let mut plot = args.plot.as_ref().map(|_| task.plot()).transpose()?;
    let screened = task.run()?;

    let mut matrix = (format == ScreenFormat::Matrix).then(Matrix::default);
    for coverages in
        (matrix.is_some() || plot.is_some()).then(|| screened.coverages()).into_iter().flatten()
    {
        plot.iter_mut().for_each(|plot| plot.add(coverages.name, &coverages.samples));
        matrix.iter_mut().for_each(|matrix| matrix.add(&coverages.samples));
    }
    if let Some(matrix) = matrix {
        outputs.print(|out| matrix.write(out, task.patterns().names()))?;
    }
    if matches!(format, ScreenFormat::Table | ScreenFormat::Json) {
        screened.rows().try_for_each(|row| outputs.row(row.cells()))?;
    }
    for row in hits.then(|| screened.hits()).into_iter().flatten() {
        if format == ScreenFormat::Hits {
            outputs.row(row.cells())?;
        }
        outputs.side(SideFile::Sequences, |out| write_sequence(out, &row))?;
    }
    drop(screened);
    plot.map_or(Ok(()), |plot| outputs.side(SideFile::Plot, |out| Ok(plot.write(out)?)))?;
    outputs.finish()
}
