//! The flags for files whose records are taken as circles.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::input::InputFlags;
use super::outputs::{Outputs, SidePaths};
use crate::files::Input;
use crate::tasks::{Overlaps, Source};

#[derive(clap::Args)]
pub struct Files {
    /// The records: archives, directories, or any files that compress takes
    #[arg(required = true, value_name = "FILE")]
    paths: Vec<PathBuf>,
    /// Keep the final line end of a file of raw bytes
    #[arg(long)]
    keep_newline: bool,
    #[command(flatten, next_help_heading = "Files that are not archives")]
    reading: InputFlags,
}

impl Files {
    pub fn sources(&self) -> Vec<Source> {
        self.paths.iter().map(Source::from).collect()
    }

    /// Creates the outputs, which never replace an input or `others`, and the settings for reading files.
    pub fn open(
        &self,
        base: Input,
        others: &[PathBuf],
        main: Option<&Path>,
        sides: SidePaths,
        force: bool,
    ) -> Result<(Outputs, Input)> {
        let all: Vec<_> = others.iter().chain(&self.paths).map(PathBuf::as_path).collect();
        let input = Input { keep_newline: self.keep_newline, ..self.reading.input(base) };
        Outputs::open(input, main, sides, force, &all)
    }
}

// For the commands that have a default for records that end with their own beginning.
#[derive(clap::Args)]
pub struct TrimFlags {
    /// First trim every record that ends with its own beginning
    #[arg(long, overrides_with = "no_trim")]
    trim: bool,
    /// Take a record that ends with its own beginning as it is written
    #[arg(long)]
    no_trim: bool,
}

impl TrimFlags {
    pub fn overlaps(&self) -> Overlaps {
        (self.trim || self.no_trim).then_some(self.trim).into()
    }
}

// For the commands that compare records with a reference.
#[derive(clap::Args)]
pub struct CodeFlags {
    /// Let each IUPAC code of a reference match the bases that it stands for [default]
    #[arg(long, overrides_with = "no_iupac")]
    iupac: bool,
    /// Let each IUPAC code of a reference, such as a barcode's N, match only itself
    #[arg(long)]
    no_iupac: bool,
}

impl CodeFlags {
    /// Whether codes match their bases, given the task's `default`.
    pub fn or(&self, default: bool) -> bool {
        self.iupac || default && !self.no_iupac
    }
}
