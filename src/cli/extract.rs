//! `slpcpm extract`.

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::Result;

use super::choices::{CIRCULAR_TEXT, of};
use super::output::Output;
use crate::CircularText;
use crate::files::Input;
use crate::formats::fasta::LINE;
use crate::tasks::extract::{self, Options};

#[derive(clap::Args)]
pub struct ExtractArgs {
    /// The archive
    #[arg(value_name = "FILE.slp")]
    archive: PathBuf,
    /// Regions as for samtools faidx: from 1, with both ends included. NAME may be SAMPLE#RECORD
    #[arg(required_unless_present = "region_file", value_name = "NAME[:FROM-TO]")]
    regions: Vec<OsString>,
    /// Read regions from this file, one a line or as BED, before any others
    #[arg(short, long, value_name = "FILE")]
    region_file: Option<PathBuf>,
    /// On which records a region may pass the origin [default: tagged]
    #[arg(long, value_parser = of(CIRCULAR_TEXT))]
    circular_text: Option<CircularText>,
    /// Print the reverse complement, and add /rc to the name
    #[arg(short = 'i', long)]
    reverse_complement: bool,
    /// Letters on a line; 0 puts them all on one
    #[arg(short = 'n', long, value_name = "N", default_value_t = LINE)]
    length: usize,
    /// Print the letters and nothing else: no header, and no added line ends
    #[arg(long, conflicts_with = "length")]
    bare: bool,
    /// Look for the names only in this sample, or else in the samples that it matches as a glob
    #[arg(long, value_name = "NAME")]
    sample: Option<String>,
}

pub fn run(args: ExtractArgs, input: Input) -> Result<()> {
    let ExtractArgs { archive, region_file, reverse_complement, sample, .. } = args;
    Input::check(&Vec::from_iter(region_file.iter().chain([&archive])))?;
    let regions: Vec<_> = args.regions.into_iter().map(OsString::into_encoded_bytes).collect();
    let options = Options {
        input,
        sample,
        region_file,
        circular_text: args.circular_text.unwrap_or(Options::default().circular_text),
        reverse_complement,
        line_length: (!args.bare).then_some(args.length),
    };
    Output::stdout().write(|out| Ok(extract::run(archive.into(), &regions, &options, out)?))
}
