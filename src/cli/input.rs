//! The flags that say how files are read.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::choices::{ALPHABETS, of};
use crate::files::Input;
use crate::files::names::{is_stdin, label};
use crate::tasks::Topology;
use crate::{Alphabet, CircularText};

/// How files that are not archives are read.
#[derive(clap::Args)]
pub struct InputFlags {
    /// Take each file as one record of bytes, even if it is a sequence file or .slg; likewise an
    /// archive's samples that could not be searched otherwise
    #[arg(long)]
    raw: bool,
    /// What the letters of sequence files are
    #[arg(long, value_parser = of(ALPHABETS), default_value = "auto", conflicts_with = "raw")]
    alphabet: std::option::Option<Alphabet>,
}

impl InputFlags {
    pub fn input(&self, base: Input) -> Input {
        Input { raw: self.raw, alphabet: self.alphabet, ..base }
    }
}

/// The bytes of a file or of standard input, as they are.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    match is_stdin(path) {
        true => io::stdin().read_to_end(&mut bytes).map(|_| bytes),
        false => std::fs::read(path),
    }
    .with_context(|| label(path))
}

// For the commands that have --circular-text.
#[derive(clap::Args)]
pub struct Flye {
    /// Count the circles in Flye's assembly_info.txt as tagged, and make `tagged` the default of
    /// --circular-text; may be repeated
    #[arg(long, value_name = "FILE")]
    pub assembly_info: Vec<PathBuf>,
}

impl Flye {
    pub fn topology(&self, circular_text: Option<CircularText>) -> Topology {
        Topology { circular_text, assembly_info: self.assembly_info.clone() }
    }
}
