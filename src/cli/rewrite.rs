//! The flags and outputs that `rotate` and `trim` share: both write every record again, and perhaps a row about it.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::choices::{CIRCULAR_TEXT, of};
use super::input::Flye;
use super::output::OutputWriter;
use super::outputs::{Outputs, SideFile};
use super::records::Files;
use crate::files::Input;
use crate::files::names::{has_extension, unpacked_name};
use crate::formats::table::{Row, RowFormat};
use crate::tasks::Topology;
use crate::{CircularText, Error};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum RecordFormat {
    /// The header and the letters
    Fasta,
    /// GenBank, with the features
    Genbank,
}

impl RecordFormat {
    /// The format that a file's name ends in, before any `.gz` or the like. It is FASTA if the name tells none.
    pub fn of(path: Option<&Path>) -> Result<Self> {
        let Some(path) = path else { return Ok(Self::Fasta) };
        let ends_in = |endings| has_extension(&unpacked_name(path), endings);
        if ends_in(&["fq", "fastq", "embl", "dna", "gfa", "gff", "gff3", "slp"]) {
            bail!("{}: names a format that is not written; end it in .fa or .gb", path.display());
        }
        let is_genbank = ends_in(&["gb", "gbk", "gbf", "gbff", "genbank", "gp", "gpff", "ape"]);
        Ok(if is_genbank { Self::Genbank } else { Self::Fasta })
    }
}

#[derive(clap::Args)]
pub struct Rewrite {
    /// Which records are circles; the others are written unchanged [default: all but those that
    /// their file calls linear]
    #[arg(long, value_parser = of(&CIRCULAR_TEXT[1..]))]
    circular_text: Option<CircularText>,
    #[command(flatten)]
    flye: Flye,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// What to write [default: the format that the name after -o ends in, or else fasta]
    #[arg(long, value_enum)]
    format: Option<RecordFormat>,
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

    pub fn is_genbank(&self) -> Result<bool> {
        let format = self.format.map_or_else(|| RecordFormat::of(self.output.as_deref()), Ok)?;
        Ok(format == RecordFormat::Genbank)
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

/// Finishes the outputs, also after an error that comes only once every record is written.
pub fn finish(outputs: Outputs, result: Result<()>) -> Result<()> {
    let is_late = |error: &anyhow::Error| {
        matches!(
            error.downcast_ref(),
            Some(Error::Overlap(_) | Error::Unmatched(_) | Error::Untrimmed(_))
        )
    };
    match result {
        Err(error) if !is_late(&error) => Err(error),
        written => outputs.finish().and(written),
    }
}
