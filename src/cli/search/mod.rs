//! `slpcpm search`.

mod args;
mod ids;
mod rows;

use std::io::{self, Write};

use anyhow::{Result, bail};
pub use args::SearchArgs;
use args::SearchFormat;
use ids::HitIds;

use super::outputs::{Outputs, SideFile};
use crate::cells;
use crate::files::Input;
use crate::formats::plot::LociPlot;
use crate::tasks::search::{Found, Statistics, Task};

/// Where the results go.
struct Report<'a> {
    args: &'a SearchArgs,
    ids: HitIds<'a>,
    outputs: Outputs,
    plot: LociPlot,
}

impl<'a> Report<'a> {
    /// Reports one pattern in one text.
    fn add(&mut self, name: &[u8], found: &Found<'a>) -> Result<()> {
        let Self { args, outputs, ids, plot } = self;
        let prints_hits = args.prints_hits();
        if !args.count && !prints_hits {
            outputs.print(|out| rows::starts(out, name, &found.matches, args.format))?;
        }
        if !prints_hits && !outputs.has_open_side() {
            return Ok(());
        }
        for hit in found.hits() {
            if prints_hits {
                rows::hit(outputs, ids, name, &hit, args)?;
            }
            outputs.side(SideFile::Sequences, |out| rows::sequence(out, ids, name, &hit))?;
            if outputs.has(SideFile::Plot) {
                plot.add(found.text, name, &hit);
            } else if !prints_hits && !outputs.has_open_side() {
                break;
            }
        }
        Ok(())
    }
}

fn check_format(args: &SearchArgs) -> Result<()> {
    match args.format {
        format if args.loci && format != SearchFormat::Bed => {
            bail!("--loci goes with --format bed; --format hits gives each locus already")
        }
        format if args.cigar_m && format != SearchFormat::Paf => {
            bail!("--cigar-m goes with --format paf")
        }
        SearchFormat::Chains | SearchFormat::Positions => {}
        _ if args.wants_one_start() => {
            let flag = if args.any { "--any" } else { "--first" };
            bail!("{flag} prints a row of positions; leave out --format")
        }
        format if args.count && format != SearchFormat::Json => {
            bail!("--count prints its own table, or JSON; leave out --format")
        }
        _ => {}
    }
    Ok(())
}

pub fn run(args: SearchArgs, base: Input) -> Result<bool> {
    check_format(&args)?;
    let (queries, texts) = args.queries.split()?;
    let sides = [(SideFile::Sequences, &args.sequences), (SideFile::Plot, &args.plot)];
    let (mut outputs, input) = args.queries.open(base, &sides, args.force)?;
    rows::format(&args).inspect(|&format| outputs.begin(format));
    let task = Task::new(&queries, &texts, args.options(input))?;
    let names = task.patterns().names();
    let texts = task.texts();
    let longest = task.patterns().as_slice().iter().map(|pattern| pattern.len()).max().unwrap_or(0);
    let mut report = Report {
        args: &args,
        ids: HitIds::new(&task),
        outputs,
        plot: LociPlot::new(args.k, longest),
    };
    let mut statistics = Statistics::default();
    let mut succeeded = !args.wants_one_start();
    let mut count = 0;
    for found in task.run() {
        let found = found?;
        let name = &names[found.pattern][..];
        statistics.add(&found.matches);
        if !args.wants_one_start() {
            report.add(name, &found)?;
        } else if let Some(first) = found.matches.first() {
            report.outputs.row(rows::place(name, first))?;
            succeeded = true;
        }
        if args.count {
            count += found.matches.count();
            if found.text + 1 == texts.len() {
                report.outputs.row(cells![name, std::mem::take(&mut count)])?;
            }
        }
    }

    let Report { mut outputs, plot, .. } = report;
    let subject = match names {
        [only] => String::from_utf8_lossy(only).into_owned(),
        several => format!("{} patterns", several.len()),
    };
    let records = texts.iter().map(|(_, archive)| archive.records().len()).sum();
    // Freeing an index's pages one by one would take a twentieth of a quick search.
    std::mem::forget(texts.to_vec());
    drop(task);
    outputs.side(SideFile::Plot, |out| Ok(plot.write(out, &subject, records)?))?;
    outputs.finish()?;
    if args.stats {
        _ = write!(io::stderr(), "{statistics}");
    }
    Ok(succeeded)
}
