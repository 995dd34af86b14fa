//! `export`: chooses the record whose grammar [`Record::export_slg`] or [`Record::export_repair`] writes.

use crate::error::{Result, refuse};
use crate::formats::globs::samples_named;
use crate::formats::region::Regions;
use crate::{Archive, Record};

/// The record that has this name, or the only record. `sample` narrows the choice by a name or a glob.
pub fn record<'a>(
    archive: &'a Archive,
    sample: Option<&str>,
    name: Option<&str>,
) -> Result<Record<'a>> {
    let samples = sample.map_or_else(
        || Ok(archive.samples().collect()),
        |name| samples_named(archive.samples(), name),
    )?;
    let records: Vec<_> = samples.iter().flat_map(|sample| sample.records()).collect();
    match (name, &records[..]) {
        (Some(name), _) => Regions::new(archive, sample).get(name.as_bytes()),
        (None, [only]) => Ok(*only),
        (None, _) => {
            refuse!(AmbiguousRecord, "a grammar is one record, and there are {}", records.len())
        }
    }
}
