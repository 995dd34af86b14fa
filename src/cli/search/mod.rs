//! `slpcpm search`.

pub mod advice;
mod args;
pub mod bar;
mod ids;
pub mod inputs;

pub mod rows;
mod stats;

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
pub use args::SearchArgs;
use args::SearchFormat;
use bar::SearchProgress;
use ids::HitIds;
use rows::HitWriter;

use crate::cli::identity;
use crate::cli::output::{ClosedPipe, Output, OutputWriter, Wrapped};
use crate::files::names::cell;
use crate::files::{LociPlot, names};
use crate::{Chain, Hit, Matches};

/// Where the results go.
struct Report<'a> {
    args: &'a SearchArgs,
    texts: &'a [inputs::NamedArchive<'a>],
    names: HitIds<'a>,
    stdout: Output,
    bar: SearchProgress,
    sequences: Option<Output>,
    plot: Option<(LociPlot, Output)>,
    /// The length of the present pattern, if it may be a gene.
    gene_len: Option<u64>,
    has_suggested_compare: bool,
    has_suggested_linear: bool,
}

impl Report<'_> {
    /// Whether `--sequences` or `--plot` still wants hits.
    fn has_files(&self) -> bool {
        self.sequences.as_ref().is_some_and(|file| !file.is_closed()) || self.plot.is_some()
    }

    /// Ends the search once nobody reads any of its outputs.
    fn check_read(&self) -> Result<()> {
        if self.stdout.is_closed() && !self.has_files() {
            bail!(ClosedPipe);
        }
        Ok(())
    }

    fn print(&mut self, rows: impl FnOnce(&mut OutputWriter) -> io::Result<()>) -> Result<()> {
        self.stdout.offer(|out| Ok(self.bar.aside(out, rows)?))?;
        self.check_read()
    }

    /// Reports one pattern in one archive.
    fn matches(&mut self, rows: &HitWriter, archive: usize, matches: &Matches) -> Result<()> {
        let SearchArgs { format, count, .. } = *self.args;
        let prints_hits = self.args.prints_hits();
        if !count && !prints_hits {
            let name = rows.name;
            let cells = |chain: Chain| [chain.start, chain.end, chain.step, chain.copies];
            self.print(|out| {
                matches.write_tracks(out, |track, out| match format {
                    SearchFormat::Chains => {
                        rows::starts(out, name, track, track.chains().map(cells))
                    }
                    _ => rows::starts(out, name, track, track.positions().map(|start| [start])),
                })
            })?;
        }
        if !prints_hits && !self.has_files() {
            return Ok(());
        }
        for hit in matches.hits() {
            self.bar.aligned(hit.record, &self.texts[archive].1);
            self.has_suggested_compare =
                self.has_suggested_compare || advice::suggests_compare(self.args, &hit);
            self.has_suggested_linear = self.has_suggested_linear
                || self.gene_len.is_some_and(|m| advice::suggests_linear(rows.name, m, &hit));
            if prints_hits {
                if matches!(format, SearchFormat::Bed | SearchFormat::Paf) {
                    self.names.check_row(hit.record);
                }
                let args = self.args;
                self.print(|out| rows.hit(out, &hit, args))?;
            }
            if let Some(sequences) = &mut self.sequences {
                sequences.offer(|out| write_sequence(out, &mut self.names, rows.name, &hit))?;
            }
            self.plot.iter_mut().for_each(|(plot, _)| plot.add(archive, rows.name, &hit));
            if !prints_hits && !self.has_files() {
                break;
            }
        }
        self.check_read()
    }
}

fn write_sequence(
    out: &mut OutputWriter,
    names: &mut HitIds,
    pattern: &[u8],
    hit: &Hit,
) -> Result<()> {
    let mut id = names::word(hit.record.name());
    write!(id, ":{}-{}({})", hit.start, hit.end, hit.strand)?;
    out.write_all(b">")?;
    out.write_all(&names.unique(hit.record, id))?;
    write!(out, " edits={} rotation={} sample=", hit.edits, hit.rotation)?;
    out.write_all(&names::word(hit.record.sample().name().as_bytes()))?;
    out.write_all(b" pattern=")?;
    out.write_all(&names::word(pattern))?;
    writeln!(out)?;
    let mut lines = Wrapped::new(out);
    lines.write_all(&hit.sequence().context("--sequences")?)?;
    Ok(lines.finish()?)
}

