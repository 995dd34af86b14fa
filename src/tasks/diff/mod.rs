//! `diff`: what happened to each circle, against the closest reference or the expected one.

mod expectations;
mod row;

use std::path::PathBuf;

use expectations::Expectations;
pub use row::{Finding, Row};

use super::input::Input;
use super::input::names::{Tally, record_place};
use super::{Overlaps, Source, Topology, trim};
use crate::diff::{Ends, References};
use crate::error::{Error, Result};
use crate::formats::Feature;
use crate::observer::warning;
use crate::{Change, Circle, Diff, Event, Format, Record};

/// Says which reference each record, or each record of a sample, is meant to be.
#[derive(Clone, Debug)]
pub enum Expected {
    /// A table as a spreadsheet saves it, with or without a header.
    Sheet(PathBuf),
    /// The name of a record or sample, with the name of its reference.
    Pairs(Vec<(Vec<u8>, Vec<u8>)>),
}

/// The options of `diff`.
#[derive(Clone, Debug)]
pub struct Options {
    /// How files are read.
    pub input: Input,
    /// Lets each IUPAC code of a reference match the bases that it stands for, as it does by default.
    pub iupac: bool,
    /// What is done with a record that ends with its own beginning. Only a last, partial copy is cut off.
    pub overlaps: Overlaps,
    /// Leaves out the events whose range and letters are both shorter than this.
    pub min_length: u64,
    /// The reference of each record. By default it is the closest.
    pub expected: Option<Expected>,
    /// The features of each reference, in order, for references that come from no file.
    pub features: Vec<Vec<Feature>>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            input: Input::default(),
            iupac: true,
            overlaps: Overlaps::Auto,
            min_length: 0,
            expected: None,
            features: Vec::new(),
        }
    }
}

/// The result for one record.
#[non_exhaustive]
pub struct Outcome<'a> {
    /// The record, after any trimming.
    pub record: Record<'a>,
    /// The events, unless the record is empty or unrelated to every reference.
    pub diff: Option<Diff>,
    references: &'a References,
}

/// The result for all records together.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// Whether every file has records, each is as designed, and all agree with [`Options::expected`].
    pub is_as_designed: bool,
    /// Names the first unrelated record and counts the others, for an output that has no rows for them.
    pub unrelated: Option<String>,
}

/// The task, with its references read and ready to run.
pub struct Task {
    references: References,
    expectations: Option<Expectations>,
    input: Input,
    overlaps: Overlaps,
}

impl Task {
    /// Reads the references, and the sheet if there is one.
    pub fn new(references: Source, options: Options) -> Result<Self> {
        let Options { input, iupac, overlaps, min_length, expected, features } = options;
        let read = References::read(input.clone(), references)?;
        let mut references = References { differ: read.differ.iupac(iupac), min_length, ..read };
        references.set_features(features);
        let expectations =
            expected.map(|expected| Expectations::new(expected, &references, &input));
        Ok(Self { expectations: expectations.transpose()?, references, input, overlaps })
    }

    /// The references, which VCF, PAF and plots need.
    pub fn references(&self) -> &References {
        &self.references
    }

    /// Gives `emit` every record in order.
    pub fn run<E: From<Error>>(
        &self,
        sources: &[Source],
        mut emit: impl FnMut(Outcome) -> Result<(), E>,
    ) -> Result<Summary, E> {
        let Self { references, expectations, input, .. } = self;
        let solve = |record: Record, circle: &Circle| {
            let differ = references.differ(record);
            let expected = expectations.as_ref().and_then(|sheet| sheet.reference_of(record));
            let (whole, closer) = differ.diff_expecting(circle, Ends::of(record), expected);
            let unmatched = whole.as_ref().map_or(i64::MAX, |whole| whole.unmatched);
            // A contig with a repeat at both ends lacks far more than a circle that was cut within an insert.
            let is_contig = whole.as_ref().is_some_and(|whole| {
                2 * whole.uncovered() > differ.references()[whole.reference].len()
            });
            let cut = (unmatched > 0 && !is_contig)
                .then(|| self.overlaps.of(circle))
                .flatten()
                .and_then(|overlap| {
                    let (cut, closer) =
                        differ.diff_expecting(&circle.shortened(overlap), Ends::Joined, expected);
                    let mut cut = cut.filter(|cut| cut.unmatched < unmatched)?;
                    cut.overlap = overlap;
                    Some((Some(cut), closer))
                });
            Ok(cut.unwrap_or((whole, closer)))
        };
        let mut audit = expectations.as_ref().map(|sheet| sheet.audit(references));
        let mut unrelated = Tally::default();
        let mut is_as_designed = true;
        let mut has_reads = false;
        for file in input.circle_files(sources, &Topology::default(), references.is_dna)? {
            let file = trim::to_whole_copies(file?, self.overlaps, input)?;
            is_as_designed &= file.archive.records().len() > 0;
            file.each(input, solve, |record, solved| {
                let (diff, closer) = solved.map(|(_, solved)| solved).unwrap_or_default();
                is_as_designed &= diff.as_ref().is_some_and(Diff::is_as_designed);
                unrelated.add_if(diff.is_none(), record, &file.path);
                audit.iter_mut().for_each(|audit| audit.add(record, &file.path, closer));
                if !has_reads && diff.as_ref().is_some_and(|diff| looks_like_read(record, &diff.events)) {
                    has_reads = true;
                    let cause = "looks like a raw read, whose errors each get a row; diff wants an assembly or a consensus";
                    warning!(input.observer, RawRead, "{}: {cause}", record_place(record, &file.path));
                }
                emit(Outcome { record, diff, references })
            })?;
        }
        is_as_designed &= audit.is_none_or(|audit| audit.finish());
        Ok(Summary { is_as_designed, unrelated: unrelated.places() })
    }
}

/// Whether a record is one of many in FASTQ, or has the many tiny gaps of a sequencer's errors.
fn looks_like_read(record: Record, events: &[Event]) -> bool {
    const MANY: usize = 20;
    let sample = record.sample();
    let is_tiny_gap = |event: &&Event| {
        matches!(event.change, Change::Insertion | Change::Deletion) && event.length() <= 2
    };
    let gaps = events.iter().filter(is_tiny_gap).count();
    sample.format() == Format::Fastq && sample.records().len() >= MANY && !events.is_empty()
        || gaps >= MANY / 2 && 3 * gaps >= events.len() && 500 * gaps as u64 >= record.len()
}
