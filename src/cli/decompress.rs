//! `slpcpm decompress`.

use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::Sample;
use crate::cli::output::Output;
use crate::cli::progress::Progress;
use crate::cli::{input, signals};
use crate::files::{Tree, names};

#[derive(clap::Args)]
pub struct DecompressArgs {
    /// The archive
    #[arg(value_name = "FILE.slp")]
    archive: PathBuf,
    /// The file to write; - is standard output
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    /// Write each sample to DIR/NAME
    #[arg(short = 'C', long, value_name = "DIR", conflicts_with = "output")]
    directory: Option<PathBuf>,
    /// Write only the sample with this name, or else those that it matches as a glob
    #[arg(long, value_name = "NAME")]
    sample: Option<String>,
    /// Replace files that exist
    #[arg(short, long)]
    force: bool,
}

pub fn run(args: &DecompressArgs) -> Result<()> {
    let archive = input::archive_or_grammar(&args.archive)?;
    let samples = input::samples(&archive, &args.archive, args.sample.as_deref())?;
    let total = samples.iter().fold(0, |total: u64, sample| total.saturating_add(sample.size()));
    if let Some(folder) = &args.directory {
        signals::watch();
        let progress = Progress::bytes("decompressing", total);
        let written = |sample: Sample| progress.advance(sample.size());
        let tree = Tree::new(folder, args.force, &args.archive);
        return tree.write(&samples, written).with_context(|| names::label(&args.archive));
    }
    Output::apart_from(&args.output, args.force, &[&args.archive])?.write(|out| {
        // A bar would get mixed up with the text on a terminal.
        let on_screen =
            names::is_stdin(&args.output) && std::io::IsTerminal::is_terminal(&std::io::stdout());
        let progress = (!on_screen).then(|| Progress::bytes("decompressing", total));
        let mut out = progress.unwrap_or_default().meter(out);
        Sample::decompress_all(samples, &mut out).with_context(|| names::label(&args.archive))
    })
}
