//! `slpcpm search`.

pub mod advice;
mod args;
pub mod bar;
mod ids;
pub mod inputs;
mod rows;
mod stats;

use std::io::{self, IsTerminal};

use anyhow::{Result, bail};
pub use args::SearchArgs;
use args::SearchFormat;
use bar::SearchProgress;
use ids::HitIds;

use super::outputs::{Outputs, SideFile};
use super::table::cells;
use crate::Matches;
use crate::files::LociPlot;

/// Where the results go.
struct Report<'a> {
    args: &'a SearchArgs,
    texts: &'a [inputs::NamedArchive<'a>],
    ids: HitIds<'a>,
    outputs: Outputs,
    bar: SearchProgress,
    plot: LociPlot,
    /// The length of the present pattern, if it may be a gene.
    gene_len: Option<u64>,
    has_suggested_compare: bool,
    has_suggested_linear: bool,
}

impl Report<'_> {
    /// Reports one pattern in one archive.
    fn matches(&mut self, name: &[u8], archive: usize, matches: &Matches) -> Result<()> {
        let Self { args, outputs, .. } = self;
        let prints_hits = args.prints_hits();
        if !args.count && !prints_hits {
            outputs.print(|out| rows::starts(out, name, matches, args.format))?;
        }
        if !prints_hits && !outputs.has_open_side() {
            return Ok(());
        }
        for hit in matches.hits() {
            self.bar.aligned(hit.record, &self.texts[archive].1);
            self.has_suggested_compare =
                self.has_suggested_compare || advice::suggests_compare(args, &hit);
            self.has_suggested_linear = self.has_suggested_linear
                || self.gene_len.is_some_and(|m| advice::suggests_linear(name, m, &hit));
            if prints_hits {
                if matches!(args.format, SearchFormat::Bed | SearchFormat::Paf) {
                    self.ids.check_row(hit.record);
                }
                rows::hit(outputs, name, &hit, args)?;
            }
            outputs
                .side(SideFile::Sequences, |out| rows::sequence(out, &mut self.ids, name, &hit))?;
            if outputs.has(SideFile::Plot) {
                self.plot.add(archive, name, &hit);
            } else if !prints_hits && !outputs.has_open_side() {
                break;
            }
        }
        Ok(())
    }
}

pub fn run(args: &SearchArgs) -> Result<bool> {
    if args.loci && args.format != SearchFormat::Bed {
        bail!("--loci goes with --format bed; --format hits gives each locus already");
    }
    if args.cigar_m && args.format != SearchFormat::Paf {
        bail!("--cigar-m goes with --format paf");
    }
    let sides = [(SideFile::Sequences, &args.sequences), (SideFile::Plot, &args.plot)];
    let mut outputs = Outputs::new(None, &sides, args.force, &args.inputs.paths())?;
    rows::format(args).inspect(|&format| outputs.begin(format));
    let inputs::SearchInputs { patterns, mut texts, source } =
        inputs::load(&args.inputs, args.k, false, &outputs)?;
    for (_, archive) in &mut texts {
        *archive = args.flye.marked(archive)?;
    }
    advice::give(args, &patterns, &texts);
    let longest = patterns.as_slice().iter().map(|pattern| pattern.len()).max().unwrap_or(0);
    let mut report = Report {
        args,
        texts: &texts,
        ids: HitIds::new(&texts, patterns.names().len()),
        outputs,
        bar: SearchProgress::new(texts.len(), patterns.names().len(), args.needs_hits()),
        plot: LociPlot::new(args.k, longest),
        gene_len: None,
        has_suggested_compare: false,
        has_suggested_linear: false,
    };
    let searchers: Vec<_> =
        (0..texts.len()).map(|number| report.bar.watching(args.searcher(), number)).collect();
    let mut searches: Vec<_> = texts
        .iter()
        .zip(&searchers)
        .map(|((_, archive), searcher)| searcher.search_many(patterns.as_slice(), archive))
        .collect();
    let mut totals = stats::Totals::default();
    let mut decided = false;
    let mut hint = None;
    let takes_hints = io::stderr().is_terminal();
    'patterns: for (index, (name, pattern)) in
        patterns.names().iter().zip(patterns.as_slice()).enumerate()
    {
        let record = source.as_ref().and_then(|source| source.record(index));
        report.gene_len = advice::gene_len(args, pattern, record);
        let mut count = 0;
        for (number, ((path, archive), search)) in texts.iter().zip(&mut searches).enumerate() {
            let matches = search.next().expect("one result for each pattern");
            let matches = matches.map_err(|error| patterns.blame(error, index, path))?;
            totals.add(&matches);
            if takes_hints && hint.is_none() {
                hint = advice::suggests_screen(args, pattern.len(), archive, &matches);
            }
            if !args.wants_one_start() {
                count += if args.count { matches.count() } else { 0 };
                report.matches(name, number, &matches)?;
                report.bar.reported();
            } else if let Some(first) = matches.first() {
                report.outputs.row(rows::place(name, first))?;
                decided = true;
                break 'patterns;
            }
        }
        if args.count {
            report.outputs.row(cells![&name[..], count])?;
        }
    }

    drop(searches);
    drop((searchers, report.bar));
    let subject = match patterns.names() {
        [only] => String::from_utf8_lossy(only).into_owned(),
        several => format!("{} patterns", several.len()),
    };
    let records = texts.iter().map(|(_, archive)| archive.records().len()).sum();
    report.outputs.side(SideFile::Plot, |out| Ok(report.plot.write(out, &subject, records)?))?;
    report.outputs.finish()?;
    hint.inspect(|hint| super::messages::note("note", hint));
    if args.stats {
        totals.print();
    }
    // Freeing an index's pages one by one would take a twentieth of a quick search.
    std::mem::forget(texts);
    Ok(!args.wants_one_start() || decided)
}
