//! `slpcpm compress`.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::input::{self, InputFlags};
use super::output::Output;
use super::signals;
use crate::Archive;
use crate::files::{Input, names};
use crate::tasks::compress::{self, Destination, Options};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slpcpm compress genome.fa.gz                      write genome.slp
  slpcpm compress assemblies/*.fa -o all.slp        one sample for each file
  slpcpm compress project --exclude .git            write project.slp
  slpcpm compress new.fa -o all.slp --append")]
pub struct CompressArgs {
    /// FASTA, FASTQ, GenBank, EMBL, SnapGene, GFA, GFF3, .slg or any other files, plain or in gzip,
    /// zstd, xz, bzip2, lzma or lz4, and directories, tars, zips and archives; - is standard input
    #[arg(required_unless_present = "files_from", value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Also take each line of this file as an input
    #[arg(long, value_name = "LIST")]
    files_from: Option<PathBuf>,
    /// Leave out the files and directories that this glob matches, as in .gitignore; may be repeated
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<String>,
    /// The archive to write [default: the input's name, ending in .slp]
    #[arg(short, long, value_name = "OUT.slp")]
    output: Option<PathBuf>,
    /// Replace the archive if it exists
    #[arg(short, long)]
    force: bool,
    /// Add the inputs to the archive that -o names, but for the files that it has already
    #[arg(long, requires = "output", conflicts_with = "force")]
    append: bool,
    /// The sample's name, if there is one input [default: the file's name]
    #[arg(long, value_name = "NAME")]
    sample: Option<String>,
    /// Put the files below this path in the archive
    #[arg(long, value_name = "P")]
    prefix: Option<String>,
    /// Store files in gzip or the like as they are, without unpacking any
    #[arg(long)]
    keep_packed: bool,
    /// zstd's level for text and protein, from 1 to 22 [default: 9, and 19 for text that has many versions]
    #[arg(long, value_name = "N")]
    level: Option<i32>,
    #[command(flatten)]
    reading: InputFlags,
}

/// Has `make` write an archive to `path`, which is none of the `inputs`. For a stream, `make` only builds it.
pub fn write_archive(
    path: PathBuf,
    replace: bool,
    inputs: &[PathBuf],
    make: impl FnOnce(Destination) -> crate::Result<Archive>,
) -> Result<()> {
    if names::is_stdin(&path) && std::io::stdout().is_terminal() {
        bail!("an archive is not written to a terminal");
    }
    Output::check_apart(&path, inputs)?;
    let output = Output::create(&path, true)?;
    if !output.is_file() {
        let archive = make(Destination::default())?;
        return output.write(|out| Ok(archive.write_to(out)?));
    }
    // The task makes a temporary file again at the end, so that a killed run seldom leaves one.
    drop(output);
    Ok(make(Destination::File { path, replace }).map(drop)?)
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

/// The default archive of a directory: `DIR.slp`, beside `DIR`.
fn beside_folder(folder: &Path) -> Result<PathBuf> {
    let named = if folder.file_name().is_some() { folder.into() } else { folder.canonicalize()? };
    let mut name = named.file_name().context("the root directory needs -o OUT.slp")?.to_owned();
    name.push(".slp");
    Ok(named.with_file_name(name))
}

pub fn run(args: CompressArgs, base: Input) -> Result<()> {
    let CompressArgs {
        mut inputs, files_from, exclude, sample, prefix, keep_packed, level, ..
    } = args;
    inputs.extend(files_from.as_deref().map(listed).transpose()?.unwrap_or_default());
    let path = match (args.output, &inputs[..]) {
        (Some(path), _) => path,
        (None, [only]) if names::is_stdin(only) => bail!("standard input needs -o OUT.slp"),
        (None, [only]) if only.is_dir() => beside_folder(only)?,
        (None, [only]) => names::unpacked_name(only).with_extension("slp"),
        (None, _) => bail!("several inputs, or standard input, need -o OUT.slp"),
    };
    if args.append {
        let note = format!("{}: the samples were appended before the signal came", path.display());
        _ = signals::NOTE_IF_COMMITTED.set(note);
    }
    let mut input = args.reading.input(base);
    input.outputs.push(path.clone());
    let all_inputs = [&inputs, files_from.as_slice()].concat();
    write_archive(path.clone(), args.force, &all_inputs, |destination| {
        let destination = if args.append { Destination::Append(path) } else { destination };
        let options = Options {
            input,
            destination,
            exclude,
            sample,
            prefix,
            keep_packed,
            level,
            sequences: Vec::new(),
        };
        compress::run(&inputs, options)
    })
}
