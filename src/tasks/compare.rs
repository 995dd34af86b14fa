//! `compare`: the edit distance of whole circles, over every rotation of both strands.

use std::num::NonZeroU64;

use super::input::Input;
use super::input::names::Tally;
use super::{Overlaps, Source, Topology, trim};
use crate::diff::{Ends, References};
use crate::error::{Error, Result};
use crate::formats::table::{self, Cell};
use crate::{Circle, Comparison, Diff, Record, Threshold, Trimmed, Trimmer, WarningKind, cells};

/// The options of `compare`.
#[derive(Clone, Debug)]
pub struct Options {
    /// How files are read.
    pub input: Input,
    /// The most edits. A percentage is of the repeated reference, and `None` is as for [`Circle::compare`].
    pub k: Option<Threshold>,
    /// Lets each IUPAC code of a reference match the bases that it stands for, as it does by default.
    pub iupac: bool,
    /// The most copies of a reference that a record is compared with. 1 gives the plain distance.
    pub max_copies: NonZeroU64,
    /// What is done with a record that ends with its own beginning. Only a last, partial copy is cut off.
    pub overlaps: Overlaps,
    /// Compares each record with every reference, and not only with the closest.
    pub all: bool,
    /// Also finds the events of each comparison, which VCF and plots need.
    pub events: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            input: Input::default(),
            k: None,
            iupac: true,
            max_copies: Circle::MAX_COPIES,
            overlaps: Overlaps::Auto,
            all: false,
            events: false,
        }
    }
}

impl Options {
    /// Compares one circle in memory with the closest reference, as a [`Task`] compares each record.
    pub fn closest(&self, circle: &Circle, references: &[Circle]) -> Result<Option<Comparison>> {
        if self.overlaps == Overlaps::Trim
            && let Trimmed::Cut { len, .. } =
                Trimmer::default().keep_whole_turns(true).trim(circle)?
        {
            return self.closer(&circle.shortened(circle.len() - len), None, references);
        }
        self.closer(circle, self.overlaps.of(circle), references)
    }

    /// Compares a circle as it is, or without its `overlap` if that takes fewer edits.
    fn closer(
        &self,
        circle: &Circle,
        overlap: Option<u64>,
        references: &[Circle],
    ) -> Result<Option<Comparison>> {
        let within = |circle: &Circle, ceiling| {
            circle.closest(references, self.k, self.iupac, self.max_copies.get(), ceiling)
        };
        let Some(overlap) = overlap else { return within(circle, u64::MAX) };
        let mut cut = within(&circle.shortened(overlap), u64::MAX)?;
        cut.iter_mut().for_each(|cut| cut.overlap = overlap);
        Ok(within(circle, cut.as_ref().map_or(u64::MAX, Comparison::weight))?.or(cut))
    }
}

/// The comparisons of one record, each perhaps with its events.
type Comparisons = Vec<(Comparison, Option<Diff>)>;

/// The result for one record.
#[non_exhaustive]
pub struct Outcome<'a> {
    /// The record, after any trimming.
    pub record: Record<'a>,
    /// The comparisons that are within k, in the order of their references, each with its [events](Options::events).
    pub within: Vec<(Comparison, Option<Diff>)>,
    task: &'a Task,
}

/// One row of the table.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Row<'a> {
    /// The record.
    pub record: Record<'a>,
    /// The reference's name and length, unless only the closest was wanted and none is within k.
    pub reference: Option<(&'a [u8], u64)>,
    /// The comparison, if it is within k.
    pub comparison: Option<&'a Comparison>,
}

impl Outcome<'_> {
    /// One row for the closest reference or, with [`Options::all`], one for each.
    pub fn rows(&self) -> Vec<Row<'_>> {
        let Self { record, task: Task { references, options }, .. } = *self;
        let named = |number: usize| {
            (&references.names()[number][..], references.differ(record).references()[number].len())
        };
        let mut within = self.within.iter().map(|(found, _)| found).peekable();
        if !options.all {
            let comparison = within.next();
            return vec![Row {
                record,
                reference: comparison.map(|found| named(found.reference)),
                comparison,
            }];
        }
        let row = |number| Row {
            record,
            reference: Some(named(number)),
            comparison: within.next_if(|found| found.reference == number),
        };
        (0..references.names().len()).map(row).collect()
    }
}

