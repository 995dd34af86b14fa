//! Loads the patterns and texts of a search.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::{Context, Result, bail};

use crate::cli::input::{InputFlags, switched_off};
use crate::cli::outputs::Outputs;
use crate::files::{InputFile, Patterns, names};
use crate::{Alphabet, Archive, Sample, Searcher, Threshold};

// What `search` and `screen` both take.
#[derive(clap::Args)]
pub struct Inputs {
    /// The file of patterns (unless -p or --pattern-list is given), then the texts. Each is an
    /// archive, a .slg grammar, or any file or directory that compress takes. Every record of the first
    /// is a pattern
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Search for this string, in place of a file of patterns; may be repeated
    #[arg(short, long, value_name = "STRING", allow_hyphen_values = true)]
    pub pattern: Vec<OsString>,
    /// Search for each line of this file, or each row of a CSV or TSV table of names and sequences
    #[arg(long, value_name = "FILE", conflicts_with = "pattern")]
    pub pattern_list: Option<PathBuf>,
    /// Keep the final line end of a pattern that is a file of raw bytes
    #[arg(long)]
    pub keep_newline: bool,

    /// Let each IUPAC code of a pattern, such as N or R, match the bases that it stands for
    #[arg(long, help_heading = "What to find")]
    pub iupac: bool,
    /// Search only the sample with this name, or else those that it matches as a glob; may be repeated
    #[arg(long, value_name = "NAME", help_heading = "What to find")]
    pub sample: Vec<String>,
    #[command(flatten, next_help_heading = "Files that are not archives")]
    pub reading: InputFlags,
    /// The texts' files, once they are listed.
    #[arg(skip)]
    listed: OnceLock<Vec<InputFile>>,
    /// The names that `sample` stands for, once the texts are open.
    #[arg(skip)]
    chosen: OnceLock<HashSet<String>>,
}

impl Inputs {
    /// Every file that is read.
    pub fn paths(&self) -> Vec<&Path> {
        self.files.iter().chain(&self.pattern_list).map(PathBuf::as_path).collect()
    }

    pub fn searcher(&self, k: Threshold) -> Searcher {
        let searcher = Searcher::within(k).iupac(self.iupac).without(switched_off());
        match self.chosen.get() {
            Some(names) => searcher.samples(names),
            None => searcher,
        }
    }

    pub fn includes(&self, sample: Sample) -> bool {
        self.chosen.get().is_none_or(|names| names.contains(sample.name()))
    }
}

/// A text, and the path that it came from.
pub type NamedArchive<'a> = (&'a Path, Archive);

pub fn samples<'a>(texts: &'a [NamedArchive]) -> impl Iterator<Item = Sample<'a>> {
    texts.iter().flat_map(|(_, archive)| archive.samples())
}

pub fn has_nucleotides(texts: &[NamedArchive]) -> bool {
    samples(texts).any(|sample| sample.alphabet() == Alphabet::Nucleotide)
}

pub struct SearchInputs<'a> {
    pub patterns: Patterns,
    /// The file whose records they are, if they are.
    pub source: Option<Archive>,
    pub texts: Vec<NamedArchive<'a>>,
}

fn add_typed(patterns: &mut Patterns, typed: &OsString) -> Result<()> {
    if Path::new(typed).extension().is_some() && Path::new(typed).is_file() {
        log::warn!(
            "-p searches for the letters `{}`; to read that file, leave out -p",
            typed.display()
        );
    }
    patterns.add(typed.as_encoded_bytes(), typed.as_encoded_bytes()).context("-p")
}

fn add_file(patterns: &mut Patterns, path: &Path) -> Result<Archive> {
    let label = names::label(path);
    if !path.exists() && label.bytes().all(|byte| byte.is_ascii_alphabetic()) {
        bail!("{label}: no such file; to search for these letters, write -p {label}");
    }
    Ok(patterns.add_file(path)?)
}

/// Directories give `sequences_only`, and none of the `outputs`.
pub fn load<'a>(
    args: &'a Inputs,
    k: Threshold,
    sequences_only: bool,
    outputs: &Outputs,
) -> Result<SearchInputs<'a>> {
    if args.paths().into_iter().filter(|path| names::is_stdin(path)).count() > 1 {
        bail!("standard input can be read only once");
    }
    let input = args.reading.input().keep_newline(args.keep_newline).sequences_only(sequences_only);
    let mut patterns = Patterns::new(input);
    let source = match (&args.pattern_list, &args.files[..]) {
        (Some(list), _) => patterns.add_list(list).map(|()| None)?,
        _ if !args.pattern.is_empty() => {
            args.pattern.iter().try_for_each(|typed| add_typed(&mut patterns, typed))?;
            None
        }
        (None, [only]) => bail!(
            "only {} is given; a search needs PATTERN TEXT, or -p STRING TEXT",
            names::label(only)
        ),
        (None, all) => Some(add_file(&mut patterns, &all[0])?),
    };
    let paths = &args.files[usize::from(source.is_some())..];
    let files = InputFile::list(paths, &[], &outputs.paths())?;
    let texts =
        input.open_each(args.listed.get_or_init(|| files)).collect::<crate::Result<Vec<_>>>()?;
    let labels = || paths.iter().map(|path| names::label(path)).collect::<Vec<_>>().join(", ");
    if texts.is_empty() {
        bail!("{}: holds no file that can be searched", labels());
    }
    let mut chosen = HashSet::new();
    for name in &args.sample {
        let named = names::samples_named(samples(&texts), name);
        if named.is_empty() {
            bail!("{}: no sample is named {name}; `slpcpm info` lists them", labels());
        }
        chosen.extend(named.iter().map(|sample| sample.name().into()));
    }
    if !args.sample.is_empty() {
        _ = args.chosen.set(chosen);
    }
    patterns.prepare(&texts, &args.searcher(k))?;
    Ok(SearchInputs { patterns, source, texts })
}
