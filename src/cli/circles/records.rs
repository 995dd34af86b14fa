//! Reads records as circles, and works on them on all threads, in order and in bounded memory.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::{Result, bail};

use crate::cli::input::{Flye, InputFlags};
use crate::cli::output::Wrapped;
use crate::cli::progress::Progress;
use crate::files::names::{self, Tally, record_place};
use crate::files::{Circles, Input, InputFile, Trimming};
use crate::{Archive, CircularText, Record, Trimmer};

/// For the records that [repeat their beginning](crate::Circle::repeats_its_beginning).
pub const SUGGEST_TRIM: &str =
    "it ends with its own beginning, as assemblers often leave a circle; --trim cuts that off";

/// The files whose records a command takes as circles.
#[derive(clap::Args)]
pub struct Files {
    /// The records: archives, directories, or any files that compress takes
    #[arg(required = true, value_name = "FILE")]
    pub paths: Vec<PathBuf>,
    /// Keep the final line end of a file of raw bytes
    #[arg(long)]
    keep_newline: bool,
    #[command(flatten, next_help_heading = "Files that are not archives")]
    reading: InputFlags,
    #[arg(skip)]
    listed: OnceLock<Vec<InputFile>>,
}

/// A file's records.
pub struct CircleFile<'a> {
    pub path: &'a Path,
    /// Perhaps trimmed, and then without its annotation.
    pub archive: Archive,
    pub original: Archive,
}

impl Files {
    pub fn input(&self) -> Input {
        self.reading.input().keep_newline(self.keep_newline).verbatim(true).sequences_only(true)
    }

    /// These and `others`, once they are known to be there. Directories are listed, without `outputs`.
    pub fn checked<'a>(
        &'a self,
        others: impl IntoIterator<Item = &'a Path>,
        outputs: &[&Option<PathBuf>],
    ) -> Result<Vec<&'a Path>> {
        let all: Vec<_> =
            others.into_iter().chain(self.paths.iter().map(PathBuf::as_path)).collect();
        Input::check(&all)?;
        let outputs: Vec<_> = outputs.iter().filter_map(|path| path.as_deref()).collect();
        _ = self.listed.set(InputFile::list(&self.paths, &[], &outputs)?);
        Ok(all)
    }

    /// Loads each file when it is asked for. With `is_dna`, a sample that is not read as DNA is a slip.
    pub fn load<'a>(
        &'a self,
        is_dna: bool,
        flye: Option<&'a Flye>,
        trimming: Option<(Trimmer, CircularText)>,
    ) -> impl Iterator<Item = Result<CircleFile<'a>>> {
        let input = self.input();
        let mut opened = input.open_each(self.listed.get().map_or(&[], Vec::as_slice));
        let none = || format!("{}: holds no sequence file", names::label(&self.paths[0]));
        let first = opened.next().unwrap_or_else(|| Err(crate::Error::Invalid(none())));
        [first].into_iter().chain(opened).map(move |opened| {
            let (path, mut original) = opened?;
            flye.map_or(Ok(()), |flye| flye.mark(&mut original))?;
            input.vet(original.samples(), path)?;
            if is_dna {
                input.vet_for_dna(&original, path);
            }
            let original = input.without_line_ends(&original)?;
            let mut empty = Tally::default();
            original.records().for_each(|record| empty.add_if(record.is_empty(), record, path));
            empty.warn("no letters, so nothing to work on");
            let archive = match trimming {
                Some((trimmer, circular)) => Trimming::new(trimmer, circular)
                    .archive(Circles::new(&original, path, &progress(path, false)))?,
                None => original.clone(),
            };
            Ok(CircleFile { path, archive, original })
        })
    }
}

/// Shows how far the work on a file is. Rows on the terminal do that themselves.
pub fn progress(path: &Path, prints_rows: bool) -> impl Fn(f64) + use<> {
    let progress = match prints_rows && io::stdout().is_terminal() {
        true => Progress::none(),
        false => Progress::fraction(format!("turning {}", names::label(path))),
    };
    move |done| progress.set_fraction(done)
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
    out.write_all(&names::header(record, letters.len()))?;
    writeln!(out)?;
    let mut lines = Wrapped::new(out);
    lines.write_all(letters)?;
    Ok(lines.finish()?)
}
