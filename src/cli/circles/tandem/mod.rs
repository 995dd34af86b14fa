//! `slpcpm tandem`.

mod rows;

use std::path::PathBuf;

use anyhow::{Context, Result};
use rows::{ARRAY_COLUMNS, COPY_COLUMNS, NamedArray};

use super::records::{CircleFile, Files};
use crate::cli::choices::percentage;
use crate::cli::outputs::SideFile;
use crate::cli::progress::Progress;
use crate::cli::table::RowFormat;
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
}

pub fn run(args: &TandemArgs) -> Result<()> {
    let sides = [
        (SideFile::Sequences, &args.sequences),
        (SideFile::Consensus, &args.consensus),
        (SideFile::Plot, &args.plot),
    ];
    let mut outputs = args.files.open(args.units.as_deref(), None, &sides, args.force)?;
    let is_bed = args.format == TandemFormat::Bed;
    let columns = if args.copies { COPY_COLUMNS } else { ARRAY_COLUMNS };
    let is_json = args.format == TandemFormat::Json;
    outputs.begin(if is_bed { RowFormat::BED } else { RowFormat { columns, is_json } });
    let (units, unit_names, is_dna) = args.units()?;
    let mut finder = ArrayFinder::new(units, args.k)
        .with_context(|| args.units.as_deref().map_or("-p".into(), label))?
        .min_copies(args.min_copies);
    let mut plot = ArrayPlot::new(&unit_names);
    for loaded in args.files.load(is_dna, None, None) {
        let CircleFile { path, archive, .. } = loaded?;
        let bar =
            Progress::steps(&format!("tiling {}", label(path)), archive.info().letters as u64);
        finder = finder.progress(move |letters| bar.advance(letters));
        let solve = |_: Record, circle: &Circle| {
            let arrays = finder.arrays(circle);
            let wanted = arrays.iter().filter(|_| args.consensus.is_some());
            Ok((wanted.map(|array| finder.consensus(circle, array)).collect::<Vec<_>>(), arrays))
        };
        Circles::new(&archive, path, &drop).each(solve, |record, found| {
            let Some((circle, (consensus, arrays))) = found else { return Ok(()) };
            for (index, array) in arrays.iter().enumerate() {
                let number = index as u64 + 1;
                let name = [record.name(), format!(":{number}").as_bytes()].concat();
                let named = NamedArray { record, number, array, name, unit_names: &unit_names };
                if args.copies {
                    array
                        .copies
                        .iter()
                        .try_for_each(|copy| named.copy_row(&mut outputs, is_bed, copy))?;
                } else {
                    named.row(&mut outputs, is_bed)?;
                }
                outputs.side(SideFile::Sequences, |out| named.sequences(out, &circle))?;
                outputs.side(SideFile::Consensus, |out| named.consensus(out, &consensus[index]))?;
            }
            args.plot.iter().for_each(|_| plot.add(record, &arrays));
            anyhow::Ok(())
        })?;
        // This clears the file's bar.
        finder = finder.progress(drop);
    }
    outputs.side(SideFile::Plot, |out| Ok(plot.write(out)?))?;
    outputs.finish()
}
