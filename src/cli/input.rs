//! The flags for reading files, and archives as the commands name them.

use std::io;
use std::path::Path;

use anyhow::{Context, Result, bail};
use clap::ValueEnum;

use super::progress::Progress;
use crate::files::Input;
use crate::files::input::read_all;
use crate::files::names::{has_extension, is_stdin, label};
use crate::{Archive, Sample};

#[derive(Clone, Copy, Default, ValueEnum)]
enum Alphabet {
    /// What the file states; else nucleotide when 90% of its letters are ACGTUN, not counting
    /// masks, gaps and IUPAC codes
    #[default]
    Auto,
    /// U is T, and both strands are searched
    #[value(alias = "dna", alias = "rna")]
    Nucleotide,
    /// Protein or any other letters: one strand
    #[value(alias = "other", alias = "text")]
    Protein,
}

/// How files that are not archives are read.
#[derive(clap::Args, Clone, Copy, Default)]
pub struct Reading {
    /// Take each file as one record of bytes, even if it is a sequence file or .slg
    #[arg(long)]
    raw: bool,
    /// What the letters of sequence files are
    #[arg(long, value_enum, default_value_t, conflicts_with = "raw")]
    alphabet: Alphabet,
}

impl Reading {
    pub fn input(self) -> Input {
        let alphabet = match self.alphabet {
            Alphabet::Auto => None,
            Alphabet::Nucleotide => Some(crate::Alphabet::Nucleotide),
            Alphabet::Protein => Some(crate::Alphabet::Other),
        };
        let meter = |file, label, size| -> Box<dyn io::Read> {
            Box::new(Progress::bytes(format!("reading {label}"), size).meter(file))
        };
        Input { raw: self.raw, alphabet, verbatim: false, meter: Some(meter) }
    }

    /// For records that are read one by one, and so gain nothing from their repeats.
    pub fn verbatim(self) -> Input {
        Input { verbatim: true, ..self.input() }
    }
}

/// Opens an archive, which may come on standard input.
pub fn archive(path: &Path) -> Result<Archive> {
    if !is_stdin(path) {
        return Ok(Archive::open(path)?);
    }
    read_all(&mut io::stdin()).and_then(Archive::from_bytes).context(label(path))
}

pub fn archive_or_grammar(path: &Path) -> Result<Archive> {
    match has_extension(path, &["slg"]) {
        true => Ok(Reading::default().input().open(path)?),
        false => archive(path),
    }
}

/// The sample called `name`, or all of them.
pub fn samples<'a>(
    archive: &'a Archive,
    path: &Path,
    name: Option<&str>,
) -> Result<Vec<Sample<'a>>> {
    let chosen: Vec<_> =
        archive.samples().filter(|sample| name.is_none_or(|name| sample.name() == name)).collect();
    match name {
        Some(name) if chosen.is_empty() => {
            bail!("{}: has no sample named {name}; `slpcpm info` lists them", label(path))
        }
        _ => Ok(chosen),
    }
}
