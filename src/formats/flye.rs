//! Flye's `assembly_info.txt`, the only file in which Flye says which contigs are circles.

use std::collections::{HashMap, HashSet};

use bstr::ByteSlice;

use super::bases::decoded;
use crate::error::{Result, refuse};
use crate::observer::{Observer, warning};
use crate::warning::first_of;
use crate::{Archive, Record};

/// Whether each contig is circular, by its name and length.
type Contigs = HashMap<(Vec<u8>, u64), bool>;

pub(crate) fn read(file: &[u8]) -> Result<Contigs> {
    let text = decoded(file).to_str_lossy().into_owned();
    let lines = text.split(['\n', '\r']);
    let mut rows =
        lines.map(|line| line.split_whitespace().collect::<Vec<_>>()).filter(|row| !row.is_empty());
    let header = rows.next().unwrap_or_default();
    let column = |title: &str| header.iter().position(|cell| *cell == title);
    let (Some(length), Some(circular)) = (column("length"), column("circ.")) else {
        refuse!(
            Malformed,
            "it is not Flye's assembly_info.txt, whose header has the columns `length` and `circ.`"
        );
    };
    let mut contigs = Contigs::new();
    // Early releases write + and - for Y and N.
    for row in rows.filter(|row| *row != header) {
        let len = row.get(length).and_then(|cell| cell.parse().ok());
        let (Some(len), Some(&mark @ ("Y" | "+" | "N" | "-"))) = (len, row.get(circular)) else {
            refuse!(Malformed, "the row of {} has no length, or no Y or N under `circ.`", row[0]);
        };
        *contigs.entry((row[0].into(), len)).or_default() |= matches!(mark, "Y" | "+");
    }
    Ok(contigs)
}

/// A copy of the archive in which the circles of some tables count as marked. A record is known by its name
/// and its length, since every assembly has the same names. `label` is what warnings call the tables.
pub(crate) fn marked(
    archive: &Archive,
    tables: Vec<Contigs>,
    label: &str,
    observer: &Observer,
) -> Archive {
    let mut contigs = Contigs::new();
    for (contig, is_circular) in tables.into_iter().flatten() {
        *contigs.entry(contig).or_default() |= is_circular;
    }
    let names: HashSet<_> = contigs
        .iter()
        .filter(|(_, is_circular)| **is_circular)
        .map(|((name, _), _)| &name[..])
        .collect();
    let mut marked = archive.clone();
    if names.is_empty() {
        return marked;
    }
    let topology = |record: &Record| contigs.get(&(record.name().into(), record.len()));
    let circles: Vec<_> = archive
        .records()
        .filter(|record| topology(record) == Some(&true))
        .map(|record| record.index())
        .collect();
    let changed = archive
        .records()
        .filter(|record| names.contains(record.name()) && topology(record).is_none());
    let place =
        |record: Record| format!("{} of {}", record.name().as_bstr(), record.sample().name());
    if let Some(records) = first_of(changed.map(place)) {
        warning!(
            observer,
            Misread,
            "{label}: {records} has the name of a circle there but another length, as after polishing, so it is not taken as one"
        );
    } else if let Some(sample) = archive.samples().next().filter(|_| circles.is_empty()) {
        warning!(
            observer,
            NoEffect,
            "{label}: no record of {} has the name and the length of a circle there",
            sample.name()
        );
    }
    marked.listed_circular = Some(circles.into());
    marked
}
