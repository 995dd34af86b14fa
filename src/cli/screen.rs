//! `slpcpm screen`.

use std::io::{self, Write};
use std::num::NonZeroU64;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};

use super::output::{ClosedPipe, Output};
use super::search::advice;
use super::search::bar::SearchProgress;
use super::search::inputs::{self, Inputs};
use super::table::{Cell, RowWriter};
use crate::files::CoveragePlot;
use crate::files::names::{cell, label};
use crate::{Coverage, Threshold};

#[derive(clap::Args)]
#[command(
    override_usage = "slpcpm screen [OPTIONS] <PATTERN> <TEXT>...\n       slpcpm screen [OPTIONS] -p <STRING> <TEXT>...\n       slpcpm screen [OPTIONS] --pattern-list <FILE> <TEXT>...",
    after_help = "\
A pattern is cut into tiles, and each is looked for anywhere in a sample, on both strands. Coverage
does not prove that the pieces are one molecule.

Examples:
  slpcpm screen plasmid.gb genomes.slp --min-coverage 80 --plot carriers.svg
  slpcpm screen panel.fa genomes.slp --format matrix"
)]
pub struct ScreenArgs {
    /// The most edits of a tile: a number, or a percentage of its length
    #[arg(short, long = "edits", default_value = "5%", allow_negative_numbers = true)]
    k: Threshold,

    /// The letters of a tile, at least
    #[arg(long, value_name = "N", default_value = "100")]
    tile: NonZeroU64,

    /// Print a row for a sample that has this percentage of a pattern
    #[arg(long, value_name = "P", default_value = "50", value_parser = percentage, allow_negative_numbers = true)]
    min_coverage: f64,

    /// What to print
    #[arg(long, value_enum, default_value_t)]
    format: ScreenFormat,

    /// Draw the tiles of one pattern in each sample, or the matrix of several as a heat map
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,

    /// Replace the file of --plot if it exists
    #[arg(short, long)]
    force: bool,

    #[command(flatten)]
    inputs: Inputs,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
enum ScreenFormat {
    /// One row for each pattern and sample with enough coverage
    #[default]
    Table,
    /// The same as one JSON object a line
    Json,
    /// One row for every sample, with its coverage of each pattern
    Matrix,
}

fn percentage(text: &str) -> Result<f64, &'static str> {
    let number = text.strip_suffix('%').unwrap_or(text).parse().ok();
    number.filter(|number| (0.0..=100.0).contains(number)).ok_or("it is a percentage from 0 to 100")
}

fn cells<'a>(pattern: &'a [u8], coverage: &'a Coverage) -> [Cell<'a>; 9] {
    [
        Cell::Name(pattern),
        Cell::Name(coverage.sample.name().as_bytes()),
        coverage.length.into(),
        coverage.covered.into(),
        Cell::Percent(coverage.percent()),
        coverage.edits.into(),
        coverage.identity().map(Cell::Percent).into(),
        Cell::Ranges(&coverage.missing),
        Cell::Names(coverage.record_names()),
    ]
}

/// `columns` has each pattern's coverages, in hundredths of a percent.
fn matrix(
    out: &mut impl Write,
    patterns: &[Vec<u8>],
    samples: &[&str],
    columns: &[Vec<u16>],
) -> io::Result<()> {
    let titles: Vec<_> = patterns.iter().map(|name| cell(name)).collect();
    out.write_all(&[b"#sample\t", &titles.join(&b'\t')[..], b"\n"].concat())?;
    for (row, sample) in samples.iter().enumerate() {
        out.write_all(&cell(sample.as_bytes()))?;
        for column in columns {
            write!(out, "\t{}.{:02}", column[row] / 100, column[row] % 100)?;
        }
        writeln!(out)?;
    }
    Ok(())
}

pub fn run(args: &ScreenArgs) -> Result<()> {
    let file = Output::beside_rows(args.plot.as_deref(), args.force, &args.inputs.paths())?;
    let mut plot = file.map(|file| (CoveragePlot::new(args.k), file));
    let inputs::SearchInputs { patterns, source, texts } =
        inputs::load(&args.inputs, args.k, true, &[&args.plot])?;
    let lengths = patterns.as_slice().iter().map(|pattern| pattern.len());
    let shortest = lengths.map(|m| m / (m / args.tile).max(1)).min().unwrap_or(1);
    advice::on_chance(args.k.edits_for(shortest), shortest, "a tile", &texts);
    if let (Some((plot, _)), Some(source), [_]) = (&mut plot, &source, patterns.names()) {
        source
            .records()
            .try_for_each(|record| plot.annotate(record))
            .with_context(|| label(&args.inputs.files[0]))?;
    }

    let bar = SearchProgress::new(texts.len(), patterns.names().len(), false);
    let searcher = |number| bar.watching(args.inputs.searcher(args.k), number);
    let mut screens: Vec<_> = texts
        .iter()
        .enumerate()
        .map(|(number, (_, archive))| {
            searcher(number).screen(patterns.as_slice(), archive, args.tile.get())
        })
        .collect();
    let mut stdout = Output::stdout();
    let table = RowWriter {
        columns: "pattern sample length covered coverage edits identity missing records",
        is_json: args.format == ScreenFormat::Json,
    };
    let mut columns = Vec::new();
    for (number, name) in patterns.names().iter().enumerate() {
        let mut coverages = Vec::new();
        for ((path, _), screen) in texts.iter().zip(&mut screens) {
            let found = screen.next().expect("one result for each pattern");
            coverages.extend(found.with_context(|| label(path))?);
        }
        plot.iter_mut().for_each(|(plot, _)| plot.add(name, &coverages));
        let mut rows = coverages.iter().filter(|coverage| coverage.percent() >= args.min_coverage);
        let hundredths = |coverage: &Coverage| (coverage.percent() * 100.0).round() as u16;
        stdout.offer(|out| {
            Ok(bar.aside(out, |out| match args.format {
                ScreenFormat::Table | ScreenFormat::Json => {
                    if number == 0 {
                        table.header(out)?;
                    }
                    rows.try_for_each(|coverage| table.cells(out, cells(name, coverage)))
                }
                ScreenFormat::Matrix => {
                    columns.push(coverages.iter().map(hundredths).collect());
                    Ok(())
                }
            })?)
        })?;
        if stdout.is_closed() && plot.is_none() {
            bail!(ClosedPipe);
        }
    }
    drop((screens, bar));
    if args.format == ScreenFormat::Matrix {
        let chosen = inputs::samples(&texts).filter(|&sample| args.inputs.includes(sample));
        let samples: Vec<_> = chosen.map(|sample| sample.name()).collect();
        stdout.offer(|out| Ok(matrix(out, patterns.names(), &samples, &columns)?))?;
    }
    if let Some((plot, file)) = &mut plot {
        file.offer(|out| Ok(plot.write(out)?))?;
    }
    Output::finish(plot.map(|(_, file)| file).into_iter().chain([stdout]))
}
