//! `slpcpm extract`.

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::cli::fasta::{LINE, Wrapped};
use crate::cli::input::{self, InputFlags};
use crate::cli::output::Output;
use crate::files::{Input, Regions, names};

#[derive(clap::Args)]
pub struct ExtractArgs {
    /// The archive
    #[arg(value_name = "FILE.slp")]
    archive: PathBuf,
    /// Regions as for samtools faidx: from 1, with both ends included
    #[arg(required_unless_present = "region_file", value_name = "NAME[:FROM-TO]")]
    regions: Vec<OsString>,
    /// Read regions from this file, one a line, before any others
    #[arg(short, long, value_name = "FILE")]
    region_file: Option<PathBuf>,
    /// Print the reverse complement, and add /rc to the name
    #[arg(short = 'i', long)]
    reverse_complement: bool,
    /// Letters on a line; 0 puts them all on one
    #[arg(short = 'n', long, value_name = "N", default_value_t = LINE)]
    length: usize,
    /// Print the letters and nothing else: no header, and no line ends of its own
    #[arg(long, conflicts_with = "length")]
    bare: bool,
    /// Look for the names only in this sample, or else in those that it matches as a glob
    #[arg(long, value_name = "NAME")]
    sample: Option<String>,
}

fn regions(args: &ExtractArgs) -> Result<Vec<Vec<u8>>> {
    let mut regions = Vec::new();
    if let Some(path) = &args.region_file {
        Input::check(&[path, &args.archive])?;
        regions = InputFlags::default().input().lines(path)?;
        if regions.is_empty() {
            log::warn!("{}: holds no region", names::label(path));
        }
    }
    regions.extend(args.regions.iter().map(|region| region.as_encoded_bytes().into()));
    Ok(regions)
}

pub fn run(args: &ExtractArgs) -> Result<()> {
    let regions = regions(args)?;
    let archive = input::archive_or_grammar(&args.archive)?;
    let label = names::label(&args.archive);
    input::samples(&archive, &args.archive, args.sample.as_deref())?;
    let records = Regions::new(&archive, args.sample.as_deref());
    let resolve = |region: &Vec<u8>| {
        records
            .region(region)
            .with_context(|| format!("{label}: {}", String::from_utf8_lossy(region)))
    };
    let resolved = regions.iter().map(resolve).collect::<Result<Vec<_>>>()?;
    let suffix: &[u8] = if args.reverse_complement { b"/rc" } else { b"" };
    Output::stdout().write(|out| {
        for (region, (record, range)) in regions.iter().zip(resolved) {
            let extract = |out: &mut dyn Write| match args.reverse_complement {
                true => record.extract_reverse_to(range, out).context(label.clone()),
                false => record.extract_to(range, out).context(label.clone()),
            };
            if args.bare {
                extract(out)?;
                continue;
            }
            let mut lines = Wrapped::new(&mut *out, &[region, suffix].concat(), args.length)?;
            extract(&mut lines)?;
            lines.finish()?;
        }
        Ok(())
    })
}