fn check_arguments(args: &SearchArgs) -> Result<()> {
    if args.loci && args.format != SearchFormat::Bed {
        bail!("--loci goes with --format bed; --format hits gives each locus already");
    }
    if args.cigar_m && args.format != SearchFormat::Paf {
        bail!("--cigar-m goes with --format paf");
    }
    check_distinct(&args.plot, &args.sequences)
}

pub fn check_distinct(plot: &Option<PathBuf>, sequences: &Option<PathBuf>) -> Result<()> {
    if let (Some(plot), Some(sequences)) = (plot, sequences)
        && identity::resolved(plot) == identity::resolved(sequences)
    {
        bail!("--plot and --sequences name the same file");
    }
    Ok(())
}

pub fn run(args: &SearchArgs) -> Result<bool> {
    check_arguments(args)?;
    let create = |path: &Option<PathBuf>| {
        Output::beside_rows(path.as_deref(), args.force, &args.inputs.paths())
    };
    let sequences = create(&args.sequences)?;
    let plot_file = create(&args.plot)?;
    let inputs::SearchInputs { patterns, mut texts, source } =
        inputs::load(&args.inputs, args.k, false, &[&args.sequences, &args.plot])?;
    texts.iter_mut().try_for_each(|(_, archive)| args.flye.mark(archive))?;
    advice::give(args, &patterns, &texts);
    let longest = patterns.as_slice().iter().map(|pattern| pattern.len()).max().unwrap_or(0);
    let plot = plot_file.map(|file| (LociPlot::new(args.k, longest), file));
    let names = HitIds::new(&texts, patterns.names().len());
    let bar = SearchProgress::new(texts.len(), patterns.names().len(), args.needs_hits());
    let mut report = Report {
        args,
        texts: &texts,
        names,
        stdout: Output::stdout(),
        bar,
        sequences,
        plot,
        gene_len: None,
        has_suggested_compare: false,
        has_suggested_linear: false,
    };
    let json_counts = args.count && args.format == SearchFormat::Json;
    let mut header = match args.format {
        _ if args.count && !json_counts => "#pattern\tcount\n",
        format => {
            rows::header(if args.wants_one_start() { SearchFormat::Positions } else { format })
        }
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
        let rows = HitWriter { name };
        let mut count = 0;
        for (number, ((path, archive), search)) in texts.iter().zip(&mut searches).enumerate() {
            let matches = search.next().expect("one result for each pattern");
            let matches = matches.map_err(|error| patterns.blame(error, index, path))?;
            totals.add(&matches);
            if takes_hints && hint.is_none() {
                hint = advice::suggests_screen(args, pattern.len(), archive, &matches);
            }
            report.print(|out| out.write_all(std::mem::take(&mut header).as_bytes()))?;
            if !args.wants_one_start() {
                count += if args.count { matches.count() } else { 0 };
                report.matches(&rows, number, &matches)?;
                report.bar.reported();
            } else if let Some(first) = matches.first() {
                report.print(|out| rows::position(out, name, first))?;
                decided = true;
                break 'patterns;
            }
        }
        if json_counts {
            let name = serde_json::Value::from(String::from_utf8_lossy(name));
            report.print(|out| writeln!(out, "{{\"pattern\":{name},\"count\":{count}}}"))?;
        } else if args.count {
            report.print(|out| {
                out.write_all(&cell(name)).and_then(|()| writeln!(out, "\t{count}"))
            })?;
        }
    }

    drop(searches);
    drop((searchers, report.bar));
    let (plot, mut plot_file) = report.plot.unzip();
    if let Some((plot, file)) = plot.zip(plot_file.as_mut()) {
        let subject = match patterns.names() {
            [only] => String::from_utf8_lossy(only).into_owned(),
            several => format!("{} patterns", several.len()),
        };
        let records = texts.iter().map(|(_, archive)| archive.records().len()).sum();
        file.offer(|out| Ok(plot.write(out, &subject, records)?))?;
    }
    let files = report.sequences.into_iter().chain(plot_file);
    Output::finish(files.chain([report.stdout]))?;
    hint.inspect(|hint| super::messages::note("note", hint));
    if args.stats {
        totals.print();
    }
    // Freeing an index's pages one by one would take a twentieth of a quick search.
    std::mem::forget(texts);
    Ok(!args.wants_one_start() || decided)
}
