//! `slpcpm decompress`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use anyhow::Result;

use super::output::Output;
use super::signals;
use crate::files::{Input, names};
use crate::tasks::decompress::{self, Destination, Options};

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
    /// Write only the sample with this name, or else the samples that it matches as a glob
    #[arg(long, value_name = "NAME")]
    sample: Option<String>,
    /// Replace files that exist
    #[arg(short, long)]
    force: bool,
}

pub fn run(
    DecompressArgs { archive, output, directory, sample, force }: DecompressArgs,
    mut input: Input,
) -> Result<()> {
    if directory.is_none() && names::is_stdin(&output) && io::stdout().is_terminal() {
        // A bar would get mixed up with the text.
        input.observer = input.observer.progress(None);
    }
    let options = Options { input, sample };
    let run =
        |destination: Destination| Ok(decompress::run((&archive).into(), destination, &options)?);
    let Some(path) = &directory else {
        return Output::apart_from(&output, force, &[&archive])?
            .write(|out| run(Destination::Stream(out)));
    };
    signals::watch();
    run(Destination::Directory { path, replace: force })
}
