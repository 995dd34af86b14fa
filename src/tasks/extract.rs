//! `extract`: regions of an archive's records, as samtools writes them.

use std::io::Write;
use std::path::PathBuf;

use bstr::ByteSlice;

use super::Source;
use super::input::names::label;
use super::input::{Input, chosen_samples};
use crate::error::Result;
use crate::formats::bases::decoded;
use crate::formats::fasta::{LINE, Wrapped};
use crate::formats::lines::lines;
use crate::formats::region::Regions;
use crate::observer::warning;

/// The options of `extract`.
#[derive(Clone, Debug)]
pub struct Options {
    /// How files are read.
    pub input: Input,
    /// Looks for names only in the sample with this name, or else in the samples that it matches as a glob.
    pub sample: Option<String>,
    /// A file with one region a line. Its regions are written before the others.
    pub region_file: Option<PathBuf>,
    /// Writes the reverse complement, and adds `/rc` to the name.
    pub reverse_complement: bool,
    /// The number of letters on a line of FASTA, with 0 for all. `None` writes the letters and nothing else.
    pub line_length: Option<usize>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            input: Input::default(),
            sample: None,
            region_file: None,
            reverse_complement: false,
            line_length: Some(LINE),
        }
    }
}

/// Writes each region, such as `chr1:1001-2000`. Nothing is written unless all regions are found.
pub fn run(
    source: Source,
    regions: &[Vec<u8>],
    options: &Options,
    mut out: impl Write,
) -> Result<()> {
    let Options { input, sample, reverse_complement, .. } = options;
    let mut listed = Vec::new();
    if let Some(path) = &options.region_file {
        listed = input.parse(path, |file| {
            Ok(lines(&decoded(file)).map(|line| line.text.to_vec()).collect())
        })?;
        if listed.is_empty() {
            warning!(input.observer, Empty, "{}: holds no region", label(path));
        }
    }
    let name = label(&source.path);
    let archive = input.open_archive(source)?;
    chosen_samples(&archive, name.as_ref(), sample.as_deref())?;
    let records = Regions::new(&archive, sample.as_deref());
    let found = listed.iter().chain(regions).map(|region| {
        let found = records.region_observed(region, &input.observer);
        Ok((region, found.map_err(|error| error.in_file(format!("{name}: {}", region.as_bstr())))?))
    });
    for (region, (record, range)) in found.collect::<Result<Vec<_>>>()? {
        let extract = |out: &mut dyn Write| {
            if *reverse_complement {
                record.extract_reverse_to(range, out)
            } else {
                record.extract_to(range, out)
            }
            .map_err(|error| error.in_file(&name))
        };
        let Some(line_length) = options.line_length else {
            extract(&mut out)?;
            continue;
        };
        let suffix: &[u8] = if *reverse_complement { b"/rc" } else { b"" };
        let mut lines = Wrapped::new(&mut out, &[region, suffix].concat(), line_length)?;
        extract(&mut lines)?;
        lines.finish()?;
    }
    Ok(())
}
