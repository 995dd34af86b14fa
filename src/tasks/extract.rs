//! `extract`: regions of an archive's records, as samtools writes them.

use std::io::Write;
use std::path::PathBuf;

use bstr::ByteSlice;

use super::Source;
use super::input::names::label;
use super::input::{Input, chosen_samples};
use crate::CircularText;
use crate::error::{Error, Result, refuse};
use crate::formats::bases::decoded;
use crate::formats::fasta::{LINE, Wrapped};
use crate::formats::region::Regions;
use crate::formats::region_list::{Request, has_cells, requests};
use crate::observer::warning;

const NEITHER: &str =
    "names no record, and is no row of BED, which has a name and two whole numbers between tabs";

/// The options of `extract`.
#[derive(Clone, Debug)]
pub struct Options {
    /// How files are read.
    pub input: Input,
    /// Looks for names only in the sample with this name, or else in the samples that it matches as a glob.
    pub sample: Option<String>,
    /// A file with one region a line, or BED. Its regions are written before the others.
    pub region_file: Option<PathBuf>,
    /// The records on which a region may pass the origin.
    pub circular_text: CircularText,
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
            circular_text: CircularText::Tagged,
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
    let name = label(&source.path);
    let list = options.region_file.as_ref().map(|path| input.parse(path, |file| Ok(decoded(file))));
    let list = list.transpose()?.unwrap_or_default();
    let archive = input.open_archive(source)?;
    chosen_samples(&archive, name.as_ref(), sample.as_deref())?;
    let mut records = Regions::new(&archive, sample.as_deref());
    records.circular_text = options.circular_text;
    let find = |request: Request| {
        let text = request.text();
        let found = match request {
            Request::Text(region) => match records.region_observed(region, &input.observer) {
                Err(Error::NoSuchRecord(_)) if has_cells(region) => {
                    Err(Error::BadPattern(NEITHER.into()))
                }
                found => found,
            },
            Request::Bed(name, range) => records.get(name).and_then(|record| {
                if range.start > range.end {
                    refuse!(BadPattern, "the range ends before it begins");
                }
                Ok((record, records.fit(record, range, &text, &input.observer)?))
            }),
        };
        let found = found.map_err(|error| error.in_file(format!("{name}: {}", text.as_bstr())))?;
        Ok::<_, Error>((text, found))
    };
    let mut found = Vec::new();
    if let Some(path) = &options.region_file {
        for (line, request) in requests(&list, &records) {
            found.push(
                find(request)
                    .map_err(|error| error.in_file(format!("{}: line {line}", label(path))))?,
            );
        }
        if found.is_empty() {
            warning!(input.observer, Empty, "{}: holds no region", label(path));
        }
    }
    for region in regions {
        found.push(find(Request::Text(region))?);
    }
    for (region, (record, range)) in found {
        let len = record.len();
        let before_origin = range.start.min(len)..range.end.min(len);
        let after_origin = range.start.saturating_sub(len)..range.end.saturating_sub(len);
        let extract = |out: &mut dyn Write| {
            let mut parts =
                [before_origin, after_origin].into_iter().filter(|part| !part.is_empty());
            if *reverse_complement {
                parts.rev().try_for_each(|part| record.extract_reverse_to(part, &mut *out))
            } else {
                parts.try_for_each(|part| record.extract_to(part, &mut *out))
            }
            .map_err(|error| error.in_file(&name))
        };
        let Some(line_length) = options.line_length else {
            extract(&mut out)?;
            continue;
        };
        let suffix: &[u8] = if *reverse_complement { b"/rc" } else { b"" };
        let mut lines = Wrapped::new(&mut out, &[&region, suffix].concat(), line_length)?;
        extract(&mut lines)?;
        lines.finish()?;
    }
    Ok(())
}
