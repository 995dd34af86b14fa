//! Reads records as circles, and works on them on all threads, in order and in bounded memory.

use std::collections::HashSet;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use rayon::prelude::*;

use super::trim::Trimming;
use crate::cli::input::{Flye, Reading};
use crate::cli::output::Wrapped;
use crate::cli::progress::Progress;
use crate::files::input::check_present;
use crate::files::names;
use crate::files::vet::{self, and_more, record_place};
use crate::{Archive, Circle, Record};

/// Each thread gets up to this many records at a time, or this many letters.
const BATCH_RECORDS: usize = 64;
const BATCH_LETTERS: u64 = 1 << 21;

/// The files whose records a command takes as circles.
#[derive(clap::Args)]
pub struct Files {
    /// The records: archives, or any files that compress takes
    #[arg(required = true, value_name = "FILE")]
    pub paths: Vec<PathBuf>,
    #[command(flatten, next_help_heading = "Files that are not archives")]
    pub reading: Reading,
}

/// A file's records.
pub struct Loaded<'a> {
    pub path: &'a Path,
    /// Perhaps trimmed, and then without its annotation.
    pub archive: Archive,
    pub original: Archive,
}

impl Files {
    /// These and `others`, once they are known to be there.
    pub fn checked<'a>(
        &'a self,
        others: impl IntoIterator<Item = &'a Path>,
    ) -> Result<Vec<&'a Path>> {
        let all: Vec<_> =
            others.into_iter().chain(self.paths.iter().map(PathBuf::as_path)).collect();
        check_present(&all)?;
        Ok(all)
    }

    /// Loads each file when it is asked for. With `is_dna`, a sample that is not read as DNA is a slip.
    pub fn load<'a>(
        &'a self,
        is_dna: bool,
        flye: Option<&'a Flye>,
        trimming: Option<Trimming>,
    ) -> impl Iterator<Item = Result<Loaded<'a>>> {
        let Self { paths, reading } = self;
        let names = names::sample_names(paths, &HashSet::new());
        paths.iter().zip(names).map(move |(path, name)| {
            let mut original = reading.verbatim().open_as(path, &name)?;
            flye.map_or(Ok(()), |flye| flye.mark(&mut original))?;
            reading.input().vet(original.samples(), path)?;
            if is_dna {
                vet::warn_unless_nucleotide(&original, path, reading.input());
            }
            if let Some(first) = original.records().find(Record::is_empty) {
                let more = and_more(original.records().filter(Record::is_empty).count() - 1);
                log::warn!("{}{more}: no letters, so nothing to turn", record_place(first, path));
            }
            let archive = match trimming {
                Some(trimming) => trimming.archive(path, &original)?,
                None => original.clone(),
            };
            Ok(Loaded { path, archive, original })
        })
    }
}

/// Counts the records that something is true of, for one warning.
#[derive(Default)]
pub struct Tally {
    first: Option<String>,
    pub count: usize,
}

impl Tally {
    pub fn add_if(&mut self, is_so: bool, record: Record, path: &Path) {
        if is_so {
            self.count += 1;
            self.first.get_or_insert_with(|| record_place(record, path));
        }
    }

    pub fn warn(&self, what: &str) {
        if let Some(first) = &self.first {
            log::warn!("{first}{}: {what}", and_more(self.count - 1));
        }
    }

    /// For the records that [repeat their beginning](Circle::repeats_its_beginning).
    pub fn suggest_trim(&self) {
        self.warn("it ends with its own beginning, as assemblers often leave a circle; --trim cuts that off");
    }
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
            emit(record, result.with_context(|| record_place(record, path))?)?;
        }
        done += letters as f64;
        progress.set_fraction(done / total);
    }
    Ok(())
}

/// The record's header. Where that states its length, it states `len`.
pub fn header(record: Record, len: usize) -> Vec<u8> {
    let mut header = record.header().to_vec();
    for key in ["length=", "len="].into_iter().filter(|_| len as u64 != record.len()) {
        let old = format!("{key}{}", record.len());
        let stands_alone = |&at: &usize| {
            let is_word = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_alphanumeric);
            !is_word(header[..at].last())
                && !header.get(at + old.len()).is_some_and(u8::is_ascii_digit)
        };
        let found = memchr::memmem::find_iter(&header, &old).find(stands_alone);
        if let Some(at) = found {
            header.splice(at..at + old.len(), format!("{key}{len}").bytes());
        }
    }
    header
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
            record_place(record, path)
        );
    }
    out.write_all(b">")?;
    if is_bytes {
        out.write_all(&names::word(record.name()))?;
    }
    out.write_all(&header(record, letters.len()))?;
    writeln!(out)?;
    let mut lines = Wrapped::new(out);
    lines.write_all(letters)?;
    Ok(lines.finish()?)
}
