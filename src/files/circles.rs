//! Works on a file's records as circles: on all threads, in order and in bounded memory.

use std::path::Path;

use rayon::prelude::*;

use super::names::record_place;
use crate::error::{Error, Result};
use crate::{Archive, Circle, Record};

/// Each thread gets up to this many records at a time, or this many letters.
const BATCH_RECORDS: usize = 64;
const BATCH_LETTERS: u64 = 1 << 21;

/// An archive's records, each taken as a [`Circle`].
#[derive(Clone, Copy)]
pub struct Circles<'a, 'p> {
    pub(super) archive: &'a Archive,
    pub(super) path: &'p Path,
    progress: &'p dyn Fn(f64),
}

impl<'a, 'p> Circles<'a, 'p> {
    /// `path` is what messages call the archive, and `progress` is told the fraction that is done.
    pub fn new(archive: &'a Archive, path: &'p Path, progress: &'p dyn Fn(f64)) -> Self {
        Self { archive, path, progress }
    }

    /// Runs `work` on all threads, and gives `emit` each record in order, with its circle and the
    /// result. An empty record has neither.
    ///
    /// # Errors
    ///
    /// The first of `emit`, or of [`Circle::from_record`] or `work` with its record's name.
    pub fn each<T: Send, E: From<Error>>(
        self,
        work: impl Fn(Record, &Circle) -> Result<T> + Sync,
        mut emit: impl FnMut(Record<'a>, Option<(Circle, T)>) -> Result<(), E>,
    ) -> Result<(), E> {
        let solve = |&record: &Record| {
            if record.is_empty() {
                return Ok(None);
            }
            let circle = Circle::from_record(record)?;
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
                    result.map_err(|error| error.in_file(record_place(record, self.path)))?,
                )?;
            }
            done += letters as f64;
            (self.progress)(done / self.archive.info().letters as f64);
        }
        Ok(())
    }
}
