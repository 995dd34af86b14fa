//! What `compare` and `diff` share: their flags, their loop over the records and their outputs.

use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::records::{self, CircleFile, Files, SUGGEST_TRIM};
use crate::cli::table::RowWriter;

use crate::cli::output::{ClosedPipe, Output, OutputWriter};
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

/// One of the two commands.
pub trait VersusCommand: Sync {
    const COLUMNS: &str;
    /// Its VCF has symbolic alleles.
    const HAS_STRUCTURE: bool;
    type Found: Send;

    fn solve(
        &self,
        references: &References,
        record: Record,
        circle: &Circle,
    ) -> crate::Result<Self::Found>;

    /// Writes a record's rows of a table, or of PAF. An empty record has nothing `found`.
    fn print(
        &self,
        out: &mut OutputWriter,
        table: Option<&RowWriter>,
        references: &References,
        record: Record,
        found: Option<&Self::Found>,
    ) -> io::Result<()>;

    /// For VCF and the plot: the events against each reference that has any rows, perhaps with a note.
    fn events(found: &Self::Found) -> Vec<(&Diff, Option<String>)>;
}

impl Versus {
    /// Checks that all inputs are there, `sheet` among them. Gives the references, and the file of the plot.
    pub fn open(&self, sheet: Option<&Path>) -> Result<(References, Option<Output>)> {
        if self.cigar_m && self.format != VersusFormat::Paf {
            bail!("--cigar-m goes with --format paf");
        }
        let inputs = self
            .files
            .checked([self.reference.as_path()].into_iter().chain(sheet), &[&self.plot])?;
        let file = Output::beside_rows(self.plot.as_deref(), self.force, &inputs)?;
        Ok((References::read(self.files.input(), &self.reference)?.iupac(self.iupac), file))
    }

    /// Shows `watch` every record. Returns false if some file has none, so that a check must not pass.
    /// With `reads_all`, it goes on when nobody reads the rows.
    pub fn run<C: VersusCommand>(
        &self,
        command: &C,
        references: &References,
        file: Option<Output>,
        reads_all: bool,
        mut watch: impl FnMut(Record, &Path, Option<&C::Found>),
    ) -> Result<bool> {
        let mut plot = file.map(|file| (ClonePlot::new(references), file));
        let mut vcf =
            (self.format == VersusFormat::Vcf).then(|| Vcf::new(references, C::HAS_STRUCTURE));
        let is_json = self.format == VersusFormat::Json;
        let table = (is_json || self.format == VersusFormat::Table)
            .then_some(RowWriter { columns: C::COLUMNS, is_json });

        let mut stdout = Output::stdout();
        let mut overlapping = Tally::default();
        let mut all_have_records = true;
        let trimming =
            self.trim.then(|| (Trimmer::default().keep_whole_turns(true), CircularText::All));
        for (number, loaded) in self.files.load(references.is_dna(), None, trimming).enumerate() {
            let CircleFile { path, archive, .. } = loaded?;
            let mut others =
                archive.samples().filter(|sample| sample.alphabet() != Alphabet::Nucleotide);
            if let Some(sample) = others.find(|sample| vcf.is_some() && sample.size() > 0) {
                bail!(
                    "{}: is not read as nucleotides, which are all that VCF can hold",
                    place(sample, path)
                );
            }
            if let Some(table) = table.as_ref().filter(|_| number == 0) {
                stdout.offer(|out| Ok(table.header(out)?))?;
            }
            all_have_records &= archive.records().len() > 0;
            let solve = |record: Record, circle: &Circle| {
                Ok((
                    command.solve(references, record, circle)?,
                    !self.trim && circle.repeats_its_beginning(),
                ))
            };
            let progress = records::progress(path, vcf.is_none());
            Circles::new(&archive, path, &progress).each(solve, |record, result| {
                let found = result.as_ref().map(|(_, (found, _))| found);
                overlapping.add_if(matches!(result, Some((_, (_, true)))), record, path);
                watch(record, path, found);
                let events = found.map(C::events).unwrap_or_default();
                match &mut vcf {
                    Some(vcf) => events.iter().for_each(|(diff, _)| vcf.add(record, diff)),
                    None => stdout.offer(|out| {
                        Ok(command.print(out, table.as_ref(), references, record, found)?)
                    })?,
                }
                match &mut plot {
                    Some((plot, _)) if events.is_empty() => plot.add(record, None, None),
                    Some((plot, _)) => events
                        .into_iter()
                        .for_each(|(diff, note)| plot.add(record, Some(diff), note)),
                    None if stdout.is_closed() && !reads_all => bail!(ClosedPipe),
                    None => {}
                }
                Ok(())
            })?;
        }
        if let Some(vcf) = vcf {
            stdout.offer(|out| Ok(vcf.write(out)?))?;
        }
        if let Some((plot, file)) = &mut plot {
            file.offer(|out| Ok(plot.write(out)?))?;
        }
        Output::finish(plot.map(|(_, file)| file).into_iter().chain([stdout]))?;
        overlapping.warn(SUGGEST_TRIM);
        Ok(all_have_records)
    }
}
