//! The two outputs of `rotate` and `trim`: the records, and a report with a row for each.

use std::path::Path;

use anyhow::{Result, bail};

use crate::Record;
use crate::cli::identity;
use crate::cli::output::{ClosedPipe, Output, OutputWriter};
use crate::cli::table::{Cell, RowWriter};

pub struct Outputs {
    records: Output,
    report: Option<Output>,
    table: RowWriter,
}

impl Outputs {
    pub fn new(
        records: Option<&Path>,
        report: Option<&Path>,
        columns: &'static str,
        force: bool,
        inputs: &[&Path],
    ) -> Result<Self> {
        let records = records.unwrap_or(Path::new("-"));
        if report.is_some_and(|report| identity::resolved(report) == identity::resolved(records)) {
            bail!("--report and the records' output name the same file");
        }
        let records = Output::apart_from(records, force, inputs)?;
        let mut report = report.map(|path| Output::apart_from(path, force, inputs)).transpose()?;
        let table = RowWriter { columns, is_json: false };
        if let Some(report) = &mut report {
            report.offer(|out| Ok(table.header(out)?))?;
        }
        Ok(Self { records, report, table })
    }

    /// `cells` follow the record's names.
    pub fn write(
        &mut self,
        record: Record,
        letters: impl FnOnce(&mut OutputWriter) -> Result<()>,
        cells: Vec<Cell>,
    ) -> Result<()> {
        self.records.offer(letters)?;
        match &mut self.report {
            Some(report) => report.offer(|out| Ok(self.table.row(out, record, cells)?)),
            None if self.records.is_closed() => bail!(ClosedPipe),
            None => Ok(()),
        }
    }

    pub fn finish(self) -> Result<()> {
        Output::finish([self.records].into_iter().chain(self.report))
    }
}
