//! `slpcpm tandem`.

mod rows;

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result, bail};
use rows::{ARRAY_COLUMNS, COPY_COLUMNS, NamedArray};

use super::records::{CircleFile, Files};
use crate::cli::choices::percentage;
use crate::cli::identity;
use crate::cli::output::{ClosedPipe, Output};
use crate::cli::progress::Progress;
use crate::cli::search::rows::BED_HEADER;
use crate::cli::table::RowWriter;
use crate::files::names::label;
use crate::files::{ArrayPlot, Circles, References, bases};
use crate::{ArrayFinder, Circle, Record};

#[derive(clap::Args)]
#[command(after_help = "\
With units, each record is cut into their copies and gaps at the least cost, which is exact. Without, units of
20 to 50,000 letters are found first, which is a heuristic.

Examples:
  slpcpm tandem centromere.fa --plot arrays.svg
  slpcpm tandem centromere.fa --units monomers.fa --copies
  slpcpm tandem reads.fq --min-copies 3 --consensus units.fa")]
pub struct TandemArgs {
    /// A file of units, such as a satellite's monomers
    #[arg(long, value_name = "FILE")]
    units: Option<PathBuf>,
    /// The letters of a unit. It may be repeated
    #[arg(short = 'p', long = "pattern", value_name = "UNIT", conflicts_with = "units")]
    typed: Vec<String>,
    /// What a letter outside every copy costs, as a percentage of an edit. Copies may differ about as much
    #[arg(short, long = "edits", value_name = "K", default_value = "35%", value_parser = percentage, allow_negative_numbers = true)]
    k: f64,
    /// Show the arrays that are at least so many units long; 0 shows all
    #[arg(long, value_name = "C", default_value = "2", value_parser = count, allow_negative_numbers = true)]
    min_copies: f64,
    /// Print a row for each copy, and not for each array
    #[arg(long)]
    copies: bool,
    /// What to print
    #[arg(long, value_enum, default_value_t)]
    format: TandemFormat,
    /// Write each copy's letters, on its unit's strand
    #[arg(long, value_name = "FILE.fa")]
    sequences: Option<PathBuf>,
    /// Write the consensus of each unit in each array
    #[arg(long, value_name = "FILE.fa")]
    consensus: Option<PathBuf>,
    /// Draw each record's copies, by unit, strand and identity
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Replace the files of --sequences, --consensus and --plot if they exist
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    files: Files,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
enum TandemFormat {
    /// Tab-separated rows
    #[default]
    Table,
    /// The same as one JSON object a line
    Json,
    /// Each with its most used unit, its edits and its strand
    Bed,
}

fn count(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|count: &f64| count.is_finite() && *count >= 0.0)
        .ok_or("it is a number of 0 or more")
}

/// The bar of the file at hand, with its letters that are done and all of them.
type SharedProgress = Arc<Mutex<(Progress, [f64; 2])>>;

impl TandemArgs {
    /// With their names, and whether any is DNA.
    fn units(&self) -> Result<(Vec<Circle>, Vec<Vec<u8>>, bool)> {
        if let Some(path) = &self.units {
            let units = References::read(self.files.input(), path)?;
            return Ok((units.circles().into(), units.names().into(), units.is_dna()));
        }
        let names: Vec<_> = self.typed.iter().map(|unit| unit.as_bytes().to_vec()).collect();
        let circle =
            |unit: &Vec<u8>| Circle::new(bases::bare_dna(unit).unwrap_or(unit.clone()), None);
        Ok((names.iter().map(circle).collect::<Result<_, _>>().context("-p")?, names, false))
    }

    fn outputs(&self, inputs: &[&Path]) -> Result<[Option<Output>; 3]> {
        let paths = [&self.sequences, &self.consensus, &self.plot];
        let resolved: Vec<_> =
            paths.into_iter().flatten().map(|path| identity::resolved(path)).collect();
        if (1..resolved.len()).any(|at| resolved[..at].contains(&resolved[at])) {
            bail!("two of --sequences, --consensus and --plot name the same file");
        }
        let [first, second, third] =
            paths.map(|path| Output::beside_rows(path.as_deref(), self.force, inputs));
        Ok([first?, second?, third?])
    }
}

