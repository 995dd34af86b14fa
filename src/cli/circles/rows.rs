//! The table and JSON of `compare`.

use std::io::{self, Write};

use serde_json::json;

use crate::files::Compared;
use crate::files::names::cell;
use crate::{Comparison, Record};

pub const HEADER: &str = "#sample\trecord\tlength\treference\treference_length\tcopies\tstrand\toffset\tedits\tidentity\tcigar\n";

/// Writes the two cells that name a record.
pub fn names(out: &mut impl Write, record: Record) -> io::Result<()> {
    out.write_all(&cell(record.sample().name().as_bytes()))?;
    out.write_all(b"\t")?;
    out.write_all(&cell(record.name()))
}

pub fn table(out: &mut impl Write, record: Record, found: Option<&Compared>) -> io::Result<()> {
    names(out, record)?;
    write!(out, "\t{}\t", record.len())?;
    let Some(found) = found else { return writeln!(out, ".\t.\t.\t.\t.\t.\t.\t.") };
    let Comparison { copies, turn, edits, cigar, .. } = found.comparison;
    out.write_all(&cell(found.reference_name))?;
    write!(out, "\t{}\t{copies}\t{}\t{}", found.reference_len(), turn.strand, turn.offset)?;
    writeln!(out, "\t{edits}\t{:.2}\t{cigar}", found.comparison.identity())
}

pub fn json(out: &mut impl Write, record: Record, found: Option<&Compared>) -> io::Result<()> {
    let comparison = found.map(|found| found.comparison);
    let row = json!({
        "sample": record.sample().name(),
        "record": String::from_utf8_lossy(record.name()),
        "length": record.len(),
        "reference": found.map(|found| String::from_utf8_lossy(found.reference_name)),
        "reference_length": found.map(Compared::reference_len),
        "copies": comparison.map(|found| found.copies),
        "strand": comparison.map(|found| found.turn.strand.to_string()),
        "offset": comparison.map(|found| found.turn.offset),
        "edits": comparison.map(|found| found.edits),
        "identity": comparison.map(Comparison::identity),
        "cigar": comparison.map(|found| &found.cigar),
    });
    writeln!(out, "{row}")
}
