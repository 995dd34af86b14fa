//! Reads records as circles, and works on them on all threads, in order and in bounded memory.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::Result;

use crate::cli::input::{Flye, InputFlags};
use crate::cli::outputs::{Outputs, SidePaths};
use crate::cli::progress::Progress;
use crate::files::{Circles, Input, InputFile, Trimming, names};
use crate::{Archive, CircularText, Trimmer};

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

    /// Checks that these and `others` are there, makes the outputs, and lists directories without those.
    pub fn open<'a>(
        &'a self,
        others: impl IntoIterator<Item = &'a Path>,
        main: Option<&Path>,
        sides: SidePaths,
        force: bool,
    ) -> Result<Outputs> {
        let all: Vec<_> =
            others.into_iter().chain(self.paths.iter().map(PathBuf::as_path)).collect();
        Input::check(&all)?;
        let outputs = Outputs::new(main, sides, force, &all)?;
        _ = self.listed.set(InputFile::list(&self.paths, &[], &outputs.paths())?);
        Ok(outputs)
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
            let (path, opened) = opened?;
            let marked = flye.map_or(Ok(opened.clone()), |flye| flye.marked(&opened))?;
            let original = input.as_circles(&marked, path, is_dna)?;
            let archive = match trimming {
                Some((trimmer, circular)) => Trimming::new(trimmer, circular)
                    .archive(Circles::new(&original, path, &progress(path)))?,
                None => original.clone(),
            };
            Ok(CircleFile { path, archive, original })
        })
    }
}

pub fn progress(path: &Path) -> impl Fn(f64) + use<> {
    Progress::fraction(&format!("turning {}", names::label(path)))
}