impl table::Row for Row<'_> {
    const COLUMNS: &'static str =
        "sample record length reference reference_length copies strand offset edits identity cigar";

    fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        let (name, len) = self.reference.unzip();
        let found = self.comparison.into_iter().flat_map(
            |found @ &Comparison { copies, turn, edits, .. }| {
                cells![
                    copies,
                    turn.strand,
                    turn.offset,
                    edits,
                    found.identity(),
                    Cell::text(&found.cigar)
                ]
            },
        );
        let kept = self.record.len() - self.comparison.map_or(0, |found| found.overlap);
        Cell::after(self.record, cells![kept, name, len]).chain(found)
    }
}

/// The task, with its references read and ready to run.
pub struct Task {
    references: References,
    options: Options,
}

impl Task {
    /// Reads the references.
    pub fn new(references: Source, options: Options) -> Result<Self> {
        let read = References::read(options.input.clone(), references)?;
        Ok(Self {
            references: References { differ: read.differ.iupac(options.iupac), ..read },
            options,
        })
    }

    /// The references, which VCF, PAF and plots need.
    pub fn references(&self) -> &References {
        &self.references
    }

    /// The comparisons within k, and whether the closest has several copies though `diff` finds no multimer.
    fn solve(&self, record: Record, circle: &Circle) -> Result<(Comparisons, bool)> {
        let differ = self.references.differ(record);
        let at_once = if self.options.all { 1 } else { differ.references().len() };
        let overlap = self.options.overlaps.of(circle);
        let mut within = Vec::new();
        for (first, references) in differ.references().chunks(at_once).enumerate() {
            let Some(mut found) = self.options.closer(circle, overlap, references)? else {
                continue;
            };
            found.reference += first;
            let ends = if found.overlap > 0 { Ends::Joined } else { Ends::of(record) };
            let events = self
                .options
                .events
                .then(|| differ.literal(&circle.shortened(found.overlap), ends, &found));
            within.push((found, events));
        }
        let closest =
            within.iter().map(|(found, _)| (found.weight(), found.copies, found.edits)).min();
        let is_false_multimer = closest.is_some_and(|(_, copies, edits)| edits > 0 && copies > 1)
            && differ.diff(circle).is_none_or(|diff| diff.copies == 1);
        Ok((within, is_false_multimer))
    }

    /// Gives `emit` every record in order. Returns whether every file has records, and each is within k.
    pub fn run<E: From<Error>>(
        &self,
        sources: &[Source],
        mut emit: impl FnMut(Outcome) -> Result<(), E>,
    ) -> Result<bool, E> {
        let Options { input, overlaps, .. } = &self.options;
        let solve = |record: Record, circle: &Circle| self.solve(record, circle);
        let [mut past_k, mut false_multimers, mut overlapping] = <[Tally; 3]>::default();
        let mut are_within = true;
        for file in input.circle_files(sources, &Topology::default(), self.references.is_dna)? {
            let file = trim::to_whole_copies(file?, *overlaps, input)?;
            are_within &= file.archive.records().len() > 0;
            file.each(input, solve, |record, solved| {
                let (within, is_false_multimer) =
                    solved.map(|(_, solved)| solved).unwrap_or_default();
                are_within &= !within.is_empty();
                past_k.add_if(!record.is_empty() && within.is_empty(), record, &file.path);
                false_multimers.add_if(is_false_multimer, record, &file.path);
                let is_cut = within.iter().any(|(found, _)| found.overlap > 0);
                overlapping.add_if(is_cut, record, &file.path);
                emit(Outcome { record, within, task: self })
            })?;
        }
        trim::warn_of_overlaps(&overlapping, &input.observer);
        let doubt = "probably not a multimer, though its length gives it several copies";
        false_multimers.warn(&input.observer, WarningKind::FalseMultimer, doubt);
        past_k.warn(&input.observer, WarningKind::NoReference, "no reference within k");
        Ok(are_within)
    }
}
