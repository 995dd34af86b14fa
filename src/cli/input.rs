//! The flags for reading files, and archives as the commands name them.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::{Context, Result, bail};

use super::choices::{ALPHABETS, of};
use super::progress::Progress;
use crate::files::Input;
use crate::files::names::{has_extension, is_stdin, label, samples_named};
use crate::tuning::Without;
use crate::{Alphabet, Archive, CircularText, Sample};

/// The flags that every command takes, and that any part of it may ask for.
#[derive(clap::Args)]
pub struct Global {
    /// Leave FILE.slp.idx alone; the output does not depend on it
    #[arg(long, global = true, display_order = 101)]
    no_index: bool,
    /// Switch off these routes, engines or fast paths
    #[arg(long, global = true, hide = true)]
    without: Option<Without>,
}

pub static GLOBAL: OnceLock<Global> = OnceLock::new();

pub fn skips_index() -> bool {
    GLOBAL.get().is_some_and(|flags| flags.no_index)
}

pub fn switched_off() -> Without {
    GLOBAL.get().and_then(|flags| flags.without).unwrap_or_default()
}

/// How files that are not archives are read.
#[derive(clap::Args, Clone, Copy, Default)]
pub struct InputFlags {
    /// Take each file as one record of bytes, even if it is a sequence file or .slg; likewise an
    /// archive's samples that could not be searched otherwise
    #[arg(long)]
    raw: bool,
    /// What the letters of sequence files are
    #[arg(long, value_parser = of(ALPHABETS), default_value = "auto", conflicts_with = "raw")]
    pub alphabet: std::option::Option<Alphabet>,
}

impl InputFlags {
    pub fn input(self) -> Input {
        let meter = |file, label, size| -> Box<dyn io::Read> {
            Box::new(Progress::bytes(&format!("reading {label}"), size).meter(file))
        };
        self.unmetered().meter(meter)
    }

    pub fn unmetered(self) -> Input {
        Input::default().raw(self.raw).alphabet(self.alphabet).without_index(skips_index())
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

/// Opens an archive, which may come on standard input.
pub fn archive(path: &Path) -> Result<Archive> {
    if !is_stdin(path) {
        let open = if skips_index() { Archive::open_without_index } else { Archive::open };
        return Ok(open(path)?);
    }
    Archive::from_bytes(read(path)?).context(label(path))
}

pub fn archive_or_grammar(path: &Path) -> Result<Archive> {
    match has_extension(path, &["slg"]) {
        true => Ok(InputFlags::default().input().open(path)?),
        false => archive(path),
    }
}

/// The samples that a name or a glob stands for, or all of them.
pub fn samples<'a>(
    archive: &'a Archive,
    path: &Path,
    name: Option<&str>,
) -> Result<Vec<Sample<'a>>> {
    let chosen = name
        .map_or_else(|| archive.samples().collect(), |name| samples_named(archive.samples(), name));
    match name {
        Some(name) if chosen.is_empty() => {
            bail!("{}: has no sample named {name}; `slpcpm info` lists them", label(path))
        }
        _ => Ok(chosen),
    }
}

// For the commands that have --circular-text.
#[derive(clap::Args)]
pub struct Flye {
    /// Take the circles in this assembly_info.txt of Flye's as tagged, and make that the default of
    /// --circular-text; may be repeated
    #[arg(long, value_name = "FILE")]
    assembly_info: Vec<PathBuf>,
}

impl Flye {
    pub fn circular_text(&self, asked: Option<CircularText>) -> Option<CircularText> {
        asked.or((!self.assembly_info.is_empty()).then_some(CircularText::Tagged))
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.assembly_info.iter().map(PathBuf::as_path)
    }

    pub fn marked(&self, archive: &Archive) -> Result<Archive> {
        Ok(Input::default().with_assembly_info(archive, &self.assembly_info)?)
    }
}