pub fn run(args: &TandemArgs) -> Result<()> {
    let inputs = args
        .files
        .checked(args.units.as_deref(), &[&args.sequences, &args.consensus, &args.plot])?;
    let [mut sequences, mut consensus, plot_file] = args.outputs(&inputs)?;
    let (units, unit_names, is_dna) = args.units()?;
    let progress: SharedProgress = Arc::new(Mutex::new((Progress::none(), [0.0; 2])));
    let shared = progress.clone();
    let finder = ArrayFinder::new(units, args.k)
        .with_context(|| args.units.as_deref().map_or("-p".into(), label))?;
    let finder = finder.min_copies(args.min_copies).progress(move |letters| {
        let (bar, [done, all]) = &mut *shared.lock().unwrap_or_else(PoisonError::into_inner);
        *done += letters as f64;
        bar.set_fraction(*done / *all);
    });
    let mut plot = plot_file.map(|file| (ArrayPlot::new(&unit_names), file));
    let columns = if args.copies { COPY_COLUMNS } else { ARRAY_COLUMNS };
    let table = (args.format != TandemFormat::Bed)
        .then_some(RowWriter { columns, is_json: args.format == TandemFormat::Json });
    let has_files = sequences.is_some() || consensus.is_some() || plot.is_some();
    let mut stdout = Output::stdout();
    for (number, loaded) in args.files.load(is_dna, None, None).enumerate() {
        let CircleFile { path, archive, .. } = loaded?;
        if number == 0 {
            stdout.offer(|out| {
                Ok(match &table {
                    Some(table) => table.header(out),
                    None => out.write_all(BED_HEADER.as_bytes()),
                }?)
            })?;
        }
        // Many records on a terminal show how far it is by themselves.
        let is_shown =
            archive.records().len() <= rayon::current_num_threads() || !io::stdout().is_terminal();
        let show = |bar| {
            *progress.lock().unwrap_or_else(PoisonError::into_inner) =
                (bar, [0.0, archive.info().letters as f64])
        };
        show(if is_shown {
            Progress::fraction(format!("tiling {}", label(path)))
        } else {
            Progress::none()
        });
        let solve = |_: Record, circle: &Circle| {
            let with_consensus =
                |array| (args.consensus.as_ref().map(|_| finder.consensus(circle, &array)), array);
            let (all, arrays): (Vec<_>, Vec<_>) =
                finder.arrays(circle).into_iter().map(with_consensus).unzip();
            Ok((arrays, all))
        };
        Circles::new(&archive, path, &drop).each(solve, |record, found| {
            let Some((circle, (arrays, all))) = found else { return Ok(()) };
            if io::stdout().is_terminal() {
                show(Progress::none());
            }
            for ((array, own), number) in arrays.iter().zip(all).zip(1..) {
                let name = [record.name(), format!(":{number}").as_bytes()].concat();
                let named = NamedArray { record, number, array, name, unit_names: &unit_names };
                stdout.offer(|out| {
                    Ok(match args.copies {
                        true => array
                            .copies
                            .iter()
                            .try_for_each(|copy| named.copy_row(out, table.as_ref(), copy)),
                        false => named.row(out, table.as_ref()),
                    }?)
                })?;
                if let Some(file) = &mut sequences {
                    file.offer(|out| named.sequences(out, &circle))?;
                }
                if let Some((file, own)) = consensus.as_mut().zip(own) {
                    file.offer(|out| named.consensus(out, &own))?;
                }
            }
            plot.iter_mut().for_each(|(plot, _)| plot.add(record, &arrays));
            if stdout.is_closed() && !has_files {
                bail!(ClosedPipe);
            }
            Ok(())
        })?;
        show(Progress::none());
    }
    if let Some((plot, file)) = &mut plot {
        file.offer(|out| Ok(plot.write(out)?))?;
    }
    Output::finish(
        [sequences, consensus, plot.map(|(_, file)| file), Some(stdout)].into_iter().flatten(),
    )
}
