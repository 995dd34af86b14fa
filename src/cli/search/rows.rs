//! The output formats of a search.

use std::io::{self, Write};

use serde_json::json;

use super::args::{SearchArgs, SearchFormat};
use crate::files::names::cell;
use crate::files::write_paf;
use crate::{Hit, Record, Strand, Track};

pub const BED_HEADER: &str = "#chrom\tchromStart\tchromEnd\tname\tscore\tstrand\n";

/// Rows are written once they fill the output's buffer, so that they need not be copied into it.
const HELD_BYTES: usize = 1 << 16;
/// BED's limit on a name.
const LONGEST_BED_NAME: usize = 255;

/// The header line. PAF and JSON have no way to hold one.
pub fn header(format: SearchFormat) -> &'static str {
    match format {
        SearchFormat::Chains => "#pattern\tsample\trecord\tstrand\tstart\tend\tstep\tcopies\n",
        SearchFormat::Positions => "#pattern\tsample\trecord\tstrand\tstart\n",
        SearchFormat::Hits => {
            "#pattern\tsample\trecord\tstrand\tstart\tend\tedits\trotation\tcigar\tlocus_start\tlocus_end\tcopies\n"
        }
        SearchFormat::Bed => BED_HEADER,
        SearchFormat::Paf | SearchFormat::Json => "",
    }
}

fn numbers(out: &mut Vec<u8>, numbers: &[u64]) {
    for &number in numbers {
        out.push(b'\t');
        out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
    }
}

/// The four cells that begin a row.
fn prefix(pattern: &[u8], record: Record, strand: Strand) -> Vec<u8> {
    [pattern, record.sample().name().as_bytes(), record.name(), strand.to_string().as_bytes()]
        .map(cell)
        .join(&b'\t')
}

/// Writes one row of `positions`.
pub fn position(
    out: &mut impl Write,
    pattern: &[u8],
    (record, strand, start): (Record, Strand, u64),
) -> io::Result<()> {
    out.write_all(&prefix(pattern, record, strand))?;
    writeln!(out, "\t{start}")
}

/// Writes one row of `chains` or `positions` for each item.
pub fn starts<const N: usize>(
    out: &mut dyn Write,
    pattern: &[u8],
    track: Track,
    items: impl Iterator<Item = [u64; N]>,
) -> io::Result<()> {
    let prefix = prefix(pattern, track.record(), track.strand());
    let mut rows = Vec::new();
    for item in items {
        rows.extend_from_slice(&prefix);
        numbers(&mut rows, &item);
        rows.push(b'\n');
        if rows.len() > HELD_BYTES {
            out.write_all(&rows)?;
            rows.clear();
        }
    }
    out.write_all(&rows)
}

/// A longer name is cut, and ends in a checksum of the whole so that it stays distinct.
pub fn bed_name(name: &[u8]) -> Vec<u8> {
    let mut name = cell(name);
    if name.len() > LONGEST_BED_NAME {
        let ending = format!("~{:08x}", crc32fast::hash(&name));
        let continues_character = |byte: u8| byte & 0xC0 == 0x80;
        let cut = (0..=LONGEST_BED_NAME - ending.len()).rfind(|&at| !continues_character(name[at]));
        name.truncate(cut.unwrap_or(0));
        name.extend(ending.bytes());
    }
    name
}

/// Writes the hits of one pattern.
pub struct HitWriter<'a> {
    pub name: &'a [u8],
}

impl HitWriter<'_> {
    pub fn hit(&self, out: &mut impl Write, hit: &Hit, args: &SearchArgs) -> io::Result<()> {
        match args.format {
            SearchFormat::Bed => self.bed(out, hit, args.loci),
            SearchFormat::Paf => write_paf(out, self.name, hit, args.cigar_m),
            SearchFormat::Json => self.json(out, hit),
            _ => {
                let mut row = prefix(self.name, hit.record, hit.strand);
                numbers(&mut row, &[hit.start, hit.end, hit.edits, hit.rotation]);
                out.write_all(&row)?;
                writeln!(
                    out,
                    "\t{}\t{}\t{}\t{:.2}",
                    hit.cigar, hit.locus.start, hit.locus.end, hit.locus.copies
                )
            }
        }
    }

    fn bed(&self, out: &mut impl Write, hit: &Hit, whole_locus: bool) -> io::Result<()> {
        let start = if whole_locus { hit.locus.start } else { hit.start };
        let end = if whole_locus { hit.locus.end } else { hit.end };
        let len = hit.record.len();
        for part in [start..end.min(len), 0..end.saturating_sub(len)]
            .into_iter()
            .filter(|part| !part.is_empty())
        {
            out.write_all(&cell(hit.record.name()))?;
            write!(out, "\t{}\t{}\t", part.start, part.end)?;
            out.write_all(&bed_name(self.name))?;
            writeln!(out, "\t{}\t{}", hit.edits.min(1000), hit.strand)?;
        }
        Ok(())
    }

    fn json(&self, out: &mut impl Write, hit: &Hit) -> io::Result<()> {
        let row = json!({
            "pattern": String::from_utf8_lossy(self.name),
            "sample": hit.record.sample().name(),
            "record": String::from_utf8_lossy(hit.record.name()),
            "strand": hit.strand.to_string(),
            "start": hit.start,
            "end": hit.end,
            "edits": hit.edits,
            "rotation": hit.rotation,
            "cigar": hit.cigar,
            "locus_start": hit.locus.start,
            "locus_end": hit.locus.end,
            "copies": format!("{:.2}", hit.locus.copies).parse::<f64>().ok(),
        });
        writeln!(out, "{row}")
    }
}
