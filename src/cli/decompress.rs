//! `slpcpm decompress`.

use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::cli::input;
use crate::cli::output::Output;
use crate::cli::progress::Progress;
use crate::files::names;

#[derive(clap::Args)]
pub struct DecompressArgs {
    /// The archive
    #[arg(value_name = "FILE.slp")]
    archive: PathBuf,
    /// The file to write; - is standard output
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    /// Write only this sample
    #[arg(long, value_name = "NAME")]
    sample: Option<String>,
    /// Replace the file if it exists
    #[arg(short, long)]
    force: bool,
}

pub fn run(args: &DecompressArgs) -> Result<()> {
    let archive = input::archive_or_grammar(&args.archive)?;
    let samples = input::samples(&archive, &args.archive, args.sample.as_deref())?;
    Output::apart_from(&args.output, args.force, &[&args.archive])?.write(|out| {
        let total =
            samples.iter().fold(0, |total: u64, sample| total.saturating_add(sample.size()));
        // A bar would get mixed up with the text on a terminal.
        let on_screen =
            names::is_stdin(&args.output) && std::io::IsTerminal::is_terminal(&std::io::stdout());
        let mut out = if on_screen {
            Progress::none()
        } else {
            Progress::bytes("decompressing".into(), total)
        }
        .meter(out);
        samples
            .iter()
            .try_for_each(|sample| sample.decompress(&mut out))
            .with_context(|| names::label(&args.archive))
    })
}
