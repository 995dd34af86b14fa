//! Reads the user's files: archives, grammars, and anything else, perhaps compressed.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::ValueEnum;
use slpcpm::{Archive, Builder, Sample};

use crate::progress::Progress;
use crate::unpack::{peek, unpacked};
use crate::vet::warn_of_duplicates;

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

const PACKED: [&str; 5] = ["gz", "bgz", "zst", "zstd", "xz"];

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension()
        .is_some_and(|own| extensions.iter().any(|other| own.eq_ignore_ascii_case(other)))
}

/// The path without `.gz` or the like.
pub fn unpacked_name(path: &Path) -> PathBuf {
    if has_extension(path, &PACKED) { path.with_extension("") } else { path.into() }
}

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn label(path: &Path) -> String {
    if is_stdin(path) { "standard input".into() } else { path.display().to_string() }
}

pub fn sample_name(path: &Path) -> String {
    match path.file_name() {
        _ if is_stdin(path) => "stdin".into(),
        name => name.unwrap_or(path.as_os_str()).to_string_lossy().into_owned(),
    }
}

/// Each file's name, or its path where names would clash with each other or with `taken`.
pub fn sample_names(paths: &[PathBuf], taken: &HashSet<&str>) -> Vec<String> {
    let mut uses = HashMap::<String, usize>::new();
    paths.iter().for_each(|path| *uses.entry(sample_name(path)).or_default() += 1);
    let unique = |path: &PathBuf| match sample_name(path) {
        name if is_stdin(path) || uses[&name] == 1 && !taken.contains(&name[..]) => name,
        _ => path.display().to_string(),
    };
    paths.iter().map(unique).collect()
}

/// The file's content, unpacked.
fn open(path: &Path, raw: bool) -> Result<impl Read + use<>> {
    let (input, size): (Box<dyn Read>, u64) = if is_stdin(path) {
        (Box::new(io::stdin()), 0)
    } else {
        let file = File::open(path)?;
        let found = file.metadata()?;
        if found.is_dir() {
            bail!("is a directory; name the files in it");
        }
        (Box::new(file), found.len())
    };
    let progress = Progress::bytes(format!("reading {}", label(path)), size);
    Ok(unpacked(progress.meter(input), raw)?)
}

impl Reading {
    pub fn is_raw(self) -> bool {
        self.raw
    }

    /// All of a small file, unpacked.
    pub fn bytes(self, path: &Path) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        open(path, self.raw)?.read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    pub fn sets_alphabet(self) -> bool {
        !matches!(self.alphabet, Alphabet::Auto)
    }

    /// Adds a file as a sample.
    pub fn add(self, builder: &mut Builder, path: &Path, name: &str) -> Result<()> {
        open(path, self.raw)
            .and_then(|input| self.add_stream(builder, path, name, input))
            .with_context(|| label(path))
    }

    fn add_stream(
        self,
        builder: &mut Builder,
        path: &Path,
        name: &str,
        mut input: impl Read,
    ) -> Result<()> {
        if has_extension(&unpacked_name(path), &["slg"]) && !self.raw {
            let mut notation = Vec::new();
            input.read_to_end(&mut notation)?;
            builder.add_slg(name, notation)?;
            return Ok(());
        }
        let alphabet = match self.alphabet {
            Alphabet::Auto => None,
            Alphabet::Nucleotide => Some(slpcpm::Alphabet::Nucleotide),
            Alphabet::Protein => Some(slpcpm::Alphabet::Other),
        };
        builder.raw(self.raw).alphabet(alphabet).add(name, input)?;
        Ok(())
    }

    /// Opens an archive, or compresses any other file in memory.
    pub fn load(self, path: &Path, name: &str) -> Result<Archive> {
        self.load_with(path, name, Builder::new())
    }

    /// Like `load`, for records that are read one by one, and so gain nothing from their repeats.
    pub fn load_verbatim(self, path: &Path, name: &str) -> Result<Archive> {
        let mut builder = Builder::new();
        builder.verbatim(true);
        self.load_with(path, name, builder)
    }

    fn load_with(self, path: &Path, name: &str, mut builder: Builder) -> Result<Archive> {
        if has_extension(path, &["slp"]) {
            return Ok(Archive::open(path)?);
        }
        let load = || {
            let (head, mut input) = peek(open(path, self.raw)?)?;
            if head.len() >= 8
                && !matches!(Archive::from_bytes(head), Err(slpcpm::Error::NotAnArchive))
            {
                let mut bytes = Vec::new();
                input.read_to_end(&mut bytes)?;
                return Ok(Archive::from_bytes(bytes)?);
            }
            self.add_stream(builder.quick(true), path, name, input)?;
            let archive = builder.finish()?;
            archive.samples().for_each(warn_of_duplicates);
            anyhow::Ok(archive)
        };
        load().with_context(|| label(path))
    }
}

/// Opens an archive, which may come on standard input.
pub fn archive(path: &Path) -> Result<Archive> {
    if !is_stdin(path) {
        return Ok(Archive::open(path)?);
    }
    let mut bytes = Vec::new();
    io::stdin()
        .read_to_end(&mut bytes)
        .map_err(slpcpm::Error::from)
        .and_then(|_| Archive::from_bytes(bytes))
        .context(label(path))
}

pub fn archive_or_grammar(path: &Path) -> Result<Archive> {
    match has_extension(path, &["slg"]) {
        true => Reading::default().load(path, &sample_name(path)),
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
