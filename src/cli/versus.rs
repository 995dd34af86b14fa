//! The flags and outputs that `compare` and `diff` share.

use std::path::PathBuf;

use anyhow::{Result, bail};

use super::outputs::{Outputs, SideFile};
use super::records::{CodeFlags, Files, TrimFlags};
use crate::files::{Input, References};
use crate::formats::plot::ClonePlot;
use crate::formats::table::RowFormat;
use crate::formats::{Vcf, VcfVersion};
use crate::{Diff, Record};

#[derive(clap::Args)]
pub struct Versus {
    /// A file of one or more references. Each record is compared with the closest
    #[arg(value_name = "REFERENCE")]
    pub reference: PathBuf,
    /// What to print
    #[arg(long, value_enum, default_value_t)]
    pub format: VersusFormat,
    /// With --format paf, write M in place of = and X
    #[arg(long)]
    pub cigar_m: bool,
    #[command(flatten)]
    pub iupac: CodeFlags,
    #[command(flatten)]
    pub trim: TrimFlags,
    /// Draw the reference with its features, and below it each record's changes
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    /// Replace the file of --plot if it exists
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    pub files: Files,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum VersusFormat {
    /// Tab-separated rows
    #[default]
    Table,
    /// The table's rows, as one JSON object a line
    Json,
    /// The alignments as PAF, with the record as the query, split at the origin of either circle
    Paf,
    /// The changes as VCF, sorted by their position in the reference
    Vcf,
}

impl Versus {
    pub fn prints_table(&self) -> bool {
        matches!(self.format, VersusFormat::Table | VersusFormat::Json)
    }

    /// Makes the outputs. `sheet` is a further input, and `columns` are the table's.
    pub fn open(
        &self,
        base: Input,
        sheet: Option<PathBuf>,
        columns: &'static str,
    ) -> Result<(Outputs, Input)> {
        if self.cigar_m && self.format != VersusFormat::Paf {
            bail!("--cigar-m goes with --format paf");
        }
        let others = Vec::from_iter([self.reference.clone()].into_iter().chain(sheet));
        let (mut outputs, input) =
            self.files.open(base, &others, None, &[(SideFile::Plot, &self.plot)], self.force)?;
        if self.prints_table() {
            outputs.begin(RowFormat { columns, is_json: self.format == VersusFormat::Json });
        }
        Ok((outputs, input))
    }

    pub fn collector<'r>(&self, references: &'r References, version: VcfVersion) -> Collector<'r> {
        let vcf = (self.format == VersusFormat::Vcf).then(|| Vcf::new(references, version));
        Collector { vcf, plot: self.plot.as_ref().map(|_| ClonePlot::new(references)) }
    }
}

/// The outputs that are written only after the last record.
pub struct Collector<'r> {
    vcf: Option<Vcf<'r>>,
    plot: Option<ClonePlot<'r>>,
}

impl Collector<'_> {
    /// Adds a record's events against each reference that it resembles, each perhaps with a note for the plot.
    pub fn add(&mut self, record: Record, diffs: &[(&Diff, Option<String>)]) -> Result<()> {
        if let Some(plot) = &mut self.plot {
            diffs.iter().for_each(|(diff, note)| plot.add(record, Some(diff), note.clone()));
            if diffs.is_empty() {
                plot.add(record, None, None);
            }
        }
        Ok(self
            .vcf
            .iter_mut()
            .try_for_each(|vcf| vcf.add(record, diffs.iter().map(|&(diff, _)| diff)))?)
    }

    pub fn finish(self, mut outputs: Outputs) -> Result<()> {
        self.vcf.map_or(Ok(()), |vcf| outputs.print(|out| Ok(vcf.write(out)?)))?;
        self.plot
            .map_or(Ok(()), |plot| outputs.side(SideFile::Plot, |out| Ok(plot.write(out)?)))?;
        outputs.finish()
    }
}
