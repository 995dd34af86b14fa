//! `slpcpm compress`.

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use crate::Archive;
use crate::cli::input::{InputFlags, skips_index};
use crate::cli::output::Output;
use crate::cli::progress::Progress;
use crate::cli::signals;
use crate::files::{ArchiveFile, Compressor, Input, names};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slpcpm compress genome.fa.gz                      write genome.slp
  slpcpm compress assemblies/*.fa -o all.slp        one sample for each file
  slpcpm compress new.fa -o all.slp --append")]
pub struct CompressArgs {
    /// FASTA, FASTQ, GenBank, EMBL, SnapGene, GFA, GFF3, .slg or any other files, plain or in gzip,
    /// zstd or xz; - is standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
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
fn check_arguments(args: &CompressArgs, output: &Path) -> Result<()> {
    Input::check(&args.inputs)?;
    if args.sample.is_some() && args.inputs.len() > 1 {
        bail!("--sample names one input, and there are {}", args.inputs.len());
    }
    if names::is_stdin(output) && std::io::stdout().is_terminal() {
        bail!("an archive is not written to a terminal");
    }
    // This is what `-o *.fa` comes to.
    let sequences = [
        "fa", "fasta", "fna", "faa", "fas", "fq", "fastq", "slg", "gb", "gbk", "gbff", "ape",
        "embl", "dna", "gfa", "gff", "gff3",
    ];
    if names::has_extension(&names::unpacked_name(output), &sequences)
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
                Ok(file.without_index(skips_index()).write(archive)?)
            }
        }
    }
}

pub fn run(args: &CompressArgs) -> Result<()> {
    let path = match (&args.output, &args.inputs[..]) {
        (Some(path), _) => path.clone(),
        (None, [only]) if !names::is_stdin(only) => {
            names::unpacked_name(only).with_extension("slp")
        }
        (None, _) => bail!("several inputs, or standard input, need -o OUT.slp"),
    };
    check_arguments(args, &path)?;
    signals::watch();
    let (locked, old) = args.append.then(|| ArchiveFile::append(&path)).transpose()?.unzip();
    let destination = Destination::new(&path, args.force || args.append, &args.inputs)?;
    if args.append {
        let words = format!("{}: the samples were appended before the signal came", path.display());
        _ = signals::LAST_WORDS.set(words);
    }

    let mut compressor =
        Compressor::new(args.reading.input(), old.as_ref()).with_context(|| names::label(&path))?;
    match &args.sample {
        Some(name) => compressor.add_file(&args.inputs[0], name)?,
        None => compressor.add_files(&args.inputs)?,
    }
    let progress = Progress::waiting("building the grammar");
    let archive = compressor.finish().with_context(|| names::label(&path))?;
    drop((progress, old));
    locked.map_or(destination, Destination::File).write(&archive)
}
