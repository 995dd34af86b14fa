//! `cluster`: groups circles that are the same, or within k edits.

use std::io::Write;

use rayon::prelude::*;

use super::input::names::{Tally, record_place};
use super::input::{CircleFile, Input};
use super::rewriter::Rewriter;
use super::trim::{Trimming, warn_of_overlaps};
use super::{Overlaps, Source, Topology};
use crate::error::{Error, Result};
use crate::formats::table::{self, Cell};
use crate::{Circle, Extent, Member, Record, Threshold, Trimmed, Trimmer, Turn, cells};

/// The options of `cluster`.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// How files are read.
    pub input: Input,
    /// The most edits: none, by default. A percentage is of the representative's length.
    pub k: Threshold,
    /// What is done with a record that ends with its own beginning.
    pub overlaps: Overlaps,
    /// Makes [`write_representatives`](Self::write_representatives) write GenBank, and not FASTA.
    pub genbank: bool,
}

impl Options {
    /// Clusters circles in memory, as [`run`] clusters records.
    pub fn members(&self, circles: &[Circle]) -> Result<Vec<Member>> {
        let kept = |circle: &Circle| match self.overlaps {
            Overlaps::Trim if let Trimmed::Cut { len, .. } = Trimmer::default().trim(circle)? => {
                Ok(len)
            }
            _ => Ok(circle.len()),
        };
        let lengths = circles.par_iter().map(kept).collect::<Result<Vec<_>>>()?;
        self.cluster(&lengths, |at| Ok(circles[at].shortened(circles[at].len() - lengths[at])))
    }

    /// Writes the representatives among the rows of [`run`], unrotated.
    pub fn write_representatives(&self, rows: &[Row], out: &mut impl Write) -> Result<()> {
        let mut rewriter = Rewriter::new(self.genbank, &self.input.observer);
        for &Row { record, whole, .. } in rows.iter().filter(|row| row.is_representative) {
            let letters = record.extract(0..record.len())?;
            let turn = (record.len() < whole.len()).then_some(Turn::NONE);
            rewriter.for_record(whole)?.write(out, whole, &letters, turn)?;
        }
        Ok(())
    }

    fn cluster(
        &self,
        lengths: &[u64],
        load: impl Fn(usize) -> Result<Circle> + Sync,
    ) -> Result<Vec<Member>> {
        let overlap = |index| Ok(self.overlaps.of(&load(index)?).unwrap_or(0));
        let overlaps =
            (0..lengths.len()).into_par_iter().map(overlap).collect::<Result<Vec<_>>>()?;
        Circle::cluster_with_overlaps(lengths, &overlaps, load, self.k)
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
    /// The record before any trimming, which has the annotation.
    whole: Record<'a>,
}

impl table::Row for Row<'_> {
    const COLUMNS: &'static str =
        "sample record length representative_sample representative strand offset edits";

    fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        let member =
            self.member.into_iter().flat_map(|(representative, Member { turn, edits, .. })| {
                Cell::after(representative, cells![turn.strand, turn.offset, edits])
            });
        let kept = self.record.len() - self.member.map_or(0, |(_, member)| member.overlap);
        Cell::after(self.record, cells![kept]).chain(member)
    }
}

/// Gives `emit` a row for every record, in order.
pub fn run<E: From<Error>>(
    sources: &[Source],
    options: &Options,
    emit: impl FnOnce(&[Row]) -> Result<(), E>,
) -> Result<(), E> {
    let input = &options.input;
    let with_trimmed = |file: Result<CircleFile>| {
        let file = file?;
        let trim = || Trimming::new(Trimmer::default()).unless_linear(&file, input);
        Ok(((options.overlaps == Overlaps::Trim).then(trim).transpose()?, file))
    };
    let topology = Topology::default();
    let files = input.circle_files(sources, &topology, false)?.map(with_trimmed);
    let files = files.collect::<Result<Vec<_>>>()?;
    let all = || {
        let kept = files.iter().map(|(trimmed, whole)| trimmed.as_ref().unwrap_or(whole));
        kept.flat_map(|file| file.archive.records().map(|record| (record, &*file.path)))
    };
    let circles: Vec<_> = all().filter(|(record, _)| !record.is_empty()).collect();

    let lengths: Vec<u64> = circles.iter().map(|(record, _)| record.len()).collect();
    // Each circle is read for its overlap, to find its copies, and once more if it may have edits.
    let loads = lengths.len() * if options.k == 0.into() { 2 } else { 3 };
    let progress = input.observer.begin("clustering", Extent::Units(loads as u64));
    let members = options.cluster(&lengths, |index| {
        progress.advance(1);
        Ok(Circle::from_record(circles[index].0)?.without(input.without))
    });
    drop(progress);
    // Every limit is on length, so the longest record is at fault.
    let members =
        members.map_err(|error| match circles.iter().max_by_key(|(record, _)| record.len()) {
            Some(&(longest, path)) if matches!(error, Error::Limit(_)) => {
                error.in_file(record_place(longest, path))
            }
            _ => error,
        })?;

    let mut overlapping = Tally::default();
    for (&(record, path), member) in circles.iter().zip(&members) {
        overlapping.add_if(member.overlap > 0, record, path);
    }
    warn_of_overlaps(&overlapping, &input.observer);

    let mut members = members.into_iter().enumerate();
    let wholes = files.iter().flat_map(|(_, whole)| whole.archive.records());
    let rows = all().zip(wholes).map(|((record, _), whole)| {
        let found = (!record.is_empty()).then(|| members.next()).flatten();
        let is_representative = found.is_some_and(|(index, member)| member.representative == index);
        Row {
            record,
            member: found.map(|(_, member)| (circles[member.representative].0, member)),
            is_representative,
            whole,
        }
    });
    emit(&rows.collect::<Vec<_>>())
}
