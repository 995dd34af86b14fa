//! PAF, the table of alignments that minimap2 made usual.

use std::io::{self, Write};

use super::Compared;
use super::names::cell;
use crate::{Hit, Segment, Strand};

/// Tags by which paftools.js knows a primary alignment: `liftover` and `call` read its type, and
/// `stat` looks for the score of a second-best chain.
const PRIMARY: &str = "tp:A:P\ts2:i:0";

/// Writes a hit of the pattern called `name`, as a row for each of its [segments](Hit::segments).
/// With `cigar_m`, `M` stands for both `=` and `X`.
///
/// # Errors
///
/// Those of `out`.
pub fn write_paf(out: &mut impl Write, name: &[u8], hit: &Hit, cigar_m: bool) -> io::Result<()> {
    let rows = Rows {
        query: (name, hit.pattern_len),
        target: (hit.record.name(), hit.record.len()),
        strand: hit.strand,
        tags: format!("ro:i:{}\ths:i:{}", hit.rotation, hit.start),
        sample: hit.record.sample().name(),
        cigar_m,
    };
    rows.write(out, &hit.segments())
}

impl Compared<'_> {
    /// Like [`write_paf`], with the record as the query.
    ///
    /// # Errors
    ///
    /// Those of `out`.
    pub fn write_paf(&self, out: &mut impl Write, cigar_m: bool) -> io::Result<()> {
        let turn = self.comparison.turn;
        let rows = Rows {
            query: (self.record.name(), self.record.len()),
            target: (self.reference_name, self.reference_len()),
            strand: turn.strand,
            tags: format!("ro:i:{}", turn.offset),
            sample: self.record.sample().name(),
            cigar_m,
        };
        rows.write(out, &self.comparison.segments())
    }
}

/// What the rows of one alignment share.
struct Rows<'a> {
    /// A name and a length.
    query: (&'a [u8], u64),
    target: (&'a [u8], u64),
    strand: Strand,
    tags: String,
    sample: &'a str,
    cigar_m: bool,
}

impl Rows<'_> {
    fn write(&self, out: &mut impl Write, segments: &[Segment]) -> io::Result<()> {
        for Segment { pattern, text, matches, edits, cigar, steps } in segments {
            // A segment of insertions or deletions alone aligns nothing.
            if pattern.is_empty() || text.is_empty() {
                continue;
            }
            let cigar = if self.cigar_m { &steps.with_m() } else { cigar };
            out.write_all(&cell(self.query.0))?;
            write!(
                out,
                "\t{}\t{}\t{}\t{}\t",
                self.query.1, pattern.start, pattern.end, self.strand
            )?;
            out.write_all(&cell(self.target.0))?;
            write!(out, "\t{}\t{}\t{}", self.target.1, text.start, text.end)?;
            write!(out, "\t{matches}\t{}\t255", matches + edits)?;
            write!(out, "\tNM:i:{edits}\tcg:Z:{cigar}\t{}\tsn:Z:", self.tags)?;
            out.write_all(&cell(self.sample.as_bytes()))?;
            writeln!(out, "\t{PRIMARY}")?;
        }
        Ok(())
    }
}
