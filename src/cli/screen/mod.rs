//! `slpcpm screen`.

mod args;
mod rows;

use std::io;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
pub use args::ScreenArgs;
use args::{ScreenFormat, ScreenMethod};

use super::output::{ClosedPipe, Output, OutputWriter};
use super::search::bar::SearchProgress;
use super::search::inputs::{self, NamedArchive, SearchInputs};
use super::search::{advice, check_distinct};
use super::table::RowWriter;
use crate::files::names::label;
use crate::files::{CoveragePlot, Patterns};
use crate::{Coverage, Screening};

/// Where the results go.
struct ScreenReport<'a> {
    args: &'a ScreenArgs,
    patterns: &'a Patterns,
    texts: &'a [NamedArchive<'a>],
    bar: SearchProgress,
    stdout: Output,
    sequences: Option<Output>,
    plot: Option<(CoveragePlot, Output)>,
}

impl<'a> ScreenReport<'a> {
    /// Ends the screen once nobody reads any of its outputs.
    fn print(&mut self, rows: impl FnOnce(&mut OutputWriter) -> io::Result<()>) -> Result<()> {
        self.stdout.offer(|out| Ok(self.bar.aside(out, rows)?))?;
        let has_files =
            self.plot.is_some() || self.sequences.as_ref().is_some_and(|file| !file.is_closed());
        if self.stdout.is_closed() && !has_files {
            bail!(ClosedPipe);
        }
        Ok(())
    }

    /// Each text has one result for each pattern.
    fn coverages(
        &mut self,
        mut by_text: Vec<impl Iterator<Item = crate::Result<Vec<Coverage<'a>>>>>,
    ) -> Result<()> {
        let Self { args, patterns, texts, .. } = *self;
        let table = RowWriter {
            columns: rows::COVERAGE_COLUMNS,
            is_json: args.format == ScreenFormat::Json,
        };
        let mut columns = Vec::new();
        for (number, name) in patterns.names().iter().enumerate() {
            let mut coverages = Vec::new();
            for ((path, _), results) in texts.iter().zip(&mut by_text) {
                let found = results.next().expect("one result for each pattern");
                coverages.extend(found.map_err(|error| patterns.blame(error, number, path))?);
            }
            self.plot.iter_mut().for_each(|(plot, _)| plot.add(name, &coverages));
            let hundredths = |coverage: &Coverage| (coverage.percent() * 100.0).round() as u16;
            match args.format {
                ScreenFormat::Table | ScreenFormat::Json => self.print(|out| {
                    if number == 0 {
                        table.header(out)?;
                    }
                    let mut enough =
                        coverages.iter().filter(|own| own.percent() >= args.min_coverage);
                    enough.try_for_each(|own| table.cells(out, rows::coverage_cells(name, own)))
                })?,
                ScreenFormat::Matrix => columns.push(coverages.iter().map(hundredths).collect()),
                ScreenFormat::Hits => {}
            }
        }
        if args.format == ScreenFormat::Matrix {
            let chosen = inputs::samples(texts).filter(|&sample| args.inputs.includes(sample));
            let samples: Vec<_> = chosen.map(|sample| sample.name()).collect();
            self.print(|out| rows::matrix(out, patterns.names(), &samples, &columns))?;
        }
        Ok(())
    }

    fn hits(&mut self, screenings: &[Screening]) -> Result<()> {
        let Self { args, patterns, .. } = *self;
        let table = RowWriter { columns: rows::HIT_COLUMNS, is_json: false };
        let is_printed = args.format == ScreenFormat::Hits;
        if is_printed {
            self.print(|out| table.header(out))?;
        }
        for hit in screenings.iter().flat_map(|screening| screening.hits(args.min_coverage)) {
            let name = &patterns.names()[hit.pattern];
            if is_printed {
                self.print(|out| table.cells(out, rows::hit_cells(name, &hit)))?;
            }
            if let Some(file) = &mut self.sequences {
                file.offer(|out| rows::sequence(out, name, &hit))?;
            }
        }
        Ok(())
    }

    fn by_tiles(&mut self, len: u64) -> Result<()> {
        let Self { args, patterns, texts, .. } = *self;
        let screen = |(number, (_, archive)): (usize, &'a NamedArchive)| {
            self.bar.watching(args.inputs.searcher(args.k()), number).screen(
                patterns.as_slice(),
                archive,
                len,
            )
        };
        self.coverages(texts.iter().enumerate().map(screen).collect())
    }

    fn by_alignment(&mut self, min_identity: f64) -> Result<()> {
        let Self { args, patterns, texts, .. } = *self;
        let searcher = self.bar.watching(args.inputs.searcher(args.k()), 0);
        let archives = texts.iter().map(|(_, archive)| archive);
        let all = patterns.as_slice();
        let screenings = searcher.align(all, archives, min_identity).map_err(|error| {
            let longest = (0..all.len()).max_by_key(|&number| all[number].len());
            patterns.blame(error, longest.unwrap_or(0), &args.inputs.files[0])
        })?;
        if args.format != ScreenFormat::Hits || self.plot.is_some() {
            self.coverages(screenings.iter().map(Screening::coverages).collect())?;
        }
        if args.needs_hits() {
            self.hits(&screenings)?;
        }
        Ok(())
    }
}

pub fn run(args: &ScreenArgs) -> Result<()> {
    let method = args.method()?;
    check_distinct(&args.plot, &args.sequences)?;
    let create = |path: &Option<PathBuf>| {
        Output::beside_rows(path.as_deref(), args.force, &args.inputs.paths())
    };
    let sequences = create(&args.sequences)?;
    let plot_file = create(&args.plot)?;
    let SearchInputs { patterns, source, texts } =
        inputs::load(&args.inputs, args.k(), true, &[&args.sequences, &args.plot])?;
    let (mut plot, parts) = match method {
        ScreenMethod::Tiles { len } => {
            let lengths = patterns.as_slice().iter().map(|pattern| pattern.len());
            let shortest = lengths.map(|m| m / (m / len).max(1)).min().unwrap_or(1);
            advice::on_chance(args.k().edits_for(shortest), shortest, "a tile", &texts);
            (CoveragePlot::new(args.k()), texts.len())
        }
        ScreenMethod::Alignment { min_identity } => (CoveragePlot::by_identity(min_identity), 1),
    };
    if let (Some(_), Some(source), [_]) = (&plot_file, &source, patterns.names()) {
        let annotated = source.records().try_for_each(|record| plot.annotate(record));
        annotated.with_context(|| label(&args.inputs.files[0]))?;
    }

    let mut report = ScreenReport {
        args,
        patterns: &patterns,
        texts: &texts,
        bar: SearchProgress::new(parts, patterns.names().len(), false),
        stdout: Output::stdout(),
        sequences,
        plot: plot_file.map(|file| (plot, file)),
    };
    match method {
        ScreenMethod::Tiles { len } => report.by_tiles(len)?,
        ScreenMethod::Alignment { min_identity } => report.by_alignment(min_identity)?,
    }
    drop(report.bar);
    if let Some((plot, file)) = &mut report.plot {
        file.offer(|out| Ok(plot.write(out)?))?;
    }
    let files = report.sequences.into_iter().chain(report.plot.map(|(_, file)| file));
    Output::finish(files.chain([report.stdout]))
}
