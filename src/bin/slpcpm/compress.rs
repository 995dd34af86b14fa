//! `slpcpm compress`.

use std::collections::HashSet;
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use slpcpm::{Archive, Builder};

use crate::input::{self, Reading};
use crate::output::Output;
use crate::progress::Progress;
use crate::warn;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slpcpm compress genome.fa.gz                      write genome.slp
  slpcpm compress assemblies/*.fa -o all.slp        one sample for each file
  slpcpm compress new.fa -o all.slp --append")]
pub struct Args {
    /// FASTA, FASTQ, .slg or any other files, plain or in gzip, zstd or xz; - is standard input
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
    #[command(flatten)]
    reading: Reading,
}

/// Opens an archive under a lock, so that two appends cannot lose each other's samples.
fn lock(path: &Path) -> Result<(File, Archive)> {
    loop {
        let file =
            File::open(path).with_context(|| format!("{}: cannot append to it", path.display()))?;
        // Some file systems have no locks, and appending must still work there.
        _ = file.lock();
        // The holder of the lock may have renamed a new archive over this one meanwhile.
        let stamp = |found: std::fs::Metadata| (found.len(), found.modified().ok());
        if stamp(file.metadata()?) == stamp(path.metadata()?) {
            return Ok((file, Archive::open(path)?));
        }
    }
}

pub fn run(args: &Args) -> Result<()> {
    let path = match (&args.output, &args.inputs[..]) {
        (Some(path), _) => path.clone(),
        (None, [only]) if !input::is_stdin(only) => {
            input::unpacked_name(only).with_extension("slp")
        }
        (None, _) => bail!("several inputs, or standard input, need -o OUT.slp"),
    };
    // Find the likely mistakes before the long work.
    for input in args.inputs.iter().filter(|input| !input::is_stdin(input)) {
        input.metadata().with_context(|| input::label(input))?;
    }
    let create = || Output::apart_from(&path, args.force || args.append, &args.inputs);
    let old = args.append.then(|| lock(&path)).transpose()?;
    // The temporary file is made again at the end, so that a killed run seldom leaves one.
    drop(create()?);

    let taken: HashSet<&str> =
        old.iter().flat_map(|(_, old)| old.samples().map(|sample| sample.name())).collect();
    let mut builder = match &old {
        Some((_, old)) => Builder::extending(old).with_context(|| input::label(&path))?,
        None => Builder::new(),
    };
    for (input, name) in args.inputs.iter().zip(input::sample_names(&args.inputs, &taken)) {
        args.reading.add(&mut builder, input, &name)?;
    }
    let progress = Progress::waiting("building the grammar");
    let archive = builder.finish().with_context(|| input::label(&path))?;
    drop(progress);
    for sample in archive.samples().skip(taken.len()) {
        input::warn_of_duplicates(sample);
        if let Some(warning) = sample.warning() {
            let stored = if sample.is_searchable() {
                ""
            } else {
                ". It is stored, but cannot be searched unless compressed with --raw"
            };
            warn(format_args!("{}: {warning}{stored}", sample.name()));
        }
    }
    create()?.write(|out| Ok(out.write_all(archive.as_bytes())?))
}
