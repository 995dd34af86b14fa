//! Reads records as circles, and works on them on all threads, in order and in bounded memory.

use std::collections::HashSet;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use rayon::prelude::*;

use crate::cli::input::Reading;
use crate::cli::output::Wrapped;
use crate::cli::progress::Progress;
use crate::files::names;
use crate::files::names::cell;
use crate::files::vet::{self, and_more};
use crate::{Archive, Circle, Record};

/// Each thread gets up to this many records at a time, or this many letters.
const BATCH_RECORDS: usize = 64;
const BATCH_LETTERS: u64 = 1 << 21;

/// Loads each file when it is asked for. With `is_dna`, a sample that is not read as DNA is a slip.
pub fn load(
    paths: &[PathBuf],
    reading: Reading,
    is_dna: bool,
) -> impl Iterator<Item = Result<(&Path, Archive)>> {
    let names = names::sample_names(paths, &HashSet::new());
    paths.iter().zip(names).map(move |(path, name)| {
        let archive = reading.verbatim().open_as(path, &name)?;
        reading.input().vet(archive.samples(), path)?;
        if is_dna {
            vet::warn_unless_nucleotide(&archive, path, reading.input());
        }
        if let Some(first) = archive.records().find(Record::is_empty) {
            let more = and_more(archive.records().filter(Record::is_empty).count() - 1);
            log::warn!("{}{more}: no letters, so nothing to turn", place(path, first));
        }
        Ok((path.as_path(), archive))
    })
}

/// How a message names a record.
pub fn place(path: &Path, record: Record) -> String {
    format!(
        "{}: record {}",
        vet::place(record.sample(), path),
        String::from_utf8_lossy(record.name())
    )
}

/// Gives `emit` each record with its circle and what `work` made of that. An empty record has neither.
pub fn each<'a, T: Send>(
    path: &Path,
    archive: &'a Archive,
    prints_rows: bool,
    work: impl Fn(Record, &Circle) -> crate::Result<T> + Sync,
    mut emit: impl FnMut(Record<'a>, Option<(Circle, T)>) -> Result<()>,
) -> Result<()> {
    // Rows on the terminal show the progress themselves, and a bar would garble them.
    let progress = match prints_rows && io::stdout().is_terminal() {
        true => Progress::none(),
        false => Progress::fraction(format!("turning {}", names::label(path))),
    };
    let solve = |&record: &Record| {
        if record.is_empty() {
            return Ok(None);
        }
        let circle = Circle::from_record(record)?;
        work(record, &circle).map(|result| Some((circle, result)))
    };
    let threads = rayon::current_num_threads();
    let total = archive.info().letters as f64;
    let mut done = 0.0;
    let mut records = archive.records().peekable();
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
            emit(record, result.with_context(|| place(path, record))?)?;
        }
        done += letters as f64;
        progress.set_fraction(done / total);
    }
    Ok(())
}

/// Writes letters as FASTA under the record's own header.
pub fn write_fasta(
    out: &mut impl Write,
    path: &Path,
    record: Record,
    letters: &[u8],
) -> Result<()> {
    let is_bytes = matches!(record.sample().format(), crate::Format::Raw | crate::Format::Grammar);
    if is_bytes && memchr::memchr3(b'\n', b'\r', b'>', letters).is_some() {
        bail!(
            "{}: raw bytes with a line end or `>` cannot be written as FASTA; give the file a header",
            place(path, record)
        );
    }
    out.write_all(b">")?;
    if is_bytes {
        out.write_all(&cell(record.name()))?;
    }
    out.write_all(record.header())?;
    writeln!(out)?;
    let mut lines = Wrapped::new(out);
    lines.write_all(letters)?;
    Ok(lines.finish()?)
}
