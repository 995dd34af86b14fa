//! Flye's `assembly_info.txt`, which alone says which of its contigs are circles.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use super::input::read_all;
use super::names::{and_more, label};
use super::{Input, bases};
use crate::Archive;
use crate::error::{Result, refuse};

/// A contig's name and length.
type Contig = (Vec<u8>, u64);

/// The circular contigs, and the others.
fn contigs(file: &[u8]) -> Result<[Vec<Contig>; 2]> {
    let text = String::from_utf8_lossy(&bases::decoded(file)).into_owned();
    let lines = text.trim_start_matches('\u{FEFF}').split(['\n', '\r']);
    let mut rows =
        lines.map(|line| line.split_whitespace().collect::<Vec<_>>()).filter(|row| !row.is_empty());
    let header = rows.next().unwrap_or_default();
    let column = |title: &str| header.iter().position(|own| *own == title);
    let (Some(length), Some(circular)) = (column("length"), column("circ.")) else {
        refuse!(
            Invalid,
            "it is not Flye's assembly_info.txt, whose header has the columns `length` and `circ.`"
        );
    };
    let mut circles = Vec::new();
    let mut linear = Vec::new();
    // Early releases write + and - for Y and N.
    for row in rows.filter(|row| *row != header) {
        match (row.get(length).and_then(|cell| cell.parse().ok()), row.get(circular)) {
            (Some(len), Some(&("Y" | "+"))) => circles.push((row[0].into(), len)),
            (Some(len), Some(&("N" | "-"))) => linear.push((row[0].into(), len)),
            _ => {
                refuse!(Invalid, "the row of {} has no length, or no Y or N under `circ.`", row[0])
            }
        }
    }
    Ok([circles, linear])
}

impl Input {
    /// The same archive, in which [`CircularText::Tagged`](crate::CircularText::Tagged) also takes the
    /// circles of some of Flye's `assembly_info.txt` files. A record is known by its name and its length,
    /// since every assembly has the same names.
    ///
    /// # Errors
    ///
    /// If a file cannot be read, or is no such table.
    pub fn with_assembly_info(
        self,
        archive: &Archive,
        paths: &[impl AsRef<Path>],
    ) -> Result<Archive> {
        let mut marked = archive.clone();
        let mut all = HashSet::new();
        let mut linear = HashSet::new();
        for path in paths {
            let [circles, others] =
                self.with_content(path.as_ref(), |content| contigs(&read_all(content)?))?;
            all.extend(circles);
            linear.extend(others);
        }
        let Some(first) = paths.first().filter(|_| !all.is_empty()) else { return Ok(marked) };
        let is_circular =
            |record: &crate::Record| all.contains(&(record.name().into(), record.len()));
        let names: HashSet<_> = all.iter().map(|(name, _)| &name[..]).collect();
        let mut changed = archive.records().filter(|record| {
            names.contains(record.name())
                && !is_circular(record)
                && !linear.contains(&(record.name().into(), record.len()))
        });
        let first_changed = changed.next();
        if let Some(record) = first_changed {
            log::warn!(
                "{}: {} of {}{} has the name of a circle there but another length, as after polishing, so it is not taken as one",
                label(first.as_ref()),
                String::from_utf8_lossy(record.name()),
                record.sample().name(),
                and_more(changed.count())
            );
        }
        let listed: Vec<_> =
            archive.records().filter(is_circular).map(|record| record.index()).collect();
        if let Some(sample) =
            archive.samples().next().filter(|_| listed.is_empty() && first_changed.is_none())
        {
            log::warn!(
                "{}: no record of {} has the name and the length of a circle there",
                label(first.as_ref()),
                sample.name()
            );
        }
        marked.listed_circular = Some(Arc::from(listed));
        Ok(marked)
    }
}
