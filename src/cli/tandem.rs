//! `slpcpm tandem`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;

use super::choices::percentage;
use super::outputs::{Outputs, SideFile};
use super::records::Files;
use crate::files::Input;
use crate::formats::fasta::write_named;
use crate::formats::plot::ArrayPlot;
use crate::formats::table::{Row, RowFormat, bed};
use crate::tasks::tandem::{ArrayRow, CopyRow, Options, Task, Units};
use crate::{Circle, Strand, UnitCopy};

#[derive(clap::Args)]
#[command(after_help = "\
Each record is cut into copies of the units and gaps, at exactly the least cost. If no unit is given,
units of 2 to 50,000 letters are found first, which is a heuristic.

Examples:
  slpcpm tandem centromere.fa --plot arrays.svg
  slpcpm tandem centromere.fa --units monomers.fa --copies
  slpcpm tandem reads.fq --min-copies 3 --consensus units.fa")]
pub struct TandemArgs {
    /// A file of units, such as a satellite's monomers
    #[arg(long, value_name = "FILE")]
    units: Option<PathBuf>,
    /// The letters of a unit; may be repeated
    #[arg(short = 'p', long = "pattern", value_name = "UNIT", conflicts_with = "units")]
    typed: Vec<String>,
    /// The cost of a letter outside every copy, as a percentage of an edit. Copies may differ from their unit
    /// by about this percentage [default: 35%, or less if chance would reach that]
    #[arg(short, long = "edits", value_name = "K", value_parser = percentage, allow_negative_numbers = true)]
    k: Option<f64>,
    /// Show the arrays that are at least C units long; 0 shows all
    #[arg(long, value_name = "C", default_value_t = Options::default().min_copies, allow_negative_numbers = true)]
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
    /// The table's rows, as one JSON object a line
    Json,
    /// BED6, with the most used unit as the name and the edits as the score
    Bed,
}

fn print(
    outputs: &mut Outputs,
    row @ ArrayRow { record, array, .. }: &ArrayRow,
    args: &TandemArgs,
) -> Result<()> {
    match (args.format == TandemFormat::Bed, args.copies) {
        (false, false) => outputs.row(row.cells()),
        (false, true) => row.copies().try_for_each(|copy| outputs.row(copy.cells())),
        (true, false) => {
            let reversed =
                array.copies.iter().filter(|copy| copy.strand == Strand::Reverse).count();
            let strand =
                if 2 * reversed > array.copies.len() { Strand::Reverse } else { Strand::Forward };
            let unit = row.unit_name(array.units()[0]);
            outputs.row(bed(record.name(), array.range.clone(), unit, array.edits(), strand))
        }
        (true, true) => array.copies.iter().try_for_each(|copy| {
            let unit = row.unit_name(copy.unit);
            outputs.row(bed(record.name(), copy.range.clone(), unit, copy.edits, copy.strand))
        }),
    }
}

fn write_copies(out: &mut impl Write, row: &ArrayRow, circle: &Circle) -> Result<()> {
    for copy @ UnitCopy { range, strand, .. } in &row.array.copies {
        let place = format!(":{}-{}({strand})", range.start, range.end);
        let names =
            [row.record.sample().name().as_bytes(), row.unit_name(copy.unit), row.record.name()];
        let name = [&names.join(&b'|'), place.as_bytes()].concat();
        write_named(out, &name, &format!(" edits={}", copy.edits), &copy.sequence(circle))?;
    }
    Ok(())
}

fn write_consensus(out: &mut impl Write, row: &ArrayRow, unit_names: &[Vec<u8>]) -> Result<()> {
    for (unit, letters) in row.array.units().into_iter().zip(row.consensus) {
        let name =
            unit_names.get(unit).map_or(row.name.clone(), |unit| [&row.name[..], unit].join(&b':'));
        let copies = row.array.copies.iter().filter(|copy| copy.unit == unit);
        let copies = copies.map(|copy| copy.range.end - copy.range.start).sum::<u64>() as f64
            / letters.len() as f64;
        write_named(out, &name, &format!(" length={} copies={copies:.2}", letters.len()), letters)?;
    }
    Ok(())
}

pub fn run(args: TandemArgs, base: Input) -> Result<()> {
    let sides = [
        (SideFile::Sequences, &args.sequences),
        (SideFile::Consensus, &args.consensus),
        (SideFile::Plot, &args.plot),
    ];
    let (mut outputs, input) =
        args.files.open(base, args.units.as_slice(), None, &sides, args.force)?;
    let columns = if args.copies { CopyRow::COLUMNS } else { ArrayRow::COLUMNS };
    outputs.begin(match args.format {
        TandemFormat::Bed => RowFormat::BED,
        format => RowFormat { columns, is_json: format == TandemFormat::Json },
    });
    let units = match &args.units {
        Some(path) => Units::File(path.into()),
        None => Units::Letters(args.typed.iter().map(|unit| unit.clone().into()).collect()),
    };
    let consensus = args.consensus.is_some();
    let options = Options { input, k: args.k, min_copies: args.min_copies, consensus };
    let task = Task::new(units, options)?;
    let unit_names = task.unit_names().to_vec();
    let mut plot = ArrayPlot::new(&unit_names);
    task.run(&args.files.sources(), |found| {
        if args.format == TandemFormat::Bed {
            outputs.begin_record(found.record);
        }
        for row in found.rows() {
            print(&mut outputs, &row, &args)?;
            outputs.side(SideFile::Sequences, |out| write_copies(out, &row, &found.circle))?;
            outputs.side(SideFile::Consensus, |out| write_consensus(out, &row, &unit_names))?;
        }
        args.plot.iter().for_each(|_| plot.add(found.record, &found.arrays));
        anyhow::Ok(())
    })?;
    outputs.side(SideFile::Plot, |out| Ok(plot.write(out)?))?;
    outputs.finish()
}
