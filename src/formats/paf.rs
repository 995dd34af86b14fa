//! PAF, minimap2's table of alignments.

use std::io::{self, Write};

use super::names::{cell, word};
use crate::diff::References;
use crate::{Comparison, Diff, Hit, Record, Segment, Strand};

/// Tags by which paftools.js knows a primary alignment: `liftover` and `call` read its type, and
/// `stat` looks for the score of a second-best chain.
const PRIMARY: &str = "tp:A:P\ts2:i:0";

/// How a CIGAR writes a pair of aligned letters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CigarStyle {
    /// `=` for a match, and `X` for a mismatch.
    Extended,
    /// `M` for both.
    Plain,
}

/// Writes a hit of the pattern called `name`, as a row for each of its [segments](Hit::segments). The rows
/// call the hit's record `target`.
pub fn write_hit(
    out: &mut impl Write,
    name: &[u8],
    target: &[u8],
    hit: &Hit,
    style: CigarStyle,
) -> io::Result<()> {
    let rows = PafAlignment {
        query: (name, hit.pattern_len),
        target: (target, hit.record.len()),
        strand: hit.strand,
        tags: format!("ro:i:{}\ths:i:{}\t", hit.rotation, hit.start),
        sample: hit.record.sample().name(),
        style,
    };
    rows.write(out, &hit.segments())
}

/// Writes the alignment of a whole circle, with the record as the query.
pub fn write_comparison(
    out: &mut impl Write,
    references: &References,
    record: Record,
    found: &Comparison,
    style: CigarStyle,
) -> io::Result<()> {
    let rows = PafAlignment::against(references, found.reference, record, style);
    let tags = format!("ro:i:{}\t", found.turn.offset);
    PafAlignment { strand: found.turn.strand, tags, ..rows }.write(out, &found.segments())
}

/// Writes the local alignments of a diff, with the record as the query.
pub fn write_diff(
    out: &mut impl Write,
    references: &References,
    record: Record,
    diff: &Diff,
    style: CigarStyle,
) -> io::Result<()> {
    diff.segments().into_iter().try_for_each(|(strand, segment)| {
        let rows = PafAlignment::against(references, diff.reference, record, style);
        PafAlignment { strand, ..rows }.write(out, &[segment])
    })
}

/// What the rows of one alignment share.
struct PafAlignment<'a> {
    /// The query's name and length.
    query: (&'a [u8], u64),
    target: (&'a [u8], u64),
    strand: Strand,
    /// Further tags, each followed by a tab.
    tags: String,
    sample: &'a str,
    style: CigarStyle,
}

impl<'a> PafAlignment<'a> {
    fn against(
        references: &'a References,
        number: usize,
        record: Record<'a>,
        style: CigarStyle,
    ) -> Self {
        let len = references.differ(record).references()[number].letters().len() as u64;
        Self {
            query: (record.name(), record.len()),
            target: (&references.names()[number], len),
            strand: Strand::Forward,
            tags: String::new(),
            sample: record.sample().name(),
            style,
        }
    }

    fn write(&self, out: &mut impl Write, segments: &[Segment]) -> io::Result<()> {
        for Segment { pattern, text, matches, edits, cigar, steps } in segments {
            // A segment of insertions or deletions alone aligns nothing.
            if pattern.is_empty() || text.is_empty() {
                continue;
            }
            let cigar = if self.style == CigarStyle::Plain { &steps.with_m() } else { cigar };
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
