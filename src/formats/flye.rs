//! Flye's `assembly_info.txt`, the only file in which Flye says which contigs are circles.

use std::collections::{HashMap, HashSet};

use bstr::ByteSlice;

use super::bases::decoded;
use crate::error::{Result, refuse};
use crate::observer::{Observer, warning};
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

/// Polishing changes a contig's length by less than one letter in this many.
const POLISHED_PART: u64 = 100;

/// A copy of the archive in which the circles of some tables count as marked. Every assembly has the same
/// names, so a record is the contig of its name that is nearest in length. `label` is what warnings call the tables.
pub(crate) fn marked(
    archive: &Archive,
    tables: Vec<Contigs>,
    label: &str,
    observer: &Observer,
) -> Archive {
    let mut by_name = HashMap::<Vec<u8>, Vec<(u64, bool)>>::new();
    for ((name, len), is_circular) in tables.into_iter().flatten() {
        by_name.entry(name).or_default().push((len, is_circular));
    }
    let unchanged: HashSet<_> =
        archive.records().map(|record| (record.name(), record.len())).collect();
    let is_circle = |record: &Record| {
        // A contig that some record has unchanged is not another record after polishing.
        let may_be = |&&(len, _): &&(u64, bool)| {
            len == record.len()
                || len.abs_diff(record.len()) <= len / POLISHED_PART
                    && !unchanged.contains(&(record.name(), len))
        };
        let contigs = by_name.get(record.name()).into_iter().flatten().filter(may_be);
        let nearest =
            contigs.min_by_key(|(len, is_circular)| (len.abs_diff(record.len()), !is_circular));
        nearest.is_some_and(|&(_, is_circular)| is_circular)
    };
    let circles: Vec<_> =
        archive.records().filter(is_circle).map(|record| record.index()).collect();
    let has_circles = by_name.values().flatten().any(|&(_, is_circular)| is_circular);
    if let Some(sample) = archive.samples().next().filter(|_| has_circles && circles.is_empty()) {
        warning!(
            observer,
            NoEffect,
            "{label}: no record of {} has the name and about the length of a circle there",
            sample.name()
        );
    }
    let mut marked = archive.clone();
    marked.listed_circular = Some(circles.into());
    marked
}
