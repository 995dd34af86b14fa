//! Works on a file's records as circles: on all threads, in order and in bounded memory.

use std::path::PathBuf;

use rayon::prelude::*;

use super::names::{Tally, label, record_place};
use super::{Input, Purpose, Source, Topology};
use crate::cpm::bytes::MAX_PATTERN;
use crate::error::{Error, Result};
use crate::formats::lines::line_end_len;
use crate::{Archive, Circle, Format, Record, WarningKind, builder};

/// Each thread gets up to this many records at a time, or this many letters.
const BATCH_RECORDS: usize = 64;
const BATCH_LETTERS: u64 = 1 << 21;

impl Input {
    /// Opens and checks each file when it is asked for. If the query `is_dna`, a sample that is not read as
    /// DNA draws a warning.
    pub(crate) fn circle_files<'i>(
        &'i self,
        sources: &[Source],
        topology: &'i Topology,
        is_dna: bool,
    ) -> Result<impl Iterator<Item = Result<CircleFile>> + use<'i>> {
        let mut opened = self.open_each(sources, Purpose::Circles)?;
        let named = sources.first().map_or("the input".into(), |source| label(&source.path));
        let first = opened
            .next()
            .ok_or_else(|| Error::Empty(format!("{named}: holds no sequence file")))?;
        Ok([first].into_iter().chain(opened).map(move |opened| {
            let (path, archive) = opened?;
            let archive = topology.mark(&archive, self)?;
            let samples = || archive.samples().map(|sample| (sample, &*path));
            self.check_promises(samples())?;
            self.vet(samples())?;
            self.vet_for_dna(samples().filter(|_| is_dna))?;
            let archive = self.without_line_ends(&archive)?;
            let mut empty = Tally::default();
            archive.records().for_each(|record| empty.add_if(record.is_empty(), record, &path));
            empty.warn(&self.observer, WarningKind::Empty, "no letters, so nothing to work on");
            Ok(CircleFile { path, archive })
        }))
    }

    /// Drops the last line end of each sample of raw bytes, since it is no letter of the circle.
    pub(super) fn without_line_ends(&self, archive: &Archive) -> Result<Archive> {
        builder::with_other_bytes(archive, true, |sample| {
            let is_cut = sample.format() == Format::Raw && !self.keep_newline;
            // A longer record is refused as a circle anyway.
            let record =
                sample.records().next().filter(|record| is_cut && record.len() <= MAX_PATTERN + 2);
            let Some(record) = record else { return Ok(None) };
            let cut = line_end_len(&record.extract(record.len().saturating_sub(2)..record.len())?);
            (cut > 0).then(|| record.extract(0..record.len() - cut)).transpose()
        })
    }
}

/// A file whose records are taken as circles.
pub(crate) struct CircleFile {
    pub(crate) path: PathBuf,
    pub(crate) archive: Archive,
}

impl CircleFile {
    /// Runs `work` on all threads, and gives `emit` each record in order, with its circle and the result of
    /// `work`. An empty record has neither.
    pub(crate) fn each<'a, T: Send, E: From<Error>>(
        &'a self,
        input: &Input,
        work: impl Fn(Record, &Circle) -> Result<T> + Sync,
        mut emit: impl FnMut(Record<'a>, Option<(Circle, T)>) -> Result<(), E>,
    ) -> Result<(), E> {
        let progress = input.observer.begin_fraction(&format!("aligning {}", label(&self.path)));
        let solve = |&record: &Record| {
            if record.is_empty() {
                return Ok(None);
            }
            let circle = Circle::from_record(record)?.without(input.without);
            work(record, &circle).map(|result| Some((circle, result)))
        };
        let threads = rayon::current_num_threads();
        let mut done = 0.0;
        let mut records = self.archive.records().peekable();
        while records.peek().is_some() {
            let mut batch = Vec::new();
            let mut letters = 0;
            while batch.len() < threads
                || batch.len() < threads * BATCH_RECORDS && letters < threads as u64 * BATCH_LETTERS
            {
                let Some(record) = records.next() else { break };
                letters = letters.saturating_add(record.len());
                batch.push(record);
            }
            let results: Vec<_> = batch.par_iter().map(solve).collect();
            for (record, result) in batch.into_iter().zip(results) {
                emit(
                    record,
                    result.map_err(|error| error.in_file(record_place(record, &self.path)))?,
                )?;
            }
            done += letters as f64;
            progress.set_fraction(done / self.archive.info().letters as f64);
        }
        Ok(())
    }
}
