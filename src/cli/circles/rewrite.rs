//! What `rotate` and `trim` share: both write every record again, and perhaps a row about it.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::records::Files;
use crate::cli::choices::{CIRCULAR_TEXT, of};
use crate::cli::input::Flye;
use crate::cli::output::OutputWriter;
use crate::cli::outputs::{Outputs, SideFile};
use crate::cli::table::{Cell, RowFormat};
use crate::{CircularText, Record};

#[derive(clap::Args)]
pub struct Rewrite {
    /// Which records are circles; the others are written as they were [default: all]
    #[arg(long, value_parser = of(&CIRCULAR_TEXT[1..]))]
    circular_text: Option<CircularText>,
    #[command(flatten)]
    pub flye: Flye,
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

pub struct Rewriter {
    outputs: Outputs,
    report: RowFormat,
    circular: CircularText,
    /// How many of the records so far are circular.
    pub circles: usize,
}

impl Rewrite {
    pub fn circular_text(&self) -> CircularText {
        self.flye.circular_text(self.circular_text).unwrap_or(CircularText::All)
    }

    /// `other` is a further input, and `columns` are the report's.
    pub fn open(&self, other: Option<&Path>, columns: &'static str) -> Result<Rewriter> {
        let main = self.output.as_deref().or(Some(Path::new("-")));
        let others = other.into_iter().chain(self.flye.paths());
        let mut outputs =
            self.files.open(others, main, &[(SideFile::Report, &self.report)], self.force)?;
        let report = RowFormat::text(columns);
        outputs.side(SideFile::Report, |out| Ok(out.write_all(&report.header())?))?;
        Ok(Rewriter { outputs, report, circular: self.circular_text(), circles: 0 })
    }
}

impl Rewriter {
    /// `cells` follow the record's names.
    pub fn write<'a>(
        &mut self,
        record: Record<'a>,
        letters: impl FnOnce(&mut OutputWriter) -> Result<()>,
        cells: impl IntoIterator<Item = Cell<'a>>,
    ) -> Result<()> {
        self.circles += usize::from(!record.is_empty() && self.circular.applies_to(record));
        self.outputs.print(letters)?;
        self.outputs
            .side(SideFile::Report, |out| Ok(self.report.row(out, Cell::after(record, cells))?))
    }

    pub fn finish(self, done: &str) -> Result<()> {
        if self.circles == 0 && self.circular == CircularText::Tagged {
            log::warn!("no header says that its record is circular, so none was {done}");
        }
        self.outputs.finish()
    }
}
