//! `slpcpm screen`.

mod args;
mod rows;

use anyhow::{Context, Result};
pub use args::ScreenArgs;
use args::{ScreenFormat, ScreenMethod};

use super::outputs::{Outputs, SideFile};
use super::search::advice;
use super::search::bar::SearchProgress;
use super::search::inputs::{self, NamedArchive, SearchInputs};
use super::table::RowFormat;
use crate::files::names::label;
use crate::files::{CoveragePlot, Patterns};
use crate::{Coverage, Screening};

/// Where the results go.
struct ScreenReport<'a> {
    args: &'a ScreenArgs,
    patterns: &'a Patterns,
    texts: &'a [NamedArchive<'a>],
    bar: SearchProgress,
    outputs: Outputs,
    plot: CoveragePlot,
}

impl<'a> ScreenReport<'a> {
    /// Each text has one result for each pattern.
    fn coverages(
        &mut self,
        mut by_text: Vec<impl Iterator<Item = crate::Result<Vec<Coverage<'a>>>>>,
    ) -> Result<()> {
        let Self { args, patterns, texts, .. } = *self;
        let mut columns = Vec::new();
        for (number, name) in patterns.names().iter().enumerate() {
            let mut coverages = Vec::new();
            for ((path, _), results) in texts.iter().zip(&mut by_text) {
                let found = results.next().expect("one result for each pattern");
                coverages.extend(found.map_err(|error| patterns.blame(error, number, path))?);
            }
            if args.plot.is_some() {
                self.plot.add(name, &coverages);
            }
            let hundredths = |coverage: &Coverage| (coverage.percent() * 100.0).round() as u16;
            match args.format {
                ScreenFormat::Table | ScreenFormat::Json => {
                    for own in coverages.iter().filter(|own| own.percent() >= args.min_coverage) {
                        self.outputs.row(rows::coverage_cells(name, own))?;
                    }
                }
                ScreenFormat::Matrix => columns.push(coverages.iter().map(hundredths).collect()),
                ScreenFormat::Hits => {}
            }
        }
        if args.format == ScreenFormat::Matrix {
            let chosen = inputs::samples(texts).filter(|&sample| args.inputs.includes(sample));
            let samples: Vec<_> = chosen.map(|sample| sample.name()).collect();
            self.outputs.print(|out| rows::matrix(out, patterns.names(), &samples, &columns))?;
        }
        Ok(())
    }

    fn hits(&mut self, screenings: &[Screening]) -> Result<()> {
        let Self { args, patterns, .. } = *self;
        for hit in screenings.iter().flat_map(|screening| screening.hits(args.min_coverage)) {
            let name = &patterns.names()[hit.pattern];
            if args.format == ScreenFormat::Hits {
                self.outputs.row(rows::hit_cells(name, &hit))?;
            }
            self.outputs.side(SideFile::Sequences, |out| rows::sequence(out, name, &hit))?;
        }
        Ok(())
    }

    fn by_tiles(&mut self, len: u64) -> Result<()> {
        let Self { args, patterns, texts, .. } = *self;
        let screen = |(number, (_, archive)): (usize, &'a NamedArchive)| {
            let searcher = self.bar.watching(args.inputs.searcher(args.k()), number);
            searcher.screen(patterns.as_slice(), archive, len)
        };
        self.coverages(texts.iter().enumerate().map(screen).collect())
    }

    fn by_alignment(&mut self, min_identity: f64) -> Result<()> {
        let Self { args, patterns, texts, .. } = *self;
        let searcher = self.bar.watching(args.inputs.searcher(args.k()), 0);
        let archives = texts.iter().map(|(_, archive)| archive);
        let all = patterns.as_slice();
        let screener = crate::Screener { min_identity, searcher };
        let screenings = screener.align(all, archives).map_err(|error| {
            let longest = (0..all.len()).max_by_key(|&number| all[number].len());
            patterns.blame(error, longest.unwrap_or(0), &args.inputs.files[0])
        })?;
        if args.format != ScreenFormat::Hits || args.plot.is_some() {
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
    let sides = [(SideFile::Sequences, &args.sequences), (SideFile::Plot, &args.plot)];
    let mut outputs = Outputs::new(None, &sides, args.force, &args.inputs.paths())?;
    let is_json = args.format == ScreenFormat::Json;
    match args.format {
        ScreenFormat::Matrix => {}
        ScreenFormat::Hits => outputs.begin(RowFormat::text(rows::HIT_COLUMNS)),
        _ => outputs.begin(RowFormat { columns: rows::COVERAGE_COLUMNS, is_json }),
    }
    let SearchInputs { patterns, source, texts } =
        inputs::load(&args.inputs, args.k(), true, &outputs)?;
    let (mut plot, parts) = match method {
        ScreenMethod::Tiles { len } => {
            let lengths = patterns.as_slice().iter().map(|pattern| pattern.len());
            let shortest = lengths.map(|m| m / (m / len).max(1)).min().unwrap_or(1);
            advice::on_chance(args.k().edits_for(shortest), shortest, "a tile", &texts);
            (CoveragePlot::new(args.k()), texts.len())
        }
        ScreenMethod::Alignment { min_identity } => (CoveragePlot::by_identity(min_identity), 1),
    };
    if let (Some(_), Some(source), [_]) = (&args.plot, &source, patterns.names()) {
        let annotated = source.records().try_for_each(|record| plot.annotate(record));
        annotated.with_context(|| label(&args.inputs.files[0]))?;
    }

    let bar = SearchProgress::new(parts, patterns.names().len(), false);
    let mut report = ScreenReport { args, patterns: &patterns, texts: &texts, bar, outputs, plot };
    match method {
        ScreenMethod::Tiles { len } => report.by_tiles(len)?,
        ScreenMethod::Alignment { min_identity } => report.by_alignment(min_identity)?,
    }
    drop(report.bar);
    report.outputs.side(SideFile::Plot, |out| Ok(report.plot.write(out)?))?;
    report.outputs.finish()
}
