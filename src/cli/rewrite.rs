//! The flags and outputs that `rotate` and `trim` share: both write every record again, and perhaps a row about it.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::choices::{CIRCULAR_TEXT, of};
use super::input::Flye;
use super::output::OutputWriter;
use super::outputs::{Outputs, SideFile};
use super::records::Files;
use crate::CircularText;
use crate::files::Input;
use crate::formats::table::{Row, RowFormat};
use crate::tasks::Topology;

#[derive(clap::Args)]
pub struct Rewrite {
    /// Which records are circles; the others are written unchanged [default: all but those that
    /// their file calls linear]
    #[arg(long, value_parser = of(&CIRCULAR_TEXT[1..]))]
    circular_text: Option<CircularText>,
    #[command(flatten)]
    flye: Flye,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "OUT.fa")]
    pub output: Option<PathBuf>,
    /// Write a table of what was done to each record
    #[arg(long, value_name = "FILE.tsv")]
    report: Option<PathBuf>,
    /// Replace the output files if they exist
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    pub files: Files,
}

impl Rewrite {
    pub fn topology(&self) -> Topology {
        self.flye.topology(self.circular_text)
    }

    /// Makes the outputs. `other` is a further input, and `columns` are the report's.
    pub fn open(
        &self,
        base: Input,
        other: Option<PathBuf>,
        columns: &'static str,
    ) -> Result<(Outputs, Input)> {
        let main = self.output.as_deref().or(Some(Path::new("-")));
        let others = [other.as_slice(), &self.flye.assembly_info].concat();
        let sides = [(SideFile::Report, &self.report)];
        let (mut outputs, input) = self.files.open(base, &others, main, &sides, self.force)?;
        outputs
            .side(SideFile::Report, |out| Ok(out.write_all(&RowFormat::text(columns).header())?))?;
        Ok((outputs, input))
    }
}

/// Writes a record's letters, and its row of the report.
pub fn write<R: Row>(
    outputs: &mut Outputs,
    row: &R,
    letters: impl FnOnce(&mut OutputWriter) -> crate::Result<()>,
) -> Result<()> {
    outputs.print(|out| Ok(letters(out)?))?;
    outputs.side(SideFile::Report, |out| Ok(RowFormat::text(R::COLUMNS).row(out, row.cells())?))
}
