//! `slpcpm cluster`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;

use super::outputs::SideFile;
use super::records::{Files, TrimFlags};
use super::rewrite::RecordFormat;
use crate::Threshold;
use crate::files::Input;
use crate::formats::table::{Row as _, RowFormat};
use crate::tasks::cluster::{self, Options, Row};

#[derive(clap::Args)]
#[command(after_help = "\
Records are taken longest first. Each joins the closest representative within K, or becomes one.

Examples:
  slpcpm cluster plasmids.fa                        rotated duplicates
  slpcpm cluster viroids.fa -k 5% --representatives distinct.fa")]
pub struct ClusterArgs {
    /// The most edits: a number, or a percentage of the representative's length
    #[arg(short, long = "edits", default_value_t = Options::default().k, allow_negative_numbers = true)]
    k: Threshold,
    /// Write the representatives, unrotated and in the order of the input, as FASTA or GenBank by
    /// the file's name
    #[arg(long, value_name = "OUT.fa")]
    representatives: Option<PathBuf>,
    /// Replace the file of --representatives if it exists
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    trim: TrimFlags,
    #[command(flatten)]
    files: Files,
}

pub fn run(
    ClusterArgs { k, representatives, force, trim, files }: ClusterArgs,
    base: Input,
) -> Result<()> {
    let genbank = RecordFormat::of(representatives.as_deref())? == RecordFormat::Genbank;
    let (mut outputs, input) =
        files.open(base, &[], None, &[(SideFile::Representatives, &representatives)], force)?;
    outputs.begin(RowFormat::text(Row::COLUMNS));
    let options = Options { input, k, overlaps: trim.overlaps(), genbank };
    cluster::run(&files.sources(), &options, |rows| {
        outputs.side(SideFile::Representatives, |out| {
            options.write_representatives(rows, out)?;
            Ok(out.flush()?)
        })?;
        rows.iter().try_for_each(|row| outputs.row(row.cells()))
    })?;
    outputs.finish()
}
