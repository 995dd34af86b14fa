//! The output formats of a search.

use std::io::{self, Write};

use anyhow::{Context, Result};

use super::args::{SearchArgs, SearchFormat};
use super::ids::HitIds;
use crate::cli::choices::cigar_style;
use crate::cli::outputs::Outputs;
use crate::formats::names::{cell, word};
use crate::formats::table::{self, Cell, RowFormat};
use crate::formats::{fasta, paf};
use crate::{Hit, Matches, Record, Strand, Track, cells};

/// Rows are written once they fill the output's buffer, so that they need not be copied into it.
const HELD_BYTES: usize = 1 << 16;

/// How rows are written. PAF has a writer of its own.
pub fn format(args: &SearchArgs) -> Option<RowFormat> {
    let is_json = args.format == SearchFormat::Json && !args.wants_one_start();
    let columns = match args.format {
        _ if args.count => "pattern count",
        format if format == SearchFormat::Positions || args.wants_one_start() => {
            "pattern sample record strand start"
        }
        SearchFormat::Bed => return Some(RowFormat::BED),
        SearchFormat::Paf => return None,
        SearchFormat::Chains => "pattern sample record strand start end step copies",
        _ => {
            "pattern sample record strand start end edits rotation cigar locus_start locus_end copies"
        }
    };
    Some(RowFormat { columns, is_json })
}

/// The cells that begin a row.
pub fn place<'a>(
    pattern: &'a [u8],
    (record, strand, start): (Record<'a>, Strand, u64),
) -> [Cell<'a>; 5] {
    cells![pattern, record.sample().name(), record.name(), strand, start]
}

/// Writes a row for each item. There may be billions, so the cells that they share are made once.
fn track_rows<const N: usize>(
    out: &mut dyn Write,
    pattern: &[u8],
    track: Track,
    items: impl Iterator<Item = [u64; N]>,
) -> io::Result<()> {
    let record = track.record();
    let strand = track.strand().to_string();
    let names = [pattern, record.sample().name().as_bytes(), record.name(), strand.as_bytes()];
    let prefix = names.map(cell).join(&b'\t');
    let mut rows = Vec::new();
    for item in items {
        rows.extend_from_slice(&prefix);
        for number in item {
            rows.push(b'\t');
            rows.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
        }
        rows.push(b'\n');
        if rows.len() > HELD_BYTES {
            out.write_all(&rows)?;
            rows.clear();
        }
    }
    out.write_all(&rows)
}

/// The rows of `chains` or `positions`.
pub fn starts(
    out: &mut impl Write,
    pattern: &[u8],
    matches: &Matches,
    format: SearchFormat,
) -> Result<()> {
    Ok(matches.write_tracks(out, |track, out| match format {
        SearchFormat::Chains => {
            let chains =
                track.chains().map(|chain| [chain.start, chain.end, chain.step, chain.copies]);
            track_rows(out, pattern, track, chains)
        }
        _ => track_rows(out, pattern, track, track.positions().map(|start| [start])),
    })?)
}

pub fn hit<'a>(
    outputs: &mut Outputs,
    ids: &mut HitIds<'a>,
    pattern: &[u8],
    hit: &Hit<'a>,
    args: &SearchArgs,
) -> Result<()> {
    let &Hit { record, strand, start, end, edits, locus, .. } = hit;
    match args.format {
        SearchFormat::Paf => {
            let target = ids.row_name(record);
            outputs.print(|out| {
                Ok(paf::write_hit(out, pattern, &target, hit, cigar_style(args.cigar_m))?)
            })
        }
        SearchFormat::Bed => {
            let (start, end) = if args.loci { (locus.start, locus.end) } else { (start, end) };
            let parts = [start..end.min(record.len()), 0..end.saturating_sub(record.len())];
            let mut parts = parts.into_iter().filter(|part| !part.is_empty());
            let name = ids.row_name(record);
            parts.try_for_each(|part| outputs.row(table::bed(&name, part, pattern, edits, strand)))
        }
        _ => {
            // JSON has no more decimals than the table.
            let copies = format!("{:.2}", locus.copies).parse::<f64>().ok();
            let rest = cells![
                end,
                edits,
                hit.rotation,
                Cell::text(&hit.cigar),
                locus.start,
                locus.end,
                copies
            ];
            outputs.row(place(pattern, (record, strand, start)).into_iter().chain(rest))
        }
    }
}

pub fn sequence<'a>(
    out: &mut impl Write,
    ids: &mut HitIds<'a>,
    pattern: &[u8],
    hit: &Hit<'a>,
) -> Result<()> {
    let mut header = ids.unique(hit.record, &format!(":{}-{}({})", hit.start, hit.end, hit.strand));
    write!(header, " edits={} rotation={} sample=", hit.edits, hit.rotation)?;
    header.extend(
        [word(hit.record.sample().name().as_bytes()), word(pattern)].join(&b" pattern="[..]),
    );
    Ok(fasta::write(out, &header, &hit.sequence().context("--sequences")?)?)
}
