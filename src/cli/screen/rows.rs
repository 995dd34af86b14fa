//! What `slpcpm screen` prints.

use std::io::Write;

use anyhow::{Context, Result};

use crate::cli::fasta;
use crate::cli::table::{Cell, cells};
use crate::files::names::{cell, word};
use crate::{Coverage, ScreenHit};

pub const COVERAGE_COLUMNS: &str =
    "pattern sample length covered coverage edits identity missing records";
pub const HIT_COLUMNS: &str = "pattern sample record strand start end pattern_start pattern_end coverage identity edits status";

pub fn coverage_cells<'a>(pattern: &'a [u8], coverage: &'a Coverage) -> [Cell<'a>; 9] {
    let &Coverage { sample, length, covered, edits, .. } = coverage;
    let (missing, records) =
        (Cell::Ranges(&coverage.missing), Cell::Names(coverage.record_names()));
    let (percent, identity) = (coverage.percent(), coverage.identity());
    cells![pattern, sample.name(), length, covered, percent, edits, identity, missing, records]
}

/// `columns` has each pattern's coverages, in hundredths of a percent.
pub fn matrix(
    out: &mut impl Write,
    patterns: &[Vec<u8>],
    samples: &[&str],
    columns: &[Vec<u16>],
) -> Result<()> {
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

pub fn hit_cells<'a>(pattern: &'a [u8], hit: &ScreenHit<'a>) -> impl Iterator<Item = Cell<'a>> {
    let place = cells![hit.strand, hit.start, hit.end, hit.pattern_start, hit.pattern_end];
    let fit = cells![hit.percent(), hit.identity(), hit.edits, Cell::text(hit.status)];
    cells![pattern].into_iter().chain(Cell::after(hit.record, place)).chain(fit)
}

pub fn sequence(out: &mut impl Write, pattern: &[u8], hit: &ScreenHit) -> Result<()> {
    let names = [hit.record.sample().name().as_bytes(), pattern, hit.record.name()];
    let place = format!(":{}-{}({})", hit.start, hit.end, hit.strand);
    let name = [names.map(word).join(&b'|'), place.into()].concat();
    fasta::write_named(out, &name, "", &hit.sequence().context("--sequences")?)
}
