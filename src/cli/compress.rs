//! `slpcpm compress`.

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use crate::Archive;
use crate::cli::input::{self, InputFlags, skips_index};
use crate::cli::output::Output;
use crate::cli::progress::Progress;
use crate::cli::signals;
use crate::files::{ArchiveFile, Compressor, Input, InputFile, names};

/// So many share one progress bar, where fewer have one each.
const MANY_FILES: usize = 20;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slpcpm compress genome.fa.gz                      write genome.slp
  slpcpm compress assemblies/*.fa -o all.slp        one sample for each file
  slpcpm compress project --exclude .git            write project.slp
  slpcpm compress new.fa -o all.slp --append")]
pub struct CompressArgs {
    /// FASTA, FASTQ, GenBank, EMBL, SnapGene, GFA, GFF3, .slg or any other files, plain or in gzip,
    /// zstd or xz, and directories; - is standard input
    #[arg(required_unless_present = "files_from", value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Also take each line of this file as an input
    #[arg(long, value_name = "LIST")]
    files_from: Option<PathBuf>,
    /// Leave out the files and directories that this matches, as in .gitignore; may be repeated
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<String>,
    /// The archive to write [default: the input's name, ending in .slp]
    #[arg(short, long, value_name = "OUT.slp")]
    output: Option<PathBuf>,
    /// Replace the archive if it exists
    #[arg(short, long)]
    force: bool,
    /// Add the inputs to the archive that -o names, reusing the sequence that it holds
    #[arg(long, requires = "output", conflicts_with = "force")]
    append: bool,
    /// The sample's name, if there is one input [default: the file's name]
    #[arg(long, value_name = "NAME")]
    sample: Option<String>,
    #[command(flatten)]
    reading: InputFlags,
}

/// Finds the likely mistakes before the long work.
fn check_arguments(args: &CompressArgs, inputs: &[PathBuf], output: &Path) -> Result<()> {
    Input::check(inputs)?;
    if args.sample.is_some() && inputs.len() > 1 {
        bail!("--sample names one input, and there are {}", inputs.len());
    }
    if let Some(folder) = inputs.first().filter(|path| args.sample.is_some() && path.is_dir()) {
        bail!("{}: is a directory, and --sample names one file", folder.display());
    }
    if names::is_stdin(output) && std::io::stdout().is_terminal() {
        bail!("an archive is not written to a terminal");
    }
    // This is what `-o *.fa` comes to.
    let is_grammar = names::has_extension(&names::unpacked_name(output), &["slg"]);
    if (is_grammar || names::has_sequence_ending(output))
        && output.exists()
        && Archive::open_without_index(output).is_err()
    {
        bail!(
            "{}: is a sequence file and not an archive, so it is never replaced; -o names the output",
            output.display()
        );
    }
    Ok(())
}

/// Where an archive goes.
pub enum Destination {
    Stream(Output),
    File(ArchiveFile),
}

impl Destination {
    /// Fails at once if it cannot be written.
    pub fn new(path: &Path, replace: bool, inputs: &[PathBuf]) -> Result<Self> {
        // A temporary file is made again at the end, so that a killed run seldom leaves one.
        Ok(match Output::apart_from(path, replace, inputs)? {
            output if output.is_file() => Self::File(ArchiveFile::new(path, replace)),
            stream => Self::Stream(stream),
        })
    }

    pub fn write(self, archive: &Archive) -> Result<()> {
        match self {
            Self::Stream(output) => output.write(|out| Ok(out.write_all(archive.as_bytes())?)),
            Self::File(file) => {
                let _progress = Progress::waiting("writing");
                Ok({
                    let mut file = file;
                    file.skips_index = skips_index();
                    file.write(archive)?
                })
            }
        }
    }
}

/// The lines of `--files-from`, byte for byte but for their line ends.
fn listed(list: &Path) -> Result<Vec<PathBuf>> {
    let text = String::from_utf8(input::read(list)?).with_context(|| names::label(list))?;
    let lines = text.trim_start_matches('\u{FEFF}').lines().filter(|line| !line.is_empty());
    let paths: Vec<PathBuf> =
        lines.map(|line| if line == "-" { "./-" } else { line }.into()).collect();
    if paths.is_empty() {
        bail!("{}: names no file", names::label(list));
    }
    Ok(paths)
}

/// `DIR` gives `DIR.slp`, beside it.
fn beside_folder(folder: &Path) -> Result<PathBuf> {
    let named = if folder.file_name().is_some() { folder.into() } else { folder.canonicalize()? };
    let mut name = named.file_name().context("the root directory needs -o OUT.slp")?.to_owned();
    name.push(".slp");
    Ok(named.with_file_name(name))
}

pub fn run(args: &CompressArgs) -> Result<()> {
    let mut inputs = args.inputs.clone();
    inputs.extend(args.files_from.as_deref().map(listed).transpose()?.unwrap_or_default());
    let path = match (&args.output, &inputs[..]) {
        (Some(path), _) => path.clone(),
        (None, [only]) if names::is_stdin(only) => bail!("standard input needs -o OUT.slp"),
        (None, [only]) if only.is_dir() => beside_folder(only)?,
        (None, [only]) => names::unpacked_name(only).with_extension("slp"),
        (None, _) => bail!("several inputs, or standard input, need -o OUT.slp"),
    };
    check_arguments(args, &inputs, &path)?;
    let files = InputFile::list(&inputs, &args.exclude, &[&path])?;
    if files.is_empty() {
        bail!("there is no file to compress");
    }
    inputs.extend(args.files_from.clone());
    signals::watch();
    let (locked, old) = args.append.then(|| ArchiveFile::append(&path)).transpose()?.unzip();
    let destination = Destination::new(&path, args.force || args.append, &inputs)?;
    if args.append {
        let words = format!("{}: the samples were appended before the signal came", path.display());
        _ = signals::LAST_WORDS.set(words);
    }

    let input =
        if files.len() < MANY_FILES { args.reading.input() } else { args.reading.unmetered() };
    let mut compressor =
        Compressor::new(input, old.as_ref()).with_context(|| names::label(&path))?;
    match &args.sample {
        Some(name) => compressor.add_file(&inputs[0], name)?,
        None if files.len() < MANY_FILES => compressor.add_listed(&files, drop)?,
        None => {
            let progress =
                Progress::steps(&format!("reading {} files", files.len()), files.len() as u64);
            compressor.add_listed(&files, |_| progress.advance(1))?;
        }
    }
    let progress = Progress::waiting("building the grammar");
    let archive = compressor.finish().with_context(|| names::label(&path))?;
    drop((progress, old));
    locked.map_or(destination, Destination::File).write(&archive)
}
