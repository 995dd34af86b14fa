//! `cluster`: groups circles that are the same, or within k edits.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::input::names::{Tally, record_place};
use super::input::{CircleFile, Input};
use super::trim::{Trimming, warn_of_overlaps};
use super::{Source, Topology};
use crate::error::{Error, Result};
use crate::formats::table::{self, Cell};
use crate::{Circle, CircularText, Extent, Member, Record, Threshold, Trimmer, cells};

/// The options of `cluster`.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// How files are read.
    pub input: Input,
    /// The most edits: none, by default. A percentage is of the representative's length.
    pub k: Threshold,
    /// First cuts each record that ends with its own beginning to one copy.
    pub trim: bool,
}

impl Options {
    /// Clusters circles in memory, as [`run`] clusters records.
    pub fn members(&self, circles: &[Circle]) -> Result<Vec<Member>> {
        let lengths: Vec<_> = circles.iter().map(Circle::len).collect();
        Circle::cluster(&lengths, |index| Ok(circles[index].clone()), self.k)
    }
}

/// A record's place in its cluster.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Row<'a> {
    /// The record, after any trimming.
    pub record: Record<'a>,
    /// The record's representative, and how the two compare. An empty record has none.
    pub member: Option<(Record<'a>, Member)>,
    /// Whether the record represents its cluster.
    pub is_representative: bool,
}

impl table::Row for Row<'_> {
    const COLUMNS: &'static str =
        "sample record length representative_sample representative strand offset edits";

    fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        let member =
            self.member.into_iter().flat_map(|(representative, Member { turn, edits, .. })| {
                Cell::after(representative, cells![turn.strand, turn.offset, edits])
            });
        Cell::after(self.record, cells![self.record.len()]).chain(member)
    }
}

/// Gives `emit` a row for every record, in order.
pub fn run<E: From<Error>>(
    sources: &[Source],
    options: &Options,
    emit: impl FnOnce(&[Row]) -> Result<(), E>,
) -> Result<(), E> {
    let input = &options.input;
    let trimmed = |file: Result<CircleFile>| match options.trim {
        true => Trimming::new(Trimmer::default(), CircularText::All).trimmed(&file?, input),
        false => file,
    };
    let files = input
        .circle_files(sources, &Topology::default(), false)?
        .map(trimmed)
        .collect::<Result<Vec<_>>>()?;
    let all =
        || files.iter().flat_map(|file| file.archive.records().map(|record| (record, &*file.path)));
    let circles: Vec<_> = all().filter(|(record, _)| !record.is_empty()).collect();

    let lengths: Vec<u64> = circles.iter().map(|(record, _)| record.len()).collect();
    // Each circle is read once to find its copies, and once more if it may have edits.
    let loads = lengths.len() * if options.k == 0.into() { 1 } else { 2 };
    let progress = input.observer.begin("clustering", Extent::Units(loads as u64));
    // For each circle, whether it is still to be checked for an overlap, and whether it has one.
    let marks: Vec<_> =
        circles.iter().map(|_| [!options.trim, false].map(AtomicBool::new)).collect();
    let load = |index: usize| {
        progress.advance(1);
        let circle = Circle::from_record(circles[index].0)?.without(input.without);
        let [is_new, overlaps] = &marks[index];
        overlaps.fetch_or(is_new.swap(false, Relaxed) && circle.repeats_its_beginning(), Relaxed);
        Ok(circle)
    };
    let members = Circle::cluster(&lengths, load, options.k);
    drop(progress);
    let mut overlapping = Tally::default();
    for (&(record, path), [_, overlaps]) in circles.iter().zip(&marks) {
        overlapping.add_if(overlaps.load(Relaxed), record, path);
    }
    warn_of_overlaps(&overlapping, &input.observer);
    // Every limit is on length, so the longest record is at fault.
    let members =
        members.map_err(|error| match circles.iter().max_by_key(|(record, _)| record.len()) {
            Some(&(longest, path)) if matches!(error, Error::Limit(_)) => {
                error.in_file(record_place(longest, path))
            }
            _ => error,
        })?;

    let mut members = members.into_iter().enumerate();
    let rows = all().map(|(record, _)| {
        let found = (!record.is_empty()).then(|| members.next()).flatten();
        let is_representative = found.is_some_and(|(index, member)| member.representative == index);
        Row {
            record,
            member: found.map(|(_, member)| (circles[member.representative].0, member)),
            is_representative,
        }
    });
    emit(&rows.collect::<Vec<_>>())
}
