//! Screens of an archive.

use pyo3::prelude::*;
use slpcpm::{Coverage, ScreenHit, Threshold};

use crate::archive::Archive;
use crate::arguments::threshold;
use crate::job;
use crate::rows::sign;
use crate::search::{NamedPattern, Options, names};

/// The pattern's number, and then the other fields of `Coverage` in `_rows.py`.
type CoverageRow = (usize, String, u64, u64, f64, u64, Option<f64>, Vec<(u64, u64)>, Vec<String>);

fn coverage_row(pattern: usize, found: Coverage) -> CoverageRow {
    let Coverage { sample, length, covered, edits, ref missing, .. } = found;
    let missing = missing.iter().map(|gap| (gap.start, gap.end)).collect();
    let names =
        found.record_names().into_iter().map(|name| String::from_utf8_lossy(name).into()).collect();
    (
        pattern,
        sample.name().into(),
        length,
        covered,
        found.percent(),
        edits,
        found.identity(),
        missing,
        names,
    )
}

/// The same for `ScreenHit`, in two halves.
type HitRow = ((usize, String, String, char), (u64, u64, u64, u64, f64, f64, u64, String));

fn hit_row(hit: ScreenHit) -> HitRow {
    let ScreenHit { pattern, record, start, end, pattern_start, pattern_end, edits, .. } = hit;
    let name = String::from_utf8_lossy(record.name()).into();
    let status = hit.status.to_string();
    (
        (pattern, record.sample().name().into(), name, sign(hit.strand)),
        (start, end, pattern_start, pattern_end, hit.percent(), hit.identity(), edits, status),
    )
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct ScreenOptions {
    /// With this, it does not align.
    tile: Option<u64>,
    min_identity: f64,
    min_coverage: f64,
}

#[pyfunction]
pub fn screen(
    py: Python,
    archive: Archive,
    patterns: Vec<NamedPattern>,
    k: &Bound<PyAny>,
    options: Options,
    screen: ScreenOptions,
) -> PyResult<(Vec<String>, Vec<CoverageRow>)> {
    let k = threshold(k)?;
    job::run(py, move || {
        let (archive, searcher, prepared) = options.prepare(patterns, archive, k)?;
        let rows_of = |results: &mut dyn Iterator<Item = slpcpm::Result<Vec<Coverage>>>| {
            let mut rows = Vec::new();
            for (pattern, found) in results.enumerate() {
                let found = found.map_err(|error| prepared.blame(error, pattern, &archive.path))?;
                let enough =
                    found.into_iter().filter(|found| found.percent() >= screen.min_coverage);
                rows.extend(enough.map(|found| coverage_row(pattern, found)));
            }
            Ok((names(&prepared), rows))
        };
        let (patterns, content) = (prepared.as_slice(), &archive.content);
        match screen.tile {
            Some(tile) => rows_of(&mut searcher.screen(patterns, content, tile)),
            None => rows_of(
                &mut searcher.align(patterns, [content], screen.min_identity)?[0].coverages(),
            ),
        }
    })
}

#[pyfunction]
pub fn screen_hits(
    py: Python,
    archive: Archive,
    patterns: Vec<NamedPattern>,
    options: Options,
    screen: ScreenOptions,
) -> PyResult<(Vec<String>, Vec<HitRow>)> {
    job::run(py, move || {
        let (archive, searcher, prepared) =
            options.prepare(patterns, archive, Threshold::from(0))?;
        let screenings =
            searcher.align(prepared.as_slice(), [&archive.content], screen.min_identity)?;
        Ok((names(&prepared), screenings[0].hits(screen.min_coverage).map(hit_row).collect()))
    })
}
