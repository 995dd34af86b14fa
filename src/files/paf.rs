//! PAF, the table of alignments that minimap2 made usual.

use std::io::{self, Write};

use super::References;
use super::names::{cell, word};
use crate::{Comparison, Diff, Hit, Record, Segment, Strand};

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
    let rows = PafAlignment {
        query: (name, hit.pattern_len),
        target: (hit.record.name(), hit.record.len()),
        strand: hit.strand,
        tags: format!("ro:i:{}\ths:i:{}\t", hit.rotation, hit.start),
        sample: hit.record.sample().name(),
        cigar_m,
    };
    rows.write(out, &hit.segments())
}

impl References {
    fn paf_rows<'a>(
        &'a self,
        record: Record<'a>,
        reference: usize,
        cigar_m: bool,
    ) -> PafAlignment<'a> {
        let len = self.differ(record).references()[reference].letters().len() as u64;
        PafAlignment {
            query: (record.name(), record.len()),
            target: (&self.names()[reference], len),
            strand: Strand::Forward,
            tags: String::new(),
            sample: record.sample().name(),
            cigar_m,
        }
    }

    /// Like [`write_paf`], with a record that was compared as the query.
    ///
    /// # Errors
    ///
    /// Those of `out`.
    pub fn write_comparison_paf(
        &self,
        out: &mut impl Write,
        record: Record,
        found: &Comparison,
        cigar_m: bool,
    ) -> io::Result<()> {
        let rows = self.paf_rows(record, found.reference, cigar_m);
        let tags = format!("ro:i:{}\t", found.turn.offset);
        PafAlignment { strand: found.turn.strand, tags, ..rows }.write(out, &found.segments())
    }

    /// The same for the aligned pieces of a diff.
    ///
    /// # Errors
    ///
    /// Those of `out`.
    pub fn write_diff_paf(
        &self,
        out: &mut impl Write,
        record: Record,
        found: &Diff,
        cigar_m: bool,
    ) -> io::Result<()> {
        found.segments().into_iter().try_for_each(|(strand, segment)| {
            PafAlignment { strand, ..self.paf_rows(record, found.reference, cigar_m) }
                .write(out, &[segment])
        })
    }
}

/// What the rows of one alignment share.
struct PafAlignment<'a> {
    /// A name and a length.
    query: (&'a [u8], u64),
    target: (&'a [u8], u64),
    strand: Strand,
    /// Each is followed by a tab.
    tags: String,
    sample: &'a str,
    cigar_m: bool,
}

impl PafAlignment<'_> {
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
            write!(out, "\tNM:i:{edits}\tcg:Z:{cigar}\t{}sn:Z:", self.tags)?;
            out.write_all(&word(self.sample.as_bytes()))?;
            writeln!(out, "\t{PRIMARY}")?;
        }
        Ok(())
    }
}
