//! `slpcpm compress`.

use std::collections::HashSet;
use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use crate::cli::input::Reading;
use crate::cli::lock::Lock;
use crate::cli::output::Output;
use crate::cli::progress::Progress;
use crate::files::input::check_present;
use crate::files::{names, vet};
use crate::{Archive, Builder, Sample};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slpcpm compress genome.fa.gz                      write genome.slp
  slpcpm compress assemblies/*.fa -o all.slp        one sample for each file
  slpcpm compress new.fa -o all.slp --append")]
pub struct Args {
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
    reading: Reading,
}

/// Finds the likely mistakes before the long work.
fn check_arguments(args: &Args, output: &Path) -> Result<()> {
    check_present(&args.inputs)?;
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

/// Warns of what is odd about a new sample. An append must not spoil an archive that was in use.
fn review(sample: Sample, input: &Path, old: Option<&Archive>) -> Result<()> {
    vet::warn_of_duplicates(sample);
    let name = sample.name();
    let file_name = names::sample_name(input);
    match sample.warning() {
        Some(warning) if sample.is_searchable() => log::warn!("{name}: {warning}"),
        Some(warning) if old.is_some() => bail!("{name}: {warning}. Nothing was appended"),
        Some(warning) => log::warn!(
            "{name}: {warning}. It is stored, but the archive cannot be searched unless it is compressed with --raw"
        ),
        None if sample.size() == 0 => log::warn!("{name}: it is empty"),
        None => {}
    }
    if old.is_some_and(|old| {
        old.samples().any(|other| other.name() == file_name && other.size() == sample.size())
    }) {
        log::warn!(
            "{name}: the archive already had a sample {file_name} of the same size, and now has both"
        );
    }
    Ok(())
}

pub fn run(args: &Args) -> Result<()> {
    let path = match (&args.output, &args.inputs[..]) {
        (Some(path), _) => path.clone(),
        (None, [only]) if !names::is_stdin(only) => {
            names::unpacked_name(only).with_extension("slp")
        }
        (None, _) => bail!("several inputs, or standard input, need -o OUT.slp"),
    };
    check_arguments(args, &path)?;
    let create = || Output::apart_from(&path, args.force || args.append, &args.inputs);
    let lock = args.append.then(|| Lock::acquire(&path)).transpose()?;
    let old = args.append.then(|| Archive::open_without_index(&path)).transpose()?;
    // The temporary file is made again at the end, so that a killed run seldom leaves one.
    drop(create()?);

    let taken: HashSet<&str> =
        old.iter().flat_map(|old| old.samples().map(|sample| sample.name())).collect();
    let mut builder = match &old {
        Some(old) => Builder::extending(old).with_context(|| names::label(&path))?,
        None => Builder::new(),
    };
    let names = args
        .sample
        .clone()
        .map_or_else(|| names::sample_names(&args.inputs, &taken), |name| vec![name]);
    for (input, name) in args.inputs.iter().zip(names) {
        args.reading.input().add(&mut builder, input, &name)?;
    }
    let progress = Progress::waiting("building the grammar");
    let archive = builder.finish().with_context(|| names::label(&path))?;
    drop(progress);
    for (sample, input) in archive.samples().skip(taken.len()).zip(&args.inputs) {
        review(sample, input, old.as_ref())?;
    }
    create()?.write(|out| {
        out.write_all(archive.as_bytes())?;
        lock.iter().try_for_each(Lock::check_unchanged)
    })?;
    lock.iter().for_each(Lock::warn_of_new_owner);
    drop(taken);
    drop(old);
    if !args.reading.input().skips_index {
        super::index::renew(&archive, &path);
    }
    Ok(())
}
