//! Holds rows of BED or PAF until it is known which records share a name.

use std::io::{self, Write};

use ahash::AHashMap;

use super::output::Output;
use crate::Record;
use crate::formats::names::{cell, numbers_in_samples, qualified};

/// Rows that begin with the name of a record, for a command that reads one file after another.
pub struct HeldRows {
    /// Takes the rows of the last record.
    pub output: Output,
    records: Vec<RecordRows>,
}

struct RecordRows {
    sample: String,
    name: Vec<u8>,
    rows: Vec<u8>,
}

impl HeldRows {
    pub fn new() -> Self {
        Self { output: Output::memory(), records: Vec::new() }
    }

    fn end_record(&mut self) {
        let rows = self.output.take_written();
        if let Some(last) = self.records.last_mut() {
            last.rows = rows;
        }
    }

    pub fn begin_record(&mut self, record: Record) {
        self.end_record();
        let sample = record.sample().name().into();
        self.records.push(RecordRows { sample, name: record.name().into(), rows: Vec::new() });
    }

    /// Writes all rows, with `SAMPLE#` before each name that several records have, and a number after it if
    /// they are of one sample.
    pub fn write(mut self, out: &mut impl Write) -> io::Result<()> {
        self.end_record();
        let mut samples = AHashMap::<&[u8], Vec<&str>>::new();
        self.records
            .iter()
            .for_each(|record| samples.entry(&record.name).or_default().push(&record.sample));
        let shared = samples.iter().filter(|(_, samples)| samples.len() > 1);
        let mut numbers: AHashMap<_, _> = shared
            .map(|(&name, samples)| (name, numbers_in_samples(samples.iter().copied())))
            .collect();
        for RecordRows { sample, name, rows } in &self.records {
            let Some(number) = numbers.get_mut(&name[..]).and_then(Iterator::next) else {
                out.write_all(rows)?;
                continue;
            };
            let distinct = cell(&[qualified(sample, name), number.into()].concat());
            for row in rows.split_inclusive(|&byte| byte == b'\n') {
                out.write_all(&distinct)?;
                out.write_all(&row[cell(name).len()..])?;
            }
        }
        Ok(())
    }
}
