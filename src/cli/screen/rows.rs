//! What `slpcpm screen` prints.

use std::io::{self, Write};

use anyhow::{Context, Result};

use crate::cli::output::{OutputWriter, write_record};
use crate::cli::table::Cell;
use crate::files::names::{cell, word};
use crate::{Coverage, ScreenHit};

pub const COVERAGE_COLUMNS: &str =
    "pattern sample length covered coverage edits identity missing records";
pub const HIT_COLUMNS: &str = "pattern sample record strand start end pattern_start pattern_end coverage identity edits status";

pub fn coverage_cells<'a>(pattern: &'a [u8], coverage: &'a Coverage) -> [Cell<'a>; 9] {
    [
        Cell::Name(pattern),
        Cell::Name(coverage.sample.name().as_bytes()),
        coverage.length.into(),
        coverage.covered.into(),
        Cell::Percent(coverage.percent()),
        coverage.edits.into(),
        coverage.identity().map(Cell::Percent).into(),
        Cell::Ranges(&coverage.missing),
        Cell::Names(coverage.record_names()),
    ]
}

/// `columns` has each pattern's coverages, in hundredths of a percent.
pub fn matrix(
    out: &mut impl Write,
    patterns: &[Vec<u8>],
    samples: &[&str],
    columns: &[Vec<u16>],
) -> io::Result<()> {
    let titles: Vec<_> = patterns.iter().map(|name| cell(name)).collect();
    out.write_all(&[b"#sample\t", &titles.join(&b'\t')[..], b"\n"].concat())?;
    for (row, sample) in samples.iter().enumerate() {
        out.write_all(&cell(sample.as_bytes()))?;
        for column in columns {
            write!(out, "\t{}.{:02}", column[row] / 100, column[row] % 100)?;
        }
        writeln!(out)?;
    }
    Ok(())
}

pub fn hit_cells<'a>(pattern: &'a [u8], hit: &ScreenHit<'a>) -> [Cell<'a>; 12] {
    let [sample, record] = Cell::of_record(hit.record);
    [
        Cell::Name(pattern),
        sample,
        record,
        Cell::word(hit.strand),
        hit.start.into(),
        hit.end.into(),
        hit.pattern_start.into(),
        hit.pattern_end.into(),
        Cell::Percent(hit.percent()),
        Cell::Percent(hit.identity()),
        hit.edits.into(),
        Cell::word(hit.status),
    ]
}

pub fn sequence(out: &mut OutputWriter, pattern: &[u8], hit: &ScreenHit) -> Result<()> {
    let names = [hit.record.sample().name().as_bytes(), pattern, hit.record.name()];
    let place = format!(":{}-{}({})", hit.start, hit.end, hit.strand);
    let name = [names.map(word).join(&b'|'), place.into()].concat();
    write_record(out, &name, "", &hit.sequence().context("--sequences")?)
}
