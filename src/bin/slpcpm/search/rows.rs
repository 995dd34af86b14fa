//! The output formats of a search.

use std::io::{self, Write};

use serde_json::json;
use slpcpm::{Hit, Record, Strand};

use super::args::Format;
use crate::output::cell;

/// The header line. PAF and JSON have no way to hold one.
pub fn header(format: Format) -> &'static str {
    match format {
        Format::Chains => "#pattern\tsample\trecord\tstrand\tstart\tend\tstep\tcopies\n",
        Format::Positions => "#pattern\tsample\trecord\tstrand\tstart\n",
        Format::Hits => {
            "#pattern\tsample\trecord\tstrand\tstart\tend\tedits\trotation\tcigar\tlocus_start\tlocus_end\tcopies\n"
        }
        Format::Bed => "#chrom\tchromStart\tchromEnd\tname\tscore\tstrand\n",
        Format::Paf | Format::Json => "",
    }
}

/// Writes the rows of one pattern.
pub struct Rows<'a> {
    pub name: &'a [u8],
    pattern_len: u64,
    /// The first four cells, which many rows share, and their record and strand.
    prefix: Vec<u8>,
    track: Option<(usize, Strand)>,
    /// Hits so far, by which their rows are named.
    hits: u64,
}

fn numbers(out: &mut impl Write, numbers: &[u64]) -> io::Result<()> {
    let mut digits = itoa::Buffer::new();
    numbers.iter().try_for_each(|&number| {
        out.write_all(b"\t")?;
        out.write_all(digits.format(number).as_bytes())
    })
}

impl<'a> Rows<'a> {
    pub fn new(name: &'a [u8], pattern_len: u64) -> Self {
        Self { name, pattern_len, prefix: Vec::new(), track: None, hits: 0 }
    }

    /// Records of another archive follow.
    pub fn next_archive(&mut self) {
        self.track = None;
    }

    fn begin(&mut self, out: &mut impl Write, record: Record, strand: Strand) -> io::Result<()> {
        if self.track.replace((record.index(), strand)) != self.track {
            let strand = strand.to_string();
            let cells =
                [self.name, record.sample().name().as_bytes(), record.name(), strand.as_bytes()];
            self.prefix = cells.map(cell).join(&b'\t');
        }
        out.write_all(&self.prefix)
    }

    /// A row of `chains` or `positions`.
    pub fn starts(
        &mut self,
        out: &mut impl Write,
        record: Record,
        strand: Strand,
        values: &[u64],
    ) -> io::Result<()> {
        self.begin(out, record, strand)?;
        numbers(out, values)?;
        out.write_all(b"\n")
    }

    pub fn hit(
        &mut self,
        out: &mut impl Write,
        hit: &Hit,
        format: Format,
        whole_locus: bool,
    ) -> io::Result<()> {
        self.hits += 1;
        match format {
            Format::Bed => self.bed(out, hit, whole_locus),
            Format::Paf => self.paf(out, hit),
            Format::Json => self.json(out, hit),
            _ => {
                self.begin(out, hit.record, hit.strand)?;
                numbers(out, &[hit.start, hit.end, hit.edits, hit.rotation])?;
                writeln!(
                    out,
                    "\t{}\t{}\t{}\t{:.2}",
                    hit.cigar, hit.locus.start, hit.locus.end, hit.locus.copies
                )
            }
        }
    }

    fn bed(&self, out: &mut impl Write, hit: &Hit, whole_locus: bool) -> io::Result<()> {
        let (start, end) =
            if whole_locus { (hit.locus.start, hit.locus.end) } else { (hit.start, hit.end) };
        let len = hit.record.len();
        for part in [start..end.min(len), 0..end.saturating_sub(len)]
            .into_iter()
            .filter(|part| !part.is_empty())
        {
            out.write_all(&cell(hit.record.name()))?;
            write!(out, "\t{}\t{}\t", part.start, part.end)?;
            out.write_all(&cell(self.name))?;
            writeln!(out, "\t{}\t{}", hit.edits.min(1000), hit.strand)?;
        }
        Ok(())
    }

    fn paf(&self, out: &mut impl Write, hit: &Hit) -> io::Result<()> {
        // A segment of insertions or deletions alone aligns nothing.
        for segment in hit
            .segments()
            .iter()
            .filter(|segment| !segment.pattern.is_empty() && !segment.text.is_empty())
        {
            out.write_all(&cell(self.name))?;
            numbers(out, &[self.pattern_len, segment.pattern.start, segment.pattern.end])?;
            write!(out, "\t{}\t", hit.strand)?;
            out.write_all(&cell(hit.record.name()))?;
            let columns = segment.matches + segment.edits;
            numbers(
                out,
                &[
                    hit.record.len(),
                    segment.text.start,
                    segment.text.end,
                    segment.matches,
                    columns,
                    255,
                ],
            )?;
            write!(
                out,
                "\tNM:i:{}\tcg:Z:{}\tro:i:{}\thi:i:{}\tsn:Z:",
                segment.edits, segment.cigar, hit.rotation, self.hits
            )?;
            out.write_all(&cell(hit.record.sample().name().as_bytes()))?;
            writeln!(out)?;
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
