//! What `compare` and `diff` share: their flags, their loop over the records and their outputs.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::records::{self, CircleFile, Files, SUGGEST_TRIM};
use crate::cli::outputs::{Outputs, SideFile};
use crate::cli::table::RowFormat;
use crate::files::names::{Tally, place};
use crate::files::{Circles, ClonePlot, References, Vcf};
use crate::{Alphabet, Circle, CircularText, Diff, Record, Trimmer};

#[derive(clap::Args)]
pub struct Versus {
    /// A file of one or more references. Each record is held against the closest
    #[arg(value_name = "REFERENCE")]
    reference: PathBuf,
    /// What to print
    #[arg(long, value_enum, default_value_t)]
    pub format: VersusFormat,
    /// With --format paf, write M in place of = and X
    #[arg(long)]
    pub cigar_m: bool,
    /// Let each IUPAC code of a reference, such as a barcode's N, match the bases that it stands for
    #[arg(long)]
    pub iupac: bool,
    /// First cut a last, partial turn off each record that ends with its own beginning
    #[arg(long)]
    trim: bool,
    /// Draw the reference with its features, and below it each record's changes
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    /// Replace the file of --plot if it exists
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    files: Files,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum VersusFormat {
    /// Tab-separated rows
    #[default]
    Table,
    /// The same as one JSON object a line
    Json,
    /// The alignments, with the record as the query, and cut at the origin of either
    Paf,
    /// The changes, sorted by their place in the reference
    Vcf,
}

/// For VCF and the plot: a record's events against each reference that has rows, perhaps with a note.
pub type Events = Vec<(Diff, Option<String>)>;

impl Versus {
    pub fn prints_table(&self) -> bool {
        matches!(self.format, VersusFormat::Table | VersusFormat::Json)
    }

    /// `sheet` is a further input, and `columns` are those of the table.
    pub fn open(
        &self,
        sheet: Option<&Path>,
        columns: &'static str,
    ) -> Result<(References, Outputs)> {
        if self.cigar_m && self.format != VersusFormat::Paf {
            bail!("--cigar-m goes with --format paf");
        }
        let others = [self.reference.as_path()].into_iter().chain(sheet);
        let mut outputs =
            self.files.open(others, None, &[(SideFile::Plot, &self.plot)], self.force)?;
        if self.prints_table() {
            outputs.begin(RowFormat { columns, is_json: self.format == VersusFormat::Json });
        }
        Ok((References::read(self.files.input(), &self.reference)?.iupac(self.iupac), outputs))
    }

    /// Runs `solve` on all threads, and gives `print` each record in order; an empty one has no result.
    /// With `has_structure`, VCF has symbolic alleles.
    ///
    /// Returns false if some file has no record, so that a check must not pass.
    pub fn run<T: Send>(
        &self,
        references: &References,
        mut outputs: Outputs,
        has_structure: bool,
        solve: impl Fn(Record, &Circle) -> crate::Result<T> + Sync,
        mut print: impl FnMut(&mut Outputs, Record, &Path, Option<T>) -> Result<Events>,
    ) -> Result<bool> {
        let mut plot = self.plot.as_ref().map(|_| ClonePlot::new(references));
        let mut vcf =
            (self.format == VersusFormat::Vcf).then(|| Vcf::new(references, has_structure));
        let mut overlapping = Tally::default();
        let mut all_have_records = true;
        let trimming =
            self.trim.then(|| (Trimmer::default().keep_whole_turns(true), CircularText::All));
        for loaded in self.files.load(references.is_dna(), None, trimming) {
            let CircleFile { path, archive, .. } = loaded?;
            let mut others =
                archive.samples().filter(|sample| sample.alphabet() != Alphabet::Nucleotide);
            if let Some(sample) = others.find(|sample| vcf.is_some() && sample.size() > 0) {
                let place = place(sample, path);
                bail!("{place}: is not read as nucleotides, which are all that VCF can hold");
            }
            all_have_records &= archive.records().len() > 0;
            let solve = |record: Record, circle: &Circle| {
                Ok((solve(record, circle)?, !self.trim && circle.repeats_its_beginning()))
            };
            Circles::new(&archive, path, &records::progress(path)).each(
                solve,
                |record, result| {
                    let (found, overlaps) = result.map(|(_, solved)| solved).unzip();
                    overlapping.add_if(overlaps == Some(true), record, path);
                    let events = print(&mut outputs, record, path, found)?;
                    if let Some(plot) = plot.as_mut().filter(|_| events.is_empty()) {
                        plot.add(record, None, None);
                    }
                    for (diff, note) in events {
                        vcf.iter_mut().for_each(|vcf| vcf.add(record, &diff));
                        plot.iter_mut()
                            .for_each(|plot| plot.add(record, Some(&diff), note.clone()));
                    }
                    anyhow::Ok(())
                },
            )?;
        }
        vcf.map_or(Ok(()), |vcf| outputs.print(|out| Ok(vcf.write(out)?)))?;
        plot.map_or(Ok(()), |plot| outputs.side(SideFile::Plot, |out| Ok(plot.write(out)?)))?;
        outputs.finish()?;
        overlapping.warn(SUGGEST_TRIM);
        Ok(all_have_records)
    }
}
