//! The two outputs of `rotate` and `trim`: the records, and a report with a row for each.

use std::io::{self, Write};
use std::path::Path;

use anyhow::{Result, bail};

use super::rows;
use crate::Record;
use crate::cli::identity;
use crate::cli::output::{ClosedPipe, Output, Writer};

pub struct Outputs {
    records: Output,
    report: Option<Output>,
}

impl Outputs {
    pub fn new(
        records: Option<&Path>,
        report: Option<&Path>,
        header: &str,
        force: bool,
        inputs: &[&Path],
    ) -> Result<Self> {
        let records = records.unwrap_or(Path::new("-"));
        if report.is_some_and(|report| identity::resolved(report) == identity::resolved(records)) {
            bail!("--report and the records' output name the same file");
        }
        let records = Output::apart_from(records, force, inputs)?;
        let mut report = report.map(|path| Output::apart_from(path, force, inputs)).transpose()?;
        if let Some(report) = &mut report {
            report.offer(|out| Ok(writeln!(out, "{header}")?))?;
        }
        Ok(Self { records, report })
    }

    /// `cells` writes those that follow the record's names.
    pub fn write(
        &mut self,
        record: Record,
        letters: impl FnOnce(&mut Writer) -> Result<()>,
        cells: impl FnOnce(&mut Writer) -> io::Result<()>,
    ) -> Result<()> {
        self.records.offer(letters)?;
        match &mut self.report {
            Some(report) => report.offer(|out| {
                rows::names(out, record)?;
                out.write_all(b"\t")?;
                cells(out)?;
                Ok(writeln!(out)?)
            }),
            None if self.records.is_closed() => bail!(ClosedPipe),
            None => Ok(()),
        }
    }

    pub fn finish(self) -> Result<()> {
        Output::finish([self.records].into_iter().chain(self.report))
    }
}
