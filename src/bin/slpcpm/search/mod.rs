//! `slpcpm search`.

mod advice;
mod args;
mod bars;
mod inputs;
mod names;
mod parallel;
mod patterns;
mod plot;
mod rows;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::{Arc, Mutex};

use anyhow::{Context, Result, bail};
use slpcpm::{Backend, Chain, Hit, Matches, Stats};

use crate::output::{ClosedPipe, Output, Wrapped, Writer, cell};
use crate::progress::Progress;
use crate::{identity, input};
pub use args::Args;
use args::Format;
use names::Names;
use plot::Plot;
use rows::Rows;

/// Where the results go.
struct Report<'a> {
    args: &'a Args,
    names: Names<'a>,
    stdout: Output,
    sequences: Option<Output>,
    plot: Option<(Plot, Output)>,
    /// Whether `compare` has been suggested.
    suggested: bool,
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

    fn print(&mut self, rows: impl FnOnce(&mut Writer) -> io::Result<()>) -> Result<()> {
        self.stdout.offer(|out| Ok(rows(out)?))?;
        self.check_read()
    }

    /// Reports one pattern in one archive.
    fn matches(&mut self, rows: &Rows, archive: usize, matches: &Matches) -> Result<()> {
        let Args { format, count, .. } = *self.args;
        let prints_hits = !count && !matches!(format, Format::Chains | Format::Positions);
        if !count && !prints_hits {
            let name = rows.name;
            let cells = |chain: Chain| [chain.start, chain.end, chain.step, chain.copies];
            self.print(|out| {
                parallel::write_tracks(out, matches, |track, out| match format {
                    Format::Chains => rows::starts(out, name, track, track.chains().map(cells)),
                    _ => rows::starts(out, name, track, track.positions().map(|start| [start])),
                })
            })?;
        }
        if !prints_hits && !self.has_files() {
            return Ok(());
        }
        for hit in parallel::hits(matches) {
            self.suggested = self.suggested || advice::suggests_compare(self.args, &hit);
            if prints_hits {
                if matches!(format, Format::Bed | Format::Paf) {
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

fn write_sequence(out: &mut Writer, names: &mut Names, pattern: &[u8], hit: &Hit) -> Result<()> {
    let mut id = cell(hit.record.name());
    write!(id, ":{}-{}({})", hit.start, hit.end, hit.strand)?;
    out.write_all(b">")?;
    out.write_all(&names.unique(hit.record, id))?;
    write!(out, " edits={} rotation={} sample=", hit.edits, hit.rotation)?;
    out.write_all(&cell(hit.record.sample().name().as_bytes()))?;
    out.write_all(b" pattern=")?;
    out.write_all(&cell(pattern))?;
    writeln!(out)?;
    let mut lines = Wrapped::new(out);
    lines.write_all(&hit.sequence().context("--sequences")?)?;
    Ok(lines.finish()?)
}

fn print_stats(backends: &[Backend], stats: Stats) {
    let names = [(Backend::Window, "window"), (Backend::Compressed, "compressed")];
    let used: Vec<_> = names
        .iter()
        .filter(|(backend, _)| backends.contains(backend))
        .map(|&(_, name)| name)
        .collect();
    let Stats { windows, letters_extracted, calls, .. } = stats;
    let mut out = io::stderr();
    _ = writeln!(
        out,
        "backend: {}\nwindows examined: {windows}\nletters extracted: {letters_extracted}",
        used.join(", ")
    );
    _ = writeln!(
        out,
        "PILLAR calls: LCP {}, LCP_R {}, IPM {}, Extract {}, Access {}, Length {}",
        calls.lcp, calls.lcp_r, calls.ipm, calls.extract, calls.access, calls.length
    );
    for (name, count) in stats.details().filter(|&(_, count)| count > 0) {
        _ = writeln!(out, "{name}: {count}");
    }
}

fn check_arguments(args: &Args) -> Result<()> {
    if args.loci && args.format != Format::Bed {
        bail!("--loci goes with --format bed; --format hits gives each locus already");
    }
    if args.cigar_m && args.format != Format::Paf {
        bail!("--cigar-m goes with --format paf");
    }
    if let (Some(plot), Some(sequences)) = (&args.plot, &args.sequences)
        && identity::resolved(plot) == identity::resolved(sequences)
    {
        bail!("--plot and --sequences name the same file");
    }
    if let Some(path) =
        args.plot.iter().chain(&args.sequences).find(|path| identity::receives_stdout(path))
    {
        bail!("{}: the rows on standard output go to the same file", path.display());
    }
    Ok(())
}

pub fn run(args: &Args) -> Result<ExitCode> {
    check_arguments(args)?;
    // A bar lives only while a pass runs, so that it never mixes with rows.
    let bar = Arc::new(Mutex::new(Progress::none()));
    let show = |progress| _ = bar.lock().map(|mut bar| *bar = progress);
    let running = bar.clone();
    let searcher =
        args.searcher().progress(move |done| _ = running.lock().map(|bar| bar.set_fraction(done)));

    let create = |path: &Option<PathBuf>| {
        path.as_deref().map(|path| Output::apart_from(path, args.force, &args.inputs())).transpose()
    };
    let sequences = create(&args.sequences)?;
    let plot_file = create(&args.plot)?;
    let (patterns, texts) = inputs::load(args)?;
    let longest = patterns.patterns.iter().map(|pattern| pattern.len()).max().unwrap_or(0);
    let plot = plot_file.map(|file| (Plot::new(args.k, longest), file));
    let names = Names::new(&texts, patterns.names.len());
    let mut report =
        Report { args, names, stdout: Output::stdout(), sequences, plot, suggested: false };
    let json_counts = args.count && args.format == Format::Json;
    let mut header = match args.format {
        _ if args.count && !json_counts => "#pattern\tcount\n",
        format => rows::header(if args.first { Format::Positions } else { format }),
    };

    // Only the first pattern can end the search early. The others are better off sharing passes.
    let tried = usize::from(args.first && !args.stats);
    for (path, archive) in texts.iter().filter(|_| tried > 0) {
        show(Progress::fraction(format!("searching {}", input::label(path))));
        let first = searcher.first(&patterns.patterns[0], archive);
        show(Progress::none());
        let first = first.with_context(|| input::label(path))?;
        report.print(|out| out.write_all(std::mem::take(&mut header).as_bytes()))?;
        if let Some(first) = first {
            report.print(|out| rows::position(out, &patterns.names[0], first))?;
            report.stdout.finish()?;
            return Ok(ExitCode::SUCCESS);
        }
    }

    let mut searches: Vec<_> = texts
        .iter()
        .map(|(_, archive)| searcher.search_many(&patterns.patterns[tried..], archive))
        .collect();
    let mut backends = Vec::new();
    let mut stats = Stats::default();
    let mut decided = false;
    'patterns: for (name, pattern) in patterns.names.iter().zip(&patterns.patterns).skip(tried) {
        let rows = Rows { name, pattern_len: pattern.len() };
        let mut count = 0;
        for (number, ((path, _), search)) in texts.iter().zip(&mut searches).enumerate() {
            show(Progress::fraction(format!("searching {}", input::label(path))));
            let matches = search.next().expect("one result for each pattern");
            show(Progress::none());
            let matches = matches.with_context(|| input::label(path))?;
            backends.extend(Some(matches.backend()).filter(|backend| !backends.contains(backend)));
            stats += matches.stats();
            report.print(|out| out.write_all(std::mem::take(&mut header).as_bytes()))?;
            if !args.first {
                count += if args.count { matches.count() } else { 0 };
                report.matches(&rows, number, &matches)?;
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

    if let Some((plot, mut file)) = report.plot {
        let subject = match &patterns.names[..] {
            [only] => String::from_utf8_lossy(only).into_owned(),
            several => format!("{} patterns", several.len()),
        };
        let records = texts.iter().map(|(_, archive)| archive.records().len()).sum();
        file.offer(|out| Ok(plot.write(out, &subject, records)?))?;
        file.finish()?;
    }
    report.sequences.into_iter().chain([report.stdout]).try_for_each(Output::finish)?;
    if args.stats {
        print_stats(&backends, stats);
    }
    Ok(if args.first && !decided { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}
